import { I32s } from "../core/arrays";

/** A binary heap of nodes with the largest key on top. Arrays have an entry for each node and one more. */
@unmanaged
export class Heap {
  count: i32;
  /** From position 1. */
  nodes: I32s;
  /** Each node's position, or 0. */
  position: I32s;
  key: I32s;
}


@inline
function put(heap: Heap, node: i32, at: i32): void {
  heap.nodes[at] = node;
  heap.position[node] = at;
}

/** Adds a node, or raises its key. Among equal keys the latest comes first, which keeps moves close together. */
export function heapSet(heap: Heap, node: i32, key: i32): void {
  let at = heap.position[node];
  if (at == 0) at = ++heap.count;
  heap.key[node] = key;
  for (; at > 1 && heap.key[heap.nodes[at >> 1]] <= key; at >>= 1) put(heap, heap.nodes[at >> 1], at);
  put(heap, node, at);
}

export function heapPop(heap: Heap): i32 {
  const nodes = heap.nodes;
  const key = heap.key;
  const top = nodes[1];
  const last = nodes[heap.count--];
  let at = 1;
  for (let child = 2; child <= heap.count; at = child, child *= 2) {
    if (child < heap.count && key[nodes[child + 1]] > key[nodes[child]]) child++;
    if (key[nodes[child]] < key[last]) break;
    put(heap, nodes[child], at);
  }
  put(heap, last, at);
  heap.position[top] = 0;
  return top;
}

export function heapClear(heap: Heap): void {
  for (; heap.count > 0; heap.count--) heap.position[heap.nodes[heap.count]] = 0;
}
