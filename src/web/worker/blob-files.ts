import { SiltflowError } from "../../core/errors.js";
import { asFiles, type Files, normalisePath } from "../../formats/files.js";
import { LONGEST_TEXT, textTooLong } from "../../formats/text.js";

/** Only workers have it. */
declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

export function bytesOf(blob: Blob, file: string): Uint8Array {
  if (blob.size > LONGEST_TEXT) throw textTooLong(file);
  try {
    return new Uint8Array(new FileReaderSync().readAsArrayBuffer(blob));
  } catch (cause) {
    throw new SiltflowError("bad-file", "This can no longer be read.", {
      file,
      hint: "If it has changed or moved, add it again.",
      cause,
    });
  }
}

export const blobOf = (parts: Iterable<string | Uint8Array>, type?: string): Blob =>
  new Blob([...parts] as BlobPart[], { type });

/** Each is read only when it is wanted. */
export function blobFiles(blobs: Map<string, Blob>): Files {
  const names = asFiles(Object.fromEntries([...blobs.keys()].map((path) => [path, ""])));
  return {
    list: names.list,
    read(path) {
      const blob = blobs.get(normalisePath(path));
      return blob && bytesOf(blob, path);
    },
  };
}
