// Between a quadtree and the values of its finest grid, row by row.
import { F64s } from "../../../core/arrays";
import { Quadtree } from "./quadtree";
import { ABSENT, inPatch, keepBounds, PATCH, predict } from "./stencil";

/** Gives the finest cells of a tree their values. */
export function fillQuadtree(tree: Quadtree, finest: F64s): void {
  for (let brood = tree.broods - 1; brood >= 0 && tree.span[brood] == 1; brood--) {
    const first = tree.row[brood] * tree.columns + tree.column[brood];
    tree.solids.setPair(4 * brood, finest.pair(first));
    tree.solids.setPair(4 * brood + 2, finest.pair(first + tree.columns));
  }
}

/** Predicts a whole level from the one above it, which has `columns` × `rows` cells. */
function predictLevel(tree: Quadtree, columns: i32, rows: i32, coarse: F64s, fine: F64s, limit: f64): void {
  const reach = tree.reach;
  const children = tree.patch.from(PATCH * PATCH);
  for (let row = 0; row < rows; row++)
    for (let column = 0; column < columns; column++) {
      const cell = coarse.from(row * columns + column);
      if (min(row, column) >= reach && row + reach < rows && column + reach < columns)
        predict(cell, columns, reach, children);
      else {
        const centre = inPatch(tree, 0);
        for (let up = -reach; up <= reach; up++)
          for (let across = -reach; across <= reach; across++)
            centre[PATCH * up + across] =
              coarse[max(0, min(rows - 1, row + up)) * columns + max(0, min(columns - 1, column + across))];
        predict(centre, PATCH, reach, children);
      }
      keepBounds(cell[0], limit, children);
      fine.setPair(4 * row * columns + 2 * column, children.pair(0));
      fine.setPair((4 * row + 2) * columns + 2 * column, children.pair(2));
    }
}

/** The inverse transform of a projected tree, in which absent details are 0. `spare` has room for a quarter of `finest`. */
export function expandQuadtree(tree: Quadtree, limit: f64, finest: F64s, spare: F64s): void {
  for (let span = tree.span[0], brood = 0; span >= 1; span >>= 1) {
    const columns = tree.columns / span;
    const level = ctz(span) & 1 ? spare : finest;
    if (brood > 0)
      predictLevel(tree, columns >> 1, tree.rows / (2 * span), level == spare ? finest : spare, level, limit);
    for (; brood < tree.broods && tree.span[brood] == span; brood++) {
      const first = (tree.row[brood] / span) * columns + tree.column[brood] / span;
      level.setPair(first, tree.solids.pair(4 * brood));
      level.setPair(first + columns, tree.solids.pair(4 * brood + 2));
    }
  }
}

/** For each finest cell, the level of the leaf that holds it. The roots are on level 0. */
export function quadtreeLevels(tree: Quadtree, finest: F64s): void {
  for (let cell = 0; cell < 4 * tree.broods; cell++) {
    if (tree.child[cell] != ABSENT) continue;
    const span = tree.span[cell >> 2];
    const row = tree.row[cell >> 2] + span * ((cell >> 1) & 1);
    const first = finest.from(row * tree.columns + tree.column[cell >> 2] + span * (cell & 1));
    for (let up = 0; up < span; up++)
      for (let across = 0; across < span; across++)
        first[up * tree.columns + across] = ctz(tree.span[0]) - ctz(span);
  }
}
