import type { Reservoir } from "./reservoir.js";
import { type Orders, RATES } from "./schedule.js";

/** A limit may be passed by this share before the well changes its control, so that rounding does not flip it to and fro. */
const SLACK = 1e-9;
/** Other wells move between two tries, so a secant is trusted only within this factor of the expected slope. */
const SECANT_RANGE = 10;

/** Wells are worked out too seldom for the engine to optimise, and a plain loop is then much faster than a callback. */
function sumOf(values: Float64Array): number {
  let total = 0;
  for (let at = 0; at < values.length; at++) total += values[at];
  return total;
}

/** What the wells read of the cells. The views last until Wasm memory is next allocated. */
export function cellViews({ pressure, flowing, waterState, formation }: Reservoir) {
  return {
    pressure: pressure.view(),
    head: formation.head.view(),
    waterShrinkage: waterState.shrinkage.view(),
    waterMobility: flowing.waterMobility.view(),
    oilMobility: flowing.oilMobility.view(),
    waterYield: flowing.waterYield.view(),
    oilYield: flowing.oilYield.view(),
    carried: flowing.carried.view(),
  };
}
export type CellViews = ReturnType<typeof cellViews>;

/** B of each fluid at the reservoir's mean pressure, which a reservoir rate is measured at. */
export interface VolumeFactors {
  water: number;
  oil: number;
}

/**
 * An open well. All its limits on rates come down to one cap on its flow in the reservoir, so it is either held to that
 * cap or to its pressure. Fluid never flows the wrong way: a perforation where it would is closed.
 */
export class Well {
  control: "rate" | "pressure";
  /** At the datum, in Pa. */
  pressure = 0;
  readonly cells: number[];
  /** By perforation, in m³/s of reservoir, positive the way that the well is meant to flow. */
  readonly flow: Float64Array;
  /** By perforation: flow over drawdown, and 0 if it is closed. */
  readonly conductance: Float64Array;
  /** What would flow the wrong way, were no perforation closed. */
  backflow = 0;
  readonly #hasRateLimit: boolean;
  readonly #indices: Float64Array;
  readonly #isOpen: boolean[];
  readonly #openConductance: Float64Array;
  /** The pressure at each perforation, less that at the datum. */
  readonly #column: Float64Array;
  /** Room for the flow without what goes the wrong way. */
  readonly #forward: Float64Array;
  #factors: VolumeFactors = { water: 1, oil: 1 };
  #cap = Infinity;
  #lastTry: { flow: number; loads: number[] } | undefined;

  constructor(readonly orders: Orders) {
    this.cells = orders.perforations.map(({ cell }) => cell);
    this.#hasRateLimit = RATES.some((limit) => orders[limit] < Infinity);
    this.#indices = Float64Array.from(orders.perforations, ({ index }) => index);
    const perPerforation = (): Float64Array => new Float64Array(this.cells.length);
    [this.flow, this.conductance, this.#openConductance, this.#column, this.#forward] = Array.from(
      { length: 5 },
      perPerforation,
    );
    this.#isOpen = this.cells.map(() => true);
    this.control = "rate";
  }

  get totalFlow(): number {
    return sumOf(this.flow);
  }

  /** False if only a limit on its pressure could stop it, and it has none. */
  get isBounded(): boolean {
    return this.#cap < Infinity || Number.isFinite(this.orders.pressure);
  }

  /** Puts it on its pressure, with every perforation open. */
  holdPressure(): void {
    this.control = "pressure";
    this.#isOpen.fill(true);
  }

  /** Weighs the fluid in the bore: between two perforations it is the mixture of all that enters below. */
  startStep(cells: CellViews, densities: VolumeFactors, factors: VolumeFactors): void {
    this.#factors = factors;
    this.#takeMobilities(cells);
    // An injector aims whenever it is linearised.
    if (this.orders.sign > 0) this.aim(cells);
    let [volume, mass] = [0, 0];
    for (let at = this.cells.length - 1; at >= 0; at--) {
      const density =
        this.#waterYield(cells, at) * densities.water + this.#oilYield(cells, at) * densities.oil;
      volume += this.#openConductance[at];
      mass += this.#openConductance[at] * density;
      const above = at > 0 ? cells.head[this.cells[at - 1]] : this.orders.datum;
      this.#column[at] = (mass / volume) * (cells.head[this.cells[at]] - above);
    }
    for (let at = 1; at < this.cells.length; at++) this.#column[at] += this.#column[at - 1];
  }

  /** Takes the cells' mobilities and yields, and finds the flow at their pressure. */
  linearise(cells: CellViews): void {
    this.#takeMobilities(cells);
    // What an injector brings depends on the pressure alone, and a producer's on the transport too.
    if (this.orders.sign < 0) this.aim(cells);
    if (this.#cap === Infinity) this.control = "pressure";
    if (this.control === "rate" && !this.#isOpen.includes(true)) this.#isOpen.fill(true);
    this.#openConductance.forEach((value, at) => (this.conductance[at] = this.#isOpen[at] ? value : 0));
    this.#findFlow(cells.pressure);
  }

  /** Finds the flow after a change of the cells' pressure. Returns true if that takes the well to its other control. */
  switchesAfter(pressure: Float64Array, change: Float64Array): boolean {
    this.#findFlow(pressure, change);
    const { sign, pressure: limit } = this.orders;
    const passesLimit =
      this.control === "rate"
        ? sign * (limit - this.pressure) > SLACK * Math.abs(this.pressure)
        : this.totalFlow > this.#cap * (1 + SLACK);
    if (passesLimit) this.control = this.control === "rate" ? "pressure" : "rate";
    return passesLimit;
  }

  /**
   * Closes the perforations where the cells' new pressure drives fluid the wrong way, and if it `mayOpen` opens the
   * others. Returns the flow that each of these will change.
   */
  reviewPerforations(pressure: Float64Array, mayOpen: boolean): { closed: number; opened: number } {
    const changed = { closed: 0, opened: 0 };
    this.backflow = 0;
    this.cells.forEach((cell, at) => {
      const flow =
        this.#openConductance[at] * this.orders.sign * (pressure[cell] - this.pressure - this.#column[at]);
      if (flow < 0) this.backflow -= flow;
      if (this.#isOpen[at] ? this.flow[at] >= 0 : flow <= 0 || !mayOpen) return;
      changed[this.#isOpen[at] ? "closed" : "opened"] += Math.abs(flow);
      this.#isOpen[at] = !this.#isOpen[at];
    });
    return changed;
  }

  /** Takes the flow that balances the cells, less what little goes the wrong way. An injector meets its rate exactly. */
  finish(found: Pick<Well, "flow" | "pressure">, cells: CellViews): void {
    this.pressure = found.pressure;
    found.flow.forEach((flow, at) => (this.flow[at] = Math.max(0, flow)));
    const load =
      this.control === "rate" && this.orders.sign < 0 ? Math.max(...this.#loads(cells, this.flow)) : 0;
    if (load > 0) this.flow.forEach((flow, at) => (this.flow[at] = flow / load));
  }

  /** By what share the well misses its rate, or passes it, now that the cells yield what they do. */
  rateError(cells: CellViews): number {
    if (!this.#hasRateLimit) return 0;
    const excess = Math.max(...this.#loads(cells, this.flow)) - 1;
    return this.control === "rate" ? Math.abs(excess) : Math.max(0, excess);
  }

  /** By what share its cells' mobility has changed since its flow was found. */
  mobilityChange(cells: CellViews): number {
    let now = 0;
    for (let at = 0; at < this.cells.length; at++) now += this.#conductanceAt(cells, at);
    return Math.abs(now / sumOf(this.#openConductance) - 1);
  }

  /** At the surface in m³/s, in or out as the well's type says. */
  surfaceRates(cells: CellViews, weights = this.flow): { water: number; oil: number; polymer: number } {
    const { sign, polymer: injected } = this.orders;
    const rates = { water: 0, oil: 0, polymer: 0 };
    for (let at = 0; at < weights.length; at++) {
      const water = weights[at] * this.#waterYield(cells, at);
      rates.water += water;
      rates.oil += weights[at] * this.#oilYield(cells, at);
      if (cells.carried.length > 0)
        rates.polymer += water * (sign < 0 ? injected : cells.carried[this.cells[at]]);
    }
    return rates;
  }

  #waterYield(cells: CellViews, at: number): number {
    return (this.orders.sign > 0 ? cells.waterYield : cells.waterShrinkage)[this.cells[at]];
  }

  #oilYield(cells: CellViews, at: number): number {
    return this.orders.sign > 0 ? cells.oilYield[this.cells[at]] : 0;
  }

  /** An injector, too, meets the mobility of all that is in the cell, which it has to push aside. */
  #conductanceAt({ waterMobility, oilMobility }: CellViews, at: number): number {
    return this.#indices[at] * (waterMobility[this.cells[at]] + oilMobility[this.cells[at]]);
  }

  #takeMobilities(cells: CellViews): void {
    for (let at = 0; at < this.cells.length; at++) this.#openConductance[at] = this.#conductanceAt(cells, at);
  }

  /** What those flows would be, as a share of each limit on a rate. */
  #loads(cells: CellViews, flows: Float64Array): number[] {
    const { water, oil } = this.surfaceRates(cells, flows);
    const { waterRate, oilRate, liquidRate, reservoirRate } = this.orders;
    const voidage = water * this.#factors.water + oil * this.#factors.oil;
    return [water / waterRate, oil / oilRate, (water + oil) / liquidRate, voidage / reservoirRate];
  }

  /**
   * Sets the cap to the flow at which the first limit is reached, by a step from the last flow. Its slope is a secant
   * if the step has been tried twice. Otherwise, since more drawdown may bring in other layers than have flowed so far,
   * it is the steeper of theirs and the present mixture's.
   */
  aim(cells: CellViews, isRepeat = false): void {
    if (!this.#hasRateLimit) return;
    const forward = this.#forward;
    for (let at = 0; at < forward.length; at++) forward[at] = Math.max(0, this.flow[at]);
    const flow = sumOf(forward);
    const conductance = sumOf(this.#openConductance);
    const loads = this.#loads(cells, forward);
    const margins = this.#loads(cells, this.#openConductance);
    const before = this.#lastTry;
    const caps = loads.map((load, limit) => {
      const usual = Math.max(margins[limit] / conductance, load / flow || 0);
      const secant = isRepeat && before ? (load - before.loads[limit]) / (flow - before.flow) : NaN;
      const slope =
        secant > 0 ? Math.min(SECANT_RANGE * usual, Math.max(usual / SECANT_RANGE, secant)) : usual;
      return Math.max(flow + (1 - load) / slope, load > 1 ? flow / load / SECANT_RANGE : 0);
    });
    this.#lastTry = isRepeat ? { flow, loads } : undefined;
    this.#cap = Math.min(...caps);
  }

  #findFlow(pressure: Float64Array, change?: Float64Array): void {
    const { sign } = this.orders;
    // Pressures are taken from that of the first cell, so that a small drawdown keeps its digits.
    const base = pressure[this.cells[0]];
    const headAt = (at: number): number =>
      pressure[this.cells[at]] - base + (change ? change[this.cells[at]] : 0) - this.#column[at];
    const { conductance, flow } = this;
    let level = this.orders.pressure - base;
    if (this.control === "rate") {
      let pull = 0;
      for (let at = 0; at < flow.length; at++) pull += headAt(at) * conductance[at];
      level = (pull - sign * this.#cap) / sumOf(conductance);
    }
    this.pressure = this.control === "rate" ? base + level : this.orders.pressure;
    for (let at = 0; at < flow.length; at++) flow[at] = sign * conductance[at] * (headAt(at) - level);
  }
}
