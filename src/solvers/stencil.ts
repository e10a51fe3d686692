import type { F64s, I32s, KernelRecord, Workspace } from "../../bindings/workspace.js";
import type { Network, Smoothable } from "./network.js";
import type { Apply } from "./operator.js";

/** A symmetric seven-point matrix on a box of cells, stored without indices. */
export class Stencil implements Smoothable {
  readonly size: number;
  readonly record: KernelRecord<"Stencil">;
  /** For each axis of more than one cell, every cell's coupling to its lower neighbour. */
  readonly couplings: (F64s | undefined)[];
  /** The row sums. */
  readonly anchor: F64s;
  readonly inverseDiagonal: F64s;
  /** How many axes have more than one cell. */
  readonly rank: number;

  constructor(
    private readonly space: Workspace,
    shape: readonly number[],
  ) {
    // Dropping the axes of one cell changes no index, and keeps the rows that SIMD runs along long.
    const long = shape.filter((cells) => cells > 1);
    const [nx = 1, ny = 1, nz = 1] = long;
    this.rank = long.length;
    this.size = nx * ny * nz;
    const west = space.f64(this.size + 1);
    const south = space.f64(this.size + nx);
    const below = space.f64(nz > 1 ? this.size + nx * ny : nx);
    const unassigned = [west, south, below];
    this.couplings = shape.map((cells) => (cells > 1 ? unassigned.shift() : undefined));
    const anchor = (this.anchor = space.f64(this.size));
    const inverseDiagonal = (this.inverseDiagonal = space.f64(this.size));
    const row = space.f64(nx + 1);
    const offsets = space.i32From([1, nx, nx * ny].flatMap((stride) => [-stride, stride]));
    const links = { links: 2 * this.rank, offsets, couplings: space.list([west, south, below]) };
    this.record = space.record("Stencil", {
      size: this.size,
      nx,
      ny,
      nz,
      west,
      south,
      below,
      anchor,
      inverseDiagonal,
      row,
      ...links,
    });
  }

  get links(): number {
    return 2 * this.rank * this.size;
  }

  /** Call after changing the couplings or the anchors. */
  updateDiagonal(): void {
    this.space.kernels.stencilInvertDiagonal(this.record);
  }

  readonly product: Apply = (x, y) => this.space.kernels.stencilProduct(this.record, x, y);

  descend(b: F64s, x: F64s, aggregate: I32s, coarse: F64s): void {
    this.space.kernels.stencilDescend(this.record, b, x, aggregate, coarse);
  }

  sweepBack(b: F64s, x: F64s): void {
    this.space.kernels.stencilSweepBack(this.record, b, x);
  }

  diagonalIn(scope: Workspace): F64s {
    const diagonal = scope.f64(this.size, "unset").fill(1);
    scope.kernels.divide(this.size, diagonal, this.inverseDiagonal, diagonal);
    return diagonal;
  }

  pair(weight: F64s, bound: number, group: I32s, members: I32s): number {
    return this.space.kernels.stencilPair(this.record, weight, bound, group, members);
  }

  merge(group: I32s, members: I32s, slot: I32s, coarse: Network): void {
    this.space.kernels.stencilMerge(this.record, group, members, slot, coarse.record);
  }

  toDense(couplings: F64s, anchor: F64s): void {
    this.space.kernels.stencilToDense(this.record, couplings, anchor);
  }
}
