// Passes over all the cells that bring what follows from their state up to date.
import { add, addProduct, both, divOrZero, mul, sub } from "../../core/lanes";
import { adsorbedAt, carriedAt, waterFluidityOf } from "./mobility";
import { Reservoir } from "./reservoir";

/** Sets the mobilities, capillary pressures and yields from the rest of the state, as `balanceCell` would find them. */
export function refreshMobilities(reservoir: Reservoir): void {
  const curves = reservoir.curves;
  const rockType = reservoir.rockType;
  const saturation = reservoir.saturation;
  const hasPolymer = reservoir.hasPolymer;
  for (let i = 0, size = reservoir.size; i < size; i += 2) {
    const isActive = f64x2.ne(reservoir.poreVolume.pair(i), both(0));
    if (!v128.any_true(isActive)) continue;
    const row = curves.rowAt(rockType[i], saturation[i]);
    const next = curves.rowAt(rockType[i + 1], saturation[i + 1]);
    const along = sub(saturation.pair(i), f64x2(row.start, next.start));
    const waterFluidity = hasPolymer
      ? f64x2(waterFluidityOf(reservoir, i), waterFluidityOf(reservoir, i + 1))
      : reservoir.waterFluidity.pair(i);
    const oilFluidity = reservoir.oilFluidity.pair(i);
    const waterSlope = mul(waterFluidity, f64x2(row.firstSlope, next.firstSlope));
    const oilSlope = mul(oilFluidity, f64x2(row.secondSlope, next.secondSlope));
    const waterAtStart = mul(waterFluidity, f64x2(row.first, next.first));
    const oilAtStart = mul(oilFluidity, f64x2(row.second, next.second));
    const water = v128.and(isActive, addProduct(waterAtStart, along, waterSlope));
    const oil = v128.and(isActive, f64x2.pmax(addProduct(oilAtStart, along, oilSlope), both(0)));
    const fraction = divOrZero(water, add(water, oil));
    const fill = reservoir.fill.pair(i);
    reservoir.waterMobility.setPair(i, water);
    reservoir.oilMobility.setPair(i, oil);
    reservoir.waterYield.setPair(i, mul(mul(fraction, fill), reservoir.waterShrinkage.pair(i)));
    reservoir.oilYield.setPair(i, mul(mul(sub(both(1), fraction), fill), reservoir.oilShrinkage.pair(i)));
    if (reservoir.hasCapillarity)
      reservoir.capillaryPressure.setPair(
        i,
        addProduct(f64x2(row.third, next.third), along, f64x2(row.thirdSlope, next.thirdSlope)),
      );
  }
  if (!hasPolymer) return;
  for (let i = 0; i < reservoir.size; i++)
    if (reservoir.poreVolume[i] != 0)
      reservoir.polymer.carried[i] = carriedAt(reservoir, reservoir.polymer.concentration[i]);
}

/** Records what the rock has adsorbed, at the end of a step. */
export function keepAdsorbed(reservoir: Reservoir): void {
  const polymer = reservoir.polymer;
  for (let index = 0; index < reservoir.size; index++)
    polymer.adsorbed[index] = adsorbedAt(reservoir, index, polymer.concentration[index]);
}
