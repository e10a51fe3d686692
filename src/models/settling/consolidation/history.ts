// The last few states of a run, and the polynomials through them that variable-step BDF is made of.
import type { F64s, Workspace } from "../../../../bindings/workspace.js";

export const HIGHEST_ORDER = 3;

/** Lagrange's weights for the value at `time`. */
function weightsAt(times: readonly number[], time: number): number[] {
  return times.map((own) =>
    times.reduce((weight, other) => (other === own ? weight : (weight * (time - other)) / (own - other)), 1),
  );
}

export class History {
  /** The newest first. */
  readonly #times: number[] = [];
  readonly #states: F64s[];

  constructor(
    private readonly space: Workspace,
    private readonly size: number,
  ) {
    this.#states = Array.from({ length: HIGHEST_ORDER + 1 }, () => space.f64(size));
  }

  /** That of the next step. One more state than that is kept, to estimate its error. */
  get order(): number {
    return Math.max(1, this.#times.length - 1);
  }

  add(time: number, state: F64s): void {
    this.#states.unshift(...this.#states.splice(HIGHEST_ORDER));
    this.space.kernels.copy(this.size, state, this.#states[0]);
    this.#times.unshift(time);
    this.#times.splice(HIGHEST_ORDER + 1);
  }

  /** The polynomial through all the states: a prediction after them, and dense output among them. */
  valueAt(time: number, out: F64s): void {
    this.#combine(weightsAt(this.#times, time), out);
  }

  /** The rate at a new time is the number that this returns times the new state, plus what it leaves in `past`. */
  rateAt(time: number, past: F64s): number {
    const times = this.#times.slice(0, this.order);
    this.#combine(
      weightsAt(times, time).map((weight, at) => weight / (times[at] - time)),
      past,
    );
    return times.reduce((lead, own) => lead + 1 / (time - own), 0);
  }

  /** A step's local error, over the gap between its result and its prediction. The first step has no estimate. */
  errorShare(time: number): number {
    const times = this.#times;
    return times.length === 1 ? 0 : (time - times[0]) / (time - times[this.order]);
  }

  #combine(weights: readonly number[], out: F64s): void {
    const { kernels } = this.space;
    kernels.scale(this.size, weights[0], this.#states[0], out);
    for (let at = 1; at < weights.length; at++)
      kernels.combine(this.size, 1, out, weights[at], this.#states[at], out);
  }
}
