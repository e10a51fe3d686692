// An approximate inverse of Newton's matrix in the oil zone.
import type { KernelRecord, Workspace } from "../../../bindings/workspace.js";
import { bicgstab } from "../../solvers/bicgstab.js";
import { type Apply, norm } from "../../solvers/operator.js";

/** The share of the zone's residual that the solve in the pools may leave, and its most iterations. */
const [FORCING, MOST_ITERATIONS] = [0.05, 16];

export interface ZoneMatrix {
  rows: number;
  /** The most neighbours of a row. */
  width: number;
  record: KernelRecord<"ZoneMatrix">;
}

/** Room for a kernel to fill. */
export function zoneMatrix(scope: Workspace, rows: number, width: number): ZoneMatrix {
  const record = scope.record("ZoneMatrix", {
    rows,
    width,
    earlierEnd: scope.i32(rows, "unset"),
    laterStart: scope.i32(rows, "unset"),
    column: scope.i32(rows * width, "unset"),
    blocks: scope.f64(4 * rows * width, "unset"),
    diagonal: scope.f64(4 * rows, "unset"),
    pivots: scope.f64(4 * rows, "unset"),
  });
  return { rows, width, record };
}

/**
 * Block ILU in the order of the flow is nearly exact along the trails. The pools are elliptic, and get Krylov iterations of
 * their own, which cost little since pools are small.
 */
export function zoneSolver(scope: Workspace, { rows, width, record }: ZoneMatrix): Apply {
  const { kernels } = scope;
  const [place, rowOf] = [scope.i32(rows), scope.i32(rows, "unset")];
  const count = kernels.zoneFindPools(record, place, rowOf);
  const pools = zoneMatrix(scope, count, width).record;
  kernels.zoneExtract(record, place, rowOf, pools);
  kernels.zoneFactor(record);
  kernels.zoneFactor(pools);
  const [left, correction] = [scope.f64(2 * count), scope.f64(2 * count)];
  const solvePools = bicgstab({
    space: scope,
    size: 2 * count,
    product: (x, y) => kernels.zoneProduct(pools, x, y),
    precondition: (b, x) => kernels.zoneSolve(pools, b, x),
  });
  return (b, x) => {
    kernels.zoneSolve(record, b, x);
    kernels.zonePartResidual(record, count, rowOf, b, x, left);
    const goal = FORCING * norm(scope, b);
    if (!(norm(scope, left) > goal)) return;
    let iterations = 0;
    solvePools(left, correction.fill(0), (size) => ++iterations >= MOST_ITERATIONS || !(size > goal));
    kernels.zoneAddPart(count, rowOf, correction, x);
  };
}
