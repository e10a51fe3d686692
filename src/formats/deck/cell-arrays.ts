import type { Place } from "../../core/errors.js";
import { quote, suggest } from "../../core/text.js";
import { CELL_ARRAYS, ROCK_ARRAYS, UNIT_ARRAYS } from "./keywords.js";
import { type Items, parseNumber, type Scanner } from "./scanner.js";

/** A value for each cell, in the deck's units and NaN where none is set, and the last place that changed it. */
export interface CellArray {
  values: Float64Array;
  place: Place;
}

/** The first and last i, j and k, counted from 1. */
export type Box = number[];

type Update = (old: number, operand: number, alpha: number, beta: number) => number;

const SCALAR_EDITS = new Map<string, Update>([
  ["EQUALS", (_, value) => value],
  ["ADD", (old, value) => old + value],
  ["MULTIPLY", (old, value) => old * value],
  ["MINVALUE", (old, value) => Math.max(old, value)],
  ["MAXVALUE", (old, value) => Math.min(old, value)],
]);

const OPERATIONS = new Map<string, Update>([
  ["COPY", (_, x) => x],
  ["ABS", (_, x) => Math.abs(x)],
  ["INV", (_, x) => 1 / x],
  ["LOG10", (_, x) => Math.log10(x)],
  ["LOGE", (_, x) => Math.log(x)],
  ["MULTIPLY", (old, x) => old * x],
  ["ADDX", (_, x, alpha) => x + alpha],
  ["MULTX", (_, x, alpha) => alpha * x],
  ["MINLIM", (_, x, alpha) => Math.max(x, alpha)],
  ["MAXLIM", (_, x, alpha) => Math.min(x, alpha)],
  ["MULTA", (_, x, alpha, beta) => alpha * x + beta],
  ["MULTP", (_, x, alpha, beta) => alpha * x ** beta],
  ["POLY", (old, x, alpha, beta) => old + alpha * x ** beta],
  ["SLOG", (_, x, alpha, beta) => 10 ** (alpha + beta * x)],
]);

export const EDIT_KEYWORDS = new Set([...SCALAR_EDITS.keys(), "COPY", "OPERATE"]);

/** One record of an edit. The operand is a number, or another array's name. */
interface Edit {
  target: string;
  operand: number | string;
  update: (old: number, operand: number) => number;
  box: Items;
}

const nameIn = (item: string | undefined): string => (item ?? "").trim().toUpperCase();

export function numberIn(scanner: Scanner, item: string | undefined, what: string): number {
  const value = parseNumber(item ?? "");
  if (Number.isNaN(value))
    throw scanner.error(
      `${what} must be a number, not ${quote(item)}.`,
      /^[a-z]/i.test(item ?? "") ? "Is a closing / missing?" : undefined,
    );
  return value;
}

function parseEdit(scanner: Scanner, keyword: string, items: Items): Edit {
  if (keyword === "COPY")
    return { target: nameIn(items[1]), operand: nameIn(items[0]), update: (_, x) => x, box: items.slice(2) };
  const target = nameIn(items[0]);
  const scalar = SCALAR_EDITS.get(keyword);
  if (scalar) {
    const operand = numberIn(scanner, items[1], `The value for ${target}`);
    return { target, operand, update: (old, value) => scalar(old, value, 0, 0), box: items.slice(2) };
  }
  const name = nameIn(items[7]);
  const operation = OPERATIONS.get(name);
  if (!operation)
    throw scanner.error(`${quote(name)} is not an operation.`, suggest(name, [...OPERATIONS.keys()]));
  const [alpha, beta] = [9, 10].map((at) =>
    items[at] === undefined ? 0 : numberIn(scanner, items[at], "A parameter"),
  );
  return {
    target,
    operand: nameIn(items[8]),
    update: (old, x) => operation(old, x, alpha, beta),
    box: items.slice(1, 7),
  };
}

/** The deck's cell arrays, and the keywords that fill and edit them box by box. */
export class CellArrays {
  readonly arrays = new Map<string, CellArray>();
  /** Set by BOX, until ENDBOX or the end of the section. */
  box: Box;

  constructor(readonly shape: readonly number[]) {
    this.box = this.wholeGrid;
  }

  get wholeGrid(): Box {
    return this.shape.flatMap((cells) => [1, cells]);
  }

  /** Limits that a record leaves out are those of `fallback`. */
  parseBox(scanner: Scanner, items: Items, fallback: Box): Box {
    if (items.length > 6) throw scanner.error("This record has too many items.", "Is a closing / missing?");
    const box = fallback.map((limit, at) =>
      items[at] === undefined ? limit : numberIn(scanner, items[at], "A box's limit"),
    );
    const fits =
      box.every(Number.isInteger) &&
      this.shape.every(
        (cells, axis) =>
          1 <= box[2 * axis] && box[2 * axis] <= box[2 * axis + 1] && box[2 * axis + 1] <= cells,
      );
    if (fits) return box;
    throw scanner.error(`The box ${box.join(" ")} does not fit in the ${this.shape.join(" × ")} grid.`);
  }

  /** How many cells the current box has, and how many of them are in one layer. */
  boxSize(): { cells: number; layer: number } {
    const [nx, ny, nz] = [0, 2, 4].map((at) => this.box[at + 1] - this.box[at] + 1);
    return { cells: nx * ny * nz, layer: nx * ny };
  }

  /** Gives the current box its values, in order. A NaN leaves its cell as it was. */
  assign(name: string, values: Float64Array, place: Place): void {
    if (values.length === this.#cellCount && !this.#has(name)) {
      this.arrays.set(name, { values, place });
      return;
    }
    const target = this.#forWriting(name, place);
    let next = 0;
    this.#forEachCell(this.box, (cell) => {
      const value = values[next++];
      if (!Number.isNaN(value)) target[cell] = value;
    });
  }

  /** Reads and applies the records of EQUALS, COPY and their kin. `passOver` hears of the arrays that are not read. */
  edit(scanner: Scanner, keyword: string, passOver: (name: string) => void): void {
    // A record with no box takes the box of the record before it.
    let box = this.box;
    for (let items = scanner.record(); items.length > 0; items = scanner.record()) {
      const { target, operand, update, box: limits } = parseEdit(scanner, keyword, items);
      box = this.parseBox(scanner, limits, limits.some((limit) => limit !== undefined) ? this.box : box);
      const needed = typeof operand === "string" ? operand : keyword === "EQUALS" ? undefined : target;
      const isUnset = needed !== undefined && !this.#has(needed);
      if (isUnset && ROCK_ARRAYS.has(target))
        throw scanner.error(`${needed} has not been given before this.`);
      if (isUnset || !CELL_ARRAYS.has(target)) {
        passOver(target);
        continue;
      }
      const values = this.#forWriting(target, { ...scanner.place, key: target });
      const source = typeof operand === "string" ? this.arrays.get(operand)?.values : undefined;
      const constant = typeof operand === "string" ? 1 : operand;
      this.#forEachCell(
        box,
        (cell) => (values[cell] = update(values[cell], source ? source[cell] : constant)),
      );
    }
  }

  get #cellCount(): number {
    return this.shape[0] * this.shape[1] * this.shape[2];
  }

  #has(name: string): boolean {
    return this.arrays.has(name) || UNIT_ARRAYS.has(name);
  }

  #forWriting(name: string, place: Place): Float64Array {
    const values =
      this.arrays.get(name)?.values ??
      new Float64Array(this.#cellCount).fill(UNIT_ARRAYS.has(name) ? 1 : NaN);
    this.arrays.set(name, { values, place });
    return values;
  }

  #forEachCell([i1, i2, j1, j2, k1, k2]: Box, visit: (cell: number) => void): void {
    const [nx, ny] = this.shape;
    for (let k = k1 - 1; k < k2; k++) {
      for (let j = j1 - 1; j < j2; j++) {
        for (let i = i1 - 1; i < i2; i++) visit(i + nx * (j + ny * k));
      }
    }
  }
}
