import { SiltflowError } from "../core/errors.js";
import { intervalOf } from "../core/interpolate.js";
import type { AxisName } from "../core/measures.js";
import { formatNumber, quote } from "../core/text.js";

export type SideName = `${AxisName}${"min" | "max"}`;

export interface Side {
  name: SideName;
  axis: number;
  /** The outward normal along that axis. */
  outward: -1 | 1;
}

const sidesOf = (names: AxisName[]): Side[] =>
  names.flatMap((name, axis): Side[] => [
    { name: `${name}min`, axis, outward: -1 },
    { name: `${name}max`, axis, outward: 1 },
  ]);
const [BOX_SIDES, RADIAL_SIDES] = [sidesOf(["x", "y", "z"]), sidesOf(["r", "z"])];

/**
 * A tensor grid in one to three dimensions, or in radius and height. Cells count along the first axis fastest.
 * Its own properties are a valid `domain`, so it survives being copied to a worker.
 */
export class Grid {
  constructor(
    /** For each axis, the coordinates of the faces in metres, ascending. */
    readonly edges: readonly Float64Array[],
    /** The first axis is a radius, and the second, if any, the height. */
    readonly radial = false,
    /** The last axis is depth, as in a reservoir deck: it counts downward. */
    readonly depth = false,
    /** The extent that the grid does not resolve, in metres. */
    readonly thickness = 1,
  ) {}

  get dimension(): number {
    return this.edges.length;
  }

  /** Cells along each axis. */
  get shape(): number[] {
    return this.edges.map(({ length }) => length - 1);
  }

  get cellCount(): number {
    return this.shape.reduce((product, cells) => product * cells);
  }

  get axisNames(): AxisName[] {
    const names: AxisName[] = this.radial ? ["r", "z"] : ["x", "y", "z"];
    return names.slice(0, this.dimension);
  }

  get sides(): Side[] {
    return (this.radial ? RADIAL_SIDES : BOX_SIDES).slice(0, 2 * this.dimension);
  }

  /** Midpoints of the cells along an axis. */
  centres(axis: number): Float64Array {
    const edges = this.edges[axis];
    return edges.slice(1).map((edge, i) => (edges[i] + edge) / 2);
  }

  /** The distance between an axis's two sides. */
  extent(axis: number): number {
    return this.edges[axis][this.shape[axis]] - this.edges[axis][0];
  }

  /** A cell's position along each axis, from 0. */
  indicesOf(cell: number): number[] {
    return splitIndex(cell, this.shape);
  }

  /** In m. */
  centreOf(cell: number): number[] {
    return this.indicesOf(cell).map(
      (index, axis) => (this.edges[axis][index] + this.edges[axis][index + 1]) / 2,
    );
  }

  /** The cell that holds a point, or undefined outside the grid. On a face it is the one after. */
  cellAt(point: readonly number[]): number | undefined {
    let cell = 0;
    for (let axis = this.dimension - 1; axis >= 0; axis--) {
      const edges = this.edges[axis];
      // Converting units can leave a point on the boundary just outside it.
      const slack = 1e-12 * (this.extent(axis) + Math.abs(edges[0]));
      if (!(point[axis] >= edges[0] - slack && point[axis] <= edges[edges.length - 1] + slack))
        return undefined;
      cell = cell * (edges.length - 1) + intervalOf(edges, point[axis]);
    }
    return cell;
  }
}

/** A flat index as a position along each axis, the first running fastest. */
export function splitIndex(index: number, shape: readonly number[]): number[] {
  return shape.map((length) => {
    const position = index % length;
    index = (index - position) / length;
    return position;
  });
}

/** "x = 1.5 m, y = 2 m" */
export function describePoint(grid: Pick<Grid, "axisNames">, point: readonly number[]): string {
  return grid.axisNames.map((name, axis) => `${name} = ${formatNumber(point[axis])} m`).join(", ");
}

/** "cell (3, 1) at x = 2.5 m, y = 0.5 m", counting from 1 as decks do. */
export function describeCell(grid: Grid, cell: number): string {
  const indices = grid.indicesOf(cell);
  return `cell (${indices.map((index) => index + 1).join(", ")}) at ${describePoint(grid, grid.centreOf(cell))}`;
}

/** A value for each of the grid's axes, under the axis's name. */
export function byAxis<Value>(
  grid: Pick<Grid, "axisNames">,
  valueOf: (axis: number) => Value,
): Partial<Record<AxisName, Value>> {
  return Object.fromEntries(grid.axisNames.map((name, axis) => [name, valueOf(axis)]));
}

/** "60 × 220 × 85 cells" */
export function describeGrid(grid: Grid): string {
  return `${grid.shape.join(" × ")} ${grid.radial ? "radial " : ""}${grid.cellCount === 1 ? "cell" : "cells"}`;
}

/** Layers from `first` up to but not including `end`, counted from 0. */
export interface Layers {
  first: number;
  end: number;
}

/** A user's layer or range such as "1-35", counted from 1, of `count`. All of them unless given. */
export function parseLayers(layers: string | number | undefined, count: number, key: string): Layers {
  if (layers === undefined) return { first: 0, end: count };
  const [, first, last = first] = /^\s*(\d+)\s*(?:(?:[-–:]|\.\.)\s*(\d+)\s*)?$/.exec(String(layers)) ?? [];
  if (Number(first) >= 1 && Number(first) <= Number(last) && Number(last) <= count)
    return { first: Number(first) - 1, end: Number(last) };
  throw new SiltflowError(
    "bad-value",
    `This must be a layer or a range within 1-${count}, not ${quote(layers)}.`,
    { key },
  );
}
