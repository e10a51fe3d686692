// A run is synchronous, so the calling thread cannot wait for events. It works on the pieces like the others,
// and reads their replies off the ports itself.
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from "node:worker_threads";
import { SiltflowError } from "../../core/errors.js";
import type { Batch, Report, Threads } from "../../core/jobs.js";
import { quote } from "../../core/text.js";
import { inPackage } from "../examples.js";
import { Board, type Order, type Reply, type ThreadData } from "./board.js";

const REPORT_MS = 50;
/** A thread that dies cannot say so. After so many of those waits with no sign of life, its piece is done again. */
const MOST_WAITS = 600;

export interface ThreadTeam extends Threads {
  /** Frees the threads. They never keep a process alive. */
  stop(): void;
}

class Team implements ThreadTeam {
  #members: { worker: Worker; port: MessagePort }[] = [];
  #orders = 0;

  constructor(private readonly size: number) {}

  *share<Shared, Piece, Output>(batch: Batch<Shared, Piece, Output>): Generator<Output> {
    const { job, shared, pieces, report } = batch;
    const board = Board.for(pieces.length);
    const id = this.#post({ job: job.name, shared, pieces, board: board.buffer });
    const replies = new Map<number, Reply["done"]>();
    let { here } = batch;
    const doHere = (index: number): void => {
      const mark: Report = (fraction) => {
        board.mark(index, fraction);
        report(board.shareDone);
      };
      replies.set(index, { output: (here ??= job.prepare(shared))(pieces[index], mark) });
      board.mark(index, 1);
    };
    try {
      for (const due of pieces.keys()) {
        for (let [pulse, waits] = [board.pulse, 0]; !replies.get(due);) {
          const seen = board.replies;
          if (this.#collect(id, replies)) continue;
          if (pulse !== board.pulse) [pulse, waits] = [board.pulse, 0];
          const isLost = replies.has(due) || waits > MOST_WAITS;
          const index = isLost ? due : board.claim();
          if (index === undefined) {
            board.awaitReply(seen, REPORT_MS);
            waits++;
            report(board.shareDone);
          } else if (index === due) doHere(index);
          else
            this.#doAhead(
              () => doHere(index),
              () => replies.set(index, undefined),
            );
        }
        const output = replies.get(due)?.output as Output;
        replies.delete(due);
        yield output;
      }
    } finally {
      board.close();
    }
  }

  stop(): void {
    for (const { worker, port } of this.#members) {
      port.close();
      void worker.terminate();
    }
    this.#members = [];
  }

  /** A piece's error waits for its turn, so that the run fails as it would on one thread. */
  #doAhead(work: () => void, putOff: () => void): void {
    try {
      work();
    } catch (error) {
      if (!(error instanceof SiltflowError) || error.code === "aborted") throw error;
      putOff();
    }
  }

  #post(order: Omit<Order, "id">): number {
    const id = ++this.#orders;
    const wanted = Math.min(this.size, order.pieces.length) - 1;
    while (this.#members.length < wanted) this.#hire();
    try {
      for (const { port } of this.#members.slice(0, Math.max(0, wanted))) port.postMessage({ id, ...order });
    } catch (error) {
      // Options that hold a function cannot be copied. Then no other thread claims anything.
      if ((error as Error).name !== "DataCloneError") throw error;
    }
    return id;
  }

  #hire(): void {
    const { port1: port, port2: theirs } = new MessageChannel();
    const worker = new Worker(inPackage("dist/bundled/run-thread.js"), {
      workerData: { port: theirs } satisfies ThreadData,
      transferList: [theirs],
      // The caller's flags, such as --input-type, are not for this file.
      execArgv: [],
    });
    // Whatever it was doing is done again here.
    worker.on("error", () => {});
    worker.unref();
    this.#members.push({ worker, port });
  }

  /** Returns whether there was any reply. */
  #collect(id: number, replies: Map<number, Reply["done"]>): boolean {
    let isAny = false;
    for (const { port } of this.#members) {
      for (let letter = receiveMessageOnPort(port); letter; letter = receiveMessageOnPort(port)) {
        const reply = letter.message as Reply;
        if (reply.id === id && !replies.get(reply.index)) replies.set(reply.index, reply.done);
        isAny = true;
      }
    }
    return isAny;
  }
}

/**
 * Threads for the independent work within a run: the axes of `upscale`, the species of c(s) in `aucFit`, and the rates
 * of `acidizing`. `count` includes the calling thread. The others start when there is work for them.
 *
 * @example
 * const team = startThreads(3);
 * upscale(options, { team });
 * team.stop();
 */
export function startThreads(count: number): ThreadTeam {
  if (Number.isInteger(count) && count > 0) return new Team(count);
  throw new SiltflowError("bad-value", `This must be a positive whole number, not ${quote(count)}.`, {
    key: "threads",
  });
}

/** Runs `work` with that many threads, or with none if it is 1. */
export function withThreads<Result>(count: number, work: (team?: Threads) => Result): Result {
  const team = count === 1 ? undefined : startThreads(count);
  try {
    return work(team);
  } finally {
    team?.stop();
  }
}
