import type { I32s, Workspace } from "../../../bindings/workspace.js";
import type { Graph } from "./graph.js";

/** Orders a graph's nodes, in `space`. Its lists may name `halo` further nodes, which are eliminated later. */
export function minimumDegree(space: Workspace, graph: Graph, rule: "degree" | "fill", halo = 0): I32s {
  const order = space.i32(graph.size);
  const size = graph.size + halo;
  const capacity = Math.ceil((halo > 0 ? 2 : 1.5) * graph.links) + 2 * size;
  // Only one element's variables are hashed at a time, so a small table does, and stays in the cache.
  const buckets = 2 ** Math.min(12, Math.floor(Math.log2(size)));
  space.scratch((scope) => {
    const byNode = (): I32s => scope.i32(size);
    const state = scope.record("Quotient", {
      size,
      candidates: graph.size,
      byFill: Number(rule === "fill"),
      hashMask: buckets - 1,
      capacity,
      list: scope.i32(capacity, "unset"),
      spare: scope.i32(capacity, "unset"),
      start: byNode(),
      length: byNode(),
      elementCount: byNode(),
      weight: byNode(),
      degree: byNode(),
      stamp: byNode(),
      firstOfScore: byNode(),
      firstOfHash: scope.i32(buckets),
      next: byNode(),
      previous: byNode(),
      twin: byNode(),
      order,
      used: 0,
      epoch: 0,
      lowestScore: 0,
      ordered: 0,
    });
    scope.kernels.orderByMinimumDegree(graph.record, state);
  });
  return order;
}
