// From a viscous flow's unknowns to fields, flows and forces.
import { F64List, F64s, I32s } from "../../core/arrays";
import { FlowAssembly } from "./assemble";
import { FlowSpace, Holds } from "./space";
import { sideForces, sideMeans, tiesNormal, tiesTangent } from "./traces";
import { scaleParts } from "./vectors";

/** Lists the velocity at each corner axis by axis, and the pressure at each corner. */
export function unpackFlow(space: FlowSpace, solution: F64s, velocity: F64List, pressure: F64List): void {
  const d = space.dimension;
  for (let cell = 0; cell < space.count; cell++) {
    const unknowns = space.unknownsOf(cell);
    for (let corner = 0; corner <= d; corner++) {
      for (let axis = 0; axis < d; axis++) {
        let total: f64 = 0;
        for (let own = corner * d; own < (corner + 1) * d; own++)
          total += solution[unknowns[own]] * space.directionOf(cell, own)[axis];
        velocity[corner * d + axis][cell] = total;
      }
      pressure[corner][cell] = solution[unknowns[space.velocities + (corner % space.pressures)]];
    }
  }
}

/** The flow out through a side by its own cell's velocity, in m³/s. */
@inline
function ownOutflow(space: FlowSpace, velocity: F64List, side: i32): f64 {
  const d = space.dimension;
  const cell = side / space.corners;
  let total: f64 = 0;
  for (let corner = 0; corner <= d; corner++)
    for (let axis = 0; axis < d && corner != side % space.corners; axis++)
      total -=
        space.flowShare(side, corner) * velocity[corner * d + axis][cell] * space.slope[3 * side + axis];
  return d * total * space.volume[cell];
}


@inline
function meanOnSide(space: FlowSpace, values: F64List, side: i32): f64 {
  let total: f64 = 0;
  for (let corner = 0; corner < space.corners; corner++)
    if (corner != side % space.corners) total += values[corner][side / space.corners];
  return total / space.dimension;
}

/** For each corner, the flow out through the side opposite that the balance of mass counts, in m³/s. */
export function conservedFlows(
  work: FlowAssembly,
  velocity: F64List,
  pressure: F64List,
  flows: F64List,
): void {
  const space = work.space;
  const corners = space.corners;
  for (let side = 0; side < space.count * corners; side++) {
    const across = space.across[side];
    let flow: f64 = 0;
    if (across >= 0) {
      flow = (ownOutflow(space, velocity, side) - ownOutflow(space, velocity, across)) / 2;
      if (space.pressures > 1) {
        const jump = meanOnSide(space, pressure, side) - meanOnSide(space, pressure, across);
        flow += work.weights.jumpWeight[side] * space.area(side) * jump;
      }
    } else if (space.holds[~across] & Holds.Normal) {
      const given = work.sideVelocity.from(3 * corners * ~across);
      for (let corner = 0; corner < corners; corner++)
        flow += space.outflowOf(side, corner, given.from(3 * corner));
    } else flow = ownOutflow(space, velocity, side);
    flows[side % corners][side / corners] = flow;
  }
}

/**
 * The force in N with which each bounding side holds the fluid: the stress and the penalty where it ties the velocity,
 * and the `residual` of the rows of a held one. With the tractions that were given, these balance the loads exactly.
 */
export function holdingForces(work: FlowAssembly, count: i32, sides: I32s, residual: F64s, out: F64s): void {
  const space = work.space;
  const corners = space.corners;
  const forces = work.table(0);
  const means = work.table(1);
  const slip = work.vectors.from(3);
  for (let at = 0; at < count; at++) {
    const side = sides[at];
    const unknowns = space.unknownsOf(side / corners);
    const normal = space.normal(side, work.vectors);
    sideForces(space, work.weights, side, normal, forces);
    sideMeans(space, side, means);
    let reaction: f64 = 0;
    for (let corner = 0; corner < corners && space.isConforming && space.holds[at] & Holds.Normal; corner++)
      if (corner != side % corners) reaction += residual[unknowns[space.crossing(corner, side % corners)]];
    for (let axis = 0; axis < 3; axis++) {
      out[3 * at + axis] = reaction * normal[axis];
      slip[axis] = 0;
      for (let corner = 0; corner < corners; corner++)
        slip[axis] -= work.sideVelocity[3 * (at * corners + corner) + axis] / space.dimension;
      for (let own = 0; own < space.functions; own++) {
        out[3 * at + axis] += forces[axis * space.stride + own] * work.solution[unknowns[own]];
        slip[axis] += means[axis * space.stride + own] * work.solution[unknowns[own]];
      }
    }
    const normalPenalty = work.weights.normalPenalty[side] * tiesNormal(space, side);
    scaleParts(slip, normal, normalPenalty, work.weights.penalty[side] * tiesTangent(space, side));
    for (let axis = 0; axis < 3; axis++) out[3 * at + axis] -= space.area(side) * slip[axis];
  }
}
