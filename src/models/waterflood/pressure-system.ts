import type { F64s, Workspace } from "../../../bindings/workspace.js";
import { BorderedStencil } from "../../solvers/bordered-stencil.js";
import { conjugateGradients } from "../../solvers/cg.js";
import { type Apply, type Krylov, norm } from "../../solvers/operator.js";
import { Stencil } from "../../solvers/stencil.js";
import type { Well } from "./well.js";

/** Setting up the preconditioner costs about this many iterations, so it is kept until it has wasted as many. */
const SET_UP_COST = 4;

/** The linear equations for a change of pressure, in the cells and then in the wells that are held to a rate. */
export class PressureSystem {
  readonly stencil: Stencil;
  iterations = 0;
  readonly #krylov: Krylov;
  /** The last solution, at any scale, and room for its product. */
  readonly #last: [solution: F64s, image: F64s];
  readonly #setUp: Workspace;
  readonly #matrix: BorderedStencil;
  #precondition: Apply | undefined;
  /** Iterations for each factor e of the residual, when the preconditioner was new. */
  #pace = 0;
  #wasted = 0;
  #controls = "";

  constructor(
    private readonly space: Workspace,
    shape: readonly number[],
    wells: number,
    private readonly maxIterations: number,
  ) {
    this.stencil = new Stencil(space, shape);
    const { size, product } = (this.#matrix = new BorderedStencil(space, this.stencil, wells));
    this.#setUp = space.scope();
    this.#last = [space.f64(size), space.f64(size)];
    this.#krylov = conjugateGradients({
      space,
      size,
      product,
      precondition: (r, z) => this.#precondition?.(r, z),
    });
  }

  /** Call it when the stencil has its couplings and storage. */
  addWells(wells: readonly Well[]): void {
    const anchor = this.stencil.anchor.view();
    for (const { cells, conductance, control } of wells)
      if (control === "pressure") cells.forEach((cell, at) => (anchor[cell] += conductance[at]));
    const controls = wells.map(({ control }) => control).join();
    if (controls !== this.#controls) this.forget();
    this.#controls = controls;
    this.#matrix.connect(
      wells.flatMap(({ cells, conductance, control }) =>
        control === "rate" ? { cells, couplings: conductance } : [],
      ),
    );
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
    let left = this.#startFromLast(residual, change);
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
    if (left <= goal / size) scale(n, 1, change, this.#last[0]);
    scale(n, size, change, change);
    return left <= goal / size;
  }

  /** One step's change is much like the next's, so the best multiple of it is a good start. Returns what is left of a unit residual. */
  #startFromLast(residual: F64s, change: F64s): number {
    const { advance, dot } = this.space.kernels;
    const [n, [last, image]] = [residual.length, this.#last];
    this.#matrix.product(last, image);
    const curvature = dot(n, last, image);
    return curvature > 0
      ? Math.sqrt(advance(n, dot(n, last, residual) / curvature, last, image, change, residual))
      : 1;
  }

  #setUpPreconditioner(): void {
    this.#setUp.free();
    this.#precondition = this.#matrix.preconditioner(this.#setUp);
    this.#wasted = 0;
  }
}
