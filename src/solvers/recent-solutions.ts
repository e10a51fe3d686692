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

  constructor(
    private readonly space: Workspace,
    private readonly most: number,
  ) {}

  add(x: F64s): void {
    const { space } = this;
    const [oldest] = this.#kept.splice(this.most - 1);
    const newest = oldest ?? { solution: space.f64(x.length), image: space.f64(x.length) };
    space.kernels.copy(x.length, x, newest.solution);
    this.#kept.unshift(newest);
  }

  /** Adds to x their combination that leaves least of the residual r, and updates r. */
  improve(product: Apply, x: F64s, r: F64s): void {
    const { advance, combine, dot } = this.space.kernels;
    const n = x.length;
    const newer: { solution: F64s; image: F64s; size: number }[] = [];
    for (const { solution, image } of this.#kept) {
      product(solution, image);
      const whole = dot(n, image, image);
      for (const other of newer) {
        const overlap = dot(n, other.image, image) / other.size;
        combine(n, 1, solution, -overlap, other.solution, solution);
        combine(n, 1, image, -overlap, other.image, image);
      }
      const size = dot(n, image, image);
      const weight = dot(n, image, r) / size;
      if (!(whole > 0 && size > DEPENDENT * whole && Number.isFinite(weight))) break;
      advance(n, weight, solution, image, x, r);
      newer.push({ solution, image, size });
    }
  }
}
