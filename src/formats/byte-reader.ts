import { SiltflowError } from "../core/errors.js";
import { quote } from "../core/text.js";

const [NEWLINE, SPACE, MINUS, ZERO] = [10, 32, 45, 48];
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?$/;

/** Reads the words and numbers of a file that may be large, or binary in parts, and knows where it is. */
export class ByteReader {
  at = 0;
  /** What is being read, for the message if the file ends in it. */
  section = "its header";
  /** Words stop here. */
  end: number;
  readonly #decoder = new TextDecoder();

  constructor(
    readonly bytes: Uint8Array,
    readonly file: string,
  ) {
    this.end = bytes.length;
  }

  /** An error at the line that has been reached. */
  error(reason: string, hint?: string, code: "bad-file" | "unsupported" = "bad-file"): SiltflowError {
    let line = 1;
    const last = Math.min(this.at, this.bytes.length) - 1;
    for (let at = 0; at < last; at++) if (this.bytes[at] === NEWLINE) line++;
    return new SiltflowError(code, reason, { file: this.file, line, hint });
  }

  cutShort(): SiltflowError {
    return this.error(
      `The file ends in the middle of ${this.section}.`,
      "It has been cut short: save or copy it again.",
    );
  }

  /** Passes over white space, and says whether anything follows. */
  hasMore(): boolean {
    while (this.at < this.end && this.bytes[this.at] <= SPACE) this.at++;
    return this.at < this.end;
  }

  /** Whether another word follows on this line. */
  hasMoreInLine(): boolean {
    while (this.bytes[this.at] <= SPACE && this.bytes[this.at] !== NEWLINE) this.at++;
    return this.bytes[this.at] > SPACE;
  }

  /** The rest of this line, without its end. */
  line(): Uint8Array {
    const start = this.at;
    const end = this.bytes.indexOf(NEWLINE, start);
    this.at = end < 0 ? this.bytes.length : end + 1;
    return this.bytes.subarray(start, end < 0 ? undefined : end);
  }

  word(): string {
    if (!this.hasMore()) throw this.cutShort();
    const start = this.at;
    while (this.at < this.end && this.bytes[this.at] > SPACE) this.at++;
    return this.#decoder.decode(this.bytes.subarray(start, this.at));
  }

  /** A finite number. Fortran's 1.0D-3 is read. */
  number(): number {
    const word = this.word();
    const value = DECIMAL.test(word) ? Number(word.replace(/d/i, "e")) : NaN;
    if (Number.isFinite(value)) return value;
    throw this.#unexpected("A number", word);
  }

  integer(): number {
    if (!this.hasMore()) throw this.cutShort();
    const { bytes, at: start } = this;
    const first = bytes[start] === MINUS ? start + 1 : start;
    let [at, value] = [first, 0];
    for (; bytes[at] >= ZERO && bytes[at] <= ZERO + 9; at++) value = 10 * value + bytes[at] - ZERO;
    if (at === first || bytes[at] > SPACE) throw this.#unexpected("A whole number", this.word());
    this.at = at;
    return first > start ? -value : value;
  }

  /** Refuses a count of things that the rest of the file cannot hold, before room is made for them. */
  requireCount(count: number): number {
    if (count < 0) throw this.error(`A count in ${this.section} is negative.`);
    if (count > this.bytes.length - this.at) throw this.cutShort();
    return count;
  }

  #unexpected(what: string, word: string): SiltflowError {
    if (this.at >= this.bytes.length) return this.cutShort();
    return this.error(`${what} was expected in ${this.section}, not ${quote(word)}.`);
  }
}
