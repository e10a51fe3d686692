// Scaling, so that pivots can be compared whatever the units of the rows and columns, and the test of a solution.
import { F64s, I32s } from "../core/arrays";

/** A matrix in compressed rows, as it is factored: times `rowScale` on the left and `columnScale` on the right. */
@unmanaged
export class Scaled {
  size: i32;
  rowStart: I32s;
  column: I32s;
  value: F64s;
  rowScale: F64s;
  columnScale: F64s;
  /** For LU, the same entries by columns: each one's row, and where it is in `value`. */
  columnStart: I32s;
  row: I32s;
  entry: I32s;


  @inline
  at(entry: i32, row: i32, column: i32): f64 {
    return this.value[entry] * this.rowScale[row] * this.columnScale[column];
  }
}

/** Fills in the lists by columns. */
export function indexColumns(matrix: Scaled): void {
  const start = matrix.columnStart;
  for (let column = 0; column <= matrix.size; column++) start[column] = 0;
  for (let entry = 0; entry < matrix.rowStart[matrix.size]; entry++) start[matrix.column[entry]] += 1;
  for (let column = 0; column < matrix.size; column++) start[column + 1] += start[column];
  for (let row = matrix.size - 1; row >= 0; row--) {
    for (let entry = matrix.rowStart[row]; entry < matrix.rowStart[row + 1]; entry++) {
      const index = start[matrix.column[entry]] - 1;
      start[matrix.column[entry]] = index;
      matrix.row[index] = row;
      matrix.entry[index] = entry;
    }
  }
}

/** A power of two near 1 / sqrt(x), since scaling by one rounds nothing. 1 for x = 0. */
@inline
function inverseRoot(x: f64): f64 {
  if (x == 0) return 1;
  const exponent = <i32>(reinterpret<u64>(x) >> 52) - 1023;
  return reinterpret<f64>((<u64>(1023 - ((exponent + 1) >> 1))) << 52);
}

/**
 * The factors of one sweep of Ruiz's equilibration, which brings the largest entry of every row and column
 * towards 1. Returns whether any of them differs from 1.
 */
export function equilibrate(matrix: Scaled, byRow: F64s, byColumn: F64s): bool {
  const size = matrix.size;
  const column = matrix.column;
  for (let i = 0; i < size; i++) byColumn[i] = 0;
  for (let row = 0; row < size; row++) {
    let largest: f64 = 0;
    for (let entry = matrix.rowStart[row], end = matrix.rowStart[row + 1]; entry < end; entry++) {
      const magnitude = abs(matrix.at(entry, row, column[entry]));
      if (magnitude > largest) largest = magnitude;
      if (magnitude > byColumn[column[entry]]) byColumn[column[entry]] = magnitude;
    }
    byRow[row] = inverseRoot(largest);
  }
  let changed = false;
  for (let i = 0; i < size; i++) {
    byColumn[i] = inverseRoot(byColumn[i]);
    changed = changed || byRow[i] != 1 || byColumn[i] != 1;
  }
  return changed;
}

/**
 * Sets `rowScale` so that, on both sides, it brings the diagonal near 1, and where that is 0 the row's largest
 * entry. This puts a saddle point's two blocks on one footing, which sweeps would not. Returns the rows with a 0.
 */
export function scaleByDiagonal(matrix: Scaled): i32 {
  const scale = matrix.rowScale;
  let zeros = 0;
  for (let row = 0; row < matrix.size; row++) {
    let entry = matrix.rowStart[row];
    while (entry < matrix.rowStart[row + 1] && matrix.column[entry] != row) entry++;
    const diagonal = entry < matrix.rowStart[row + 1] ? abs(matrix.value[entry]) : 0;
    scale[row] = diagonal > 0 ? inverseRoot(diagonal) : 0;
    if (diagonal == 0) zeros++;
  }
  for (let row = 0; zeros > 0 && row < matrix.size; row++) {
    if (scale[row] > 0) continue;
    let largest: f64 = 0;
    for (let entry = matrix.rowStart[row]; entry < matrix.rowStart[row + 1]; entry++)
      largest = max(largest, abs(matrix.value[entry]) * scale[matrix.column[entry]]);
    scale[row] = min(max(inverseRoot(largest) * inverseRoot(largest), 2.0 ** -200), 2.0 ** 200);
  }
  return zeros;
}

/**
 * r = b - A x. Returns the least relative change of A's entries and b that would make x exact (Oettli and Prager).
 * A row whose scaled terms are all below `floor` is measured against that instead, since rounding elsewhere swamps it.
 */
export function backwardError(matrix: Scaled, b: F64s, x: F64s, floor: f64, r: F64s): f64 {
  let worst: f64 = 0;
  for (let row = 0; row < matrix.size; row++) {
    let rest = b[row];
    let terms = abs(rest) + floor / matrix.rowScale[row];
    for (let entry = matrix.rowStart[row], end = matrix.rowStart[row + 1]; entry < end; entry++) {
      const term = matrix.value[entry] * x[matrix.column[entry]];
      rest -= term;
      terms += abs(term);
    }
    r[row] = rest;
    if (rest != 0) worst = max(worst, abs(rest) / terms);
  }
  return worst;
}
