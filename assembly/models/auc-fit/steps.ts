import { F64s } from "../../core/arrays";

/**
 * The profile, after ∫ω²dt = `force`, of a unit loading that does not diffuse and is spread evenly over s from
 * `low` to `high`. Each s is a step of height exp(−2 s force), and the spread turns their sum into a ramp.
 * `logRadius` is ln(r / meniscus), and `logBottom` that of the bottom, from which floating species start.
 */
export function stepProfile(
  points: i32,
  logRadius: F64s,
  from: i32,
  logBottom: f64,
  force: f64,
  low: f64,
  high: f64,
  out: F64s,
): void {
  const whole = dilutedShare(low, high, force) / (high - low);
  for (let p = from; p < from + points; p++) {
    const slowest = max(low, (logRadius[p] - logBottom) / force);
    const fastest = min(high, logRadius[p] / force);
    if (slowest == low && fastest == high) out[p] = whole;
    else out[p] = fastest > slowest ? dilutedShare(slowest, fastest, force) / (high - low) : 0;
  }
}

/** ∫ exp(−2 s force) ds */
function dilutedShare(low: f64, high: f64, force: f64): f64 {
  if (force == 0) return high - low;
  return (-Math.exp(-2 * low * force) * Math.expm1(-2 * (high - low) * force)) / (2 * force);
}

/** out = ln(radius / meniscus) */
export function logRadii(points: i32, radius: F64s, meniscus: f64, out: F64s): void {
  for (let p = 0; p < points; p++) out[p] = Math.log(radius[p] / meniscus);
}
