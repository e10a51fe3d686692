import { SiltflowError } from "../core/errors.js";
import { limitTime } from "../core/limits.js";

/** Where readers get their bytes. They can read nothing else. */
export interface Files {
  /** Undefined if there is no such file. */
  read(path: string): Uint8Array | undefined;
  /** The names in a folder, so that a path typed on Windows is found whatever its letter case. */
  list(folder: string): string[];
}

/** Files held in memory, by path. */
export type FileContents = Record<string, string | Uint8Array>;

/** With forward slashes, and no `.` or needless `..`. */
export function normalisePath(path: string): string {
  const parts: string[] = [];
  for (const part of path.split(/[\\/]/)) {
    if (part === ".." && parts.length > 0 && parts.at(-1) !== "..") parts.pop();
    else if (part !== "" && part !== ".") parts.push(part);
  }
  return (/^[\\/]{1,2}/.exec(path)?.[0].replaceAll("\\", "/") ?? "") + parts.join("/");
}

export function folderOf(path: string): string {
  const normal = normalisePath(path);
  return normalisePath(normal.slice(0, normal.lastIndexOf("/") + 1));
}

export function nameOf(path: string): string {
  return path.split(/[\\/]/).at(-1) ?? path;
}

export function join(folder: string, name: string): string {
  return normalisePath(folder === "" || folder.endsWith("/") ? folder + name : `${folder}/${name}`);
}

/** The path that `target` means when it is written in the file `from`. */
export function pathFrom(from: string, target: string): string {
  return /^([\\/]|[a-z]:)/i.test(target) ? normalisePath(target) : join(folderOf(from), target);
}

export function asFiles(source: Files | FileContents): Files {
  if (typeof source.read === "function") return source as Files;
  const contents = new Map(
    Object.entries(source as FileContents).map(([path, content]) => [normalisePath(path), content]),
  );
  return {
    read(path) {
      const content = contents.get(normalisePath(path));
      return typeof content === "string" ? new TextEncoder().encode(content) : content;
    },
    list(folder) {
      const prefix = folder === "" || folder.endsWith("/") ? folder : `${folder}/`;
      const inside = [...contents.keys()].filter((path) => path.startsWith(prefix));
      return [...new Set(inside.map((path) => path.slice(prefix.length).split("/")[0]))];
    },
  };
}

/** The path as it is really spelt, where only one name differs from it by letter case or Unicode form. */
export function respell(files: Files, path: string): string {
  const name = nameOf(path);
  if (name === "") return path;
  const folder = respell(files, folderOf(path));
  const names = files.list(folder);
  const fold = (text: string): string => text.normalize().toLowerCase();
  const alike = names.filter((each) => fold(each) === fold(name));
  return join(folder, alike.length === 1 ? alike[0] : name);
}

/** Finds a file as it is named, or gzipped, or in other letter case. */
export function findFile(files: Files, named: string): { path: string; bytes: Uint8Array } | undefined {
  // Files that include each other can be read any number of times.
  limitTime();
  const spellings = [
    (path: string): string => path,
    (path: string): string => respell(files, normalisePath(path)),
  ];
  for (const spell of spellings) {
    for (const suffix of ["", ".gz"]) {
      const path = spell(named + suffix);
      const bytes = files.read(path);
      if (bytes) return { path, bytes };
    }
  }
  return undefined;
}

/** The same, for a file that must be there. */
export function requireFile(files: Files, named: string): { path: string; bytes: Uint8Array } {
  const found = findFile(files, named);
  if (!found) throw new SiltflowError("missing-file", `There is no file ${named}.`);
  return found;
}
