// Smooths a non-negative least-squares solution as far as the data allow.
import type { F64s, Workspace } from "../../bindings/workspace.js";
import { BoundedQuadratic } from "./bounded-quadratic.js";

export const PENALTIES = ["tikhonov", "maximum-entropy"] as const;
export type Penalty = (typeof PENALTIES)[number];

/** The strength is sought between these multiples of the matrix's mean entry, as powers of ten. */
const [WEAKEST, STRONGEST] = [-12, 8];
/** Entropy keeps every value positive, and this share of the mean stands for 0. */
const LEAST_SHARE = 1e-12;
const MOST_NEWTON_STEPS = 200;

class Smoother {
  readonly smooth: BoundedQuadratic;
  readonly #before: F64s;
  readonly #shift: F64s;
  readonly #product: F64s;
  /** b − Gx at the plain solution, from which a misfit is found without cancellation. */
  readonly #slope: F64s;
  readonly #prior: number;

  constructor(
    private readonly space: Workspace,
    private readonly plain: BoundedQuadratic,
  ) {
    const { size } = plain;
    this.smooth = new BoundedQuadratic(space, size);
    [this.#before, this.#shift, this.#product, this.#slope] = [0, 1, 2, 3].map(() => space.f64(size));
    space.kernels.squareProduct(size, plain.matrix, plain.x, this.#slope);
    space.kernels.combine(size, 1, plain.load, -1, this.#slope, this.#slope);
    this.#prior = space.kernels.sum(size, plain.x) / size;
    this.smooth.x.fill(this.#prior);
  }

  /** How much the sum of squares exceeds the plain solution's. */
  excess(): number {
    const { kernels } = this.space;
    const { size, matrix, x } = this.plain;
    kernels.combine(size, 1, this.smooth.x, -1, x, this.#shift);
    kernels.squareProduct(size, matrix, this.#shift, this.#product);
    return kernels.dot(size, this.#shift, this.#product) - 2 * kernels.dot(size, this.#shift, this.#slope);
  }

  #reset(): void {
    const { size, matrix, load } = this.plain;
    this.space.kernels.copy(size * size, matrix, this.smooth.matrix);
    this.space.kernels.copy(size, load, this.smooth.load);
  }

  tikhonov(strength: number): void {
    this.#reset();
    this.space.kernels.addCurvaturePenalty(this.plain.size, strength, this.smooth.matrix);
    this.smooth.solve();
  }

  /** Newton's method, in which a value may fall to a twentieth at a step. The prior is flat, so units do not matter. */
  maximumEntropy(relativeStrength: number): void {
    const { kernels } = this.space;
    const { size, x, matrix, load, lower } = this.smooth;
    const strength = relativeStrength * this.#prior;
    const objective = (): number =>
      this.excess() / 2 + strength * kernels.negativeEntropy(size, x, this.#prior);
    for (let step = 0, last = objective(); step < MOST_NEWTON_STEPS; step++) {
      this.#reset();
      kernels.copy(size, x, this.#before);
      kernels.addEntropyPenalty(size, strength, x, this.#prior, matrix, load);
      kernels.combine(size, 0.05, x, 0.95, lower.fill(LEAST_SHARE * this.#prior), lower);
      this.smooth.solve();
      let now = objective();
      for (let halving = 0; now > last && halving < 20; halving++, now = objective()) {
        kernels.combine(size, 0.5, x, 0.5, this.#before, x);
      }
      if (last - now <= 1e-9 * strength * this.#prior * size) return;
      last = now;
    }
  }
}

/**
 * Replaces the solution of a solved problem by the smoothest whose sum of squares is larger by `allowance`.
 * Tikhonov's penalty is on second differences; maximum entropy's is on Σ x ln x.
 */
export function regularize(
  space: Workspace,
  plain: BoundedQuadratic,
  penalty: Penalty,
  allowance: number,
): void {
  const { size } = plain;
  if (!(allowance > 0) || space.kernels.sum(size, plain.x) === 0) return;
  space.scratch((scope) => {
    const smoother = new Smoother(scope, plain);
    const scale = scope.kernels.sumAbs(size * size, plain.matrix) / size ** 2;
    const excessAt = (power: number): number => {
      smoother[penalty === "tikhonov" ? "tikhonov" : "maximumEntropy"](scale * 10 ** power);
      return smoother.excess();
    };
    // From strong to weak, since each solution is a good start for the next.
    let low = STRONGEST;
    while (excessAt(low) > allowance) if (--low < WEAKEST) return;
    for (let width = 0.5; low < STRONGEST && width > 1e-4; width /= 2) {
      if (excessAt(low + width) <= allowance) low += width;
    }
    scope.kernels.copy(size, smoother.smooth.x, plain.x);
  });
}
