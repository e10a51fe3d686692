// Sums over a cell's 3 or 6 modes, written out, and other small steps that the estuary's kernels share.
import { F64s } from "../../core/arrays";
import { add, addProduct, both, mul, sumLanes } from "../../core/lanes";

/** A mode of the conservative scheme is three pairs: depth and load (depth times concentration), discharge, level and bed change. */
export const WIDTH = 6;
export const DEPTH = 0;
export const LOAD = 1;
export const DISCHARGE = 2;
export const LEVEL = 4;
export const CHANGE = 5;


@inline
export function pairOf(first: f64, second: f64): v128 {
  return f64x2.replace_lane(both(first), 1, second);
}


@inline
export function low(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0);
}


@inline
export function high(pair: v128): f64 {
  return f64x2.extract_lane(pair, 1);
}


@inline
export function times(factor: f64, pair: v128): v128 {
  return mul(both(factor), pair);
}


@inline
export function inner(a: v128, b: v128): f64 {
  return sumLanes(mul(a, b));
}

/** A field whose modes lie side by side, at the point of that row. */
@inline
export function valueOf(row: F64s, field: F64s, modes: i32): f64 {
  const sum = mul(row.pair(0), field.pair(0));
  if (modes == 3) return sumLanes(sum) + row[2] * field[2];
  return sumLanes(addProduct(addProduct(sum, row.pair(2), field.pair(2)), row.pair(4), field.pair(4)));
}


@inline
function term(row: F64s, state: F64s, mode: i32): v128 {
  return times(row[mode], state.pair(mode * WIDTH));
}

/** A pair of the state at the point of that row, less its mean. With a row of derivatives, its derivative. */
@inline
export function departure(row: F64s, state: F64s, modes: i32): v128 {
  const linear = add(term(row, state, 1), term(row, state, 2));
  if (modes == 3) return linear;
  return add(add(linear, term(row, state, 3)), add(term(row, state, 4), term(row, state, 5)));
}


@inline
export function pairAt(row: F64s, state: F64s, modes: i32): v128 {
  return add(state.pair(0), departure(row, state, modes));
}


@inline
export function addPair(target: F64s, at: i32, value: v128): void {
  target.setPair(at, add(target.pair(at), value));
}

/** The transpose of `departure`. */
@inline
export function spreadAboveMean(row: F64s, value: v128, rate: F64s, modes: i32): void {
  addPair(rate, WIDTH, times(row[1], value));
  addPair(rate, 2 * WIDTH, times(row[2], value));
  if (modes == 6) {
    addPair(rate, 3 * WIDTH, times(row[3], value));
    addPair(rate, 4 * WIDTH, times(row[4], value));
    addPair(rate, 5 * WIDTH, times(row[5], value));
  }
}


@inline
export function spread(row: F64s, value: v128, rate: F64s, modes: i32): void {
  addPair(rate, 0, value);
  spreadAboveMean(row, value, rate, modes);
}

/** Manning's H^(-4/3) to 1e-9: a guess of the inverse cube root from the exponent's bits, and three of Newton's steps. */
@inline
export function manningPower(depth: f64): f64 {
  let root = <f64>reinterpret<f32>(0x54a21d2a - reinterpret<u32>(<f32>depth) / 3);
  const third = depth * (1.0 / 3.0);
  root = root * (4.0 / 3.0) - third * (root * root * (root * root));
  root = root * (4.0 / 3.0) - third * (root * root * (root * root));
  root = root * (4.0 / 3.0) - third * (root * root * (root * root));
  return root * root * (root * root);
}
