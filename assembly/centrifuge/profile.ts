// Reading concentration profiles: species k of node i is at i * lanes + k.
import { F64List, F64s, I32s } from "../core/arrays";
import { addProduct, both, mul } from "../core/lanes";
import { leftWeight, rightWeight } from "./elements";

/** A wall's radius in other units may differ from it by this share. */
const ROUNDING: f64 = 1e-10;

/** ∫ c r dr of one species. */
export function sectorMass(count: i32, radius: F64s, lanes: i32, lane: i32, c: F64s): f64 {
  let mass: f64 = 0;
  for (let i = 0; i + 1 < count; i++) {
    const at = i * lanes + lane;
    mass +=
      leftWeight(radius[i], radius[i + 1]) * c[at] + rightWeight(radius[i], radius[i + 1]) * c[at + lanes];
  }
  return mass;
}

/** The least value of the first `used` species. */
export function leastValue(count: i32, lanes: i32, used: i32, c: F64s): f64 {
  let least = c[0];
  for (let at = 0; at < count * lanes; at += lanes) {
    for (let k = 0; k < used; k++) if (c[at + k] < least) least = c[at + k];
  }
  return least;
}

export function fillLane(count: i32, value: f64, lanes: i32, lane: i32, c: F64s): void {
  for (let i = 0; i < count; i++) c[i * lanes + lane] = value;
}

export function putLane(count: i32, values: F64s, lanes: i32, lane: i32, c: F64s): void {
  for (let i = 0; i < count; i++) c[i * lanes + lane] = values[i];
}

/** The element that holds x, or the nearest. */
function elementOf(count: i32, radius: F64s, x: f64): i32 {
  let low = 0;
  for (let high = count - 1; high - low > 1;) {
    const middle = (low + high) >> 1;
    if (radius[middle] <= x) low = middle;
    else high = middle;
  }
  return low;
}

/**
 * For each point, the first of four nodes and their Lagrange weights: for the value, or with `slope` for
 * d/dr. `order` is 2 for lines and 4 for cubics. A point outside the cell gets zeros.
 */
export function interpolationWeights(
  count: i32,
  radius: F64s,
  order: i32,
  slope: bool,
  points: i32,
  at: F64s,
  from: i32,
  firstNode: I32s,
  weights: F64s,
): void {
  for (let p = 0; p < points; p++) {
    const x = at[from + p];
    const element = elementOf(count, radius, x);
    const first = max(0, min(count - 4, element - 1));
    const low = order == 4 ? first : element;
    const isInside = x >= radius[0] * (1 - ROUNDING) && x <= radius[count - 1] * (1 + ROUNDING);
    firstNode[p] = first;
    for (let j = first; j < first + 4; j++) {
      let value: f64 = isInside && j >= low && j < low + order ? 1 : 0;
      let derivative: f64 = 0;
      let denominator: f64 = 1;
      for (let other = low; other < low + order; other++) {
        if (other == j) continue;
        derivative = derivative * (x - radius[other]) + value;
        value *= x - radius[other];
        denominator *= radius[j] - radius[other];
      }
      weights[4 * p + j - first] = (slope ? derivative : value) / denominator;
    }
  }
}

/** Writes each of the first `used` species at the points into its own array, starting at `offset`. */
export function interpolateLanes(
  points: i32,
  firstNode: I32s,
  weights: F64s,
  lanes: i32,
  used: i32,
  c: F64s,
  out: F64List,
  offset: i32,
): void {
  for (let k = 0; k < used; k += 2) {
    // With an odd number of species, the last pair's second half is written first and then covered.
    const even = out[k].from(offset);
    const odd = out[min(k + 1, used - 1)].from(offset);
    for (let p = 0; p < points; p++) {
      const nodes = c.from(firstNode[p] * lanes + k);
      let value = mul(both(weights[4 * p]), nodes.pair(0));
      value = addProduct(value, both(weights[4 * p + 1]), nodes.pair(lanes));
      value = addProduct(value, both(weights[4 * p + 2]), nodes.pair(2 * lanes));
      value = addProduct(value, both(weights[4 * p + 3]), nodes.pair(3 * lanes));
      odd[p] = f64x2.extract_lane(value, 1);
      even[p] = f64x2.extract_lane(value, 0);
    }
  }
}

/** out += amount exp(rate (r² − reference²) / 2), the shape of sedimentation equilibrium, or with `slope` its d/dr. */
export function addExponential(
  points: i32,
  radius: F64s,
  from: i32,
  amount: f64,
  rate: f64,
  reference: f64,
  slope: bool,
  out: F64s,
): void {
  for (let p = from; p < from + points; p++) {
    const r = radius[p];
    out[p] += (slope ? rate * r : 1) * amount * Math.exp(0.5 * rate * (r - reference) * (r + reference));
  }
}
