// Implicit transport of water, oil and polymer, cell by cell along the flow (Natvig and Lie, "Fast computation of
// multiphase flow in porous media by implicit discontinuous Galerkin schemes with optimal ordering of elements", 2008).
// One sweep is exact where both fluids go the same way. Elsewhere a cell is solved again when its inflow has changed.
import { I32s } from "../../core/arrays";
import { balanceCell, current, exchangeAt, fillOfCell, gatherCell, outletAt } from "./cell";
import { adsorbedAt, carriedAt, slowedFluidity, storeMobilities, waterFluidityOf } from "./mobility";
import { FloodStep, Reservoir } from "./reservoir";

/** Bisection alone gains 53 bits in fewer. */
const MOST_ITERATIONS = 60;
/** A cell is solved to this share of its allowance. */
const OWN_SHARE: f64 = 0.5;
/** No balance is asked to be closer than this share of what passes through. */
const ROUNDING: f64 = 1e-13;

/** Newton's method within a bracket, from the saturation that the current cell is balanced at. */
@inline
function findSaturation(reservoir: Reservoir, start: f64, tolerance: f64): f64 {
  const cell = current();
  let saturation = start;
  let low: f64 = -1e-6;
  let high: f64 = 1 + 1e-6;
  for (let left = MOST_ITERATIONS; left > 0 && abs(cell.imbalance) > tolerance * cell.room; left--) {
    if (cell.imbalance > 0) high = saturation;
    else low = saturation;
    let next = saturation - cell.imbalance / cell.imbalanceSlope;
    if (next == saturation) break;
    // Newton's steps can hop to and fro across a kink, so later on every other one is a bisection.
    if (!(next > low && next < high) || (left < MOST_ITERATIONS - 8 && (left & 1) != 0))
      next = (low + high) / 2;
    saturation = next < 0 ? 0 : next > 1 ? 1 : next;
    balanceCell(reservoir, saturation);
  }
  return saturation;
}

/** The polymer that the current cell would hold and send out, less its supply. */
@inline
function polymerExcess(reservoir: Reservoir, saturation: f64, concentration: f64): f64 {
  const cell = current();
  const polymer = reservoir.polymer;
  const dissolved = cell.poreVolume * saturation * polymer.constants[0] * concentration;
  const leaving = cell.waterOutflow * carriedAt(reservoir, concentration);
  return (
    fillOfCell() * reservoir.waterShrinkage[cell.index] * (dissolved + leaving) +
    polymer.rockMass[cell.index] * adsorbedAt(reservoir, cell.index, concentration) -
    cell.polymerSupply
  );
}

/** Secant steps within a bracket for the concentration, each with its own saturation. Returns the last of those. */
function findConcentration(reservoir: Reservoir, start: f64, tolerance: f64): f64 {
  const cell = current();
  const index = cell.index;
  let saturation = start;
  let concentration = reservoir.polymer.concentration[index];
  let excess = polymerExcess(reservoir, saturation, concentration);
  let slope = cell.poreVolume * saturation + cell.waterOutflow;
  let low: f64 = -1;
  let high = Infinity;
  for (let left = MOST_ITERATIONS; left > 0 && abs(excess) > tolerance; left--) {
    if (excess > 0) high = concentration;
    else low = concentration;
    let next = max(0, concentration - excess / slope);
    if (!(next > low && next < high) || (left < MOST_ITERATIONS - 8 && (left & 1) != 0))
      next = high < Infinity ? (max(0, low) + high) / 2 : 2 * concentration + 1e-3;
    if (next == concentration) break;
    cell.waterFluidity = slowedFluidity(reservoir, index, next);
    balanceCell(reservoir, saturation);
    saturation = findSaturation(reservoir, saturation, OWN_SHARE * tolerance);
    const nextExcess = polymerExcess(reservoir, saturation, next);
    slope = (nextExcess - excess) / (next - concentration);
    concentration = next;
    excess = nextExcess;
  }
  reservoir.polymer.concentration[index] = concentration;
  return saturation;
}

/** Gives a neighbour a change in its inflow. */
@inline
function passOn(
  reservoir: Reservoir,
  step: FloodStep,
  neighbour: i32,
  water: f64,
  oil: f64,
  polymer: f64,
): void {
  step.newWater[neighbour] += water;
  step.newOil[neighbour] += oil;
  if (reservoir.hasPolymer) step.newPolymer[neighbour] += polymer;
  step.allowance[neighbour] -= abs(water) + abs(oil) + abs(polymer);
}

/** Turns the exchanges' volumes into amounts, and with `tells` gives the neighbours the change since the last time. */
@inline
function settleExchanges(reservoir: Reservoir, step: FloodStep, tells: bool): void {
  const cell = current();
  for (let position = 0; position < cell.exchanges; position++) {
    const exchange = exchangeAt(position);
    const oilVolume = exchange.volume - exchange.water;
    const waterSource = exchange.water >= 0 ? cell.index : exchange.neighbour;
    const oilSource = oilVolume >= 0 ? cell.index : exchange.neighbour;
    const water = exchange.water * reservoir.fill[waterSource] * reservoir.waterShrinkage[waterSource];
    const oil = oilVolume * reservoir.fill[oilSource] * reservoir.oilShrinkage[oilSource];
    const polymer = reservoir.hasPolymer ? water * reservoir.polymer.carried[waterSource] : 0;
    if (tells)
      passOn(
        reservoir,
        step,
        exchange.neighbour,
        water - exchange.toldWater,
        oil - exchange.toldOil,
        polymer - exchange.toldPolymer,
      );
    exchange.toldWater = water;
    exchange.toldOil = oil;
    exchange.toldPolymer = polymer;
  }
}

/** Solves one cell, and gives its neighbours what that changes. `tolerance` is a share of a pore volume. */
export function solveFloodCell(
  reservoir: Reservoir,
  step: FloodStep,
  length: f64,
  tolerance: f64,
  index: i32,
): void {
  const cell = current();
  const hasPolymer = reservoir.hasPolymer;
  gatherCell(reservoir, step, length, index);
  cell.waterFluidity = waterFluidityOf(reservoir, index);
  balanceCell(reservoir, reservoir.saturation[index]);
  settleExchanges(reservoir, step, false);
  const waterYield = reservoir.waterYield[index];
  const oilYield = reservoir.oilYield[index];
  const polymerYield = hasPolymer ? waterYield * reservoir.polymer.carried[index] : 0;

  const allowance = tolerance * cell.poreVolume + ROUNDING * cell.room;
  let saturation = findSaturation(reservoir, reservoir.saturation[index], OWN_SHARE * allowance);
  if (hasPolymer) saturation = findConcentration(reservoir, saturation, OWN_SHARE * allowance);
  const fill = fillOfCell();
  reservoir.saturation[index] = saturation;
  reservoir.fill[index] = fill;
  storeMobilities(
    reservoir,
    index,
    cell.waterMobility,
    cell.oilMobility,
    cell.capillaryPressure,
    cell.fraction,
  );

  const waterShrinkage = reservoir.waterShrinkage[index];
  step.newWater[index] = waterShrinkage * (cell.waterSupply - fill * cell.waterOutflow);
  step.newOil[index] = reservoir.oilShrinkage[index] * (cell.oilSupply - fill * cell.oilOutflow);
  step.allowance[index] = allowance;
  let carried: f64 = 0;
  if (hasPolymer) {
    carried = carriedAt(reservoir, reservoir.polymer.concentration[index]);
    reservoir.polymer.carried[index] = carried;
    step.newPolymer[index] = cell.polymerSupply - waterShrinkage * fill * cell.waterOutflow * carried;
  }

  const moreWater = reservoir.waterYield[index] - waterYield;
  const moreOil = reservoir.oilYield[index] - oilYield;
  const morePolymer = reservoir.waterYield[index] * carried - polymerYield;
  for (let position = 0; position < cell.outlets; position++) {
    const outlet = outletAt(position);
    passOn(
      reservoir,
      step,
      outlet.neighbour,
      outlet.volume * moreWater,
      outlet.volume * moreOil,
      outlet.volume * morePolymer,
    );
  }
  settleExchanges(reservoir, step, true);
}

/** Solves those of the cells in `order` that need it, and returns how many did. */
export function sweepAlongFlow(
  reservoir: Reservoir,
  step: FloodStep,
  length: f64,
  tolerance: f64,
  count: i32,
  order: I32s,
): i32 {
  let solved = 0;
  for (let position = 0; position < count; position++) {
    if (!(step.allowance[order[position]] < 0)) continue;
    solveFloodCell(reservoir, step, length, tolerance, order[position]);
    solved++;
  }
  return solved;
}
