import {
  closeSync,
  existsSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import type { Chunk, OutputFiles } from "../cases/result-files.js";
import { SiltflowError } from "../core/errors.js";
import { errorCode } from "./disk.js";

export type { OutputFiles };

const isTaken = (path: string): boolean => lstatSync(path, { throwIfNoEntry: false }) !== undefined;

/** `base`, or if that exists `base-2`, `base-3` and so on. */
export function unusedPath(base: string): string {
  let path = base;
  for (let copy = 2; isTaken(path); copy++) path = `${base}-${copy}`;
  return path;
}

/** With links followed, as far as the path exists. */
function realPath(path: string): string {
  const whole = resolve(path);
  return existsSync(whole) ? realpathSync.native(whole) : join(realPath(dirname(whole)), basename(whole));
}

function isInside(path: string, folder: string): boolean {
  const way = relative(realPath(folder), realPath(path));
  return way.split(sep)[0] !== ".." && !isAbsolute(way);
}

/** An instrument's data are never written among. */
export function requireOutside(path: string, dataFolder?: string): void {
  if (dataFolder === undefined || !isInside(path, dataFolder)) return;
  throw new SiltflowError(
    "output-exists",
    `${path} is in the folder of the scans, which is never written to.`,
    { hint: "Choose another folder with --out." },
  );
}

/** The name itself, or the same name beside the data's folder if it would be inside that. */
export function outsideOf(name: string, dataFolder?: string): string {
  return dataFolder !== undefined && isInside(name, dataFolder)
    ? relative(".", join(dirname(realPath(dataFolder)), name))
    : name;
}

/** Refuses a folder in which writing `names` would fail or, unless that is wanted, replace a file. */
export function requireRoom(folder: string, names: Iterable<string>, overwrite: boolean): void {
  if (!existsSync(folder)) return;
  if (!statSync(folder).isDirectory())
    throw new SiltflowError("output-exists", `${folder} is a file, not a folder.`);
  for (const name of names) {
    const path = join(folder, name);
    if (!isTaken(path) || (overwrite && !lstatSync(path).isDirectory())) continue;
    throw new SiltflowError("output-exists", `${path} already exists.`, {
      hint: "Choose another folder with --out, or replace it with --force.",
    });
  }
}

function writeChunks(path: string, chunks: Iterable<Chunk>): void {
  const file = openSync(path, "w");
  try {
    for (const chunk of chunks) writeFileSync(file, chunk);
  } finally {
    closeSync(file);
  }
}

/** Writes all the files aside, and moves them into place only when every one is whole. */
export function writeFolder(folder: string, files: OutputFiles, overwrite: boolean): void {
  requireRoom(folder, files.keys(), overwrite);
  let [created, staging]: (string | undefined)[] = [];
  try {
    created = mkdirSync(folder, { recursive: true });
    staging = mkdtempSync(join(folder, ".writing-"));
    for (const [name, content] of files) writeChunks(join(staging, name), content());
    for (const name of files.keys()) renameSync(join(staging, name), join(folder, name));
  } catch (cause) {
    if (created) rmSync(created, { recursive: true, force: true });
    if (cause instanceof SiltflowError || !errorCode(cause)) throw cause;
    throw new SiltflowError("write-failed", `Could not write to ${folder}: ${(cause as Error).message}.`, {
      cause,
    });
  } finally {
    if (staging) rmSync(staging, { recursive: true, force: true });
  }
}
