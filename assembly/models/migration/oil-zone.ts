// The nonlinear work of Newton's method, which is confined to the cells that oil has reached and their neighbours.
import { F64s, I32s } from "../../core/arrays";
import { Basin } from "./basin";

/** An excess below this share of the entry pressure is none, so that the zone does not grow by traces. */
const TRACE = 1e-9;
const MOST_CELL_ITERATIONS = 40;

/** The zone's cells are its rows. They are kept in the order in which oil passes them when the water is still. */
@unmanaged
export class OilZone {
  /** Every cell of rock, in that order. */
  cells: i32;
  order: I32s;
  /** By cell: 1 in the zone, and 2 once its neighbours are too. */
  member: I32s;
  rowOf: I32s;
  cellOf: I32s;
}

function setAndSpread(basin: Basin, zone: OilZone, cell: i32, excess: f64): void {
  const holdsOil = excess > TRACE * basin.entryPressure[cell];
  basin.setExcess(cell, holdsOil ? excess : 0);
  if (!holdsOil || zone.member[cell] == 2) return;
  zone.member[cell] = 2;
  for (let direction = 0; direction < basin.directions; direction++) {
    if (basin.transmissibility[cell + basin.toLink[direction]] == 0) continue;
    const other = cell + basin.toNeighbour[direction];
    if (basin.role[other] > 0) zone.member[other] = max(zone.member[other], 1);
  }
}

/** Starts a step from the excess as it stands, which may be a guess, and takes the sources into the zone. */
export function oilZoneStart(basin: Basin, zone: OilZone): void {
  for (let cell = 0; cell < basin.size; cell++) {
    if (basin.role[cell] <= 0) continue;
    if (basin.oilSource[cell] > 0 || basin.withdrawal[cell] > 0 || basin.held[cell] > 0)
      zone.member[cell] = max(zone.member[cell], 1);
    if (zone.member[cell]) setAndSpread(basin, zone, cell, basin.excess[cell]);
  }
}

/** Numbers the rows, and returns how many there are. */
export function oilZoneList(zone: OilZone): i32 {
  let rows = 0;
  for (let at = 0; at < zone.cells; at++) {
    const cell = zone.order[at];
    if (!zone.member[cell]) continue;
    zone.rowOf[cell] = rows;
    zone.cellOf[rows++] = cell;
  }
  return rows;
}

/** Balances one cell's oil with all else fixed. Its imbalance rises with its excess, so the root can be bracketed. */
export function oilZoneBalanceCell(
  basin: Basin,
  zone: OilZone,
  cell: i32,
  duration: f64,
  tolerance: f64,
): void {
  const storage = basin.poreVolume[cell] / duration;
  let low: f64 = 0;
  let high = Infinity;
  let goal = tolerance * storage;
  for (let iteration = 0; iteration < MOST_CELL_ITERATIONS; iteration++) {
    let imbalance = storage * (basin.saturation[cell] - basin.held[cell]) - basin.oilSource[cell];
    let slope = storage * basin.saturationSlope[cell];
    if (basin.withdrawal[cell] > 0) {
      imbalance += basin.withdrawal[cell] * basin.oilShare(cell);
      slope += basin.withdrawal[cell] * basin.oilShareSlope(cell);
    }
    for (let direction = 0; direction < basin.directions; direction++) {
      const transmissibility = basin.transmissibility[cell + basin.toLink[direction]];
      if (transmissibility == 0) continue;
      const drop = basin.oilDrop(cell, direction);
      const conductance =
        transmissibility * basin.oilMobility[drop > 0 ? cell : cell + basin.toNeighbour[direction]];
      imbalance += conductance * drop;
      slope += conductance + transmissibility * basin.oilSlope[cell] * max(drop, 0);
    }
    if (iteration == 0) goal = max(goal, 1e-3 * abs(imbalance));
    if (!(abs(imbalance) > goal)) return;
    const excess = basin.excess[cell];
    if (imbalance > 0) high = excess;
    else low = excess;
    let next = min(excess - imbalance / slope, 2 * excess + 0.1 * basin.entryPressure[cell]);
    if (next < low || next > high) next = (low + high) / 2;
    setAndSpread(basin, zone, cell, next);
    if (abs(basin.excess[cell] - excess) <= 1e-12 * excess) return;
  }
}

/** A nonlinear Gauss-Seidel sweep downstream. It carries a front through many cells, where a Newton step gains one. */
export function oilZoneSweep(basin: Basin, zone: OilZone, duration: f64, tolerance: f64): void {
  for (let at = 0; at < zone.cells; at++) {
    const cell = zone.order[at];
    if (zone.member[cell]) oilZoneBalanceCell(basin, zone, cell, duration, tolerance);
  }
}

/** Subtracts a Newton step, whose entries start at `first`, within the range over which the laws are nearly straight. */
export function oilZoneUpdate(basin: Basin, zone: OilZone, rows: i32, step: F64s, first: i32): void {
  for (let row = 0; row < rows; row++) {
    const cell = zone.cellOf[row];
    const excess = basin.excess[cell];
    const pressure = basin.entryPressure[cell] + excess;
    const change = min(max(-step[first + row], -0.4 * pressure), 0.2 * pressure + excess);
    setAndSpread(basin, zone, cell, excess + change);
  }
}
