import type { F64s, KernelRecord, Workspace } from "../../bindings/workspace.js";
import { type DirectMethod, FactoredMatrix } from "./direct/factored-matrix.js";
import type { LoadedMatrix } from "./sparse-matrix.js";

/** The backward error that old factors must reach, so that mass is conserved as well as with new ones. */
const ROUNDING = 2e-14;
/** Rows whose terms are below this share of the largest unknown are measured against it. */
const SMALL_TERMS = 1e-6;
/** A factorisation costs this many sweeps of refinement, and one more for each so many operations for an entry of L. */
const [LEAST_SWEEPS, OPERATIONS_PER_SWEEP] = [6, 32];
const LONGEST_REST = 16;
const CORRECTING_SWEEPS = 3;

/** What a run's linear systems have taken so far. */
export class Effort {
  factorisations = 0;
  /** Sweeps of iterative refinement. */
  iterations = 0;
  /** The largest backward error of a solve. */
  residual = 0;
  readonly seconds = { factoring: 0, solving: 0 };

  /** `checkIn` is called during long work, and may throw to stop it. */
  constructor(readonly checkIn: (fraction: number) => void) {}

  timed<Result>(stage: keyof Effort["seconds"], work: () => Result): Result {
    const start = performance.now();
    const result = work();
    this.seconds[stage] += (performance.now() - start) / 1000;
    return result;
  }
}

/** A direct solver for a matrix that changes from step to step. Old factors refine the last solution while that pays. */
export class DriftingSolver {
  readonly #factored: FactoredMatrix;
  readonly #scaled: KernelRecord<"Scaled">;
  readonly #scale: F64s;
  readonly #b: F64s;
  readonly #x: F64s;
  readonly #r: F64s;
  /** What a factorisation costs, in sweeps. */
  readonly #price: number;
  /** The changes that these factors have served, and the sweeps that those took. */
  #served = { changes: 0, sweeps: 0 };
  /** After new factors fail at the very next change, they are not tried for this many, and then for twice as many. */
  #rest = { left: 0, next: 1 };
  #factors: "none" | "old" | "current" = "none";

  constructor(
    private readonly space: Workspace,
    matrix: LoadedMatrix,
    private readonly method: DirectMethod,
    private readonly effort: Effort,
    private readonly reuses: boolean,
  ) {
    const { size, rowStart, column, value } = matrix;
    // Minimum fill, the usual choice, takes up to six times the operations when the unknowns come in blocks as large as these.
    this.#factored = new FactoredMatrix(space, matrix, "minimum-degree");
    [this.#scale, this.#b, this.#x, this.#r] = [0, 1, 2, 3].map(() => space.f64(size));
    const unused = space.i32(0);
    const scales = { rowScale: this.#scale, columnScale: this.#scale };
    this.#scaled = space.record("Scaled", {
      size,
      rowStart,
      column,
      value,
      ...scales,
      columnStart: unused,
      row: unused,
      entry: unused,
    });
    const { operations, nonzeros } = this.#factored.analysis;
    this.#price = LEAST_SWEEPS + operations / nonzeros / OPERATIONS_PER_SWEEP;
  }

  noteChange(): void {
    this.#factors = this.reuses && this.#factors !== "none" && --this.#rest.left < 0 ? "old" : "none";
  }

  /** The solution stays this solver's own. `load` may be longer than the system. */
  solve(load: F64s): F64s {
    const { effort } = this;
    this.space.kernels.copy(this.#b.length, load, this.#b);
    if (this.#factors === "old") {
      const { next } = this.#rest;
      const isSolved = effort.timed("solving", () => this.#refine());
      if (this.#served.changes++ === 0)
        this.#rest = isSolved ? { left: 0, next: 1 } : { left: next, next: Math.min(2 * next, LONGEST_REST) };
      if (isSolved) return this.#x;
    }
    if (this.#factors !== "current") {
      effort.timed("factoring", () => this.#factored.factor([this.method], effort.checkIn));
      effort.factorisations++;
      this.#factors = "current";
      this.#served = { changes: 0, sweeps: 0 };
    }
    const solved = effort.timed("solving", () => this.#factored.solve(this.#b, this.#x, this.#r));
    effort.iterations += solved.refinements;
    effort.residual = Math.max(effort.residual, solved.backwardError);
    return this.#x;
  }

  /** out = a small correction for a residual, which needs only a few digits. Both may be longer than the system. */
  correct(residual: F64s, out: F64s): void {
    const { backwardError, combine, copy } = this.space.kernels;
    const [b, r, n] = [this.#b, this.#r, this.#b.length];
    copy(n, residual, b);
    this.effort.timed("solving", () => {
      this.#factored.apply(b, out);
      for (let sweep = 0; this.#factors === "old" && sweep < CORRECTING_SWEEPS; sweep++) {
        backwardError(this.#scaled, b, out, 0, r);
        this.#factored.apply(r, r);
        combine(n, 1, out, 1, r, out);
      }
    });
    this.effort.iterations++;
  }

  /** Gives up as soon as it promises to cost more than the mean step since the factors were made, their price included. */
  #refine(): boolean {
    const { backwardError, combine, divide, maxAbs, scaleByDiagonal } = this.space.kernels;
    const [b, x, r, n] = [this.#b, this.#x, this.#r, this.#b.length];
    const sizeOf = (vector: F64s): number => (divide(n, vector, this.#scale, r), maxAbs(n, r));
    const budget = (this.#price + this.#served.sweeps) / (this.#served.changes + 1);
    scaleByDiagonal(this.#scaled);
    for (let sweeps = 0, before = Infinity; ; sweeps++) {
      const error = backwardError(this.#scaled, b, x, SMALL_TERMS * sizeOf(x), r);
      if (error <= ROUNDING) {
        this.effort.residual = Math.max(this.effort.residual, error);
        return true;
      }
      // The first sweep takes out the step's change, and says little of the rate.
      const toCome = sweeps < 2 ? 0 : Math.log(error / ROUNDING) / Math.log(before / error);
      if (!(toCome >= 0 && sweeps + toCome <= budget)) return false;
      this.#factored.apply(r, r);
      combine(n, 1, x, 1, r, x);
      this.effort.iterations++;
      this.#served.sweeps++;
      before = error;
    }
  }
}
