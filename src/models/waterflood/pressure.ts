// The first half of a step: the pressure at which each cell's fluids fill its pores, with the mobilities held still.
import type { F64List, F64s } from "../../../bindings/workspace.js";
import { formatCount, formatNumber } from "../../core/text.js";
import { describeCell } from "../../mesh/grid.js";
import { norm } from "../../solvers/operator.js";
import type { StepFailure } from "./failure.js";
import { PressureSystem } from "./pressure-system.js";
import type { Reservoir } from "./reservoir.js";
import { cellViews, type Well } from "./well.js";

/**
 * Newton's method ends when the imbalance is this share of the flow. That is no error of mass, since the fluxes that
 * are kept are the linearised ones, which balance: it only says that a few faces took a mobility from the wrong side.
 */
const NONLINEAR_SHARE = 0.1;
/** Or when over the step it would move this share of the pore volume. */
const NEGLIGIBLE_SHARE = 1e-13;
/** After this many iterations, faces that flip to and fro or can hardly flow are left so, and the share is larger. */
const USUAL_ITERATIONS = 5;
const LATE_SHARE = 4;
/** A perforation that opens calls for another iteration if it would take this share of the flow. */
const OPENING_SHARE = 0.01;
/** After this many iterations perforations only close, which must come to an end. */
const MOST_REOPENINGS = 12;
const MOST_ITERATIONS = 40;
/** Each cell is anchored by this share of its couplings, so that a region with no storage and no well has a pressure. */
const TETHER = 1e-11;
/** A net rate below this share of the gross is taken for rounding in the input. */
const BALANCE_SLACK = 1e-7;

const sumOf = <Item>(items: readonly Item[], valueOf: (item: Item) => number): number =>
  items.reduce((total, item) => total + valueOf(item), 0);

export class PressureSolver {
  readonly system: PressureSystem;
  nonlinearIterations = 0;
  readonly #couplings: F64s[];
  readonly #couplingList: F64List;
  /** At the pressure that the equations were last made for. */
  readonly #flux: F64s[];
  /** In m³/s: the room that each cell lacks. */
  readonly #excess: F64s;
  readonly #change: F64s;
  /** The largest size of those fluxes. */
  #largestFlux = 0;
  /** In m³/s: how fast the fluids gather in some cells and leave others, which they do even if they only change places. */
  #turnover = 0;
  /** What the tolerance is a share of, in m³/s. Later iterations keep that of the first. */
  #scale = 0;

  constructor(
    private readonly reservoir: Reservoir,
    wells: number,
    private readonly limits: { tolerance: number; maxIterations: number },
    private readonly onIteration: () => void,
  ) {
    const { space, size, flux, formation } = reservoir;
    this.system = new PressureSystem(space, formation.grid.shape, wells, limits.maxIterations);
    this.#couplings = this.system.stencil.couplings.filter((couplings) => couplings !== undefined);
    this.#couplingList = space.list(this.#couplings);
    this.#flux = flux.map(({ length }) => space.f64(length));
    [this.#excess, this.#change] = [space.f64(size + wells), space.f64(size + wells)];
  }

  /** Sets the reservoir's pressure and fluxes, and the wells' flow, for a step of `length`. */
  solve(wells: readonly Well[], length: number): StepFailure | undefined {
    const { reservoir } = this;
    let imbalance = this.#linearise(wells, length);
    this.#scale = 0;
    for (let iteration = 1; iteration <= MOST_ITERATIONS; iteration++) {
      if (!Number.isFinite(imbalance)) return this.#lawsFailure(wells);
      const outcome = this.#findChange(wells, length);
      if (outcome === "switched") {
        [imbalance, this.#scale] = [this.#linearise(wells, length), 0];
        continue;
      }
      if (outcome !== "found") return outcome;
      this.#applyChange();

      const found = wells.map(({ flow, pressure }) => ({ flow: flow.slice(), pressure }));
      const wellFlow = sumOf(wells, ({ flow }) => flow.reduce((total, each) => total + Math.abs(each), 0));
      const reviews = wells.map((well) =>
        well.reviewPerforations(reservoir.pressure.view(), iteration <= MOST_REOPENINGS),
      );
      const [closed, opened] = [sumOf(reviews, (own) => own.closed), sumOf(reviews, (own) => own.opened)];
      // An iteration leaves less imbalance than it met, so one that met little needs no check.
      if (closed + opened > 0 || imbalance > NONLINEAR_SHARE * wellFlow) {
        reservoir.refreshMobilities();
        imbalance = this.#linearise(wells, length);
        const { flow, negligible } = this.#measure(wellFlow, length);
        const isWithin = (rate: number, share: number): boolean => rate <= share * flow + negligible;
        // Backflow is dropped from the flow that is kept, so it is an error of volume. A late opening is none.
        if (!isWithin(closed, 10 * this.limits.tolerance) || !isWithin(opened, OPENING_SHARE)) continue;
        if (!isWithin(imbalance, iteration < USUAL_ITERATIONS ? NONLINEAR_SHARE : LATE_SHARE)) continue;
      }
      const cells = cellViews(reservoir);
      wells.forEach((well, at) => well.finish(found[at], cells));
      return this.#lawsHold() ? undefined : this.#lawsFailure(wells);
    }
    return {
      cause: "the pressure and the wells' controls did not settle",
      hint: "Check that the wells' limits can be met together.",
    };
  }

  /** Solves the linearised equations. The change is of no use if it has taken a well to its other control. */
  #findChange(wells: readonly Well[], length: number): "found" | "switched" | StepFailure {
    const { reservoir, limits } = this;
    this.nonlinearIterations++;
    const floats = this.#completeMatrix(wells, length);
    if (floats) {
      const gross = sumOf(wells, ({ totalFlow }) => Math.abs(totalFlow));
      const net = -sumOf(wells, ({ orders, totalFlow }) => orders.sign * totalFlow);
      if (Math.abs(net) > BALANCE_SLACK * gross) {
        if (this.#yieldToLimits(wells, net)) return "switched";
        return unbalanced(
          `${formatNumber((gross + net) / 2)} m³/s was injected and ${formatNumber((gross - net) / 2)} m³/s produced`,
        );
      }
      this.#evenOut();
    }
    this.#scale ||= Math.max(norm(reservoir.space, this.#excess), this.#largestFlux);
    if (!this.system.solve(this.#excess, limits.tolerance * this.#scale, this.#change, this.onIteration)) {
      return {
        cause: `the pressure did not converge in ${formatCount(limits.maxIterations, "iteration")}`,
        hint: "Raise solver.maxIterations or solver.tolerance.",
      };
    }
    if (floats) this.#keepMean();

    const [pressure, change] = [reservoir.pressure.view(), this.#change.view()];
    if (wells.filter((well) => well.switchesAfter(pressure, change)).length > 0) return "switched";
    const sealed = reservoir.isCompressible ? undefined : this.#sealedRegion(wells);
    return sealed
      ? unbalanced(`the wells' rates did not add up to 0 in the sealed region ${sealed}`)
      : "found";
  }

  #applyChange(): void {
    const { size: n, pressure, flux, formation, space } = this.reservoir;
    formation.strides.forEach((stride, axis) =>
      space.kernels.correctLinkFlux(
        n,
        stride,
        this.#flux[axis],
        this.#couplings[axis],
        this.#change,
        flux[axis],
      ),
    );
    space.kernels.combine(n, 1, pressure, 1, this.#change, pressure);
    this.reservoir.followPressure();
  }

  /** The flow that an imbalance is judged against, and an imbalance too small to matter, in m³/s. */
  #measure(wellFlow: number, length: number): { flow: number; negligible: number } {
    return {
      flow: Math.max(wellFlow, this.#largestFlux, this.#turnover),
      negligible: (NEGLIGIBLE_SHARE * this.reservoir.totalPoreVolume) / length,
    };
  }

  /** Sets the couplings, the fluxes and the excess at the present pressure. Returns the sum of the excess's sizes. */
  #linearise(wells: readonly Well[], length: number): number {
    const { reservoir } = this;
    const { size: n, record, amounts, water, oil } = reservoir;
    const { floodExcess, floodFaceFluxes, sumAbs } = reservoir.space.kernels;
    const largest = this.#flux.map((flux, axis) =>
      floodFaceFluxes(record, axis, water.density, oil.density, flux, this.#couplings[axis]),
    );
    this.#largestFlux = Math.max(0, ...largest);
    // With nothing compressible the cells are full but for rounding, which a sealed region could not make up.
    const perTime = reservoir.isCompressible ? 1 / length : 0;
    this.#turnover = floodExcess(record, perTime, amounts.water, amounts.oil, this.#excess) / 2;
    // A well finds its own pressure from its rate, so its own equation has no excess.
    const [cells, excess] = [cellViews(reservoir), this.#excess.view().fill(0, n)];
    for (const well of wells) {
      well.linearise(cells);
      well.cells.forEach((cell, at) => (excess[cell] -= well.orders.sign * well.flow[at]));
    }
    return sumAbs(n, this.#excess);
  }

  /** Adds storage and wells to the couplings. Returns true if nothing holds the pressure's level. */
  #completeMatrix(wells: readonly Well[], length: number): boolean {
    const { reservoir, system } = this;
    const { rockCompressibility, waterState, oilState } = reservoir;
    reservoir.space.kernels.floodAnchors(
      reservoir.record,
      length,
      rockCompressibility,
      waterState.compressibility,
      oilState.compressibility,
      TETHER,
      this.#couplingList,
      system.stencil.anchor,
    );
    system.addWells(wells);
    return (
      !reservoir.isCompressible &&
      wells.every(({ control, conductance }) => control === "rate" || !conductance.some(Boolean))
    );
  }

  /** Puts on their pressures the wells that could end a `net` injection, or production. Returns false if none could. */
  #yieldToLimits(wells: readonly Well[], net: number): boolean {
    const able = wells.filter(
      ({ orders, control }) =>
        Number.isFinite(orders.pressure) && control === (orders.sign * net < 0 ? "rate" : "pressure"),
    );
    for (const well of able) well.holdPressure();
    return able.length > 0;
  }

  /** Spreads over the cells the rounding in rates that should add up to 0. */
  #evenOut(): void {
    const { size: n, poreVolume, space } = this.reservoir;
    const { combine, sum } = space.kernels;
    combine(n, 1, this.#excess, -sum(n, this.#excess) / sum(n, poreVolume), poreVolume, this.#excess);
  }

  #keepMean(): void {
    const { size: n, poreVolume, space, formation } = this.reservoir;
    const { combine, dot, sum } = space.kernels;
    combine(
      n,
      1,
      this.#change,
      -dot(n, this.#change, poreVolume) / sum(n, poreVolume),
      formation.rock.active,
      this.#change,
    );
  }

  /** A sealed part of the reservoir shows by a change of pressure so large that the tether carries its wells' flow. */
  #sealedRegion(wells: readonly Well[]): string | undefined {
    const pumped = sumOf(wells, ({ orders, totalFlow }) =>
      Number.isFinite(orders.pressure) ? 0 : totalFlow,
    );
    const { size: n, space, formation } = this.reservoir;
    const { divide, firstOutside, maxAbs, sumAbs } = space.kernels;
    // The solve has used up the excess, so its room is free.
    const tethered = this.#excess;
    divide(n, this.#change, this.system.stencil.inverseDiagonal, tethered);
    if (pumped === 0 || TETHER * sumAbs(n, tethered) < 0.01 * pumped) return undefined;
    const half = maxAbs(n, tethered) / 2;
    return `around ${describeCell(formation.grid, firstOutside(n, tethered, -half, half))}`;
  }

  /** Whether the fluids' laws hold in every cell, which they do if they do at the lowest and the highest pressure. */
  #lawsHold(): boolean {
    const { size: n, space, water, oil, pressure, poreVolume } = this.reservoir;
    const lowest = -space.kernels.largestWhere(n, -1, pressure, poreVolume);
    const highest = space.kernels.largestWhere(n, 1, pressure, poreVolume);
    return water.holdsBetween(lowest, highest) && oil.holdsBetween(lowest, highest);
  }

  #lawsFailure(wells: readonly Well[]): StepFailure {
    return {
      cause: wells.every(({ isBounded }) => isBounded)
        ? "the pressure left the range in which the fluids' laws hold"
        : "a well was told to produce a fluid that does not reach it",
      hint: "Give the wells limits on their pressure.",
    };
  }
}

function unbalanced(finding: string): StepFailure {
  return {
    cause: `nothing is compressible, and ${finding}`,
    hint: "Give a well a pressure, or the fluids a compressibility.",
    isFinal: true,
  };
}
