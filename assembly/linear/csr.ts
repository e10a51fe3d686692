import { F64s, I32s } from "../core/arrays";
import { addProduct, both, sumLanes } from "../core/lanes";

/** A square matrix in compressed sparse rows, with ascending columns in each row. */
@unmanaged
export class Csr {
  size: i32;
  rowStart: I32s;
  column: I32s;
  value: F64s;
}

/** y = A x */
export function csrProduct(matrix: Csr, x: F64s, y: F64s): void {
  const size = matrix.size;
  const rowStart = matrix.rowStart;
  const column = matrix.column;
  const value = matrix.value;
  for (let row = 0; row < size; row++) {
    const end = rowStart[row + 1];
    let entry = rowStart[row];
    let pairs = both(0);
    for (; entry + 1 < end; entry += 2) {
      pairs = addProduct(pairs, value.pair(entry), x.gather(column[entry], column[entry + 1]));
    }
    y[row] = sumLanes(pairs) + (entry < end ? value[entry] * x[column[entry]] : 0);
  }
}

/** The position of (row, wanted) among the entries, or -1. */
function findEntry(matrix: Csr, row: i32, wanted: i32): i32 {
  let low = matrix.rowStart[row];
  let high = matrix.rowStart[row + 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    const found = matrix.column[middle];
    if (found == wanted) return middle;
    if (found < wanted) low = middle + 1;
    else high = middle;
  }
  return -1;
}

/** Each row's diagonal value, and its position among the entries (-1 where it is not stored). */
export function csrDiagonal(matrix: Csr, position: I32s, diagonal: F64s): void {
  for (let row = 0; row < matrix.size; row++) {
    const entry = findEntry(matrix, row, row);
    position[row] = entry;
    diagonal[row] = entry < 0 ? 0 : matrix.value[entry];
  }
}

/** Whether the matrix equals its transpose, but for rounding in how it was assembled. */
export function csrIsSymmetric(matrix: Csr, diagonal: F64s): bool {
  for (let row = 0; row < matrix.size; row++) {
    for (let entry = matrix.rowStart[row]; entry < matrix.rowStart[row + 1]; entry++) {
      const column = matrix.column[entry];
      const mirror = findEntry(matrix, column, row);
      const difference = matrix.value[entry] - (mirror < 0 ? 0 : matrix.value[mirror]);
      if (abs(difference) > 1e-13 * sqrt(abs(diagonal[row])) * sqrt(abs(diagonal[column]))) return false;
    }
  }
  return true;
}

/** Stable counting sort: lists the items of `order` by ascending key. `start` must be size + 1 zeros. */
export function sortByKey(count: i32, size: i32, key: I32s, order: I32s, start: I32s, sorted: I32s): void {
  for (let item = 0; item < count; item++) start[key[item] + 1] += 1;
  for (let bin = 0; bin < size; bin++) start[bin + 1] += start[bin];
  for (let position = 0; position < count; position++) {
    const item = order[position];
    sorted[start[key[item]]] = item;
    start[key[item]] += 1;
  }
}

/** 0, 1, 2, ... */
export function countUp(count: i32, out: I32s): void {
  for (let item = 0; item < count; item++) out[item] = item;
}

/** Fills a zeroed matrix from triplets that `order` lists by row, then column. Repeats add up. */
export function csrFromTriplets(
  count: i32,
  rows: I32s,
  columns: I32s,
  values: F64s,
  order: I32s,
  matrix: Csr,
): void {
  let entries = 0;
  let position = 0;
  for (let row = 0; row < matrix.size; row++) {
    for (let previous = -1; position < count && rows[order[position]] == row; position++) {
      const item = order[position];
      if (columns[item] != previous) matrix.column[entries++] = previous = columns[item];
      matrix.value[entries - 1] += values[item];
    }
    matrix.rowStart[row + 1] = entries;
  }
}
