// Small dense matrices, stored by rows that are STRIDE apart. A row has room for a pair of entries past its end.
import { F64s } from "../../core/arrays";
import { add, addProduct, both, mul } from "../../core/lanes";

/** A cell of the stream has 62 unknowns at degree 3. */
export const STRIDE = 66;


@inline
export function rowOf(matrix: F64s, row: i32): F64s {
  return matrix.from(row * STRIDE);
}


@inline
export function clearRows(matrix: F64s, rows: i32): void {
  memory.fill(changetype<usize>(matrix), 0, rows * STRIDE * 8);
}

/** out = a x. An odd count is rounded up, here and in the next two. */
@inline
export function setMultiple(count: i32, a: f64, x: F64s, out: F64s): void {
  for (let i = 0; i < count; i += 2) out.setPair(i, mul(both(a), x.pair(i)));
}

/** out += a x */
@inline
export function addMultiple(count: i32, a: f64, x: F64s, out: F64s): void {
  for (let i = 0; i < count; i += 2) out.setPair(i, addProduct(out.pair(i), both(a), x.pair(i)));
}

/** out = a x + b y */
@inline
export function setMixture(count: i32, a: f64, x: F64s, b: f64, y: F64s, out: F64s): void {
  for (let i = 0; i < count; i += 2) out.setPair(i, addProduct(mul(both(a), x.pair(i)), both(b), y.pair(i)));
}

/** Adds the first `count` of four values, or all of them. */
@inline
function addUpTo(count: i32, first: v128, second: v128, out: F64s): void {
  if (count >= 2) out.setPair(0, add(out.pair(0), first));
  else out[0] += f64x2.extract_lane(first, 0);
  if (count >= 4) out.setPair(2, add(out.pair(2), second));
  else if (count == 3) out[2] += f64x2.extract_lane(second, 0);
}

/**
 * out += leftᵀ right, both of `depth` rows. With a row for each quadrature point, this integrates a bilinear form.
 * With `isUpper`, only the entries from the diagonal on are sure to be reached.
 */
export function addOuterProducts(
  rows: i32,
  columns: i32,
  depth: i32,
  left: F64s,
  leftStride: i32,
  right: F64s,
  rightStride: i32,
  out: F64s,
  isUpper: bool = false,
): void {
  for (let i = 0; i < rows; i += 2) {
    for (let j = isUpper ? i : 0; j < columns; j += 4) {
      let upperFirst = both(0);
      let upperSecond = both(0);
      let lowerFirst = both(0);
      let lowerSecond = both(0);
      let factors = changetype<usize>(left.from(i));
      let strip = changetype<usize>(right.from(j));
      for (let k = 0; k < depth; k++, factors += leftStride << 3, strip += rightStride << 3) {
        const first = v128.load(strip);
        const second = v128.load(strip, 16);
        const upper = v128.load64_splat(factors);
        const lower = v128.load64_splat(factors, 8);
        upperFirst = addProduct(upperFirst, upper, first);
        upperSecond = addProduct(upperSecond, upper, second);
        lowerFirst = addProduct(lowerFirst, lower, first);
        lowerSecond = addProduct(lowerSecond, lower, second);
      }
      addUpTo(columns - j, upperFirst, upperSecond, rowOf(out, i).from(j));
      if (i + 1 < rows) addUpTo(columns - j, lowerFirst, lowerSecond, rowOf(out, i + 1).from(j));
    }
  }
}

/** Lifts the modes that a form does not feel, such as rigid motions, clear of rounding. */
const LIFT = 1e-9;

/** Whether the symmetric matrix with this upper triangle has no negative eigenvalue. It is destroyed. */
export function isSemidefinite(size: i32, matrix: F64s): bool {
  for (let i = 0; i < size; i++) rowOf(matrix, i)[i] *= 1 + LIFT;
  for (let pivot = 0; pivot < size; pivot++) {
    const row = rowOf(matrix, pivot);
    if (row[pivot] < 0) return false;
    if (row[pivot] == 0) continue;
    for (let i = pivot + 1; i < size; i++)
      addMultiple(size - i, -row[i] / row[pivot], row.from(i), rowOf(matrix, i).from(i));
  }
  return true;
}
