// Which folder a sweep uses, and which of the records there are its own.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { SiltflowError } from "../../core/errors.js";
import { conflictOf, type Header } from "../../sweep/record.js";
import { isFolder } from "../disk.js";
import { requireRoom } from "../output-folder.js";
import { SWEEP_FILES } from "./output.js";
import { headerOf, isRecordName, namesIn, recordName, recordsIn, RecordWriter } from "./record-file.js";

/** A file that holds no run yet is `blank`. One that cannot be used says why not. */
type Standing = "own" | "blank" | { conflict: string };

function standingOf(path: string, header: Header): Standing {
  try {
    const found = existsSync(path) ? headerOf(path) : undefined;
    const conflict = found && conflictOf(header, found);
    return conflict ? { conflict } : found ? "own" : "blank";
  } catch (error) {
    if (!(error instanceof SiltflowError) && !isFolder(path)) throw error;
    return { conflict: "is not a record that this release can read" };
  }
}

/** `base`, or `base-2` and so on: the one that holds this sweep, or else the first that is free or may be overwritten. */
export function usualFolder(base: string, header: Header, overwrite: boolean): string {
  let free = overwrite ? base : undefined;
  for (let copy = 1; ; copy++) {
    const folder = copy === 1 ? base : `${base}-${copy}`;
    if (!existsSync(folder)) return free ?? folder;
    // Another shard may be starting there just now.
    const isBare =
      isFolder(folder) && namesIn(folder).every((name) => isRecordName(name.replace(/\.lock$/, "")));
    const standings = recordsIn(folder).map((path) => standingOf(path, header));
    if (standings.some((standing) => typeof standing !== "string")) continue;
    if (standings.includes("own")) return folder;
    if (isBare) free ??= folder;
  }
}

/** Opens the sweep's record. `others` are the records of its shards, which a whole sweep need not repeat. */
export function openRecord(
  folder: string,
  header: Header,
  overwrite: boolean,
): { writer: RecordWriter; others: string[] } {
  const path = join(folder, recordName(header.shard));
  const own = recordsIn(folder).filter((each) => {
    const standing = standingOf(each, header);
    if (typeof standing === "string" || overwrite) return standing === "own";
    throw new SiltflowError("output-exists", `${each} ${standing.conflict}.`, {
      hint: "Choose another folder with --out, or start anew with --force.",
    });
  });
  requireRoom(folder, own.length > 0 || header.shard ? [] : SWEEP_FILES, overwrite);
  return {
    writer: RecordWriter.open(path, header, () => standingOf(path, header) === "own"),
    others: header.shard ? [] : own.filter((each) => each !== path),
  };
}
