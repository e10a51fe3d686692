// The balances of the control volumes with upwinding and limiters, under which a backward Euler step of any length
// keeps every value between 0 and the packing limit: at either bound, no flux can take a cone beyond it.
import { F64s, I32s } from "../../../core/arrays";
import { greater, lesser } from "../../../core/extremes";
import { dot3 } from "../../../elements/viscous/vectors";
import { LawCurve } from "../../../solids/curves";
import { Passes, SolidsVolumes } from "./volumes";

/** A wall's value may differ from its cone's by this many times the room that the cone has left in its range. */
const ALLOWANCE: f64 = 2;
/** A share that must fall goes to this much of what is allowed, so that it seldom has to again. */
const CAUTION: f64 = 0.5;
/** Of a range, as a share of the spread around it. */
const WIDENING: f64 = 0.5;
/** A facet conducts at most this many times as well as the cone behind it. More would cost digits and gain nothing. */
const STIFFEST: f64 = 1e4;


@unmanaged
export class UpwindSolids {
  volumes: SolidsVolumes;
  /** A = ∫ κ dφ is this, in m²/s, plus the first of `constants` times φ. The second is A at the packing limit. */
  primitive: LawCurve;
  constants: F64s;
  /** The peaks and troughs of the batch flux: for each, its concentration and its flux. */
  turnCount: i32;
  turns: F64s;
  /** By side, outward: the mixture's flow in m³/s, and the area as seen along gravity in m². */
  flow: F64s;
  cover: F64s;
  /** By side, in m: what multiplies the jump of A across it, and its differences with each other side of the cell. */
  facetConductance: F64s;
  wallConductance: F64s;
  /** By side: the range of the values around it at the start of the step. */
  least: F64s;
  most: F64s;
  /** By side and by other side of its cell: how much of the way to the linear function's value it shows at their wall. */
  share: F64s;
  /** One entry. While it is 1 the shares can only fall, which ends any circling of Newton's method about them. */
  isCautious: I32s;
  /** Work. By side, A and its slope; and a flux and a wall's two values, each with two derivatives. */
  potential: F64s;
  diffusivity: F64s;
  passage: F64s;

  /**
   * The mixture's flow from one cone of a cell to another. It is that of a uniform velocity, so each cone's add up to 0.
   * The cell's own spin is left out: the weight does not act on it, so it would stir the solids for nothing.
   */
  @inline
  wallFlow(from: i32, to: i32): f64 {
    return (this.flow[to] - this.flow[from]) / this.volumes.space.corners;
  }

  /** The entry of a row for its cell's first side. That for the facing side comes before or after the cell's. */
  @inline
  ownEntries(side: i32): F64s {
    const across = this.volumes.space.across[side];
    const matrix = this.volumes.matrix;
    return matrix.value.from(matrix.rowStart[side] + i32(across >= 0 && across < side));
  }
}

/**
 * out = a gradient times the cell's girth. About an axis that is a tensor, near to the mean girth, with which an upright
 * gradient passes each side as settling does: level layers then balance exactly, even beside the axis.
 */
function conductAlong(volumes: SolidsVolumes, cell: i32, gradient: F64s, out: F64s): void {
  const space = volumes.space;
  for (let axis = 0; axis < 3; axis++) out[axis] = gradient[axis];
  if (!space.isRound) return;
  let girth: f64 = 0;
  for (let side = 3 * cell; side < 3 * cell + 3; side++) girth += space.girthOf(side) / 3;
  const one = space.slopeOf(cell, 1);
  const other = space.slopeOf(cell, 2);
  const throughOne = one[1] * space.girthOf(3 * cell + 1);
  const throughOther = other[1] * space.girthOf(3 * cell + 2);
  const determinant = one[0] * other[1] - one[1] * other[0];
  const mixed = (throughOne * other[1] - throughOther * one[1]) / determinant;
  const upright = (one[0] * throughOther - other[0] * throughOne) / determinant;
  // The radial part is raised where that is needed to keep the tensor positive.
  out[0] = max(girth, (2 * mixed * mixed) / upright) * gradient[0] + mixed * gradient[1];
  out[1] = mixed * gradient[0] + upright * gradient[1];
}

/**
 * The jump of A at a facet's centre is penalised so strongly that no other facet term is needed, as by Brenner, Owens
 * and Sung (2008). The walls' conductances are then all positive, unless a cell has an obtuse angle.
 */
export function measureUpwindSolids(scheme: UpwindSolids, extent: f64): void {
  const space = scheme.volumes.space;
  const corners = space.corners;
  for (let side = 0; side < space.count * corners; side++) {
    const cell = side / corners;
    const size = space.dimension * space.dimension * space.volume[cell];
    const conducted = scheme.passage;
    conductAlong(scheme.volumes, cell, space.slope.from(3 * side), conducted);
    for (let other = 0; other < corners; other++)
      scheme.wallConductance[side * corners + other] = -size * dot3(conducted, space.slopeOf(cell, other));
    const square = space.steepness(side) * space.steepness(side);
    const half = 0.5 * size * space.girthOf(side) * square * min(STIFFEST, extent * extent * square);
    scheme.facetConductance[side] += half;
    scheme.facetConductance[space.across[side] < 0 ? side : space.across[side]] += half;
  }
}

/** From 1 where diffusion rules a cell to 0 where flow and settling do, by its Péclet number. */
function calmOf(scheme: UpwindSolids, cell: i32, fraction: f64): f64 {
  const corners = scheme.volumes.space.corners;
  const diffusivity = scheme.constants[0] + scheme.primitive.rowAt(fraction).slope;
  const speed = scheme.volumes.speed.rowAt(fraction).at(fraction);
  let spreading: f64 = 0;
  let carrying: f64 = 0;
  for (let far = 0, side = cell * corners; far < corners; far++, side++) {
    spreading -= diffusivity * scheme.wallConductance[side * corners + far];
    carrying += abs(scheme.flow[side]) + speed * abs(scheme.cover[side]);
  }
  return spreading > 0 ? 1 / (1 + (carrying / spreading) * (carrying / spreading)) : 0;
}

/**
 * Fills in `cover`, and the ranges from the values as they are. Where diffusion would smooth an overshoot, they are
 * widened within `floor` and `ceiling` by the least spread in any cell around, so as not to limit a solution at its ends.
 * Elsewhere an overshoot would put heavy over light, and overturn.
 */
export function beginUpwindStep(scheme: UpwindSolids, floor: f64, ceiling: f64): void {
  const volumes = scheme.volumes;
  const space = volumes.space;
  const corners = space.corners;
  const lowest = scheme.potential;
  const highest = scheme.diffusivity;
  for (let cell = 0, side = 0; cell < space.count; cell++) {
    lowest[cell] = Infinity;
    highest[cell] = -Infinity;
    const reach = -space.dimension * space.volume[cell];
    for (const end = side + corners; side < end; side++) {
      scheme.cover[side] = reach * space.girthOf(side) * dot3(volumes.down, space.slope.from(3 * side));
      lowest[cell] = lesser(lowest[cell], volumes.value[side]);
      highest[cell] = greater(highest[cell], volumes.value[side]);
    }
  }
  for (let cell = 0, first = 0; cell < space.count; cell++, first += corners) {
    let spread = highest[cell] - lowest[cell];
    for (let side = first; side < first + corners; side++) {
      const beside = space.across[side] < 0 ? cell : space.across[side] / corners;
      spread = lesser(spread, highest[beside] - lowest[beside]);
      scheme.least[side] = lesser(lowest[cell], lowest[beside]);
      scheme.most[side] = greater(highest[cell], highest[beside]);
    }
    spread *= WIDENING * calmOf(scheme, cell, lowest[cell]);
    for (let side = first; side < first + corners; side++) {
      scheme.least[side] = greater(floor, scheme.least[side] - spread);
      scheme.most[side] = lesser(ceiling, scheme.most[side] + spread);
    }
  }
}

/** passage = the solids that the flow carries and that settle, by Godunov's flux, from `behind` to `ahead`. */
@inline
function pass(scheme: UpwindSolids, flow: f64, cover: f64, behind: f64, ahead: f64): F64s {
  const above = cover > 0 ? behind : ahead;
  const below = cover > 0 ? ahead : behind;
  const rowAbove = scheme.volumes.speed.rowAt(above);
  const rowBelow = scheme.volumes.speed.rowAt(below);
  const speedAbove = rowAbove.at(above);
  const speedBelow = rowBelow.at(below);
  const fluxAbove = above * speedAbove;
  const fluxBelow = below * speedBelow;
  const slopeAbove = speedAbove + above * rowAbove.slope;
  const slopeBelow = speedBelow + below * rowBelow.slope;
  // The least flux between the two under a thinner suspension, and otherwise the greatest. If waves come from one
  // side only, it is that side's, which also settles ties in a uniform suspension.
  const sign = above <= below ? -1.0 : 1.0;
  const isAbove = slopeAbove >= 0 != slopeBelow <= 0 ? slopeAbove >= 0 : sign * (fluxAbove - fluxBelow) > 0;
  let flux = isAbove ? fluxAbove : fluxBelow;
  let byAbove = isAbove ? greater(0, slopeAbove) : 0;
  let byBelow = isAbove ? 0 : lesser(0, slopeBelow);
  for (let turn = 0; turn < scheme.turnCount; turn++) {
    const place = scheme.turns[2 * turn];
    if (above < place == below < place || sign * (scheme.turns[2 * turn + 1] - flux) <= 0) continue;
    flux = scheme.turns[2 * turn + 1];
    byAbove = 0;
    byBelow = 0;
  }
  const out = scheme.passage;
  out[0] = flow * (flow > 0 ? behind : ahead) + cover * flux;
  out[1] = greater(flow, 0) + cover * (cover > 0 ? byAbove : byBelow);
  out[2] = lesser(flow, 0) + cover * (cover > 0 ? byBelow : byAbove);
  return out;
}

/**
 * out = the value that a cone shows at its wall with the cone of its cell's corner `facing`, and its derivatives by the cone's own and by
 * the `linear` function's there. It is the linear one as far as the cone's range has room for that.
 */
@inline
function show(scheme: UpwindSolids, first: i32, corner: i32, facing: i32, linear: f64, out: F64s): void {
  const side = first + corner;
  const beyond = first + facing;
  const own = scheme.volumes.value[side];
  const isRising = linear > own;
  const wanted = abs(linear - own);
  const spare = ALLOWANCE * (isRising ? own - scheme.least[side] : scheme.most[side] - own);
  const room = isRising
    ? greater(scheme.most[side], scheme.most[beyond]) - own
    : own - lesser(scheme.least[side], scheme.least[beyond]);
  const granted = greater(0, lesser(wanted, lesser(spare, room)));
  const share = granted > 0 ? granted / wanted : 0;
  const at = side * scheme.volumes.space.corners + facing;
  if (scheme.isCautious[0]) {
    if (share < scheme.share[at]) scheme.share[at] = CAUTION * share;
    out[1] = 1 - scheme.share[at];
    out[2] = scheme.share[at];
  } else {
    scheme.share[at] = share;
    out[1] = granted == 0 ? 1 : granted == spare ? 1 + ALLOWANCE : 0;
    out[2] = f64(share == 1);
    if (share == 1) out[1] = 0;
  }
  out[0] = own + scheme.share[at] * (linear - own);
}

/** What is carried and settles through the wall from the cone of corner `one` to that of `other`. */
function addWallTransport(scheme: UpwindSolids, first: i32, one: i32, other: i32, middle: f64): void {
  const volumes = scheme.volumes;
  const corners = volumes.space.corners;
  const from = first + one;
  const to = first + other;
  const linear = volumes.value[from] + volumes.value[to] - middle;
  const behind = scheme.passage.from(3);
  const ahead = scheme.passage.from(6);
  show(scheme, first, one, other, linear, behind);
  show(scheme, first, other, one, linear, ahead);
  const flow = scheme.wallFlow(from, to);
  const passage = pass(scheme, flow, (scheme.cover[to] - scheme.cover[from]) / corners, behind[0], ahead[0]);
  volumes.residual[from] += passage[0];
  volumes.residual[to] -= passage[0];

  const byLinear = behind[2] * passage[1] + ahead[2] * passage[2];
  const losing = scheme.ownEntries(from);
  const gaining = scheme.ownEntries(to);
  const byMiddle = -byLinear / corners;
  const byOne = byLinear + behind[1] * passage[1];
  const byOther = byLinear + ahead[1] * passage[2];
  for (let corner = 0; corner < corners; corner++) {
    const slope = byMiddle + (corner == one ? byOne : corner == other ? byOther : 0);
    losing[corner] += slope;
    gaining[corner] -= slope;
  }
}

/** What diffuses through that wall. A negative conductance sends it uphill, as far as both cones have room. */
function addWallDiffusion(scheme: UpwindSolids, first: i32, one: i32, other: i32): void {
  const isFalling = scheme.potential[first + one] >= scheme.potential[first + other];
  const high = isFalling ? one : other;
  const low = isFalling ? other : one;
  const conductance = scheme.wallConductance[(first + one) * scheme.volumes.space.corners + other];
  let drop = scheme.potential[first + high] - scheme.potential[first + low];
  let byHigh: f64 = 1;
  let byLow: f64 = -1;
  const spare = ALLOWANCE * greater(0, scheme.potential[first + low]);
  const room = ALLOWANCE * greater(0, scheme.constants[1] - scheme.potential[first + high]);
  if (conductance < 0 && drop > lesser(spare, room)) {
    drop = lesser(spare, room);
    byHigh = spare > room ? -ALLOWANCE : 0;
    byLow = spare > room ? 0 : ALLOWANCE;
  }
  byHigh *= conductance * scheme.diffusivity[first + high];
  byLow *= conductance * scheme.diffusivity[first + low];
  scheme.volumes.residual[first + high] += conductance * drop;
  scheme.volumes.residual[first + low] -= conductance * drop;
  const losing = scheme.ownEntries(first + high);
  const gaining = scheme.ownEntries(first + low);
  losing[high] += byHigh;
  losing[low] += byLow;
  gaining[high] -= byHigh;
  gaining[low] -= byLow;
}


@inline
function potentialOf(scheme: UpwindSolids, fraction: f64): f64 {
  return scheme.constants[0] * fraction + scheme.primitive.rowAt(fraction).at(fraction);
}

function addBoundary(scheme: UpwindSolids, side: i32): void {
  const volumes = scheme.volumes;
  const at = ~volumes.space.across[side];
  const held = f64(volumes.passes[at] == Passes.All);
  const flow = volumes.passes[at] == Passes.Nothing ? 0 : scheme.flow[side];
  const given = volumes.given[at];
  const passage = pass(scheme, flow, held * scheme.cover[side], volumes.value[side], given);
  const conductance = held * scheme.facetConductance[side];
  volumes.leaving[at] = passage[0] + conductance * (scheme.potential[side] - potentialOf(scheme, given));
  volumes.residual[side] += volumes.leaving[at];
  scheme.ownEntries(side)[side % volumes.space.corners] +=
    passage[1] + conductance * scheme.diffusivity[side];
}

/** `side` comes before `across`. */
function addFacet(scheme: UpwindSolids, side: i32, across: i32): void {
  const volumes = scheme.volumes;
  const corners = volumes.space.corners;
  const passage = pass(
    scheme,
    scheme.flow[side],
    scheme.cover[side],
    volumes.value[side],
    volumes.value[across],
  );
  const conductance = scheme.facetConductance[side];
  const flux = passage[0] + conductance * (scheme.potential[side] - scheme.potential[across]);
  const bySide = passage[1] + conductance * scheme.diffusivity[side];
  const byAcross = passage[2] - conductance * scheme.diffusivity[across];
  volumes.residual[side] += flux;
  volumes.residual[across] -= flux;
  const losing = scheme.ownEntries(side);
  const gaining = scheme.ownEntries(across);
  losing[side % corners] += bySide;
  losing[corners] += byAcross;
  gaining[across % corners] -= byAcross;
  gaining[-1] -= bySide;
}

/** Sets the residuals to what is stored in a step of that `duration`, and evaluates A. The matrix must be zeros. */
export function storeUpwindSolids(scheme: UpwindSolids, duration: f64): void {
  const volumes = scheme.volumes;
  const corners = volumes.space.corners;
  for (let cell = 0, side = 0; cell < volumes.space.count; cell++) {
    for (let far = 0; far < corners; far++, side++) {
      const value = volumes.value[side];
      const storage = volumes.storage[side] / duration;
      volumes.residual[side] = storage * (value - volumes.before[side]);
      scheme.ownEntries(side)[far] = storage;
      scheme.potential[side] = potentialOf(scheme, value);
      scheme.diffusivity[side] = scheme.constants[0] + scheme.primitive.rowAt(value).slope;
    }
  }
}

/** Adds the fluxes in and around the cells from `first` to `last`. */
export function passUpwindSolids(scheme: UpwindSolids, first: i32, last: i32): void {
  const space = scheme.volumes.space;
  const corners = space.corners;
  for (let cell = first; cell < last; cell++) {
    const middle = scheme.volumes.middle(cell);
    for (let one = 0, side = cell * corners; one < corners; one++, side++) {
      for (let other = 0; other < one; other++) {
        addWallTransport(scheme, cell * corners, one, other, middle);
        if (scheme.constants[1] > 0) addWallDiffusion(scheme, cell * corners, one, other);
      }
      const across = space.across[side];
      if (across < 0) addBoundary(scheme, side);
      else if (across > side) addFacet(scheme, side, across);
    }
  }
}

/** Takes all shares from each cell in which Newton's `step` moves a value by more than `restless`. */
export function upwindRestlessCells(scheme: UpwindSolids, step: F64s, restless: f64): void {
  const corners = scheme.volumes.space.corners;
  for (let side = 0; side < scheme.volumes.space.count * corners; side++) {
    if (abs(step[side]) <= restless) continue;
    const shares = scheme.share.from((side - (side % corners)) * corners);
    for (let wall = 0; wall < corners * corners; wall++) shares[wall] = 0;
  }
}
