// The default scheme for a closed vessel. Its top face is the interface, so that is sharp and smooth in the parameters.
import { type F64s, type KernelRecord, Workspace } from "../../../../bindings/workspace.js";
import { SiltflowError } from "../../../core/errors.js";
import { limitCells } from "../../../core/limits.js";
import { formatNumber } from "../../../core/text.js";
import { loadCurve, type Sampled } from "../../../solids/curves.js";
import { StepController } from "../../../solvers/step-controller.js";
import type { Column } from "./column.js";
import { bedThreshold, type ColumnState, type SchemeHealth, type SchemePlan } from "./scheme.js";

/** The thinnest layers over the mean. They are at the floor, where fronts start, and at the interface. */
const THINNEST = 0.15;
/** Newton's method ends on a change below this share of the vessel. What is left is then near rounding. */
const CONVERGED = 1e-8;
const MOST_ITERATIONS = 40;
/** A step is of second order while no layer has changed by more than this share, and of first from twice that. */
const SMOOTH = 0.3;
/** The inner faces may miss their expected places by this many times what the interface may. */
const INNER_SLACK = 10;
/** A step that is too long for a front overshoots behind it. It may add this much to such an inversion. */
const OVERSHOOT = 5e-4;
const NO_STRESS: Sampled = {
  origin: 1,
  first: 0,
  nodes: Float64Array.of(1),
  values: Float64Array.of(0),
  beyond: 0,
};

class LayeredColumn {
  iterations = 0;
  readonly #space: Workspace;
  readonly #count: number;
  readonly #record: KernelRecord<"Layers">;
  readonly #arrays: Record<"solids" | "volume" | "packed" | "change", F64s>;
  readonly #heights: F64s;
  /** The volumes before this step, their change in the last one, where a step starts from, and where it is expected to end. */
  readonly #history: Record<"before" | "last" | "start" | "expected", F64s>;
  #lastStep = Infinity;
  /** How much of the second-order formula the next step may use. */
  #order = 0;
  #inversion = 0;

  constructor(
    private readonly column: Column,
    cells: number,
    space = new Workspace(),
  ) {
    limitCells(cells, { key: "method.cells" });
    this.#space = space;
    const { material, initial } = column;
    const count = (this.#count = cells + (cells % 2));
    const byLayer = (): F64s => space.f64(count + 1);
    const above = (face: number): number => {
      const left = 1 - face / count;
      return left * (THINNEST + (1 - THINNEST) * left * (3 - 2 * left));
    };
    const solids = Float64Array.from(
      { length: count },
      (_, at) => column.solids * (above(at) - above(at + 1)),
    );
    const volumesAt = (fraction: number): F64s => space.f64From(solids.map((own) => own / fraction));
    const weight = material.stressCurve ? material.weight : Infinity;
    this.#arrays = {
      solids: space.f64From(solids),
      volume: volumesAt(initial),
      packed: volumesAt(material.limit),

      change: byLayer(),
    };
    this.#record = space.record("Layers", {
      ...this.#arrays,
      count,
      velocity: loadCurve(space, material.velocityCurve),
      stress: loadCurve(space, material.stressCurve ?? NO_STRESS),
      gelled: volumesAt(material.gelPoint ?? Infinity),
      area: byLayer(),
      pull: byLayer(),
      inverseLoad: space.f64From([
        0,
        ...solids.map((own, at) => 2 / (weight * (own + (solids[at + 1] ?? 0)))),
      ]),
      speed: byLayer(),
      speedSlope: byLayer(),
      bearing: byLayer(),
      bearingSlope: byLayer(),
      sweep: byLayer(),
      byDeep: byLayer(),
      byUnder: byLayer(),
      byOver: byLayer(),
      upper: byLayer(),
    });
    this.#heights = byLayer();
    this.#history = { before: volumesAt(initial), last: byLayer(), start: byLayer(), expected: byLayer() };
    this.#place();
  }

  /** Solves a step. Returns how far the interface is from a straight line through the last two, or Infinity if it fails. */
  attempt(step: number): number {
    const { combine, copy, correctLayers, largestShift, sum } = this.#space.kernels;
    const { before, last, start, expected } = this.#history;
    const { volume, change } = this.#arrays;
    const count = this.#count;
    // BDF2, blended toward backward Euler where a front crosses whole layers, since it would overshoot there.
    const ratio = step / this.#lastStep;
    const memory = ratio > 5 ? 0 : (this.#order * ratio) / (1 + 2 * ratio);
    combine(count, 1, before, memory * ratio, last, start);
    combine(count, 1, before, ratio, last, expected);
    copy(count, before, volume);
    combine(count, this.#order * Math.min(ratio, 4), last, 0, last, change);
    correctLayers(this.#record);
    if (!this.#solve(step * (1 - memory))) return Infinity;
    const atTop = Math.abs(sum(count, volume) - sum(count, expected));
    return Math.max(atTop, largestShift(this.#record, expected) / INNER_SLACK);
  }

  /** What the last attempt added to the largest inversion of the profile. */
  get overshoot(): number {
    return this.#space.kernels.largestInversion(this.#record) - this.#inversion;
  }

  accept(step: number): void {
    this.#inversion += this.overshoot;
    const { combine, copy, sharpestChange } = this.#space.kernels;
    const { before, last } = this.#history;
    combine(this.#count, 1, this.#arrays.volume, -1, before, last);
    copy(this.#count, this.#arrays.volume, before);
    this.#order = Math.min(1, Math.max(0, 2 - sharpestChange(this.#record, last) / SMOOTH));
    this.#lastStep = step;
  }

  state(time: number): ColumnState {
    const { column } = this;
    const { sum, volumeOfBed } = this.#space.kernels;
    const heightOf = (volume: number): number => Math.min(column.height, column.heightOf(volume));
    return {
      time,
      interfaceHeight: time === 0 ? column.height : heightOf(sum(this.#count, this.#arrays.volume)),
      bedHeight: heightOf(volumeOfBed(this.#record, bedThreshold(column) * (1 - 1e-12))),
      profile: () => {
        const { solids, volume, change } = this.#arrays;
        this.#place();
        this.#space.kernels.divide(this.#count, solids, volume, change);
        return { edges: this.#heights.read(), concentration: change.view().slice(0, this.#count) };
      },
    };
  }

  #solve(step: number): boolean {
    const { correctLayers, solveLayers, sum } = this.#space.kernels;
    const [count, { start }] = [this.#count, this.#history];
    const full = this.column.volumeBelow(this.column.height);
    const headroom = full - sum(count, start);
    for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
      if (this.column.pullSlope > 0) this.#place();
      solveLayers(this.#record, start, step, headroom);
      this.iterations++;
      const size = correctLayers(this.#record);
      if (!(size > CONVERGED * full)) return !Number.isNaN(size);
    }
    return false;
  }

  #place(): void {
    const { narrowing, pull, pullSlope } = this.column;
    this.#space.kernels.placeLayers(this.#record, narrowing, pull, pullSlope, this.#heights);
  }
}

export function* layers(
  column: Column,
  { cells, stops, tolerance, step, replay, space }: SchemePlan,
): Generator<ColumnState, SchemeHealth, void> {
  const end = stops[stops.length - 1];
  const layered = new LayeredColumn(column, cells, space);
  // A front needs steps in proportion to the layers, and a step's miss goes with its square.
  const allowed = tolerance * Math.sqrt(6 / cells) * column.volumeBelow(column.height);
  const first = Math.min(end, 0.1 * tolerance * column.crossingTime);
  const controller = new StepController(
    replay
      ? { end, stops: replay, step: end, adaptive: false }
      : { end, stops, step: step ?? end, adaptive: !step, first: step ?? first, leniency: 2 },
  );
  /** Takes a step that was given, in halves where Newton's method cannot take it whole. */
  const force = (length: number, from: number): void => {
    if (layered.attempt(length) < Infinity) return layered.accept(length);
    if (length < 1e-9 * Math.max(from, first))
      throw new SiltflowError("not-converged", `No step could be taken at ${formatNumber(from)} s.`, {
        hint: "Check the laws for jumps, or set method.scheme to godunov.",
      });
    force(length / 2, from);
    force(length / 2, from + length / 2);
  };

  let [steps, state] = [0, layered.state(0)];
  yield state;
  while (!controller.done) {
    const next = controller.propose();
    const miss = layered.attempt(next.length);
    if (
      !controller.judge(
        next,
        miss < Infinity ? Math.max(miss / allowed, layered.overshoot / OVERSHOOT) : miss,
      )
    )
      continue;
    if (miss < Infinity) layered.accept(next.length);
    else force(next.length, next.from);
    steps++;
    yield (state = layered.state(next.to));
  }
  return {
    steps,
    iterations: layered.iterations,
    massBalance: Math.abs(column.solidsIn(state.profile()) / column.solids - 1),
  };
}
