// How well a least-squares fit determines its parameters.
import type { Workspace } from "../../bindings/workspace.js";
import { reportProgress, type RunControl } from "../core/progress.js";
import { Random } from "../core/random.js";
import { deviation, mean, quantile, varianceRatio } from "../core/statistics.js";
import { BoundedQuadratic } from "./bounded-quadratic.js";
import { type BoundedParameter, gaussNewton, type Minimum, type Objective } from "./gauss-newton.js";

/** An entry is null where the data cannot tell the parameter from the others. */
export interface Covariance {
  standardErrors: (number | null)[];
  covariance: (number | null)[][];
  correlation: (number | null)[][];
}

/** variance × (JᵀJ)⁻¹ */
export function covarianceOf(space: Workspace, normal: number[][], variance: number): Covariance {
  const sizes = normal.map((row, k) => Math.sqrt(row[k]) || 1);
  const scaled = normal.map((row, i) => row.map((entry, j) => entry / sizes[i] / sizes[j]));
  const inverse = space.scratch((scope) => {
    const system = new BoundedQuadratic(scope, normal.length);
    system.matrix.write(scaled.flat());
    system.lower.fill(-Infinity);
    return normal.map((_, k) => {
      system.load.write(sizes.map((_, j) => Number(j === k)));
      system.x.fill(0);
      system.solve();
      const x = [...system.x.read()];
      const misses = scaled.map((row, i) =>
        row.reduce((sum, entry, j) => sum + entry * x[j], -Number(i === k)),
      );
      return Math.hypot(...misses) < 1e-2 ? x : null;
    });
  });
  const table = (
    entryOf: (column: number[], other: number[], i: number, j: number) => number,
  ): (number | null)[][] =>
    inverse.map((column, i) => inverse.map((other, j) => column && other && entryOf(column, other, i, j)));
  const covariance = table(
    (column, other, i, j) => (variance * (column[j] + other[i])) / 2 / (sizes[i] * sizes[j]),
  );
  return {
    standardErrors: covariance.map((row, k) => row[k] && Math.sqrt(row[k])),
    covariance,
    correlation: table((column, other, i, j) => (column[j] + other[i]) / 2 / Math.sqrt(column[i] * other[j])),
  };
}

const MOST_PROFILE_FITS = 24;
/** A limit is found when the rise in the sum of squares is this near its target, as a logarithm. */
const PROFILE_PRECISION = 0.01;

/** The value on one side of a parameter at which refitting the others leaves the sum of squares `rise` higher. */
function profileLimit(
  objective: Objective,
  parameters: readonly BoundedParameter[],
  best: Minimum,
  index: number,
  firstOffset: number,
  rise: number,
  control: RunControl,
): number | null {
  const { min, max } = parameters[index];
  const centre = best.values[index];
  const room = (firstOffset < 0 ? min : max) - centre;
  let inside = { offset: 0, values: best.values };
  let outside: number | undefined;
  for (let offset = firstOffset, fits = 0; fits < MOST_PROFILE_FITS; fits++) {
    if (Math.abs(offset) > Math.abs(room)) offset = room;
    const others = parameters
      .map((parameter, k) => ({ ...parameter, start: inside.values[k] }))
      .toSpliced(index, 1);
    const all = (values: readonly number[]): number[] => values.toSpliced(index, 0, centre + offset);
    const held = {
      ...objective,
      residuals: (values, out, isProbe) => objective.residuals(all(values), out, isProbe),
    } satisfies Objective;
    const refit = gaussNewton(held, others, { ...control, worthwhile: 1e-3 * rise });
    const ratio = (refit.sumOfSquares - best.sumOfSquares) / rise;
    // The rise is close to quadratic in the offset.
    const guess = offset / Math.sqrt(Math.max(ratio, 1 / 16));
    if (Math.abs(Math.log(ratio)) < PROFILE_PRECISION) return centre + guess;
    if (ratio < 1 && offset === room) return null;
    if (ratio < 1) inside = { offset, values: all(refit.values) };
    else outside = offset;
    const isBracketed = outside === undefined || (guess - inside.offset) * (outside - guess) > 0;
    offset =
      outside !== undefined && (!isBracketed || fits % 3 === 2) ? (inside.offset + outside) / 2 : guess;
  }
  return outside === undefined ? null : centre + (inside.offset + outside) / 2;
}

/**
 * For each parameter, where the sum of squares reaches F(confidence; n, n) times its least value when the others
 * are refitted. An end is null if that does not happen within the bounds.
 */
export function profileIntervals(
  objective: Objective,
  parameters: readonly BoundedParameter[],
  best: Minimum,
  confidence: number,
  points: number,
  control: RunControl,
): (number | null)[][] {
  const rise = (varianceRatio(confidence, points) - 1) * best.sumOfSquares;
  const reach = covarianceOf(objective.space, best.normal, rise).standardErrors;
  return parameters.map((_, index) =>
    [-1, 1].map((side) => {
      const onProgress = (): void =>
        reportProgress(
          control,
          "Finding the confidence intervals",
          (index + (side + 1) / 4) / parameters.length,
        );
      if (rise === 0) return best.values[index];
      const size = Math.abs(best.values[index]) || Infinity;
      const offset = Math.min(reach[index] ?? 1, size / 2);
      return profileLimit(objective, parameters, best, index, side * offset, rise, { onProgress });
    }),
  );
}

export interface Spread {
  mean: number;
  deviation: number;
  /** Holds the confidence level's share of the runs. */
  interval: number[];
}

/** Repeats `refit`, which fits the best model plus fresh noise, and describes each value that it returns. */
export function monteCarlo(
  { runs, seed, confidence }: { runs: number; seed: number; confidence: number },
  refit: (random: Random) => number[],
  control: RunControl,
): Spread[] {
  const random = new Random(seed);
  const samples = Array.from({ length: runs }, (_, run) => {
    reportProgress(control, "Monte Carlo", run / runs);
    return refit(random);
  });
  return samples[0].map((_, k) => {
    const values = samples.map((sample) => sample[k]);
    return {
      mean: mean(values),
      deviation: deviation(values),
      interval: [-1, 1].map((side) => quantile(values, (1 + side * confidence) / 2)),
    };
  });
}
