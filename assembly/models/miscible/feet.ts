// The value of a cell field at the feet of the characteristics, which may lie anywhere.
import { F64s } from "../../core/arrays";
import { Axis } from "../../volumes/faces";

/** One axis of the grid, with the feet's coordinates along it. An axis that the grid lacks has one cell. */
@unmanaged
export class FootAxis {
  count: i32;
  edges: F64s;
  centres: F64s;
  feet: F64s;
  /** Scratch: the weights of up to three cells in a row. */
  weights: F64s;
}

/** A foot this near a face, as a share of the cell, is on it: rounding must not decide which centres are nearest. */
const ON_FACE = 1e-9;

/** The coordinate of a foot, mirrored into the grid and held between the outermost centres. */
function placeOf(axis: FootAxis, foot: i32): f64 {
  if (axis.count == 1) return axis.centres[0];
  const low = axis.edges[0];
  const high = axis.edges[axis.count];
  const given = axis.feet[foot];
  const mirrored = given < low ? 2 * low - given : given > high ? 2 * high - given : given;
  return min(max(mirrored, axis.centres[0]), axis.centres[axis.count - 1]);
}

function layerOf(axis: FootAxis, place: f64): i32 {
  let low = 0;
  for (let high = axis.count; high - low > 1;) {
    const middle = (low + high) >> 1;
    if (place < axis.edges[middle]) high = middle;
    else low = middle;
  }
  return low;
}

/** Sets Lagrange's weights of the `points` centres nearest to a foot, and returns the first one's layer. */
function weigh(axis: FootAxis, foot: i32, points: i32): i32 {
  const centres = axis.centres;
  const place = placeOf(axis, foot);
  const layer = layerOf(axis, place + ON_FACE * (axis.edges[1] - axis.edges[0]));
  const first = max(0, min(points == 3 || place < centres[layer] ? layer - 1 : layer, axis.count - points));
  for (let own = 0; own < points; own++) {
    let weight = 1.0;
    for (let other = 0; other < points; other++) {
      if (other != own)
        weight *= (place - centres[first + other]) / (centres[first + own] - centres[first + other]);
    }
    axis.weights[own] = weight;
  }
  return first;
}

/** NaN if there is no such value: a parabola needs all of its cells active, and a line one of them. */
function valueAt(
  x: FootAxis,
  y: FootAxis,
  z: FootAxis,
  foot: i32,
  points: i32,
  active: F64s,
  values: F64s,
): f64 {
  const alongX = min(points, x.count);
  const alongY = min(points, y.count);
  const alongZ = min(points, z.count);
  const corner =
    weigh(x, foot, alongX) + x.count * (weigh(y, foot, alongY) + y.count * weigh(z, foot, alongZ));
  let total = 0.0;
  let weights = 0.0;
  for (let k = 0; k < alongZ; k++) {
    for (let j = 0; j < alongY; j++) {
      const row = corner + x.count * (j + y.count * k);
      for (let i = 0; i < alongX; i++) {
        if (points == 3 && active[row + i] == 0) return NaN;
        const weight = x.weights[i] * y.weights[j] * z.weights[k] * active[row + i];
        total += weight * values[row + i];
        weights += weight;
      }
    }
  }
  return total / weights;
}

/** Interpolates between `points` centres along each axis, 2 or 3. A foot among inactive cells keeps its cell's value. */
export function interpolateAtFeet(
  x: FootAxis,
  y: FootAxis,
  z: FootAxis,
  points: i32,
  active: F64s,
  values: F64s,
  out: F64s,
): void {
  for (let cell = 0; cell < x.count * y.count * z.count; cell++) {
    let value: f64 = NaN;
    for (let used = points; used >= 2 && isNaN(value) && active[cell] != 0; used--)
      value = valueAt(x, y, z, cell, used, active, values);
    out[cell] = isNaN(value) ? values[cell] : value;
  }
}

/**
 * Where fluid enters through a side, a foot between it and the nearest centres takes its share of the side's value,
 * and one beyond it takes all. `along` is the side's own axis among x, y and z. `inflow` and `given` are by face.
 */
export function blendSideAtFeet(
  x: FootAxis,
  y: FootAxis,
  z: FootAxis,
  along: FootAxis,
  faces: Axis,
  isUpper: bool,
  inflow: F64s,
  given: F64s,
  out: F64s,
): void {
  const centre = along.centres[isUpper ? along.count - 1 : 0];
  const edge = along.edges[isUpper ? along.count : 0];
  for (let foot = 0; foot < x.count * y.count * z.count; foot++) {
    const share = min(1, (along.feet[foot] - centre) / (edge - centre));
    if (!(share > 0)) continue;
    const row = layerOf(y, placeOf(y, foot)) + y.count * layerOf(z, placeOf(z, foot));
    const cell = layerOf(x, placeOf(x, foot)) + x.count * row;
    const line = (cell / (faces.inner * faces.count)) * faces.inner + (cell % faces.inner);
    if (inflow[line] > 0) out[foot] += share * (given[line] - out[foot]);
  }
}
