// Godunov's flux for F(φ) = φ u + k f(φ), two faces at a time. Fluxes are in cells' worth of concentration for a step.
import { F64s } from "../../../core/arrays";
import { add, addProduct, both, mul, sub } from "../../../core/lanes";
import { LawCurve } from "../../../solids/curves";
import { ChannelLaws } from "./laws";

/** Less than this is nothing. Clear liquid would otherwise decay into subnormal numbers, which are slow. */
const TRACE = 1e-100;
/** As in `LawCurve`. */
const DROPPED_BITS = 43;

/** What a step of Δt makes of each term, across faces whose normal is one axis. h is the finest spacing along it. */
@unmanaged
export class Sweep {
  /** k Δt / h. */
  settling: f64;
  /** Δt over a finest cell's area, which turns a rise of the stream function into a Courant number. */
  carrying: f64;
  /** Δt / h². */
  spreading: f64;
}

/** The sweep along an axis, from a list of both. */
@inline
export function sweepOf(sweeps: F64s, axis: i32): Sweep {
  return changetype<Sweep>(sweeps.from(3 * axis));
}

/** The rows of a curve that hold two concentrations, in lanes 0 and 2. Row r starts at node r − 1. */
@inline
function rowsOf(curve: LawCurve, x: v128): v128 {
  const keys = i64x2.shr_u(f64x2.pmax(both(0), mul(x, both(curve.scale[0]))), DROPPED_BITS);
  const rows = i32x4.sub(keys, i32x4.splat(curve.firstKey - 1));
  return i32x4.min_s(i32x4.max_s(rows, both(0)), i32x4.splat(curve.intervals + 1));
}


@inline
export function curveAtPair(curve: LawCurve, x: v128): v128 {
  const rows = i32x4.shl(rowsOf(curve, x), 2);
  const first = i32x4.extract_lane(rows, 0);
  const second = i32x4.extract_lane(rows, 2);
  const one = curve.rows.pair(first);
  const other = curve.rows.pair(second);
  const start = v128.shuffle<f64>(one, other, 0, 2);
  const value = v128.shuffle<f64>(one, other, 1, 3);
  return addProduct(value, sub(x, start), curve.rows.gather(first + 2, second + 2));
}

/** Fills in f, and D if there is any, for `count` cells and one more if that is odd. */
export function evaluateLaws(
  laws: ChannelLaws,
  count: i32,
  solids: F64s,
  batch: F64s,
  primitive: F64s,
): void {
  const velocity = laws.velocity;
  for (let cell = 0; cell < count; cell += 2) {
    const own = solids.pair(cell);
    batch.setPair(cell, mul(own, curveAtPair(velocity, own)));
  }
  if (!laws.isDiffusive) return;
  const diffusion = both(laws.constants[0]);
  for (let cell = 0; cell < count; cell += 2) {
    const own = solids.pair(cell);
    primitive.setPair(cell, addProduct(curveAtPair(laws.primitive, own), diffusion, own));
  }
}


@inline
export function withoutTraces(solids: v128): v128 {
  return v128.andnot(solids, f64x2.lt(f64x2.abs(solids), both(TRACE)));
}

/** The sign bit where the flux is the greatest F between the two sides, so that it is always the least of ±F. */
@inline
function flipOf(before: v128, after: v128): v128 {
  return v128.and(f64x2.gt(before, after), both(-0.0));
}

/** With no flow, F turns where f does. */
@inline
export function stillFlux(
  laws: ChannelLaws,
  before: v128,
  after: v128,
  batchBefore: v128,
  batchAfter: v128,
  settling: v128,
): v128 {
  const flip = flipOf(before, after);
  const weight = v128.xor(settling, flip);
  let least = f64x2.pmin(mul(weight, batchBefore), mul(weight, batchAfter));
  for (let turn = 0; turn < laws.turnCount; turn++) {
    const place = both(laws.turns[2 * turn]);
    const isBetween = v128.xor(f64x2.lt(before, place), f64x2.lt(after, place));
    least = f64x2.pmin(least, v128.bitselect(mul(weight, both(laws.turns[2 * turn + 1])), least, isBetween));
  }
  return v128.xor(least, flip);
}

/**
 * The least of `least` and of φ u + k f(φ) at the nodes from `first` to `last`. Its slope is monotone between two
 * bends, so a trough there is found by bisection.
 */
function leastAtNodes(laws: ChannelLaws, first: i32, last: i32, u: f64, k: f64, least: f64): f64 {
  const slopes = laws.slopes;
  for (let bend = 0; bend + 1 < laws.bendCount && laws.bends[bend] <= last; bend++) {
    let low = max(first, laws.bends[bend]);
    let high = min(last, laws.bends[bend + 1]);
    if (low > high) continue;
    if (low < high && u + k * slopes[low] < 0) {
      if (u + k * slopes[high - 1] < 0) low = high;
      while (high - low > 1) {
        const middle = (low + high) >> 1;
        if (u + k * slopes[middle] < 0) low = middle;
        else high = middle;
      }
    } else high = low;
    const value = u * laws.nodes[high] + k * laws.fluxes[high];
    if (value < least) least = value;
  }
  return least;
}

/** With flow, F turns at other concentrations on every face, and nowhere if the flow outruns all waves of settling. */
@inline
export function movingFlux(
  laws: ChannelLaws,
  before: v128,
  after: v128,
  batchBefore: v128,
  batchAfter: v128,
  settling: v128,
  courant: v128,
): v128 {
  const flip = flipOf(before, after);
  const k = v128.xor(settling, flip);
  const u = v128.xor(courant, flip);
  let least = f64x2.pmin(add(mul(u, before), mul(k, batchBefore)), add(mul(u, after), mul(k, batchAfter)));
  const isSlow = f64x2.lt(f64x2.abs(u), mul(f64x2.abs(k), both(laws.constants[1])));
  if (v128.any_true(isSlow)) {
    const first = rowsOf(laws.velocity, f64x2.pmin(before, after));
    const end = rowsOf(laws.velocity, f64x2.pmax(before, after));
    const mayTurn = i32x4.bitmask(v128.and(isSlow, i32x4.lt_s(first, end)));
    if (mayTurn & 1) {
      const found = leastAtNodes(
        laws,
        i32x4.extract_lane(first, 0),
        i32x4.extract_lane(end, 0) - 1,
        f64x2.extract_lane(u, 0),
        f64x2.extract_lane(k, 0),
        f64x2.extract_lane(least, 0),
      );
      least = f64x2.replace_lane(least, 0, found);
    }
    if (mayTurn & 4) {
      const found = leastAtNodes(
        laws,
        i32x4.extract_lane(first, 2),
        i32x4.extract_lane(end, 2) - 1,
        f64x2.extract_lane(u, 1),
        f64x2.extract_lane(k, 1),
        f64x2.extract_lane(least, 1),
      );
      least = f64x2.replace_lane(least, 1, found);
    }
  }
  return v128.xor(least, flip);
}
