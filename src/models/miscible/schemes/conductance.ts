import type { F64s } from "../../../../bindings/workspace.js";
import type { Geometry } from "../../../volumes/geometry.js";
import { Dispersion } from "../../../volumes/solute/dispersion.js";
import { Padding } from "../../../volumes/solute/padding.js";
import { Passages } from "../../../volumes/solute/passages.js";
import type { Substance } from "./scheme.js";

/** The diagonal of the dispersion tensor, as each face's conductance in m³/s. */
export class Conductance {
  /** By axis. */
  readonly faces: F64s[];
  readonly #mechanical: { padding: Padding; passages: Passages[]; dispersion: Dispersion } | undefined;

  constructor(
    private readonly geometry: Geometry,
    private readonly substance: Substance,
  ) {
    const { space, faces } = geometry;
    this.faces = faces.map(({ count }) => space.f64(count));
    const { longitudinal, transverse, vertical } = substance.dispersion ?? {};
    if (!longitudinal && !transverse && !vertical) return;
    const padding = new Padding(geometry);
    const passages = faces.map(({ axis }) => new Passages(padding, axis));
    const present = padding.spread(substance.poreVolume, padding.cells, padding.array().fill(1));
    const dispersivities = { longitudinal, transverse, vertical };
    const dispersion = new Dispersion(padding, passages, dispersivities, substance.poreVolume, present);
    this.#mechanical = { padding, passages, dispersion };
  }

  /** `pores` is the volume in each cell that the substance diffuses in. */
  update(time: number, flux: readonly F64s[], pores: F64s): void {
    const { space, grid, faces } = this.geometry;
    const { diffusionAt, dispersion, fixedSides = [] } = this.substance;
    this.#setMechanical(flux);
    if (diffusionAt) this.#addDiffusion(diffusionAt(time), pores);
    this.faces.forEach((own, axis) => {
      const barriers = dispersion?.barriers?.[axis];
      if (barriers) space.kernels.keepWhere(own.length, barriers, own);
    });
    for (const side of grid.sides) {
      const own = faces[side.axis];
      if (!fixedSides.includes(side.name)) own.mixSideFaces(side, 0, own.section, 0, this.faces[side.axis]);
    }
  }

  #setMechanical(flux: readonly F64s[]): void {
    if (!this.#mechanical) return this.faces.forEach((own) => own.fill(0));
    const { padding, passages, dispersion } = this.#mechanical;
    for (const own of passages) padding.spread(flux[own.axis], padding.faces[own.axis], own.flux);
    dispersion.followFlow();
    for (const { axis, conductance } of passages)
      padding.collect(conductance, padding.faces[axis], this.faces[axis]);
  }

  #addDiffusion(diffusion: F64s, pores: F64s): void {
    const { space, faces, volume } = this.geometry;
    const { combine, divide, harmonicTransmissibility, multiply } = space.kernels;
    space.scratch((scope) => {
      const inBulk = scope.f64(pores.length, "unset");
      divide(pores.length, pores, volume, inBulk);
      multiply(pores.length, inBulk, diffusion, inBulk);
      for (const { axis, count, record } of faces) {
        const added = scope.f64(count, "unset");
        harmonicTransmissibility(record, inBulk, added);
        combine(count, 1, this.faces[axis], 1, added, this.faces[axis]);
      }
    });
  }
}
