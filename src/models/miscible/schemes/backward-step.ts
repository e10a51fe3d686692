// What the two named schemes share: first-order steps in which dispersion is implicit, written for the change of the
// concentration as (storage + injection - links) change = gain.
import type { F64s, Kernels } from "../../../../bindings/workspace.js";
import type { Side } from "../../../mesh/grid.js";
import type { TimeStep } from "../../../solvers/step-controller.js";
import type { Geometry } from "../../../volumes/geometry.js";
import type { Feed } from "../../../volumes/solute/rates.js";
import { Conductance } from "./conductance.js";
import { ImplicitStep } from "./implicit.js";
import { Links } from "./links.js";
import type { Carrier, Scheme, Substance } from "./scheme.js";

/** The feed is taken this share of a step before its end, so that a jump there belongs to the next step. */
const INSIDE = 1e-9;

/** Into how many parts to cut a step that is this many times too long. Rounding must not add one to a whole number. */
export const partsFor = (excess: number): number => Math.max(1, Math.ceil(excess - 1e-9));

export abstract class BackwardStep implements Scheme {
  readonly concentration: F64s;
  steps = 0;
  protected readonly kernels: Kernels;
  /** What each cell holds for a unit of concentration, in m³. */
  protected readonly capacity: F64s;
  /** The links that act at the start of a step, and at its end. */
  protected readonly explicit: Links;
  protected readonly implicit: Links;
  protected readonly conductance: Conductance;
  protected readonly solver: ImplicitStep;
  protected readonly anchor: F64s;
  protected readonly gain: F64s;
  protected readonly change: F64s;
  protected feed: Feed = {};
  readonly #pores: F64s;
  readonly #ledger = { entered: 0, left: 0 };
  /** Zeros, by axis, for the sides that have no concentration. */
  readonly #none: F64s[];

  constructor(
    protected readonly geometry: Geometry,
    protected readonly substance: Substance,
  ) {
    const { space, grid, faces } = geometry;
    this.kernels = space.kernels;
    [this.concentration, this.capacity, this.anchor, this.gain, this.change, this.#pores] = Array.from(
      { length: 6 },
      () => space.f64(grid.cellCount),
    );
    [this.explicit, this.implicit] = [new Links(geometry), new Links(geometry)];
    this.conductance = new Conductance(geometry, substance);
    this.solver = new ImplicitStep(geometry, this.implicit);
    this.#none = faces.map(({ section }) => space.f64(section.length));
    this.measureCapacity(this.capacity);
  }

  abstract advance(step: TimeStep, flow: Carrier, onStep: () => void): void;

  held(): number {
    return this.kernels.dot(this.capacity.length, this.capacity, this.concentration);
  }

  exchanged(): { entered: number; left: number } {
    return this.#ledger;
  }

  dispersiveFlux(): Float64Array[] {
    return this.geometry.faces.map(({ axis, count, record }) =>
      this.geometry.space.scratch((scope) => {
        const flux = scope.f64(count);
        scope.kernels.addInteriorFlux(record, this.conductance.faces[axis], this.concentration, flux);
        return flux.read();
      }),
    );
  }

  /** As the fluids are mixed now. */
  protected measureCapacity(out: F64s): void {
    const { poreVolume, accessible, sorbent } = this.substance;
    const { combine, copy, multiply } = this.kernels;
    if (accessible) multiply(out.length, poreVolume, accessible(), this.#pores);
    else copy(out.length, poreVolume, this.#pores);
    combine(out.length, 1, this.#pores, sorbent ? 1 : 0, sorbent ?? this.#pores, out);
  }

  /** How often in a second the fastest cell's content is replaced. It leaves upwind links in `explicit`. */
  protected turnover({ flux, injection }: Carrier, capacity: F64s): number {
    const { gain: rate } = this;
    this.explicit.setConvection(flux, false);
    this.kernels.copy(rate.length, injection, rate);
    flux.forEach((_, axis) => this.explicit.sumByCell(axis, "inward", rate));
    this.kernels.divide(rate.length, rate, capacity, rate);
    return this.kernels.maxAbs(rate.length, rate);
  }

  /** Takes the step in that many equal parts. */
  protected inParts({ from, length }: TimeStep, parts: number, take: (length: number) => void): void {
    for (let part = 0; part < parts; part++, this.steps++) {
      this.feed = this.substance.feed(from + ((part + 1 - INSIDE) * length) / parts);
      take(length / parts);
    }
  }

  protected addDispersion({ to }: TimeStep, { flux }: Carrier): void {
    this.conductance.update(to, flux, this.#pores);
    this.implicit.addDiffusion(this.conductance.faces);
  }

  protected givenOn({ name, axis }: Side): F64s {
    return this.feed.sides?.[name] ?? this.#none[axis];
  }

  /** Sets `gain` from the sources and those links, and counts what the sources bring. */
  protected computeGain(length: number, { injection }: Carrier, allLinks: readonly Links[]): void {
    const { addProducts, combine, dot, multiply, sum } = this.kernels;
    const [{ gain, concentration }, { injected, released }] = [this, this.feed];
    const n = gain.length;
    if (injected) {
      combine(n, 1, injected, -1, concentration, gain);
      multiply(n, gain, injection, gain);
      this.#ledger.entered += length * dot(n, injection, injected);
    } else addProducts(n, -1, injection, concentration, gain.fill(0));
    if (released) {
      combine(n, 1, gain, 1, released, gain);
      this.#ledger.entered += length * sum(n, released);
    }
    for (const links of allLinks) {
      links.addGain(1, concentration, gain);
      for (const side of this.geometry.grid.sides)
        links.addSideGain(side, this.givenOn(side), concentration, gain);
    }
  }

  /** anchor = capacity / length + factor rates. A cell that is left out gets any positive value. */
  protected setAnchor(length: number, factor: number, rates: F64s): void {
    const { anchor, capacity, change: isLeftOut } = this;
    const { combine, indicate, maxAbs, scaleAndShift } = this.kernels;
    const n = anchor.length;
    combine(n, 1 / length, capacity, factor, rates, anchor);
    indicate(n, capacity, isLeftOut);
    scaleAndShift(n, -1, isLeftOut, 1, isLeftOut);
    combine(n, 1, anchor, maxAbs(n, anchor), isLeftOut, anchor);
  }

  protected applyChange(): void {
    const { concentration, change } = this;
    this.kernels.combine(change.length, 1, concentration, 1, change, concentration);
  }

  /** Counts what passes the sides along one axis, or along all, in that many seconds at those concentrations. */
  protected countSides(seconds: number, links: Links, values: F64s, axis?: number): void {
    for (const side of this.geometry.grid.sides) {
      if (axis !== undefined && side.axis !== axis) continue;
      const { entering, leaving } = links.exchange(side, this.givenOn(side), values);
      this.#ledger.entered += seconds * entering;
      this.#ledger.left += seconds * leaving;
    }
  }

  protected countExtraction(seconds: number, { extraction }: Carrier): void {
    this.#ledger.left += seconds * this.kernels.dot(extraction.length, extraction, this.concentration);
  }
}
