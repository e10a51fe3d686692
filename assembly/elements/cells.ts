// The geometry of simplices. A vector is a list of arrays, one for each axis, and a tensor one for each pair of axes.
// Loops over pairs of cells may write one entry past the end: it is 0 there, because the inputs are.
import { F64List, F64s, I32s } from "../core/arrays";
import { add, addProduct, both, divOrZero, mul, sub } from "../core/lanes";

/** a d - b c */
@inline
function determinant(a: v128, b: v128, c: v128, d: v128): v128 {
  return sub(mul(a, d), mul(b, c));
}

/** out = the sum over each simplex's `corners` of weight times the value at that corner's node. */
export function mixCorners(
  count: i32,
  corners: i32,
  nodes: I32s,
  weights: F64s,
  values: F64s,
  out: F64s,
): void {
  for (let item = 0; item < count; item += 2) {
    const own = nodes.from(item * corners);
    let total = both(0);
    for (let k = 0; k < corners; k++)
      total = addProduct(total, both(weights[k]), values.gather(own[k], own[corners + k]));
    out.setPair(item, total);
  }
  out[count] = 0;
}

/** sums[node] += weight x, for the node at each corner of each simplex. */
export function spreadToCorners(
  count: i32,
  corners: i32,
  nodes: I32s,
  weights: F64s,
  x: F64s,
  sums: F64s,
): void {
  for (let item = 0; item < count; item++)
    for (let k = 0; k < corners; k++) sums[nodes[item * corners + k]] += weights[k] * x[item];
}

/**
 * Inverts a matrix of two or three rows in each cell, after adding `shift` to its diagonal, and keeps its determinant.
 * A singular one gives zeros. Both lists go row by row, and may be the same.
 */
export function invertEach(
  count: i32,
  dimension: i32,
  matrix: F64List,
  shift: F64s,
  inverse: F64List,
  size: F64s,
): void {
  for (let cell = 0; cell < count; cell += 2) {
    const a = add(matrix[0].pair(cell), shift.pair(cell));
    const b = matrix[1].pair(cell);
    const d = matrix[dimension].pair(cell);
    const e = add(matrix[dimension + 1].pair(cell), shift.pair(cell));
    if (dimension == 2) {
      size.setPair(cell, determinant(a, b, d, e));
      const scale = divOrZero(both(1), size.pair(cell));
      inverse[0].setPair(cell, mul(e, scale));
      inverse[1].setPair(cell, mul(f64x2.neg(b), scale));
      inverse[2].setPair(cell, mul(f64x2.neg(d), scale));
      inverse[3].setPair(cell, mul(a, scale));
      continue;
    }
    const c = matrix[2].pair(cell);
    const f = matrix[5].pair(cell);
    const g = matrix[6].pair(cell);
    const h = matrix[7].pair(cell);
    const i = add(matrix[8].pair(cell), shift.pair(cell));
    const underA = determinant(e, f, h, i);
    const underB = determinant(f, d, i, g);
    const underC = determinant(d, e, g, h);
    size.setPair(cell, addProduct(addProduct(mul(a, underA), b, underB), c, underC));
    const scale = divOrZero(both(1), size.pair(cell));
    inverse[0].setPair(cell, mul(underA, scale));
    inverse[1].setPair(cell, mul(determinant(c, b, i, h), scale));
    inverse[2].setPair(cell, mul(determinant(b, c, e, f), scale));
    inverse[3].setPair(cell, mul(underB, scale));
    inverse[4].setPair(cell, mul(determinant(a, c, g, i), scale));
    inverse[5].setPair(cell, mul(determinant(c, a, f, d), scale));
    inverse[6].setPair(cell, mul(underC, scale));
    inverse[7].setPair(cell, mul(determinant(b, a, h, g), scale));
    inverse[8].setPair(cell, mul(determinant(a, b, d, e), scale));
  }
}

/** The first cell whose symmetric tensor is neither positive definite nor all zeros, or -1. */
export function firstIndefinite(count: i32, dimension: i32, tensor: F64List, size: F64s): i32 {
  for (let cell = 0; cell < count; cell++) {
    const leading = tensor[0][cell] * tensor[dimension + 1][cell] - tensor[1][cell] * tensor[1][cell];
    if (tensor[0][cell] > 0 && leading > 0 && size[cell] > 0) continue;
    for (let part = 0; part < dimension * dimension; part++) if (tensor[part][cell] != 0) return cell;
  }
  return -1;
}
