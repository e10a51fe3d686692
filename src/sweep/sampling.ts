// A sample is a distribution's quantile at a random share, so that every distribution can be stratified.
import { Random } from "../core/random.js";

export const SAMPLINGS = ["latin-hypercube", "monte-carlo"] as const;
export type Sampling = (typeof SAMPLINGS)[number];

/** The value below which a share of a distribution lies. */
export type Quantiles = (share: number) => number;

/** Less than 1e-15 of a normal distribution lies further out. */
const FURTHEST = 8;

const normalDensity = (z: number): number => Math.exp(-0.5 * z * z) / Math.sqrt(2 * Math.PI);

/** The share of the standard normal distribution below z: 1/2 + φ(z) (z + z³/3 + z⁵/15 + ...). */
export function normalShare(z: number): number {
  if (Math.abs(z) > FURTHEST) return z < 0 ? 0 : 1;
  let sum = 0;
  for (let term = z, odd = 3; sum + term !== sum; term *= (z * z) / odd, odd += 2) sum += term;
  return 0.5 + normalDensity(z) * sum;
}

/** Its inverse. From the middle, Newton's steps never overshoot, since the curve flattens outward. */
function normalQuantile(share: number): number {
  let z = 0;
  for (let step = 0; step < 60; step++) {
    const gap = share - normalShare(z);
    if (Math.abs(gap) < 1e-15) break;
    z += gap / normalDensity(z);
  }
  return z;
}

export function uniform(low: number, high: number): Quantiles {
  return (share) => low + share * (high - low);
}

export function logUniform(low: number, high: number): Quantiles {
  return (share) => low * (high / low) ** share;
}

/** Cut off at `low` and `high`: what lies outside is left out, and does not pile up at the ends. */
export function normal(mean: number, deviation: number, low = -Infinity, high = Infinity): Quantiles {
  const kept = uniform(normalShare((low - mean) / deviation), normalShare((high - mean) / deviation));
  return (share) => Math.min(high, Math.max(low, mean + deviation * normalQuantile(kept(share))));
}

/** `factor` is the geometric standard deviation. */
export function logNormal(median: number, factor: number, low = 0, high = Infinity): Quantiles {
  const logarithms = normal(Math.log(median), Math.log(factor), Math.log(low), Math.log(high));
  return (share) => Math.exp(logarithms(share));
}

export function triangular(low: number, mode: number, high: number): Quantiles {
  const width = high - low;
  return (share) =>
    share * width < mode - low
      ? low + Math.sqrt(share * width * (mode - low))
      : high - Math.sqrt((1 - share) * width * (high - mode));
}

/** Each key has random numbers of its own, so its samples stay the same whatever else is varied. */
export function sharesFor(key: string, count: number, sampling: Sampling, seed: number): Float64Array {
  const stream = [...key].reduce((hash, letter) => (257 * hash + letter.charCodeAt(0)) % 2097143, 0);
  const random = new Random(seed + stream * 2 ** 32);
  const shares = Float64Array.from({ length: count }, () => random.uniform());
  if (sampling === "monte-carlo") return shares;
  // One sample in each of `count` equally likely strata, shuffled as Fisher and Yates do.
  const strata = shares.map((share, stratum) => (stratum + share) / count);
  for (let last = count - 1; last > 0; last--) {
    const other = Math.floor(random.uniform() * (last + 1));
    [strata[last], strata[other]] = [strata[other], strata[last]];
  }
  return strata;
}
