// Triangles with orthonormal modes. A side is 3 cell + the corner opposite it.
import { F64s, I32s } from "../../core/arrays";
import { valueOf } from "./rows";


@unmanaged
export class ModalCells {
  count: i32;
  /** 3 or 6. */
  modes: i32;
  /** Of the rules in a cell and on a side, whose weights add up to 1. */
  points: i32;
  edgePoints: i32;
  weight: F64s;
  edgeWeight: F64s;
  /** A row of modes for each point of the cell, then of each side, then for each corner. */
  basis: F64s;
  /** The same rows of derivatives, by the barycentric coordinates of corners 1 and 2. */
  first: F64s;
  second: F64s;
  area: F64s;
  /** For each cell, the gradients of those two coordinates. */
  gradient: F64s;
  /** For each side: its outward unit normal, its length, and the side that it faces or else -1 - its place in the rim. */
  normal: F64s;
  length: F64s;
  facing: I32s;
}

/** The outer sides, and what is given on them. A side with nothing is a wall. */
@unmanaged
export class EstuaryRim {
  count: i32;
  side: I32s;
  hasLevel: I32s;
  hasVelocity: I32s;
  hasConcentration: I32s;
  /** At each point of each side. */
  level: F64s;
  velocityX: F64s;
  velocityY: F64s;
  concentration: F64s;
  /** For each side, outward in m²/s. */
  unitDischarge: F64s;
  /** For each side, the water and the sediment that leave in a second. */
  outflow: F64s;
}

/** The modes of the L2 projection of values at the points. */
export function projectOntoModes(cells: ModalCells, values: F64s, out: F64s): void {
  const modes = cells.modes;
  const points = cells.points;
  for (let cell = 0; cell < cells.count; cell++) {
    // About the first value, so that a constant has no higher modes at all.
    const base = values[cell * points];
    for (let mode = 0; mode < modes; mode++) {
      let sum = mode == 0 ? base : 0.0;
      for (let point = 0; point < points; point++)
        sum +=
          cells.weight[point] * cells.basis[point * modes + mode] * (values[cell * points + point] - base);
      out[cell * modes + mode] = sum;
    }
  }
}

export function evaluateModes(cells: ModalCells, field: F64s, out: F64s): void {
  const modes = cells.modes;
  for (let cell = 0; cell < cells.count; cell++)
    for (let point = 0; point < cells.points; point++)
      out[cell * cells.points + point] = valueOf(
        cells.basis.from(point * modes),
        field.from(cell * modes),
        modes,
      );
}

/** The integral of a field whose cells' means are `stride` apart. */
export function integrateMeans(cells: ModalCells, field: F64s, first: i32, stride: i32): f64 {
  let sum = 0.0;
  for (let cell = 0; cell < cells.count; cell++) sum += cells.area[cell] * field[first + cell * stride];
  return sum;
}

/** out[i] = x[first + stride i] */
export function takeStrided(n: i32, x: F64s, first: i32, stride: i32, out: F64s): void {
  for (let i = 0; i < n; i++) out[i] = x[first + stride * i];
}

/** out[first + stride i] = x[i] */
export function putStrided(n: i32, x: F64s, first: i32, stride: i32, out: F64s): void {
  for (let i = 0; i < n; i++) out[first + stride * i] = x[i];
}
