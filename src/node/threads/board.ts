import type { MessagePort } from "node:worker_threads";

/** What the calling thread posts to each of the others. */
export interface Order {
  id: number;
  job: string;
  shared: unknown;
  pieces: readonly unknown[];
  board: SharedArrayBuffer;
}

/** A piece that failed has no output. The calling thread does it again, and so meets the error itself. */
export interface Reply {
  id: number;
  index: number;
  done?: { output: unknown };
}

export interface ThreadData {
  port: MessagePort;
}

const [NEXT, REPLIES, PULSE, CLOSED, FIRST_PIECE] = [0, 1, 2, 3, 4];
const WHOLE = 1e6;

/** The state of one batch, in memory that its threads share. */
export class Board {
  readonly #words: Int32Array;

  constructor(readonly buffer: SharedArrayBuffer) {
    this.#words = new Int32Array(buffer);
  }

  static for(pieces: number): Board {
    return new Board(new SharedArrayBuffer(4 * (FIRST_PIECE + pieces)));
  }

  get #pieces(): number {
    return this.#words.length - FIRST_PIECE;
  }

  get hasWork(): boolean {
    return !this.isClosed && Atomics.load(this.#words, NEXT) < this.#pieces;
  }

  /** The next piece that nobody has taken, if there is one. */
  claim(): number | undefined {
    if (!this.hasWork) return undefined;
    const index = Atomics.add(this.#words, NEXT, 1);
    return index < this.#pieces ? index : undefined;
  }

  mark(index: number, fraction: number): void {
    Atomics.store(this.#words, FIRST_PIECE + index, WHOLE * Math.min(1, Math.max(0, fraction)));
    Atomics.add(this.#words, PULSE, 1);
  }

  /** It changes for as long as any thread works. */
  get pulse(): number {
    return Atomics.load(this.#words, PULSE);
  }

  get shareDone(): number {
    return this.#words.subarray(FIRST_PIECE).reduce((sum, done) => sum + done, 0) / (WHOLE * this.#pieces);
  }

  get replies(): number {
    return Atomics.load(this.#words, REPLIES);
  }

  announceReply(): void {
    Atomics.add(this.#words, REPLIES, 1);
    Atomics.notify(this.#words, REPLIES);
  }

  /** Sleeps until there are more replies than `seen`, or for that long. */
  awaitReply(seen: number, milliseconds: number): void {
    Atomics.wait(this.#words, REPLIES, seen, milliseconds);
  }

  get isClosed(): boolean {
    return Atomics.load(this.#words, CLOSED) === 1;
  }

  close(): void {
    Atomics.store(this.#words, CLOSED, 1);
  }
}
