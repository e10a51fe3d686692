// The dispersion tensor times the porosity: diffusion I + (α_L u uᵀ + the transverse dispersivities' terms) / |u|.
import { F64List, F64s } from "../../core/arrays";
import { add, addProduct, both, div, divOrZero, mul, sub } from "../../core/lanes";
import { Passages } from "./passages";

/** The cells' properties as one axis sees them. Lists have the two other axes, which are zeros if the grid lacks them. */
@unmanaged
export class Dispersivities {
  /** Porosity times the coefficient of diffusion, in m²/s. */
  diffusion: F64s;
  longitudinal: F64s;
  /** In the plane of this axis and each other one. */
  transverse: F64List;
  /** The Darcy velocity along each other axis. */
  velocity: F64List;


  @inline
  speed(cell: i32, along: v128): v128 {
    const first = this.velocity[0].pair(cell);
    const second = this.velocity[1].pair(cell);
    return f64x2.sqrt(addProduct(addProduct(mul(along, along), first, first), second, second));
  }

  /** The tensor's entry on the diagonal, for that velocity along this axis. */
  @inline
  diagonal(cell: i32, along: v128): v128 {
    const first = this.velocity[0].pair(cell);
    const second = this.velocity[1].pair(cell);
    let spread = mul(this.longitudinal.pair(cell), mul(along, along));
    spread = addProduct(spread, this.transverse[0].pair(cell), mul(first, first));
    spread = addProduct(spread, this.transverse[1].pair(cell), mul(second, second));
    return add(this.diffusion.pair(cell), divOrZero(spread, this.speed(cell, along)));
  }

  /** Of half a cell of unit area: 0 for a ghost, and infinite where nothing disperses. */
  @inline
  resistance(cell: i32, along: v128, halfWidth: v128): v128 {
    return v128.and(div(halfWidth, f64x2.abs(this.diagonal(cell, along))), f64x2.gt(halfWidth, both(0)));
  }
}

/** out = the Darcy velocity at each cell's centre. */
export function velocityBetweenPassages(faces: Passages, area: F64s, out: F64s): void {
  for (let low = 0; low < faces.size; low += 2) {
    const high = low + faces.stride;
    const twice = add(
      divOrZero(faces.flux.pair(low), area.pair(low)),
      divOrZero(faces.flux.pair(high), area.pair(high)),
    );
    out.setPair(low, mul(both(0.5), twice));
  }
}

/** Half cells in series, each with the face's own normal velocity. `area` is 0 where nothing may disperse. */
export function dispersiveConductance(
  faces: Passages,
  cells: Dispersivities,
  area: F64s,
  halfWidth: F64s,
): void {
  for (let i = faces.stride; i < faces.size; i += 2) {
    const along = divOrZero(faces.flux.pair(i), area.pair(i));
    const before = cells.resistance(i - faces.stride, along, halfWidth.pair(i - faces.stride));
    const after = cells.resistance(i, along, halfWidth.pair(i));
    faces.conductance.setPair(i, divOrZero(area.pair(i), add(before, after)));
  }
}

/**
 * out = the tensor's entry for two axes over the root of their diagonal entries, from -1 to 1. `along` and `across` are the
 * velocities on those axes, and `transverse` is the dispersivity in their plane.
 */
export function dispersiveCorrelation(
  size: i32,
  first: Dispersivities,
  second: Dispersivities,
  along: F64s,
  across: F64s,
  transverse: F64s,
  out: F64s,
): void {
  for (let i = 0; i < size; i += 2) {
    const u = along.pair(i);
    const v = across.pair(i);
    const entry = divOrZero(
      mul(sub(first.longitudinal.pair(i), transverse.pair(i)), mul(u, v)),
      first.speed(i, u),
    );
    out.setPair(
      i,
      divOrZero(entry, mul(f64x2.sqrt(first.diagonal(i, u)), f64x2.sqrt(second.diagonal(i, v)))),
    );
  }
}

/** out = the root of half of each face's conductance times a cell's share of it. */
export function dispersiveRoots(faces: Passages, share: F64s, out: F64s): void {
  for (let i = 0; i < faces.size; i += 2)
    out.setPair(i, f64x2.sqrt(mul(both(0.5), mul(faces.conductance.pair(i), share.pair(i)))));
}

/** out = each cell's gradient along the axis, times the root of its volume and its diagonal entry. */
export function dispersiveGradient(
  faces: Passages,
  rootBefore: F64s,
  rootAfter: F64s,
  concentration: F64s,
  out: F64s,
): void {
  const stride = faces.stride;
  for (let i = stride; i < faces.size; i += 2) {
    const centre = concentration.pair(i);
    const fromBelow = mul(rootAfter.pair(i), sub(centre, concentration.pair(i - stride)));
    out.setPair(
      i,
      addProduct(fromBelow, rootBefore.pair(i + stride), sub(concentration.pair(i + stride), centre)),
    );
  }
}

/** The transpose of that: flux -= what the cells' `pull` from the other axes drives through each face. */
export function subtractCrossFlux(
  faces: Passages,
  rootBefore: F64s,
  rootAfter: F64s,
  pull: F64s,
  flux: F64s,
): void {
  for (let i = faces.stride; i < faces.size; i += 2) {
    const driven = addProduct(
      mul(rootBefore.pair(i), pull.pair(i - faces.stride)),
      rootAfter.pair(i),
      pull.pair(i),
    );
    flux.setPair(i, sub(flux.pair(i), driven));
  }
}
