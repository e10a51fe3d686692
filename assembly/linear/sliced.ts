// A coarse level of multigrid, laid out for its sweeps (sliced ELLPACK, Monakov and others 2010).
//
// Nodes are put in groups with no links inside them, so two rows of a group can be relaxed at once, one in each
// lane. A group's rows are sorted by length: little padding is then needed, and the inner loops end where the
// processor expects. Links to earlier groups are kept apart from the rest, since half a cycle needs only one kind.
import { F64s, I32s } from "../core/arrays";
import { add, addProduct, both, mul, sub } from "../core/lanes";
import { maxAbs } from "../core/vector";
import { Network } from "./network";

/** Groups are formed within runs of this many nodes, which keeps neighbours near each other in memory. */
const WINDOW = 8192;
const AHEAD = 2 * WINDOW;
const COLOURS = 32;
/** For sorting, rows with this many links count as equally long. */
const LONG_ROW = 64;

/** A slice is two rows, whose links alternate. A link that only pads has no coupling, and leads to the zero before x. */
@unmanaged
export class SlicedNetwork {
  /** Even. A node that only pads has no links, and stays 0. */
  size: i32;
  /** By slice, where its links to earlier groups start, and where its others do. Each has one entry more. */
  lowerStart: I32s;
  upperStart: I32s;
  neighbour: I32s;
  /**
   * Singles, in units of the largest coupling. A sweep's speed is that of the memory, and rounding a coupling, unlike
   * a matrix entry, changes no energy by more than it does the coupling.
   */
  coupling: I32s;
  /** That unit, as one entry. */
  unit: F64s;
  anchor: F64s;
  inverseDiagonal: F64s;
}


@inline
function couplingsAt(coupling: I32s, link: i32): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(changetype<usize>(coupling.from(link))));
}

/** What is known of each node of a Network as it is sliced. The counts have one entry more, a 0, for padding nodes. */
@unmanaged
export class Slicing {
  group: I32s;
  lowerLinks: I32s;
  upperLinks: I32s;
  /** Each node's place in the slices, and one more for the size. */
  place: I32s;
  /** The node in each place, or the network's size for padding. */
  nodeAt: I32s;
}

/**
 * Colours each window greedily, and returns the number of possible groups. A link that is left inside a group,
 * as one with no opposite may be, is relaxed as by Jacobi.
 */
export function groupByColour(network: Network, slicing: Slicing): i32 {
  const group = slicing.group;
  for (let node = 0; node < network.size; node++) {
    const first = node & -WINDOW;
    let taken: u32 = 0;
    for (let link = network.firstLink(node), end = network.endLink(node); link < end; link++) {
      const other = network.neighbour[link];
      const isColoured = <u32>(other - first) < <u32>(node - first);
      taken |= (<u32>isColoured) << (<u32>group[other] % COLOURS);
    }
    group[node] = (node / WINDOW) * COLOURS + min(COLOURS - 1, <i32>ctz(~taken));
  }
  return (network.size / WINDOW + 1) * COLOURS;
}

/** Counts each row's links of both kinds, makes sort keys of the counts, and returns the number of possible keys. */
export function countLinksByKind(network: Network, slicing: Slicing, key: I32s): i32 {
  const group = slicing.group;
  for (let node = 0; node < network.size; node++) {
    const first = network.firstLink(node);
    const end = network.endLink(node);
    let lower = 0;
    for (let link = first; link < end; link++) lower += <i32>(group[network.neighbour[link]] < group[node]);
    const upper = end - first - lower;
    slicing.lowerLinks[node] = lower;
    slicing.upperLinks[node] = upper;
    key[node] = min(lower, LONG_ROW - 1) * LONG_ROW + min(upper, LONG_ROW - 1);
  }
  return LONG_ROW * LONG_ROW;
}

/** Gives the nodes their places in that order, with each group padded to whole slices. Returns the number of places. */
export function placeInSlices(size: i32, order: I32s, slicing: Slicing): i32 {
  let places = 0;
  for (let rank = 0; rank < size; rank++) {
    const node = order[rank];
    slicing.place[node] = places;
    slicing.nodeAt[places++] = node;
    const endsGroup = rank + 1 == size || slicing.group[order[rank + 1]] != slicing.group[node];
    if (endsGroup && places & 1) slicing.nodeAt[places++] = size;
  }
  return (slicing.place[size] = places);
}

/** Makes room for the longer row of each slice, from `first` on, and returns where that room ends. */
export function measureSlices(slices: i32, nodeAt: I32s, links: I32s, first: i32, start: I32s): i32 {
  start[0] = first;
  for (let slice = 0; slice < slices; slice++)
    start[slice + 1] = start[slice] + 2 * max(links[nodeAt[2 * slice]], links[nodeAt[2 * slice + 1]]);
  return start[slices];
}


@inline
function padRow(sliced: SlicedNetwork, from: i32, end: i32): void {
  for (let link = from; link < end; link += 2) {
    sliced.neighbour[link] = -1;
    sliced.coupling[link] = 0;
  }
}

export function fillSlices(network: Network, slicing: Slicing, sliced: SlicedNetwork): void {
  const group = slicing.group;
  const unit = (sliced.unit[0] = max(
    f64.MIN_NORMAL_VALUE,
    maxAbs(network.firstLink(network.size), network.coupling),
  ));
  const perUnit = 1 / unit;
  for (let place = 0; place < sliced.size; place++) {
    const node = slicing.nodeAt[place];
    const slice = place >> 1;
    let lower = sliced.lowerStart[slice] + (place & 1);
    let upper = sliced.upperStart[slice] + (place & 1);
    if (node < network.size) {
      let couplings: f64 = 0;
      for (let link = network.firstLink(node), end = network.endLink(node); link < end; link++) {
        const other = network.neighbour[link];
        const lowerStep = (<i32>(group[other] < group[node])) << 1;
        const at = select(lower, upper, lowerStep);
        sliced.neighbour[at] = slicing.place[other];
        const coupling = <f32>(perUnit * network.coupling[link]);
        sliced.coupling[at] = reinterpret<i32>(coupling);
        couplings += coupling;
        lower += lowerStep;
        upper += 2 - lowerStep;
      }
      const diagonal = network.anchor[node] + unit * couplings;
      sliced.anchor[place] = network.anchor[node];
      sliced.inverseDiagonal[place] = diagonal != 0 ? 1 / diagonal : 0;
    }
    padRow(sliced, lower, sliced.lowerStart[slice + 1]);
    padRow(sliced, upper, sliced.upperStart[slice + 1]);
  }
}

/** Links reach into the next window in no order that the processor can foresee. Wasm has no prefetch, but a load serves. */
@inline
function prefetch(x: F64s, node: i32): void {
  x.pair(node);
}

/** The sum of coupling times x over a slice's links of one kind. */
@inline
function pull(neighbour: I32s, coupling: I32s, start: I32s, slice: i32, x: F64s): v128 {
  let total = both(0);
  for (let link = start[slice], end = start[slice + 1]; link < end; link += 2)
    total = addProduct(total, couplingsAt(coupling, link), x.gather(neighbour[link], neighbour[link + 1]));
  return total;
}

/** The sum of coupling times (own - x): the difference comes first, for the reason in network.ts. */
@inline
function outflow(neighbour: I32s, coupling: I32s, start: I32s, slice: i32, x: F64s, own: v128): v128 {
  let total = both(0);
  for (let link = start[slice], end = start[slice + 1]; link < end; link += 2)
    total = addProduct(
      total,
      couplingsAt(coupling, link),
      sub(own, x.gather(neighbour[link], neighbour[link + 1])),
    );
  return total;
}

/** y = A x */
export function slicedProduct(sliced: SlicedNetwork, x: F64s, y: F64s): void {
  const neighbour = sliced.neighbour;
  const coupling = sliced.coupling;
  const unit = both(sliced.unit[0]);
  for (let node = 0, size = sliced.size; node < size; node += 2) {
    prefetch(x, min(size, node + AHEAD));
    const own = x.pair(node);
    const lower = outflow(neighbour, coupling, sliced.lowerStart, node >> 1, x, own);
    const upper = outflow(neighbour, coupling, sliced.upperStart, node >> 1, x, own);
    y.setPair(node, addProduct(mul(unit, add(lower, upper)), sliced.anchor.pair(node), own));
  }
}

/**
 * A forward Gauss-Seidel sweep from x = 0, then the residual summed over each aggregate into `coarse`.
 * After that sweep the residual is just the pull of the later groups.
 */
export function slicedDescend(sliced: SlicedNetwork, b: F64s, x: F64s, aggregate: I32s, coarse: F64s): void {
  const neighbour = sliced.neighbour;
  const coupling = sliced.coupling;
  const unit = both(sliced.unit[0]);
  const size = sliced.size;
  for (let node = 0; node < size; node += 2) {
    const load = addProduct(b.pair(node), unit, pull(neighbour, coupling, sliced.lowerStart, node >> 1, x));
    x.setPair(node, mul(sliced.inverseDiagonal.pair(node), load));
  }
  for (let node = 0; node < size; node += 2) {
    prefetch(x, min(size, node + AHEAD));
    const residual = mul(unit, pull(neighbour, coupling, sliced.upperStart, node >> 1, x));
    coarse[aggregate[node]] += f64x2.extract_lane(residual, 0);
    coarse[aggregate[node + 1]] += f64x2.extract_lane(residual, 1);
  }
}

/** A backward Gauss-Seidel sweep. */
export function slicedSweepBack(sliced: SlicedNetwork, b: F64s, x: F64s): void {
  const neighbour = sliced.neighbour;
  const coupling = sliced.coupling;
  const unit = both(sliced.unit[0]);
  for (let node = sliced.size - 2; node >= 0; node -= 2) {
    prefetch(x, max(0, node - AHEAD));
    const own = x.pair(node);
    const lower = outflow(neighbour, coupling, sliced.lowerStart, node >> 1, x, own);
    const upper = outflow(neighbour, coupling, sliced.upperStart, node >> 1, x, own);
    const residual = sub(
      b.pair(node),
      addProduct(mul(unit, add(lower, upper)), sliced.anchor.pair(node), own),
    );
    x.setPair(node, addProduct(own, sliced.inverseDiagonal.pair(node), residual));
  }
}
