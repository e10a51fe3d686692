// A map of a surface or a property, from an ESRI ASCII grid or from XYZ points.
import { locating, SiltflowError } from "../core/errors.js";
import { type Kind, kinds, unitOf } from "../core/quantities.js";
import { missingKey } from "../core/schema.js";
import { formatCount, formatNumber } from "../core/text.js";
import { parseUnit, sameDimension } from "../core/units.js";
import { type Raster, rasterOf } from "../mesh/raster.js";
import type { ScatteredPoints } from "../mesh/scattered.js";
import { isEsriGrid, parseEsriGrid } from "./esri-grid.js";
import { asFiles, type FileContents, type Files } from "./files.js";
import type { TableOptions } from "./table/options.js";
import { readText } from "./text.js";
import { readXyz } from "./xyz.js";

export interface MapOptions extends Pick<TableOptions, "columns" | "decimal"> {
  /** Of the values, which neither format states. "" for pure numbers. */
  unit: string;
  /** Of x and y: metres unless given. It must be given with values in feet. */
  coordinateUnit?: string;
  /** The value that marks no data, in place of the usual ones. */
  noData?: number;
}

/** In SI, with NaN for no data. */
export type MapData = { raster: Raster } | { points: ScatteredPoints };

const VALUE_NAMES =
  "z,value,values,depth,tvd,tvdss,elevation,elev,top,base,thickness,isochore,isopach,porosity,poro,permeability,perm";
const USUAL_MARKS = [
  -999, -999.25, -999.9, -999.99, -9999, -99999, -999999, -32767, -32768, 9999, 99999, 999999,
];
/** No map has a value this large: 1e30 and Surfer's 1.70141e38 are marks. */
const HUGE = 1e20;

/** The usual marks that are in use: those that stand more than 1% from every other value. */
function marksAmong(values: Float64Array): number[] {
  const isNear = (value: number, mark: number, share: number): boolean => Math.abs(value / mark - 1) < share;
  return USUAL_MARKS.filter(
    (mark) =>
      values.some((value) => isNear(value, mark, 1e-9)) &&
      !values.some((value) => isNear(value, mark, 0.01) && !isNear(value, mark, 1e-9)),
  );
}

function kindOf(unit: string): Kind {
  const parsed = parseUnit(unit);
  const known = Object.values(kinds).find(({ si }) => sameDimension(parsed, parseUnit(si)));
  return known ?? { name: "value", si: unit, usual: unit };
}

/**
 * Reads a map for `migration`, telling the format by its content. XYZ points on a lattice become a raster.
 *
 * @example
 * const { map } = readMap("top.asc", { "top.asc": text }, { unit: "ft", coordinateUnit: "m" });
 * const top = { ...map, positive: "down" };
 */
export function readMap(
  path: string,
  source: Files | FileContents,
  { unit, coordinateUnit, noData, columns, decimal }: MapOptions,
): { map: MapData; warnings: string[] } {
  if (unit === undefined) throw missingKey("unit", "Map files do not say what their values are in.");
  const { factor } = locating({ key: "unit" }, () => parseUnit(unit));
  if (coordinateUnit === undefined && factor === parseUnit("ft").factor)
    throw missingKey("coordinateUnit", "With values in feet, x and y may be in m or in ft.");
  const metres = locating({ key: "coordinateUnit" }, () =>
    unitOf(coordinateUnit ?? "m", kinds.length),
  ).factor;
  const files = asFiles(source);
  const { path: file, text } = readText(files, path);

  /** Takes values as the file has them. */
  const inSI = (values: Float64Array, isMarked: boolean, warnings: string[]): Float64Array => {
    const marks = noData !== undefined ? [noData] : isMarked ? [] : marksAmong(values);
    const isMark = (value: number): boolean =>
      Math.abs(value) >= HUGE || marks.some((mark) => Math.abs(value - mark) <= 1e-9 * Math.abs(mark));
    const taken = values.filter(isMark);
    if (taken.length > 0 && noData === undefined)
      warnings.push(
        `${file}: Took ${formatCount(taken.length, "value")}, such as ${formatNumber(taken[0])}, for no data.`,
      );
    const converted = values.map((value) => (isMark(value) ? NaN : value * factor));
    if (converted.every(Number.isNaN)) throw new SiltflowError("bad-file", "This map has no data.", { file });
    return converted;
  };

  if (isEsriGrid(text)) {
    const { x, y, values, marksNoData } = parseEsriGrid(text, file, decimal);
    const warnings: string[] = [];
    const [across, up] = [x, y].map((nodes) => nodes.map((node) => node * metres));
    return { map: { raster: { x: across, y: up, values: inSI(values, marksNoData, warnings) } }, warnings };
  }
  const wanted = { kind: kindOf(unit), names: VALUE_NAMES.split(","), unit, keepsGaps: true };
  const units = { x: coordinateUnit, y: coordinateUnit, z: unit };
  const { x, y, values, warnings } = readXyz(files, path, wanted, { columns, decimal, units });
  const asWritten = Float64Array.from(values, (value) => value / factor);
  const points = { x, y, values: inSI(asWritten, false, warnings) };
  const raster = rasterOf(points);
  const absent = raster ? raster.values.length - x.length : 0;
  if (absent > 0)
    warnings.push(
      `${file}: The points lie on a lattice. Took the ${formatCount(absent, "node")} left out of it for no data.`,
    );
  return { map: raster ? { raster } : { points }, warnings };
}
