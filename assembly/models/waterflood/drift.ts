import { F64s } from "../../core/arrays";
import { add, both, mul, sub, sumLanes } from "../../core/lanes";

/** Sums over the cells of how far `next` is from the start of the run, from the start of the step, and from the trend. */
export function measureDrift(
  n: i32,
  length: f64,
  next: F64s,
  initial: F64s,
  now: F64s,
  trend: F64s,
  sums: F64s,
): void {
  let moved = both(0);
  let changed = both(0);
  let strayed = both(0);
  for (let i = 0; i < n; i += 2) {
    const change = sub(next.pair(i), now.pair(i));
    moved = add(moved, f64x2.abs(sub(next.pair(i), initial.pair(i))));
    changed = add(changed, f64x2.abs(change));
    strayed = add(strayed, f64x2.abs(sub(change, mul(both(length), trend.pair(i)))));
  }
  sums[0] = sumLanes(moved);
  sums[1] = sumLanes(changed);
  sums[2] = sumLanes(strayed);
}
