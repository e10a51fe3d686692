import { intervalOf } from "../core/interpolate.js";
import type { Axis, Frame } from "./axes.js";
import { clampIndex, type Reader } from "./drawing.js";

/** Pixels over a mesh are not worth visiting one by one, so this many steps cross a map of them. */
const STEPS_ACROSS_RASTER = 80;

/** A rectangle of values as it is drawn. */
export interface Lattice {
  frame: Frame;
  /** Across, up and of the colours. */
  axes: Axis[];
  /** Of the columns and of the rows. */
  edges: ArrayLike<number>[];
  /** Row by row. */
  values: Float64Array;
  /** How far clockwise it is turned about its middle, in radians. */
  turn?: number;
  isRaster?: boolean;
  nameOf?(column: number, row: number): string;
}

export function mapReader({ frame, axes, edges, values, turn = 0, isRaster, nameOf }: Lattice): Reader {
  const [columns, rows] = edges.map(({ length }) => length - 1);
  const turned = ([x, y]: number[], angle: number): number[] => {
    const middle = [frame.x(0.5), frame.y(0.5)];
    const [dx, dy, cos, sin] = [x - middle[0], y - middle[1], Math.cos(angle), Math.sin(angle)];
    return [middle[0] + dx * cos - dy * sin, middle[1] + dx * sin + dy * cos];
  };
  return {
    nearest(point) {
      const [x, y] = turned(point, -turn);
      if (!frame.holds([x, y])) return undefined;
      const shares = [
        (x - frame.left) / frame.width,
        (frame.isFlipped ? y - frame.top : frame.bottom - y) / frame.height,
      ];
      const [column, row] = shares.map((share, axis) => intervalOf(edges[axis], axes[axis].valueAt(share)));
      return [column, row];
    },
    step(from, right, up) {
      if (!from) return [columns >> 1, rows >> 1];
      const stride = (count: number): number => (isRaster ? Math.ceil(count / STEPS_ACROSS_RASTER) : 1);
      return [
        clampIndex(from[0] + right * stride(columns), columns),
        clampIndex(from[1] + (frame.isFlipped ? -up : up) * stride(rows), rows),
      ];
    },
    read(cursor) {
      const [x, y] = cursor.map((index, axis) => (edges[axis][index] + edges[axis][index + 1]) / 2);
      const value = values[cursor[0] + columns * cursor[1]];
      return {
        cursor,
        at: turned([frame.x(axes[0].share(x)), frame.y(axes[1].share(y))], turn),
        parts: [
          ...(nameOf ? [nameOf(...cursor)] : []),
          axes[0].describe(x),
          axes[1].describe(y),
          Number.isNaN(value) ? "no value" : axes[2].describe(value),
        ],
      };
    },
  };
}
