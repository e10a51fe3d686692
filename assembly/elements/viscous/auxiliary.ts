// The simpler problems that precondition a viscous flow: continuous velocities, and Darcy's law between the cells.
import { F64s, I32s } from "../../core/arrays";
import { Csr } from "../../linear/csr";
import { Network } from "../../linear/network";
import { FlowSpace, Holds } from "./space";
import { FlowWeights } from "./weights";

/** Each free velocity as a sum of the nodes' velocities, d to a node: with `width` terms, which is 1 if they are the same. */
export function readContinuous(space: FlowSpace, width: i32, index: I32s, weight: F64s): void {
  const d = space.dimension;
  for (let cell = 0; cell < space.count; cell++) {
    for (let own = 0; own < space.velocities; own++) {
      const unknown = space.unknownsOf(cell)[own];
      if (unknown >= space.freeVelocities) continue;
      for (let term = 0; term < width; term++) {
        const axis = width == 1 ? own % d : term;
        index[unknown * width + term] = space.nodes[cell * space.corners + own / d] * d + axis;
        weight[unknown * width + term] = space.reading[3 * (cell * space.velocities + own) + axis];
      }
    }
  }
}


@inline
function diagonalEntry(matrix: Csr, row: i32): i32 {
  let entry = matrix.rowStart[row];
  while (matrix.column[entry] != row) entry++;
  return entry;
}

/** Raises the diagonal of the nodes' matrix a little, since the free velocities may not read every direction at a wall. */
export function regulariseNodes(matrix: Csr, dimension: i32): void {
  for (let first = 0; first < matrix.size; first += dimension) {
    let trace: f64 = 0;
    for (let row = first; row < first + dimension; row++) trace += matrix.value[diagonalEntry(matrix, row)];
    for (let row = first; row < first + dimension; row++)
      matrix.value[diagonalEntry(matrix, row)] += trace > 0 ? 1e-12 * trace : 1;
  }
}

/** Uncouples its axes, which by Korn's inequality leaves it of the same strength. */
export function uncoupleAxes(matrix: Csr, dimension: i32): void {
  for (let row = 0; row < matrix.size; row++)
    for (let entry = matrix.rowStart[row]; entry < matrix.rowStart[row + 1]; entry++)
      if ((matrix.column[entry] - row) % dimension != 0) matrix.value[entry] = 0;
}

/** Raises each cell's mobility, in m²/(Pa s), to what it would be between walls one cell apart. */
export function floorMobility(space: FlowSpace, weights: FlowWeights, mobility: F64s): void {
  const corners = space.corners;
  for (let cell = 0; cell < space.count; cell++) {
    let resistance = weights.meanDrag(space, cell);
    for (let side = cell * corners; side < (cell + 1) * corners; side++)
      resistance += 12 * weights.viscosity[cell] * space.steepness(side) * space.steepness(side);
    mobility[cell] = max(mobility[cell], 1 / resistance);
  }
}

/** Two-point fluxes between the cells' centres, which the sides that fluid may cross freely anchor. */
export function linkByMobility(space: FlowSpace, mobility: F64s, network: Network): void {
  const corners = space.corners;
  for (let cell = 0, links = 0; cell < space.count; cell++) {
    let anchor: f64 = 0;
    for (let side = cell * corners; side < (cell + 1) * corners; side++) {
      const across = space.across[side];
      const own = 1 / (corners * space.steepness(side) * mobility[cell] * space.area(side));
      if (across >= 0) {
        const other =
          1 / (corners * space.steepness(across) * mobility[across / corners] * space.area(across));
        links = network.append(links, across / corners, 1 / (own + other));
      } else if (!(space.holds[~across] & Holds.Normal)) anchor += 1 / own;
    }
    network.closeRow(cell, links, anchor);
  }
}
