// A sweep on two cores beside one, and its memory over many small runs.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { bestOf, build, here, measure, measureCommand, report } from "./harness.js";

const [LONG_RUNS, SMALL_RUNS] = [30, 10_000];
const SLAB = `siltflow: 1
model: darcy
domain: { size: [2 m, 1 m], cells: [10, 4] }
fluid: { viscosity: 1 cP }
rock: { permeability: { formula: "100 + 90*sin(9*x)*cos(7*y)", unit: mD } }
boundary: { xmin: { pressure: 1 bar }, xmax: { pressure: 0 bar } }
`;

function slab() {
  const path = join(build, "slab.yaml");
  writeFileSync(path, SLAB);
  return path;
}

/** Its `seconds` are by the clock on the wall, from the start of the command to its end. */
function flood(threads) {
  const start = Date.now();
  const vary = `oil.viscosity=range(24 cP, 26 cP, ${LONG_RUNS})`;
  const { seconds } = measureCommand("sweep", "polymer-flood", "--vary", vary, "--threads", threads);
  return { seconds: (Date.now() - start) / 1000, cpu: seconds };
}

export function sweep() {
  const best = bestOf({ "one thread": () => flood("1"), "two threads": () => flood("2") }, 3);
  const [one, two] = Object.values(best);
  for (const [name, { seconds, cpu }] of Object.entries(best))
    console.log(
      `${name}: ${seconds.toFixed(1)} s by the clock, ${(cpu / LONG_RUNS).toFixed(2)} s of CPU a run`,
    );
  console.log(`Two threads are ${(one.seconds / two.seconds).toFixed(2)} times as fast.`);
  const byCpu = Object.entries(best).map(([name, { cpu }]) => [name, { seconds: cpu }]);
  report(Object.fromEntries(byCpu), [["time on two threads over one", two.seconds / one.seconds, 1 / 1.7]]);
}

export function sweepMemory() {
  const run = measure(
    process.execPath,
    here("sweep-memory.js"),
    slab(),
    join(build, "memory"),
    String(SMALL_RUNS),
  );
  console.log(
    `Peak MB in each tenth of the runs: ${run.peaks.map((bytes) => Math.round(bytes / 1e6)).join(", ")}`,
  );
  // The first tenth is the engine's heaps growing to their working size.
  report({ [`${SMALL_RUNS} runs`]: run }, [
    ["peak memory over that of the first fifth", run.bytes / Math.max(...run.peaks.slice(0, 2)), 1.15],
  ]);
}
