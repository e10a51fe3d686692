// Aggregation multigrid with the K-cycle of Notay and Vassilevski, "Recursive Krylov-based multigrid cycles"
// (2008). Piecewise-constant interpolation is cheap to set up but loses accuracy with every level;
// two Krylov steps on each coarse level win that back.
import type { F64s, I32s, Workspace } from "../../bindings/workspace.js";
import { coarsen } from "./coarsen.js";
import type { Smoothable } from "./network.js";
import type { Apply } from "./operator.js";
import { type Level, SlicedNetwork } from "./sliced-network.js";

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
function accelerate(space: Workspace, matrix: Level, cycle: Apply, symmetric: boolean): Apply {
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

/** A matrix, with the copy of it that is swept if it has one. */
interface Stage {
  matrix: Smoothable;
  sliced?: SlicedNetwork;
}

/** The aggregates of a stage as it is numbered for its sweeps. */
function renumbered(space: Workspace, aggregate: I32s, fine?: SlicedNetwork, coarse?: SlicedNetwork): I32s {
  if (coarse) space.kernels.regroup(aggregate.length, coarse.place, aggregate);
  if (!fine) return aggregate;
  const byPlace = space.i32(fine.size, "unset").write(fine.nodeAt.view().subarray(0, fine.size));
  space.kernels.regroup(fine.size, aggregate, byPlace);
  return byPlace;
}

/** `allowance` is how often this level could be visited for the work of one visit to the finest. */
function cycleOf(space: Workspace, { matrix, sliced }: Stage, symmetric: boolean, allowance: number): Apply {
  if (matrix.size <= COARSEST_SIZE) return eliminate(space, matrix);
  const level: Level = sliced ?? matrix;
  const { aggregate, size, solveCoarse } = coarsen(space, matrix, ({ aggregate: found, coarse }) =>
    space.scratch((scope) => {
      const isSolved = coarse.size > 0 && coarse.size <= STALLED_SHARE * matrix.size;
      const next =
        isSolved && coarse.size > COARSEST_SIZE ? new SlicedNetwork(space, coarse, scope) : undefined;
      const share = (allowance * matrix.size) / coarse.size;
      const twice = share >= 2 ? next : undefined;
      const cycle = isSolved
        ? cycleOf(space, { matrix: coarse, sliced: next }, symmetric, twice ? share / 2 : share)
        : undefined;
      return {
        aggregate: renumbered(space, found, sliced, next),
        size: (next ?? coarse).size,
        solveCoarse: twice && cycle ? accelerate(space, twice, cycle, symmetric) : cycle,
      };
    }),
  );
  // The extra entry takes the residual of nodes with no aggregate, and gives them a correction of 0.
  const [residual, correction]: F64s[] = [space.f64(size + 1), space.f64(size + 1)];
  return (b, x) => {
    level.descend(b, x, aggregate, residual.fill(0));
    solveCoarse?.(residual, correction);
    space.kernels.addByGroup(level.size, aggregate, correction, x);
    level.sweepBack(b, x);
  };
}

/** Sets up the hierarchy in `space`, and returns one cycle as a preconditioner. */
export function multigrid(space: Workspace, matrix: Smoothable, symmetric: boolean): Apply {
  return cycleOf(space, { matrix }, symmetric, 1);
}
