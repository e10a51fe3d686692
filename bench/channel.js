// The tilted channel: the quadtree beside the uniform grid with no flow, and then the coupled run at the paper's size.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { bestOf, build, here, measure, report } from "./harness.js";

const [LEVEL, COUPLED_LEVEL] = [10, 8];
const PRINTED_SPEED = 11.84;

const fileOf = (scheme, level) => join(build, `${scheme}-${level}.bin`);
const solve = (flow, scheme, level) =>
  measure(process.execPath, here("channel-solve.js"), flow, scheme, level, fileOf(scheme, level));

/** The mean gap from the uniform grid's field on the finest level. */
function gapOf(scheme, level) {
  const [fine, other] = [fileOf("godunov", LEVEL), fileOf(scheme, level)].map(
    (file) => new Float64Array(new Uint8Array(readFileSync(file)).buffer),
  );
  const shift = LEVEL - level;
  const above = (cell) => ((cell >> (LEVEL + shift)) << level) + ((cell % 2 ** LEVEL) >> shift);
  return fine.reduce((sum, own, cell) => sum + Math.abs(own - other[above(cell)]), 0) / fine.length;
}

export function channel() {
  const { tree, uniform } = bestOf(
    {
      tree: () => solve("still", "multiresolution", LEVEL),
      uniform: () => solve("still", "godunov", LEVEL),
    },
    2,
  );
  solve("still", "godunov", LEVEL - 1);
  const [error, levelGap] = [gapOf("multiresolution", LEVEL), gapOf("godunov", LEVEL - 1)];
  const coupled = solve("coupled", "multiresolution", COUPLED_LEVEL);
  console.log({ tree: { ...tree.diagnostics, error, levelGap } });
  console.log({ coupled: { ...coupled.diagnostics, peakSpeed: coupled.peakSpeed } });
  report({ tree, uniform, coupled }, [
    ["the tree's time, over the uniform grid's", tree.seconds / uniform.seconds, 1 / 3],
    ["its error, over the gap between levels", error / levelGap, 1],
    ["the coupled run's memory, in GB", coupled.bytes / 1e9, 2],
    ["its peak speed's share off the paper's", Math.abs(coupled.peakSpeed / PRINTED_SPEED - 1), 0.06],
  ]);
}
