// Polynomials on triangles, in a basis that is orthonormal in the mean and ordered by degree. Values at points go cell
// by cell: first the points inside, and then those of each side, anticlockwise. Side s is opposite corner s.
import { F64List, F64s, I32s } from "../../core/arrays";
import { addProduct, both, sumLanes } from "../../core/lanes";
import { setMixture, STRIDE } from "./dense";


@unmanaged
export class HybridCells {
  count: i32;
  /** How many polynomials there are of the velocity's degree, of one degree less, and of the first on an edge. */
  modes: i32;
  lowerModes: i32;
  edgeModes: i32;
  /** Points inside a cell, on one side, and in all. The last is even. */
  innerPoints: i32;
  edgePoints: i32;
  points: i32;
  /** By point. They add up to 1 inside, and on each side. */
  weight: F64s;
  /** By point and mode: values, and derivatives by the barycentric coordinates of corners 1 and 2. */
  value: F64s;
  alongFirst: F64s;
  alongSecond: F64s;
  /** By mode and point: values, and those times the weights inside. */
  byMode: F64s;
  weightedByMode: F64s;
  /** By lower mode and mode: the coefficients of the two derivatives. */
  slopeFirst: F64s;
  slopeSecond: F64s;
  /** By point of a side and edge mode. */
  edgeValue: F64s;
  /** By side, mode and edge mode: the mean of their product. */
  sideMoments: F64s;
  /** Of the two barycentric coordinates, by x and y. */
  gradient: F64List;
  volume: F64s;
  /** Room for one cell's matrix, for the two factors of a product, and for one more. */
  local: F64s;
  left: F64s;
  right: F64s;
  spare: F64s;

  /** A part of the gradient of a corner's barycentric coordinate. */
  @inline
  slope(cell: i32, corner: i32, axis: i32): f64 {
    if (corner > 0) return this.gradient[2 * corner - 2 + axis][cell];
    return -this.gradient[axis][cell] - this.gradient[2 + axis][cell];
  }

  /** The side's area over the cell's volume. */
  @inline
  narrowness(cell: i32, side: i32): f64 {
    const x = this.slope(cell, side, 0);
    const y = this.slope(cell, side, 1);
    return 2 * sqrt(x * x + y * y);
  }

  /** A part of the side's outward unit normal. */
  @inline
  normal(cell: i32, side: i32, axis: i32): f64 {
    return (-2 * this.slope(cell, side, axis)) / this.narrowness(cell, side);
  }

  /** The root of twice the cell's area. */
  @inline
  size(cell: i32): f64 {
    const turn = this.slope(cell, 1, 0) * this.slope(cell, 2, 1);
    return 1 / sqrt(turn - this.slope(cell, 1, 1) * this.slope(cell, 2, 0));
  }


  @inline
  firstPointOf(side: i32): i32 {
    return this.innerPoints + side * this.edgePoints;
  }

  /** out = the derivative along (x, y), from the two by barycentric coordinates. */
  @inline
  derive(cell: i32, x: f64, y: f64, count: i32, first: F64s, second: F64s, out: F64s): void {
    const a = x * this.slope(cell, 1, 0) + y * this.slope(cell, 1, 1);
    const b = x * this.slope(cell, 2, 0) + y * this.slope(cell, 2, 1);
    setMixture(count, a, first, b, second, out);
  }

  /** out = the first `count` modes' derivatives along (x, y) at a point. */
  @inline
  deriveAt(cell: i32, point: i32, x: f64, y: f64, count: i32, out: F64s): void {
    const row = point * this.modes;
    this.derive(cell, x, y, count, this.alongFirst.from(row), this.alongSecond.from(row), out);
  }

  /** out = the coefficient of one lower mode in those derivatives. */
  @inline
  deriveInto(cell: i32, mode: i32, x: f64, y: f64, count: i32, out: F64s): void {
    const row = mode * this.modes;
    this.derive(cell, x, y, count, this.slopeFirst.from(row), this.slopeSecond.from(row), out);
  }

  /**
   * A penalty that is stable whatever the cell's shape, for a unit coefficient. On a side, the square of a polynomial
   * is at most its number of modes times its mean inside (Warburton and Hesthaven, 2003). Three sides share that, and a
   * third more is the margin.
   */
  @inline
  safePenalty(cell: i32, side: i32): f64 {
    return 4 * <f64>this.lowerModes * this.narrowness(cell, side);
  }
}

/** One field among the coefficients of the cells, which are `stride` apart. */
@unmanaged
export class CellPolynomials {
  values: F64s;
  stride: i32;
  first: i32;
  modes: i32;


  @inline
  of(cell: i32): F64s {
    return this.values.from(cell * this.stride + this.first);
  }
}

/** The length of a row in the cells' dense matrices. */
export function hybridStride(): i32 {
  return STRIDE;
}

/** A coordinate of every point, from the weights of the three corners at each. */
export function placeCellPoints(
  cells: HybridCells,
  nodes: I32s,
  weights: F64s,
  along: F64s,
  out: F64s,
): void {
  for (let cell = 0; cell < cells.count; cell++) {
    const origin = along[nodes[3 * cell]];
    const first = along[nodes[3 * cell + 1]] - origin;
    const second = along[nodes[3 * cell + 2]] - origin;
    for (let point = 0; point < cells.points; point++)
      out[cell * cells.points + point] =
        origin + (weights[3 * point + 1] * first + weights[3 * point + 2] * second);
  }
}

export function evaluatePolynomials(cells: HybridCells, field: CellPolynomials, out: F64s): void {
  const points = cells.points;
  const modes = field.modes;
  const byMode = cells.byMode;
  for (let cell = 0; cell < cells.count; cell++) {
    const own = field.of(cell);
    for (let point = 0; point < points; point += 2) {
      let total = both(0);
      for (let mode = 0; mode < modes; mode++)
        total = addProduct(total, both(own[mode]), byMode.pair(mode * points + point));
      out.setPair(cell * points + point, total);
    }
  }
}

/** Adds to each coefficient the mean of its mode times the values at the points, times a factor and the cell's scale. */
export function addCellMoments(
  cells: HybridCells,
  factor: f64,
  scale: F64s,
  values: F64s,
  field: CellPolynomials,
): void {
  const inner = cells.innerPoints;
  for (let cell = 0; cell < cells.count; cell++) {
    const own = values.from(cell * cells.points);
    for (let mode = 0; mode < field.modes; mode++) {
      const weighted = cells.weightedByMode.from(mode * cells.points);
      let total = both(0);
      for (let point = 0; point < inner; point += 2)
        total = addProduct(total, own.pair(point), weighted.pair(point));
      field.of(cell)[mode] += factor * scale[cell] * sumLanes(total);
    }
  }
}

/** Each cell's mean of a field, and of its gradient. */
export function readCellMeans(cells: HybridCells, field: CellPolynomials, out: F64List): void {
  for (let cell = 0; cell < cells.count; cell++) {
    const own = field.of(cell);
    out[0][cell] = own[0];
    for (let axis = 0; axis < 2; axis++) {
      cells.deriveInto(cell, 0, 1 - axis, axis, field.modes, cells.spare);
      let total: f64 = 0;
      for (let mode = 1; mode < field.modes; mode++) total += cells.spare[mode] * own[mode];
      out[1 + axis][cell] = total;
    }
  }
}

/** The volume rate out through each point of some sides, which are numbered 3 cell + side. */
export function sidePointFlows(
  cells: HybridCells,
  count: i32,
  sides: I32s,
  velocity: F64List,
  out: F64s,
): void {
  for (let item = 0; item < count; item++) {
    const cell = sides[item] / 3;
    const side = sides[item] % 3;
    const x = -2 * cells.volume[cell] * cells.slope(cell, side, 0);
    const y = -2 * cells.volume[cell] * cells.slope(cell, side, 1);
    for (let k = 0; k < cells.edgePoints; k++) {
      const point = cells.firstPointOf(side) + k;
      const at = cell * cells.points + point;
      out[item * cells.edgePoints + k] = cells.weight[point] * (x * velocity[0][at] + y * velocity[1][at]);
    }
  }
}
