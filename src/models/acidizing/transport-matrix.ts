// The implicit systems of acid and heat, which take turns in one matrix. Its couplings are in the cells' links.
import type { F64s, KernelRecord } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { bicgstab } from "../../solvers/bicgstab.js";
import { FactoredMatrix } from "../../solvers/direct/factored-matrix.js";
import { type Apply, type Krylov, norm } from "../../solvers/operator.js";
import { emptyMatrix, sumTriplets } from "../../solvers/sparse-matrix.js";
import type { Cells } from "./cells.js";
import { solveForChange } from "./correction.js";

/** Beyond these a sparse factorisation is cheaper than going on. */
const MOST_INCOMPLETE_ITERATIONS = 300;
const MOST_PASSES = 6;

export class TransportMatrix {
  /** The row sums. */
  readonly anchor: F64s;
  readonly residual: F64s;
  readonly change: F64s;
  /** Adds to y the part of A x that seven points cannot hold. */
  addRest: Apply | undefined;
  iterations = 0;
  readonly #record: KernelRecord<"CoreMatrix">;
  readonly #inversePivot: F64s;
  readonly #kept: F64s;
  readonly #krylov: Krylov;
  /** Made once the incomplete factors have failed, as they can for centred convection, and used from then on. */
  #exact: { factors: FactoredMatrix; refresh(): void } | undefined;

  constructor(
    private readonly cells: Cells,
    private readonly maxIterations: number,
  ) {
    const { space, size, links } = cells;
    const { coreSweepUp, coreSweepDown } = space.kernels;
    [this.anchor, this.residual, this.change, this.#inversePivot, this.#kept] = cells.arrays(5);
    const none = cells.array();
    const closed = space.record("CoreLinks", { ...links[0], size, toBelow: none, toAbove: none });
    const [first, second = closed, third = closed] = links.map(({ record }) => record);
    const arrays = { anchor: this.anchor, inversePivot: this.#inversePivot };
    this.#record = space.record("CoreMatrix", { size, axes: links.length, first, second, third, ...arrays });
    const precondition: Apply = (b, x) => {
      if (this.#exact) return this.#exact.factors.apply(b, x);
      coreSweepUp(this.#record, b, x.fill(0));
      coreSweepDown(this.#record, x);
    };
    this.#krylov = bicgstab({ space, size, product: this.product, precondition });
  }

  readonly product: Apply = (x, y) => {
    this.cells.space.kernels.coreProduct(this.#record, x, y);
    this.addRest?.(x, y);
  };

  /** residual = load - A x */
  findResidual(load: F64s, x: F64s): void {
    this.product(x, this.residual);
    this.cells.space.kernels.combine(this.cells.size, 1, load, -1, this.residual, this.residual);
  }

  /** The residual that rounding alone leaves, for unknowns like x. */
  rounding(x: F64s): number {
    const { space, size, links } = this.cells;
    const { addProducts, multiply } = space.kernels;
    multiply(size, this.anchor, x, this.change);
    for (const { toBelow } of links) addProducts(size, 2, toBelow, x, this.change);
    return Math.max(16 * Number.EPSILON * norm(space, this.change), 1e-280);
  }

  /** Adds to x the change that cuts the residual by `reduction`. `relaxation` is described with the kernel coreFactor. */
  improve(x: F64s, reduction: number, relaxation: number): void {
    const { space, size } = this.cells;
    const { combine, copy, coreFactor } = space.kernels;
    const attempt = (most: number): number => {
      const { iterations, left } = solveForChange(space, this.#krylov, this, reduction, most);
      this.iterations += iterations;
      return left;
    };
    if (!this.#exact) {
      copy(size, this.residual, this.#kept);
      this.#inversePivot.fill(0);
      coreFactor(this.#record, relaxation);
      const left = attempt(Math.min(MOST_INCOMPLETE_ITERATIONS, this.maxIterations));
      if (left <= Math.max(reduction, 1e-3)) return combine(size, 1, x, 1, this.change, x);
      copy(size, this.#kept, this.residual);
    }
    (this.#exact ??= this.#exactFactors()).refresh();
    attempt(this.maxIterations);
    combine(size, 1, x, 1, this.change, x);
  }

  /** Improves x until the residual of A x = load has fallen by `tolerance`. */
  solve(subject: string, load: F64s, x: F64s, tolerance: number, relaxation: number): void {
    for (let pass = 0, goal = 0; pass < MOST_PASSES; pass++) {
      this.findResidual(load, x);
      const missing = norm(this.cells.space, this.residual);
      if (!Number.isFinite(missing)) break;
      goal = Math.max(pass === 0 ? tolerance * missing : goal, this.rounding(x));
      if (missing <= goal) return;
      this.improve(x, (0.5 * goal) / missing, relaxation);
    }
    throw new SiltflowError("not-converged", `The solve for the ${subject} did not converge.`, {
      hint: "Take shorter steps, and check the sizes and units of the coefficients.",
    });
  }

  #exactFactors(): { factors: FactoredMatrix; refresh(): void } {
    const { space, size, links, mask } = this.cells;
    const { combine, copy, gather, scale, scaleAndShift } = space.kernels;
    // The values are gathered from the diagonal and each link's two couplings, laid end to end.
    const [rows, columns, places]: number[][] = [[], [], []];
    const enter = (row: number, column: number, part: number): void => {
      rows.push(row);
      columns.push(column);
      places.push(part * size + row);
    };
    for (let cell = 0; cell < size; cell++) enter(cell, cell, 0);
    links.forEach(({ shape, below }, at) => {
      const lower = below.view();
      shape.view().forEach((own, cell) => {
        if (own === 0) return;
        enter(cell, lower[cell], 2 * at + 1);
        enter(lower[cell], cell, 2 * at + 2);
      });
    });
    const [row, column, place] = [rows, columns, places].map((list) => space.i32From(list));
    const [matrix, values] = [emptyMatrix(space, size, rows.length), space.f64(rows.length)];
    const couplings = links.flatMap(({ toBelow, toAbove }) => [toBelow, toAbove]);
    const fill = (): void =>
      space.scratch((scope) => {
        const [parts, part] = [scope.f64(size * (1 + couplings.length)), scope.f64(size)];
        scaleAndShift(size, -1, mask, 1, part);
        for (const each of [this.anchor, ...couplings]) combine(size, 1, part, 1, each, part);
        copy(size, part, parts);
        couplings.forEach((each, at) => {
          scale(size, -1, each, part);
          parts.view().set(part.view(), (at + 1) * size);
        });
        gather(rows.length, place, parts, values);
        matrix.value.fill(0);
        sumTriplets(scope, row, column, values, matrix);
      });
    fill();
    const factors = new FactoredMatrix(space, matrix);
    return { factors, refresh: () => void (fill(), factors.factor(["lu"])) };
  }
}
