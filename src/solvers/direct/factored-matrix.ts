import {
  type F64s,
  Factorisation,
  type KernelRecord,
  Tally,
  type Workspace,
} from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { formatNumber } from "../../core/text.js";
import type { LoadedMatrix } from "../sparse-matrix.js";
import { analysePattern, type Analysis, type OrderingName } from "./analysis.js";
import { Factors } from "./factors.js";

export const METHODS = { cholesky: Factorisation.Cholesky, ldlt: Factorisation.Ldlt, lu: Factorisation.Lu };
export type DirectMethod = keyof typeof METHODS;

const MOST_SCALING_SWEEPS = 10;
const MOST_REFINEMENTS = 10;
/** Refinement aims at this backward error, and a solution is refused above the second. */
const [ROUNDING, ACCEPTED] = [1e-14, 1e-10];
/** Where refinement stalls, rows whose terms are below this share of the largest unknown are measured against it. */
const SMALL_TERMS = 1e-3;
/** A solution this many times its right-hand side, after scaling, may belong to a singular matrix and is tested. */
const SUSPECT_GROWTH = 1e9;

/** What is made for one method, and kept while the method stays. */
interface Factorised {
  scope: Workspace;
  factors: Factors;
  scaled: KernelRecord<"Scaled">;
  rowScale: F64s;
  columnScale: F64s;
  /** A right-hand side and its solution in the order of elimination. */
  ordered: F64s;
  solved: F64s;
}

/** A matrix in Wasm memory with its factors. Its values may change, and the analysis of its pattern is kept. */
export class FactoredMatrix {
  readonly analysis: Analysis;
  method!: DirectMethod;
  #current: Factorised | undefined;

  constructor(
    private readonly space: Workspace,
    private readonly matrix: LoadedMatrix,
    ordering?: OrderingName,
  ) {
    this.analysis = analysePattern(space, matrix, ordering);
  }

  /** Factors the values as they now are, by the first of the methods that can. Returns false if none can, as only Cholesky may. */
  factor(methods: readonly DirectMethod[], onProgress?: (fraction: number) => void): boolean {
    for (const method of methods) {
      if (this.#current?.factors.kind !== METHODS[method]) this.#prepare(METHODS[method]);
      this.method = method;
      this.#equilibrate();
      if (this.#held.factors.compute(this.#held.scaled, onProgress)) return true;
    }
    return false;
  }

  get pivots(): { delayed: number; zero: number; negative: number } {
    const count = (what: Tally): number => this.#held.factors.count(what);
    return {
      delayed: count(Tally.Delayed),
      zero: count(Tally.NullPivots),
      negative: count(Tally.NegativePivots),
    };
  }

  /** x ≈ A⁻¹ b from the factors alone, for a caller that checks its own residual. The two may be one array. */
  apply(b: F64s, x: F64s): void {
    const { gather, multiply } = this.space.kernels;
    const { factors, rowScale, columnScale, ordered, solved } = this.#held;
    multiply(b.length, b, rowScale, x);
    gather(b.length, this.analysis.order, x, ordered);
    factors.substitute(ordered, solved);
    gather(b.length, this.analysis.position, solved, x);
    multiply(b.length, x, columnScale, x);
  }

  /** x = A⁻¹ b, refined until the backward error is that of rounding, and r = b - A x. Throws if there is no such x. */
  solve(b: F64s, x: F64s, r: F64s): { refinements: number; backwardError: number } {
    const { backwardError, combine, divide, maxAbs, multiply } = this.space.kernels;
    const { scaled, rowScale, columnScale, ordered: work } = this.#held;
    const n = b.length;
    const sizeOf = (solution: F64s): number => (divide(n, solution, columnScale, work), maxAbs(n, work));
    this.apply(b, x);
    const size = sizeOf(x);
    multiply(n, b, rowScale, work);
    let isSuspect = size > SUSPECT_GROWTH * maxAbs(n, work);
    let [refinements, error] = [0, backwardError(scaled, b, x, 0, r)];
    for (let before = Infinity; refinements < MOST_REFINEMENTS; refinements++, isSuspect = false) {
      if (!isSuspect && !(error > ROUNDING && error < before / 2)) break;
      this.apply(r, r);
      // With a pivot that is only rounding, every correction is as large as the solution.
      if (isSuspect && !(sizeOf(r) < 0.01 * size)) throw singular("to within rounding");
      combine(n, 1, x, 1, r, x);
      [before, error] = [error, backwardError(scaled, b, x, 0, r)];
    }
    if (error > ROUNDING) error = backwardError(scaled, b, x, SMALL_TERMS * size, r);
    if (error <= ACCEPTED) return { refinements, backwardError: error };
    const { zero } = this.pivots;
    throw singular(
      zero > 0
        ? `(its rank is ${n - zero} of ${n})`
        : `or too badly scaled (backward error ${formatNumber(error, 2)})`,
    );
  }

  /** They have scopes of their own, so freeing the workspace that was given frees only the analysis. */
  freeFactors(): void {
    this.#current?.factors.free();
    this.#current?.scope.free();
    this.#current = undefined;
  }

  get #held(): Factorised {
    if (!this.#current) throw new Error("The matrix has not been factored.");
    return this.#current;
  }

  #prepare(kind: Factorisation): void {
    this.freeFactors();
    const { size, rowStart, column, value } = this.matrix;
    const scope = this.space.scope();
    const isLu = kind === Factorisation.Lu;
    const [rowScale, ordered] = [scope.f64(size), scope.f64(size)];
    const [columnScale, solved] = isLu ? [scope.f64(size), scope.f64(size)] : [rowScale, ordered];
    const [columnStart, row, entry] = [size + 1, value.length, value.length].map((n) =>
      scope.i32(isLu ? n : 0),
    );
    const arrays = { rowStart, column, value, rowScale, columnScale, columnStart, row, entry };
    const scaled = scope.record("Scaled", { size, ...arrays });
    if (isLu) scope.kernels.indexColumns(scaled);
    const factors = new Factors(scope, this.analysis, kind);
    this.#current = { scope, factors, scaled, rowScale, columnScale, ordered, solved };
  }

  #equilibrate(): void {
    const { copy, equilibrate, multiply, scaleByDiagonal } = this.space.kernels;
    const { factors, scaled, rowScale, columnScale } = this.#held;
    const { size } = this.matrix;
    const hasZeros = scaleByDiagonal(scaled) > 0;
    if (factors.kind === Factorisation.Cholesky) return;
    // A diagonal that is small but not 0 would mislead.
    if (!hasZeros) rowScale.fill(1);
    copy(size, rowScale, columnScale);
    this.space.scratch((scope) => {
      const [byRow, byColumn] = [scope.f64(size), scope.f64(size)];
      for (let sweep = 0; sweep < MOST_SCALING_SWEEPS && equilibrate(scaled, byRow, byColumn); sweep++) {
        multiply(size, rowScale, byRow, rowScale);
        if (columnScale !== rowScale) multiply(size, columnScale, byColumn, columnScale);
      }
    });
  }
}

function singular(how: string): SiltflowError {
  return new SiltflowError(
    "singular",
    `The matrix is singular ${how}, and no solution fits this right-hand side.`,
    {
      hint: "Look for an empty or repeated row, or for a part of the problem that no boundary condition holds.",
    },
  );
}
