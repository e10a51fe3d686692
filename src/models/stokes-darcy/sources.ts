// Wells, recharge and releases of solute, as rates for a unit of volume at the points. A well fills the cell that holds it.
import type { F64s, Workspace } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { kinds } from "../../core/quantities.js";
import { Coefficient } from "../../mesh/coefficient.js";
import type { Amounts } from "../../volumes/solute/amounts.js";
import { Pulse, requireSourceForms } from "../../volumes/solute/feeds.js";
import type { HybridCells } from "./cells.js";
import type { Settings } from "./options.js";
import type { Parts } from "./parts.js";
import { cellHolding, CellPoints, Law, Points } from "../../elements/points.js";
import type { Range } from "./range.js";

/** The step of a difference, as a share of the highest concentration. */
const NUDGE = 1e-6;

interface Source {
  /** Its place in `sources`. */
  index: number;
  /** Those of a point source. */
  at?: number[];
  cell?: number;
  rate?: Coefficient;
  concentration?: Pulse;
  /** Solute that comes with no fluid. */
  release?: Pulse<Law>;
  spill?: { time: number; mass: number };
}

export class Sources {
  readonly all: Source[];
  /** The fluid that comes and goes, both positive. */
  readonly injected: F64s;
  readonly pumped: F64s;
  readonly movesFluid: boolean;
  /** For each point, what the injected rates were multiplied by to balance a closed domain. */
  #balancing: F64s | undefined;

  constructor(
    private readonly cells: HybridCells,
    { sources }: Settings,
    amounts: Amounts /** At the points, as the laws see it. */,
    readonly concentration: F64s,
  ) {
    const { space, mesh } = cells;
    requireSourceForms(sources);
    this.all = sources.map((given, index): Source => {
      const [key, { at, rate, distributed, mass, from = 0 }] = [`sources.${index}`, given];
      const cell = at && cellHolding(mesh, at, `${key}.at`);
      const sites = (state?: { c: F64s }): Points =>
        at
          ? new Points(
              space,
              at.map((own) => space.f64From([own])),
            )
          : new CellPoints(cells, undefined, state);
      const written = <Name extends "concentration" | "massRate" | "release">(amount: Name) => ({
        key: `${key}.${amount}`,
        amount,
        value: given[amount],
      });
      const [flow, release] = [rate ?? distributed, written(at ? "massRate" : "release")];
      const meaning = at
        ? { key: `${key}.rate`, kind: kinds.volumeRate }
        : { key: `${key}.distributed`, kind: kinds.perTime };
      if (from < 0)
        throw new SiltflowError("bad-value", "This cannot be before time 0.", { key: `${key}.from` });
      return {
        index,
        at,
        cell,
        rate: flow === undefined ? undefined : new Coefficient(sites(), flow, meaning),
        concentration:
          given.concentration === undefined
            ? undefined
            : new Pulse(amounts.sample(sites(), written("concentration")), given, key),
        release:
          release.value === undefined
            ? undefined
            : new Pulse(
                new Law(sites({ c: concentration }), (own) => amounts.sample(own, release, !at)),
                given,
                key,
              ),
        spill: mass === undefined ? undefined : { time: from, mass: amounts.number(mass, "mass") },
      };
    });
    this.movesFluid = this.all.some(({ rate }) => rate);
    [this.injected, this.pumped] = [cells.atPoints(), cells.atPoints()];
  }

  get laws(): Law[] {
    return this.all.flatMap(({ release }) => release?.coefficient ?? []);
  }

  update(time: number): void {
    if (!this.movesFluid) return;
    for (const [sign, out] of [
      [1, this.injected],
      [-1, this.pumped],
    ] as const) {
      out.fill(0);
      for (const source of this.all)
        this.cells.space.scratch((scope) => this.#add(source, this.#oneWay(source, sign, time, scope), out));
    }
  }

  /** The rates in m³/s into each part, and out of it. */
  rates(parts: Parts): number[][] {
    return [this.injected, this.pumped].map((rates) =>
      this.movesFluid ? parts.integrals(rates) : parts.zeros(),
    );
  }

  gains(parts: Parts): number[] {
    const [entering, leaving] = this.rates(parts);
    return entering.map((rate, part) => rate - leaving[part]);
  }

  /** Lowers the injection in each part by its share, and raises the pumping by as much. */
  balance(parts: Parts, excess: number[]): void {
    if (!this.movesFluid || !(this.#balancing || excess.some(Boolean))) return;
    const { space } = this.cells;
    const { addProducts, multiply, scaleAndShift } = space.kernels;
    const shares = (this.#balancing ??= this.cells.atPoints());
    space.scratch((scope) => this.cells.spread(parts.spread(excess, scope), shares));
    addProducts(shares.length, 1, shares, this.pumped, this.pumped);
    scaleAndShift(shares.length, -1, shares, 1, shares);
    multiply(shares.length, shares, this.injected, this.injected);
  }

  /** out = the solute that arrives, which widens the range that the concentration can reach. */
  supply(time: number, out: F64s, range: Range): void {
    const { space } = this.cells;
    const { multiply } = space.kernels;
    out.fill(0);
    for (const source of this.all) {
      const concentration = source.concentration?.at(time);
      if (!concentration) continue;
      range.include(concentration);
      space.scratch((scope) => {
        const carried = this.#oneWay(source, 1, time, scope);
        if (carried) multiply(carried.length, carried, concentration, carried);
        this.#add(source, carried, out);
      });
    }
    if (this.#balancing) multiply(out.length, this.#balancing, out, out);
    for (const source of this.all) {
      const release = source.release?.at(time);
      if (release) range.openTowards(release);
      this.#add(source, release, out);
    }
  }

  /** out = the derivative of the releases by the concentration, by a difference. */
  slope(time: number, out: F64s): void {
    const { concentration } = this;
    const n = out.length;
    const addReleases = (factor: number): void => {
      for (const { release } of this.all) {
        const values = release?.coefficient.readsState && release.at(time);
        if (values) this.cells.space.kernels.combine(n, 1, out, factor, values, out);
      }
    };
    this.cells.space.scratch((scope) => {
      const { copy, maxAbs, scale, scaleAndShift } = scope.kernels;
      const [kept, nudge] = [this.cells.atPoints(scope), NUDGE * (maxAbs(n, concentration) || NUDGE)];
      copy(n, concentration, kept);
      out.fill(0);
      addReleases(-1);
      scaleAndShift(n, 1, kept, nudge, concentration);
      addReleases(1);
      copy(n, kept, concentration);
      scale(n, 1 / nudge, out, out);
    });
  }

  /** The part of a source's rate that has this sign, as a positive number. */
  #oneWay({ rate }: Source, sign: number, time: number, scope: Workspace): F64s | undefined {
    const values = rate?.at(time);
    if (!values) return undefined;
    const out = scope.f64(values.length);
    scope.kernels.scale(out.length, sign, values, out);
    scope.kernels.raiseTo(out.length, 0, out);
    return out;
  }

  #add({ cell }: Source, values: F64s | undefined, out: F64s): void {
    if (!values) return;
    const { space, points, geometry } = this.cells;
    if (cell === undefined) return space.kernels.combine(out.length, 1, out, 1, values, out);
    const [own, density] = [out.view(), values.view()[0] / geometry.volume.view()[cell]];
    for (let at = cell * points; at < (cell + 1) * points; at++) own[at] += density;
  }
}
