// Newton's method for flux / transmissibility + inertial drop = push, where the push is the drop in pressure and
// the drive. Inertia couples the faces of different axes, so a step has no sparse pressure equation. It is found by
// conjugate gradients among the fluxes that balance, each of which is a solve with the coupling left out. The two
// operators are within a factor of 2 of each other, so a few solves are enough on any grid.
import type { F64s, Kernels } from "../../../bindings/workspace.js";
import type { SolveHealth } from "../../solvers/balance.js";
import { type NonlinearLimits, type NonlinearSystem, solveNonlinear } from "../../solvers/nonlinear.js";
import type { PressureEquation } from "../pressure-equation.js";
import type { Octants } from "./octants.js";

/** The tolerance of every solve but the last, which puts right what they leave. */
const ROUGH = 1e-6;
const MOST_SOLVES = 6;

export interface FlowHealth extends SolveHealth {
  nonlinearIterations?: number;
}

/** An array for the faces of each axis. */
type ByFace = F64s[];

/** A flux with the pressure that drives it, or a change of them. */
interface State {
  flux: ByFace;
  push: ByFace;
  pressure: F64s;
}

const arraysOf = ({ flux, push, pressure }: State): F64s[] => [...flux, ...push, pressure];

export class Forchheimer implements NonlinearSystem {
  readonly #kernels: Kernels;
  /** Darcy's coefficients, while the flow's own are those of the linearised law. */
  readonly #transmissibility: ByFace;
  readonly #drive: ByFace;
  readonly #state: State;
  readonly #step: State;
  readonly #direction: State;
  readonly #solved: State;
  /** At the iterate: the inertial drop, and its derivative's diagonal. */
  readonly #drop: ByFace;
  readonly #diagonal: ByFace;
  readonly #work: ByFace;
  #iterations = 0;
  #error = 1;
  #onIteration = (): void => {};

  constructor(
    private readonly equation: PressureEquation,
    private readonly octants: Octants,
    private readonly limits: NonlinearLimits,
  ) {
    const { axes, geometry } = equation.flow;
    const { space } = geometry;
    const byFace = (): ByFace => axes.map(({ faces }) => space.f64(faces.count));
    const state = (): State => ({
      flux: byFace(),
      push: byFace(),
      pressure: space.f64(equation.pressure.length),
    });
    this.#kernels = space.kernels;
    [this.#state, this.#step, this.#direction, this.#solved] = Array.from({ length: 4 }, state);
    [this.#transmissibility, this.#drive, this.#drop, this.#diagonal, this.#work] = Array.from(
      { length: 5 },
      byFace,
    );
    for (const axis of axes) axis.drive ??= space.f64(axis.faces.count);
  }

  /** Starts from the law as linearised at the flow's present flux: at rest, that is Darcy's. */
  solve(onProgress: (fraction: number) => void): FlowHealth {
    const { axes } = this.equation.flow;
    const own = [
      ...axes.map(({ transmissibility }) => transmissibility),
      ...axes.map(({ drive }) => drive as F64s),
    ];
    const kept = [...this.#transmissibility, ...this.#drive];
    this.#copy(own, kept);
    this.#copy(
      [...axes.map(({ flux }) => flux), this.equation.pressure],
      [...this.#state.flux, this.#state.pressure],
    );
    [this.#iterations, this.#error] = [0, 1];
    this.#onIteration = () => onProgress(Math.log(this.#error) / Math.log(this.limits.tolerance));

    const isAtRest = this.#state.flux.every((flux) => this.#kernels.maxAbs(flux.length, flux) === 0);
    this.#takeWholeStep();
    if (isAtRest) {
      this.#slowDown();
      this.#takeWholeStep();
    }
    const { iterations: nonlinearIterations } = solveNonlinear(this, this.limits, onProgress);
    this.#startStep();
    const health = this.#solveUncoupled();
    this.#copy(kept, own);
    return { ...health, iterations: this.#iterations, nonlinearIterations };
  }

  findStep(): void {
    const [solved, direction, step] = [this.#solved, this.#direction, this.#step].map(arraysOf);
    this.#linearise();
    for (let count = 0, first = 0, before = 0; count < MOST_SOLVES; count++) {
      this.#solveUncoupled(ROUGH);
      for (const taken of [arraysOf(this.#state), step]) this.#combine(1, solved, -1, taken, solved);
      const size = this.#curvature(this.#solved, false);
      if (count === 0) first = size;
      // What an earlier solve left out of balance can outweigh the step. Taking all of it puts that right.
      if (!(size > 0)) return this.#combine(1, step, 1, solved, step);
      this.#combine(1, solved, count > 0 ? size / before : 0, direction, direction);
      const curvature = this.#curvature(this.#direction, true);
      this.#combine(1, step, curvature > 0 ? size / curvature : 1, direction, step);
      // Far from the answer, a better step would be wasted.
      if (size <= Math.min(1, 10 * this.#error) ** 2 * first) return;
      before = size;
    }
  }

  slope(length: number): number {
    const [step, trial] = [this.#step, this.#solved];
    this.#combine(1, arraysOf(this.#state), length, arraysOf(step), arraysOf(trial));
    this.octants.drop(trial.flux, this.#work);
    return this.#against(step.flux, trial);
  }

  /** The step's size in the norm of the dissipation, which is fair to tight and open cells alike. */
  advance(length: number): number {
    const state = arraysOf(this.#state);
    this.#combine(1, state, length, arraysOf(this.#step), state);
    const { sum, maxAbs } = this.#kernels;
    const { pressure, flux } = this.#state;
    const conductance = this.equation.flow.axes.reduce(
      (total, { transmissibility: own }) => total + sum(own.length, own),
      0,
    );
    const rounding = conductance * (8 * Number.EPSILON * maxAbs(pressure.length, pressure)) ** 2;
    // The whole step counts, so that a search that has stalled is not taken for convergence.
    const change = this.#dissipation(this.#step.flux);
    return (this.#error = change <= rounding ? 0 : Math.sqrt(change / this.#dissipation(flux)));
  }

  #takeWholeStep(): void {
    this.#linearise();
    this.#solveUncoupled(ROUGH);
    this.#copy(arraysOf(this.#solved), arraysOf(this.#state));
  }

  /**
   * Where pressure drives the flow, Darcy's flux can be too large by decades, which Newton's method would take many
   * steps to lose. This scales each face's down to what the same push would drive against its inertia.
   */
  #slowDown(): void {
    const { divide, multiply, raiseTo, scaleAndShift, squareRoots } = this.#kernels;
    this.octants.drop(this.#state.flux, this.#work);
    this.#work.forEach((ratio, axis) => {
      const [n, flux] = [ratio.length, this.#state.flux[axis]];
      // The inertial drop over the viscous one, and from it the divisor 1/2 + sqrt(1/4 + that).
      multiply(n, ratio, this.#transmissibility[axis], ratio);
      divide(n, ratio, flux, ratio);
      raiseTo(n, 0, ratio);
      scaleAndShift(n, 1, ratio, 0.25, ratio);
      squareRoots(n, ratio);
      scaleAndShift(n, 1, ratio, 0.5, ratio);
      divide(n, flux, ratio, flux);
    });
  }

  #startStep(): void {
    this.octants.drop(this.#state.flux, this.#drop);
    for (const array of arraysOf(this.#step)) array.fill(0);
  }

  #linearise(): void {
    const { divide, multiply, scaleAndShift } = this.#kernels;
    this.#startStep();
    this.octants.diagonal(this.#diagonal);
    this.equation.flow.axes.forEach(({ transmissibility: linearised, faces: { count } }, axis) => {
      multiply(count, this.#transmissibility[axis], this.#diagonal[axis], linearised);
      scaleAndShift(count, 1, linearised, 1, linearised);
      divide(count, this.#transmissibility[axis], linearised, linearised);
    });
    this.equation.prepare();
  }

  /** Solves the linearised law into `#solved`, with the coupling between axes taken from the step so far. */
  #solveUncoupled(tolerance?: number): FlowHealth {
    const { addProducts, combine, copy, divide } = this.#kernels;
    const { axes } = this.equation.flow;
    const { pressure } = this.equation;
    const [lagged, { flux, push }] = [this.#work, this.#solved];
    this.octants.tangent(this.#step.flux, lagged);
    this.#combine(-1, lagged, -1, this.#drop, lagged);
    axes.forEach(({ drive, faces: { count } }, axis) => {
      for (const part of [this.#state, this.#step])
        addProducts(count, 1, this.#diagonal[axis], part.flux[axis], lagged[axis]);
      combine(count, 1, this.#drive[axis], 1, lagged[axis], drive as F64s);
    });
    combine(pressure.length, 1, this.#state.pressure, 1, this.#step.pressure, pressure);
    const health = this.equation.solve(this.#onIteration, tolerance);
    this.#iterations += health.iterations;
    copy(pressure.length, pressure, this.#solved.pressure);
    this.#copy(
      axes.map((axis) => axis.flux),
      flux,
    );
    axes.forEach(({ transmissibility }, axis) =>
      divide(flux[axis].length, flux[axis], transmissibility, push[axis]),
    );
    this.#combine(1, push, -1, lagged, push);
    return health;
  }

  /** A change times the operator times that change: with the coupling, or with only the diagonal. */
  #curvature(change: State, isCoupled: boolean): number {
    if (isCoupled) this.octants.tangent(change.flux, this.#work);
    else
      change.flux.forEach((flux, axis) =>
        this.#kernels.multiply(flux.length, flux, this.#diagonal[axis], this.#work[axis]),
      );
    return this.#against(change.flux, change);
  }

  /** direction . (Darcy's drop + the inertial drop in `#work` - push) */
  #against(direction: ByFace, { flux, push }: State): number {
    const { combine, divide, dot } = this.#kernels;
    return this.#work.reduce((total, excess, axis) => {
      const n = excess.length;
      return this.equation.flow.geometry.space.scratch((scope) => {
        const viscous = scope.f64(n, "unset");
        divide(n, flux[axis], this.#transmissibility[axis], viscous);
        combine(n, 1, excess, 1, viscous, excess);
        combine(n, 1, excess, -1, push[axis], excess);
        return total + dot(n, direction[axis], excess);
      });
    }, 0);
  }

  #dissipation(fluxes: ByFace): number {
    const { divide, dot } = this.#kernels;
    return this.equation.flow.axes.reduce((total, { transmissibility, faces: { count } }, axis) => {
      divide(count, fluxes[axis], transmissibility, this.#work[axis]);
      return total + dot(count, fluxes[axis], this.#work[axis]);
    }, 0);
  }

  #combine(a: number, x: F64s[], b: number, y: F64s[], out: F64s[]): void {
    out.forEach((array, at) => this.#kernels.combine(array.length, a, x[at], b, y[at], array));
  }

  #copy(from: F64s[], to: F64s[]): void {
    to.forEach((array, at) => this.#kernels.copy(array.length, from[at], array));
  }
}
