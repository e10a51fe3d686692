import * as z from "zod";
import type { F64s, Workspace } from "../../bindings/workspace.js";
import { section } from "../core/schema.js";
import { describeCell } from "../mesh/grid.js";
import { balanceInPasses, type BalanceMeasures, type SolveHealth } from "../solvers/balance.js";
import { type Krylov, norm } from "../solvers/operator.js";
import { Regions } from "../solvers/regions.js";
import { Stencil } from "../solvers/stencil.js";
import { stencilSolver } from "../solvers/stencil-solver.js";
import type { FaceFlow } from "./face-flow.js";

export function solverKeys() {
  return {
    tolerance: z
      .number()
      .min(1e-14)
      .max(1e-2)
      .default(1e-10)
      .describe("The relative residual at which a pressure solve stops."),
    maxIterations: z.int().positive().default(1000).describe("The most iterations of one solve."),
  };
}

export const solverSchema = () => section(solverKeys()).prefault({});

export type SolverOptions = z.output<ReturnType<typeof solverSchema>>;

/** Storage over a time step: a cell takes up rate (pressure - base) in m³/s. */
export interface Storage {
  rate: F64s;
  base: F64s;
}

/** Mass balance in every cell, outflow + storage = source, solved for the pressure and the fluxes. */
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
    this.regions = this.#findRegions();
    this.#krylov = stencilSolver(this.#setUp, stencil);
  }

  /** `onProgress` hears a fraction from 0 to 1 after every iteration. */
  solve(onProgress: (fraction: number) => void, tolerance = this.options.tolerance): SolveHealth {
    if (this.regions.floatingCells > 0) this.#balanceFloatingRegions();
    this.#refreshFlux();
    return balanceInPasses(
      {
        space: this.#space,
        pressure: this.pressure,
        imbalance: () => this.#computeImbalance(),
        measure: () => this.#measure(),
        correct: (size, monitor, pass) => {
          this.#correct(size, monitor);
          if (pass === 0) this.#refreshFlux();
          else this.#accumulateFlux();
        },
      },
      { ...this.options, tolerance },
      onProgress,
    );
  }

  #findRegions(): Regions {
    const [space, stencil] = [this.#setUp, this.#stencil];
    const labels = space.i32(stencil.size);
    const count = space.kernels.labelRegions(stencil.record, labels);
    return new Regions(space, {
      labels,
      count,
      volume: this.volume,
      anchor: stencil.anchor,
      pin: (...byRegion) => space.kernels.pinFloatingRegions(stencil.record, labels, count, ...byRegion),
      allCells: stencil.size,
      cellsIn: (region) => labels.view().reduce((cells, label) => cells + Number(label === region), 0),
      describe: (cell) => describeCell(this.flow.geometry.grid, cell),
    });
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

  #measure(): BalanceMeasures {
    const space = this.#space;
    const { maxAbs, multiply, sumAbs } = space.kernels;
    const n = this.pressure.length;
    const terms = [this.source, this.#stored()].filter((term) => term !== undefined);
    const fluxes = this.flow.axes.map(({ flux }) => flux);
    const exchanged =
      terms.reduce((total, term) => total + sumAbs(n, term), this.flow.grossBoundaryFlow()) / 2;
    const flow = Math.max(exchanged, ...fluxes.map((flux) => maxAbs(flux.length, flux)));
    const termSize = Math.hypot(...[...terms, ...fluxes].map((term) => norm(space, term)));
    multiply(n, this.#imbalance, this.#stencil.inverseDiagonal, this.#correction);
    return { flow, termSize, pressureError: maxAbs(n, this.#correction) };
  }
}
