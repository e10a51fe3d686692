// Forchheimer's drag on a tensor grid, as derivatives of the convex energy β ρ |u|³ / 3.
import { F64List, F64s } from "../core/arrays";
import { addProduct, both, divOrZero, mul } from "../core/lanes";

/** Which derivative of the energy `sumOverOctants` gives. */
export enum Derivative {
  First,
  SecondDiagonal,
  /** The second, applied to `change`. */
  SecondTimesChange,
}

/**
 * Rui and Pan's rule on a tensor grid: each quarter (or half, or eighth) of a cell has the velocities of the faces
 * that it touches. Lists hold the lower and then the upper face of each axis, by cell. `weight` is β ρ times an
 * octant's volume, and `out` must be zeros.
 */
export function sumOverOctants(
  count: i32,
  dimension: i32,
  derivative: i32,
  weight: F64s,
  velocity: F64List,
  change: F64List,
  out: F64List,
): void {
  for (let cell = 0; cell < count; cell += 2) {
    for (let octant = 0; octant < 1 << dimension; octant++) {
      let square = both(0);
      let overlap = both(0);
      for (let axis = 0; axis < dimension; axis++) {
        const face = 2 * axis + ((octant >> axis) & 1);
        square = addProduct(square, velocity[face].pair(cell), velocity[face].pair(cell));
        overlap = addProduct(overlap, velocity[face].pair(cell), change[face].pair(cell));
      }
      const speed = f64x2.sqrt(square);
      const inverse = divOrZero(both(1), speed);
      for (let axis = 0; axis < dimension; axis++) {
        const face = 2 * axis + ((octant >> axis) & 1);
        const own = velocity[face].pair(cell);
        let term = mul(speed, own);
        if (derivative == Derivative.SecondDiagonal) term = addProduct(speed, mul(own, inverse), own);
        if (derivative == Derivative.SecondTimesChange)
          term = addProduct(mul(speed, change[face].pair(cell)), mul(own, inverse), overlap);
        out[face].setPair(cell, addProduct(out[face].pair(cell), weight.pair(cell), term));
      }
    }
  }
}
