// Newton's method for the saturations of all cells at once, for where sweeps pass news too slowly.
import { F64s } from "../../core/arrays";
import { Csr } from "../../linear/csr";
import { balanceCell, current, exchangeAt, gatherCell, outletAt } from "./cell";
import { waterFluidityOf } from "./mobility";
import { FloodStep, Reservoir } from "./reservoir";

/** A Newton step for all cells may change a saturation by this much (Appleyard's chop). */
const LONGEST_CHANGE: f64 = 0.2;

/** Lays out a matrix with an entry for each cell and each face that fluid can pass. */
export function floodPattern(reservoir: Reservoir, matrix: Csr): void {
  const axes = reservoir.links >> 1;
  let entry = 0;
  for (let row = 0; row < reservoir.size; row++) {
    for (let axis = axes - 1; axis >= 0; axis--)
      if (reservoir.transmissibility[axis][row] != 0)
        matrix.column[entry++] = row + reservoir.offsets[2 * axis];
    matrix.column[entry++] = row;
    for (let axis = 0; axis < axes; axis++) {
      const after = row + reservoir.offsets[2 * axis + 1];
      if (reservoir.transmissibility[axis][after] != 0) matrix.column[entry++] = after;
    }
    matrix.rowStart[row + 1] = entry;
  }
}


@inline
function setEntry(matrix: Csr, row: i32, column: i32, value: f64): void {
  let entry = matrix.rowStart[row];
  while (matrix.column[entry] != column) entry++;
  matrix.value[entry] = value;
}

/** Newton's equations for all saturations at once, with the polymer held still. The matrix must be zeros. */
export function floodJacobian(
  reservoir: Reservoir,
  step: FloodStep,
  length: f64,
  matrix: Csr,
  rhs: F64s,
): void {
  const cell = current();
  for (let index = 0; index < reservoir.size; index++) {
    rhs[index] = 0;
    if (reservoir.poreVolume[index] == 0) {
      setEntry(matrix, index, index, 1);
      continue;
    }
    gatherCell(reservoir, step, length, index);
    cell.waterFluidity = waterFluidityOf(reservoir, index);
    balanceCell(reservoir, reservoir.saturation[index]);
    rhs[index] = -cell.imbalance / cell.room;
    setEntry(matrix, index, index, cell.poreVolume + cell.outflowSlope);
    let mixedSlope = cell.outflowSlope;
    for (let position = 0; position < cell.exchanges; position++) {
      const exchange = exchangeAt(position);
      setEntry(matrix, exchange.neighbour, index, -exchange.waterSlope);
      mixedSlope -= exchange.waterSlope;
    }
    for (let position = 0; position < cell.outlets; position++) {
      const outlet = outletAt(position);
      setEntry(matrix, outlet.neighbour, index, (-mixedSlope * outlet.volume) / cell.mixedOutflow);
    }
  }
}

/** Takes a Newton step. The mobilities must be refreshed after it. */
export function moveSaturations(n: i32, change: F64s, saturation: F64s): void {
  for (let i = 0; i < n; i++)
    saturation[i] = min(1, max(0, saturation[i] + min(LONGEST_CHANGE, max(-LONGEST_CHANGE, change[i]))));
}
