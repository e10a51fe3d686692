import type { AxisName } from "../core/measures.js";
import { formatCount } from "../core/text.js";
import { describePoint } from "./grid.js";
import { Locator } from "./locator.js";
import {
  areaVector,
  boundsOf,
  centroid,
  difference,
  dot,
  FACET_CORNERS,
  signedMeasure,
  unitNormal,
} from "./simplex.js";

/** A circle or a sphere. In 3D, a centre with two coordinates makes it a cylinder along z. */
export interface Round {
  centre: readonly number[];
  radius: number;
}

/** What a mesh holds: plain data, which survives being copied to a worker. Indices count from 0. */
export interface MeshData {
  readonly dimension: number;
  /** `dimension` coordinates for each node, in metres. */
  readonly nodes: Float64Array;
  /** The nodes of each triangle or tetrahedron, anticlockwise. */
  readonly cells: Int32Array;
  /** The nodes of each facet: an edge in 2D and a triangle in 3D. */
  readonly facets: Int32Array;
  /** For each cell, the facet opposite each of its corners. */
  readonly cellFacets: Int32Array;
  /** The two cells of each facet. On the outside the second is -1. */
  readonly facetCells: Int32Array;
  /** The cells under each name. A cell may have several names, or none. */
  readonly regions: Readonly<Record<string, Int32Array>>;
  /** The facets under each name. They may be interior ones. */
  readonly boundaries: Readonly<Record<string, Int32Array>>;
  /** The boundaries onto which refinement moves its new nodes. */
  readonly curved: Readonly<Record<string, Round>>;
  /** The extent that a 2D mesh does not resolve, in metres. */
  readonly thickness: number;
  /** The last axis counts downward. */
  readonly depth: boolean;
  /** If cells have been split or refined: how many there were, and which of them each cell is part of. */
  readonly original?: { count: number; cell: Int32Array };
  /**
   * If this is a uniform refinement: the mesh before it, whose nodes come first here, and the two of them that each
   * node is midway between. The children of its cell c are the 4 or 8 cells from that many times c.
   */
  readonly coarser?: { mesh: MeshData; parents: Int32Array };
  /** What was mended or assumed in making it. */
  readonly warnings: readonly string[];
}

// eslint-disable-next-line @typescript-eslint/no-unsafe-declaration-merging, @typescript-eslint/no-empty-object-type
export interface Mesh extends MeshData {}

/** Triangles in the plane or tetrahedra in space, with named regions and boundaries. `mesh` and `readMesh` make one. */
// eslint-disable-next-line @typescript-eslint/no-unsafe-declaration-merging
export class Mesh {
  #locator: Locator | undefined;

  constructor(data: MeshData) {
    Object.assign(this, data);
  }

  get nodeCount(): number {
    return this.nodes.length / this.dimension;
  }

  get cellCount(): number {
    return this.cells.length / (this.dimension + 1);
  }

  get facetCount(): number {
    return this.facetCells.length / 2;
  }

  get axisNames(): AxisName[] {
    return (["x", "y", "z"] as const).slice(0, this.dimension);
  }

  /** The lowest and the highest coordinate along each axis. */
  get bounds(): number[][] {
    return boundsOf(this.dimension, this.nodes);
  }

  /** The total area or volume. */
  get measure(): number {
    let total = 0;
    for (let cell = 0; cell < this.cellCount; cell++) total += this.measureOf(cell);
    return total;
  }

  /** The smallest angle between two facets of a cell, in radians. */
  get leastAngle(): number {
    const { dimension, nodes, cells } = this;
    const facets = FACET_CORNERS[dimension];
    const normals = facets.map(() => [0, 0, 0]);
    let largestCosine = -1;
    for (let start = 0; start < cells.length; start += facets.length) {
      for (let own = 0; own < facets.length; own++) {
        unitNormal(dimension, nodes, cells, start, facets[own], normals[own]);
        for (let other = 0; other < own; other++)
          largestCosine = Math.max(largestCosine, -dot(normals[own], normals[other]));
      }
    }
    return Math.acos(Math.min(1, largestCosine));
  }

  point(node: number): number[] {
    const { nodes, dimension } = this;
    const at = node * dimension;
    return dimension === 2 ? [nodes[at], nodes[at + 1]] : [nodes[at], nodes[at + 1], nodes[at + 2]];
  }

  /** A cell's corners, as points. */
  cornersOf(cell: number): number[][] {
    return FACET_CORNERS[this.dimension].map((_, corner) =>
      this.point(this.cells[cell * (this.dimension + 1) + corner]),
    );
  }

  measureOf(cell: number): number {
    return signedMeasure(this.dimension, this.nodes, this.cells, cell * (this.dimension + 1));
  }

  centreOf(cell: number): number[] {
    return centroid(this.cornersOf(cell));
  }

  nodesOfFacet(facet: number): number[] {
    return [...this.facets.subarray(facet * this.dimension, (facet + 1) * this.dimension)];
  }

  isOuter(facet: number): boolean {
    return this.facetCells[2 * facet + 1] < 0;
  }

  outerFacets(): number[] {
    const outer = [];
    for (let facet = 0; facet < this.facetCount; facet++) if (this.isOuter(facet)) outer.push(facet);
    return outer;
  }

  /** The outward normal of the facet opposite a corner, as long as the facet's length or area. */
  outward(cell: number, corner: number): number[] {
    const start = cell * (this.dimension + 1);
    return areaVector(
      FACET_CORNERS[this.dimension][corner].map((each) => this.point(this.cells[start + each])),
    );
  }

  /** A point's barycentric coordinates in a cell: the weights of its corners, all from 0 to 1 if it is inside. */
  weightsAt(cell: number, point: readonly number[]): number[] {
    const corners = this.cornersOf(cell);
    const scale = this.dimension * this.measureOf(cell);
    return corners.map((own, corner) => 1 - dot(this.outward(cell, corner), difference(point, own)) / scale);
  }

  /** The cell that holds a point, or undefined outside the mesh. */
  cellAt(point: readonly number[]): number | undefined {
    return (this.#locator ??= new Locator(this)).find(point);
  }
}

/** Whether a value is a mesh, or the copy of one that a worker receives. */
export function isMeshData(value: unknown): value is MeshData {
  return typeof value === "object" && (value as Partial<MeshData> | null)?.facetCells instanceof Int32Array;
}

/** Gives its methods back to a mesh that has been copied, such as to a worker. */
export function asMesh(data: MeshData): Mesh {
  return data instanceof Mesh ? data : new Mesh(data);
}

/** "1,204 triangles" */
export function describeMesh({ dimension, cellCount }: Mesh): string {
  return formatCount(cellCount, dimension === 2 ? "triangle" : "tetrahedron");
}

/** "cell 17 at x = 2.5 m, y = 0.5 m", counting from 1. */
export function describeMeshCell(mesh: Mesh, cell: number): string {
  return `cell ${cell + 1} at ${describePoint(mesh, mesh.centreOf(cell))}`;
}

/** The same names, with other values. */
export function mapNames<From, To>(
  named: Readonly<Record<string, From>>,
  change: (value: From, name: string) => To,
): Record<string, To> {
  return Object.fromEntries(Object.entries(named).map(([name, value]) => [name, change(value, name)]));
}
