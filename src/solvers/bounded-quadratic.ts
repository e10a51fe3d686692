import type { F64List, F64s, KernelRecord, Workspace } from "../../bindings/workspace.js";
import { SiltflowError } from "../core/errors.js";

/** Rows that are multiplied at a time: three columns of them stay in the first-level cache while the rest pass. */
const SLAB = 512;

/** Fills `gram` with AᵀA, for the first `size` columns of a list. */
export function formGram(space: Workspace, size: number, columns: F64List, rows: number, gram: F64s): void {
  gram.fill(0);
  for (let first = 0; first < rows; first += SLAB) {
    space.kernels.addGram(size, columns, first, Math.min(SLAB, rows - first), gram);
  }
}

/**
 * Minimises x·Gx/2 − b·x within bounds, where G may be singular. With G = AᵀA, b = Aᵀy and the bounds as they
 * start, it is non-negative least squares. Each solve starts from the `x` that the last one left.
 */
export class BoundedQuadratic {
  readonly matrix: F64s;
  readonly load: F64s;
  readonly lower: F64s;
  readonly upper: F64s;
  readonly x: F64s;
  readonly #problem: KernelRecord<"BoundedQuadratic">;

  constructor(
    private readonly space: Workspace,
    readonly size: number,
  ) {
    this.matrix = space.f64(size * size);
    this.load = space.f64(size);
    this.lower = space.f64(size);
    this.upper = space.f64(size).fill(Infinity);
    this.x = space.f64(size);
    const { matrix, load, lower, upper, x } = this;
    this.#problem = space.record("BoundedQuadratic", {
      size,
      matrix,
      load,
      lower,
      upper,
      x,
      factor: space.f64(size * size, "unset"),
      step: space.f64(size),
      free: space.i32(size),
      state: space.i32(size),
    });
  }

  /** Finds the x that brings Ax nearest to `target`, and leaves the residual in its place. */
  fit(columns: F64List, rows: number, target: F64s): void {
    const { size, space } = this;
    formGram(space, size, columns, rows, this.matrix);
    space.kernels.columnDots(size, columns, rows, target, this.load);
    this.solve();
    space.kernels.addColumns(size, columns, rows, -1, this.x, target);
  }

  solve(): void {
    const { kernels } = this.space;
    let free = kernels.boundedStart(this.#problem);
    // Each pass lowers the objective, and it seldom takes more than two for each unknown.
    for (let pass = 0; pass < 100 + 30 * this.size; pass++) {
      free = kernels.boundedPass(this.#problem, free);
      if (free < 0) return;
    }
    throw new SiltflowError("not-converged", "The bounded least-squares problem did not settle.", {
      hint: "Some of its unknowns may be too much alike. Use fewer.",
    });
  }
}
