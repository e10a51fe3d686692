// A viscosity that grows exponentially with the pressure, after Gatica, Ruiz-Baier and Tierra, "A mixed finite element
// method for Darcy's equations with pressure dependent porosity" (2014). In the potential ψ the law is linear:
// resistance u + grad ψ = (1 - γ ψ) force. Their p is -γ ψ.
import type { F64s } from "../../../../bindings/workspace.js";
import type { Components } from "../../../elements/fields.js";
import type { NonlinearSystem } from "../../../solvers/nonlinear.js";
import type { MeshMedium } from "./medium.js";
import type { MixedFlow } from "./momentum.js";

/** Where the potential has no pressure, the viscosity is held at this many times that at the reference. */
export const MOST_THICKENING = 1e12;

export class Barus {
  /** The pressure at which the potential is 0. */
  reference = 0;
  /** 1 - γ ψ in each cell, by which the medium's force has been multiplied. */
  readonly thinning: F64s;
  readonly #force: Components;
  readonly #moment: F64s;

  constructor(
    /** In 1/Pa. */
    readonly gamma: number,
    private readonly flow: MixedFlow,
    private readonly medium: MeshMedium,
  ) {
    const { geometry } = flow;
    [this.thinning, this.#moment, this.#force] = [
      geometry.scalar().fill(1),
      geometry.scalar(),
      geometry.vector(),
    ];
  }

  toPotential(values: F64s): void {
    this.flow.geometry.space.kernels.toPotential(values.length, this.gamma, this.reference, values);
  }

  /** Returns how many of the values have no pressure. */
  toPressure(values: F64s): number {
    return this.flow.geometry.space.kernels.fromPotential(
      values.length,
      this.gamma,
      this.reference,
      MOST_THICKENING,
      values,
    );
  }

  /** Keeps the medium's force as it was given. */
  start(): void {
    const { geometry } = this.flow;
    geometry.copy(this.medium.force, this.#force);
    geometry.space.kernels.copy(geometry.count, this.medium.forceMoment as F64s, this.#moment);
  }

  /** Solves with the force's dependence on ψ in the matrix, which is then unsymmetric. `settle` balances the mass. */
  solveAtOnce<Health>(potential: (out: F64s) => void, settle: () => Health): Health {
    const { flow, thinning } = this;
    const { geometry, law } = flow;
    const { divide, scale, scaleAndShift } = geometry.space.kernels;
    const n = geometry.count;
    const [drift, pull, divisor] = [geometry.vector(), geometry.vector(), geometry.scalar()];
    // A cell's ψ depends on its own thinning through the force's moment, which is solved for here.
    scaleAndShift(n, -this.gamma, this.#moment, 1, divisor);
    const thin = (): void => {
      this.#apply(thinning.fill(0));
      potential(thinning);
      scaleAndShift(n, -this.gamma, thinning, 1, thinning);
      divide(n, thinning, divisor, thinning);
      this.#apply(thinning);
    };
    geometry.invert(law.resistance, geometry.zeros, flow.mobility, thinning);
    scale(n, this.gamma, thinning.fill(1), thinning);
    divide(n, thinning, divisor, thinning);
    geometry.addScaled(1, thinning, this.#force, pull);
    geometry.addTimes(1, flow.mobility, pull, drift);
    flow.prepare(law.resistance, geometry.zeros, drift);
    thin();
    flow.yieldToResidual();
    const health = settle();
    thin();
    return health;
  }

  /** Picard's iteration, with one symmetric matrix. Its error is the root mean square of the change of γ ψ. */
  picard(potential: (out: F64s) => void, settle: () => void): NonlinearSystem {
    const { flow, thinning } = this;
    const { geometry, linear } = flow;
    const { combine, copy, scaleAndShift, sum, weightedDot } = geometry.space.kernels;
    const [n, next] = [geometry.count, geometry.scalar().fill(1)];
    flow.prepare(flow.law.resistance, geometry.zeros);
    return {
      findStep: () => {
        copy(n, next, thinning);
        this.#apply(thinning);
        flow.yieldToResidual();
        settle();
      },
      advance: () => {
        potential(next);
        scaleAndShift(n, -this.gamma, next, 1, next);
        return geometry.space.scratch((scope) => {
          const change = geometry.scalar(scope);
          combine(n, 1, next, -1, thinning, change);
          return Math.sqrt(weightedDot(n, linear.weight, change, change) / sum(n, linear.weight));
        });
      },
    };
  }

  #apply(thinning: F64s): void {
    const { geometry } = this.flow;
    geometry.clear(this.medium.force);
    geometry.addScaled(1, thinning, this.#force, this.medium.force);
    geometry.space.kernels.multiply(geometry.count, thinning, this.#moment, this.medium.forceMoment as F64s);
  }
}
