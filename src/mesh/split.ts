// Cells of other shapes, cut into triangles and tetrahedra. Corners are in the order of Gmsh and VTK.
import { cross, difference, dot } from "./simplex.js";

export const SHAPES = {
  point: { dimension: 0, corners: 1 },
  line: { dimension: 1, corners: 2 },
  triangle: { dimension: 2, corners: 3 },
  quadrilateral: { dimension: 2, corners: 4 },
  tetrahedron: { dimension: 3, corners: 4 },
  pyramid: { dimension: 3, corners: 5 },
  prism: { dimension: 3, corners: 6 },
  hexahedron: { dimension: 3, corners: 8 },
};

export type Shape = keyof typeof SHAPES;

/** The corners of each face, anticlockwise as seen from outside. */
const FACES: Partial<Record<Shape, number[][]>> = Object.fromEntries(
  Object.entries({
    pyramid: "0321 014 124 234 304",
    prism: "021 345 0143 1254 2035",
    hexahedron: "0321 4567 0154 1265 2376 3047",
  }).map(([shape, faces]) => [shape, faces.split(" ").map((face) => [...face].map(Number))]),
);

/** Triangles from one corner of a polygon, each after `apex` if there is one. Those with a repeated node are left out. */
function fan(polygon: readonly number[], from: number, out: number[], apex?: number): void {
  const count = polygon.length;
  for (let step = 1; step + 1 < count; step++) {
    const [a, b, c] = [polygon[from], polygon[(from + step) % count], polygon[(from + step + 1) % count]];
    if (a === b || b === c || c === a) continue;
    if (apex !== undefined) out.push(apex);
    out.push(a, b, c);
  }
}

const lowestOf = (nodes: readonly number[]): number => nodes.indexOf(Math.min(...nodes));

/**
 * Adds the nodes of a cell's simplices to `out`. Every quadrilateral is cut from its lowest-numbered node, and a solid
 * is coned from its own, so neighbours agree on the faces that they share.
 */
export function split(shape: Shape, corners: readonly number[], out: number[]): void {
  const faces = FACES[shape];
  if (shape === "quadrilateral") return fan(corners, lowestOf(corners), out);
  if (!faces) return void out.push(...corners);
  const apex = Math.min(...corners);
  for (const face of faces) {
    const nodes = face.map((corner) => corners[corner]);
    if (!nodes.includes(apex)) fan(nodes, lowestOf(nodes), out, apex);
  }
}

/** A quadrilateral that is a cell, not a face, is free to take the diagonal that a dent in it calls for. */
export function splitQuadrilateral(
  corners: readonly number[],
  pointOf: (node: number) => number[],
  out: number[],
): void {
  const from = lowestOf(corners);
  const [a, b, c, d] = corners.map((_, step) => pointOf(corners[(from + step) % 4]));
  const diagonal = difference(c, a);
  const [first, second] = [cross(difference(b, a), diagonal), cross(diagonal, difference(d, a))];
  const isSound = dot(first, second) > 1e-6 * Math.max(dot(first, first), dot(second, second));
  fan(corners, isSound ? from : (from + 1) % 4, out);
}
