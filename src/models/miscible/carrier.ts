// The flow between two solves: extrapolated in time from the last two, and brought onto the grid of transport.
import type { F64s } from "../../../bindings/workspace.js";
import type { Side, SideName } from "../../mesh/grid.js";
import type { MixtureFlow } from "./flow.js";
import type { Refinement } from "./refinement.js";
import type { Carrier } from "./schemes/scheme.js";
import { netRate } from "./wells.js";

/** The line through two solves is followed for at most this many times the interval between them. */
const MOST_REACH = 4;

/** One array of the flow: as the solver holds it, as last solved, as solved before that, and as extrapolated. */
interface Trend {
  solved: F64s;
  last: F64s;
  earlier: F64s;
  now: F64s;
}

/** The rates through a side in m³/s, both zero or more. */
interface Passage {
  inflow: number;
  outflow: number;
}

export class ExtrapolatedFlow implements Carrier {
  readonly flux: F64s[];
  readonly injection: F64s;
  readonly extraction: F64s;
  /** On the grid of the flow, in m³/s: into the rock through each opening of a well, and all that is injected by cell. */
  readonly openings: F64s;
  readonly coarseInjection: F64s;
  /** Likewise, what each source that has a concentration injects. */
  readonly injectors: { index: number; rates: F64s }[];
  /** All that enters, and all that leaves, in m³/s. */
  readonly total = { injected: 0, produced: 0 };
  readonly #fluxes: Trend[];
  readonly #sources: Trend[];
  readonly #trends: Trend[];
  readonly #coarseExtraction: F64s;
  readonly #sides: Partial<Record<SideName, Passage>> = {};
  #solvedAt = 0;
  #interval = Infinity;

  /** `hasConcentration` says whether the fluid of an entry of `sources` differs from that around it. */
  constructor(
    private readonly flow: MixtureFlow,
    private readonly refinement: Refinement,
    hasConcentration: (index: number) => boolean,
  ) {
    const { coarse, fine } = refinement;
    const { space } = coarse;
    const trendOf = (solved: F64s): Trend => {
      const [last, earlier, now] = [0, 1, 2].map(() => space.f64(solved.length));
      return { solved, last, earlier, now };
    };
    const openings = trendOf(flow.wells.rates);
    this.#fluxes = flow.phase.faces.axes.map(({ flux }) => trendOf(flux));
    this.#sources = flow.sources.map(({ rates }) => trendOf(rates));
    this.#trends = [openings, ...this.#fluxes, ...this.#sources];
    this.openings = openings.now;
    this.injectors = flow.sources.flatMap(({ index }, at) =>
      hasConcentration(index) ? { index, rates: this.#sources[at].now } : [],
    );
    this.flux = fine.faces.map(({ count }) => space.f64(count));
    [this.injection, this.extraction] = [0, 1].map(() => space.f64(fine.grid.cellCount));
    [this.coarseInjection, this.#coarseExtraction] = [0, 1].map(() => space.f64(coarse.grid.cellCount));
  }

  /** Takes in the flow as just solved. After a jump in the data, the earlier ones tell nothing. */
  record(time: number, isFresh: boolean): void {
    const { copy } = this.refinement.coarse.space.kernels;
    for (const trend of this.#trends) {
      [trend.last, trend.earlier] = [trend.earlier, trend.last];
      copy(trend.solved.length, trend.solved, trend.last);
    }
    this.#interval = isFresh ? Infinity : time - this.#solvedAt;
    this.#solvedAt = time;
    this.moveTo(time);
  }

  moveTo(time: number): void {
    const { refinement } = this;
    const { combine } = refinement.coarse.space.kernels;
    const reach = Math.min(MOST_REACH, (time - this.#solvedAt) / this.#interval);
    for (const { last, earlier, now } of this.#trends)
      combine(now.length, 1 + reach, last, -reach, earlier, now);
    this.#fluxes.forEach(({ now }, axis) => refinement.fluxDown(axis, now, this.flux[axis]));
    this.#sumTotals();
    this.#splitSources();
    refinement.shareDown(this.coarseInjection, this.injection);
    refinement.shareDown(this.#coarseExtraction, this.extraction);
  }

  through({ name }: Side): Passage {
    return this.#sides[name] as Passage;
  }

  /** The mean of a field of transport over what leaves through a side, or 0 if nothing does. */
  leavingThrough(side: Side, values: F64s): number {
    const { space, faces } = this.refinement.fine;
    const own = faces[side.axis];
    const n = own.section.length;
    return space.scratch((scope) => {
      const outflow = own.takeSideFaces(side, this.flux[side.axis], scope.f64(n));
      scope.kernels.scale(n, side.outward, outflow, outflow);
      scope.kernels.raiseTo(n, 0, outflow);
      const carried = scope.kernels.dot(n, outflow, own.takeSideCells(side, values, scope.f64(n)));
      return carried / (scope.kernels.sum(n, outflow) || 1);
    });
  }

  /** About how often in a second the fastest cell of the flow has its fluid replaced. */
  turnover(poreVolume: F64s): number {
    const { space, grid, faces } = this.refinement.coarse;
    return space.scratch((scope) => {
      const [rate, ones] = [scope.f64(poreVolume.length), scope.f64(Math.max(...grid.shape)).fill(1)];
      return faces.reduce((total, { axis, record }) => {
        scope.kernels.weighFacesOntoCells(record, this.#fluxes[axis].now, ones, ones, rate);
        scope.kernels.divide(rate.length, rate, poreVolume, rate);
        return total + scope.kernels.maxAbs(rate.length, rate) / 2;
      }, 0);
    });
  }

  #sumTotals(): void {
    const { space, grid, faces } = this.refinement.coarse;
    const { total } = this;
    [total.injected, total.produced] = [0, 0];
    const count = (inward: number, rates: F64s): Passage => {
      const net = inward * space.kernels.sum(rates.length, rates);
      const gross = space.kernels.sumAbs(rates.length, rates);
      const [inflow, outflow] = [(gross + net) / 2, (gross - net) / 2];
      total.injected += inflow;
      total.produced += outflow;
      return { inflow, outflow };
    };
    space.scratch((scope) => {
      count(1, scope.f64From(this.flow.wells.list.map((well) => netRate(well, this.openings.view()))));
      for (const side of grid.sides) {
        const own = faces[side.axis];
        const flux = own.takeSideFaces(side, this.#fluxes[side.axis].now, scope.f64(own.section.length));
        this.#sides[side.name] = count(-side.outward, flux);
      }
    });
    for (const { now } of this.#sources) count(1, now);
  }

  /** It leaves only their positive part in the injectors' rates. */
  #splitSources(): void {
    const { combine, raiseTo } = this.refinement.coarse.space.kernels;
    const [injection, extraction] = [this.coarseInjection.fill(0), this.#coarseExtraction.fill(0)];
    const n = injection.length;
    for (const { now } of this.#sources) combine(n, 1, extraction, -1, now, extraction);
    for (const { rates } of this.injectors) {
      raiseTo(n, 0, rates);
      for (const sum of [injection, extraction]) combine(n, 1, sum, 1, rates, sum);
    }
    const [rates, into, outOf] = [this.openings.view(), injection.view(), extraction.view()];
    for (const { openings } of this.flow.wells.list)
      for (const { cell, slot } of openings) (rates[slot] > 0 ? into : outOf)[cell] += Math.abs(rates[slot]);
  }
}
