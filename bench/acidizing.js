// A 3D core flooded to breakthrough near its best rate, and the same rock with a quarter of the cells.
import { bestOf, here, measure, report } from "./harness.js";

const ROUNDS = 2;

export function acidizing() {
  const job = (cells) => () => measure(process.execPath, here("acidizing-core.js"), ...cells.map(String));
  const best = bestOf({ "62,496 cells": job([63, 32, 31]), "250,000 cells": job([100, 50, 50]) }, ROUNDS);
  const [small, large] = Object.values(best);
  const microseconds = ({ seconds, cells, steps }) => (1e6 * seconds) / (cells * steps);
  console.table(
    Object.fromEntries(
      Object.entries(best).map(([name, run]) => [
        name,
        {
          steps: run.steps,
          "µs a cell and step": Number(microseconds(run).toPrecision(3)),
          "pore volumes": Number(run.poreVolumes.toPrecision(3)),
        },
      ]),
    ),
  );
  report(best, [
    ["GB at 250,000 cells", large.bytes / 1e9, 1],
    ["growth of the time for a cell and step", microseconds(large) / microseconds(small), 1.5],
    ["acid against dissolved rock", Math.max(small.massBalance, large.massBalance), 1e-6],
  ]);
}
