// The search for the best values: roughly on few cells, from more starts if the first disappoints, and then finely.
import { type F64s, Workspace } from "../../../../bindings/workspace.js";
import { SiltflowError } from "../../../core/errors.js";
import type { RunControl } from "../../../core/progress.js";
import { Random } from "../../../core/random.js";
import { type FitControl, gaussNewton, type Objective } from "../../../solvers/gauss-newton.js";
import { type Misfit, type Outcome, rootMeanSquare, squared, trendOf, weighted } from "./misfit.js";

/** Slopes are secants over this share of a parameter. A tangent would follow the ripple that each cell leaves as a front crosses it. */
const SECANT = 2e-3;
/** Moving a parameter by this many of its sizes within one descent costs as much as one reading. It holds still what the data leave free. */
const LEASH = 4;
const MOST_ITERATIONS = 25;
/** Other starts are drawn within this factor of the user's, so many for each parameter, and the best few are followed. */
const [SCATTER, DRAWS, FOLLOWED] = [5, 12, 4];
/** A trend in residuals below this share of the height, or of the start, may be the fault of so few cells. */
const CLOSE = 1e-3;

export interface Point {
  values: number[];
  outcomes: Outcome[];
}

/** Values at which the laws are not valid, or cannot be solved, are only ruled out. */
function ifSolvable<Value>(work: () => Value): Value | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof SiltflowError && ["bad-value", "not-converged", "too-large"].includes(error.code))
      return undefined;
    throw error;
  }
}

/** The fitter's view of a misfit, for one descent. */
class Descent implements Objective {
  readonly space = new Workspace();
  readonly rows: number;
  readonly freedom: number;
  best: Point;
  #least = Infinity;
  #trial: Point;

  /** With `keepsSteps`, every trial takes the steps of the start, which makes the sum of squares smooth. */
  constructor(
    private readonly misfit: Misfit,
    private readonly from: Point,
    private readonly deviations: readonly number[],
    private readonly leash: number,
    private readonly keepsSteps: boolean,
  ) {
    this.best = this.#trial = from;
    this.rows = this.#rowsAt(from).length;
    this.freedom = this.rows - 2 * from.values.length;
  }

  residuals(values: readonly number[], out: F64s, isProbe: boolean): void {
    if (isProbe) return void out.write(this.#probe(values));
    const isStart = values.every((value, k) => value === this.from.values[k]);
    const like = this.keepsSteps ? this.from.outcomes : undefined;
    this.#trial = isStart
      ? this.from
      : { values: [...values], outcomes: this.misfit.outcomesAt(values, like) };
    const rows = this.#rowsAt(this.#trial);
    if (squared(rows) < this.#least) [this.best, this.#least] = [this.#trial, squared(rows)];
    out.write(rows);
  }

  minimise(control: FitControl): number[][] {
    const { parameters } = this.misfit;
    const bounded = parameters.list.map(({ min, max, isLogarithmic, span }, k) => ({
      min,
      max,
      start: this.from.values[k],
      scale: isLogarithmic ? min : span,
    }));
    return gaussNewton(this, bounded, { tolerance: 1e-5, maxIterations: MOST_ITERATIONS, ...control }).normal;
  }

  #rowsAt({ values, outcomes }: Point): number[] {
    const { parameters } = this.misfit;
    const moves = values.map((value, k) => {
      const start = this.from.values[k];
      return parameters.list[k].isLogarithmic
        ? Math.log(value / start)
        : (value - start) / parameters.sizeOf(k, start);
    });
    return [...weighted(outcomes, this.deviations), ...moves.map((move) => this.leash * move)];
  }

  /** The residuals a tiny step from the last trial, along the secant. It is taken to the other side if the laws fail on one. */
  #probe(values: readonly number[]): number[] {
    const { parameters } = this.misfit;
    const centre = this.#trial;
    const k = values.findIndex((value, at) => value !== centre.values[at]);
    const { key, min, max } = parameters.list[k];
    const length = Math.min(SECANT * parameters.sizeOf(k, centre.values[k]), (max - min) / 2);
    const rows = this.#rowsAt(centre);
    // A table of velocities that is level can only be lowered.
    for (const step of key.startsWith("velocity.values") ? [-length, length] : [length, -length]) {
      const moved = centre.values.with(k, centre.values[k] + step);
      if (moved[k] < min || moved[k] > max) continue;
      const outcomes = ifSolvable(() => this.misfit.outcomesAt(moved, centre.outcomes));
      if (!outcomes) continue;
      const share = (values[k] - centre.values[k]) / step;
      return this.#rowsAt({ values: moved, outcomes }).map(
        (own, row) => rows[row] + share * (own - rows[row]),
      );
    }
    return rows;
  }
}

/** JᵀJ of the weighted residuals. */
export function normalAt(misfit: Misfit, point: Point, deviations: readonly number[]): number[][] {
  return new Descent(misfit, point, deviations, 0, true).minimise({ worthwhile: Infinity });
}

/** Twice the negative logarithm of the likelihood, less a constant. It compares points whose deviations are estimated. */
function badness(misfit: Misfit, { outcomes }: Point): number {
  const deviations = misfit.deviationsOf(outcomes);
  return outcomes.reduce(
    (sum, { residuals }, at) =>
      sum + squared(residuals) / deviations[at] ** 2 + 2 * residuals.length * Math.log(deviations[at]),
    0,
  );
}

/** Descends again and again, with weights and steps renewed, until that gains less than `enough` in `badness`. */
export function descend(
  misfit: Misfit,
  start: readonly number[],
  { rounds, enough, keepsSteps }: { rounds: number; enough: number; keepsSteps: boolean },
  control: FitControl,
): Point & { hasSettled: boolean } {
  let point: Point = { values: [...start], outcomes: misfit.anchoredAt(start) };
  for (let round = 0; round < rounds; round++) {
    const deviations = misfit.deviationsOf(point.outcomes);
    const rows = weighted(point.outcomes, deviations);
    const variance = squared(rows) / rows.length;
    const descent = new Descent(misfit, point, deviations, Math.sqrt(variance) / LEASH, keepsSteps);
    // One that runs out of iterations has still got somewhere, and the next goes on from there.
    const isDone = ifSolvable(() => descent.minimise({ ...control, precision: Math.sqrt(enough) / 4 }));
    const gain = badness(misfit, point) - badness(misfit, descent.best);
    const values = misfit.parameters.inEffect(descent.best.values);
    const isLast = isDone && gain < enough * Math.max(1, variance);
    point = { values, outcomes: ifSolvable(() => misfit.anchoredAt(values)) ?? descent.best.outcomes };
    if (isLast) return { ...point, hasSettled: true };
  }
  return { ...point, hasSettled: false };
}

/** Whether the residuals follow a trend, by Durbin and Watson's test at `sureness` standard deviations. */
export function hasTrend(trend: number, readings: number, sureness: number): boolean {
  return 1 - 1 / trend ** 2 > Math.min(0.6, sureness / Math.sqrt(readings));
}

function otherStarts(misfit: Misfit, around: readonly number[][]): number[][] {
  const { parameters } = misfit;
  const random = new Random(1);
  const draws = Array.from({ length: DRAWS * parameters.list.length }, (_, draw) => {
    const values = parameters.list.map(({ min, max, isLogarithmic }, k) => {
      const [centre, factor] = [around[draw % around.length][k], SCATTER ** (2 * random.uniform() - 1)];
      const drawn = centre * factor;
      // Beyond a bound, anywhere between the centre and it.
      const inside =
        drawn > max || drawn < min ? centre + random.uniform() * ((drawn > max ? max : min) - centre) : drawn;
      return isLogarithmic || centre !== 0 ? inside : centre;
    });
    const outcomes = ifSolvable(() => misfit.outcomesAt(values));
    return outcomes ? { values, badness: badness(misfit, { values, outcomes }) } : [];
  });
  return draws
    .flat()
    .sort((a, b) => a.badness - b.badness)
    .slice(0, FOLLOWED)
    .map(({ values }) => values);
}

export function roughSearch(misfit: Misfit, control: RunControl): number[] {
  const { parameters, setups } = misfit;
  const from = (start: readonly number[], stage: string): Point =>
    descend(misfit, start, { rounds: 3, enough: 4, keepsSteps: false }, { ...control, stage });
  const isConvincing = ({ outcomes }: Point): boolean =>
    setups.every(({ test }, at) => {
      const { column, residuals } = outcomes[at];
      const isClose = rootMeanSquare(residuals) < CLOSE * (test.isProfile ? column.initial : column.height);
      return isClose || !hasTrend(trendOf(test, outcomes[at]), test.time.length, 1.5);
    });
  let best = from(parameters.starts, "Fitting roughly");
  if (isConvincing(best)) return best.values;
  let repeats = 0;
  for (const start of otherStarts(misfit, [parameters.starts, parameters.starts, best.values])) {
    const found = from(start, "Trying another start");
    const gain = badness(misfit, best) - badness(misfit, found);
    if (gain > 0) best = found;
    repeats = Math.abs(gain) < 2 ? repeats + 1 : gain > 0 ? 0 : repeats;
    if (isConvincing(best) || repeats === 2) break;
  }
  return best.values;
}
