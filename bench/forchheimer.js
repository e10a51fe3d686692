// Forchheimer flow on triangles: against FreeFEM, and how the nonlinear multigrid grows.
import { spawnSync } from "node:child_process";
import { bestOf, here, measure, report } from "./harness.js";

const FREEFEM = "FreeFem++-nw";
const ours =
  (method, squares, ...more) =>
  () =>
    measure(process.execPath, here("forchheimer-solve.js"), method, String(squares), ...more);

const script = (name) => () => measure(FREEFEM, "-v", "0", "-ne", "-cd", here(name));

export function forchheimer() {
  const hasPeer = !spawnSync(FREEFEM).error;
  if (!hasPeer)
    console.error(
      "FreeFEM is missing, so nothing is compared with it. On Debian or Ubuntu: sudo apt-get install freefem++\n",
    );
  const best = bestOf({
    siltflow: ours("newton", 256),
    "siltflow, cold": ours("newton", 256, "cold"),
    ...(hasPeer && {
      FreeFEM: script("forchheimer.edp"),
      "FreeFEM, tuned on arrays": script("forchheimer-arrays.edp"),
    }),
  });
  const { siltflow, FreeFEM } = best;
  report(
    best,
    hasPeer
      ? [
          ["CPU over FreeFEM's", siltflow.seconds / FreeFEM.seconds, 1 / 3],
          ["relative gap between the errors", Math.abs(siltflow.error / FreeFEM.error - 1), 1e-6],
        ]
      : [],
  );
}

export function nonlinearMultigrid() {
  const best = bestOf({
    "256 squares a side": ours("multigrid", 256),
    "1024 squares a side": ours("multigrid", 1024),
  });
  const [small, large] = Object.values(best);
  report(best, [
    [
      "growth of the CPU for each unknown",
      large.seconds / large.unknowns / (small.seconds / small.unknowns),
      1.5,
    ],
    [`peak memory of ${large.unknowns} unknowns, GB`, large.bytes / 1e9, 2],
  ]);
}
