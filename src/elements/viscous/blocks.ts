import type { F64s, I32s, KernelRecord, Workspace } from "../../../bindings/workspace.js";
import type { FlowSystem } from "./system.js";

/** The parts of a flow's matrix, which share its entries. */
export interface Blocks {
  /** The velocities' rows: their own columns, and the pressures'. */
  viscous: KernelRecord<"CsrBlock">;
  gradient: KernelRecord<"CsrBlock">;
  /** The pressures' rows. The second is 0 for a constant pressure. */
  divergence: KernelRecord<"CsrBlock">;
  stabilising: KernelRecord<"CsrBlock">;
  diagonal: F64s;
}

export function blocksOf(scope: Workspace, { matrix, sizes: { freeVelocities, size } }: FlowSystem): Blocks {
  const [split, diagonalAt, diagonal] = [scope.i32(size), scope.i32(size), scope.f64(size)];
  const ends = scope.i32(size).write(matrix.rowStart.view().subarray(1, size + 1));
  scope.kernels.splitRowsAt(matrix.record, freeVelocities, split);
  scope.kernels.csrDiagonal(matrix.record, diagonalAt, diagonal);
  const block = (first: number, last: number, begin: I32s, end: I32s): KernelRecord<"CsrBlock"> =>
    scope.record("CsrBlock", { matrix: matrix.record, first, last, begin, end });
  return {
    viscous: block(0, freeVelocities, matrix.rowStart, split),
    gradient: block(0, freeVelocities, split, ends),
    divergence: block(freeVelocities, size, matrix.rowStart, split),
    stabilising: block(freeVelocities, size, split, ends),
    diagonal,
  };
}
