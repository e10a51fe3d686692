// After each stage: calms bores, and keeps depth, velocity and concentration within bounds. No cell's mean changes.
import { F64s } from "../../core/arrays";
import { greater, lesser } from "../../core/extremes";
import { both, div, maxLane, sub } from "../../core/lanes";
import { ShallowFlow } from "./flow";
import { addPair, CHANGE, departure, DEPTH, DISCHARGE, high, LEVEL, LOAD, low, times, WIDTH } from "./rows";

/** A jump in the level above this share of the depth marks a bore. In smooth flow jumps fall as h^(degree + 1). */
const BORE = 0.003;
/** No point of a cell is shallower than this share of its mean. */
const LEAST_DEPTH = 0.05;
/** Where it differs from the mean by more than this share, the velocity is made uniform, or its ripples would outrun the step. */
const UNEVEN_DEPTH = 0.7;
/** A load below this share of the most that the cell could hold is rounding, or would soon underflow. */
const TRACE = 1e-20;

/** The share of a departure from the mean that stays within those bounds, which lie either side of 0. */
@inline
function shareWithin(value: f64, lowest: f64, highest: f64): f64 {
  return value > highest ? highest / value : value < lowest ? lowest / value : 1.0;
}


@inline
function scaleModes(field: F64s, from: i32, modes: i32, share: f64): void {
  for (let mode = from; mode < modes; mode++) field[mode * WIDTH] *= share;
}

/** Kuzmin's limiter: the level and the velocity become linear, and at each corner lie among the means round it. */
function calmBore(flow: ShallowFlow, cell: i32, dryDepth: f64): void {
  const cells = flow.cells;
  const modes = cells.modes;
  const state = flow.state.from(cell * modes * WIDTH);
  const velocity = div(state.pair(DISCHARGE), both(state[DEPTH]));
  let levelShare = 1.0;
  let shareX = 1.0;
  let shareY = 1.0;
  for (let corner = 0; corner < 3; corner++) {
    const node = flow.corners[3 * cell + corner];
    let lowest = 0.0;
    let highest = 0.0;
    let slowest = both(0);
    let fastest = both(0);
    for (let at = flow.fanStart[node]; at < flow.fanStart[node + 1]; at++) {
      const other = flow.state.from(flow.fan[at] * modes * WIDTH);
      if (other[DEPTH] < dryDepth) continue;
      const gain = sub(div(other.pair(DISCHARGE), both(other[DEPTH])), velocity);
      lowest = lesser(lowest, other[LEVEL] - state[LEVEL]);
      highest = greater(highest, other[LEVEL] - state[LEVEL]);
      slowest = f64x2.pmin(slowest, gain);
      fastest = f64x2.pmax(fastest, gain);
    }
    const row = cells.basis.from((cells.points + 3 * cells.edgePoints + corner) * modes);
    const gain = div(departure(row, state.from(DISCHARGE), 3), both(state[DEPTH]));
    levelShare = lesser(levelShare, shareWithin(low(departure(row, state.from(LEVEL), 3)), lowest, highest));
    shareX = lesser(shareX, shareWithin(low(gain), low(slowest), low(fastest)));
    shareY = lesser(shareY, shareWithin(high(gain), high(slowest), high(fastest)));
  }
  scaleModes(state.from(LEVEL), 1, 3, levelShare);
  scaleModes(state.from(DISCHARGE), 1, 3, shareX);
  scaleModes(state.from(DISCHARGE + 1), 1, 3, shareY);
  for (let field = DISCHARGE; field <= LEVEL; field++) scaleModes(state.from(field), 3, modes, 0);
}


@inline
function setDepthFromLevel(state: F64s, bed: F64s, modes: i32): void {
  for (let mode = 1; mode < modes; mode++)
    state[mode * WIDTH + DEPTH] = state[mode * WIDTH + LEVEL] - (bed[mode] + state[mode * WIDTH + CHANGE]);
}

/** Levels the surface until the whole cell is under it. Returns false if a level one would leave part of it dry. */
@inline
function coverBed(state: F64s, bed: F64s, modes: i32, rows: F64s, checks: i32): bool {
  const room = (1 - LEAST_DEPTH) * state[DEPTH];
  setDepthFromLevel(state, bed, modes);
  let shallowest = 0.0;
  for (let check = 0; check < checks; check++)
    shallowest = lesser(shallowest, low(departure(rows.from(check * modes), state, modes)));
  if (shallowest >= -room) return true;
  let share = 1.0;
  for (let check = 0; check < checks; check++) {
    const rise = low(departure(rows.from(check * modes), state.from(LEVEL), modes));
    const spare = room + low(departure(rows.from(check * modes), state, modes)) - rise;
    if (spare < 0) return false;
    share = lesser(share, shareWithin(rise, -spare, Infinity));
  }
  scaleModes(state.from(LEVEL), 1, modes, share);
  setDepthFromLevel(state, bed, modes);
  return true;
}

/** Whether a sheet could leave by a cell's lowest inner side, or would meet water that stands higher beyond it. */
function canDrain(flow: ShallowFlow, cell: i32): bool {
  const cells = flow.cells;
  const modes = cells.modes;
  const state = flow.state.from(cell * modes * WIDTH);
  const corners = cells.basis.from((cells.points + 3 * cells.edgePoints) * modes);
  let lowest = 0.0;
  let farSide = -1;
  for (let corner = 0; corner < 3; corner++) {
    // The middle of a side is half as far from the mean as the corner opposite, the other way.
    const row = corners.from(corner * modes);
    const bed = -0.5 * (low(departure(row, state.from(LEVEL), 3)) - low(departure(row, state, 3)));
    if (bed >= lowest || cells.facing[3 * cell + corner] < 0) continue;
    lowest = bed;
    farSide = cells.facing[3 * cell + corner];
  }
  if (farSide < 0) return false;
  const other = flow.state.from((farSide / 3) * modes * WIDTH);
  const beyond =
    other[LEVEL] - 0.5 * low(departure(corners.from((farSide % 3) * modes), other.from(LEVEL), 3));
  return other[LEVEL] < state[LEVEL] && beyond < state[LEVEL] + lowest + 0.25 * state[DEPTH];
}

/**
 * Gives a cell a uniform depth if its water runs down a slope: if the level round it is both higher and lower than its
 * own by the root mean square of its bed's relief. That is never so at rest, nor on the bank of a river.
 */
function spreadAsSheet(flow: ShallowFlow, cell: i32, dryDepth: f64): bool {
  const modes = flow.cells.modes;
  const state = flow.state.from(cell * modes * WIDTH);
  let rise = 0.0;
  let fall = 0.0;
  for (let corner = 3 * cell; corner < 3 * cell + 3; corner++) {
    const node = flow.corners[corner];
    for (let at = flow.fanStart[node]; at < flow.fanStart[node + 1]; at++) {
      const other = flow.state.from(flow.fan[at] * modes * WIDTH);
      if (other[DEPTH] < dryDepth) continue;
      rise = greater(rise, other[LEVEL] - state[LEVEL]);
      fall = greater(fall, state[LEVEL] - other[LEVEL]);
    }
  }
  const bed = flow.bed.from(cell * modes);
  let roughness = 0.0;
  for (let mode = 1; mode < modes; mode++) roughness += (bed[mode] + state[mode * WIDTH + CHANGE]) ** 2;
  if (lesser(rise, fall) <= sqrt(roughness) || !canDrain(flow, cell)) return false;
  for (let mode = 1; mode < modes; mode++) {
    state[mode * WIDTH + DEPTH] = 0;
    state[mode * WIDTH + LEVEL] = bed[mode] + state[mode * WIDTH + CHANGE];
  }
  return true;
}

/** Returns a cell whose mean depth or load is negative or not finite, which a shorter step mends, or else -1. */
export function limitShallowFlow(flow: ShallowFlow, gravity: f64, dryDepth: f64, ceiling: f64): i32 {
  const cells = flow.cells;
  const modes = cells.modes;
  // A linear field is checked at the corners, and a quadratic one at every point of the rules too.
  const checks = modes == 3 ? 3 : cells.points + 3 * cells.edgePoints + 3;
  const rows = cells.basis.from((cells.points + 3 * cells.edgePoints + 3 - checks) * modes);
  for (let cell = 0; cell < cells.count; cell++) {
    const state = flow.state.from(cell * modes * WIDTH);
    const bed = flow.bed.from(cell * modes);
    const depth = state[DEPTH];
    if (abs(state[LOAD]) < TRACE * ceiling * depth) state[LOAD] = 0;
    if (!(
      depth >= 0 &&
      state[LOAD] >= 0 &&
      isFinite(depth + state[LOAD] + state[DISCHARGE] + state[DISCHARGE + 1])
    ))
      return cell;
    state[LEVEL] = depth + (bed[0] + state[CHANGE]);
    if (depth < dryDepth) {
      state.setPair(DISCHARGE, both(0));
      flatten(flow, cell, state);
      continue;
    }

    // The higher modes of load and discharge are held as what they have beyond a uniform concentration and velocity.
    const concentration = state[LOAD] / depth;
    const velocity = div(state.pair(DISCHARGE), both(depth));
    for (let at = WIDTH; at < modes * WIDTH; at += WIDTH) {
      state[at + LOAD] -= concentration * state[at + DEPTH];
      addPair(state, at + DISCHARGE, times(-state[at + DEPTH], velocity));
    }
    if (flow.jump[cell] > BORE) calmBore(flow, cell, dryDepth);
    if (!coverBed(state, bed, modes, rows, checks) && !spreadAsSheet(flow, cell, dryDepth)) {
      flatten(flow, cell, state);
      continue;
    }
    flow.isFlat[cell] = 0;

    // Zhang and Shu's scaling. The velocity may differ from its mean by the speed of a wave.
    const celerity = sqrt(gravity * depth);
    const headroom = greater(0, ceiling - concentration);
    let loadShare = 1.0;
    let dischargeShare = 1.0;
    for (let check = 0; check < checks; check++) {
      const held = departure(rows.from(check * modes), state, modes);
      const there = depth + low(held);
      const excess = maxLane(f64x2.abs(departure(rows.from(check * modes), state.from(DISCHARGE), modes)));
      loadShare = lesser(loadShare, shareWithin(high(held), -concentration * there, headroom * there));
      dischargeShare = lesser(dischargeShare, shareWithin(excess, 0, celerity * there));
      if (abs(low(held)) > UNEVEN_DEPTH * depth) dischargeShare = 0;
    }
    for (let at = WIDTH; at < modes * WIDTH; at += WIDTH) {
      state[at + LOAD] = loadShare * state[at + LOAD] + concentration * state[at + DEPTH];
      state.setPair(at + DISCHARGE, times(dischargeShare, state.pair(at + DISCHARGE)));
      addPair(state, at + DISCHARGE, times(state[at + DEPTH], velocity));
    }
  }
  return -1;
}

/** Leaves the cell its means alone, and the shape of its bed for when it is under water again. */
@inline
function flatten(flow: ShallowFlow, cell: i32, state: F64s): void {
  flow.isFlat[cell] = 1;
  for (let at = WIDTH; at < flow.cells.modes * WIDTH; at += WIDTH) {
    state.setPair(at + DEPTH, both(0));
    state.setPair(at + DISCHARGE, both(0));
    state[at + LEVEL] = 0;
  }
}
