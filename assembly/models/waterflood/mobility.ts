// How easily the fluids of one cell move, and what polymer does to that.
import { Reservoir } from "./reservoir";


@inline
function thickening(reservoir: Reservoir, concentration: f64): f64 {
  const row = reservoir.polymer.laws.rowAt(0, concentration);
  return row.first + (concentration - row.start) * row.firstSlope;
}

/** The amount of polymer in a unit of flowing water. */
@inline
export function carriedAt(reservoir: Reservoir, concentration: f64): f64 {
  const row = reservoir.polymer.laws.rowAt(0, concentration);
  return concentration * (row.second + (concentration - row.start) * row.secondSlope);
}


@inline
export function adsorbedAt(reservoir: Reservoir, index: i32, concentration: f64): f64 {
  const polymer = reservoir.polymer;
  const row = polymer.laws.rowAt(0, concentration);
  return max(
    row.third + (concentration - row.start) * row.thirdSlope,
    polymer.constants[1] * polymer.adsorbed[index],
  );
}

/** Of water that holds polymer, in rock that polymer has partly blocked. */
@inline
export function slowedFluidity(reservoir: Reservoir, index: i32, concentration: f64): f64 {
  const blocking = 1 + reservoir.polymer.constants[2] * adsorbedAt(reservoir, index, concentration);
  return reservoir.waterFluidity[index] / (thickening(reservoir, concentration) * blocking);
}


@inline
export function waterFluidityOf(reservoir: Reservoir, index: i32): f64 {
  if (!reservoir.hasPolymer) return reservoir.waterFluidity[index];
  return slowedFluidity(reservoir, index, reservoir.polymer.concentration[index]);
}


@inline
export function storeMobilities(
  reservoir: Reservoir,
  index: i32,
  water: f64,
  oil: f64,
  capillaryPressure: f64,
  fraction: f64,
): void {
  reservoir.waterMobility[index] = water;
  reservoir.oilMobility[index] = oil;
  reservoir.capillaryPressure[index] = capillaryPressure;
  reservoir.waterYield[index] = fraction * reservoir.fill[index] * reservoir.waterShrinkage[index];
  reservoir.oilYield[index] = (1 - fraction) * reservoir.fill[index] * reservoir.oilShrinkage[index];
}
