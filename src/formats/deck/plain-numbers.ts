import { type F64s, type I32s, Workspace } from "../../../bindings/workspace.js";

/** Characters that are in Wasm at a time. */
const WINDOW = 1 << 15;
/** A new window is loaded this near the end of the last. */
const MARGIN = 64;
/** Stands for the end of the window, and for any character beyond ASCII, so that each takes one byte. */
const NOT_A_NUMBER = "?";

/** The fast path for the ordinary numbers of a text. */
export class PlainNumbers {
  readonly #space = new Workspace();
  readonly #bytes: I32s = this.#space.i32(WINDOW / 4 + 1, "unset");
  readonly #values: F64s = this.#space.f64(WINDOW / 2, "unset");
  readonly #stop: I32s = this.#space.i32(2);
  readonly #powersOfTen: F64s = this.#space.f64From(
    Array.from({ length: 23 }, (_, power) => Number(`1e${power}`)),
  );
  #start = -Infinity;

  constructor(private readonly text: string) {}

  /** Those from `position` on, as a view that the next call overwrites, with where they end and the lines that they take. */
  read(position: number): { values: Float64Array; end: number; lines: number } {
    if (position > this.#start + WINDOW - MARGIN) this.#load(position);
    const count = this.#space.kernels.readPlainNumbers(
      this.#bytes,
      position - this.#start,
      this.#powersOfTen,
      this.#values,
      this.#stop,
    );
    const [end, lines] = this.#stop.view();
    return { values: this.#values.view().subarray(0, count), end: this.#start + end, lines };
  }

  #load(start: number): void {
    const [encoder, bytes] = [new TextEncoder(), this.#bytes.bytes()];
    const window = this.text.slice(start, start + WINDOW);
    const { read, written } = encoder.encodeInto(window, bytes);
    if (read < window.length || written > read)
      encoder.encodeInto(window.replace(/[\x80-\uffff]/g, NOT_A_NUMBER), bytes);
    bytes[window.length] = NOT_A_NUMBER.charCodeAt(0);
    this.#start = start;
  }
}
