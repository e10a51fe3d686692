// Chooses the steps: the longest that are stable, ending on the times that are wanted and where the data jump.
import { SiltflowError } from "../../core/errors.js";
import { formatNumber } from "../../core/text.js";
import { describeMeshCell } from "../../mesh/mesh.js";
import { equalStep, requireFewSteps } from "../../volumes/output-times.js";
import type { Problem } from "./problem.js";
import type { Scheme } from "./scheme.js";

/** Steps are at most this share of the run, which matters while the bed is dry and no wave limits them. */
const LONGEST = 1 / 50;
/** After a refusal the share of the stable step is halved, and then grows by this much a step. */
const RECOVERY = 1.1;
const LEAST_CAUTION = 1e-9;
/** Times that differ by this share of the run are one. */
const SAME_TIME = 1e-12;

export class March {
  time = 0;
  steps = 0;
  rejected = 0;
  /** The extremes of the steps' lengths, in s. */
  readonly lengths = { least: Infinity, most: 0 };
  readonly #stops: number[];
  readonly #fixed: number | undefined;
  readonly #longest: number;
  #caution = 1;

  constructor(
    private readonly problem: Problem,
    private readonly scheme: Scheme,
    wanted: readonly number[],
  ) {
    const { time } = problem.settings;
    const { jumps, maxStep } = problem.rim.timeline;
    const isApart = (jump: number): boolean =>
      [0, ...wanted, time.end].every((other) => Math.abs(other - jump) > SAME_TIME * time.end);
    this.#fixed = equalStep(time);
    const stops = [...wanted, ...(this.#fixed ? [] : jumps.filter(isApart)), time.end];
    this.#stops = [...new Set(stops)].sort((a, b) => a - b);
    this.#longest = Math.min(time.maxStep ?? LONGEST * time.end, maxStep);
    requireFewSteps(time.end / this.#allowed(), "time.end");
  }

  /** Yields after each step. */
  *times(): Generator<number> {
    for (const stop of this.#stops) {
      while (this.time < stop) {
        const count = Math.ceil(((stop - this.time) / this.#allowed()) * (1 - 1e-9));
        const to = count > 1 ? this.time + (stop - this.time) / count : stop;
        if (this.#attempt(to)) yield to;
      }
    }
  }

  #allowed(): number {
    return this.#fixed ?? this.#caution * Math.min(this.#longest, this.scheme.stableStep());
  }

  #attempt(to: number): boolean {
    const step = to - this.time;
    const fault = this.scheme.advance(this.time, to);
    requireFewSteps(this.steps + this.rejected, "time.end");
    if (fault === undefined) {
      [this.time, this.#caution] = [to, Math.min(1, RECOVERY * this.#caution)];
      this.steps++;
      this.lengths.least = Math.min(this.lengths.least, step);
      this.lengths.most = Math.max(this.lengths.most, step);
      return true;
    }
    this.rejected++;
    this.#caution /= 2;
    if (!this.#fixed && this.#caution > LEAST_CAUTION) return false;
    const place = `${describeMeshCell(this.problem.mesh, fault)} at t = ${formatNumber(this.time)} s`;
    throw new SiltflowError(
      "not-converged",
      `A step of ${formatNumber(step, 3)} s is not stable in ${place}.`,
      {
        key: "time",
        hint: this.#fixed
          ? "Leave out step and steps, and stable ones are chosen."
          : "Check the sizes and units of the data there.",
      },
    );
  }
}
