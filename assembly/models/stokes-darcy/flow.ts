// The forms (13) to (15) of Cesmelioglu, Pham and Rhebergen in one cell. Its unknowns are the velocity along x and y
// and the pressure, and then for each side: in the stream the velocity outward and anticlockwise, and the pressure.
import { F64List, F64s, I32s } from "../../core/arrays";
import { HybridCells } from "./cells";
import { Condensed, condenseHybridCell } from "./condense";
import {
  addMultiple,
  addOuterProducts,
  clearRows,
  isSemidefinite,
  rowOf,
  setMixture,
  setMultiple,
  STRIDE,
} from "./dense";


@unmanaged
export class StreamAndBed {
  /** 1 or 0 for each cell. */
  inBed: F64s;
  /** For each side of the stream that lies on the bed, the first of the bed's points there. Otherwise -1. */
  across: I32s;
  /** At the points, as are the rest. */
  viscosity: F64s;
  /** The inverse of the permeability: xx, xy and yy. */
  resistance: F64List;
  /** Beavers and Joseph's α over the root of the permeability along the interface. */
  friction: F64s;
}

/** 2 μ ε(u) : ε(v), into an empty matrix. */
function addStrain(cells: HybridCells, cell: i32, viscosity: F64s): void {
  const n = cells.modes;
  for (let point = 0; point < cells.innerPoints; point++) {
    const gradient = rowOf(cells.left, point);
    cells.deriveAt(cell, point, 1, 0, n, gradient);
    cells.deriveAt(cell, point, 0, 1, n, gradient.from(n));
    const weight = cells.volume[cell] * cells.weight[point] * viscosity[point];
    setMultiple(2 * n, weight, gradient, rowOf(cells.right, point));
  }
  addOuterProducts(2 * n, 2 * n, cells.innerPoints, cells.left, STRIDE, cells.right, STRIDE, cells.local);
  // The four blocks hold the products of derivatives, of which the strain's are sums.
  for (let i = 0; i < n; i++) {
    const ofX = rowOf(cells.local, i);
    const ofY = rowOf(cells.local, n + i);
    setMixture(n, 1, ofX, 1, ofY.from(n), cells.spare);
    addMultiple(n, 1, cells.spare, ofX);
    addMultiple(n, 1, cells.spare, ofY.from(n));
    setMultiple(n, 1, ofY, ofX.from(n));
  }
}

/** Adds to the block of one trace's modes their product, times a weight at one point of the side. */
@inline
function addTraceMass(cells: HybridCells, k: i32, weight: f64, trace: i32): void {
  const modes = cells.edgeValue.from(k * cells.edgeModes);
  for (let i = 0; i < cells.edgeModes; i++)
    for (let j = 0; j < cells.edgeModes; j++)
      rowOf(cells.local, trace + i)[trace + j] += weight * modes[i] * modes[j];
}

/** The interior penalty terms of one side, for the velocity's part along (x, y), whose trace starts at `trace`. */
function addViscousSide(
  cells: HybridCells,
  cell: i32,
  side: i32,
  x: f64,
  y: f64,
  trace: i32,
  viscosity: F64s,
  penalty: f64,
): void {
  const n = cells.modes;
  const count = cells.edgePoints;
  const normalX = cells.normal(cell, side, 0);
  const normalY = cells.normal(cell, side, 1);
  const area = cells.volume[cell] * cells.narrowness(cell, side);
  let least = viscosity[0];
  for (let point = 1; point < cells.innerPoints; point++) least = min(least, viscosity[point]);

  for (let k = 0; k < count; k++) {
    const point = cells.firstPointOf(side) + k;
    const mu = viscosity[point];
    const weight = area * cells.weight[point];
    const stiffness =
      2 *
      mu *
      (penalty > 0 ? penalty / cells.size(cell) : cells.safePenalty(cell, side) * max(1, mu / least));
    const part = rowOf(cells.left, k);
    const stress = rowOf(cells.left, count + k);
    setMultiple(n, x, cells.value.from(point * n), part);
    setMultiple(n, y, cells.value.from(point * n), part.from(n));
    const shear = mu * (x * normalY + y * normalX);
    cells.deriveAt(cell, point, 2 * mu * x * normalX, shear, n, stress);
    cells.deriveAt(cell, point, shear, 2 * mu * y * normalY, n, stress.from(n));
    setMixture(2 * n, weight * stiffness, part, -weight, stress, rowOf(cells.right, k));
    setMultiple(2 * n, -weight, part, rowOf(cells.right, count + k));
    setMultiple(2 * n, -1, rowOf(cells.right, k), rowOf(cells.spare, k));
    addTraceMass(cells, k, weight * stiffness, trace);
  }
  const edgeModes = cells.edgeModes;
  addOuterProducts(2 * n, 2 * n, 2 * count, cells.left, STRIDE, cells.right, STRIDE, cells.local, true);
  addOuterProducts(
    2 * n,
    edgeModes,
    count,
    cells.spare,
    STRIDE,
    cells.edgeValue,
    edgeModes,
    cells.local.from(trace),
  );
}

function addViscousForm(cells: HybridCells, medium: StreamAndBed, cell: i32, penalty: f64): void {
  const viscosity = medium.viscosity.from(cell * cells.points);
  addStrain(cells, cell, viscosity);
  for (let side = 0; side < 3; side++) {
    const x = cells.normal(cell, side, 0);
    const y = cells.normal(cell, side, 1);
    const trace = 2 * cells.modes + cells.lowerModes + 3 * side * cells.edgeModes;
    addViscousSide(cells, cell, side, x, y, trace, viscosity, penalty);
    addViscousSide(cells, cell, side, -y, x, trace + cells.edgeModes, viscosity, penalty);
  }
}

/** The Beavers-Joseph-Saffman drag on the sides that lie on the bed, whose points there run the other way. */
function addBedFriction(cells: HybridCells, medium: StreamAndBed, cell: i32): void {
  for (let side = 0; side < 3; side++) {
    const across = medium.across[3 * cell + side];
    const area = cells.volume[cell] * cells.narrowness(cell, side);
    const trace = 2 * cells.modes + cells.lowerModes + (3 * side + 1) * cells.edgeModes;
    for (let k = 0; across >= 0 && k < cells.edgePoints; k++) {
      const at = across + cells.edgePoints - 1 - k;
      const weight = area * cells.weight[cells.innerPoints + k];
      addTraceMass(cells, k, weight * medium.viscosity[at] * medium.friction[at], trace);
    }
  }
}

/** μ K⁻¹ u . v */
function addDarcyDrag(cells: HybridCells, medium: StreamAndBed, cell: i32): void {
  const n = cells.modes;
  const count = cells.innerPoints;
  for (let point = 0; point < count; point++) {
    const at = cell * cells.points + point;
    const weight = cells.volume[cell] * cells.weight[point] * medium.viscosity[at];
    for (let part = 0; part < 3; part++) {
      const row = rowOf(cells.right, point).from(part * n);
      setMultiple(n, weight * medium.resistance[part][at], cells.value.from(point * n), row);
    }
  }
  addOuterProducts(n, 2 * n, count, cells.value, n, cells.right, STRIDE, cells.local, true);
  addOuterProducts(
    n,
    n,
    count,
    cells.value,
    n,
    cells.right.from(2 * n),
    STRIDE,
    rowOf(cells.local, n).from(n),
  );
}

/** -p div v inside, and the trace's pressure times v . n on the sides, each of which has `fields` traces. */
function addPressure(cells: HybridCells, cell: i32, fields: i32): void {
  const n = cells.modes;
  const edgeModes = cells.edgeModes;
  const volume = cells.volume[cell];
  for (let axis = 0; axis < 2; axis++) {
    const rows = rowOf(cells.local, axis * n).from(2 * n);
    for (let mode = 0; mode < cells.lowerModes; mode++) {
      cells.deriveInto(cell, mode, 1 - axis, axis, n, cells.spare);
      for (let i = 0; i < n; i++) rowOf(rows, i)[mode] = -volume * cells.spare[i];
    }
    for (let side = 0; side < 3; side++) {
      const outward = -2 * volume * cells.slope(cell, side, axis);
      const trace = cells.lowerModes + (fields * side + fields - 1) * edgeModes;
      for (let i = 0; i < n; i++)
        for (let j = 0; j < edgeModes; j++)
          rowOf(rows, i)[trace + j] = outward * cells.sideMoments[(side * n + i) * edgeModes + j];
    }
  }
}

/** Adds some cells to the system. `inertia` is the density over the step's effective length. A penalty of 0 is chosen. */
export function assembleStreamAndBed(
  system: Condensed,
  cells: HybridCells,
  medium: StreamAndBed,
  from: i32,
  to: i32,
  inertia: f64,
  penalty: f64,
): void {
  for (let cell = from; cell < to; cell++) {
    clearRows(cells.local, system.interior + system.tracesOf(cell));
    if (medium.inBed[cell] != 0) addDarcyDrag(cells, medium, cell);
    else {
      addViscousForm(cells, medium, cell, penalty);
      addBedFriction(cells, medium, cell);
      for (let i = 0; i < 2 * cells.modes; i++) rowOf(cells.local, i)[i] += inertia * cells.volume[cell];
    }
    addPressure(cells, cell, medium.inBed[cell] != 0 ? 1 : 3);
    condenseHybridCell(system, cells, cell);
  }
}

/** The first cell in which viscosity could create energy with this penalty, or -1. */
export function firstUnstableStreamCell(cells: HybridCells, medium: StreamAndBed, penalty: f64): i32 {
  const size = 2 * cells.modes + cells.lowerModes + 9 * cells.edgeModes;
  for (let cell = 0; cell < cells.count; cell++) {
    if (medium.inBed[cell] != 0) continue;
    clearRows(cells.local, size);
    addViscousForm(cells, medium, cell, penalty);
    if (!isSemidefinite(size, cells.local)) return cell;
  }
  return -1;
}
