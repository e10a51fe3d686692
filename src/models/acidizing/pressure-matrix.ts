// The shared multigrid's matrix, with hubs for what a stencil lacks: the inlet's one pressure, and each face on a well's seam.
import type { F64s, I32s, Workspace } from "../../../bindings/workspace.js";
import { BorderedStencil, type Hub } from "../../solvers/bordered-stencil.js";
import { conjugateGradients } from "../../solvers/cg.js";
import type { Krylov } from "../../solvers/operator.js";
import { Stencil } from "../../solvers/stencil.js";
import type { Cells } from "./cells.js";
import { solveForChange } from "./correction.js";

/** A new multigrid costs about as much as this many iterations. */
const SET_UP_COST = 6;
/** An old one that needs more than these is replaced at once. */
const MOST_STALE_ITERATIONS = 25;

export class PressureMatrix {
  /** The cells' entries, then the inlet's if it is a hub, then the seam's. */
  readonly residual: F64s;
  readonly change: F64s;
  iterations = 0;
  readonly #matrix: BorderedStencil;
  /** The open faces where the angle starts again. */
  readonly #seam: number[] = [];
  readonly #seamIndices: I32s;
  readonly #noSeam: F64s;
  readonly #setUp: Workspace;
  #krylov: Krylov | undefined;
  /** The iterations for each factor of e on a new multigrid, and those that it has since taken beyond that. */
  #pace = 0;
  #excess = 0;

  /** `manifold` lists the cells behind an inlet that has one pressure. */
  constructor(
    private readonly cells: Cells,
    private readonly manifold: readonly number[] | undefined,
  ) {
    const { space, box } = cells;
    if (cells.isWell) {
      const [shape, below] = [cells.links[1].shape.view(), cells.links[1].below.view()];
      for (let cell = 0; cell < cells.count; cell++)
        if (below[cell] > cell && shape[cell] > 0) this.#seam.push(cell);
    }
    this.#seamIndices = space.i32From(this.#seam);
    this.#noSeam = space.f64(this.#seam.length);
    this.#matrix = new BorderedStencil(
      space,
      new Stencil(space, box.shape),
      this.#seam.length + (manifold ? 1 : 0),
    );
    [this.residual, this.change] = [space.f64(this.#matrix.size), space.f64(this.#matrix.size)];
    this.#setUp = space.scope();
  }

  /** `transmissibilities` are by the cells' links. `anchor` ties each cell to a fixed pressure, and `inlet` to the manifold. */
  assemble(transmissibilities: readonly F64s[], anchor: F64s, inlet: F64s): void {
    const { space, count, links } = this.cells;
    const { stencil } = this.#matrix;
    space.kernels.copy(count, anchor, stencil.anchor);
    links.forEach(({ axis }, at) =>
      space.kernels.copy(count, transmissibilities[at], stencil.couplings[axis] as F64s),
    );
    const hubs: Hub[] = [];
    if (this.manifold) {
      const conductance = inlet.view();
      hubs.push({ cells: this.manifold, couplings: this.manifold.map((cell) => conductance[cell]) });
    }
    if (this.#seam.length > 0) {
      space.kernels.scatter(this.#seam.length, this.#seamIndices, this.#noSeam, stencil.couplings[1] as F64s);
      const [across, below] = [transmissibilities[1].view(), links[1].below.view()];
      for (const cell of this.#seam)
        hubs.push({ cells: [cell, below[cell]], couplings: [2 * across[cell], 2 * across[cell]] });
    }
    this.#matrix.connect(hubs);
  }

  /** Sets `change` from `residual`. */
  solve(reduction: number, most: number): void {
    const isNew = !this.#krylov || this.#excess > SET_UP_COST;
    if (!this.#krylov || isNew) {
      const [space, matrix] = [this.#setUp, this.#matrix];
      space.free();
      const precondition = matrix.preconditioner(space);
      this.#krylov = conjugateGradients({ space, size: matrix.size, product: matrix.product, precondition });
    }
    const allowed = isNew ? most : Math.min(most, MOST_STALE_ITERATIONS);
    const { iterations, left } = solveForChange(this.cells.space, this.#krylov, this, reduction, allowed);
    const progress = Math.max(1e-3, -Math.log(Math.max(left, Number.EPSILON)));
    this.iterations += iterations;
    if (isNew) [this.#pace, this.#excess] = [iterations / Math.max(1, progress), 0];
    else this.#excess += left > reduction ? Infinity : Math.max(0, iterations - this.#pace * progress);
  }
}
