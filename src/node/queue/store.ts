// What a sweep keeps in Redis beside BullMQ's jobs: its inputs, once, and the outcomes that it has yet to collect.
import type { Redis } from "ioredis";
import type { Fault } from "../../sweep/inputs.js";
import type { Job } from "../../sweep/job.js";
import { decode, encode, type Outcome } from "../../sweep/record.js";
import type { Values } from "../../sweep/values.js";
import { packageVersion } from "../examples.js";
import { shared } from "../sweep/pool.js";

export const PREFIX = "siltflow";

/** Each release has a queue of its own, so that its runs reach no other's workers. */
export const queueName = (): string => `runs-${packageVersion()}`;

/** A worker's connection is named this and then its release, by which a sweep finds it. */
export const WORKER_NAME = "siltflow-worker-";

/** The data of a BullMQ job. The values are encoded, since its JSON would lose NaN. */
export interface Ticket {
  sweep: string;
  run: number;
  values: string;
}

interface Manifest {
  path: string;
  set: Values;
  files: string[];
  listings: [string, string[]][];
  refusals: [string, Fault][];
}

/** A sweep that was killed and is never resumed is forgotten after this. */
const KEPT_SECONDS = 7 * 86400;

/** In one step, so that a run which two workers finish is delivered once, and none to a sweep that has ended. */
const DELIVER = `
if redis.call("exists", KEYS[1]) == 1 and redis.call("setbit", KEYS[2], ARGV[1], 1) == 0 then
  redis.call("rpush", KEYS[3], ARGV[2])
  redis.call("expire", KEYS[2], ${KEPT_SECONDS})
  redis.call("expire", KEYS[3], ${KEPT_SECONDS})
end`;

export class Store {
  readonly #inputs: string;
  /** A bit for each run. */
  readonly #delivered: string;
  readonly #outcomes: string;

  constructor(
    private readonly redis: Redis,
    sweep: string,
  ) {
    [this.#inputs, this.#delivered, this.#outcomes] = ["inputs", "delivered", "outcomes"].map(
      (part) => `${PREFIX}:sweep:${sweep}:${part}`,
    );
  }

  /** Outcomes that came while the sweep was down are kept. From here on its record says which runs are wanted. */
  async open({ path, set, inputs: { contents, listings, refusals } }: Job): Promise<void> {
    await this.redis.del(this.#delivered);
    for (const [file, { buffer, byteOffset, length }] of contents) {
      await this.redis.hset(this.#inputs, `file:${file}`, Buffer.from(buffer, byteOffset, length));
      await this.renew();
    }
    const manifest: Manifest = {
      path,
      set,
      files: [...contents.keys()],
      listings: [...listings],
      refusals: [...refusals],
    };
    await this.redis.hset(this.#inputs, "manifest", encode(manifest));
  }

  /** False if the inputs have gone. */
  async renew(): Promise<boolean> {
    return (await this.redis.expire(this.#inputs, KEPT_SECONDS)) === 1;
  }

  /** Undefined if the sweep has ended. */
  async job(): Promise<Job | undefined> {
    const text = await this.redis.hget(this.#inputs, "manifest");
    if (text === null) return undefined;
    const { path, set, files, listings, refusals } = decode(text) as Manifest;
    const contents = new Map<string, Uint8Array>();
    for (const file of files) {
      const bytes = await this.redis.hgetBuffer(this.#inputs, `file:${file}`);
      if (bytes === null) return undefined;
      contents.set(file, shared(bytes));
    }
    return { path, set, inputs: { contents, listings: new Map(listings), refusals: new Map(refusals) } };
  }

  async wants(run: number): Promise<boolean> {
    const [isOpen, isDelivered] = await Promise.all([
      this.redis.exists(this.#inputs),
      this.redis.getbit(this.#delivered, run),
    ]);
    return isOpen === 1 && isDelivered === 0;
  }

  async deliver(run: number, outcome: Outcome): Promise<void> {
    await this.redis.eval(
      DELIVER,
      3,
      this.#inputs,
      this.#delivered,
      this.#outcomes,
      run,
      encode([run, outcome]),
    );
  }

  /** Hands over the outcomes that wait, and says how many. Redis drops each only after it has been taken. */
  async collect(take: (run: number, outcome: Outcome) => void): Promise<number> {
    const lines = await this.redis.lrange(this.#outcomes, 0, -1);
    for (const line of lines) take(...(decode(line) as [number, Outcome]));
    // By value, since the client sends a command again if the connection breaks, and a second trim would drop others.
    await Promise.all(lines.map((line) => this.redis.lrem(this.#outcomes, 1, line)));
    return lines.length;
  }

  /** After this, workers pass over the sweep's jobs and deliver nothing. */
  async close(): Promise<void> {
    await this.redis.del(this.#inputs, this.#delivered);
  }
}
