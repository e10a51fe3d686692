// From lists of nodes and cells to a checked mesh with its facets.
import { SiltflowError } from "../core/errors.js";
import { limitCells } from "../core/limits.js";
import { formatCount, formatNumber, quote } from "../core/text.js";
import { mapNames, Mesh, type MeshData } from "./mesh.js";
import { EDGE_CORNERS, FACET_CORNERS, signedMeasure, squaredDistance } from "./simplex.js";
import { IN_ORDER, TupleIndex } from "./tuples.js";

/** A cell whose measure is below this share of a cube on its longest edge is flat but for rounding. */
const FLAT = 1e-14;

type Essentials = Pick<MeshData, "dimension" | "nodes" | "cells">;

export interface MeshParts extends Essentials, Partial<Omit<MeshData, keyof Essentials | "boundaries">> {
  /** The nodes of the facets under each name. */
  boundaries?: Readonly<Record<string, ArrayLike<number>>>;
  /** A cell as its author knows it, for messages. */
  nameOf?(cell: number): string;
}

function cellError(
  { dimension, nodes, cells, nameOf }: MeshParts,
  cell: number,
  fault: string,
): SiltflowError {
  const corners = [...cells.subarray(cell * (dimension + 1), (cell + 1) * (dimension + 1))].map((node) =>
    [...nodes.subarray(node * dimension, (node + 1) * dimension)]
      .map((each) => formatNumber(each))
      .join(", "),
  );
  const name = nameOf?.(cell) ?? `Cell ${cell + 1}`;
  return new SiltflowError("bad-value", `${name} ${fault}. Its corners are (${corners.join("), (")}).`);
}

/** Makes every cell anticlockwise, and returns how many were not. */
function orient(parts: MeshParts): number {
  const { dimension, nodes, cells } = parts;
  const edges = EDGE_CORNERS[dimension];
  let turned = 0;
  for (let start = 0; start < cells.length; start += dimension + 1) {
    const measure = signedMeasure(dimension, nodes, cells, start);
    let longest = 0;
    for (let edge = 0; edge < edges.length; edge++) {
      const length = squaredDistance(
        dimension,
        nodes,
        cells[start + edges[edge][0]],
        cells[start + edges[edge][1]],
      );
      if (length > longest) longest = length;
    }
    if (!(Math.abs(measure) > FLAT * longest * (dimension === 2 ? 1 : Math.sqrt(longest))))
      throw cellError(
        parts,
        start / (dimension + 1),
        `is degenerate: it has no ${dimension === 2 ? "area" : "volume"}`,
      );
    if (measure > 0) continue;
    [cells[start + 1], cells[start + 2]] = [cells[start + 2], cells[start + 1]];
    turned++;
  }
  return turned;
}

/** 0 or 1 for the two ways round that a facet's nodes can be listed. */
function senseOf(cells: Int32Array, start: number, corners: readonly number[]): number {
  const a = cells[start + corners[0]];
  const b = cells[start + corners[1]];
  if (corners.length === 2) return Number(a < b);
  const c = cells[start + corners[2]];
  return (Number(a < b) + Number(b < c) + Number(c < a)) & 1;
}

function linkFacets(parts: MeshParts, index: TupleIndex): Pick<MeshData, "cellFacets" | "facetCells"> {
  const { dimension, cells } = parts;
  const facetCorners = FACET_CORNERS[dimension];
  const cellFacets = new Int32Array(cells.length);
  const facetCells = new Int32Array(2 * cells.length);
  const sense = new Uint8Array(cells.length);
  for (let cell = 0, start = 0; start < cells.length; cell++, start += dimension + 1) {
    for (let corner = 0; corner <= dimension; corner++) {
      const known = index.count;
      const facet = (cellFacets[start + corner] = index.add(cells, start, facetCorners[corner]));
      const own = senseOf(cells, start, facetCorners[corner]);
      if (facet === known) {
        facetCells[2 * facet] = cell;
        facetCells[2 * facet + 1] = -1;
        sense[facet] = own;
      } else if (facetCells[2 * facet + 1] < 0 && sense[facet] !== own) facetCells[2 * facet + 1] = cell;
      else throw cellError(parts, cell, "overlaps a neighbour, so the mesh is folded or has a cell twice");
    }
  }
  return { cellFacets, facetCells: facetCells.slice(0, 2 * index.count) };
}

/** Checks the cells, turning those that are clockwise in place, and finds the facets. */
export function connect(parts: MeshParts): Mesh {
  const { nameOf: _, boundaries = {}, ...kept } = parts;
  const { dimension, nodes, cells } = parts;
  limitCells(cells.length / (dimension + 1));
  const warnings = [...(parts.warnings ?? [])];
  const turned = orient(parts);
  if (turned > 0 && parts.nameOf)
    warnings.push(`Turned over ${formatCount(turned, "cell")} whose nodes went clockwise.`);
  const index = new TupleIndex(dimension, nodes.length / dimension, cells.length);
  const links = linkFacets(parts, index);

  const facetsOf = (listed: ArrayLike<number>, name: string): Int32Array => {
    const found = new Set<number>();
    let strays = 0;
    for (let start = 0; start < listed.length; start += dimension) {
      const facet = index.find(listed, start, IN_ORDER);
      if (facet < 0) strays++;
      else found.add(facet);
    }
    if (strays > 0)
      warnings.push(
        `Left out of ${quote(name)}: ${formatCount(strays, "facet")} that no cell has. Embed them in the mesh.`,
      );
    return Int32Array.from(found);
  };
  const named = mapNames(boundaries, facetsOf);
  const usual = { regions: {}, curved: {}, thickness: 1, depth: false };
  return new Mesh({ ...usual, ...kept, ...links, facets: index.nodes(), boundaries: named, warnings });
}

/** The nodes of each boundary's facets, as `connect` takes them. */
export function boundaryNodes(mesh: Mesh): Record<string, number[]> {
  return mapNames(mesh.boundaries, (facets) => [...facets].flatMap((facet) => mesh.nodesOfFacet(facet)));
}
