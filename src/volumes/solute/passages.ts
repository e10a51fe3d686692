import type { F64s, KernelRecord } from "../../../bindings/workspace.js";
import type { Padding } from "./padding.js";

/** The faces normal to one axis of a padded grid. The kernels' record of the same name describes the arrays. */
export class Passages {
  readonly record: KernelRecord<"Passages">;
  readonly stride: number;
  readonly flux: F64s;
  readonly conductance: F64s;
  readonly before: F64s;
  readonly after: F64s;
  readonly carried: F64s;
  readonly backward: F64s;
  /** Of the cells, along this axis. */
  readonly halfWidth: F64s;
  /** The solute's flux, as last computed. */
  readonly solute: F64s;
  readonly #layers: KernelRecord<"Axis">;

  constructor(
    private readonly padding: Padding,
    readonly axis: number,
  ) {
    const { space, size } = padding;
    const stride = (this.stride = padding.strides[axis]);
    const [flux, conductance, before, after, carried, backward] = padding.arrays(6);
    [this.flux, this.conductance, this.before, this.after] = [flux, conductance, before, after];
    [this.carried, this.backward, this.solute] = [carried, backward, padding.array()];
    this.halfWidth = padding.halfWidths(axis);
    this.record = space.record("Passages", {
      size,
      stride,
      flux,
      conductance,
      before,
      after,
      carried,
      backward,
    });
    const unused = { section: flux, lowReach: flux, highReach: flux };
    this.#layers = space.record("Axis", { inner: stride, count: size / stride, outer: 1, ...unused });
  }

  /** gain += the solute that enters each cell, less what leaves it. */
  addNetInflow(gain: F64s): void {
    this.padding.space.kernels.subtractOutflow(this.#layers, this.solute, gain);
  }
}
