// The coefficients of the interior penalty method, from the viscosity, the drag and the cells' shapes.
import { F64List, F64s } from "../../core/arrays";
import { FlowSpace } from "./space";

/** Viscosities are the ordinary μ of the stress 2 μ ε - p I, in Pa s. They and the drag are times the girth. */
@unmanaged
export class FlowWeights {
  /** By cell: its mean. */
  viscosity: F64s;
  /** For each pair of corners, row by row: the mean on the wall between the control volumes opposite them. */
  wallViscosity: F64List;
  /** For each corner: the mean on the side opposite. */
  sideViscosity: F64List;
  /** A tensor, in Pa s/m². */
  drag: F64List;
  /** By side: what its own strain is multiplied by in the facet's stress. */
  share: F64s;
  /** By side, in Pa s/m: the penalties on jumps along the facet and across it. */
  penalty: F64s;
  normalPenalty: F64s;
  /** For a linear pressure: by side the weight of its jump, and by cell that of its gradient. */
  jumpWeight: F64s;
  gradientWeight: F64s;
  /** By cell, in m³/(Pa s): about the flow out of it that a unit of pressure in it alone would drive. */
  compliance: F64s;


  @inline
  meanDrag(space: FlowSpace, cell: i32): f64 {
    let trace: f64 = 0;
    for (let axis = 0; axis < space.dimension; axis++) trace += this.drag[axis * space.corners][cell];
    return trace / space.dimension;
  }
}

/** A conforming space weights the two stresses by the other side's viscosity, which suits any contrast (Dryja 2003). */
export function shareStresses(space: FlowSpace, weights: FlowWeights): void {
  const corners = space.corners;
  for (let side = 0; side < space.count * corners; side++) {
    const own = weights.sideViscosity[side % corners][side / corners];
    const across = space.across[side];
    if (across < 0) weights.share[side] = 2 * own;
    else if (!space.isConforming) weights.share[side] = own;
    else weights.share[side] = 2 / (1 / own + 1 / weights.sideViscosity[across % corners][across / corners]);
  }
}

/** What one side adds to the least penalty that is sure to be stable: the strain is constant, so this bounds its trace. */
@inline
function neededBy(space: FlowSpace, weights: FlowWeights, side: i32): f64 {
  const share = weights.share[side];
  return (
    space.velocities * space.steepness(side) * share * (share / (2 * weights.viscosity[side / space.corners]))
  );
}


@inline
function penaltyNeeded(space: FlowSpace, weights: FlowWeights, side: i32): f64 {
  const across = space.across[side];
  // A conforming space ties only the shear, which is in the strain twice.
  return (
    (neededBy(space, weights, side) + (across < 0 ? 0 : neededBy(space, weights, across))) *
    (space.isConforming ? 0.5 : 1)
  );
}

/**
 * Sets each facet's penalty to `margin` times the least that is sure to be stable. Where drag outweighs viscosity,
 * a jump across the facet is held by the drag over the length `reach`, without which Darcy's law is not reached.
 */
export function choosePenalties(space: FlowSpace, weights: FlowWeights, margin: f64, reach: f64): void {
  const corners = space.corners;
  for (let side = 0; side < space.count * corners; side++) {
    const across = space.across[side];
    const needed = penaltyNeeded(space, weights, side);
    const drag = max(
      weights.meanDrag(space, side / corners),
      across < 0 ? 0 : weights.meanDrag(space, across / corners),
    );
    weights.penalty[side] = margin * needed;
    weights.normalPenalty[side] = margin * needed + drag * reach;
  }
}

/**
 * Sets each to 2 μ `alpha` / h times (`extent` / h)^(`power` - 1), with the facet's own μ if `viscosity` is 0. Returns
 * the least ratio of a penalty to the one that is sure to be stable.
 */
export function setPenalties(
  space: FlowSpace,
  weights: FlowWeights,
  alpha: f64,
  power: f64,
  extent: f64,
  viscosity: f64,
): f64 {
  let least = Infinity;
  for (let side = 0; side < space.count * space.corners; side++) {
    const across = space.across[side];
    const size = space.diameter[side];
    const twice =
      viscosity > 0
        ? 2 * viscosity * space.girthOf(side)
        : weights.share[side] + (across < 0 ? 0 : weights.share[across]);
    const penalty = ((alpha * twice) / size) * (power == 1 ? 1 : Math.pow(extent / size, power - 1));
    weights.penalty[side] = penalty;
    weights.normalPenalty[side] = penalty;
    const needed = penaltyNeeded(space, weights, side);
    if (needed > 0) least = min(least, penalty / needed);
  }
  return least;
}

/** 2 μ, raised by the drag across a cell so that the pressure's terms keep their size in Darcy's limit. */
@inline
function stiffness(space: FlowSpace, weights: FlowWeights, cell: i32, size: f64): f64 {
  return 2 * weights.viscosity[cell] + 0.1 * weights.meanDrag(space, cell) * size * size;
}

/** A length of a cell, but at most `stretch` times its least height. */
@inline
function capped(space: FlowSpace, cell: i32, size: f64, stretch: f64): f64 {
  for (let side = cell * space.corners; side < (cell + 1) * space.corners; side++)
    size = min(size, stretch / space.steepness(side));
  return size;
}

/** The terms that make a linear pressure stable, with the cells' sizes capped by `stretch`, and the cells' compliance. */
export function weighPressures(
  space: FlowSpace,
  weights: FlowWeights,
  gradient: f64,
  jump: f64,
  stretch: f64,
): void {
  const corners = space.corners;
  for (let cell = 0; cell < space.count; cell++) {
    weights.compliance[cell] =
      space.volume[cell] / stiffness(space, weights, cell, capped(space, cell, Infinity, 1));
    if (space.pressures == 1) continue;
    let longest: f64 = 0;
    for (let side = cell * corners; side < (cell + 1) * corners; side++) {
      longest = max(longest, space.diameter[side]);
      if (space.across[side] < 0) continue;
      const other = space.across[side] / corners;
      const size = capped(space, other, capped(space, cell, space.diameter[side], stretch), stretch);
      weights.jumpWeight[side] =
        (2 * jump * size) / (stiffness(space, weights, cell, size) + stiffness(space, weights, other, size));
    }
    const size = capped(space, cell, longest, stretch);
    weights.gradientWeight[cell] = (gradient * size * size) / stiffness(space, weights, cell, size);
  }
}

/**
 * The most, in any cell, of its length over its least height, of the ratio between a side's viscosity and its own,
 * of the drag across that height over the viscosity, and of a neighbour's drag over its own resistance.
 */
export function measureExtremes(space: FlowSpace, weights: FlowWeights, out: F64s): void {
  const corners = space.corners;
  for (let side = 0; side < space.count * corners; side++) {
    const cell = side / corners;
    const height = capped(space, cell, Infinity, 1);
    const contrast = weights.sideViscosity[side % corners][cell] / weights.viscosity[cell];
    out[0] = max(out[0], space.diameter[side] / height);
    if (contrast > 0) out[1] = max(out[1], max(contrast, 1 / contrast));
    out[2] = max(out[2], (weights.meanDrag(space, cell) * height * height) / weights.viscosity[cell]);
    if (space.across[side] < 0) continue;
    const beside = weights.meanDrag(space, space.across[side] / corners) * height * height;
    out[3] = max(out[3], beside / stiffness(space, weights, cell, height));
  }
}
