// When the flow is solved again, and when the fields are kept.
import { SiltflowError } from "../../core/errors.js";
import { evenlySpaced } from "../../core/interpolate.js";
import { formatCount, formatNumber } from "../../core/text.js";
import type { Coefficient } from "../../mesh/coefficient.js";
import { StepController, type TimeStep } from "../../solvers/step-controller.js";
import type { MiscibleSettings } from "./options.js";

/** The curves of a run have at least this many points. */
const LEAST_CHOSEN_STEPS = 200;
/** Every step is kept in the series. */
const MOST_STEPS = 1e6;
const USUAL_SNAPSHOTS = 10;
/** Fewer snapshots are chosen for a large grid, and a user's list has a limit. */
const [USUAL_SNAPSHOT_VALUES, MOST_SNAPSHOT_VALUES] = [1.5e7, 4e8];
const MOST_GROWTH = 1.5;
/** Times closer than this share of the run are the same time. */
const SAME_TIME = 1e-9;
/** A pulse that is shorter than the run over this may be missed. */
const SAMPLES = 2000;

/** The first moment after each jump of a value: bisection follows a change for as long as most of it is in one half. */
function jumpsOf(valueAt: (time: number) => number, end: number): number[] {
  const values = Array.from({ length: SAMPLES + 1 }, (_, i) => valueAt((end * i) / SAMPLES));
  return values.slice(1).flatMap((after, i) => {
    let [low, high] = [i, i + 1].map((at) => ({ time: (end * at) / SAMPLES, value: values[at] }));
    const least = 0.75 * Math.abs(after - low.value) + 1e-12 * Math.abs(after);
    while (Math.abs(high.value - low.value) > least) {
      if (high.time - low.time < 1e-15 * end) return [high.time];
      const time = (low.time + high.time) / 2;
      const middle = { time, value: valueAt(time) };
      if (Math.abs(middle.value - low.value) > Math.abs(high.value - middle.value)) high = middle;
      else low = middle;
    }
    return [];
  });
}

export class Pace {
  readonly isChosen: boolean;
  readonly #longest: number;
  readonly #controller: StepController;
  readonly #jumps: number[];
  readonly #end: number;
  readonly #outputTimes: number[] | undefined;
  /** Without those, the fields are kept after each of this many equal shares of the run. */
  readonly #shares: number;
  #keptShare = -1;
  #taken = 0;
  #usual = Infinity;

  /** A snapshot holds that many `values`. Steps end on the jumps of `schedules`. */
  constructor(
    { time: { end, steps, step, maxStep }, output: { times } }: MiscibleSettings,
    values: number,
    schedules: readonly Coefficient[],
  ) {
    this.#end = end;
    if ([steps, step, maxStep].filter(Boolean).length > 1)
      throw new SiltflowError("bad-value", "Give only one of steps, step and maxStep.", { key: "time" });
    this.#outputTimes = times?.map((time, index) => {
      if (time >= 0 && time <= end * (1 + SAME_TIME)) return this.#isSame(time, end) ? end : time;
      const reason = `${formatNumber(time)} s is outside the run, which ends at ${formatNumber(end)} s.`;
      throw new SiltflowError("bad-value", reason, { key: `output.times.${index}` });
    });
    if (times && times.length * values > MOST_SNAPSHOT_VALUES) {
      const reason = `The fields at ${formatCount(times.length, "time")} do not fit in memory.`;
      throw new SiltflowError("too-large", reason, { key: "output.times" });
    }
    this.#shares = Math.max(1, Math.min(USUAL_SNAPSHOTS, Math.floor(USUAL_SNAPSHOT_VALUES / values)));
    const fixed = steps ? end / steps : step;
    this.isChosen = !fixed;
    this.#longest = fixed ?? maxStep ?? end / LEAST_CHOSEN_STEPS;
    const count = Math.ceil(end / this.#longest);
    if (count > MOST_STEPS) {
      const reason = `This would take ${formatCount(count, "step")}, and the limit is ${formatCount(MOST_STEPS, "step")}.`;
      throw new SiltflowError("too-large", reason, { key: "time" });
    }

    this.#jumps = schedules
      .filter(({ varies }) => varies)
      .flatMap((schedule) =>
        jumpsOf(
          (time) =>
            schedule
              .at(time)
              .view()
              .reduce((sum, own) => sum + own),
          end,
        ),
      );
    const stops = [0, end, ...(this.#outputTimes ?? [])];
    const shares = times || fixed ? [] : evenlySpaced(0, end, this.#shares + 1);
    for (const time of [...shares, ...this.#jumps])
      if (!stops.some((stop) => this.#isSame(stop, time))) stops.push(time);
    this.#controller = new StepController({ end, stops, step: this.#longest, adaptive: this.isChosen });
  }

  get done(): boolean {
    return this.#controller.done;
  }

  /** Whether the fields are kept at this time. Ask once after each step. */
  keepsFields(time: number): boolean {
    if (this.#outputTimes) return this.done || this.#outputTimes.includes(time);
    const share = Math.floor((this.#shares * time) / this.#end + SAME_TIME);
    const isNew = share > this.#keptShare;
    this.#keptShare = share;
    return isNew;
  }

  /** If the data jump at that time, a moment when they have done so. */
  afterJump(time: number): number | undefined {
    const near = this.#jumps.filter((jump) => this.#isSame(time, jump));
    return near.length > 0 ? Math.max(...near) : undefined;
  }

  /** `allowed` is the longest step that the fluids' movement allows, in s. */
  next(allowed: number): TimeStep {
    let step = this.#controller.propose();
    if (this.isChosen) {
      this.#usual = Math.min(allowed, MOST_GROWTH * this.#usual, this.#longest);
      // Two equal steps, rather than a sliver after a whole one.
      const length = Math.min(this.#usual, step.length < this.#longest ? step.length / 2 : Infinity);
      if (step.length > this.#usual * (1 + SAME_TIME))
        step = { from: step.from, to: step.from + length, length };
    }
    if (++this.#taken > 2 * MOST_STEPS) {
      const reason = `The fluids move so fast that ${formatCount(2 * MOST_STEPS, "step")} reached only t = ${formatNumber(step.from)} s.`;
      throw new SiltflowError("too-large", reason, {
        key: "time.end",
        hint: "Check the units, or use larger cells.",
      });
    }
    this.#controller.judge(step);
    return step;
  }

  #isSame(a: number, b: number): boolean {
    return Math.abs(a - b) <= SAME_TIME * this.#end;
  }
}
