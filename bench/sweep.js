// A sweep on two cores beside one, and its memory over many small runs.
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { bestOf, build, here, measure, report } from "./harness.js";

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
function flood(cores, threads) {
  const results = join(build, "results");
  rmSync(results, { recursive: true, force: true });
  const command = [
    process.execPath,
    "--import",
    here("report-usage.js"),
    here("../dist/cli.js"),
    "sweep",
    "polymer-flood",
  ];
  const flags = [
    "--vary",
    `oil.viscosity=range(24 cP, 26 cP, ${LONG_RUNS})`,
    "--threads",
    threads,
    "--out",
    results,
  ];
  const start = Date.now();
  const { seconds } = measure("taskset", "--cpu-list", cores, ...command, ...flags);
  return { seconds: (Date.now() - start) / 1000, cpu: seconds };
}

export function sweep() {
  const jobs = {
    "one core": () => flood("0", "1"),
    // The engine compiles and collects garbage on the spare core.
    "one thread on two cores": () => flood("0,1", "1"),
    "two cores": () => flood("0,1", "2"),
  };
  const best = bestOf(jobs, 2);
  const [one, , two] = Object.values(best);
  for (const [name, { seconds }] of Object.entries(best))
    console.log(
      `${name}: ${seconds.toFixed(1)} s by the clock, ${(one.seconds / seconds).toFixed(2)} times as fast as one core`,
    );
  const byCpu = Object.entries(best).map(([name, { cpu }]) => [name, { seconds: cpu }]);
  report(Object.fromEntries(byCpu), [["time on two cores over one", two.seconds / one.seconds, 0.588]]);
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
