// The errors of a viscous flow in the norms of discontinuous methods, from the fields that it publishes.
import type { ByAxis } from "../core/measures.js";
import { simplexRule } from "../elements/quadrature.js";
import type { Mesh } from "../mesh/mesh.js";
import { areaVector, difference, dot, squaredDistance } from "../mesh/simplex.js";
import type { StokesFields } from "../models/stokes/result.js";
import type { ExactFlow } from "./manufactured.js";
import { squaredGap } from "./mesh-norms.js";

export interface ExactStokes extends ExactFlow {
  /** The gradient of each component of the velocity. */
  slopes(...point: number[]): number[][];
}

interface Published {
  grid: Mesh;
  fields: Pick<StokesFields, "velocity" | "velocityGradient" | "pressure"> & Partial<StokesFields>;
  /** The cells' errors are then weighted by the radius, which is x. */
  axisymmetric?: boolean;
}

export const ERROR_NAMES = ["L2 error of u", "broken H1 error of u", "L2 error of p", "broken error of p"];

const mix = (points: number[][], weights: number[]): number[] =>
  points[0].map((_, axis) => points.reduce((sum, point, at) => sum + weights[at] * point[axis], 0));

function diameterOf({ grid }: Published, nodes: number[]): number {
  return Math.sqrt(
    Math.max(...nodes.flatMap((a) => nodes.map((b) => squaredDistance(grid.dimension, grid.nodes, a, b)))),
  );
}

/** The computed flow in one cell. */
function flowIn({ grid, fields }: Published, cell: number): ExactStokes {
  const here = (parts: ByAxis<Float64Array>): number[] => Object.values(parts).map((part) => part[cell]);
  const [centre, mean, gradient] = [
    grid.centreOf(cell),
    here(fields.velocity),
    fields.pressureGradient ? here(fields.pressureGradient) : [0, 0, 0].slice(0, grid.dimension),
  ];
  const slopes = Object.values(fields.velocityGradient).map(here);
  return {
    velocity: (...point) =>
      mean.map((part, axis) => part + dot(slopes[axis], point) - dot(slopes[axis], centre)),
    pressure: (...point) => fields.pressure[cell] + dot(gradient, difference(point, centre)),
    gradient: () => gradient,
    slopes: () => slopes,
  };
}

/** Those of `ERROR_NAMES`. The velocity's jumps, and its misfit on the boundary, are weighted by h^-`power`. */
export function stokesErrors(result: Published, exact: ExactStokes, power = 1): number[] {
  const { grid } = result;
  const { dimension } = grid;
  const flows = Array.from({ length: grid.cellCount }, (_, cell) => flowIn(result, cell));
  const [inCell, onFacet] = [simplexRule(dimension, dimension === 2 ? 8 : 5), simplexRule(dimension - 1, 5)];
  let [velocity, broken, pressure, rough] = [0, 0, 0, 0];
  flows.forEach((own, cell) => {
    const [corners, measure] = [grid.cornersOf(cell), grid.measureOf(cell)];
    const size = diameterOf(result, [
      ...grid.cells.subarray(cell * corners.length, (cell + 1) * corners.length),
    ]);
    for (const { at, weight: share } of inCell) {
      const point = mix(corners, at);
      const weight = result.axisymmetric ? share * point[0] : share;
      velocity += weight * measure * squaredGap(own.velocity(...point), exact.velocity(...point));
      for (const [axis, slope] of exact.slopes(...point).entries())
        broken += weight * measure * squaredGap(own.slopes()[axis], slope);
      pressure += weight * measure * (own.pressure(...point) - exact.pressure(...point)) ** 2;
      rough += weight * measure * size ** 2 * squaredGap(own.gradient(), exact.gradient(...point));
    }
  });
  for (let facet = 0; facet < grid.facetCount; facet++) {
    const nodes = grid.nodesOfFacet(facet);
    const corners = nodes.map((node) => grid.point(node));
    const [area, size] = [Math.hypot(...areaVector(corners)), diameterOf(result, nodes)];
    const [own, other = exact] = [0, 1].map((which) => flows[grid.facetCells[2 * facet + which]]);
    for (const { at, weight } of onFacet) {
      const point = mix(corners, at);
      broken +=
        (weight * area * squaredGap(own.velocity(...point), other.velocity(...point))) / size ** power;
      if (other !== exact)
        rough += weight * area * size * (own.pressure(...point) - other.pressure(...point)) ** 2;
    }
  }
  return [velocity, broken, pressure, pressure + rough].map(Math.sqrt);
}
