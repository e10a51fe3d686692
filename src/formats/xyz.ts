// Scattered points of a map, from a table with or without a header: XYZ and CSV as surveyors save them.
import { kinds } from "../core/quantities.js";
import { quote } from "../core/text.js";
import type { ScatteredPoints } from "../mesh/scattered.js";
import type { Files } from "./files.js";
import { type Wanted, wordsIn } from "./table/headings.js";
import type { TableOptions } from "./table/options.js";
import { Table } from "./table/table.js";

export interface XyzFile extends Record<keyof ScatteredPoints, number[]> {
  /** Where it was found. */
  file: string;
  /** Of the values' column, or "". */
  heading: string;
  warnings: string[];
}

export const XYZ_ROLES = ["x", "y", "z"] as const;

const coordinate = (names: string): Wanted => ({ kind: kinds.length, names: names.split(","), unit: "m" });
const EASTING = coordinate(
  "x,e,east,easting,eastings,utm x,utm e,x utm,x coord,x coordinate,point x,rechtswert,ost",
);
const NORTHING = coordinate(
  "y,n,north,northing,northings,utm y,utm n,y utm,y coord,y coordinate,point y,hochwert,nord",
);
const GEOGRAPHIC = /\b(?:lat|lon|long|lng|latitude|longitude)\b/;

/** Whether a table has numbers in a column, which is counted from 0. */
function hasNumbersAt(table: Table<string>, place: number): boolean {
  try {
    return table.columnAt(place, "z").values.some(Number.isFinite);
  } catch {
    return false;
  }
}

/**
 * Reads x, y and a value, which `z` describes. Bare coordinates are in metres. With no header, three columns are x, y
 * and z in that order; more are ambiguous, since a point's number often comes first. With `keepsGaps`, a point
 * with no value is kept, as NaN.
 */
export function readXyz(
  files: Files,
  path: string,
  z: Wanted & { keepsGaps?: boolean },
  options: TableOptions = {},
  key?: string,
): XyzFile {
  // The table keeps this object, so that the columns can be settled once it is known to have no header.
  const settled = { ...options };
  const table = Table.read(files, path, { x: EASTING, y: NORTHING, z }, settled, key);
  const isNamed = XYZ_ROLES.some((role) => table.has(role));
  const angle = table.headings.find((heading) => GEOGRAPHIC.test(wordsIn(heading)));
  if (angle && !(table.has("x") && table.has("y")))
    throw table.fault(
      undefined,
      `${quote(angle)} is an angle. Project the points to metres first, as in UTM.`,
    );
  if ((!isNamed || table.headings.length === 0) && !hasNumbersAt(table, XYZ_ROLES.length)) {
    settled.columns = { x: 1, y: 2, z: 3, ...options.columns };
    if (table.headings.length > 0)
      table.warnings.push(`${table.file}: The columns were taken for x, y and z in that order.`);
  }
  const columns = table.complete(XYZ_ROLES, z.keepsGaps ? "z" : undefined);
  return {
    x: columns.x.values,
    y: columns.y.values,
    values: columns.z.values,
    file: table.file,
    heading: columns.z.heading,
    warnings: [...new Set(table.warnings)],
  };
}
