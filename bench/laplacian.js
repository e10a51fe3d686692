// Analyses, factors and solves a Dirichlet Laplacian once: node laplacian.js NX NY NZ [cold]
import { directSolver } from "siltflow";
import { laplacian } from "./matrices.js";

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
