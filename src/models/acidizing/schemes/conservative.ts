// The default scheme. A step predicts the dissolution from the acid as it stands, solves the flow in the rock half-way to
// that, and then solves for acid and rock together, so that the rock loses just what the acid spends.
//
// Each cell's fluid is counted from the fluxes themselves. The acid's equation is then monotone and conservative however
// roughly the flow was solved, and what that count differs from the pores by is made up in the next step.
import type { F64s } from "../../../../bindings/workspace.js";
import { SiltflowError } from "../../../core/errors.js";
import { norm } from "../../../solvers/operator.js";
import type { TimeStep } from "../../../solvers/step-controller.js";
import type { Specimen } from "../specimen.js";
import type { Changes, Scheme } from "./scheme.js";

/** The share of the smallest cell's pores that a step's error of flow may come to. */
const MOST_FLUID_ERROR = 0.05;
const MOST_NEWTON_STEPS = 60;
/** While the reaction is far from settled, a better linear solve would be wasted. */
const ROUGH = 0.02;
const RELAXATION = 0;
/** The last step is repeated until fluid and pores hold the same acid, to this share of all of it. */
const [SETTLED, MOST_SETTLING_PASSES] = [1e-11, 30];

type Work = Record<"mobility" | "midway" | "uptake" | "load" | "anchor" | "slope" | "spare" | "skew", F64s>;

export class ConservativeScheme implements Scheme {
  readonly pressureTime = 0.5;
  overshoot = 0;
  /** No concentration can exceed this. */
  readonly #most: number;
  readonly #smallestPores: number;
  /** The fluid in each cell, in m³. */
  readonly #fluid: F64s;
  /** A step's concentration, and the porosity that it gains. */
  readonly #trial: F64s;
  readonly #lost: F64s;
  readonly #work: Work;
  #lastLength = 0;
  #trialOvershoot = 0;

  constructor(private readonly specimen: Specimen) {
    const { cells, rock, chemistry, concentration } = specimen;
    const [mobility, midway, uptake, load, anchor, slope, spare, skew] = cells.arrays(8);
    this.#work = { mobility, midway, uptake, load, anchor, slope, spare, skew };
    [this.#trial, this.#lost] = cells.arrays(2);
    this.#fluid = rock.complement(rock.solid);
    cells.space.kernels.multiply(cells.size, cells.volume, this.#fluid, this.#fluid);
    this.#smallestPores = cells.range(this.#fluid).min;
    this.#most = Math.max(chemistry.concentration, cells.range(concentration).max) || 1;
  }

  attempt(step: TimeStep): Changes | undefined {
    const { cells, rock, flow, concentration, settings, tolerance } = this.specimen;
    const { space, size, links, volume } = cells;
    const { combine, copy, coreSeriesConductance, maxAbs, multiply, scale, sum, sumAbs } = space.kernels;
    const { mobility, midway, spare } = this.#work;
    copy(size, concentration, this.#trial);
    this.#dissolve(step);
    combine(size, 1, rock.solid, -0.5, this.#lost, midway);
    scale(size, 1 / settings.acid.viscosity, rock.permeability(midway, mobility), mobility);
    links.forEach(({ record }, at) => coreSeriesConductance(record, mobility, flow.transmissibilities[at]));
    // A short step must not hurry what the one before left to be made up.
    this.#solveFlow(step, Math.max(step.length, this.#lastLength), tolerance);
    rock.followFlow(midway, () => flow.velocities().speed);
    if (!this.#solveAcid(step, tolerance)) return undefined;

    combine(size, 1, this.#trial, -1, concentration, spare);
    multiply(size, volume, spare, spare);
    return {
      porosity: maxAbs(size, this.#lost),
      concentration: sumAbs(size, spare) / (sum(size, volume) * this.#most),
    };
  }

  accept(step: TimeStep, isLast: boolean): void {
    const { specimen } = this;
    const { cells, rock, flow, chemistry, concentration } = specimen;
    const { addProducts, combine, copy, firstOutsideWhere } = cells.space.kernels;
    const { size } = cells;
    if (isLast) this.#settle(step);
    combine(size, 1, this.#fluid, step.length, flow.gain, this.#fluid);
    const emptied = firstOutsideWhere(size, this.#fluid, 0, Infinity, cells.mask);
    if (emptied >= 0) {
      throw new SiltflowError(
        "not-converged",
        `The pressure fell so far that no fluid is left ${cells.sites.describe(emptied)}.`,
        {
          hint: "Check rock.compressibility, and that no more is produced than enters.",
        },
      );
    }
    copy(size, this.#trial, concentration);
    combine(size, 1, rock.solid, -1, this.#lost, rock.solid);
    rock.keepSomeSolid();
    flow.accept();
    const spent = this.#work.spare.fill(0);
    addProducts(size, 1 / (chemistry.molarVolume * step.length), cells.volume, this.#lost, spent);
    specimen.book(step.length, spent);
    specimen.heat?.advance(step.length, spent);
    this.#lastLength = step.length;
    this.overshoot = Math.max(this.overshoot, this.#trialOvershoot);
  }

  /** Sets the porosity that the trial concentration would gain in a step, and its derivative. */
  #dissolve({ length }: TimeStep): void {
    const { cells, rock, chemistry } = this.specimen;
    const dose = chemistry.molarVolume * length;
    cells.space.kernels.coreDissolve(
      cells.size,
      dose,
      rock.reactivity,
      rock.solid,
      this.#trial,
      this.#lost,
      this.#work.slope,
    );
  }

  /** The flow fills the pores that the step opens, and over `catchUp` seconds those that were left unfilled. */
  #solveFlow({ to, length }: TimeStep, catchUp: number, tolerance: number): void {
    const { specimen } = this;
    const { cells, rock, flow } = specimen;
    const { addProducts, combine, multiply } = cells.space.kernels;
    const { size, volume } = cells;
    const { uptake, mobility } = this.#work;
    multiply(size, volume, specimen.fluidHeld(rock.solid, flow.previous, uptake), uptake);
    combine(size, 1 / catchUp, uptake, -1 / catchUp, this.#fluid, uptake);
    addProducts(size, 1 / length, volume, this.#lost, uptake);
    const mostImbalance = (MOST_FLUID_ERROR * this.#smallestPores) / length;
    flow.solve(mobility, { time: to, length, uptake, tolerance, mostImbalance });
  }

  /** Newton's method on the trial concentration. The reaction is concave, so it converges from any start. */
  #solveAcid(step: TimeStep, tolerance: number): boolean {
    const { cells, rock, flow, dispersion, matrix, chemistry, concentration } = this.specimen;
    const { space, size, links } = cells;
    const { addProducts, combine, coreFluxToDrift, coreUpwind, sum } = space.kernels;
    const { load, anchor, midway, spare } = this.#work;
    dispersion.followFlow(rock.complement(midway, spare));
    dispersion.findCrossFluxes(concentration);
    links.forEach(({ record }, at) => {
      const [conductance, cross] = [dispersion.conductances[at], dispersion.crossFluxes?.[at]];
      coreUpwind(record, 1, 0, conductance);
      if (cross) coreFluxToDrift(record, this.#most, conductance, concentration, cross);
    });
    combine(size, 1, flow.inflow, 1, flow.backflow, anchor);
    combine(size, 1, anchor, 1 / step.length, this.#fluid, anchor);
    addProducts(size, 1 / step.length, this.#fluid, concentration, load.fill(0));
    combine(size, 1, load, chemistry.concentration, flow.inflow, load);

    const fed = chemistry.concentration * sum(size, flow.inflow);
    for (let pass = 0, goal = 0; pass < MOST_NEWTON_STEPS; pass++) {
      const missing = this.#linearise(step, pass === 0);
      if (!Number.isFinite(missing)) return false;
      // However short the step, its own change must be resolved.
      if (pass === 0) goal = tolerance * Math.min(fed || missing, 100 * missing);
      if (missing <= Math.max(goal, matrix.rounding(this.#trial))) {
        this.#repair(step);
        return true;
      }
      matrix.improve(this.#trial, Math.max(ROUGH, (0.5 * goal) / missing), RELAXATION);
    }
    return false;
  }

  /** Sets the matrix and its residual at the trial concentration, and returns the norm of that. */
  #linearise(step: TimeStep, isFirst: boolean): number {
    const { cells, dispersion, matrix, chemistry } = this.specimen;
    const { space, size, links, volume } = cells;
    const { addProducts, copy, coreAddDrift, coreAddInflow, coreCouple } = space.kernels;
    const { load, anchor, slope, spare, skew } = this.#work;
    const drifts = dispersion.crossFluxes;
    if (isFirst || drifts)
      links.forEach(({ record }, at) => coreCouple(record, 1, dispersion.conductances[at]));
    copy(size, anchor, matrix.anchor);
    matrix.findResidual(load, this.#trial);
    this.#dissolve(step);
    const molesPerSecond = 1 / (chemistry.molarVolume * step.length);
    addProducts(size, -molesPerSecond, volume, this.#lost, matrix.residual);
    addProducts(size, molesPerSecond, volume, slope, matrix.anchor);
    drifts?.forEach((drift, at) => {
      const { record } = links[at];
      coreAddDrift(record, this.#most, drift, this.#trial, spare, skew);
      coreAddInflow(record, spare, matrix.residual);
      coreAddInflow(record, skew, matrix.anchor);
    });
    return norm(space, matrix.residual);
  }

  /** Cuts off what the solve's tolerance left outside the bounds, and spreads the acid that it left unaccounted for. */
  #repair(step: TimeStep): void {
    const { cells, flow, chemistry } = this.specimen;
    const { space, size, volume } = cells;
    const { addProducts, clampBetween, combine, copy, dot, multiply, scaleAndShift, sum, weightedDot } =
      space.kernels;
    const { load, slope, spare: room, skew: kept } = this.#work;
    const trial = this.#trial;
    const { min, max } = cells.range(trial);
    this.#trialOvershoot = Math.max(0, -min, max - this.#most) / this.#most;
    clampBetween(size, 0, this.#most, trial);
    this.#dissolve(step);

    // The faces cancel in the sum over the cells, which leaves what each keeps, gives out and spends.
    combine(size, 1 / step.length, this.#fluid, 1, flow.gain, kept);
    combine(size, 1, kept, 1, flow.outflow, kept);
    const molesPerSecond = 1 / (chemistry.molarVolume * step.length);
    for (let pass = 0; pass < 2; pass++) {
      const missing = sum(size, load) - dot(size, kept, trial) - molesPerSecond * cells.integral(this.#lost);
      copy(size, trial, room);
      if (missing > 0) {
        scaleAndShift(size, -1 / this.#most, trial, 1, room);
        multiply(size, trial, room, room);
      }
      const response = dot(size, kept, room) + molesPerSecond * weightedDot(size, volume, slope, room);
      if (!(response > Math.abs(missing))) return;
      addProducts(size, missing / response, cells.mask, room, trial);
      clampBetween(size, 0, this.#most, trial);
      this.#dissolve(step);
    }
  }

  /** Solves a step again for the pores that it really opened, so that the final fields balance by themselves. */
  #settle(step: TimeStep): void {
    const { specimen } = this;
    const { cells, rock, flow, ledger, chemistry } = specimen;
    const { combine, multiply, sum, sumAbs } = cells.space.kernels;
    const { size, volume } = cells;
    const { spare: gap } = this.#work;
    const tolerance = Math.min(specimen.tolerance, 1e-9);
    const all =
      ledger.initial + ledger.injected + step.length * chemistry.concentration * sum(size, flow.inflow);
    for (let pass = 0; pass < MOST_SETTLING_PASSES; pass++) {
      combine(size, 1, rock.solid, -1, this.#lost, gap);
      multiply(size, volume, specimen.fluidHeld(gap, flow.pressure, gap), gap);
      combine(size, 1, gap, -1, this.#fluid, gap);
      combine(size, 1, gap, -step.length, flow.gain, gap);
      multiply(size, this.#trial, gap, gap);
      if (pass > 0 && Math.abs(sum(size, gap)) <= SETTLED * all && sumAbs(size, gap) <= 1e3 * SETTLED * all)
        return;
      this.#solveFlow(step, step.length, Math.min(tolerance, 0.1 * SETTLED));
      if (!this.#solveAcid(step, tolerance))
        throw new SiltflowError("not-converged", "The solve for the acid did not converge in the last step.");
    }
  }
}
