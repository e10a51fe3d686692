import type { F64s } from "../../../../bindings/workspace.js";
import type { Cells, Stepper } from "./cells.js";
import type { Load } from "./loading.js";
import type { Tank } from "./tank.js";

/** The share of a layer that may leave it in a step. Waves can be faster than any solids, so it is well under 1. */
const COURANT = 0.5;
/** Errors are relative down to this share of the feed, which is about the concentration of a good overflow. */
const FAINT = 1e-3;
/** The rule jumps where a layer passes its threshold, so a step of this share of the longest is good enough. */
const SHORT = 0.01;

/** Heun's steps of the benchmark's layers. Their rule is neither monotone nor continuous, which rules out implicit steps. */
export class TenLayerStepper implements Stepper {
  readonly iterations = 0;
  readonly #arrays: [stage: F64s, batch: F64s, slope: F64s];
  readonly #leastVolume: number;
  /** The greatest share of a layer's solids that settle out of it, in 1/s. */
  readonly #settlingRate: number;
  #outlets: [number, number] = [0, 0];

  constructor(
    readonly cells: Cells,
    private readonly tank: Tank,
    private readonly tolerance: number,
  ) {
    this.#arrays = [cells.array(), cells.array(), cells.array()];
    const volumes = cells.volumes.read().subarray(0, cells.count);
    const fastest = tank.material.velocityCurve.values.reduce((most, speed) => Math.max(most, speed));
    const widest = (cell: number): number =>
      Math.max(...[cell, cell + 1].map((face) => tank.areaAt(face * cells.size)));
    this.#leastVolume = volumes.reduce((least, volume) => Math.min(least, volume));
    this.#settlingRate =
      fastest * volumes.reduce((most, volume, cell) => Math.max(most, widest(cell) / volume), 0);
  }

  longestStep({ flow }: Load): number {
    return COURANT / (flow / this.#leastVolume + this.#settlingRate);
  }

  attempt(load: Load, duration: number): number {
    const longest = this.longestStep(load);
    if (duration > longest / COURANT) return Infinity;
    const { cells, tank } = this;
    const { kernels } = cells.space;
    const [stage, batch, slope] = this.#arrays;
    const { flow, underflow, concentration } = load;
    const flows = [underflow, flow - underflow, flow * concentration] as const;
    cells.shiftBy(tank.material.unsettleable * concentration);
    kernels.advanceTenLayers(
      cells.record,
      cells.before,
      stage,
      batch,
      slope,
      tank.blanket,
      duration,
      ...flows,
    );
    kernels.advanceTenLayers(
      cells.record,
      stage,
      cells.solids,
      batch,
      slope,
      tank.blanket,
      duration,
      ...flows,
    );
    const [early, late] = [cells.ends(cells.before), cells.ends(stage)];
    this.#outlets = [(early[0] + late[0]) / 2, (early[1] + late[1]) / 2];
    const error =
      kernels.averageTenLayers(cells.record, stage, FAINT * tank.usualConcentration) / this.tolerance;
    return error < Infinity ? Math.min(error, (duration / (SHORT * longest)) ** 2) : error;
  }

  outlets(): [number, number] {
    return this.#outlets;
  }
}
