import type { F64s, KernelRecord } from "../../../bindings/workspace.js";
import { bicgstab } from "../../solvers/bicgstab.js";
import { type Krylov, norm } from "../../solvers/operator.js";
import type { SoluteRates } from "./rates.js";

/** Of the residual, relative to the first. What it leaves unbalanced is put right by the repair. */
const TOLERANCE = 1e-7;
/** While sorption is far from settled, a better linear solve would be wasted. */
const ROUGH = 1e-3;
/** A solute that decays for long enough leaves a residual too small to scale. */
const UNDERFLOW = 1e-280;
const MOST_PASSES = 25;
const MOST_ITERATIONS = 400;

/** A state of the cells, with the linear part of its rates. */
export interface SoluteState {
  mass: F64s;
  concentration: F64s;
  gain: F64s;
}

/** Solves mass = base + length × the linear part of the rates, by Newton's method if sorption is nonlinear. */
export class ImplicitStage {
  iterations = 0;
  /** The mass that the last solve left out of the cells. */
  owed = 0;
  readonly #box: KernelRecord<"PassageBox">;
  /** The matrix's diagonal, without the faces. */
  readonly #storage: F64s;
  readonly #residual: F64s;
  readonly #change: F64s;
  readonly #krylov: Krylov;
  #length = NaN;

  constructor(private readonly rates: SoluteRates) {
    const { padding, passages, holding } = rates;
    const { space, size, strides } = padding;
    const { addProducts, keepWhere, scale, solvePassages } = space.kernels;
    const [closed, inversePivot] = padding.arrays(2);
    [this.#storage, this.#residual, this.#change] = padding.arrays(3);
    const [x, y, z] = [0, 1, 2].map(
      (axis) => passages[axis] ?? { stride: 0, backward: closed, carried: closed },
    );
    this.#box = space.record("PassageBox", {
      size,
      margin: Math.max(...strides),
      strideY: y.stride,
      strideZ: z.stride,
      backwardX: x.backward,
      backwardY: y.backward,
      backwardZ: z.backward,
      carriedX: x.carried,
      carriedY: y.carried,
      carriedZ: z.carried,
      inversePivot,
    });
    // The vectors are as long as the padded arrays, whose room past the end the kernels use.
    this.#krylov = bicgstab({
      space,
      size: closed.length,
      product: (change, out) => {
        rates.addLinearFluxes(change, out.fill(0));
        addProducts(size, -1, this.#storage, change, out);
        keepWhere(size, holding.capacity, out);
        scale(size, -1, out, out);
      },
      precondition: (residual, out) => solvePassages(this.#box, residual, out),
    });
  }

  /** Call it when the linear part of the fluxes has changed. */
  forget(): void {
    this.#length = NaN;
  }

  /** Improves the state's mass, which is the first guess, and sets the rest of it. Returns whether it converged. */
  solve(base: F64s, length: number, state: SoluteState): boolean {
    const { holding, padding } = this.rates;
    const { size, space } = padding;
    const { addProducts, scale, sum } = space.kernels;
    const [residual, change] = [this.#residual, this.#change];
    for (let pass = 0, goal = UNDERFLOW; pass < MOST_PASSES; pass++) {
      const missing = this.#evaluate(base, length, state);
      if (!Number.isFinite(missing)) return false;
      this.owed = length * sum(size, residual);
      if (pass === 0) goal = Math.max(TOLERANCE * missing, this.#rounding(length, state), goal);
      if (missing <= goal) return true;

      const slope = holding.slopeAt(state.concentration);
      if (length !== this.#length || !holding.isLinear) this.#factor(slope, length);
      const reduction = Math.max(holding.isLinear ? 0 : ROUGH, (0.5 * goal) / missing);
      const last = this.iterations + MOST_ITERATIONS;
      // At unit size no inner product can underflow, whatever the units.
      scale(size, 1 / missing, residual, residual);
      this.#krylov(residual, change.fill(0), (left) => ++this.iterations >= last || !(left > reduction));
      if (this.iterations >= last) return false;
      addProducts(size, missing, slope, change, state.mass);
    }
    return false;
  }

  /** Completes the state from its mass, and returns the norm of the rate that is unaccounted for. */
  #evaluate(base: F64s, length: number, { mass, concentration, gain }: SoluteState): number {
    const { rates } = this;
    const { size, space } = rates.padding;
    const { combine, keepWhere } = space.kernels;
    rates.holding.concentrationAt(mass, concentration);
    rates.fillGhosts(concentration);
    rates.computeLinear(concentration, mass, gain);
    combine(size, 1, base, -1, mass, this.#residual);
    combine(size, 1 / length, this.#residual, 1, gain, this.#residual);
    keepWhere(size, rates.holding.capacity, this.#residual);
    return norm(space, this.#residual);
  }

  /** The residual that the rounding of its terms alone would leave. */
  #rounding(length: number, { mass, concentration }: SoluteState): number {
    const { padding, exchange, decay, supply } = this.rates;
    const { size, space } = padding;
    space.kernels.multiply(size, exchange, concentration, this.#change);
    if (decay) space.kernels.addProducts(size, 1, decay, mass, this.#change);
    return (
      16 * Number.EPSILON * (norm(space, this.#change) + norm(space, supply) + norm(space, mass) / length)
    );
  }

  #factor(slope: F64s, length: number): void {
    const { decay, extraction, padding } = this.rates;
    const { addProducts, combine, factorPassages } = padding.space.kernels;
    combine(padding.size, 1 / length, slope, 1, extraction, this.#storage);
    if (decay) addProducts(padding.size, 1, decay, slope, this.#storage);
    factorPassages(this.#box, this.#storage);
    this.#length = length;
  }
}
