// Paths through a field of face fluxes, by Pollock, "Semianalytical computation of path lines for finite-difference
// models" (1988). A particle's place along an axis is the share of its cell's volume behind it. That changes at a rate
// which is linear in it, on a radius too, so the path through a cell is known exactly.
import { F64List, F64s, I32s } from "../core/arrays";

// What has become of a particle. From LEFT on, it is LEFT plus the number of the side that it left by.
const MOVING = 0;
const TIME_UP = 1;
const IN_SINK = 2;
const STAGNANT = 3;
const IN_LOOP = 4;
const LEFT = 5;

/** A net outflow below this share of a cell's fluxes is the noise of a pressure solve. */
const BALANCED = 1e-6;

/** A path that comes back this near to its place in a cell is closed. */
const SAME_PLACE = 1e-7;

/** The grid and its flow. Lists are by axis. */
@unmanaged
export class FluxField {
  dimension: i32;
  isRadial: i32;
  shape: I32s;
  strides: I32s;
  edges: F64List;
  flux: F64List;
  poreVolume: F64s;
  /** Scratch by axis, for the particle being traced: its cell's layer, its place, and its rates at the two faces. */
  layer: I32s;
  place: F64s;
  lowRate: F64s;
  highRate: F64s;

  /** A coordinate that is proportional to volume. */
  @inline
  measure(axis: i32, coordinate: f64): f64 {
    return this.isRadial && axis == 0 ? coordinate * coordinate : coordinate;
  }
}


@unmanaged
export class TracedPoints {
  position: F64List;
  cell: I32s;
  fate: I32s;
  /** The time that each has travelled, in s. */
  elapsed: F64s;
}

function pickUp(field: FluxField, points: TracedPoints, point: i32): void {
  for (let axis = 0; axis < field.dimension; axis++) {
    const layer = (points.cell[point] / field.strides[axis]) % field.shape[axis];
    const low = field.measure(axis, field.edges[axis][layer]);
    const high = field.measure(axis, field.edges[axis][layer + 1]);
    field.layer[axis] = layer;
    field.place[axis] = min(
      1,
      max(0, (field.measure(axis, points.position[axis][point]) - low) / (high - low)),
    );
  }
}

function putDown(field: FluxField, points: TracedPoints, point: i32): void {
  for (let axis = 0; axis < field.dimension; axis++) {
    const low = field.measure(axis, field.edges[axis][field.layer[axis]]);
    const high = field.measure(axis, field.edges[axis][field.layer[axis] + 1]);
    const measure = (1 - field.place[axis]) * low + field.place[axis] * high;
    points.position[axis][point] = field.isRadial && axis == 0 ? sqrt(measure) : measure;
  }
}

/** Sets the rates at a cell's faces, and returns whether more enters it than leaves. */
function readRates(field: FluxField, cell: i32, direction: f64): bool {
  const perFlux = field.poreVolume[cell] > 0 ? direction / field.poreVolume[cell] : 0;
  let net: f64 = 0;
  let gross: f64 = 0;
  for (let axis = 0; axis < field.dimension; axis++) {
    const stride = field.strides[axis];
    const face = cell + (cell / (stride * field.shape[axis])) * stride;
    const low = (field.lowRate[axis] = perFlux * field.flux[axis][face]);
    const high = (field.highRate[axis] = perFlux * field.flux[axis][face + stride]);
    net += low - high;
    gross += abs(low) + abs(high);
  }
  return net > BALANCED * gross;
}


@inline
function rateAlong(field: FluxField, axis: i32): f64 {
  return (1 - field.place[axis]) * field.lowRate[axis] + field.place[axis] * field.highRate[axis];
}

/** Infinite if the flow along the axis stops or turns within the cell. */
function timeToFace(field: FluxField, axis: i32): f64 {
  const rate = rateAlong(field, axis);
  if (rate == 0) return Infinity;
  const ratio = (rate > 0 ? field.highRate[axis] : field.lowRate[axis]) / rate;
  if (!(ratio > 0)) return Infinity;
  const distance = rate > 0 ? 1 - field.place[axis] : -field.place[axis];
  return (distance / rate) * (ratio == 1 ? 1 : Math.log(ratio) / (ratio - 1));
}

function move(field: FluxField, axis: i32, time: f64): void {
  const rate = rateAlong(field, axis);
  if (rate == 0) return;
  const stretch = (field.highRate[axis] - field.lowRate[axis]) * time;
  const moved = rate * time * (stretch == 0 ? 1 : Math.expm1(stretch) / stretch);
  field.place[axis] = min(1, max(0, field.place[axis] + moved));
}

/** One number for a place in a cell. Two places are very unlikely to share it. */
function placeCode(field: FluxField): f64 {
  let code: f64 = 0;
  for (let axis = 0; axis < field.dimension; axis++) code = Math.E * code + field.place[axis];
  return code;
}

/** Follows one particle through at most `mostCells` cells, until it has travelled for the magnitude of `duration`. */
export function traceCharacteristic(
  field: FluxField,
  points: TracedPoints,
  point: i32,
  duration: f64,
  mostCells: i32,
  stopsInSinks: bool,
): void {
  pickUp(field, points, point);
  let cell = points.cell[point];
  let elapsed = points.elapsed[point];
  let fate = MOVING;
  // Brent's search for a cycle: the way into a cell is remembered at every power of 2.
  let markedCell = -1;
  let mark: f64 = 0;
  for (let crossed = 0; crossed < mostCells && fate == MOVING; crossed++) {
    const isSink = readRates(field, cell, copysign<f64>(1, duration));
    let time = Infinity;
    let exit = -1;
    for (let axis = 0; axis < field.dimension; axis++) {
      const own = timeToFace(field, axis);
      if (own < time) exit = axis;
      time = min(time, own);
    }
    if (exit < 0 && (stopsInSinks || !isFinite(duration))) {
      fate = isSink ? IN_SINK : STAGNANT;
      break;
    }
    if (time > abs(duration) - elapsed) {
      time = max(0, abs(duration) - elapsed);
      exit = -1;
      fate = TIME_UP;
    }
    for (let axis = 0; axis < field.dimension; axis++) if (axis != exit) move(field, axis, time);
    elapsed += time;
    if (exit < 0) break;

    const upward = <i32>(rateAlong(field, exit) > 0);
    const layer = field.layer[exit] + 2 * upward - 1;
    if (layer < 0 || layer == field.shape[exit]) {
      field.place[exit] = upward;
      fate = LEFT + 2 * exit + upward;
    } else {
      field.place[exit] = 1 - upward;
      field.layer[exit] = layer;
      cell += (2 * upward - 1) * field.strides[exit];
      if (cell == markedCell && !isFinite(duration) && abs(placeCode(field) - mark) < SAME_PLACE)
        fate = IN_LOOP;
      if ((crossed & (crossed + 1)) != 0) continue;
      markedCell = cell;
      mark = placeCode(field);
    }
  }
  putDown(field, points, point);
  points.cell[point] = cell;
  points.fate[point] = fate;
  points.elapsed[point] = elapsed;
}

/** The same for those from `first` up to `end` that are still moving. Returns how many still are. */
export function traceCharacteristics(
  field: FluxField,
  points: TracedPoints,
  first: i32,
  end: i32,
  duration: f64,
  mostCells: i32,
  stopsInSinks: bool,
): i32 {
  let moving = 0;
  for (let point = first; point < end; point++) {
    if (points.fate[point] == MOVING)
      traceCharacteristic(field, points, point, duration, mostCells, stopsInSinks);
    moving += <i32>(points.fate[point] == MOVING);
  }
  return moving;
}
