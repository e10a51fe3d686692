// The elimination tree of an ordering, and what it says of the factor before any arithmetic is done.
// `order` lists the graph's nodes as they are eliminated, and `position` is its inverse. Columns are positions.
import { F64s, I32s } from "../core/arrays";
import { Graph } from "../ordering/graph";

const NONE = -1;

/** Liu's algorithm. A root's parent is -1. `ancestor` is work. */
export function eliminationTree(
  graph: Graph,
  order: I32s,
  position: I32s,
  parent: I32s,
  ancestor: I32s,
): void {
  for (let row = 0; row < graph.size; row++) {
    parent[row] = ancestor[row] = NONE;
    for (let link = graph.start[order[row]], end = graph.start[order[row] + 1]; link < end; link++) {
      for (let column = position[graph.neighbour[link]]; column != NONE && column < row;) {
        const above = ancestor[column];
        ancestor[column] = row;
        if (above == NONE) parent[column] = row;
        column = above;
      }
    }
  }
}

/** Renumbers the columns so that every subtree is an unbroken run that ends with its root. The fill is unchanged. */
export function postorderTree(
  size: i32,
  order: I32s,
  position: I32s,
  parent: I32s,
  room: I32s,
  moved: I32s,
): void {
  for (let column = 0; column < size; column++) room[column] = 1;
  for (let column = 0; column < size; column++)
    if (parent[column] != NONE) room[parent[column]] += room[column];
  // From the roots down, `room` changes from a subtree's size to the end of what its children have left free.
  for (let column = size - 1, free = size; column >= 0; column--) {
    const above = parent[column];
    const end = above == NONE ? free : room[above];
    if (above == NONE) free -= room[column];
    else room[above] -= room[column];
    moved[column] = room[column] = end - 1;
  }
  for (let column = 0; column < size; column++) {
    room[moved[column]] = parent[column] == NONE ? NONE : moved[parent[column]];
    position[order[column]] = moved[column];
  }
  for (let node = 0; node < size; node++) {
    order[position[node]] = node;
    parent[node] = room[node];
  }
}

/**
 * The entries of each column of L below the diagonal, by Gilbert, Ng and Peyton, "An efficient algorithm to compute
 * row and column counts for sparse Cholesky factorization" (1994). A row's entries form a subtree: it is marked +1
 * at each entry of A and -1 where two paths meet, and the marks are summed upward. The tree must be in postorder.
 */
export function countColumns(
  graph: Graph,
  order: I32s,
  position: I32s,
  parent: I32s,
  below: I32s,
  lastSeen: I32s,
  ancestor: I32s,
): void {
  const size = graph.size;
  for (let column = 0; column < size; column++) {
    below[column] = 0;
    lastSeen[column] = NONE;
    ancestor[column] = column;
  }
  for (let column = 0; column < size; column++) {
    for (let link = graph.start[order[column]], end = graph.start[order[column] + 1]; link < end; link++) {
      const row = position[graph.neighbour[link]];
      if (row <= column) continue;
      below[column] += 1;
      // The first path runs up to the row's own column, and a later one until it meets the one before.
      let meeting = lastSeen[row] == NONE ? row : lastSeen[row];
      while (ancestor[meeting] != meeting) meeting = ancestor[meeting] = ancestor[ancestor[meeting]];
      below[meeting] -= 1;
      lastSeen[row] = column;
    }
    if (parent[column] == NONE) continue;
    ancestor[column] = parent[column];
    below[parent[column]] += below[column];
  }
}

/** The entries of L with its diagonal, and the sum of the squares of its columns' lengths. */
export function measureFactor(size: i32, below: I32s, totals: F64s): void {
  for (let column = 0; column < size; column++) {
    const length = <f64>(below[column] + 1);
    totals[0] += length;
    totals[1] += length * length;
  }
}

/** Whether a front of that many columns and entries may store that many zeros, to spare a small front's overhead. */
@inline
function isWorthMerging(width: i32, entries: f64, zeros: f64): bool {
  return zeros <= entries * (width <= 8 ? 0.5 : width <= 16 ? 0.1 : 0.02);
}

/**
 * Groups columns into fronts: first those that share their pattern, then children with their parents where few
 * zeros come of it. `front` receives each column's front, numbered in postorder. `zeros` must be zeros.
 */
export function groupColumns(
  size: i32,
  parent: I32s,
  below: I32s,
  front: I32s,
  width: I32s,
  zeros: F64s,
): i32 {
  // Until the end, `front` points to a later column of the same front, or from the last to itself.
  for (let column = 0; column < size; column++) width[column] = 1;
  for (let column = 0; column < size; column++) {
    const above = parent[column];
    const isNested = above != NONE && width[above] == 1 && below[column] == below[above] + 1;
    front[column] = isNested ? above : column;
    if (isNested) width[above] += width[column];
  }
  for (let column = size - 1; column >= 0; column--) front[column] = front[front[column]];
  for (let column = 0; column < size; column++) {
    if (front[column] != column || parent[column] == NONE) continue;
    const above = front[parent[column]];
    const merged = width[column] + width[above];
    const padding = <f64>width[column] * <f64>(width[above] + below[above] - below[column]);
    const allZeros = zeros[column] + zeros[above] + padding;
    if (!isWorthMerging(merged, <f64>merged * (<f64>(merged + 1) / 2 + <f64>below[above]), allZeros))
      continue;
    front[column] = above;
    width[above] = merged;
    zeros[above] = allZeros;
  }
  let fronts = 0;
  for (let column = 0; column < size; column++) if (front[column] == column) fronts++;
  for (let column = size - 1, number = fronts; column >= 0; column--)
    front[column] = front[column] == column ? --number : front[front[column]];
  return fronts;
}
