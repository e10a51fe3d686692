import { type Place, SiltflowError } from "../../core/errors.js";
import { units } from "../../core/units.js";
import type { CellArray } from "./cell-arrays.js";
import { LENGTH_ARRAYS, PERMEABILITY_ARRAYS, UNIT_SYSTEMS, type UnitSystem } from "./keywords.js";

/** The grid and rock of an Eclipse-format deck or GRDECL file, as written. */
export interface Deck {
  file: string;
  title?: string;
  unitSystem: UnitSystem;
  /** The grid's unit of length, in m. */
  lengthUnit: number;
  /** Cells along i, j and k. */
  shape: readonly number[];
  /** By keyword, in the deck's units: a value for each cell (i fastest, the top layer first), and COORD and ZCORN. */
  arrays: Map<string, CellArray>;
  /** MINPV, in the deck's units. */
  leastPoreVolume?: number;
  /** Keywords that were not read, in the order met. */
  ignored: string[];
  warnings: string[];
}

/** The SI value of an array's unit. */
export function arrayUnit(deck: Deck, name: string): number {
  if (LENGTH_ARRAYS.has(name)) return deck.lengthUnit;
  if (PERMEABILITY_ARRAYS.has(name)) return units.mD;
  return name === "PRESSURE" ? UNIT_SYSTEMS[deck.unitSystem].pressure : 1;
}

/** "cell (3, 1, 2)" */
export function cellName({ shape: [nx, ny] }: Deck, cell: number): string {
  return `cell (${(cell % nx) + 1}, ${(Math.floor(cell / nx) % ny) + 1}, ${Math.floor(cell / (nx * ny)) + 1})`;
}

export function requiredArray(deck: Deck, name: string, hint?: string): CellArray {
  const array = deck.arrays.get(name);
  if (array) return array;
  throw new SiltflowError("bad-file", `The file gives no ${name}.`, { file: deck.file, hint });
}

/** The error for a cell whose value is not set, or breaks `rule`. */
export function badCell(deck: Deck, place: Place, cell: number, value: number, rule: string): SiltflowError {
  const where = cellName(deck, cell);
  return new SiltflowError(
    "bad-value",
    Number.isNaN(value)
      ? `No value is set for ${where}.`
      : `This is ${value} in ${where}, but must be ${rule}.`,
    place,
  );
}
