import type { F64s, I32s, Workspace } from "../../../bindings/workspace.js";
import { conjugateGradients } from "../../solvers/cg.js";
import { type Apply, type Krylov, norm } from "../../solvers/operator.js";
import { Stencil } from "../../solvers/stencil.js";
import { stencilPreconditioner } from "../../solvers/stencil-solver.js";
import type { Well } from "./well.js";

/**
 * The share of a rate-controlled well's conductance that the stencil has as an anchor. It keeps the preconditioner
 * regular on layers that only the well joins, and the product takes it out again.
 */
const HELD = 0.02;
/** Setting up the preconditioner costs about this many iterations, so it is kept until it has wasted as many. */
const SET_UP_COST = 8;

/** The linear equations for a change of pressure: a stencil, and the wells. */
export class PressureSystem {
  readonly stencil: Stencil;
  iterations = 0;
  readonly #krylov: Krylov;
  readonly #setUp: Workspace;
  readonly #wellSpace: Workspace;
  #wells: { count: number; start: I32s; cell: I32s; conductance: F64s } | undefined;
  #precondition: Apply | undefined;
  /** Iterations for each factor e of the residual, when the preconditioner was new. */
  #pace = 0;
  #wasted = 0;

  constructor(
    private readonly space: Workspace,
    shape: readonly number[],
    private readonly maxIterations: number,
  ) {
    const stencil = (this.stencil = new Stencil(space, shape));
    [this.#setUp, this.#wellSpace] = [space.scope(), space.scope()];
    this.#krylov = conjugateGradients({
      space,
      size: stencil.size,
      precondition: (r, z) => this.#precondition?.(r, z),
      product: (x, y) => {
        stencil.product(x, y);
        const wells = this.#wells;
        if (wells)
          space.kernels.addWellProducts(wells.count, wells.start, wells.cell, wells.conductance, HELD, x, y);
      },
    });
  }

  /** Call it when the stencil has its couplings and storage. */
  addWells(wells: readonly Well[]): void {
    const onRate = wells.filter(({ control }) => control === "rate");
    const scope = this.#wellSpace;
    scope.free();
    let end = 0;
    this.#wells = {
      count: onRate.length,
      start: scope.i32From([0, ...onRate.map(({ cells }) => (end += cells.length))]),
      cell: scope.i32From(onRate.flatMap(({ cells }) => cells)),
      conductance: scope.f64From(onRate.flatMap(({ conductance }) => [...conductance])),
    };
    const anchor = this.stencil.anchor.view();
    for (const { cells, conductance, control } of wells)
      cells.forEach((cell, at) => (anchor[cell] += (control === "rate" ? HELD : 1) * conductance[at]));
    this.stencil.updateDiagonal();
  }

  /** Says that the matrix has changed too much for the old preconditioner. */
  forget(): void {
    this.#precondition = undefined;
  }

  /** Solves until the residual's norm is `goal`, and overwrites it. Returns false if that took too many iterations. */
  solve(residual: F64s, goal: number, change: F64s, onIteration: () => void): boolean {
    const { scale } = this.space.kernels;
    const n = residual.length;
    const size = norm(this.space, residual);
    change.fill(0);
    if (size <= goal) return true;
    // At unit size no inner product can underflow, whatever the units.
    scale(n, 1 / size, residual, residual);
    const limit = this.iterations + this.maxIterations;
    let left = 1;
    for (let isFresh = false; left > goal / size && !isFresh && this.iterations < limit;) {
      if (this.#wasted > SET_UP_COST) this.forget();
      isFresh = !this.#precondition;
      if (isFresh) this.#setUpPreconditioner();
      const [first, from] = [this.iterations, left];
      const waste = (): number =>
        isFresh ? 0 : this.iterations - first - this.#pace * Math.log(from / left);
      const outcome = this.#krylov(residual, change, (reached) => {
        onIteration();
        left = reached;
        return ++this.iterations >= limit || !(left > goal / size) || waste() > 2 * SET_UP_COST;
      });
      if (isFresh) this.#pace = (this.iterations - first) / Math.log(from / left);
      this.#wasted += outcome === "breakdown" ? Infinity : Math.max(0, waste());
    }
    scale(n, size, change, change);
    return left <= goal / size;
  }

  #setUpPreconditioner(): void {
    this.#setUp.free();
    this.#precondition = stencilPreconditioner(this.#setUp, this.stencil);
    this.#wasted = 0;
  }
}
