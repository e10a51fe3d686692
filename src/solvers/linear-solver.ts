import * as z from "zod";
import { type F64s, Workspace } from "../../bindings/workspace.js";
import { SiltflowError } from "../core/errors.js";
import type { RunControl } from "../core/progress.js";
import { parseOptions, section } from "../core/schema.js";
import { formatCount, formatNumber } from "../core/text.js";
import { bicgstab } from "./bicgstab.js";
import { conjugateGradients } from "./cg.js";
import { gmres } from "./gmres.js";
import { iterate, type Iterated } from "./iterate.js";
import { type Krylov, type LinearSystem, norm } from "./operator.js";
import { analyse, type AnalysedMatrix, PRECONDITIONERS } from "./preconditioners.js";
import { loadMatrix, loadVector, type SparseMatrix, type Triplets } from "./sparse-matrix.js";

export interface LinearSolverOptions {
  /** Unless given: CG for a symmetric matrix with a positive diagonal, and otherwise GMRES. */
  method?: "cg" | "bicgstab" | "gmres";
  /** Unless given: multigrid for such a matrix, none if the diagonal has a zero, and otherwise ILU. */
  preconditioner?: "multigrid" | "ilu" | "jacobi" | "none";
  /** The solve ends when |b - A x| is at most this times |b|, in the 2-norm. 1e-10 unless given. */
  tolerance?: number;
  /** 10,000 unless given. */
  maxIterations?: number;
  /** Iterations between restarts of GMRES. 40 unless given. */
  restart?: number;
}

export interface LinearSolution {
  x: Float64Array;
  /** Products with the matrix, so two for each full step of BiCGStab. */
  iterations: number;
  /** |b - A x| / |b|, computed afresh from x. */
  residual: number;
}

/** A matrix with its preconditioner set up, for any number of right-hand sides. */
export interface LinearSolver {
  readonly method: NonNullable<LinearSolverOptions["method"]>;
  readonly preconditioner: NonNullable<LinearSolverOptions["preconditioner"]>;
  /** Solves A x = b, or throws `not-converged`. */
  solve(b: ArrayLike<number>, options?: { guess?: ArrayLike<number> } & RunControl): LinearSolution;
  /** A x */
  multiply(x: ArrayLike<number>): Float64Array;
}

function optionsSchema() {
  return section({
    method: z.enum(["cg", "bicgstab", "gmres"]).optional(),
    preconditioner: z.enum(["multigrid", "ilu", "jacobi", "none"]).optional(),
    tolerance: z.number().positive().lt(1).default(1e-10),
    maxIterations: z.int().positive().default(10_000),
    restart: z.int().positive().default(40),
  });
}

const METHODS = { cg: conjugateGradients, bicgstab, gmres };

function choose(
  matrix: AnalysedMatrix,
  options: LinearSolverOptions,
): Pick<LinearSolver, "method" | "preconditioner"> {
  if (options.method === "cg" && !matrix.symmetric) {
    throw new SiltflowError("bad-value", "CG needs a symmetric matrix, and this one is not.", {
      key: "method",
      hint: "Use gmres or bicgstab.",
    });
  }
  const looksDefinite = matrix.symmetric && matrix.nonPositiveRow < 0;
  return {
    method: options.method ?? (looksDefinite ? "cg" : "gmres"),
    preconditioner:
      options.preconditioner ?? (looksDefinite ? "multigrid" : matrix.zeroDiagonalRow < 0 ? "ilu" : "none"),
  };
}

class IterativeSolver implements LinearSolver {
  readonly method: LinearSolver["method"];
  readonly preconditioner: LinearSolver["preconditioner"];
  readonly #system: LinearSystem;
  readonly #krylov: Krylov;
  readonly #vectors: Record<"b" | "x" | "r", F64s>;

  constructor(
    entries: SparseMatrix | Triplets,
    private readonly options: z.output<ReturnType<typeof optionsSchema>>,
  ) {
    const space = new Workspace();
    const matrix = analyse(space, loadMatrix(space, entries));
    const { size } = matrix;
    ({ method: this.method, preconditioner: this.preconditioner } = choose(matrix, options));
    this.#system = {
      space,
      size,
      product: (x, y) => space.kernels.csrProduct(matrix.record, x, y),
      precondition: PRECONDITIONERS[this.preconditioner](space, matrix),
    };
    this.#krylov = METHODS[this.method](this.#system, options.restart);
    this.#vectors = { b: space.f64(size), x: space.f64(size), r: space.f64(size) };
  }

  multiply(values: ArrayLike<number>): Float64Array {
    const { x, r } = this.#vectors;
    this.#system.product(loadVector(this.#system.space, "x", values, x), r);
    return r.read();
  }

  solve(
    rhs: ArrayLike<number>,
    { guess, ...control }: { guess?: ArrayLike<number> } & RunControl = {},
  ): LinearSolution {
    const { space, size } = this.#system;
    const { b, x } = this.#vectors;
    const scale = norm(space, loadVector(space, "b", rhs, b));
    if (guess) loadVector(space, "guess", guess, x);
    else x.fill(0);
    if (scale === 0) return { x: new Float64Array(size), iterations: 0, residual: 0 };

    // With |b| = 1 no inner product can underflow, whatever the units.
    for (const vector of [b, x]) space.kernels.scale(size, 1 / scale, vector, vector);
    const health = iterate(this.#system, this.#krylov, this.#vectors, this.options, control);
    if (health.failure) throw this.#failure(health.residual, health.iterations, this.#hint(health));
    space.kernels.scale(size, scale, x, x);
    return { x: x.read(), ...health };
  }

  #hint({ failure, residual }: Iterated): string {
    if (failure === "too-many") return "Raise maxIterations, or try another preconditioner or directSolver.";
    if (residual < 1e-5) return "Rounding allows no better for this matrix: raise the tolerance.";
    if (failure === "breakdown" && this.method === "cg")
      return "The matrix is singular or not positive definite: check b, or use gmres.";
    return "The matrix may be singular, with no solution for this b. Otherwise try directSolver, which suits saddle points too.";
  }

  #failure(residual: number, iterations: number, hint: string): SiltflowError {
    const reason =
      `After ${formatCount(iterations, "iteration")} of ${this.method}, the relative residual is ` +
      `${formatNumber(residual, 2)}, above the tolerance ${formatNumber(this.options.tolerance)}.`;
    return new SiltflowError("not-converged", reason, { hint });
  }
}

/**
 * Sets up an iterative solver for a sparse matrix. A singular matrix, such as a pure Neumann problem's,
 * is solved if b is in its range.
 *
 * @example
 * const solver = linearSolver({ size, rows, columns, values });
 * const { x, iterations, residual } = solver.solve(b);
 */
export function linearSolver(
  matrix: SparseMatrix | Triplets,
  options: LinearSolverOptions = {},
): LinearSolver {
  return new IterativeSolver(matrix, parseOptions(optionsSchema(), options));
}

/** Solves A x = b once. See `linearSolver`. */
export function solveSparse(
  matrix: SparseMatrix | Triplets,
  b: ArrayLike<number>,
  options?: LinearSolverOptions,
): LinearSolution {
  return linearSolver(matrix, options).solve(b);
}
