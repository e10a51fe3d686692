import { SiltflowError } from "../../core/errors.js";
import { quote } from "../../core/text.js";
import { asMesh, type Mesh } from "../../mesh/mesh.js";
import { modesOf, triangleBasis } from "../../elements/modes.js";
import type { StokesDarcyFields, StokesDarcyResult, StreamBedReading } from "./result.js";
import { cellHolding } from "../../elements/points.js";

export function readingIn(
  mesh: Mesh,
  { degree, flow, solute }: StokesDarcyFields["polynomials"],
  point: readonly number[],
  cell: number,
): StreamBedReading {
  const modes = triangleBasis(degree).at(mesh.weightsAt(cell, point));
  const [all, lower] = [modesOf(degree), modesOf(degree - 1)];
  const valueOf = (values: Float64Array, first: number, count: number): number => {
    let total = 0;
    for (let mode = 0; mode < count; mode++) total += values[first + mode] * modes[mode];
    return total;
  };
  const first = cell * (2 * all + lower);
  return {
    velocity: [valueOf(flow, first, all), valueOf(flow, first + all, all)],
    pressure: valueOf(flow, first + 2 * all, lower),
    concentration: solute ? valueOf(solute, cell * lower, lower) : 0,
  };
}

/**
 * The solution at a point, to the scheme's full order. It may jump between cells: on an edge, `cell` says whose to take.
 *
 * @example
 * sampleStokesDarcy(result, [0.5, 0.02]).velocity; // [x, y] in m/s
 */
export function sampleStokesDarcy(
  { grid, fields }: Pick<StokesDarcyResult, "grid" | "fields">,
  point: readonly number[],
  cell?: number,
): StreamBedReading {
  const mesh = asMesh(grid);
  if (cell !== undefined && !(Number.isInteger(cell) && cell >= 0 && cell < mesh.cellCount))
    throw new SiltflowError(
      "bad-value",
      `There is no cell ${quote(cell)}: they count from 0 to ${mesh.cellCount - 1}.`,
      { key: "cell" },
    );
  return readingIn(mesh, fields.polynomials, point, cell ?? cellHolding(mesh, point, "point"));
}
