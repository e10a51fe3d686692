// Elimination in a symmetric front. The tests for pivots are those of Duff and Reid, "The multifrontal solution of
// indefinite sparse symmetric linear equations" (1983).
import { F64s } from "../core/arrays";
import { addProduct, both, mul } from "../core/lanes";
import { maxAbs, scale } from "../core/vector";
import { Factorisation, Front, subtractMultiple, THRESHOLD, Width } from "./front";
import { packRows, subtractProduct } from "./product";


@inline
function entryOf(front: Front, i: i32, j: i32): f64 {
  return front.column(min(i, j))[max(i, j)];
}

/** Exchanges two rows and the same two columns, for first <= second. */
function exchange(front: Front, first: i32, second: i32): void {
  if (first == second) return;
  const order = front.order;
  const values = front.values;
  for (let j = 0; j < first; j++) values.swap(first + j * order, second + j * order);
  for (let k = first + 1; k < second; k++) values.swap(k + first * order, second + k * order);
  for (let i = second + 1; i < order; i++) values.swap(i + first * order, i + second * order);
  values.swap(first + first * order, second + second * order);
  front.rowLabel.swap(first, second);
}

/** The largest entry of a column from row `done` on, other than in its own row and in row `except`. */
function largestBeside(front: Front, done: i32, end: i32, column: i32, except: i32): f64 {
  let largest = maxAbs(front.order - end, front.column(column).from(end));
  for (let row = done; row < end; row++)
    if (row != column && row != except) largest = max(largest, abs(entryOf(front, row, column)));
  return largest;
}

/** Brings a column to position `done` if it is a stable pivot, alone or with another. Returns 1, 2, or else 0. */
function tryPivot(front: Front, done: i32, end: i32, column: i32): i32 {
  const own = entryOf(front, column, column);
  if (own != 0 && abs(own) >= THRESHOLD * largestBeside(front, done, end, column, column)) {
    exchange(front, done, column);
    return 1;
  }
  let partner = -1;
  let link: f64 = 0;
  for (let row = done; row < end; row++) {
    if (row == column || abs(entryOf(front, row, column)) <= link) continue;
    link = abs(entryOf(front, row, column));
    partner = row;
  }
  if (partner < 0) return 0;
  const other = entryOf(front, partner, partner);
  const determinant = abs(own * other - link * link);
  const besideOwn = largestBeside(front, done, end, column, partner);
  const besideOther = largestBeside(front, done, end, partner, column);
  const growth = max(abs(other) * besideOwn + link * besideOther, link * besideOwn + abs(own) * besideOther);
  // A determinant that is mostly cancellation belongs to a pair of which one is a good pivot alone.
  if (!(determinant > 0.5 * link * link && THRESHOLD * growth <= determinant)) return 0;
  exchange(front, done, min(column, partner));
  exchange(front, done + 1, max(column, partner));
  return 2;
}


@inline
function eliminateOne(front: Front, at: i32, end: i32): void {
  const order = front.order;
  const column = front.column(at);
  const inverse = 1 / column[at];
  front.pivot[at] = column[at];
  front.coupling[at] = 0;
  for (let j = at + 1; j < end; j++) subtractMultiple(j, order, column[j] * inverse, column, front.column(j));
  scale(order - at - 1, inverse, column.from(at + 1), column.from(at + 1));
}

function eliminateTwo(front: Front, at: i32, end: i32): void {
  const first = front.column(at);
  const second = front.column(at + 1);
  const a = (front.pivot[at] = first[at]);
  const b = (front.coupling[at] = first[at + 1]);
  const c = (front.pivot[at + 1] = second[at + 1]);
  const inverse = 1 / (a * c - b * b);
  front.coupling[at + 1] = first[at + 1] = 0;
  for (let j = at + 2; j < front.order; j++) {
    const alongFirst = (c * first[j] - b * second[j]) * inverse;
    const alongSecond = (a * second[j] - b * first[j]) * inverse;
    if (j < end) {
      subtractMultiple(j, front.order, alongFirst, first, front.column(j));
      subtractMultiple(j, front.order, alongSecond, second, front.column(j));
    }
    first[j] = alongFirst;
    second[j] = alongSecond;
  }
}

/** Eliminates what it can among the columns `done` to `end` - 1, and returns the first that is left. */
export function eliminateSymmetric(front: Front, done: i32, end: i32): i32 {
  if (front.kind == Factorisation.Cholesky) {
    for (; done < end && front.column(done)[done] > 0; done++) eliminateOne(front, done, end);
    return done;
  }
  for (let column = done, refused = 0; refused < end - done;) {
    const width = tryPivot(front, done, end, column);
    if (width == 1) eliminateOne(front, done, end);
    if (width == 2) eliminateTwo(front, done, end);
    done += width;
    refused = width > 0 ? 0 : refused + 1;
    column = column + 1 < end ? max(column + 1, done) : done;
  }
  return done;
}

/** Makes packed D Lᵀ from the first `columns` rows of packed L. */
function packScaled(columns: i32, depth: i32, pivot: F64s, coupling: F64s, left: F64s, right: F64s): void {
  for (let strip = 0; strip < columns; strip += 4) {
    const source = left.from(strip * depth);
    const target = right.from(strip * depth);
    for (let k = 0; k < depth; k++) {
      target.setPair(4 * k, mul(source.pair(4 * k), both(pivot[k])));
      target.setPair(4 * k + 2, mul(source.pair(4 * k + 2), both(pivot[k])));
      if (k == 0 || coupling[k - 1] == 0) continue;
      for (let i = 4 * k; i < 4 * k + 4; i += 2) {
        target.setPair(i, addProduct(target.pair(i), source.pair(i - 4), both(coupling[k - 1])));
        target.setPair(i - 4, addProduct(target.pair(i - 4), source.pair(i), both(coupling[k - 1])));
      }
    }
    for (let lane = columns - strip; lane < 4; lane++)
      for (let k = 0; k < depth; k++) target[4 * k + lane] = 0;
  }
}

/** Applies the pivots `from` to `to` - 1 to the columns `first` to `end` - 1. */
export function updateSymmetric(front: Front, from: i32, to: i32, first: i32, end: i32): void {
  const order = front.order;
  const left = front.packedLeft;
  const right = front.packedRight;
  while (from < to) {
    let depth = min(to - from, Width.Wide);
    if (front.coupling[from + depth - 1] != 0) depth++;
    packRows(order - first, depth, front.column(from).from(first), order, left);
    packScaled(end - first, depth, front.pivot.from(from), front.coupling.from(from), left, right);
    subtractProduct(
      order - first,
      end - first,
      depth,
      left,
      right,
      front.column(first).from(first),
      order,
      true,
    );
    from += depth;
  }
}
