// Incomplete LU with no fill (Saad, Iterative Methods for Sparse Linear Systems, section 10.3).
// L has a unit diagonal; the diagonal of U is stored inverted.
import { F64s, I32s } from "../core/arrays";
import { Csr } from "./csr";

/** Factors in place. `slot` must be `size` zeros. Returns the first row with a zero pivot, or -1. */
export function iluFactor(factors: Csr, diagonalAt: I32s, slot: I32s): i32 {
  const rowStart = factors.rowStart;
  const column = factors.column;
  const value = factors.value;
  for (let row = 0; row < factors.size; row++) {
    const start = rowStart[row];
    const end = rowStart[row + 1];
    const diagonal = diagonalAt[row];
    if (diagonal < 0) return row;
    const original = abs(value[diagonal]);
    // A slot holds its position plus one, so that slots left by earlier rows are at most `start`.
    for (let entry = start; entry < end; entry++) slot[column[entry]] = entry + 1;
    for (let entry = start; entry < diagonal; entry++) {
      const pivotRow = column[entry];
      const multiplier = value[entry] * value[diagonalAt[pivotRow]];
      value[entry] = multiplier;
      for (let upper = diagonalAt[pivotRow] + 1; upper < rowStart[pivotRow + 1]; upper++) {
        const target = slot[column[upper]];
        if (target > start) value[target - 1] -= multiplier * value[upper];
      }
    }
    // A pivot that cancels, as the last one of a singular chain does, falls back on the diagonal.
    const pivot = abs(value[diagonal]) > 1e-14 * original ? value[diagonal] : original;
    if (pivot == 0) return row;
    value[diagonal] = 1 / pivot;
  }
  return -1;
}

/** x = (L U)⁻¹ b */
export function iluSolve(factors: Csr, diagonalAt: I32s, b: F64s, x: F64s): void {
  const size = factors.size;
  const rowStart = factors.rowStart;
  const column = factors.column;
  const value = factors.value;
  for (let row = 0; row < size; row++) {
    let rest = b[row];
    for (let entry = rowStart[row], end = diagonalAt[row]; entry < end; entry++)
      rest -= value[entry] * x[column[entry]];
    x[row] = rest;
  }
  for (let row = size - 1; row >= 0; row--) {
    const diagonal = diagonalAt[row];
    let rest = x[row];
    for (let entry = rowStart[row + 1] - 1; entry > diagonal; entry--)
      rest -= value[entry] * x[column[entry]];
    x[row] = rest * value[diagonal];
  }
}
