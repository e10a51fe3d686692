import type { F64s } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { kinds } from "../../core/quantities.js";
import { missingKey } from "../../core/schema.js";
import type { Grid } from "../../mesh/grid.js";
import { Coefficient, components } from "../../volumes/coefficient.js";
import type { FaceFlow } from "../../volumes/face-flow.js";
import type { Rock } from "../../volumes/rock.js";
import { Sites } from "../../volumes/sites.js";
import type { DarcySettings } from "./options.js";

function gravityVector(grid: Grid, gravity: DarcySettings["gravity"]): number[] {
  const bad = (reason: string, hint?: string): SiltflowError =>
    new SiltflowError("bad-value", reason, { key: "gravity", hint });
  if (typeof gravity === "number" && gravity < 0)
    throw bad("One value acts downward and cannot be negative.", "Give a list for any other direction.");
  const downward = (axis: number): number => (axis < grid.dimension - 1 ? 0 : grid.depth ? 1 : -1);
  const vector = Array.isArray(gravity)
    ? gravity
    : grid.shape.map((_, axis) => downward(axis) * (gravity ?? 0));
  if (vector.length !== grid.dimension)
    throw bad(`This needs a component for each of ${grid.axisNames.join(", ")}.`);
  if (grid.radial && vector[0] !== 0)
    throw bad("Gravity cannot act along the radius.", "Give the domain a height.");
  return vector;
}

/** The coefficients of Darcy's law, u = -(k / μ) (grad p - ρ g - f), at one set of sites. */
class Coefficients {
  readonly permeability: Coefficient[];
  readonly #viscosity: Coefficient;
  readonly #density: Coefficient | undefined;
  readonly #bodyForce: (Coefficient | undefined)[];
  readonly #gravity: number[];

  constructor(
    readonly sites: Sites,
    rock: Rock,
    { fluid, gravity, bodyForce }: DarcySettings,
  ) {
    const { grid } = sites;
    this.permeability = rock.permeability(sites);
    this.#viscosity = new Coefficient(sites, fluid.viscosity, {
      key: "fluid.viscosity",
      kind: kinds.viscosity,
      range: "positive",
    });
    this.#gravity = gravityVector(grid, gravity);
    if (this.#gravity.some(Boolean)) {
      if (fluid.density === undefined) throw missingKey("fluid.density", "Gravity needs it.");
      this.#density = new Coefficient(sites, fluid.density, {
        key: "fluid.density",
        kind: kinds.density,
        range: "nonNegative",
      });
    }
    this.#bodyForce = components(grid, bodyForce, "bodyForce").map((field, axis) =>
      field === undefined
        ? undefined
        : new Coefficient(sites, field, {
            key: `bodyForce.${grid.axisNames[axis]}`,
            kind: kinds.forcePerVolume,
          }),
    );
  }

  get mobilityVaries(): boolean {
    return [this.#viscosity, ...this.permeability].some(({ varies }) => varies);
  }

  get forceVaries(): boolean {
    return [this.#density, ...this.#bodyForce].some((coefficient) => coefficient?.varies);
  }

  hasForce(axis: number): boolean {
    return this.#gravity[axis] !== 0 || this.#bodyForce[axis] !== undefined;
  }

  mobility(axis: number, time: number, out: F64s): void {
    this.sites.space.kernels.divide(
      out.length,
      this.permeability[axis].at(time),
      this.#viscosity.at(time),
      out,
    );
  }

  force(axis: number, time: number, out: F64s): void {
    const { combine, scale } = this.sites.space.kernels;
    if (this.#density) scale(out.length, this.#gravity[axis], this.#density.at(time), out);
    else out.fill(0);
    const bodyForce = this.#bodyForce[axis];
    if (bodyForce) combine(out.length, 1, out, 1, bodyForce.at(time), out);
  }
}

/** The rock and fluid together: what sets the faces' transmissibility and drive at any time. */
export class Medium {
  readonly atCells: Coefficients;
  /** By axis, in each cell: k / μ in m²/(Pa s), and the body force in N/m³ where there is one. */
  readonly mobility: F64s[];
  readonly force: (F64s | undefined)[];
  /** By axis, for the midpoint rule. */
  readonly #atFaces: Coefficients[] | undefined;
  #isSet = false;

  constructor(
    private readonly flow: FaceFlow,
    private readonly rock: Rock,
    settings: DarcySettings,
  ) {
    const { space, grid } = flow.geometry;
    this.atCells = new Coefficients(rock.cells, rock, settings);
    this.mobility = flow.axes.map(() => space.f64(grid.cellCount));
    this.force = flow.axes.map((each, axis) => {
      if (!this.atCells.hasForce(axis)) return undefined;
      each.drive = space.f64(each.faces.count);
      return space.f64(grid.cellCount);
    });
    if (settings.faceRule === "midpoint") {
      this.#atFaces = flow.axes.map(
        (_, axis) => new Coefficients(Sites.faces(space, grid, axis), rock, settings),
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
