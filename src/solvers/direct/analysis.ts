// What a factorisation needs that depends on the pattern alone: the ordering and the fronts.
import type { I32s, KernelRecord, Workspace } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { USABLE_BYTES } from "../../core/memory.js";
import { formatNumber } from "../../core/text.js";
import type { LoadedMatrix } from "../sparse-matrix.js";
import { Graph } from "./graph.js";
import { minimumDegree } from "./minimum-degree.js";
import { nestedDissection } from "./nested-dissection.js";

export const ORDERINGS = {
  "minimum-degree": (space: Workspace, graph: Graph): I32s => minimumDegree(space, graph, "degree"),
  "minimum-fill": (space: Workspace, graph: Graph): I32s => minimumDegree(space, graph, "fill"),
  "nested-dissection": nestedDissection,
  natural(space: Workspace, { size }: Graph): I32s {
    const order = space.i32(size);
    space.kernels.countUp(size, order);
    return order;
  },
};

export type OrderingName = keyof typeof ORDERINGS;

/** Dissecting a link of the graph takes about as long as this many operations of the factorisation save by it. */
const OPERATIONS_PER_LINK = 15_000;

/** An ordering with its elimination tree, in postorder. */
interface Tree {
  ordering: OrderingName;
  order: I32s;
  position: I32s;
  parent: I32s;
  below: I32s;
  /** The entries of L, with its diagonal. */
  nonzeros: number;
  /** Additions and multiplications of a Cholesky factorisation. */
  operations: number;
}

export interface Analysis extends Pick<Tree, "ordering" | "order" | "position" | "nonzeros" | "operations"> {
  fronts: KernelRecord<"Fronts">;
  frontCount: number;
  /** What a symmetric factorisation needs if no pivot is delayed, in entries. */
  room: { panels: number; stack: number; front: number; labels: number };
}

export function treeOf(space: Workspace, graph: Graph, ordering: OrderingName): Tree {
  const { kernels } = space;
  const { size, record } = graph;
  const order = ORDERINGS[ordering](space, graph);
  const [position, parent, below] = [space.i32(size), space.i32(size), space.i32(size)];
  const [nonzeros, operations] = space.scratch((scope) => {
    const [first, second, totals] = [scope.i32(size), scope.i32(size), scope.f64(2)];
    kernels.invertOrder(size, order, position);
    kernels.eliminationTree(record, order, position, parent, first);
    kernels.postorderTree(size, order, position, parent, first, second);
    kernels.countColumns(record, order, position, parent, below, first, second);
    kernels.measureFactor(size, below, totals);
    return totals.read();
  });
  return { ordering, order, position, parent, below, nonzeros, operations };
}

/** Minimum fill, unless its factorisation would take long enough to pay for trying nested dissection. */
function bestTree(space: Workspace, graph: Graph): Tree {
  const quick = treeOf(space, graph, "minimum-fill");
  if (quick.operations < OPERATIONS_PER_LINK * graph.links) return quick;
  const dissected = treeOf(space, graph, "nested-dissection");
  return dissected.operations < quick.operations ? dissected : quick;
}

/** Refuses factors of that many entries, with their work space, if they cannot fit. */
export function requireRoom(entries: number): void {
  if (8 * entries <= USABLE_BYTES) return;
  const reason = `The factors would need about ${formatNumber(8e-9 * entries, 2)} GB, and one solve can use ${USABLE_BYTES / 1e9} GB.`;
  throw new SiltflowError("too-large", reason, { hint: "Use an iterative solver, or fewer unknowns." });
}

export function analysePattern(space: Workspace, matrix: LoadedMatrix, ordering?: OrderingName): Analysis {
  const { kernels } = space;
  const { size } = matrix;
  const [order, position] = [space.i32(size), space.i32(size)];
  return space.scratch((scope) => {
    const graph = Graph.of(scope, matrix);
    const tree = ordering ? treeOf(scope, graph, ordering) : bestTree(scope, graph);
    requireRoom(tree.nonzeros);
    const [front, sorted, work] = [scope.i32(size), scope.i32(size), scope.i32(size)];
    const count = kernels.groupColumns(size, tree.parent, tree.below, front, work, scope.f64(size));

    const arrays = {
      count,
      columnStart: space.i32(count + 1),
      borderStart: space.i32(count + 1),
      parent: space.i32(count),
      childCount: space.i32(count),
      order,
      position,
    };
    const outline = scope.record("Fronts", { ...arrays, border: work });
    const borders = kernels.outlineFronts(size, front, tree.parent, tree.below, outline);
    const fronts = space.record("Fronts", { ...arrays, border: space.i32(borders, "unset") });

    // Merging has scattered some fronts' columns, which are brought together here.
    kernels.countUp(size, work);
    kernels.sortByKey(size, count, front, work, scope.i32(count + 1), sorted);
    kernels.relabel(size, sorted, tree.order, order, 0);
    kernels.relabel(size, sorted, front, sorted, 0);
    kernels.invertOrder(size, order, position);
    kernels.listBorders(graph.record, sorted, fronts, work);

    const totals = scope.f64(3);
    kernels.measureFronts(fronts, scope.f64(count), totals);
    const [panels, stack, largest] = totals.read();
    const room = { panels, stack, front: largest, labels: borders + size };
    return { ...tree, order, position, fronts, frontCount: count, room };
  });
}
