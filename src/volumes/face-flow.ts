import type { F64s } from "../../bindings/workspace.js";
import type { Side } from "../mesh/grid.js";
import type { Stencil } from "../solvers/stencil.js";
import type { Faces, Geometry } from "./geometry.js";

/** The flow through the faces normal to one axis: flux = transmissibility (pressure before - pressure after + drive). */
export interface AxisFlow {
  readonly faces: Faces;
  /** In m³/(Pa s). On the boundary it is that of the half cell, whatever the condition there. */
  readonly transmissibility: F64s;
  /** In m³/s, positive along the axis. */
  readonly flux: F64s;
  /** The pressure in Pa that body forces add from the centre before a face to the one after. */
  drive?: F64s;
}

/** A side's condition, with a value for each face: the pressure in Pa, or the outflow in m³/s. */
export interface SideCondition {
  readonly side: Side;
  kind: "pressure" | "outflow";
  readonly values: F64s;
}

/** Two-point fluxes on a tensor grid, with the boundary conditions. All sides start closed. */
export class FaceFlow {
  readonly axes: AxisFlow[];
  readonly conditions: SideCondition[];
  /** Two arrays for each axis, the size of its sides. */
  readonly #work: F64s[][];

  constructor(readonly geometry: Geometry) {
    const { space, grid, faces } = geometry;
    const onSide = (axis: number): F64s => space.f64(faces[axis].section.length);
    this.axes = faces.map((each) => ({
      faces: each,
      transmissibility: space.f64(each.count),
      flux: space.f64(each.count),
    }));
    this.conditions = grid.sides.map((side) => ({ side, kind: "outflow", values: onSide(side.axis) }));
    this.#work = faces.map((_, axis) => [onSide(axis), onSide(axis)]);
  }

  /** Sets every flux from the cells' pressure and the conditions. */
  computeFlux(pressure: F64s): void {
    const { kernels } = this.geometry.space;
    for (const { faces, transmissibility, flux, drive } of this.axes) {
      if (drive) kernels.multiply(faces.count, transmissibility, drive, flux);
      else flux.fill(0);
    }
    for (const { side, kind, values } of this.conditions) {
      const { faces, flux } = this.axes[side.axis];
      if (kind === "outflow") faces.mixSideFaces(side, side.outward, values, 0, flux);
    }
    this.#addFlux(pressure, 1);
  }

  /** Adds the flux that a change of pressure causes. */
  correctFlux(change: F64s): void {
    this.#addFlux(change, 0);
  }

  /** balance -= what leaves each cell. */
  subtractOutflow(balance: F64s): void {
    for (const { faces, flux } of this.axes)
      this.geometry.space.kernels.subtractOutflow(faces.record, flux, balance);
  }

  /** balance += factor times the outflow that the conditions prescribe. */
  addPrescribedOutflow(factor: number, balance: F64s): void {
    for (const { side, kind, values } of this.conditions) {
      if (kind === "outflow") this.axes[side.axis].faces.addToSideCells(side, factor, values, balance);
    }
  }

  /** Writes the couplings, and adds the open sides to the anchors. */
  assemble(stencil: Stencil): void {
    for (const [axis, { faces, transmissibility }] of this.axes.entries()) {
      const coupling = stencil.couplings[axis];
      if (coupling) this.geometry.space.kernels.facesToCouplings(faces.record, transmissibility, coupling);
    }
    for (const { side, kind } of this.conditions) {
      if (kind === "pressure")
        this.axes[side.axis].faces.addToSideCells(side, 1, this.sideTransmissibility(side), stencil.anchor);
    }
  }

  /** Valid until the next call on this object. */
  sideTransmissibility(side: Side): F64s {
    const { faces, transmissibility } = this.axes[side.axis];
    return faces.takeSideFaces(side, transmissibility, this.#work[side.axis][0]);
  }

  /** The volume rate out through a side, in m³/s. */
  outflow(side: Side): number {
    const flux = this.#sideFlux(side);
    // Adding 0 turns -0 into 0.
    return side.outward * this.geometry.space.kernels.sum(flux.length, flux) + 0;
  }

  /** Inflow plus outflow through those sides, in m³/s. */
  grossBoundaryFlow(sides = this.geometry.grid.sides): number {
    return sides.reduce((total, side) => {
      const flux = this.#sideFlux(side);
      return total + this.geometry.space.kernels.sumAbs(flux.length, flux);
    }, 0);
  }

  #sideFlux(side: Side): F64s {
    const { faces, flux } = this.axes[side.axis];
    return faces.takeSideFaces(side, flux, this.#work[side.axis][0]);
  }

  /** `outside` is the share of the prescribed pressures that applies: 1 for a pressure, 0 for a change. */
  #addFlux(pressure: F64s, outside: number): void {
    const { kernels } = this.geometry.space;
    for (const { faces, transmissibility, flux } of this.axes)
      kernels.addInteriorFlux(faces.record, transmissibility, pressure, flux);
    for (const { side, kind, values } of this.conditions) {
      if (kind !== "pressure") continue;
      const { faces, flux } = this.axes[side.axis];
      const outflow = faces.takeSideCells(side, pressure, this.#work[side.axis][1]);
      kernels.combine(outflow.length, 1, outflow, -outside, values, outflow);
      kernels.multiply(outflow.length, outflow, this.sideTransmissibility(side), outflow);
      faces.mixSideFaces(side, side.outward, outflow, 1, flux);
    }
  }
}
