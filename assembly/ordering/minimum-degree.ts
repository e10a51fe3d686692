// Approximate minimum degree, after Amestoy, Davis and Duff, "An approximate minimum degree ordering algorithm"
// (1996). An eliminated node becomes an element, which stands for the clique among its variables.
import { I32s } from "../core/arrays";
import { Graph } from "./graph";

const NONE = -1;

/** The graph as elimination goes on. Arrays have an entry for each node, and start as zeros. */
@unmanaged
export class Quotient {
  size: i32;
  /** Only the nodes before this one are ordered. The others count in degrees, as a separator's nodes must. */
  candidates: i32;
  /** 1 to choose pivots by the fill that they make, and 0 by their degree. */
  byFill: i32;
  /** The length of `firstOfHash`, a power of two that is at most `size`, less 1. */
  hashMask: i32;
  /** The room in `list` and in `spare`: the links, and at least `size` more. */
  capacity: i32;
  /** A variable's list holds its elements and then its variables. An element's holds its variables. */
  list: I32s;
  spare: I32s;
  start: I32s;
  length: I32s;
  elementCount: I32s;
  /** The nodes that a variable stands for: 0 once it is gone, and negated while it is in the pivot's element. */
  weight: I32s;
  /** Of a variable, a bound on its neighbours' weight. Of an element, its variables' weight. */
  degree: I32s;
  /** 0 for an absorbed element. Otherwise, less `epoch`, the weight that it has outside the pivot's element. */
  stamp: I32s;
  /**
   * Variables are linked by score, whose complement the first one has as `previous`. While they are in the pivot's
   * element they are linked by hash instead, which `previous` then holds.
   */
  firstOfScore: I32s;
  firstOfHash: I32s;
  next: I32s;
  previous: I32s;
  /** A ring through the nodes that a variable stands for. */
  twin: I32s;
  /** The result. */
  order: I32s;
  used: i32;
  epoch: i32;
  lowestScore: i32;
  ordered: i32;
}

/**
 * A score that grows with the fill for each node that a variable stands for, if `clique` of its neighbours are joined
 * already: Rothberg and Eisenstat, "Node selection strategies for bottom-up sparse matrix ordering" (1998).
 * The root keeps it near the degree, and the factor keeps small fills apart once it is rounded.
 */
@inline
function meanFill(degree: f64, clique: f64, weight: f64): i32 {
  return <i32>(4 * sqrt(max(0, degree * degree - clique * clique) / weight));
}

function enlist(state: Quotient, node: i32, degree: i32, clique: i32): void {
  state.degree[node] = degree;
  if (node >= state.candidates) return;
  const score = state.byFill ? min(meanFill(degree, clique, state.weight[node]), state.size - 1) : degree;
  const first = state.firstOfScore[score];
  state.next[node] = first;
  state.previous[node] = ~score;
  if (first != NONE) state.previous[first] = node;
  state.firstOfScore[score] = node;
  state.lowestScore = min(state.lowestScore, score);
}


@inline
function delist(state: Quotient, node: i32): void {
  if (node >= state.candidates) return;
  const next = state.next[node];
  const previous = state.previous[node];
  if (next != NONE) state.previous[next] = previous;
  if (previous >= 0) state.next[previous] = next;
  else state.firstOfScore[~previous] = next;
}

/** Puts a variable and its twins next in the order. */
function emit(state: Quotient, variable: i32): void {
  let node = variable;
  do {
    state.order[state.ordered++] = node;
    node = state.twin[node];
  } while (node != variable);
  state.weight[variable] = 0;
}

/** Closes the gaps between the lists that are still in use. */
function compact(state: Quotient): void {
  const packed = state.spare;
  let used = 0;
  for (let node = 0; node < state.size; node++) {
    const list = state.list.from(state.start[node]);
    state.start[node] = used;
    for (let at = 0; at < state.length[node]; at++) packed[used++] = list[at];
  }
  state.spare = state.list;
  state.list = packed;
  state.used = used;
}


@inline
function absorb(state: Quotient, element: i32): void {
  state.stamp[element] = 0;
  state.length[element] = 0;
}

/** Replaces the pivot's list by all of the variables that it reaches, and returns their weight. */
function formElement(state: Quotient, pivot: i32): i32 {
  const weight = state.weight;
  const own = state.list.from(state.start[pivot]);
  const members = state.list.from(state.used);
  const elements = state.elementCount[pivot];
  let count = 0;
  let total = 0;
  for (let source = 0; source <= elements; source++) {
    const isOwn = source == elements;
    const variables = isOwn ? own.from(elements) : state.list.from(state.start[own[source]]);
    const length = isOwn ? state.length[pivot] - elements : state.length[own[source]];
    for (let at = 0; at < length; at++) {
      const variable = variables[at];
      if (weight[variable] <= 0) continue;
      total += weight[variable];
      weight[variable] = -weight[variable];
      members[count++] = variable;
      delist(state, variable);
    }
    if (!isOwn) absorb(state, own[source]);
  }
  state.start[pivot] = state.used;
  state.length[pivot] = count;
  return total;
}

/** Stamps every element that touches the new one with the weight that it has outside. */
function measureOverlaps(state: Quotient, members: I32s, count: i32): void {
  const stamp = state.stamp;
  const epoch = state.epoch;
  for (let at = 0; at < count; at++) {
    const variable = members[at];
    const elements = state.list.from(state.start[variable]);
    for (let index = 0, end = state.elementCount[variable]; index < end; index++) {
      const element = elements[index];
      const old = stamp[element];
      if (old != 0)
        stamp[element] = (old >= epoch ? old : state.degree[element] + epoch) + state.weight[variable];
    }
  }
}

/** Drops from a variable's list what the pivot's element covers. Returns the weight that it reaches otherwise. */
@inline
function prune(state: Quotient, variable: i32, pivot: i32): i32 {
  const list = state.list.from(state.start[variable]);
  const elements = state.elementCount[variable];
  let kept = 0;
  let outside = 0;
  let hash: u32 = 0;
  for (let at = 0; at < elements; at++) {
    const element = list[at];
    const beyond = state.stamp[element] - state.epoch;
    if (beyond <= 0) {
      absorb(state, element);
      continue;
    }
    outside += beyond;
    hash += element;
    list[kept++] = element;
  }
  const keptElements = kept;
  for (let at = elements, end = state.length[variable]; at < end; at++) {
    const other = list[at];
    if (state.weight[other] <= 0) continue;
    outside += state.weight[other];
    hash += other;
    list[kept++] = other;
  }
  // There is room for the pivot, since the link that led here from it has just been dropped.
  list[kept] = list[keptElements];
  list[keptElements] = list[0];
  list[0] = pivot;
  state.length[variable] = kept + 1;
  state.elementCount[variable] = keptElements + 1;
  state.previous[variable] = hash & state.hashMask;
  return outside;
}

/** Whether a variable's list, after the pivot that leads it, is just what has been stamped. */
@inline
function matchesStamps(state: Quotient, variable: i32): bool {
  const list = state.list.from(state.start[variable]);
  for (let at = 1; at < state.length[variable]; at++) if (state.stamp[list[at]] != state.epoch) return false;
  return true;
}

/** Merges the variables under one hash that have the same neighbours. */
function mergeTwins(state: Quotient, hash: i32): void {
  const next = state.next;
  for (let kept = state.firstOfHash[hash]; kept != NONE && next[kept] != NONE; kept = next[kept]) {
    const list = state.list.from(state.start[kept]);
    for (let at = 1; at < state.length[kept]; at++) state.stamp[list[at]] = state.epoch;
    for (let before = kept, other = next[kept]; other != NONE; other = next[other]) {
      if (state.length[other] != state.length[kept] || !matchesStamps(state, other)) {
        before = other;
        continue;
      }
      state.weight[kept] += state.weight[other];
      state.weight[other] = state.length[other] = 0;
      state.twin.swap(kept, other);
      next[before] = next[other];
    }
    state.epoch++;
  }
  state.firstOfHash[hash] = NONE;
}

/** Makes every stamp an old one. */
function newEpoch(state: Quotient): void {
  state.epoch += state.size + 1;
  if (state.epoch < i32.MAX_VALUE - 3 * state.size) return;
  for (let node = 0; node < state.size; node++) state.stamp[node] = min(state.stamp[node], 1);
  state.epoch = 2;
}

/** Eliminates a variable of least score. Exported so that engines optimise it between calls. */
export function eliminateBest(state: Quotient): void {
  while (state.firstOfScore[state.lowestScore] == NONE) state.lowestScore++;
  const pivot = state.firstOfScore[state.lowestScore];
  if (state.used + state.size > state.capacity) compact(state);
  delist(state, pivot);
  emit(state, pivot);
  let total = formElement(state, pivot);
  const members = state.list.from(state.start[pivot]);
  const count = state.length[pivot];
  const weight = state.weight;

  measureOverlaps(state, members, count);
  for (let at = 0; at < count; at++) {
    const variable = members[at];
    const outside = prune(state, variable, pivot);
    state.degree[variable] = min(state.degree[variable], outside);
    if (variable >= state.candidates) continue;
    if (outside == 0) {
      // It has no neighbour of its own, so it follows the pivot at no cost.
      total += weight[variable];
      state.length[variable] = 0;
      emit(state, variable);
    } else {
      state.next[variable] = state.firstOfHash[state.previous[variable]];
      state.firstOfHash[state.previous[variable]] = variable;
    }
  }
  newEpoch(state);
  for (let at = 0; at < count; at++)
    if (weight[members[at]] < 0) mergeTwins(state, state.previous[members[at]]);

  let kept = 0;
  for (let at = 0; at < count; at++) {
    const variable = members[at];
    if (weight[variable] == 0) continue;
    weight[variable] = -weight[variable];
    members[kept++] = variable;
    enlist(
      state,
      variable,
      min(state.degree[variable] + total, state.size - state.ordered) - weight[variable],
      total - weight[variable],
    );
  }
  state.length[pivot] = kept;
  state.degree[pivot] = total;
  state.used += kept;
}

/** Copies the candidates' lists, and gives the other nodes theirs by symmetry. */
function loadLists(graph: Graph, state: Quotient): void {
  const candidates = state.candidates;
  const list = state.list;
  let used = 0;
  for (let node = 0; node < candidates; node++) {
    state.start[node] = used;
    for (let link = graph.start[node], end = graph.start[node + 1]; link < end; link++) {
      const other = graph.neighbour[link];
      if (other != node) list[used++] = other;
      if (other >= candidates) state.degree[other] += 1;
    }
    state.length[node] = used - state.start[node];
  }
  state.used = used;
  if (candidates == state.size) return;
  for (let node = candidates; node < state.size; node++) {
    state.start[node] = state.used;
    state.used += state.degree[node];
  }
  for (let node = 0; node < candidates; node++) {
    for (let link = graph.start[node]; link < graph.start[node + 1]; link++) {
      const other = graph.neighbour[link];
      if (other < candidates) continue;
      list[state.start[other] + state.length[other]] = node;
      state.length[other] += 1;
    }
  }
}

export function orderByMinimumDegree(graph: Graph, state: Quotient): void {
  loadLists(graph, state);
  state.epoch = 2;
  for (let node = 0; node < state.size; node++) {
    state.firstOfScore[node] = state.firstOfHash[node & state.hashMask] = NONE;
    state.weight[node] = state.stamp[node] = 1;
    state.twin[node] = node;
  }
  // A nearly full row would be visited at every step, so it is set aside to come last.
  const crowded = 16 + <i32>(10 * sqrt(<f64>state.size));
  let sparse = state.candidates;
  for (let node = 0; node < state.candidates; node++) {
    if (state.length[node] <= crowded) enlist(state, node, state.length[node], 0);
    else {
      state.weight[node] = state.length[node] = 0;
      state.order[--sparse] = node;
    }
  }
  while (state.ordered < sparse) eliminateBest(state);
}
