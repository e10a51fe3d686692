// Aggregation multigrid with the K-cycle of Notay and Vassilevski, "Recursive Krylov-based multigrid cycles"
// (2008). Piecewise-constant interpolation is cheap to set up but loses accuracy with every level;
// two Krylov steps on each coarse level win that back.
import type { F64s, Workspace } from "../../bindings/workspace.js";
import { coarsen } from "./coarsen.js";
import type { Network, Smoothable } from "./network.js";
import type { Apply } from "./operator.js";

/** A level this small is solved by dense elimination. */
const COARSEST_SIZE = 150;
/** A level that keeps more than this share of its nodes cannot be coarsened, and is only smoothed. */
const STALLED_SHARE = 0.85;

function eliminate(space: Workspace, matrix: Smoothable): Apply {
  const factors = space.f64(matrix.size ** 2);
  const anchor = space.f64(matrix.size);
  matrix.toDense(factors, anchor);
  space.kernels.coarsestFactor(matrix.size, factors, anchor);
  return (b, x) => space.kernels.coarsestSolve(matrix.size, factors, b, x);
}

/** Two steps that minimise the error's energy if the matrix is symmetric, and otherwise the residual. */
function accelerate(space: Workspace, matrix: Network, cycle: Apply, symmetric: boolean): Apply {
  const { combine, dot, scale } = space.kernels;
  const n = matrix.size;
  const [first, firstImage, second, secondImage] = Array.from({ length: 4 }, () => space.f64(n));
  const [firstTest, secondTest] = symmetric ? [first, second] : [firstImage, secondImage];
  return (b, x) => {
    cycle(b, first);
    matrix.product(first, firstImage);
    const firstCurvature = dot(n, firstTest, firstImage);
    if (!(firstCurvature > 0)) return scale(n, 1, first, x);
    const firstStep = dot(n, firstTest, b) / firstCurvature;
    // The right-hand side is a coarse residual that nothing else reads.
    combine(n, 1, b, -firstStep, firstImage, b);

    cycle(b, second);
    matrix.product(second, secondImage);
    const overlap = dot(n, secondTest, firstImage) / firstCurvature;
    const whole = dot(n, secondTest, secondImage);
    const secondCurvature = whole - overlap * overlap * firstCurvature;
    const secondStep = secondCurvature > 1e-12 * whole ? dot(n, secondTest, b) / secondCurvature : 0;
    combine(n, firstStep - overlap * secondStep, first, secondStep, second, x);
  };
}

/** `allowance` is how often this level could be visited for the work of one visit to the finest. */
function cycleOf(space: Workspace, matrix: Smoothable, symmetric: boolean, allowance: number): Apply {
  if (matrix.size <= COARSEST_SIZE) return eliminate(space, matrix);
  const { aggregate, coarse } = coarsen(space, matrix);
  // The extra entry takes the residual of nodes with no aggregate, and gives them a correction of 0.
  const [residual, correction]: F64s[] = [space.f64(coarse.size + 1), space.f64(coarse.size + 1)];

  let solveCoarse: Apply | undefined;
  if (coarse.size > 0 && coarse.size <= STALLED_SHARE * matrix.size) {
    const coarseAllowance = (allowance * matrix.size) / coarse.size;
    const twice = coarseAllowance >= 2 && coarse.size > COARSEST_SIZE;
    const cycle = cycleOf(space, coarse, symmetric, twice ? coarseAllowance / 2 : coarseAllowance);
    solveCoarse = twice ? accelerate(space, coarse, cycle, symmetric) : cycle;
  }
  return (b, x) => {
    matrix.descend(b, x, aggregate, residual.fill(0));
    solveCoarse?.(residual, correction);
    space.kernels.addByGroup(matrix.size, aggregate, correction, x);
    matrix.sweepBack(b, x);
  };
}

/** Sets up the hierarchy in `space`, and returns one cycle as a preconditioner. */
export function multigrid(space: Workspace, matrix: Smoothable, symmetric: boolean): Apply {
  return cycleOf(space, matrix, symmetric, 1);
}
