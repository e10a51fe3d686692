// The files that a sweep reads, copied once, so that every run on every machine sees the same ones and no others.
import { SiltflowError } from "../core/errors.js";
import type { Files } from "../formats/files.js";

/** An error as plain data, which can pass between threads and machines. */
export type Fault = Pick<SiltflowError, "code" | "reason" | "key" | "file" | "line" | "hint">;

export function faultOf({ code, reason, key, file, line, hint }: SiltflowError): Fault {
  return { code, reason, key, file, line, hint };
}

export const errorOf = (fault: Fault): SiltflowError => new SiltflowError(fault.code, fault.reason, fault);

/** Every answer that a source of files gave, by the path that was asked for. */
export interface Inputs {
  contents: Map<string, Uint8Array>;
  listings: Map<string, string[]>;
  refusals: Map<string, Fault>;
}

export const noInputs = (): Inputs => ({ contents: new Map(), listings: new Map(), refusals: new Map() });

/** Answers from `inputs` alone. */
export function replaying({ contents, listings, refusals }: Inputs): Files {
  return {
    read(path) {
      const refusal = refusals.get(path);
      if (refusal) throw errorOf(refusal);
      // The bytes may be in memory that threads share, so a reader gets its own.
      const bytes = contents.get(path);
      return bytes && new Uint8Array(bytes);
    },
    list: (folder) => [...(listings.get(folder) ?? [])],
  };
}

/** Answers from `source`, and adds each answer to `inputs`. */
export function recording(source: Files, { contents, listings, refusals }: Inputs): Files {
  return {
    read(path) {
      try {
        const bytes = contents.get(path) ?? source.read(path);
        if (bytes) contents.set(path, bytes);
        return bytes;
      } catch (error) {
        if (error instanceof SiltflowError) refusals.set(path, faultOf(error));
        throw error;
      }
    },
    list(folder) {
      const names = listings.get(folder) ?? source.list(folder);
      if (names.length > 0) listings.set(folder, names);
      return [...names];
    },
  };
}
