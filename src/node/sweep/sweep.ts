// Takes a sweep from its options to a ledger of all its runs.
import { hostname } from "node:os";
import { resolve } from "node:path";
import { SiltflowError } from "../../core/errors.js";
import type { RunControl } from "../../core/progress.js";
import { formatCount } from "../../core/text.js";
import type { Job } from "../../sweep/job.js";
import { covers, Plan, type PlanOptions, readShard } from "../../sweep/plan.js";
import { encode, type Header, type Outcome, type SweepRun } from "../../sweep/record.js";
import { inSI, readValue, type Values } from "../../sweep/values.js";
import { requireOutside } from "../output-folder.js";
import { openRecord } from "./folder.js";
import { Ledger } from "./ledger.js";
import { cancelled, Pool, threadCount } from "./pool.js";
import { hashOf, prepare, type Prepared } from "./prepare.js";

/** The runs that are still to be done. */
export interface Batch {
  /** The same when the same record is resumed. */
  id: string;
  job: Job;
  runs: number[];
  valuesOf(run: number): Values;
  /** Once for each run. When it returns, the run is in the record. */
  onOutcome(run: number, outcome: Outcome): void;
  onNotice?: (text: string) => void;
  signal?: AbortSignal;
}

/** Has runs done elsewhere: see `redisQueue` in `siltflow/queue`. */
export interface SweepQueue {
  connect(): Promise<{ run(batch: Batch): Promise<void>; close(): Promise<void> }>;
}

export interface SweepOptions extends PlanOptions, Omit<RunControl, "team"> {
  /** Values that every run has, by dotted path. */
  set?: Values;
  /** Where the record, the tables and the report go. The same call resumes from it. Without one, nothing is written. */
  folder?: string;
  /** Replace the record of another sweep, and its files. */
  overwrite?: boolean;
  /** One for each core, unless given. */
  threads?: number;
  /** Do only a part, such as "2/8", for `mergeSweep` to put together. */
  shard?: string;
  /** Repeat the runs that the record holds as failed. */
  retry?: boolean;
  queue?: SweepQueue;
  /** The results to plot. By default, those that change. */
  show?: readonly string[];
  /** Hears each run once it is recorded, in the order in which they finish. */
  onRun?: (run: SweepRun) => void;
  /** Hears what people should know meanwhile, such as that no worker is connected. */
  onNotice?: (text: string) => void;
}

function readSettings({ set = {}, vary }: SweepOptions): Values {
  const entries = Object.entries(set).map(([key, value]) => {
    if (Object.keys(vary).some((varied) => covers(varied, key)))
      throw new SiltflowError("bad-value", "This cannot be both set and varied.", { key });
    return [key, readValue(key, value)];
  });
  return Object.fromEntries(entries);
}

/** Does the runs that the folder's records lack. */
async function complete(
  { job, header }: Prepared,
  plan: Plan,
  options: SweepOptions,
  execute: (batch: Batch) => Promise<void>,
): Promise<Ledger> {
  const { folder, overwrite = false, signal, onProgress, onRun, onNotice } = options;
  const record = folder === undefined ? undefined : openRecord(folder, header, overwrite);
  const readLedger = (): Ledger => {
    const ledger = new Ledger(header);
    for (const path of record ? [...record.others, record.writer.path] : []) ledger.read(path);
    return ledger;
  };
  try {
    const ledger = readLedger();
    const runs = ledger.missing(options.retry);
    let done = ledger.size - runs.length;
    const tally = (): string => `${done} of ${formatCount(ledger.size, "run")}`;
    const report = (): void => onProgress?.({ stage: tally(), fraction: done / (ledger.size || 1) });
    if (done > 0) onNotice?.(`Resuming: the record in ${folder} has ${tally()}.`);
    report();
    const onOutcome = (run: number, outcome: Outcome): void => {
      const set = plan.valuesOf(run);
      const row = { run, values: inSI(set), set, ...outcome };
      if (record) record.writer.append(encode(row));
      else ledger.hold(row);
      done++;
      onRun?.(row);
      report();
    };
    const place = record ? `${hostname()} ${resolve(record.writer.path)}` : crypto.randomUUID();
    const id = hashOf([header.fingerprint, place, job.path]).slice(0, 16);
    try {
      await execute({ id, job, runs, valuesOf: (run) => plan.valuesOf(run), onOutcome, onNotice, signal });
    } catch (error) {
      if (!(error instanceof SiltflowError) || !record || done === 0) throw error;
      const hint = `The record in ${folder} has ${tally()}, and the same sweep resumes from there.`;
      throw new SiltflowError(error.code, error.message, { hint, cause: error.cause });
    }
    return record ? readLedger() : ledger;
  } finally {
    record?.writer.close();
  }
}

/** `chooseFolder` is asked once the sweep is known, if the options name no folder. */
export async function runSweep(
  path: string,
  options: SweepOptions,
  chooseFolder?: (header: Header, dataFolder?: string) => string,
): Promise<{ ledger: Ledger; folder?: string }> {
  const { signal } = options;
  const plan = new Plan(options);
  const set = readSettings(options);
  const shard = options.shard === undefined ? undefined : readShard(options.shard);
  const threads = Math.min(threadCount(options.threads), Math.ceil(plan.design.runs / (shard?.count ?? 1)));
  const queue = await options.queue?.connect();
  let pool: Pool | undefined;
  const stop = (): void => void pool?.close();
  signal?.addEventListener("abort", stop);
  try {
    const local = (pool = await Pool.start(queue ? 1 : threads));
    if (signal?.aborted) throw cancelled();
    const prepared = await prepare(path, set, plan, local);
    prepared.header.shard = shard;
    const folder = options.folder ?? chooseFolder?.(prepared.header, prepared.dataFolder);
    if (folder !== undefined) requireOutside(folder, prepared.dataFolder);
    if (queue) await local.close();
    const runHere = ({ id, job, runs, valuesOf, onOutcome }: Batch): Promise<void> =>
      local.each(runs.values(), async (run) => onOutcome(run, await local.run(id, job, valuesOf(run))));
    const execute = (batch: Batch): Promise<void> => (queue ? queue.run(batch) : runHere(batch));
    return { ledger: await complete(prepared, plan, { ...options, folder }, execute), folder };
  } finally {
    signal?.removeEventListener("abort", stop);
    await Promise.all([pool?.close(), queue?.close()]);
  }
}
