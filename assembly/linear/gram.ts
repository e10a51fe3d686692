// Products of a tall matrix, given as a list of columns.
import { F64List, F64s } from "../core/arrays";
import { addProduct, both, sumLanes } from "../core/lanes";
import { combine, dot } from "../core/vector";

/** Adds a tile's entry to the square, on both sides of the diagonal. A tile may reach past the last column. */
@inline
function addEntry(size: i32, gram: F64s, row: i32, column: i32, sums: v128): void {
  if (row >= size || column > row) return;
  gram[row * size + column] += sumLanes(sums);
  gram[column * size + row] = gram[row * size + column];
}

/**
 * Adds AᵀA, over `rows` rows from `first`, to a full square. Call it for slabs that fit the cache. A tile of
 * 3 by 3 sums and the 6 pairs that feed it fill the 16 vector registers.
 */
export function addGram(size: i32, columns: F64List, first: i32, rows: i32, gram: F64s): void {
  const last = size - 1;
  for (let i = 0; i < size; i += 3) {
    const a = columns[i].from(first);
    const b = columns[min(i + 1, last)].from(first);
    const c = columns[min(i + 2, last)].from(first);
    for (let j = 0; j <= i; j += 3) {
      const x = columns[j].from(first);
      const y = columns[min(j + 1, last)].from(first);
      const z = columns[min(j + 2, last)].from(first);
      let ax = both(0),
        ay = ax,
        az = ax,
        bx = ax,
        by = ax,
        bz = ax,
        cx = ax,
        cy = ax,
        cz = ax;
      // An odd column ends in its guard of zeros.
      for (let row = 0; row < rows; row += 2) {
        const xs = x.pair(row);
        const ys = y.pair(row);
        const zs = z.pair(row);
        ax = addProduct(ax, a.pair(row), xs);
        ay = addProduct(ay, a.pair(row), ys);
        az = addProduct(az, a.pair(row), zs);
        bx = addProduct(bx, b.pair(row), xs);
        by = addProduct(by, b.pair(row), ys);
        bz = addProduct(bz, b.pair(row), zs);
        cx = addProduct(cx, c.pair(row), xs);
        cy = addProduct(cy, c.pair(row), ys);
        cz = addProduct(cz, c.pair(row), zs);
      }
      addEntry(size, gram, i, j, ax);
      addEntry(size, gram, i, j + 1, ay);
      addEntry(size, gram, i, j + 2, az);
      addEntry(size, gram, i + 1, j, bx);
      addEntry(size, gram, i + 1, j + 1, by);
      addEntry(size, gram, i + 1, j + 2, bz);
      addEntry(size, gram, i + 2, j, cx);
      addEntry(size, gram, i + 2, j + 1, cy);
      addEntry(size, gram, i + 2, j + 2, cz);
    }
  }
}

/** out = Aᵀ x */
export function columnDots(size: i32, columns: F64List, rows: i32, x: F64s, out: F64s): void {
  for (let k = 0; k < size; k++) out[k] = dot(rows, columns[k], x);
}

/** out += factor A amounts */
export function addColumns(
  size: i32,
  columns: F64List,
  rows: i32,
  factor: f64,
  amounts: F64s,
  out: F64s,
): void {
  for (let k = 0; k < size; k++)
    if (amounts[k] != 0) combine(rows, 1, out, factor * amounts[k], columns[k], out);
}

/** out = square x */
export function squareProduct(size: i32, square: F64s, x: F64s, out: F64s): void {
  for (let row = 0; row < size; row++) out[row] = dot(size, square.from(row * size), x);
}
