import { readingAt } from "../core/errors.js";
import { type BathymetryOptions, readBathymetry } from "../formats/bathymetry.js";
import { type Files, pathFrom } from "../formats/files.js";

type Options = Record<string, unknown>;

/** Replaces an estuary's `bed.file` by its points. With another bed as well it is left for the model to refuse. */
export function withBedFile(
  options: Options,
  caseFile: string,
  files: Files,
): { options: Options; warnings: string[] } {
  const { file, columns, units, decimal, positive, ...rest } = (options.bed ?? {}) as Options &
    BathymetryOptions;
  if (typeof file !== "string" || rest.points !== undefined || rest.elevation !== undefined)
    return { options, warnings: [] };
  const { points, warnings } = readingAt("bed.file", () =>
    readBathymetry(pathFrom(caseFile, file), files, { columns, units, decimal, positive }),
  );
  return { options: { ...options, bed: { ...rest, points } }, warnings };
}
