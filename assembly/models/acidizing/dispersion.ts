// The dispersion tensor, as an isotropic part and a multiple of u uᵀ. Its diagonal makes conductances, and the rest cross fluxes.
import { F64s } from "../../core/arrays";
import { add, addProduct, both, divOrZero, mul, sub } from "../../core/lanes";
import { CoreLinks } from "./links";

/** A cross flux may change with a concentration this many times as fast as its face's own flux does. */
const MOST_DRIFT = 2.0;

/** out = each cell's velocity along the axis times its gradient, which is the mean of those on its two faces. */
export function coreSlopeAlongFlow(links: CoreLinks, velocity: F64s, values: F64s, out: F64s): void {
  for (let i = 0; i < links.size; i += 2) {
    const own = values.pair(i);
    const nearnessAbove = divOrZero(links.upper(links.shape, i), links.upper(links.area, i));
    const below = mul(links.nearness(i), sub(own, links.lower(values, i)));
    const twice = addProduct(below, nearnessAbove, sub(links.upper(values, i), own));
    out.setPair(i, mul(mul(both(0.5), velocity.pair(i)), twice));
  }
}

/**
 * Rewrites each flux as drift × c (most - c'), where c is in the cell that it leaves and c' in the one that it enters.
 * Whatever those become, it can then neither empty the one nor overfill the other.
 */
export function coreFluxToDrift(
  links: CoreLinks,
  most: f64,
  conductance: F64s,
  concentration: F64s,
  flux: F64s,
): void {
  for (let i = 0; i < links.size; i += 2) {
    const lower = links.lower(concentration, i);
    const own = concentration.pair(i);
    const upward = mul(lower, sub(both(most), own));
    const downward = mul(own, sub(both(most), lower));
    const room = v128.bitselect(upward, downward, f64x2.gt(flux.pair(i), both(0)));
    const limit = mul(both(MOST_DRIFT / most), conductance.pair(i));
    flux.setPair(i, f64x2.pmin(f64x2.pmax(divOrZero(flux.pair(i), room), f64x2.neg(limit)), limit));
  }
}

/** Sets `flux` to those fluxes, and adds their derivatives to the couplings. The inflow of `skew` belongs in the row sums. */
export function coreAddDrift(
  links: CoreLinks,
  most: f64,
  drift: F64s,
  concentration: F64s,
  flux: F64s,
  skew: F64s,
): void {
  const zero = both(0);
  const full = both(most);
  for (let i = 0; i < links.size; i += 2) {
    const lower = f64x2.pmin(f64x2.pmax(links.lower(concentration, i), zero), full);
    const own = f64x2.pmin(f64x2.pmax(concentration.pair(i), zero), full);
    const up = f64x2.pmax(drift.pair(i), zero);
    const down = sub(up, drift.pair(i));
    const byLower = addProduct(mul(up, sub(full, own)), down, own);
    const byOwn = addProduct(mul(up, lower), down, sub(full, lower));
    flux.setPair(i, sub(mul(up, mul(lower, sub(full, own))), mul(down, mul(own, sub(full, lower)))));
    skew.setPair(i, sub(byOwn, byLower));
    links.toBelow.setPair(i, add(links.toBelow.pair(i), byLower));
    links.setLower(links.toAbove, i, add(links.lower(links.toAbove, i), byOwn));
  }
}
