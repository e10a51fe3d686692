// The schemes of Li and Rui, "Block-centered finite difference method for simulating compressible wormhole propagation"
// (2017), and of Li, Li and Rui, "On efficient linear and fully decoupled finite difference method for wormhole propagation
// with heat transmission process on staggered grids". A step is a row of linear stages: porosity from the old acid, then
// pressure, acid and heat. They differ in the acid's equation, which only the second has in conservative form.
import type { F64s } from "../../../../bindings/workspace.js";
import type { ResolvedField } from "../../../core/measures.js";
import { type Kind, kinds } from "../../../core/quantities.js";
import { Coefficient } from "../../../mesh/coefficient.js";
import type { TimeStep } from "../../../solvers/step-controller.js";
import { Lattice } from "../../../volumes/lattice.js";
import type { Links } from "../cells.js";
import { acidKinds, type AcidizingSettings } from "../options.js";
import type { Specimen } from "../specimen.js";
import type { Changes, Scheme } from "./scheme.js";

const FORCING_KINDS = {
  fluid: kinds.perTime,
  acid: acidKinds.molarSource,
  porosity: kinds.perTime,
  heat: acidKinds.heatSource,
};
type Forced = keyof typeof FORCING_KINDS;

export class DecoupledScheme implements Scheme {
  readonly pressureTime = 1;
  readonly #forcing: Partial<Record<Forced, Coefficient>> = {};
  /** By the cells' links: each face's transmissibility over φ³ / (1 - φ)². */
  readonly #faceFactors: F64s[];
  readonly #work: Record<"clipped" | "before" | "porosity" | "load" | "first" | "second", F64s>;

  constructor(
    private readonly specimen: Specimen,
    private readonly method: NonNullable<AcidizingSettings["method"]>,
  ) {
    const { cells, settings } = specimen;
    const [clipped, before, porosity, load, first, second] = cells.arrays(6);
    this.#work = { clipped, before, porosity, load, first, second };
    this.#faceFactors = cells.links.map((links) => this.#faceFactor(links));
    for (const [name, kind] of Object.entries(FORCING_KINDS) as [Forced, Kind][]) {
      const field = settings.forcing?.[name];
      if (field !== undefined)
        this.#forcing[name] = new Coefficient(cells.sites, field, { key: `forcing.${name}`, kind });
    }
  }

  attempt(step: TimeStep): Changes {
    const { rock, flow } = this.specimen;
    this.#dissolve(step);
    this.#solveFlow(step);
    rock.followFlow(rock.solid, () => flow.velocities().speed);
    this.#solveAcid(step);
    // Equal steps are never judged.
    return { porosity: 0, concentration: 0 };
  }

  accept({ to, length }: TimeStep): void {
    const { specimen } = this;
    const { cells, flow, concentration, heat, ledger } = specimen;
    const { multiply } = cells.space.kernels;
    const { first: sink, second: spent } = this.#work;
    flow.accept();
    multiply(cells.size, this.#sink(sink), concentration, spent);
    specimen.book(length, spent);
    if (this.#forcing.acid) ledger.injected += length * cells.integral(this.#forcing.acid.at(to));
    multiply(cells.size, sink, this.#clip(), spent);
    heat?.advance(length, spent, this.#forcing.heat?.at(to));
  }

  #clip(): F64s {
    const { cells, concentration } = this.specimen;
    const { clipped } = this.#work;
    cells.space.kernels.copy(cells.size, concentration, clipped);
    cells.space.kernels.clampBetween(cells.size, 0, this.method.clip ?? Infinity, clipped);
    return clipped;
  }

  /** out = the acid that each cell spends, over its concentration, in m³/s. */
  #sink(out: F64s): F64s {
    const { cells, rock } = this.specimen;
    cells.space.kernels.multiply(cells.size, rock.reactivity, rock.solid, out);
    cells.space.kernels.multiply(cells.size, cells.volume, out, out);
    return out;
  }

  #dissolve({ to, length }: TimeStep): void {
    const { cells, rock, chemistry } = this.specimen;
    const { addProducts, combine, divide } = cells.space.kernels;
    const { before, porosity, first: divisor } = this.#work;
    rock.complement(rock.solid, before);
    addProducts(cells.size, chemistry.molarVolume * length, rock.reactivity, this.#clip(), divisor.fill(1));
    if (this.#forcing.porosity)
      combine(cells.count, 1, rock.solid, -length, this.#forcing.porosity.at(to), rock.solid);
    divide(cells.size, rock.solid, divisor, rock.solid);
    rock.keepSomeSolid();
    rock.complement(rock.solid, porosity);
  }

  /** A face has the permeability of its interpolated porosity. */
  #solveFlow({ to, length }: TimeStep): void {
    const { cells, rock, flow, settings, tolerance } = this.specimen;
    const { space, size, count, links, volume } = cells;
    const { combine, coreInterpolate, coreKozeny, multiply, scale } = space.kernels;
    const { before, porosity, first: mobility, second: uptake } = this.#work;
    links.forEach(({ record }, at) => {
      const faces = flow.transmissibilities[at];
      coreInterpolate(record, rock.solid, faces);
      coreKozeny(size, settings.rock.porosityCap, faces, faces);
      multiply(size, this.#faceFactors[at], faces, faces);
    });
    scale(size, 1 / settings.acid.viscosity, rock.permeability(rock.solid, mobility), mobility);
    combine(size, 1 / length, porosity, -1 / length, before, uptake);
    if (this.#forcing.fluid) combine(count, 1, uptake, -1, this.#forcing.fluid.at(to), uptake);
    multiply(size, volume, uptake, uptake);
    flow.solve(mobility, { time: to, length, uptake, tolerance });
  }

  #solveAcid({ to, length }: TimeStep): void {
    const { cells, rock, flow, dispersion, matrix, chemistry, concentration, settings, tolerance } =
      this.specimen;
    const { space, size, count, volume } = cells;
    const { addProducts, combine, multiply } = space.kernels;
    const { before, porosity, clipped, load, first: spare } = this.#work;
    const isConservative = settings.scheme === "staggered";
    const anchor = this.#sink(matrix.anchor);
    addProducts(size, 1 / length, volume, porosity, anchor);
    for (const entering of [flow.inflow, flow.backflow]) combine(size, 1, anchor, 1, entering, anchor);
    if (isConservative) combine(size, 1, anchor, -1, flow.gain, anchor);

    multiply(size, isConservative ? before : porosity, concentration, load);
    if (!isConservative && rock.storage) {
      combine(size, 1, flow.pressure, -1, flow.previous, spare);
      multiply(size, rock.storage, spare, spare);
      addProducts(size, 1, spare, clipped, load);
    }
    if (this.#forcing.acid) combine(count, 1, load, length, this.#forcing.acid.at(to), load);
    multiply(size, volume, load, load);
    combine(size, 1 / length, load, chemistry.concentration, flow.inflow, load);

    dispersion.followFlow(porosity);
    this.#couple(isConservative);
    const { crossFluxes } = dispersion;
    matrix.addRest =
      crossFluxes &&
      ((x, y) => {
        dispersion.findCrossFluxes(x);
        spare.fill(0);
        cells.links.forEach(({ record }, at) => space.kernels.coreAddInflow(record, crossFluxes[at], spare));
        combine(size, 1, y, -1, spare, y);
      });
    matrix.solve("acid", load, concentration, tolerance, 0);
  }

  #couple(isConservative: boolean): void {
    const { cells, flow, dispersion } = this.specimen;
    const { space, size, links, volume, mask } = cells;
    const { coreCouple, coreCoupleAtCentres, coreInterpolate, coreUpwind, divide, multiply } = space.kernels;
    const { porosity, first: carrier, second: facePorosity } = this.#work;
    const isUpwind = this.method.convection === "upwind";
    links.forEach(({ record }, at) => {
      const conductance = dispersion.conductances[at];
      if (isUpwind) coreUpwind(record, 1, 1, conductance);
      if (isUpwind || isConservative) return coreCouple(record, 1, conductance);
      // With diffusion alone, the paper takes the gradient from the diffusive flux, which holds the faces' porosity.
      multiply(size, volume, flow.velocities().axes[at], carrier);
      if (dispersion.crossFluxes) return coreCoupleAtCentres(record, carrier, mask, conductance);
      divide(size, carrier, porosity, carrier);
      coreInterpolate(record, porosity, facePorosity);
      coreCoupleAtCentres(record, carrier, facePorosity, conductance);
    });
  }

  /** The reference rock on a face is a formula's or function's own value there, and otherwise interpolated. */
  #faceFactor({ axis, record, shape }: Links): F64s {
    const { cells, rock, settings } = this.specimen;
    const { space, size, box } = cells;
    const { coreInterpolate, coreKozeny, divide, multiply, scale } = space.kernels;
    const faces = Lattice.of(
      space,
      box,
      box.edges.map((edges, each) => (each === axis ? edges.slice(0, -1) : box.centres(each))),
    );
    faces.mask = shape;
    const onFaces = (key: string, field: ResolvedField, kind: Kind, inCells: F64s): F64s => {
      const out = cells.array();
      if (typeof field === "number" || field instanceof Float64Array) coreInterpolate(record, inCells, out);
      else
        out.write(
          new Coefficient(faces, field, { key: `rock.${key}`, kind, range: "positive" }).constant().view(),
        );
      return out;
    };
    const { porosity, referencePorosity, permeability, porosityCap } = settings.rock;
    const key = referencePorosity === undefined ? "porosity" : "referencePorosity";
    const kozeny = onFaces(
      key,
      referencePorosity ?? porosity,
      kinds.number,
      rock.complement(rock.referenceSolid),
    );
    coreKozeny(size, porosityCap, rock.complement(kozeny, kozeny), kozeny);
    const factor = onFaces("permeability", permeability, kinds.permeability, rock.referencePermeability);
    divide(size, factor, kozeny, factor);
    multiply(size, shape, factor, factor);
    scale(size, 1 / settings.acid.viscosity, factor, factor);
    return factor;
  }
}
