// A sweep for people: its tables, warnings and plots.
import type { Presentation, TextTable } from "../core/presentation.js";
import { formatCount, formatNumber } from "../core/text.js";
import { figuresOf } from "./figures.js";
import { chooseResults, NOISE, type Shown, shownKey } from "./shown.js";
import { finiteAt, PERCENTILES_NOTE, rankCorrelation, statisticsOf } from "./statistics.js";
import type { Group, SweepTable } from "./table.js";

/** How much there is room for. Results that were asked for by name are all shown. */
export interface Room {
  runs: number;
  /** Results beside each other, in the table of runs. */
  columns: number;
  /** Results below each other, and with plots. */
  results: number;
  scenarios: number;
}

export const TERMINAL: Room = { runs: 30, columns: 4, results: 8, scenarios: 4 };
export const PAGE: Room = { runs: 60, columns: 4, results: 12, scenarios: 12 };

const MOST_MESSAGES = 5;
const MOST_SAMPLES_LISTED = 10;
const LONGEST_CELL = 60;

const cell = (value: number): string => (Number.isNaN(value) ? "-" : formatNumber(value, 5));
const cut = (text: string): string =>
  text.length > LONGEST_CELL ? `${text.slice(0, LONGEST_CELL - 3)}...` : text;

/** "run 3", "runs 1-4, 7 and 12 more". */
export function describeNumbers(noun: string, ascending: number[], mostSpans = 8): string {
  const spans: number[][] = [];
  for (const number of ascending) {
    if (spans.at(-1)?.[1] === number - 1) spans[spans.length - 1][1] = number;
    else spans.push([number, number]);
  }
  const named = spans
    .slice(0, mostSpans)
    .map(([first, last]) => (first === last ? first : `${first}-${last}`));
  const more = spans.slice(mostSpans).reduce((count, [first, last]) => count + last - first + 1, 0);
  return `${noun}${ascending.length > 1 ? "s" : ""} ${named.join(", ")}${more > 0 ? ` and ${more} more` : ""}`;
}

/** Each message once, with the runs that gave it. */
function gathered(
  table: SweepTable,
  byRow: Map<number, string | string[]>,
  kind: "error" | "warning",
): string[] {
  const runsOf = new Map<string, number[]>();
  for (const [row, messages] of byRow) {
    for (const message of new Set([messages].flat()))
      if (!runsOf.get(message)?.push(table.runs[row])) runsOf.set(message, [table.runs[row]]);
  }
  const lines = [...runsOf].slice(0, MOST_MESSAGES).map(([message, runs]) => {
    const where = runs.length === table.runs.length ? "Every run" : describeNumbers("Run", runs);
    return `${where}${kind === "error" ? " failed" : ""}: ${message}`;
  });
  const more = runsOf.size - lines.length;
  return more > 0 ? [...lines, `The runs have ${formatCount(more, `other ${kind}`)}.`] : lines;
}

export function warningsOf(table: SweepTable, show: readonly string[]): string[] {
  return [
    ...gathered(table, table.errors, "error"),
    ...gathered(table, table.warnings, "warning"),
    ...chooseResults(table, show).warnings,
  ];
}

function runsTable(table: SweepTable, results: Shown[]): TextTable {
  const keys = table.keys.map((column) => ({ ...column, ...shownKey(column) }));
  const rows = table.runs.map((run, row) => [
    String(run),
    ...keys.map(({ unit, numbers, labels }) => (unit === undefined ? cut(labels[row]) : cell(numbers[row]))),
    ...results.map(({ numbers }) => (table.errors.has(row) ? "failed" : cell(numbers[row]))),
  ]);
  return [["Run", ...[...keys, ...results].map(({ label }) => label)], ...rows];
}

function spreadTable(heading: string, results: Shown[], rows: number[]): TextTable {
  const lines = results.flatMap(({ label, numbers }) => {
    const statistics = statisticsOf(finiteAt(numbers, rows));
    if (!statistics) return [];
    const { count, min, p10, p50, p90, max, mean } = statistics;
    return [[label, ...[min, p10, p50, p90, max, mean].map(cell), String(count)]];
  });
  return [[heading, "min", "P10", "P50", "P90", "max", "mean", "runs"], ...lines];
}

function correlationTable(table: SweepTable, results: Shown[], { label, rows }: Group): TextTable {
  const sampled = table.keys.filter((column) => column.sampled);
  const lines = results.flatMap(({ name, numbers }) => {
    const { min = 0, max = 0 } = statisticsOf(finiteAt(numbers, rows)) ?? {};
    // Rounding errors have ranks too.
    if (max - min <= NOISE * Math.max(-min, max)) return [];
    return [[name, ...sampled.map((key) => rankCorrelation(key.numbers, numbers, rows).toFixed(2))]];
  });
  return [[`Rank correlation${label && ` at ${cut(label)}`}`, ...sampled.map(({ key }) => key)], ...lines];
}

function headingOf({ header: { model, samples }, runs }: SweepTable): string {
  const swept = `${formatCount(runs.length, "run")} of ${model}`;
  if (!samples) return swept;
  const method = samples.sampling === "monte-carlo" ? "Monte Carlo" : "Latin hypercube";
  return `${swept}, on ${formatCount(samples.count, `${method} sample`)} with seed ${samples.seed}`;
}

export function presentSweep(table: SweepTable, show: readonly string[], room: Room): Presentation<never> {
  const { shown } = chooseResults(table, show);
  const results = show.length > 0 ? shown : shown.slice(0, room.results);
  const scenarios = table.groupedBy(table.scenarioKeys);
  const { samples, vary } = table.header;
  const spreads = (scenarios.length <= room.scenarios ? scenarios : table.groupedBy([])).flatMap((group) => [
    spreadTable(cut(group.label) || "Over all runs", results, group.rows),
    samples ? correlationTable(table, results, group) : [],
  ]);
  const listsRuns = table.runs.length <= (samples ? MOST_SAMPLES_LISTED : room.runs);
  const health = [
    table.errors.size > 0 &&
      `${formatCount(table.errors.size, "run")} failed, and the statistics are of the rest.`,
    PERCENTILES_NOTE,
    table.massBalance !== undefined && `The worst mass balance is ${formatNumber(table.massBalance, 2)}.`,
    shown.length > results.length &&
      `These are ${results.length} of ${shown.length} results: choose others with --show.`,
  ];
  const columns = show.length > 0 ? results : results.slice(0, room.columns);
  return {
    heading: headingOf(table),
    findings: [listsRuns ? runsTable(table, columns) : [], ...spreads].filter((rows) => rows.length > 1),
    health: health.filter(Boolean).join("\n"),
    figures: room === TERMINAL ? [] : results.flatMap((result) => figuresOf(table, result)),
    tables: [],
    settings: [["Varied", "over"], ...vary.map(({ key, over }) => [key, cut(over)])],
  };
}
