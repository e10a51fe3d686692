// The control volumes of Bürger, Kumar and Ruiz-Baier (2015): the cones from a cell's centre to each of its sides.
// A side's unknown is the volume fraction at its centre, which is linear in the cell. Its row is its cone's balance.
import { F64List, F64s, I32s } from "../../../core/arrays";
import { FlowSpace } from "../../../elements/viscous/space";
import { dot3 } from "../../../elements/viscous/vectors";
import { Csr } from "../../../linear/csr";
import { LawCurve } from "../../../solids/curves";

/** What solids a bounding side lets through. */
export enum Passes {
  /** Those that the flow carries. */
  Carried = 0,
  /** Also those that settle and diffuse, toward a concentration that is held. */
  All = 1,
  Nothing = 2,
}


@unmanaged
export class SolidsVolumes {
  space: FlowSpace;
  /** The hindered settling velocity, in m/s. */
  speed: LawCurve;
  /** The unit vector along gravity. */
  down: F64s;
  /** By side, in m³. */
  storage: F64s;
  /** By side: the vector to its centre from the cell's, in m. */
  reach: F64s;
  /** By side: the iterate, and the mean in its cone at the start of the step. */
  value: F64s;
  before: F64s;
  /** By side: what its cone loses in m³/s, which is 0 at the solution, and the derivatives of that. */
  residual: F64s;
  matrix: Csr;
  /** By bounding side, its `Passes`. */
  passes: I32s;
  /** By bounding side: the concentration that is held or fed, at each point of the scheme's rule, and the solids that leave in m³/s. */
  given: F64s;
  leaving: F64s;

  /** The value at a cell's centre. */
  @inline
  middle(cell: i32): f64 {
    const corners = this.space.corners;
    let total: f64 = 0;
    for (let side = cell * corners; side < (cell + 1) * corners; side++) total += this.value[side];
    return total / corners;
  }
}

/** Fills in `storage` and `reach`. */
export function measureSolidsVolumes(volumes: SolidsVolumes, coordinates: F64List): void {
  const space = volumes.space;
  const corners = space.corners;
  for (let side = 0; side < space.count * corners; side++) {
    const nodes = space.nodes.from(side - (side % corners));
    const girth = space.girthOf(side);
    const girthAtCentre = space.isRound ? (8 * girth + space.girth[space.nodes[side]]) / 9 : 1;
    volumes.storage[side] = (space.volume[side / corners] * girthAtCentre) / corners;
    for (let corner = 0; corner < corners && girth > 0; corner++) {
      const share = space.flowShare(side, corner) / girth - 1.0 / corners;
      for (let axis = 0; axis < space.dimension; axis++)
        volumes.reach[3 * side + axis] +=
          share * (coordinates[axis][nodes[corner]] - coordinates[axis][nodes[0]]);
    }
  }
}

/** out = the mean in each cone, as `own` times its side's value and the rest times that at the cell's centre. */
export function meansOfCones(volumes: SolidsVolumes, own: f64, out: F64s): void {
  const corners = volumes.space.corners;
  for (let cell = 0, side = 0; cell < volumes.space.count; cell++) {
    const rest = (1 - own) * volumes.middle(cell);
    for (const end = side + corners; side < end; side++) out[side] = own * volumes.value[side] + rest;
  }
}

/** out = the mean in each cell, from those in the cones. */
export function meansOfCells(volumes: SolidsVolumes, cones: F64s, out: F64s): void {
  const corners = volumes.space.corners;
  for (let cell = 0, side = 0; cell < volumes.space.count; cell++) {
    // Differences leave a uniform cell's value exact.
    const first = cones[side];
    let excess: f64 = 0;
    let room: f64 = 0;
    for (const end = side + corners; side < end; side++) {
      excess += volumes.storage[side] * (cones[side] - first);
      room += volumes.storage[side];
    }
    out[cell] = first + excess / room;
  }
}

/**
 * out = at each side, the linear function that has those means in the cones and the cells. Its slope is cut where a
 * value would leave the range of the cell's `samples`, of which there is one for each side, and of its cones.
 */
export function steepenSolids(space: FlowSpace, cones: F64s, means: F64s, samples: F64s, out: F64s): void {
  const corners = space.corners;
  for (let cell = 0; cell < space.count; cell++) {
    const first = cell * corners;
    const mean = means[cell];
    let least = mean;
    let most = mean;
    for (let side = first; side < first + corners; side++) {
      least = min(least, min(cones[side], samples[side]));
      most = max(most, max(cones[side], samples[side]));
    }
    let own = f64(corners) / space.dimension;
    for (let side = first; side < first + corners; side++) {
      const excess = cones[side] - mean;
      if (excess != 0) own = min(own, ((excess > 0 ? most : least) - mean) / excess);
    }
    for (let side = first; side < first + corners; side++)
      out[side] = max(least, min(most, mean + own * (cones[side] - mean)));
  }
}

/** Lists the value at each corner, about the cells' `means`. A slope is cut where one would pass `least` or `most`. */
export function cornersOfSolids(
  volumes: SolidsVolumes,
  means: F64s,
  least: f64,
  most: f64,
  out: F64List,
): void {
  const corners = volumes.space.corners;
  for (let cell = 0; cell < volumes.space.count; cell++) {
    const middle = volumes.middle(cell);
    let kept: f64 = 1;
    for (let corner = 0; corner < corners; corner++) {
      const rise = volumes.space.dimension * (middle - volumes.value[cell * corners + corner]);
      out[corner][cell] = rise;
      if (rise != 0) kept = min(kept, max(0, ((rise > 0 ? most : least) - means[cell]) / rise));
    }
    for (let corner = 0; corner < corners; corner++)
      out[corner][cell] = means[cell] + kept * out[corner][cell];
  }
}

/**
 * Takes the flows out of the sides from a list by corner. Then each of the `exits` in turn takes up what is left of
 * its cell's imbalance: they are the branches of a tree, leaves first, so every cell ends up balanced to rounding.
 */
export function takeBalancedFlows(
  space: FlowSpace,
  byCorner: F64List,
  count: i32,
  exits: I32s,
  flow: F64s,
): void {
  const corners = space.corners;
  for (let cell = 0, side = 0; cell < space.count; cell++)
    for (let far = 0; far < corners; far++, side++) flow[side] = byCorner[far][cell];
  for (let at = 0; at < count; at++) {
    const exit = exits[at];
    const first = exit - (exit % corners);
    let excess: f64 = 0;
    for (let side = first; side < first + corners; side++) excess += flow[side];
    flow[exit] -= excess;
    if (space.across[exit] >= 0) flow[space.across[exit]] = -flow[exit];
  }
}

/** Lists by corner the work of each cell's `weight`, in N/m³, on a unit of volume that moves to the side opposite. */
export function workOfWeight(volumes: SolidsVolumes, weight: F64s, work: F64List): void {
  const corners = volumes.space.corners;
  for (let cell = 0, side = 0; cell < volumes.space.count; cell++)
    for (let far = 0; far < corners; far++, side++)
      work[far][cell] = weight[cell] * dot3(volumes.down, volumes.reach.from(3 * side));
}

/** Raises `steepest` to the greatest slope of `values` from each cell toward a neighbour. */
export function raiseToSteepest(space: FlowSpace, values: F64s, steepest: F64s): void {
  const corners = space.corners;
  for (let cell = 0, side = 0; cell < space.count; cell++) {
    for (const end = side + corners; side < end; side++) {
      if (space.across[side] < 0) continue;
      const slope =
        0.5 * corners * space.steepness(side) * abs(values[space.across[side] / corners] - values[cell]);
      steepest[cell] = max(steepest[cell], slope);
    }
  }
}
