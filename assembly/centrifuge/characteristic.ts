// The two sides of a step along characteristics (Liu and Chen 2009, equation 24). With no time passing,
// it is the conservative projection of a profile from one mesh onto another.
import { F64s } from "../core/arrays";
import { leftWeight, overlap, rightWeight } from "./elements";

/** The two Gauss points lie this share of an interval from its middle. They integrate a cubic exactly. */
const GAUSS: f64 = 0.28867513459481287;

/**
 * load[i] = ∫ c(x) φi(x stretch) x dx, where c is on the old mesh and φi on the new one. What would pass a wall
 * lands on its node. One sweep cuts the integral at the old nodes and at the new ones traced back.
 */
export function carryAlong(
  oldCount: i32,
  oldRadius: F64s,
  lanes: i32,
  lane: i32,
  c: F64s,
  stretch: f64,
  count: i32,
  radius: F64s,
  load: F64s,
): void {
  for (let i = 0; i < count; i++) load[i] = 0;
  let from = oldRadius[0];
  // The first new node that lies beyond where `from` arrives.
  let next = 0;
  for (let old = 0; old + 1 < oldCount;) {
    while (next < count && radius[next] / stretch <= from) next++;
    const a = oldRadius[old];
    const b = oldRadius[old + 1];
    const to = next < count ? min(b, radius[next] / stretch) : b;
    const left = max(0, min(count - 2, next - 1));
    for (let side = -1; side <= 1 && to > from; side += 2) {
      // Offsets, not radii, keep their digits in the tiny elements at a wall.
      const offset = (0.5 + side * GAUSS) * (to - from);
      const atLeft = c[old * lanes + lane];
      const value = atLeft + ((c[(old + 1) * lanes + lane] - atLeft) * (from - a + offset)) / (b - a);
      const mass = 0.5 * (to - from) * (from + offset) * value;
      const arrival = from * stretch - radius[left] + offset * stretch;
      const share = max(0, min(1, arrival / (radius[left + 1] - radius[left])));
      load[left] += (1 - share) * mass;
      load[left + 1] += share * mass;
    }
    from = to;
    if (to == b) old++;
  }
}

/** ∫ min(1, ln(r / origin) / ln(stretch)) r dr from a to b, where that bracket has no kink. */
function exposure(a: f64, b: f64, origin: f64, logStretch: f64): f64 {
  let total: f64 = 0;
  for (let side = -1; side <= 1; side += 2) {
    const r = a + (0.5 + side * GAUSS) * (b - a);
    total += r * (logStretch == 0 ? 1 : min(1, Math.log(r / origin) / logStretch));
  }
  return 0.5 * (b - a) * total;
}

/**
 * The mass matrix plus `spread` (D Δt) times the stiffness. Near the wall that the solute leaves, a
 * characteristic has been in the cell for only part of the step, and diffusion counts for that part.
 */
export function characteristicMatrix(
  count: i32,
  radius: F64s,
  spread: f64,
  logStretch: f64,
  lower: F64s,
  diagonal: F64s,
  upper: F64s,
): void {
  const origin = radius[logStretch < 0 ? count - 1 : 0];
  const kink = origin * Math.exp(logStretch);
  diagonal[0] = 0;
  for (let i = 0; i + 1 < count; i++) {
    const a = radius[i];
    const b = radius[i + 1];
    const cut = max(a, min(b, kink));
    const exposed = exposure(a, cut, origin, logStretch) + exposure(cut, b, origin, logStretch);
    const coupling = overlap(a, b) - (spread * exposed) / ((b - a) * (b - a));
    upper[i] = coupling;
    lower[i + 1] = coupling;
    diagonal[i] += leftWeight(a, b) - coupling;
    diagonal[i + 1] = rightWeight(a, b) - coupling;
  }
}
