import type { Selection } from "../centrifuge/scan-selection.js";
import { readingAt } from "../core/errors.js";
import { type Files, pathFrom } from "../formats/files.js";
import { readSelected } from "../formats/scans/folder.js";

type Options = Record<string, unknown>;

/** Replaces `scans` that name a folder by the scans that are chosen from it. */
export function withScans(
  options: Options,
  caseFile: string,
  files: Files,
): { options: Options; warnings: string[] } {
  const { folder, data, simulate, ...rest } = (options.scans ?? {}) as Selection & Options;
  if (typeof folder !== "string" || data || simulate) return { options, warnings: [] };
  const { scans, warnings } = readingAt("scans.folder", () =>
    readSelected(pathFrom(caseFile, folder), files, rest),
  );
  const numbers = rest.numbers && scans.map(({ number }) => number);
  return { options: { ...options, scans: { data: scans, sector: rest.sector, numbers } }, warnings };
}
