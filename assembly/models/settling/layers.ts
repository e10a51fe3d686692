// A column as layers that move with their solids (Gibson, England and Hussey 1967). Each keeps its solids, so only
// its volume is unknown. Layers count from the floor, face j is under layer j, and volumes are for a unit of floor.
import { F64s } from "../../core/arrays";
import { greater, lesser } from "../../core/extremes";
import { add, addProduct, both, div, maxLane, mul, sub, sumLanes } from "../../core/lanes";
import { LawCurve } from "../../solids/curves";

/** In one iteration a layer's volume changes by at most this share. */
const LARGEST_CHANGE = 0.5;


@unmanaged
export class Layers {
  /** It is even, so that they come in pairs. */
  count: i32;
  velocity: LawCurve;
  stress: LawCurve;
  solids: F64s;
  volume: F64s;
  /** The volume at the packing limit, and at the gel point. */
  packed: F64s;
  gelled: F64s;
  /** By face: its area, the pull there over gravity's, and one over the weight of the solids between its layers' centres. */
  area: F64s;
  pull: F64s;
  inverseLoad: F64s;
  /** Work, by layer: the two laws, and their slopes against the volume. */
  speed: F64s;
  speedSlope: F64s;
  bearing: F64s;
  bearingSlope: F64s;
  /** By face: the volume that it sweeps downward in a step, and its slopes against the two volumes under it and the one over it. */
  sweep: F64s;
  byDeep: F64s;
  byUnder: F64s;
  byOver: F64s;
  /** Newton's system. */
  upper: F64s;
  change: F64s;
}


@inline
function readLaw(curve: LawCurve, fraction: v128, perVolume: v128, at: i32, value: F64s, slope: F64s): void {
  const one = curve.rowAt(f64x2.extract_lane(fraction, 0));
  const two = curve.rowAt(f64x2.extract_lane(fraction, 1));
  const rise = f64x2(one.slope, two.slope);
  value.setPair(
    at,
    addProduct(f64x2(one.value, two.value), sub(fraction, f64x2(one.start, two.start)), rise),
  );
  slope.setPair(at, mul(rise, perVolume));
}

function readLaws(layers: Layers): void {
  for (let at = 0; at < layers.count; at += 2) {
    const inverse = div(both(1), layers.volume.pair(at));
    const fraction = mul(layers.solids.pair(at), inverse);
    const perVolume = f64x2.neg(mul(fraction, inverse));
    readLaw(layers.velocity, fraction, perVolume, at, layers.speed, layers.speedSlope);
    readLaw(layers.stress, fraction, perVolume, at, layers.bearing, layers.bearingSlope);
  }
}

/**
 * A face moves under the part of the weight that the stress does not bear, at the speed that the layer ahead of it
 * allows, so a bed that bears itself is exactly at rest. For a sinking face van Leer's limiter carries that speed
 * from the layer's centre to the face.
 */
function sweepFaces(layers: Layers, step: f64): void {
  const speed = layers.speed;
  const speedSlope = layers.speedSlope;
  // The clear liquid bears nothing, and the top layer swells into it at its own speed.
  speed[layers.count] = speed[layers.count - 1];
  speed[-1] = speed[0];
  for (let face = 1; face <= layers.count; face += 2) {
    const stiffness = mul(layers.area.pair(face), layers.inverseLoad.pair(face));
    const borne = mul(stiffness, sub(layers.bearing.pair(face - 1), layers.bearing.pair(face)));
    const drive = sub(layers.pull.pair(face), borne);
    const isSinking = f64x2.ge(drive, both(0));

    const ahead = sub(speed.pair(face - 1), speed.pair(face - 2));
    const across = sub(speed.pair(face), speed.pair(face - 1));
    const isSmooth = v128.and(isSinking, f64x2.gt(mul(ahead, across), both(0)));
    const share = v128.and(div(ahead, add(ahead, across)), isSmooth);
    const rest = v128.and(sub(both(1), share), isSmooth);
    const allowed = v128.bitselect(
      addProduct(speed.pair(face - 1), share, across),
      speed.pair(face),
      isSinking,
    );
    // The slopes of that against the speeds of the two layers under the face and the one over it.
    const ofDeep = f64x2.neg(mul(rest, rest));
    const ofOver = v128.bitselect(mul(share, share), both(1), isSinking);
    const ofUnder = sub(sub(both(1), ofDeep), ofOver);

    const reach = mul(both(step), layers.area.pair(face));
    const push = mul(reach, drive);
    const spring = mul(mul(reach, allowed), stiffness);
    layers.sweep.setPair(face, mul(push, allowed));
    layers.byDeep.setPair(face, mul(mul(push, ofDeep), speedSlope.pair(face - 2)));
    layers.byUnder.setPair(
      face,
      sub(
        mul(mul(push, ofUnder), speedSlope.pair(face - 1)),
        mul(spring, layers.bearingSlope.pair(face - 1)),
      ),
    );
    layers.byOver.setPair(
      face,
      addProduct(mul(mul(push, ofOver), speedSlope.pair(face)), spring, layers.bearingSlope.pair(face)),
    );
  }
}

/** Sets `change` to Newton's for volume = start - what the faces sweep out of it. The top may rise by at most `headroom`. */
export function solveLayers(layers: Layers, start: F64s, step: f64, headroom: f64): void {
  readLaws(layers);
  sweepFaces(layers, step);
  const count = layers.count;
  const sweep = layers.sweep;
  const byDeep = layers.byDeep;
  const byUnder = layers.byUnder;
  const byOver = layers.byOver;
  if (sweep[count] < -headroom) {
    sweep[count] = -headroom;
    byUnder[count] = 0;
  }
  // Elimination in a band with two diagonals under the main one and one over it. A row becomes x + upper x' = change.
  const upper = layers.upper;
  const change = layers.change;
  let upperDeep = 0.0;
  let upperUnder = 0.0;
  let changeDeep = 0.0;
  let changeUnder = 0.0;
  for (let at = 0; at < count; at++) {
    const lower = byDeep[at + 1] - byUnder[at] + byDeep[at] * upperDeep;
    const inverse = 1 / (1 + byUnder[at + 1] - byOver[at] - lower * upperUnder);
    const residual = start[at] - layers.volume[at] - (sweep[at + 1] - sweep[at]) + byDeep[at] * changeDeep;
    upperDeep = upperUnder;
    changeDeep = changeUnder;
    upper[at] = upperUnder = byOver[at + 1] * inverse;
    change[at] = changeUnder = (residual - lower * changeUnder) * inverse;
  }
  for (let at = count - 2, over = changeUnder; at >= 0; at--)
    change[at] = over = change[at] - upper[at] * over;
}

/** Adds `change` to the volumes, but stops each just past the gel point, where its slope jumps. Returns its size. */
export function correctLayers(layers: Layers): f64 {
  let size = both(0);
  for (let at = 0; at < layers.count; at += 2) {
    const volume = layers.volume.pair(at);
    const gelled = layers.gelled.pair(at);
    const change = layers.change.pair(at);
    const stop = v128.and(mul(gelled, both(1 - 1e-9)), f64x2.gt(volume, gelled));
    const least = f64x2.pmax(f64x2.pmax(mul(volume, both(1 - LARGEST_CHANGE)), stop), layers.packed.pair(at));
    layers.volume.setPair(at, f64x2.pmax(add(volume, change), least));
    size = add(size, f64x2.abs(change));
  }
  return sumLanes(size);
}

/** The largest change of a layer, as a share of what it can still lose. */
export function sharpestChange(layers: Layers, change: F64s): f64 {
  let sharpest = both(0);
  for (let at = 0; at < layers.count; at += 2) {
    const room = sub(layers.volume.pair(at), mul(layers.packed.pair(at), both(1 - 1e-9)));
    sharpest = f64x2.pmax(sharpest, div(f64x2.abs(change.pair(at)), room));
  }
  return maxLane(sharpest);
}

/** The most by which a layer is denser than the loosest under it, as a share. No true profile has that. */
export function largestInversion(layers: Layers): f64 {
  let largest: f64 = 1;
  let loosest = Infinity;
  for (let at = 0; at < layers.count; at++) {
    const fraction = layers.solids[at] / layers.volume[at];
    loosest = lesser(loosest, fraction);
    if (fraction > largest * loosest) largest = fraction / loosest;
  }
  return largest - 1;
}

/** The furthest that any face is from where the volumes `expected` would put it. */
export function largestShift(layers: Layers, expected: F64s): f64 {
  let largest: f64 = 0;
  let shift: f64 = 0;
  for (let at = 0; at < layers.count; at++) {
    shift += layers.volume[at] - expected[at];
    largest = greater(largest, abs(shift));
  }
  return largest;
}

/** Fills in the faces' heights, areas and pulls, in a vessel whose area and pull fall with the height at those rates. */
export function placeLayers(layers: Layers, narrowing: f64, pull: f64, pullSlope: f64, heights: F64s): void {
  let below: f64 = 0;
  for (let face = 1; face <= layers.count; face++) {
    below += layers.volume[face - 1];
    const area = narrowing == 0 ? 1 : sqrt(max(0, 1 - 2 * narrowing * below));
    heights[face] = (2 * below) / (1 + area);
    layers.area[face] = area;
    layers.pull[face] = pull - pullSlope * heights[face];
  }
}

/** What is smooth across the top of the bed: the stress if the gel bears any there, and otherwise the concentration. */
@inline
function levelOf(layers: Layers, threshold: f64, fraction: f64): f64 {
  return layers.stress.rowAt(threshold).at(threshold) > 0
    ? layers.stress.rowAt(fraction).at(fraction)
    : fraction;
}

/** The volume under the level where the concentration first falls below `threshold`, between the layers' centres. */
export function volumeOfBed(layers: Layers, threshold: f64): f64 {
  const volume = layers.volume;
  let below: f64 = 0;
  for (let at = 0; at < layers.count; at++) {
    if (layers.solids[at] < threshold * volume[at]) {
      if (at == 0) return 0;
      const under = levelOf(layers, threshold, layers.solids[at - 1] / volume[at - 1]);
      const over = levelOf(layers, threshold, layers.solids[at] / volume[at]);
      const share = (under - levelOf(layers, threshold, threshold)) / (under - over);
      return below + (share * (volume[at - 1] + volume[at]) - volume[at - 1]) / 2;
    }
    below += volume[at];
  }
  return below;
}
