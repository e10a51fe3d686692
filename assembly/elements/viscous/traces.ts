// What each of a cell's functions does on a surface, as tables of vectors.
import { F64s } from "../../core/arrays";
import { FlowSpace, Holds } from "./space";
import { dot3, scaleTableParts } from "./vectors";
import { FlowWeights } from "./weights";

/** table = factor ε(function) `along` for the velocities, and zeros for the pressures. */
export function strainAlong(space: FlowSpace, cell: i32, along: F64s, factor: f64, table: F64s): void {
  const stride = space.stride;
  for (let corner = 0, own = 0; corner < space.corners; corner++) {
    const slope = space.slopeOf(cell, corner);
    const rise = 0.5 * factor * dot3(slope, along);
    for (const end = own + space.dimension; own < end; own++) {
      const direction = space.directionOf(cell, own);
      const lean = 0.5 * factor * dot3(direction, along);
      for (let axis = 0; axis < 3; axis++)
        table[axis * stride + own] = rise * direction[axis] + lean * slope[axis];
    }
  }
  for (let own = space.velocities; own < stride; own++)
    for (let axis = 0; axis < 3; axis++) table[axis * stride + own] = 0;
}

/** 1 if the penalty method ties the normal velocity on a side, and 0 if that is free or is tied by the space itself. */
@inline
export function tiesNormal(space: FlowSpace, side: i32): f64 {
  const across = space.across[side];
  return !space.isConforming && (across >= 0 || (space.holds[~across] & Holds.Normal) != 0) ? 1 : 0;
}


@inline
export function tiesTangent(space: FlowSpace, side: i32): f64 {
  const across = space.across[side];
  return across >= 0 || (space.holds[~across] & Holds.Tangent) != 0 ? 1 : 0;
}

/** table = each function's share of the force in N through a side's facet, along `normal`, in the parts that are tied. */
export function sideForces(
  space: FlowSpace,
  weights: FlowWeights,
  side: i32,
  normal: F64s,
  table: F64s,
): void {
  const stride = space.stride;
  const area = space.area(side);
  const tied = tiesNormal(space, side);
  strainAlong(space, side / space.corners, normal, weights.share[side] * area, table);
  scaleTableParts(stride, table, normal, tied, tiesTangent(space, side));
  const push = space.isRound ? 0 : tied * area * (space.across[side] < 0 ? 1 : 0.5);
  for (let own = 0; own < space.pressures; own++)
    for (let axis = 0; axis < 3; axis++)
      table[axis * stride + space.velocities + own] =
        -push * space.pressureOnSide(own, side % space.corners) * normal[axis];
}

/** table = each velocity function's mean on a side. The pressures' entries are left, and must be zeros. */
export function sideMeans(space: FlowSpace, side: i32, table: F64s): void {
  const d = space.dimension;
  for (let corner = 0, own = 0; corner <= d; corner++) {
    const mean = corner == side % space.corners ? 0 : 1.0 / d;
    for (const end = own + d; own < end; own++) {
      const direction = space.directionOf(side / space.corners, own);
      for (let axis = 0; axis < 3; axis++) table[axis * space.stride + own] = mean * direction[axis];
    }
  }
}
