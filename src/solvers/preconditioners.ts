import type { F64s, I32s, Workspace } from "../../bindings/workspace.js";
import { SiltflowError } from "../core/errors.js";
import { multigrid } from "./multigrid.js";
import { Network } from "./network.js";
import type { Apply } from "./operator.js";
import type { LoadedMatrix } from "./sparse-matrix.js";

/** A matrix with what the choice of a method and its set-up need to know. */
export interface AnalysedMatrix extends LoadedMatrix {
  diagonal: F64s;
  diagonalAt: I32s;
  symmetric: boolean;
  /** The first row whose diagonal is 0, or -1. */
  zeroDiagonalRow: number;
  /** The first row whose diagonal is 0 or less, or -1. */
  nonPositiveRow: number;
}

export function analyse(space: Workspace, matrix: LoadedMatrix): AnalysedMatrix {
  const [diagonal, diagonalAt] = [space.f64(matrix.size), space.i32(matrix.size)];
  space.kernels.csrDiagonal(matrix.record, diagonalAt, diagonal);
  return {
    ...matrix,
    diagonal,
    diagonalAt,
    symmetric: space.kernels.csrIsSymmetric(matrix.record, diagonal) === 1,
    zeroDiagonalRow: diagonal.view().indexOf(0),
    nonPositiveRow: diagonal.view().findIndex((value) => value <= 0),
  };
}

function refuseRow(row: number, reason: string): void {
  if (row < 0) return;
  throw new SiltflowError("bad-value", `${reason} in row ${row}.`, {
    key: "preconditioner",
    hint: "Leave the preconditioner out, and one that suits the matrix is chosen.",
  });
}

/** ILU(0), set up in `space`. `solve` is of use only if `zeroPivotRow` is -1. */
export function incompleteLu(
  space: Workspace,
  { size, rowStart, column, value }: LoadedMatrix,
  diagonalAt: I32s,
): { solve: Apply; zeroPivotRow: number } {
  const factorValues = space.f64(value.length);
  space.kernels.copy(value.length, value, factorValues);
  const factors = space.record("Csr", { size, rowStart, column, value: factorValues });
  return {
    zeroPivotRow: space.scratch((scope) => space.kernels.iluFactor(factors, diagonalAt, scope.i32(size))),
    solve: (b, x) => space.kernels.iluSolve(factors, diagonalAt, b, x),
  };
}

export const PRECONDITIONERS = {
  multigrid(space, matrix) {
    refuseRow(matrix.nonPositiveRow, "Multigrid needs a positive diagonal, and it is not positive");
    const network = new Network(space, matrix.size, matrix.value.length);
    space.kernels.csrToNetwork(matrix.record, network.record);
    return multigrid(space, network, matrix.symmetric);
  },

  ilu(space, matrix) {
    const { solve, zeroPivotRow } = incompleteLu(space, matrix, matrix.diagonalAt);
    refuseRow(zeroPivotRow, "Incomplete LU met a zero pivot");
    return solve;
  },

  jacobi(space, { size, diagonal, zeroDiagonalRow }) {
    refuseRow(zeroDiagonalRow, "Jacobi divides by the diagonal, which is 0");
    return (b, x) => space.kernels.divide(size, b, diagonal, x);
  },

  none(space, { size }) {
    return (b, x) => space.kernels.copy(size, b, x);
  },
} satisfies Record<string, (space: Workspace, matrix: AnalysedMatrix) => Apply>;
