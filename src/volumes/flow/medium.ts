import type { F64s } from "../../../bindings/workspace.js";
import type { Coefficient } from "../../mesh/coefficient.js";
import type { FaceFlow } from "../face-flow.js";
import { Lattice } from "../lattice.js";
import type { Rock } from "../rock.js";
import { Fluid, type Property } from "./fluid.js";
import type { FlowSettings } from "./options.js";

/** The viscosity in Pa s and the density in kg/m³ of each cell, in arrays that a model rewrites as its fluids mix. */
export interface Mixture {
  viscosity: F64s;
  density?: F64s;
}

const rewritten = (values?: F64s): Property | undefined => values && { varies: true, at: () => values };

/** The coefficients of Darcy's law at one lattice of points. */
class Coefficients extends Fluid<Property> {
  readonly permeability: Coefficient[];

  constructor(
    private readonly lattice: Lattice,
    rock: Rock,
    settings: FlowSettings,
    mixture?: Mixture,
  ) {
    super(lattice, lattice.grid, settings, {
      viscosity: rewritten(mixture?.viscosity),
      density: rewritten(mixture?.density),
    });
    this.permeability = rock.permeability(lattice);
  }

  get mobilityVaries(): boolean {
    return [this.viscosity, ...this.permeability].some(({ varies }) => varies);
  }

  mobility(axis: number, time: number, out: F64s): void {
    this.lattice.space.kernels.divide(
      out.length,
      this.permeability[axis].at(time),
      this.viscosity.at(time),
      out,
    );
  }
}

/** The rock and fluid together: what sets the faces' transmissibility and drive at any time. */
export class Medium {
  readonly atCells: Coefficients;
  /** By axis, in each cell: k / μ in m²/(Pa s), and the body force in N/m³ where there is one. */
  readonly mobility: F64s[];
  readonly force: (F64s | undefined)[];
  /** β ρ in each cell, in kg/m⁴, if there is inertia. */
  readonly inertia: F64s | undefined;
  /** By axis, for the midpoint rule. */
  readonly #atFaces: Coefficients[] | undefined;
  #isSet = false;

  constructor(
    private readonly flow: FaceFlow,
    private readonly rock: Rock,
    settings: FlowSettings,
    mixture?: Mixture,
  ) {
    const { space, grid } = flow.geometry;
    this.atCells = new Coefficients(rock.cells, rock, settings, mixture);
    this.mobility = flow.axes.map(() => space.f64(grid.cellCount));
    this.force = flow.axes.map((each, axis) => {
      if (this.atCells.forceTerms(axis).length === 0) return undefined;
      each.drive = space.f64(each.faces.count);
      return space.f64(grid.cellCount);
    });
    if (this.atCells.hasInertia) this.inertia = space.f64(grid.cellCount);
    if (settings.faceRule === "midpoint" && !mixture) {
      this.#atFaces = flow.axes.map(
        (_, axis) => new Coefficients(Lattice.faces(space, grid, axis), rock, settings),
      );
    }
  }

  /** Brings the faces to a time. Returns whether their transmissibility changed. */
  moveTo(time: number): boolean {
    const mobilityChanges = !this.#isSet || this.atCells.mobilityVaries;
    for (let axis = 0; axis < this.flow.axes.length; axis++) {
      if (mobilityChanges) this.#setTransmissibility(axis, time);
      if (!this.#isSet || this.atCells.forceVaries) this.#setDrive(axis, time);
    }
    if (this.inertia) this.atCells.inertia(time, this.inertia);
    this.#isSet = true;
    return mobilityChanges;
  }

  #setTransmissibility(axis: number, time: number): void {
    const { faces, transmissibility } = this.flow.axes[axis];
    const { rock } = this;
    this.atCells.mobility(axis, time, this.mobility[axis]);
    rock.applyNetToGross(axis, this.mobility[axis]);
    const atFaces = this.#atFaces?.[axis];
    if (!atFaces) return rock.transmissibility(faces, this.mobility[axis], transmissibility);

    this.flow.geometry.space.scratch((scope) => {
      const [unitMobility, faceMobility] = [scope.f64(rock.active.length), scope.f64(faces.count)];
      scope.kernels.copy(unitMobility.length, rock.active, unitMobility);
      rock.applyNetToGross(axis, unitMobility);
      rock.transmissibility(faces, unitMobility, transmissibility);
      atFaces.mobility(axis, time, faceMobility);
      scope.kernels.multiply(faces.count, transmissibility, faceMobility, transmissibility);
    });
  }

  #setDrive(axis: number, time: number): void {
    const { faces, drive } = this.flow.axes[axis];
    const force = this.force[axis];
    if (!drive || !force) return;
    this.atCells.force(axis, time, force);
    const atFaces = this.#atFaces?.[axis];
    if (!atFaces) return faces.integrateOnto(force, drive);

    this.flow.geometry.space.scratch((scope) => {
      const faceForce = scope.f64(faces.count);
      faces.integrateOnto(this.rock.active, drive);
      atFaces.force(axis, time, faceForce);
      scope.kernels.multiply(faces.count, drive, faceForce, drive);
    });
  }
}
