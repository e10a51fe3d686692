// A record on disk. It is only ever added to, a whole line in one write.
import {
  closeSync,
  fdatasyncSync,
  fstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { SiltflowError } from "../../core/errors.js";
import type { Shard } from "../../sweep/plan.js";
import { encode, type Header, readHeader } from "../../sweep/record.js";
import { errorCode } from "../disk.js";
import { Lock, TOUCH_MS } from "./lock.js";

const NEWLINE = 10;
const CHUNK_BYTES = 1 << 16;

export const recordName = (shard?: Shard): string =>
  shard ? `sweep-${shard.index}-of-${shard.count}.jsonl` : "sweep.jsonl";

export const isRecordName = (name: string): boolean => /^sweep(-\d+-of-\d+)?\.jsonl$/.test(name);

export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}

export function recordsIn(folder: string): string[] {
  return namesIn(folder).flatMap((name) => (isRecordName(name) ? join(folder, name) : []));
}

export interface Line {
  text: string;
  /** In bytes. */
  start: number;
  length: number;
}

export function openToRead(path: string): number {
  try {
    return openSync(path, "r");
  } catch (cause) {
    if (errorCode(cause) === "ENOENT")
      throw new SiltflowError("missing-file", `There is no file or folder ${path}.`);
    throw new SiltflowError("bad-file", `${path} cannot be read (${errorCode(cause)}).`, { cause });
  }
}

export function readAt(file: number, start: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  return bytes.subarray(0, readSync(file, bytes, 0, length, start));
}

/** The last may lack its end. */
export function* linesOf(path: string): Generator<Line, void, void> {
  const file = openToRead(path);
  try {
    let [held, start]: [Buffer, number] = [Buffer.alloc(0), 0];
    for (
      let more;
      (more = readAt(file, start + held.length, Math.max(CHUNK_BYTES, held.length))).length > 0;
    ) {
      held = Buffer.concat([held, more]);
      for (let length; (length = held.indexOf(NEWLINE)) >= 0; start += length + 1) {
        yield { text: held.toString("utf8", 0, length), start, length };
        held = held.subarray(length + 1);
      }
    }
    if (held.length > 0) yield { text: held.toString(), start, length: held.length };
  } finally {
    closeSync(file);
  }
}

/** Undefined if the sweep was killed before it had written all of its header. */
export function headerOf(path: string): Header | undefined {
  const [first, second] = linesOf(path);
  if (!first) return undefined;
  try {
    return readHeader(first.text, path);
  } catch (error) {
    const opening = '{"siltflowSweep":1,';
    if (!second && opening.startsWith(first.text.slice(0, opening.length))) return undefined;
    throw error;
  }
}

function writing<Result>(path: string, work: () => Result): Result {
  try {
    return work();
  } catch (cause) {
    if (cause instanceof SiltflowError || !errorCode(cause)) throw cause;
    throw new SiltflowError("write-failed", `Could not write to ${path}: ${(cause as Error).message}.`, {
      cause,
    });
  }
}

export class RecordWriter {
  readonly #timer: NodeJS.Timeout;

  private constructor(
    readonly path: string,
    private readonly file: number,
    private readonly lock: Lock,
  ) {
    this.#timer = setInterval(() => this.#keepUp(), TOUCH_MS).unref();
  }

  /** Carries the record on if `resumes`, which is asked once it is locked, and otherwise starts it anew. */
  static open(path: string, header: Header, resumes: () => boolean): RecordWriter {
    return writing(path, () => {
      mkdirSync(dirname(path), { recursive: true });
      const lock = new Lock(path);
      try {
        if (!resumes()) rmSync(path, { force: true });
        const file = openSync(path, "a+");
        const { size } = fstatSync(file);
        if (size === 0) writeFileSync(file, `${encode(header)}\n`);
        // A line that was cut short is ended, and readers pass over it.
        else if (readAt(file, size - 1, 1)[0] !== NEWLINE) writeFileSync(file, "\n");
        return new RecordWriter(path, file, lock);
      } catch (error) {
        lock.release();
        throw error;
      }
    });
  }

  append(line: string): void {
    writing(this.path, () => writeFileSync(this.file, `${line}\n`));
  }

  close(): void {
    clearInterval(this.#timer);
    this.#keepUp();
    closeSync(this.file);
    this.lock.release();
  }

  /** A write outlives its process at once. To outlive a power cut it must be flushed, which is too slow for every run. */
  #keepUp(): void {
    try {
      this.lock.touch();
      fdatasyncSync(this.file);
    } catch {
      // Some file systems can do neither, and the runs are no less written.
    }
  }
}
