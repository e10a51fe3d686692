// Integrals of a result of stokesDarcy, from its values at points.
import { gaussRule, simplexRule } from "../elements/quadrature.js";
import type { Mesh } from "../mesh/mesh.js";
import { dot } from "../mesh/simplex.js";
import type { StokesDarcyResult, StreamBedReading } from "../models/stokes-darcy/result.js";
import { sampleStokesDarcy } from "../models/stokes-darcy/sample.js";

export type Solution = Pick<StokesDarcyResult, "grid" | "fields">;
type Integrand = (point: number[], computed: StreamBedReading, cell: number) => number[];

const pointOf = (corners: number[][], at: number[]): number[] =>
  [0, 1].map((axis) => corners.reduce((sum, corner, k) => sum + at[k] * corner[axis], 0));

/** The integrals of some terms over the stream, and over the bed, by a rule of that degree. */
export function integrals(solution: Solution, degree: number, termsAt: Integrand): number[][] {
  const { grid, fields } = solution;
  const [rule, totals]: [ReturnType<typeof simplexRule>, number[][]] = [simplexRule(2, degree), [[], []]];
  for (let cell = 0; cell < grid.cellCount; cell++) {
    const [corners, area, own] = [grid.cornersOf(cell), grid.measureOf(cell), totals[fields.bed[cell]]];
    for (const { at, weight } of rule) {
      const point = pointOf(corners, at);
      termsAt(point, sampleStokesDarcy(solution, point, cell), cell).forEach(
        (term, k) => (own[k] = (own[k] ?? 0) + weight * area * term),
      );
    }
  }
  return totals;
}

/** The L2 norm of div u in the stream, by differences that are exact for cubics. */
export function streamDivergence(solution: Solution): number {
  const { grid, fields } = solution;
  const [[squares]] = integrals(solution, 4, (point, _, cell) => {
    if (fields.bed[cell]) return [0];
    const step = Math.sqrt(grid.measureOf(cell)) / 4;
    const rise = (axis: number, steps: number): number => {
      const [after, before] = [steps, -steps].map((own) =>
        sampleStokesDarcy(solution, point.with(axis, point[axis] + own * step), cell),
      );
      return after.velocity[axis] - before.velocity[axis];
    };
    return [((8 * (rise(0, 1) + rise(1, 1)) - rise(0, 2) - rise(1, 2)) / (12 * step)) ** 2];
  });
  return Math.sqrt(squares);
}

/** The largest jump of the normal velocity across any edge, the interface among them. */
export function largestNormalJump(solution: Solution): number {
  const mesh: Mesh = solution.grid;
  const rule = gaussRule(4);
  let largest = 0;
  for (let facet = 0; facet < mesh.facetCount; facet++) {
    if (mesh.isOuter(facet)) continue;
    const ends = mesh.nodesOfFacet(facet).map((node) => mesh.point(node));
    const normal = [ends[1][1] - ends[0][1], ends[0][0] - ends[1][0]];
    for (const { at } of rule) {
      const [first, second] = [0, 1].map(
        (side) =>
          sampleStokesDarcy(solution, pointOf(ends, [1 - at, at]), mesh.facetCells[2 * facet + side])
            .velocity,
      );
      largest = Math.max(largest, Math.abs(dot(first, normal) - dot(second, normal)) / Math.hypot(...normal));
    }
  }
  return largest;
}
