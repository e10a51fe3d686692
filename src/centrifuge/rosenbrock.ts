// Shampine and Reichelt's Rosenbrock pair of orders 2 and 3 ("The MATLAB ODE suite", 1997). It is L-stable, so
// fast reactions and thin wall layers do not limit the step, and it needs no iteration, so it keeps the mass.
import type { F64s } from "../../bindings/workspace.js";
import type { CoupledSystem } from "./coupled-system.js";

const GAMMA = 1 / (2 + Math.SQRT2);
const E32 = 6 + Math.SQRT2;

export class Rosenbrock {
  /** The solution that the last attempt reached. */
  readonly reached: F64s;
  readonly #first: F64s;
  readonly #second: F64s;
  readonly #third: F64s;
  readonly #startRate: F64s;
  readonly #middleRate: F64s;
  /** γ Δt ∂F/∂t */
  readonly #trend: F64s;
  readonly #product: F64s;

  constructor(private readonly system: CoupledSystem) {
    [
      this.reached,
      this.#first,
      this.#second,
      this.#third,
      this.#startRate,
      this.#middleRate,
      this.#trend,
      this.#product,
    ] = Array.from({ length: 8 }, () => system.vector());
  }

  /** out += factor x */
  #add(out: F64s, factor: number, x: F64s): void {
    this.system.space.kernels.combine(this.system.size, 1, out, factor, x, out);
  }

  /** Tries a step from `time`, while the rotor's speed goes linearly from `before` to `after`. */
  attempt(time: number, step: number, before: number, after: number): void {
    const { system, reached } = this;
    const { kernels } = system.space;
    const { size, profile } = system;
    const c = profile.values;
    if (after !== before) system.rates(c, before + GAMMA * (after - before), this.#trend);
    system.rates(c, before, this.#startRate, true);
    system.laws.requireSound(profile, time);
    kernels.combine(
      size,
      1,
      after === before ? this.#startRate : this.#trend,
      -1,
      this.#startRate,
      this.#trend,
    );
    system.factor(before, GAMMA * step);

    kernels.combine(size, 1, this.#startRate, 1, this.#trend, this.#first);
    system.solve(this.#first);
    kernels.combine(size, 1, c, step / 2, this.#first, reached);
    system.rates(reached, (before + after) / 2, this.#middleRate);
    system.massTimes(this.#first, this.#product);
    kernels.combine(size, 1, this.#middleRate, -1, this.#product, this.#second);
    system.solve(this.#second);
    this.#add(this.#second, 1, this.#first);
    kernels.combine(size, 1, c, step, this.#second, reached);
  }

  /** The last attempt's largest error, relative to `scale` + |c|. Infinite if it is not a number. */
  error(step: number, after: number, scale: number): number {
    const { system } = this;
    const error = this.#third;
    system.rates(this.reached, after, error);
    this.#add(error, -2, this.#product);
    this.#add(error, 2, this.#startRate);
    system.massTimes(this.#second, this.#product);
    this.#add(error, -E32, this.#product);
    this.#add(error, E32, this.#middleRate);
    this.#add(error, 1, this.#trend);
    system.solve(error);
    this.#add(error, 1, this.#first);
    this.#add(error, -2, this.#second);
    // One more solve leaves out the stiff parts, which the next step would damp.
    system.massTimes(error, this.#product);
    system.solve(this.#product);
    const largest =
      (step / 6) * system.space.kernels.relativeError(system.size, this.#product, this.reached, scale);
    return Number.isNaN(largest) ? Infinity : largest;
  }

  accept(): void {
    this.system.space.kernels.copy(this.system.size, this.reached, this.system.profile.values);
  }
}
