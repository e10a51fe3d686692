import { F64s, I32s } from "../core/arrays";
import { mul, sub } from "../core/lanes";

export enum Factorisation {
  /** L D Lᵀ in the given order, which needs every pivot to be positive. */
  Cholesky,
  /** L D Lᵀ with pivots of one and two columns, chosen for stability. */
  Ldlt,
  Lu,
}

/** A pivot may be this share of the largest entry that it divides. Lower delays fewer, and needs more refinement. */
export const THRESHOLD: f64 = 0.01;

/** Blocking, in columns. */
export enum Width {
  /** Eliminated one by one, between dense products. */
  Narrow = 8,
  /** Applied by one dense product. A packed array holds one more, so as not to part a pair of pivots. */
  Wide = 128,
}

/** The dense matrix that is being worked on, by columns. A symmetric one keeps its lower triangle. */
@unmanaged
export class Front {
  /** A Factorisation. */
  kind: i32;
  /** The largest order that the arrays have room for. */
  room: i32;
  order: i32;
  /** The leading rows and columns that no later front adds to, and which may therefore be pivots. */
  summed: i32;
  values: F64s;
  rowLabel: I32s;
  columnLabel: I32s;
  /** By column: D's diagonal, and for the first of a pair of pivots the entry beside it (otherwise 0). */
  pivot: F64s;
  coupling: F64s;
  packedLeft: F64s;
  packedRight: F64s;


  @inline
  column(index: i32): F64s {
    return this.values.from(index * this.order);
  }
}

/** target -= factor source, on entries `from` to `to` - 1. */
@inline
export function subtractMultiple(from: i32, to: i32, factor: f64, source: F64s, target: F64s): void {
  const factors = f64x2.splat(factor);
  let i = from;
  for (; i + 1 < to; i += 2) target.setPair(i, sub(target.pair(i), mul(factors, source.pair(i))));
  if (i < to) target[i] -= factor * source[i];
}
