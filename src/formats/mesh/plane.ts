// A surface in a file has three coordinates, and a 2D mesh has two.
import { formatNumber } from "../../core/text.js";
import { areaVector, boundsOf, cross, difference, dot, extentOf } from "../../mesh/simplex.js";
import type { Simplices } from "./simplices.js";

/** Files often hold coordinates in single precision. */
const FLAT = 1e-6;

const pointOf = (points: Float64Array, node: number): number[] => [
  ...points.subarray(3 * node, 3 * node + 3),
];
const unit = (vector: number[]): number[] => vector.map((part) => part / Math.hypot(...vector));

/** Each triangle's normal, as long as its area. */
export function normalsOf({ points, cells }: Simplices): number[][] {
  return Array.from({ length: cells.length / 3 }, (_, cell) =>
    areaVector([...cells.subarray(3 * cell, 3 * cell + 3)].map((node) => pointOf(points, node))),
  );
}

/** The nodes' coordinates in the surface's plane, or undefined if it has none. */
export function flatten(surface: Simplices): { nodes: Float64Array; warnings: string[] } | undefined {
  const { points } = surface;
  const bounds = boundsOf(3, points);
  const slack = FLAT * extentOf(bounds);
  const along = (axes: number[][]): Float64Array =>
    new Float64Array((2 * points.length) / 3).map((_, at) =>
      dot(axes[at % 2], points.subarray(3 * (at >> 1), 3 * (at >> 1) + 3)),
    );
  if (bounds[2][1] - bounds[2][0] <= slack)
    return { nodes: points.filter((_, at) => at % 3 < 2), warnings: [] };

  const normal = unit(
    normalsOf(surface).reduce((best, each) => (dot(each, each) > dot(best, best) ? each : best)),
  );
  for (let node = 0; node < points.length / 3; node++)
    if (Math.abs(dot(normal, difference(pointOf(points, node), pointOf(points, 0)))) > 10 * slack)
      return undefined;
  // The new x is level and the new y climbs, so that gravity still acts down a vertical section.
  const level = unit(cross([0, 0, 1], normal));
  const forward = (vector: number[], sign: number): number[] =>
    vector.map((part) => (sign < 0 ? -part : part) + 0);
  const across = forward(level, Math.abs(level[0]) > FLAT ? level[0] : level[1]);
  const axes = [across, forward(cross(normal, across), cross(normal, across)[2])];
  const [x, y] = axes.map((axis) => axis.map((part) => formatNumber(Number(part.toFixed(4)))).join(", "));
  return {
    nodes: along(axes),
    warnings: [
      `The mesh is not in the xy plane. It is laid flat: x is along (${x}) of the file, and y along (${y}).`,
    ],
  };
}
