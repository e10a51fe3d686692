import { type ModelResult, present } from "../cases/models.js";
import { resultFiles } from "../cases/result-files.js";
import { writeFolder } from "./output-folder.js";

/** Writes result.json, CSV tables, VTU fields and report.html into a folder. Returns the files' names. */
export function saveResult(
  result: ModelResult,
  folder: string,
  options: { title?: string; overwrite?: boolean } = {},
): string[] {
  const files = resultFiles(result, present(result), options.title ?? result.model);
  writeFolder(folder, files, options.overwrite ?? false);
  return [...files.keys()];
}
