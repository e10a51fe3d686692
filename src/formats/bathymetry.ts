// A survey of a bed: elevations, or depths that count downward.
import { SiltflowError } from "../core/errors.js";
import { kinds } from "../core/quantities.js";
import { formatCount, quote } from "../core/text.js";
import { asFiles, type FileContents, type Files } from "./files.js";
import { type Wanted, wordsIn } from "./table/headings.js";
import type { TableOptions } from "./table/options.js";
import { readXyz } from "./xyz.js";

export interface BathymetryOptions extends Pick<TableOptions, "columns" | "units" | "decimal"> {
  /** The way that z counts: up, unless its heading says depth. */
  positive?: "up" | "down";
}

const DEPTHS = [
  "depth",
  "water depth",
  "sounding",
  "soundings",
  "tiefe",
  "profondeur",
  "profundidad",
  "diepte",
];
const HEIGHTS =
  "z,zb,z b,elevation,elev,el,bed,bed level,level,height,h,altitude,bathymetry,rl,point z,z coord,hohe,cota".split(
    ",",
  );
const BED: Wanted = {
  kind: kinds.length,
  names: [...HEIGHTS, ...DEPTHS],
  unlike: ["water", "tide"],
  unit: "m",
};

/** What gridding programs write where they have no value. */
const isNoData = (z: number): boolean => Math.abs(z) === 9999 || Math.abs(z) > 30_000;

/**
 * Reads an XYZ or CSV file into the `bed.points` of `estuary`, with z upward in metres.
 *
 * @example
 * readBathymetry("survey.xyz", { "survey.xyz": text }).points;
 */
export function readBathymetry(
  path: string,
  files: Files | FileContents,
  { positive, ...options }: BathymetryOptions = {},
): { points: Record<"x" | "y" | "z", number[]>; warnings: string[] } {
  const { file, heading, warnings, ...all } = readXyz(asFiles(files), path, BED, options, "bed");
  const [x, y, values] = [all.x, all.y, all.values].map((column) =>
    column.filter((_, row) => !isNoData(all.values[row])),
  );
  if (values.length < all.values.length)
    warnings.push(
      `${file}: Left out ${formatCount(all.values.length - values.length, "point")} with a z that marks missing data.`,
    );
  const saysDepth = wordsIn(heading)
    .split(" ")
    .some((word) => DEPTHS.includes(word));
  if (saysDepth && !positive && values.filter((value) => value < 0).length > values.length / 2)
    throw new SiltflowError(
      "bad-file",
      `Most of ${quote(heading)} is negative, so it may count up or down.`,
      {
        file,
        hint: "Set bed.positive to up or down.",
      },
    );
  const isDown = positive ? positive === "down" : saysDepth;
  return { points: { x, y, z: isDown ? values.map((depth) => -depth) : values }, warnings };
}
