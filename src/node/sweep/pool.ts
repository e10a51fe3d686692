import { availableParallelism } from "node:os";
import type { Piscina } from "piscina";
import * as z from "zod";
import { SiltflowError } from "../../core/errors.js";
import { parseOptions } from "../../core/schema.js";
import { faultOf } from "../../sweep/inputs.js";
import type { Job } from "../../sweep/job.js";
import { failure, type Outcome } from "../../sweep/record.js";
import type { Values } from "../../sweep/values.js";
import { errorCode } from "../disk.js";
import { inPackage } from "../examples.js";
import type { Findings } from "./thread.js";

export const cancelled = (): SiltflowError => new SiltflowError("aborted", "The sweep was cancelled.");

/** One for each core, unless given. */
export function threadCount(threads: number = availableParallelism()): number {
  return parseOptions(z.int().min(1).max(4096), threads, "threads");
}

/** A copy that every thread can read without a copy of its own. */
export function shared(bytes: Uint8Array): Uint8Array {
  const copy = new Uint8Array(new SharedArrayBuffer(bytes.length));
  copy.set(bytes);
  return copy;
}

/** Threads that each do one run at a time. One that dies is replaced. */
export class Pool {
  #closing: Promise<void> | undefined;

  private constructor(
    private readonly threads: Piscina,
    readonly size: number,
  ) {}

  static async start(size: number): Promise<Pool> {
    const { Piscina } = await import("piscina");
    const threads = new Piscina({
      filename: inPackage("dist/bundled/sweep-thread.js"),
      minThreads: size,
      maxThreads: size,
      // The caller's flags, such as a preloaded script, are not meant for these threads.
      execArgv: [],
      recordTiming: false,
    });
    // A thread that fails with no task has lost nothing, and if it cannot start at all, the next task says so.
    threads.on("error", () => {});
    return new Pool(threads, size);
  }

  async run(id: string, job: Job, values: Values): Promise<Outcome> {
    try {
      return (await this.#ask<Outcome>({ id, values })) ?? (await this.#ask<Outcome>({ id, job, values }));
    } catch (cause) {
      return failure(this.#outOfMemory(cause));
    }
  }

  async survey(job: Job, trials: Values[]): Promise<Findings> {
    try {
      return await this.#ask<Findings>({ job, trials }, "surveyDisk");
    } catch (cause) {
      const fault = faultOf(this.#outOfMemory(cause));
      if (trials.length === 1) return { inputs: job.inputs, fault };
      return this.survey(job, trials.slice(1));
    }
  }

  /** Calls `work` for every item, with one call in hand for each thread. */
  async each<Item>(items: IterableIterator<Item>, work: (item: Item) => Promise<void>): Promise<void> {
    const lanes = Array.from({ length: this.size }, async () => {
      for (const item of items) await work(item);
    });
    try {
      await Promise.all(lanes);
    } catch (error) {
      await this.close();
      await Promise.allSettled(lanes);
      throw error;
    }
  }

  /** Stops the threads where they are. Their tasks fail as cancelled. */
  close(): Promise<void> {
    return (this.#closing ??= this.threads.destroy());
  }

  #ask<Answer>(task: object, name = "default"): Promise<Answer> {
    // Piscina would start new threads for it.
    return this.#closing ? Promise.reject(cancelled()) : this.threads.run(task, { name });
  }

  /** Running out of memory is the failure of one run. Any other end of a thread is thrown, and ends the sweep. */
  #outOfMemory(cause: unknown): SiltflowError {
    if (this.#closing) throw cancelled();
    if (errorCode(cause) === "ERR_WORKER_OUT_OF_MEMORY")
      return new SiltflowError("too-large", "The run's thread ran out of memory.");
    throw new SiltflowError("internal", `A thread of the sweep stopped: ${(cause as Error).message}.`, {
      cause,
    });
  }
}
