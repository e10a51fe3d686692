// The flux condition of Gatica, Ruiz-Baier and Tierra. It is held by a multiplier, the pressure on that boundary,
// which is continuous and linear on a partition twice as coarse as the mesh.
import type { F64s } from "../../../../bindings/workspace.js";
import { SiltflowError } from "../../../core/errors.js";
import type { LinearSpace } from "../../../elements/linear-space.js";
import type { Subspace } from "../../../elements/mass-balance.js";
import type { Mesh } from "../../../mesh/mesh.js";
import { difference, dot } from "../../../mesh/simplex.js";
import { Interpolation } from "../../../solvers/interpolation.js";
import type { MeshBoundary } from "./boundary.js";

/** The boundary has a corner where the cosine of its turn is below this. */
const STRAIGHT = 0.85;

/** For each node of the partition's facets, the coarse nodes that its value comes from, with their weights. */
type Blend = Map<number, [node: number, weight: number][]>;

/** The runs of edges from one break to the next, as their nodes. Edges go anticlockwise around the domain. */
function chainsOf(edges: number[][], isBreak: (node: number) => boolean): number[][] {
  const onward = new Map<number, number[]>();
  for (const [from, to] of edges) onward.set(from, [...(onward.get(from) ?? []), to]);
  const arrivals = new Set(edges.map(([, to]) => to));
  const starts = [...onward.keys()].filter(
    (node) => isBreak(node) || !arrivals.has(node) || onward.get(node)?.length !== 1,
  );
  const stops = new Set(starts);
  const chains = [];
  // What is left after the open chains are closed loops.
  for (const start of [...starts, ...onward.keys()]) {
    while (onward.get(start)?.length) {
      const chain = [start];
      do chain.push(onward.get(chain[chain.length - 1])?.pop() as number);
      while (!stops.has(chain[chain.length - 1]) && onward.get(chain[chain.length - 1])?.length);
      chains.push(chain);
    }
  }
  return chains;
}

/** Joins edges in pairs, with one group of three in a straight run that has an odd number. */
function pairEdges(mesh: Mesh, edges: number[][], isFixed: (node: number) => boolean): Blend {
  const blend: Blend = new Map();
  for (const chain of chainsOf(edges, isFixed)) {
    const steps = chain.slice(1).map((node, at) => difference(mesh.point(node), mesh.point(chain[at])));
    const lengths = steps.map((step) => Math.hypot(...step));
    const isCorner = (at: number): boolean =>
      at < steps.length - 1 && dot(steps[at - 1], steps[at]) < STRAIGHT * lengths[at - 1] * lengths[at];
    for (let from = 0, to; from < steps.length; from = to) {
      to = Math.min(from + 2, steps.length);
      if (to + 1 === steps.length || (to < steps.length && !isCorner(to) && isCorner(to + 1))) to++;
      const total = lengths.slice(from, to).reduce((sum, length) => sum + length);
      for (let at = from, passed = 0; at <= to; passed += lengths[at++]) {
        const share = at === to ? 1 : passed / total;
        const ends: [number, number][] = [
          [chain[from], 1 - share],
          [chain[to], share],
        ];
        blend.set(
          chain[at],
          ends.filter(([, weight]) => weight > 0),
        );
      }
    }
  }
  return blend;
}

function coarseSurface({ coarser }: Mesh, facets: number[][]): Blend {
  if (!coarser) {
    throw new SiltflowError("unsupported", "In 3D, rt0-multiplier needs the surface of a coarser mesh.", {
      key: "scheme",
      hint: "Give a mesh of twice the cell size, and domain.refine: 1.",
    });
  }
  return new Map(
    facets
      .flat()
      .map((node) => [
        node,
        [...coarser.parents.subarray(2 * node, 2 * node + 2)].map((parent) => [parent, 0.5]),
      ]),
  );
}

export class Multiplier implements Subspace {
  /** The outer sides that have no pressure. */
  readonly sides: number[];
  readonly map: Interpolation;
  readonly supply: F64s;
  readonly values: F64s;
  /** How many coarse nodes are free. */
  readonly count: number;
  readonly #blend: Blend;
  /** The free coarse nodes' places among the values. */
  readonly #places = new Map<number, number>();
  /** At the nodes: the prescribed pressure, or the one that a free multiplier started from. */
  readonly #start: F64s;

  constructor(
    private readonly linear: LinearSpace,
    private readonly boundary: MeshBoundary,
  ) {
    const { space, geometry, size } = linear;
    const { mesh, dimension: width } = geometry;
    const { sides } = boundary;
    const pressures = boundary.parts.filter(({ condition }) => condition.type === "pressure");
    const fixed = new Set(pressures.flatMap((part) => part.sides.flatMap((side) => sides.nodesOf(side))));
    this.sides = sides.of(mesh.outerFacets()).filter((side) => sides.conditionOf(side)?.type !== "pressure");
    const facets = this.sides.map((side) => sides.nodesOf(side));
    this.#blend =
      width === 2 ? pairEdges(mesh, facets, (node) => fixed.has(node)) : coarseSurface(mesh, facets);

    const [index, weight] = [new Int32Array(width * size), new Float64Array(width * size)];
    const weak = new Set(this.sides.flatMap((side) => sides.unknownsOf(side)));
    let next = 0;
    for (let unknown = 0; unknown < size; unknown++)
      if (!weak.has(unknown)) [index[width * unknown], weight[width * unknown]] = [next++, 1];
    for (const [node] of [...this.#blend.values()].flat())
      if (!fixed.has(node) && !this.#places.has(node)) this.#places.set(node, next++);
    this.count = this.#places.size;
    this.sides.forEach((side, at) => {
      const shares = new Map<number, number>();
      for (const [place, share] of facets[at].flatMap((node) => this.#freeBlend(node)))
        shares.set(place, (shares.get(place) ?? 0) + share / width);
      index.set([...shares.keys()], width * sides.unknownsOf(side)[0]);
      weight.set([...shares.values()], width * sides.unknownsOf(side)[0]);
    });
    this.map = new Interpolation(space, next, width, index, weight);
    [this.supply, this.values, this.#start] = [space.f64(next), space.f64(next), space.f64(mesh.nodeCount)];
  }

  /** Makes the facets' pressures those of a multiplier, and tests the prescribed flux with it in place of a constant. */
  start(level: number, pressure: F64s): void {
    const { boundary, linear } = this;
    this.#start.fill(level);
    for (const part of boundary.parts)
      if (part.condition.type === "pressure") boundary.imposeAtNodes(part, 0, this.#start);
    const trace = this.trace();
    for (const side of this.sides) {
      const nodes = boundary.sides.nodesOf(side);
      pressure.view()[boundary.sides.unknownsOf(side)[0]] =
        nodes.reduce((sum, node) => sum + (trace.get(node) ?? 0), 0) / nodes.length;
    }
    linear.space.scratch((scope) => {
      const [atFacets, atNodes] = [scope.f64(linear.size), scope.f64(this.#start.length)];
      const weak = new Set(this.sides);
      const outer = boundary.parts.filter(({ sides }) => sides.every((side) => weak.has(side)));
      boundary.subtractOutflow(0, atFacets, false, outer);
      boundary.subtractOutflow(0, atNodes, true, outer);
      scope.kernels.scale(linear.size, -1, atFacets, atFacets);
      const [supply, nodal] = [this.map.restrict(atFacets, this.supply.fill(0)).view(), atNodes.view()];
      for (const node of this.#blend.keys())
        for (const [place, share] of this.#freeBlend(node)) supply[place] += share * nodal[node];
    });
  }

  /** The multiplier at each node of its sides. */
  trace(): Map<number, number> {
    const [start, values] = [this.#start.view(), this.values.view()];
    const valueAt = (node: number): number => start[node] + (values[this.#places.get(node) ?? -1] ?? 0);
    return new Map(
      [...this.#blend].map(([node, blend]) => [
        node,
        blend.reduce((sum, [from, weight]) => sum + weight * valueAt(from), 0),
      ]),
    );
  }

  #freeBlend(node: number): [place: number, weight: number][] {
    return (this.#blend.get(node) ?? []).flatMap(([from, weight]) =>
      this.#places.has(from) ? [[this.#places.get(from) as number, weight]] : [],
    );
  }
}
