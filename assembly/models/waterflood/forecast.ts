// Most cells change in a step much as they did in the last one. So the transport starts from that forecast, balances all
// cells at once in SIMD, and leaves to the sweeps only those that miss by more than their allowance.
import { F64s } from "../../core/arrays";
import { add, addProduct, both, divOrZero, mul, sub } from "../../core/lanes";
import { dropOnFace, netInflow, sumAround, upstream } from "./faces";
import { adsorbedAt } from "./mobility";
import { FloodStep, Reservoir } from "./reservoir";

/** Stands in for the slope of water's share of the flow, in a correction that need only be roughly right. */
const USUAL_SLOPE: f64 = 0.5;

/** saturation = settled + length trend, within [0, 1]. */
export function forecastSaturations(n: i32, length: f64, settled: F64s, trend: F64s, saturation: F64s): void {
  for (let i = 0; i < n; i += 2) {
    const forecast = addProduct(settled.pair(i), both(length), trend.pair(i));
    saturation.setPair(i, f64x2.pmin(f64x2.pmax(forecast, both(0)), both(1)));
  }
}

/**
 * After a step, sets `settled` to the saturations with what each cell still missed taken out, and `trend` to their rate
 * of change. Without that correction a cell would hold its course until it was a whole allowance astray.
 */
export function followSaturations(
  reservoir: Reservoir,
  step: FloodStep,
  length: f64,
  settled: F64s,
  trend: F64s,
): void {
  const perLength = both(1 / length);
  for (let i = 0, size = reservoir.size; i < size; i += 2) {
    const saturation = reservoir.saturation.pair(i);
    const waterShrinkage = reservoir.waterShrinkage.pair(i);
    const oilShrinkage = reservoir.oilShrinkage.pair(i);
    // Both volumes are multiplied by both shrinkages, which saves two divisions.
    const water = mul(step.newWater.pair(i), oilShrinkage);
    const oil = mul(step.newOil.pair(i), waterShrinkage);
    const missed = sub(water, mul(saturation, add(water, oil)));
    const passing = mul(both(length / 2), sumAround(reservoir, reservoir.flux, i));
    const response = addProduct(reservoir.poreVolume.pair(i), both(USUAL_SLOPE), passing);
    const next = add(saturation, divOrZero(missed, mul(response, mul(waterShrinkage, oilShrinkage))));
    trend.setPair(i, mul(sub(next, settled.pair(i)), perLength));
    settled.setPair(i, next);
  }
}

/** The amounts that cross the faces of an axis along which the fluids move as one mixture. */
function crossMixed(reservoir: Reservoir, axis: i32, length: f64): void {
  const stride = reservoir.strideOf(axis);
  const flux = reservoir.flux[axis];
  const waterYield = reservoir.waterYield;
  const oilYield = reservoir.oilYield;
  const water = reservoir.waterCrossing[axis];
  const oil = reservoir.oilCrossing[axis];
  for (let after = stride, size = reservoir.size; after < size; after += 2) {
    const volume = mul(both(length), flux.pair(after));
    water.setPair(after, mul(volume, upstream(waterYield, after - stride, after, volume)));
    oil.setPair(after, mul(volume, upstream(oilYield, after - stride, after, volume)));
  }
}

/** The amounts that cross the faces of any other axis. They must be those that `split` in cell.ts finds, at a fill of 1. */
function crossApart(reservoir: Reservoir, axis: i32, length: f64): void {
  const stride = reservoir.strideOf(axis);
  const flux = reservoir.flux[axis];
  const transmissibility = reservoir.transmissibility[axis];
  const buoyancy = reservoir.buoyancy[axis];
  const waterMobility = reservoir.waterMobility;
  const oilMobility = reservoir.oilMobility;
  const waterCrossing = reservoir.waterCrossing[axis];
  const oilCrossing = reservoir.oilCrossing[axis];
  for (let after = stride, size = reservoir.size; after < size; after += 2) {
    const before = after - stride;
    const volume = mul(both(length), flux.pair(after));
    const drive = sub(buoyancy.pair(after), dropOnFace(reservoir.capillaryPressure, before, after));
    const push = mul(mul(both(length), transmissibility.pair(after)), drive);
    const waterWay = addProduct(volume, upstream(oilMobility, after, before, push), push);
    const oilWay = sub(volume, mul(upstream(waterMobility, before, after, push), push));
    const water = upstream(waterMobility, before, after, waterWay);
    const oil = upstream(oilMobility, before, after, oilWay);
    const waterVolume = mul(divOrZero(water, add(water, oil)), addProduct(volume, oil, push));
    const oilVolume = sub(volume, waterVolume);
    waterCrossing.setPair(
      after,
      mul(waterVolume, upstream(reservoir.waterShrinkage, before, after, waterVolume)),
    );
    oilCrossing.setPair(after, mul(oilVolume, upstream(reservoir.oilShrinkage, before, after, oilVolume)));
  }
}

/** Lets the water that crosses each face carry its polymer, and takes what each cell then misses from its allowance. */
function balancePolymer(reservoir: Reservoir, step: FloodStep): void {
  const size = reservoir.size;
  const polymer = reservoir.polymer;
  for (let axis = 0; axis < reservoir.axes; axis++) {
    const stride = reservoir.strideOf(axis);
    const crossing = reservoir.waterCrossing[axis];
    for (let after = stride; after < size; after += 2) {
      const water = crossing.pair(after);
      crossing.setPair(after, mul(water, upstream(polymer.carried, after - stride, after, water)));
    }
  }
  for (let i = 0; i < size; i += 2) {
    const drawn = mul(mul(step.drawn.pair(i), reservoir.waterYield.pair(i)), polymer.carried.pair(i));
    step.newPolymer.setPair(
      i,
      add(sub(step.polymer.pair(i), drawn), netInflow(reservoir, reservoir.waterCrossing, i)),
    );
  }
  for (let i = 0; i < size; i++) {
    if (reservoir.poreVolume[i] == 0) continue;
    const concentration = polymer.concentration[i];
    const water = reservoir.poreVolume[i] * reservoir.saturation[i] * reservoir.waterShrinkage[i];
    const adsorbed = polymer.rockMass[i] * adsorbedAt(reservoir, i, concentration);
    step.allowance[i] -= abs(step.newPolymer[i] - water * polymer.constants[0] * concentration - adsorbed);
  }
}

/**
 * Sets the step's new amounts from the cells' present state, whose fill must be 1. A cell's allowance becomes
 * `tolerance` of its pores, less what those amounts differ by from that state.
 */
export function balanceAllCells(reservoir: Reservoir, step: FloodStep, length: f64, tolerance: f64): void {
  for (let axis = 0; axis < reservoir.axes; axis++) {
    if (reservoir.isMixed[axis]) crossMixed(reservoir, axis, length);
    else crossApart(reservoir, axis, length);
  }
  for (let i = 0, size = reservoir.size; i < size; i += 2) {
    const drawn = step.drawn.pair(i);
    const waterLeft = sub(step.water.pair(i), mul(drawn, reservoir.waterYield.pair(i)));
    const oilLeft = sub(step.oil.pair(i), mul(drawn, reservoir.oilYield.pair(i)));
    const water = add(waterLeft, netInflow(reservoir, reservoir.waterCrossing, i));
    const oil = add(oilLeft, netInflow(reservoir, reservoir.oilCrossing, i));
    const pores = reservoir.poreVolume.pair(i);
    const wet = mul(pores, reservoir.saturation.pair(i));
    const missed = add(
      f64x2.abs(sub(water, mul(wet, reservoir.waterShrinkage.pair(i)))),
      f64x2.abs(sub(oil, mul(sub(pores, wet), reservoir.oilShrinkage.pair(i)))),
    );
    step.newWater.setPair(i, water);
    step.newOil.setPair(i, oil);
    step.allowance.setPair(i, sub(mul(both(tolerance), pores), missed));
  }
  if (reservoir.hasPolymer) balancePolymer(reservoir, step);
}
