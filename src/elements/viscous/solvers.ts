// The two ways to solve a flow's system.
import type { F64s, Workspace } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { reportProgress, type RunControl } from "../../core/progress.js";
import { formatCount, formatNumber } from "../../core/text.js";
import { FactoredMatrix } from "../../solvers/direct/factored-matrix.js";
import { gmres } from "../../solvers/gmres.js";
import { iterate } from "../../solvers/iterate.js";
import { type LinearSystem, norm } from "../../solvers/operator.js";
import { blockPreconditioner } from "./preconditioner.js";
import type { FlowSystem } from "./system.js";

export interface SolveHealth {
  iterations: number;
  /** Relative: the backward error of a direct solve, and the scaled residual of an iterative one. */
  residual: number;
}

export interface FlowSolver {
  /** Gets ready for the matrix as it now is. */
  prepare(control: RunControl): void;
  /** Both have the matrix's size. */
  solve(b: F64s, x: F64s, control: RunControl): SolveHealth;
}

export class DirectFlowSolver implements FlowSolver {
  readonly #factored: FactoredMatrix;
  readonly #rest: F64s;

  /** `pins` are one cell of each basin whose pressure has no level. */
  constructor(
    private readonly system: FlowSystem,
    private readonly pins: number[],
  ) {
    this.#factored = new FactoredMatrix(system.space, system.matrix);
    this.#rest = system.space.f64(system.sizes.size);
  }

  prepare(control: RunControl): void {
    const { space, matrix, sizes, compliance } = this.system;
    const isSymmetric = space.scratch((scope) => {
      const [diagonalAt, diagonal] = [scope.i32(matrix.size), scope.f64(matrix.size)];
      scope.kernels.csrDiagonal(matrix.record, diagonalAt, diagonal);
      // A leak to pressure 0 makes the matrix regular, and passes nothing since the flows balance.
      for (const cell of this.pins)
        matrix.value.view()[diagonalAt.view()[sizes.freeVelocities + sizes.pressures * cell]] -=
          compliance.view()[cell];
      return scope.kernels.csrIsSymmetric(matrix.record, diagonal);
    });
    this.#factored.factor([isSymmetric ? "ldlt" : "lu"], (fraction) =>
      reportProgress(control, "Factoring", fraction),
    );
  }

  solve(b: F64s, x: F64s): SolveHealth {
    return { iterations: 0, residual: this.#factored.solve(b, x, this.#rest).backwardError };
  }
}

const RESTART = 50;
const MOST_ITERATIONS = 2000;

/** Flexible GMRES, on the system scaled to a diagonal of about 1, so that units and contrasts do not weight its residual. */
export class IterativeFlowSolver implements FlowSolver {
  readonly #scope: Workspace;
  #solve: FlowSolver["solve"] | undefined;

  constructor(private readonly system: FlowSystem) {
    this.#scope = system.space.scope();
  }

  prepare(control: RunControl): void {
    const space = this.#scope;
    const { csrProduct, divide, multiply, scale, squareRoots } = space.kernels;
    const { size, record } = this.system.matrix;
    const { tolerance = 1e-9 } = this.system.method;
    reportProgress(control, "Preconditioning", 0);
    space.free();
    const { apply, strength: root } = blockPreconditioner(space, this.system);
    squareRoots(size, root);
    const [work, b, r] = [space.f64(size), space.f64(size), space.f64(size)];
    const scaled: LinearSystem = {
      space,
      size,
      product(x, y) {
        divide(size, x, root, work);
        csrProduct(record, work, y);
        divide(size, y, root, y);
      },
      precondition(rest, x) {
        multiply(size, rest, root, work);
        apply(work, x);
        multiply(size, x, root, x);
      },
    };
    const krylov = gmres(scaled, RESTART);
    this.#solve = (load, x, run) => {
      divide(size, load, root, b);
      const length = norm(space, b);
      x.fill(0);
      if (length === 0) return { iterations: 0, residual: 0 };
      scale(size, 1 / length, b, b);
      const health = iterate(scaled, krylov, { b, x, r }, { tolerance, maxIterations: MOST_ITERATIONS }, run);
      if (health.failure) throw notConverged(health, tolerance);
      divide(size, x, root, x);
      scale(size, length, x, x);
      return health;
    };
  }

  solve(b: F64s, x: F64s, control: RunControl): SolveHealth {
    if (!this.#solve) throw new Error("The solver has not been prepared.");
    return this.#solve(b, x, control);
  }
}

function notConverged({ iterations, residual }: SolveHealth, tolerance: number): SiltflowError {
  return new SiltflowError(
    "not-converged",
    `After ${formatCount(iterations, "iteration")} the flow's relative residual is ${formatNumber(residual, 2)}, above the tolerance ${formatNumber(tolerance)}.`,
    {
      hint: "Raise method.tolerance, or set method.solver to direct. Very flat cells and large penalties slow the iteration.",
    },
  );
}
