// A stencil with a few more nodes, its hubs, each linked to any of the cells: a well whose pressure is unknown is one.
// A vector has the cells' entries and then the hubs'. The stencil's anchors include the links to the hubs, so its own
// kernels treat the hubs as held at 0, and these add the rest.
import { F64s, I32s } from "../core/arrays";
import { mergePairs, pairNodes, spreadDense } from "./links";
import { Network } from "./network";
import { Stencil } from "./stencil";


@unmanaged
export class Bordered {
  size: i32;
  stencil: Stencil;
  /** The links between cells and hubs, from both ends, by node. They are counted after the stencil's own. */
  start: I32s;
  neighbour: I32s;
  coupling: F64s;
  /** The true row sums. */
  anchor: F64s;


  @inline
  firstLink(node: i32): i32 {
    return node < this.stencil.size ? 0 : this.stencil.links;
  }


  @inline
  endLink(node: i32): i32 {
    return this.stencil.links + this.start[node + 1] - this.start[node];
  }


  @inline
  neighbourAt(node: i32, link: i32): i32 {
    const beyond = link - this.stencil.links;
    return beyond < 0 ? this.stencil.neighbourAt(node, link) : this.neighbour[this.start[node] + beyond];
  }


  @inline
  couplingAt(node: i32, link: i32): f64 {
    const beyond = link - this.stencil.links;
    return beyond < 0 ? this.stencil.couplingAt(node, link) : this.coupling[this.start[node] + beyond];
  }
}

export function borderedPair(matrix: Bordered, weight: F64s, bound: f64, group: I32s, members: I32s): i32 {
  return pairNodes(matrix, weight, bound, group, members);
}

export function borderedMerge(fine: Bordered, group: I32s, members: I32s, slot: I32s, coarse: Network): void {
  mergePairs(fine, group, members, slot, coarse);
}

export function borderedToDense(matrix: Bordered, couplings: F64s, anchor: F64s): void {
  spreadDense(matrix, couplings, anchor);
}

/** Completes y = A x, after the stencil's product. */
export function addHubProducts(matrix: Bordered, x: F64s, y: F64s): void {
  for (let hub = matrix.stencil.size; hub < matrix.size; hub++) {
    let total: f64 = 0;
    for (let link = matrix.start[hub]; link < matrix.start[hub + 1]; link++) {
      const cell = matrix.neighbour[link];
      total += matrix.coupling[link] * (x[hub] - x[cell]);
      y[cell] -= matrix.coupling[link] * x[hub];
    }
    y[hub] = total;
  }
}

/** Solves each hub's equation, with the cells held still. */
export function relaxHubs(matrix: Bordered, b: F64s, x: F64s): void {
  for (let hub = matrix.stencil.size; hub < matrix.size; hub++) {
    let load = b[hub];
    let diagonal: f64 = 0;
    for (let link = matrix.start[hub]; link < matrix.start[hub + 1]; link++) {
      load += matrix.coupling[link] * x[matrix.neighbour[link]];
      diagonal += matrix.coupling[link];
    }
    x[hub] = diagonal > 0 ? load / diagonal : 0;
  }
}

/** Adds the hubs' pull on each cell to its aggregate's residual. */
export function restrictHubPull(matrix: Bordered, x: F64s, aggregate: I32s, coarse: F64s): void {
  for (let hub = matrix.stencil.size; hub < matrix.size; hub++)
    for (let link = matrix.start[hub]; link < matrix.start[hub + 1]; link++)
      coarse[aggregate[matrix.neighbour[link]]] += matrix.coupling[link] * x[hub];
}

/** Adds that pull to b, and keeps by link what b had. */
export function addHubPull(matrix: Bordered, x: F64s, b: F64s, kept: F64s): void {
  for (let hub = matrix.stencil.size; hub < matrix.size; hub++) {
    for (let link = matrix.start[hub]; link < matrix.start[hub + 1]; link++) {
      kept[link] = b[matrix.neighbour[link]];
      b[matrix.neighbour[link]] += matrix.coupling[link] * x[hub];
    }
  }
}

/** Puts b back as it was, to the last digit. */
export function removeHubPull(matrix: Bordered, b: F64s, kept: F64s): void {
  for (let link = matrix.start[matrix.size] - 1; link >= matrix.start[matrix.stencil.size]; link--)
    b[matrix.neighbour[link]] = kept[link];
}
