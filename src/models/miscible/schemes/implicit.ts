// The implicit part of a step: (anchor - links) change = gain, solved whole or in fractional steps.
import type { F64s } from "../../../../bindings/workspace.js";
import { SiltflowError } from "../../../core/errors.js";
import { bicgstab } from "../../../solvers/bicgstab.js";
import { type Krylov, norm } from "../../../solvers/operator.js";
import type { Geometry } from "../../../volumes/geometry.js";
import type { Links } from "./links.js";

/** Of a step's gain, so that solute balances to rounding over a run. */
const TOLERANCE = 1e-12;
const MOST_ITERATIONS = 2000;

/** A tridiagonal system for every line of cells along one axis, interleaved. */
interface Lines {
  lower: F64s;
  pivots: F64s;
  upper: F64s;
}

export class ImplicitStep {
  /** Of the whole solves so far. */
  iterations = 0;
  readonly #lines: Lines[];
  readonly #anchor: F64s;
  readonly #diagonal: F64s;
  readonly #interleaved: F64s;
  #krylov: Krylov | undefined;

  constructor(
    private readonly geometry: Geometry,
    private readonly links: Links,
  ) {
    const { space, grid, faces } = geometry;
    const cells = (): F64s => space.f64(grid.cellCount);
    this.#lines = faces.map(() => ({ lower: cells(), pivots: cells(), upper: cells() }));
    [this.#anchor, this.#diagonal, this.#interleaved] = Array.from({ length: 3 }, cells);
  }

  /** Solves to rounding, with the line sweeps as the preconditioner. `anchor` is positive, in m³/s. `gain` is lost. */
  solveWhole(anchor: F64s, gain: F64s, change: F64s): void {
    const { space, grid, faces } = this.geometry;
    const { copy, scale } = space.kernels;
    const n = anchor.length;
    change.fill(0);
    const size = norm(space, gain);
    if (size < 1e-280) return;

    copy(n, anchor, this.#anchor);
    for (const side of grid.sides)
      faces[side.axis].addToSideCells(side, 1, this.links.inward(side), this.#anchor);
    copy(n, anchor, this.#diagonal);
    for (const { axis } of faces) this.links.sumByCell(axis, "inward", this.#diagonal);
    for (const { axis } of faces) this.#factor(axis, this.#diagonal);

    this.#krylov ??= this.#makeKrylov();
    scale(n, 1 / size, gain, gain);
    let [residual, count] = [1, 0];
    const monitor = (left: number): boolean => ++count >= MOST_ITERATIONS || !((residual = left) > TOLERANCE);
    // After a breakdown the method starts again from its residual.
    while (this.#krylov(gain, change, monitor) === "breakdown" && ++count < MOST_ITERATIONS);
    this.iterations += count;
    if (!(residual <= TOLERANCE)) {
      throw new SiltflowError("not-converged", "The solve of a transport step did not converge.", {
        hint: "Take more steps: raise time.substeps.",
      });
    }
    scale(n, size, change, change);
  }

  /**
   * Douglas's splitting: a sweep along each axis in turn, in conservative form. `onSweep` hears the change after each,
   * which is the one that sets the flux along that axis.
   */
  solveSplit(anchor: F64s, gain: F64s, change: F64s, onSweep: (axis: number) => void): void {
    const { space, faces } = this.geometry;
    for (const { axis } of faces) {
      space.kernels.copy(anchor.length, anchor, this.#diagonal);
      this.links.sumByCell(axis, "outward", this.#diagonal);
      this.#factor(axis, this.#diagonal);
    }
    this.#sweep(anchor, gain, change, onSweep);
  }

  #makeKrylov(): Krylov {
    const { space, grid } = this.geometry;
    return bicgstab({
      space,
      size: grid.cellCount,
      product: (x, y) => {
        space.kernels.multiply(x.length, this.#anchor, x, y);
        this.links.addGain(-1, x, y);
      },
      precondition: (b, x) => this.#sweep(this.#diagonal, b, x),
    });
  }

  /** The cells along a line, the number of lines, and the shape that a transposition interleaves them from. */
  #shapeOf(axis: number): { size: number; systems: number; rows: number; columns: number } {
    const { grid, faces } = this.geometry;
    const size = grid.shape[axis];
    const columns = size * faces[axis].stride;
    return { size, systems: grid.cellCount / size, rows: grid.cellCount / columns, columns };
  }

  #factor(axis: number, diagonal: F64s): void {
    const { linksToLines, transpose, tridiagonalFactor } = this.geometry.space.kernels;
    const { size, systems, rows, columns } = this.#shapeOf(axis);
    const { lower, pivots, upper } = this.#lines[axis];
    const { record } = this.geometry.faces[axis];
    linksToLines(record, this.links.forward[axis], this.links.backward[axis], lower, upper);
    transpose(rows, columns, diagonal, pivots);
    tridiagonalFactor(size, systems, lower, pivots, upper);
  }

  /** x = b through each axis's lines in turn, and times `between` from one to the next. */
  #sweep(between: F64s, b: F64s, x: F64s, onSweep?: (axis: number) => void): void {
    const { multiply, transpose, tridiagonalSolve } = this.geometry.space.kernels;
    this.#lines.forEach(({ lower, pivots, upper }, axis) => {
      const { size, systems, rows, columns } = this.#shapeOf(axis);
      if (axis > 0) multiply(x.length, between, x, x);
      transpose(rows, columns, axis > 0 ? x : b, this.#interleaved);
      tridiagonalSolve(size, systems, lower, pivots, upper, this.#interleaved);
      transpose(columns, rows, this.#interleaved, x);
      onSweep?.(axis);
    });
  }
}
