import type { F64s } from "../../../../bindings/workspace.js";
import { type ByAxis, isByAxis, type ResolvedField } from "../../../core/measures.js";
import { kinds } from "../../../core/quantities.js";
import { missingKey } from "../../../core/schema.js";
import type { MeshGeometry } from "../../../elements/geometry.js";
import { MeshSites } from "../../../elements/sites.js";
import { Coefficient, components, type Meaning } from "../../../mesh/coefficient.js";
import { rockTypesOf } from "../curves.js";
import type { WaterfloodSettings } from "../options.js";
import { badEntry } from "../tables.js";

/** The rock in each triangle, as it is at the centre. */
export class MeshRock {
  /** By axis, in m². */
  readonly permeability: F64s[];
  /** In m³. */
  readonly poreVolume: F64s;
  /** Which set of curves each cell has, from 0. */
  readonly types: Int32Array;
  readonly #sites: MeshSites;

  constructor(
    geometry: MeshGeometry,
    { permeability, porosity, type }: WaterfloodSettings["rock"],
    curves: number,
  ) {
    const { mesh, space, count, volume } = geometry;
    const sites = (this.#sites = MeshSites.cells(geometry));
    const key = "rock.permeability";
    const kind = kinds.permeability;
    this.permeability = isByAxis(permeability)
      ? components(mesh, permeability as ByAxis<ResolvedField>, key).map((field, axis) =>
          this.#positive(field, { key: `${key}.${mesh.axisNames[axis]}`, kind, range: "nonNegative" }),
        )
      : Array<F64s>(2).fill(this.#positive(permeability, { key, kind, range: "nonNegative" }));
    this.poreVolume = this.#positive(porosity, {
      key: "rock.porosity",
      kind: kinds.number,
      range: "fraction",
    });
    space.kernels.multiply(count, this.poreVolume, volume, this.poreVolume);
    this.types = rockTypesOf(sites, type, curves);
  }

  #positive(field: ResolvedField | undefined, meaning: Meaning): F64s {
    if (field === undefined) throw missingKey(meaning.key);
    const sites = this.#sites;
    const values = new Coefficient(sites, field, meaning).constant();
    const cell = sites.space.kernels.firstOutside(sites.count, values, Number.MIN_VALUE, Infinity);
    if (cell < 0) return values;
    throw badEntry(
      meaning.key,
      `This is 0 ${sites.describe(cell)}, and on a mesh it must be positive.`,
      "Leave solid rock out of the mesh, as a hole.",
    );
  }
}
