import type { F64s, I32s, KernelRecord, Workspace } from "../../bindings/workspace.js";
import { multigrid } from "./multigrid.js";
import type { Network, Smoothable } from "./network.js";
import type { Apply } from "./operator.js";
import type { Stencil } from "./stencil.js";
import { stencilPreconditioner } from "./stencil-solver.js";

/** A node outside the grid, with its coupling to each of some cells. */
export interface Hub {
  cells: readonly number[];
  couplings: ArrayLike<number>;
}

/** A stencil and its hubs, as assembly/linear/bordered.ts describes. Multigrid coarsens both together. */
export class BorderedStencil implements Smoothable {
  readonly size: number;
  readonly #start: I32s;
  readonly #anchor: F64s;
  readonly #linkSpace: Workspace;
  #record!: KernelRecord<"Bordered">;
  #kept!: F64s;
  #coupling!: F64s;
  #hubs: readonly Hub[] = [];
  /** In the record's order: the node that each link leaves, its hub, and its place among that hub's cells. */
  #links: { from: number; hub: number; at: number }[] = [];

  constructor(
    private readonly space: Workspace,
    readonly stencil: Stencil,
    mostHubs: number,
  ) {
    this.size = stencil.size + mostHubs;
    this.#start = space.i32(this.size + 1);
    this.#anchor = space.f64(this.size);
    this.#linkSpace = space.scope();
  }

  get links(): number {
    return this.stencil.links + this.#kept.length;
  }

  /**
   * Call it when the stencil has its couplings and anchors. It adds the hubs' links to those. That is quickest if each
   * hub has the very list of cells that it had the last time.
   */
  connect(hubs: readonly Hub[]): void {
    const { stencil } = this;
    // A hub with one link draws nothing through it.
    const linked = hubs.filter(({ cells }) => cells.length > 1);
    const isLaidOut =
      this.#record !== undefined &&
      linked.length === this.#hubs.length &&
      linked.every(({ cells }, hub) => cells === this.#hubs[hub].cells);
    this.#hubs = linked;
    if (!isLaidOut) this.#layOutLinks();
    const [coupling, anchor] = [this.#coupling.view(), stencil.anchor.view()];
    this.#anchor.write(anchor);
    this.#links.forEach(({ from, hub, at }, link) => {
      coupling[link] = linked[hub].couplings[at];
      if (from < stencil.size) anchor[from] += coupling[link];
    });
    stencil.updateDiagonal();
  }

  #layOutLinks(): void {
    const { stencil } = this;
    const outward = this.#hubs.flatMap(({ cells }, hub) =>
      cells.map((cell, at) => ({ from: stencil.size + hub, to: cell, hub, at })),
    );
    const inward = outward.map(({ from, to, hub, at }) => ({ from: to, to: from, hub, at }));
    const links = (this.#links = [...inward.sort((a, b) => a.from - b.from), ...outward]);
    const scope = this.#linkSpace;
    scope.free();
    this.#kept = scope.f64(links.length);
    this.#coupling = scope.f64(links.length);
    this.#record = scope.record("Bordered", {
      size: this.size,
      stencil: stencil.record,
      start: this.#start,
      neighbour: scope.i32From(links.map(({ to }) => to)),
      coupling: this.#coupling,
      anchor: this.#anchor,
    });

    const start = this.#start.view();
    const firstLoose = links.reduce(
      (next, { from }, link) => (start.fill(link, next, from + 1), from + 1),
      0,
    );
    start.fill(links.length, firstLoose);
  }

  /** An approximate inverse, set up in `space`. It stays of use while the couplings change a little, and the hubs do not. */
  preconditioner(space: Workspace): Apply {
    if (this.#hubs.length > 0) return multigrid(space, this, true);
    const ofCells = stencilPreconditioner(space, this.stencil);
    return (b, x) => {
      ofCells(b, x);
      this.space.kernels.relaxHubs(this.#record, b, x);
    };
  }

  readonly product: Apply = (x, y) => {
    this.stencil.product(x, y);
    this.space.kernels.addHubProducts(this.#record, x, y);
  };

  descend(b: F64s, x: F64s, aggregate: I32s, coarse: F64s): void {
    this.stencil.descend(b, x, aggregate, coarse);
    this.space.kernels.relaxHubs(this.#record, b, x);
    this.space.kernels.restrictHubPull(this.#record, x, aggregate, coarse);
  }

  sweepBack(b: F64s, x: F64s): void {
    const { addHubPull, relaxHubs, removeHubPull } = this.space.kernels;
    relaxHubs(this.#record, b, x);
    addHubPull(this.#record, x, b, this.#kept);
    this.stencil.sweepBack(b, x);
    removeHubPull(this.#record, b, this.#kept);
  }

  diagonalIn(scope: Workspace): F64s {
    const diagonal = scope.f64(this.size).fill(1);
    scope.kernels.divide(this.stencil.size, diagonal, this.stencil.inverseDiagonal, diagonal);
    const ofHubs = this.#hubs.map(({ couplings }) =>
      Array.from(couplings).reduce((total, each) => total + each),
    );
    diagonal.view().set(ofHubs, this.stencil.size);
    return diagonal;
  }

  pair(weight: F64s, bound: number, group: I32s, members: I32s): number {
    return this.space.kernels.borderedPair(this.#record, weight, bound, group, members);
  }

  merge(group: I32s, members: I32s, slot: I32s, coarse: Network): void {
    this.space.kernels.borderedMerge(this.#record, group, members, slot, coarse.record);
  }

  toDense(couplings: F64s, anchor: F64s): void {
    this.space.kernels.borderedToDense(this.#record, couplings, anchor);
  }
}
