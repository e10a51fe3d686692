// Takes a basin through time, in equal steps or in ones that hold an error estimate.
import type { F64s } from "../../../bindings/workspace.js";
import { SiltflowError, unless } from "../../core/errors.js";
import { limitSteps } from "../../core/limits.js";
import { formatNumber } from "../../core/text.js";
import { units } from "../../core/units.js";
import { StepController, type TimeStep } from "../../solvers/step-controller.js";
import { equalStep, requireFewSteps } from "../../volumes/output-times.js";
import type { Basin, Scheme } from "./basin.js";
import { breaksOf } from "./sources.js";

/** As shares of the run: the first chosen step, and the longest. */
const [FIRST_STEP, LONGEST_STEP] = [1e-4, 0.02];
/** An error of up to this many times the tolerance only shortens the next step. */
const LENIENCY = 4;
/** The error that a step counts as having if its solve fails, which cuts it to a third. */
const FAILED = 6.5;
/** A run stops when a step has been cut this many times in a row. */
const MOST_CUTS = 16;
/** Errors are measured against the oil in place, or against this share of all that is charged while that is more. */
const LEAST_OIL = 0.01;

export class March {
  time = 0;
  steps = 0;
  rejectedSteps = 0;
  /** Those of the rejected steps whose solve failed. */
  failedSteps = 0;
  /** The state at the start of the step, and at the start of the one before. */
  readonly #states: { now: F64s; start: F64s; earlier: F64s }[];
  readonly #lastGains: F64s;
  readonly #difference: F64s;
  readonly #charge: number;
  #lastDuration = Infinity;

  constructor(
    private readonly basin: Basin,
    private readonly scheme: Scheme,
    private readonly stops: readonly number[],
  ) {
    const { space, arrays, network, sources, settings } = basin;
    this.#states = [arrays.potential, arrays.excess].map((now) => ({
      now,
      start: space.f64From(now.read()),
      earlier: space.f64From(now.read()),
    }));
    [this.#lastGains, this.#difference] = [space.f64(network.size), space.f64(network.size)];
    this.#charge = sources.reduce((sum, { rates }) => sum + rates.oil.volume(0, settings.time.end), 0);
  }

  /** Yields the time after each step. */
  *times(): Generator<number, void, void> {
    const { time } = this.basin.settings;
    const { end, maxStep = LONGEST_STEP * end, tolerance } = time;
    const equal = equalStep(time);
    requireFewSteps(end / (equal ?? maxStep), "time");
    // A source's break that is an output time but for rounding would leave a step of no length.
    const isApart = (own: number): boolean =>
      [0, end, ...this.stops].every((stop) => Math.abs(own - stop) > 1e-9 * end);
    const controller = new StepController({
      end,
      stops: [...this.stops, ...breaksOf(this.basin.sources, end).filter(isApart)],
      step: equal ?? maxStep,
      adaptive: equal === undefined,
      first: equal ?? Math.min(maxStep, FIRST_STEP * end),
      leniency: LENIENCY,
    });
    for (let cuts = 0; !controller.done;) {
      const step = controller.propose();
      if (equal) {
        yield* this.#cover(step.from, step.to, 0);
        controller.judge(step);
        continue;
      }
      const isSolved = this.#attempt(step.from, step.to, cuts);
      const isTaken = controller.judge(step, isSolved ? this.#error(step) / tolerance : FAILED);
      if (isTaken && !isSolved) throw this.#failure(step.to - step.from);
      cuts = isSolved ? 0 : cuts + 1;
      if (isTaken) yield this.#accept(step.from, step.to);
      else this.rejectedSteps++;
    }
  }

  /** One of the equal steps, halved for as long as its solve fails. */
  *#cover(from: number, to: number, cuts: number): Generator<number, void, void> {
    if (this.#attempt(from, to, cuts)) return yield this.#accept(from, to);
    this.rejectedSteps++;
    yield* this.#cover(from, (from + to) / 2, cuts + 1);
    yield* this.#cover((from + to) / 2, to, cuts + 1);
  }

  #attempt(from: number, to: number, cuts: number): boolean {
    const { basin, scheme } = this;
    const ahead = scheme.takesGuess && cuts === 0 ? Math.min(2, (to - from) / this.#lastDuration) : 0;
    for (const { now, start, earlier } of this.#states) {
      basin.space.kernels.combine(now.length, 1, start, -1, earlier, now);
      basin.space.kernels.combine(now.length, 1, start, ahead, now, now);
    }
    basin.feed(from, to);
    const isSolved = unless("not-converged", () => (scheme.solve(to - from), true)) ?? false;
    if (isSolved) basin.measure(to - from);
    else this.failedSteps++;
    if (!isSolved && cuts >= MOST_CUTS) throw this.#failure(to - from);
    return isSolved;
  }

  /** The oil that backward Euler misplaces, from how the step departs from the one before, as a share of the oil. */
  #error({ from, to }: TimeStep): number {
    const { space, gains, oilInPlace } = this.basin;
    const [duration, { length }] = [to - from, gains];
    space.kernels.combine(
      length,
      1,
      gains,
      -duration / this.#lastDuration,
      this.#lastGains,
      this.#difference,
    );
    const misplaced = space.kernels.sumAbs(length, this.#difference) / 2;
    return misplaced && misplaced / Math.max(oilInPlace, LEAST_OIL * this.#charge, Number.MIN_VALUE);
  }

  #accept(from: number, to: number): number {
    const { space, gains } = this.basin;
    this.basin.accept(to - from);
    space.kernels.copy(gains.length, gains, this.#lastGains);
    for (const { now, start, earlier } of this.#states) {
      space.kernels.copy(now.length, this.steps > 0 ? start : now, earlier);
      space.kernels.copy(now.length, now, start);
    }
    this.#lastDuration = to - from;
    limitSteps(++this.steps);
    return (this.time = to);
  }

  /** Also puts the basin back as it was, for the partial result. */
  #failure(duration: number): SiltflowError {
    for (const { now, start } of this.#states) now.write(start.read());
    const { scheme } = this.basin.settings.method;
    const [at, length] = [this.time, duration].map((time) => formatNumber(time / units.year, 4));
    return new SiltflowError(
      "not-converged",
      `The scheme ${scheme} did not converge at ${at} years, even with a step of ${length} years.`,
      {
        hint:
          scheme === "newton"
            ? "Look for a part that is full of oil which may not leave, or a source in very tight rock. Or raise method.maxIterations."
            : "Use the scheme newton.",
      },
    );
  }
}
