// The splitting of Girault and Wheeler, as in Huang, Chen and Rui, "Multigrid methods for a mixed finite element method
// of the Darcy-Forchheimer model" (2017). One half step is nonlinear but local. The other is linear, with a matrix
// that never changes.
import type { F64s } from "../../../../bindings/workspace.js";
import type { Components } from "../../../elements/fields.js";
import type { NonlinearSystem } from "../../../solvers/nonlinear.js";
import type { MixedFlow } from "./momentum.js";

/** The share of the imbalance that a half step may leave, where its solver is iterative. */
const ROUGH = 1e-3;

export class PeacemanRachford implements NonlinearSystem {
  readonly #work: Components;

  /** `relaxation` is each cell's resistance to a half step's change of velocity: the paper's 1 / α. */
  constructor(
    readonly flow: MixedFlow,
    private readonly relaxation: F64s,
  ) {
    const { geometry, law } = flow;
    this.#work = geometry.vector();
    flow.prepare(law.resistance, relaxation);
  }

  /** Solves for the inertia, with the viscous drag and the pressure as they are. */
  nonlinearHalfStep(): void {
    const { geometry, linear, law, state } = this.flow;
    const push = geometry.combine(1, law.force, -1, linear.gradient(state.pressure, this.#work), this.#work);
    geometry.addTimes(-1, law.resistance, state.velocity, push);
    geometry.addScaled(1, this.relaxation, state.velocity, push);
    geometry.copy(push, state.velocity);
    geometry.space.kernels.solveInertia(
      geometry.count,
      geometry.dimension,
      this.relaxation,
      law.inertia as F64s,
      state.velocity.list,
    );
  }

  /** Solves for the viscous drag and the balance of mass, with the inertia as it is. */
  linearHalfStep(): void {
    const { geometry, mobility, state, balance } = this.flow;
    geometry.addTimes(1, mobility, this.imbalance(), state.velocity);
    balance.reduce(state, ROUGH);
  }

  /** Removes what the velocity has out of balance, and leaves the pressure. */
  project(): void {
    const { geometry, linear, state, balance } = this.flow;
    geometry.space.scratch((scope) =>
      balance.reduce({ velocity: state.velocity, pressure: scope.f64(linear.size) }, ROUGH),
    );
  }

  /** Of the forces. Valid until the next call on this object. */
  imbalance(): Components {
    return this.flow.residual(this.flow.state, this.#work);
  }

  findStep(): void {
    this.nonlinearHalfStep();
    this.linearHalfStep();
  }

  /** The residual over the force, or over the pressure's gradient if that is larger, in the 2-norm of the cells' values. */
  advance(): number {
    const { geometry, linear, law, state } = this.flow;
    const { dot, keepWhere } = geometry.space.kernels;
    const sizeOf = ({ parts }: Components): number =>
      parts.reduce(
        (total, part) => (
          keepWhere(geometry.count, linear.weight, part),
          total + dot(geometry.count, part, part)
        ),
        0,
      );
    const rest = sizeOf(this.imbalance());
    return rest === 0
      ? 0
      : Math.sqrt(rest / Math.max(sizeOf(law.force), sizeOf(linear.gradient(state.pressure, this.#work))));
  }
}
