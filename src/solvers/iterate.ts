import type { F64s } from "../../bindings/workspace.js";
import { reportProgress, type RunControl } from "../core/progress.js";
import { type Krylov, type LinearSystem, norm } from "./operator.js";

/** Restarts in a row that gain nothing, after which more will not help. */
const MOST_IDLE_RESTARTS = 3;
/** Growth of the residual that only a singular or indefinite system causes. */
const DIVERGED = 1e12;

export interface Iterated {
  iterations: number;
  /** |b - A x| computed afresh, or after a failure the least that it was. */
  residual: number;
  failure?: "too-many" | "stalled" | "breakdown";
}

/**
 * Improves x until the residual is at most `tolerance`, for a b whose norm is 1. The methods' running residuals drift
 * from the true one, so each stop is checked and restarted from.
 */
export function iterate(
  { space, size, product }: LinearSystem,
  krylov: Krylov,
  { b, x, r }: Record<"b" | "x" | "r", F64s>,
  { tolerance, maxIterations }: { tolerance: number; maxIterations: number },
  control: RunControl,
): Iterated {
  let iterations = 0;
  for (let best = Infinity, idle = 0, outcome = "stopped"; ;) {
    product(x, r);
    space.kernels.combine(size, 1, b, -1, r, r);
    const residual = norm(space, r);
    if (residual <= tolerance) return { iterations, residual };
    idle = residual < 0.999 * best ? 0 : idle + 1;
    if (residual < best) best = residual;
    if (iterations >= maxIterations) return { iterations, residual: best, failure: "too-many" };
    if (idle >= MOST_IDLE_RESTARTS || !(residual < Infinity))
      return { iterations, residual: best, failure: outcome === "breakdown" ? outcome : "stalled" };

    outcome = krylov(r, x, (running) => {
      reportProgress(control, "Solving", Math.log(running) / Math.log(tolerance));
      return ++iterations >= maxIterations || !(running > tolerance && running < DIVERGED * residual);
    });
  }
}
