import * as z from "zod";
import type { F64s, Workspace } from "../../bindings/workspace.js";
import { SiltflowError } from "../core/errors.js";
import { section } from "../core/schema.js";
import { formatCount, formatNumber } from "../core/text.js";
import { type Krylov, norm } from "../solvers/operator.js";
import { Stencil } from "../solvers/stencil.js";
import { stencilSolver } from "../solvers/stencil-solver.js";
import type { FaceFlow } from "./face-flow.js";
import { Regions } from "./regions.js";

export function solverSchema() {
  return section({
    tolerance: z
      .number()
      .min(1e-14)
      .max(1e-2)
      .default(1e-10)
      .describe("The relative residual at which a pressure solve stops."),
    maxIterations: z.int().positive().default(1000).describe("The most iterations of one solve."),
  }).prefault({});
}

export type SolverOptions = z.output<ReturnType<typeof solverSchema>>;

/** How a pressure solve went. */
export interface SolveHealth {
  iterations: number;
  /** The 2-norm of the cells' imbalance, relative to that of the starting guess. */
  residual: number;
  /** The net volume rate that is unaccounted for, relative to the flow. */
  massBalance: number;
}

/** Storage over a time step: a cell takes up rate (pressure - base) in m³/s. */
export interface Storage {
  rate: F64s;
  base: F64s;
}

/** The imbalance, relative to the flow and as a pressure, may be this many times the tolerance. */
const BALANCE_ALLOWANCE = 100;
/** And its sum over the domain, relative to the flow, this many. */
const NET_ALLOWANCE = 10;
/** Below this share of the starting imbalance a flow counts as none. */
const NO_FLOW = 1e-18;
/** A pressure that decays for long enough leaves an imbalance too small to scale. */
const UNDERFLOW = 1e-280;
const MOST_PASSES = 8;

/**
 * Mass balance in every cell, outflow + storage = source, solved for the pressure and the fluxes.
 *
 * A small residual alone proves little at high contrast: it is measured against the most permeable cells, while
 * the tightest set the flow. So the solve goes on in passes until the imbalance is also small beside the flow
 * itself and beside each cell's own conductance. Later passes correct the fluxes directly, which balances
 * them even where the pressure differences are too small to show in a double.
 */
export class PressureEquation {
  /** In Pa. A solve starts from it, and floating regions keep its mean. */
  readonly pressure: F64s;
  /** In m³/s into each cell. */
  source: F64s | undefined;
  storage: Storage | undefined;
  regions!: Regions;
  readonly #space: Workspace;
  readonly #stencil: Stencil;
  readonly #setUp: Workspace;
  #krylov!: Krylov;
  readonly #imbalance: F64s;
  readonly #correction: F64s;
  /** pressure - base, kept apart so that corrections are not rounded to the size of the pressure. */
  #rise: F64s | undefined;

  constructor(
    readonly flow: FaceFlow,
    /** The volume of each active cell. */
    private readonly volume: F64s,
    private readonly options: SolverOptions,
  ) {
    const { space, grid } = flow.geometry;
    this.#space = space;
    this.#setUp = space.scope();
    this.#stencil = new Stencil(space, grid.shape);
    [this.pressure, this.#imbalance, this.#correction] = Array.from({ length: 3 }, () =>
      space.f64(grid.cellCount),
    );
  }

  /** Builds the matrix and its preconditioner. Call it when transmissibilities, kinds of condition or storage rates change. */
  prepare(): void {
    const stencil = this.#stencil;
    this.#setUp.free();
    if (this.storage) this.#space.kernels.copy(stencil.size, this.storage.rate, stencil.anchor);
    else stencil.anchor.fill(0);
    this.flow.assemble(stencil);
    stencil.updateDiagonal();
    this.regions = new Regions(this.#setUp, this.flow.geometry.grid, stencil, this.volume);
    this.#krylov = stencilSolver(this.#setUp, stencil);
  }

  /** `onProgress` hears a fraction from 0 to 1 after every iteration. */
  solve(onProgress: (fraction: number) => void): SolveHealth {
    const { tolerance, maxIterations } = this.options;
    if (this.regions.floatingCells > 0) this.#balanceFloatingRegions();
    this.#refreshFlux();
    const initial = norm(this.#space, this.#computeImbalance());
    const startingPressure = this.#space.kernels.maxAbs(this.pressure.length, this.pressure);
    let iterations = 0;
    for (let pass = 0; ; pass++) {
      const { size, excess, ...health } = this.#assess(initial, startingPressure);
      if (excess <= 1) return { iterations, ...health };
      if (iterations >= maxIterations || pass === MOST_PASSES)
        throw this.#failure(iterations, health.residual);

      // The first pass is an ordinary solve. Later ones aim a little past what is still missing.
      const goal = pass === 0 ? tolerance : Math.max(0.3 / excess, 1e-10);
      this.#correct(size, (reduction) => {
        onProgress(Math.log((reduction * size) / initial) / Math.log(tolerance));
        return ++iterations >= maxIterations || !(reduction > goal);
      });
      if (pass === 0) this.#refreshFlux();
      else this.#accumulateFlux();
      this.#computeImbalance();
    }
  }

  /** Solves for the change of pressure that removes the imbalance, whose norm is `size`, and applies it. */
  #correct(size: number, monitor: (reduction: number) => boolean): void {
    const { combine, scale } = this.#space.kernels;
    const n = this.pressure.length;
    // At unit size no inner product can underflow, whatever the units.
    scale(n, 1 / size, this.#imbalance, this.#imbalance);
    this.#krylov(this.#imbalance, this.#correction.fill(0), monitor);
    scale(n, size, this.#correction, this.#correction);
    this.regions.keepMeans(this.#correction);
    combine(n, 1, this.pressure, 1, this.#correction, this.pressure);
  }

  #refreshFlux(): void {
    const n = this.pressure.length;
    this.flow.computeFlux(this.pressure);
    if (!this.storage) return;
    this.#rise ??= this.#space.f64(n);
    this.#space.kernels.combine(n, 1, this.pressure, -1, this.storage.base, this.#rise);
  }

  #accumulateFlux(): void {
    this.flow.correctFlux(this.#correction);
    if (this.#rise)
      this.#space.kernels.combine(this.#rise.length, 1, this.#rise, 1, this.#correction, this.#rise);
  }

  #balanceFloatingRegions(): void {
    const source = (this.source ??= this.#space.f64(this.pressure.length));
    this.flow.addPrescribedOutflow(-1, source);
    this.regions.balance(source);
    this.flow.addPrescribedOutflow(1, source);
  }

  /** What each cell takes into storage in m³/s, in the correction's array. */
  #stored(): F64s | undefined {
    if (!this.storage || !this.#rise) return undefined;
    this.#space.kernels.multiply(this.#rise.length, this.storage.rate, this.#rise, this.#correction);
    return this.#correction;
  }

  #computeImbalance(): F64s {
    const { combine, copy } = this.#space.kernels;
    const imbalance = this.#imbalance;
    if (this.source) copy(imbalance.length, this.source, imbalance);
    else imbalance.fill(0);
    const stored = this.#stored();
    if (stored) combine(imbalance.length, 1, imbalance, -1, stored, imbalance);
    this.flow.subtractOutflow(imbalance);
    return imbalance;
  }

  /** `excess` is the factor by which the imbalance, whose norm is `size`, must still fall. */
  #assess(
    initial: number,
    startingPressure: number,
  ): { size: number; excess: number; residual: number; massBalance: number } {
    const space = this.#space;
    const { maxAbs, multiply, sum, sumAbs } = space.kernels;
    const { tolerance } = this.options;
    const n = this.pressure.length;
    const size = norm(space, this.#imbalance);
    if (!Number.isFinite(size)) {
      throw new SiltflowError("not-converged", "The pressure solve overflowed.", {
        hint: "Check the sizes and units of the coefficients.",
      });
    }
    if (size < UNDERFLOW) return { size, excess: 0, residual: 0, massBalance: 0 };

    const terms = [this.source, this.#stored()].filter((term) => term !== undefined);
    const fluxes = this.flow.axes.map(({ flux }) => flux);
    const exchanged =
      terms.reduce((total, term) => total + sumAbs(n, term), this.flow.grossBoundaryFlow()) / 2;
    const flow = Math.max(exchanged, NO_FLOW * initial, ...fluxes.map((flux) => maxAbs(flux.length, flux)));
    const rounding =
      8 * Number.EPSILON * Math.hypot(...[...terms, ...fluxes].map((term) => norm(space, term)));
    const net = Math.abs(sum(n, this.#imbalance));
    multiply(n, this.#imbalance, this.#stencil.inverseDiagonal, this.#correction);
    const pressureError = maxAbs(n, this.#correction);

    const allowance = BALANCE_ALLOWANCE * tolerance;
    const reference = Math.max(initial, rounding / tolerance);
    const excess = Math.max(
      size / (tolerance * reference),
      size / (allowance * flow),
      net / (NET_ALLOWANCE * tolerance * flow),
      pressureError / (allowance * Math.max(maxAbs(n, this.pressure), startingPressure, pressureError)),
    );
    return { size, excess, residual: size / reference, massBalance: net / flow };
  }

  #failure(iterations: number, residual: number): SiltflowError {
    const reason = `The pressure solve did not balance the flow in ${formatCount(iterations, "iteration")} (relative residual ${formatNumber(residual, 2)}).`;
    return new SiltflowError("not-converged", reason, {
      hint:
        iterations >= this.options.maxIterations
          ? "Raise solver.maxIterations."
          : "Raise solver.tolerance, or set the tightest permeabilities to 0.",
    });
  }
}
