// One cell's backward-Euler balance of water and oil, with the total flux through each face given and its neighbours
// held still. The cell's fill scales all that it holds and sends out, so both fluids balance whatever error the
// pressure has, and the fill drops out of the equation for the saturation (Møyner and Tchelepi, "A mass-conservative
// sequential implicit multiscale method for isothermal equation-of-state compositional problems", 2018).
import { FloodStep, Reservoir } from "./reservoir";

/** A face on which gravity or capillarity can set the fluids against each other. Volumes are outward, over the step. */
@unmanaged
export class Exchange {
  neighbour: i32;
  volume: f64;
  /** Transmissibility times the step. */
  link: f64;
  /** What pushes water out harder than oil, but for the cell's own capillary pressure, in Pa. */
  drive: f64;
  /** The part of the volume that is water, and its derivative by the cell's saturation. */
  water: f64;
  waterSlope: f64;
  /** The amounts that the neighbour reckons with. */
  toldWater: f64;
  toldOil: f64;
  toldPolymer: f64;
}

/** A face that the cell's mixture leaves by as it is. */
@unmanaged
export class Outlet {
  neighbour: i32;
  volume: f64;
}

/** The cell being solved. Slopes are by its saturation. */
@unmanaged
export class Cell {
  index: i32;
  exchanges: i32;
  outlets: i32;
  poreVolume: f64;
  /** B of each fluid. */
  waterFactor: f64;
  oilFactor: f64;
  /** Through outlets and wells, in m³ of reservoir. */
  mixedOutflow: f64;
  /** The amounts that it starts with or receives, but for exchanges. */
  givenWater: f64;
  givenOil: f64;
  givenPolymer: f64;
  /** Of the water, with any polymer. */
  waterFluidity: f64;

  waterMobility: f64;
  oilMobility: f64;
  capillaryPressure: f64;
  /** Water's share of the mixed outflow. */
  fraction: f64;
  /** What it has to place, in m³ of reservoir. */
  waterSupply: f64;
  oilSupply: f64;
  polymerSupply: f64;
  /** What it would send out at a fill of 1. */
  waterOutflow: f64;
  oilOutflow: f64;
  /** The room for both, in its pores and its outflow. */
  room: f64;
  /** Water's room less its supply, were the room scaled to fit, times the room. It rises with the saturation. */
  imbalance: f64;
  imbalanceSlope: f64;
  /** Of the net outflow of water. */
  outflowSlope: f64;
}

const CELL = memory.data(offsetof<Cell>(), 16);
const EXCHANGES = memory.data(6 * offsetof<Exchange>(), 16);
const OUTLETS = memory.data(6 * offsetof<Outlet>(), 16);


@inline
export function current(): Cell {
  return changetype<Cell>(CELL);
}


@inline
export function exchangeAt(position: i32): Exchange {
  return changetype<Exchange>(EXCHANGES + position * offsetof<Exchange>());
}


@inline
export function outletAt(position: i32): Outlet {
  return changetype<Outlet>(OUTLETS + position * offsetof<Outlet>());
}

/** max(0, x), which as an instruction must branch for NaN. */
@inline
export function positivePart(x: f64): f64 {
  return (x + abs(x)) / 2;
}

/** Adds a face that a mixture crosses. Which way cannot be foreseen, so both are worked out and nothing branches on it. */
@inline
function gatherMixed(reservoir: Reservoir, index: i32, neighbour: i32, volume: f64): void {
  const cell = current();
  const outlet = outletAt(cell.outlets);
  outlet.neighbour = neighbour;
  outlet.volume = volume;
  cell.outlets += <i32>(volume > 0);
  const leaving = positivePart(volume);
  cell.mixedOutflow += leaving;
  // On the rim there is no neighbour to read.
  const source = select(neighbour, index, volume < 0);
  const water = (leaving - volume) * reservoir.waterYield[source];
  cell.givenWater += water;
  cell.givenOil += (leaving - volume) * reservoir.oilYield[source];
  if (reservoir.hasPolymer) cell.givenPolymer += water * reservoir.polymer.carried[source];
}

/** Adds a face of an axis along which the fluids may part. `outward` is 1 for the upper face and -1 for the lower. */
@inline
function gatherApart(
  reservoir: Reservoir,
  length: f64,
  axis: i32,
  neighbour: i32,
  face: i32,
  outward: f64,
): void {
  const transmissibility = reservoir.transmissibility[axis][face];
  if (transmissibility == 0) return;
  const exchange = exchangeAt(current().exchanges++);
  exchange.neighbour = neighbour;
  exchange.volume = outward * length * reservoir.flux[axis][face];
  exchange.link = length * transmissibility;
  exchange.drive = outward * reservoir.buoyancy[axis][face];
  if (reservoir.hasCapillarity) exchange.drive += reservoir.capillaryPressure[neighbour];
}

/** Makes that cell the current one: sorts its faces, and adds up what flows in whatever its own state. */
@inline
export function gatherCell(reservoir: Reservoir, step: FloodStep, length: f64, index: i32): void {
  const cell = current();
  cell.index = index;
  cell.exchanges = 0;
  cell.outlets = 0;
  cell.mixedOutflow = step.drawn[index];
  cell.givenWater = step.water[index];
  cell.givenOil = step.oil[index];
  cell.givenPolymer = reservoir.hasPolymer ? step.polymer[index] : 0;
  for (let axis = 0, axes = reservoir.axes; axis < axes; axis++) {
    const before = index - reservoir.strideOf(axis);
    const after = index + reservoir.strideOf(axis);
    if (reservoir.isMixed[axis]) {
      const flux = reservoir.flux[axis];
      gatherMixed(reservoir, index, before, -length * flux[index]);
      gatherMixed(reservoir, index, after, length * flux[after]);
    } else {
      gatherApart(reservoir, length, axis, before, index, -1);
      gatherApart(reservoir, length, axis, after, after, 1);
    }
  }
  cell.poreVolume = reservoir.poreVolume[index];
  cell.waterFactor = 1 / reservoir.waterShrinkage[index];
  cell.oilFactor = 1 / reservoir.oilShrinkage[index];
}

/**
 * Splits an exchange's volume, with each fluid's mobility from upstream of its own potential (Brenier and Jaffré,
 * "Upstream differencing for multiphase flow in reservoir simulation", 1991).
 */
@inline
function split(
  reservoir: Reservoir,
  exchange: Exchange,
  waterSlope: f64,
  oilSlope: f64,
  capillarySlope: f64,
): void {
  const cell = current();
  const volume = exchange.volume;
  const push = exchange.link * (exchange.drive - cell.capillaryPressure);
  const otherWater = reservoir.waterMobility[exchange.neighbour];
  const otherOil = reservoir.oilMobility[exchange.neighbour];
  const waterLeaves = volume + (push >= 0 ? otherOil : cell.oilMobility) * push > 0;
  const oilLeaves = volume - (push >= 0 ? cell.waterMobility : otherWater) * push > 0;
  const water = waterLeaves ? cell.waterMobility : otherWater;
  const oil = oilLeaves ? cell.oilMobility : otherOil;
  const perMobility = water + oil > 0 ? 1 / (water + oil) : 0;
  const fraction = water * perMobility;
  const carrying = volume + oil * push;
  // A fluid that cannot move must get exactly none of the volume.
  exchange.water = oil == 0 && water > 0 ? volume : fraction * carrying;
  const byWater = waterLeaves ? waterSlope * oil * perMobility * carrying : 0;
  const byOil = oilLeaves ? oilSlope * fraction * (water * push - volume) : 0;
  exchange.waterSlope = (byWater + byOil) * perMobility - fraction * oil * exchange.link * capillarySlope;
}

/** Works out the current cell's balance at a saturation. */
export function balanceCell(reservoir: Reservoir, saturation: f64): void {
  const cell = current();
  const index = cell.index;
  const row = reservoir.curves.rowAt(reservoir.rockType[index], saturation);
  const along = saturation - row.start;
  const waterSlope = cell.waterFluidity * row.firstSlope;
  const oilSlope = reservoir.oilFluidity[index] * row.secondSlope;
  const water = cell.waterFluidity * row.first + along * waterSlope;
  const oil = positivePart(reservoir.oilFluidity[index] * row.second + along * oilSlope);
  const perMobility = 1 / (water + oil);
  cell.waterMobility = water;
  cell.oilMobility = oil;
  cell.capillaryPressure = row.third + along * row.thirdSlope;
  cell.fraction = oil == 0 ? 1 : water * perMobility;

  let waterOutflow = cell.mixedOutflow * cell.fraction;
  let oilOutflow = cell.mixedOutflow - waterOutflow;
  const mixedSlope = cell.mixedOutflow * (waterSlope * oil - water * oilSlope) * perMobility * perMobility;
  let waterOutflowSlope = mixedSlope;
  let oilOutflowSlope = -mixedSlope;
  let waterSupply = cell.givenWater;
  let oilSupply = cell.givenOil;
  let polymerSupply = cell.givenPolymer;
  let waterSupplySlope: f64 = 0;
  let oilSupplySlope: f64 = 0;
  for (let position = 0; position < cell.exchanges; position++) {
    const exchange = exchangeAt(position);
    split(reservoir, exchange, waterSlope, oilSlope, row.thirdSlope);
    const neighbour = exchange.neighbour;
    if (exchange.water >= 0) {
      waterOutflow += exchange.water;
      waterOutflowSlope += exchange.waterSlope;
    } else {
      const entering = -exchange.water * reservoir.fill[neighbour] * reservoir.waterShrinkage[neighbour];
      waterSupply += entering;
      waterSupplySlope -= exchange.waterSlope;
      if (reservoir.hasPolymer) polymerSupply += entering * reservoir.polymer.carried[neighbour];
    }
    const oilVolume = exchange.volume - exchange.water;
    if (oilVolume >= 0) {
      oilOutflow += oilVolume;
      oilOutflowSlope -= exchange.waterSlope;
    } else {
      oilSupply -= oilVolume * reservoir.fill[neighbour] * reservoir.oilShrinkage[neighbour];
      oilSupplySlope += exchange.waterSlope;
    }
  }
  cell.waterSupply = waterSupply * cell.waterFactor;
  cell.oilSupply = oilSupply * cell.oilFactor;
  cell.polymerSupply = polymerSupply;
  cell.waterOutflow = waterOutflow;
  cell.oilOutflow = oilOutflow;
  cell.outflowSlope = waterOutflowSlope - waterSupplySlope;

  const poreVolume = cell.poreVolume;
  const waterRoom = poreVolume * saturation + waterOutflow;
  const oilRoom = poreVolume * (1 - saturation) + oilOutflow;
  // What is left of an earlier step's tolerance can make a supply slightly negative.
  const waterHad = positivePart(cell.waterSupply);
  const oilHad = positivePart(cell.oilSupply);
  cell.room = waterRoom + oilRoom;
  cell.imbalance = waterRoom * oilHad - oilRoom * waterHad;
  cell.imbalanceSlope =
    (poreVolume + waterOutflowSlope) * oilHad +
    (poreVolume - oilOutflowSlope) * waterHad +
    waterRoom * oilSupplySlope -
    oilRoom * waterSupplySlope;
}

/** The fill that makes the current cell's room fit its supply. */
@inline
export function fillOfCell(): f64 {
  const cell = current();
  return positivePart(cell.waterSupply + cell.oilSupply) / cell.room;
}
