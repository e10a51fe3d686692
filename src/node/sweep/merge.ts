// Puts the records of a sweep's shards together.
import { SiltflowError } from "../../core/errors.js";
import { shardOf } from "../../sweep/plan.js";
import { describeNumbers } from "../../sweep/present.js";
import { conflictOf } from "../../sweep/record.js";
import { isFolder } from "../disk.js";
import { Ledger } from "./ledger.js";
import { headerOf, recordsIn } from "./record-file.js";

/** Each path is a record, or a folder of them. */
export function mergeRecords(paths: readonly string[]): Ledger {
  const records = paths
    .flatMap((given) => (isFolder(given) ? recordsIn(given) : given))
    .flatMap((path) => {
      const header = headerOf(path);
      return header ? { path, header } : [];
    });
  const [first] = records;
  if (!first)
    throw new SiltflowError("missing-file", `There is no record of a sweep in ${paths.join(" or ")}.`);
  const ledger = new Ledger({ ...first.header, shard: undefined });
  for (const { path, header } of records) {
    const conflict = conflictOf(first.header, header);
    if (conflict) throw new SiltflowError("bad-file", `Beside ${first.path}, ${path} ${conflict}.`);
    ledger.read(path);
  }
  const missing = ledger.missing();
  if (missing.length === 0) return ledger;
  const count = first.header.shard?.count;
  const shards = [...new Set(missing.map((run) => shardOf(run, count ?? 1)))].sort((a, b) => a - b);
  throw new SiltflowError(
    "missing-file",
    `The records lack ${missing.length} of the ${ledger.size} runs: ${describeNumbers("run", missing, 20)}.`,
    {
      hint: count
        ? `Run ${describeNumbers("shard", shards, 50)} of ${count} to the end.`
        : "Resume the sweep.",
    },
  );
}
