// Primitives on the first n entries of vectors. An output may be one of the inputs.
import { F64s, I32s } from "./arrays";
import { add, addProduct, both, divOrZero, maxLane, mul, sub, sumLanes } from "./lanes";

export function dot(n: i32, x: F64s, y: F64s): f64 {
  // Two running sums hide the latency of the addition.
  let even = both(0);
  let odd = both(0);
  let i = 0;
  for (; i + 3 < n; i += 4) {
    even = addProduct(even, x.pair(i), y.pair(i));
    odd = addProduct(odd, x.pair(i + 2), y.pair(i + 2));
  }
  let total = sumLanes(add(even, odd));
  for (; i < n; i++) total += x[i] * y[i];
  return total;
}

export function sum(n: i32, x: F64s): f64 {
  let total = both(0);
  for (let i = 0; i + 1 < n; i += 2) total = add(total, x.pair(i));
  return sumLanes(total) + (n & 1 ? x[n - 1] : 0);
}

export function sumAbs(n: i32, x: F64s): f64 {
  let total = both(0);
  for (let i = 0; i + 1 < n; i += 2) total = add(total, f64x2.abs(x.pair(i)));
  return sumLanes(total) + (n & 1 ? abs(x[n - 1]) : 0);
}

/** The largest magnitude. NaNs are passed over: test for them with a sum. */
export function maxAbs(n: i32, x: F64s): f64 {
  let largest = both(n & 1 && !isNaN(x[n - 1]) ? abs(x[n - 1]) : 0);
  for (let i = 0; i + 1 < n; i += 2) largest = f64x2.pmax(largest, f64x2.abs(x.pair(i)));
  return maxLane(largest);
}

export function copy(n: i32, x: F64s, out: F64s): void {
  memory.copy(changetype<usize>(out), changetype<usize>(x), (<usize>n) << 3);
}

/** out = a x */
export function scale(n: i32, a: f64, x: F64s, out: F64s): void {
  const factor = both(a);
  for (let i = 0; i + 1 < n; i += 2) out.setPair(i, mul(factor, x.pair(i)));
  if (n & 1) out[n - 1] = a * x[n - 1];
}

/** out = a x + b y */
export function combine(n: i32, a: f64, x: F64s, b: f64, y: F64s, out: F64s): void {
  const first = both(a);
  const second = both(b);
  for (let i = 0; i + 1 < n; i += 2) out.setPair(i, addProduct(mul(first, x.pair(i)), second, y.pair(i)));
  if (n & 1) out[n - 1] = a * x[n - 1] + b * y[n - 1];
}

/** out = x y, entry by entry. */
export function multiply(n: i32, x: F64s, y: F64s, out: F64s): void {
  for (let i = 0; i + 1 < n; i += 2) out.setPair(i, mul(x.pair(i), y.pair(i)));
  if (n & 1) out[n - 1] = x[n - 1] * y[n - 1];
}

/** out = x / y, entry by entry, and 0 where y is 0. */
export function divide(n: i32, x: F64s, y: F64s, out: F64s): void {
  for (let i = 0; i + 1 < n; i += 2) out.setPair(i, divOrZero(x.pair(i), y.pair(i)));
  if (n & 1) out[n - 1] = y[n - 1] != 0 ? x[n - 1] / y[n - 1] : 0;
}

/** Sets x to 0 where the mask is 0, whatever it held there. */
export function keepWhere(n: i32, mask: F64s, x: F64s): void {
  for (let i = 0; i + 1 < n; i += 2) x.setPair(i, v128.and(x.pair(i), f64x2.ne(mask.pair(i), both(0))));
  if (n & 1 && mask[n - 1] == 0) x[n - 1] = 0;
}

/** One Krylov update in one pass: x += step p, r -= step q. Returns the new r . r. */
export function advance(n: i32, step: f64, p: F64s, q: F64s, x: F64s, r: F64s): f64 {
  const steps = both(step);
  let squares = both(0);
  for (let i = 0; i + 1 < n; i += 2) {
    const residual = sub(r.pair(i), mul(steps, q.pair(i)));
    x.setPair(i, addProduct(x.pair(i), steps, p.pair(i)));
    r.setPair(i, residual);
    squares = addProduct(squares, residual, residual);
  }
  if (!(n & 1)) return sumLanes(squares);
  x[n - 1] += step * p[n - 1];
  r[n - 1] -= step * q[n - 1];
  return sumLanes(squares) + r[n - 1] * r[n - 1];
}

/** The first entry that is NaN or outside [lowest, highest], or -1. */
export function firstOutside(n: i32, x: F64s, lowest: f64, highest: f64): i32 {
  for (let i = 0; i < n; i++) if (!(x[i] >= lowest && x[i] <= highest)) return i;
  return -1;
}

/** The same, among the entries where the mask is not 0. */
export function firstOutsideWhere(n: i32, x: F64s, lowest: f64, highest: f64, mask: F64s): i32 {
  for (let i = 0; i < n; i++) if (!(x[i] >= lowest && x[i] <= highest) && mask[i] != 0) return i;
  return -1;
}

/** out = 1 where x is not 0, and 0 where it is. */
export function indicate(n: i32, x: F64s, out: F64s): void {
  for (let i = 0; i + 1 < n; i += 2) out.setPair(i, v128.and(both(1), f64x2.ne(x.pair(i), both(0))));
  if (n & 1) out[n - 1] = x[n - 1] != 0 ? 1 : 0;
}

/** Raises every entry below `lowest` to it. */
export function raiseTo(n: i32, lowest: f64, x: F64s): void {
  for (let i = 0; i + 1 < n; i += 2) x.setPair(i, f64x2.pmax(x.pair(i), both(lowest)));
  if (n & 1 && x[n - 1] < lowest) x[n - 1] = lowest;
}

/** out[i] = x[indices[i]] */
export function gather(n: i32, indices: I32s, x: F64s, out: F64s): void {
  for (let i = 0; i + 1 < n; i += 2) out.setPair(i, x.gather(indices[i], indices[i + 1]));
  if (n & 1) out[n - 1] = x[indices[n - 1]];
}

/** out[indices[i]] = x[i] */
export function scatter(n: i32, indices: I32s, x: F64s, out: F64s): void {
  for (let i = 0; i < n; i++) out[indices[i]] = x[i];
}

/** out += a x y, entry by entry. */
export function addProducts(n: i32, a: f64, x: F64s, y: F64s, out: F64s): void {
  const factor = both(a);
  for (let i = 0; i + 1 < n; i += 2)
    out.setPair(i, addProduct(out.pair(i), mul(factor, x.pair(i)), y.pair(i)));
  if (n & 1) out[n - 1] += a * x[n - 1] * y[n - 1];
}

/** The sum of weight x y. */
export function weightedDot(n: i32, weight: F64s, x: F64s, y: F64s): f64 {
  let total = both(0);
  for (let i = 0; i + 1 < n; i += 2) total = addProduct(total, mul(weight.pair(i), x.pair(i)), y.pair(i));
  return sumLanes(total) + (n & 1 ? weight[n - 1] * x[n - 1] * y[n - 1] : 0);
}

/** out = a x + b */
export function scaleAndShift(n: i32, a: f64, x: F64s, b: f64, out: F64s): void {
  for (let i = 0; i + 1 < n; i += 2) out.setPair(i, addProduct(both(b), both(a), x.pair(i)));
  if (n & 1) out[n - 1] = b + a * x[n - 1];
}

export function squareRoots(n: i32, x: F64s): void {
  for (let i = 0; i + 1 < n; i += 2) x.setPair(i, f64x2.sqrt(x.pair(i)));
  if (n & 1) x[n - 1] = sqrt(x[n - 1]);
}

/** The largest of sign x, among the entries where the mask is not 0. */
export function largestWhere(n: i32, sign: f64, x: F64s, mask: F64s): f64 {
  const none = both(-Infinity);
  let largest = n & 1 && mask[n - 1] != 0 ? both(sign * x[n - 1]) : none;
  for (let i = 0; i + 1 < n; i += 2)
    largest = f64x2.pmax(
      largest,
      v128.bitselect(mul(both(sign), x.pair(i)), none, f64x2.ne(mask.pair(i), both(0))),
    );
  return maxLane(largest);
}

/** Brings every entry within [lowest, highest]. */
export function clampBetween(n: i32, lowest: f64, highest: f64, x: F64s): void {
  for (let i = 0; i + 1 < n; i += 2)
    x.setPair(i, f64x2.pmin(f64x2.pmax(x.pair(i), both(lowest)), both(highest)));
  if (n & 1) x[n - 1] = min(max(x[n - 1], lowest), highest);
}
