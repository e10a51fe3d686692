import { I32s } from "../core/arrays";
import { Csr } from "../linear/csr";

/** An undirected graph. Each edge is listed from both of its ends, and a link from a node to itself means nothing. */
@unmanaged
export class Graph {
  size: i32;
  start: I32s;
  neighbour: I32s;
}

/** The pattern of A + Aᵀ off the diagonal. It needs room for twice the entries; `end` and `seen` are work. */
export function graphOfMatrix(matrix: Csr, graph: Graph, end: I32s, seen: I32s): void {
  const size = matrix.size;
  const rowStart = matrix.rowStart;
  const column = matrix.column;
  const start = graph.start;
  const neighbour = graph.neighbour;
  for (let row = 0; row < size; row++) end[row] = rowStart[row + 1] - rowStart[row];
  for (let entry = 0, entries = rowStart[size]; entry < entries; entry++) end[column[entry]] += 1;
  for (let row = 0; row < size; row++) {
    start[row + 1] = start[row] + end[row];
    end[row] = start[row];
    seen[row] = -1;
  }
  for (let row = 0; row < size; row++) {
    for (let entry = rowStart[row]; entry < rowStart[row + 1]; entry++) {
      const other = column[entry];
      neighbour[end[row]] = other;
      end[row] += 1;
      neighbour[end[other]] = row;
      end[other] += 1;
    }
  }
  let links = 0;
  for (let row = 0; row < size; row++) {
    const first = start[row];
    start[row] = links;
    seen[row] = row;
    for (let link = first; link < end[row]; link++) {
      const other = neighbour[link];
      if (seen[other] != row) neighbour[links++] = other;
      seen[other] = row;
    }
  }
  start[size] = links;
}

/** The sum of the degrees of nodes[from] to nodes[to - 1]. */
export function countLinks(graph: Graph, nodes: I32s, from: i32, to: i32): i32 {
  let links = 0;
  for (let at = from; at < to; at++) links += graph.start[nodes[at] + 1] - graph.start[nodes[at]];
  return links;
}

/**
 * The graph among nodes[from] to nodes[to - 1], numbered from 0. With `withHalo` their other neighbours follow
 * them as further nodes, whose own lists stay unwritten. `local` is all -1, before and after. `members` receives
 * the old numbers. Returns the number of nodes.
 */
export function extractSubgraph(
  whole: Graph,
  nodes: I32s,
  from: i32,
  to: i32,
  withHalo: bool,
  local: I32s,
  members: I32s,
  part: Graph,
): i32 {
  const neighbour = whole.neighbour;
  let size = to - from;
  for (let node = 0; node < size; node++) {
    members[node] = nodes[from + node];
    local[members[node]] = node;
  }
  let links = 0;
  for (let node = 0; node < to - from; node++) {
    for (let link = whole.start[members[node]], end = whole.start[members[node] + 1]; link < end; link++) {
      const other = neighbour[link];
      if (other == members[node]) continue;
      if (withHalo && local[other] < 0) {
        members[size] = other;
        local[other] = size++;
      }
      if (local[other] >= 0) part.neighbour[links++] = local[other];
    }
    part.start[node + 1] = links;
  }
  for (let node = 0; node < size; node++) local[members[node]] = -1;
  return size;
}

/** out[at + i] = labels[indices[i]] */
export function relabel(count: i32, indices: I32s, labels: I32s, out: I32s, at: i32): void {
  for (let item = 0; item < count; item++) out[at + item] = labels[indices[item]];
}

/** inverse[order[i]] = i */
export function invertOrder(count: i32, order: I32s, inverse: I32s): void {
  for (let position = 0; position < count; position++) inverse[order[position]] = position;
}
