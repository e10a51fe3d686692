// A closed, tilted rectangle, by Bürger, Ruiz-Baier, Schneider and Torres's method: explicit Godunov steps for the
// solids, on a quadtree or a uniform grid, in turn with Stokes flow on the finest grid.
import { type F64s, Workspace } from "../../../../bindings/workspace.js";
import { SiltflowError } from "../../../core/errors.js";
import { describeTime } from "../../../core/presentation.js";
import { reportProgress, type RunControl } from "../../../core/progress.js";
import { formatCount } from "../../../core/text.js";
import type { Grid } from "../../../mesh/grid.js";
import type { Material } from "../../../solids/material.js";
import { type Timeline, timelineOf } from "../../../volumes/changes.js";
import { MOST_STEPS } from "../../../volumes/output-times.js";
import { Mixture } from "../mixture.js";
import type { SuspensionSettings } from "../options.js";
import type { SuspensionFields } from "../result.js";
import { Tilt } from "../tilt.js";
import type { Reading, Vessel } from "../vessel.js";
import { AdaptiveCells, firstTree } from "./adaptive.js";
import type { Box, SolidsCells } from "./cells.js";
import { ChannelFlow } from "./flow.js";
import { ChannelLaws } from "./laws.js";
import { deepestTree } from "./quadtree.js";
import { checkedBox, type Start, startOf } from "./setup.js";
import { UniformCells } from "./uniform.js";

/** The share of the longest monotone step that is taken. */
const COURANT = 0.9;
/**
 * The threshold, as a share of the start's greatest concentration over the cells along the box. Fronts that only settle
 * sharpen themselves. A flow magnifies errors, and a compressed bed is smooth but feels its leaves' size.
 */
const [LOOSE_THRESHOLD, TIGHT_THRESHOLD] = [3, 0.02];
/** A step may be this share longer than it should, if it then ends at a stop. */
const SLACK = 1e-9;

export class Channel implements Vessel {
  readonly grid: Grid;
  readonly walls: Grid;
  readonly mixture: Mixture;
  readonly tilt: Tilt;
  readonly volume: number;
  readonly warnings: string[] = [];
  time = 0;
  readonly #space = new Workspace();
  readonly #box: Box;
  readonly #laws: ChannelLaws;
  readonly #cells: SolidsCells;
  readonly #flow: ChannelFlow | undefined;
  readonly #sweeps: F64s;
  readonly #totals: F64s;
  readonly #startMean: number;
  /** Cells updated so far, and those that the uniform grid would have. */
  readonly #updates = { own: 0, uniform: 0 };
  #reading: Reading;
  readonly #longestStep: number;

  constructor(
    private readonly settings: SuspensionSettings,
    material: Material,
    control: RunControl,
  ) {
    const space = this.#space;
    const { grid, box } = checkedBox(settings);
    const start = startOf(grid, settings, material);
    const { flow = true, flowTolerance = 0.05, stabilisation = 1e-3, balanced = true } = settings.method;
    [this.grid, this.walls, this.#box, this.#startMean] = [grid, grid, box, start.mean];
    this.volume = grid.extent(0) * grid.extent(1) * grid.thickness;
    this.mixture = new Mixture(material, settings, start.mean);
    this.tilt = new Tilt(space, settings.tilt, 2);
    this.#laws = new ChannelLaws(this.mixture, start.mean);
    [this.#sweeps, this.#totals] = [space.f64(6), space.f64(6)];
    this.#longestStep = Math.min(settings.time.maxStep ?? Infinity, this.timeline(settings.time.end).maxStep);
    if (flow) {
      const plan = { ...box, viscosity: settings.liquid.viscosity, fall: this.#laws.fastestFall };
      const method = { stabilisation, balanced, tolerance: flowTolerance };
      this.#flow = new ChannelFlow(space, { ...plan, ...method }, this.mixture, checkInWith(control));
    }
    this.#cells = this.#cellsOf(start);
    this.#solveFlow(this.tilt.down(0));
    this.#reading = this.#tally();
    this.#requireFewSteps();
  }

  advance(stop: number): void {
    const { time } = this;
    const downDuring = (step: number): number[] => this.tilt.down(time + step / 2);
    let step = this.#stepToward(stop);
    if (this.#flow && !this.#flow.serves(time, time + step, downDuring(step))) {
      this.#solveFlow(downDuring(step));
      step = this.#stepToward(stop);
    }
    this.#carrySolids(step, downDuring(step));
    this.time = step >= stop - time ? stop : time + step;
    // The fields that are kept get a flow of their own time.
    if (this.time === stop) this.#solveFlow(this.tilt.down(stop));
    this.#reading = this.#tally();
  }

  read(): Reading {
    return this.#reading;
  }

  fields(): SuspensionFields {
    const none = (): Float64Array => new Float64Array(this.grid.cellCount);
    return {
      ...this.#cells.fields(),
      ...(this.#flow?.fields() ?? { velocity: { x: none(), y: none() }, pressure: none() }),
    };
  }

  diagnostics(): ReturnType<Vessel["diagnostics"]> {
    const { scheme = "" } = this.settings.method;
    const [cells, { own, uniform }] = [this.grid.cellCount, this.#updates];
    return {
      scheme,
      cells,
      flowSolves: this.#flow?.solves ?? 0,
      ...this.#flow?.effort,
      ...(this.#cells.adapt && {
        compression: cells / this.#cells.count,
        speedUp: own > 0 ? uniform / own : 1,
      }),
    };
  }

  timeline(end: number): Timeline {
    return timelineOf(this.#space, [this.tilt.angle], this.settings.tilt, end);
  }

  #cellsOf({ values, greatest }: Start): SolidsCells {
    const [space, box, stream] = [this.#space, this.#box, this.#flow?.stream];
    const laws = this.#laws.load(space);
    const { limit, spreads } = this.mixture;
    const share = stream || spreads ? TIGHT_THRESHOLD : LOOSE_THRESHOLD;
    const usual = (share * (greatest || 1)) / Math.max(box.columns, box.rows);
    const { scheme, threshold = usual, predictionReach: reach = 1 } = this.settings.method;
    if (scheme === "godunov") return new UniformCells(space, box, laws, stream, values);
    const plan = { ...box, depth: deepestTree(box), reach, limit, threshold, spreads };
    const tree = firstTree(this.#laws, plan, values, this.tilt.down(0), this.#stableStep(greatest));
    return new AdaptiveCells(space, plan, laws, stream, tree);
  }

  /** The longest step after which every cell still rises with its own value and its neighbours'. That keeps the bounds. */
  #stableStep(greatest: number): number {
    const [dx, dy] = this.#box.spacing;
    const [downX, downY] = this.tilt.down(this.time).map(Math.abs);
    const crossing = this.tilt.angle.varies ? Math.hypot(1 / dx, 1 / dy) : downX / dx + downY / dy;
    const spreading = 2 * this.#laws.diffusivityUpTo(greatest) * (dx ** -2 + dy ** -2);
    return 1 / (this.#laws.fastestWave * crossing + spreading + (this.#flow?.turnover ?? 0));
  }

  #stepToward(stop: number): number {
    const [left, given] = [stop - this.time, this.settings.time.step];
    const stable = this.#stableStep(this.#reading.range[1]);
    if (given === undefined) {
      const longest = Math.min(COURANT * stable, this.#longestStep, this.#flow?.longestHold ?? Infinity);
      return left / Math.max(1, Math.ceil(left / longest - SLACK));
    }
    if (given <= stable) return left <= given + SLACK * stop ? left : given;
    throw new SiltflowError(
      "bad-value",
      `An explicit step of more than ${describeTime(stable)} is unstable here.`,
      {
        key: "time.step",
        hint: "Leave it out, or give time.maxStep.",
      },
    );
  }

  #carrySolids(step: number, down: readonly number[]): void {
    const [cells, { spacing }] = [this.#cells, this.#box];
    cells.adapt?.(down, step, this.#reading.range[1]);
    for (const axes of this.settings.method.split ? [[1], [0]] : [[0, 1]]) {
      const sweepAlong = (width: number, axis: number): number[] =>
        axes.includes(axis)
          ? [(down[axis] * step) / width, step / (spacing[0] * spacing[1]), step / width ** 2]
          : [0, 0, 0];
      cells.step(this.#sweeps.write(spacing.flatMap(sweepAlong)));
    }
    this.#updates.own += cells.count;
    this.#updates.uniform += this.#box.columns * this.#box.rows;
  }

  #solveFlow(down: readonly number[]): void {
    this.#space.scratch((scope) => this.#flow?.solve(this.#cells.finest(scope), this.time, down));
  }

  #tally(): Reading {
    const [{ grid }, mean, { columns, rows, spacing }] = [this, this.#startMean, this.#box];
    this.#cells.tally(mean, this.#totals);
    const [solids, missing, alongX, alongY, least, greatest] = this.#totals.view();
    const peakSpeed = this.#flow?.peakSpeed ?? 0;
    if (!Number.isFinite(solids + peakSpeed))
      throw new SiltflowError("not-converged", "The concentration or the flow is no longer a number.");
    const cell = this.volume / (columns * rows);
    return {
      solids: cell * solids,
      clearVolume: mean > 0 ? (cell * missing) / mean : 0,
      centroid: [alongX, alongY].map(
        (moment, axis) =>
          grid.edges[axis][0] + (solids > 0 ? (spacing[axis] * moment) / solids : grid.extent(axis) / 2),
      ),
      range: [least, greatest],
      peakSpeed,
      openings: {},
      added: 0,
    };
  }

  #requireFewSteps(): void {
    const { end } = this.settings.time;
    const [stable, hold] = [
      COURANT * this.#stableStep(this.#reading.range[1]),
      this.#flow?.longestHold ?? Infinity,
    ];
    const step = Math.min(stable, hold);
    if (end / step <= MOST_STEPS) return;
    const cause =
      hold < stable ? "The flow levels a layer so fast that it" : "On these cells an explicit scheme";
    throw new SiltflowError(
      "too-large",
      `${cause} needs steps of ${describeTime(step)}, and the limit is ${formatCount(MOST_STEPS, "step")}.`,
      { key: "time.end", hint: "Shorten the run, or use the implicit scheme dfve-upwind." },
    );
  }
}

/** It is made apart from the constructor, whose start it would otherwise keep alive. */
function checkInWith(control: RunControl): () => void {
  return () => reportProgress(control, "Solving", 0);
}
