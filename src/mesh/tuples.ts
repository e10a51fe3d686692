/** Numbers the distinct sets of two to four nodes, such as edges or facets, in the order that they are first met. */
export class TupleIndex {
  count = 0;
  /** Each tuple's nodes, ascending. */
  readonly #nodes: Int32Array;
  /** Tuples are chained in a few bins for each lowest node, which keeps neighbours near. Links hold a number plus one. */
  readonly #first: Int32Array;
  readonly #next: Int32Array;
  readonly #bins: number;
  readonly #sorted = new Int32Array(4);

  constructor(
    private readonly width: number,
    nodeCount: number,
    capacity: number,
  ) {
    this.#nodes = new Int32Array(width * capacity);
    this.#bins = 2 ** Math.max(0, Math.floor(Math.log2(capacity / (2 * nodeCount))));
    this.#first = new Int32Array(nodeCount * this.#bins);
    this.#next = new Int32Array(capacity);
  }

  /** The number of the tuple `list[start + picks[i]]`, or -1. */
  find(list: ArrayLike<number>, start: number, picks: readonly number[]): number {
    const { width } = this;
    const sorted = this.#sorted;
    for (let i = 0; i < width; i++) {
      const node = list[start + picks[i]];
      let at = i;
      for (; at > 0 && sorted[at - 1] > node; at--) sorted[at] = sorted[at - 1];
      sorted[at] = node;
    }
    for (let tuple = this.#first[this.#bin()] - 1; tuple >= 0; tuple = this.#next[tuple] - 1) {
      let same = 1;
      while (same < width && this.#nodes[tuple * width + same] === sorted[same]) same++;
      if (same === width) return tuple;
    }
    return -1;
  }

  /** The same, adding the tuple if it is new. */
  add(list: ArrayLike<number>, start: number, picks: readonly number[]): number {
    const found = this.find(list, start, picks);
    if (found >= 0) return found;
    const sorted = this.#sorted;
    for (let i = 0; i < this.width; i++) this.#nodes[this.count * this.width + i] = sorted[i];
    this.#next[this.count] = this.#first[this.#bin()];
    this.#first[this.#bin()] = ++this.count;
    return this.count - 1;
  }

  #bin(): number {
    const sorted = this.#sorted;
    return sorted[0] * this.#bins + ((sorted[1] + 3 * sorted[2] + 5 * sorted[3]) & (this.#bins - 1));
  }

  /** The nodes of all the tuples, one after another. */
  nodes(): Int32Array {
    return this.#nodes.slice(0, this.count * this.width);
  }
}

/** For taking a tuple as it stands. */
export const IN_ORDER = [0, 1, 2, 3];
