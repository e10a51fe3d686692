// A cell holds the mass capacity c + sorbent f(c). Freundlich's f is c^parameter, and Langmuir's c / (1 + parameter c).
// Both are continued to negative c as odd functions, since an iterate may stray there.
import { F64s } from "../../core/arrays";

/** Freundlich's slope at 0 is infinite. It is cut off at this multiple of the capacity. */
const STEEPEST = 1e20;

export function isothermValue(isLangmuir: bool, parameter: f64, c: f64): f64 {
  return isLangmuir ? c / (1 + parameter * abs(c)) : c == 0 ? 0 : copysign(Math.pow(abs(c), parameter), c);
}

export function isothermSlope(isLangmuir: bool, parameter: f64, c: f64): f64 {
  const crowding = 1 + parameter * abs(c);
  return isLangmuir ? 1 / (crowding * crowding) : parameter * Math.pow(abs(c), parameter - 1);
}

export function sorbingMass(
  n: i32,
  isLangmuir: bool,
  parameter: f64,
  capacity: F64s,
  sorbent: F64s,
  c: F64s,
  out: F64s,
): void {
  for (let i = 0; i < n; i++)
    out[i] = capacity[i] * c[i] + sorbent[i] * isothermValue(isLangmuir, parameter, c[i]);
}

/** out = the mass's derivative by the concentration. */
export function sorbingCapacity(
  n: i32,
  isLangmuir: bool,
  parameter: f64,
  capacity: F64s,
  sorbent: F64s,
  c: F64s,
  out: F64s,
): void {
  for (let i = 0; i < n; i++) {
    const sorbing = sorbent[i] > 0 ? sorbent[i] * isothermSlope(isLangmuir, parameter, c[i]) : 0;
    out[i] = capacity[i] + min(sorbing, STEEPEST * capacity[i]);
  }
}

/** The root of linear x + curved x^power = total, for a power above 1. From above, Newton's method only descends. */
function convexRoot(linear: f64, curved: f64, power: f64, total: f64): f64 {
  let x = min(total / linear, Math.pow(total / curved, 1 / power));
  for (let step = x; step > 1e-8 * x; x -= step) {
    const chord = curved * Math.pow(x, power - 1);
    step = ((linear + chord) * x - total) / (linear + power * chord);
  }
  return x;
}

function langmuirRoot(capacity: f64, sorbent: f64, affinity: f64, mass: f64): f64 {
  const linear = 1 + (sorbent - affinity * mass) / capacity;
  const root = sqrt(linear * linear + (4 * affinity * mass) / capacity);
  return linear > 0 ? (2 * mass) / capacity / (root + linear) : (root - linear) / (2 * affinity);
}

/** The inverse of `sorbingMass`. Cells with no capacity get 0. */
export function sorbingConcentration(
  n: i32,
  isLangmuir: bool,
  parameter: f64,
  capacity: F64s,
  sorbent: F64s,
  mass: F64s,
  out: F64s,
): void {
  for (let i = 0; i < n; i++) {
    const held = abs(mass[i]);
    let c: f64;
    if (held == 0 || capacity[i] == 0) c = 0;
    else if (sorbent[i] == 0) c = held / capacity[i];
    else if (isLangmuir) c = langmuirRoot(capacity[i], sorbent[i], parameter, held);
    else if (parameter > 1) c = convexRoot(capacity[i], sorbent[i], parameter, held);
    else c = Math.pow(convexRoot(sorbent[i], capacity[i], 1 / parameter, held), 1 / parameter);
    out[i] = copysign(c, mass[i]);
  }
}
