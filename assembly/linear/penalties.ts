// Penalties that make a distribution smooth, added to the square matrix of a least-squares problem.
import { F64s } from "../core/arrays";

/** matrix += strength DᵀD, where D takes second differences. */
export function addCurvaturePenalty(size: i32, strength: f64, matrix: F64s): void {
  for (let middle = 1; middle + 1 < size; middle++) {
    for (let i = -1; i <= 1; i++) {
      for (let j = -1; j <= 1; j++) {
        matrix[(middle + i) * size + middle + j] += strength * (i == 0 ? -2 : 1) * (j == 0 ? -2 : 1);
      }
    }
  }
}

/** Σ x ln(x / prior) − x, for positive x. */
export function negativeEntropy(size: i32, x: F64s, prior: f64): f64 {
  let total: f64 = 0;
  for (let i = 0; i < size; i++) total += x[i] * (Math.log(x[i] / prior) - 1);
  return total;
}

/** Adds `strength` times its quadratic model at x to the problem of minimising x·Gx/2 − b·x. */
export function addEntropyPenalty(
  size: i32,
  strength: f64,
  x: F64s,
  prior: f64,
  matrix: F64s,
  load: F64s,
): void {
  for (let i = 0; i < size; i++) {
    matrix[i * (size + 1)] += strength / x[i];
    load[i] += strength * (1 - Math.log(x[i] / prior));
  }
}
