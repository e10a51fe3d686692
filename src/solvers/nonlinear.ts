// The one driver of Newton's method, and of the fixed-point iterations that stand in for it.
import { SiltflowError } from "../core/errors.js";
import { formatCount, formatNumber } from "../core/text.js";

/** A nonlinear problem that holds its own iterate. With neither `slope` nor `residual`, whole steps are taken. */
export interface NonlinearSystem {
  /** Finds the step from the iterate, and leaves the iterate as it is. */
  findStep(): void;
  /** For a convex energy: its derivative along the step, at that multiple of it. */
  slope?(length: number): number;
  /** Otherwise: the residual's norm at that multiple of the step. */
  residual?(length: number): number;
  /** Moves by that multiple of the step, and returns the relative error by the method's own measure. */
  advance(length: number): number;
}

export interface NonlinearLimits {
  /** For messages, such as "Newton's method". */
  name: string;
  tolerance: number;
  maxIterations: number;
  /** What to do when the iterations run out. */
  hint: string;
}

/** From a start far above the answer, Newton's step on a quadratic law goes only half of the way. */
const LONGEST_STEP = 2;
/** A search ends where the slope is this share of the first. */
const FLAT = 1e-4;
const MOST_TRIALS = 30;

/** Where a convex energy is least along the step, by false position with the Illinois rule. */
function leastEnergy(slope: (length: number) => number): number {
  const [start, whole] = [slope(0), slope(1)];
  // A step that does not lead down is within rounding of the answer.
  if (!(start < 0) || Math.abs(whole) <= -10 * FLAT * start) return 1;
  const ends = whole < 0 ? [1, LONGEST_STEP] : [0, 1];
  const slopes = whole < 0 ? [whole, slope(LONGEST_STEP)] : [start, whole];
  if (slopes[1] <= 0) return LONGEST_STEP;
  let length = 1;
  for (let trial = 0, moved = -1; trial < MOST_TRIALS; trial++) {
    const share = slopes[0] / (slopes[0] - slopes[1]);
    length = ends[0] + (ends[1] - ends[0]) * Math.min(0.99, Math.max(0.01, share));
    const found = slope(length);
    if (Math.abs(found) <= -FLAT * start) break;
    const end = found < 0 ? 0 : 1;
    if (end === moved) slopes[1 - end] /= 2;
    [ends[end], slopes[end], moved] = [length, found, end];
  }
  return length;
}

/** Halves the step until the residual falls, by Armijo's rule. 0 if it never does. */
function backtrack(residual: (length: number) => number): number {
  const start = residual(0);
  for (let trial = 0, length = 1; trial < MOST_TRIALS; trial++, length /= 2)
    if (residual(length) <= (1 - 1e-4 * length) * start) return length;
  return 0;
}

/** Iterates to the tolerance, or throws `not-converged`. `onProgress` hears a fraction from 0 to 1. */
export function solveNonlinear(
  system: NonlinearSystem,
  { name, tolerance, maxIterations, hint }: NonlinearLimits,
  onProgress: (fraction: number) => void,
): { iterations: number; error: number } {
  for (let iterations = 1; ; iterations++) {
    system.findStep();
    const length = system.slope
      ? leastEnergy(system.slope.bind(system))
      : system.residual
        ? backtrack(system.residual.bind(system))
        : 1;
    const error = system.advance(length);
    if (error <= tolerance) return { iterations, error };
    const after = `${name} ${length === 0 ? "stalled" : Number.isFinite(error) ? "had not converged" : "diverged"} after ${formatCount(iterations, "iteration")}`;
    if (!Number.isFinite(error)) throw new SiltflowError("not-converged", `${after}.`, { hint });
    if (length === 0 || iterations >= maxIterations) {
      const reason = `${after}: its relative error is ${formatNumber(error, 2)}, above the tolerance ${formatNumber(tolerance)}.`;
      throw new SiltflowError("not-converged", reason, { hint });
    }
    onProgress(Math.log(error) / Math.log(tolerance));
  }
}
