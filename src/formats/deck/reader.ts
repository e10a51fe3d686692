import { locating, type Place, SiltflowError } from "../../core/errors.js";
import { limitCells } from "../../core/limits.js";
import { formatCount, nearest, quote } from "../../core/text.js";
import { asFiles, type FileContents, type Files, findFile, normalisePath, pathFrom } from "../files.js";
import { COST, decodeText, readText } from "../text.js";
import { type CellArray, CellArrays, EDIT_KEYWORDS, numberIn } from "./cell-arrays.js";
import type { Deck } from "./deck.js";
import * as known from "./keywords.js";
import { Scanner } from "./scanner.js";

/** Far more than a solve can hold, so that some layers of a large deck can still be used. */
const MOST_CELLS = 25e6;
/** Only a circle of includes through links, which paths do not show, goes deeper. */
const DEEPEST_INCLUDE = 32;
const KEYWORD = /^[A-Za-z][\w+-]*(?=$|[\s,/=])/;
const STRUCTURE = ["INCLUDE", "END", "ENDINC", "SKIP", "SKIP100"];

/** Returns false to leave the keyword's data, if it has any, to be passed over. */
export type Reader = (scanner: Scanner, keyword: string) => unknown;

/** What a caller that needs more than the rock adds to the reading. */
export interface DeckExtension {
  /** The reader of a keyword in a section, which goes before the usual one. */
  readerOf(keyword: string, section: string): Reader | undefined;
  /** Hears of each keyword that is passed over, and may throw. */
  passOver(keyword: string, place: Place): void;
}

class DeckReader {
  #section = "";
  #isFinished = false;
  #cells: CellArrays | undefined;
  #gridUnit: number | undefined;
  readonly #deck: Omit<Deck, "shape" | "arrays" | "lengthUnit" | "ignored">;
  readonly #ignored = new Set<string>();
  readonly #aliases = new Map<string, string>();
  /** Multipliers from the GRID section, which those of the EDIT section scale and do not replace. */
  readonly #gridMultipliers = new Map<string, CellArray>();
  readonly #open: string[] = [];
  readonly #readers = new Map<string, Reader>();

  constructor(
    private readonly files: Files,
    file: string,
    private readonly extension?: DeckExtension,
  ) {
    this.#deck = { file, unitSystem: "METRIC", warnings: [] };
    const on = (keywords: Iterable<string>, reader: Reader): void =>
      [...keywords].forEach((keyword) => this.#readers.set(keyword, reader));
    on(known.SECTIONS, (scanner, keyword) => this.#startSection(scanner, keyword));
    on(
      Object.keys(known.UNIT_SYSTEMS),
      (_, keyword) => void (this.#deck.unitSystem = keyword as known.UnitSystem),
    );
    on(["DIMENS", "SPECGRID"], (scanner, keyword) => this.#dimensions(scanner, keyword));
    on(known.CELL_ARRAYS, (scanner, keyword) => this.#cellArray(scanner, keyword));
    on(["COORD", "ZCORN"], (scanner, keyword) => this.#cornerPoints(scanner, keyword));
    on(["DXV", "DYV", "DZV"], (scanner, keyword) => this.#widthVector(scanner, keyword));
    on(EDIT_KEYWORDS, (scanner, keyword) =>
      this.#grid(scanner).edit(scanner, keyword, (name) => this.#ignore(scanner, name)),
    );
    on(known.UNREAD_EDITS.keys(), (scanner, keyword) => this.#unreadEdit(scanner, keyword));
    on(["BOX", "ENDBOX"], (scanner, keyword) => {
      const grid = this.#grid(scanner);
      grid.box = grid.parseBox(scanner, keyword === "BOX" ? scanner.record() : [], grid.wholeGrid);
    });
    on(
      ["MINPV", "MINPORV"],
      (scanner) =>
        void (this.#deck.leastPoreVolume = numberIn(
          scanner,
          scanner.record()[0] ?? "1e-6",
          "The pore volume",
        )),
    );
    on(["GRIDUNIT"], (scanner) => this.#readGridUnit(scanner));
    on(["TITLE"], (scanner) => {
      this.#deck.title = scanner.peekLine();
      scanner.skipLine();
    });
    on(["PATHS"], (scanner) => {
      for (let items = scanner.record(); items.length > 0; items = scanner.record())
        this.#aliases.set(items[0] ?? "", items[1] ?? "");
    });
    on(["INCLUDE"], (scanner) => this.#include(scanner));
    on(["END"], () => void (this.#isFinished = true));
    on(["SKIP", "SKIP100"], (scanner) => skipTo(scanner, "ENDSKIP"));
    on(["CARFIN", "RADFIN", "REFINE"], (scanner, keyword) => {
      this.#ignore(scanner, keyword);
      skipTo(scanner, "ENDFIN");
    });
    on(known.REPORT_KEYWORDS, (scanner, keyword) => {
      this.#ignore(scanner, keyword);
      scanner.record();
    });
    on(known.REFUSED.keys(), (scanner, keyword) => {
      throw scanner.error(known.REFUSED.get(keyword) ?? "", undefined, "unsupported");
    });
  }

  read(path: string, text: string): Deck {
    this.#readFile(path, text);
    if (!this.#cells) {
      throw new SiltflowError(
        "bad-file",
        "This has no DIMENS or SPECGRID, so it is not a deck or a whole GRDECL file.",
        { file: path },
      );
    }
    const { shape, arrays } = this.#cells;
    for (const [name, earlier] of this.#gridMultipliers) {
      const edited = arrays.get(name);
      edited?.values.forEach((value, cell) => (earlier.values[cell] *= value));
      arrays.set(name, earlier);
    }
    const lengthUnit = this.#gridUnit ?? known.UNIT_SYSTEMS[this.#deck.unitSystem].length;
    return { ...this.#deck, shape, arrays, lengthUnit, ignored: [...this.#ignored] };
  }

  /** Keywords that are not read have data of unknown shape, which is passed over line by line until the next keyword. */
  #readFile(path: string, text: string): void {
    const scanner = new Scanner(path, text);
    this.#open.push(normalisePath(path));
    let state: "after-read" | "after-ignored" | "within-record" = "after-read";
    for (let line = scanner.peekLine(); line !== undefined && !this.#isFinished; line = scanner.peekLine()) {
      const keyword = KEYWORD.exec(line)?.[0].toUpperCase();
      const isAlone = keyword !== undefined && /^[\s=-]*$/.test(line.slice(keyword.length));
      if (keyword === "ENDINC") break;
      const reader = keyword === undefined ? undefined : this.#readerOf(keyword);
      if (keyword !== undefined && reader && (isAlone || state !== "within-record")) {
        scanner.keyword = keyword;
        scanner.advance(isAlone ? line.length : keyword.length);
        state = reader(scanner, keyword) === false ? "after-ignored" : "after-read";
        continue;
      }
      if (keyword !== undefined && (state === "after-read" || (isAlone && state === "after-ignored"))) {
        if (this.#section !== "SUMMARY") this.#ignore(scanner, keyword);
        state = isAlone || line.includes("/") ? "after-ignored" : "within-record";
      } else if (state !== "after-read") {
        state = line.replace(/'[^']*'/g, "").includes("/") ? "after-ignored" : "within-record";
      } else if (/^['"]|^[+-]?\.?\d/.test(line) && ["", "RUNSPEC", "GRID", "EDIT"].includes(this.#section)) {
        scanner.keyword = undefined;
        throw scanner.error(
          `${quote(line)} belongs to no keyword.`,
          "Is a keyword missing, or is there a / too many before it?",
        );
      }
      scanner.skipLine();
    }
    this.#open.pop();
  }

  #readerOf(keyword: string): Reader | undefined {
    const added = this.extension?.readerOf(keyword, this.#section);
    if (added) return added;
    if (this.#section === "SCHEDULE" && known.REPORT_KEYWORDS.has(keyword)) return this.#readers.get(keyword);
    // The last two sections reuse names such as FIELD and MULTX, and cannot change the rock as it starts.
    const isLate = this.#section === "SUMMARY" || this.#section === "SCHEDULE";
    return isLate && !STRUCTURE.includes(keyword) && keyword !== "SCHEDULE"
      ? undefined
      : this.#readers.get(keyword);
  }

  #ignore(scanner: Scanner, keyword: string): void {
    this.extension?.passOver(keyword, { ...scanner.place, key: keyword });
    if (this.#ignored.has(keyword)) return;
    this.#ignored.add(keyword);
    const at = `${scanner.file}:${scanner.place.line}`;
    const slip =
      ["", "GRID"].includes(this.#section) && keyword.length > 3
        ? nearest(keyword, [...known.ROCK_ARRAYS, ...EDIT_KEYWORDS, "INCLUDE"])
        : undefined;
    if (known.CONSEQUENTIAL.has(keyword))
      this.#deck.warnings.push(
        `${at}: ${keyword} is not applied, though it can change the flow or the pore volume.`,
      );
    else if (slip) this.#deck.warnings.push(`${at}: ${keyword} is not read. Is it meant to be ${slip}?`);
  }

  #grid(scanner: Scanner): CellArrays {
    if (this.#cells) return this.#cells;
    throw scanner.error(
      "The grid's size is not known yet.",
      "DIMENS or SPECGRID must come first: give the deck that includes this file.",
    );
  }

  #startSection(scanner: Scanner, section: string): void {
    this.#section = section;
    scanner.skipLine();
    if (section === "SUMMARY") this.#ignored.add(section);
    if (!this.#cells) return;
    this.#cells.box = this.#cells.wholeGrid;
    for (const name of section === "EDIT" ? known.MULTIPLIER_ARRAYS : []) {
      const array = this.#cells.arrays.get(name);
      if (array) this.#gridMultipliers.set(name, array);
      this.#cells.arrays.delete(name);
    }
  }

  #dimensions(scanner: Scanner, keyword: string): void {
    const items = scanner.record();
    const shape = [0, 1, 2].map((axis) => numberIn(scanner, items[axis], "Each of the three sizes"));
    if (!shape.every((cells) => Number.isInteger(cells) && cells > 0))
      throw scanner.error(`The sizes must be positive whole numbers, not ${shape.join(" ")}.`);
    if (keyword === "SPECGRID" && /^T/i.test(items[4] ?? ""))
      throw scanner.error("Radial grids are not read.", undefined, "unsupported");
    const cells = shape[0] * shape[1] * shape[2];
    limitCells(cells, scanner.place);
    if (cells > MOST_CELLS) {
      throw scanner.error(
        `A grid of ${formatCount(cells, "cell")} is too large for memory.`,
        `At most ${formatCount(MOST_CELLS, "cell")} can be read.`,
        "too-large",
      );
    }
    this.#cells ??= new CellArrays(shape);
    if (this.#cells.shape.join() !== shape.join())
      throw scanner.error(
        `This says ${shape.join(" × ")}, but the grid is already ${this.#cells.shape.join(" × ")}.`,
      );
  }

  #readGridUnit(scanner: Scanner): void {
    const name = (scanner.record()[0] ?? "METRES").trim().toUpperCase();
    this.#gridUnit = known.GRID_UNITS.get(name);
    if (!this.#gridUnit) throw scanner.error(`${quote(name)} is not METRES, FEET or CM.`);
  }

  #cellArray(scanner: Scanner, keyword: string): boolean {
    const grid = this.#grid(scanner);
    const { place } = scanner;
    const { cells, layer } = grid.boxSize();
    // The geometry may stop after whole layers; those below follow from them.
    const mayStop = (count: number): boolean =>
      keyword === "TOPS" ? count % layer === 0 : known.LENGTH_ARRAYS.has(keyword) && count === layer;
    try {
      grid.assign(keyword, readValues(scanner, cells, mayStop), place);
      return true;
    } catch (error) {
      if (known.ROCK_ARRAYS.has(keyword) || this.extension || !(error instanceof SiltflowError)) throw error;
      this.#ignored.add(keyword);
      this.#deck.warnings.push(`${error.message} The rock does not need it.`);
      return false;
    }
  }

  #cornerPoints(scanner: Scanner, keyword: string): void {
    const { shape, arrays } = this.#grid(scanner);
    const [nx, ny, nz] = shape;
    const { place } = scanner;
    const values = readValues(scanner, keyword === "COORD" ? 6 * (nx + 1) * (ny + 1) : 8 * nx * ny * nz);
    if (values.includes(NaN)) throw scanner.error("Corner points cannot be defaulted.");
    arrays.set(keyword, { values, place });
  }

  #widthVector(scanner: Scanner, keyword: string): void {
    const { shape, arrays } = this.#grid(scanner);
    const axis = "XYZ".indexOf(keyword[1]);
    const { place } = scanner;
    const widths = readValues(scanner, shape[axis]);
    const stride = [1, shape[0], shape[0] * shape[1]][axis];
    const values = new Float64Array(shape[0] * shape[1] * shape[2]).map(
      (_, cell) => widths[Math.floor(cell / stride) % widths.length],
    );
    arrays.set(keyword.slice(0, 2), { values, place });
  }

  #unreadEdit(scanner: Scanner, keyword: string): void {
    this.#ignore(scanner, keyword);
    for (let items = scanner.record(); items.length > 0; items = scanner.record()) {
      const target = (items[known.UNREAD_EDITS.get(keyword) ?? 0] ?? "").trim().toUpperCase();
      if (known.ROCK_ARRAYS.has(target))
        throw scanner.error(
          `This changes ${target}, and is not supported.`,
          "Export the edited array.",
          "unsupported",
        );
      if (known.CONSEQUENTIAL.has(target)) this.#ignore(scanner, target);
    }
  }

  #include(scanner: Scanner): void {
    const { place } = scanner;
    const named = scanner
      .path()
      .replace(/\$(\w+)/g, (whole, alias: string) => this.#aliases.get(alias) ?? whole);
    // Simulators look beside the main deck. People also write paths from the file that includes.
    const beside = (file: string): ReturnType<typeof findFile> =>
      locating(place, () => findFile(this.files, pathFrom(file, named)));
    const found = named === "" ? undefined : (beside(this.#open[0]) ?? beside(scanner.file));
    if (!found)
      throw new SiltflowError(
        "missing-file",
        `There is no file ${quote(named)}; it was looked for as ${pathFrom(this.#open[0], named)}.`,
        place,
      );
    if (this.#open.includes(found.path) || this.#open.length > DEEPEST_INCLUDE) {
      const circle = [...this.#open.slice(Math.max(0, this.#open.indexOf(found.path))), found.path];
      throw new SiltflowError(
        "bad-file",
        `The includes are circular: ${circle.slice(0, 8).join(" includes ")}.`,
        place,
      );
    }
    this.#readFile(found.path, decodeText(found.bytes, found.path, COST.arrays));
  }
}

/** Exactly `expected` numbers, or fewer if `mayStop` allows it, with NaN for the rest. */
function readValues(scanner: Scanner, expected: number, mayStop?: (count: number) => boolean): Float64Array {
  const { place } = scanner;
  const values = new Float64Array(expected);
  const count = scanner.numbers(values);
  if (count === expected || (count > 0 && count < expected && mayStop?.(count)))
    return values.fill(NaN, count);
  throw new SiltflowError("bad-file", `This has ${formatCount(count, "value")} and needs ${expected}.`, {
    ...place,
    hint: count > expected ? "A comma separates values here: decimals need a point." : undefined,
  });
}

function skipTo(scanner: Scanner, closing: string): void {
  const { place } = scanner;
  for (let line = scanner.peekLine(); line !== undefined; line = scanner.peekLine()) {
    scanner.skipLine();
    if (KEYWORD.exec(line)?.[0].toUpperCase() === closing) return;
  }
  throw new SiltflowError("bad-file", `There is no ${closing} after this.`, place);
}

/** Reads the grid and rock keywords of a deck or GRDECL file, with its includes. */
export function readDeck(path: string, source: Files | FileContents, extension?: DeckExtension): Deck {
  const files = asFiles(source);
  const found = readText(files, path, COST.arrays);
  return new DeckReader(files, found.path, extension).read(found.path, found.text);
}
