// The two drags that keep the default scheme's flow as calm as the true one, where viscosity is too weak to.
import type { F64s, KernelRecord } from "../../../../bindings/workspace.js";
import type { Components } from "../../../elements/fields.js";
import type { Medium } from "../../../elements/viscous/medium.js";
import type { Coupling } from "./coupling.js";

/** The damping over the estimate of how the weight answers a change of flow. At about 1 the coupling turns unstable. */
const DAMPING = 3;

export class Restraint {
  /** By cell, in Pa s/m². */
  readonly #friction: F64s;
  readonly #total: F64s;
  /** The greatest settling velocity, in m/s. */
  readonly #settling: number;
  readonly #drag: Components;
  readonly #drift: Components[];

  constructor(
    private readonly coupling: Coupling,
    private readonly solids: KernelRecord<"UpwindSolids">,
  ) {
    const { geometry } = coupling.volumes;
    [this.#friction, this.#total] = [geometry.scalar(), geometry.scalar()];
    this.#settling = coupling.mixture.speed.values.reduce((most, own) => Math.max(most, own));
    this.#drag = geometry.tensor((row, column) => (row === column ? this.#total : geometry.zeros));
    this.#drift = coupling.lastVelocity.map(() => geometry.vector());
  }

  /**
   * Upwinding mixes layers, which lifts solids for nothing. In water that power can exceed all that viscosity takes,
   * and keep a vessel stirred for ever. So any excess is taken from the flow, as friction where the mixing is. A flow
   * that the mesh resolves has none. Call it after a step.
   */
  weighMixing(viscosity: F64s): void {
    const { volumes, laws, mean, flow, velocity } = this.coupling;
    const { space, count, sweptVolume } = volumes.geometry;
    const { addProducts, divide, multiply, powerOfMixing, powerOfViscosity, raiseTo, scale, sum } =
      space.kernels;
    const friction = this.#friction;
    space.scratch((scope) => {
      const [speed, motion] = [scope.f64(count), scope.f64(count)];
      powerOfMixing(this.solids, laws.buoyancy, mean, friction);
      const mixing = sum(count, friction);
      const viscous = powerOfViscosity(flow.record, velocity, viscosity, sweptVolume, speed);
      const excess = mixing - viscous;
      if (!(excess > 0)) return void friction.fill(0);
      raiseTo(count, 0, friction);
      // A flow that is slower than the solids mixes little, and must not stick.
      scale(count, this.#settling, speed, motion);
      addProducts(count, 1, speed, speed, motion);
      multiply(count, sweptVolume, motion, motion);
      raiseTo(count, Number.MIN_VALUE, motion);
      scale(count, excess / sum(count, friction), friction, friction);
      divide(count, friction, motion, friction);
    });
  }

  /**
   * Layers level out far faster than solids settle, so a flow that lagged behind them would slosh unless the steps were
   * tiny. A drag on the flow's change stands for the weight that this change would move in a step, as in the
   * free-surface stabilisation of Kaus, Mühlhaus and May (2010). `steepest` is the weight's slope, and is overwritten.
   */
  during(duration: number, steepest: F64s): Pick<Medium, "drag" | "drift"> {
    const { volumes, lastVelocity } = this.coupling;
    const { geometry } = volumes;
    const { combine, divide, raiseTo, scale } = geometry.space.kernels;
    const { count } = geometry;
    scale(count, DAMPING * duration, steepest, steepest);
    combine(count, 1, steepest, 1, this.#friction, this.#total);
    raiseTo(count, 1e-200, this.#total);
    divide(count, steepest, this.#total, steepest);
    this.#drift.forEach((drift, corner) => {
      geometry.clear(drift);
      geometry.addScaled(1, steepest, lastVelocity[corner], drift);
    });
    return { drag: this.#drag, drift: this.#drift };
  }
}
