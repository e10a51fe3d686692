// The worker's side of the queue. Runs are solved in threads, which leaves this one free to renew their locks.
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { Job as Delivery } from "bullmq";
import * as z from "zod";
import { SiltflowError } from "../../core/errors.js";
import { parseOptions } from "../../core/schema.js";
import { formatCount } from "../../core/text.js";
import type { Job } from "../../sweep/job.js";
import { decode, failure, type Outcome } from "../../sweep/record.js";
import type { Values } from "../../sweep/values.js";
import { packageVersion } from "../examples.js";
import { Pool, threadCount } from "../sweep/pool.js";
import { loadPeers, Server } from "./server.js";
import { PREFIX, queueName, Store, type Ticket, WORKER_NAME } from "./store.js";

export interface WorkerOptions {
  /** How many runs it does at a time. One for each core, unless given. */
  threads?: number;
  /** The seconds for which it may be silent before others take its runs. 30 unless given. It does not limit a run. */
  lock?: number;
  /** Stops it, and puts its unfinished runs back on the queue. */
  signal?: AbortSignal;
  /** Hears its log, a line at a time. */
  onNotice?: (text: string) => void;
}

/** A run that has lost this many workers is probably what kills them, and is not given to another. */
const MOST_LOSSES = 3;
/** The inputs of this many sweeps are kept at hand. */
const MOST_HELD = 3;
const FAREWELL_MS = 3000;

const lockSchema = z.number().min(0.2).max(86400).default(30);

/** Fetches a sweep's inputs once, however many threads ask. */
function jobCache(): (sweep: string, store: Store) => Promise<Job | undefined> {
  const held = new Map<string, Promise<Job | undefined>>();
  return async (sweep, store) => {
    const fetched = held.get(sweep) ?? store.job();
    held.delete(sweep);
    held.set(sweep, fetched);
    if (held.size > MOST_HELD) held.delete([...held.keys()][0]);
    let job: Job | undefined;
    try {
      return (job = await fetched);
    } finally {
      if (!job) held.delete(sweep);
    }
  };
}

/** Does the runs of any sweep on a Redis server, until `signal` stops it. It reads no files but those that a sweep sends. */
export async function runWorker(url: string, options: WorkerOptions = {}): Promise<void> {
  const { signal = new AbortController().signal, onNotice } = options;
  const server = new Server(url);
  const threads = threadCount(options.threads);
  const lockMs = Math.round(1000 * parseOptions(lockSchema, options.lock, "lock"));
  const redis = await server.connect({
    maxRetriesPerRequest: null,
    connectionName: WORKER_NAME + packageVersion(),
  });
  const { Worker, WaitingError } = (await loadPeers()).bullmq;
  const pool = await Pool.start(threads);
  const jobOf = jobCache();

  async function outcomeOf(job: Job, { data, stalledCounter }: Delivery<Ticket>): Promise<Outcome> {
    if (stalledCounter >= MOST_LOSSES) {
      const reason = `${MOST_LOSSES} workers in turn died during this run.`;
      return failure(
        new SiltflowError("too-large", reason, { hint: "It may need more memory than they have." }),
      );
    }
    onNotice?.(`Sweep ${data.sweep}, run ${data.run}: started`);
    return pool.run(data.sweep, job, decode(data.values) as Values);
  }

  const broken = new AbortController();
  async function handle(delivery: Delivery<Ticket>, token?: string): Promise<void> {
    const { sweep, run } = delivery.data;
    const store = new Store(redis, sweep);
    const job = (await store.wants(run)) && (await jobOf(sweep, store));
    if (!job) return;
    const outcome = await outcomeOf(job, delivery).catch(async (error: unknown) => {
      // The pool has been closed or cannot run. That is no fault of the run's, so another worker gets it.
      broken.abort(error);
      await delivery.moveToWait(token);
      throw new WaitingError();
    });
    await store.deliver(run, outcome);
    onNotice?.(`Sweep ${sweep}, run ${run}: ${outcome.error ? `failed (${outcome.error.code})` : "done"}`);
  }

  const worker = new Worker<Ticket>(queueName(), handle, {
    connection: redis,
    prefix: PREFIX,
    concurrency: threads,
    lockDuration: lockMs,
    lockRenewTime: lockMs / 4,
    stalledInterval: Math.ceil(lockMs / 2),
    // The limit is ours, so that such a run becomes a row with its error.
    maxStalledCount: 2 ** 31 - 1,
    runRetryDelay: 1000,
  });
  let lastTrouble: string | undefined;
  const tell = (error: Error): void => {
    const { message } = server.failure("gave an error, and the worker goes on", error);
    if (message !== lastTrouble && !signal.aborted) onNotice?.(message);
    lastTrouble = message;
  };
  worker.on("error", tell).on("failed", (_, error) => tell(error));
  const greet = (): void => {
    lastTrouble = undefined;
    onNotice?.(
      `Siltflow ${packageVersion()} is waiting for runs from ${server.name}, with ${formatCount(threads, "thread")}.`,
    );
  };
  redis.on("ready", greet);
  greet();

  const ended = AbortSignal.any([signal, broken.signal]);
  if (!ended.aborted) await once(ended, "abort");
  const closed = worker.close();
  await pool.close();
  // With Redis down, the runs cannot be put back, and their locks will run out instead.
  await Promise.race([closed, sleep(FAREWELL_MS, undefined, { ref: false })]);
  redis.disconnect();
  await worker.disconnect();
  if (!signal.aborted) throw broken.signal.reason;
}
