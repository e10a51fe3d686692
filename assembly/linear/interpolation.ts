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

/** Pᵀ A P as triplets, with repeats. Only counts them unless `fills`. */
export function projectMatrix(
  map: Interpolation,
  matrix: Csr,
  rows: I32s,
  columns: I32s,
  values: F64s,
  fills: bool,
): i32 {
  const width = map.width;
  let count = 0;
  for (let row = 0; row < matrix.size; row++) {
    for (let entry = matrix.rowStart[row]; entry < matrix.rowStart[row + 1]; entry++) {
      for (let pair = 0; pair < width * width; pair++) {
        const left = row * width + pair / width;
        const right = matrix.column[entry] * width + (pair % width);
        if (map.weight[left] == 0 || map.weight[right] == 0) continue;
        if (fills) {
          rows[count] = map.index[left];
          columns[count] = map.index[right];
          values[count] = map.weight[left] * matrix.value[entry] * map.weight[right];
        }
        count++;
      }
    }
  }
  return count;
}
