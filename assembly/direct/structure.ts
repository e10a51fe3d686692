import { F64s, I32s } from "../core/arrays";
import { Graph } from "../ordering/graph";

/**
 * The fronts of a factorisation, in postorder. A front is a small dense matrix: the run of columns that it
 * eliminates, and its border, the later rows and columns that they touch.
 */
@unmanaged
export class Fronts {
  count: i32;
  columnStart: I32s;
  borderStart: I32s;
  border: I32s;
  /** -1 for a root. */
  parent: I32s;
  childCount: I32s;
  /** The rows of A in the order of elimination, and the inverse of that. */
  order: I32s;
  position: I32s;
}

/** Sets the fronts' columns, tree and border lengths from those of the columns. Returns the borders' total length. */
export function outlineFronts(size: i32, front: I32s, parent: I32s, below: I32s, fronts: Fronts): f64 {
  // A front's last column speaks for it, and overwrites the others.
  for (let column = 0; column < size; column++) {
    const own = front[column];
    fronts.columnStart[own + 1] += 1;
    fronts.borderStart[own + 1] = below[column];
    fronts.parent[own] = parent[column] < 0 ? -1 : front[parent[column]];
  }
  let total: f64 = 0;
  for (let own = 0; own < fronts.count; own++) {
    total += <f64>fronts.borderStart[own + 1];
    fronts.columnStart[own + 1] += fronts.columnStart[own];
    fronts.borderStart[own + 1] += fronts.borderStart[own];
    if (fronts.parent[own] >= 0) fronts.childCount[fronts.parent[own]] += 1;
  }
  return total;
}

/** Lists each border in ascending order: a row is in every front on the way up from its entries to its own. */
export function listBorders(graph: Graph, front: I32s, fronts: Fronts, end: I32s): void {
  const border = fronts.border;
  const order = fronts.order;
  const position = fronts.position;
  for (let own = 0; own < fronts.count; own++) end[own] = fronts.borderStart[own];
  for (let row = 0; row < graph.size; row++) {
    for (let link = graph.start[order[row]], last = graph.start[order[row] + 1]; link < last; link++) {
      for (let own = front[position[graph.neighbour[link]]]; own < front[row]; own = fronts.parent[own]) {
        if (end[own] > fronts.borderStart[own] && border[end[own] - 1] == row) break;
        border[end[own]] = row;
        end[own] += 1;
      }
    }
  }
}

/**
 * What a symmetric factorisation needs if no pivot is delayed: the entries that it stores, the most that wait on
 * the stack, and the order of the largest front. `waiting` must be a zero for each front.
 */
export function measureFronts(fronts: Fronts, waiting: F64s, totals: F64s): void {
  let stacked: f64 = 0;
  for (let own = 0; own < fronts.count; own++) {
    const width = <f64>(fronts.columnStart[own + 1] - fronts.columnStart[own]);
    const border = <f64>(fronts.borderStart[own + 1] - fronts.borderStart[own]);
    const handedOn = (border * (border + 1)) / 2;
    stacked += handedOn - waiting[own];
    if (fronts.parent[own] >= 0) waiting[fronts.parent[own]] += handedOn;
    totals[0] += width * ((width + 1) / 2 + border);
    totals[1] = max(totals[1], stacked);
    totals[2] = max(totals[2], width + border);
  }
}
