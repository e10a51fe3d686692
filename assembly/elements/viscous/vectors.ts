// Vectors of three entries, and tables that hold one such vector for each of a cell's functions, axis by axis.
import { F64s } from "../../core/arrays";
import { addProduct, both, mul } from "../../core/lanes";


@inline
export function dot3(a: F64s, b: F64s): f64 {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/** The vector of one function in a table, dotted with `a`. */
@inline
export function dotEntry(stride: i32, table: F64s, own: i32, a: F64s): f64 {
  return table[own] * a[0] + table[stride + own] * a[1] + table[2 * stride + own] * a[2];
}

/** out = factor times the vector of one function in a table. */
@inline
export function takeEntry(stride: i32, table: F64s, own: i32, factor: f64, out: F64s): F64s {
  for (let axis = 0; axis < 3; axis++) out[axis] = factor * table[axis * stride + own];
  return out;
}

/** row += factor times `a` dotted with each vector of a table. */
@inline
export function addDots(stride: i32, factor: f64, a: F64s, table: F64s, row: F64s): void {
  const x = both(factor * a[0]);
  const y = both(factor * a[1]);
  const z = both(factor * a[2]);
  for (let own = 0; own < stride; own += 2) {
    const plane = addProduct(addProduct(row.pair(own), x, table.pair(own)), y, table.pair(stride + own));
    row.setPair(own, addProduct(plane, z, table.pair(2 * stride + own)));
  }
}

/** Scales a vector's parts along a unit normal and across it. */
@inline
export function scaleParts(a: F64s, normal: F64s, alongNormal: f64, tangential: f64): void {
  const excess = (alongNormal - tangential) * dot3(a, normal);
  for (let axis = 0; axis < 3; axis++) a[axis] = tangential * a[axis] + excess * normal[axis];
}

/** The same for each vector of a table. */
export function scaleTableParts(
  stride: i32,
  table: F64s,
  normal: F64s,
  alongNormal: f64,
  tangential: f64,
): void {
  for (let own = 0; own < stride; own += 2) {
    let along = both(0);
    for (let axis = 0; axis < 3; axis++)
      along = addProduct(along, both(normal[axis]), table.pair(axis * stride + own));
    for (let axis = 0; axis < 3; axis++) {
      const kept = mul(both(tangential), table.pair(axis * stride + own));
      table.setPair(
        axis * stride + own,
        addProduct(kept, both((alongNormal - tangential) * normal[axis]), along),
      );
    }
  }
}
