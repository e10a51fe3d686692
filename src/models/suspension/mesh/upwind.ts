// The default scheme. Its flow is solved once a step, for the solids as they are foreseen at the end of it.
import type { F64List, F64s } from "../../../../bindings/workspace.js";
import type { Components } from "../../../elements/fields.js";
import { extentOf } from "../../../mesh/simplex.js";
import { loadCurve } from "../../../solids/curves.js";
import type { Mixture } from "../mixture.js";
import type { Coupling, MeshScheme } from "./coupling.js";
import { type Balances, StepSolver } from "./step-solver.js";
import type { Volumes } from "./volumes.js";

/** How many cells one call of a kernel takes, so that the engine can optimise it between calls. */
const RUN = 2000;
/** The drag over the estimate of how the weight answers a change of flow. At about 1 the coupling turns unstable. */
const DAMPING = 3;

function upwindBalances(volumes: Volumes, mixture: Mixture, isBounded: boolean): Balances {
  const { geometry, size, value, storage, flow } = volumes;
  const { space, count, mesh, dimension } = geometry;
  const { kernels } = space;
  const { primitive, clearDiffusivity, limit, turns, flux } = mixture;
  const bySide = (): F64s => space.f64(size);
  const isCautious = space.i32(1);
  const record = space.record("UpwindSolids", {
    volumes: volumes.record,
    primitive: loadCurve(space, primitive),
    constants: space.f64From([clearDiffusivity, clearDiffusivity * limit + primitive.values[primitive.values.length - 1]]),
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
    begin: () => kernels.beginUpwindStep(record),
    linearise(duration, isStuck) {
      isCautious.fill(Number(isStuck));
      kernels.storeUpwindSolids(record, duration);
      for (let first = 0; first < count; first += RUN) kernels.passUpwindSolids(record, first, Math.min(first + RUN, count));
    },
    move: (step) =>
      isBounded ? kernels.stepToKinks(size, value, step, storage, kinks.length, kinks, limit, 0) : volumes.move(step),
  };
}

/**
 * Layers of different weight level out far faster than solids settle, so a flow that lagged behind them would slosh
 * unless the steps were tiny. A drag on the flow's change in a step stands for the weight that this change would
 * move, as in the free-surface stabilisation of Kaus, Mühlhaus and May (2010). It vanishes in a steady flow.
 */
export class UpwindScheme implements MeshScheme {
  readonly solver: StepSolver;
  readonly #balances: Balances;
  readonly #viscosity: F64s;
  readonly #weight: F64s;
  readonly #work: F64List;
  readonly #damping: F64s;
  readonly #drag: Components;

  constructor(private readonly coupling: Coupling) {
    const { volumes, mixture, source, control } = coupling;
    const { geometry } = volumes;
    this.#balances = upwindBalances(volumes, mixture, !source);
    this.solver = new StepSolver(volumes, this.#balances, control);
    [this.#viscosity, this.#weight, this.#damping] = [geometry.scalar(), geometry.scalar(), geometry.scalar()];
    this.#work = geometry.space.list(geometry.cells.centre.map(() => geometry.scalar()));
    this.#drag = geometry.tensor((row, column) => (row === column ? this.#damping : geometry.zeros));
  }

  start(): void {
    this.#solveFlow(this.coupling.mean, 0);
    this.#balances.begin();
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
    const { applyLawCurve, raiseToSteepest, scale, workOfWeight } = space.kernels;
    const [weight, damping] = [this.#weight, this.#damping.fill(0)];
    for (const solids of [coupling.mean, mean]) {
      applyLawCurve(laws.buoyancy, count, solids, weight);
      raiseToSteepest(flow.record, weight, damping);
    }
    scale(count, DAMPING * duration, damping, damping);
    workOfWeight(volumes.record, weight, this.#work);
    applyLawCurve(laws.viscosity, count, mean, this.#viscosity);
    coupling.solveFlow(time, {
      viscosity: () => this.#viscosity,
      outflowWork: this.#work,
      ...(duration > 0 && { drag: this.#drag, drift: coupling.lastVelocity }),
    });
  }
}
