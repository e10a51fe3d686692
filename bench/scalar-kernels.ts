// The main kernels as they would be written without SIMD, in one module with the real ones, for bench/simd.js.
import { IdealBatch } from "../assembly/centrifuge/ideal";
import { F64s } from "../assembly/core/arrays";
import { Csr } from "../assembly/linear/csr";
import { Stencil } from "../assembly/linear/stencil";

export * from "../assembly/index";

export function scalarDot(n: i32, x: F64s, y: F64s): f64 {
  // Two sums, as the SIMD kernel has two registers of them.
  let even: f64 = 0;
  let odd: f64 = 0;
  for (let i = 0; i + 1 < n; i += 2) {
    even += x[i] * y[i];
    odd += x[i + 1] * y[i + 1];
  }
  return even + odd + (n & 1 ? x[n - 1] * y[n - 1] : 0);
}

export function scalarCsrProduct(matrix: Csr, x: F64s, y: F64s): void {
  const column = matrix.column;
  const value = matrix.value;
  for (let row = 0, size = matrix.size; row < size; row++) {
    let total: f64 = 0;
    for (let entry = matrix.rowStart[row], end = matrix.rowStart[row + 1]; entry < end; entry++)
      total += value[entry] * x[column[entry]];
    y[row] = total;
  }
}

export function scalarStencilProduct(stencil: Stencil, x: F64s, y: F64s): void {
  const nx = stencil.nx;
  const plane = nx * stencil.ny;
  for (let start = 0; start < stencil.size; start += nx) {
    const anchor = stencil.anchor.from(start);
    const west = stencil.west.from(start);
    const south = stencil.south.from(start);
    const below = stencil.belowFrom(start);
    const above = stencil.aboveFrom(start);
    const xSouth = stencil.rowOf(x, start - nx);
    const xNorth = stencil.rowOf(x, start + nx);
    const xBelow = stencil.rowOf(x, start - plane);
    const xAbove = stencil.rowOf(x, start + plane);
    for (let i = 0; i < nx; i++) {
      const own = x[start + i];
      const along = west[i] * (own - x[start + i - 1]) + west[i + 1] * (own - x[start + i + 1]);
      const across = south[i] * (own - xSouth[i]) + south[i + nx] * (own - xNorth[i]);
      y[start + i] =
        anchor[i] * own + along + across + below[i] * (own - xBelow[i]) + above[i] * (own - xAbove[i]);
    }
  }
}

/** The species still take turns at each node, so that their recurrences overlap. `carried` has room for each. */
export function scalarIdealStep(batch: IdealBatch, carried: F64s): void {
  const lanes = batch.lanes;
  for (let k = 0; k < lanes; k++) carried[k] = 1e-100;
  for (let i = 0; i < batch.count; i++) {
    const row = batch.forward.from(4 * lanes * i);
    const c = batch.concentration.from(lanes * i);
    const reduced = batch.reduced.from(lanes * i);
    for (let k = 0; k < lanes; k++) {
      const flux = row[k] * c[k] - row[lanes + k] * c[lanes + k];
      const gain = carried[k] - flux;
      reduced[k] = gain * row[2 * lanes + k];
      carried[k] = flux - gain * row[3 * lanes + k];
    }
  }
  for (let k = 0; k < lanes; k++) carried[k] = 0;
  for (let i = batch.count - 1; i >= 0; i--) {
    const upper = batch.backward.from(lanes * i);
    const c = batch.concentration.from(lanes * i);
    const reduced = batch.reduced.from(lanes * i);
    for (let k = 0; k < lanes; k++) c[k] += carried[k] = reduced[k] - upper[k] * carried[k];
  }
}

/** Tiles of two rows by four columns, which take as many registers as the SIMD kernel's do. */
export function scalarSubtractStrip(
  rows: i32,
  depth: i32,
  left: F64s,
  right: F64s,
  target: F64s,
  stride: i32,
): void {
  for (let row = 0; row < rows; row += 2) {
    let strip = left.from((row & ~3) * depth + (row & 2));
    let factors = right;
    let upper0: f64 = 0,
      upper1: f64 = 0,
      upper2: f64 = 0,
      upper3: f64 = 0;
    let lower0: f64 = 0,
      lower1: f64 = 0,
      lower2: f64 = 0,
      lower3: f64 = 0;
    for (let k = 0; k < depth; k++, strip = strip.from(4), factors = factors.from(4)) {
      const upper = strip[0];
      const lower = strip[1];
      upper0 += upper * factors[0];
      lower0 += lower * factors[0];
      upper1 += upper * factors[1];
      lower1 += lower * factors[1];
      upper2 += upper * factors[2];
      lower2 += lower * factors[2];
      upper3 += upper * factors[3];
      lower3 += lower * factors[3];
    }
    const tile = target.from(row);
    tile[0] -= upper0;
    tile[1] -= lower0;
    tile[stride] -= upper1;
    tile[stride + 1] -= lower1;
    tile[2 * stride] -= upper2;
    tile[2 * stride + 1] -= lower2;
    tile[3 * stride] -= upper3;
    tile[3 * stride + 1] -= lower3;
  }
}
