// The sweep's side of the queue: it hands out runs, a limited number at a time, and collects their outcomes.
import { setTimeout as sleep } from "node:timers/promises";
import type { Queue } from "bullmq";
import type { Redis } from "ioredis";
import { SiltflowError } from "../../core/errors.js";
import { encode, type Outcome } from "../../sweep/record.js";
import { packageVersion } from "../examples.js";
import { cancelled } from "../sweep/pool.js";
import type { Batch, SweepQueue } from "../sweep/sweep.js";
import { loadPeers, Server } from "./server.js";
import { PREFIX, queueName, Store, type Ticket, WORKER_NAME } from "./store.js";

/** The most runs that are on the queue or in hand, and so the most threads that one sweep can keep busy. */
const MOST_OUT = 2000;
const POLL_MS = 40;
const WATCH_MS = 1000;
/** After this long with no outcome, the runs that are out are offered again, in case a job was lost. */
const QUIET_MS = 30_000;
/** A lost connection is tried for about 10 s, and a server that does not answer is given two minutes. */
const PATIENCE = { maxRetriesPerRequest: 20, commandTimeout: 120_000 };

/** One batch's time on the queue. */
class Dispatch {
  readonly #store: Store;
  readonly #wanted: Set<number>;
  readonly #out = new Set<number>();
  #next = 0;
  #notice: string | undefined;

  constructor(
    private readonly server: Server,
    private readonly redis: Redis,
    private readonly queue: Queue<Ticket>,
    private readonly batch: Batch,
  ) {
    this.#store = new Store(redis, batch.id);
    this.#wanted = new Set(batch.runs);
  }

  async run(): Promise<void> {
    await this.#store.open(this.batch.job);
    await this.#collect();
    let [watched, heard] = [0, Date.now()];
    while (this.#wanted.size > 0 && !this.batch.signal?.aborted) {
      await this.#topUp();
      if (Date.now() - watched > WATCH_MS) {
        await this.#watch();
        watched = Date.now();
      }
      await sleep(POLL_MS);
      const isQuiet = !(await this.#collect());
      if (isQuiet && Date.now() - heard < QUIET_MS) continue;
      if (isQuiet) await this.#offer([...this.#out]);
      heard = Date.now();
    }
    await this.#store.close();
    await this.#collect();
    await Promise.all([...this.#out].map((run) => this.queue.remove(this.#jobId(run))));
    // Nothing here reads BullMQ's log of events.
    await this.redis.del(this.queue.keys.events);
    if (this.#wanted.size > 0) throw cancelled();
  }

  #jobId(run: number): string {
    return `${this.batch.id}-${run}`;
  }

  /** Says whether there was any outcome. */
  async #collect(): Promise<boolean> {
    const take = (run: number, outcome: Outcome): void => {
      this.#out.delete(run);
      if (this.#wanted.delete(run)) this.batch.onOutcome(run, outcome);
    };
    return (await this.#store.collect(take)) > 0;
  }

  async #topUp(): Promise<void> {
    const { runs } = this.batch;
    const added: number[] = [];
    while (this.#next < runs.length && this.#out.size + added.length < MOST_OUT) {
      const run = runs[this.#next++];
      if (this.#wanted.has(run)) added.push(run);
    }
    for (const run of added) this.#out.add(run);
    await this.#offer(added);
  }

  /** BullMQ drops a job whose id it already has. */
  async #offer(runs: number[]): Promise<void> {
    if (runs.length === 0) return;
    await this.queue.addBulk(
      runs.map((run) => ({
        name: "run",
        data: { sweep: this.batch.id, run, values: encode(this.batch.valuesOf(run)) },
        opts: { jobId: this.#jobId(run), removeOnComplete: true, removeOnFail: true },
      })),
    );
  }

  async #watch(): Promise<void> {
    if (!(await this.#store.renew())) {
      throw new SiltflowError(
        "unreachable",
        `Redis at ${this.server.name} has lost the sweep's input files.`,
        {
          hint: "It may have been restarted, or be short of memory.",
        },
      );
    }
    const notice = await this.#lackOfWorkers();
    if (notice !== this.#notice) this.batch.onNotice?.(notice ?? "A worker has connected.");
    this.#notice = notice;
  }

  async #lackOfWorkers(): Promise<string | undefined> {
    // Some hosted servers do not list their clients.
    const clients = await this.redis.client("LIST").catch(() => undefined);
    if (clients === undefined) return undefined;
    const workers = new RegExp(` name=${WORKER_NAME}(\\S+) .* db=${this.server.database} `, "g");
    const releases = new Set(Array.from(String(clients).matchAll(workers), ([, release]) => release));
    if (releases.has(packageVersion())) return undefined;
    const others = releases.size > 0 ? ` Those of ${[...releases].join(" and ")} cannot take its runs.` : "";
    return (
      `No worker of Siltflow ${packageVersion()} is connected to ${this.server.name}.${others} ` +
      'The sweep waits for one: start it with "siltflow worker".'
    );
  }
}

/**
 * The `queue` of a sweep whose runs are done by the workers on a Redis server.
 *
 * @example
 * await sweep("field.DATA", { vary, folder: "field-sweep", queue: redisQueue("redis://head-node:6379") });
 */
export function redisQueue(url: string): SweepQueue {
  const server = new Server(url);
  return {
    async connect() {
      const redis = await server.connect(PATIENCE);
      const { Queue } = (await loadPeers()).bullmq;
      const queue = new Queue<Ticket>(queueName(), {
        connection: redis,
        prefix: PREFIX,
        streams: { events: { maxLen: 100 } },
      });
      // The command that waits on the connection reports its errors.
      queue.on("error", () => {});
      return {
        async run(batch) {
          let theirs: unknown;
          const onOutcome = (run: number, outcome: Outcome): void => {
            try {
              batch.onOutcome(run, outcome);
            } catch (error) {
              throw (theirs = error);
            }
          };
          try {
            await new Dispatch(server, redis, queue, { ...batch, onOutcome }).run();
          } catch (error) {
            throw error === theirs ? error : server.failure("failed", error);
          }
        },
        async close() {
          await queue.close();
          redis.disconnect();
        },
      };
    },
  };
}
