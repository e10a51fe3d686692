// A survey of a bed: elevations, or depths that count downward.
import { SiltflowError } from "../core/errors.js";
import { kinds } from "../core/quantities.js";
import { quote } from "../core/text.js";
import { asFiles, type FileContents, type Files } from "./files.js";
import { type Wanted, wordsIn } from "./table/headings.js";
import type { TableOptions } from "./table/options.js";
import { readXyz } from "./xyz.js";

export interface BathymetryOptions extends Pick<TableOptions, "columns" | "units" | "decimal"> {
  /** The way that z counts: up, unless its heading says depth. */
  positive?: "up" | "down";
}

const DEPTHS = ["depth", "sounding", "soundings", "tiefe", "profondeur", "profundidad", "diepte"];
const HEIGHTS =
  "z,elevation,elev,el,bed,bed level,level,height,h,altitude,bathymetry,rl,point z,z coord,hohe,cota".split(
    ",",
  );
const BED: Wanted = {
  kind: kinds.length,
  names: [...HEIGHTS, ...DEPTHS],
  unlike: ["water", "tide"],
  unit: "m",
};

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
  const { x, y, values, file, heading, warnings } = readXyz(asFiles(files), path, BED, options, "bed");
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
