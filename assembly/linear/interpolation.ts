import { F64s, I32s } from "../core/arrays";
import { Csr } from "./csr";

/** A map P from coarse values to fine ones, each of which is a weighted sum of `width` of them. */
@unmanaged
export class Interpolation {
  size: i32;
  width: i32;
  index: I32s;
  weight: F64s;
}

/** fine += P coarse */
export function interpolate(map: Interpolation, coarse: F64s, fine: F64s): void {
  for (let row = 0, at = 0; row < map.size; row++) {
    let total = fine[row];
    for (const end = at + map.width; at < end; at++) total += map.weight[at] * coarse[map.index[at]];
    fine[row] = total;
  }
}

/** coarse += Pᵀ fine */
export function restrict(map: Interpolation, fine: F64s, coarse: F64s): void {
  for (let row = 0, at = 0; row < map.size; row++)
    for (const end = at + map.width; at < end; at++) coarse[map.index[at]] += map.weight[at] * fine[row];
}

/** Room to sum one row of a product. */
@unmanaged
export class RowSums {
  /** By column: 1 + its place among those `touched`, or 0. */
  place: I32s;
  touched: I32s;
  sum: F64s;
  magnitude: F64s;
}

/**
 * Lists one row of Pᵀ A P from `at` on, in no order, and returns where it ends. A is the matrix's leading block, and
 * `terms` are the map's that read the row. Entries that cancel to rounding are left out.
 */
export function projectRow(
  map: Interpolation,
  matrix: Csr,
  count: i32,
  terms: I32s,
  first: i32,
  sums: RowSums,
  at: i32,
  rows: I32s,
  columns: I32s,
  values: F64s,
): i32 {
  const width = map.width;
  const index = map.index;
  const weight = map.weight;
  let touched = 0;
  for (let term = first; term < first + count; term++) {
    const left = weight[terms[term]];
    const fine = terms[term] / width;
    for (let entry = matrix.rowStart[fine]; left != 0 && entry < matrix.rowStart[fine + 1]; entry++) {
      if (matrix.column[entry] >= map.size) break;
      const scaled = left * matrix.value[entry];
      for (let right = matrix.column[entry] * width, end = right + width; right < end; right++) {
        if (weight[right] == 0) continue;
        let place = sums.place[index[right]];
        if (place == 0) {
          sums.place[index[right]] = place = ++touched;
          sums.touched[place] = index[right];
          sums.sum[place] = 0;
          sums.magnitude[place] = 0;
        }
        sums.sum[place] += scaled * weight[right];
        sums.magnitude[place] += abs(scaled * weight[right]);
      }
    }
  }
  for (let place = 1; place <= touched; place++) {
    const column = sums.touched[place];
    sums.place[column] = 0;
    if (abs(sums.sum[place]) <= 1e-14 * sums.magnitude[place]) continue;
    rows[at] = index[terms[first]];
    columns[at] = column;
    values[at++] = sums.sum[place];
  }
  return at;
}
