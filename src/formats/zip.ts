import { unzipSync } from "fflate";
import { SiltflowError } from "../core/errors.js";
import { limitMemory } from "../core/limits.js";
import { crc32 } from "./crc.js";
import { asFiles, type Files, normalisePath } from "./files.js";

/** A small archive can claim to hold far more than any memory. */
const MOST_BYTES = 2e9;

export function isZip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] < 8;
}

/** The checksums in the archive's directory, which fflate does not check. */
function checksumsOf(bytes: Uint8Array): Set<number> {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const found = new Set<number>();
  for (let at = bytes.indexOf(0x50); at >= 0 && at + 20 <= bytes.length; at = bytes.indexOf(0x50, at + 1)) {
    if (view.getUint32(at, true) === 0x02014b50) found.add(view.getUint32(at + 16, true));
  }
  return found;
}

/** The members of a zip archive, as files in memory. */
export function unzip(bytes: Uint8Array, file: string): Files {
  let size = 0;
  const filter = ({ name, originalSize }: { name: string; originalSize: number }): boolean => {
    limitMemory((size += originalSize), { file });
    if (size > MOST_BYTES)
      throw new SiltflowError("too-large", `This holds more than ${MOST_BYTES / 1e9} GB.`, {
        file,
        hint: "Unpack it first.",
      });
    return !/[\\/]$/.test(name);
  };
  try {
    const members = asFiles(
      Object.fromEntries(
        Object.entries(unzipSync(bytes, { filter })).map(([name, content]) => [
          normalisePath(name).replace(/^\/+/, ""),
          content,
        ]),
      ),
    );
    const checksums = checksumsOf(bytes);
    const read = (path: string): Uint8Array | undefined => {
      const content = members.read(path);
      if (!content || checksums.has(crc32(content))) return content;
      throw new SiltflowError("bad-file", "Its checksum in the zip file is wrong.", { file: path });
    };
    return { ...members, read };
  } catch (cause) {
    if (cause instanceof SiltflowError) throw cause;
    throw new SiltflowError("bad-file", "This zip file is damaged, cut short or encrypted.", { file, cause });
  }
}
