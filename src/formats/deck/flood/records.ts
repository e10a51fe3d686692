// The records of the keywords that give fluids, wells and the schedule, as they are written.
import { type ErrorCode, type Place, SiltflowError } from "../../../core/errors.js";
import { nearest, quote } from "../../../core/text.js";
import { CELL_ARRAYS } from "../keywords.js";
import type { DeckExtension, Reader } from "../reader.js";
import { type Items, parseNumber, type Scanner } from "../scanner.js";
import { FLAGS, isHarmless, LISTS, REFUSALS, SINGLES, TABLES } from "./keywords.js";

/** One record. Its items are counted from 1, as manuals do. */
export class DeckRecord {
  readonly items: Items;
  readonly #lines: number[] = [];
  readonly #start: Place;

  constructor(scanner: Scanner) {
    scanner.peekLine();
    this.#start = scanner.place;
    this.items = scanner.record(this.#lines);
  }

  place(item = 1): Place {
    return { ...this.#start, line: this.#lines[item - 1] ?? this.#lines.at(-1) ?? this.#start.line };
  }

  error(item: number, reason: string, hint?: string, code: ErrorCode = "bad-file"): SiltflowError {
    return new SiltflowError(code, reason, { ...this.place(item), hint });
  }

  /** The error for an item that asks for what is not simulated. */
  refusal(item: number, reason: string): SiltflowError {
    return this.error(item, reason, undefined, "unsupported");
  }

  text(item: number): string | undefined {
    return this.items[item - 1]?.trim() || undefined;
  }

  /** In capitals. */
  word(item: number): string | undefined {
    return this.text(item)?.toUpperCase();
  }

  /** Times its unit, or undefined if it is left to its default. */
  optional(item: number, unit = 1): number | undefined {
    const text = this.text(item);
    if (text === undefined) return undefined;
    const value = parseNumber(text);
    if (!Number.isNaN(value)) return value * unit;
    throw this.error(
      item,
      `Item ${item} must be a number, not ${quote(text)}.`,
      /^[a-z]/i.test(text) ? "Is a closing / missing?" : undefined,
    );
  }

  number(item: number, what: string, unit = 1): number {
    const value = this.optional(item, unit);
    if (value === undefined) throw this.error(item, `Item ${item}, ${what}, is required.`);
    return value;
  }

  requireAtMost(items: number): this {
    if (this.items.slice(items).every((item) => item === undefined)) return this;
    throw this.error(
      items + 1,
      `This has ${this.items.length} items and takes ${items}.`,
      "Is a closing / missing? A comma separates values here: decimals need a point.",
    );
  }
}

export interface Keyword {
  name: string;
  place: Place;
  records: DeckRecord[];
}

/** Collects those keywords while a deck is read, and refuses any that could matter and is not read. */
export class FloodKeywords implements DeckExtension {
  readonly all: Keyword[] = [];
  /** Passed over, and not known to be harmless: only the user's own list, or PINCH, which the grid decides. */
  readonly excused = new Map<string, Place>();
  readonly #ignore: Set<string>;

  constructor(ignore: readonly string[]) {
    this.#ignore = new Set(ignore.map((keyword) => keyword.toUpperCase()));
  }

  /** The last one wins. */
  last(...names: string[]): Keyword | undefined {
    return this.all.findLast(({ name }) => names.includes(name));
  }

  readerOf(name: string, section: string): Reader | undefined {
    if (section === "SUMMARY" || this.#ignore.has(name)) return undefined;
    if (REFUSALS.has(name)) return (scanner) => this.passOver(name, scanner.place);
    const isTimed = LISTS.has(name) || name === "TSTEP";
    if (!isTimed && (section === "SCHEDULE" || ![FLAGS, TABLES, SINGLES].some((set) => set.has(name))))
      return undefined;
    return (scanner) =>
      void this.all.push({ name, place: scanner.place, records: readRecords(scanner, name) });
  }

  passOver(name: string, place: Place): void {
    if (isHarmless(name)) return;
    if (this.#ignore.has(name) || name === "PINCH") return void this.excused.set(name, place);
    const slip = nearest(name, [...FLAGS, ...TABLES, ...SINGLES, ...LISTS, ...CELL_ARRAYS]);
    const reason =
      REFUSALS.get(name) ?? `This is not read${slip === name ? " here" : ""}, and could change the answer.`;
    const guess = slip && slip !== name && !REFUSALS.has(name) ? `Is it meant to be ${slip}? ` : "";
    throw new SiltflowError("unsupported", reason, {
      ...place,
      hint: `${guess}To run without it, remove it or list it in deck.ignore.`,
    });
  }
}

function readRecords(scanner: Scanner, name: string): DeckRecord[] {
  if (FLAGS.has(name)) return [];
  const records = [new DeckRecord(scanner)];
  if (TABLES.has(name))
    while (/^[-+.\d/]/.test(scanner.peekLine() ?? "")) records.push(new DeckRecord(scanner));
  if (!LISTS.has(name)) return records;
  while (records[records.length - 1].items.length > 0) records.push(new DeckRecord(scanner));
  return records.slice(0, -1);
}

/** The record for a region, counted from 1. An empty one repeats the one before. */
export function recordFor({ name, place, records }: Keyword, region: number): DeckRecord {
  const record =
    region <= records.length ? records.slice(0, region).findLast(({ items }) => items.length > 0) : undefined;
  if (record) return record;
  throw new SiltflowError(
    "bad-file",
    region > 1 ? `Region ${region} is in use, and ${name} has no record for it.` : "This has no data.",
    place,
  );
}
