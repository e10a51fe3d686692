import type { Workspace } from "../../bindings/workspace.js";
import { conjugateGradients } from "./cg.js";
import { multigrid } from "./multigrid.js";
import type { Apply, Krylov } from "./operator.js";
import type { Stencil } from "./stencil.js";

/** The exact inverse of a stencil along one line, unless contrast has cancelled one of its pivots. */
function lineInverse(space: Workspace, stencil: Stencil): Apply | undefined {
  const { kernels } = space;
  const { size } = stencil;
  const couplings = stencil.couplings.find(Boolean);
  if (stencil.rank !== 1 || !couplings) return undefined;
  const [lower, upper, pivots] = Array.from({ length: 3 }, () => space.f64(size));
  const diagonal = stencil.diagonalIn(space);
  kernels.scale(size, -1, couplings, lower);
  upper.write(lower.view().subarray(1));
  kernels.copy(size, diagonal, pivots);
  kernels.tridiagonalFactor(size, 1, lower, pivots, upper);
  kernels.multiply(size, diagonal, pivots, diagonal);
  // Each is now the diagonal over its pivot: at least 1, and large where digits were lost.
  if (kernels.firstOutside(size, diagonal, 0.5, 1e10) >= 0) return undefined;
  return (b, x) => {
    kernels.copy(size, b, x);
    kernels.tridiagonalSolve(size, 1, lower, pivots, upper, x);
  };
}

/** An approximate inverse of a stencil, set up in `space`. It stays of use while the stencil changes a little. */
export function stencilPreconditioner(space: Workspace, stencil: Stencil): Apply {
  return lineInverse(space, stencil) ?? multigrid(space, stencil, true);
}

/** CG for a stencil as it now stands, set up in `space`. */
export function stencilSolver(space: Workspace, stencil: Stencil): Krylov {
  const precondition = stencilPreconditioner(space, stencil);
  return conjugateGradients({ space, size: stencil.size, product: stencil.product, precondition });
}
