// The kernels of multigrid's set-up, for each kind of matrix (see links.ts), and its transfers between levels.
import { F64s, I32s } from "../core/arrays";
import { mergePairs, pairNodes, spreadDense } from "./links";
import { Network } from "./network";
import { Stencil } from "./stencil";

export function stencilPair(matrix: Stencil, weight: F64s, bound: f64, group: I32s, members: I32s): i32 {
  return pairNodes(matrix, weight, bound, group, members);
}

export function networkPair(matrix: Network, weight: F64s, bound: f64, group: I32s, members: I32s): i32 {
  return pairNodes(matrix, weight, bound, group, members);
}

export function stencilMerge(fine: Stencil, group: I32s, members: I32s, slot: I32s, coarse: Network): void {
  mergePairs(fine, group, members, slot, coarse);
}

export function networkMerge(fine: Network, group: I32s, members: I32s, slot: I32s, coarse: Network): void {
  mergePairs(fine, group, members, slot, coarse);
}

export function stencilToDense(matrix: Stencil, couplings: F64s, anchor: F64s): void {
  spreadDense(matrix, couplings, anchor);
}

export function networkToDense(matrix: Network, couplings: F64s, anchor: F64s): void {
  spreadDense(matrix, couplings, anchor);
}

/** Follows each node's aggregate into the next round's groups. `group` needs an entry for those left out. */
export function regroup(size: i32, group: I32s, aggregate: I32s): void {
  for (let node = 0; node < size; node++) aggregate[node] = group[aggregate[node]];
}

/** sums[group[i]] += x[i] */
export function sumByGroup(size: i32, group: I32s, x: F64s, sums: F64s): void {
  for (let node = 0; node < size; node++) sums[group[node]] += x[node];
}

/** x[i] += values[group[i]] */
export function addByGroup(size: i32, group: I32s, values: F64s, x: F64s): void {
  for (let node = 0; node + 1 < size; node += 2) {
    x.setPair(node, f64x2.add(x.pair(node), values.gather(group[node], group[node + 1])));
  }
  if (size & 1) x[size - 1] += values[group[size - 1]];
}
