// The one reader of users' tables: CSV as spreadsheets save it. docs/spreadsheets.md lists what it reads.
//
//   const wanted = {
//     time: TIME_COLUMN,
//     flow: { kind: kinds.volumeRate, names: ["flow", "q", "feed"], unlike: ["underflow"] },
//     concentration: { kind: "concentration", names: CONCENTRATION_NAMES },
//   };
//   // In the schema: section({ ...tableKeys(Object.keys(wanted)) }), which gives file, columns, units and the rest.
//   const table = Table.read(files, path, wanted, options, "feed");
//   table.has("concentration");                           // for a column that may be left out
//   const { time, flow } = table.complete(["time", "flow"]);  // without the rows that lack one of them
//   flow.values;  flow.lines;                             // in SI, and the line of each
//   table.column("concentration");                        // NaN where missing; `form` is "", "kg/m3" or "wt%"
//   throw table.fault(flow.lines[3], "A flow cannot be negative.");
//   table.warnings;                                       // to pass on, after the columns have been read
import { SiltflowError } from "../../core/errors.js";
import { kinds } from "../../core/quantities.js";
import { formatCount, quote } from "../../core/text.js";
import type { ConcentrationUnit } from "../../solids/concentration.js";
import { type Files, requireFile } from "../files.js";
import { decodeText } from "../text.js";
import { type Conversion, conversionOf, isSameConversion, tryConversion } from "./cell-units.js";
import { type DecimalMark, isMissing, marksShownBy, type Numeral, splitNumeral } from "./cells.js";
import { readClocks, splitClock } from "./clock.js";
import { likenessOf, splitHeading, type Wanted, wordsIn } from "./headings.js";
import { type Layout, layOut } from "./layout.js";
import type { TableOptions } from "./options.js";
import { splitRows } from "./rows.js";

export interface TableColumn {
  heading: string;
  /** In SI, or for concentrations in `form`. */
  values: number[];
  form: ConcentrationUnit;
  lines: number[];
  /** Set for times of day and dates that are counted from the first, since no start was given. */
  isFromFirst?: boolean;
}

/** The starts of .xlsx and .ods files, and of .xls. */
const isWorkbook = ([first, second, third]: Uint8Array): boolean =>
  (first === 0x50 && second === 0x4b && third === 3) || (first === 0xd0 && second === 0xcf && third === 0x11);

/** `path` is where the file was found. */
export function readTableText(files: Files, named: string): { path: string; text: string } {
  const { path, bytes } = requireFile(files, named);
  if (isWorkbook(bytes))
    throw new SiltflowError("bad-file", "This is a workbook.", {
      file: path,
      hint: "Save its sheet as CSV.",
    });
  return { path, text: decodeText(bytes, path) };
}

export class Table<Role extends string> {
  readonly headings: readonly string[];
  readonly warnings: string[];
  readonly #layout: Layout;
  readonly #separator: string;
  #marks: DecimalMark[] | undefined;

  /** `key` is where the options stand in the case, for messages. */
  constructor(
    text: string,
    readonly file: string,
    private readonly wanted: Record<Role, Wanted>,
    private readonly options: TableOptions = {},
    private readonly key = "",
  ) {
    const { rows, separator } = splitRows(text.replace(/\r\n?/g, "\n").replace(/^\ufeff/, ""), file);
    const known = (cells: string[]): number =>
      this.#roles.filter((role) => cells.some((cell) => this.#likeness(cell, role) > 0)).length;
    this.#layout = layOut(rows, separator, file, known);
    this.#separator = separator;
    ({ headings: this.headings, warnings: this.warnings } = this.#layout);
  }

  static read<Role extends string>(
    files: Files,
    named: string,
    wanted: Record<Role, Wanted>,
    options?: TableOptions,
    key?: string,
  ): Table<Role> {
    const { path, text } = readTableText(files, named);
    return new Table(text, path, wanted, options, key);
  }

  /** An error at a line of the file. `setting` is the key that settles it, and `choices` what that can be. */
  fault(line: number | undefined, reason: string, setting?: string, choices?: string): SiltflowError {
    const hint = setting && `Set ${this.#keyOf(setting)} to ${choices}.`;
    return new SiltflowError(setting?.startsWith("units") ? "bad-unit" : "bad-file", reason, {
      file: this.file,
      line,
      hint,
    });
  }

  /** Whether a column has one of the usual names, or the user has said which it is. */
  has(role: Role): boolean {
    return this.options.columns?.[role] !== undefined || this.#named(role).length > 0;
  }

  /** A column that must be there. */
  column(role: Role): TableColumn {
    return this.columnAt(this.placeOf(role), role);
  }

  /** Columns without the rows in which any of them has no value. */
  complete<Some extends Role>(roles: readonly Some[], optional?: Some): Record<Some, TableColumn> {
    const columns = roles.map((role) => this.column(role));
    const { lines } = columns[0];
    const counts = lines.map(
      (_, row) =>
        columns.filter(({ values }, at) => roles[at] === optional || !Number.isNaN(values[row])).length,
    );
    const kept = (list: number[]): number[] => list.filter((_, row) => counts[row] === roles.length);
    if (kept(lines).length === 0) throw this.fault(undefined, `No row has all of ${roles.join(", ")}.`);
    const partial = lines.filter((_, row) => counts[row] > 0 && counts[row] < roles.length);
    if (partial.length > 0)
      this.warnings.push(
        `${this.file}:${partial[0]}: Left out ${formatCount(partial.length, "row")} with a missing value, starting here.`,
      );
    return Object.fromEntries(
      columns.map((own, at) => [roles[at], { ...own, values: kept(own.values), lines: kept(lines) }]),
    ) as Record<Some, TableColumn>;
  }

  /** Where a column that must be there is, from 0. */
  placeOf(role: Role): number {
    const given = this.options.columns?.[role];
    const named = typeof given === "number" ? [given - 1] : this.#named(role);
    const places = named.length > 0 || given !== undefined ? named : this.#byUnit(role);
    if (places.length === 1 && this.#cells(places[0]).some(Boolean)) return places[0];
    const list = (some: readonly string[]): string => some.filter(Boolean).map(quote).join(", ");
    const sought = given === undefined ? `for the ${role}` : quote(given);
    const reason =
      places.length > 1
        ? `The ${role} could be any of ${list(places.map((at) => this.headings[at]))}.`
        : places.length === 1
          ? `The column ${sought} is empty.`
          : this.headings.length > 0
            ? `There is no column ${sought} among ${list(this.headings)}.`
            : `There is no header to say which column is the ${role}.`;
    throw this.fault(
      this.#layout.headerLine,
      reason,
      `columns.${role}`,
      "its heading, or its place counted from 1",
    );
  }

  /** The column at a place, read as that role. `heading` stands in for its own. */
  columnAt(place: number, role: Role, heading = this.headings[place] ?? ""): TableColumn {
    const lines = this.#layout.body.map(({ line }) => line);
    const cells = this.#cells(place);
    if (this.wanted[role].kind !== kinds.time || !cells.some((cell) => splitClock(cell)))
      return { heading, lines, ...this.#quantities(cells, lines, role, heading) };
    const { seconds, isFromFirst } = this.#clocks(this.#withDates(place), lines, heading);
    return { heading, lines, values: seconds, form: "", isFromFirst };
  }

  /** The columns that are headed by a value of that role, as in "2 cm" or "phi at 10 min", and those values. */
  headedBy(role: Role, except: number): { place: number; value: number; rest: string }[] {
    const { kind } = this.wanted[role];
    const found = this.headings.flatMap((heading, place) => {
      const match = /(?<![\p{L}\d.,^-])(\d+(?::\d\d)+|\d*[.,]?\d+(?:e[+-]?\d+)?)[ _]?(\p{L}*)/iu.exec(
        heading,
      );
      if (!match || place === except) return [];
      const [whole, number, unit] = match;
      const rest = heading
        .replace(whole, " ")
        .replace(/\(\s*\)|\[\s*\]/, "")
        .trim();
      const isBare = unit === "" && /^(?:\p{L} ?=|\[.*\])?$/u.test(rest);
      if (number.includes(":") ? kind !== kinds.time : !isBare && !(unit && tryConversion(unit, kind)))
        return [];
      return { place, cell: `${number} ${unit}`.trim(), rest };
    });
    const cells = found.map(({ cell }) => cell);
    const lines = cells.map(() => this.#layout.headerLine ?? 1);
    const values = cells.some((cell) => cell.includes(":"))
      ? this.#clocks(cells, lines, "").seconds
      : this.#quantities(cells, lines, role, "").values;
    return found.map(({ place, rest }, at) => ({ place, value: values[at], rest }));
  }

  get #roles(): Role[] {
    return Object.keys(this.wanted) as Role[];
  }

  #keyOf(setting: string): string {
    return this.key ? `${this.key}.${setting}` : setting;
  }

  /** Missing values are "". */
  #cells(place: number): string[] {
    return this.#layout.body.map(({ cells }) => (isMissing(cells[place] ?? "") ? "" : cells[place]));
  }

  #likeness(heading: string, role: Role): number {
    const given = this.options.columns?.[role];
    if (typeof given !== "string") return likenessOf(heading, this.wanted[role]);
    if (heading === given) return 8;
    if (wordsIn(heading) === wordsIn(given)) return 7;
    return splitHeading(heading, this.wanted[role].kind).name === wordsIn(given) ? 6 : 0;
  }

  /** The places of the headings that are most like a role's, and not more like another's. */
  #named(role: Role): number[] {
    const scores = this.headings.map((heading, place) => {
      const own = this.#likeness(heading, role);
      const isTaken = (other: Role): boolean =>
        other !== role &&
        (this.options.columns?.[other] === place + 1 ||
          (typeof this.options.columns?.[other] !== "number" && this.#likeness(heading, other) > own));
      return this.#roles.some(isTaken) ? 0 : own;
    });
    const best = Math.max(1, ...scores);
    const places = scores.flatMap((score, place) => (score === best ? place : []));
    // Beside a column of times, one of dates belongs to it.
    const times = places.filter((place) => !this.#isDates(place));
    return times.length > 0 ? times : places;
  }

  /** For headings in other words: the columns of no known name whose unit is of the right kind. */
  #byUnit(role: Role): number[] {
    const { kind, unlike = [] } = this.wanted[role];
    const taken = this.#roles.flatMap((other) => {
      const given = this.options.columns?.[other];
      return typeof given === "number" ? given - 1 : this.#named(other);
    });
    const places = this.headings.flatMap((heading, place) => {
      const { name, unit } = splitHeading(heading, kind);
      const isOther = taken.includes(place) || unlike.some((word) => name.split(" ").includes(word));
      return !isOther && unit && tryConversion(unit, kind) ? place : [];
    });
    if (places.length === 1 && kind !== kinds.time) {
      const warning = `${this.file}: ${quote(this.headings[places[0]])} was taken for the ${role}, by its unit alone. Set ${this.#keyOf(`columns.${role}`)} to confirm it.`;
      if (!this.warnings.includes(warning)) this.warnings.push(warning);
    }
    return places;
  }

  #isDates(place: number): boolean {
    const cells = this.#cells(place).filter(Boolean);
    return cells.length > 0 && cells.every((cell) => splitClock(cell)?.date && splitClock(cell)?.time === 0);
  }

  /** Times of day, joined to the dates in a column beside them. */
  #withDates(place: number): string[] {
    const cells = this.#cells(place);
    const beside = [place - 1, place + 1].find((other) => other >= 0 && this.#isDates(other));
    if (beside === undefined || /elapsed|duration/i.test(this.headings[place] ?? "")) return cells;
    const dates = this.#cells(beside).map((date) => date.replace(/[ T]\d+:.*/, ""));
    const isOfDay = cells.every((cell) => !cell || (cell.includes(":") && !splitClock(cell)?.date));
    // One date all the way down says nothing of the times, which may be a stopwatch's.
    if (!isOfDay || new Set(dates.filter(Boolean)).size === 1) return cells;
    return cells.map((cell, row) => cell && `${dates[row]} ${cell}`.trim());
  }

  #clocks(cells: string[], lines: number[], heading: string): ReturnType<typeof readClocks> {
    return readClocks(cells, heading, this.options, (row, reason, setting, choices) =>
      row === undefined
        ? new SiltflowError("bad-value", reason, { key: this.#keyOf("start") })
        : this.fault(lines[row], reason, setting, choices),
    );
  }

  /** The decimal mark for those of a column's numbers that could have either, if anything shows it. */
  #markFor(numerals: (Numeral | undefined)[]): DecimalMark | undefined {
    if (this.options.decimal) return this.options.decimal === "point" ? "." : ",";
    const own = marksShownBy(numerals);
    this.#marks ??= marksShownBy(this.#layout.body.flatMap(({ cells }) => cells.map(splitNumeral)));
    const marks = own.length > 0 ? own : this.#marks;
    if (marks.length > 0) return marks.length === 1 ? marks[0] : undefined;
    // Three decimals in every row are a fixed format, which thousands beside smaller numbers are not.
    const isFixed = numerals.every((each) => !each || Math.abs(each["."]) < Math.abs(each[","]));
    const hasComma = numerals.some((each) => each && Math.abs(each["."]) > Math.abs(each[","]));
    return !hasComma && (this.#separator === "," || (isFixed && this.#separator !== ";")) ? "." : undefined;
  }

  #quantities(
    cells: string[],
    lines: number[],
    role: Role,
    heading: string,
  ): Pick<TableColumn, "values" | "form"> {
    const numerals = cells.map(splitNumeral);
    const mark = this.#markFor(numerals);
    const conversions = new Map<string, Conversion>();
    let form: ConcentrationUnit | undefined;
    const values = numerals.map((numeral, row) => {
      const [cell, line] = [cells[row], lines[row]];
      if (cell === "") return NaN;
      if (!numeral) throw this.fault(line, `The ${role} ${quote(cell)} is not a number.`);
      const readings = [...new Set([numeral["."], numeral[","]].filter(Number.isFinite))];
      if (readings.length > 1 && !mark)
        throw this.fault(
          line,
          `${quote(cell)} could be ${readings.join(" or ")}.`,
          "decimal",
          "point or comma",
        );
      const value = mark && (readings.length > 1 || this.options.decimal) ? numeral[mark] : readings[0];
      if (!Number.isFinite(value))
        throw this.fault(line, `${quote(cell)} is not a number with a decimal ${this.options.decimal}.`);
      const conversion = conversions.get(numeral.unit) ?? this.#conversion(role, heading, numeral.unit, line);
      conversions.set(numeral.unit, conversion);
      if ((form ??= conversion.form) !== conversion.form)
        throw this.fault(line, `${quote(cell)} is another form of concentration than those above it.`);
      return value * conversion.factor + conversion.offset;
    });
    return { values, form: form ?? "" };
  }

  /** A heading may have a unit of its own and another from a row of units. A dash in that row says nothing against it. */
  #unitIn(heading: string, role: Role): string | undefined {
    const { kind } = this.wanted[role];
    const [, above = "", under] = /^(.*)\[([^\]]*)\]$/s.exec(heading) ?? [];
    const own = splitHeading(above, kind).unit;
    const [first, second] = [own, under].map((unit) => (unit ? tryConversion(unit, kind) : undefined));
    if (under === "-" && own && (first || own === "%")) return own;
    if (first && second && !isSameConversion(first, second))
      throw this.fault(this.#layout.headerLine, `The ${role} is said to be both in ${own} and in ${under}.`);
    return splitHeading(heading, kind).unit;
  }

  /** By the cell's own unit, or else the heading's, or else the case's. */
  #conversion(role: Role, heading: string, inCell: string, line: number): Conversion {
    const { kind, unit: usual } = this.wanted[role];
    const [setting, given] = [`units.${role}`, this.options.units?.[role]];
    const choices =
      kind === "concentration"
        ? "one such as g/l, wt%, vol% or v/v"
        : `one such as ${kind === kinds.volume ? "ml" : kind.usual}`;
    const attempt = (unit: string, refuse: (error: SiltflowError) => SiltflowError): Conversion => {
      try {
        return conversionOf(unit, kind);
      } catch (error) {
        throw error instanceof SiltflowError ? refuse(error) : error;
      }
    };
    const isPerCent = inCell === "%" && kind === "concentration";
    if (inCell && !isPerCent) return attempt(inCell, ({ reason }) => this.fault(line, reason));
    const inHeading = this.#unitIn(heading, role);
    const written =
      isPerCent && !inHeading?.includes("%") ? splitHeading(`${heading} [%]`, kind).unit : inHeading;
    const at = written && !isPerCent ? this.#layout.headerLine : line;
    if (given === undefined) {
      const unit = written ?? usual ?? (kind === kinds.number ? "" : undefined);
      if (unit === undefined) throw this.fault(at, `The ${role} has no unit.`, setting, choices);
      return attempt(unit, ({ reason }) =>
        this.fault(at, `In ${quote(heading)}: ${reason}`, setting, choices),
      );
    }
    const chosen = attempt(given, (error) => error.at({ key: this.#keyOf(setting) }));
    const own = written === undefined ? undefined : tryConversion(written, kind);
    const agrees = own ? isSameConversion(own, chosen) : written !== "%" || given.includes("%");
    if (agrees) return chosen;
    throw this.fault(at, `The ${role} is in ${written} here, and ${this.#keyOf(setting)} says ${given}.`);
  }
}
