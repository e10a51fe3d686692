// The steps of a run: equal ones, or ones that hold an estimate of the error.
import type { F64s } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { limitSteps } from "../../core/limits.js";
import { formatCount, formatNumber } from "../../core/text.js";
import { StepController, type TimeStep } from "../../solvers/step-controller.js";
import { timelineOf } from "../../volumes/changes.js";
import { equalStep, MOST_STEPS, requireFewSteps } from "../../volumes/output-times.js";
import type { Settings } from "./options.js";
import type { Simulation } from "./simulation.js";

const LEAST_CHOSEN_STEPS = 50;
/** The first steps after a jump have no estimate. They are at most this share of the longest, and of the time to cross a cell. */
const [FIRST_OF_LONGEST, FIRST_OF_CROSSING] = [1 / 256, 0.1];
/** Errors that the controller answers by keeping a step's length, and by doubling it. BDF3 is unstable if that goes on. */
const [HOLDING, DOUBLING] = [0.5, 0.18];
/** An error of up to this multiple of the tolerance only shortens the next step. */
const LENIENCY = 2;
/** A field that has faded is judged by this share of its largest size, and a nearly even one by this share of its mean. */
const [FADED, EVEN] = [0.01, 1e-4];
/** A step that ends on a jump reads its data this share of the time earlier. */
const BEFORE_JUMP = 1e-12;

export class March {
  steps = 0;
  rejected = 0;
  readonly #equal: number | undefined;
  readonly #longest: number;
  readonly #jumps: number[];
  /** The least height of a cell, in m. */
  readonly #finest: number;
  readonly #largest = new Map<F64s, number>();

  /** `stops` are times that a step must end on. */
  constructor(
    private readonly run: Simulation,
    private readonly time: NonNullable<Settings["time"]>,
    private readonly stops: readonly number[],
  ) {
    const { end, steps, step, maxStep = end / LEAST_CHOSEN_STEPS } = time;
    const { flow, fluid, solute, sources, layout, settings } = run;
    const { space, geometry, count } = layout.cells;
    this.#equal = equalStep(time);
    requireFewSteps(end / (this.#equal ?? maxStep), `time.${steps ? "steps" : step ? "step" : "maxStep"}`);
    const data = [
      ...flow.data,
      ...(solute?.sides.feeds ?? []).map(({ pulse }) => pulse.coefficient),
      ...sources.all.flatMap(({ concentration }) => concentration?.coefficient ?? []),
      ...[...fluid.laws, ...sources.laws].map(({ coefficient }) => coefficient),
    ];
    // Formulas of the concentration cannot be searched for the times that they name, and are only scanned.
    const written = settings.sources.map((source, at) =>
      sources.all[at].release?.coefficient.readsState ? { ...source, release: 0 } : source,
    );
    const timeline = timelineOf(space, this.#equal ? [] : data, [settings.boundary, written], end);
    this.#jumps = [...new Set(timeline.jumps)].sort((a, b) => a - b);
    this.#longest = Math.min(maxStep, Math.max(timeline.maxStep, end / MOST_STEPS));
    this.#finest = 1 / Math.max(...geometry.gradient.parts.map((part) => space.kernels.maxAbs(count, part)));
  }

  /** Yields the time after each step. The formula starts afresh wherever the data jump. */
  *times(): Generator<number, void, void> {
    const { end } = this.time;
    let from = 0;
    for (const to of [...this.#jumps, end]) {
      if (from > 0) this.run.restartAt(from);
      const stops = this.stops.filter((stop) => stop > from && stop < to);
      const controller = new StepController(
        this.#equal
          ? { end: to, stops, step: this.#equal, adaptive: false }
          : {
              end: to,
              stops,
              step: this.#longest,
              adaptive: true,
              first: this.#firstStep(),
              leniency: LENIENCY,
            },
      );
      controller.time = from;
      yield* this.#equal ? this.#equalSteps(controller, this.#equal, to) : this.#chosenSteps(controller, to);
      from = to;
    }
  }

  #attempt(to: number, jump: number): void {
    this.run.attempt(to, to === jump ? to * (1 - BEFORE_JUMP) : to);
  }

  /** BDF3's first step is taken in pieces that double, from one so short that backward Euler keeps the third order. */
  *#equalSteps(controller: StepController, length: number, jump: number): Generator<number, void, void> {
    const { past } = this.run;
    while (!controller.done) {
      const step = controller.propose();
      // A step after much shorter ones, as when a jump comes just before a stop, is approached in the same way.
      const span = past.times[0] - past.times[past.times.length - 1];
      const piece = span > 0 ? 2 * span : step.length / Math.sqrt((4 * this.time.end) / length);
      for (
        let halvings = past.order > 1 ? Math.ceil(Math.log2(step.length / piece)) : 0;
        halvings > 0;
        halvings--
      ) {
        const to = step.from + step.length / 2 ** halvings;
        if (to === past.times[0]) continue;
        this.#attempt(to, jump);
        past.keep();
      }
      this.#attempt(step.to, jump);
      controller.judge(step);
      yield this.#accept(step);
    }
  }

  *#chosenSteps(controller: StepController, jump: number): Generator<number, void, void> {
    const { order } = this.run.past;
    let [taken, last, alike] = [0, 0, 0];
    while (!controller.done) {
      const step = controller.propose();
      this.#attempt(step.to, jump);
      // The state at a jump need not fit the new data, so the estimate waits until that is out of its reach.
      const error = taken > order ? (this.#error() / this.time.tolerance) ** (2 / (order + 1)) : 0;
      alike = step.length > 1.2 * last ? 1 : alike + 1;
      const mayGrow = taken > order && alike >= order;
      if (controller.judge(step, Math.max(error, mayGrow ? DOUBLING : HOLDING))) {
        [taken, last] = [taken + 1, step.length];
        yield this.#accept(step);
      } else this.rejected++;
    }
  }

  #accept({ to }: TimeStep): number {
    this.run.past.keep();
    limitSteps(++this.steps);
    if (this.steps <= MOST_STEPS) return to;
    throw new SiltflowError(
      "too-large",
      `After ${formatCount(MOST_STEPS, "step")} the run has reached only ${formatNumber(to)} s.`,
      {
        key: "time.end",
      },
    );
  }

  #firstStep(): number {
    const { flow, layout } = this.run;
    const fastest = Math.max(
      ...flow.atPoints.map((part) => layout.cells.space.kernels.maxAbs(part.length, part)),
    );
    return Math.max(
      1e-10 * this.time.end,
      Math.min(FIRST_OF_LONGEST * this.#longest, (FIRST_OF_CROSSING * this.#finest) / fastest),
    );
  }

  /** The larger of the relative errors in the concentration and in the stream's velocity. */
  #error(): number {
    const { flow, solute, flowChanges, layout } = this.run;
    const { weightedDot } = layout.cells.space.kernels;
    const squaresOf = (values: F64s, weights: F64s): number =>
      weightedDot(values.length, weights, values, values);
    let error = 0;
    if (solute) {
      const { values, weights, poreVolume } = solute;
      const [squares, [stream, bed]] = [squaresOf(values, weights), solute.amounts()];
      const spread = Math.sqrt(Math.max(EVEN ** 2 * squares, squares - (stream + bed) ** 2 / poreVolume));
      error = this.#relativeError(values, weights, spread);
    }
    if (!flowChanges) return error;
    // A speed that crosses no cell in the whole run does not matter, and may be rounding alone.
    const idle = (FADED * Math.sqrt(layout.streamVolume) * this.#finest) / this.time.end;
    const size = Math.max(idle, Math.sqrt(squaresOf(flow.values, flow.streamWeights)));
    return Math.max(error, this.#relativeError(flow.values, flow.streamWeights, size));
  }

  #relativeError(values: F64s, weights: F64s, size: number): number {
    const largest = Math.max(size, this.#largest.get(values) ?? 0);
    this.#largest.set(values, largest);
    return largest && this.run.past.errorOf(values, weights) / Math.max(size, FADED * largest);
  }
}
