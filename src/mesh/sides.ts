import type { Mesh } from "./mesh.js";
import { FACET_CORNERS } from "./simplex.js";

/** The sides of a mesh's cells. A side is (d + 1) cell + the corner opposite its facet, so an interior facet has two. */
export class MeshSides {
  constructor(protected readonly mesh: Mesh) {}

  of(facets: Iterable<number>): number[] {
    const { facetCells, cellFacets, dimension } = this.mesh;
    const sides = [];
    for (const facet of facets)
      for (let at = 2 * facet; at < 2 * facet + 2 && facetCells[at] >= 0; at++)
        sides.push(cellFacets.indexOf(facet, facetCells[at] * (dimension + 1)));
    return sides;
  }

  /** For each side the other one of its facet, or -1. */
  facing(): Int32Array {
    const { cellFacets, facetCount } = this.mesh;
    const [first, other] = [new Int32Array(facetCount).fill(-1), new Int32Array(cellFacets.length).fill(-1)];
    for (let side = 0; side < cellFacets.length; side++) {
      const met = (other[side] = first[cellFacets[side]]);
      if (met < 0) first[cellFacets[side]] = side;
      else other[met] = side;
    }
    return other;
  }

  cellOf(side: number): number {
    return Math.floor(side / (this.mesh.dimension + 1));
  }

  /** Of its cell, in the order that makes the normal point out. */
  cornersOf(side: number): readonly number[] {
    const { dimension } = this.mesh;
    return FACET_CORNERS[dimension][side % (dimension + 1)];
  }

  /** In that order. */
  nodesOf(side: number): number[] {
    const { cells, dimension } = this.mesh;
    return this.cornersOf(side).map((corner) => cells[this.cellOf(side) * (dimension + 1) + corner]);
  }

  /** Outward, and as long as the side's area in m². */
  normalOf(side: number): number[] {
    const { mesh } = this;
    return mesh.outward(this.cellOf(side), side % (mesh.dimension + 1)).map((part) => part * mesh.thickness);
  }
}
