// Analyses, factors and solves a Dirichlet Laplacian once: node laplacian.js NX NY NZ [cold]
import { directSolver } from "siltflow";

function laplacian(shape) {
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

function timed(matrix) {
  const b = new Float64Array(matrix.size).fill(1);
  const start = process.cpuUsage();
  const solver = directSolver(matrix);
  const { x, residual } = solver.solve(b);
  const { user, system } = process.cpuUsage(start);
  const total = x.reduce((sum, value) => sum + value);
  return { seconds: (user + system) / 1e6, nonzeros: solver.nonzeros, residual, total };
}

const shape = process.argv.slice(2, 5).map(Number);
const matrix = laplacian(shape);
// The peers' compilers are not timed. Ours runs on a smaller problem, whose memory is not used again.
if (process.argv[5] !== "cold") timed(laplacian(shape.map((length) => Math.ceil(0.6 * length))));
console.log(JSON.stringify(timed(matrix)));
