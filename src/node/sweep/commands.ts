// The commands sweep, merge and worker.
import { dirname, join } from "node:path";
import { InvalidArgumentError } from "commander";
import { REPORT_FILE, stemOf } from "../../cases/result-files.js";
import { SiltflowError } from "../../core/errors.js";
import { formatCount } from "../../core/text.js";
import { renderText } from "../../report/terminal.js";
import { presentSweep, TERMINAL } from "../../sweep/present.js";
import type { Header, SweepRun } from "../../sweep/record.js";
import type { Sampling } from "../../sweep/sampling.js";
import { splitList } from "../../sweep/values.js";
import { isFolder } from "../disk.js";
import { outsideOf } from "../output-folder.js";
import { redisQueue, runWorker } from "../queue/index.js";
import { casePath, type OutputFlags, type RunFlags } from "../run-commands.js";
import { complain, print, startProgress } from "../terminal.js";
import { usualFolder } from "./folder.js";
import type { Ledger } from "./ledger.js";
import { mergeRecords } from "./merge.js";
import { FinishedSweep, TABLE_FILE } from "./output.js";
import { runSweep } from "./sweep.js";

interface MergeFlags extends OutputFlags {
  show?: string;
}

interface WorkerFlags {
  /** True if the flag is given with no URL. */
  queue?: string | true;
  threads?: number;
  lock?: string;
}

interface SweepFlags extends RunFlags, MergeFlags, WorkerFlags {
  vary?: Record<string, string>;
  samples?: number;
  sampling?: Sampling;
  seed?: string;
  shard?: string;
  retry?: boolean;
}

const QUEUE_VARIABLE = "SILTFLOW_QUEUE";
const STOP_SIGNALS = ["SIGINT", "SIGTERM"];

const note = (text: string): void => complain("note", text);

/** Text that is not a number is passed on, for its option to refuse in its own words. */
const numberOf = (text?: string): number | undefined =>
  (text !== undefined && /^\d+(\.\d+)?$/.test(text) ? Number(text) : text) as number | undefined;

export function addVaried(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, key, values] = /^\s*([^=]+?)\s*=(.*)$/s.exec(text) ?? [];
  if (key === undefined)
    throw new InvalidArgumentError('Write KEY=VALUES, such as --vary "fluid.viscosity=1 cP,2 cP".');
  if (Object.hasOwn(earlier, key)) throw new InvalidArgumentError(`${key} is varied twice.`);
  return { ...earlier, [key]: values };
}

function queueUrl({ queue }: WorkerFlags): string {
  const url = typeof queue === "string" ? queue : process.env[QUEUE_VARIABLE];
  if (url) return url;
  throw new SiltflowError("missing-key", "The URL of Redis is required.", {
    key: "--queue",
    hint: `Give it as --queue redis://HOST:PORT, or in ${QUEUE_VARIABLE}.`,
  });
}

/** Ctrl-C, or a scheduler's SIGTERM, aborts the work. A second one ends the process at once. */
async function untilStopped<Result>(work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  const stopper = new AbortController();
  const stop = (): void => {
    for (const name of STOP_SIGNALS) process.off(name, stop);
    stopper.abort();
  };
  for (const name of STOP_SIGNALS) process.on(name, stop);
  try {
    return await work(stopper.signal);
  } finally {
    stop();
  }
}

/** Some faults of input show only late in a run, and so get past the trials. */
function isAllBadInput(ledger: Ledger): boolean {
  for (const { error } of ledger) if (!error || !new SiltflowError(error.code, "").isBadInput) return false;
  return true;
}

function deliver(
  ledger: Ledger,
  folder: string | undefined,
  show: string[],
  { json, force = false }: OutputFlags,
): void {
  const finished = new FinishedSweep(ledger, show);
  const { summary, shard, warnings } = finished.overview;
  if (summary.failed > 0) process.exitCode = !shard && isAllBadInput(ledger) ? 2 : 1;
  for (const warning of warnings) complain("warning", warning);
  if (json) for (const piece of finished.json()) print(piece);
  else if (!shard) print(renderText(presentSweep(finished.table, show, TERMINAL)));
  if (folder === undefined) return;
  const saved = shard ? folder : finished.save(folder, force, (text) => complain("warning", text));
  if (json) return;
  print(
    shard
      ? `Shard ${shard.index} of ${shard.count} has recorded its ${formatCount(summary.runs, "run")}. ` +
          `When all have finished: siltflow merge ${folder}`
      : `\nOpen ${join(saved, REPORT_FILE)} for the plots. Every run is in ${TABLE_FILE} beside it.`,
  );
}

const namesOf = (show?: string): string[] => (show === undefined ? [] : splitList(show));

export async function sweepCommand(target: string, flags: SweepFlags): Promise<void> {
  const { vary = {}, set, samples, sampling, shard, retry, threads, out, json, force } = flags;
  const queue = flags.queue === undefined ? undefined : redisQueue(queueUrl(flags));
  const [path, show] = [casePath(target), namesOf(flags.show)];
  const chooseFolder = (header: Header, dataFolder?: string): string =>
    usualFolder(outsideOf(`${stemOf(path)}-sweep`, dataFolder), header, force ?? false);
  let hasFailed = false;
  const onRun = ({ run, error }: SweepRun): void => {
    if (error && !hasFailed) note(`Run ${run} failed, and the sweep goes on. ${error.message}`);
    hasFailed ||= error !== undefined;
  };
  const { control, stop } = startProgress("Checking the case");
  const plan = { vary, set, samples, sampling, seed: numberOf(flags.seed), shard, retry };
  const options = {
    ...plan,
    ...control,
    threads,
    queue,
    folder: out,
    overwrite: force,
    onRun,
    onNotice: note,
  };
  const { ledger, folder } = await untilStopped((signal) =>
    runSweep(path, { ...options, signal }, json ? undefined : chooseFolder),
  ).finally(stop);
  deliver(ledger, folder, show, flags);
}

export function mergeCommand(records: string[], flags: MergeFlags): void {
  const beside = isFolder(records[0]) ? records[0] : dirname(records[0]);
  deliver(mergeRecords(records), flags.out ?? (flags.json ? undefined : beside), namesOf(flags.show), flags);
}

export function workerCommand(flags: WorkerFlags): Promise<void> {
  const { threads, lock } = flags;
  const url = queueUrl(flags);
  return untilStopped((signal) => runWorker(url, { threads, lock: numberOf(lock), signal, onNotice: print }));
}
