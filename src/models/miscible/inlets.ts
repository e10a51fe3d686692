import type { F64s } from "../../../bindings/workspace.js";
import type { ResolvedField } from "../../core/measures.js";
import { kinds } from "../../core/quantities.js";
import { Coefficient, type Meaning } from "../../mesh/coefficient.js";
import type { Side, SideName } from "../../mesh/grid.js";
import { Lattice } from "../../volumes/lattice.js";
import type { Feed } from "../../volumes/solute/rates.js";
import type { ExtrapolatedFlow } from "./carrier.js";
import { isWithin, type Window } from "./window.js";
import type { MiscibleSettings } from "./options.js";
import type { Reservoir } from "./reservoir.js";
import { boreConcentration, type Wells } from "./wells.js";

/** A well, side or source. */
export type Inlet = Pick<MiscibleSettings["wells"][number], "concentration" | "components" | keyof Window>;

export interface Keyed {
  field: ResolvedField;
  key: string;
}

/** How the options speak of one substance. */
export interface Supply {
  /** Its concentration in what enters there, if the inlet under `key` names it. */
  namedBy(inlet: Inlet, key: string): Keyed | undefined;
  usual: Keyed;
  range: Meaning["range"];
  releases: (Keyed & Window)[];
  /** When any of it enters at all. */
  window: Window;
}

interface Timed {
  values: Coefficient;
  window: Window;
}

/** A side whose net inflow is less than this share of what passes it only lets fluid circulate. */
const NO_NET_FLOW = 1e-6;

/** What enters of one substance: through wells, sides and sources. */
export class Inlets {
  readonly fixedSides: SideName[] = [];
  readonly #wells: Timed[];
  readonly #sides: (Timed & { side: Side; isNamed: boolean })[] = [];
  readonly #sources: Timed[];
  readonly #releases: Timed[];
  readonly #window: Window;
  readonly #coarse: F64s;
  readonly #injected: F64s;
  readonly #released: F64s;

  /** `means` are its concentrations in the cells of the flow, which are read anew at every call. */
  constructor(
    private readonly reservoir: Reservoir,
    private readonly wells: Wells,
    private readonly carrier: ExtrapolatedFlow,
    private readonly means: F64s,
    settings: MiscibleSettings,
    { namedBy, usual, range, releases, window }: Supply,
  ) {
    const { space, rock, cells } = reservoir;
    const valueOf = (inlet: Inlet, place: string): [ResolvedField, Meaning] => {
      const { field, key } = namedBy(inlet, place) ?? usual;
      return [field, { key, kind: kinds.number, range }];
    };
    this.#window = window;
    this.#wells = settings.wells.map((given, index) => ({
      values: wells.coefficientAt(wells.list[index], ...valueOf(given, `wells.${index}`)),
      window: given,
    }));
    for (const side of cells.grid.sides) {
      const [given, key] = [settings.boundary[side.name], `boundary.${side.name}`];
      if (!given) continue;
      const isNamed = namedBy(given, key) !== undefined;
      const values = new Coefficient(Lattice.side(space, cells.grid, side), ...valueOf(given, key));
      this.#sides.push({ side, values, window: given, isNamed });
      if (given.fixed && isNamed) this.fixedSides.push(side.name);
    }
    this.#sources = carrier.injectors.map(({ index }) => ({
      values: new Coefficient(rock.cells, ...valueOf(settings.sources[index], `sources.${index}`)),
      window: settings.sources[index],
    }));
    this.#releases = releases.map((own) => ({
      values: reservoir.sample(own.field, { key: own.key, kind: kinds.perTime }),
      window: own,
    }));
    this.#coarse = space.f64(rock.cells.count);
    [this.#injected, this.#released] = [space.f64(cells.count), space.f64(releases.length && cells.count)];
    for (const values of this.schedules) values.at(0);
  }

  /** The values whose jumps in time a step should end on. */
  get schedules(): Coefficient[] {
    return [...this.#wells, ...this.#sides].map(({ values }) => values);
  }

  /** In each well's bore. */
  boresAt(time: number): number[] {
    return this.wells.list.map((well, index) => {
      const injected = this.#at(this.#wells[index], time)?.view()[0] ?? 0;
      return boreConcentration(well, this.carrier.openings.view(), this.means.view(), injected);
    });
  }

  readonly feed = (time: number): Feed => ({
    sides: Object.fromEntries(
      this.#sides
        .filter(({ side, isNamed }) => isNamed || this.#isInlet(side))
        .map((own) => [own.side.name, this.#at(own, time)]),
    ),
    injected: this.#wells.length + this.#sources.length > 0 ? this.#injectedAt(time) : undefined,
    released: this.#releases.length > 0 ? this.#releasedAt(time) : undefined,
  });

  /** Undefined while nothing enters. */
  #at({ values, window }: Timed, time: number): F64s | undefined {
    return isWithin(window, time) && isWithin(this.#window, time) ? values.at(time) : undefined;
  }

  #isInlet(side: Side): boolean {
    const { inflow, outflow } = this.carrier.through(side);
    return inflow - outflow > NO_NET_FLOW * inflow;
  }

  #injectedAt(time: number): F64s {
    const { space, refinement } = this.reservoir;
    const { injectors, openings, coarseInjection } = this.carrier;
    const mixed = this.#coarse.fill(0);
    injectors.forEach(({ rates }, at) => {
      const values = this.#at(this.#sources[at], time);
      if (values) space.kernels.addProducts(mixed.length, 1, rates, values, mixed);
    });
    this.boresAt(time).forEach((bore, well) => {
      const [rates, amounts] = [openings.view(), mixed.view()];
      for (const { cell, slot } of this.wells.list[well].openings)
        amounts[cell] += Math.max(0, rates[slot]) * bore;
    });
    space.kernels.divide(mixed.length, mixed, coarseInjection, mixed);
    return refinement.isFiner ? refinement.copyDown(mixed, this.#injected) : mixed;
  }

  #releasedAt(time: number): F64s {
    const { space, refinement } = this.reservoir;
    const out = this.#released.fill(0);
    for (const release of this.#releases) {
      const values = this.#at(release, time);
      if (values) space.kernels.addProducts(out.length, 1, values, refinement.fine.volume, out);
    }
    return out;
  }
}
