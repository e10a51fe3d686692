// Wells on rate or on bottom-hole pressure. A rate is in m³/s, positive into the rock.
import type { F64s } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import type { ResolvedField } from "../../core/measures.js";
import { kinds } from "../../core/quantities.js";
import { Coefficient, type Meaning } from "../../mesh/coefficient.js";
import { Lattice } from "../../volumes/lattice.js";
import type { Storage } from "../../volumes/pressure-equation.js";
import type { Rock } from "../../volumes/rock.js";
import { type Perforation, wellNames, WellPlacer } from "../../volumes/wells.js";
import type { MiscibleSettings } from "./options.js";

interface Opening extends Perforation {
  /** Its place among the openings of all the wells. */
  slot: number;
  /** Gravity's potential below the well's highest opening, in m²/s². */
  fall: number;
  /** As of the last `load`: the index times the mobility in m³/(Pa s), and the weight of the column above in Pa. */
  conductance: number;
  head: number;
}

export interface Well {
  name: string;
  /** The centre of its first cell, in m. */
  at: number[];
  control: "rate" | "pressure";
  target: Coefficient;
  openings: Opening[];
}

const total = <Item>(items: readonly Item[], of: (item: Item) => number): number =>
  items.reduce((sum, item) => sum + of(item), 0);

export class Wells {
  readonly list: Well[];
  /** The rate through every opening, as of the last `settle`. */
  readonly rates: F64s;
  /** Each well's bottom-hole pressure in Pa, at its highest opening. */
  readonly pressures: number[];
  /** A well on pressure takes up fluid as storage over a time step does. */
  readonly storage: Storage | undefined;

  /** `gravity` is a vector. */
  constructor(
    private readonly rock: Rock,
    wells: MiscibleSettings["wells"],
    gravity: readonly number[],
  ) {
    const { space, grid, count } = rock.cells;
    const names = wellNames(wells);
    const permeability = wells.length > 0 ? rock.permeability(rock.cells).map((each) => each.constant()) : [];
    const placer = new WellPlacer(grid, rock, permeability);
    const potential = (cell: number): number =>
      grid.centreOf(cell).reduce((sum, coordinate, axis) => sum + coordinate * gravity[axis], 0);
    let slots = 0;
    this.list = wells.map((well, index): Well => {
      const key = `wells.${index}`;
      const control = well.rate === undefined ? "pressure" : "rate";
      const field = well[control];
      if (field === undefined || (control === "rate" && well.pressure !== undefined))
        throw new SiltflowError("bad-value", "A well takes exactly one of rate and pressure.", { key });
      const perforations = placer.perforate(well, key);
      const highest = Math.min(...perforations.map(({ cell }) => potential(cell)));
      const at = grid.centreOf(perforations[0].cell);
      const kind = control === "rate" ? kinds.volumeRate : kinds.pressure;
      return {
        name: names[index],
        at,
        control,
        target: this.coefficientAt({ at }, field, { key: `${key}.${control}`, kind }),
        openings: perforations.map((own) => ({
          ...own,
          slot: slots++,
          fall: potential(own.cell) - highest,
          conductance: 0,
          head: 0,
        })),
      };
    });
    this.rates = space.f64(slots);
    this.pressures = wells.map(() => 0);
    if (this.list.some(({ control }) => control === "pressure"))
      this.storage = { rate: space.f64(count), base: space.f64(count) };
  }

  /** One of a well's values, which may change with time. */
  coefficientAt({ at }: Pick<Well, "at">, field: ResolvedField, meaning: Meaning): Coefficient {
    const { space, grid } = this.rock.cells;
    return new Coefficient(Lattice.point(space, grid, at), field, meaning);
  }

  /** Adds the wells on rate to `source`, and writes those on pressure to `storage`. */
  load(time: number, viscosity: F64s, density: F64s | undefined, source: F64s): void {
    const { storage } = this;
    for (const array of storage ? [storage.rate, storage.base] : []) array.fill(0);
    for (const { control, target, openings } of this.list) {
      const [value] = target.at(time).view();
      for (const own of openings) own.conductance = own.index / viscosity.view()[own.cell];
      const conductance = total(openings, (own) => own.conductance);
      // The bore is taken to hold the fluid of its cells, mixed as they would flow.
      const weight =
        total(openings, (own) => own.conductance * (density?.view()[own.cell] ?? 0)) / conductance;
      for (const own of openings) {
        own.head = weight * own.fall;
        if (control === "rate" || !storage) {
          source.view()[own.cell] += this.rates.view()[own.slot] = (value * own.conductance) / conductance;
          continue;
        }
        const [rate, base] = [storage.rate.view(), storage.base.view()];
        rate[own.cell] += own.conductance;
        base[own.cell] += (own.conductance / rate[own.cell]) * (value + own.head - base[own.cell]);
      }
    }
  }

  /** After the solve, finds what each well's control left open. */
  settle(time: number, pressure: F64s): void {
    this.list.forEach(({ control, target, openings }, well) => {
      const [value] = target.at(time).view();
      const [cells, rates] = [pressure.view(), this.rates.view()];
      if (control === "pressure")
        for (const { slot, cell, conductance, head } of openings)
          rates[slot] = conductance * (value - cells[cell] + head);
      this.pressures[well] =
        control === "pressure"
          ? value
          : (value + total(openings, ({ cell, conductance, head }) => conductance * (cells[cell] - head))) /
            total(openings, ({ conductance }) => conductance);
    });
  }
}

export const netRate = ({ openings }: Well, rates: Float64Array): number =>
  total(openings, ({ slot }) => rates[slot]);

/**
 * The concentration in a bore, where what comes from the surface mixes with what comes from the rock. It is what a
 * producer brings up, and what flows back into any layer. A well at rest has that of its cells.
 */
export function boreConcentration(
  well: Well,
  rates: Float64Array,
  cells: Float64Array,
  injected: number,
): number {
  const { openings } = well;
  const fromSurface = Math.max(0, netRate(well, rates));
  const drawn = ({ slot }: Opening): number => Math.max(0, -rates[slot]);
  const entering = fromSurface + total(openings, drawn);
  if (entering === 0) return total(openings, ({ cell }) => cells[cell]) / openings.length;
  return (
    (fromSurface / entering) * injected + total(openings, (own) => drawn(own) * cells[own.cell]) / entering
  );
}
