import { connect } from "./connect.js";
import { mapNames, type Mesh } from "./mesh.js";
import { split } from "./split.js";

/** Tetrahedra in layers between these heights, over a 2D mesh. Its names carry over, and `zmin` and `zmax` are added. */
export function extrude(plan: Mesh, levels: ArrayLike<number>): Mesh {
  const { nodeCount, cellCount } = plan;
  const layers = Array.from({ length: levels.length - 1 }, (_, layer) => layer);
  const nodes = new Float64Array(3 * nodeCount * levels.length);
  for (let node = 0; node < nodes.length / 3; node++)
    nodes.set([...plan.point(node % nodeCount), levels[Math.floor(node / nodeCount)]], 3 * node);
  const lifted = (base: number[], level: number): number[] => base.map((node) => node + level * nodeCount);
  const triangles = Array.from({ length: cellCount }, (_, cell) => [
    ...plan.cells.subarray(3 * cell, 3 * cell + 3),
  ]);

  const cells = new Int32Array(12 * cellCount * layers.length);
  for (const layer of layers) {
    triangles.forEach((base, cell) => {
      const three: number[] = [];
      split("prism", [...lifted(base, layer), ...lifted(base, layer + 1)], three);
      cells.set(three, 12 * (layer * cellCount + cell));
    });
  }
  const above = (cell: number): number[] =>
    layers.flatMap((layer) => [0, 1, 2].map((part) => 3 * (layer * cellCount + cell) + part));
  const walls = mapNames(plan.boundaries, (facets) => {
    const out: number[] = [];
    for (const facet of facets) {
      const edge = plan.nodesOfFacet(facet);
      for (const layer of layers)
        split("quadrilateral", [...lifted(edge, layer), ...lifted(edge, layer + 1).reverse()], out);
    }
    return out;
  });
  const { original = { count: cellCount, cell: Int32Array.from(triangles.keys()) } } = plan;
  const originalOf = (cell: number): number =>
    original.cell[Math.floor(cell / 3) % cellCount] + original.count * Math.floor(cell / (3 * cellCount));
  return connect({
    dimension: 3,
    nodes,
    cells,
    regions: mapNames(plan.regions, (own) => Int32Array.from([...own].flatMap(above))),
    boundaries: { ...walls, zmin: plan.cells, zmax: lifted([...plan.cells], layers.length) },
    curved: plan.curved,
    depth: plan.depth,
    original: {
      count: original.count * layers.length,
      cell: Int32Array.from({ length: cells.length / 4 }, (_, cell) => originalOf(cell)),
    },
    warnings: plan.warnings,
  });
}
