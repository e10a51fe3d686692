import { type ErrorCode, type Place, SiltflowError } from "../../core/errors.js";
import { limitTime } from "../../core/limits.js";
import { quote } from "../../core/text.js";
import { PlainNumbers } from "./plain-numbers.js";

const NEWLINE = 10;
const SPACE = 32;
const COMMA = 44;
const MINUS = 45;
const SLASH = 47;
/** An optional repeat count, then a quoted or a bare item. */
const ITEM = /(?:(\d+)\*)?(?:'([^'\n]*)'|"([^"\n]*)"|[‘’“]([^‘’”\n]*)[’”]|((?:(?!--)[^\s,/])*))/y;
/** No keyword that is read has a longer record. */
const LONGEST_RECORD = 10_000;

/** A record's items. A defaulted one is undefined. */
export type Items = (string | undefined)[];

/** A number as Fortran writes it, or NaN. */
export function parseNumber(text: string): number {
  const plain = text.replaceAll("−", "-");
  const value = /^[+-]?(\d+\.?\d*|\.\d+)([ed][+-]?\d+)?$/i.test(plain)
    ? Number(plain.replace(/d/i, "e"))
    : NaN;
  return Number.isFinite(value) ? value : NaN;
}

/** Reads the text of one deck file: lines, records and long arrays. */
export class Scanner {
  /** The keyword being read, for messages. */
  keyword: string | undefined;
  #position = 0;
  #line = 1;
  #plain: PlainNumbers | undefined;

  constructor(
    readonly file: string,
    private readonly text: string,
  ) {}

  get place(): Place {
    return { file: this.file, line: this.#line, key: this.keyword };
  }

  error(reason: string, hint?: string, code: ErrorCode = "bad-file"): SiltflowError {
    return new SiltflowError(code, reason, { ...this.place, hint });
  }

  /** Moves past blanks and comments, and returns the rest of that line without its comment, or undefined at the end. */
  peekLine(): string | undefined {
    limitTime();
    if (!this.#skipBlanks()) return undefined;
    const line = this.text.slice(this.#position, this.#lineEnd());
    return line.replace(/('[^']*')|--.*/g, "$1").trimEnd();
  }

  advance(characters: number): void {
    this.#position += characters;
  }

  skipLine(): void {
    this.#position = this.#lineEnd();
  }

  /** The items up to the next slash, with the line of each put in `lines`. What follows a slash on its line is a comment. */
  record(lines?: number[]): Items {
    limitTime();
    const items: Items = [];
    while (!this.#atRecordEnd()) {
      const { count, item } = this.#item();
      if (items.length + count > LONGEST_RECORD)
        throw this.error("This record does not end.", "Is its closing / missing?");
      for (let copy = 0; copy < count; copy++) {
        items.push(item);
        lines?.push(this.#line);
      }
    }
    return items;
  }

  /** A record that holds a file's name, in which slashes need no quotes. */
  path(): string {
    const line = this.peekLine() ?? "";
    const [bare] = /^[^'"‘’“].*?(?=\s+\/|\/?$)/.exec(line) ?? [];
    if (bare === undefined) return this.record()[0]?.trim() ?? "";
    // A bare name may leave its slash to the next line, where it is passed over.
    this.skipLine();
    return bare;
  }

  /**
   * Reads numbers up to the next slash into `out`, with NaN for defaulted ones, and returns how many there
   * were. Those beyond the end of `out` are only counted.
   */
  numbers(out: Float64Array): number {
    let count = 0;
    while (!this.#atRecordEnd()) {
      const { values, end, lines } = (this.#plain ??= new PlainNumbers(this.text)).read(this.#position);
      if (values.length > 0) {
        if (count < out.length) out.set(values.subarray(0, out.length - count), count);
        count += values.length;
        this.#position = end;
        this.#line += lines;
        if (this.#atRecordEnd()) break;
      }
      const { count: repeats, item } = this.#item();
      const value = item === undefined ? NaN : parseNumber(item);
      if (item !== undefined && Number.isNaN(value)) {
        throw this.error(
          `${quote(item)} is not a number.`,
          /^[a-z]{2,}/i.test(item) && !/^(nan|inf)/i.test(item)
            ? "Is the closing / missing before it?"
            : undefined,
        );
      }
      out.fill(value, count, (count += repeats));
    }
    return count;
  }

  #item(): { count: number; item: string | undefined } {
    ITEM.lastIndex = this.#position;
    const [whole, repeats, ...forms] = ITEM.exec(this.text) ?? [""];
    this.#position += whole.length;
    const item = forms.find((form) => form !== undefined);
    return { count: Number(repeats ?? 1), item: repeats !== undefined && item === "" ? undefined : item };
  }

  #atRecordEnd(): boolean {
    if (!this.#skipBlanks()) throw this.error("The file ends before the closing /.", "Is it cut short?");
    if (this.text.charCodeAt(this.#position) !== SLASH) return false;
    this.skipLine();
    return true;
  }

  /** Returns false at the end of the text. */
  #skipBlanks(): boolean {
    const { text } = this;
    for (; this.#position < text.length; this.#position++) {
      const code = text.charCodeAt(this.#position);
      if (code === NEWLINE) this.#line++;
      else if (code === MINUS && text.charCodeAt(this.#position + 1) === MINUS)
        this.#position = this.#lineEnd() - 1;
      else if (code > SPACE && code !== COMMA && (code < 0xa0 || !/\s/.test(text[this.#position])))
        return true;
    }
    return false;
  }

  #lineEnd(): number {
    const end = this.text.indexOf("\n", this.#position);
    return end < 0 ? this.text.length : end;
  }
}
