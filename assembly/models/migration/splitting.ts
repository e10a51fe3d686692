// Yuan's splitting iterations: corrections to the two potentials, a line of cells at a time.
import { F64s, I32s } from "../../core/arrays";
import { add, addProduct, both, divOrZero, mul, sub } from "../../core/lanes";
import { Basin } from "./basin";

/** Below this change of capillary pressure, in Pa, a chord is rounding and the tangent is taken. */
const SHORTEST_CHORD = 0.01;
/** The paper's ω₁. */
const CHORD_WEIGHT = 0.5;
/** Lines eliminated together, so that the divisions of one pair overlap with those of the others. */
const BATCH = 16;


@unmanaged
export class Splitting {
  /** The excess at the start of the step. */
  before: F64s;
  /** The slope of the oil saturation that the storage term uses, and that term's factor G. */
  chord: F64s;
  storage: F64s;
  /** The paper's ΣA for each fluid. */
  waterSum: F64s;
  oilSum: F64s;
  /** What each sweep has on its diagonal of the links that no sweep runs along. */
  waterAcross: F64s;
  oilAcross: F64s;
  /** Right-hand sides, which a sweep turns into corrections. */
  water: F64s;
  oil: F64s;
  /** The inverse of each symmetric 2 × 2 pivot. */
  inverseWater: F64s;
  inverseMixed: F64s;
  inverseOil: F64s;
}

/** Adds up each cell's conductances in the directions from `from` up to `to`. */
export function splittingSums(basin: Basin, from: i32, to: i32, water: F64s, oil: F64s): void {
  for (let cell = 0; cell < basin.size; cell++) {
    water[cell] = oil[cell] = 0;
    if (basin.role[cell] <= 0) continue;
    for (let direction = from; direction < to; direction++) {
      water[cell] += basin.waterConductance[cell + basin.toLink[direction]];
      oil[cell] += basin.oilConductance[cell + basin.toLink[direction]];
    }
  }
}

/** Moves the slope towards the chord through the iterate: the paper's (5). */
export function splittingChords(basin: Basin, split: Splitting, duration: f64): void {
  for (let cell = 0; cell < basin.size; cell++) {
    if (basin.role[cell] <= 0) continue;
    const moved = basin.excess[cell] - split.before[cell];
    const chord =
      abs(moved) < SHORTEST_CHORD
        ? basin.saturationSlope[cell]
        : (basin.saturationAt(cell, basin.excess[cell]) - basin.saturation[cell]) / moved;
    split.chord[cell] += CHORD_WEIGHT * (chord - split.chord[cell]);
    split.storage[cell] = (basin.poreVolume[cell] * split.chord[cell]) / duration;
  }
}

/** Sets the right-hand sides to what each fluid gains unaccounted for. Returns the largest, in pore volumes a second. */
export function splittingResidual(basin: Basin, split: Splitting): f64 {
  let largest: f64 = 0;
  for (let cell = 0; cell < basin.size; cell++) {
    if (basin.role[cell] <= 0) continue;
    const stored = split.storage[cell] * (basin.excess[cell] - split.before[cell]);
    const oilWithdrawn = basin.withdrawal[cell] > 0 ? basin.withdrawal[cell] * basin.oilShare(cell) : 0;
    let water = basin.waterSource[cell] + stored - (basin.withdrawal[cell] - oilWithdrawn);
    let oil = basin.oilSource[cell] - stored - oilWithdrawn;
    for (let direction = 0; direction < basin.directions; direction++) {
      const link = cell + basin.toLink[direction];
      if (basin.transmissibility[link] == 0) continue;
      const other = cell + basin.toNeighbour[direction];
      water -= basin.waterConductance[link] * (basin.potential[cell] - basin.potential[other]);
      if (basin.oilConductance[link] > 0) oil -= basin.oilConductance[link] * basin.oilDrop(cell, direction);
    }
    split.water[cell] = water;
    split.oil[cell] = oil;
    largest = max(largest, max(abs(water), abs(oil)) / basin.poreVolume[cell]);
  }
  return largest;
}

/** out = -weight times the outflow along one axis that the corrections `x` would cause: the right side of (7c) to (7f). */
export function splittingCarry(
  basin: Basin,
  axis: i32,
  conductance: F64s,
  weight: f64,
  x: F64s,
  out: F64s,
): void {
  for (let cell = 0; cell < basin.size; cell++) {
    if (basin.role[cell] <= 0) continue;
    let outflow: f64 = 0;
    for (let direction = 2 * axis; direction < 2 * axis + 2; direction++)
      outflow +=
        conductance[cell + basin.toLink[direction]] * (x[cell] - x[cell + basin.toNeighbour[direction]]);
    out[cell] = -weight * outflow;
  }
}

/**
 * Solves the block-tridiagonal systems of all the lines along an axis, two in each SIMD pair. Each has `length` cells from
 * its entry in `starts`, of which there is an even number. `isRock` is 1 or 0, and the correction is 0 where it is 0.
 */
export function splittingSweep(
  basin: Basin,
  split: Splitting,
  axis: i32,
  lines: i32,
  starts: I32s,
  length: i32,
  isRock: F64s,
  weight: f64,
  factor: f64,
): void {
  const stride = basin.toNeighbour[2 * axis + 1];
  const waterLinks = basin.waterConductance.from(basin.toLink[2 * axis]);
  const oilLinks = basin.oilConductance.from(basin.toLink[2 * axis]);
  const share = both(weight);
  for (let first = 0; first < lines; first += BATCH) {
    const last = min(first + BATCH, lines);
    for (let offset = 0; offset < length * stride; offset += stride) {
      for (let line = first; line < last; line += 2) {
        const i = starts[line] + offset;
        const j = starts[line + 1] + offset;
        const waterBack = mul(share, waterLinks.gather(i, j));
        const oilBack = mul(share, oilLinks.gather(i, j));
        const storage = split.storage.gather(i, j);
        let water = addProduct(add(storage, waterBack), share, waterLinks.gather(i + stride, j + stride));
        let oil = addProduct(add(storage, oilBack), share, oilLinks.gather(i + stride, j + stride));
        water = addProduct(
          add(water, split.waterAcross.gather(i, j)),
          both(factor),
          split.waterSum.gather(i, j),
        );
        oil = addProduct(add(oil, split.oilAcross.gather(i, j)), both(factor), split.oilSum.gather(i, j));
        let mixed = storage;
        let waterRest = split.water.gather(i, j);
        let oilRest = split.oil.gather(i, j);
        if (offset > 0) {
          water = sub(
            water,
            mul(mul(waterBack, waterBack), split.inverseWater.gather(i - stride, j - stride)),
          );
          oil = sub(oil, mul(mul(oilBack, oilBack), split.inverseOil.gather(i - stride, j - stride)));
          mixed = addProduct(
            mixed,
            mul(waterBack, oilBack),
            split.inverseMixed.gather(i - stride, j - stride),
          );
          waterRest = addProduct(waterRest, waterBack, split.water.gather(i - stride, j - stride));
          oilRest = addProduct(oilRest, oilBack, split.oil.gather(i - stride, j - stride));
        }
        const inverse = divOrZero(isRock.gather(i, j), sub(mul(water, oil), mul(mixed, mixed)));
        split.inverseWater.scatter(i, j, mul(oil, inverse));
        split.inverseMixed.scatter(i, j, mul(mixed, inverse));
        split.inverseOil.scatter(i, j, mul(water, inverse));
        split.water.scatter(i, j, mul(inverse, addProduct(mul(oil, waterRest), mixed, oilRest)));
        split.oil.scatter(i, j, mul(inverse, addProduct(mul(water, oilRest), mixed, waterRest)));
      }
    }
    for (let offset = (length - 2) * stride; offset >= 0; offset -= stride) {
      for (let line = first; line < last; line += 2) {
        const i = starts[line] + offset;
        const j = starts[line + 1] + offset;
        const water = mul(
          mul(share, waterLinks.gather(i + stride, j + stride)),
          split.water.gather(i + stride, j + stride),
        );
        const oil = mul(
          mul(share, oilLinks.gather(i + stride, j + stride)),
          split.oil.gather(i + stride, j + stride),
        );
        const mixed = split.inverseMixed.gather(i, j);
        const toWater = addProduct(mul(mixed, oil), split.inverseWater.gather(i, j), water);
        const toOil = addProduct(mul(mixed, water), split.inverseOil.gather(i, j), oil);
        split.water.scatter(i, j, add(split.water.gather(i, j), toWater));
        split.oil.scatter(i, j, add(split.oil.gather(i, j), toOil));
      }
    }
  }
}
