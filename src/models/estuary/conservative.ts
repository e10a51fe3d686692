// The default scheme: the equations in conservation form, by Runge-Kutta discontinuous Galerkin with wetting and drying.
import type { F64s, I32s, KernelRecord } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { formatNumber } from "../../core/text.js";
import type { Mesh } from "../../mesh/mesh.js";
import type { Problem } from "./problem.js";
import type { FieldName, Scheme } from "./scheme.js";

/** The places in a mode of the state, as in assembly/models/estuary/rows.ts. */
const [DEPTH, LOAD, DISCHARGE_X, DISCHARGE_Y, LEVEL, CHANGE, WIDTH] = [0, 1, 2, 3, 4, 5, 6];

/**
 * By degree, Shu and Osher's strongly stable methods of the second and third order. A stage starts at `time`, keeps
 * `share` of its Euler step, and has `weight` in the whole step. `courant` bounds the step times a cell's perimeter and
 * wave speed over its area.
 */
const METHODS = [
  {
    courant: 0.9,
    stages: [
      { time: 0, share: 1, weight: 1 / 2 },
      { time: 1, share: 1 / 2, weight: 1 / 2 },
    ],
  },
  {
    courant: 0.55,
    stages: [
      { time: 0, share: 1, weight: 1 / 6 },
      { time: 1, share: 1 / 4, weight: 1 / 6 },
      { time: 1 / 2, share: 2 / 3, weight: 2 / 3 },
    ],
  },
];
/** A step is taken again if waves within it are this much faster than it allows. */
const MOST_SURGE = 1.5;
/** Data are read this share of the run inside a step's ends, so that a jump there belongs to one side. */
const INSIDE = 1e-13;

/** The cells round each node. */
function fansOf({ cells, nodeCount }: Mesh): { fanStart: Int32Array; fan: Int32Array } {
  const fanStart = new Int32Array(nodeCount + 1);
  for (const node of cells) fanStart[node + 1]++;
  for (let node = 0; node < nodeCount; node++) fanStart[node + 1] += fanStart[node];
  const [filled, fan] = [fanStart.slice(), new Int32Array(cells.length)];
  cells.forEach((node, corner) => (fan[filled[node]++] = Math.floor(corner / 3)));
  return { fanStart, fan };
}

export class ConservativeScheme implements Scheme {
  readonly outflow: F64s;
  readonly crossed: F64s;
  readonly forced = 0;
  readonly #method: (typeof METHODS)[number];
  readonly #arrays: Record<"state" | "start" | "rate" | "jump" | "signal", F64s> & { isFlat: I32s };
  readonly #record: KernelRecord<"ShallowFlow">;
  /** What leaves in the step being taken. */
  readonly #crossing: F64s;
  /** The velocity and the concentration at the points. */
  readonly #samples: F64s[];
  /** The highest concentration of any data so far, which the solution cannot pass. */
  #ceiling = 0;
  /** In 1/s, the largest of the cells' signals over their areas. */
  #fastest = 0;

  constructor(private readonly problem: Problem) {
    const { space, cells, rim, mesh, bed, settings } = problem;
    const idle = (["penalty", "forcing"] as const).find((key) => settings.method[key]);
    if (idle)
      throw new SiltflowError("unsupported", "This is for the scheme linearised-euler.", {
        key: `method.${idle}`,
      });
    this.#method = METHODS[cells.degree - 1];
    const [state, start, rate] = [0, 1, 2].map(() => space.f64(bed.length * WIDTH));
    const [jump, signal] = [0, 1].map(() => space.f64(cells.count));
    this.#arrays = { state, start, rate, jump, signal, isFlat: space.i32(cells.count) };
    const { fanStart, fan } = fansOf(mesh);
    this.#record = space.record("ShallowFlow", {
      cells: cells.record,
      ...this.#arrays,
      velocity: space.f64(state.length),
      bed,
      unseen: space.f64From(cells.unseen),
      fanStart: space.i32From(fanStart),
      fan: space.i32From(fan),
      corners: space.i32From(mesh.cells),
      rows: space.f64(2 * cells.modes),
    });
    [this.outflow, this.crossed, this.#crossing] = [0, 1, 2].map(() => space.f64(2 * rim.count));
    this.#samples = [0, 1, 2].map(() => cells.values());
    this.#begin();
  }

  stableStep(): number {
    return this.#method.courant / this.#fastest;
  }

  advance(from: number, to: number): number | undefined {
    const { space, rim } = this.problem;
    const { copy, combine } = space.kernels;
    const { state, start, rate, jump } = this.#arrays;
    copy(state.length, state, start);
    let isTaken = false;
    try {
      const fault = this.#takeStages(from, to - from);
      if (fault !== undefined) return fault;
      this.#cross(to, 1);
      isTaken = true;
      combine(2 * rim.count, 1, this.crossed, 1, this.#crossing, this.crossed);
      copy(2 * rim.count, rim.outflow, this.outflow);
      return undefined;
    } finally {
      if (!isTaken) {
        copy(state.length, start, state);
        rate.fill(0);
        jump.fill(0);
        this.#limit();
        this.#cross(from, 1);
      }
    }
  }

  amounts(): { water: number; suspended: number } {
    const { cells, space } = this.problem;
    const [water, suspended] = [DEPTH, LOAD].map((part) =>
      space.kernels.integrateMeans(cells.record, this.#arrays.state, part, cells.modes * WIDTH),
    );
    return { water, suspended };
  }

  read(fields: Record<FieldName, F64s>): void {
    this.#take(DEPTH, fields.depth);
    this.#take(LEVEL, fields.level);
    this.#take(CHANGE, fields.bedChange);
    this.#sample();
    [fields.velocityX, fields.velocityY, fields.concentration].forEach((out, at) =>
      this.problem.cells.project(this.#samples[at], out),
    );
  }

  warnings(): string[] {
    return [];
  }

  /** The water is placed first, so that what it carries is projected with the depth that the limiter left. */
  #begin(): void {
    const { space, fine, bed, rim } = this.problem;
    const { combine, copy, multiply, putStrided, raiseTo } = space.kernels;
    const put = (modes: F64s, part: number): void =>
      putStrided(modes.length, modes, part, WIDTH, this.#arrays.state);
    const [depth, modes, means] = [this.problem.initialDepth(), fine.field(), space.f64(fine.count)];
    combine(modes.length, 1, depth, 1, bed, modes);
    put(modes, LEVEL);
    raiseTo(fine.count, 0, fine.means(depth, means));
    putStrided(fine.count, means, DEPTH, fine.modes * WIDTH, this.#arrays.state);
    this.#limit();
    const [depths, product] = [fine.evaluate(this.#take(DEPTH, depth)), fine.values()];
    const carried = this.problem.initialValues();
    [LOAD, DISCHARGE_X, DISCHARGE_Y].forEach((part, at) => {
      multiply(product.length, depths, carried[at], product);
      put(fine.project(product, modes), part);
    });
    this.#ceiling = this.problem.initialPeak();
    this.#limit();
    this.#cross(0, 1);
    copy(2 * rim.count, rim.outflow, this.outflow);
  }

  /** The first stage's edges were crossed when the last step ended. */
  #takeStages(from: number, step: number): number | undefined {
    const { space, rim, manning, gravity, dryDepth, viscosity, diffusion, exchange, bedPerMass } =
      this.problem;
    const capacity = this.#capacityAt(from + step / 2);
    this.#crossing.fill(0);
    for (const { time, share, weight } of this.#method.stages) {
      if (time > 0) this.#cross(from + time * step, -1);
      if (step > MOST_SURGE * this.stableStep()) return this.#arrays.signal.view().indexOf(this.#fastest);
      space.kernels.combine(2 * rim.count, 1, this.#crossing, weight * step, rim.outflow, this.#crossing);
      space.kernels.advanceShallowCells(
        this.#record,
        manning,
        capacity,
        gravity,
        dryDepth,
        viscosity,
        diffusion,
        exchange,
        bedPerMass,
        step,
        share,
      );
      const fault = this.#limit();
      if (fault >= 0) return fault;
    }
    return undefined;
  }

  /** The capacity is held for a step, which is short beside the time that sediment takes to settle. */
  #capacityAt(time: number): F64s {
    const { capacity, space } = this.problem;
    if (capacity.readsState) {
      this.#sample();
      this.problem.setFlow(this.#samples[0], this.#samples[1]);
    }
    const values = capacity.at(time);
    this.#ceiling = Math.max(this.#ceiling, space.kernels.maxAbs(values.length, values));
    return values;
  }

  /** Finds the fluxes through all edges, with the data just before (-1) or after (1) a time. */
  #cross(near: number, side: -1 | 1): void {
    const { space, rim, cells, gravity, dryDepth, viscosity, diffusion, settings } = this.problem;
    const { kernels } = space;
    const { end } = settings.time;
    const time = Math.max(0, Math.min(end * (1 - INSIDE), near + side * INSIDE * end));
    rim.moveTo(time);
    for (const { from, to, rate } of rim.discharges)
      kernels.shareRimDischarge(this.#record, rim.record, from, to, dryDepth, rate.at(time).view()[0]);
    const { concentration } = rim.values;
    this.#ceiling = Math.max(this.#ceiling, kernels.maxAbs(concentration.length, concentration));
    kernels.findShallowVelocity(this.#record, dryDepth);
    kernels.crossShallowEdges(this.#record, gravity, dryDepth, viscosity, diffusion, this.#ceiling);
    const starved = kernels.crossShallowRim(this.#record, rim.record, gravity, viscosity);
    if (starved >= 0) {
      const { key, where } = rim.describe(starved);
      throw new SiltflowError(
        "unbalanced",
        `This draws more water than can reach it: the cell at ${where} runs dry at t = ${formatNumber(near)} s.`,
        { key: `${key}.discharge`, hint: "Draw less, let more in, or give a level there instead." },
      );
    }
    const { signal } = this.#arrays;
    kernels.divide(cells.count, signal, cells.area, signal);
    this.#fastest = kernels.maxAbs(cells.count, signal);
  }

  #limit(): number {
    const { space, gravity, dryDepth } = this.problem;
    return space.kernels.limitShallowFlow(this.#record, gravity, dryDepth, this.#ceiling);
  }

  #sample(): void {
    const { space, dryDepth, flow } = this.problem;
    const [x, y, concentration] = this.#samples;
    space.kernels.sampleShallowFlow(this.#record, dryDepth, flow.depth, x, y, concentration);
  }

  #take(part: number, out: F64s): F64s {
    this.problem.space.kernels.takeStrided(out.length, this.#arrays.state, part, WIDTH, out);
    return out;
  }
}
