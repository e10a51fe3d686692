// The default scheme for species that are not ideal: linear elements on a mesh that follows the solution,
// with steps that hold an error estimate.
import type { Workspace } from "../../bindings/workspace.js";
import { SiltflowError } from "../core/errors.js";
import { evenlySpaced } from "../core/interpolate.js";
import { total } from "../core/statistics.js";
import { formatNumber } from "../core/text.js";
import { StepController } from "../solvers/step-controller.js";
import { AdaptiveMesh } from "./adaptive-mesh.js";
import { CoupledSystem } from "./coupled-system.js";
import type { Experiment } from "./experiment.js";
import { gradedMesh } from "./graded-mesh.js";
import { meanLoading } from "./loading.js";
import { load, type Mesh, meshOf, nodesOf, type Profile, type Transport } from "./profile.js";
import { Rosenbrock } from "./rosenbrock.js";
import type { Phase } from "./rotor.js";

/** A run's meshes and steps in order, so that a slightly different run can take exactly the same. */
export type CoupledPlan = (Float64Array | Move)[];

interface Move {
  from: number;
  to: number;
  length: number;
  /** The rotor's speed at the step's two ends. A step with none is part of the incubation. */
  speeds?: number[];
}

const MOST_NODES = 20_000;
/** Entries of the laws' slopes, over all the nodes. */
const MOST_ENTRIES = 2e7;
const MOST_ATTEMPTS = 500_000;
/** Errors add up over the steps, so each has its share of the time since the last change of speed, but at least this. */
const LEAST_SHARE = 2e-5;

export class CoupledTransport implements Transport {
  readonly species: number[];
  readonly order = 4;
  steps = 0;
  /** The longer of the times that its slowest species takes to cross the cell by drift or by diffusion. */
  readonly crossingTime: number;
  readonly #system: CoupledSystem;
  readonly #stepper: Rosenbrock;
  readonly #adaptive: AdaptiveMesh;
  readonly #scale: number;
  readonly #moves: Generator<number, void, void>;
  #time = 0;
  #attempts = 0;

  /** An empty `plan` is filled in, and any other is followed. */
  constructor(
    private readonly space: Workspace,
    private readonly experiment: Experiment,
    private readonly times: readonly number[],
    private readonly plan: CoupledPlan,
  ) {
    const { species, cell, rotor, solver } = experiment;
    this.species = species.map((_, k) => k);
    this.#scale = total(species.map(({ loading }) => Math.abs(meanLoading(loading)))) || 1;
    const capacity = Math.max(
      (solver.elements ?? 0) + 1,
      Math.min(MOST_NODES, Math.ceil(MOST_ENTRIES / species.length ** 2)),
      100,
    );
    const system = (this.#system = new CoupledSystem(space, experiment, capacity));
    this.#stepper = new Rosenbrock(system);

    // The laws on a coarse mesh tell how thin a layer or an early boundary can be.
    const column = cell.bottom - cell.meniscus;
    const speed = Math.max(...rotor.speedsUntil(times[times.length - 1]));
    const nodes = evenlySpaced(cell.meniscus, cell.bottom, 33);
    this.#start(meshOf(space, nodes));
    system.laws.evaluate(system.profile, speed, true);
    system.laws.requireSound(system.profile, 0);
    const samples = nodes
      .flatMap((_, node) => system.laws.at(node))
      .map(({ s, D }) => ({ velocity: Math.abs(s) * speed ** 2 * cell.bottom, D }));
    const first = times.find((time) => time > 0) ?? Infinity;
    const layer = Math.min(
      column,
      ...samples.flatMap(({ velocity, D }) => [D / velocity || Infinity, Math.sqrt(2 * D * first)]),
    );
    this.crossingTime = Math.max(
      ...samples.map(({ velocity, D }) => column / (velocity + D / column || Infinity)),
    );
    this.#adaptive = new AdaptiveMesh(system, experiment, layer, this.#scale);
    this.#moves = plan.length > 0 ? this.#follow() : this.#choose(layer);
    this.#moves.next();
  }

  get profile(): Profile {
    return this.#system.profile;
  }

  advanceTo(time: number, onProgress: (time: number) => void): void {
    while (this.#time < time && !this.#moves.next().done) if (this.steps % 16 === 0) onProgress(this.#time);
  }

  #start(mesh: Mesh): void {
    this.#system.useMesh(mesh);
    this.experiment.species.forEach(({ loading }, lane) =>
      load(this.space, loading, this.profile, lane, "projected"),
    );
  }

  #attempt({ from, length, speeds }: Move): void {
    this.#system.isMoving = speeds !== undefined;
    this.#stepper.attempt(from, length, speeds?.[0] ?? 0, speeds?.[1] ?? 0);
  }

  #accept({ to, speeds }: Move): void {
    this.#stepper.accept();
    this.steps++;
    if (speeds) this.#time = to;
    if (Number.isFinite(this.space.kernels.sum(this.#system.size, this.profile.values))) return;
    throw this.#failure();
  }

  #failure(): SiltflowError {
    return new SiltflowError(
      "not-converged",
      `The solution cannot be followed beyond ${formatNumber(this.#time, 4)} s.`,
      {
        hint: "Check that s, D and the rates stay sensible at the high concentrations by the wall.",
      },
    );
  }

  /** Both generators yield once when the run is ready to start, and then after every step. */
  *#follow(): Generator<number, void, void> {
    const { meniscus, bottom } = this.experiment.cell;
    let isReady = false;
    for (const [index, event] of this.plan.entries()) {
      if (event instanceof Float64Array) {
        this.space.scratch((scope) => {
          const mesh = meshOf(scope, event);
          scope.kernels.fitNodes(mesh.count, meniscus, bottom, mesh.radius);
          if (index === 0) this.#start(mesh);
          else this.#adaptive.moveTo(mesh);
        });
        continue;
      }
      if (event.speeds && !isReady) yield 0;
      isReady ||= event.speeds !== undefined;
      this.#attempt(event);
      this.#accept(event);
      if (isReady) yield event.to;
    }
  }

  *#choose(layer: number): Generator<number, void, void> {
    const { cell, rotor, solver, incubation } = this.experiment;
    const atWalls = [cell.meniscus, cell.bottom].map((wall) => ({
      from: wall - layer / 10,
      to: wall + layer / 10,
      length: layer / 10,
    }));
    const everywhere = { from: cell.meniscus, to: cell.bottom, length: (cell.bottom - cell.meniscus) / 100 };
    const nodes = solver.elements
      ? evenlySpaced(cell.meniscus, cell.bottom, solver.elements + 1)
      : gradedMesh(this.space, cell, [everywhere, ...atWalls], 0.05);
    this.#start(meshOf(this.space, nodes));
    for (let round = 0; round < 20 && !solver.elements && this.#adaptive.isTooCoarse(); round++)
      this.#start(this.#adaptive.refined());
    this.plan.push(nodesOf(this.profile.mesh));
    if (incubation) Array.from(this.#stepThrough(0, [incubation]));
    yield 0;
    const end = this.times[this.times.length - 1];
    for (const phase of rotor.phases.filter(({ from }) => from < end)) {
      const stops = [
        ...this.times.filter((time) => time > phase.from && time < Math.min(phase.to, end)),
        Math.min(phase.to, end),
      ];
      yield* this.#stepThrough(phase.from, stops, phase);
    }
  }

  *#stepThrough(start: number, stops: number[], phase?: Phase): Generator<number, void, void> {
    const { tolerance, step: given, elements } = this.experiment.solver;
    const since = stops.map((stop) => stop - start);
    const end = since[since.length - 1];
    const isFixed = phase !== undefined && given !== undefined;
    const controller = new StepController(
      isFixed
        ? { end, stops: since, step: given, adaptive: false }
        : { end, stops: since, step: end, first: 1e-6 * since[0], adaptive: true },
    );
    while (!controller.done) {
      if (++this.#attempts > MOST_ATTEMPTS) throw this.#failure();
      if (!elements && this.#adaptive.isTooCoarse()) {
        this.#adaptive.moveTo(this.#adaptive.refined());
        this.plan.push(nodesOf(this.profile.mesh));
      }
      const step = controller.propose();
      const speeds = phase && [step.from, step.to].map((time) => phase.speed + phase.acceleration * time);
      const move = {
        from: start + step.from,
        to: stops[since.indexOf(step.to)] ?? start + step.to,
        length: step.length,
        speeds,
      };
      this.#attempt(move);
      const allowed = tolerance * Math.max(LEAST_SHARE, step.length / step.to);
      if (
        !controller.judge(
          step,
          isFixed ? 0 : this.#stepper.error(step.length, speeds?.[1] ?? 0, this.#scale) / allowed,
        )
      )
        continue;
      this.#accept(move);
      this.plan.push(move);
      yield move.to;
    }
  }
}
