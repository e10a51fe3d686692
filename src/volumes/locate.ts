import { SiltflowError } from "../core/errors.js";
import { formatNumber } from "../core/text.js";
import { describePoint, type Grid } from "../mesh/grid.js";
import type { Cells } from "../mesh/mesh-domain.js";
import type { Pores } from "../mesh/pores.js";

/** The active cell that holds a point that the user gave under `key`. `spans` are the domain's ends along each axis. */
export function locate(
  grid: Pick<Cells, "axisNames"> & { cellAt(point: readonly number[]): number | undefined },
  spans: number[][],
  rock: Pores | undefined,
  point: readonly number[],
  key: string,
): number {
  const { axisNames } = grid;
  const bad = (reason: string): SiltflowError => new SiltflowError("bad-value", reason, { key });
  if (point.length !== axisNames.length)
    throw bad(`A point needs a coordinate for each of ${axisNames.join(", ")}.`);
  const cell = grid.cellAt(point);
  if (cell === undefined) {
    const ranges = spans.map(
      ([low, high], axis) => `${axisNames[axis]} from ${formatNumber(low)} to ${formatNumber(high)} m`,
    );
    throw bad(
      `The point ${describePoint(grid, point)} is outside the domain, which has ${ranges.join(", ")}.`,
    );
  }
  if (rock?.active.view()[cell] === 0)
    throw bad(`The point is ${rock.cells.describe(cell).replace("in", "in the inactive")}.`);
  return cell;
}

/** The same for the points of one grid. */
export function locatorOf(grid: Grid, rock?: Pores): (point: readonly number[], key: string) => number {
  const spans = grid.edges.map((edges) => [edges[0], edges[edges.length - 1]]);
  return (point, key) => locate(grid, spans, rock, point, key);
}
