import type { F64s, Workspace } from "../../../../bindings/workspace.js";
import { FactoredMatrix } from "../../../solvers/direct/factored-matrix.js";
import type { LoadedMatrix } from "../../../solvers/sparse-matrix.js";

/** A factorisation costs this many substitutions, and one more for each so many operations for an entry of L. */
const [LEAST_PRICE, OPERATIONS_PER_SUBSTITUTION] = [8, 24];

/**
 * Solves a Stokes system whose viscosities drift, with old factors. Their rows of continuity are still exact, so every
 * correction by them conserves volume to rounding, however roughly momentum is solved. Among such corrections the matrix
 * is positive definite, and conjugate gradients apply: Keller, Gould and Wathen's constraint preconditioning.
 */
export class SaddleSolver {
  factorisations = 0;
  /** Substitutions with the factors. */
  iterations = 0;
  readonly #factored: FactoredMatrix;
  readonly #work: F64s[];
  /** What a factorisation costs, in substitutions. */
  readonly #price: number;
  /** The solves that these factors have served, and their cost with the factors' own. Undefined when new ones are due. */
  #served: { solves: number; cost: number } | undefined;

  constructor(
    private readonly space: Workspace,
    private readonly matrix: LoadedMatrix,
    private readonly checkIn: () => void,
  ) {
    this.#factored = new FactoredMatrix(space, matrix);
    this.#work = [0, 1, 2, 3].map(() => space.f64(matrix.size));
    const { operations, nonzeros } = this.#factored.analysis;
    this.#price = LEAST_PRICE + operations / nonzeros / OPERATIONS_PER_SUBSTITUTION;
  }

  /** Improves the guess x until the dissipation of its error is at most `allowed`. */
  solve(load: F64s, x: F64s, allowed: number): void {
    const [served, before] = [this.#served, this.iterations];
    if (served && this.#iterate(load, x, allowed)) {
      const cost = this.iterations - before;
      // The mean cost of a solve is least if the factors are renewed when one first costs more than that.
      this.#served =
        cost * served.solves > served.cost
          ? undefined
          : { solves: served.solves + 1, cost: served.cost + cost };
      return;
    }
    this.#factored.factor(["ldlt"], this.checkIn);
    this.factorisations++;
    this.#served = { solves: 1, cost: this.#price };
    // With new factors this is a direct solve, refined once.
    this.#iterate(load, x.fill(0), Infinity);
  }

  /** Gives up once it has cost as much as new factors. */
  #iterate(load: F64s, x: F64s, allowed: number): boolean {
    const { advance, combine, copy, csrProduct, dot } = this.space.kernels;
    const { size, record } = this.matrix;
    const [r, z, p, q] = this.#work;
    const findResidual = (): void => (csrProduct(record, x, r), combine(size, 1, load, -1, r, r));
    const precondition = (): void => (this.iterations++, this.#factored.apply(r, z));
    const correct = (): void => combine(size, 1, x, 1, z, x);
    // A whole correction makes the guess conserve volume.
    findResidual();
    precondition();
    correct();
    findResidual();
    for (let iteration = 1, last = 0; iteration < this.#price; iteration++) {
      precondition();
      const error = dot(size, r, z);
      // The pressure has next to no part in that measure, and a whole correction at the end mends it.
      if (Math.abs(error) <= allowed) return (correct(), true);
      if (last === 0) copy(size, z, p);
      else combine(size, 1, z, error / last, p, p);
      csrProduct(record, p, q);
      advance(size, (last = error) / dot(size, p, q), p, q, x, r);
    }
    return false;
  }
}
