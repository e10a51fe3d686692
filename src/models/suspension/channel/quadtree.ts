// A quadtree's memory. assembly/models/suspension/channel/quadtree.ts describes its arrays.
import type { F64s, I32s, KernelRecord, Workspace } from "../../../../bindings/workspace.js";
import type { Box } from "./cells.js";

export interface TreePlan extends Box {
  /** The levels below the roots. */
  depth: number;
  /** s, the cells each way that a prediction reads. */
  reach: number;
  /** The packing limit, which no prediction passes. */
  limit: number;
}

/** The entries of each array for a brood. */
const WIDTHS = { span: 1, column: 1, row: 1, parent: 1, around: 9, marks: 1, child: 4 };
const PATCH_ENTRIES = 40;

/** The most levels that a grid can have below its roots, which come in broods of 2 × 2. It is −1 if the grid has no broods. */
export function deepestTree({ columns, rows }: Box): number {
  let depth = -1;
  while (columns % 2 ** (depth + 2) === 0 && rows % 2 ** (depth + 2) === 0) depth++;
  return depth;
}

export class Quadtree {
  readonly record: KernelRecord<"Quadtree">;
  /** The sides of broods that have a coarser leaf beyond them. */
  seams = 0;
  readonly #scope: Workspace;
  readonly #arrays: Record<keyof typeof WIDTHS, I32s> & { solids: F64s };

  /** Only its roots are laid out. */
  private constructor(
    space: Workspace,
    private readonly plan: TreePlan,
    readonly broods: number,
  ) {
    const { columns, rows, depth, reach } = plan;
    const scope = (this.#scope = space.scope());
    const lists = Object.entries(WIDTHS).map(([name, width]) => [name, scope.i32(width * broods, "unset")]);
    this.#arrays = { ...Object.fromEntries(lists), solids: scope.f64(4 * broods, "unset") };
    const [rootBroods, patch] = [rootBroodsOf(plan), scope.f64(PATCH_ENTRIES)];
    this.record = scope.record("Quadtree", {
      columns,
      rows,
      reach,
      rootBroods,
      broods,
      patch,
      ...this.#arrays,
    });
    scope.kernels.plantQuadtree(this.record, 2 ** depth);
  }

  /** The whole tree of a finest grid's values. */
  static full(space: Workspace, plan: TreePlan, finest: Float64Array): Quadtree {
    let tree = new Quadtree(space, plan, rootBroodsOf(plan));
    tree.#arrays.solids.fill(0);
    for (let level = 0; level < plan.depth; level++) {
      tree.#arrays.marks.fill(0b1111);
      tree = tree.regrow();
    }
    space.scratch((scope) => scope.kernels.fillQuadtree(tree.record, scope.f64From(finest)));
    return tree;
  }

  get leaves(): number {
    return 3 * this.broods + rootBroodsOf(this.plan);
  }

  /** Frees this tree, and returns the graded one that its marks ask for. No new cell passes `greatest`. */
  regrow(greatest = this.plan.limit): Quadtree {
    const { gradeQuadtree, regrowQuadtree } = this.#scope.kernels;
    const next = new Quadtree(this.#scope, this.plan, gradeQuadtree(this.record));
    // The new tree's marks are free until it is marked.
    next.seams = regrowQuadtree(this.record, next.record, next.#arrays.marks, greatest);
    this.#scope.free();
    return next;
  }

  /** The same tree in other memory. */
  copyTo(space: Workspace): Quadtree {
    const copy = new Quadtree(space, this.plan, this.broods);
    for (const name of Object.keys(this.#arrays) as (keyof typeof WIDTHS | "solids")[])
      copy.#arrays[name].write(this.#arrays[name].view());
    copy.seams = this.seams;
    return copy;
  }

  /** The concentrations that it predicts on the finest grid. */
  expand(scope: Workspace): F64s {
    const { columns, rows, limit } = this.plan;
    const [finest, spare] = [1, 4].map((share) => scope.f64((columns * rows) / share, "unset"));
    scope.kernels.projectQuadtree(this.record);
    scope.kernels.expandQuadtree(this.record, limit, finest, spare);
    return finest;
  }
}

function rootBroodsOf({ columns, rows, depth }: TreePlan): number {
  return (columns * rows) / 4 ** (depth + 1);
}
