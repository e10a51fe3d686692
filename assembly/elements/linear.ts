// Functions that are linear in each simplex, given by their values at its nodes or at its facets' centres.
import { F64List, F64s, I32s } from "../core/arrays";
import { addProduct, both, mul, sub } from "../core/lanes";
import { Csr } from "../linear/csr";


@unmanaged
export class LinearCells {
  dimension: i32;
  count: i32;
  /** For each cell, the unknown of each corner: that at its node, or at the facet opposite. */
  unknown: I32s;
  /** The gradients of the barycentric coordinates of corners 1 to d, each by axis. Corner 0's is minus their sum. */
  gradient: F64List;
  /** A basis function's gradient over its corner's: 1 for nodes, and -d for facets. */
  factor: i32;
  /** Each cell's volume, or 0 if it is left out. */
  weight: F64s;
}

/** It works on differences, so that a large constant in the values costs no digits. */
export function gradientOf(cells: LinearCells, values: F64s, out: F64List): void {
  const dimension = cells.dimension;
  const corners = dimension + 1;
  for (let cell = 0; cell < cells.count; cell += 2) {
    const unknown = cells.unknown.from(cell * corners);
    const base = values.gather(unknown[0], unknown[corners]);
    let x = both(0);
    let y = both(0);
    let z = both(0);
    for (let k = 1; k <= dimension; k++) {
      const rise = mul(both(cells.factor), sub(values.gather(unknown[k], unknown[corners + k]), base));
      const first = (k - 1) * dimension;
      x = addProduct(x, rise, cells.gradient[first].pair(cell));
      y = addProduct(y, rise, cells.gradient[first + 1].pair(cell));
      if (dimension == 3) z = addProduct(z, rise, cells.gradient[first + 2].pair(cell));
    }
    out[0].setPair(cell, x);
    out[1].setPair(cell, y);
    if (dimension == 3) out[2].setPair(cell, z);
  }
}

/** The gradient of a corner's barycentric coordinate, for a corner from 1 to d, dotted with a vector. */
@inline
function alongCorner(cells: LinearCells, cell: i32, corner: i32, vector: F64List): f64 {
  const first = (corner - 1) * cells.dimension;
  const inPlane =
    cells.gradient[first][cell] * vector[0][cell] + cells.gradient[first + 1][cell] * vector[1][cell];
  return cells.dimension == 3 ? inPlane + cells.gradient[first + 2][cell] * vector[2][cell] : inPlane;
}

/** sums += the integral of velocity . grad of each basis function: for a facet, the flow out of its cells. Returns the largest term. */
export function addOutflow(cells: LinearCells, velocity: F64List, sums: F64s): f64 {
  let largest: f64 = 0;
  for (let cell = 0; cell < cells.count; cell++) {
    const unknown = cells.unknown.from(cell * (cells.dimension + 1));
    let total: f64 = 0;
    for (let k = 1; k <= cells.dimension; k++) {
      const outflow = cells.factor * cells.weight[cell] * alongCorner(cells, cell, k, velocity);
      sums[unknown[k]] += outflow;
      total += outflow;
      if (abs(outflow) > largest) largest = abs(outflow);
    }
    sums[unknown[0]] -= total;
  }
  return largest;
}

/** The flow out through each listed side, (d + 1) cell + the corner opposite, if each cell sheds `net` evenly. */
export function sideOutflow(
  cells: LinearCells,
  count: i32,
  sides: I32s,
  velocity: F64List,
  net: F64s,
  out: F64s,
): void {
  const corners = cells.dimension + 1;
  for (let at = 0; at < count; at++) {
    const cell = sides[at] / corners;
    const corner = sides[at] % corners;
    let along: f64 = 0;
    if (corner > 0) along = alongCorner(cells, cell, corner, velocity);
    else for (let k = 1; k < corners; k++) along -= alongCorner(cells, cell, k, velocity);
    out[at] = net[cell] / corners - cells.dimension * cells.weight[cell] * along;
  }
}

/**
 * The pattern that joins the free unknowns of each cell, with a diagonal for all. `sides` lists the entries of
 * `cells.unknown` by unknown, and `ends` says where each one's run ends. Only counts the entries unless `fills`.
 */
export function patternOfCells(
  cells: LinearCells,
  sides: I32s,
  ends: I32s,
  free: F64s,
  seen: I32s,
  matrix: Csr,
  fills: bool,
): i32 {
  const corners = cells.dimension + 1;
  const column = matrix.column;
  let entries = 0;
  for (let row = 0; row < matrix.size; row++) seen[row] = -1;
  for (let row = 0, side = 0; row < matrix.size; side = ends[row++]) {
    const first = entries++;
    if (fills) column[first] = row;
    seen[row] = row;
    for (; side < ends[row] && free[row] != 0; side++) {
      const cell = sides[side] / corners;
      for (let k = 0; k < corners && cells.weight[cell] != 0; k++) {
        const other = cells.unknown[cell * corners + k];
        if (seen[other] == row || free[other] == 0) continue;
        seen[other] = row;
        let at = entries++;
        if (!fills) continue;
        for (; at > first && column[at - 1] > other; at--) column[at] = column[at - 1];
        column[at] = other;
      }
    }
    matrix.rowStart[row + 1] = entries;
  }
  return entries;
}

/** One cell's matrix of -div(mobility grad p), with rows four entries apart. Corner 0's row and column make the sums 0. */
@inline
function localStiffness(cells: LinearCells, cell: i32, mobility: F64List, local: F64s): void {
  const dimension = cells.dimension;
  const scale = cells.weight[cell] * cells.factor * cells.factor;
  local[0] = 0;
  for (let i = 1; i <= dimension; i++) {
    const x = scale * alongCorner(cells, cell, i, mobility);
    const y = scale * alongCorner(cells, cell, i, mobility.from(dimension));
    const z = dimension == 3 ? scale * alongCorner(cells, cell, i, mobility.from(6)) : 0;
    let total: f64 = 0;
    for (let j = 1; j <= dimension; j++) {
      const other = cells.gradient.from((j - 1) * dimension);
      total += local[4 * i + j] =
        x * other[0][cell] + y * other[1][cell] + (dimension == 3 ? z * other[2][cell] : 0);
    }
    local[4 * i] = local[i] = -total;
    local[0] += total;
  }
}

/**
 * Adds the matrix of -div(mobility grad p + drift mean p) + uptake mean p / volume, where the mean is a cell's.
 * `anchor` gains each row's sum, which is exactly 0 where nothing holds the row. It takes the cells `from` to
 * `to` - 1, so that engines can optimise it between runs of them. `local` is room for 16 entries.
 */
export function assembleDiffusion(
  cells: LinearCells,
  from: i32,
  to: i32,
  mobility: F64List,
  hasDrift: bool,
  drift: F64List,
  uptake: F64s,
  free: F64s,
  matrix: Csr,
  anchor: F64s,
  local: F64s,
): void {
  const corners = cells.dimension + 1;
  const share = 1 / <f64>corners;
  const column = matrix.column;
  const values = matrix.value;
  for (let cell = from; cell < to; cell++) {
    if (cells.weight[cell] == 0) continue;
    const unknown = cells.unknown.from(cell * corners);
    localStiffness(cells, cell, mobility, local);
    for (let i = corners - 1, drifted: f64 = 0; i >= 0; i--) {
      let carried = -drifted;
      if (hasDrift && i > 0)
        drifted += carried = cells.factor * cells.weight[cell] * alongCorner(cells, cell, i, drift);
      const row = unknown[i];
      if (free[row] == 0) continue;
      const rowSum = uptake[cell] * share + carried;
      anchor[row] += rowSum;
      for (let j = 0; j < corners; j++) {
        const value = local[4 * i + j] + rowSum * share;
        const other = unknown[j];
        if (free[other] == 0) anchor[row] -= value;
        else {
          let entry = matrix.rowStart[row];
          while (column[entry] != other) entry++;
          values[entry] += value;
        }
      }
    }
  }
}
