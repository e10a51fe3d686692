import type * as z from "zod";
import type { F64s, Workspace } from "../../bindings/workspace.js";
import { type ByAxis, isByAxis, type Measures, type ResolvedField } from "../core/measures.js";
import { kinds } from "../core/quantities.js";
import { missingKey } from "../core/schema.js";
import { Coefficient, components } from "../mesh/coefficient.js";
import { Pores } from "../mesh/pores.js";
import type { Faces, Geometry } from "./geometry.js";
import { Lattice } from "./lattice.js";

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
export class Rock extends Pores<Lattice> {
  readonly #netToGross: F64s | undefined;
  readonly #multipliers: (F64s | undefined)[];

  constructor(
    private readonly geometry: Geometry,
    private readonly options: RockOptions,
  ) {
    const { space, grid, volume } = geometry;
    super(Lattice.cells(space, grid), volume, options);
    if (options.netToGross !== undefined)
      this.#netToGross = this.number("netToGross", options.netToGross, "nonNegative");
    this.#multipliers = components(grid, options.multipliers, "rock.multipliers").map((field, axis) =>
      field === undefined
        ? undefined
        : this.number(`multipliers.${grid.axisNames[axis]}`, field, "nonNegative"),
    );
  }

  /** The permeability along each axis, at any sites. Axes that share a field share a coefficient. */
  permeability(sites: Lattice): Coefficient[] {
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

  override poreVolume(space: Workspace): F64s | undefined {
    const out = super.poreVolume(space);
    if (out && this.#netToGross) space.kernels.multiply(out.length, out, this.#netToGross, out);
    return out;
  }

  /** Scales the cells' conductivity along an axis by the share of them that conducts. */
  applyNetToGross(axis: number, conductivity: F64s): void {
    if (!this.#netToGross || this.geometry.grid.axisNames[axis] === "z") return;
    this.geometry.space.kernels.multiply(conductivity.length, conductivity, this.#netToGross, conductivity);
  }

  /** That share, in one cell. */
  netShare(axis: number, cell: number): number {
    return this.geometry.grid.axisNames[axis] === "z" ? 1 : (this.#netToGross?.view()[cell] ?? 1);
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
}
