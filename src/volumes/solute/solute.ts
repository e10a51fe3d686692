import type { F64s } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { formatNumber } from "../../core/text.js";
import { StepController, type TimeStep } from "../../solvers/step-controller.js";
import type { Geometry } from "../geometry.js";
import { Padding } from "./padding.js";
import { type CarrierFlow, type SoluteProperties, SoluteRates } from "./rates.js";
import { Stages } from "./stages.js";
import { StepLimits } from "./step-limits.js";

export interface SoluteTiming {
  /** The length of the whole run, in s. */
  end: number;
  /** A hundredth of that unless given. */
  maxStep?: number;
  /** The error of a step, relative to the concentrations, that is small enough however fine the grid. */
  tolerance?: number;
}

/** Masses since the start: concentration times m³. */
export interface SoluteLedger {
  /** Through each side, in the grid's order. */
  entered: number[];
  left: number[];
  /** By injection and release. */
  supplied: number;
  extracted: number;
  decayed: number;
}

/** An upper estimate of the Wasm memory that a cell takes, on that many axes. */
export const soluteBytesPerCell = (dimension: number): number => 330 + 140 * dimension;

/** An implicit step costs about this many explicit ones. */
const IMPLICIT_COST = 6;
/** A step's error may be this share of the second differences in space: the two then shrink together. */
const SHARE_OF_ROUGHNESS = 0.5;
/** Differences below this share of the largest concentration so far do not limit the step. */
const NOISE = 1e-9;
/** After a jump, the first step is the explicit one, but at least this share of the one before. */
const SHORTEST_RESTART = 1e-6;
/** While steps are explicit, a longer one is looked for this seldom. */
const STEPS_BETWEEN_LOOKS = 8;

/**
 * A solute carried and dispersed on a tensor grid. The scheme is conservative, of second order where the solution is
 * smooth, and keeps the concentration within the range of its start and its feed. It chooses its own steps.
 *
 * @example
 * const solute = new Solute(geometry, { poreVolume, dispersion, feed: () => ({ injected }) }, { end });
 * solute.setFlow({ flux, injection, extraction });
 * solute.advanceTo(end);
 */
export class Solute {
  /** In each of the grid's cells. It may be rewritten between steps. */
  readonly concentration: F64s;
  readonly ledger: SoluteLedger;
  readonly counts = { steps: 0, implicitSteps: 0, rejectedSteps: 0 };
  readonly rates: SoluteRates;
  readonly #stages: Stages;
  readonly #limits: StepLimits;
  readonly #controller: StepController;
  readonly #tolerance: number;
  /** The largest magnitude so far, and the largest sum of them. Rejected steps count: a run from rest has no other scale. */
  #largest = 0;
  #largestSum = 0;
  /** The concentration up to which the limits hold. */
  #limitsReach = NaN;
  #isExplicit = false;
  #nextLook = 0;
  /** The longest step so soon after the start or a jump. It doubles with every step. */
  #ceiling: number | undefined;

  constructor(
    geometry: Geometry,
    properties: SoluteProperties,
    { end, maxStep = end / 100, tolerance = 1e-6 }: SoluteTiming,
  ) {
    const { space, grid } = geometry;
    this.concentration = space.f64(grid.cellCount);
    this.rates = new SoluteRates(
      new Padding(geometry, grid.dimension - (properties.isFlat ? 1 : 0)),
      properties,
    );
    this.#stages = new Stages(this.rates);
    this.#limits = new StepLimits(this.rates);
    this.#controller = new StepController({ end, stops: [], step: maxStep, adaptive: true });
    this.#tolerance = tolerance;
    const bySide = (): number[] => grid.sides.map(() => 0);
    this.ledger = { entered: bySide(), left: bySide(), supplied: 0, extracted: 0, decayed: 0 };
    this.setFlow({ flux: [] });
  }

  /** In s. It starts at 0. */
  get time(): number {
    return this.#controller.time;
  }

  /** Of the implicit steps' linear solves. */
  get iterations(): number {
    return this.#stages.iterations;
  }

  /** The flow is copied, and holds until the next call. For second order, give that of the middle of each interval. */
  setFlow(flow: CarrierFlow): void {
    this.rates.setFlow(flow);
    [this.#limitsReach, this.#isExplicit] = [NaN, false];
  }

  /** Call it where the feed jumps. Steps then grow again from a short one, since a long one would overshoot. */
  restart(): void {
    this.#ceiling = undefined;
  }

  advanceTo(time: number): void {
    while (this.time < time) this.step(time);
  }

  /** The length in s of the step that would be tried next, if nothing ended it. */
  nextStep(): number {
    const { padding } = this.rates;
    padding.spread(this.concentration, padding.cells, this.#stages.start);
    return this.#plan(Infinity).step.length;
  }

  /** Takes one step towards a later time, and returns it. */
  step(until: number): TimeStep {
    const { padding } = this.rates;
    padding.spread(this.concentration, padding.cells, this.#stages.start);
    for (;;) {
      const { step, isImplicit } = this.#plan(until);
      const error = this.#attempt(step, isImplicit);
      if (!this.#controller.judge(step, error)) {
        this.counts.rejectedSteps++;
        continue;
      }
      if (error === Infinity) {
        throw new SiltflowError(
          "not-converged",
          `The transport failed at t = ${formatNumber(step.from)} s, even with the shortest step.`,
          {
            hint: "Check the sizes and units of the coefficients.",
          },
        );
      }
      this.#commit(isImplicit);
      return step;
    }
  }

  /** The mass in the cells, dissolved and sorbed. */
  mass(): number {
    const { padding, holding } = this.rates;
    const { start, error: work } = this.#stages;
    holding.massAt(padding.spread(this.concentration, padding.cells, start), work);
    return padding.space.kernels.sum(padding.size, work);
  }

  /** Adds a mass to a cell at once, as supplied. */
  release(cell: number, mass: number): void {
    const { padding, holding } = this.rates;
    const { start, error: masses } = this.#stages;
    holding.massAt(padding.spread(this.concentration, padding.cells, start), masses);
    const place = padding.cells.view()[cell];
    masses.view()[place] += mass;
    holding.concentrationAt(masses, start);
    this.concentration.view()[cell] = start.view()[place];
    this.ledger.supplied += mass;
  }

  /** The integral of a cell's concentration over the last step: times a well's rate, it is the mass that the well took. */
  exposureOf(cell: number): number {
    return this.#stages.exposure.view()[this.rates.padding.cells.view()[cell]];
  }

  /** The step that accuracy asks for, if that is safe or worth an implicit solve, and else the longest safe one. */
  #plan(until: number): { step: TimeStep; isImplicit: boolean } {
    const proposed = this.#controller.propose();
    const { from } = proposed;
    const asked = Math.min(proposed.length, until - from);
    const stages = this.#stages;
    stages.begin({ from, to: from + asked, length: asked });
    this.#largest = Math.max(this.#largest, stages.bounds.highest, -stages.bounds.lowest);
    this.#updateLimits();

    const { explicit } = this.#limits;
    this.#ceiling ??= Math.max(explicit, SHORTEST_RESTART * proposed.length);
    const wanted = Math.min(asked, this.#ceiling);
    let length = Math.min(wanted, explicit);
    if (wanted > IMPLICIT_COST * explicit && this.counts.steps >= this.#nextLook) {
      const implicit = Math.min(wanted, this.#limits.implicit(stages.start, NOISE * this.#largest));
      if (implicit > IMPLICIT_COST * explicit) length = implicit;
      else this.#nextLook = this.counts.steps + STEPS_BETWEEN_LOOKS;
    }
    const isImplicit = length > explicit;
    const left = until - from;
    if (length >= left * (1 - 1e-9)) return { step: { from, to: until, length: left }, isImplicit };
    // Two equal steps, rather than a sliver after a whole one.
    length = Math.min(length, left / 2);
    return { step: { from, to: from + length, length }, isImplicit };
  }

  /** Nonlinear sorption holds high concentrations back less, so there the limits must follow the highest. */
  #updateLimits(): void {
    const { holding } = this.rates;
    const { highest } = this.#stages.bounds;
    const reach = this.#limitsReach;
    if (reach === Infinity || (highest <= reach && highest >= reach / 2)) return;
    this.#limitsReach = holding.isLinear ? Infinity : 1.25 * highest;
    this.#limits.update(holding.leastSlope(this.#limitsReach));
  }

  /** Returns the step's error as a multiple of what is allowed, which is infinite if it failed. */
  #attempt(step: TimeStep, isImplicit: boolean): number {
    const [{ padding, passages }, stages] = [this.rates, this.#stages];
    const { soluteRoughness, sumAbs } = padding.space.kernels;
    if (isImplicit) this.#limits.split(step.length);
    else if (!this.#isExplicit) this.rates.makeExplicit();
    this.#isExplicit = !isImplicit;
    if (!isImplicit) stages.takeExplicit(step);
    else if (!stages.takeImplicit(step)) return Infinity;

    const error = sumAbs(padding.size, stages.error);
    if (!Number.isFinite(error)) return Infinity;
    this.#largestSum = Math.max(this.#largestSum, sumAbs(padding.size, stages.end));
    const roughness = passages.reduce((total, { record }) => total + soluteRoughness(record, stages.end), 0);
    return error === 0
      ? 0
      : error / (SHARE_OF_ROUGHNESS * roughness + this.#tolerance * this.#largestSum + Number.MIN_VALUE);
  }

  #commit(isImplicit: boolean): void {
    const [{ padding, sides, extraction }, stages, { ledger }] = [this.rates, this.#stages, this];
    const { dot, scale, sum, sumAbs } = padding.space.kernels;
    padding.collect(stages.end, padding.cells, this.concentration);
    const passed = sides.map(({ ghosts, work }) => {
      padding.collect(stages.gained, ghosts, work);
      const [net, gross] = [sum(work.length, work), sumAbs(work.length, work)];
      return { entered: (gross - net) / 2, left: (gross + net) / 2 };
    });
    const extracted = dot(padding.size, extraction, stages.exposure);
    const gains = passed.reduce((total, { entered }) => total + entered, stages.supplied);
    const losses = passed.reduce((total, { left }) => total + left, extracted + stages.decayed);
    // A step cannot take more than the cells hold, or bring more than they have room for.
    const shareKept = (excess: number, total: number): number =>
      excess > 0 && excess <= total ? 1 - excess / total : 1;
    const [gainShare, lossShare] = [shareKept(stages.homeless, gains), shareKept(-stages.homeless, losses)];
    passed.forEach(({ entered, left }, index) => {
      ledger.entered[index] += gainShare * entered;
      ledger.left[index] += lossShare * left;
    });
    ledger.supplied += gainShare * stages.supplied;
    ledger.decayed += lossShare * stages.decayed;
    ledger.extracted += lossShare * extracted;
    if (lossShare < 1) scale(padding.size, lossShare, stages.exposure, stages.exposure);
    this.#ceiling &&= 2 * this.#ceiling;
    this.counts.steps++;
    if (isImplicit) this.counts.implicitSteps++;
  }
}
