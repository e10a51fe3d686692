// The one least-squares fitter: Gauss-Newton with forward differences, bounds and step halving.
import type { F64List, F64s, Workspace } from "../../bindings/workspace.js";
import { SiltflowError } from "../core/errors.js";
import { reportProgress, type RunControl } from "../core/progress.js";
import { formatCount } from "../core/text.js";
import { BoundedQuadratic, formGram } from "./bounded-quadratic.js";

export interface BoundedParameter {
  start: number;
  min: number;
  max: number;
  /** Its size when it is near 0, for difference steps and convergence. */
  scale?: number;
}

export interface Objective {
  space: Workspace;
  rows: number;
  /**
   * Fills `out` with the weighted residuals. A probe is a tiny step from the last call that was not one, and must
   * use that call's meshes and steps, or the derivative would be noise.
   */
  residuals(values: readonly number[], out: F64s, isProbe: boolean): void;
  /** A part of the sum of squares that no parameter changes. */
  remainder?: number;
  /** The number of data behind the rows, less the unknowns that `residuals` eliminates. */
  freedom: number;
}

export interface Minimum {
  values: number[];
  sumOfSquares: number;
  /** JᵀJ */
  normal: number[][];
  iterations: number;
  halvings: number;
  /** Calls of `residuals`: iterations × (parameters + 1) + halvings + 1. */
  evaluations: number;
}

export interface FitControl extends RunControl {
  /** The relative step at which to stop. */
  tolerance?: number;
  /** The share of a standard error at which to stop. A hundredth unless given. */
  precision?: number;
  /** Or the fall in the sum of squares that is too small to go on for. */
  worthwhile?: number;
  maxIterations?: number;
  stage?: string;
}

const DIFFERENCE_STEP = 1e-6;
/** A parameter that keeps its sign changes by at most this factor in a step, since the model may be costly or wrong far away. */
const LARGEST_FACTOR = 5;
/** After this many halvings the direction is at fault, and Marquardt's damping turns it downhill. */
const PLAIN_HALVINGS = 6;
const MOST_HALVINGS = 16;

/** A model that cannot be solved at a trial point only rules that point out. */
const isDeadEnd = (error: unknown): boolean =>
  error instanceof SiltflowError && ["bad-value", "not-converged", "too-large"].includes(error.code);

class Search {
  values: number[];
  sumOfSquares: number;
  normal: number[][] = [];
  evaluations = 0;
  #downhill: number[] = [];
  readonly #residual: F64s;
  readonly #trial: F64s;
  readonly #slopes: F64s[];
  readonly #slopeList: F64List;
  readonly #step: BoundedQuadratic;

  constructor(
    private readonly space: Workspace,
    private readonly objective: Objective,
    private readonly parameters: readonly BoundedParameter[],
  ) {
    [this.#residual, this.#trial, ...this.#slopes] = [0, 0, ...parameters].map(() =>
      space.f64(objective.rows),
    );
    this.#slopeList = space.list(this.#slopes);
    this.#step = new BoundedQuadratic(space, parameters.length);
    this.values = parameters.map(({ start }) => start);
    this.sumOfSquares = this.#evaluate(this.values, this.#residual, false);
    if (!Number.isFinite(this.sumOfSquares)) {
      throw new SiltflowError("bad-value", "The model is not finite at the start of the fit.");
    }
  }

  sizeOf(index: number): number {
    const { start, scale = 1e-3 * Math.abs(start) || 1 } = this.parameters[index];
    return Math.max(Math.abs(this.values[index]), scale);
  }

  #evaluate(values: readonly number[], out: F64s, isProbe: boolean): number {
    this.evaluations++;
    this.objective.residuals(values, out, isProbe);
    return this.space.kernels.dot(out.length, out, out) + (this.objective.remainder ?? 0);
  }

  linearise(afterProbe: () => void): void {
    const { kernels } = this.space;
    const { rows } = this.objective;
    const { size, matrix, load } = this.#step;
    this.#slopes.forEach((slope, k) => {
      const { min, max } = this.parameters[k];
      const length = Math.min(DIFFERENCE_STEP * this.sizeOf(k), (max - min) / 2);
      const moved = this.values[k] + (this.values[k] + length > max ? -length : length);
      const step = moved - this.values[k];
      if (!Number.isFinite(this.#evaluate(this.values.with(k, moved), slope, true))) {
        throw new SiltflowError("not-converged", "The fit reached values at which the model is not finite.", {
          hint: "Give bounds that keep it away from them.",
        });
      }
      kernels.combine(rows, 1, this.#residual, -1, slope, slope);
      kernels.scale(rows, 1 / step, slope, slope);
      afterProbe();
    });
    formGram(this.space, size, this.#slopeList, rows, matrix);
    kernels.columnDots(size, this.#slopeList, rows, this.#residual, load);
    const entries = matrix.read();
    this.normal = this.values.map((_, row) => [...entries.subarray(row * size, (row + 1) * size)]);
    this.#downhill = [...load.read()];
  }

  /** The best step of the linearised problem within the bounds, and the fall in the sum of squares that it promises. */
  direction(damping: number): { step: number[]; gain: number } {
    const { matrix, lower, upper, x } = this.#step;
    matrix.write(this.normal.flatMap((row, i) => row.with(i, row[i] * (1 + damping))));
    lower.write(this.values.map((value, k) => this.parameters[k].min - value));
    upper.write(this.values.map((value, k) => this.parameters[k].max - value));
    x.fill(0);
    this.#step.solve();
    const whole = [...x.read()];
    const share = Math.min(
      1,
      ...whole.map((change, k) => {
        const { min, max } = this.parameters[k];
        const relative = change / this.values[k];
        if (min * max <= 0 || Number.isNaN(min * max)) return 1;
        return (relative > 0 ? Math.log(LARGEST_FACTOR) : 1 - 1 / LARGEST_FACTOR) / Math.abs(relative);
      }),
    );
    return {
      step: whole.map((change) => share * change),
      gain: whole.reduce((sum, change, k) => sum + change * this.#downhill[k], 0),
    };
  }

  /** Takes the step if it lowers the sum of squares. */
  attempt(step: readonly number[]): boolean {
    const moved = this.parameters.map(({ min, max }, k) => {
      const value = this.values[k];
      const reachesBound = Math.min(value + step[k] - min, max - value - step[k]) <= 1e-12 * Math.abs(value);
      // Parameters that keep their signs tend to trade off by power laws, whose valleys are straight in logarithms.
      const next = min * max > 0 && !reachesBound ? value * Math.exp(step[k] / value) : value + step[k];
      return Math.min(max, Math.max(min, next));
    });
    try {
      const sumOfSquares = this.#evaluate(moved, this.#trial, false);
      if (!(sumOfSquares < this.sumOfSquares)) return false;
      [this.values, this.sumOfSquares] = [moved, sumOfSquares];
    } catch (error) {
      if (isDeadEnd(error)) return false;
      throw error;
    }
    this.space.kernels.copy(this.#trial.length, this.#trial, this.#residual);
    return true;
  }
}

/** The parameters, within their bounds, that make the sum of squares least. */
export function gaussNewton(
  objective: Objective,
  parameters: readonly BoundedParameter[],
  control: FitControl = {},
): Minimum {
  const { tolerance = 1e-7, precision = 0.01, maxIterations = 100, stage = "Fitting" } = control;
  return objective.space.scratch((space) => {
    const search = new Search(space, objective, parameters);
    let [iterations, halvings] = [0, 0];
    // The number of iterations is not known beforehand, so the bar only nears its end.
    const report = (): void =>
      reportProgress(control, stage, 1 - 0.7 ** (search.evaluations / (parameters.length + 1)));
    for (let isDone = parameters.length === 0; !isDone; iterations++) {
      if (iterations === maxIterations) {
        throw new SiltflowError(
          "not-converged",
          `The fit did not settle in ${formatCount(maxIterations, "iteration")}.`,
          {
            hint: "Start nearer the answer, give bounds, or fit fewer parameters.",
          },
        );
      }
      search.linearise(report);
      const before = search.sumOfSquares;
      const leastGain = control.worthwhile ?? (precision ** 2 * before) / Math.max(1, objective.freedom);
      const isNegligible = (step: number[]): boolean =>
        step.every((change, k) => Math.abs(change) <= tolerance * search.sizeOf(k));
      let { step, gain } = search.direction(0);
      isDone = gain <= leastGain || isNegligible(step);
      for (let tries = 1; !search.attempt(step) && !isDone; tries++, halvings++) {
        // If even a short step downhill fails, this is the minimum to the model's precision.
        isDone = tries === MOST_HALVINGS;
        if (tries > PLAIN_HALVINGS) ({ step, gain } = search.direction(10 ** (tries - PLAIN_HALVINGS - 5)));
        else [step, gain] = [step.map((change) => change / 2), gain / 2];
        isDone ||= gain <= leastGain || isNegligible(step);
        report();
      }
      // At a kink, as where an amplitude reaches 0, a step keeps promising more than it gives.
      isDone ||= before - search.sumOfSquares <= leastGain;
    }
    const { values, sumOfSquares, normal, evaluations } = search;
    return { values, sumOfSquares, normal, iterations, halvings, evaluations };
  });
}
