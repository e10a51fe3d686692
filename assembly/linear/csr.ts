import { F64s, I32s } from "../core/arrays";
import { add, addProduct, both, mul, sumLanes } from "../core/lanes";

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
  const rowStart = matrix.rowStart;
  // Moving along the arrays, in place of an index into them, lets the offsets become part of the instructions.
  let column = matrix.column.from(rowStart[0]);
  let value = matrix.value.from(rowStart[0]);
  for (let row = 0, size = matrix.size; row < size; row++) {
    let left = rowStart[row + 1] - rowStart[row];
    let pairs = both(0);
    for (; left >= 4; left -= 4, column = column.from(4), value = value.from(4)) {
      const first = mul(value.pair(0), x.gather(column[0], column[1]));
      pairs = add(pairs, addProduct(first, value.pair(2), x.gather(column[2], column[3])));
    }
    if (left & 2) pairs = addProduct(pairs, value.pair(0), x.gather(column[0], column[1]));
    column = column.from(left);
    value = value.from(left);
    y[row] = sumLanes(pairs) + (left & 1 ? value[-1] * x[column[-1]] : 0);
  }
}

/** Whether the rows follow each other through all `entries`, each with ascending columns that are in range. */
export function csrIsTidy(matrix: Csr, entries: i32): bool {
  const rowStart = matrix.rowStart;
  for (let row = 0; row < matrix.size; row++) {
    const end = rowStart[row + 1];
    if (end < rowStart[row] || end > entries || rowStart[0] != 0) return false;
    let previous = -1;
    for (let entry = rowStart[row]; entry < end; entry++) {
      if (matrix.column[entry] <= previous) return false;
      previous = matrix.column[entry];
    }
    if (previous >= matrix.size) return false;
  }
  return rowStart[matrix.size] == entries;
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
  const value = matrix.value;
  for (let row = 0; row < matrix.size; row++) {
    for (let entry = matrix.rowStart[row], end = matrix.rowStart[row + 1]; entry < end; entry++) {
      const column = matrix.column[entry];
      if (column == row) continue;
      const mirror = findEntry(matrix, column, row);
      const difference = value[entry] - (mirror < 0 ? 0 : value[mirror]);
      if (difference == 0) continue;
      // A saddle point's diagonal has zeros, so the entry itself is a measure too.
      const scale = max(abs(value[entry]), sqrt(abs(diagonal[row])) * sqrt(abs(diagonal[column])));
      if (abs(difference) > 1e-13 * scale) return false;
    }
  }
  return true;
}

/** Whether every stored entry has its mirror image stored too. `next` is work. */
export function csrPatternIsSymmetric(matrix: Csr, next: I32s): bool {
  const rowStart = matrix.rowStart;
  const column = matrix.column;
  for (let row = 0; row < matrix.size; row++) next[row] = rowStart[row];
  // A row's entries are met in order from the other side, as the rows are passed.
  for (let row = 0; row < matrix.size; row++) {
    for (let entry = rowStart[row], end = rowStart[row + 1]; entry < end; entry++) {
      const other = column[entry];
      if (next[other] == rowStart[other + 1] || column[next[other]] != row) return false;
      next[other] += 1;
    }
  }
  return true;
}

/** Gives `target` the values of `source`, and zeros elsewhere. Returns false if it lacks one of the entries. */
export function csrCopyInto(source: Csr, target: Csr): bool {
  for (let row = 0; row < source.size; row++) {
    let taken = source.rowStart[row];
    const end = source.rowStart[row + 1];
    for (let entry = target.rowStart[row]; entry < target.rowStart[row + 1]; entry++) {
      const isGiven = taken < end && source.column[taken] == target.column[entry];
      target.value[entry] = isGiven ? source.value[taken++] : 0;
    }
    if (taken < end) return false;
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
