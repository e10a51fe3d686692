import type { F64s, Workspace } from "../../../bindings/workspace.js";
import { type Krylov, norm } from "../../solvers/operator.js";

/** Growth of the residual from which a Krylov method does not come back. */
const DIVERGED = 1e8;

/** Solves for the change that cuts a residual by `reduction`, in at most `most` iterations. It overwrites the residual. */
export function solveForChange(
  space: Workspace,
  krylov: Krylov,
  { residual, change }: Record<"residual" | "change", F64s>,
  reduction: number,
  most: number,
): { iterations: number; left: number } {
  const size = norm(space, residual);
  const outcome = { iterations: 0, left: 1 };
  // At unit size no inner product can underflow, whatever the units.
  space.kernels.scale(residual.length, 1 / size, residual, residual);
  krylov(residual, change.fill(0), (left) => {
    outcome.left = left;
    return ++outcome.iterations >= most || !(left > reduction && left < DIVERGED);
  });
  space.kernels.scale(change.length, size, change, change);
  return outcome;
}
