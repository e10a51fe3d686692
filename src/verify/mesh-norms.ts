// Integrals of a result on a mesh, from the fields that it publishes.
import { simplexRule } from "../elements/quadrature.js";
import type { Mesh } from "../mesh/mesh.js";
import type { DarcyResult } from "../models/darcy/result.js";

/** The computed flow at a point. */
export interface Computed {
  velocity: number[];
  pressure: number;
  gradient: number[];
}

export const squaredGap = (a: number[], b: number[]): number =>
  a.reduce((sum, own, axis) => sum + (own - b[axis]) ** 2, 0);

/** The flow out of each cell, from the facets' fluxes if there are any. */
export function netOutflows({ grid, fields: { facetFlux } }: DarcyResult): Float64Array {
  const { facetCells, cellCount } = grid as Mesh;
  const net = new Float64Array(cellCount);
  facetFlux?.forEach((flux, facet) => {
    net[facetCells[2 * facet]] += flux;
    if (facetCells[2 * facet + 1] >= 0) net[facetCells[2 * facet + 1]] -= flux;
  });
  return net;
}

/** The root of the integral of each of the squares that `squaresAt` gives. */
export function meshNorms(
  result: DarcyResult,
  squaresAt: (point: number[], computed: Computed) => number[],
  degree = 5,
): number[] {
  const mesh = result.grid as Mesh;
  const { fields } = result;
  const [velocities, gradients] = [fields.velocity, fields.pressureGradient ?? {}].map(
    Object.values,
  ) as Float64Array[][];
  const [net, rule] = [netOutflows(result), simplexRule(mesh.dimension, degree)];
  const totals: number[] = [];
  for (let cell = 0; cell < mesh.cellCount; cell++) {
    const [corners, centre, measure] = [mesh.cornersOf(cell), mesh.centreOf(cell), mesh.measureOf(cell)];
    const gradient = gradients.map((part) => part[cell]);
    for (const { at, weight } of rule) {
      const point = centre.map((_, axis) =>
        corners.reduce((sum, corner, k) => sum + at[k] * corner[axis], 0),
      );
      const arm = point.map((own, axis) => own - centre[axis]);
      const velocity = velocities.map(
        (part, axis) => part[cell] + (net[cell] * arm[axis]) / (mesh.dimension * measure),
      );
      // Only a pressure at the nodes is linear in a cell.
      const rise = fields.nodePressure ? arm.reduce((sum, own, axis) => sum + own * gradient[axis], 0) : 0;
      const squares = squaresAt(point, { velocity, pressure: fields.pressure[cell] + rise, gradient });
      for (let index = 0; index < squares.length; index++)
        totals[index] = (totals[index] ?? 0) + weight * measure * squares[index];
    }
  }
  return totals.map(Math.sqrt);
}
