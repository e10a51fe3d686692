// What a run keeps of its steps, and the result that is made from that.
import { byAxis } from "../../mesh/grid.js";
import type { SuspensionSeries, VesselState } from "./result.js";
import type { Reading, Vessel } from "./vessel.js";

/** The series has about this many times at most, besides those of the fields. */
const MOST_ENTRIES = 1000;

function mapValues<From, To>(
  record: Record<string, From>,
  map: (value: From, name: string) => To,
): Record<string, To> {
  return Object.fromEntries(Object.entries(record).map(([name, value]) => [name, map(value, name)]));
}

export class History {
  readonly first: Reading;
  readonly range: [number, number] = [Infinity, -Infinity];
  /** The worst so far. */
  massBalance = 0;
  state!: VesselState<number>;
  readonly #entries: ({ time: number } & VesselState<number>)[] = [];
  #mostSolids = 0;

  constructor(
    private readonly vessel: Vessel,
    private readonly end: number,
  ) {
    this.first = vessel.read();
    this.enter(true, this.first);
  }

  /** Call it after every step. One that `isKept` always goes into the series. */
  enter(isKept: boolean, reading = this.vessel.read()): void {
    const { time, grid } = this.vessel;
    const { solids, clearVolume, centroid, peakSpeed, openings, range, added } = reading;
    this.range[0] = Math.min(this.range[0], range[0]);
    this.range[1] = Math.max(this.range[1], range[1]);
    const left = Object.values(openings).map(({ solidsLeft }) => solidsLeft);
    const lost = left.reduce((total, own) => total - own, this.first.solids + added - solids);
    this.#mostSolids = Math.max(this.#mostSolids, ...[solids, added, ...left].map(Math.abs));
    this.massBalance = Math.max(this.massBalance, Math.abs(lost) / (this.#mostSolids || 1));
    this.state = {
      solids,
      clearVolume,
      centroid: byAxis(grid, (axis) => centroid[axis]),
      peakSpeed,
      openings: mapValues(openings, ({ outflow, solidsOutflow, solidsLeft }) => ({
        outflow,
        concentration: outflow === 0 ? 0 : solidsOutflow / outflow + 0,
        solidsLeft,
      })),
    };
    if (isKept || time >= this.#entries[this.#entries.length - 1].time + this.end / MOST_ENTRIES)
      this.#entries.push({ time, ...this.state });
  }

  series(): { time: number[] } & SuspensionSeries {
    const { grid } = this.vessel;
    const through = (pick: (entry: VesselState<number>) => number | undefined): number[] =>
      this.#entries.map((entry) => pick(entry) ?? 0);
    return {
      time: this.#entries.map(({ time }) => time),
      solids: through(({ solids }) => solids),
      clearVolume: through(({ clearVolume }) => clearVolume),
      centroid: byAxis(grid, (axis) => through(({ centroid }) => centroid[grid.axisNames[axis]])),
      peakSpeed: through(({ peakSpeed }) => peakSpeed),
      openings: mapValues(this.state.openings, (_, name) => ({
        outflow: through(({ openings }) => openings[name].outflow),
        concentration: through(({ openings }) => openings[name].concentration),
        solidsLeft: through(({ openings }) => openings[name].solidsLeft),
      })),
    };
  }
}
