// Finding a cell's neighbours in a quadtree, and predicting its children from them.
import { F64s } from "../../../core/arrays";
import { add, addProduct, both, mul, sub } from "../../../core/lanes";
import { Quadtree } from "./quadtree";

export const ABSENT = -1;
export const WALL = -2;
/** The width of a patch. Its prediction lies after its cells. */
export const PATCH = 6;

/** The width of a brood's cells, in both lanes. */
@inline
export function spanOf(tree: Quadtree, brood: i32): v128 {
  return f64x2.convert_low_i32x4_s(i32x4.splat(tree.span[brood]));
}


@inline
export function hasLeaves(tree: Quadtree, brood: i32): bool {
  return i32x4.bitmask(v128.load(changetype<usize>(tree.child.from(4 * brood)))) != 0;
}

/** The cell of the same level that is up to two columns and rows away, or ABSENT or WALL. */
@inline
export function neighbour(tree: Quadtree, cell: i32, across: i32, up: i32): i32 {
  const column = (cell & 1) + across;
  const row = ((cell >> 1) & 1) + up;
  const brood = tree.around[9 * (cell >> 2) + 4 + (column >> 1) + 3 * (row >> 1)];
  return select(brood, 4 * brood + (column & 1) + 2 * (row & 1), brood < 0);
}

/** Copies the cells around a brood into the patch. Beyond a wall they repeat the nearest, and absent ones are not read. */
export function gatherPatch(tree: Quadtree, brood: i32): void {
  const around = tree.around.from(9 * brood);
  const patch = tree.patch;
  const solids = tree.solids;
  for (let row = 0; row < 3; row++)
    for (let column = 0; column < 3; column++) {
      const first = 4 * max(0, around[3 * row + column]);
      patch.setPair(2 * (PATCH * row + column), solids.pair(first));
      patch.setPair(2 * (PATCH * row + column) + PATCH, solids.pair(first + 2));
    }
  if (around[3] == WALL)
    for (let at = 0; at < PATCH * PATCH; at += PATCH) patch.setPair(at, both(patch[at + 2]));
  if (around[5] == WALL)
    for (let at = 4; at < PATCH * PATCH; at += PATCH) patch.setPair(at, both(patch[at - 1]));
  if (around[1] == WALL)
    for (let at = 2 * PATCH - 2; at >= 0; at -= 2) patch.setPair(at, patch.pair(at + PATCH));
  if (around[7] == WALL)
    for (let at = 4 * PATCH; at < PATCH * PATCH; at += 2) patch.setPair(at, patch.pair(at - PATCH));
}

/** Where one of a brood's four cells is in its patch. */
@inline
export function inPatch(tree: Quadtree, member: i32): F64s {
  return tree.patch.from(PATCH * (2 + (member >> 1)) + 2 + (member & 1));
}

/** The means over a cell's two halves of the polynomial that has the means of the 2 s + 1 cells along its row. */
@inline
function halves(cell: F64s, reach: i32): v128 {
  const rise =
    reach == 1 ? (cell[1] - cell[-1]) / 8 : (22 * (cell[1] - cell[-1]) - 3 * (cell[2] - cell[-2])) / 128;
  return addProduct(both(cell[0]), both(rise), f64x2(-1, 1));
}

/** Harten's prediction of a cell's four children, exact to degree 2 s each way. Rows are `stride` entries apart. */
@inline
export function predict(cell: F64s, stride: i32, reach: i32, children: F64s): void {
  const near = sub(halves(cell.from(stride), reach), halves(cell.from(-stride), reach));
  let rise = mul(near, both(1.0 / 8));
  if (reach == 2) {
    const far = sub(halves(cell.from(2 * stride), reach), halves(cell.from(-2 * stride), reach));
    rise = addProduct(mul(near, both(22.0 / 128)), far, both(-3.0 / 128));
  }
  const middle = halves(cell, reach);
  children.setPair(0, sub(middle, rise));
  children.setPair(2, add(middle, rise));
}

/** Draws four children towards their mean until all lie between 0 and `limit`. */
export function keepBounds(mean: f64, limit: f64, children: F64s): void {
  let share = 1.0;
  for (let member = 0; member < 4; member++) {
    const own = children[member];
    if (own < 0) share = min(share, mean > 0 ? mean / (mean - own) : 0);
    else if (own > limit) share = min(share, mean < limit ? (limit - mean) / (own - mean) : 0);
  }
  if (share == 1) return;
  // The clamp takes off only rounding.
  for (let member = 0; member < 4; member++)
    children[member] = max(0, min(limit, mean + share * (children[member] - mean)));
}
