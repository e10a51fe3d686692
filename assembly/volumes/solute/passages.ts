// The fluxes of a solute on a tensor grid that has a layer of ghost cells all round, so that every loop is one run.
// A ghost has no width, holds the concentration outside its face, and collects what leaves through it.
import { F64s } from "../../core/arrays";
import { add, addProduct, both, divOrZero, mul, sub, sumLanes } from "../../core/lanes";

/**
 * The faces normal to one axis. Face i lies between cells i - stride and i, and fluxes are positive along the axis.
 * All arrays run on past `size` by more than a stride, with zeros.
 */
@unmanaged
export class Passages {
  size: i32;
  stride: i32;
  /** Of the fluid, in m³/s. */
  flux: F64s;
  /** The dispersive flux for a unit drop in concentration, in m³/s. */
  conductance: F64s;
  /** The shares of the distance between the centres that lie before and after the face. Both are 0 where it is closed. */
  before: F64s;
  after: F64s;
  /** The linear part of the solute's flux is carried c[before] + backward (c[before] - c[after]). */
  carried: F64s;
  backward: F64s;
}


@inline
function isPositive(x: v128): v128 {
  return f64x2.gt(x, both(0));
}

/** Sets `before` and `after`. A face is open if anything disperses through it, or flows through it into a real cell. */
export function openPassages(faces: Passages, halfWidth: F64s): void {
  for (let i = faces.stride; i < faces.size; i += 2) {
    const before = halfWidth.pair(i - faces.stride);
    const after = halfWidth.pair(i);
    const flux = faces.flux.pair(i);
    const entersCell = v128.or(isPositive(mul(flux, after)), isPositive(mul(f64x2.neg(flux), before)));
    const isOpen = v128.or(isPositive(faces.conductance.pair(i)), entersCell);
    faces.before.setPair(i, v128.and(isOpen, divOrZero(before, add(before, after))));
    faces.after.setPair(i, v128.and(isOpen, divOrZero(after, add(before, after))));
  }
}

/** Adds up over each cell's two faces: the fluid that enters and that leaves, the conductance, and how open they are. */
export function sumOverPassages(
  faces: Passages,
  inflow: F64s,
  outflow: F64s,
  conductance: F64s,
  openness: F64s,
): void {
  const zero = both(0);
  for (let low = 0; low < faces.size; low += 2) {
    const high = low + faces.stride;
    const inward = faces.flux.pair(low);
    const outward = faces.flux.pair(high);
    inflow.setPair(low, add(inflow.pair(low), sub(f64x2.pmax(zero, inward), f64x2.pmin(zero, outward))));
    outflow.setPair(low, add(outflow.pair(low), sub(f64x2.pmax(zero, outward), f64x2.pmin(zero, inward))));
    conductance.setPair(
      low,
      add(conductance.pair(low), add(faces.conductance.pair(low), faces.conductance.pair(high))),
    );
    const shares = add(
      add(faces.before.pair(low), faces.after.pair(low)),
      add(faces.before.pair(high), faces.after.pair(high)),
    );
    openness.setPair(low, add(openness.pair(low), shares));
  }
}

/**
 * Moves into the linear part the share of each face's flux that would take the faster of its cells past the
 * `turnover` (in 1/s) that an explicit step can follow, and all that enters from outside. That share is centred where
 * dispersion keeps it monotone, and upwind with no dispersion beyond: Spalding's hybrid scheme.
 */
export function splitPassages(faces: Passages, cellTurnover: F64s, turnover: f64): void {
  const zero = both(0);
  for (let i = faces.stride; i < faces.size; i += 2) {
    const flux = faces.flux.pair(i);
    const faster = f64x2.pmax(cellTurnover.pair(i - faces.stride), cellTurnover.pair(i));
    const share = divOrZero(f64x2.pmax(zero, sub(faster, both(turnover))), faster);
    const downstream = v128.bitselect(faces.after.pair(i), faces.before.pair(i), isPositive(flux));
    const carried = v128.bitselect(flux, mul(share, flux), f64x2.eq(downstream, both(1)));
    const centred = sub(faces.conductance.pair(i), mul(carried, faces.before.pair(i)));
    faces.carried.setPair(i, carried);
    faces.backward.setPair(i, f64x2.pmax(centred, f64x2.pmax(zero, f64x2.neg(carried))));
  }
}

/** out = the rise of the concentration across each open face. */
export function risesAcrossPassages(faces: Passages, concentration: F64s, out: F64s): void {
  for (let i = faces.stride; i < faces.size; i += 2) {
    const rise = sub(concentration.pair(i), concentration.pair(i - faces.stride));
    out.setPair(i, v128.and(rise, isPositive(add(faces.before.pair(i), faces.after.pair(i)))));
  }
}

/**
 * out = the flux that the linear part leaves, with the third-order upwind value under the limiter of Koren,
 * "A robust upwind discretization method for advection, diffusion and source terms" (1993).
 */
export function limitedSoluteFlux(faces: Passages, concentration: F64s, rises: F64s, out: F64s): void {
  const stride = faces.stride;
  for (let i = stride; i < faces.size; i += 2) {
    const flux = sub(faces.flux.pair(i), faces.carried.pair(i));
    const isForward = isPositive(faces.flux.pair(i));
    const upwind = v128.bitselect(concentration.pair(i - stride), concentration.pair(i), isForward);
    // Of the upwind cell: the rises across this face and its other, and its own shares of them.
    const near = rises.pair(i);
    const far = v128.bitselect(rises.pair(i - stride), rises.pair(i + stride), isForward);
    const nearShare = v128.bitselect(faces.before.pair(i), faces.after.pair(i), isForward);
    const farShare = v128.bitselect(faces.after.pair(i - stride), faces.before.pair(i + stride), isForward);
    const smooth = addProduct(mul(both(2.0 / 3), mul(nearShare, near)), both(1.0 / 3), mul(farShare, far));
    const most = f64x2.pmax(both(0), f64x2.pmin(near, far));
    const least = f64x2.pmin(both(0), f64x2.pmax(near, far));
    const rise = f64x2.pmax(least, f64x2.pmin(most, smooth));
    out.setPair(i, addProduct(mul(flux, upwind), f64x2.abs(flux), rise));
  }
}

export function linearSoluteFlux(faces: Passages, concentration: F64s, out: F64s): void {
  for (let i = faces.stride; i < faces.size; i += 2) {
    const before = concentration.pair(i - faces.stride);
    const drop = sub(before, concentration.pair(i));
    out.setPair(i, addProduct(mul(faces.carried.pair(i), before), faces.backward.pair(i), drop));
  }
}

/**
 * A measure of the error in space: the sum of the second differences' magnitudes, over the cells that are open to real
 * cells on both sides, and of the first differences' at the faces where the linear part is upwind.
 */
export function soluteRoughness(faces: Passages, concentration: F64s): f64 {
  const stride = faces.stride;
  let total = both(0);
  for (let i = stride; i < faces.size; i += 2) {
    const centre = concentration.pair(i);
    const bend = add(
      sub(concentration.pair(i - stride), centre),
      sub(concentration.pair(i + stride), centre),
    );
    const isInside = isPositive(mul(faces.before.pair(i), faces.after.pair(i + stride)));
    total = add(total, v128.and(isInside, f64x2.abs(bend)));
    const carried = faces.carried.pair(i);
    const upwinding = f64x2.pmax(
      mul(carried, faces.before.pair(i)),
      mul(f64x2.neg(carried), faces.after.pair(i)),
    );
    const rise = f64x2.abs(sub(centre, concentration.pair(i - stride)));
    total = add(total, v128.and(f64x2.gt(upwinding, faces.conductance.pair(i)), rise));
  }
  return sumLanes(total);
}

/**
 * Adds to bins[k] the solute that the hybrid scheme would smear in each face's faster cell, if its turnover is k halvings
 * below `fastest`. Returns what upwinding would smear in the slower cells. Rises below `noise` do not count.
 */
export function binSoluteSmearing(
  faces: Passages,
  concentration: F64s,
  cellTurnover: F64s,
  fastest: f64,
  noise: f64,
  binCount: i32,
  bins: F64s,
): f64 {
  let total: f64 = 0;
  for (let i = faces.stride; i < faces.size; i++) {
    const rise = abs(concentration[i] - concentration[i - faces.stride]);
    if (rise <= noise) continue;
    const flux = faces.flux[i];
    const upwinding = flux * (flux > 0 ? faces.before[i] : -faces.after[i]);
    if (upwinding == 0) continue;
    const turnover = max(cellTurnover[i - faces.stride], cellTurnover[i]);
    const halvings = <i32>(reinterpret<i64>(fastest / turnover) >> 52) - 1023;
    bins[min(halvings, binCount - 1)] += (max(0, upwinding - faces.conductance[i]) * rise) / turnover;
    const slower = min(cellTurnover[i - faces.stride], cellTurnover[i]);
    total += (upwinding * rise) / (slower > 0 ? slower : turnover);
  }
  return total;
}

/**
 * Over the faces between real cells whose flux is above that share of the `largest`: raises sums[0] to the largest flux
 * over conductance, and adds to the next two the flux and the conductance, each weighed by the flux.
 */
export function sumPassagePeclet(faces: Passages, largest: f64, least: f64, sums: F64s): void {
  for (let i = faces.stride; i < faces.size; i++) {
    const flux = abs(faces.flux[i]);
    if (flux <= least * largest || faces.before[i] * faces.after[i] == 0) continue;
    sums[0] = max(sums[0], flux / faces.conductance[i]);
    sums[1] += (flux / largest) * flux;
    sums[2] += (flux / largest) * faces.conductance[i];
  }
}
