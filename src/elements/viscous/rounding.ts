import type { F64s } from "../../../bindings/workspace.js";
import { SiltflowError, unless } from "../../core/errors.js";
import type { RunControl } from "../../core/progress.js";
import { blocksOf } from "./blocks.js";
import type { FlowSolver, SolveHealth } from "./solvers.js";
import type { FlowSystem } from "./system.js";

/** Eddies below this share of the greatest speed are let be, and refinement must bring them below the second. */
const [NEGLIGIBLE, ACCEPTED] = [1e-9, 1e-4];
const MOST_STEPS = 12;
/** The share of the speed that a row's load alone would give it which rounding may leave, summed over many rows. */
const LOAD_ROUNDING = 1e-12;

function beyondPrecision(): SiltflowError {
  return new SiltflowError(
    "singular",
    "The flow cannot be resolved in double precision: its resistance differs too much from place to place.",
    {
      hint: "Where open fluid lies in tight rock, give it a million times the rock's permeability. Otherwise reduce the contrast of viscosity.",
    },
  );
}

/**
 * Open fluid inside tight rock has a pressure so large, for the forces that move it, that rounding the pressure's
 * gradient stirs it. Iterative refinement removes those eddies if the residual is made from differences of pressure.
 */
export class RoundingGuard {
  constructor(
    private readonly system: FlowSystem,
    private readonly solver: FlowSolver,
  ) {}

  solve(b: F64s, x: F64s, control: RunControl): SolveHealth {
    const { system } = this;
    const { addBlockDifferences, addBlockProduct, combine, copy, divide, maxAbs, multiply } =
      system.space.kernels;
    const { size, freeVelocities } = system.sizes;
    const perArea = system.perArea();
    const speedOf = (unknowns: F64s): number => maxAbs(freeVelocities, unknowns);
    const health = this.#solveOnce(b, x, control);
    return system.space.scratch((scope) => {
      const [rest, change] = [scope.f64(size), scope.f64(size)];
      multiply(size, system.cells.addTo(system.compliance, rest), perArea, rest);
      multiply(size, rest, x, rest);
      const eddies = Number.EPSILON * maxAbs(size, rest);
      if (eddies <= NEGLIGIBLE * speedOf(x) && !health.isStalled) return health;

      const { viscous, gradient, divergence, stabilising, diagonal } = blocksOf(scope, system);
      let error = Infinity;
      for (let step = 0; step < MOST_STEPS && error > NEGLIGIBLE * speedOf(x); step++) {
        copy(size, b, rest);
        for (const block of [gradient, stabilising]) addBlockDifferences(block, -1, x, rest);
        for (const block of [viscous, divergence]) addBlockProduct(block, -1, x, rest);
        health.iterations += this.#solveOnce(rest, change, control).iterations;
        const before = error;
        error = speedOf(change);
        if (error > before / 2) break;
        combine(size, 1, x, 1, change, x);
      }
      // Fluid at rest has no speed to measure against, and nothing removes what the rounding of its load stirs.
      divide(freeVelocities, b, diagonal, rest);
      if (error > ACCEPTED * speedOf(x) && error > LOAD_ROUNDING * speedOf(rest)) throw beyondPrecision();
      return health;
    });
  }

  #solveOnce(b: F64s, x: F64s, control: RunControl): SolveHealth {
    const health = unless("singular", () => this.solver.solve(b, x, control));
    if (!health) throw beyondPrecision();
    return health;
  }
}
