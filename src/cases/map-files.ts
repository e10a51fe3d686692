import { SiltflowError } from "../core/errors.js";
import { isMap } from "../core/schema.js";
import { type Files, pathFrom } from "../formats/files.js";
import { readMap } from "../formats/map.js";

type Options = Record<string, unknown>;

/** Every `{ file }` among a basin's beds and sources, by its dotted key. */
export function mapFilesOf({ beds, sources }: Options): [key: string, entry: Options & { file: string }][] {
  const search = (tree: unknown, key: string): ReturnType<typeof mapFilesOf> => {
    if (isMap(tree) && typeof tree.file === "string") return [[key, tree as Options & { file: string }]];
    const holdsKeys = isMap(tree) || (Array.isArray(tree) && isMap(tree[0]));
    return holdsKeys ? Object.entries(tree).flatMap(([step, own]) => search(own, `${key}.${step}`)) : [];
  };
  return [...search(beds, "beds"), ...search(sources, "sources")];
}

function replaced(tree: unknown, [step, ...rest]: string[], value: unknown): unknown {
  if (step === undefined) return value;
  const copy = (Array.isArray(tree) ? [...tree] : { ...(tree as Options) }) as Options;
  copy[step] = replaced(copy[step], rest, value);
  return copy;
}

/** A fault in a map keeps its file and line. Any other is put at the map's key. */
function readAt<Result>(key: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof SiltflowError) || error.file !== undefined) throw error;
    const { code, reason, hint } = error;
    throw new SiltflowError(code, reason, { key: `${key}.${error.key ?? "file"}`, hint });
  }
}

/** Replaces each map file of a basin by what it holds. */
export function withMapFiles(
  options: Options,
  caseFile: string,
  files: Files,
): { options: Options; warnings: string[] } {
  const warnings = new Set<string>();
  for (const [key, { file, positive, ...settings }] of mapFilesOf(options)) {
    const read = readAt(key, () => readMap(pathFrom(caseFile, file), files, { unit: "", ...settings }));
    for (const warning of read.warnings) warnings.add(warning);
    options = replaced(options, key.split("."), positive ? { ...read.map, positive } : read.map) as Options;
  }
  return { options, warnings: [...warnings] };
}
