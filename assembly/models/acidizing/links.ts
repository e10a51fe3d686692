// The faces of a box of cells, one axis at a time. Each cell owns the face below it. Every axis wraps round, so the first
// cell's face leads to the last: round a well that face is open, and elsewhere its shape is 0.
import { F64s, I32s } from "../../core/arrays";
import { add, addProduct, both, divOrZero, mul, sub } from "../../core/lanes";


@unmanaged
export class CoreLinks {
  /** Even. An odd number of cells is followed by one with no volume. */
  size: i32;
  below: I32s;
  above: I32s;
  /** The face's area over the distance between the two centres, in m. */
  shape: F64s;
  /** The weight of the cell below in a linear interpolation to the face. */
  share: F64s;
  area: F64s;
  /** In m³/s, positive upward. */
  flux: F64s;
  /** A matrix's couplings: a cell's row has toBelow (x - x below) + toAbove (x - x above). */
  toBelow: F64s;
  toAbove: F64s;


  @inline
  lower(values: F64s, cell: i32): v128 {
    return values.gather(this.below[cell], this.below[cell + 1]);
  }


  @inline
  upper(values: F64s, cell: i32): v128 {
    return values.gather(this.above[cell], this.above[cell + 1]);
  }


  @inline
  setLower(values: F64s, cell: i32, pair: v128): void {
    values.scatter(this.below[cell], this.below[cell + 1], pair);
  }

  /** 1 over the distance between the centres, and 0 on a closed face. */
  @inline
  nearness(cell: i32): v128 {
    return divOrZero(this.shape.pair(cell), this.area.pair(cell));
  }
}

/** out = the conductance of two half cells in series. */
export function coreSeriesConductance(links: CoreLinks, conductivity: F64s, out: F64s): void {
  for (let i = 0; i < links.size; i += 2) {
    const lower = links.lower(conductivity, i);
    const own = conductivity.pair(i);
    const crossed = addProduct(own, links.share.pair(i), sub(lower, own));
    out.setPair(i, mul(mul(links.shape.pair(i), own), divOrZero(lower, crossed)));
  }
}

/** out = the cells' values, interpolated to the faces. */
export function coreInterpolate(links: CoreLinks, values: F64s, out: F64s): void {
  for (let i = 0; i < links.size; i += 2) {
    const own = values.pair(i);
    out.setPair(i, addProduct(own, links.share.pair(i), sub(links.lower(values, i), own)));
  }
}

/** Adds to the fluxes what a pressure drives. */
export function coreAddDarcyFlux(links: CoreLinks, transmissibility: F64s, pressure: F64s): void {
  for (let i = 0; i < links.size; i += 2) {
    const drop = sub(links.lower(pressure, i), pressure.pair(i));
    links.flux.setPair(i, addProduct(links.flux.pair(i), transmissibility.pair(i), drop));
  }
}

/** gain += what enters each cell through its two faces. */
export function coreAddInflow(links: CoreLinks, flux: F64s, gain: F64s): void {
  for (let i = 0; i < links.size; i += 2)
    gain.setPair(i, add(gain.pair(i), sub(flux.pair(i), links.upper(flux, i))));
}

/** out = the mean of the Darcy velocities on each cell's two faces. */
export function coreVelocity(links: CoreLinks, out: F64s): void {
  for (let i = 0; i < links.size; i += 2) {
    const lower = divOrZero(links.flux.pair(i), links.area.pair(i));
    const upper = divOrZero(links.upper(links.flux, i), links.upper(links.area, i));
    out.setPair(i, mul(both(0.5), add(lower, upper)));
  }
}

/**
 * Upwinding is centred convection with more conductance. With `kept` 1 this adds all of that, and with 0 only as much as
 * keeps the couplings from being negative, which is none below a cell Péclet number of 2.
 */
export function coreUpwind(links: CoreLinks, capacity: f64, kept: f64, conductance: F64s): void {
  for (let i = 0; i < links.size; i += 2) {
    const carried = mul(both(capacity), links.flux.pair(i));
    const fromBelow = mul(links.share.pair(i), carried);
    const needed = f64x2.pmax(sub(carried, fromBelow), f64x2.neg(fromBelow));
    const own = conductance.pair(i);
    conductance.setPair(i, f64x2.pmax(own, addProduct(needed, both(kept), own)));
  }
}

/** The couplings of conduction and of centred convection, for a fluid that carries `capacity` in a unit of volume. */
export function coreCouple(links: CoreLinks, capacity: f64, conductance: F64s): void {
  for (let i = 0; i < links.size; i += 2) {
    const carried = mul(both(capacity), links.flux.pair(i));
    const fromBelow = mul(links.share.pair(i), carried);
    links.toBelow.setPair(i, add(conductance.pair(i), fromBelow));
    links.setLower(links.toAbove, i, sub(conductance.pair(i), sub(carried, fromBelow)));
  }
}

/** The same, with convection as each cell's `carrier` times the mean over its faces of `weight` times the gradient. */
export function coreCoupleAtCentres(links: CoreLinks, carrier: F64s, weight: F64s, conductance: F64s): void {
  for (let i = 0; i < links.size; i += 2) {
    const half = mul(both(0.5), mul(weight.pair(i), links.nearness(i)));
    links.toBelow.setPair(i, addProduct(conductance.pair(i), half, carrier.pair(i)));
    links.setLower(links.toAbove, i, sub(conductance.pair(i), mul(half, links.lower(carrier, i))));
  }
}
