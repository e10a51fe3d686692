// When the flow is solved again, and when the fields are kept.
import { SiltflowError } from "../../core/errors.js";
import { evenlySpaced } from "../../core/interpolate.js";
import { formatCount, formatNumber } from "../../core/text.js";
import { StepController, type TimeStep } from "../../solvers/step-controller.js";
import { checkedOutputTimes, equalStep, snapshotRule, usualSnapshots } from "../../volumes/output-times.js";
import type { MiscibleSettings } from "./options.js";

/** The curves of a run have at least this many points. */
const LEAST_CHOSEN_STEPS = 200;
/** Every step is kept, with all of its wells and sides. */
const MOST_STEPS = 1e6;
const MOST_GROWTH = 1.5;
/** Times closer than this share of the run are the same time. */
const SAME_TIME = 1e-9;
/** At a jump itself, a formula such as t > 100 still has its old value. */
const JUST_AFTER = 1e-14;

export class Pace {
  /** Whether the fields are kept at a time. Ask once after each step. */
  readonly keepsFields: (time: number) => boolean;
  readonly #isChosen: boolean;
  readonly #end: number;
  readonly #longest: number;
  readonly #controller: StepController;
  #taken = 0;
  #usual = Infinity;

  /** Steps end on the times of `jumps`. */
  constructor(
    { time: { end, steps, step, maxStep }, output: { times } }: MiscibleSettings,
    cells: number,
    private readonly jumps: readonly number[],
  ) {
    this.#end = end;
    const outputTimes = times && checkedOutputTimes(times, end);
    this.keepsFields = snapshotRule(end, outputTimes, cells);
    const fixed = equalStep({ end, steps, step, maxStep });
    this.#isChosen = !fixed;
    this.#longest = fixed ?? maxStep ?? end / LEAST_CHOSEN_STEPS;
    if (end / this.#longest > MOST_STEPS) throw tooMany(`This would take more`, "time");

    const stops = [0, end, ...(outputTimes ?? [])];
    for (const time of [...(times || fixed ? [] : evenlySpaced(0, end, usualSnapshots(cells) + 1)), ...jumps])
      if (!stops.some((stop) => this.#isSame(stop, time))) stops.push(time);
    this.#controller = new StepController({ end, stops, step: this.#longest, adaptive: this.#isChosen });
  }

  get done(): boolean {
    return this.#controller.done;
  }

  /** If the run starts or the data jump at that time, a moment when they have done so. */
  afterJump(time: number): number | undefined {
    const near = [0, ...this.jumps].filter((jump) => this.#isSame(time, jump));
    return near.length > 0 ? Math.max(...near) + JUST_AFTER * this.#end : undefined;
  }

  /** `allowed` is the longest step that the fluids' movement allows, in s. */
  next(allowed: number): TimeStep {
    let step = this.#controller.propose();
    if (this.#isChosen) {
      this.#usual = Math.min(allowed, MOST_GROWTH * this.#usual, this.#longest);
      // Two equal steps, rather than a sliver after a whole one.
      const length = Math.min(this.#usual, step.length < this.#longest ? step.length / 2 : Infinity);
      if (step.length > this.#usual * (1 + SAME_TIME))
        step = { from: step.from, to: step.from + length, length };
      if (++this.#taken > MOST_STEPS || this.#usual < this.#end / MOST_STEPS ** 2) {
        const pace = `At t = ${formatNumber(step.from, 3)} s the flow allows steps of ${formatNumber(this.#usual, 3)} s`;
        throw tooMany(
          `${pace}, so the run would take more`,
          "time.end",
          "Check the units of the rates and the rock.",
        );
      }
    }
    this.#controller.judge(step);
    return step;
  }

  #isSame(a: number, b: number): boolean {
    return Math.abs(a - b) <= SAME_TIME * this.#end;
  }
}

const tooMany = (start: string, key: string, hint?: string): SiltflowError =>
  new SiltflowError("too-large", `${start} than the limit of ${formatCount(MOST_STEPS, "step")}.`, {
    key,
    hint,
  });
