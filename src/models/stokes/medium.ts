import type { F64s } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { kinds } from "../../core/quantities.js";
import type { Components } from "../../elements/fields.js";
import type { MeshGeometry } from "../../elements/geometry.js";
import { MeshSites } from "../../elements/sites.js";
import type { Medium } from "../../elements/viscous/medium.js";
import { Coefficient, coveredBy } from "../../mesh/coefficient.js";
import { partsOf, tensorOf } from "../../mesh/permeability.js";
import { Fluid, gravityVector } from "../../volumes/flow/fluid.js";
import type { StokesSettings } from "./options.js";

/** The fluid and any rock of a case. The rock and its drag are sampled at the cells' centres. */
export class StokesMedium implements Medium {
  readonly fluid: Fluid;
  readonly density: Coefficient | undefined;
  readonly permeability: Map<string, Coefficient> | undefined;
  readonly drag: Components | undefined;
  readonly weight: number[];
  readonly forceDegree: number;
  readonly #sites: MeshSites;
  /** 1 in open fluid, and the effective viscosity in rock. */
  readonly #effective: { isOpen: F64s; sites: MeshSites; viscosity: Coefficient; out: F64s } | undefined;
  readonly #force: Components;

  constructor(
    private readonly geometry: MeshGeometry,
    settings: StokesSettings,
  ) {
    const { space, count, mesh, volume } = geometry;
    const { dot, scaleAndShift, sum } = space.kernels;
    const { rock, fluid, gravity } = settings;
    this.#sites = MeshSites.cells(geometry);
    this.fluid = new Fluid(this.#sites, mesh, { ...settings, rock: {}, boundary: {}, sources: [] });
    for (const coefficient of this.fluid.coefficients) coefficient.constant();
    if (fluid.density !== undefined)
      this.density = new Coefficient(this.#sites, fluid.density, {
        key: "fluid.density",
        kind: kinds.density,
        range: "nonNegative",
      });
    const meanDensity =
      typeof fluid.density === "number"
        ? fluid.density
        : this.density
          ? dot(count, this.density.at(0), volume) / sum(count, volume)
          : 0;
    this.weight = gravityVector(mesh, gravity).map((part) => part * meanDensity);
    this.#force = geometry.vector();
    const terms = mesh.axisNames.flatMap((_, axis) => this.fluid.forceTerms(axis));
    this.forceDegree = terms.some(([, term]) => term.isPointwise) ? 5 : 1;
    if (!rock) return;

    const sites = MeshSites.cells(geometry);
    sites.mask = coveredBy(sites, partsOf(rock.permeability), "rock.permeability");
    this.permeability = tensorOf(sites, rock.permeability);
    this.drag = this.#dragOf(sites, this.permeability);
    if (rock.effectiveViscosity === undefined) return;
    const meaning = { key: "rock.effectiveViscosity", kind: kinds.viscosity, range: "positive" } as const;
    const [isOpen, out] = [geometry.scalar(), geometry.scalar()];
    scaleAndShift(count, -1, sites.mask, 1, isOpen);
    this.#effective = {
      isOpen,
      sites,
      viscosity: new Coefficient(sites, rock.effectiveViscosity, meaning),
      out,
    };
  }

  readonly viscosity = (at: readonly number[]): F64s => {
    const { count, space } = this.geometry;
    this.#sites.moveTo(at);
    if (!this.#effective) return this.fluid.viscosity.constant();
    const { isOpen, sites, viscosity, out } = this.#effective;
    sites.moveTo(at);
    space.kernels.copy(count, viscosity.constant(), out);
    space.kernels.addProducts(count, 1, isOpen, this.fluid.viscosity.constant(), out);
    return out;
  };

  readonly force = (at: readonly number[]): readonly F64s[] => {
    const { count, space } = this.geometry;
    this.#sites.moveTo(at);
    this.#force.parts.forEach((part, axis) => {
      this.fluid.force(axis, 0, part);
      space.kernels.scaleAndShift(count, 1, part, -this.weight[axis], part);
    });
    return this.#force.parts;
  };

  /** Returns to the cells' centres, for what is reported. */
  recentre(): this {
    for (const sites of [this.#sites, this.#effective?.sites]) sites?.moveTo(this.geometry.cells.centre);
    return this;
  }

  #dragOf(sites: MeshSites, permeability: Map<string, Coefficient>): Components {
    const { geometry } = this;
    const { space, count, dimension, mesh, zeros } = geometry;
    const { combine, divide, firstIndefinite, firstOutside, indicate } = space.kernels;
    const mobility = geometry.tensor((row, column) => {
      const part = geometry.scalar();
      const given = permeability.get(mesh.axisNames[row] + mesh.axisNames[column]);
      if (given) divide(count, given.constant(), this.fluid.viscosity.constant(), part);
      return part;
    });
    const [drag, size] = [geometry.tensor(), geometry.scalar()];
    geometry.invert(mobility, zeros, drag, size);
    const indefinite = firstIndefinite(count, dimension, mobility.list, size);
    indicate(count, size, size);
    combine(count, 1, size, -1, sites.mask ?? size, size);
    const cell = indefinite >= 0 ? indefinite : firstOutside(count, size, 0, 0);
    if (cell < 0) return drag;
    throw new SiltflowError(
      "bad-value",
      `This is not positive along every direction ${sites.describe(cell)}.`,
      {
        key: "rock.permeability",
        hint: "Make a solid a hole in the mesh. For open fluid, give the permeability by region and leave that region out.",
      },
    );
  }
}
