import * as z from "zod";
import { type F64s, Workspace } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { reportProgress, type RunControl } from "../../core/progress.js";
import { parseOptions, section } from "../../core/schema.js";
import { norm } from "../operator.js";
import { analyse } from "../preconditioners.js";
import {
  type LoadedMatrix,
  loadMatrix,
  loadVector,
  type SparseMatrix,
  type Triplets,
} from "../sparse-matrix.js";
import { type OrderingName, ORDERINGS, treeOf } from "./analysis.js";
import { type DirectMethod, FactoredMatrix } from "./factored-matrix.js";
import { Graph } from "./graph.js";

export interface DirectSolverOptions {
  /** Unless given: Cholesky if the matrix is positive definite, LDLᵀ if it is symmetric, and otherwise LU. */
  method?: DirectMethod;
  /** Unless given: minimum fill, or nested dissection where that repays its cost. */
  ordering?: OrderingName;
}

export interface DirectSolution {
  x: Float64Array;
  /** |b - A x| / |b| in the 2-norm, computed afresh from x. */
  residual: number;
  /** The relative change of A's and b's entries that would make x exact. */
  backwardError: number;
  /** Steps of iterative refinement. */
  refinements: number;
}

/** A factored matrix, for any number of right-hand sides. */
export interface DirectSolver {
  readonly method: DirectMethod;
  readonly ordering: OrderingName;
  /** The entries of L with its diagonal, before any pivot is delayed. LU has as many again in U. */
  readonly nonzeros: number;
  /** How many pivots were put off to a later front, were zero, and were negative: for LDLᵀ, as many as eigenvalues are. */
  readonly pivots: { delayed: number; zero: number; negative: number };
  /** Solves A x = b, or throws `singular`. */
  solve(b: ArrayLike<number>): DirectSolution;
  /** Factors another matrix of the same size. The ordering and analysis are kept if its entries are among the first one's. */
  refactor(matrix: SparseMatrix | Triplets, control?: RunControl): void;
}

const orderingSchema = () => z.enum(Object.keys(ORDERINGS) as OrderingName[]);

function optionsSchema() {
  return section({
    method: z.enum(["cholesky", "ldlt", "lu"]).optional(),
    ordering: orderingSchema().optional(),
  });
}

function methodsFor(space: Workspace, matrix: LoadedMatrix, asked?: DirectMethod): DirectMethod[] {
  if (asked === "lu") return [asked];
  const { symmetric, nonPositiveRow } = space.scratch((scope) => analyse(scope, matrix));
  if (symmetric) return asked ? [asked] : nonPositiveRow < 0 ? ["cholesky", "ldlt"] : ["ldlt"];
  if (!asked) return ["lu"];
  throw new SiltflowError("bad-value", "This needs a symmetric matrix, with both of its triangles given.", {
    key: "method",
    hint: "Use lu, or leave the method out.",
  });
}

class MultifrontalSolver implements DirectSolver {
  #space!: Workspace;
  #matrix!: LoadedMatrix;
  #factored!: FactoredMatrix;
  #vectors!: Record<"b" | "x" | "r", F64s>;
  #isFactored = false;

  constructor(
    entries: SparseMatrix | Triplets,
    private readonly options: DirectSolverOptions,
    control: RunControl,
  ) {
    this.#analyse(entries);
    this.#factor(control);
  }

  get method(): DirectMethod {
    return this.#factored.method;
  }

  get ordering(): OrderingName {
    return this.#factored.analysis.ordering;
  }

  get nonzeros(): number {
    return this.#factored.analysis.nonzeros;
  }

  get pivots(): DirectSolver["pivots"] {
    return this.#factored.pivots;
  }

  refactor(entries: SparseMatrix | Triplets, control: RunControl = {}): void {
    const fits = this.#space.scratch((scope) => {
      const { size, record } = loadMatrix(scope, entries);
      if (size === this.#matrix.size) return scope.kernels.csrCopyInto(record, this.#matrix.record);
      throw new SiltflowError("bad-value", `This is ${size}, and was ${this.#matrix.size}.`, { key: "size" });
    });
    this.#isFactored = false;
    if (!fits) this.#analyse(entries);
    this.#factor(control);
  }

  solve(rhs: ArrayLike<number>): DirectSolution {
    if (!this.#isFactored)
      throw new SiltflowError(
        "bad-value",
        "The last refactor failed, so there are no factors to solve with.",
      );
    const space = this.#space;
    const { b, x, r } = this.#vectors;
    const health = this.#factored.solve(loadVector(space, "b", rhs, b), x, r);
    return { x: x.read(), residual: norm(space, r) / (norm(space, b) || 1), ...health };
  }

  #analyse(entries: SparseMatrix | Triplets): void {
    const space = new Workspace();
    const matrix = loadMatrix(space, entries);
    this.#factored = new FactoredMatrix(space, matrix, this.options.ordering);
    [this.#space, this.#matrix] = [space, matrix];
    this.#vectors = { b: space.f64(matrix.size), x: space.f64(matrix.size), r: space.f64(matrix.size) };
  }

  #factor(control: RunControl): void {
    const report = (fraction: number): void => reportProgress(control, "Factoring", fraction);
    report(0);
    this.#isFactored = this.#factored.factor(
      methodsFor(this.#space, this.#matrix, this.options.method),
      report,
    );
    if (this.#isFactored) return;
    throw new SiltflowError("bad-value", "Cholesky needs a positive definite matrix, and this one is not.", {
      key: "method",
      hint: "Use ldlt, or leave the method out.",
    });
  }
}

/**
 * Factors a sparse matrix by supernodal Cholesky, LDLᵀ or LU. The last two pivot, so they are safe on indefinite
 * and saddle-point systems.
 *
 * @example
 * const solver = directSolver({ size, rows, columns, values });
 * const { x, residual } = solver.solve(b);
 * solver.refactor({ size, rows, columns, values: newValues });
 */
export function directSolver(
  matrix: SparseMatrix | Triplets,
  options: DirectSolverOptions = {},
  control: RunControl = {},
): DirectSolver {
  return new MultifrontalSolver(matrix, parseOptions(optionsSchema(), options), control);
}

/** The rows of A + Aᵀ in an order of elimination that makes little fill, and the entries that L would then have. */
export function sparseOrdering(
  matrix: SparseMatrix | Triplets,
  ordering: OrderingName = "minimum-degree",
): { order: Int32Array; nonzeros: number } {
  const space = new Workspace();
  const name = parseOptions(orderingSchema(), ordering, "ordering");
  const { order, nonzeros } = treeOf(space, Graph.of(space, loadMatrix(space, matrix)), name);
  return { order: order.read(), nonzeros };
}
