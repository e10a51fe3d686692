// Linear elements for species whose s, D and sources vary: M dc/dt = F(c). Species k of node i is at
// i * species + k. Laws are given at the nodes and interpolated, as Claverie did.
import { F64List, F64s } from "../core/arrays";
import { leftDrift, leftWeight, overlap, rightDrift, rightWeight } from "./elements";

/** Values at the nodes: an array for each species, or for slopes, the derivative of k's by c of j at k * species + j. */
@unmanaged
export class NodalLaws {
  /** s c */
  drift: F64List;
  diffusion: F64List;
  source: F64List;
}

/** Copies each species into an array of its own, for the laws to read. */
export function separateSpecies(count: i32, species: i32, c: F64s, out: F64List): void {
  for (let k = 0; k < species; k++) {
    const own = out[k];
    for (let i = 0; i < count; i++) own[i] = c[i * species + k];
  }
}

/**
 * Solves total = Σ constants[j] monomer^(j + 1) at each node, and gives d monomer / d total. The sum is convex,
 * so Newton's method falls monotonically from a start above the root.
 */
export function freeMonomer(
  count: i32,
  total: F64s,
  largest: i32,
  constants: F64s,
  monomer: F64s,
  slope: F64s,
): void {
  let free: f64 = 0;
  for (let i = 0; i < count; i++) {
    slope[i] = 1;
    monomer[i] = total[i];
    if (!(total[i] > 0)) continue;
    // The neighbour's root is a close start. If it is too low, the first step lands above the root.
    free = free > 0 ? min(free, total[i]) : total[i];
    for (let change = free; abs(change) > 1e-14 * free; free -= change) {
      let sum: f64 = 0;
      let derivative: f64 = 0;
      for (let j = largest - 1; j >= 0; j--) {
        sum = sum * free + constants[j];
        derivative = derivative * free + (j + 1) * constants[j];
      }
      slope[i] = 1 / derivative;
      change = (sum * free - total[i]) * slope[i];
    }
    monomer[i] = free;
  }
}

/** out = F(c). `transport` is 1, or 0 for reactions alone. */
export function coupledRates(
  count: i32,
  species: i32,
  radius: F64s,
  laws: NodalLaws,
  omegaSquared: f64,
  transport: f64,
  c: F64s,
  out: F64s,
): void {
  for (let k = 0; k < species; k++) {
    const drift = laws.drift[k];
    const D = laws.diffusion[k];
    const source = laws.source[k];
    let entering: f64 = 0;
    let made: f64 = 0;
    for (let i = 0; i + 1 < count; i++) {
      const a = radius[i];
      const b = radius[i + 1];
      const at = i * species + k;
      const conductance = (D[i] * leftWeight(a, b) + D[i + 1] * rightWeight(a, b)) / ((b - a) * (b - a));
      const carried = omegaSquared * (leftDrift(a, b) * drift[i] + rightDrift(a, b) * drift[i + 1]);
      const flux = transport * (carried - conductance * (c[at + species] - c[at]));
      const shared = overlap(a, b) * (source[i + 1] - source[i]);
      out[at] = entering - flux + (made + leftWeight(a, b) * source[i] + shared);
      entering = flux;
      made = rightWeight(a, b) * source[i + 1] - shared;
    }
    out[(count - 1) * species + k] = entering + made;
  }
}

/** The blocks of M − step ∂F/∂c. */
export function coupledMatrix(
  count: i32,
  species: i32,
  radius: F64s,
  diffusion: F64List,
  slopes: NodalLaws,
  omegaSquared: f64,
  transport: f64,
  step: f64,
  c: F64s,
  lower: F64s,
  diagonal: F64s,
  upper: F64s,
): void {
  const block = species * species;
  for (let entry = 0; entry < block; entry++) {
    const k = entry / species;
    const own: f64 = entry == k * (species + 1) ? 1 : 0;
    const D = diffusion[k];
    const driftSlope = slopes.drift[entry];
    const diffusionSlope = slopes.diffusion[entry];
    const sourceSlope = slopes.source[entry];
    let fromBefore: f64 = 0;
    for (let i = 0; i + 1 < count; i++) {
      const a = radius[i];
      const b = radius[i + 1];
      const perArea = 1 / ((b - a) * (b - a));
      const left = leftWeight(a, b);
      const right = rightWeight(a, b);
      const conductance = own * (D[i] * left + D[i + 1] * right) * perArea;
      const rise = (c[(i + 1) * species + k] - c[i * species + k]) * perArea;
      const byLeft =
        omegaSquared * leftDrift(a, b) * driftSlope[i] + conductance - left * diffusionSlope[i] * rise;
      const byRight =
        omegaSquared * rightDrift(a, b) * driftSlope[i + 1] -
        conductance -
        right * diffusionSlope[i + 1] * rise;
      const keptLeft = own - step * sourceSlope[i];
      const keptRight = own - step * sourceSlope[i + 1];
      const below = overlap(a, b) * keptLeft - step * transport * byLeft;
      const above = overlap(a, b) * keptRight + step * transport * byRight;
      diagonal[i * block + entry] = fromBefore + left * keptLeft - below;
      lower[(i + 1) * block + entry] = below;
      upper[i * block + entry] = above;
      fromBefore = right * keptRight - above;
    }
    diagonal[(count - 1) * block + entry] = fromBefore;
  }
}

/** out = M x */
export function massProduct(count: i32, species: i32, radius: F64s, x: F64s, out: F64s): void {
  for (let k = 0; k < species; k++) {
    let fromBefore: f64 = 0;
    for (let i = 0; i + 1 < count; i++) {
      const a = radius[i];
      const b = radius[i + 1];
      const at = i * species + k;
      const shared = overlap(a, b) * (x[at + species] - x[at]);
      out[at] = fromBefore + leftWeight(a, b) * x[at] + shared;
      fromBefore = rightWeight(a, b) * x[at + species] - shared;
    }
    out[(count - 1) * species + k] = fromBefore;
  }
}

/** The largest of |error| / (scale + |c|), or NaN if there is one. */
export function relativeError(n: i32, error: F64s, c: F64s, scale: f64): f64 {
  let largest: f64 = 0;
  for (let i = 0; i < n; i++) largest = max(largest, abs(error[i]) / (scale + abs(c[i])));
  return largest;
}
