// The Thomas algorithm on many systems at once. Row i of system s is at i * systems + s, so neighbouring
// systems share a SIMD pair and the chain of dependent divisions of one overlaps with those of the others.
import { F64s } from "../core/arrays";
import { both, div, mul, sub } from "../core/lanes";

/** Replaces `diagonal` by the inverted pivots. There is no pivoting: a zero pivot leaves an infinity. */
export function tridiagonalFactor(size: i32, systems: i32, lower: F64s, diagonal: F64s, upper: F64s): void {
  for (let at = 0; at < systems; at++) diagonal[at] = 1 / diagonal[at];
  for (let end = 2 * systems; end <= size * systems; end += systems) {
    let at = end - systems;
    for (; at + 1 < end; at += 2) {
      const removed = mul(mul(lower.pair(at), diagonal.pair(at - systems)), upper.pair(at - systems));
      diagonal.setPair(at, div(both(1), sub(diagonal.pair(at), removed)));
    }
    if (at < end)
      diagonal[at] = 1 / (diagonal[at] - lower[at] * diagonal[at - systems] * upper[at - systems]);
  }
}

/** The first entry whose pivot has cancelled to rounding, or grown to more than `growth` times its row, or -1. */
export function tridiagonalFirstUnsafe(
  size: i32,
  systems: i32,
  lower: F64s,
  diagonal: F64s,
  upper: F64s,
  inversePivot: F64s,
  growth: f64,
): i32 {
  const total = size * systems;
  for (let at = 0; at < total; at++) {
    const row =
      abs(diagonal[at]) + (at >= systems ? abs(lower[at]) : 0) + (at < total - systems ? abs(upper[at]) : 0);
    const inverse = abs(inversePivot[at]);
    if (!(inverse * abs(diagonal[at]) < 0.25 / f64.EPSILON && inverse * row * growth > 1)) return at;
  }
  return -1;
}

/** Replaces the right-hand sides in `x` by the solutions. */
export function tridiagonalSolve(
  size: i32,
  systems: i32,
  lower: F64s,
  inversePivot: F64s,
  upper: F64s,
  x: F64s,
): void {
  for (let at = 0; at < systems; at++) x[at] *= inversePivot[at];
  for (let end = 2 * systems; end <= size * systems; end += systems) {
    let at = end - systems;
    for (; at + 1 < end; at += 2) {
      x.setPair(at, mul(sub(x.pair(at), mul(lower.pair(at), x.pair(at - systems))), inversePivot.pair(at)));
    }
    if (at < end) x[at] = (x[at] - lower[at] * x[at - systems]) * inversePivot[at];
  }
  for (let end = (size - 1) * systems; end > 0; end -= systems) {
    let at = end - systems;
    for (; at + 1 < end; at += 2) {
      x.setPair(at, sub(x.pair(at), mul(mul(upper.pair(at), inversePivot.pair(at)), x.pair(at + systems))));
    }
    if (at < end) x[at] -= upper[at] * inversePivot[at] * x[at + systems];
  }
}

/** Transposes `rows` by `columns` values, to and from the interleaved layout. */
export function transpose(rows: i32, columns: i32, x: F64s, out: F64s): void {
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) out[column * rows + row] = x[row * columns + column];
  }
}
