// Static condensation: each cell's own unknowns are eliminated, which leaves a sparse system for those on the edges.
import { F64s, I32s } from "../../core/arrays";
import { addProduct, both, sumLanes } from "../../core/lanes";
import { Csr } from "../../linear/csr";
import { HybridCells } from "./cells";
import { addMultiple, addOuterProducts, rowOf, setMultiple, STRIDE } from "./dense";

/** The traces are numbered with the free ones first, and the given ones after them. */
@unmanaged
export class Condensed {
  cells: i32;
  /** The unknowns inside a cell. */
  interior: i32;
  free: i32;
  /** The traces of each cell, and after those the two of each link, with the signs that turn them to its own frame. */
  slotStart: I32s;
  slot: I32s;
  sign: F64s;
  /** The entries between free traces, and all the others. */
  inner: Csr;
  border: Csr;
  /** Each cell's pivot rows with the pivots inverted, and its pivot columns. One array serves a symmetric form. */
  upper: F64s;
  lower: F64s;
  /** Room for an index for each trace. */
  place: I32s;


  @inline
  tracesOf(cell: i32): i32 {
    return this.slotStart[cell + 1] - this.slotStart[cell];
  }


  @inline
  factorsOf(cell: i32): i32 {
    return this.interior * (cell * this.interior + this.slotStart[cell]);
  }
}

/**
 * Advances each row's two cursors past its entries, and with `isFilling` writes their columns. `sorted` lists the slots by
 * ascending trace, and `owner` is the cell or link of each slot.
 */
export function traceSystemPattern(
  system: Condensed,
  slots: i32,
  sorted: I32s,
  owner: I32s,
  innerCursor: I32s,
  borderCursor: I32s,
  isFilling: bool,
): void {
  const lastColumn = system.place;
  for (let at = 0; at < slots; at++) lastColumn[system.slot[at]] = -1;
  for (let at = 0; at < slots; at++) {
    const column = system.slot[sorted[at]];
    const group = owner[sorted[at]];
    for (let other = system.slotStart[group]; other < system.slotStart[group + 1]; other++) {
      const row = system.slot[other];
      if (lastColumn[row] == column) continue;
      lastColumn[row] = column;
      const isInner = row < system.free && column < system.free;
      const cursor = isInner ? innerCursor : borderCursor;
      if (isFilling) (isInner ? system.inner : system.border).column[cursor[row]] = column;
      cursor[row] += 1;
    }
  }
}


@inline
function notePlaces(matrix: Csr, row: i32, place: I32s): void {
  const column = matrix.column;
  for (let entry = matrix.rowStart[row], end = matrix.rowStart[row + 1]; entry < end; entry++)
    place[column[entry]] = entry;
}

/** Adds the dense matrix of a cell's or a link's traces to the sparse ones. */
function scatterBlock(system: Condensed, group: i32, block: F64s): void {
  const count = system.tracesOf(group);
  const slot = system.slot.from(system.slotStart[group]);
  const sign = system.sign.from(system.slotStart[group]);
  const place = system.place;
  const free = system.free;
  const border = system.border.value;
  for (let i = 0; i < count; i++) {
    const row = slot[i];
    if (row < free) notePlaces(system.inner, row, place);
    notePlaces(system.border, row, place);
    const inner = row < free ? system.inner.value : border;
    const values = rowOf(block, i);
    const own = sign[i];
    for (let j = 0; j < count; j++) {
      const target = slot[j] < free ? inner : border;
      target[place[slot[j]]] += own * sign[j] * values[j];
    }
  }
}

/** A link puts one value in the two entries between two traces. */
export function addTraceLinks(system: Condensed, count: i32, values: F64s, block: F64s): void {
  block[0] = block[STRIDE + 1] = 0;
  for (let link = 0; link < count; link++) {
    block[1] = block[STRIDE] = values[link];
    scatterBlock(system, system.cells + link, block);
  }
}

/**
 * Eliminates the interior of the matrix in `cells.local`, keeps its factors and adds what is left to the system. A
 * symmetric one needs only its upper triangle. No pivoting is needed: the velocity's block is
 * definite, and so are the pressure's after it and the symmetric part of the solute's.
 */
export function condenseHybridCell(system: Condensed, cells: HybridCells, cell: i32): void {
  const interior = system.interior;
  const traces = system.tracesOf(cell);
  const size = interior + traces;
  const isSymmetric = system.upper == system.lower;
  const rows = cells.local;
  const columns = isSymmetric ? rows : cells.spare;
  for (let pivot = 0; !isSymmetric && pivot < interior; pivot++)
    for (let i = pivot; i < size; i++) rowOf(columns, pivot)[i] = rowOf(rows, i)[pivot];

  for (let pivot = 0; pivot < interior; pivot++) {
    const row = rowOf(rows, pivot);
    const column = rowOf(columns, pivot);
    const inverse = 1 / row[pivot];
    for (let i = pivot + 1; i < interior; i++) {
      addMultiple(size - i, -column[i] * inverse, row.from(i), rowOf(rows, i).from(i));
      if (!isSymmetric) addMultiple(size - i, -row[i] * inverse, column.from(i), rowOf(columns, i).from(i));
    }
    setMultiple(traces, -inverse, column.from(interior), rowOf(cells.left, pivot));
    row[pivot] = inverse;
    const kept = system.factorsOf(cell) + pivot * size;
    memory.copy(changetype<usize>(system.upper.from(kept)), changetype<usize>(row), size << 3);
    if (!isSymmetric)
      memory.copy(changetype<usize>(system.lower.from(kept)), changetype<usize>(column), size << 3);
  }
  const rest = rowOf(rows, interior).from(interior);
  addOuterProducts(
    traces,
    traces,
    interior,
    cells.left,
    STRIDE,
    rows.from(interior),
    STRIDE,
    rest,
    isSymmetric,
  );
  for (let i = 1; isSymmetric && i < traces; i++)
    for (let j = 0; j < i; j++) rowOf(rest, i)[j] = rowOf(rest, j)[i];
  scatterBlock(system, cell, rest);
}

/** Passes the cells' loads on to their traces, and leaves in their place what `recoverHybridCells` needs. */
export function condenseHybridLoads(system: Condensed, cellLoad: F64s, traceLoad: F64s, work: F64s): void {
  const interior = system.interior;
  for (let cell = 0; cell < system.cells; cell++) {
    const size = interior + system.tracesOf(cell);
    const own = cellLoad.from(cell * interior);
    for (let i = 0; i < size; i++) work[i] = i < interior ? own[i] : 0;
    for (let pivot = 0; pivot < interior; pivot++) {
      const next = system.factorsOf(cell) + pivot * size + pivot + 1;
      own[pivot] = work[pivot];
      const multiple = -work[pivot] * system.upper[next - 1];
      if (multiple != 0)
        addMultiple(size - pivot - 1, multiple, system.lower.from(next), work.from(pivot + 1));
    }
    for (let i = interior, at = system.slotStart[cell]; i < size; i++, at++)
      traceLoad[system.slot[at]] += system.sign[at] * work[i];
  }
}

/** Turns the condensed loads into the cells' unknowns, now that the traces are known. */
export function recoverHybridCells(system: Condensed, trace: F64s, values: F64s, work: F64s): void {
  const interior = system.interior;
  for (let cell = 0; cell < system.cells; cell++) {
    const size = interior + system.tracesOf(cell);
    const own = values.from(cell * interior);
    for (let i = interior, at = system.slotStart[cell]; i < size; i++, at++)
      work[i] = system.sign[at] * trace[system.slot[at]];
    for (let pivot = interior - 1; pivot >= 0; pivot--) {
      const row = system.upper.from(system.factorsOf(cell) + pivot * size);
      let pairs = both(0);
      let i = pivot + 1;
      for (; i + 1 < size; i += 2) pairs = addProduct(pairs, row.pair(i), work.pair(i));
      const known = sumLanes(pairs) + (i < size ? row[i] * work[i] : 0);
      own[pivot] = work[pivot] = (own[pivot] - known) * row[pivot];
    }
  }
}
