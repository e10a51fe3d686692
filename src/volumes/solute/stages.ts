// One step of second order, in two stages. It is Heun's method where all can be explicit, and otherwise the L-stable
// scheme (2,2,2) of Ascher, Ruuth and Spiteri, "Implicit-explicit Runge-Kutta methods for time-dependent partial
// differential equations" (1997). Neither splits the operator, so both keep a steady state and their order at the sides.
import type { F64s, Kernels } from "../../../bindings/workspace.js";
import type { TimeStep } from "../../solvers/step-controller.js";
import type { Bounds } from "./holding.js";
import { ImplicitStage, type SoluteState } from "./implicit-stage.js";
import type { SoluteRates } from "./rates.js";

const GAMMA = 1 - Math.SQRT1_2;
/** The weight of the limited fluxes at the start of an implicit step. */
const DELTA = 1 - 1 / (2 * GAMMA);
/** The feed is taken this share of a step inside its ends, so that a jump at an end falls on the right side. */
const INSIDE = 1e-9;

/** An attempt at a step, on a padded grid. */
export class Stages {
  /** The cells at the start, which the caller sets, and at the end. */
  readonly start: F64s;
  readonly end: F64s;
  /** The difference from a step of first order. */
  readonly error: F64s;
  /** Over the step: each cell's gain, so that ghosts hold what left, and the integral of its concentration. */
  readonly gained: F64s;
  readonly exposure: F64s;
  supplied = 0;
  decayed = 0;
  /** The mass that no cell had room for, or if negative that none could give. */
  homeless = 0;
  /** Of the start and of all that entered. */
  bounds: Bounds = { lowest: 0, highest: 0 };
  readonly #kernels: Kernels;
  readonly #startMass: F64s;
  readonly #state: SoluteState;
  /** What the releases could add to the bounds in a second, below and above. */
  #reach: Bounds = { lowest: 0, highest: 0 };
  #implicit: { stage: ImplicitStage; base: F64s } | undefined;

  constructor(private readonly rates: SoluteRates) {
    const { padding } = rates;
    this.#kernels = padding.space.kernels;
    [this.start, this.end, this.error, this.gained, this.exposure, this.#startMass] = padding.arrays(6);
    this.#state = { mass: padding.array(), concentration: this.end, gain: padding.array() };
  }

  /** Of all the linear solves so far. */
  get iterations(): number {
    return this.#implicit?.stage.iterations ?? 0;
  }

  /** Takes the feed at the start of a step. Call it before each attempt. */
  begin({ from, length }: TimeStep): void {
    const { rates } = this;
    [this.supplied, this.decayed] = [0, 0];
    this.bounds = rates.decay ? { lowest: 0, highest: 0 } : { lowest: Infinity, highest: -Infinity };
    this.#reach = { lowest: 0, highest: 0 };
    this.#feed(from + INSIDE * length);
    rates.fillGhosts(this.start);
    rates.widen(this.bounds, this.start, rates.holding.capacity);
    rates.holding.massAt(this.start, this.#startMass);
  }

  takeExplicit({ to, length }: TimeStep): void {
    const { rates, gained } = this;
    const { combine, copy, scale } = this.#kernels;
    const { size } = rates.padding;
    const { mass, concentration, gain } = this.#state;

    rates.computeLinear(this.start, this.#startMass, gain);
    rates.addLimited(this.start, gain);
    this.#count(length / 2, this.start, this.#startMass, 0);
    scale(size, length / 2, gain, gained);
    combine(size, 1, this.#startMass, length, gain, mass);
    rates.holding.concentrationAt(mass, concentration);
    copy(size, concentration, this.error);

    this.#feed(to - INSIDE * length);
    rates.fillGhosts(concentration);
    rates.computeLinear(concentration, mass, gain);
    rates.addLimited(concentration, gain);
    this.#count(length / 2, concentration, mass, 1);
    combine(size, 1, gained, length / 2, gain, gained);
    combine(size, 1, this.#startMass, 1, gained, mass);
    this.#finish(length, 0, 1);
  }

  /** Returns whether the solves converged. The fluxes must have been split for this length. */
  takeImplicit({ from, to, length }: TimeStep): boolean {
    const { rates, gained } = this;
    const { combine, copy, keepWhere, scale } = this.#kernels;
    const { size } = rates.padding;
    const state = this.#state;
    const { stage, base } = (this.#implicit ??= {
      stage: new ImplicitStage(rates),
      base: rates.padding.array(),
    });
    stage.forget();

    rates.addLimited(this.start, gained.fill(0));
    combine(size, 1, this.#startMass, GAMMA * length, gained, base);
    scale(size, DELTA * length, gained, gained);
    copy(size, this.#startMass, state.mass);
    this.#feed(from + GAMMA * length);
    if (!stage.solve(base, GAMMA * length, state)) return false;
    this.#count((1 - GAMMA) * length, state.concentration, state.mass, 0);
    combine(size, 1, gained, (1 - GAMMA) * length, state.gain, gained);
    rates.addLimited(state.concentration, base.fill(0));
    combine(size, 1, gained, (1 - DELTA) * length, base, gained);
    copy(size, state.concentration, this.error);

    combine(size, 1, this.#startMass, 1, gained, base);
    if (rates.holding.isLinear)
      combine(size, 1 / GAMMA, state.mass, 1 - 1 / GAMMA, this.#startMass, state.mass);
    keepWhere(size, rates.holding.capacity, state.mass);
    this.#feed(to - INSIDE * length);
    if (!stage.solve(base, GAMMA * length, state)) return false;
    this.#count(GAMMA * length, state.concentration, state.mass, 1);
    combine(size, 1, gained, GAMMA * length, state.gain, gained);
    this.#finish(length, stage.owed, GAMMA);
    return true;
  }

  #feed(time: number): void {
    this.rates.feedAt(time, this.bounds, this.#reach);
  }

  /** Counts a stage's rates for that many seconds. `kept` is 0 for the first. */
  #count(seconds: number, concentration: F64s, mass: F64s, kept: 0 | 1): void {
    const { decay, supply, hasSources, padding } = this.rates;
    const { combine, dot, sum } = this.#kernels;
    combine(padding.size, kept, kept ? this.exposure : concentration, seconds, concentration, this.exposure);
    if (hasSources) this.supplied += seconds * sum(padding.size, supply);
    if (decay) this.decayed += seconds * dot(padding.size, decay, mass);
  }

  /** `error` holds the first stage, which reached that share of the step. */
  #finish(length: number, owed: number, share: number): void {
    const { holding, padding } = this.rates;
    const { clampBetween, combine, keepWhere } = this.#kernels;
    const [{ size }, { mass }, { error, end }] = [padding, this.#state, this];
    const lowest = this.bounds.lowest + length * this.#reach.lowest;
    const highest = this.bounds.highest + length * this.#reach.highest;
    keepWhere(size, holding.capacity, mass);
    this.homeless = holding.repair(mass, { lowest, highest }, owed);
    holding.concentrationAt(mass, end);
    // Rounding alone may have left a cell outside.
    clampBetween(size, lowest, highest, end);
    keepWhere(size, holding.capacity, end);

    combine(size, -1 / share, error, 1 / share - 1, this.start, error);
    combine(size, 1, error, 1, end, error);
    keepWhere(size, holding.capacity, error);
  }
}
