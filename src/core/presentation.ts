// What a model wants shown, as plain data in SI. The terminal, the report and the files are all made from it.
import type { ByAxis } from "./measures.js";
import { formatNumber } from "./text.js";
import { parseUnit } from "./units.js";

/** A plotted quantity. Its SI values are shown in `unit`. */
export interface Scale {
  label: string;
  unit: string;
  log?: boolean;
  /** How far below its largest value a logarithmic scale may reach. 12 unless given. */
  decades?: number;
  /** The values at its ends, in place of the least and greatest that are plotted. */
  range?: readonly number[];
}

export interface Curve {
  label: string;
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  /** Measurements are dots, and a fit through them is a thin dark line. */
  style?: "dots" | "fit";
  /** Its value on the plot's `colour` scale. */
  level?: number;
}

export interface LinePlot {
  kind: "lines";
  title: string;
  x: Scale;
  y: Scale;
  curves: Curve[];
  /** For more curves than a legend can name, such as scans by their time. */
  colour?: Scale;
  /** Stretches of x to shade. One with no width is a line. */
  bands?: { label: string; from: number; to: number }[];
}

/** A value for each of a rectangle's equal pixels, row by row from the bottom. NaN is left blank. */
export interface Bitmap {
  kind: "bitmap";
  title: string;
  x: Scale & { range: readonly number[] };
  y: Scale & { range: readonly number[] };
  /** With a range, it is grey and values beyond it are black or white, as residuals are shown. */
  scale: Scale;
  columns: number;
  values: Float64Array;
}

/** Several of those on the same axes and colours, side by side and to scale. */
export interface MapRow extends Omit<Bitmap, "kind" | "values"> {
  kind: "maps";
  maps: { caption: string; values: Float64Array }[];
}

/** Values, each with the interval that it must lie in. */
export interface RangePlot {
  kind: "ranges";
  title: string;
  x: Scale;
  legend: { value: string; range: string };
  rows: { label: string; value: number; low: number; high: number }[];
}

/** A field at one time. */
export interface FieldValues {
  time?: number;
  values: Float64Array;
  /** On a mesh, a gradient by axis shades each cell about the value at its centre. */
  gradient?: Float64Array[];
  /** A velocity by axis, whose streamlines are drawn over a map. On a slice they are those of its part in the plane. */
  flow?: Float64Array[];
  /** On a mesh, the gradient of each of those, which makes the streamlines smooth. */
  flowGradient?: Float64Array[][];
  /** The unit vector along gravity, by axis. A map whose plane holds it is turned so that it points down the page. */
  down?: readonly number[];
}

/** A value for each cell of the grid or mesh: curves in 1D, a map in 2D and slices in 3D. */
export interface FieldPlot {
  kind: "field";
  title: string;
  scale: Scale;
  frames: FieldValues[];
  /** On a 2D mesh, draw the cells' edges and the boundaries' names. */
  showsMesh?: boolean;
  /** Draw lines of equal value, which suits a smooth field, or on a 2D grid those of another field. */
  contours?: boolean | { values: Float64Array; levels: number[] };
  /** Lines to draw over a map of a whole grid, such as streamlines, by their points. */
  paths?: number[][][];
  /** Thin walls inside a 2D domain, by their points. */
  walls?: number[][][];
  /** Points to mark, with their names. */
  markers?: { label: string; at: readonly number[] }[];
  /** In 3D, mark them on the level slice whatever their height, as suits upright wells. */
  marksPlan?: boolean;
}

export type Figure = LinePlot | RangePlot | FieldPlot | Bitmap | MapRow;

/** Text for people. The first row holds the column headings. */
export type TextTable = string[][];

/** Becomes NAME.csv. Headings carry the SI unit. */
export interface DataTable {
  name: string;
  columns: [heading: string, values: ArrayLike<number | string>][];
}

/** The fields at one time, for ParaView. A list of arrays is a vector, by axis. */
export interface FieldFrame {
  time?: number;
  fields: Record<string, Float64Array | Float64Array[]>;
}

export interface Presentation<Mesh> {
  heading: string;
  findings: TextTable[];
  /** One line on how the solve went. */
  health: string;
  figures: Figure[];
  tables: DataTable[];
  /** What the run used, for the foot of the report. */
  settings?: TextTable;
  /** Other files to save, by name. */
  attachments?: Record<string, () => Uint8Array>;
  /** What the field plots and frames are on. Cells where `active` is 0 are not drawn. */
  cells?: { grid: Mesh; active: Uint8Array; frames: FieldFrame[] };
}

/** An SI value as a number of `unit`. */
export function inUnit(value: number, unit: string, digits?: number): string {
  return formatNumber(value / parseUnit(unit).factor, digits);
}

/** The last of ascending `choices` in which the largest of the values is at least 1, or else the first. */
export function fittingUnit(values: Iterable<number>, choices: readonly string[]): string {
  let largest = 0;
  for (const value of values) largest = Math.max(largest, Math.abs(value));
  return choices.findLast((unit) => largest >= 0.9995 * parseUnit(unit).factor) ?? choices[0];
}

export const TIME_UNITS = ["s", "min", "h", "day", "year", "Myr"];

/** "90 s", "2.5 h": the largest unit that there are at least two of. */
export function describeTime(time: number, digits = 4): string {
  const unit = fittingUnit([time / 2], TIME_UNITS);
  return `${inUnit(time, unit, digits)} ${unit}`;
}

/** The length in each cell of a vector that is given by axis. */
export function magnitudeOf(vector: ByAxis<Float64Array>): Float64Array {
  const [x, y, z] = Object.values(vector);
  return x.map((own, cell) => Math.hypot(own, y?.[cell] ?? 0, z?.[cell] ?? 0));
}
