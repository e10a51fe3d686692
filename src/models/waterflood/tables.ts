// Users' tables: their checks, and their form for the kernels.
import type { KernelRecord, Workspace } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { intervalOf } from "../../core/interpolate.js";
import { formatCount } from "../../core/text.js";

/** As in assembly/models/waterflood/reservoir.ts. */
const [BUCKETS, ROW_LENGTH] = [1024, 8];

/** Three broken lines over ascending x within [0, 1], level beyond its ends. */
export interface Table {
  x: readonly number[];
  columns: readonly (readonly number[])[];
}

export function loadTables(space: Workspace, tables: readonly Table[]): KernelRecord<"Tables"> {
  const rows: number[] = [];
  const buckets = tables.flatMap(({ x, columns }) => {
    const first = rows.length / ROW_LENGTH;
    const starts = [0, ...x];
    starts.forEach((start, row) => {
      const from = Math.max(row - 1, 0);
      const to = Math.min(row, x.length - 1);
      rows.push(start);
      for (const y of columns) rows.push(y[from], from === to ? 0 : (y[to] - y[from]) / (x[to] - x[from]));
      rows.push(x[row] ?? Infinity);
    });
    const edges = [...starts, Infinity];
    return Array.from({ length: BUCKETS + 1 }, (_, bucket) => first + intervalOf(edges, bucket / BUCKETS));
  });
  return space.record("Tables", { rows: space.f64From(rows), buckets: space.i32From(buckets) });
}

export const badEntry = (key: string, reason: string, hint?: string): SiltflowError =>
  new SiltflowError("bad-value", reason, { key, hint });

/** Checks that a table's columns have the same two or more rows. */
export function requireRows(table: Record<string, readonly number[] | undefined>): void {
  const [[firstKey, first = []], ...others] = Object.entries(table);
  if (first.length < 2) throw badEntry(firstKey, "A table needs at least two rows.");
  for (const [key, column] of others)
    if (column && column.length !== first.length)
      throw badEntry(
        key,
        `This has ${formatCount(column.length, "value")}, and ${firstKey} has ${first.length}.`,
      );
}

const TRENDS = {
  rise: (change: number): boolean => change > 0,
  "not fall": (change: number): boolean => change >= 0,
  "not rise": (change: number): boolean => change <= 0,
};

/** `what` names the column in the message. */
export function requireTrend(
  key: string,
  what: string,
  column: readonly number[],
  trend: keyof typeof TRENDS,
): void {
  const row = column.findIndex((value, at) => at > 0 && !TRENDS[trend](value - column[at - 1]));
  if (row < 0) return;
  const change =
    column[row] > column[row - 1] ? "rises" : column[row] < column[row - 1] ? "falls" : "stays the same";
  throw badEntry(
    `${key}.${row}`,
    `${what} must ${trend} down the table, and it ${change} from row ${row} to row ${row + 1}.`,
  );
}
