import type { F64s } from "../../../../bindings/workspace.js";
import type { Saturation } from "./saturation.js";

/** The drift that is allowed at first, at least and at most, as multiples of the tolerance. */
const [FIRST_DRIFT, LEAST_DRIFT, MOST_DRIFT] = [0.02, 0.002, 0.4];
const [MOST_SHRINKING, MOST_GROWTH] = [0.25, 2];
/** In units of the time between the last two solves: how often the flow is moved along their line, and how far. */
const [LEG, FURTHEST] = [0.25, 2];
/** A flow that has changed by more than this share of itself, as the eddies of fluids near rest do, has no trend. */
const ABRUPT = 0.25;

/**
 * Says when to solve for the flow again: once the saturation has drifted by an amount that is learnt, from solve to
 * solve, so that the flow changes by the tolerance. Meanwhile it continues the flow along the line through the last
 * two, which keeps it conservative and makes the coupling of second order.
 */
export class Pace {
  /** A cell's weight in the drift: half by its pores, and half by its flow, which is what counts near a well. */
  readonly #weight: F64s;
  readonly #work: F64s;
  /** As at the last solve. */
  readonly #mean: F64s;
  readonly #flow: F64s;
  /** From the solve before the last to the last. */
  readonly #change: F64s;
  #last: { time: number; total: number } | undefined;
  #span = Infinity;
  #nextLeg = Infinity;
  #allowed: number;

  constructor(
    private readonly saturation: Saturation,
    private readonly poreVolume: F64s,
    private readonly tolerance: number,
  ) {
    const { space, count, flow } = saturation.cells;
    [this.#weight, this.#work, this.#mean] = [space.f64(count), space.f64(count), space.f64(count)];
    [this.#flow, this.#change] = [space.f64(flow.length), space.f64(flow.length)];
    this.#allowed = FIRST_DRIFT * tolerance;
  }

  get isDue(): boolean {
    return this.#drift() >= this.#allowed;
  }

  /** Call it when the saturation has taken a new flow. */
  restart(time: number): void {
    const { space, count, record, flow, mean } = this.saturation.cells;
    const { combine, copy, floodThroughput, sum, sumAbs } = space.kernels;
    const total = sumAbs(flow.length, flow);
    if (this.#last) {
      combine(flow.length, 1, flow, -1, this.#flow, this.#change);
      const change = sumAbs(flow.length, this.#change) / Math.max(total, this.#last.total);
      this.#learn(change > 0 ? (this.#drift() * this.tolerance) / change : Infinity);
      this.#span = time - this.#last.time;
      // A boundary may jump, and must have the values that it is given.
      this.#nextLeg = this.saturation.openings.vary || change > ABRUPT ? Infinity : time;
    }
    this.#last = { time, total };
    copy(flow.length, flow, this.#flow);
    copy(count, mean, this.#mean);
    floodThroughput(record, this.#work);
    const ofFlow = total > 0 ? 0.5 / sum(count, this.#work) : 0;
    combine(count, 0.5 / sum(count, this.poreVolume), this.poreVolume, ofFlow, this.#work, this.#weight);
  }

  /** Gives the saturation the flow that is expected halfway along the next leg, if the last is over. */
  extrapolate(time: number, lastStep: number): void {
    if (!this.#last || time < this.#nextLeg) return;
    const { space, flow } = this.saturation.cells;
    const leg = Math.max(LEG * this.#span, lastStep);
    const reach = Math.min(FURTHEST, (time + leg / 2 - this.#last.time) / this.#span);
    space.kernels.combine(flow.length, 1, this.#flow, reach, this.#change, flow);
    this.saturation.refresh();
    this.#nextLeg = reach < FURTHEST ? time + leg - lastStep / 2 : Infinity;
  }

  #learn(ideal: number): void {
    const gradual = Math.min(MOST_GROWTH * this.#allowed, Math.max(MOST_SHRINKING * this.#allowed, ideal));
    this.#allowed = Math.min(MOST_DRIFT * this.tolerance, Math.max(LEAST_DRIFT * this.tolerance, gradual));
  }

  /** The weighted mean of how far each cell's saturation is from that of the last solve. */
  #drift(): number {
    const { space, count, mean } = this.saturation.cells;
    space.kernels.combine(count, 1, mean, -1, this.#mean, this.#work);
    space.kernels.multiply(count, this.#weight, this.#work, this.#work);
    return space.kernels.sumAbs(count, this.#work);
  }
}
