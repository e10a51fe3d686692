// The discrete L2 norms of block-centred schemes on a Cartesian tensor grid.
import type { Grid } from "../mesh/grid.js";
import type { DarcyResult } from "../models/darcy/result.js";

/** The exact field at points given by their coordinates, by axis name. */
export type Exact = (points: Record<string, Float64Array>) => Float64Array;

/** Points of one axis, each with the length that it stands for. */
interface Line {
  positions: number[];
  weights: number[];
}

function centresOf(edges: Float64Array): Line {
  const widths = [...edges.slice(1)].map((edge, i) => edge - edges[i]);
  return { positions: widths.map((width, i) => edges[i] + width / 2), weights: widths };
}

/** Boundary faces have no weight. */
function facesOf(edges: Float64Array): Line {
  return {
    positions: [...edges],
    weights: [...edges].map((_, i) =>
      i > 0 && i < edges.length - 1 ? (edges[i + 1] - edges[i - 1]) / 2 : 0,
    ),
  };
}

/** `computed` gives the value at a point of the lattice, from its index and its weight along each axis. */
function squaredError(
  names: string[],
  lines: Line[],
  exact: Exact,
  computed: (point: number, weights: number[]) => number,
): number {
  const lattice = lines.reduce<number[][]>(
    (earlier, { positions }) => positions.flatMap((_, i) => earlier.map((indices) => [...indices, i])),
    [[]],
  );
  const values = exact(
    Object.fromEntries(
      names.map((name, axis) => [
        name,
        Float64Array.from(lattice, (indices) => lines[axis].positions[indices[axis]]),
      ]),
    ),
  );
  return lattice.reduce((sum, indices, point) => {
    const weights = indices.map((index, axis) => lines[axis].weights[index]);
    return (
      sum +
      weights.reduce((product, weight) => product * weight) * (computed(point, weights) - values[point]) ** 2
    );
  }, 0);
}

export function pressureError({ grid: cells, fields }: DarcyResult, exact: Exact): number {
  const grid = cells as Grid;
  return Math.sqrt(
    squaredError(grid.axisNames, grid.edges.map(centresOf), exact, (cell) => fields.pressure[cell]),
  );
}

/** Of the normal velocities on the interior faces. `exact` has a component for each axis. */
export function velocityError({ grid: cells, fields }: DarcyResult, exact: Exact[]): number {
  const grid = cells as Grid;
  const squares = Object.values(fields.flux).map((flux, normal) => {
    const lines = grid.edges.map((edges, axis) => (axis === normal ? facesOf(edges) : centresOf(edges)));
    const velocity = (face: number, weights: number[]): number =>
      weights.reduce((rate, width, axis) => (axis === normal ? rate : rate / width), flux[face]);
    return squaredError(grid.axisNames, lines, exact[normal], velocity);
  });
  return Math.sqrt(squares.reduce((sum, square) => sum + square));
}
