import type { F64s } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { formatNumber } from "../../core/text.js";
import { describeCell, describePoint } from "../../mesh/grid.js";
import type { FaceFlow } from "../../volumes/face-flow.js";
import { girth, reach } from "../../volumes/geometry.js";
import type { Rock } from "../../volumes/rock.js";
import type { Medium } from "./medium.js";
import type { Probe } from "./result.js";

/** The active cell that holds a point that the user gave under `key`. */
export function locate({ cells: { grid }, active }: Rock, point: readonly number[], key: string): number {
  const bad = (reason: string): SiltflowError => new SiltflowError("bad-value", reason, { key });
  if (point.length !== grid.dimension)
    throw bad(`A point needs a coordinate for each of ${grid.axisNames.join(", ")}.`);
  const cell = grid.cellAt(point);
  if (cell === undefined) {
    const spans = grid.edges.map(
      (edges, axis) =>
        `${grid.axisNames[axis]} from ${formatNumber(edges[0])} to ${formatNumber(edges[edges.length - 1])} m`,
    );
    throw bad(
      `The point ${describePoint(grid, point)} is outside the domain, which has ${spans.join(", ")}.`,
    );
  }
  if (active.view()[cell] === 0) throw bad(`The point is in the inactive ${describeCell(grid, cell)}.`);
  return cell;
}

/**
 * The flow at a point. The pressure follows Darcy's law from the cell's centre, with the flux of the face that
 * the point is towards. That is exact for layers in series, for flow to a well and for fluid at rest, where
 * interpolating between centres is not.
 */
export function probe(flow: FaceFlow, medium: Medium, cellPressure: F64s, cell: number, at: number[]): Probe {
  const { grid } = flow.geometry;
  const indices = grid.indicesOf(cell);
  let pressure = cellPressure.view()[cell];
  const velocity = flow.axes.map(({ faces, flux }, axis) => {
    const [low, high] = grid.edges[axis].subarray(indices[axis]);
    const [centre, position] = [(low + high) / 2, Math.min(high, Math.max(low, at[axis]))];
    const { lowerFace, line } = faces.around(cell);
    const section = faces.section.view()[line];
    const [lowFlux, highFlux] = [flux.view()[lowerFace], flux.view()[lowerFace + faces.stride]];

    const nearFlux = position < centre ? lowFlux : highFlux;
    const conductance = medium.mobility[axis].view()[cell] * section;
    if (nearFlux !== 0 && conductance > 0)
      pressure -= (nearFlux * reach(grid, axis, centre, position)) / conductance;
    pressure += (medium.force[axis]?.view()[cell] ?? 0) * (position - centre);

    // The flux changes in proportion to the volume passed.
    const area = (coordinate: number): number => section * girth(grid, axis, coordinate);
    const passed =
      ((position - low) * (area(low) + area(position))) / ((high - low) * (area(low) + area(high)));
    return area(position) > 0 ? (lowFlux + passed * (highFlux - lowFlux)) / area(position) : 0;
  });
  return { at, pressure, velocity };
}
