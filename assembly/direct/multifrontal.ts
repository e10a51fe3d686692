// The multifrontal method: each front is summed from entries of A and what its children left, eliminates its own
// columns, and leaves the rest on a stack. A column with no stable pivot is delayed: it goes on to the parent.
import { F64s, I32s } from "../core/arrays";
import { Factorisation, Front, Width } from "./front";
import { Scaled } from "./scaling";
import { Fronts } from "./structure";
import { eliminateSymmetric, updateSymmetric } from "./symmetric";
import { eliminateUnsymmetric, updateUnsymmetric } from "./unsymmetric";

/** Why `factorFronts` returned. For a lack of room, the amount that is needed is in Tally.Needed. */
export enum Pause {
  Done,
  ToReport,
  NotPositive,
  FrontIsFull,
  StackIsFull,
  PanelsAreFull,
  LabelsAreFull,
}

/** The entries of `Factors.tally`, which carries a factorisation over its pauses. */
export enum Tally {
  NextFront,
  PanelsUsed,
  LabelsUsed,
  StackUsed,
  Waiting,
  Needed,
  Delayed,
  NullPivots,
  NegativePivots,
  Length,
}

/** Multiplications between reports of progress. */
const WORK_BETWEEN_REPORTS: f64 = 2e8;

/**
 * The result. Each front has a panel of L, by columns from the diagonal down, and for LU the like of Uᵀ after it.
 * The diagonals hold the inverses of the pivots.
 */
@unmanaged
export class Factors {
  /** By front: its order, its pivots, the address of its panel, and where its labels start (rows, then for LU columns). */
  order: I32s;
  pivots: I32s;
  panel: I32s;
  labelStart: I32s;
  /** For LDLᵀ, by label: in the first of a pair of pivots the entry of D⁻¹ that joins them, and otherwise 0. */
  inverseCoupling: F64s;
  /** The block that panels now go into. Earlier ones may be in others. */
  panels: F64s;
  panelRoom: i32;
  labels: I32s;
  labelRoom: i32;
  stack: F64s;
  stackRoom: i32;
  /** The fronts whose remainders are on the stack. */
  waiting: I32s;
  tally: I32s;
  /** Work: each label's place in the current front, and each of a child's rows' places. */
  place: I32s;
  childPlace: I32s;


  @inline
  panelOf(front: i32): F64s {
    return changetype<F64s>(this.panel[front]);
  }
}

/** The entries of a square of that order, or of its lower triangle. */
@inline
function entriesOf(order: i32, isSymmetric: bool): f64 {
  return isSymmetric ? (<f64>order * <f64>(order + 1)) / 2 : <f64>order * <f64>order;
}

/** Lists the front's rows and columns: those delayed by its children, its own, and its border. */
function labelFront(fronts: Fronts, own: i32, factors: Factors, children: I32s, front: Front): void {
  let at = 0;
  for (let index = 0; index < fronts.childCount[own]; index++) {
    const child = children[index];
    const rows = factors.labels.from(factors.labelStart[child]);
    const columns = front.kind == Factorisation.Lu ? rows.from(factors.order[child]) : rows;
    const summed = factors.order[child] - (fronts.borderStart[child + 1] - fronts.borderStart[child]);
    for (let delayed = factors.pivots[child]; delayed < summed; delayed++, at++) {
      front.rowLabel[at] = rows[delayed];
      front.columnLabel[at] = columns[delayed];
      factors.place[rows[delayed]] = at;
    }
  }
  for (let label = fronts.columnStart[own]; at < front.summed; label++, at++) {
    front.rowLabel[at] = front.columnLabel[at] = label;
    factors.place[label] = at;
  }
  for (let index = fronts.borderStart[own]; at < front.order; index++, at++) {
    front.rowLabel[at] = front.columnLabel[at] = fronts.border[index];
    factors.place[fronts.border[index]] = at;
  }
}

/** Clears the front, and puts in the entries of the scaled matrix that its own columns are the first to reach. */
function takeEntries(matrix: Scaled, fronts: Fronts, own: i32, place: I32s, front: Front): void {
  const order = front.order;
  const isSymmetric = front.kind != Factorisation.Lu;
  for (let j = 0; j < order; j++) {
    const column = front.column(j);
    for (let i = isSymmetric ? j : 0; i < order; i += 2) column.setPair(i, f64x2.splat(0));
  }
  for (let label = fronts.columnStart[own]; label < fronts.columnStart[own + 1]; label++) {
    const line = fronts.order[label];
    const row = front.values.from(place[label]);
    const column = front.column(place[label]);
    for (let entry = matrix.rowStart[line], end = matrix.rowStart[line + 1]; entry < end; entry++) {
      const other = fronts.position[matrix.column[entry]];
      if (other < label) continue;
      const value = matrix.at(entry, line, matrix.column[entry]);
      if (isSymmetric) column[place[other]] = value;
      else row[place[other] * order] = value;
    }
    if (isSymmetric) continue;
    for (let index = matrix.columnStart[line], end = matrix.columnStart[line + 1]; index < end; index++) {
      const other = fronts.position[matrix.row[index]];
      if (other > label) column[place[other]] = matrix.at(matrix.entry[index], matrix.row[index], line);
    }
  }
}

/** Adds a child's remainder of that size. Exported, like the other steps, so that engines optimise it early. */
export function addRemainder(size: i32, remainder: F64s, place: I32s, front: Front): void {
  const isSymmetric = front.kind != Factorisation.Lu;
  for (let j = 0; j < size; j++) {
    const column = front.column(place[j]);
    let i = isSymmetric ? j : 0;
    const source = remainder.from(-i);
    remainder = remainder.from(size - i);
    for (; i + 1 < size; i += 2) {
      const first = place[i];
      const second = place[i + 1];
      column.scatter(first, second, f64x2.add(column.gather(first, second), source.pair(i)));
    }
    if (i < size) column[place[i]] += source[i];
  }
}

function takeChildren(count: i32, children: I32s, factors: Factors, front: Front): void {
  const tally = factors.tally;
  for (let index = count - 1; index >= 0; index--) {
    const child = children[index];
    const size = factors.order[child] - factors.pivots[child];
    const rows = factors.labels.from(factors.labelStart[child] + factors.pivots[child]);
    for (let i = 0; i < size; i++) factors.childPlace[i] = factors.place[rows[i]];
    tally[Tally.StackUsed] -= <i32>entriesOf(size, front.kind != Factorisation.Lu);
    addRemainder(size, factors.stack.from(tally[Tally.StackUsed]), factors.childPlace, front);
  }
  tally[Tally.Waiting] -= count;
}

function update(front: Front, from: i32, to: i32, first: i32, end: i32): void {
  if (first == end) return;
  if (front.kind == Factorisation.Lu) updateUnsymmetric(front, from, to, first, end);
  else updateSymmetric(front, from, to, first, end);
}

/** Eliminates among the columns `done` to `end` - 1, in windows that keep the columns refused so far. */
function eliminateInWindows(front: Front, done: i32, end: i32, width: i32): i32 {
  for (let edge = done; edge < end;) {
    edge = min(edge + width, end);
    let next: i32;
    if (width > Width.Narrow) next = eliminateInWindows(front, done, edge, Width.Narrow);
    else if (front.kind == Factorisation.Lu) next = eliminateUnsymmetric(front, done, edge);
    else next = eliminateSymmetric(front, done, edge);
    update(front, done, next, edge, end);
    done = next;
  }
  return done;
}

/** At a root, what has no pivot is zero: the matrix is singular, and those unknowns are set to 0. */
function dropRemainder(front: Front, done: i32): void {
  for (let j = done; j < front.order; j++) {
    front.pivot[j] = Infinity;
    front.coupling[j] = 0;
    for (let i = done; i < front.order; i++) front.column(j)[i] = 0;
  }
}

/** Puts D⁻¹ on the diagonal, and for LDLᵀ what lies beside the diagonal in `inverseCoupling`. */
function invertPivots(front: Front, pivots: i32, factors: Factors): void {
  for (let at = 0; at < pivots; at++) {
    const own = front.pivot[at];
    const link = front.coupling[at];
    front.column(at)[at] = 1 / own;
    if (own < 0) factors.tally[Tally.NegativePivots] += 1;
    if (front.kind == Factorisation.Ldlt) factors.inverseCoupling[front.rowLabel[at]] = 0;
    if (link == 0) continue;
    const other = front.pivot[at + 1];
    const determinant = own * other - link * link;
    front.column(at)[at] = other / determinant;
    factors.inverseCoupling[front.rowLabel[at++]] = -link / determinant;
    front.column(at)[at] = own / determinant;
    factors.inverseCoupling[front.rowLabel[at]] = 0;
    if (determinant < 0 != own < 0) factors.tally[Tally.NegativePivots] += 1;
  }
}

/** Copies the columns `from` to `to` - 1, from the diagonal down or from row `from`. Returns the end of the copy. */
export function copyColumns(front: Front, from: i32, to: i32, fromDiagonal: bool, target: F64s): F64s {
  for (let j = from; j < to; j++) {
    const top = fromDiagonal ? j : from;
    const source = front.column(j).from(top);
    const length = front.order - top;
    for (let i = 0; i + 1 < length; i += 2) target.setPair(i, source.pair(i));
    target[length - 1] = source[length - 1];
    target = target.from(length);
  }
  return target;
}

function storeFront(own: i32, front: Front, pivots: i32, factors: Factors): void {
  const tally = factors.tally;
  const order = front.order;
  const isSymmetric = front.kind != Factorisation.Lu;
  const panel = factors.panels.from(tally[Tally.PanelsUsed]);
  const labels = factors.labels.from(tally[Tally.LabelsUsed]);
  factors.order[own] = order;
  factors.pivots[own] = pivots;
  factors.panel[own] = changetype<i32>(panel);
  factors.labelStart[own] = tally[Tally.LabelsUsed];
  invertPivots(front, pivots, factors);

  let end = copyColumns(front, 0, pivots, true, panel);
  for (let i = 0; i < order; i++) labels[i] = front.rowLabel[i];
  if (!isSymmetric) {
    for (let i = 0; i < order; i++) labels[order + i] = front.columnLabel[i];
    for (let row = 0; row < pivots; end = end.from(order - row), row++)
      for (let j = row; j < order; j++) end[j - row] = front.column(j)[row];
  }
  tally[Tally.PanelsUsed] += <i32>((changetype<usize>(end) - changetype<usize>(panel)) >> 3);
  tally[Tally.LabelsUsed] += isSymmetric ? order : 2 * order;

  if (pivots == order) return;
  copyColumns(front, pivots, order, isSymmetric, factors.stack.from(tally[Tally.StackUsed]));
  tally[Tally.StackUsed] += <i32>entriesOf(order - pivots, isSymmetric);
  factors.waiting[tally[Tally.Waiting]] = own;
  tally[Tally.Waiting] += 1;
}


@inline
function lacks(tally: I32s, needed: f64, room: i32): bool {
  tally[Tally.Needed] = <i32>min(needed, <f64>i32.MAX_VALUE);
  return needed > <f64>room;
}

/** Sets the front's order, and says what lacks the room for it, whatever its pivots turn out to be. */
function sizeFront(fronts: Fronts, own: i32, factors: Factors, children: I32s, front: Front): Pause {
  const tally = factors.tally;
  const isSymmetric = front.kind != Factorisation.Lu;
  let summed = fronts.columnStart[own + 1] - fronts.columnStart[own];
  let stacked = <f64>tally[Tally.StackUsed];
  for (let index = 0; index < fronts.childCount[own]; index++) {
    const child = children[index];
    const size = factors.order[child] - factors.pivots[child];
    summed += size - (fronts.borderStart[child + 1] - fronts.borderStart[child]);
    stacked -= entriesOf(size, isSymmetric);
  }
  const border = fronts.borderStart[own + 1] - fronts.borderStart[own];
  const order = (front.order = summed + border);
  front.summed = summed;
  const copies = isSymmetric ? 1.0 : 2.0;
  const panel = copies * (entriesOf(order, true) - entriesOf(border, true));
  const remainder = entriesOf(front.kind == Factorisation.Cholesky ? border : order, isSymmetric);
  if (lacks(tally, order, front.room)) return Pause.FrontIsFull;
  if (lacks(tally, stacked + remainder, factors.stackRoom)) return Pause.StackIsFull;
  if (lacks(tally, panel, factors.panelRoom - tally[Tally.PanelsUsed])) return Pause.PanelsAreFull;
  if (lacks(tally, <f64>tally[Tally.LabelsUsed] + copies * <f64>order, factors.labelRoom))
    return Pause.LabelsAreFull;
  return Pause.Done;
}

/** Factors one front and returns a Pause. If that is a lack of room, nothing has changed. */
export function factorFront(matrix: Scaled, fronts: Fronts, own: i32, factors: Factors, front: Front): i32 {
  const children = factors.waiting.from(factors.tally[Tally.Waiting] - fronts.childCount[own]);
  const pause = sizeFront(fronts, own, factors, children, front);
  if (pause != Pause.Done) return pause;
  labelFront(fronts, own, factors, children, front);
  takeEntries(matrix, fronts, own, factors.place, front);
  takeChildren(fronts.childCount[own], children, factors, front);

  let pivots = eliminateInWindows(front, 0, front.summed, Width.Wide);
  if (pivots < front.summed && front.kind == Factorisation.Cholesky) return Pause.NotPositive;
  update(front, 0, pivots, front.summed, front.order);
  factors.tally[fronts.parent[own] < 0 ? Tally.NullPivots : Tally.Delayed] += front.summed - pivots;
  if (fronts.parent[own] < 0) {
    dropRemainder(front, pivots);
    pivots = front.order;
  }
  storeFront(own, front, pivots, factors);
  return Pause.Done;
}

/** Goes on from Tally.NextFront, and returns a Pause. */
export function factorFronts(matrix: Scaled, fronts: Fronts, factors: Factors, front: Front): i32 {
  const tally = factors.tally;
  for (let work: f64 = 0; tally[Tally.NextFront] < fronts.count; tally[Tally.NextFront] += 1) {
    if (work > WORK_BETWEEN_REPORTS) return Pause.ToReport;
    const pause = factorFront(matrix, fronts, tally[Tally.NextFront], factors, front);
    if (pause != Pause.Done) return pause;
    work += <f64>front.summed * entriesOf(front.order, false);
  }
  return Pause.Done;
}
