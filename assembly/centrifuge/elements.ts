// Integrals of the linear hat functions over one element of a sector, from radius a to radius b.

/** ∫ φa r dr: the left node's share of the element. */
@inline
export function leftWeight(a: f64, b: f64): f64 {
  return ((b - a) * (2 * a + b)) / 6;
}

/** ∫ φb r dr */
@inline
export function rightWeight(a: f64, b: f64): f64 {
  return ((b - a) * (a + 2 * b)) / 6;
}

/** ∫ φa φb r dr: the mass matrix's entry between the two nodes. */
@inline
export function overlap(a: f64, b: f64): f64 {
  return ((b - a) * (a + b)) / 12;
}

/** The mean of φa r²: what the left node's s ω² c adds to r times the outward flux. */
@inline
export function leftDrift(a: f64, b: f64): f64 {
  return (3 * a * a + 2 * a * b + b * b) / 12;
}

/** The mean of φb r². */
@inline
export function rightDrift(a: f64, b: f64): f64 {
  return (a * a + 2 * a * b + 3 * b * b) / 12;
}
