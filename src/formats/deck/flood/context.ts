import { type Place, SiltflowError } from "../../../core/errors.js";
import { interpolate } from "../../../core/interpolate.js";
import { formatCount } from "../../../core/text.js";
import { units } from "../../../core/units.js";
import type { Deck } from "../deck.js";
import { UNIT_SYSTEMS } from "../keywords.js";
import type { DeckCells } from "../rock.js";
import type { DeckRecord, FloodKeywords, Keyword } from "./records.js";

const METRIC: Record<"volume" | "time" | "density" | "concentration", number> = {
  volume: 1,
  time: units.day,
  density: 1,
  concentration: 1,
};
/** The SI value of each system's units, besides those of length and pressure. */
const MORE_UNITS = {
  METRIC,
  "PVT-M": METRIC,
  FIELD: {
    volume: units.bbl,
    time: units.day,
    density: units.lb / units.ft ** 3,
    concentration: units.lb / units.bbl,
  },
  LAB: { volume: units.ml, time: units.hour, density: 1000, concentration: 1000 },
};

/** What turning a deck's keywords into options needs throughout. */
export class Context {
  readonly units: (typeof MORE_UNITS)["METRIC"] & { length: number; pressure: number };
  /** Where each option came from, by its dotted path or the start of it. */
  readonly places = new Map<string, Place>();
  readonly warnings: string[] = [];

  constructor(
    readonly deck: Deck,
    readonly keywords: FloodKeywords,
    readonly cells: DeckCells,
    /** Whether a cell takes part. */
    readonly isActive: (cell: number) => boolean,
  ) {
    this.units = { ...UNIT_SYSTEMS[deck.unitSystem], ...MORE_UNITS[deck.unitSystem] };
  }

  has(name: string): boolean {
    return this.keywords.last(name) !== undefined;
  }

  required(...names: string[]): Keyword {
    const keyword = this.keywords.last(...names);
    if (keyword) return keyword;
    throw new SiltflowError("bad-file", `The deck gives no ${names.join(" or ")}.`, { file: this.deck.file });
  }

  /** A cell array in SI, noted as the source of an option. */
  array(name: string, key: string): Float64Array | undefined {
    const array = this.deck.arrays.get(name);
    if (array) this.places.set(key, array.place);
    return this.cells.values(name);
  }

  /** The values that an array of regions has in the active cells, ascending. */
  regionsOf(name: string): number[] {
    const array = this.deck.arrays.get(name);
    // Cells that an edit of a box did not reach are in the first region.
    array?.values.forEach((value, cell) => (array.values[cell] = Number.isNaN(value) ? 1 : value));
    const regions = [...new Set(array?.values.filter((_, cell) => this.isActive(cell)) ?? [1])].sort(
      (a, b) => a - b,
    );
    const odd = regions.find((region) => !Number.isInteger(region) || region < 1);
    if (odd !== undefined)
      throw new SiltflowError(
        "bad-value",
        `Regions count from 1, and an active cell has ${odd}.`,
        array?.place,
      );
    return regions;
  }

  onlyRegionOf(name: string): number {
    const [region, ...others] = this.regionsOf(name);
    if (others.length === 0) return region;
    throw new SiltflowError(
      "unsupported",
      `The active cells are in ${others.length + 1} regions, and only one can be simulated.`,
      this.deck.arrays.get(name)?.place,
    );
  }

  /** A record as named columns in SI, under the option `key`. Defaulted entries are interpolated. */
  table<Name extends string>(
    record: DeckRecord,
    key: string,
    unitOf: Record<Name, number>,
  ): Record<Name, number[]> {
    const names = Object.keys(unitOf) as Name[];
    const rows = record.items.length / names.length;
    if (!Number.isInteger(rows))
      throw record.error(
        record.items.length,
        `A table of ${names.length} columns cannot have ${formatCount(record.items.length, "value")}.`,
        "A comma separates values here: decimals need a point.",
      );
    const itemOf = (row: number, column: number): number => row * names.length + column + 1;
    const everyRow = Array.from({ length: rows }, (_, row) => row);
    const x = everyRow.map((row) => record.number(itemOf(row, 0), "the first of its row", unitOf[names[0]]));
    this.places.set(key, record.place());
    const columns = names.map((name, column) => {
      const given = everyRow.filter(
        (row) => row === 0 || row === rows - 1 || record.text(itemOf(row, column)) !== undefined,
      );
      const y = given.map((row) =>
        record.number(itemOf(row, column), "at an end of the table", unitOf[name]),
      );
      for (const row of everyRow) this.places.set(`${key}.${name}.${row}`, record.place(itemOf(row, column)));
      const at = given.map((row) => x[row]);
      return [name, given.length === rows ? y : x.map((value) => interpolate(at, y, value))];
    });
    return Object.fromEntries(columns) as Record<Name, number[]>;
  }
}
