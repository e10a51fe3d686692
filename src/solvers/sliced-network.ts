import type { F64s, I32s, KernelRecord, Workspace } from "../../bindings/workspace.js";
import type { Network, Smoothable } from "./network.js";
import type { Apply } from "./operator.js";

/** What a cycle of multigrid needs of a level. */
export type Level = Pick<Smoothable, "size" | "product" | "descend" | "sweepBack">;

/** A copy of a network in another order, with a few more nodes, that is quick to sweep: see assembly/linear/sliced.ts. */
export class SlicedNetwork implements Level {
  readonly size: number;
  /** Each of the network's nodes' place here, and then `size`. */
  readonly place: I32s;
  /** The network's node in each place, or its size for padding. */
  readonly nodeAt: I32s;
  readonly #record: KernelRecord<"SlicedNetwork">;

  /** `place` and `nodeAt` are made in `scope`, with all else that only the set-up needs. */
  constructor(
    private readonly space: Workspace,
    network: Network,
    scope: Workspace,
  ) {
    const { kernels } = space;
    const nodes = network.size;
    const [group, lowerLinks, upperLinks, place, key, order, byLength] = Array.from({ length: 7 }, () =>
      scope.i32(nodes + 1),
    );
    const nodeAt = scope.i32(2 * nodes, "unset");
    const slicing = scope.record("Slicing", { group, lowerLinks, upperLinks, place, nodeAt });
    const groups = kernels.groupByColour(network.record, slicing);
    const keys = kernels.countLinksByKind(network.record, slicing, key);
    kernels.countUp(nodes, order);
    kernels.sortByKey(nodes, keys, key, order, scope.i32(keys + 1), byLength);
    kernels.sortByKey(nodes, groups, group, byLength, scope.i32(groups + 1), order);
    const size = kernels.placeInSlices(nodes, order, slicing);

    const [lowerStart, upperStart] = [0, 1].map(() => space.i32(size / 2 + 1, "unset"));
    const lowerEnd = kernels.measureSlices(size / 2, nodeAt, lowerLinks, 0, lowerStart);
    const links = kernels.measureSlices(size / 2, nodeAt, upperLinks, lowerEnd, upperStart);
    this.#record = space.record("SlicedNetwork", {
      size,
      lowerStart,
      upperStart,
      neighbour: space.i32(links, "unset"),
      coupling: space.i32(links, "unset"),
      unit: space.f64(1),
      anchor: space.f64(size),
      inverseDiagonal: space.f64(size),
    });
    kernels.fillSlices(network.record, slicing, this.#record);
    [this.size, this.place, this.nodeAt] = [size, place, nodeAt];
  }

  readonly product: Apply = (x, y) => this.space.kernels.slicedProduct(this.#record, x, y);

  descend(b: F64s, x: F64s, aggregate: I32s, coarse: F64s): void {
    this.space.kernels.slicedDescend(this.#record, b, x, aggregate, coarse);
  }

  sweepBack(b: F64s, x: F64s): void {
    this.space.kernels.slicedSweepBack(this.#record, b, x);
  }
}
