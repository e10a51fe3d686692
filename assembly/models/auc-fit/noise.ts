// Takes systematic noise out of scans that lie end to end. Values are already multiplied by `root`, the
// square root of their weights, so each removal is an orthogonal projection. What is taken is added to `offsets`.
import { F64s, I32s } from "../../core/arrays";
import { addProduct, div, mul, sub } from "../../core/lanes";
import { combine, dot } from "../../core/vector";

/** One offset for each run of points, from `starts[j]` to `starts[j + 1]`. Returns the sum of squares taken. */
export function removeRunOffsets(runs: i32, starts: I32s, root: F64s, values: F64s, offsets: F64s): f64 {
  let taken: f64 = 0;
  for (let j = 0; j < runs; j++) {
    const n = starts[j + 1] - starts[j];
    const weights = root.from(starts[j]);
    const run = values.from(starts[j]);
    const moment = dot(n, weights, run);
    const offset = moment == 0 ? 0 : moment / dot(n, weights, weights);
    combine(n, 1, run, -offset, weights, run);
    offsets[j] += offset;
    taken += offset * moment;
  }
  return taken;
}

/** One offset for each radius, the same in every scan. `total` is each radius's sum of weights; `mean` is scratch. */
export function removeRadialOffsets(
  scans: i32,
  radii: i32,
  root: F64s,
  total: F64s,
  mean: F64s,
  values: F64s,
  offsets: F64s,
): void {
  const last = radii - 1;
  for (let i = 0; i < radii; i++) mean[i] = 0;
  for (let at = 0; at < scans * radii; at += radii) {
    for (let i = 0; i < last; i += 2)
      mean.setPair(i, addProduct(mean.pair(i), root.pair(at + i), values.pair(at + i)));
    if (radii & 1) mean[last] += root[at + last] * values[at + last];
  }
  for (let i = 0; i < last; i += 2) mean.setPair(i, div(mean.pair(i), total.pair(i)));
  if (radii & 1) mean[last] /= total[last];
  for (let at = 0; at < scans * radii; at += radii) {
    for (let i = 0; i < last; i += 2)
      values.setPair(at + i, sub(values.pair(at + i), mul(root.pair(at + i), mean.pair(i))));
    if (radii & 1) values[at + last] -= root[at + last] * mean[last];
  }
  combine(radii, 1, offsets, 1, mean, offsets);
}

/** Subtracts one number from each run of points. */
export function shiftRuns(runs: i32, starts: I32s, shifts: F64s, values: F64s): void {
  for (let j = 0; j < runs; j++) for (let i = starts[j]; i < starts[j + 1]; i++) values[i] -= shifts[j];
}
