/** What every model returns, in SI throughout. */
export interface Result<Summary = object, Diagnostics = object, Series = object> {
  model: string;
  summary: Summary;
  /** Values at the end of every time step. A steady run has no times. */
  series: { time: number[] } & Series;
  /** How the solve went. */
  diagnostics: Diagnostics;
  warnings: string[];
}

/** The version of case files and results. */
export const FORMAT_VERSION = 1;

/** Parts of a result that are as large as the grid. They go to VTU files, not into JSON. */
const BULK = ["grid", "fields", "snapshots"];

/** A result without its grid and fields, ready for JSON: what `--json` prints and result.json holds. */
export function resultRecord(result: Result): Record<string, unknown> {
  const kept = Object.entries(result).filter(([key]) => !BULK.includes(key));
  return { siltflow: FORMAT_VERSION, ...Object.fromEntries(kept) };
}
