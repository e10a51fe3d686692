// The right-hand side of a viscous flow.
import { F64List, F64s, I32s } from "../../core/arrays";
import { FlowSpace, Holds } from "./space";
import { dot3 } from "./vectors";
import { FlowWeights } from "./weights";

/** `moments` holds, corner by corner and axis by axis, the mean in each cell of the force times that corner's test function. */
export function addBodyLoad(space: FlowSpace, weights: FlowWeights, moments: F64List, load: F64s): void {
  const d = space.dimension;
  for (let cell = 0; cell < space.count; cell++) {
    const unknowns = space.unknownsOf(cell);
    for (let axis = 0; axis < d; axis++) {
      let total: f64 = 0;
      for (let corner = 0; corner <= d; corner++) {
        const force = space.volume[cell] * moments[corner * d + axis][cell];
        total += force;
        for (let own = corner * d; own < (corner + 1) * d; own++)
          load[unknowns[own]] += force * space.directionOf(cell, own)[axis];
      }
      for (let corner = 0; space.pressures > 1 && corner <= d; corner++)
        load[unknowns[space.velocities + corner]] -=
          weights.gradientWeight[cell] * total * space.slopeOf(cell, corner)[axis];
    }
  }
}

/** `work` holds for each corner what a force does on a unit of volume that leaves by the side opposite, in Pa. */
export function addOutflowLoad(space: FlowSpace, work: F64List, load: F64s): void {
  for (let cell = 0, side = 0; cell < space.count; cell++)
    for (let far = 0; far < space.corners; far++, side++)
      for (let own = 0; own < space.velocities; own++)
        load[space.unknownsOf(cell)[own]] +=
          work[far][cell] * space.outflowOf(side, own / space.dimension, space.directionOf(cell, own));
}

/** `traction` holds for each of the `sides` a vector at each of its cell's corners, in Pa, and zeros at the far one. */
export function addSideLoad(space: FlowSpace, count: i32, sides: I32s, traction: F64s, load: F64s): void {
  const corners = space.corners;
  for (let at = 0; at < count; at++) {
    const cell = sides[at] / corners;
    const overlap = space.area(sides[at]) / space.velocities;
    for (let own = 0; own < space.velocities; own++) {
      const corner = own / space.dimension;
      if (corner == sides[at] % corners) continue;
      for (let other = 0; other < corners; other++)
        load[space.unknownsOf(cell)[own]] +=
          (other == corner ? 2 : 1) *
          overlap *
          space.girth[space.nodes[cell * corners + other]] *
          dot3(space.directionOf(cell, own), traction.from(3 * (at * corners + other)));
    }
  }
}

/** Sets the velocities that the bounding `sides` of a conforming space hold, from vectors laid out in that way. */
export function holdNormalVelocities(
  space: FlowSpace,
  count: i32,
  sides: I32s,
  velocity: F64s,
  solution: F64s,
): void {
  const corners = space.corners;
  for (let at = 0; at < count; at++) {
    const cell = sides[at] / corners;
    const far = sides[at] % corners;
    for (let corner = 0; corner < corners && space.holds[at] & Holds.Normal; corner++) {
      if (corner == far) continue;
      const own = space.crossing(corner, far);
      const reading = space.reading.from(3 * (cell * space.velocities + own));
      solution[space.unknownsOf(cell)[own]] = dot3(reading, velocity.from(3 * (at * corners + corner)));
    }
  }
}
