import type { F64s } from "../../../../bindings/workspace.js";
import type { FaceFlow } from "../../../volumes/face-flow.js";
import type { Medium } from "../../../volumes/flow/medium.js";
import { inertialReach } from "../../../volumes/flow/octants.js";
import { girth, reach } from "../../../volumes/geometry.js";
import type { Rock } from "../../../volumes/rock.js";
import type { Probe } from "../result.js";

/**
 * The flow at a point. The pressure follows the law of flow from the cell's centre, with the flux of the face that
 * the point is towards. That is exact for layers in series, for flow to a well and for fluid at rest, where
 * interpolating between centres is not.
 */
export function probe(
  flow: FaceFlow,
  medium: Medium,
  rock: Rock,
  cellPressure: F64s,
  cell: number,
  at: number[],
): Probe {
  const { grid } = flow.geometry;
  const indices = grid.indicesOf(cell);
  let pressure = cellPressure.view()[cell];
  // Along each axis: the velocity at the centre, and the drop to the point for each unit of β ρ along that axis alone.
  const inertial: { velocity: number; drop: number }[] = [];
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
    const conducting = section * rock.netShare(axis, cell);
    if (nearFlux !== 0 && conducting > 0 && area(position) > 0) {
      const drop = nearFlux * Math.abs(nearFlux) * inertialReach(grid, axis, centre, position);
      inertial.push({
        velocity: nearFlux / (conducting * girth(grid, axis, centre)),
        drop: drop / conducting ** 2,
      });
    }
    const passed =
      ((position - low) * (area(low) + area(position))) / ((high - low) * (area(low) + area(high)));
    return area(position) > 0 ? (lowFlux + passed * (highFlux - lowFlux)) / area(position) : 0;
  });
  const speed = Math.hypot(...inertial.map((each) => each.velocity));
  for (const { velocity: own, drop } of medium.inertia ? inertial : [])
    pressure -= ((medium.inertia?.view()[cell] ?? 0) * drop * speed) / Math.abs(own);
  return { at, pressure, velocity };
}
