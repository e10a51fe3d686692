// The forms (17) and (18) of Cesmelioglu, Pham and Rhebergen in one cell, with open outer sides. Its unknowns are the
// concentration and then that on each side, all of one degree less than the velocity.
import { F64List, F64s, I32s } from "../../core/arrays";
import { add, addProduct, both, divOrZero, mul, sub } from "../../core/lanes";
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

/** At the points, but for `isOuter`. */
@unmanaged
export class CarriedSolute {
  velocity: F64List;
  /** With the porosity in it: xx, xy and yy. */
  dispersion: F64List;
  /** What multiplies the new concentration: the porosity over the step's effective length, pumping and decay. */
  uptake: F64s;
  /** 1 or 0 for each side of each cell. */
  isOuter: I32s;
}

/** Where the second part of a row starts: a vector's part along y, or the modes of a trace. */
const SECOND = 8;
/** A side with no flow through it and no dispersion would leave its trace open. This share of the cell's rates ties it. */
const TIE = 1e-9;

/** out = (diffusion + transverse |u|) I + (longitudinal - transverse) u uᵀ / |u|, as xx, xy and yy. */
export function dispersionAtPoints(
  count: i32,
  velocity: F64List,
  diffusion: F64s,
  longitudinal: F64s,
  transverse: F64s,
  out: F64List,
): void {
  for (let at = 0; at < count; at += 2) {
    const x = velocity[0].pair(at);
    const y = velocity[1].pair(at);
    const speed = f64x2.sqrt(addProduct(mul(x, x), y, y));
    const across = addProduct(diffusion.pair(at), transverse.pair(at), speed);
    const along = divOrZero(sub(longitudinal.pair(at), transverse.pair(at)), speed);
    out[0].setPair(at, add(across, mul(along, mul(x, x))));
    out[1].setPair(at, mul(along, mul(x, y)));
    out[2].setPair(at, add(across, mul(along, mul(y, y))));
  }
}

/** The first point at which a tensor (xx, xy, yy) with no negative diagonal has a negative determinant, or -1. */
export function firstSaddleTensor(count: i32, tensor: F64List): i32 {
  for (let at = 0; at < count; at += 2) {
    const diagonal = mul(both(1 + 1e-12), mul(tensor[0].pair(at), tensor[2].pair(at)));
    const lanes = i64x2.bitmask(f64x2.lt(diagonal, mul(tensor[1].pair(at), tensor[1].pair(at))));
    if (lanes != 0) return at + ctz(lanes);
  }
  return -1;
}

/**
 * D grad c . grad w inside. It leaves in `spare` each mode's D grad c, projected onto the concentration's own degree.
 * The sides take their flux from that, so that a modest penalty is stable however D varies in the cell.
 */
function addDispersionInside(cells: HybridCells, solute: CarriedSolute, cell: i32): void {
  const m = cells.lowerModes;
  const tensor = solute.dispersion;
  for (let point = 0; point < cells.innerPoints; point++) {
    const at = cell * cells.points + point;
    const weight = cells.weight[point];
    const flux = rowOf(cells.right, point);
    cells.deriveAt(cell, point, weight * tensor[0][at], weight * tensor[1][at], m, flux);
    cells.deriveAt(cell, point, weight * tensor[1][at], weight * tensor[2][at], m, flux.from(SECOND));
  }
  clearRows(cells.spare, m);
  for (let axis = 0; axis < 2; axis++) {
    const flux = cells.spare.from(axis * SECOND);
    const atPoints = cells.right.from(axis * SECOND);
    addOuterProducts(m, m, cells.innerPoints, cells.value, cells.modes, atPoints, STRIDE, flux);
    const volume = cells.volume[cell];
    for (let mode = 0; mode < m; mode++)
      cells.deriveInto(cell, mode, volume * (1 - axis), volume * axis, m, rowOf(cells.left, mode));
    addOuterProducts(m, m, m, cells.left, STRIDE, flux, STRIDE, cells.local);
  }
}

/** c (uptake w - u . grad w) inside. */
function addAdvectionInside(cells: HybridCells, solute: CarriedSolute, cell: i32): void {
  const m = cells.lowerModes;
  for (let point = 0; point < cells.innerPoints; point++) {
    const at = cell * cells.points + point;
    const weight = cells.volume[cell] * cells.weight[point];
    const test = rowOf(cells.left, point);
    cells.deriveAt(cell, point, -weight * solute.velocity[0][at], -weight * solute.velocity[1][at], m, test);
    addMultiple(m, weight * solute.uptake[at], cells.value.from(point * cells.modes), test);
  }
  addOuterProducts(m, m, cells.innerPoints, cells.left, STRIDE, cells.value, cells.modes, cells.local);
}


@inline
function dispersionAlong(tensor: F64List, at: i32, x: f64, y: f64): f64 {
  return x * x * tensor[0][at] + 2 * x * y * tensor[1][at] + y * y * tensor[2][at];
}

/** The flux out through one side times (w - its trace), and the term that makes dispersion symmetric. */
function addSoluteSide(
  cells: HybridCells,
  solute: CarriedSolute,
  cell: i32,
  side: i32,
  penalty: f64,
  isCarried: bool,
): void {
  const m = cells.lowerModes;
  const traceModes = cells.edgeModes - 1;
  const trace = m + side * traceModes;
  const count = cells.edgePoints;
  const first = cell * cells.points;
  const x = cells.normal(cell, side, 0);
  const y = cells.normal(cell, side, 1);
  const narrowness = cells.narrowness(cell, side);
  let largest: f64 = 0;
  for (let point = 0; penalty == 0 && point < cells.innerPoints; point++)
    largest = max(largest, dispersionAlong(solute.dispersion, first + point, x, y));
  const pace =
    solute.uptake[first] / narrowness + abs(solute.velocity[0][first]) + abs(solute.velocity[1][first]);
  const tie = isCarried ? TIE * pace : 0;

  // Rows hold the cell's modes, and from SECOND on those of this side's trace.
  const normalFlux = rowOf(cells.spare, m);
  for (let mode = 0; mode < m; mode++) {
    const flux = rowOf(cells.spare, mode);
    setMixture(m, x, flux, y, flux.from(SECOND), rowOf(normalFlux, mode));
  }
  for (let k = 0; k < count; k++) {
    const point = cells.firstPointOf(side) + k;
    const at = first + point;
    const value = cells.value.from(point * cells.modes);
    const edgeValue = cells.edgeValue.from(k * cells.edgeModes);
    const weight = cells.volume[cell] * narrowness * cells.weight[point];
    const outward = isCarried ? x * solute.velocity[0][at] + y * solute.velocity[1][at] : 0;
    const stiffness =
      tie +
      (penalty > 0
        ? (penalty / cells.size(cell)) * dispersionAlong(solute.dispersion, at, x, y)
        : cells.safePenalty(cell, side) * largest);

    const jump = rowOf(cells.left, k);
    const dispersed = rowOf(cells.left, count + k);
    const flux = rowOf(cells.right, k);
    setMultiple(m, 1, value, jump);
    setMultiple(traceModes, -1, edgeValue, jump.from(SECOND));
    setMultiple(m, value[0], normalFlux, dispersed);
    for (let mode = 1; mode < m; mode++) addMultiple(m, value[mode], rowOf(normalFlux, mode), dispersed);
    setMixture(m, weight * (max(outward, 0) + stiffness), value, -weight, dispersed, flux);
    setMultiple(traceModes, weight * (min(outward, 0) - stiffness), edgeValue, flux.from(SECOND));
    setMultiple(m, -weight, value, rowOf(cells.right, count + k));
    setMultiple(traceModes, weight, edgeValue, rowOf(cells.right, count + k).from(SECOND));

    // What leaves the domain does so at the trace's concentration.
    if (solute.isOuter[3 * cell + side] == 0 || outward <= 0) continue;
    for (let i = 0; i < traceModes; i++)
      for (let j = 0; j < traceModes; j++)
        rowOf(cells.local, trace + i)[trace + j] += weight * outward * edgeValue[i] * edgeValue[j];
  }
  const left = cells.left;
  const right = cells.right;
  const traceRows = rowOf(cells.local, trace);
  addOuterProducts(m, m, 2 * count, left, STRIDE, right, STRIDE, cells.local);
  addOuterProducts(
    m,
    traceModes,
    2 * count,
    left,
    STRIDE,
    right.from(SECOND),
    STRIDE,
    cells.local.from(trace),
  );
  addOuterProducts(traceModes, m, count, left.from(SECOND), STRIDE, right, STRIDE, traceRows);
  addOuterProducts(
    traceModes,
    traceModes,
    count,
    left.from(SECOND),
    STRIDE,
    right.from(SECOND),
    STRIDE,
    traceRows.from(trace),
  );
}

/** The cell's matrix, or without `isCarried` that of dispersion alone. Returns its size. */
function formSoluteCell(
  cells: HybridCells,
  solute: CarriedSolute,
  cell: i32,
  penalty: f64,
  isCarried: bool,
): i32 {
  const size = cells.lowerModes + 3 * (cells.edgeModes - 1);
  clearRows(cells.local, size);
  addDispersionInside(cells, solute, cell);
  if (isCarried) addAdvectionInside(cells, solute, cell);
  for (let side = 0; side < 3; side++) addSoluteSide(cells, solute, cell, side, penalty, isCarried);
  return size;
}

/** Adds some cells to the system. A penalty of 0 is chosen. */
export function assembleCarriedSolute(
  system: Condensed,
  cells: HybridCells,
  solute: CarriedSolute,
  from: i32,
  to: i32,
  penalty: f64,
): void {
  for (let cell = from; cell < to; cell++) {
    formSoluteCell(cells, solute, cell, penalty, true);
    condenseHybridCell(system, cells, cell);
  }
}

/** The first cell in which dispersion could sharpen the solute with this penalty, or -1. */
export function firstUnstableSoluteCell(cells: HybridCells, solute: CarriedSolute, penalty: f64): i32 {
  for (let cell = 0; cell < cells.count; cell++)
    if (!isSemidefinite(formSoluteCell(cells, solute, cell, penalty, false), cells.local)) return cell;
  return -1;
}

/** Puts the concentration's trace at the points of some sides. */
export function traceAtSidePoints(
  cells: HybridCells,
  count: i32,
  sides: I32s,
  system: Condensed,
  trace: F64s,
  out: F64s,
): void {
  const modes = cells.edgeModes - 1;
  for (let item = 0; item < count; item++) {
    const side = sides[item];
    const own = out.from((side / 3) * cells.points + cells.firstPointOf(side % 3));
    for (let k = 0; k < cells.edgePoints; k++) {
      own[k] = 0;
      for (let mode = 0, at = side * modes; mode < modes; mode++, at++)
        own[k] += system.sign[at] * trace[system.slot[at]] * cells.edgeValue[k * cells.edgeModes + mode];
    }
  }
}
