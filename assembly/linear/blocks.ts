// Work on one block of a matrix in compressed rows, such as a saddle point's, with no copy of it.
import { F64s, I32s } from "../core/arrays";
import { addProduct, both, sumLanes } from "../core/lanes";
import { Csr } from "./csr";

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

/** A Gauss-Seidel sweep from x = 0 through a block on the diagonal, whose own diagonal is given. r = what is left of b. */
export function sweepBlockForward(
  block: CsrBlock,
  diagonalAt: I32s,
  diagonal: F64s,
  b: F64s,
  x: F64s,
  r: F64s,
): void {
  const column = block.matrix.column;
  const value = block.matrix.value;
  for (let row = block.first; row < block.last; row++)
    x[row] = (b[row] - entriesTimes(column, value, block.begin[row], diagonalAt[row], x)) / diagonal[row];
  for (let row = block.first; row < block.last; row++)
    r[row] = -entriesTimes(column, value, diagonalAt[row] + 1, block.end[row], x);
}

/** The sweep back, from the x given. */
export function sweepBlockBack(block: CsrBlock, diagonal: F64s, b: F64s, x: F64s): void {
  const column = block.matrix.column;
  const value = block.matrix.value;
  for (let row = block.last - 1; row >= block.first; row--) {
    x[row] = 0;
    x[row] = (b[row] - entriesTimes(column, value, block.begin[row], block.end[row], x)) / diagonal[row];
  }
}
