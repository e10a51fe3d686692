import { gunzipSync } from "fflate";
import { SiltflowError } from "../core/errors.js";
import { limitMemory } from "../core/limits.js";
import { type Files, requireFile } from "./files.js";

/** JavaScript engines cannot hold a string much longer than this. */
export const LONGEST_TEXT = 5e8;

/** The memory that parsing may take, in bytes for each of the file's, by what its text is turned into. */
export const COST = { arrays: 8, rows: 200, tree: 500 };

export function isGzip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

export function damagedGzip(file: string, cause: unknown): SiltflowError {
  return new SiltflowError("bad-file", "This gzip file is damaged or cut short.", { file, cause });
}

export function textTooLong(file: string): SiltflowError {
  return new SiltflowError("too-large", `This holds more than ${LONGEST_TEXT / 1e6} MB of text.`, {
    file,
    hint: "Split it into several files.",
  });
}

function gunzip(bytes: Uint8Array, file: string): Uint8Array {
  // The file ends with its unzipped size, and no more than that is unpacked.
  limitMemory(
    bytes.subarray(-4).reduceRight((size, byte) => 256 * size + byte, 0),
    { file },
  );
  try {
    return gunzipSync(bytes);
  } catch (cause) {
    throw damagedGzip(file, cause);
  }
}

/** By its byte-order mark, or without one by the zeros that ASCII characters have in UTF-16. */
function wideEncoding([first, second, third, fourth]: Uint8Array): string | undefined {
  if ((first === 0xff && second === 0xfe) || (first && !second && third && fourth === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (!first && second && !third && fourth)) return "utf-16be";
  return undefined;
}

const hasUtf8Mark = (bytes: Uint8Array): boolean =>
  bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;

function decode(bytes: Uint8Array): string {
  try {
    return new TextDecoder(wideEncoding(bytes) ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    // Text that is not UTF-8 was almost always saved on Windows in western Europe or America.
    return new TextDecoder("windows-1252").decode(bytes.subarray(hasUtf8Mark(bytes) ? 3 : 0));
  }
}

/** A user's file as text with plain line ends, however it was saved: gzipped, in UTF-16, or in a Windows code page. */
export function decodeText(stored: Uint8Array, file: string, cost = COST.rows): string {
  const bytes = isGzip(stored) ? gunzip(stored, file) : stored;
  limitMemory(cost * bytes.length, { file });
  if (bytes.length > LONGEST_TEXT) throw textTooLong(file);
  let text = decode(bytes);
  if (text.includes("\0"))
    throw new SiltflowError("bad-file", "This is a binary file, and text was expected.", { file });
  // MS-DOS ends a file with Ctrl-Z.
  if (text.endsWith("\x1a")) text = text.slice(0, -1);
  return text.includes("\r") ? text.replace(/\r\r\n|\r\n?/g, "\n") : text;
}

/** The bytes of a file that may be text or binary: unzipped, with no byte-order mark, and text in UTF-8 with line feeds. */
export function plainBytes(stored: Uint8Array, file: string): Uint8Array {
  const bytes = isGzip(stored) ? gunzip(stored, file) : stored;
  limitMemory(COST.arrays * bytes.length, { file });
  const start = bytes.subarray(0, 200);
  const isOldMac = start.includes(13) && !start.includes(10) && !bytes.includes(0);
  if (wideEncoding(bytes) || isOldMac) return new TextEncoder().encode(decodeText(bytes, file, COST.arrays));
  return hasUtf8Mark(bytes) ? bytes.subarray(3) : bytes;
}

/** Reads a text file that the user named. `path` is where it was found. */
export function readText(files: Files, named: string, cost?: number): { path: string; text: string } {
  const found = requireFile(files, named);
  return { path: found.path, text: decodeText(found.bytes, found.path, cost) };
}
