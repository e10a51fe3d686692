import { type ModelResult, present } from "../cases/models.js";
import { filesOfResult } from "../cases/result-files.js";
import type { Presentation } from "../core/presentation.js";
import type { Cells } from "../mesh/mesh-domain.js";
import { type OutputFiles, writeFolder } from "./output-folder.js";

export { CASE_FILE, jsonText, REPORT_FILE, RESULT_FILE } from "../cases/result-files.js";

const toBase64 = ({ buffer, byteOffset, length }: Uint8Array): string =>
  Buffer.from(buffer, byteOffset, length).toString("base64");

/** Everything that a run leaves behind, with Node's fast encoder for the fields. */
export function resultFiles(
  result: ModelResult,
  presentation: Presentation<Cells>,
  title: string,
  caseText?: string,
): OutputFiles {
  return filesOfResult(result, presentation, title, caseText, toBase64);
}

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
