// The kernels of multigrid's set-up, for each kind of matrix (see links.ts), and its transfers between levels.
import { F64s, I32s } from "../core/arrays";
import { mergePairs, pairNodes, spreadDense } from "./links";
import { Network } from "./network";
import { Stencil } from "./stencil";

/** Nodes are sorted within runs this long, which keeps neighbours near each other in memory. */
const WINDOW = 512;
/** Rows with more links than this count as equally long. */
const LONGEST_ROW = 63;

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

/**
 * Sort keys that bring rows of equal length together. The sweeps' inner loops then end where the processor
 * expects, and they spend most of their time on wrong guesses otherwise. Returns the number of possible keys.
 */
export function rowLengthKeys(network: Network, key: I32s): i32 {
  for (let node = 0; node < network.size; node++) {
    key[node] =
      (node / WINDOW) * (LONGEST_ROW + 1) + min(network.endLink(node) - network.firstLink(node), LONGEST_ROW);
  }
  return (network.size / WINDOW + 1) * (LONGEST_ROW + 1);
}

/** Copies a network with its nodes in `order`. `renumbered` receives each node's new number, and one more for those left out. */
export function reorderNetwork(source: Network, order: I32s, renumbered: I32s, target: Network): void {
  for (let node = 0; node < source.size; node++) renumbered[order[node]] = node;
  renumbered[source.size] = source.size;
  let links = 0;
  for (let node = 0; node < source.size; node++) {
    const old = order[node];
    for (let link = source.firstLink(old), end = source.endLink(old); link < end; link++) {
      links = target.append(links, renumbered[source.neighbour[link]], source.coupling[link]);
    }
    target.closeRow(node, links, source.anchor[old]);
  }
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
