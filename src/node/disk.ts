import { readdirSync, readFileSync, statSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { SiltflowError } from "../core/errors.js";
import type { Files } from "../formats/files.js";
import { damagedGzip, isGzip, LONGEST_TEXT, textTooLong } from "../formats/text.js";

export const errorCode = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;

/** The readers can unzip too, but Node does it several times as fast and checks the checksum. */
function unzipped(bytes: Buffer, file: string): Uint8Array {
  if (!isGzip(bytes)) return bytes;
  try {
    // The file ends with its unzipped size. A chunk of that size saves joining pieces.
    const chunkSize = Math.min(LONGEST_TEXT, 1024 + bytes.readUInt32LE(bytes.length - 4));
    return gunzipSync(bytes, { maxOutputLength: LONGEST_TEXT, chunkSize });
  } catch (cause) {
    throw errorCode(cause) === "ERR_BUFFER_TOO_LARGE" ? textTooLong(file) : damagedGzip(file, cause);
  }
}

function readBytes(path: string): Buffer | undefined {
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) throw new SiltflowError("bad-file", `${path} is a folder, not a file.`);
    if (stats.size > LONGEST_TEXT) throw textTooLong(path);
    return readFileSync(path);
  } catch (cause) {
    if (cause instanceof SiltflowError) throw cause;
    if (["ENOENT", "ENOTDIR", "ENAMETOOLONG"].includes(errorCode(cause) ?? "")) return undefined;
    throw new SiltflowError("bad-file", `${path} cannot be read (${errorCode(cause)}).`, { cause });
  }
}

export function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** This machine's files, with relative paths taken from the working folder. */
export const disk: Files = {
  read(path) {
    const bytes = readBytes(path);
    return bytes && unzipped(bytes, path);
  },
  list(folder) {
    try {
      return readdirSync(folder || ".");
    } catch {
      return [];
    }
  },
};
