import type { F64s, I32s, KernelRecord, Workspace } from "../../bindings/workspace.js";
import type { Apply } from "./operator.js";

/** A matrix that multigrid can smooth on and coarsen. */
export interface Smoothable {
  readonly size: number;
  readonly product: Apply;
  /** Smooths from x = 0 and adds the residual of each aggregate to `coarse`. */
  descend(b: F64s, x: F64s, aggregate: I32s, coarse: F64s): void;
  /** The adjoint of that smoothing, from the x given. */
  sweepBack(b: F64s, x: F64s): void;
  /** The number of off-diagonal entries, or a little more. */
  readonly links: number;
  /** What has to be made for it is made in `scope`. */
  diagonalIn(scope: Workspace): F64s;
  /** These three are described in assembly/linear/links.ts. */
  pair(weight: F64s, bound: number, group: I32s, members: I32s): number;
  merge(group: I32s, members: I32s, slot: I32s, coarse: Network): void;
  toDense(couplings: F64s, anchor: F64s): void;
}

/** A sparse matrix held as row sums and couplings; assembly/linear/network.ts gives the reason. */
export class Network implements Smoothable {
  readonly record: KernelRecord<"Network">;
  /** The row sums. */
  readonly anchor: F64s;
  readonly #diagonal: F64s;
  readonly #rowStart: I32s;

  /** An empty network with room for `capacity` links, for a kernel to fill. */
  constructor(
    private readonly space: Workspace,
    readonly size: number,
    capacity: number,
  ) {
    this.#diagonal = space.f64(size);
    this.anchor = space.f64(size);
    this.#rowStart = space.i32(size + 1);
    this.record = space.record("Network", {
      size,
      rowStart: this.#rowStart,
      neighbour: space.i32(capacity, "unset"),
      coupling: space.f64(capacity, "unset"),
      anchor: this.anchor,
      diagonal: this.#diagonal,
    });
  }

  get links(): number {
    return this.#rowStart.view()[this.size];
  }

  readonly product: Apply = (x, y) => this.space.kernels.networkProduct(this.record, x, y);

  descend(b: F64s, x: F64s, aggregate: I32s, coarse: F64s): void {
    this.space.kernels.networkDescend(this.record, b, x, aggregate, coarse);
  }

  sweepBack(b: F64s, x: F64s): void {
    this.space.kernels.networkSweepBack(this.record, b, x);
  }

  diagonalIn(): F64s {
    return this.#diagonal;
  }

  pair(weight: F64s, bound: number, group: I32s, members: I32s): number {
    return this.space.kernels.networkPair(this.record, weight, bound, group, members);
  }

  merge(group: I32s, members: I32s, slot: I32s, coarse: Network): void {
    this.space.kernels.networkMerge(this.record, group, members, slot, coarse.record);
  }

  toDense(couplings: F64s, anchor: F64s): void {
    this.space.kernels.networkToDense(this.record, couplings, anchor);
  }
}
