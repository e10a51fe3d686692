import type { F64s, Workspace } from "../../bindings/workspace.js";

/** y = A x for a matrix, or y ≈ A⁻¹ x for a preconditioner. The two vectors must differ. */
export type Apply = (x: F64s, y: F64s) => void;

/** What a Krylov method works on. */
export interface LinearSystem {
  space: Workspace;
  size: number;
  product: Apply;
  /** It may be a different linear map on every call, as multigrid's is: all the methods are flexible. */
  precondition: Apply;
}

/** Hears the residual's norm after each iteration, and returns true to stop. */
export type Monitor = (residualNorm: number) => boolean;

/**
 * Adds to x a correction that removes the residual r, until the monitor stops it or the method breaks down.
 * It overwrites r. The work vectors are made once, when the method is built.
 */
export type Krylov = (r: F64s, x: F64s, monitor: Monitor) => "stopped" | "breakdown";

export function norm(space: Workspace, x: F64s): number {
  const plain = Math.sqrt(space.kernels.dot(x.length, x, x));
  if (Number.isNaN(plain) || (plain > 1e-140 && plain < 1e140)) return plain;
  // The squares have overflowed or underflowed.
  const largest = space.kernels.maxAbs(x.length, x);
  if (largest < 1e-300 || largest === Infinity) return largest;
  return space.scratch((scope) => {
    const scaled = scope.f64(x.length);
    space.kernels.scale(x.length, 1 / largest, x, scaled);
    return largest * Math.sqrt(space.kernels.dot(x.length, scaled, scaled));
  });
}
