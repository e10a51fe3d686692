// The spread of each result over a sweep's runs, and what drives it.
import type { DataTable } from "../core/presentation.js";
import { deviation, mean, quantile, straightLine } from "../core/statistics.js";
import { type SweepTable, withUnit } from "./table.js";
import type { Values } from "./values.js";

/** Over the runs in which a result is a finite number. */
export interface Statistics {
  count: number;
  min: number;
  /** The low value: a tenth of the runs lie below it. */
  p10: number;
  p50: number;
  p90: number;
  max: number;
  mean: number;
  /** The sample's standard deviation, which is NaN for one run. */
  deviation: number;
}

/** The samples for one combination of the keys that are not sampled. */
export interface Scenario {
  values: Values;
  statistics: Record<string, Statistics>;
}

export const PERCENTILES_NOTE =
  "P10 is the low value: 10 % of the runs lie below it. Reserves reports call that one P90.";

const COLUMNS = ["count", "min", "p10", "p50", "p90", "max", "mean", "deviation"] as const;

export function finiteAt(numbers: Float64Array, rows: number[]): number[] {
  return rows.map((row) => numbers[row]).filter(Number.isFinite);
}

export function statisticsOf(values: number[]): Statistics | undefined {
  if (values.length === 0) return undefined;
  const sorted = Float64Array.from(values).sort();
  const [min, p10, p50, p90, max] = [0, 0.1, 0.5, 0.9, 1].map((share) => quantile(sorted, share));
  return { count: values.length, min, p10, p50, p90, max, mean: mean(values), deviation: deviation(values) };
}

/** By the result's name. */
export function statisticsOver({ results }: SweepTable, rows: number[]): Record<string, Statistics> {
  return Object.fromEntries(
    results.flatMap(({ name, numbers }) => {
      const statistics = statisticsOf(finiteAt(numbers, rows));
      return statistics ? [[name, statistics]] : [];
    }),
  );
}

/** Equal values share the mean of their ranks. */
function ranksOf(values: number[]): number[] {
  const order = values.map((_, at) => at).sort((a, b) => values[a] - values[b]);
  const ranks = values.map(() => 0);
  for (let first = 0, end = 0; first < order.length; first = end) {
    while (end < order.length && values[order[end]] === values[order[first]]) end++;
    for (let at = first; at < end; at++) ranks[order[at]] = (first + end - 1) / 2;
  }
  return ranks;
}

/** Spearman's coefficient, over the rows that have both. NaN if either does not change. */
export function rankCorrelation(x: Float64Array, y: Float64Array, rows: number[]): number {
  const both = rows.filter((row) => Number.isFinite(x[row] + y[row]));
  const [across, up] = [x, y].map((numbers) => ranksOf(finiteAt(numbers, both)));
  return (straightLine(across, up).slope * deviation(across)) / deviation(up);
}

/** A row for each result, in each scenario. */
export function statisticsData(table: SweepTable): DataTable {
  const keys = table.scenarioKeys;
  const lines = table.groupedBy(keys).flatMap(({ rows }) =>
    table.results.flatMap(({ name, si, numbers }) => {
      const statistics = statisticsOf(finiteAt(numbers, rows));
      return statistics ? { row: rows[0], name: withUnit(name, si), statistics } : [];
    }),
  );
  const rows = lines.map(({ row }) => row);
  return {
    name: "statistics",
    columns: [
      ["result", lines.map(({ name }) => name)],
      ...keys.map((column) => table.keyCells(column, rows)),
      ...COLUMNS.map((column): DataTable["columns"][number] => [
        column,
        lines.map(({ statistics }) => (Number.isNaN(statistics[column]) ? "" : statistics[column])),
      ]),
    ],
  };
}
