// The stream, the bed and the edges around and between them.
import type { F64s, I32s } from "../../../bindings/workspace.js";
import { MeshSites } from "../../elements/sites.js";
import type { Coefficient } from "../../mesh/coefficient.js";
import type { Mesh } from "../../mesh/mesh.js";
import { MeshSides } from "../../mesh/sides.js";
import { sumOver } from "../../elements/modes.js";
import type { HybridCells } from "./cells.js";

/** A side of a cell, on the outside of the mesh or on the interface. */
export interface Edge {
  /** 3 cell + the corner opposite. */
  side: number;
  cell: number;
  facet: number;
  inBed: boolean;
  /** In m². */
  area: number;
  /** Outward, of unit length. */
  normal: number[];
}

export class Layout {
  readonly mesh: Mesh;
  readonly sides: MeshSides;
  /** By facet. */
  readonly outer = new Map<number, Edge>();
  readonly interface: { stream: Edge; bed: Edge }[] = [];
  /** 1 or 0 for each cell, and for each point. */
  readonly bedCells: F64s;
  readonly bedPoints: F64s;
  readonly streamPoints: F64s;
  readonly bedCount: number;
  /** In m³. */
  readonly streamVolume: number;

  constructor(
    readonly cells: HybridCells,
    readonly inBed: Uint8Array,
  ) {
    const { mesh, space } = cells;
    [this.mesh, this.sides] = [mesh, new MeshSides(mesh)];
    this.sides.facing().forEach((other, side) => {
      if (other < 0) this.outer.set(mesh.cellFacets[side], this.#edgeOf(side));
      else if (inBed[this.sides.cellOf(side)] < inBed[this.sides.cellOf(other)])
        this.interface.push({ stream: this.#edgeOf(side), bed: this.#edgeOf(other) });
    });
    this.bedCells = space.f64From(inBed);
    this.bedCount = space.kernels.sum(cells.count, this.bedCells);
    this.bedPoints = cells.spread(this.bedCells);
    this.streamPoints = cells.atPoints();
    space.kernels.scaleAndShift(this.bedPoints.length, -1, this.bedPoints, 1, this.streamPoints);
    this.streamVolume = cells.total(this.streamPoints);
  }

  /** An edge's traces run anticlockwise round its first cell. This is 1 for that cell's side, and -1 for the other. */
  turnOf(side: number): number {
    const { facetCells, cellFacets } = this.mesh;
    return facetCells[2 * cellFacets[side]] === this.sides.cellOf(side) ? 1 : -1;
  }

  outerEdgesOf(facets: Iterable<number>): Edge[] {
    return [...facets].flatMap((facet) => this.outer.get(facet) ?? []);
  }

  #edgeOf(side: number): Edge {
    const [cell, outward] = [this.sides.cellOf(side), this.sides.normalOf(side)];
    const area = Math.hypot(...outward);
    const normal = outward.map((part) => part / area);
    return { side, cell, facet: this.mesh.cellFacets[side], inBed: this.inBed[cell] === 1, area, normal };
  }
}

/** Some edges, for sampling and measuring at their quadrature points. */
export class Stretch {
  readonly sites: MeshSites;
  readonly sides: I32s;
  readonly #cells: HybridCells;

  constructor(
    layout: Layout,
    readonly edges: readonly Edge[],
  ) {
    const { geometry, space } = (this.#cells = layout.cells);
    this.sites = MeshSites.facets(
      geometry,
      edges.flatMap(({ side }) => layout.sides.nodesOf(side)),
    );
    this.sides = space.i32From(edges.map(({ side }) => side));
  }

  /** By edge and point. `read` gives the values at the sites as they stand. */
  sample(read: () => F64s | undefined): number[][] {
    const byPoint = this.#cells.edgeRule.map(({ at }) => {
      this.sites.moveTo([1 - at, at]);
      return read()?.read();
    });
    return this.edges.map((_, edge) => byPoint.map((values) => values?.[edge] ?? 0));
  }

  valuesOf(coefficient: Coefficient | undefined, time: number): number[][] {
    return this.sample(() => coefficient?.at(time));
  }

  /** The volume rate out through each point, by edge. */
  flows(velocity: readonly F64s[]): number[][] {
    const { space, record, edgeRule } = this.#cells;
    const points = edgeRule.length;
    return space.scratch((scope) => {
      const out = scope.f64(this.edges.length * points);
      scope.kernels.sidePointFlows(record, this.edges.length, this.sides, scope.list(velocity), out);
      const all = Array.from(out.view());
      return this.edges.map((_, edge) => all.slice(edge * points, (edge + 1) * points));
    });
  }
}

/** The coefficients of the L2 projection of values at an edge's points. */
export function edgeMoments({ edgeRule }: HybridCells, values: readonly number[]): number[] {
  return edgeRule[0].modes.map((_, mode) =>
    sumOver(edgeRule, ({ weight, modes }, k) => weight * modes[mode] * values[k]),
  );
}
