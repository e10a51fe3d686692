// Forchheimer's drag, β ρ |u| u, which is the derivative of the convex energy β ρ |u|³ / 3.
// Quotients by the speed are 0 at rest, which is the limit of the second derivative's term u uᵀ / |u|.
import { F64List, F64s } from "../../core/arrays";
import { add, addProduct, both, divOrZero, mul } from "../../core/lanes";


@inline
function dot3(x: v128, y: v128, z: v128, otherX: v128, otherY: v128, otherZ: v128): v128 {
  return addProduct(addProduct(mul(x, otherX), y, otherY), z, otherZ);
}


@inline
function addTo(sums: F64s, at: i32, a: v128, b: v128): void {
  sums.setPair(at, addProduct(sums.pair(at), a, b));
}

/**
 * At one point of each simplex, with that quadrature weight: resistance += β ρ |u|, drag += that times u, and if
 * `withTangent`, tangent += β ρ u uᵀ / |u| (a symmetric tensor, whose mirror entries are one array).
 */
export function addInertia(
  count: i32,
  dimension: i32,
  weight: f64,
  inertia: F64s,
  velocity: F64List,
  resistance: F64s,
  drag: F64List,
  withTangent: bool,
  tangent: F64List,
): void {
  for (let cell = 0; cell < count; cell += 2) {
    const x = velocity[0].pair(cell);
    const y = velocity[1].pair(cell);
    const z = dimension == 3 ? velocity[2].pair(cell) : both(0);
    const speed = f64x2.sqrt(dot3(x, y, z, x, y, z));
    const coefficient = mul(both(weight), inertia.pair(cell));
    addTo(resistance, cell, coefficient, speed);
    for (let axis = 0; axis < dimension; axis++)
      addTo(drag[axis], cell, mul(coefficient, speed), velocity[axis].pair(cell));
    if (!withTangent) continue;
    const curvature = divOrZero(coefficient, speed);
    for (let row = 0; row < dimension; row++) {
      const scaled = mul(curvature, velocity[row].pair(cell));
      for (let axis = row; axis < dimension; axis++)
        addTo(tangent[row * dimension + axis], cell, scaled, velocity[axis].pair(cell));
    }
  }
}

/** Turns a force F into the velocity that solves (resistance + β ρ |u|) u = F, or 0 where both terms are. */
export function solveInertia(
  count: i32,
  dimension: i32,
  resistance: F64s,
  inertia: F64s,
  force: F64List,
): void {
  for (let cell = 0; cell < count; cell += 2) {
    const half = mul(both(0.5), resistance.pair(cell));
    const x = force[0].pair(cell);
    const y = force[1].pair(cell);
    const z = dimension == 3 ? force[2].pair(cell) : both(0);
    const size = f64x2.sqrt(dot3(x, y, z, x, y, z));
    const share = divOrZero(
      both(1),
      add(half, f64x2.sqrt(addProduct(mul(half, half), inertia.pair(cell), size))),
    );
    for (let axis = 0; axis < dimension; axis++)
      force[axis].setPair(cell, mul(share, force[axis].pair(cell)));
  }
}
