import * as z from "zod";
import { Workspace } from "../../bindings/workspace.js";
import { SiltflowError, within } from "../core/errors.js";
import { reportProgress, type RunControl } from "../core/progress.js";
import { isList, leaf, parseOptions, section } from "../core/schema.js";
import { quote } from "../core/text.js";
import { type DirectSolver, directSolver } from "./direct/direct-solver.js";
import { solveNonlinear } from "./nonlinear.js";
import { norm } from "./operator.js";
import { loadVector, type SparseMatrix, type Triplets } from "./sparse-matrix.js";

export interface NewtonOptions {
  /** F(x), with as many entries as x. Where it is not finite, the step is shortened. */
  residual(x: Float64Array): ArrayLike<number>;
  /** The derivative of F at x. Its analysis is reused while its pattern stays the same. */
  jacobian(x: Float64Array): SparseMatrix | Triplets;
  start: ArrayLike<number>;
  /** The iteration ends with a step that is at most this times x, in the 2-norm. 1e-10 unless given. */
  tolerance?: number;
  /** 100 unless given. */
  maxIterations?: number;
}

export interface NewtonSolution {
  x: Float64Array;
  iterations: number;
  /** |F(x)| over |F(start)|. */
  residual: number;
}

function optionsSchema() {
  const checked = (what: string, passes: (value: unknown) => boolean) =>
    leaf({}, (value) => {
      if (!passes(value)) throw new SiltflowError("bad-value", `This must be ${what}, not ${quote(value)}.`);
    });
  const callable = checked("a function", (value) => typeof value === "function");
  return section({
    residual: callable,
    jacobian: callable,
    start: checked("a list of numbers", (value) => isList(value) && value.length > 0),
    tolerance: z.number().positive().lt(1).default(1e-10),
    maxIterations: z.int().positive().default(100),
  });
}

/**
 * Solves F(x) = 0 by Newton's method, with a line search and sparse direct solves.
 *
 * @example
 * const { x } = newton({
 *   residual: ([a]) => [Math.atan(a - 2)],
 *   jacobian: ([a]) => ({ size: 1, rows: [0], columns: [0], values: [1 / (1 + (a - 2) ** 2)] }),
 *   start: [30],
 * });
 */
export function newton(options: NewtonOptions, control: RunControl = {}): NewtonSolution {
  const { tolerance, maxIterations } = parseOptions(optionsSchema(), options);
  const space = new Workspace();
  const n = options.start.length;
  const [x, step, trial, value] = Array.from({ length: 4 }, () => space.f64(n));
  const startSize = norm(space, loadVector(space, "start", options.start, x));
  const startResidual = norm(space, loadVector(space, "residual", options.residual(x.read()), value));
  // An answer of 0 is measured against the start.
  const stepSize = (): number =>
    norm(space, step) / Math.max(norm(space, x), 1e-6 * startSize, Number.MIN_VALUE);
  let [solver, residual]: [DirectSolver | undefined, number] = [undefined, startResidual];

  const { iterations } = solveNonlinear(
    {
      findStep() {
        if (residual === 0) return void step.fill(0);
        const matrix = options.jacobian(x.read());
        within("jacobian", () => {
          if (matrix?.size !== n)
            throw new SiltflowError("bad-value", `This must be ${n}, as x has.`, { key: "size" });
          if (solver) solver.refactor(matrix);
          else solver = directSolver(matrix);
          step.write(solver.solve(value.read()).x);
        });
      },
      residual(length) {
        if (length === 0) return residual;
        space.kernels.combine(n, 1, x, -length, step, trial);
        const found = options.residual(trial.read());
        return found.length === n ? norm(space, trial.write(found)) : NaN;
      },
      advance(length) {
        space.kernels.combine(n, 1, x, -length, step, x);
        residual = norm(space, loadVector(space, "residual", options.residual(x.read()), value));
        return Math.min(stepSize(), Number.MAX_VALUE);
      },
    },
    {
      name: "Newton's method",
      tolerance,
      maxIterations,
      hint: "Check the Jacobian against the residual, or start nearer to the answer.",
    },
    (fraction) => reportProgress(control, "Newton's method", fraction),
  );
  return { x: x.read(), iterations, residual: residual / (startResidual || 1) };
}
