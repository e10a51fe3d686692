import type { F64s, I32s, Kernels } from "../../../bindings/workspace.js";
import type { Side, SideName } from "../../mesh/grid.js";
import { Dispersion, type DispersionProperties } from "./dispersion.js";
import { type Bounds, Holding, type Sorption } from "./holding.js";
import type { Padding } from "./padding.js";
import { Passages } from "./passages.js";

/** Arrays have a value for each of the grid's cells. They are read once, unless it says otherwise. */
export interface SoluteProperties {
  /** In m³. Cells where it is 0 are left out, and no fluid may pass through them. */
  poreVolume: F64s;
  dispersion?: DispersionProperties;
  sorption?: Sorption;
  /** The rate of first-order decay in 1/s, of dissolved and sorbed solute alike. */
  decay?: F64s;
  /**
   * Sides that are held at their concentration, so that solute also disperses through them. Through the others it is
   * only carried: in at the side's concentration, and out at the cell's.
   */
  fixedSides?: readonly SideName[];
  /** Whether the last axis has one cell and nothing ever crosses its sides, as in one layer of a deck. It is then left out. */
  isFlat?: boolean;
  /** Asked at every stage of a step. */
  feed?: (time: number) => Feed;
}

/** What enters at one time. Whatever is left out is 0. */
export interface Feed {
  /** The concentration on each face of a side. */
  sides?: Partial<Record<SideName, F64s>>;
  /** The concentration of the fluid that is injected into each cell. */
  injected?: F64s;
  /** The mass that each cell gains in a second with no fluid. */
  released?: F64s;
}

/** Volume rates in m³/s, which must balance in every cell. */
export interface CarrierFlow {
  /** By axis, through every face, positive along the axis. */
  flux: readonly F64s[];
  /** Into and out of each cell, both zero or more. */
  injection?: F64s;
  extraction?: F64s;
}

/**
 * The rate at which each cell of a padded grid gains solute, in two parts: the limited fluxes, which are always
 * explicit, and all the rest, which is linear and may be implicit. A ghost gains what leaves through its face.
 */
export class SoluteRates {
  readonly passages: Passages[];
  readonly holding: Holding;
  /** `isOpen` is not 0 on the faces through which the concentration outside acts. */
  readonly sides: { side: Side; ghosts: I32s; isOpen: F64s; work: F64s }[];
  readonly decay: F64s | undefined;
  readonly extraction: F64s;
  /** The mass that sources add to each cell in a second, at the time of the last `feedAt`. */
  readonly supply: F64s;
  /** For each cell, in m³/s: the larger of its faces' inflow and outflow, and all that bounds an explicit step. */
  readonly throughput: F64s;
  readonly exchange: F64s;
  hasSources = false;
  readonly #kernels: Kernels;
  readonly #dispersion: Dispersion;
  readonly #injection: F64s;
  readonly #openness: F64s;
  /** By axis, since a kernel leaves the first stride as it is. */
  readonly #rises: F64s[];
  readonly #work: F64s;
  #feed: Feed = {};
  #injects = false;

  constructor(
    readonly padding: Padding,
    private readonly properties: SoluteProperties,
  ) {
    const { space, geometry } = padding;
    const { poreVolume, fixedSides = [] } = properties;
    this.#kernels = space.kernels;
    this.passages = padding.strides.map((_, axis) => new Passages(padding, axis));
    this.holding = new Holding(padding, this.passages, poreVolume, properties.sorption);
    this.sides = geometry.grid.sides.slice(0, 2 * this.passages.length).map((side) => {
      const ghosts = padding.ghosts(side);
      return { side, ghosts, isOpen: space.f64(ghosts.length), work: space.f64(ghosts.length) };
    });
    this.decay = properties.decay && padding.spread(properties.decay);
    [
      this.extraction,
      this.supply,
      this.throughput,
      this.exchange,
      this.#injection,
      this.#openness,
      this.#work,
    ] = padding.arrays(7);
    this.#rises = padding.arrays(this.passages.length);

    const present = padding.spread(poreVolume, padding.cells, this.#openness);
    for (const { side, ghosts, work } of this.sides)
      if (fixedSides.includes(side.name)) padding.spread(work.fill(1), ghosts, present);
    this.#dispersion = space.scratch((scope) => {
      const porosity = scope.f64(poreVolume.length);
      scope.kernels.divide(porosity.length, poreVolume, geometry.volume, porosity);
      return new Dispersion(padding, this.passages, properties.dispersion ?? {}, porosity, present);
    });
  }

  setFlow({ flux, injection, extraction }: CarrierFlow): void {
    const { padding, exchange, throughput } = this;
    const { combine, copy, largerOf, sumOverPassages } = this.#kernels;
    const { size } = padding;
    this.passages.forEach((faces, axis) => padding.spread(flux[axis], padding.faces[axis], faces.flux));
    padding.spread(injection, padding.cells, this.#injection.fill(0));
    padding.spread(extraction, padding.cells, this.extraction.fill(0));
    this.#dispersion.followFlow();

    const [inflow, outflow] = [throughput.fill(0), this.#work.fill(0)];
    copy(size, this.extraction, exchange);
    this.#openness.fill(0);
    for (const { record } of this.passages)
      sumOverPassages(record, inflow, outflow, exchange, this.#openness);
    for (const { ghosts, isOpen } of this.sides) padding.collect(this.#openness, ghosts, isOpen);
    this.#injects = injection !== undefined;
    largerOf(size, inflow, outflow, throughput);
    // A limited value may be as far from the cell's as the cell's is from its upwind neighbour's, so the flow counts twice.
    combine(size, 1, exchange, 2, throughput, exchange);
  }

  /** Leaves only dispersion in the linear part of the fluxes. */
  makeExplicit(): void {
    for (const { carried, conductance, backward } of this.passages) {
      carried.fill(0);
      this.#kernels.copy(this.padding.size, conductance, backward);
    }
  }

  /** Takes the feed of that time. Widens `bounds` to hold its concentrations, and `rises` its releases' rates of rise. */
  feedAt(time: number, bounds: Bounds, rises: Bounds): void {
    const { padding, supply } = this;
    const { combine, divide, keepWhere, multiply } = this.#kernels;
    const { sides, injected, released } = (this.#feed = this.properties.feed?.(time) ?? {});
    const { size } = padding;
    for (const { side, work, isOpen } of this.sides)
      this.widen(bounds, sides?.[side.name] ?? work.fill(0), isOpen);
    if (this.hasSources) supply.fill(0);
    this.hasSources = Boolean(injected ?? released);
    if (this.#injects) this.widen(bounds, padding.spread(injected, padding.cells, supply), this.#injection);
    if (this.#injects) multiply(size, supply, this.#injection, supply);
    if (!released) return;
    const rise = padding.spread(released, padding.cells, this.#work.fill(0));
    keepWhere(size, this.holding.capacity, rise);
    combine(size, 1, supply, 1, rise, supply);
    divide(size, rise, this.holding.capacity, rise);
    this.widen(rises, rise, rise);
  }

  /** Gives the ghosts the concentrations of the last feed. */
  fillGhosts(concentration: F64s): void {
    for (const { side, ghosts, work } of this.sides)
      this.padding.spread(this.#feed.sides?.[side.name] ?? work.fill(0), ghosts, concentration);
  }

  /** gain += the rate of the limited fluxes. */
  addLimited(concentration: F64s, gain: F64s): void {
    for (const faces of this.passages) {
      this.#kernels.risesAcrossPassages(faces.record, concentration, this.#rises[faces.axis]);
      this.#kernels.limitedSoluteFlux(faces.record, concentration, this.#rises[faces.axis], faces.solute);
      faces.addNetInflow(gain);
    }
  }

  /** gain += the rate of the fluxes' linear part. */
  addLinearFluxes(concentration: F64s, gain: F64s): void {
    for (const { record, solute } of this.passages)
      this.#kernels.linearSoluteFlux(record, concentration, solute);
    this.#dispersion.addCrossFluxes(concentration);
    for (const faces of this.passages) faces.addNetInflow(gain);
  }

  /** gain = that, with the sources, the extraction and the decay. */
  computeLinear(concentration: F64s, mass: F64s, gain: F64s): void {
    const { addProducts, copy } = this.#kernels;
    const { size } = this.padding;
    copy(size, this.supply, gain);
    addProducts(size, -1, this.extraction, concentration, gain);
    if (this.decay) addProducts(size, -1, this.decay, mass, gain);
    this.addLinearFluxes(concentration, gain);
  }

  /** Widens the bounds to hold the values where the mask is not 0. */
  widen(bounds: Bounds, values: F64s, mask: F64s): void {
    const { largestWhere } = this.#kernels;
    bounds.lowest = Math.min(bounds.lowest, 0 - largestWhere(mask.length, -1, values, mask));
    bounds.highest = Math.max(bounds.highest, largestWhere(mask.length, 1, values, mask));
  }
}
