// The Thomas algorithm with small dense blocks, each stored by rows. Rows are exchanged within a block only.
import { F64s } from "../core/arrays";

/** Gauss-Jordan elimination. It destroys `block`. */
function invert(size: i32, block: F64s, inverse: F64s): void {
  for (let at = 0; at < size * size; at++) inverse[at] = 0;
  for (let k = 0; k < size; k++) inverse[k * (size + 1)] = 1;
  for (let k = 0; k < size; k++) {
    let best = k;
    for (let row = k + 1; row < size; row++)
      if (abs(block[row * size + k]) > abs(block[best * size + k])) best = row;
    const inversePivot = 1 / block[best * size + k];
    for (let j = 0; j < size; j++) {
      const entry = block[best * size + j] * inversePivot;
      const inverseEntry = inverse[best * size + j] * inversePivot;
      block[best * size + j] = block[k * size + j];
      inverse[best * size + j] = inverse[k * size + j];
      block[k * size + j] = entry;
      inverse[k * size + j] = inverseEntry;
    }
    for (let row = 0; row < size; row++) {
      const share = block[row * size + k];
      if (row == k || share == 0) continue;
      for (let j = 0; j < size; j++) {
        block[row * size + j] -= share * block[k * size + j];
        inverse[row * size + j] -= share * inverse[k * size + j];
      }
    }
  }
}

/** Entry (row, column) of the product of two blocks. */
@inline
function productEntry(size: i32, left: F64s, right: F64s, row: i32, column: i32): f64 {
  let sum: f64 = 0;
  for (let j = 0; j < size; j++) sum += left[row * size + j] * right[j * size + column];
  return sum;
}


@inline
function rowTimes(size: i32, block: F64s, row: i32, x: F64s): f64 {
  let sum: f64 = 0;
  for (let j = 0; j < size; j++) sum += block[row * size + j] * x[j];
  return sum;
}

/** Replaces `diagonal` by the inverted pivots, and `upper` by those times it. `scratch` holds one block. */
export function blockTridiagonalFactor(
  count: i32,
  size: i32,
  lower: F64s,
  diagonal: F64s,
  upper: F64s,
  scratch: F64s,
): void {
  const block = size * size;
  for (let at = 0; at < count * block; at += block) {
    const pivot = diagonal.from(at);
    for (let row = 0; row < size; row++) {
      for (let column = 0; column < size; column++) {
        const removed = at > 0 ? productEntry(size, lower.from(at), upper.from(at - block), row, column) : 0;
        scratch[row * size + column] = pivot[row * size + column] - removed;
      }
    }
    if (size == 1) pivot[0] = 1 / scratch[0];
    else invert(size, scratch, pivot);
    for (let entry = 0; entry < block; entry++) scratch[entry] = upper[at + entry];
    for (let row = 0; row < size; row++) {
      for (let column = 0; column < size; column++)
        upper[at + row * size + column] = productEntry(size, pivot, scratch, row, column);
    }
  }
}

/** Replaces the right-hand side in `x` by the solution. */
export function blockTridiagonalSolve(
  count: i32,
  size: i32,
  lower: F64s,
  inversePivot: F64s,
  upper: F64s,
  scratch: F64s,
  x: F64s,
): void {
  const block = size * size;
  for (let i = 0; i < count; i++) {
    for (let k = 0; k < size; k++) {
      scratch[k] =
        x[i * size + k] - (i > 0 ? rowTimes(size, lower.from(i * block), k, x.from((i - 1) * size)) : 0);
    }
    for (let k = 0; k < size; k++) x[i * size + k] = rowTimes(size, inversePivot.from(i * block), k, scratch);
  }
  for (let i = count - 2; i >= 0; i--) {
    for (let k = 0; k < size; k++)
      x[i * size + k] -= rowTimes(size, upper.from(i * block), k, x.from((i + 1) * size));
  }
}
