// Harten's multiresolution: the next tree keeps the cells whose children differ from their prediction, with a margin.
import { I32s } from "../../../core/arrays";
import { add, maxLane, sub, sumLanes } from "../../../core/lanes";
import { ChannelLaws } from "./laws";
import { Quadtree } from "./quadtree";
import { ABSENT, gatherPatch, inPatch, keepBounds, neighbour, PATCH, predict, WALL } from "./stencil";

const ALL = 0b1111;
/** A smooth field's details fall eightfold a level, and its tolerance rises fourfold. One this far above it calls for another level. */
const STEEP = 8;

/** The cells of a brood that touch the brood at one of the nine places around it, as bits. */
@inline
function facing(place: i32): i32 {
  return i32(u64(0x8c4af5231) >> (4 * place)) & ALL;
}

/** Lays out a tree's roots, each `span` finest cells wide. */
export function plantQuadtree(tree: Quadtree, span: i32): void {
  const across = tree.columns / (2 * span);
  const up = tree.rows / (2 * span);
  for (let brood = 0; brood < tree.rootBroods; brood++) {
    tree.span[brood] = span;
    tree.column[brood] = 2 * span * (brood % across);
    tree.row[brood] = 2 * span * (brood / across);
    for (let place = 0; place < 9; place++) {
      const column = (brood % across) + (place % 3) - 1;
      const row = brood / across + place / 3 - 1;
      const isInside = column >= 0 && column < across && row >= 0 && row < up;
      tree.around[9 * brood + place] = isInside ? row * across + column : WALL;
    }
    for (let member = 0; member < 4; member++) tree.child[4 * brood + member] = ABSENT;
  }
}

/** Gives every split cell the mean of its children. */
export function projectQuadtree(tree: Quadtree): void {
  const solids = tree.solids;
  for (let brood = tree.broods - 1; brood >= tree.rootBroods; brood--)
    solids[tree.parent[brood]] = sumLanes(add(solids.pair(4 * brood), solids.pair(4 * brood + 2))) / 4;
}

/** The cells of a brood whose children have a detail of at least `tolerance`. Marks the children of the steep ones. */
@inline
function significantCells(tree: Quadtree, brood: i32, tolerance: f64): i32 {
  const children = tree.child.from(4 * brood);
  if ((children[0] & children[1] & children[2] & children[3]) == ABSENT) return 0;
  const predicted = tree.patch.from(PATCH * PATCH);
  gatherPatch(tree, brood);
  let cells = 0;
  for (let member = 0; member < 4; member++) {
    const child = children[member];
    if (child == ABSENT) continue;
    predict(inPatch(tree, member), PATCH, tree.reach, predicted);
    const lower = f64x2.abs(sub(tree.solids.pair(4 * child), predicted.pair(0)));
    const upper = f64x2.abs(sub(tree.solids.pair(4 * child + 2), predicted.pair(2)));
    const detail = maxLane(f64x2.pmax(lower, upper));
    cells |= i32(detail >= tolerance) << member;
    if (tree.span[brood] > 2 && detail >= STEEP * tolerance) tree.marks[child] = ALL;
  }
  return cells;
}

/** The cells of a brood on a wall that stops a batch flux above `least`. A front is born there, which no detail foretells. */
function cellsStoppedAt(tree: Quadtree, laws: ChannelLaws, brood: i32, place: i32, least: f64): i32 {
  let cells = 0;
  for (let member = 0; member < 4; member++) {
    const own = tree.solids[4 * brood + member];
    cells |= i32(own * laws.velocity.rowAt(own).at(own) > least) << member;
  }
  return cells & facing(place);
}

/**
 * Marks the cells that the next tree must split, and their neighbours, where fronts may move before the next
 * remeshing. `threshold` is the least detail that counts on the finest level, and `wallFlux` the least batch flux
 * that counts at the walls across each axis.
 */
export function markQuadtree(
  tree: Quadtree,
  laws: ChannelLaws,
  threshold: f64,
  wallFluxX: f64,
  wallFluxY: f64,
): void {
  const marks = tree.marks;
  memory.fill(changetype<usize>(marks), 0, 4 * tree.broods);
  for (let brood = 0; brood < tree.broods && tree.span[brood] > 1; brood++) {
    const childSpan = f64(tree.span[brood] >> 1);
    const around = tree.around.from(9 * brood);
    let cells = significantCells(tree, brood, threshold / (childSpan * childSpan));
    for (let place = 1; place < 9; place += 2)
      if (around[place] == WALL)
        cells |= cellsStoppedAt(tree, laws, brood, place, place == 3 || place == 5 ? wallFluxX : wallFluxY);
    if (cells == 0) continue;
    for (let place = 0; place < 9; place++)
      if (around[place] >= 0 && cells & facing(place)) marks[around[place]] |= facing(8 - place);
  }
}

/** Marks more cells, so that all that a marked cell's prediction reads will exist. Returns the next tree's broods. */
export function gradeQuadtree(tree: Quadtree): i32 {
  const marks = tree.marks;
  let broods = tree.rootBroods;
  for (let brood = tree.broods - 1; brood >= 0; brood--) {
    const cells = marks[brood];
    broods += popcnt(cells);
    if (cells == 0 || brood < tree.rootBroods) continue;
    const parent = tree.parent[brood];
    const read = tree.reach == 1 ? cells : ALL;
    for (let up = -1, place = 0; up <= 1; up++)
      for (let across = -1; across <= 1; across++, place++) {
        if (!(read & facing(place))) continue;
        const uncle = neighbour(tree, parent, across, up);
        if (uncle >= 0) marks[uncle >> 2] |= 1 << (uncle & 3);
      }
  }
  return broods;
}


@inline
function childAt(tree: Quadtree, cell: i32, across: i32, up: i32): i32 {
  const other = neighbour(tree, cell, across, up);
  return other < 0 ? other : tree.child[other];
}

/** Returns how many of the brood's four sides have a coarser leaf beyond them. */
@inline
function findBroodsAround(tree: Quadtree, brood: i32): i32 {
  const around = tree.around.from(9 * brood);
  const parent = tree.parent[brood];
  for (let up = -1; up <= 1; up++) {
    around[3 * up + 3] = childAt(tree, parent, -1, up);
    around[3 * up + 4] = childAt(tree, parent, 0, up);
    around[3 * up + 5] = childAt(tree, parent, 1, up);
  }
  return (
    i32(around[1] == ABSENT) + i32(around[3] == ABSENT) + i32(around[5] == ABSENT) + i32(around[7] == ABSENT)
  );
}

/**
 * Builds in `next`, which has its roots and the right number of broods, the tree that the marks of `tree` ask for. New cells are predicted, within
 * 0 and `limit`. `origin` is room for each brood's place in the old tree. Returns the number of its seams.
 */
export function regrowQuadtree(tree: Quadtree, next: Quadtree, origin: I32s, limit: f64): i32 {
  let seams = 0;
  let count = tree.rootBroods;
  for (let brood = 0; brood < count; brood++) origin[brood] = brood;
  memory.copy(changetype<usize>(next.solids), changetype<usize>(tree.solids), 32 * count);
  for (let brood = 0; brood < count; brood++) {
    if (brood >= tree.rootBroods) seams += findBroodsAround(next, brood);
    v128.store(changetype<usize>(next.child.from(4 * brood)), i32x4.splat(ABSENT));
    const old = origin[brood];
    const span = next.span[brood];
    let hasPatch = false;
    for (let cells = old == ABSENT ? 0 : tree.marks[old]; cells != 0; cells &= cells - 1, count++) {
      const member = ctz(cells);
      const kept = (origin[count] = tree.child[4 * old + member]);
      const children = next.solids.from(4 * count);
      next.child[4 * brood + member] = count;
      next.parent[count] = 4 * brood + member;
      next.span[count] = span >> 1;
      next.column[count] = next.column[brood] + span * (member & 1);
      next.row[count] = next.row[brood] + span * (member >> 1);
      if (kept != ABSENT) {
        children.setPair(0, tree.solids.pair(4 * kept));
        children.setPair(2, tree.solids.pair(4 * kept + 2));
        continue;
      }
      if (!hasPatch) gatherPatch(next, brood);
      hasPatch = true;
      predict(inPatch(next, member), PATCH, tree.reach, children);
      keepBounds(next.solids[4 * brood + member], limit, children);
    }
  }
  return seams;
}
