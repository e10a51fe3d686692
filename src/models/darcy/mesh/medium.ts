import type { F64s } from "../../../../bindings/workspace.js";
import { SiltflowError } from "../../../core/errors.js";
import type { Components } from "../../../elements/fields.js";
import type { MeshGeometry } from "../../../elements/geometry.js";
import type { MeshSites } from "../../../elements/sites.js";
import type { Coefficient } from "../../../mesh/coefficient.js";
import type { Pores } from "../../../mesh/pores.js";
import { Fluid } from "../../../volumes/flow/fluid.js";
import type { DarcySettings } from "../options.js";
import { tensorOf } from "../../../mesh/permeability.js";

/** The coefficients of (resistance + inertia |u|) u = force - grad p, each constant in a cell. */
export interface Law {
  /** μ K⁻¹ in Pa s/m², and 0 in the cells that are left out. */
  resistance: Components;
  /** β ρ in kg/m⁴. */
  inertia?: F64s;
  /** In N/m³. */
  force: Components;
}

/** The rock and fluid on a mesh, at any time. The rock is sampled at the cells' centres, and forces are integrated. */
export class MeshMedium implements Law {
  readonly permeability: Map<string, Coefficient>;
  readonly fluid: Fluid;
  readonly resistance: Components;
  readonly inertia: F64s | undefined;
  readonly force: Components;
  /** 1 in the cells that fluid can pass, and their volume. */
  readonly open: F64s;
  readonly weight: F64s;
  /**
   * For Raviart and Thomas's element: a cell's pressure is above the mean of its facets' by `radial` times the net
   * flow out of it, less `forceMoment`.
   */
  readonly radial: F64s | undefined;
  readonly forceMoment: F64s | undefined;
  /** What the viscosity that was given is multiplied by. */
  thickening = 1;

  constructor(
    private readonly geometry: MeshGeometry,
    private readonly rock: Pores<MeshSites>,
    settings: DarcySettings,
    /** Of the rules that forces are integrated with. */
    private readonly degree: number,
    isRadial: boolean,
  ) {
    const { space, count, mesh, zeros } = geometry;
    this.permeability = tensorOf(rock.cells, settings.rock.permeability);
    this.fluid = new Fluid(rock.cells, mesh, settings);
    this.resistance = geometry.tensor();
    this.force = geometry.vector();
    if (this.fluid.hasInertia) this.inertia = geometry.scalar();
    if (isRadial) [this.radial, this.forceMoment] = [geometry.scalar(), geometry.scalar()];
    [this.open, this.weight] = [geometry.scalar(), geometry.scalar()];
    space.kernels.indicate(count, this.permeability.get("xx")?.at(0) ?? zeros, this.open);
    space.kernels.multiply(count, this.open, geometry.volume, this.weight);
  }

  get hasForce(): boolean {
    return this.force.parts.some((_, axis) => this.fluid.forceTerms(axis).length > 0);
  }

  /** Returns whether the resistance changed. */
  moveTo(time: number, isFirst: boolean): boolean {
    const changes =
      isFirst || [this.fluid.viscosity, ...this.permeability.values()].some(({ varies }) => varies);
    if (changes) this.#setResistance(time);
    if (this.inertia) this.fluid.inertia(time, this.inertia);
    if (isFirst || this.fluid.forceVaries) this.#setForce(time);
    return changes;
  }

  #setResistance(time: number): void {
    const { geometry, resistance } = this;
    const { space, count, dimension, mesh, zeros, cells } = geometry;
    const { combine, divide, firstIndefinite, firstOutside, indicate, scale } = space.kernels;
    geometry.clear(resistance);
    for (const [pair, part] of this.permeability) {
      const [row, column] = [...pair].map((name) => (mesh.axisNames as string[]).indexOf(name));
      const mobility = resistance.parts[row * dimension + column];
      divide(count, part.at(time), this.fluid.viscosity.at(time), mobility);
      scale(count, 1 / this.thickening, mobility, mobility);
    }
    space.scratch((scope) => {
      const [size, inverse] = [
        geometry.scalar(scope),
        geometry.gather(
          resistance.parts.map(() => geometry.scalar(scope)),
          scope,
        ),
      ];
      geometry.invert(resistance, zeros, inverse, size);
      this.#refuse(
        firstIndefinite(count, dimension, resistance.list, size),
        "is not positive definite",
        "On a mesh it must be, or else be 0 along every axis.",
      );
      geometry.copy(inverse, resistance);
      indicate(count, size, size);
      combine(count, 1, size, -1, this.open, size);
      this.#refuse(
        firstOutside(count, size, 0, 0),
        "changes between 0 and more",
        "On a mesh, use a small value in place of 0.",
      );
      if (!this.radial) return;

      // The mean of x . R x about the centre, from the corners, over d² times the volume.
      const [arm, pull] = [geometry.vector(scope), geometry.vector(scope)];
      this.radial.fill(0);
      for (let corner = 0; corner <= dimension; corner++) {
        geometry.clear(pull);
        geometry.addTimes(1, resistance, geometry.offset(cells.centre, cells.corner(corner), arm), pull);
        geometry.addDots(1 / ((dimension + 1) * (dimension + 2) * dimension ** 2), arm, pull, this.radial);
      }
      divide(count, this.radial, geometry.volume, this.radial);
    });
  }

  #refuse(cell: number, fault: string, hint: string): void {
    if (cell >= 0)
      throw new SiltflowError("bad-value", `This ${fault} ${this.rock.cells.describe(cell)}.`, {
        key: "rock.permeability",
        hint,
      });
  }

  #setForce(time: number): void {
    const { geometry, force, forceMoment } = this;
    const { space, count, cells, dimension, coordinates } = geometry;
    geometry.clear(force);
    forceMoment?.fill(0);
    space.scratch((scope) => {
      const arm = scope.f64(count, "unset");
      force.parts.forEach((mean, axis) => {
        for (const [factor, term] of this.fluid.forceTerms(axis)) {
          this.rock.cells.sweep(term, this.degree, time, (values, { at, weight }) => {
            space.kernels.addProducts(count, factor * weight, values, this.open, mean);
            if (!forceMoment) return;
            cells.mix(
              at.map((share) => share - cells.centre[0]),
              coordinates[axis],
              arm,
            );
            space.kernels.addProducts(count, (factor * weight) / dimension, values, arm, forceMoment);
          });
        }
      });
    });
  }
}
