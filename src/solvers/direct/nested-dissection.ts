// Nested dissection: a separator's nodes come after the two parts that it cuts apart, each ordered in the same way.
import type { I32s, KernelRecord, Workspace } from "../../../bindings/workspace.js";
import { Graph } from "./graph.js";
import { minimumDegree } from "./minimum-degree.js";

/** A part this small is ordered by minimum degree. */
const LEAF_SIZE = 240;
/** A graph this small is cut directly, from a few seeds. */
const COARSEST_SIZE = 80;
const SEEDS = 4;
/** The first cuts set the cost of the factorisation, so parts above this share of the graph get several tries. */
const LARGE_SHARE = 1 / 6;
const TRIES = 3;

interface Level {
  size: number;
  links: number;
  record: KernelRecord<"WeightedGraph">;
}

/** For each node its side, 0 or 1, or 2 in the separator. */
interface Cut {
  side: I32s;
  cost: number;
}

const cheapest = (cuts: Cut[]): Cut => cuts.reduce((best, cut) => (cut.cost < best.cost ? cut : best));

class Dissection {
  readonly order: I32s;
  readonly #local: I32s;
  readonly #members: I32s;
  readonly #heap: KernelRecord<"Heap">;
  readonly #log: I32s;
  readonly #weights: I32s;
  readonly #ones: I32s;

  constructor(
    private readonly space: Workspace,
    private readonly graph: Graph,
    order: I32s,
  ) {
    const byNode = (): I32s => space.i32(graph.size + 1);
    this.order = order;
    this.#local = byNode().fill(-1);
    this.#members = byNode();
    this.#heap = space.record("Heap", { count: 0, nodes: byNode(), position: byNode(), key: byNode() });
    this.#log = space.i32(2 * graph.size);
    this.#weights = space.i32(3);
    this.#ones = space.i32(Math.max(graph.size, graph.links)).fill(1);
    space.kernels.countUp(graph.size, order);
  }

  run(): void {
    for (const parts = [[0, this.graph.size]]; parts.length > 0;) {
      const [from, to] = parts.pop() as number[];
      const [first, second] = to - from > LEAF_SIZE ? this.#split(from, to) : [0, 0];
      if (first > 0 && second > 0) parts.push([from, from + first], [from + first, from + first + second]);
      else this.#orderLeaf(from, to);
    }
  }

  #extract(scope: Workspace, from: number, to: number, withHalo: boolean): { part: Graph; halo: number } {
    const { countLinks, extractSubgraph } = scope.kernels;
    const { graph, order } = this;
    const part = Graph.empty(scope, to - from, countLinks(graph.record, order, from, to));
    const size = extractSubgraph(
      graph.record,
      order,
      from,
      to,
      withHalo,
      this.#local,
      this.#members,
      part.record,
    );
    return { part, halo: size - part.size };
  }

  #orderLeaf(from: number, to: number): void {
    this.space.scratch((scope) => {
      const { part, halo } = this.#extract(scope, from, to, true);
      scope.kernels.relabel(
        part.size,
        minimumDegree(scope, part, "fill", halo),
        this.#members,
        this.order,
        from,
      );
    });
  }

  /** Sorts a part's nodes by their side of a cut, and returns the sizes of the two sides. */
  #split(from: number, to: number): number[] {
    return this.space.scratch((scope) => {
      const { countUp, relabel, sortByKey } = scope.kernels;
      const { size, links, start, neighbour } = this.#extract(scope, from, to, false).part;
      const weights = { edgeWeight: this.#ones, nodeWeight: this.#ones };
      const record = scope.record("WeightedGraph", { size, start, neighbour, ...weights });
      const tries = size > LARGE_SHARE * this.graph.size ? TRIES : 1;
      const { side } = this.#cut(scope, { size, links, record }, size, tries, 0);
      const [nodes, sorted, ends] = [scope.i32(size), scope.i32(size), scope.i32(4)];
      countUp(size, nodes);
      sortByKey(size, 3, side, nodes, ends, sorted);
      relabel(size, sorted, this.#members, this.order, from);
      const [first, both] = ends.view();
      return [first, both - first];
    });
  }

  #cut(scope: Workspace, level: Level, total: number, tries: number, attempt: number): Cut {
    const { kernels } = scope;
    const { size, record } = level;
    // Tries share the finest levels, which take most of the time.
    if (tries > 1 && size < total / 6)
      return cheapest(Array.from({ length: tries }, (_, each) => this.#cut(scope, level, total, 1, each)));
    const refined = (side: I32s): Cut => ({
      side,
      cost: kernels.refineSeparator(record, side, this.#weights, this.#heap, this.#log),
    });
    const shrunk = size > COARSEST_SIZE && this.#shrink(scope, level, total, attempt);
    if (shrunk) {
      const side = scope.i32(size, "unset");
      kernels.relabel(
        size,
        shrunk.group,
        this.#cut(scope, shrunk.coarse, total, tries, attempt).side,
        side,
        0,
      );
      return refined(side);
    }
    return cheapest(
      Array.from({ length: SEEDS }, (_, seed) => {
        const side = scope.i32(size, "unset");
        kernels.growSeparator(record, total, Math.floor((seed * size) / SEEDS), side, this.#log);
        return refined(side);
      }),
    );
  }

  /** The graph with its nodes merged in pairs, unless too few of them find a partner. */
  #shrink(
    scope: Workspace,
    fine: Level,
    total: number,
    attempt: number,
  ): { group: I32s; coarse: Level } | false {
    const [partner, group] = [scope.i32(fine.size, "unset").fill(-1), scope.i32(fine.size, "unset")];
    const heaviest = Math.ceil((2 * total) / COARSEST_SIZE);
    const size = scope.kernels.matchHeavyEdges(fine.record, heaviest, attempt, partner, group);
    if (size > 0.9 * fine.size) return false;
    const start = scope.i32(size + 1);
    const record = scope.record("WeightedGraph", {
      size,
      start,
      neighbour: scope.i32(fine.links, "unset"),
      edgeWeight: scope.i32(fine.links, "unset"),
      nodeWeight: scope.i32(size),
    });
    scope.kernels.contractPairs(fine.record, partner, group, scope.i32(size), record);
    return { group, coarse: { size, links: start.view()[size], record } };
  }
}

/** Orders a graph's nodes, in `space`. */
export function nestedDissection(space: Workspace, graph: Graph): I32s {
  const order = space.i32(graph.size);
  space.scratch((scope) => new Dissection(scope, graph, order).run());
  return order;
}
