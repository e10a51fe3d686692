import type { I32s, KernelRecord, Workspace } from "../../../bindings/workspace.js";
import type { LoadedMatrix } from "../sparse-matrix.js";

/** The pattern of a symmetric matrix. */
export class Graph {
  readonly record: KernelRecord<"Graph">;

  constructor(
    space: Workspace,
    readonly size: number,
    readonly start: I32s,
    readonly neighbour: I32s,
  ) {
    this.record = space.record("Graph", { size, start, neighbour });
  }

  /** With room for that many links, for a kernel to fill. */
  static empty(space: Workspace, size: number, capacity: number): Graph {
    return new Graph(space, size, space.i32(size + 1), space.i32(capacity, "unset"));
  }

  /** That of A + Aᵀ. */
  static of(space: Workspace, { size, rowStart, column, record }: LoadedMatrix): Graph {
    return space.scratch((scope) => {
      const work = scope.i32(size, "unset");
      if (scope.kernels.csrPatternIsSymmetric(record, work)) return new Graph(space, size, rowStart, column);
      const graph = Graph.empty(space, size, 2 * rowStart.view()[size]);
      scope.kernels.graphOfMatrix(record, graph.record, work, scope.i32(size));
      return graph;
    });
  }

  get links(): number {
    return this.start.view()[this.size];
  }
}
