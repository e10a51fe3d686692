// Whether the scheme and the penalty that the user chose can be trusted.
import { SiltflowError } from "../../core/errors.js";
import { Random } from "../../core/random.js";
import { formatNumber } from "../../core/text.js";
import { conjugateGradients } from "../../solvers/cg.js";
import { blocksOf } from "./blocks.js";
import { type FlowSystem, SYMMETRY } from "./system.js";

/** Unstable modes are rough, so few iterations find one that has more than a thousandth of the largest energy. */
const ITERATIONS = 150;
/** Below this share of the penalty that the symmetric variant is sure of, jumps spoil the others' accuracy. */
const WEAK = 0.05;

/** Whether conjugate gradients, from a random load, meet no velocity that the viscous terms give negative energy. */
function isCoercive(system: FlowSystem): boolean {
  const { space } = system;
  const { addBlockProduct, divide, firstOutside, multiply, squareRoots } = space.kernels;
  const size = system.sizes.freeVelocities;
  system.assemble("symmetric");
  return space.scratch((scope) => {
    const { viscous, diagonal } = blocksOf(scope, system);
    if (firstOutside(size, diagonal, Number.MIN_VALUE, Infinity) >= 0) return false;
    const load = scope.f64From(new Random(1).normals(size));
    const scale = scope.f64(size).write(diagonal.view().subarray(0, size));
    squareRoots(size, scale);
    multiply(size, load, scale, load);
    const solve = conjugateGradients({
      space: scope,
      size,
      product: (x, y) => addBlockProduct(viscous, 1, x, y.fill(0)),
      precondition: (b, x) => divide(size, b, diagonal, x),
    });
    let [iterations, first] = [0, 0];
    const isDone = (residual: number): boolean =>
      ++iterations >= ITERATIONS || residual <= 1e-10 * (first ||= residual);
    return size === 0 || solve(load, scope.f64(size), isDone) === "stopped";
  });
}

export class PenaltyCheck {
  readonly warnings = new Set<string>();
  /** The least ratio that has passed, so that a flow which is solved again is seldom tested again. */
  #passed = Infinity;

  /** `ratio` is the least of a facet's penalty over the one with which the symmetric variant is sure to be stable. */
  require(system: FlowSystem, ratio: number): void {
    const { variant = "symmetric", penalty = 0, allowUnstable } = system.method;
    const sure = ((1 + SYMMETRY[variant]) / 2) ** 2;
    const enough = (share: number): string => formatNumber((1.005 * penalty * share) / ratio, 3);
    if (ratio < WEAK && variant === "nonsymmetric")
      this.warnings.add(
        `The penalty is so small that the velocity may jump widely between cells. Use about ${enough(1)}.`,
      );
    if (ratio >= sure || ratio >= 0.98 * this.#passed) return;
    this.#passed = ratio;
    if (isCoercive(system)) return;
    const reason = `${formatNumber(penalty)} is too small for the ${variant} variant to be stable on this mesh`;
    if (allowUnstable) return void this.warnings.add(`The penalty ${reason}, so the result means nothing.`);
    this.#passed = Infinity;
    throw new SiltflowError("bad-value", `${reason}.`, {
      key: "method.penalty",
      hint: `Use at least ${enough(sure)}, or leave it out.`,
    });
  }
}

/** Where the finite volume elements are known to be far off. The divergence-free element is not. */
export function schemeWarnings({ space, record, weights, method, isConforming }: FlowSystem): string[] {
  if (isConforming) return [];
  const [stretch, contrast, drag, step] = space.scratch((scope) => {
    const extremes = scope.f64(4);
    scope.kernels.measureExtremes(record, weights, extremes);
    return extremes.read();
  });
  return [
    method.scheme === "dfve-p1-p1" &&
      stretch > 12 &&
      `some cells are ${formatNumber(stretch, 2)} times as long as they are thin`,
    contrast > 10 && `the viscosity changes ${formatNumber(contrast, 2)}-fold within a cell`,
    step > 1e6 && `the drag changes ${formatNumber(step, 2)}-fold between cells`,
    method.penalty !== undefined &&
      drag > 10 &&
      "drag outweighs viscosity across a cell, and the penalty that was given takes no account of it",
  ].flatMap((cause) =>
    cause ? `The scheme ${method.scheme} may be far off, since ${cause}. The default scheme suits that.` : [],
  );
}
