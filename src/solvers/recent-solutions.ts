import type { F64s, Workspace } from "../../bindings/workspace.js";
import type { Apply } from "./operator.js";

/** A solution adds nothing if the newer ones leave less than this share of its squared size. */
const DEPENDENT = 1e-20;

/**
 * The last few solutions of a system that changes a little from step to step. Their best combination is a far better
 * start for an iteration than the last alone, and costs one product for each (Fischer 1998).
 */
export class RecentSolutions {
  /** The newest first, each with room for its product. */
  readonly #kept: { solution: F64s; image: F64s }[] = [];

  /** The best combination has the least error in `energy`, for a positive definite matrix, or the least `residual`. */
  constructor(
    private readonly space: Workspace,
    private readonly most: number,
    private readonly measure: "energy" | "residual",
  ) {}

  add(x: F64s): void {
    const { space } = this;
    const [oldest] = this.#kept.splice(this.most - 1);
    const newest = oldest ?? { solution: space.f64(x.length), image: space.f64(x.length) };
    space.kernels.copy(x.length, x, newest.solution);
    this.#kept.unshift(newest);
  }

  /** Adds to x their best combination for the residual r, and takes from r what that meets. */
  improve(product: Apply, x: F64s, r: F64s): void {
    const { advance, combine, dot } = this.space.kernels;
    const n = x.length;
    const newer: { solution: F64s; image: F64s; test: F64s; size: number }[] = [];
    for (const { solution, image } of this.#kept) {
      const test = this.measure === "energy" ? solution : image;
      product(solution, image);
      const whole = dot(n, test, image);
      for (const other of newer) {
        const overlap = dot(n, other.test, image) / other.size;
        combine(n, 1, solution, -overlap, other.solution, solution);
        combine(n, 1, image, -overlap, other.image, image);
      }
      const size = dot(n, test, image);
      const weight = dot(n, test, r) / size;
      if (!(whole > 0 && size > DEPENDENT * whole && Number.isFinite(weight))) break;
      advance(n, weight, solution, image, x, r);
      newer.push({ solution, image, test, size });
    }
  }
}
