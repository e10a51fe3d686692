// Refinement by halving edges. Red cuts a cell into four or eight; green and blue cut a triangle into two or three,
// so that no node hangs: Carstensen, "An adaptive mesh-refining algorithm allowing for an H1 stable L2 projection
// onto Courant finite element spaces" (2004).
import { SiltflowError } from "../core/errors.js";
import { requireMemory } from "../core/memory.js";
import { isList } from "../core/schema.js";
import { quote } from "../core/text.js";
import { boundaryNodes, connect } from "./connect.js";
import { asMesh, describeMeshCell, isMeshData, mapNames, Mesh, type Round } from "./mesh.js";
import { EDGE_CORNERS, signedMeasure, squaredDistance } from "./simplex.js";
import { IN_ORDER, TupleIndex } from "./tuples.js";

/** Less than any model needs. */
export const LEAST_BYTES_PER_SIMPLEX = 250;

// Children are written in a cell's corners, followed by the midpoints of its edges in the order of EDGE_CORNERS.
const digits = (text: string): number[] => [...text.replaceAll(" ", "")].map(Number);
const RED_TRIANGLE = digits("054 513 432 345");
const TIPS = digits("0456 4178 5729 6893");
/** The octahedron that the tips leave, cut around each of its three diagonals, with which each list starts. */
const CORES = ["4956 4968 4987 4975", "5864 5896 5879 5847", "6745 6759 6798 6784"].map(digits);
/** A triangle whose first edge is halved, by which others are: none, the second, or the third. */
const CLOSURES = [digits("013 032"), digits("013 034 324"), digits("513 053 032")];

export function ontoRound({ centre, radius }: Round, point: readonly number[]): number[] {
  const scale = radius / Math.hypot(...centre.map((own, axis) => point[axis] - own));
  return point.map((own, axis) => (axis < centre.length ? centre[axis] + scale * (own - centre[axis]) : own));
}

class Refinement {
  readonly #edges: TupleIndex;
  readonly #cellEdges: Int32Array;
  readonly #perCell: number;
  /** For each edge its new node, or 0 if it stays whole. */
  readonly #midpoint: Int32Array;

  constructor(private readonly mesh: Mesh) {
    const { dimension, cells, cellCount } = mesh;
    const corners = EDGE_CORNERS[dimension];
    this.#perCell = corners.length;
    this.#cellEdges = new Int32Array(corners.length * cellCount);
    this.#edges = new TupleIndex(2, mesh.nodeCount, this.#cellEdges.length);
    for (let cell = 0, at = 0; cell < cellCount; cell++)
      for (const ends of corners)
        this.#cellEdges[at++] = this.#edges.add(cells, cell * (dimension + 1), ends);
    this.#midpoint = new Int32Array(this.#edges.count);
  }

  markAll(): void {
    this.#midpoint.fill(1);
  }

  /** Marks the cells' edges, and then the longest edge of every triangle that has one marked. */
  mark(cells: number[]): void {
    const pending = cells.flatMap((cell) => [...this.#cellEdges.subarray(3 * cell, 3 * cell + 3)]);
    for (let edge = pending.pop(); edge !== undefined; edge = pending.pop()) {
      if (this.#midpoint[edge]) continue;
      this.#midpoint[edge] = 1;
      // In 2D, edges are numbered as facets are.
      for (const cell of this.mesh.facetCells.subarray(2 * edge, 2 * edge + 2))
        if (cell >= 0) pending.push(this.#cellEdges[3 * cell + this.#longestEdge(cell)]);
    }
  }

  build(isUniform: boolean): Mesh {
    const { mesh } = this;
    const { dimension, cellCount, curved, thickness, depth, warnings } = mesh;
    const { nodes, parents } = this.#placeNodes();
    const room = new Int32Array(mesh.cells.length * 2 ** dimension);
    const firstChild = new Int32Array(cellCount + 1);
    const local = new Int32Array(dimension + 1 + this.#perCell);
    for (let cell = 0, at = 0; cell < cellCount; cell++) {
      const pattern = this.#patternOf(cell, local, nodes);
      for (let i = 0; i < pattern.length; i++) room[at++] = local[pattern[i]];
      firstChild[cell + 1] = at / (dimension + 1);
    }
    const cells = isUniform ? room : room.slice(0, firstChild[cellCount] * (dimension + 1));
    const original = {
      count: mesh.original?.count ?? cellCount,
      cell: new Int32Array(firstChild[cellCount]),
    };
    const isCurved = Object.keys(curved).length > 0;
    for (let cell = 0; cell < cellCount; cell++) {
      for (let child = firstChild[cell]; child < firstChild[cell + 1]; child++) {
        original.cell[child] = mesh.original ? mesh.original.cell[cell] : cell;
        if (isCurved && !(signedMeasure(dimension, nodes, cells, child * (dimension + 1)) > 0))
          throw folded(mesh, cell);
      }
    }
    const childrenOf = (cell: number): number[] =>
      Array.from({ length: firstChild[cell + 1] - firstChild[cell] }, (_, child) => firstChild[cell] + child);
    return connect({
      ...{ dimension, nodes, cells, curved, thickness, depth, warnings, original },
      regions: mapNames(mesh.regions, (own) => Int32Array.from([...own].flatMap(childrenOf))),
      boundaries: mapNames(boundaryNodes(mesh), (facets) => this.#halveFacets(facets)),
      coarser: isUniform ? { mesh, parents } : undefined,
    });
  }

  #longestEdge(cell: number): number {
    const { nodes, cells } = this.mesh;
    const lengths = EDGE_CORNERS[2].map(([a, b]) =>
      squaredDistance(2, nodes, cells[3 * cell + a], cells[3 * cell + b]),
    );
    return lengths.indexOf(Math.max(...lengths));
  }

  #between(a: number, b: number): number {
    return this.#midpoint[this.#edges.find([a, b], 0, IN_ORDER)];
  }

  #placeNodes(): { nodes: Float64Array; parents: Int32Array } {
    const { mesh } = this;
    const { dimension } = mesh;
    const ends = this.#edges.nodes();
    const count = this.#midpoint.reduce((total, marked) => total + marked, mesh.nodeCount);
    const [nodes, parents] = [new Float64Array(dimension * count), new Int32Array(2 * count)];
    nodes.set(mesh.nodes);
    for (let at = 0; at < 2 * mesh.nodeCount; at++) parents[at] = at >> 1;
    for (let edge = 0, node = mesh.nodeCount; node < count; edge++) {
      if (!this.#midpoint[edge]) continue;
      const a = (parents[2 * node] = ends[2 * edge]);
      const b = (parents[2 * node + 1] = ends[2 * edge + 1]);
      for (let axis = 0; axis < dimension; axis++)
        nodes[dimension * node + axis] = (nodes[dimension * a + axis] + nodes[dimension * b + axis]) / 2;
      this.#midpoint[edge] = node++;
    }
    for (const [name, round] of Object.entries(mesh.curved)) {
      for (const facet of mesh.boundaries[name]) {
        mesh.nodesOfFacet(facet).forEach((node, at, own) => {
          const middle = dimension * this.#between(node, own[(at + 1) % dimension]);
          if (middle > 0)
            nodes.set(ontoRound(round, [...nodes.subarray(middle, middle + dimension)]), middle);
        });
      }
    }
    return { nodes, parents };
  }

  /** Fills `local` with a cell's corners and midpoints, and returns its children in terms of them. */
  #patternOf(cell: number, local: Int32Array, nodes: Float64Array): readonly number[] {
    const corners = this.mesh.dimension + 1;
    let halved = 0;
    for (let i = 0; i < corners; i++) local[i] = this.mesh.cells[cell * corners + i];
    for (let i = 0; i < this.#perCell; i++) {
      local[corners + i] = this.#midpoint[this.#cellEdges[cell * this.#perCell + i]];
      if (local[corners + i]) halved++;
    }
    if (corners === 4) return TIPS.concat(shortestCore(local, nodes));
    if (halved === 3) return RED_TRIANGLE;
    if (halved === 0) return IN_ORDER.slice(0, 3);
    const first = this.#longestEdge(cell);
    const closure = CLOSURES[halved === 1 ? 0 : local[3 + ((first + 1) % 3)] ? 1 : 2];
    return closure.map((point) => point - (point % 3) + ((point + first) % 3));
  }

  #halveFacets(facets: number[]): number[] {
    const out: number[] = [];
    for (let start = 0; start < facets.length; start += this.mesh.dimension) {
      const [a, b, c] = facets.slice(start, start + this.mesh.dimension);
      const middle = this.#between(a, b);
      if (c === undefined) out.push(...(middle ? [a, middle, middle, b] : [a, b]));
      else {
        const local = [a, b, c, this.#between(b, c), this.#between(c, a), middle];
        out.push(...RED_TRIANGLE.map((point) => local[point]));
      }
    }
    return out;
  }
}

/** The shortest diagonal keeps shapes from decaying. Of equal ones, that nearest to (1, 1, 1) keeps a box's pattern. */
function shortestCore(local: Int32Array, nodes: Float64Array): number[] {
  const lengths = CORES.map(([a, b]) => {
    const rise = [0, 1, 2].map((axis) => nodes[3 * local[a] + axis] - nodes[3 * local[b] + axis]);
    return squaredDistance(3, nodes, local[a], local[b]) - 1e-6 * (rise[0] + rise[1] + rise[2]) ** 2;
  });
  return CORES[lengths.indexOf(Math.min(...lengths))];
}

function folded(mesh: Mesh, cell: number): SiltflowError {
  return new SiltflowError(
    "bad-value",
    `Following a curved boundary turns part of ${describeMeshCell(mesh, cell)} over.`,
    {
      hint: "Start from a mesh that is finer along the curve.",
    },
  );
}

/**
 * Halves every edge of a mesh or, in 2D, those of the listed cells and as few others as keep it conforming.
 * Names carry over, and new nodes on a curved boundary are moved onto it.
 *
 * @example
 * refineMesh(refineMesh(disc), [0, 7]);
 */
export function refineMesh(coarse: Mesh, cells?: ArrayLike<number>): Mesh {
  if (!isMeshData(coarse))
    throw new SiltflowError("bad-value", `Only a mesh can be refined, not ${quote(coarse)}.`);
  const mesh = asMesh(coarse);
  if (cells === undefined)
    requireMemory(2 ** mesh.dimension * mesh.cellCount, LEAST_BYTES_PER_SIMPLEX, "domain.refine");
  else if (mesh.dimension === 3)
    throw new SiltflowError("unsupported", "Tetrahedra can only be refined all at once.");
  const marked = isList(cells) ? Array.from(cells) : [NaN];
  if (
    cells !== undefined &&
    !marked.every((cell) => Number.isInteger(cell) && cell >= 0 && cell < mesh.cellCount)
  )
    throw new SiltflowError(
      "bad-value",
      `The cells to refine are a list of whole numbers from 0 to ${mesh.cellCount - 1}.`,
    );
  const refinement = new Refinement(mesh);
  if (cells === undefined) refinement.markAll();
  else refinement.mark(marked);
  return refinement.build(cells === undefined);
}
