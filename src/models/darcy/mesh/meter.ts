import type { F64s, I32s } from "../../../../bindings/workspace.js";
import type { BoundaryFlow } from "../problem.js";
import type { MeshBoundary } from "./boundary.js";
import type { MixedFlow } from "./momentum.js";

/** Measures the flow through a mesh's named boundaries. */
export class Meter {
  /** The sides that fluid may pass. The first `#leaving` of them lead out of the domain, and the others to a neighbour. */
  readonly #sides: I32s;
  readonly #leaving: number;
  readonly #outflow: F64s;
  readonly #names: { name: string; positions: I32s; isInterior: boolean }[];

  /** `weak` are sides whose condition holds only on average, so that even closed ones pass a little. */
  constructor(
    private readonly flow: MixedFlow,
    private readonly boundary: MeshBoundary,
    private readonly weak: number[],
  ) {
    const { space, mesh } = flow.geometry;
    const { sides } = boundary;
    const listed = new Set([...boundary.parts.flatMap((part) => part.sides), ...weak]);
    this.#leaving = listed.size;
    const named = Object.entries(mesh.boundaries).map(([name, facets]) => {
      const all = sides
        .of(facets)
        .filter((side) => listed.has(side) || sides.of([mesh.cellFacets[side]]).length === 2);
      for (const side of all) listed.add(side);
      return { name, all };
    });
    const positions = new Map([...listed].map((side, at) => [side, at]));
    this.#names = named.map(({ name, all }) => {
      const own = all.map((side) => positions.get(side) as number);
      return { name, positions: space.i32From(own), isInterior: own.every((at) => at >= this.#leaving) };
    });
    this.#sides = space.i32From([...listed]);
    this.#outflow = space.f64(listed.size);
  }

  /** `net` is the flow out of each cell. */
  read(net: F64s): BoundaryFlow {
    const { geometry, linear, state } = this.flow;
    const { gather, sideOutflow, sum, sumAbs } = geometry.space.kernels;
    const outflow = this.#outflow;
    sideOutflow(linear.record, outflow.length, this.#sides, state.velocity.list, net, outflow);
    if (linear.at === "nodes") this.#takeReactions();
    this.boundary.parts.reduce((at, { condition, outflow: known }) => {
      const isKnown = linear.at === "nodes" || (condition.type === "flux" && this.weak.length === 0);
      if (isKnown) outflow.view().set(known.view(), at);
      return at + known.length;
    }, 0);
    const sides = this.#names.map(({ name, positions, isInterior }) =>
      geometry.space.scratch((scope) => {
        const own = scope.f64(positions.length);
        gather(own.length, positions, outflow, own);
        return { name, net: isInterior ? 0 : sum(own.length, own), gross: sumAbs(own.length, own) };
      }),
    );
    return { sides, net: sum(this.#leaving, outflow), gross: sumAbs(this.#leaving, outflow) };
  }

  /** A constant velocity's flux is not conserved. What each fixed node takes is, and is shared among its sides by area. */
  #takeReactions(): void {
    const { geometry, linear, state, balance } = this.flow;
    const { divide, multiply } = geometry.space.kernels;
    const { parts } = this.boundary;
    geometry.space.scratch((scope) => {
      const perArea = scope.f64(linear.size);
      const ones = geometry.coordinates.map(() => 1);
      for (const { condition, unknowns, weight } of parts)
        if (condition.type === "pressure") unknowns.spread(ones, weight, perArea);
      divide(linear.size, balance.sums(state), perArea, perArea);
      for (const { condition, unknowns, weight, outflow } of parts)
        if (condition.type === "pressure")
          multiply(outflow.length, unknowns.mix(ones, perArea, outflow), weight, outflow);
    });
  }
}
