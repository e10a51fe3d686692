import { F64s } from "../core/arrays";
import {
  Stencil,
  stencilDescend,
  stencilInvertDiagonal,
  stencilProduct,
  stencilSweepBack,
} from "../linear/stencil";
import { labelRegions } from "../linear/regions";
import { expectClose, integers, irregular, zeros } from "./arrays";

function couplings(size: i32, stride: i32, count: i32): F64s {
  const values = irregular(size + stride, stride);
  for (let cell = 0; cell < size + stride; cell++)
    if (cell >= size || (cell / stride) % count == 0) values[cell] = 0;
  return values;
}

function stencilOf(nx: i32, ny: i32, nz: i32): Stencil {
  const stencil = changetype<Stencil>(zeros(offsetof<Stencil>()));
  const size = nx * ny * nz;
  stencil.size = size;
  stencil.nx = nx;
  stencil.ny = ny;
  stencil.nz = nz;
  stencil.west = couplings(size, 1, nx);
  stencil.south = couplings(size, nx, ny);
  stencil.below = couplings(size, nx * ny, nz);
  stencil.anchor = irregular(size, 7);
  stencil.inverseDiagonal = zeros(size);
  stencil.row = zeros(nx + 1);
  stencilInvertDiagonal(stencil);
  return stencil;
}

/** A row of the product, straight from the definition. */
function rowTimes(stencil: Stencil, cell: i32, x: F64s): f64 {
  let total = stencil.anchor[cell] * x[cell];
  for (let axis = 0; axis < 3; axis++) {
    const stride = axis == 0 ? 1 : axis == 1 ? stencil.nx : stencil.nx * stencil.ny;
    const coupling = axis == 0 ? stencil.west : axis == 1 ? stencil.south : stencil.below;
    if (cell >= stride) total += coupling[cell] * (x[cell] - x[cell - stride]);
    if (cell + stride < stencil.size) total += coupling[cell + stride] * (x[cell] - x[cell + stride]);
  }
  return total;
}

function relax(stencil: Stencil, cell: i32, b: F64s, x: F64s): void {
  x[cell] += stencil.inverseDiagonal[cell] * (b[cell] - rowTimes(stencil, cell, x));
}

function checkAgainstDefinition(stencil: Stencil): void {
  const size = stencil.size;
  const b = irregular(size, 3);
  const x = zeros(size);
  const expected = zeros(size);
  const residual = zeros(size);

  stencilProduct(stencil, b, x);
  for (let cell = 0; cell < size; cell++) expectClose(x[cell], rowTimes(stencil, cell, b));
  expect(x[size]).toBe(0);

  stencilDescend(stencil, b, x, integers(new Array<i32>(size).map<i32>((_, cell) => cell)), residual);
  for (let cell = 0; cell < size; cell++) relax(stencil, cell, b, expected);
  for (let cell = 0; cell < size; cell++)
    expectClose(residual[cell], b[cell] - rowTimes(stencil, cell, expected));

  stencilSweepBack(stencil, b, x);
  for (let cell = size - 1; cell >= 0; cell--) relax(stencil, cell, b, expected);
  for (let cell = 0; cell < size; cell++) expectClose(x[cell], expected[cell]);
}

describe("the matrix-free stencil", () => {
  it("multiplies and sweeps as its definition says, for every small shape", () => {
    for (let shape = 0; shape < 45; shape++)
      checkAgainstDefinition(stencilOf(1 + (shape % 5), 1 + ((shape / 5) % 3), 1 + shape / 15));
  });

  it("finds the regions that a wall leaves", () => {
    const stencil = stencilOf(3, 2, 1);
    const region = integers([0, 0, 0, 0, 0, 0]);
    stencil.west[2] = 0;
    expect(labelRegions(stencil, region)).toBe(1);
    stencil.west[5] = 0;
    expect(labelRegions(stencil, region)).toBe(2);
    for (let cell = 0; cell < 6; cell++) expect(region[cell]).toBe(cell % 3 == 2 ? 1 : 0);
  });
});
