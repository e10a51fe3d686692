// The weighted residuals of all the tests, at one resolution.
import { SiltflowError } from "../../../core/errors.js";
import type { RunControl } from "../../../core/progress.js";
import { reportProgress } from "../../../core/progress.js";
import type { Column } from "../batch/column.js";
import type { SchemePlan } from "../batch/scheme.js";
import type { ChosenScheme } from "../batch/schemes.js";
import type { MeasuredTest } from "./measured-test.js";
import type { Parameters } from "./parameters.js";
import { simulateReadings } from "./simulate.js";

/** Laws with which the layers need more steps than this for each cell are far from any data. */
const MOST_STEPS_A_CELL = 200;

/** How a test is simulated. */
export interface Setup {
  test: MeasuredTest;
  scheme: ChosenScheme;
  plan: SchemePlan;
  /** See `Sampling`. */
  width: number;
  /** For profiles, the rms change of the readings on half the cells. */
  gridError?: number;
}

export interface Outcome {
  column: Column;
  measured: number[];
  simulated: number[];
  residuals: number[];
  steps: number[];
}

export const squared = (values: readonly number[]): number => values.reduce((sum, own) => sum + own * own, 0);

export const rootMeanSquare = (values: readonly number[]): number =>
  Math.sqrt(squared(values) / values.length);

export class Misfit {
  /** By test, what the finer simulation adds to each reading. */
  #corrections: number[][] = [];

  /** With `finer`, it stands in for that: the difference between the two changes far more slowly than either. */
  constructor(
    readonly parameters: Parameters,
    readonly setups: Setup[],
    private readonly control: RunControl,
    private readonly finer?: Misfit,
  ) {}

  /** The outcomes at values that a descent starts from, where they are made to agree with the finer ones. */
  anchoredAt(values: readonly number[]): Outcome[] {
    const fine = this.finer?.outcomesAt(values);
    this.#corrections = [];
    const own = this.outcomesAt(values);
    if (!fine) return own;
    this.#corrections = fine.map(({ simulated }, at) =>
      simulated.map((value, row) => value - own[at].simulated[row]),
    );
    return fine.map((outcome, at) => ({ ...outcome, steps: own[at].steps }));
  }

  /** With `like`, on the steps of those outcomes. */
  outcomesAt(values: readonly number[], like?: readonly Outcome[]): Outcome[] {
    const settings = this.parameters.settingsWith(values);
    return this.setups.map(({ test, scheme, plan, width }, index) => {
      reportProgress({ signal: this.control.signal }, "", 0);
      const [column, lag] = [test.columnWith(settings), test.lagWith(settings)];
      const isLayered = scheme.name === "layers";
      if (isLayered && !column.material.isHindered)
        throw new SiltflowError("bad-value", "The velocity rises with the concentration.", {
          key: "velocity",
        });
      const { values: plain, steps } = simulateReadings(
        column,
        scheme.run,
        { ...plan, replay: like?.[index].steps },
        {
          time: test.time.map((time) => Math.max(0, time - lag)),
          heights: test.isProfile ? test.heightsIn(column) : undefined,
          width,
        },
        isLayered && !plan.step ? MOST_STEPS_A_CELL * Math.max(40, plan.cells) : undefined,
      );
      const simulated = plain.map((own, row) => own + (this.#corrections[index]?.[row] ?? 0));
      const measured = test.measuredIn(column);
      return {
        column,
        measured,
        simulated,
        steps,
        residuals: measured.map((own, row) => own - simulated[row]),
      };
    });
  }

  /**
   * What each test's residuals are divided by. Curves with no stated deviation share their root mean square, and so
   * do profiles, which puts metres and concentrations on one footing.
   */
  deviationsOf(outcomes: readonly Outcome[]): number[] {
    const tests = this.setups.map(({ test }) => test);
    return tests.map(({ deviation, isProfile, weight }) => {
      if (deviation) return deviation / Math.sqrt(weight);
      const peers = tests.flatMap((peer, at) => (!peer.deviation && peer.isProfile === isProfile ? at : []));
      const sum = (of: (at: number) => number): number => peers.reduce((total, at) => total + of(at), 0);
      const variance =
        sum((at) => tests[at].weight * squared(outcomes[at].residuals)) / sum((at) => tests[at].time.length);
      const size = sum((at) => outcomes[at].column[isProfile ? "initial" : "height"]) / peers.length;
      return Math.max(Math.sqrt(variance), 1e-6 * size) / Math.sqrt(weight);
    });
  }
}

export function weighted(outcomes: readonly Outcome[], deviations: readonly number[]): number[] {
  return outcomes.flatMap(({ residuals }, index) => residuals.map((own) => own / deviations[index]));
}

/**
 * The root mean square of a test's residuals, over the scatter between neighbours in time. It is near 1 for
 * independent errors, and larger where the model misses a trend.
 */
export function trendOf(test: MeasuredTest, { column, residuals }: Outcome): number {
  const heights = test.isProfile ? test.heightsIn(column) : [];
  const isBySensor = new Set(heights).size <= new Set(test.time).size;
  const order = residuals
    .map((_, row) => row)
    .sort((a, b) => (isBySensor ? 0 : test.time[a] - test.time[b]) || (heights[a] ?? 0) - (heights[b] ?? 0));
  const jumps = order.slice(1).map((row, at) => residuals[row] - residuals[order[at]]);
  return Math.sqrt((2 * squared(residuals)) / squared(jumps)) || 1;
}
