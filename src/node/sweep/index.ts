import { casePath } from "../run-commands.js";
import { mergeRecords } from "./merge.js";
import { FinishedSweep, type SweepResult } from "./output.js";
import { runSweep, type SweepOptions } from "./sweep.js";

export type { SweepRun } from "../../sweep/record.js";
export type { SweepResult } from "./output.js";
export type { SweepOptions, SweepQueue } from "./sweep.js";

/**
 * Runs a case file, a deck or a bundled example over lists, ranges or samples of its keys, on all cores.
 *
 * @example
 * const { runs } = await sweep("column.yaml", { vary: { "fluid.viscosity": ["1 cP", "2 cP"] } });
 */
export async function sweep(path: string, options: SweepOptions): Promise<SweepResult> {
  const { ledger, folder } = await runSweep(casePath(path), options);
  const finished = new FinishedSweep(ledger, options.show);
  if (folder !== undefined && !ledger.header.shard)
    finished.save(folder, options.overwrite ?? false, options.onNotice);
  return finished.toResult();
}

/** The whole of a sweep, from the records of its shards or their folders. With `folder`, it also writes the tables and report. */
export function mergeSweep(
  records: string | readonly string[],
  options: Pick<SweepOptions, "folder" | "overwrite" | "show" | "onNotice"> = {},
): SweepResult {
  const finished = new FinishedSweep(mergeRecords([records].flat()), options.show);
  if (options.folder !== undefined)
    finished.save(options.folder, options.overwrite ?? false, options.onNotice);
  return finished.toResult();
}
