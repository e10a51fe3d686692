import { Workspace } from "../../bindings/workspace.js";
import { SiltflowError } from "../core/errors.js";
import { freeParameters } from "../core/fit.js";
import type { RunControl } from "../core/progress.js";
import { formatCount } from "../core/text.js";
import { gaussNewton, type Minimum, type Objective } from "./gauss-newton.js";
import { type Covariance, covarianceOf, profileIntervals } from "./uncertainty.js";

export interface LeastSquaresOptions {
  /** The data less the model, each over its deviation if the data are to be weighted. */
  residuals(values: readonly number[]): ArrayLike<number>;
  start: readonly number[];
  min?: readonly number[];
  max?: readonly number[];
  /** If given, intervals are found at this level, such as 0.683, by the F statistic. */
  confidence?: number;
  /** 100 unless given. */
  maxIterations?: number;
}

export interface LeastSquaresFit extends Omit<Minimum, "normal">, Covariance {
  /** For each parameter, its two limits. One is null if it lies beyond the bounds. */
  intervals?: (number | null)[][];
}

/**
 * Nonlinear least squares within bounds, by the fitter that the models use.
 *
 * @example
 * const [t, y] = [[0, 1, 2], [8, 4, 2]];
 * const residuals = ([a, k]) => t.map((time, i) => y[i] - a * Math.exp(-k * time));
 * leastSquares({ residuals, start: [1, 1], min: [0, 0] }).values; // [8, 0.693]
 */
export function leastSquares(options: LeastSquaresOptions, control: RunControl = {}): LeastSquaresFit {
  const { start, min, max, confidence, maxIterations } = options;
  if (confidence !== undefined && !(confidence > 0.5 && confidence < 1)) {
    throw new SiltflowError("bad-value", "This must be between 0.5 and 1.", { key: "confidence" });
  }
  const marks = { start: Array.from(start, (fit, k) => ({ fit, min: min?.[k], max: max?.[k] })) };
  const parameters = freeParameters(marks, () => [-Infinity, Infinity]);
  const rows = options.residuals(start).length;
  const objective: Objective = {
    space: new Workspace(),
    rows,
    freedom: rows,
    residuals(values, out) {
      const residuals = options.residuals(values);
      if (residuals.length === rows) return void out.write(residuals);
      throw new SiltflowError(
        "unsupported",
        `This gave ${formatCount(rows, "value")} and then ${residuals.length}.`,
        { key: "residuals" },
      );
    },
  };
  const best = gaussNewton(objective, parameters, { ...control, maxIterations });
  const { normal, ...found } = best;
  return {
    ...found,
    ...covarianceOf(objective.space, normal, best.sumOfSquares / Math.max(1, rows - start.length)),
    ...(confidence && {
      intervals: profileIntervals(objective, parameters, best, confidence, rows, control),
    }),
  };
}
