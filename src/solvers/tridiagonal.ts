import { type F64s, Workspace } from "../../bindings/workspace.js";
import { SiltflowError } from "../core/errors.js";
import { missingKey } from "../core/schema.js";
import { quote } from "../core/text.js";
import { loadVector } from "./sparse-matrix.js";

/** Tridiagonal systems of one size, laid one after another. All four arrays have the same length. */
export interface TridiagonalSystems {
  /** The entry left of the diagonal in each row. Each system's first is not used. */
  lower: ArrayLike<number>;
  diagonal: ArrayLike<number>;
  /** The entry right of the diagonal in each row. Each system's last is not used. */
  upper: ArrayLike<number>;
  rhs: ArrayLike<number>;
  /** How many there are. 1 unless given. */
  systems?: number;
}

/** Elimination that enlarges a pivot by this much over its row has lost half of the digits. */
const MOST_GROWTH = 1e8;

/**
 * Solves tridiagonal systems side by side in SIMD lanes, and returns the solutions one after another.
 * It does not pivot, which is safe for diagonally dominant and for positive definite matrices; it throws for
 * others rather than lose accuracy.
 */
export function solveTridiagonal({ systems = 1, ...given }: TridiagonalSystems): Float64Array {
  if (!given.diagonal) throw missingKey("diagonal");
  const total = given.diagonal.length;
  const size = total / systems;
  if (!Number.isInteger(systems) || !Number.isInteger(size) || size < 1) {
    throw new SiltflowError("bad-value", `${total} rows cannot be shared among ${quote(systems)} systems.`, {
      key: "systems",
    });
  }
  const space = new Workspace();
  const { kernels } = space;
  const staging = space.f64(total);
  const [lower, pivots, upper, x] = (["lower", "diagonal", "upper", "rhs"] as const).map((key): F64s => {
    const interleaved = space.f64(total);
    kernels.transpose(systems, size, loadVector(space, key, given[key], staging), interleaved);
    return interleaved;
  });

  kernels.copy(total, pivots, staging);
  kernels.tridiagonalFactor(size, systems, lower, pivots, upper);
  const at = kernels.tridiagonalFirstUnsafe(size, systems, lower, staging, upper, pivots, MOST_GROWTH);
  if (at >= 0) {
    const place = `row ${Math.floor(at / systems)} of system ${at % systems}`;
    throw new SiltflowError(
      "not-converged",
      `Elimination broke down at ${place}: the matrix is singular or needs pivoting.`,
    );
  }
  kernels.tridiagonalSolve(size, systems, lower, pivots, upper, x);
  kernels.transpose(size, systems, x, staging);
  return staging.read();
}
