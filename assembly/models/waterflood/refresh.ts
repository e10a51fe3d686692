// Passes over all the cells that bring what follows from their state up to date.
import { positivePart } from "./cell";
import { adsorbedAt, carriedAt, storeMobilities, waterFluidityOf } from "./mobility";
import { Reservoir } from "./reservoir";

/** Sets the mobilities, capillary pressures and yields from the rest of the state. */
export function refreshMobilities(reservoir: Reservoir): void {
  for (let index = 0; index < reservoir.size; index++) {
    if (reservoir.poreVolume[index] == 0) continue;
    const saturation = reservoir.saturation[index];
    const row = reservoir.curves.rowAt(reservoir.rockType[index], saturation);
    const along = saturation - row.start;
    const fluidity = waterFluidityOf(reservoir, index);
    const water = fluidity * row.first + along * (fluidity * row.firstSlope);
    const oil = positivePart(
      reservoir.oilFluidity[index] * row.second + along * (reservoir.oilFluidity[index] * row.secondSlope),
    );
    const fraction = oil == 0 ? 1 : water * (1 / (water + oil));
    storeMobilities(reservoir, index, water, oil, row.third + along * row.thirdSlope, fraction);
    if (reservoir.hasPolymer)
      reservoir.polymer.carried[index] = carriedAt(reservoir, reservoir.polymer.concentration[index]);
  }
}

/** Records what the rock has adsorbed, at the end of a step. */
export function keepAdsorbed(reservoir: Reservoir): void {
  const polymer = reservoir.polymer;
  for (let index = 0; index < reservoir.size; index++)
    polymer.adsorbed[index] = adsorbedAt(reservoir, index, polymer.concentration[index]);
}
