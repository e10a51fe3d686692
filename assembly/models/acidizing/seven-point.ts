// An unsymmetric matrix on a box of cells, and an incomplete factorisation in which only the pivots differ from it.
import { F64s } from "../../core/arrays";
import { addProduct, mul, sub } from "../../core/lanes";
import { CoreLinks } from "./links";

/** Added to a right-hand side of unit size. Acid fades to nothing ahead of its front, and subnormal numbers are slow. */
const TRACE = 1e-100;

/** Along the first axis a cell's neighbours are next to it in memory. An axis that the grid lacks has no couplings. */
@unmanaged
export class CoreMatrix {
  size: i32;
  axes: i32;
  first: CoreLinks;
  second: CoreLinks;
  third: CoreLinks;
  /** The row sums. */
  anchor: F64s;
  /** 0 for an inactive cell. */
  inversePivot: F64s;


  @inline
  upward(cell: i32): f64 {
    return this.first.toAbove[cell] + this.second.toAbove[cell] + this.third.toAbove[cell];
  }

  /** What eliminating a cell passes on to the pivot of the one above it, over its own pivot and their coupling. */
  @inline
  fill(links: CoreLinks, cell: i32, relaxation: f64): f64 {
    const back = links.toAbove[cell];
    return relaxation == 0 ? back : back + relaxation * (this.upward(cell) - back);
  }

  /** What a cell's faces on one axis add to its pivot, once the cell below is eliminated. */
  @inline
  pivotPart(links: CoreLinks, cell: i32, relaxation: f64): f64 {
    const below = links.below[cell];
    const fill = this.fill(links, below, relaxation);
    return links.toAbove[cell] + links.toBelow[cell] * (1 - this.inversePivot[below] * fill);
  }
}


@inline
function addAxis(total: v128, links: CoreLinks, x: F64s, cell: i32, own: v128): v128 {
  const withLower = addProduct(total, links.toBelow.pair(cell), sub(own, links.lower(x, cell)));
  return addProduct(withLower, links.toAbove.pair(cell), sub(own, links.upper(x, cell)));
}

/** y = A x */
export function coreProduct(matrix: CoreMatrix, x: F64s, y: F64s): void {
  const toBelow = matrix.first.toBelow;
  const toAbove = matrix.first.toAbove;
  const isSolid = matrix.axes == 3;
  for (let i = 0, size = matrix.size; i < size; i += 2) {
    const own = x.pair(i);
    let total = mul(matrix.anchor.pair(i), own);
    total = addProduct(total, toBelow.pair(i), sub(own, x.pair(i - 1)));
    total = addProduct(total, toAbove.pair(i), sub(own, x.pair(i + 1)));
    total = addAxis(total, matrix.second, x, i, own);
    y.setPair(i, isSolid ? addAxis(total, matrix.third, x, i, own) : total);
  }
}

/** `relaxation` is the share of the dropped fill that goes to the pivots. These must be zeros at first. */
export function coreFactor(matrix: CoreMatrix, relaxation: f64): void {
  const inversePivot = matrix.inversePivot;
  const toBelow = matrix.first.toBelow;
  const toAbove = matrix.first.toAbove;
  // Each pivot waits for the last one, so all else is summed first.
  let last: f64 = 0;
  for (let i = 0, size = matrix.size; i < size; i++) {
    let rest = matrix.anchor[i] + toAbove[i] + toBelow[i] + matrix.pivotPart(matrix.second, i, relaxation);
    if (matrix.axes == 3) rest += matrix.pivotPart(matrix.third, i, relaxation);
    const pivot = rest - toBelow[i] * matrix.fill(matrix.first, i - 1, relaxation) * last;
    inversePivot[i] = last = pivot != 0 ? 1 / pivot : 0;
  }
}

/** Solves with the lower factor. x must be zeros at first, which is all that is known across a seam. */
export function coreSweepUp(matrix: CoreMatrix, b: F64s, x: F64s): void {
  const inversePivot = matrix.inversePivot;
  const along = matrix.first.toBelow;
  const second = matrix.second.toBelow;
  const third = matrix.third.toBelow;
  const secondCell = matrix.second.below;
  const thirdCell = matrix.third.below;
  const isSolid = matrix.axes == 3;
  let last: f64 = 0;
  for (let i = 0, size = matrix.size; i < size; i++) {
    let load = b[i] + TRACE + second[i] * x[secondCell[i]];
    if (isSolid) load += third[i] * x[thirdCell[i]];
    x[i] = last = inversePivot[i] * load + inversePivot[i] * along[i] * last;
  }
}

/** Then with the upper factor, in place. */
export function coreSweepDown(matrix: CoreMatrix, x: F64s): void {
  const inversePivot = matrix.inversePivot;
  const along = matrix.first.toAbove;
  const second = matrix.second.toAbove;
  const third = matrix.third.toAbove;
  const secondCell = matrix.second.above;
  const thirdCell = matrix.third.above;
  const isSolid = matrix.axes == 3;
  let last: f64 = 0;
  for (let i = matrix.size - 1; i >= 0; i--) {
    let load = second[i] * x[secondCell[i]];
    if (isSolid) load += third[i] * x[thirdCell[i]];
    x[i] = last = x[i] + inversePivot[i] * load + inversePivot[i] * along[i] * last;
  }
}
