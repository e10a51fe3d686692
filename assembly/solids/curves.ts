import { F64s } from "../core/arrays";
import { LawRow } from "./row";

/** A curve has 2 to this power of intervals in each doubling of its argument. */
const FINENESS = 9;
const DROPPED_BITS = 52 - FINENESS;

/**
 * A broken line whose nodes are `origin` times the doubles that have only FINENESS bits of mantissa, so that a
 * double's own bits find its interval, at the same relative precision from sludge to packed sand. It is level below
 * its first node and straight beyond its last.
 */
@unmanaged
export class LawCurve {
  /** The leading bits of the first node over the origin. */
  firstKey: i32;
  intervals: i32;
  /** One entry: one over the origin. */
  scale: F64s;
  /** For each interval, with one more before and after: where it starts, the value there, the slope, and a gap. */
  rows: F64s;


  @inline
  rowAt(x: f64): LawRow {
    // A negative x has a negative key.
    const key = i32(reinterpret<i64>(x * this.scale[0]) >> DROPPED_BITS) - this.firstKey;
    return changetype<LawRow>(this.rows.from(4 * (1 + max(-1, min(this.intervals, key)))));
  }
}

/** out = the law at each of n values. The two may be one array. */
export function applyLawCurve(curve: LawCurve, n: i32, x: F64s, out: F64s): void {
  for (let at = 0; at < n; at++) out[at] = curve.rowAt(x[at]).at(x[at]);
}

/** Fills a curve's rows from its nodes and values. After the last it has the slope `beyond`. */
export function joinLawCurve(curve: LawCurve, nodes: F64s, values: F64s, beyond: f64): void {
  curve.rows[1] = values[0];
  for (let node = 0; node <= curve.intervals; node++) {
    const row = curve.rows.from(4 * (node + 1));
    row[0] = nodes[node];
    row[1] = values[node];
    row[2] =
      node < curve.intervals ? (values[node + 1] - values[node]) / (nodes[node + 1] - nodes[node]) : beyond;
  }
}
