// The default scheme. Its flow is solved once a step, for the solids as they are foreseen at the end of it.
import type { F64List, F64s, KernelRecord } from "../../../../bindings/workspace.js";
import { extentOf } from "../../../mesh/simplex.js";
import { loadCurve } from "../../../solids/curves.js";
import type { Coupling, MeshScheme } from "./coupling.js";
import { Restraint } from "./restraint.js";
import { type Balances, StepSolver } from "./step-solver.js";

/** How many cells one call of a kernel takes, so that the engine can optimise it between calls. */
const RUN = 2000;

/** After this many setbacks, the cells that move by more than this share of the most lose their slopes for the step. */
const [PATIENCE, RESTLESS] = [8, 0.03];

interface UpwindBalances extends Balances {
  record: KernelRecord<"UpwindSolids">;
  /** Takes the start of a step from the volumes. */
  begin(): void;
}

/** A source may take the solids beyond their bounds. */
function upwindBalances({ volumes, mixture, source }: Coupling): UpwindBalances {
  const isBounded = !source;
  const { geometry, size, value, storage, flow } = volumes;
  const { space, count, mesh, dimension } = geometry;
  const { kernels } = space;
  const { primitive, clearDiffusivity, limit, turns, flux } = mixture;
  const bySide = (): F64s => space.f64(size);
  const isCautious = space.i32(1);
  const record = space.record("UpwindSolids", {
    volumes: volumes.record,
    primitive: loadCurve(space, primitive),
    constants: space.f64From([
      clearDiffusivity,
      clearDiffusivity * limit + primitive.values[primitive.values.length - 1],
    ]),
    turnCount: turns.length,
    turns: space.f64From(turns.flat()),
    flow,
    cover: bySide(),
    facetConductance: bySide(),
    wallConductance: space.f64((dimension + 1) * size),
    least: bySide(),
    most: bySide(),
    potential: bySide(),
    diffusivity: bySide(),
    share: space.f64((dimension + 1) * size),
    isCautious,
    passage: space.f64(9),
  });
  const kinks = space.f64From(flux.kinks);
  kernels.measureUpwindSolids(record, extentOf(mesh.bounds));
  return {
    record,
    begin() {
      isCautious.fill(0);
      kernels.beginUpwindStep(record, isBounded ? 0 : -Infinity, isBounded ? limit : Infinity);
    },
    // With plain upwinding the Jacobian is an M-matrix, on which the iteration does not circle.
    noteSetback(step, setbacks) {
      isCautious.fill(1);
      if (setbacks >= PATIENCE)
        kernels.upwindRestlessCells(record, step, RESTLESS * kernels.maxAbs(size, step));
    },
    linearise(duration) {
      kernels.storeUpwindSolids(record, duration);
      for (let first = 0; first < count; first += RUN)
        kernels.passUpwindSolids(record, first, Math.min(first + RUN, count));
    },
    move: (step) =>
      isBounded
        ? kernels.stepToKinks(size, value, step, storage, kinks.length, kinks, limit, 0)
        : volumes.move(step),
  };
}

export class UpwindScheme implements MeshScheme {
  readonly solver: StepSolver;
  readonly #balances: UpwindBalances;
  readonly #viscosity: F64s;
  readonly #weight: F64s;
  readonly #work: F64List;
  readonly #steepest: F64s;
  readonly #restraint: Restraint;

  constructor(private readonly coupling: Coupling) {
    const { volumes, control } = coupling;
    const { geometry } = volumes;
    const balances = (this.#balances = upwindBalances(coupling));
    this.solver = new StepSolver(volumes, this.#balances, control);
    [this.#viscosity, this.#weight, this.#steepest] = [
      geometry.scalar(),
      geometry.scalar(),
      geometry.scalar(),
    ];
    this.#work = geometry.space.list(geometry.cells.centre.map(() => geometry.scalar()));
    this.#restraint = new Restraint(coupling, balances.record);
  }

  start(): void {
    this.#solveFlow(this.coupling.mean, 0);
    this.#balances.begin();
  }

  keep(): void {
    this.#restraint.weighMixing(this.#viscosity);
  }

  step(from: number, to: number, foreseen: F64s, amount: () => number): void {
    const { coupling } = this;
    // The data in the middle of a step bring the right amounts, to second order.
    const time = (from + to) / 2;
    coupling.moveTo(time);
    this.#solveFlow(foreseen, time, to - from);
    this.#balances.begin();
    this.solver.solve(to - from, amount(), coupling.source);
  }

  /**
   * The weight acts on the flows through the sides alone, which are all that the solids feel. Any other part of the
   * velocity that it drove would never be brought to rest.
   */
  #solveFlow(mean: F64s, time: number, duration = 0): void {
    const { coupling } = this;
    const { volumes, laws, flow } = coupling;
    const { space, count } = volumes.geometry;
    const { applyLawCurve, raiseToSteepest, workOfWeight } = space.kernels;
    const [weight, steepest] = [this.#weight, this.#steepest.fill(0)];
    for (const solids of [coupling.mean, mean]) {
      applyLawCurve(laws.buoyancy, count, solids, weight);
      raiseToSteepest(flow.record, weight, steepest);
    }
    workOfWeight(volumes.record, weight, this.#work);
    applyLawCurve(laws.viscosity, count, mean, this.#viscosity);
    coupling.solveFlow(time, {
      viscosity: () => this.#viscosity,
      outflowWork: this.#work,
      ...(duration > 0 && this.#restraint.during(duration, steepest)),
    });
  }
}
