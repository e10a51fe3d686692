// The balances of the control volumes as Bürger, Kumar and Ruiz-Baier print them: the linear functions' own fluxes on
// the walls, the mean of the two on a facet, and the symmetric interior penalty.
import { F64List, F64s } from "../../../core/arrays";
import { Holds } from "../../../elements/viscous/space";
import { dot3 } from "../../../elements/viscous/vectors";
import { LawCurve } from "../../../solids/curves";
import { Passes, SolidsVolumes } from "./volumes";

/** The default penalty over the least that is sure to be stable. */
const MARGIN: f64 = 1.5;

/** The solution at a point of one cell, and what passes there along a vector. */
@unmanaged
export class SolidsTrace {
  /** By corner: the point's barycentric coordinates, and the slope along the vector of each side's function. */
  at: F64s;
  rise: F64s;
  /** By side of the cell: the derivatives of the flux. */
  slopes: F64s;
  /** φ, κ, κ′, the velocity along the vector, and the flux. */
  state: F64s;
}


@unmanaged
export class CentredSolids {
  volumes: SolidsVolumes;
  /** κ, in m²/s. */
  diffusivity: LawCurve;
  /** At each corner, axis by axis; and for each bounding side, the given one at each corner of its cell. */
  velocity: F64List;
  sideVelocity: F64s;
  /** By side, in m/s. */
  penalty: F64s;
  /** A rule on a facet or a wall: for each point its weight, and then its d barycentric coordinates. */
  points: i32;
  rule: F64s;
  /** Work. */
  normal: F64s;
  near: SolidsTrace;
  far: SolidsTrace;
}

/** Sets the penalties to `alpha` / h, or if that is 0 to what the `greatest` κ needs. */
export function penaliseCentredSolids(scheme: CentredSolids, alpha: f64, greatest: f64): void {
  const space = scheme.volumes.space;
  for (let side = 0; side < space.count * space.corners; side++) {
    const across = space.across[side];
    const steepness =
      across < 0 ? space.steepness(side) : (space.steepness(side) + space.steepness(across)) / 4;
    scheme.penalty[side] =
      alpha > 0 ? alpha / space.diameter[side] : MARGIN * space.velocities * steepness * greatest;
  }
}

/** The function that is 1 at the centre of the side opposite `corner`, and 0 at the others'. */
@inline
function shape(trace: SolidsTrace, dimension: i32, corner: i32): f64 {
  return 1 - dimension * trace.at[corner];
}

/** A row's entries for the sides of `cell`, which is its own or a neighbour. The cells come in order. */
function entriesOf(volumes: SolidsVolumes, row: i32, cell: i32): F64s {
  let entry = volumes.matrix.rowStart[row];
  while (volumes.matrix.column[entry] != cell * volumes.space.corners) entry += volumes.space.corners;
  return volumes.matrix.value.from(entry);
}

/** Fills a trace at its point, along the scheme's `normal`. `given` is a velocity at each corner, in place of the cell's. */
function evaluate(scheme: CentredSolids, cell: i32, trace: SolidsTrace, given: F64s, isGiven: bool): void {
  const volumes = scheme.volumes;
  const d = volumes.space.dimension;
  let value: f64 = 0;
  let rise: f64 = 0;
  let carrying: f64 = 0;
  for (let corner = 0; corner <= d; corner++) {
    trace.rise[corner] = -d * dot3(volumes.space.slopeOf(cell, corner), scheme.normal);
    value += shape(trace, d, corner) * volumes.value[cell * (d + 1) + corner];
    rise += trace.rise[corner] * volumes.value[cell * (d + 1) + corner];
    for (let axis = 0; axis < d; axis++) {
      const part = isGiven ? given[3 * corner + axis] : scheme.velocity[corner * d + axis][cell];
      carrying += trace.at[corner] * part * scheme.normal[axis];
    }
  }
  const speed = volumes.speed.rowAt(value);
  const spread = scheme.diffusivity.rowAt(value);
  const cover = dot3(volumes.down, scheme.normal);
  const byValue = carrying + cover * (speed.at(value) + value * speed.slope) - spread.slope * rise;
  for (let corner = 0; corner <= d; corner++)
    trace.slopes[corner] = shape(trace, d, corner) * byValue - spread.at(value) * trace.rise[corner];
  trace.state[0] = value;
  trace.state[1] = spread.at(value);
  trace.state[2] = spread.slope;
  trace.state[3] = carrying;
  trace.state[4] = value * (carrying + cover * speed.at(value)) - spread.at(value) * rise;
}

/** A point's weight in the rule, times the girth at the near trace. */
function weightOf(scheme: CentredSolids, cell: i32, point: i32): f64 {
  const space = scheme.volumes.space;
  let girth: f64 = 0;
  for (let corner = 0; corner < space.corners; corner++)
    girth += scheme.near.at[corner] * space.girth[space.nodes[cell * space.corners + corner]];
  return girth * scheme.rule[point * space.corners];
}

/** Adds `weight` times a trace's flux to a row. */
function addFlux(volumes: SolidsVolumes, row: i32, weight: f64, cell: i32, trace: SolidsTrace): void {
  const entries = entriesOf(volumes, row, cell);
  volumes.residual[row] += weight * trace.state[4];
  for (let corner = 0; corner < volumes.space.corners; corner++)
    entries[corner] += weight * trace.slopes[corner];
}

/** The wall between two cones is spanned by the cell's centre and its other corners. */
function addWall(scheme: CentredSolids, cell: i32, one: i32, other: i32): void {
  const space = scheme.volumes.space;
  const corners = space.corners;
  const size = (space.dimension * space.volume[cell]) / corners;
  for (let axis = 0; axis < 3; axis++)
    scheme.normal[axis] = size * (space.slopeOf(cell, one)[axis] - space.slopeOf(cell, other)[axis]);
  for (let point = 0; point < scheme.points; point++) {
    const shares = scheme.rule.from(point * corners + 1);
    for (let corner = 0, next = 1; corner < corners; corner++)
      scheme.near.at[corner] = shares[0] / corners + (corner == one || corner == other ? 0 : shares[next++]);
    evaluate(scheme, cell, scheme.near, shares, false);
    const weight = weightOf(scheme, cell, point);
    addFlux(scheme.volumes, cell * corners + one, weight, cell, scheme.near);
    addFlux(scheme.volumes, cell * corners + other, -weight, cell, scheme.near);
  }
}

/** The penalty on the `jump` at a point of a side, and the mirror image of the diffusive flux on that of the means. */
function addJumps(scheme: CentredSolids, side: i32, weight: f64, jump: f64, meanJump: f64): void {
  const volumes = scheme.volumes;
  const d = volumes.space.dimension;
  const cell = side / (d + 1);
  const across = volumes.space.across[side];
  const near = scheme.near;
  for (let own = 0, row = cell * (d + 1); own <= d; own++, row++) {
    const spring = weight * scheme.penalty[side] * shape(near, d, own);
    const mirror = (across < 0 ? -1 : -0.5) * weight * near.rise[own];
    volumes.residual[row] += spring * jump + mirror * near.state[1] * meanJump;
    const entries = entriesOf(volumes, row, cell);
    for (let corner = 0; corner <= d; corner++)
      entries[corner] += (spring + mirror * near.state[2] * meanJump) * shape(near, d, corner);
    entries[side % (d + 1)] += mirror * near.state[1];
    if (across < 0) continue;
    const beyond = entriesOf(volumes, row, across / (d + 1));
    for (let corner = 0; corner <= d; corner++) beyond[corner] -= spring * shape(scheme.far, d, corner);
    beyond[across % (d + 1)] -= mirror * near.state[1];
  }
}

function addBoundaryPoint(scheme: CentredSolids, side: i32, point: i32, weight: f64): void {
  const volumes = scheme.volumes;
  const space = volumes.space;
  const cell = side / space.corners;
  const at = ~space.across[side];
  const near = scheme.near;
  const given = volumes.given.from(at * scheme.points);
  evaluate(
    scheme,
    cell,
    near,
    scheme.sideVelocity.from(3 * space.corners * at),
    (space.holds[at] & Holds.Normal) != 0,
  );
  if (volumes.passes[at] == Passes.All) {
    let mean: f64 = 0;
    for (let each = 0; each < scheme.points; each++) mean += scheme.rule[each * space.corners] * given[each];
    addJumps(scheme, side, weight, near.state[0] - given[point], volumes.value[side] - mean);
    volumes.leaving[at] += weight * scheme.penalty[side] * (near.state[0] - given[point]);
  } else {
    const carrying = volumes.passes[at] == Passes.Nothing ? 0 : near.state[3];
    near.state[4] = carrying * (carrying > 0 ? near.state[0] : given[point]);
    for (let corner = 0; corner < space.corners; corner++)
      near.slopes[corner] = max(0, carrying) * shape(near, space.dimension, corner);
  }
  addFlux(volumes, side, weight, cell, near);
  volumes.leaving[at] += weight * near.state[4];
}

function addSide(scheme: CentredSolids, side: i32): void {
  const volumes = scheme.volumes;
  const space = volumes.space;
  const corners = space.corners;
  const cell = side / corners;
  const across = space.across[side];
  space.normal(side, scheme.normal);
  if (across < 0) volumes.leaving[~across] = 0;
  for (let point = 0; point < scheme.points; point++) {
    const shares = scheme.rule.from(point * corners + 1);
    for (let corner = 0, next = 0; corner < corners; corner++) {
      const isOn = corner != side % corners;
      scheme.near.at[corner] = isOn ? shares[next++] : 0;
      if (across < 0) continue;
      const twin = isOn
        ? space.cornerAt(across / corners, space.nodes[cell * corners + corner])
        : across % corners;
      scheme.far.at[twin] = scheme.near.at[corner];
    }
    const weight = space.area(side) * weightOf(scheme, cell, point);
    if (across < 0) {
      addBoundaryPoint(scheme, side, point, weight);
      continue;
    }
    evaluate(scheme, cell, scheme.near, shares, false);
    evaluate(scheme, across / corners, scheme.far, shares, false);
    addFlux(volumes, side, weight / 2, cell, scheme.near);
    addFlux(volumes, side, weight / 2, across / corners, scheme.far);
    addJumps(
      scheme,
      side,
      weight,
      scheme.near.state[0] - scheme.far.state[0],
      volumes.value[side] - volumes.value[across],
    );
  }
}

/** Fills the rows of the cells from `first` to `last`, for a step of that `duration`. The matrix must be zeros. */
export function lineariseCentredSolids(scheme: CentredSolids, first: i32, last: i32, duration: f64): void {
  const volumes = scheme.volumes;
  const corners = volumes.space.corners;
  // A cone's mean is this much its side's value, and the rest that at the cell's centre.
  const own = 1 - 1.0 / corners;
  for (let cell = first; cell < last; cell++) {
    const rest = (1 - own) * volumes.middle(cell);
    for (let one = 0, side = cell * corners; one < corners; one++, side++) {
      const storage = volumes.storage[side] / duration;
      const entries = entriesOf(volumes, side, cell);
      volumes.residual[side] = storage * (own * volumes.value[side] + rest - volumes.before[side]);
      for (let corner = 0; corner < corners; corner++)
        entries[corner] = storage * ((1 - own) / corners + (corner == one ? own : 0));
    }
    for (let one = 0; one < corners; one++) {
      for (let other = 0; other < one; other++) addWall(scheme, cell, one, other);
      addSide(scheme, cell * corners + one);
    }
  }
}
