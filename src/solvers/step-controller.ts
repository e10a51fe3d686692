import { limitSteps } from "../core/limits.js";

/** A step from `from` to `to`. Equal steps have exactly the same `length`, so a matrix made for one serves the next. */
export interface TimeStep {
  from: number;
  to: number;
  length: number;
}

export interface StepPlan {
  end: number;
  /** Times that a step must end on. */
  stops: readonly number[];
  /** The step, or with `adaptive` the longest step. */
  step: number;
  adaptive: boolean;
  /** With `adaptive`, the step to try first. It is the longest unless given. */
  first?: number;
  /**
   * With `adaptive`, for runs whose steps cost the same whatever their length: the way to a stop is cut into equal steps,
   * and an error of up to this multiple of the tolerance only shortens the next step.
   */
  leniency?: number;
}

/** Times closer than this share of a step are the same time. */
const SAME_TIME = 1e-9;
/** A step this small a share of the run is accepted whatever its error: a jump in the data has none smaller. */
const SHORTEST_STEP = 1e-12;
const SAFETY = 0.85;
/** A new length costs a new preconditioner, so a step grows only by a worthwhile factor. */
const LEAST_GROWTH = 1.25;
const MOST_GROWTH = 4;
const MOST_SHRINKING = 0.1;

/** Chooses time steps: equal ones, or ones that hold an error estimate of second order in the step. */
export class StepController {
  time = 0;
  #taken = 0;
  #length: number;
  readonly #stops: number[];

  constructor(private readonly plan: StepPlan) {
    this.#length = plan.first ?? plan.step;
    this.#stops = [...new Set([...plan.stops, plan.end])].filter((stop) => stop > 0).sort((a, b) => a - b);
  }

  get done(): boolean {
    return this.#stops.length === 0;
  }

  /** `stop` may be one more time to end on, before the plan's next. */
  propose(stop = this.#stops[0]): TimeStep {
    const from = this.time;
    const usual = this.#length;
    // Equal steps are counted from 0, so that neither rounding nor a stop between two of them shifts the rest.
    let to = this.plan.adaptive ? from + usual : usual * (Math.floor(from / usual + SAME_TIME) + 1);
    if (this.plan.adaptive && this.plan.leniency)
      to = from + (stop - from) / Math.max(1, Math.ceil((stop - from) / usual - SAME_TIME));
    if (to > stop - SAME_TIME * usual) to = stop;
    return { from, to, length: Math.abs(to - from - usual) <= SAME_TIME * usual ? usual : to - from };
  }

  /** Takes the step if its error, as a multiple of the tolerance, allows, and sizes the next attempt. */
  judge(step: TimeStep, error = 0): boolean {
    const shortest = SHORTEST_STEP * this.plan.end;
    const accepted = !this.plan.adaptive || error <= (this.plan.leniency ?? 1) || this.#length <= shortest;
    if (this.plan.adaptive) {
      const ideal = step.length * Math.max(MOST_SHRINKING, SAFETY / Math.sqrt(error));
      if (!accepted || (this.plan.leniency && error > 1)) this.#length = Math.max(shortest, ideal);
      else if (ideal >= LEAST_GROWTH * this.#length)
        this.#length = Math.min(ideal, MOST_GROWTH * this.#length, this.plan.step);
    }
    if (accepted) {
      limitSteps(++this.#taken);
      this.time = step.to;
    }
    if (this.time === this.#stops[0]) this.#stops.shift();
    return accepted;
  }
}
