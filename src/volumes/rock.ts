import type * as z from "zod";
import type { F64s, Workspace } from "../../bindings/workspace.js";
import { SiltflowError } from "../core/errors.js";
import { type ByAxis, isByAxis, type Measures, type ResolvedField } from "../core/measures.js";
import { kinds } from "../core/quantities.js";
import { missingKey } from "../core/schema.js";
import { Coefficient, components } from "./coefficient.js";
import type { Faces, Geometry } from "./geometry.js";
import { Sites } from "./sites.js";

/** The keys of `rock` that every model of a porous medium has. */
export function rockKeys(measures: Measures) {
  const number = measures.field(kinds.number);
  return {
    permeability: measures
      .anisotropicField(kinds.permeability)
      .optional()
      .describe("Required unless `domain.file` gives it. 0 is impermeable."),
    porosity: number.optional().describe("From 0 to 1."),
    active: number.optional().describe("Cells where this is 0 or false are left out."),
    netToGross: number
      .optional()
      .describe(
        "The share of the thickness that is reservoir. It scales the pore volume, and the permeability except along z.",
      ),
    multipliers: measures
      .vectorField(kinds.number)
      .optional()
      .describe("Factors on the transmissibility from each cell to the next along an axis."),
  };
}

export type RockOptions = z.output<z.ZodObject<ReturnType<typeof rockKeys>>>;

/** The rock of a tensor grid, sampled and checked. */
export class Rock {
  /** The cells' centres, masked by `active`. */
  readonly cells: Sites;
  /** 1 or 0 for each cell. */
  readonly active: F64s;
  readonly activeCells: number;
  /** The volume of each active cell, and 0 for the others. */
  readonly volume: F64s;
  readonly #porosity: F64s | undefined;
  readonly #netToGross: F64s | undefined;
  readonly #multipliers: (F64s | undefined)[];

  constructor(
    private readonly geometry: Geometry,
    private readonly options: RockOptions,
  ) {
    const { space, grid } = geometry;
    const n = grid.cellCount;
    this.cells = Sites.cells(space, grid);
    this.active = this.#number("active", options.active ?? 1, "finite");
    space.kernels.indicate(n, this.active, this.active);
    this.activeCells = space.kernels.sum(n, this.active);
    if (this.activeCells === 0)
      throw new SiltflowError("bad-value", "No cell is active.", { key: "rock.active" });
    if (this.activeCells < n) this.cells.mask = this.active;
    this.volume = this.activeCells === n ? geometry.volume : space.f64(n);
    space.kernels.multiply(n, geometry.volume, this.active, this.volume);

    if (options.porosity !== undefined)
      this.#porosity = this.#number("porosity", options.porosity, "fraction");
    if (options.netToGross !== undefined)
      this.#netToGross = this.#number("netToGross", options.netToGross, "nonNegative");
    this.#multipliers = components(grid, options.multipliers, "rock.multipliers").map((field, axis) =>
      field === undefined
        ? undefined
        : this.#number(`multipliers.${grid.axisNames[axis]}`, field, "nonNegative"),
    );
  }

  /** The permeability along each axis, at any sites. Axes that share a field share a coefficient. */
  permeability(sites: Sites): Coefficient[] {
    const { permeability } = this.options;
    const { grid } = this.geometry;
    const sample = (field: ResolvedField | undefined, key: string): Coefficient => {
      if (field === undefined) throw missingKey(key);
      return new Coefficient(sites, field, { key, kind: kinds.permeability, range: "nonNegative" });
    };
    if (!isByAxis(permeability))
      return Array<Coefficient>(grid.dimension).fill(sample(permeability, "rock.permeability"));
    return components(grid, permeability as ByAxis<ResolvedField>, "rock.permeability").map((field, axis) =>
      sample(field, `rock.permeability.${grid.axisNames[axis]}`),
    );
  }

  /** Each cell's pore volume in m³, if the porosity is given. */
  poreVolume(space: Workspace): F64s | undefined {
    if (!this.#porosity) return undefined;
    const out = space.f64(this.cells.count);
    space.kernels.multiply(out.length, this.volume, this.#porosity, out);
    if (this.#netToGross) space.kernels.multiply(out.length, out, this.#netToGross, out);
    return out;
  }

  /** Scales the cells' conductivity along an axis by the share of them that conducts. */
  applyNetToGross(axis: number, conductivity: F64s): void {
    if (!this.#netToGross || this.geometry.grid.axisNames[axis] === "z") return;
    this.geometry.space.kernels.multiply(conductivity.length, conductivity, this.#netToGross, conductivity);
  }

  /** The multiplier on each face, if there are any along that axis. */
  faceMultipliers(scope: Workspace, faces: Faces): F64s | undefined {
    const multipliers = this.#multipliers[faces.axis];
    if (!multipliers) return undefined;
    const out = scope.f64(faces.count);
    scope.kernels.cellsToUpperFaces(faces.record, multipliers, 1, out);
    return out;
  }

  /** The faces' transmissibilities from the cells' mobility: half cells in series, times any multiplier. */
  transmissibility(faces: Faces, mobility: F64s, out: F64s): void {
    const { space } = this.geometry;
    space.kernels.harmonicTransmissibility(faces.record, mobility, out);
    space.scratch((scope) => {
      const multipliers = this.faceMultipliers(scope, faces);
      if (multipliers) space.kernels.multiply(faces.count, out, multipliers, out);
    });
  }

  #number(key: string, field: ResolvedField, range: "finite" | "nonNegative" | "fraction"): F64s {
    return new Coefficient(this.cells, field, { key: `rock.${key}`, kind: kinds.number, range }).constant();
  }
}
