// Darcy flow from the inlet and the sources to the outlet. Rates are in m³/s for each cell.
import type { F64s } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { kinds } from "../../core/quantities.js";
import { formatCount, formatNumber } from "../../core/text.js";
import { Coefficient } from "../../mesh/coefficient.js";
import { norm } from "../../solvers/operator.js";
import type { BoxSide, Cells } from "./cells.js";
import type { AcidizingSettings } from "./options.js";
import { PressureMatrix } from "./pressure-matrix.js";

/** The imbalance that rounding alone leaves, relative to the fluxes. */
const ROUNDING = 16 * Number.EPSILON;
const MOST_PASSES = 10;
/** Sources that differ by less than this share are meant to be equal. */
const BALANCED = 1e-6;

/** One run's injection. A velocity is the rate over the inlet's area. */
export type Injection = { rate: number } | { velocity: number };

export interface FlowDemand {
  /** The step's end and its length. */
  time: number;
  length: number;
  /** The fluid that each cell must take up, besides what a rise in pressure stores. */
  uptake: F64s;
  /** The imbalance that may be left: relative to the flow, and at most. */
  tolerance: number;
  mostImbalance?: number;
}

export class Flow {
  /** Through the inlet. */
  readonly rate: number;
  readonly inletArea: number;
  /** Pressures count from this one, in Pa, which keeps their digits. */
  readonly datum: number;
  /** After the last solve, at the start of its step, and at time 0. */
  readonly pressure: F64s;
  readonly previous: F64s;
  readonly initial: F64s;
  /** By the cells' links, for a scheme to fill in. */
  readonly transmissibilities: F64s[];
  /** Acid that enters, water that comes back from the outlet, all that leaves, and the net gain with the faces'. */
  readonly inflow: F64s;
  readonly backflow: F64s;
  readonly outflow: F64s;
  readonly gain: F64s;
  readonly inletFlux: F64s;
  readonly outletFlux: F64s;
  /** Through the inlet and from the sources, in all. */
  injected = 0;
  /** The worst imbalance that a solve has left, relative to the flow. */
  residual = 0;
  readonly #inlet: BoxSide;
  readonly #outlet: BoxSide | undefined;
  readonly #matrix: PressureMatrix;
  readonly #isManifold: boolean;
  readonly #sources: Partial<Record<"injection" | "production", Coefficient>> = {};
  readonly #work: Record<"inletConductance" | "outletConductance" | "storageRate" | "load" | "spare", F64s>;
  #inletPressure = 0;
  #velocities: { axes: F64s[]; speed: F64s; areCurrent: boolean } | undefined;

  /** `storage` is the fluid that a unit of volume takes up for each Pa. */
  constructor(
    private readonly cells: Cells,
    private readonly settings: AcidizingSettings,
    injection: Injection | undefined,
    private readonly storage: F64s | undefined,
  ) {
    const { space, size, mask } = cells;
    const { outlet, initial, sources } = settings;
    [this.pressure, this.previous, this.inletFlux, this.outletFlux] = cells.arrays(4);
    [this.inflow, this.backflow, this.outflow, this.gain] = cells.arrays(4);
    const [inletConductance, outletConductance, storageRate, load, spare] = cells.arrays(5);
    this.#work = { inletConductance, outletConductance, storageRate, load, spare };
    this.transmissibilities = cells.arrays(cells.links.length);

    this.#inlet = cells.side(0, -1);
    this.#outlet = outlet.closed ? undefined : cells.side(0, 1);
    this.inletArea = space.kernels.sum(size, this.#inlet.area);
    if (injection && this.inletArea === 0)
      throw new SiltflowError("bad-value", "No cell at the inlet is active.", { key: "rock.active" });
    this.rate = !injection ? 0 : "rate" in injection ? injection.rate : injection.velocity * this.inletArea;
    const behindInlet: number[] = [];
    this.#inlet.area.view().forEach((area, cell) => area > 0 && behindInlet.push(cell));
    this.#isManifold = settings.injection?.inlet === "manifold" && behindInlet.length > 1;
    this.#matrix = new PressureMatrix(cells, this.#isManifold ? behindInlet : undefined);

    this.initial = cells.sample(initial.pressure ?? outlet.pressure, {
      key: "initial.pressure",
      kind: kinds.pressure,
    });
    this.datum = outlet.closed ? cells.range(this.initial).min : outlet.pressure;
    space.kernels.combine(size, 1, this.initial, -this.datum, mask, this.initial);
    for (const start of [this.pressure, this.previous]) space.kernels.copy(size, this.initial, start);
    for (const name of ["injection", "production"] as const) {
      const meaning = { key: `sources.${name}`, kind: kinds.perTime, range: "nonNegative" } as const;
      if (sources?.[name] !== undefined)
        this.#sources[name] = new Coefficient(cells.sites, sources[name], meaning);
    }
  }

  get iterations(): number {
    return this.#matrix.iterations;
  }

  /** From the inlet to the outlet, in Pa. An even inlet has the mean pressure of the cells behind it. */
  get pressureDrop(): number {
    if (this.rate === 0) return 0;
    if (this.#isManifold) return this.#inletPressure;
    const { size, space } = this.cells;
    const behind = space.kernels.dot(size, this.#inlet.area, this.pressure) / this.inletArea;
    if (this.settings.injection?.inlet === "even") return behind;
    return behind + this.rate / space.kernels.sum(size, this.#work.inletConductance);
  }

  /** Solves a step, with the transmissibilities as they stand and the cells' mobility for the inlet and outlet. */
  solve(mobility: F64s, { time, length, uptake, tolerance, mostImbalance = Infinity }: FlowDemand): void {
    const { space, size, count, volume, links } = this.cells;
    const { addProducts, combine, copy, multiply, scale, sumAbs } = space.kernels;
    const { storageRate, load, spare } = this.#work;
    const matrix = this.#matrix;
    this.#assemble(mobility, length);

    for (const rates of [this.inflow, this.outflow, this.inletFlux, this.outletFlux]) rates.fill(0);
    const { injection, production } = this.#sources;
    if (injection) multiply(count, volume, injection.at(time), this.inflow);
    this.injected = this.rate + space.kernels.sum(size, this.inflow);
    if (production) multiply(count, volume, production.at(time), this.outflow);
    if (!this.#outlet) requireNoNetInjection(this.injected, space.kernels.sum(size, this.outflow));
    if (!this.#isManifold && this.rate > 0)
      scale(size, this.rate / this.inletArea, this.#inlet.area, this.inletFlux);
    combine(size, 1, this.inflow, -1, this.outflow, load);
    combine(size, 1, load, -1, uptake, load);
    const flow = this.rate + sumAbs(size, load);

    // The last pressure is the first guess. Later changes correct the fluxes directly, which balances them even where
    // a wormhole's differences of pressure are too small to show in a double.
    for (const { flux } of links) flux.fill(0);
    this.#addFluxes(this.pressure, this.#inletPressure);
    combine(size, 1, this.pressure, -1, this.previous, spare);
    addProducts(size, -1, storageRate, spare, load);
    const { maxIterations } = this.settings.solver;
    const last = matrix.iterations + maxIterations;
    for (let pass = 0; ; pass++) {
      const imbalance = this.#imbalance();
      const fluxSize = Math.hypot(norm(space, load), ...links.map(({ flux }) => norm(space, flux)));
      const goal = Math.max(
        Math.min(tolerance * (flow || fluxSize), mostImbalance),
        ROUNDING * fluxSize,
        1e-280,
      );
      if (imbalance <= goal) {
        this.residual = Math.max(this.residual, imbalance / (Math.max(flow, fluxSize) || 1));
        break;
      }
      if (!Number.isFinite(imbalance) || pass === MOST_PASSES || matrix.iterations >= last)
        throw failure(imbalance, matrix.iterations - last + maxIterations, maxIterations);
      matrix.solve(Math.max(1e-11, (0.7 * goal) / imbalance), last - matrix.iterations);
      const inletChange = this.#isManifold ? matrix.change.view()[count] : 0;
      copy(count, matrix.change, spare);
      combine(size, 1, this.pressure, 1, spare, this.pressure);
      this.#inletPressure += inletChange;
      this.#addFluxes(spare, inletChange);
      addProducts(size, -1, storageRate, spare, load);
    }
    this.#sortExchanges();
    if (this.#velocities) this.#velocities.areCurrent = false;
  }

  /** Makes the last solve the start of the next step. */
  accept(): void {
    this.cells.space.kernels.copy(this.cells.size, this.pressure, this.previous);
  }

  /** The Darcy velocity at the cells' centres by their links, and its magnitude, in m/s. */
  velocities(): { axes: F64s[]; speed: F64s } {
    const { cells } = this;
    const { addProducts, combine, coreVelocity, divide, squareRoots } = cells.space.kernels;
    const { size, links } = cells;
    const kept = (this.#velocities ??= {
      axes: cells.arrays(links.length),
      speed: cells.array(),
      areCurrent: false,
    });
    if (kept.areCurrent) return kept;
    const { axes, speed } = kept;
    links.forEach(({ record }, at) => coreVelocity(record, axes[at]));
    for (const [flux, side] of [
      [this.inletFlux, this.#inlet],
      [this.outletFlux, this.#outlet],
    ] as const) {
      if (!side) continue;
      divide(size, flux, side.area, speed);
      combine(size, 1, axes[0], 0.5, speed, axes[0]);
    }
    speed.fill(0);
    for (const along of axes) addProducts(size, 1, along, along, speed);
    squareRoots(size, speed);
    kept.areCurrent = true;
    return kept;
  }

  #assemble(mobility: F64s, length: number): void {
    const { space, size, volume } = this.cells;
    const { addProducts, combine, multiply } = space.kernels;
    const { inletConductance, outletConductance, storageRate, spare } = this.#work;
    multiply(size, mobility, this.#inlet.shape, inletConductance);
    if (this.#outlet) multiply(size, mobility, this.#outlet.shape, outletConductance);
    if (this.storage) addProducts(size, 1 / length, volume, this.storage, storageRate.fill(0));
    combine(size, 1, storageRate, 1, outletConductance, spare);
    this.#matrix.assemble(this.transmissibilities, spare, inletConductance);
  }

  #addFluxes(pressure: F64s, inletPressure: number): void {
    const { space, size, links } = this.cells;
    const { addProducts, coreAddDarcyFlux, scaleAndShift } = space.kernels;
    links.forEach(({ record }, at) => coreAddDarcyFlux(record, this.transmissibilities[at], pressure));
    addProducts(size, 1, this.#work.outletConductance, pressure, this.outletFlux);
    if (!this.#isManifold) return;
    scaleAndShift(size, -1, pressure, inletPressure, this.gain);
    addProducts(size, 1, this.#work.inletConductance, this.gain, this.inletFlux);
  }

  /** Sets `gain` to what enters through the faces and sides, and the matrix's residual. Returns the norm of that. */
  #imbalance(): number {
    const { space, size, count, links } = this.cells;
    const { combine, coreAddInflow, sum } = space.kernels;
    const { residual } = this.#matrix;
    combine(size, 1, this.inletFlux, -1, this.outletFlux, this.gain);
    for (const { record, flux } of links) coreAddInflow(record, flux, this.gain);
    residual.view().fill(0, count);
    combine(count, 1, this.gain, 1, this.#work.load, residual);
    if (this.#isManifold) residual.view()[count] = this.rate - sum(size, this.inletFlux);
    return norm(space, residual);
  }

  #sortExchanges(): void {
    const { space, size } = this.cells;
    const { combine, raiseTo, scale } = space.kernels;
    const { spare } = this.#work;
    combine(size, 1, this.gain, 1, this.inflow, this.gain);
    combine(size, 1, this.gain, -1, this.outflow, this.gain);
    this.backflow.fill(0);
    for (const [flux, sign, total] of [
      [this.inletFlux, 1, this.inflow],
      [this.inletFlux, -1, this.outflow],
      [this.outletFlux, 1, this.outflow],
      [this.outletFlux, -1, this.backflow],
    ] as const) {
      scale(size, sign, flux, spare);
      raiseTo(size, 0, spare);
      combine(size, 1, total, 1, spare, total);
    }
  }
}

function requireNoNetInjection(injected: number, produced: number): void {
  if (injected - produced <= BALANCED * injected) return;
  const rates = [injected, produced].map((rate) => `${formatNumber(rate, 6)} m3/s`);
  throw new SiltflowError(
    "unbalanced",
    `The domain is closed but has a net injection: ${rates[0]} enters and ${rates[1]} is produced.`,
    { key: "outlet.closed", hint: "Open the outlet, or balance the sources." },
  );
}

function failure(imbalance: number, iterations: number, most: number): SiltflowError {
  if (!Number.isFinite(imbalance)) {
    return new SiltflowError("not-converged", "The pressure solve overflowed.", {
      hint: "Check the sizes and units of the coefficients, and keep rock.porosityCap below 1.",
    });
  }
  return new SiltflowError(
    "not-converged",
    `The pressure solve did not balance the flow in ${formatCount(iterations, "iteration")}.`,
    { hint: iterations >= most ? "Raise solver.maxIterations." : "Lower rock.porosityCap." },
  );
}
