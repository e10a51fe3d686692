// What keeps Newton's method from circling about the kinks of a suspension's laws.
import { F64s } from "../core/arrays";

/** Less than this is nothing. Clear liquid would otherwise decay into subnormal numbers, which are slow. */
const TRACE = 1e-100;
/** An iterate that is stopped at a kink lands this share beyond it, where it feels the other side's slope. */
const PAST_KINK = 1e-11;
/** An iterate keeps this share of its way to the packing limit, where the flux has no slope to bring it back. */
const KEPT_GAP = 0.01;

/**
 * Adds Newton's step to n volume fractions, but stops each at a kink, at 0 or short of the `limit`. Returns the volume
 * of solids that the step moves, plus `penalty` times what was cut from it: a whole step conserves solids, so only a
 * whole one may be the last.
 */
export function stepToKinks(
  n: i32,
  solids: F64s,
  step: F64s,
  volume: F64s,
  kinkCount: i32,
  kinks: F64s,
  limit: f64,
  penalty: f64,
): f64 {
  let size = 0.0;
  for (let cell = 0; cell < n; cell++) {
    const from = solids[cell];
    const whole = from + step[cell];
    let to = whole;
    for (let at = 0; at < kinkCount; at++) {
      const kink = kinks[at];
      if (from < kink && to > kink) to = min(to, kink * (1 + PAST_KINK));
      else if (from >= kink && to < kink) to = max(to, kink * (1 - PAST_KINK));
    }
    if (to > limit) to = limit - KEPT_GAP * (limit - from);
    if (to < TRACE) to = 0;
    solids[cell] = to;
    size += volume[cell] * (abs(whole - from) + penalty * abs(whole - to));
  }
  return size;
}
