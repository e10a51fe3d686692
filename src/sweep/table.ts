// A sweep's runs as columns, which take 8 bytes a number however many runs there are.
import type { DataTable } from "../core/presentation.js";
import { formatNumber } from "../core/text.js";
import type { VariedKey } from "./factor.js";
import type { Header, SweepRun } from "./record.js";
import { kindOfResult, type ResultKind } from "./result-kinds.js";
import { describeValue, siUnitOf } from "./values.js";

export interface KeyColumn extends VariedKey {
  /** In SI. NaN for words, lists and maps. */
  numbers: Float64Array;
  /** For a key that is not sampled, the values as they were typed. */
  labels: string[];
}

export interface ResultColumn extends ResultKind {
  /** Its dotted path in the summary, or in `probes`. */
  name: string;
  rank: number;
  /** In SI, with true as 1. NaN where a run has none. */
  numbers: Float64Array;
  /** By row, what is not a finite number. */
  words: Map<number, string>;
}

/** The rows that have the same value of each of some keys. */
export interface Group {
  label: string;
  rows: number[];
}

function* leavesOf(tree: unknown, path: string): Generator<[name: string, value: unknown]> {
  if (tree === null || tree === undefined) return;
  if (typeof tree !== "object") return yield [path, tree];
  for (const [step, own] of Object.entries(tree)) yield* leavesOf(own, path ? `${path}.${step}` : step);
}

/** The values of a range may have twelve digits. */
const rounded = (text: string): string =>
  text.replace(/^-?\d+\.\d{5,}(e[+-]?\d+)?/, (number) => formatNumber(Number(number), 5));

export const withUnit = (name: string, unit = ""): string => (unit ? `${name} (${unit})` : name);

export class SweepTable {
  readonly runs: number[] = [];
  readonly keys: KeyColumn[];
  readonly results: ResultColumn[];
  /** The message of each row that failed. */
  readonly errors = new Map<number, string>();
  /** The warnings of each row that has any. */
  readonly warnings = new Map<number, string[]>();
  /** The worst of any run. */
  massBalance: number | undefined;

  constructor(
    readonly header: Header,
    runs: Iterable<SweepRun>,
    count: number,
  ) {
    const blank = (): Float64Array => new Float64Array(count).fill(NaN);
    const results = new Map<string, ResultColumn>();
    this.keys = header.vary.map((varied) => ({ ...varied, numbers: blank(), labels: [] }));
    for (const { run, values, set, summary, probes, massBalance, warnings, error } of runs) {
      const row = this.runs.push(run) - 1;
      for (const { key, sampled, numbers, labels } of this.keys) {
        if (typeof values[key] === "number") numbers[row] = values[key];
        if (!sampled) labels.push(describeValue(set[key]));
      }
      for (const [name, value] of [...leavesOf(summary, ""), ...leavesOf(probes, "probes")]) {
        const column = results.get(name) ?? {
          name,
          ...kindOfResult(header.model, name),
          numbers: blank(),
          words: new Map(),
        };
        results.set(name, column);
        if (typeof value !== "string") column.numbers[row] = Number(value);
        if (!Number.isFinite(value)) column.words.set(row, String(value));
      }
      if (error) this.errors.set(row, error.message);
      if (warnings.length > 0) this.warnings.set(row, warnings);
      if (massBalance !== undefined)
        this.massBalance = Math.max(this.massBalance ?? 0, Math.abs(massBalance));
    }
    this.results = [...results.values()];
  }

  /** In the order of the runs. With no keys, all the rows are one group. */
  groupedBy(keys: KeyColumn[]): Group[] {
    const groups = new Map<string, number[]>();
    this.runs.forEach((_, row) => {
      const values = keys.map(({ labels }) => labels[row]).join("\0");
      if (!groups.get(values)?.push(row)) groups.set(values, [row]);
    });
    const labelAt = (row: number): string =>
      keys
        .map(({ key, unit, labels }) => `${key} = ${unit === undefined ? labels[row] : rounded(labels[row])}`)
        .join(", ");
    return Array.from(groups.values(), (rows) => ({ label: labelAt(rows[0]), rows }));
  }

  /** The keys that tell scenarios apart: those that are not sampled, in a sweep that samples others. */
  get scenarioKeys(): KeyColumn[] {
    return this.header.samples ? this.keys.filter(({ sampled }) => !sampled) : [];
  }

  /** A key's column of a CSV file, for some of the rows. */
  keyCells({ key, unit, numbers, labels }: KeyColumn, rows: number[]): DataTable["columns"][number] {
    if (unit === undefined) return [key, rows.map((row) => labels[row])];
    return [withUnit(key, siUnitOf(unit)), rows.map((row) => numbers[row])];
  }

  /** A row for each run, in SI. */
  toData(): DataTable {
    const rows = this.runs.map((_, row) => row);
    const resultCells = ({ name, si, numbers, words }: ResultColumn): DataTable["columns"][number] => [
      withUnit(this.keys.some(({ key }) => key === name) ? `summary.${name}` : name, si),
      numbers.every(Number.isFinite) && words.size === 0
        ? numbers
        : rows.map((row) => words.get(row) ?? (Number.isNaN(numbers[row]) ? "" : numbers[row])),
    ];
    return {
      name: "runs",
      columns: [
        ["run", this.runs],
        ...this.keys.map((column) => this.keyCells(column, rows)),
        ...this.results.map(resultCells),
        ["warnings", rows.map((row) => this.warnings.get(row)?.join(" ") ?? "")],
        ["error", rows.map((row) => this.errors.get(row) ?? "")],
      ],
    };
  }
}
