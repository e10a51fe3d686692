import type { Scan, ScanHeader } from "../../centrifuge/scan.js";
import { SiltflowError } from "../../core/errors.js";

/** A scan whose values are read only if it is chosen. */
export interface ScanEntry extends ScanHeader {
  /** `warn` is told of points that were left out. */
  load(warn: (text: string) => void): Scan;
}

export function entryOf(
  header: ScanHeader,
  points: (warn: (text: string) => void) => Omit<Scan, keyof ScanHeader>,
): ScanEntry {
  return { ...header, load: (warn) => ({ ...header, ...points(warn) }) };
}

export function damaged(file: string, reason: string, line?: number): SiltflowError {
  return new SiltflowError("bad-file", reason, { file, line });
}

export const ZERO_CELSIUS = 273.15;

/** The decimal number that single precision was meant to hold. */
export const asTyped = (single: number): number => Number(single.toPrecision(7));

/** Reads a binary file's fields one after another. */
export class Cursor {
  at = 0;
  readonly #view: DataView;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly file: string,
    private readonly isLittleEndian: boolean,
  ) {
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** Returns where the skipped bytes start. */
  skip(count: number): number {
    if (this.at + count > this.bytes.length) throw damaged(this.file, "It is cut short.");
    return (this.at += count) - count;
  }

  /** Latin-1, up to the first NUL. */
  text(length: number): string {
    const start = this.skip(length);
    return String.fromCharCode(...this.bytes.subarray(start, start + length)).split("\0")[0];
  }

  u8(): number {
    return this.bytes[this.skip(1)];
  }

  u16(): number {
    return this.#view.getUint16(this.skip(2), this.isLittleEndian);
  }

  i32(): number {
    return this.#view.getInt32(this.skip(4), this.isLittleEndian);
  }

  f32(): number {
    return this.#view.getFloat32(this.skip(4), this.isLittleEndian);
  }
}
