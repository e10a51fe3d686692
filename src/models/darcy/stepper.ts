// Time schemes for capacity dp/dt + outflow(p, t) = source(t). Each is made of backward Euler stages.
// Backward Euler and Crank-Nicolson are schemes I and II of Rui and Pan, "Block-centered finite difference
// methods for parabolic equation with time-dependent coefficient" (2013).
import type { F64s } from "../../../bindings/workspace.js";
import type { TimeStep } from "../../solvers/step-controller.js";
import type { Storage } from "../../volumes/pressure-equation.js";
import type { DarcySettings } from "./options.js";
import type { DarcyProblem } from "./problem.js";
import type { DarcyHealth } from "./result.js";
import { capacityOf } from "./storage.js";

type Scheme = NonNullable<DarcySettings["time"]>["scheme"];

/** The diagonal of Alexander's two-stage method, which is of second order and damps stiff modes fully. */
const GAMMA = 1 - Math.SQRT1_2;

/** Volumes in m³ that have passed since time 0. */
export interface Ledger {
  /** By side, in the problem's order, and through the whole boundary. */
  outflow: number[];
  left: number;
  injected: number;
  /** All that entered or left, whatever its sign. */
  gross: number;
}

export class Stepper {
  ledger: Ledger;
  readonly health: Omit<DarcyHealth, "massBalance"> = { iterations: 0, residual: 0 };
  readonly #capacity: F64s;
  readonly #storage: Storage;
  readonly #initial: F64s;
  readonly #start: F64s;
  readonly #work: F64s;
  #ledgerAtStart: Ledger;
  /** The stage length that the matrix was last built for. */
  #preparedFor = NaN;
  /** Rejected steps count too: a run that starts from rest has no other measure of its size. */
  #largestChange = 0;

  constructor(
    private readonly problem: DarcyProblem,
    private readonly scheme: Scheme,
    private readonly onIteration: () => void,
  ) {
    const { space, grid, pressure } = problem;
    const cells = (): F64s => space.f64(grid.cellCount);
    this.#capacity = capacityOf(problem);
    this.#storage = problem.storage = { rate: cells(), base: cells() };
    [this.#initial, this.#start, this.#work] = [cells(), cells(), cells()];
    this.ledger = this.#ledgerAtStart = { outflow: [], left: 0, injected: 0, gross: 0 };
    space.kernels.copy(grid.cellCount, pressure, this.#initial);
    problem.startFlux?.();
  }

  /** Takes a step, and returns its error relative to the largest change of pressure so far (0 if the scheme has no estimate). */
  advance(step: TimeStep): number {
    const { copy } = this.problem.space.kernels;
    const { pressure } = this.problem;
    copy(pressure.length, pressure, this.#start);
    copy(pressure.length, pressure, this.#storage.base);
    this.#ledgerAtStart = structuredClone(this.ledger);
    if (this.scheme === "sdirk2") return this.#sdirk2(step);
    if (this.scheme === "crank-nicolson") this.#crankNicolson(step);
    else this.#backwardEuler(step.to, step.length, step.length);
    return 0;
  }

  /** Goes back to the start of the last step. */
  undo(): void {
    this.problem.space.kernels.copy(this.#start.length, this.#start, this.problem.pressure);
    this.ledger = this.#ledgerAtStart;
  }

  /** The volume that storage has gained since time 0, in m³, and the sum of the cells' gains and losses. */
  stored(): { net: number; gross: number } {
    const { combine, multiply, sum, sumAbs } = this.problem.space.kernels;
    const n = this.#work.length;
    combine(n, 1, this.problem.pressure, -1, this.#initial, this.#work);
    multiply(n, this.#work, this.#capacity, this.#work);
    return { net: sum(n, this.#work), gross: sumAbs(n, this.#work) };
  }

  /** A stage of that length from the base pressure, whose rates count for `weight` seconds. */
  #backwardEuler(to: number, length: number, weight: number): void {
    this.#countSources(to, weight);
    this.#solve(to, length);
    this.#countOutflow(weight);
  }

  /** The mean of the old and new fluxes, each with its own coefficients, and the source at the half step; all times 2. */
  #crankNicolson({ from, to, length }: TimeStep): void {
    const { space, source } = this.problem;
    this.#countOutflow(length / 2);
    this.#countSources((from + to) / 2, length);
    space.kernels.scale(source.length, 2, source, source);
    this.problem.subtractOutflow?.(source);
    this.#solve(to, length / 2);
    this.#countOutflow(length / 2);
  }

  #sdirk2({ from, to, length }: TimeStep): number {
    const { combine, keepWhere, maxAbs } = this.problem.space.kernels;
    const { pressure } = this.problem;
    const [n, base, work] = [pressure.length, this.#storage.base, this.#work];

    this.#backwardEuler(from + GAMMA * length, GAMMA * length, (1 - GAMMA) * length);
    combine(n, 1, pressure, -1, this.#start, work);
    combine(n, 1, this.#start, (1 - GAMMA) / GAMMA, work, base);
    this.#backwardEuler(to, GAMMA * length, GAMMA * length);

    // The two stages' rises differ by the error of a first-order step. Cells with no storage have no error of their own.
    combine(n, 1, pressure, -1, base, base);
    combine(n, 1, base, -1, work, work);
    keepWhere(n, this.#capacity, work);
    const error = maxAbs(n, work);
    combine(n, 1, pressure, -1, this.#initial, work);
    this.#largestChange = Math.max(this.#largestChange, maxAbs(n, work), 1e-7 * maxAbs(n, pressure));
    return error === 0 ? 0 : error / this.#largestChange;
  }

  #solve(time: number, length: number): void {
    const { problem, health } = this;
    if (problem.moveTo(time) || length !== this.#preparedFor) {
      problem.space.kernels.scale(this.#capacity.length, 1 / length, this.#capacity, this.#storage.rate);
      problem.prepare();
      this.#preparedFor = length;
    }
    const { iterations, residual, nonlinearIterations, unknowns } = problem.solve(this.onIteration);
    health.iterations += iterations;
    health.residual = Math.max(health.residual, residual);
    if (nonlinearIterations)
      health.nonlinearIterations = (health.nonlinearIterations ?? 0) + nonlinearIterations;
    if (unknowns) health.unknowns = unknowns;
  }

  #countSources(time: number, seconds: number): void {
    const { space, sources, source } = this.problem;
    this.ledger.injected += seconds * sources.sample(time, source);
    this.ledger.gross += seconds * space.kernels.sumAbs(source.length, source);
  }

  #countOutflow(seconds: number): void {
    const { sides, net, gross } = this.problem.boundaryFlow();
    sides.forEach(
      (side, index) => (this.ledger.outflow[index] = (this.ledger.outflow[index] ?? 0) + seconds * side.net),
    );
    this.ledger.left += seconds * net;
    this.ledger.gross += seconds * gross;
  }
}
