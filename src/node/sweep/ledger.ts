// Where each finished run of a sweep is. The runs themselves stay on disk, so memory does not grow with them.
import { closeSync } from "node:fs";
import { SiltflowError } from "../../core/errors.js";
import { runsOf } from "../../sweep/plan.js";
import { decode, encode, type Header, readRun, type SweepRun } from "../../sweep/record.js";
import { linesOf, openToRead, readAt } from "./record-file.js";

const [MISSING, FAILED, DONE] = [0, 1, 2];
/** The source of a run that is in no file. */
const HELD = -1;

export class Ledger {
  readonly #paths: string[] = [];
  readonly #held = new Map<number, string>();
  readonly #state: Uint8Array;
  /** For each run: its file's place in `#paths`, and the start and length of its line. */
  readonly #places: Float64Array;

  constructor(readonly header: Header) {
    this.#state = new Uint8Array(header.runs + 1);
    this.#places = new Float64Array(3 * (header.runs + 1));
  }

  /** Takes note of the runs in a record of this sweep. */
  read(path: string): void {
    const source = this.#paths.push(path) - 1;
    for (const { text, start, length } of linesOf(path)) {
      const run = readRun(text, this.header);
      if (run) this.#note(run, [source, start, length]);
    }
  }

  /** Keeps a run of a sweep that has no record. */
  hold(run: SweepRun): void {
    this.#held.set(run.run, encode(run));
    this.#note(run, [HELD, 0, 0]);
  }

  /** Of the header's shard, in order. With `retry`, a run that failed is wanted again. */
  missing(retry = false): number[] {
    const runs = [...runsOf(this.header.runs, this.header.shard)];
    return runs.filter((run) => this.#state[run] === MISSING || (retry && this.#state[run] === FAILED));
  }

  /** How many runs the header's shard has. */
  get size(): number {
    const { index, count } = this.header.shard ?? { index: 1, count: 1 };
    return Math.floor((this.header.runs - index) / count) + 1;
  }

  /** In order, once none is missing. */
  *[Symbol.iterator](): Generator<SweepRun, void, void> {
    const files = new Map<number, number>();
    try {
      for (const run of runsOf(this.header.runs, this.header.shard)) {
        const [source, start, length] = this.#places.subarray(3 * run, 3 * run + 3);
        if (source === HELD) {
          yield decode(this.#held.get(run) as string) as SweepRun;
          continue;
        }
        const file = files.get(source) ?? openToRead(this.#paths[source]);
        files.set(source, file);
        const found = readRun(readAt(file, start, length).toString(), this.header);
        if (found?.run === run) yield found;
        else
          throw new SiltflowError("bad-file", `Run ${run} has gone from the record.`, {
            file: this.#paths[source],
          });
      }
    } finally {
      for (const file of files.values()) closeSync(file);
    }
  }

  /** A run's first result counts, or if it has none its last error. */
  #note({ run, error }: SweepRun, place: number[]): void {
    if (this.#state[run] === DONE) return;
    this.#state[run] = error ? FAILED : DONE;
    this.#places.set(place, 3 * run);
  }
}
