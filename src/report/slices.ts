import { type FieldPlot, fittingUnit, type Scale } from "../core/presentation.js";
import { formatNumber } from "../core/text.js";
import type { Grid } from "../mesh/grid.js";

/** A line or plane of a grid's cells. */
export interface Slice {
  grid: Grid;
  /** Whether its cells are pixels over a mesh. */
  isRaster?: boolean;
  /** Of a 2D mesh: lines by their two ends, and names with their places. */
  outline?: number[][][];
  edges?(): number[][][];
  labels?: { text: string; at: number[] }[];
  /** The grid's axes that it runs along. */
  axes: number[];
  /** Which one it is, for a grid that has others. */
  caption: string;
  /** "cell (3, 1, 2)", counted from 1. */
  nameOf?(column: number, row: number): string;
  /** The field on it, the first axis fastest, with NaN in inactive cells. */
  take(frame: FieldPlot["frames"][number]): Float64Array;
}

/** The parallel slices along an axis. A domain that is a line or a plane has a stack of one. */
export interface Stack {
  /** The name of the axis. */
  axis: string;
  count: number;
  middle: number;
  slice(position: number): Slice;
}

/** Keeps the middle slice and the latest other, since every field and time is drawn on the same ones. */
export function stackOf(axis: string, count: number, make: (position: number) => Slice): Stack {
  const middle = (count - 1) >> 1;
  const central = make(middle);
  let latest: { position: number; slice: Slice } | undefined;
  return {
    axis,
    count,
    middle,
    slice(position) {
      if (position === middle) return central;
      if (latest?.position !== position) latest = { position, slice: make(position) };
      return latest.slice;
    },
  };
}

export function coordinateScale(grid: Grid, axis: number): Scale {
  const isDepth = grid.depth && axis === grid.dimension - 1;
  return {
    label: isDepth ? "Depth" : grid.axisNames[axis],
    unit: fittingUnit(
      [10 * grid.edges.reduce((most, _, each) => Math.max(most, grid.extent(each)), 0)],
      ["um", "mm", "m"],
    ),
    log: grid.radial && axis === 0 && grid.edges[0][0] > 0,
  };
}

function sliceOf(grid: Grid, active: Uint8Array, axes: number[], normal?: number, layer = 0): Slice {
  const { shape } = grid;
  const strides = [1, shape[0], shape[0] * shape[1]];
  const [columns, rows = 1] = axes.map((axis) => shape[axis]);
  const [across, up = 0] = axes.map((axis) => strides[axis]);
  const cellOf = (at: number): number =>
    layer * strides[normal ?? 0] + (at % columns) * across + Math.floor(at / columns) * up;
  return {
    grid,
    axes,
    caption:
      normal === undefined
        ? ""
        : `${coordinateScale(grid, normal).label.toLowerCase()} = ${formatNumber(grid.centres(normal)[layer], 5)} m`,
    nameOf: (column, row) =>
      `cell (${grid
        .indicesOf(cellOf(column + row * columns))
        .map((index) => index + 1)
        .join(", ")})`,
    take({ values }) {
      const taken = new Float64Array(columns * rows);
      for (let start = 0; start < taken.length; start += columns)
        for (let at = start, cell = cellOf(start); at < start + columns; at++, cell += across)
          taken[at] = active[cell] ? values[cell] : NaN;
      return taken;
    },
  };
}

/** The whole grid if it is a line or a plane of cells, and otherwise its layers along each axis. */
export function stacksOf(grid: Grid, active: Uint8Array): Stack[] {
  const long = grid.shape.flatMap((cells, axis) => (cells > 1 ? axis : []));
  if (long.length < 3) return [stackOf("", 1, () => sliceOf(grid, active, long.length > 0 ? long : [0]))];
  return [2, 1, 0].map((normal) => {
    const axes = long.filter((axis) => axis !== normal);
    return stackOf(coordinateScale(grid, normal).label.toLowerCase(), grid.shape[normal], (layer) =>
      sliceOf(grid, active, axes, normal, layer),
    );
  });
}
