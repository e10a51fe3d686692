// Time steps for species with constant s and D, several at once on one mesh. Species k of node i is at
// i * lanes + k, so the serial recurrences of the Thomas algorithm run side by side in SIMD lanes.
// A step solves for the change in c, from differences of fluxes, which keeps the mass to rounding.
import { F64s } from "../core/arrays";
import { add, addProduct, both, div, mul, sub } from "../core/lanes";
import { leftDrift, leftWeight, overlap, rightDrift, rightWeight } from "./elements";

/** The phase correction is cut off at this Courant number: at 1 it would make the mass matrix singular. */
const MOST_COURANT: f64 = 0.95;
/** Let in at both walls, so that emptied regions stay clear of subnormal numbers, which are slow. */
const TRICKLE: f64 = 1e-100;


@unmanaged
export class IdealBatch {
  count: i32;
  /** 2 or 8. */
  lanes: i32;
  radius: F64s;
  s: F64s;
  D: F64s;
  /** With a row of zeros after the last node. */
  concentration: F64s;
  /** For each node, `lanes` each of: the flux's weights on it and on the next, the inverted pivot, the multiplier. */
  forward: F64s;
  /** The upper diagonal over the pivot. */
  backward: F64s;
  reduced: F64s;
}

/**
 * Factors the step's matrix. `implicitness` is 1/2 for Crank-Nicolson and 1 for backward Euler. With
 * `correctPhase`, (v Δt)²/12 of the stiffness is taken from the mass matrix, which cancels Crank-Nicolson's
 * leading dispersion error (as Taylor-Galerkin schemes do).
 */
export function idealFactor(
  batch: IdealBatch,
  omegaSquared: f64,
  step: f64,
  implicitness: f64,
  correctPhase: bool,
): void {
  const lanes = batch.lanes;
  const last = batch.count - 1;
  const theta = both(implicitness);
  // Pivots are rebuilt from the column sums, which are the nodes' weights, so that long steps cancel nothing.
  const excess = batch.reduced;
  for (let k = 0; k < lanes; k++) excess[k] = 0;
  for (let i = 0; i < last; i++) {
    const a = batch.radius[i];
    const b = batch.radius[i + 1];
    const conductance = (0.5 * (a + b)) / (b - a);
    const row = batch.forward.from(4 * lanes * i);
    for (let k = 0; k < lanes; k += 2) {
      const stretch = mul(batch.s.pair(k), both(omegaSquared * step));
      const spread = mul(batch.D.pair(k), both(conductance * step));
      const outward = addProduct(spread, stretch, both(leftDrift(a, b)));
      const inward = sub(spread, mul(stretch, both(rightDrift(a, b))));
      const travel = f64x2.pmin(mul(f64x2.abs(stretch), both(0.5 * (a + b))), both(MOST_COURANT * (b - a)));
      const coupling = addProduct(
        both(overlap(a, b)),
        mul(travel, travel),
        both(correctPhase ? conductance / 12 : 0),
      );
      const lower = sub(coupling, mul(theta, outward));
      const columnSum = add(excess.pair(k), both(leftWeight(a, b)));
      const inversePivot = div(both(1), sub(columnSum, lower));
      const upper = mul(sub(coupling, mul(theta, inward)), inversePivot);
      row.setPair(k, outward);
      row.setPair(lanes + k, inward);
      row.setPair(2 * lanes + k, inversePivot);
      row.setPair(3 * lanes + k, mul(lower, inversePivot));
      batch.backward.setPair(lanes * i + k, upper);
      excess.setPair(k, sub(both(rightWeight(a, b)), mul(upper, columnSum)));
    }
  }
  for (let k = 0; k < lanes; k++) batch.forward[(4 * last + 2) * lanes + k] = 1 / excess[k];
}

/** Eliminates one node of a pair of species. `carried` is what reaches it from the node before; the result goes on to the next. */
@inline
function eliminate(carried: v128, row: F64s, c: F64s, reduced: F64s, k: i32, lanes: i32): v128 {
  const flux = sub(mul(row.pair(k), c.pair(k)), mul(row.pair(lanes + k), c.pair(lanes + k)));
  const gain = sub(carried, flux);
  reduced.setPair(k, mul(gain, row.pair(2 * lanes + k)));
  return sub(flux, mul(gain, row.pair(3 * lanes + k)));
}

/** Finds a node's change from that of the node after it, and applies it. */
@inline
function substitute(next: v128, upper: F64s, c: F64s, reduced: F64s, k: i32): v128 {
  const change = sub(reduced.pair(k), mul(upper.pair(k), next));
  c.setPair(k, add(c.pair(k), change));
  return change;
}

function stepTwo(batch: IdealBatch): void {
  const count = batch.count;
  const forward = batch.forward;
  const backward = batch.backward;
  const c = batch.concentration;
  const reduced = batch.reduced;
  let carried = both(TRICKLE);
  for (let i = 0; i < count; i++)
    carried = eliminate(carried, forward.from(8 * i), c.from(2 * i), reduced.from(2 * i), 0, 2);
  let change = both(0);
  for (let i = count - 1; i >= 0; i--) change = substitute(change, backward, c, reduced, 2 * i);
}

function stepEight(batch: IdealBatch): void {
  const count = batch.count;
  const forward = batch.forward;
  const backward = batch.backward;
  const concentration = batch.concentration;
  const allReduced = batch.reduced;
  let first = both(TRICKLE);
  let second = first;
  let third = first;
  let fourth = first;
  for (let i = 0; i < count; i++) {
    const row = forward.from(32 * i);
    const c = concentration.from(8 * i);
    const reduced = allReduced.from(8 * i);
    first = eliminate(first, row, c, reduced, 0, 8);
    second = eliminate(second, row, c, reduced, 2, 8);
    third = eliminate(third, row, c, reduced, 4, 8);
    fourth = eliminate(fourth, row, c, reduced, 6, 8);
  }
  first = second = third = fourth = both(0);
  for (let i = count - 1; i >= 0; i--) {
    const upper = backward.from(8 * i);
    const c = concentration.from(8 * i);
    const reduced = allReduced.from(8 * i);
    first = substitute(first, upper, c, reduced, 0);
    second = substitute(second, upper, c, reduced, 2);
    third = substitute(third, upper, c, reduced, 4);
    fourth = substitute(fourth, upper, c, reduced, 6);
  }
}

/** One step with the factors as they are. */
export function idealStep(batch: IdealBatch): void {
  const atBottom = batch.concentration.from((batch.count - 1) * batch.lanes);
  for (let k = 0; k < batch.lanes; k++) atBottom[k] += TRICKLE;
  if (batch.lanes == 8) stepEight(batch);
  else stepTwo(batch);
}
