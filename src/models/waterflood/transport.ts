// The second half of a step: the saturations and the polymer, with the total fluxes held still.
import type { F64s, I32s, KernelRecord } from "../../../bindings/workspace.js";
import { gmres } from "../../solvers/gmres.js";
import { norm } from "../../solvers/operator.js";
import { incompleteLu } from "../../solvers/preconditioners.js";
import { emptyMatrix } from "../../solvers/sparse-matrix.js";
import type { StepFailure } from "./failure.js";
import type { ByComponent, Reservoir } from "./reservoir.js";
import { cellViews, type Well } from "./well.js";

/** Sweeps go on until they have cost this many whole ones, which is about what a Newton step for all cells does. */
const SWEEPS_PER_NEWTON_STEP = 10;
/** Looking at a cell costs this share of solving it. */
const LOOKING_COST = 0.02;
/** Ordering the cells costs this share of a sweep, so an order is kept until it has wasted as much, or has aged. */
const ORDERING_COST = 0.15;
const AGEING = 0.004;
const MOST_NEWTON_STEPS = 20;
const NEWTON_REDUCTION = 1e-3;
const NEWTON_ITERATIONS = 40;

export class TransportSolver {
  /** What each cell holds after the step. */
  readonly amounts: ByComponent<F64s>;
  /** How often a cell was solved, over the number of cells. */
  sweeps = 0;
  newtonSteps = 0;
  readonly #given: ByComponent<F64s>;
  readonly #drawn: F64s;
  readonly #allowance: F64s;
  readonly #record: KernelRecord<"FloodStep">;
  readonly #lists: I32s[];
  /** What the forecast goes by: the saturations after the last step, and their rates of change in it. */
  readonly #settled: F64s;
  readonly #trend: F64s;
  #count = 0;
  /** The share of the cells that was solved after the first sweep, when the order was new. */
  #usuallyAgain = 0;
  #wasted = Infinity;

  constructor(
    private readonly reservoir: Reservoir,
    private readonly tolerance: number,
    private readonly onIteration: () => void,
  ) {
    const { space, size, amounts } = reservoir;
    const like = ({ length }: F64s): F64s => space.f64(length);
    this.amounts = { water: like(amounts.water), oil: like(amounts.oil), polymer: like(amounts.polymer) };
    // No well injects oil, so a step starts from the reservoir's own array of it.
    this.#given = { water: like(amounts.water), oil: amounts.oil, polymer: like(amounts.polymer) };
    [this.#drawn, this.#allowance] = [space.f64(size), space.f64(size)];
    [this.#settled, this.#trend] = [space.f64From(reservoir.saturation.read()), space.f64(size)];
    this.#lists = Array.from({ length: 3 }, () => space.i32(size));
    const { water: newWater, oil: newOil, polymer: newPolymer } = this.amounts;
    this.#record = space.record("FloodStep", {
      ...this.#given,
      newWater,
      newOil,
      newPolymer,
      drawn: this.#drawn,
      allowance: this.#allowance,
    });
  }

  /**
   * Sets the reservoir's saturation, concentration and fill, and `amounts`, for a step of `length`. A step that is
   * repeated starts from where its last try ended, and any other from a forecast.
   */
  solve(wells: readonly Well[], length: number, isRepeat: boolean): StepFailure | undefined {
    const { record, space, size, saturation } = this.reservoir;
    if (!isRepeat) space.kernels.forecastSaturations(size, length, this.#settled, this.#trend, saturation);
    const [order, stack, nextLink] = this.#lists;
    this.#addWells(wells, length);
    this.#balanceAll(length);
    const isFresh = this.#wasted > ORDERING_COST;
    if (isFresh) this.#count = space.kernels.orderAlongFlow(record, order, stack, nextLink.fill(0));
    const count = this.#count;
    let again = 0;
    for (let newtonSteps = 0; newtonSteps <= MOST_NEWTON_STEPS; newtonSteps++) {
      if (newtonSteps > 0) this.#takeNewtonStep(length);
      for (let cost = 0; cost < SWEEPS_PER_NEWTON_STEP;) {
        const solved =
          space.kernels.sweepAlongFlow(record, this.#record, length, this.tolerance, count, order) / count;
        if (solved === 0) return void this.#judgeOrder(isFresh, again);
        this.sweeps += solved;
        if (cost > 0 || newtonSteps > 0) again += solved;
        cost += solved + LOOKING_COST;
        this.onIteration();
      }
    }
    return {
      cause: "the saturations did not converge",
      hint: "Check the curves for very steep parts, or raise solver.tolerance.",
    };
  }

  /** Says that the step just solved is kept. */
  keep(length: number): void {
    const { record, space } = this.reservoir;
    space.kernels.followSaturations(record, this.#record, length, this.#settled, this.#trend);
  }

  /** Says that the flow has changed too much for the old order of the cells. */
  forget(): void {
    this.#wasted = Infinity;
  }

  /** Finds the amounts that follow from the present saturations, and so which cells the sweeps must solve. */
  #balanceAll(length: number): void {
    const { reservoir } = this;
    reservoir.fill.fill(1);
    reservoir.refreshMobilities();
    reservoir.space.kernels.balanceAllCells(reservoir.record, this.#record, length, this.tolerance);
  }

  /** The flow turns slowly, and a sweep in an old order is still right: it only solves more cells twice. */
  #judgeOrder(isFresh: boolean, again: number): void {
    if (isFresh) [this.#usuallyAgain, this.#wasted] = [again, 0];
    else this.#wasted += Math.max(0, again - this.#usuallyAgain) + AGEING;
  }

  #addWells(wells: readonly Well[], length: number): void {
    const { amounts, space } = this.reservoir;
    for (const name of ["water", "polymer"] as const)
      space.kernels.copy(amounts[name].length, amounts[name], this.#given[name]);
    const [drawn, water, polymer] = [this.#drawn.fill(0), this.#given.water, this.#given.polymer].map(
      (array) => array.view(),
    );
    const { waterShrinkage } = cellViews(this.reservoir);
    for (const { cells, flow, orders } of wells) {
      cells.forEach((cell, at) => {
        if (orders.sign > 0) return void (drawn[cell] += length * flow[at]);
        const injected = length * flow[at] * waterShrinkage[cell];
        water[cell] += injected;
        if (orders.polymer > 0) polymer[cell] += injected * orders.polymer;
      });
    }
  }

  /** Sweeps pass news slowly where capillarity or gravity couples many cells both ways. This passes it at once. */
  #takeNewtonStep(length: number): void {
    const { record, size: n, flux, saturation } = this.reservoir;
    this.newtonSteps++;
    this.reservoir.space.scratch((space) => {
      const { kernels } = space;
      const matrix = emptyMatrix(space, n, n * (2 * flux.length + 1));
      const [rhs, change, diagonalAt] = [space.f64(n), space.f64(n), space.i32(n)];
      kernels.floodPattern(record, matrix.record);
      kernels.floodJacobian(record, this.#record, length, matrix.record, rhs);
      kernels.csrDiagonal(matrix.record, diagonalAt, change);
      const { solve: precondition, zeroPivotRow } = incompleteLu(space, matrix, diagonalAt);
      const goal = NEWTON_REDUCTION * norm(space, rhs);
      if (!(goal > 0) || zeroPivotRow >= 0) return;
      const krylov = gmres(
        {
          space,
          size: n,
          product: (x, y) => kernels.csrProduct(matrix.record, x, y),
          precondition,
        },
        NEWTON_ITERATIONS,
      );
      krylov(rhs, change.fill(0), (left) => !(left > goal));
      if (Number.isFinite(kernels.sum(n, change))) kernels.moveSaturations(n, change, saturation);
      kernels.refreshMobilities(record);
    });
    // Balancing all at once would reset the fills, which have come as slowly as the saturations.
    this.#allowance.fill(-1);
  }
}
