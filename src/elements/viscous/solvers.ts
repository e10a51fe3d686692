// The two ways to solve a flow's system.
import type { F64s, Workspace } from "../../../bindings/workspace.js";
import { SiltflowError, unless } from "../../core/errors.js";
import { reportProgress, type RunControl } from "../../core/progress.js";
import { formatCount, formatNumber } from "../../core/text.js";
import { FactoredMatrix } from "../../solvers/direct/factored-matrix.js";
import { gmres } from "../../solvers/gmres.js";
import { iterate, type Iterated } from "../../solvers/iterate.js";
import { type Apply, type LinearSystem, norm } from "../../solvers/operator.js";
import { RecentSolutions } from "../../solvers/recent-solutions.js";
import { blockPreconditioner, CoarseParts } from "./preconditioner.js";
import type { FlowSystem } from "./system.js";

export interface SolveHealth {
  iterations: number;
  /** Relative: the backward error of a direct solve, and the scaled residual of an iterative one. */
  residual: number;
  /** Rounding kept it above the tolerance, so the solution must be refined and checked. */
  isStalled?: boolean;
}

export interface FlowSolver {
  readonly kind: "direct" | "iterative";
  /** Gets ready for the matrix as it now is. */
  prepare(control: RunControl): void;
  /** Both have the matrix's size. */
  solve(b: F64s, x: F64s, control: RunControl): SolveHealth;
}

class DirectFlowSolver implements FlowSolver {
  readonly kind = "direct";
  readonly #factored: FactoredMatrix;
  readonly #rest: F64s;

  /** `pins` are one cell of each basin whose pressure has no level. */
  constructor(
    private readonly system: FlowSystem,
    private readonly pins: number[],
  ) {
    this.#factored = new FactoredMatrix(system.space, system.matrix);
    this.#rest = system.space.f64(system.sizes.size);
  }

  get operations(): number {
    return this.#factored.analysis.operations;
  }

  prepare(control: RunControl): void {
    const { space, matrix, sizes, compliance } = this.system;
    const isSymmetric = space.scratch((scope) => {
      const [diagonalAt, diagonal] = [scope.i32(matrix.size), scope.f64(matrix.size)];
      scope.kernels.csrDiagonal(matrix.record, diagonalAt, diagonal);
      // A leak to pressure 0 makes the matrix regular, and passes nothing since the flows balance.
      for (const cell of this.pins)
        matrix.value.view()[diagonalAt.view()[sizes.freeVelocities + sizes.pressures * cell]] -=
          compliance.view()[cell];
      return this.system.isAlwaysSymmetric || scope.kernels.csrIsSymmetric(matrix.record, diagonal);
    });
    this.#factored.factor([isSymmetric ? "ldlt" : "lu"], (fraction) =>
      reportProgress(control, "Factoring", fraction),
    );
  }

  solve(b: F64s, x: F64s): SolveHealth {
    return { iterations: 0, residual: this.#factored.solve(b, x, this.#rest).backwardError };
  }
}

const RESTART = 50;
const MOST_ITERATIONS = 2000;
/** How many of the last solutions are combined to guess the next. */
const RECALLED = 5;
/** New coarse parts cost about as much as this many iterations. Old ones are given up at the second times as many as new ones took. */
const [SET_UP_COST, MOST_SLOWING] = [8, 2];
const LARGEST_STALL = 1e-5;
/** The error in a cell's balance of mass may be this many times the tolerance, unless the residual is down to rounding. */
const [LEAK, ROUNDING] = [10, 1e-15];

/** Flexible GMRES, on the system scaled to a diagonal of about 1, so that units and contrasts do not weight its residual. */
class IterativeFlowSolver implements FlowSolver {
  readonly kind = "iterative";
  mostIterations = MOST_ITERATIONS;
  readonly #scope: Workspace;
  readonly #recent: RecentSolutions;
  readonly #coarse: CoarseParts;
  /** Whether those were made for an earlier matrix. */
  #isStale = false;
  /** The iterations for each factor of e while they were new, and those that they have since taken beyond that. */
  #pace = 0;
  #excess = Infinity;
  /** Since the matrix last changed. */
  #solves = 0;
  #solve: FlowSolver["solve"] | undefined;

  constructor(
    private readonly system: FlowSystem,
    private readonly pins: number[],
  ) {
    this.#scope = system.space.scope();
    this.#coarse = new CoarseParts(system);
    this.#recent = new RecentSolutions(system.space, RECALLED);
  }

  prepare(control: RunControl): void {
    const space = this.#scope;
    const { copy, csrProduct, divide, maxAbs, multiply, scale, squareRoots } = space.kernels;
    const { size, record } = this.system.matrix;
    const { freeVelocities } = this.system.sizes;
    const { tolerance = 1e-10 } = this.system.method;
    reportProgress(control, "Preconditioning", 0);
    space.free();
    this.#solves = 0;
    this.#isStale = this.#excess <= SET_UP_COST;
    if (!this.#isStale) this.#coarse.free();
    const { apply, strength: root } = blockPreconditioner(space, this.system, this.#coarse);
    squareRoots(size, root);
    const [work, b, r] = [space.f64(size), space.f64(size), space.f64(size)];
    const ofUnscaled: Apply = (x, y) => (csrProduct(record, x, y), divide(size, y, root, y));
    const scaled: LinearSystem = {
      space,
      size,
      product(x, y) {
        divide(size, x, root, work);
        ofUnscaled(work, y);
      },
      precondition(rest, x) {
        multiply(size, rest, root, work);
        apply(work, x);
        multiply(size, x, root, x);
      },
    };
    const krylov = gmres(scaled, RESTART);
    const perArea = this.system.perArea();
    this.#solve = (load, x, control) => {
      /** The speed that a cell's net outflow amounts to, at most, over the fluid's greatest. */
      const leak = (): number => {
        divide(freeVelocities, x, root, work);
        const speed = maxAbs(freeVelocities, work);
        multiply(size, r, root, work);
        multiply(size, work, perArea, work);
        return maxAbs(size, work) / speed;
      };
      divide(size, load, root, b);
      const length = norm(space, b);
      x.fill(0);
      if (length === 0) return { iterations: 0, residual: 0 };
      scale(size, 1 / length, b, b);
      copy(size, b, r);
      // The later solves of one matrix are for other loads.
      const isMain = this.#solves++ === 0;
      if (isMain) this.#recent.improve(ofUnscaled, x, r);
      multiply(size, x, root, x);
      const start = norm(space, r);
      const staleLimit = Math.ceil(SET_UP_COST - MOST_SLOWING * this.#pace * Math.log(tolerance));
      const maxIterations = Math.min(this.mostIterations, this.#isStale ? staleLimit : Infinity);
      const run = (aim: number): Iterated =>
        iterate(scaled, krylov, { b, x, r }, { tolerance: aim, maxIterations }, control);
      const health = run(tolerance);
      const isStalled = health.failure === "stalled" && health.residual < LARGEST_STALL;
      if (health.failure && !isStalled) throw notConverged(health, tolerance);
      this.#notePace(health.iterations, Math.log(start / health.residual));
      // Where a large pressure drives a small flow, as into tight rock, a small residual is not yet a balance of mass.
      for (
        let excess = leak() / (LEAK * tolerance);
        excess > 1 && health.residual > ROUNDING;
        excess = leak() / (LEAK * tolerance)
      ) {
        const { iterations, residual, failure } = run(Math.max(ROUNDING, health.residual / (2 * excess)));
        Object.assign(health, { iterations: health.iterations + iterations, residual });
        if (failure === "too-many") throw notConverged(health, tolerance);
        if (failure) break;
      }
      divide(size, x, root, x);
      scale(size, length, x, x);
      if (isMain) {
        // A level that nothing holds would grow from guess to guess.
        copy(size, x, work);
        this.system.levelAt(this.pins, work);
        this.#recent.add(work);
      }
      return { ...health, isStalled };
    };
  }

  solve(b: F64s, x: F64s, control: RunControl): SolveHealth {
    if (!this.#solve) throw new Error("The solver has not been prepared.");
    const solve = this.#solve;
    if (!this.#isStale) return solve(b, x, control);
    const health = unless("not-converged", () => solve(b, x, control));
    if (health && !health.isStalled) return health;
    this.#excess = Infinity;
    this.prepare(control);
    return this.solve(b, x, control);
  }

  free(): void {
    this.#scope.free();
    this.#coarse.free();
    this.#solve = undefined;
  }

  /** `progress` is the logarithm of the factor by which they cut the residual. */
  #notePace(iterations: number, progress: number): void {
    if (!(progress > 1 && progress < Infinity)) return;
    if (this.#isStale) this.#excess += Math.max(0, iterations - this.#pace * progress);
    else [this.#pace, this.#excess] = [iterations / progress, 0];
  }
}

/** Iterations after which factoring is considered, and the operations that it may then take for each entry of the matrix. */
const [PATIENCE, FACTOR_BUDGET] = [150, 100_000];

/** Iterates, but turns to factoring if that is slow. It is slow on stretched cells, whose domains are thin and quick to factor. */
class AdaptableFlowSolver implements FlowSolver {
  readonly #iterative: IterativeFlowSolver;
  #direct: DirectFlowSolver | undefined;

  constructor(
    private readonly system: FlowSystem,
    private readonly pins: number[],
  ) {
    this.#iterative = new IterativeFlowSolver(system, pins);
    this.#iterative.mostIterations = PATIENCE;
  }

  get kind(): FlowSolver["kind"] {
    return (this.#direct ?? this.#iterative).kind;
  }

  prepare(control: RunControl): void {
    (this.#direct ?? this.#iterative).prepare(control);
  }

  solve(b: F64s, x: F64s, control: RunControl): SolveHealth {
    if (this.#direct || this.#iterative.mostIterations > PATIENCE)
      return (this.#direct ?? this.#iterative).solve(b, x, control);
    const health = unless("not-converged", () => this.#iterative.solve(b, x, control));
    if (health) return health;
    const direct = unless("too-large", () => new DirectFlowSolver(this.system, this.pins));
    if (direct && direct.operations < FACTOR_BUDGET * this.system.matrix.value.length) {
      this.#iterative.free();
      this.#direct = direct;
      direct.prepare(control);
    } else this.#iterative.mostIterations = MOST_ITERATIONS;
    return this.solve(b, x, control);
  }
}

/** By dimension, the most cells that are factored at once, unless the user chooses. The preconditioner knows no axis. */
const MOST_DIRECT_CELLS: Record<number, number> = { 2: 60_000, 3: 600 };

export function flowSolverOf(system: FlowSystem, pins: number[]): FlowSolver {
  const { count, dimension, isRound } = system.geometry;
  const { solver = isRound || count <= MOST_DIRECT_CELLS[dimension] ? "direct" : undefined } = system.method;
  if (solver === "direct") return new DirectFlowSolver(system, pins);
  return solver === "iterative"
    ? new IterativeFlowSolver(system, pins)
    : new AdaptableFlowSolver(system, pins);
}

function notConverged({ iterations, residual }: SolveHealth, tolerance: number): SiltflowError {
  return new SiltflowError(
    "not-converged",
    `After ${formatCount(iterations, "iteration")} the flow's relative residual is ${formatNumber(residual, 2)}, above the tolerance ${formatNumber(tolerance)}.`,
    {
      hint: "Very stretched cells slow the iteration: use rounder ones, or the direct solver.",
    },
  );
}
