// Small sets of nodes that cut a graph in two, after Karypis and Kumar, "A fast and high quality multilevel scheme
// for partitioning irregular graphs" (1998): shrink the graph, cut the smallest, and improve the cut on the way back.
import { I32s } from "../core/arrays";
import { Heap, heapClear, heapPop, heapSet } from "./heap";

/** The sides are 0 and 1. */
const SEPARATOR = 2;
/** The share of the weight that one side may have. */
const LARGEST_SIDE: f64 = 0.62;
/** A pass gives up after this many moves that gain nothing. */
const MOST_IDLE_MOVES = 300;

/** A graph whose nodes and edges stand for several of a finer one's. */
@unmanaged
export class WeightedGraph {
  size: i32;
  start: I32s;
  neighbour: I32s;
  edgeWeight: I32s;
  nodeWeight: I32s;
}

/**
 * Pairs each node with the free neighbour that it is most strongly joined to, if they weigh at most `heaviest`
 * together. `partner` must be all -1. Numbers the pairs in `group`, and returns how many there are.
 */
export function matchHeavyEdges(
  graph: WeightedGraph,
  heaviest: i32,
  seed: i32,
  partner: I32s,
  group: I32s,
): i32 {
  const size = graph.size;
  const neighbour = graph.neighbour;
  const nodeWeight = graph.nodeWeight;
  // Nodes are visited in a scrambled order within runs of 1024, since regular pairs give only axis-parallel cuts.
  for (let visit = 0; visit <= (size | 1023); visit++) {
    const mixed = (visit * 421 + seed * 293) & 1023;
    const node = (visit & ~1023) | (((mixed ^ (mixed >> 5)) * 181) & 1023);
    if (node >= size || partner[node] >= 0) continue;
    let chosen = node;
    for (let link = graph.start[node], end = graph.start[node + 1], strongest = 0; link < end; link++) {
      const other = neighbour[link];
      if (partner[other] >= 0 || graph.edgeWeight[link] <= strongest) continue;
      if (nodeWeight[node] + nodeWeight[other] > heaviest) continue;
      strongest = graph.edgeWeight[link];
      chosen = other;
    }
    partner[node] = chosen;
    partner[chosen] = node;
  }
  let groups = 0;
  for (let node = 0; node < size; node++)
    if (partner[node] >= node) group[node] = group[partner[node]] = groups++;
  return groups;
}

/** Merges the pairs. `slot` must be coarse.size zeros. */
export function contractPairs(
  fine: WeightedGraph,
  partner: I32s,
  group: I32s,
  slot: I32s,
  coarse: WeightedGraph,
): void {
  const neighbour = coarse.neighbour;
  const edgeWeight = coarse.edgeWeight;
  let links = 0;
  for (let node = 0; node < fine.size; node++) {
    if (partner[node] < node) continue;
    const own = group[node];
    const first = links;
    for (let member = node; ; member = partner[node]) {
      coarse.nodeWeight[own] += fine.nodeWeight[member];
      for (let link = fine.start[member], end = fine.start[member + 1]; link < end; link++) {
        const other = group[fine.neighbour[link]];
        if (other == own) continue;
        // A slot holds its position plus one, so that those left by earlier nodes are at most `first`.
        if (slot[other] > first) edgeWeight[slot[other] - 1] += fine.edgeWeight[link];
        else {
          neighbour[links] = other;
          edgeWeight[links] = fine.edgeWeight[link];
          slot[other] = ++links;
        }
      }
      if (member == partner[node]) break;
    }
    coarse.start[own + 1] = links;
  }
}

/** Grows side 0 outward from a seed until it is half of the `total` weight. Its rim is the separator. */
export function growSeparator(graph: WeightedGraph, total: i32, seed: i32, side: I32s, queue: I32s): void {
  for (let node = 0; node < graph.size; node++) side[node] = 1;
  for (let head = 0, tail = 0, grown = 0, rim = 0; 2 * grown + rim < total; head++) {
    if (head == tail) {
      // The graph is in pieces, or this is the start.
      while (side[seed] != 1) seed = (seed + 1) % graph.size;
      queue[tail++] = seed;
      rim += graph.nodeWeight[seed];
    }
    const node = queue[head];
    side[node] = 0;
    grown += graph.nodeWeight[node];
    rim -= graph.nodeWeight[node];
    for (let link = graph.start[node]; link < graph.start[node + 1]; link++) {
      const other = graph.neighbour[link];
      if (side[other] != 1) continue;
      side[other] = SEPARATOR;
      rim += graph.nodeWeight[other];
      queue[tail++] = other;
    }
  }
}

/** The separator's weight for each unit of the sides' geometric mean, which favours even cuts. */
@inline
function costOf(weights: I32s): f64 {
  return (<f64>weights[SEPARATOR] + 0.01) / sqrt(<f64>weights[0] * <f64>weights[1]);
}

/** What the separator loses if a node leaves it, and so draws in its neighbours on the side `from`. */
@inline
function gainOf(graph: WeightedGraph, side: I32s, node: i32, from: i32): i32 {
  let gain = graph.nodeWeight[node];
  for (let link = graph.start[node], end = graph.start[node + 1]; link < end; link++) {
    const other = graph.neighbour[link];
    if (side[other] == from) gain -= graph.nodeWeight[other];
  }
  return gain;
}


@inline
function move(graph: WeightedGraph, side: I32s, weights: I32s, node: i32, to: i32): void {
  weights[side[node]] -= graph.nodeWeight[node];
  weights[to] += graph.nodeWeight[node];
  side[node] = to;
}

/**
 * Pushes the separator away from side `to`, best node first and also uphill, then goes back to the best cut seen.
 * Returns whether that is a new one. Exported so that engines optimise it between calls.
 */
export function pushSeparator(
  graph: WeightedGraph,
  side: I32s,
  weights: I32s,
  to: i32,
  heap: Heap,
  log: I32s,
): bool {
  const from = 1 - to;
  const largest = LARGEST_SIDE * <f64>(weights[0] + weights[1] + weights[SEPARATOR]);
  for (let node = 0; node < graph.size; node++)
    if (side[node] == SEPARATOR) heapSet(heap, node, gainOf(graph, side, node, from));
  const patience = min(3 * heap.count, MOST_IDLE_MOVES);
  let best = costOf(weights);
  let logged = 0;
  let loggedAtBest = 0;
  for (let idle = 0; heap.count > 0 && idle < patience; idle++) {
    const node = heapPop(heap);
    if (<f64>(weights[to] + graph.nodeWeight[node]) > largest) break;
    move(graph, side, weights, node, to);
    log[logged++] = node;
    for (let link = graph.start[node]; link < graph.start[node + 1]; link++) {
      const drawn = graph.neighbour[link];
      if (side[drawn] != from) continue;
      move(graph, side, weights, drawn, SEPARATOR);
      log[logged++] = drawn;
      for (let onward = graph.start[drawn]; onward < graph.start[drawn + 1]; onward++) {
        const other = graph.neighbour[onward];
        if (side[other] == SEPARATOR) heapSet(heap, other, heap.key[other] + graph.nodeWeight[drawn]);
      }
      heapSet(heap, drawn, gainOf(graph, side, drawn, from));
    }
    if (!(costOf(weights) < best)) continue;
    best = costOf(weights);
    loggedAtBest = logged;
    idle = 0;
  }
  heapClear(heap);
  while (logged > loggedAtBest) {
    const node = log[--logged];
    move(graph, side, weights, node, side[node] == to ? SEPARATOR : from);
  }
  return loggedAtBest > 0;
}

/** Improves a cut and returns its cost. `weights` receives those of its three parts. `log` has two entries a node. */
export function refineSeparator(graph: WeightedGraph, side: I32s, weights: I32s, heap: Heap, log: I32s): f64 {
  weights[0] = weights[1] = weights[SEPARATOR] = 0;
  for (let node = 0; node < graph.size; node++) weights[side[node]] += graph.nodeWeight[node];
  let to = weights[0] < weights[1] ? 0 : 1;
  for (let pass = 0, failures = 0; pass < 20 && failures < 2; pass++, to = 1 - to)
    failures = pushSeparator(graph, side, weights, to, heap, log) ? 0 : failures + 1;
  return costOf(weights);
}
