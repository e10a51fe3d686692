// The scheme of Jian, Chen and Shi, "Numerical simulation for 2D sedimentation model by an upwind discontinuous Galerkin
// procedure" (2017): backward Euler for the depth, the concentration, the bed and the velocity in turn.
import type { F64s } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import type { ResolvedField } from "../../core/measures.js";
import { kinds } from "../../core/quantities.js";
import { formatNumber } from "../../core/text.js";
import { type Coefficient, components } from "../../mesh/coefficient.js";
import { describeMeshCell } from "../../mesh/mesh.js";
import { CarriedSolver } from "./carried-solver.js";
import type { Problem } from "./problem.js";
import type { FieldName, Scheme } from "./scheme.js";

const UNKNOWNS = ["depth", "concentration", "bedChange", "velocityX", "velocityY"] as const;
type Unknown = (typeof UNKNOWNS)[number];
type State = Record<Unknown, F64s>;

/** By degree, the step times a cell's perimeter and wave speed over its area. Gravity waves are explicit. */
const COURANT = [0.9, 0.5];

export class LinearisedScheme implements Scheme {
  readonly outflow: F64s;
  readonly crossed: F64s;
  forced = 0;
  readonly #now: State;
  readonly #next: State;
  readonly #solver: CarriedSolver;
  readonly #penalty: number;
  readonly #forcing: Partial<Record<Unknown, Coefficient>>;
  /** Room for modes, for values at the points, on the rim, and for each cell. */
  readonly #modes: F64s[];
  readonly #values: F64s[];
  readonly #onRim: Record<"bed" | "givenDepth" | "depth" | "concentration", F64s>;
  readonly #means: F64s;
  /** When and where the depth at a point first had to be raised. */
  #floored: string | undefined;

  constructor(private readonly problem: Problem) {
    const { space, cells, rim, settings, mesh } = problem;
    const { penalty = 10, forcing = {} } = settings.method;
    const unsuited = rim.openings.find(({ given }) => !given.velocity);
    if (unsuited)
      throw new SiltflowError(
        "unsupported",
        "The scheme linearised-euler needs the velocity on every open boundary.",
        {
          key: `boundary.${unsuited.name}`,
          hint: "Give velocity, with level where water enters, or use the default scheme.",
        },
      );
    this.#penalty = penalty;
    const [x, y] = components(mesh, forcing.velocity, "method.forcing.velocity");
    const forced = (field: ResolvedField | undefined, key: string): Coefficient | undefined =>
      field === undefined
        ? undefined
        : cells.coefficient(field, { key: `method.forcing.${key}`, kind: kinds.number });
    this.#forcing = {
      depth: forced(forcing.depth, "depth"),
      concentration: forced(forcing.concentration, "concentration"),
      velocityX: forced(x, "velocity.x"),
      velocityY: forced(y, "velocity.y"),
    };
    const [concentration, velocityX, velocityY] = problem.initialValues().map((each) => cells.project(each));
    this.#now = {
      depth: problem.initialDepth(),
      concentration,
      velocityX,
      velocityY,
      bedChange: cells.field(),
    };
    this.#next = Object.fromEntries(UNKNOWNS.map((name) => [name, cells.field()])) as State;
    this.#solver = new CarriedSolver(problem, velocityX, velocityY);
    this.#modes = [0, 1, 2].map(() => cells.field());
    this.#values = [0, 1].map(() => cells.values());
    const onRim = (): F64s => space.f64(rim.values.level.length);
    this.#onRim = { bed: onRim(), givenDepth: onRim(), depth: onRim(), concentration: onRim() };
    this.#means = space.f64(cells.count);
    [this.outflow, this.crossed] = [space.f64(2 * rim.count), space.f64(2 * rim.count)];
    this.#requireWet(this.#now.depth, 0);
    this.#moveRimTo(0);
    this.#meter(this.#now, 0);
    this.#sampleFlow(0);
  }

  stableStep(): number {
    const { space, cells, gravity, flow } = this.problem;
    return (
      COURANT[cells.degree - 1] / space.kernels.fastestCrossing(cells.record, gravity, flow.depth, flow.speed)
    );
  }

  advance(from: number, to: number): undefined {
    const { space, rim, cells } = this.problem;
    const step = to - from;
    this.#moveRimTo(to);
    this.#stepDepth(to, step);
    this.#stepSediment(to, step);
    this.#stepVelocity(to, step);
    this.#meter(this.#next, to);
    for (const name of UNKNOWNS)
      space.kernels.copy(this.#now[name].length, this.#next[name], this.#now[name]);
    space.kernels.combine(2 * rim.count, 1, this.crossed, step, this.outflow, this.crossed);
    if (this.#forcing.depth)
      this.forced += step * cells.integral(cells.project(this.#forcing.depth.at(to), this.#modes[0]));
    this.#sampleFlow(to);
  }

  amounts(): { water: number; suspended: number } {
    const { space, cells } = this.problem;
    const [[product], { depth, concentration }] = [this.#modes, this.#now];
    const [depths, loads] = [depth, concentration].map((field, at) =>
      cells.evaluate(field, this.#values[at]),
    );
    space.kernels.multiply(loads.length, depths, loads, loads);
    return { water: cells.integral(depth), suspended: cells.integral(cells.project(loads, product)) };
  }

  read(fields: Record<FieldName, F64s>): void {
    for (const name of UNKNOWNS)
      this.problem.space.kernels.copy(fields[name].length, this.#now[name], fields[name]);
    this.#levelOf(this.#now, fields.level);
  }

  warnings(): string[] {
    return this.#floored
      ? [
          `The depth fell below method.dryDepth at some points, first ${this.#floored}, and was raised to it for friction and settling.`,
        ]
      : [];
  }

  #stepDepth(time: number, step: number): void {
    const load = this.#loadOf("depth", time, step, this.#modes[0]);
    this.#solver.assemble("depth", this.#values[0].fill(1 / step), 0, 0);
    this.problem.space.kernels.loadCarriedRim(this.#solver.records.depth, this.#onRim.givenDepth, 0, 0, load);
    this.#solve("depth", load, time);
    this.#requireWet(this.#next.depth, time);
  }

  #stepSediment(time: number, step: number): void {
    const { space, cells, rim, flow, exchange, diffusion, bedPerMass } = this.problem;
    const { combine, divide, multiply, scaleAndShift, loadCarriedRim } = space.kernels;
    const [[rate, values], [load, modes], capacity] = [
      this.#values,
      this.#modes,
      this.problem.capacity.at(time),
    ];
    divide(rate.length, rate.fill(exchange), flow.depth, rate);
    multiply(rate.length, rate, capacity, values);
    this.#loadOf("concentration", time, step, load);
    combine(load.length, 1, load, 1, cells.project(values, modes), load);
    scaleAndShift(rate.length, 1, rate, 1 / step, rate);
    this.#solver.assemble("concentration", rate, diffusion, this.#penalty);
    loadCarriedRim(
      this.#solver.records.concentration,
      rim.values.concentration,
      diffusion,
      this.#penalty,
      load,
    );
    this.#solve("concentration", load, time);
    combine(load.length, 1, this.#next.concentration, -1, cells.project(capacity, modes), modes);
    combine(load.length, 1, this.#now.bedChange, step * exchange * bedPerMass, modes, this.#next.bedChange);
  }

  #stepVelocity(time: number, step: number): void {
    const { space, rim, flow, manning, gravity, viscosity } = this.problem;
    const { manningRates, scaleAndShift, loadCarriedRim, loadLevelSlope } = space.kernels;
    const [[rate], [loadX, loadY, level], record] = [
      this.#values,
      this.#modes,
      this.#solver.records.velocity,
    ];
    manningRates(rate.length, gravity, manning, flow.depth, flow.speed, rate);
    scaleAndShift(rate.length, 1, rate, 1 / step, rate);
    this.#solver.assemble("velocity", rate, viscosity, this.#penalty);
    this.#loadOf("velocityX", time, step, loadX);
    this.#loadOf("velocityY", time, step, loadY);
    loadLevelSlope(record, this.#levelOf(this.#next, level), gravity, loadX, loadY);
    for (const [name, load] of [
      ["velocityX", loadX],
      ["velocityY", loadY],
    ] as const) {
      loadCarriedRim(record, rim.values[name], viscosity, this.#penalty, load);
      this.#solve(name, load, time);
    }
  }

  /** The old field over the step, and the forcing. */
  #loadOf(name: Unknown, time: number, step: number, out: F64s): F64s {
    const { space, cells } = this.problem;
    const forcing = this.#forcing[name];
    space.kernels.combine(
      out.length,
      1 / step,
      this.#now[name],
      1,
      forcing ? cells.project(forcing.at(time), out) : out.fill(0),
      out,
    );
    return out;
  }

  #solve(name: Unknown, load: F64s, time: number): void {
    if (this.#solver.solve(load, this.#now[name], this.#next[name])) return;
    throw new SiltflowError(
      "not-converged",
      `The ${name.replace(/[XY]$/, "")} could not be solved for at t = ${formatNumber(time)} s.`,
      {
        hint: "Take shorter steps, or use the default scheme.",
      },
    );
  }

  #levelOf({ depth, bedChange }: State, out: F64s): F64s {
    const { space, bed } = this.problem;
    space.kernels.combine(out.length, 1, bed, 1, bedChange, out);
    space.kernels.combine(out.length, 1, out, 1, depth, out);
    return out;
  }

  #moveRimTo(time: number): void {
    const { space, cells, rim, bed } = this.problem;
    const [[modes], onRim] = [this.#modes, this.#onRim];
    rim.moveTo(time);
    space.kernels.combine(modes.length, 1, bed, 1, this.#now.bedChange, modes);
    space.kernels.traceOnRim(cells.record, rim.record, modes, onRim.bed);
    space.kernels.combine(onRim.bed.length, 1, rim.values.level, -1, onRim.bed, onRim.givenDepth);
  }

  #meter(state: State, time: number): void {
    const { space, cells, rim } = this.problem;
    const { givenDepth, depth, concentration } = this.#onRim;
    space.kernels.traceOnRim(cells.record, rim.record, state.depth, depth);
    space.kernels.traceOnRim(cells.record, rim.record, state.concentration, concentration);
    const faulty = space.kernels.meterCarriedRim(cells.record, rim.record, givenDepth, depth, concentration);
    if (faulty >= 0) {
      const { key, where } = rim.describe(faulty);
      const reason = `Water enters at ${where} at t = ${formatNumber(time)} s, so this needs a level above the bed.`;
      throw new SiltflowError("bad-value", reason, { key: `${key}.level` });
    }
    space.kernels.copy(2 * rim.count, rim.outflow, this.outflow);
  }

  #sampleFlow(time: number): void {
    const { space, cells, flow, dryDepth, mesh } = this.problem;
    const { depth, velocityX, velocityY } = this.#now;
    const shallow = space.kernels.firstOutside(
      flow.depth.length,
      cells.evaluate(depth, flow.depth),
      dryDepth,
      Infinity,
    );
    if (shallow >= 0)
      this.#floored ??= `in ${describeMeshCell(mesh, Math.floor(shallow / cells.points))} at t = ${formatNumber(time)} s`;
    this.problem.setFlow(
      cells.evaluate(velocityX, this.#values[0]),
      cells.evaluate(velocityY, this.#values[1]),
    );
  }

  #requireWet(depth: F64s, time: number): void {
    const { space, cells, dryDepth, mesh } = this.problem;
    const dry = space.kernels.firstOutside(cells.count, cells.means(depth, this.#means), dryDepth, Infinity);
    if (dry < 0) return;
    throw new SiltflowError(
      time > 0 ? "not-converged" : "unsupported",
      `The ${describeMeshCell(mesh, dry)} is dry at t = ${formatNumber(time)} s, which the scheme linearised-euler cannot follow.`,
      { key: "method.scheme", hint: "The default scheme wets and dries." },
    );
  }
}
