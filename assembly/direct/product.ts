// The dense kernel, C -= A B, on matrices stored by columns. A and B are first packed into strips four wide and
// padded with zeros, so that the inner loop reads memory in order and has no edge cases.
import { F64s } from "../core/arrays";
import { addProduct, both, sub } from "../core/lanes";

/** Rows of A that stay in the second-level cache while all of B passes. */
const ROW_BLOCK = 192;

/** Packs `rows` by `depth` of A, whose columns are `stride` apart. */
export function packRows(rows: i32, depth: i32, source: F64s, stride: i32, packed: F64s): void {
  const whole = rows & ~3;
  for (let k = 0; k < depth; k++) {
    const column = source.from(k * stride);
    let strip = packed.from(4 * k);
    for (let row = 0; row < whole; row += 4, strip = strip.from(4 * depth)) {
      strip.setPair(0, column.pair(row));
      strip.setPair(2, column.pair(row + 2));
    }
    if (whole < rows) for (let i = 0; i < 4; i++) strip[i] = whole + i < rows ? column[whole + i] : 0;
  }
}

/** Packs `depth` by `columns` of B, whose columns are `stride` apart. */
export function packColumns(columns: i32, depth: i32, source: F64s, stride: i32, packed: F64s): void {
  for (let j = 0; j < ((columns + 3) & ~3); j++) {
    const column = source.from(j * stride);
    const lane = packed.from((j & ~3) * depth + (j & 3));
    for (let k = 0; k < depth; k++) lane[4 * k] = j < columns ? column[k] : 0;
  }
}


@inline
function subtractColumn(target: F64s, upper: v128, lower: v128): void {
  target.setPair(0, sub(target.pair(0), upper));
  target.setPair(2, sub(target.pair(2), lower));
}

/** Four columns of C, in tiles of four rows whose sums stay in registers. Exported so that engines optimise it early. */
export function subtractStrip(
  rows: i32,
  depth: i32,
  left: F64s,
  right: F64s,
  target: F64s,
  stride: i32,
): void {
  // Bare addresses let the offsets, in bytes, become part of the instructions.
  const end = changetype<usize>(right.from(4 * depth));
  let strip = changetype<usize>(left);
  for (let row = 0; row < rows; row += 4) {
    let upper0 = both(0);
    let lower0 = both(0);
    let upper1 = both(0);
    let lower1 = both(0);
    let upper2 = both(0);
    let lower2 = both(0);
    let upper3 = both(0);
    let lower3 = both(0);
    let factors = changetype<usize>(right);
    do {
      const upper = v128.load(strip);
      const lower = v128.load(strip, 16);
      let factor = v128.load64_splat(factors);
      upper0 = addProduct(upper0, upper, factor);
      lower0 = addProduct(lower0, lower, factor);
      factor = v128.load64_splat(factors, 8);
      upper1 = addProduct(upper1, upper, factor);
      lower1 = addProduct(lower1, lower, factor);
      factor = v128.load64_splat(factors, 16);
      upper2 = addProduct(upper2, upper, factor);
      lower2 = addProduct(lower2, lower, factor);
      factor = v128.load64_splat(factors, 24);
      upper3 = addProduct(upper3, upper, factor);
      lower3 = addProduct(lower3, lower, factor);
      strip += 32;
      factors += 32;
    } while (factors != end);
    subtractColumn(target.from(row), upper0, lower0);
    subtractColumn(target.from(row + stride), upper1, lower1);
    subtractColumn(target.from(row + 2 * stride), upper2, lower2);
    subtractColumn(target.from(row + 3 * stride), upper3, lower3);
  }
}

/**
 * C -= A B for packed A and B, and a depth of at least 1. It subtracts zeros from up to three rows and columns
 * beyond C, which must exist. With `lowerOnly`, the entries above the diagonal are left undefined.
 */
export function subtractProduct(
  rows: i32,
  columns: i32,
  depth: i32,
  left: F64s,
  right: F64s,
  target: F64s,
  stride: i32,
  lowerOnly: bool,
): void {
  for (let top = 0; top < rows; top += ROW_BLOCK) {
    const bottom = min(top + ROW_BLOCK, rows);
    const end = lowerOnly ? min(columns, bottom) : columns;
    for (let column = 0; column < end; column += 4) {
      const first = lowerOnly ? max(top, column) : top;
      const strip = target.from(first + column * stride);
      subtractStrip(
        bottom - first,
        depth,
        left.from(first * depth),
        right.from(column * depth),
        strip,
        stride,
      );
    }
  }
}
