// Totals over the vessel, with lengths in finest cells. Each writes the solids, the solids that are missing where
// there are fewer than `reference`, the solids' moments along x and y, and the least and greatest concentration.
import { F64s } from "../../../core/arrays";
import { add, addProduct, both, maxLane, mul, sub, sumLanes } from "../../../core/lanes";
import { Quadtree } from "./quadtree";
import { ABSENT, hasLeaves, spanOf } from "./stencil";
import { ChannelGrid } from "./uniform";

/** Sums are taken in runs of this many broods, so that their rounding stays below the scheme's own. */
const RUN = 256;


@inline
function startTally(totals: F64s): void {
  memory.fill(changetype<usize>(totals), 0, 32);
  totals.setPair(4, f64x2(Infinity, -Infinity));
}


@inline
function addToTally(
  totals: F64s,
  solids: v128,
  missing: v128,
  alongX: v128,
  alongY: v128,
  least: v128,
  greatest: v128,
): void {
  totals[0] += sumLanes(solids);
  totals[1] += sumLanes(missing);
  totals[2] += sumLanes(alongX);
  totals[3] += sumLanes(alongY);
  totals[4] = min(totals[4], -maxLane(f64x2.neg(least)));
  totals[5] = max(totals[5], maxLane(greatest));
}

export function tallyChannelGrid(grid: ChannelGrid, reference: f64, totals: F64s): void {
  const columns = grid.columns;
  startTally(totals);
  for (let row = 0; row < grid.rows; row++) {
    const line = grid.solids.from(row * columns);
    let solids = both(0),
      missing = both(0),
      moment = both(0);
    let least = both(line[0]),
      greatest = least;
    let x = f64x2(0.5, 1.5);
    for (let at = 0; at + 1 < columns; at += 2, x = add(x, both(2))) {
      const own = line.pair(at);
      solids = add(solids, own);
      missing = add(missing, f64x2.pmax(both(0), sub(both(reference), own)));
      moment = addProduct(moment, x, own);
      least = f64x2.pmin(least, own);
      greatest = f64x2.pmax(greatest, own);
    }
    addToTally(totals, solids, missing, moment, mul(both(row + 0.5), solids), least, greatest);
    if (columns & 1) {
      const own = line[columns - 1];
      const last = f64x2(own, 0);
      addToTally(
        totals,
        last,
        f64x2(max(0, reference - own), 0),
        mul(x, last),
        mul(both(row + 0.5), last),
        both(own),
        both(own),
      );
    }
  }
}

export function tallyLeaves(tree: Quadtree, reference: f64, totals: F64s): void {
  startTally(totals);
  for (let first = 0; first < tree.broods; first += RUN) {
    const end = min(first + RUN, tree.broods);
    let solids = both(0),
      missing = both(0),
      alongX = both(0),
      alongY = both(0);
    let least = both(Infinity),
      greatest = both(-Infinity);
    for (let brood = first; brood < end; brood++) {
      if (!hasLeaves(tree, brood)) continue;
      const span = spanOf(tree, brood);
      const x = addProduct(both(f64(tree.column[brood])), span, f64x2(0.5, 1.5));
      let y = addProduct(both(f64(tree.row[brood])), span, both(0.5));
      for (let cell = 4 * brood; cell < 4 * brood + 4; cell += 2, y = add(y, span)) {
        const children = v128.load32x2_s(changetype<usize>(tree.child.from(cell)));
        const isLeaf = i64x2.eq(children, i64x2.splat(ABSENT));
        const own = tree.solids.pair(cell);
        const area = v128.and(mul(span, span), isLeaf);
        const held = mul(area, own);
        solids = add(solids, held);
        missing = addProduct(missing, area, f64x2.pmax(both(0), sub(both(reference), own)));
        alongX = addProduct(alongX, x, held);
        alongY = addProduct(alongY, y, held);
        least = f64x2.pmin(least, v128.bitselect(own, both(Infinity), isLeaf));
        greatest = f64x2.pmax(greatest, v128.and(own, isLeaf));
      }
    }
    addToTally(totals, solids, missing, alongX, alongY, least, greatest);
  }
}
