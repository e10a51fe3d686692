import { F64s, I32s } from "../core/arrays";
import { addProduct, both, sub, sumLanes } from "../core/lanes";
import { Csr } from "./csr";

/**
 * A sparse matrix as multigrid wants it: (A x)[i] = anchor[i] x[i] + the sum over links of coupling (x[i] - x[j]).
 * The anchor is the row sum and a coupling is minus an off-diagonal entry. Merging nodes then only adds, so
 * no contrast cancels on a coarse level and a singular matrix stays exactly singular.
 */
@unmanaged
export class Network {
  size: i32;
  rowStart: I32s;
  neighbour: I32s;
  coupling: F64s;
  anchor: F64s;
  diagonal: F64s;


  @inline
  firstLink(node: i32): i32 {
    return this.rowStart[node];
  }


  @inline
  endLink(node: i32): i32 {
    return this.rowStart[node + 1];
  }


  @inline
  neighbourAt(_node: i32, link: i32): i32 {
    return this.neighbour[link];
  }


  @inline
  couplingAt(_node: i32, link: i32): f64 {
    return this.coupling[link];
  }

  /** Stores a link at `position` unless it is 0, and returns the next free position. */
  @inline
  append(position: i32, neighbour: i32, coupling: f64): i32 {
    if (coupling == 0) return position;
    this.neighbour[position] = neighbour;
    this.coupling[position] = coupling;
    return position + 1;
  }


  @inline
  closeRow(node: i32, end: i32, anchor: f64): void {
    let diagonal = anchor;
    for (let link = this.rowStart[node]; link < end; link++) diagonal += this.coupling[link];
    this.rowStart[node + 1] = end;
    this.anchor[node] = anchor;
    this.diagonal[node] = diagonal;
  }
}

export function csrToNetwork(matrix: Csr, network: Network): void {
  let links = 0;
  for (let row = 0; row < matrix.size; row++) {
    let rowSum: f64 = 0;
    let magnitude: f64 = 0;
    for (let entry = matrix.rowStart[row]; entry < matrix.rowStart[row + 1]; entry++) {
      const column = matrix.column[entry];
      rowSum += matrix.value[entry];
      magnitude += abs(matrix.value[entry]);
      if (column != row) links = network.append(links, column, -matrix.value[entry]);
    }
    // A row sum within rounding of 0 was meant to be 0.
    network.closeRow(row, links, abs(rowSum) > 4 * f64.EPSILON * magnitude ? rowSum : 0);
  }
}

/** (A x)[node] */
@inline
function rowProduct(network: Network, node: i32, x: F64s): f64 {
  const neighbour = network.neighbour;
  const coupling = network.coupling;
  const own = x[node];
  const end = network.endLink(node);
  let link = network.firstLink(node);
  let pairs = both(0);
  for (; link + 1 < end; link += 2) {
    pairs = addProduct(
      pairs,
      coupling.pair(link),
      sub(both(own), x.gather(neighbour[link], neighbour[link + 1])),
    );
  }
  const odd = link < end ? coupling[link] * (own - x[neighbour[link]]) : 0;
  return network.anchor[node] * own + odd + sumLanes(pairs);
}

/** One Gauss-Seidel update. */
@inline
function relax(network: Network, node: i32, b: F64s, x: F64s): void {
  const diagonal = network.diagonal[node];
  if (diagonal != 0) x[node] += (b[node] - rowProduct(network, node, x)) * (1 / diagonal);
}

/** y = A x */
export function networkProduct(network: Network, x: F64s, y: F64s): void {
  for (let node = 0, size = network.size; node < size; node++) y[node] = rowProduct(network, node, x);
}

/** A forward Gauss-Seidel sweep from x = 0, then the residual summed over each aggregate into `coarse`. */
export function networkDescend(network: Network, b: F64s, x: F64s, aggregate: I32s, coarse: F64s): void {
  const size = network.size;
  memory.fill(changetype<usize>(x), 0, (<usize>size) << 3);
  for (let node = 0; node < size; node++) relax(network, node, b, x);
  for (let node = 0; node < size; node++) coarse[aggregate[node]] += b[node] - rowProduct(network, node, x);
}

/** A backward Gauss-Seidel sweep. */
export function networkSweepBack(network: Network, b: F64s, x: F64s): void {
  for (let node = network.size - 1; node >= 0; node--) relax(network, node, b, x);
}
