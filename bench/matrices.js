// The Dirichlet Laplacian of a box of cells, in the forms that the benchmarks need.
import { Stencil } from "../dist/src/solvers/stencil.js";

export function laplacian(shape) {
  const size = shape[0] * shape[1] * shape[2];
  const axes = [1, shape[0], shape[0] * shape[1]]
    .map((stride, axis) => ({ stride, length: shape[axis] }))
    .filter(({ length }) => length > 1);
  const falling = axes.toReversed();
  const entries = axes.reduce((total, { length }) => total + (2 * size * (length - 1)) / length, size);
  const [rowStart, columns] = [new Int32Array(size + 1), new Int32Array(entries)];
  const values = new Float64Array(entries).fill(-1);
  for (let row = 0, at = 0; row < size; rowStart[++row] = at) {
    for (const { stride, length } of falling)
      if (Math.floor(row / stride) % length > 0) columns[at++] = row - stride;
    values[at] = 2 * axes.length;
    columns[at++] = row;
    for (const { stride, length } of axes)
      if (Math.floor(row / stride) % length < length - 1) columns[at++] = row + stride;
  }
  return { size, rowStart, columns, values };
}

export function laplacianStencil(space, shape) {
  const stencil = new Stencil(space, shape);
  const anchor = stencil.anchor.view();
  [1, shape[0], shape[0] * shape[1]].forEach((stride, axis) => {
    const coupling = stencil.couplings[axis].view();
    for (let cell = 0; cell < stencil.size; cell++) {
      const index = Math.floor(cell / stride) % shape[axis];
      coupling[cell] = Number(index > 0);
      anchor[cell] += Number(index === 0) + Number(index === shape[axis] - 1);
    }
  });
  stencil.updateDiagonal();
  return stencil;
}
