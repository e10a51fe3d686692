// The last few states of a run, and the backward differentiation formulas on them, for steps of any lengths.
import type { F64s, Workspace } from "../../../bindings/workspace.js";

/** Weights that differ by less are taken as the same, so that equal steps share a matrix whatever their times round to. */
const SAME = 1e-9;
/** A state after a step this much shorter than the last takes its neighbour's place, as the two would tell little apart. */
const SLIVER = 0.05;

/** The weights of values at `times` in their polynomial at `time`. */
function lagrange(times: readonly number[], time: number): number[] {
  return times.map((own, index) =>
    times.reduce(
      (weight, other, at) => (at === index ? weight : (weight * (time - other)) / (own - other)),
      1,
    ),
  );
}

export class Past {
  /** The newest first. */
  times = [0];
  /** The derivative at the end of the step is `rate` times the new state, less `history`. */
  rate = 0;
  #weights: number[] = [];
  #to = 0;
  readonly #states = new Map<F64s, F64s[]>();

  constructor(
    readonly space: Workspace,
    readonly order: number,
  ) {}

  /** Remembers an array from its present values on. One state more than the order is kept, to estimate errors. */
  track(current: F64s): void {
    this.#states.set(
      current,
      Array.from({ length: this.order + 1 }, () => this.space.f64From(current.read())),
    );
  }

  /** Sets the formula for a step to that time, of as high an order as the states allow. */
  aim(to: number): void {
    const times = this.times.slice(0, this.order);
    const weights = lagrange(times, to).map((weight, index) => weight / (to - times[index]));
    const isSame =
      weights.length === this.#weights.length &&
      weights.every((own, at) => Math.abs(own / this.#weights[at] - 1) < SAME);
    if (!isSame) this.#weights = weights;
    this.rate = this.#weights.reduce((sum, weight) => sum + weight);
    this.#to = to;
  }

  history(current: F64s, out: F64s): F64s {
    return this.#mix(current, this.#weights, out);
  }

  /** out = the array's values at the end of the step, as the earlier ones foretell them to the formula's order. */
  forecast(current: F64s, out: F64s): F64s {
    return this.#mix(current, lagrange(this.times.slice(0, this.order), this.#to), out);
  }

  /** The step's error in the norm with these weights, from how far it lies off the polynomial through all the states. */
  errorOf(current: F64s, weights: F64s): number {
    return this.space.scratch((scope) => {
      const gap = this.#mix(current, lagrange(this.times, this.#to), scope.f64(current.length));
      scope.kernels.combine(gap.length, 1, current, -1, gap, gap);
      const span = this.#to - this.times[this.times.length - 1];
      return Math.sqrt(scope.kernels.weightedDot(gap.length, weights, gap, gap)) / (this.rate * span);
    });
  }

  /** Takes the arrays as they are for the state at the end of the step. */
  keep(): void {
    const [last, before] = this.times;
    const replaces = before !== undefined && this.#to - last < SLIVER * (last - before);
    this.times = [this.#to, ...this.times.slice(Number(replaces))].slice(0, this.order + 1);
    for (const states of replaces ? [] : this.#states.values()) states.unshift(states.pop() as F64s);
    this.#save();
  }

  /** Forgets all but the arrays as they are, as is due when the data jump. */
  restart(): void {
    this.times = this.times.slice(0, 1);
    this.#save();
  }

  /** Puts the arrays back as they were after the last step. */
  undo(): void {
    for (const [current, [last]] of this.#states) this.space.kernels.copy(last.length, last, current);
  }

  #save(): void {
    for (const [current, [last]] of this.#states) this.space.kernels.copy(last.length, current, last);
  }

  #mix(current: F64s, weights: number[], out: F64s): F64s {
    const states = this.#states.get(current) as F64s[];
    out.fill(0);
    weights.forEach((weight, index) =>
      this.space.kernels.combine(out.length, 1, out, weight, states[index], out),
    );
    return out;
  }
}
