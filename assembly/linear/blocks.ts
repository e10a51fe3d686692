// Work on one block of a matrix in compressed rows, such as a saddle point's, with no copy of it.
import { F64s, I32s } from "../core/arrays";
import { addProduct, both, sumLanes } from "../core/lanes";
import { combine, scale } from "../core/vector";
import { Csr } from "./csr";
import { squareProduct } from "./gram";

/** The rows from `first` to `last`, and in each the entries from `begin` to `end`. Vectors have the whole matrix's size. */
@unmanaged
export class CsrBlock {
  matrix: Csr;
  first: i32;
  last: i32;
  begin: I32s;
  end: I32s;
}


@inline
function entriesTimes(column: I32s, value: F64s, entry: i32, end: i32, x: F64s): f64 {
  let even = both(0);
  let odd = both(0);
  for (; entry + 3 < end; entry += 4) {
    even = addProduct(even, value.pair(entry), x.gather(column[entry], column[entry + 1]));
    odd = addProduct(odd, value.pair(entry + 2), x.gather(column[entry + 2], column[entry + 3]));
  }
  let total = sumLanes(even) + sumLanes(odd);
  for (; entry < end; entry++) total += value[entry] * x[column[entry]];
  return total;
}

/** For each row, the position of its first entry in `column` or beyond. */
export function splitRowsAt(matrix: Csr, column: i32, split: I32s): void {
  for (let row = 0; row < matrix.size; row++) {
    let entry = matrix.rowStart[row + 1];
    while (entry > matrix.rowStart[row] && matrix.column[entry - 1] >= column) entry--;
    split[row] = entry;
  }
}

/** y += factor A x, in the block's rows. */
export function addBlockProduct(block: CsrBlock, factor: f64, x: F64s, y: F64s): void {
  const column = block.matrix.column;
  const value = block.matrix.value;
  for (let row = block.first; row < block.last; row++)
    y[row] += factor * entriesTimes(column, value, block.begin[row], block.end[row], x);
}

/** The same for a block whose rows mostly add up to 0, as a gradient's do: a level that x is far from 0 by costs no digits. */
export function addBlockDifferences(block: CsrBlock, factor: f64, x: F64s, y: F64s): void {
  const column = block.matrix.column;
  const value = block.matrix.value;
  for (let row = block.first; row < block.last; row++) {
    let total: f64 = 0;
    let rowSum: f64 = 0;
    let magnitude: f64 = 0;
    let level: f64 = 0;
    for (let entry = block.begin[row]; entry < block.end[row]; entry++) {
      if (magnitude == 0) level = x[column[entry]];
      total += value[entry] * (x[column[entry]] - level);
      rowSum += value[entry];
      magnitude += abs(value[entry]);
    }
    y[row] += factor * (abs(rowSum) > 1e-10 * magnitude ? total + rowSum * level : total);
  }
}

/** Runs of a diagonal block's unknowns, which Gauss-Seidel solves for together. */
@unmanaged
export class Patches {
  block: CsrBlock;
  count: i32;
  /** Each one's first row, and where its inverse starts, row by row. */
  start: I32s;
  inverseAt: I32s;
  inverse: F64s;
  /** By row: the entries that are in its own patch. */
  ownBegin: I32s;
  ownEnd: I32s;
  /** As long as the largest patch. */
  work: F64s;
}

/** Gauss and Jordan's elimination in place, which needs no pivoting if the symmetric part is definite. */
function invertSquare(size: i32, square: F64s): void {
  for (let pivot = 0; pivot < size; pivot++) {
    const lead = square.from(pivot * size);
    const reciprocal = 1 / lead[pivot];
    lead[pivot] = 1;
    scale(size, reciprocal, lead, lead);
    for (let row = 0; row < size; row++) {
      const own = square.from(row * size);
      const factor = own[pivot];
      if (row == pivot || factor == 0) continue;
      own[pivot] = 0;
      combine(size, 1, own, -factor, lead, own);
    }
  }
}

/** Fills in the rest of one patch, with `shift` added to the diagonal. `inverse` must be zeros. */
export function invertPatch(patches: Patches, patch: i32, shift: F64s): void {
  const block = patches.block;
  const column = block.matrix.column;
  const first = patches.start[patch];
  const size = patches.start[patch + 1] - first;
  const square = patches.inverse.from(patches.inverseAt[patch]);
  for (let own = 0, row = first; own < size; own++, row++) {
    let entry = block.begin[row];
    while (column[entry] < first) entry++;
    patches.ownBegin[row] = entry;
    for (; entry < block.end[row] && column[entry] < first + size; entry++)
      square[own * size + column[entry] - first] = block.matrix.value[entry];
    patches.ownEnd[row] = entry;
    square[own * size + own] += shift[row];
  }
  invertSquare(size, square);
}

/** A sweep from x = 0, after which r is what is left of b. */
export function sweepPatchesForward(patches: Patches, b: F64s, x: F64s, r: F64s): void {
  const block = patches.block;
  const column = block.matrix.column;
  const value = block.matrix.value;
  for (let patch = 0; patch < patches.count; patch++) {
    const first = patches.start[patch];
    const last = patches.start[patch + 1];
    for (let row = first; row < last; row++)
      patches.work[row - first] =
        b[row] - entriesTimes(column, value, block.begin[row], patches.ownBegin[row], x);
    squareProduct(last - first, patches.inverse.from(patches.inverseAt[patch]), patches.work, x.from(first));
  }
  for (let row = block.first; row < block.last; row++)
    r[row] = -entriesTimes(column, value, patches.ownEnd[row], block.end[row], x);
}

/** The sweep back, from the x given. */
export function sweepPatchesBack(patches: Patches, b: F64s, x: F64s): void {
  const block = patches.block;
  const column = block.matrix.column;
  const value = block.matrix.value;
  for (let patch = patches.count - 1; patch >= 0; patch--) {
    const first = patches.start[patch];
    const last = patches.start[patch + 1];
    for (let row = first; row < last; row++)
      patches.work[row - first] =
        b[row] -
        entriesTimes(column, value, block.begin[row], patches.ownBegin[row], x) -
        entriesTimes(column, value, patches.ownEnd[row], block.end[row], x);
    squareProduct(last - first, patches.inverse.from(patches.inverseAt[patch]), patches.work, x.from(first));
  }
}
