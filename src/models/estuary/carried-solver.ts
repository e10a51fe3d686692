// The linear systems of the linearised scheme: one matrix at a time, by BiCGStab with each cell's own block inverted.
import type { F64s, KernelRecord } from "../../../bindings/workspace.js";
import { bicgstab } from "../../solvers/bicgstab.js";
import { iterate } from "../../solvers/iterate.js";
import { type Krylov, type LinearSystem, norm } from "../../solvers/operator.js";
import type { Problem } from "./problem.js";

export type Equation = "depth" | "concentration" | "velocity";

/** Of the residual that the last step's field leaves, and of the load, below which there is only rounding. */
const [TOLERANCE, ROUNDING] = [1e-11, 1e-15];
const MOST_ITERATIONS = 4000;

export class CarriedSolver {
  readonly records: Record<Equation, KernelRecord<"CarriedField">>;
  readonly #blocks: F64s;
  readonly #inverses: F64s;
  readonly #system: LinearSystem;
  readonly #krylov: Krylov;
  readonly #vectors: Record<"b" | "x" | "r", F64s>;

  /** The velocity's modes are those that carry. */
  constructor(
    private readonly problem: Problem,
    velocityX: F64s,
    velocityY: F64s,
  ) {
    const { space, cells, rim } = problem;
    const size = cells.count * cells.modes;
    const [blocks, inverses] = [space.f64(4 * size * cells.modes), space.f64(size * cells.modes)];
    [this.#blocks, this.#inverses] = [blocks, inverses];
    const shared = {
      cells: cells.record,
      rim: rim.record,
      velocityX,
      velocityY,
      blocks,
      rows: space.f64(3 * cells.modes),
    };
    const record = (isConserved: number, isVelocity: number) =>
      space.record("CarriedField", { ...shared, isConserved, isVelocity });
    this.records = { depth: record(1, 0), concentration: record(0, 0), velocity: record(0, 1) };
    this.#system = {
      space,
      size,
      product: (x, out) => space.kernels.multiplyCellBlocks(cells.record, blocks, x, out),
      precondition: (x, out) => space.kernels.applyCellInverses(cells.record, inverses, x, out),
    };
    this.#krylov = bicgstab(this.#system);
    this.#vectors = { b: cells.field(), x: cells.field(), r: cells.field() };
  }

  assemble(equation: Equation, decay: F64s, mixing: number, penalty: number): void {
    const { space, cells } = this.problem;
    space.kernels.assembleCarriedField(this.records[equation], decay, mixing, penalty);
    space.kernels.invertCellBlocks(cells.record, this.#blocks, this.#inverses);
  }

  /** Solves for the change from `old`, so that a steady field stays exactly so. Returns whether it converged. */
  solve(load: F64s, old: F64s, out: F64s): boolean {
    const { space, size, product } = this.#system;
    const { combine, scale } = space.kernels;
    const { b, x } = this.#vectors;
    product(old, b);
    combine(size, 1, load, -1, b, b);
    const length = norm(space, b);
    if (!Number.isFinite(length)) return false;
    x.fill(0);
    if (length > 1e-200) {
      scale(size, 1 / length, b, b);
      const tolerance = Math.max(TOLERANCE, (ROUNDING * norm(space, load)) / length);
      if (
        iterate(this.#system, this.#krylov, this.#vectors, { tolerance, maxIterations: MOST_ITERATIONS }, {})
          .failure
      )
        return false;
    }
    combine(size, 1, old, length, x, out);
    return true;
  }
}
