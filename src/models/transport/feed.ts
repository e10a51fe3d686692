import type { F64s } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import type { Coefficient, Sites } from "../../mesh/coefficient.js";
import type { Grid, Side } from "../../mesh/grid.js";
import { Lattice } from "../../volumes/lattice.js";
import { fedAmounts, Pulse, requireSourceForms, sideConcentration } from "../../volumes/solute/feeds.js";
import type { Feed } from "../../volumes/solute/rates.js";
import type { Amounts, Written } from "../../volumes/solute/amounts.js";
import type { Carrier } from "./flow/carrier.js";
import type { TransportSettings } from "./options.js";

export interface FedSide {
  side: Side;
  isFixed: boolean;
  pulse: Pulse;
}

/** The sides that have a concentration, sampled at `sitesOf` them. */
export function fedSides(
  grid: Grid,
  { boundary }: TransportSettings,
  amounts: Amounts,
  sitesOf: (side: Side) => Sites,
): FedSide[] {
  return grid.sides.flatMap((side) => {
    const [given, key] = [boundary[side.name], `boundary.${side.name}`];
    const written = sideConcentration(given, key);
    if (!given || !written) return [];
    if (side.name === "rmin" && grid.edges[0][0] === 0)
      throw new SiltflowError("bad-value", "At radius 0 this side has no area.", {
        key,
        hint: "Start the domain at the well's radius.",
      });
    return {
      side,
      isFixed: given.fixed === true,
      pulse: new Pulse(amounts.sample(sitesOf(side), written), given, key),
    };
  });
}

/** Every amount of solute in the options. */
export function writtenAmounts(settings: TransportSettings): Written[] {
  const { sorption } = settings.solute;
  return [
    ...fedAmounts(settings),
    { key: "solute.sorption.reference", amount: "concentration", value: sorption?.reference },
    { key: "solute.sorption.halfSaturation", amount: "concentration", value: sorption?.halfSaturation },
    { key: "solute.sorption.capacity", amount: "sorbed", value: sorption?.capacity },
  ];
}

/** The forms of a source where the flow's own divergence gives the rate. */
const IMPLIED_FORMS = ["at", "at concentration", "concentration"];

/** Refuses a source that is none of the forms. */
export function checkSources({ sources, flow, fluid, divergence }: TransportSettings): void {
  requireSourceForms(sources, flow || (!fluid && divergence === "sources") ? IMPLIED_FORMS : []);
}

interface FedSource {
  index: number;
  /** Unless it is a field. */
  cell?: number;
  pulse: Pulse;
}

/** All the solute that the sides and sources bring. */
export class Feeder {
  readonly sides: FedSide[];
  /** Masses that are released at once. */
  readonly spills: { time: number; cell: number; mass: number }[];
  readonly #injecting: FedSource[];
  readonly #releasing: FedSource[];
  readonly #injected: F64s;
  readonly #released: F64s;
  readonly #work: F64s;
  /** What the sources' arrays were last made for. */
  #madeFor = "";

  constructor(
    private readonly carrier: Carrier,
    settings: TransportSettings,
    amounts: Amounts,
  ) {
    const { space, grid } = carrier.geometry;
    this.sides = fedSides(grid, settings, amounts, (side) => Lattice.side(space, grid, side));
    const cells = settings.sources.map(({ at }, index) => at && carrier.locate(at, `sources.${index}.at`));
    const having = (amount: "concentration" | "massRate" | "release"): FedSource[] =>
      settings.sources.flatMap((source, index) => {
        if (source[amount] === undefined) return [];
        const [key, sites] = [
          `sources.${index}`,
          source.at ? Lattice.point(space, grid, source.at) : carrier.rock.cells,
        ];
        return {
          index,
          cell: cells[index],
          pulse: new Pulse(
            amounts.sample(sites, { key: `${key}.${amount}`, amount, value: source[amount] }),
            source,
            key,
          ),
        };
      });
    this.#injecting = having("concentration");
    this.#releasing = [...having("massRate"), ...having("release")];
    this.spills = settings.sources.flatMap(({ mass, from = 0 }, index) =>
      mass === undefined
        ? []
        : { time: from, cell: cells[index] as number, mass: amounts.number(mass, "mass") },
    );
    [this.#injected, this.#released, this.#work] = Array.from({ length: 3 }, () => space.f64(grid.cellCount));
  }

  get coefficients(): Coefficient[] {
    return [...this.sides, ...this.#injecting, ...this.#releasing].map(({ pulse }) => pulse.coefficient);
  }

  readonly feed = (time: number): Feed => {
    const states = [...this.#injecting, ...this.#releasing].map(({ pulse }) =>
      !pulse.at(time) ? "off" : pulse.coefficient.varies ? time : "on",
    );
    const wanted = [this.carrier.solves, ...states].join();
    if (wanted !== this.#madeFor) {
      this.#inject(time);
      this.#release(time);
      this.#madeFor = wanted;
    }
    return {
      sides: Object.fromEntries(this.sides.map(({ side, pulse }) => [side.name, pulse.at(time)])),
      injected: this.#injecting.length > 0 ? this.#injected : undefined,
      released: this.#releasing.length > 0 ? this.#released : undefined,
    };
  };

  /** The mean concentration of all that is injected into each cell. */
  #inject(time: number): void {
    const { carrier } = this;
    const { addProducts, divide } = carrier.geometry.space.kernels;
    const load = this.#injected.fill(0);
    for (const { index, cell, pulse } of this.#injecting) {
      const values = pulse.at(time);
      if (!values) continue;
      if (cell === undefined) {
        carrier.fieldInjection(index, this.#work);
        addProducts(load.length, 1, this.#work, values, load);
      } else {
        const gain = Math.max(0, carrier.pointRate(index, cell)) * values.view()[0];
        load.view()[cell] += gain;
      }
    }
    divide(load.length, load, carrier.injection, load);
  }

  #release(time: number): void {
    const { geometry, rock } = this.carrier;
    const out = this.#released.fill(0);
    for (const { cell, pulse } of this.#releasing) {
      const values = pulse.at(time);
      if (!values) continue;
      if (cell === undefined) geometry.space.kernels.addProducts(out.length, 1, values, rock.volume, out);
      else out.view()[cell] += values.view()[0];
    }
  }
}
