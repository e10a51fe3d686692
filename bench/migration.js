// A basin of two beds through 30 million years at two sizes, and the default scheme beside the splitting iterations.
import { bestOf, here, measure, report } from "./harness.js";

const solve = (...args) => measure(process.execPath, here("migration-solve.js"), ...args);
const perCellAndStep = ({ seconds, cells, steps }) => seconds / cells / steps;
const PATIENCE = "10";

export function migration() {
  const best = bestOf(
    { "130 × 100": () => solve("130", "newton"), "260 × 200": () => solve("260", "newton") },
    1,
  );
  const [small, large] = Object.values(best);
  for (const [name, run] of Object.entries(best))
    console.log(
      `${name}: ${run.steps} steps, ${(1e6 * perCellAndStep(run)).toPrecision(3)} µs a cell and step`,
    );
  report(best, [
    ["peak GB", large.bytes / 1e9, 1],
    ["oil balance", large.massBalance, 1e-5],
    ["time a cell and step, with 4 times the cells", perCellAndStep(large) / perCellAndStep(small), 1.5],
  ]);
}

export function migrationSchemes() {
  const describe = ({ seconds, steps, failedSteps, reached }) =>
    steps
      ? `${seconds.toPrecision(2)} s, ${steps} steps, ${failedSteps} failed`
      : `at ${(100 * reached).toPrecision(2)}% after ${seconds.toPrecision(2)} s`;
  const schemes = ["newton", "peaceman-rachford", "douglas", "douglas-as-printed"];
  const rowOf = (name) =>
    Object.fromEntries(schemes.map((scheme) => [scheme, describe(solve(name, scheme, PATIENCE))]));
  console.table(Object.fromEntries(["flank", "leak", "layers", "65"].map((name) => [name, rowOf(name)])));
}
