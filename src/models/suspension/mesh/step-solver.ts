// Newton's method for the solids in a backward Euler step, in a flow that is given.
import type { F64s, I32s, KernelRecord } from "../../../../bindings/workspace.js";
import { SiltflowError, unless } from "../../../core/errors.js";
import type { RunControl } from "../../../core/progress.js";
import { bicgstab } from "../../../solvers/bicgstab.js";
import { FactoredMatrix } from "../../../solvers/direct/factored-matrix.js";
import { iterate } from "../../../solvers/iterate.js";
import { solveNonlinear } from "../../../solvers/nonlinear.js";
import { type Krylov, type LinearSystem, norm } from "../../../solvers/operator.js";
import type { Volumes } from "./volumes.js";

/** The last Newton step may move this share of the solids, and the step may lose the second. */
const [SETTLED, LOST] = [1e-7, 1e-14];
const MOST_ITERATIONS = 40;
/** A Newton step that is more than this share of the last is taken for the start of a circle. */
const STUCK = 0.3;
/** Each linear solve reduces the residual to this. */
const FORCING = 1e-4;
/** By dimension, the iterations that cost about as much as factoring. */
const PATIENCE: Record<number, number> = { 2: 120, 3: 1500 };
/** After the iteration has failed, this many systems are factored before it is tried again. */
const REST = 20;

/** A scheme for the solids' balances. */
export interface Balances {
  /** Hears of a Newton step that has not shrunk as it should, and how many have not. It may simplify its equations. */
  noteSetback?(step: F64s, count: number): void;
  /** Fills the residual and its derivatives at the iterate, for a step of that length. The matrix is zeros. */
  linearise(duration: number): void;
  /** Adds a step to the iterate, and returns the volume of solids that it would move. */
  move(step: F64s): number;
}

export class StepSolver {
  iterations = 0;
  readonly #system: LinearSystem;
  readonly #krylov: Krylov;
  readonly #vectors: Record<"b" | "x" | "r", F64s>;
  readonly #incomplete: { record: KernelRecord<"Csr">; value: F64s; diagonalAt: I32s; slots: I32s };
  #factored: FactoredMatrix | undefined;
  #rest = 0;

  constructor(
    private readonly volumes: Volumes,
    private readonly balances: Balances,
    private readonly control: RunControl,
  ) {
    const { space } = volumes.geometry;
    const { size, rowStart, column, value: entries, record: matrix } = volumes.matrix;
    const [value, diagonalAt] = [space.f64(entries.length), space.i32(size)];
    const record = space.record("Csr", { size, rowStart, column, value });
    this.#vectors = { b: space.f64(size), x: space.f64(size), r: space.f64(size) };
    space.kernels.csrDiagonal(matrix, diagonalAt, this.#vectors.r);
    this.#incomplete = { record, value, diagonalAt, slots: space.i32(size) };
    this.#system = {
      space,
      size,
      product: (x, y) => space.kernels.csrProduct(matrix, x, y),
      precondition: (b, x) => space.kernels.iluSolve(record, diagonalAt, b, x),
    };
    this.#krylov = bicgstab(this.#system);
  }

  /** Fills the volumes' residual and what leaves them. `source` is each cone's, in m³/s. */
  linearise(duration: number, source?: F64s): void {
    const { geometry, matrix, residual, size } = this.volumes;
    matrix.value.fill(0);
    this.balances.linearise(duration);
    if (source) geometry.space.kernels.combine(size, 1, residual, -1, source, residual);
  }

  /** Leaves the solution in the volumes, or throws `not-converged`. `amount` is a usual volume of solids, in m³. */
  solve(duration: number, amount: number, source?: F64s): void {
    const { volumes, balances } = this;
    const { size, storage, before, leaving } = volumes;
    const { combine, dot, sum, sumAbs } = volumes.geometry.space.kernels;
    const { x, r } = this.#vectors;
    const added = source ? sum(size, source) : 0;
    let [lastMoved, setbacks] = [Infinity, 0];
    this.linearise(duration, source);
    solveNonlinear(
      {
        findStep: () => this.#findStep(),
        advance: () => {
          const moved = balances.move(x);
          this.iterations++;
          if (moved > STUCK * lastMoved) balances.noteSetback?.(x, ++setbacks);
          lastMoved = moved;
          this.linearise(duration, source);
          combine(size, 1, volumes.cones(r), -1, before, r);
          const lost = dot(size, storage, r) + duration * (sum(leaving.length, leaving) - added);
          const handled = Math.max(amount, duration * sumAbs(leaving.length, leaving)) || 1;
          return Math.max(moved, (Math.abs(lost) * SETTLED) / LOST) / handled;
        },
      },
      {
        name: "Newton's method for the solids",
        tolerance: SETTLED,
        maxIterations: MOST_ITERATIONS,
        hint: "Look for cells that are nearly flat, and for a law with a jump.",
      },
      (fraction) => this.control.onProgress?.({ stage: "Newton's method", fraction }),
    );
  }

  /** Incomplete factors serve until compression or diffusion reaches across many cells in a step. */
  #findStep(): void {
    const { matrix, residual, size, geometry } = this.volumes;
    const { space, dimension } = geometry;
    const { copy, iluFactor, scale } = space.kernels;
    const { b, x, r } = this.#vectors;
    const { record, value, diagonalAt, slots } = this.#incomplete;
    const length = norm(space, residual);
    x.fill(0);
    if (length === 0) return;
    if (!Number.isFinite(length))
      throw new SiltflowError("not-converged", "The solids' balance is not finite.");
    scale(size, -1 / length, residual, b);
    let isSolved = false;
    if (--this.#rest < 0) {
      copy(value.length, matrix.value, value);
      const limits = { tolerance: FORCING, maxIterations: PATIENCE[dimension] };
      isSolved =
        iluFactor(record, diagonalAt, slots.fill(0)) < 0 &&
        !iterate(this.#system, this.#krylov, this.#vectors, limits, {}).failure;
      if (!isSolved) this.#rest = REST;
    }
    if (!isSolved) {
      const factored = (this.#factored ??= new FactoredMatrix(space, matrix, "minimum-degree"));
      factored.factor(["lu"]);
      if (!unless("singular", () => factored.solve(b, x, r)))
        throw new SiltflowError("not-converged", "Newton's method for the solids met a singular matrix.");
    }
    this.#conserve();
    scale(size, length, x, x);
  }

  /** Adds to the step the multiple of the iterate with which its residual adds up to 0, so that it loses no solids. */
  #conserve(): void {
    const { value, size, geometry } = this.volumes;
    const { combine, sum } = geometry.space.kernels;
    const { x, r } = this.#vectors;
    const lacking = sum(size, r);
    this.#system.product(value, r);
    const gain = sum(size, r);
    if (gain > 0) combine(size, 1, x, lacking / gain, value, x);
  }
}
