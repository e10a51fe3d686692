// Elimination in a general front, with threshold partial pivoting among its fully summed rows.
import { maxAbs, scale } from "../core/vector";
import { Front, subtractMultiple, THRESHOLD, Width } from "./front";
import { packColumns, packRows, subtractProduct } from "./product";

/** Brings a column's best pivot to position `done`, if it is stable. */
function tryPivot(front: Front, done: i32, index: i32): bool {
  const order = front.order;
  const column = front.column(index);
  const best = maxAbs(front.summed - done, column.from(done));
  if (!(best > 0 && best >= THRESHOLD * maxAbs(order - front.summed, column.from(front.summed))))
    return false;
  // Exchanging rows is slow, so a diagonal that is nearly as good stays.
  let row = index;
  if (!(abs(column[row]) >= 0.5 * best)) for (row = done; abs(column[row]) != best;) row++;
  if (index != done) for (let i = 0; i < order; i++) front.values.swap(i + done * order, i + index * order);
  if (row != done) for (let j = 0; j < order; j++) front.values.swap(done + j * order, row + j * order);
  front.columnLabel.swap(done, index);
  front.rowLabel.swap(done, row);
  return true;
}

/** Eliminates what it can among the columns `done` to `end` - 1, and returns the first that is left. */
export function eliminateUnsymmetric(front: Front, done: i32, end: i32): i32 {
  for (let index = done, refused = 0; refused < end - done; index = index + 1 < end ? index + 1 : done) {
    if (!tryPivot(front, done, index)) {
      refused++;
      continue;
    }
    const column = front.column(done);
    const below = column.from(done + 1);
    front.pivot[done] = column[done];
    front.coupling[done] = 0;
    scale(front.order - done - 1, 1 / column[done], below, below);
    for (let j = done + 1; j < end; j++)
      subtractMultiple(done + 1, front.order, front.column(j)[done], column, front.column(j));
    done++;
    refused = 0;
  }
  return done;
}

/** Pivots that are applied to the rows of U by substitution, between dense products. */
const SUBSTITUTED = 16;

/** Applies the pivots `from` to `to` - 1 to the rows `to` to `bottom` - 1 of the columns `first` to `end` - 1. */
function subtractPivots(front: Front, from: i32, to: i32, bottom: i32, first: i32, end: i32): void {
  if (to == bottom) return;
  const order = front.order;
  const target = front.column(first);
  packRows(bottom - to, to - from, front.column(from).from(to), order, front.packedLeft);
  packColumns(end - first, to - from, target.from(from), order, front.packedRight);
  subtractProduct(
    bottom - to,
    end - first,
    to - from,
    front.packedLeft,
    front.packedRight,
    target.from(to),
    order,
    false,
  );
}

/** Applies the pivots `from` to `to` - 1 to the columns `first` to `end` - 1, whose top becomes rows of U. */
export function updateUnsymmetric(front: Front, from: i32, to: i32, first: i32, end: i32): void {
  for (; from < to; from += Width.Wide) {
    const bottom = min(from + Width.Wide, to);
    for (let top = from; top < bottom; top += SUBSTITUTED) {
      const stop = min(top + SUBSTITUTED, bottom);
      for (let j = first; j < end; j++) {
        const column = front.column(j);
        for (let k = top; k < stop - 1; k++)
          subtractMultiple(k + 1, stop, column[k], front.column(k), column);
      }
      subtractPivots(front, top, stop, bottom, first, end);
    }
    subtractPivots(front, from, bottom, front.order, first, end);
  }
}
