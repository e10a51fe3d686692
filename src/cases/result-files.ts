import type { Presentation } from "../core/presentation.js";
import { resultRecord } from "../core/result.js";
import { writeCsv } from "../formats/csv.js";
import { nameOf } from "../formats/files.js";
import { vtuWriter, writePvd } from "../formats/vtu.js";
import type { Cells } from "../mesh/mesh-domain.js";
import { renderPage } from "../report/page.js";
import type { ModelResult } from "./models.js";

export const RESULT_FILE = "result.json";
export const REPORT_FILE = "report.html";
export const CASE_FILE = "case.resolved.yaml";

export type Chunk = string | Uint8Array;

/** Files by name. Their content is made only as it is written, and a chunk is valid only until the next is asked for. */
export type OutputFiles = Map<string, () => Iterable<Chunk>>;

/** A file's name without its extension, after which its results are named. */
export const stemOf = (path: string): string =>
  nameOf(path)
    .replace(/\.gz$/i, "")
    .replace(/(?<=.)\.[^.]*$/, "");

export function jsonText(record: unknown): string {
  return `${JSON.stringify(record, undefined, 2)}\n`;
}

/** Everything that a run leaves behind. */
export function resultFiles(
  result: ModelResult,
  presentation: Presentation<Cells>,
  title: string,
  caseText?: string,
): OutputFiles {
  const files: OutputFiles = new Map();
  for (const table of presentation.tables) files.set(`${table.name}.csv`, () => writeCsv(table));
  for (const [name, bytes] of Object.entries(presentation.attachments ?? {}))
    files.set(name, () => [bytes()]);
  const { cells } = presentation;
  const writeVtu = cells && vtuWriter(cells.grid, cells.active);
  const series = (cells?.frames ?? []).flatMap(({ time, fields }, index) => {
    const file = time === undefined ? "fields.vtu" : `fields-${String(index).padStart(4, "0")}.vtu`;
    if (writeVtu) files.set(file, () => writeVtu(fields));
    return time === undefined ? [] : { time, file };
  });
  if (series.length > 0) files.set("fields.pvd", () => [writePvd(series)]);
  if (caseText) files.set(CASE_FILE, () => [caseText]);
  files.set(REPORT_FILE, () => [renderPage({ title, presentation, warnings: result.warnings, caseText })]);
  // Last, so that a program that waits for it finds the others there.
  files.set(RESULT_FILE, () => [jsonText(resultRecord(result))]);
  return files;
}
