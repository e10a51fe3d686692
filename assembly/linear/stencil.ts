import { F64List, F64s, I32s } from "../core/arrays";
import { add, addProduct, both, div, mul, sub } from "../core/lanes";

/**
 * A symmetric seven-point matrix with no indices:
 * (A x)[c] = anchor[c] x[c] + the sum over neighbours n of coupling (x[c] - x[n]).
 * Taking differences first keeps a weak link visible beside one that is 1e16 times stronger.
 *
 * A coupling array holds each cell's link to its lower neighbour, 0 where there is none, and one more stride
 * of zeros, so the link to the upper neighbour is one stride on. Loops along a row may spill one cell into
 * the next row or the guard; what they write there is overwritten or zero.
 */
@unmanaged
export class Stencil {
  size: i32;
  nx: i32;
  ny: i32;
  nz: i32;
  west: F64s;
  south: F64s;
  /** With one layer, this is a single row of zeros. */
  below: F64s;
  anchor: F64s;
  /** 0 for a cell with no links and no anchor. */
  inverseDiagonal: F64s;
  /** Scratch for one row, of nx + 1 entries. */
  row: F64s;
  /** From a cell to each of its neighbours, lower and upper in turn along each axis in use. */
  links: i32;
  offsets: I32s;
  /** For each axis in use, its couplings. */
  couplings: F64List;


  @inline
  firstLink(_cell: i32): i32 {
    return 0;
  }


  @inline
  endLink(_cell: i32): i32 {
    return this.links;
  }


  @inline
  neighbourAt(cell: i32, link: i32): i32 {
    return cell + this.offsets[link];
  }


  @inline
  couplingAt(cell: i32, link: i32): f64 {
    return this.couplings[link >> 1][cell + max(0, this.offsets[link])];
  }


  @inline
  belowFrom(cell: i32): F64s {
    return this.nz > 1 ? this.below.from(cell) : this.below;
  }


  @inline
  aboveFrom(cell: i32): F64s {
    return this.belowFrom(cell + this.nx * this.ny);
  }

  /** The row of x that starts at `cell`. Outside the grid its couplings are 0, so any finite row stands in. */
  @inline
  rowOf(x: F64s, cell: i32): F64s {
    return <u32>cell < <u32>this.size ? x.from(cell) : this.anchor;
  }
}

export function stencilInvertDiagonal(stencil: Stencil): void {
  const nx = stencil.nx;
  for (let start = 0; start < stencil.size; start += nx) {
    const west = stencil.west.from(start);
    const south = stencil.south.from(start);
    const below = stencil.belowFrom(start);
    const above = stencil.aboveFrom(start);
    for (let i = 0; i < nx; i += 2) {
      const inPlane = add(add(west.pair(i), west.pair(i + 1)), add(south.pair(i), south.pair(i + nx)));
      const diagonal = add(add(stencil.anchor.pair(start + i), inPlane), add(below.pair(i), above.pair(i)));
      stencil.inverseDiagonal.setPair(
        start + i,
        v128.and(div(both(1), diagonal), f64x2.gt(diagonal, both(0))),
      );
    }
  }
}

/** The flow from a pair of cells to their neighbours on both sides along one axis. */
@inline
function outflows(i: i32, centre: v128, lower: F64s, xLower: F64s, upper: F64s, xUpper: F64s): v128 {
  return addProduct(
    mul(lower.pair(i), sub(centre, xLower.pair(i))),
    upper.pair(i),
    sub(centre, xUpper.pair(i)),
  );
}

/** y = A x. The third axis has a pass of its own over the row, since one loop over all the arrays runs out of registers. */
export function stencilProduct(stencil: Stencil, x: F64s, y: F64s): void {
  const nx = stencil.nx;
  const plane = nx * stencil.ny;
  for (let start = 0; start < stencil.size; start += nx) {
    const own = x.from(start);
    const out = y.from(start);
    const anchor = stencil.anchor.from(start);
    const east = stencil.west.from(start + 1);
    const south = stencil.south.from(start);
    const xSouth = stencil.rowOf(x, start - nx);
    const xNorth = stencil.rowOf(x, start + nx);
    let before = both(0);
    for (let i = 0; i < nx; i += 2) {
      const centre = own.pair(i);
      // What leaves one cell eastward enters the next.
      const eastward = mul(east.pair(i), sub(centre, own.from(i).pair(1)));
      const along = sub(eastward, v128.shuffle<f64>(before, eastward, 1, 2));
      const across = outflows(i, centre, south, xSouth, south.from(nx), xNorth);
      out.setPair(i, add(addProduct(along, anchor.pair(i), centre), across));
      before = eastward;
    }
    if (stencil.nz == 1) continue;
    const below = stencil.below.from(start);
    const xBelow = stencil.rowOf(x, start - plane);
    const xAbove = stencil.rowOf(x, start + plane);
    for (let i = 0; i < nx; i += 2)
      out.setPair(i, add(out.pair(i), outflows(i, own.pair(i), below, xBelow, below.from(plane), xAbove)));
  }
}

/** The first pair of a row that is taken in the direction of `step`. Going with the sweep lets the processor read ahead. */
@inline
function firstPair(nx: i32, step: i32): i32 {
  return step > 0 ? 0 : (nx - 1) & ~1;
}

/** row = b + what the south and lower neighbours of a row contribute. */
@inline
function startWithLowerRows(stencil: Stencil, start: i32, b: F64s, x: F64s, step: i32): void {
  const nx = stencil.nx;
  const row = stencil.row;
  const south = stencil.south.from(start);
  const below = stencil.belowFrom(start);
  const xSouth = stencil.rowOf(x, start - nx);
  const xBelow = stencil.rowOf(x, start - nx * stencil.ny);
  for (let i = firstPair(nx, step); <u32>i < <u32>nx; i += 2 * step) {
    const total = addProduct(b.pair(start + i), south.pair(i), xSouth.pair(i));
    row.setPair(i, addProduct(total, below.pair(i), xBelow.pair(i)));
  }
}

/** What the north and upper neighbours contribute, and those in the row at `shift` (-1 west, +1 east). */
@inline
function addUpperRows(stencil: Stencil, start: i32, x: F64s, shift: i32, keep: bool): void {
  const nx = stencil.nx;
  const row = stencil.row;
  const along = stencil.west.from(shift > 0 ? start + 1 : start);
  const north = stencil.south.from(start + nx);
  const above = stencil.aboveFrom(start);
  const xAlong = x.from(start + shift);
  const xNorth = stencil.rowOf(x, start + nx);
  const xAbove = stencil.rowOf(x, start + nx * stencil.ny);
  for (let i = firstPair(nx, shift); <u32>i < <u32>nx; i += 2 * shift) {
    let total = mul(along.pair(i), xAlong.pair(i));
    total = addProduct(total, north.pair(i), xNorth.pair(i));
    total = addProduct(total, above.pair(i), xAbove.pair(i));
    row.setPair(i, keep ? add(row.pair(i), total) : total);
  }
}

/**
 * Solves along a row in the direction of `step`, with the rest of each cell's load in stencil.row. Each value
 * needs the one before; taking two at a time halves that chain, which is what limits the speed.
 */
@inline
function relaxRow(stencil: Stencil, start: i32, x: F64s, step: i32): void {
  const row = stencil.row;
  const inverseDiagonal = stencil.inverseDiagonal.from(start);
  const behind = stencil.west.from(step > 0 ? start : start + 1);
  let previous: f64 = 0;
  let i = step > 0 ? 0 : stencil.nx - 1;
  for (let left = stencil.nx; left > 1; left -= 2, i += 2 * step) {
    const own = inverseDiagonal[i] * row[i];
    const carried = inverseDiagonal[i] * behind[i];
    const nextOwn = inverseDiagonal[i + step] * row[i + step];
    const nextCarried = inverseDiagonal[i + step] * behind[i + step];
    x[start + i] = own + carried * previous;
    previous = nextOwn + nextCarried * own + nextCarried * carried * previous;
    x[start + i + step] = previous;
  }
  if (stencil.nx & 1) x[start + i] = inverseDiagonal[i] * (row[i] + behind[i] * previous);
}

/**
 * A forward Gauss-Seidel sweep from x = 0, then the residual summed over each aggregate into `coarse`.
 * After that sweep the residual is just the pull of the upper neighbours.
 */
export function stencilDescend(stencil: Stencil, b: F64s, x: F64s, aggregate: I32s, coarse: F64s): void {
  const nx = stencil.nx;
  const plane = nx * stencil.ny;
  const size = stencil.size;
  const row = stencil.row;
  // The residual trails the sweep by a layer, which is then still in the cache.
  for (let start = 0; start < size + plane; start += nx) {
    if (start < size) {
      startWithLowerRows(stencil, start, b, x, 1);
      relaxRow(stencil, start, x, 1);
    }
    const settled = start - plane;
    if (settled < 0) continue;
    addUpperRows(stencil, settled, x, 1, false);
    for (let i = 0; i < nx; i++) coarse[aggregate[settled + i]] += row[i];
  }
}

/** A backward Gauss-Seidel sweep. */
export function stencilSweepBack(stencil: Stencil, b: F64s, x: F64s): void {
  const nx = stencil.nx;
  for (let start = stencil.size - nx; start >= 0; start -= nx) {
    startWithLowerRows(stencil, start, b, x, -1);
    addUpperRows(stencil, start, x, -1, true);
    relaxRow(stencil, start, x, -1);
  }
}
