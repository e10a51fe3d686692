import { F64s, I32s } from "../../core/arrays";

/**
 * Adds each triangle's value to the edge opposite `corner`. The point that it was taken at is counted from the edge's
 * lower node: it goes to `forward` if the triangle runs along the edge that way, and otherwise to `backward`.
 */
export function addToEdges(
  count: i32,
  corner: i32,
  nodes: I32s,
  edges: I32s,
  values: F64s,
  forward: F64s,
  backward: F64s,
): void {
  for (let cell = 0; cell < count; cell++) {
    const isForward = nodes[3 * cell + ((corner + 1) % 3)] < nodes[3 * cell + ((corner + 2) % 3)];
    const sums = isForward ? forward : backward;
    sums[edges[3 * cell + corner]] += values[cell];
  }
}

/** out = the larger of out and x, entry by entry. */
export function keepLarger(count: i32, x: F64s, out: F64s): void {
  for (let at = 0; at < count; at += 2) out.setPair(at, f64x2.pmax(out.pair(at), x.pair(at)));
}
