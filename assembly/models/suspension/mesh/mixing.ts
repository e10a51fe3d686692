// The balance of energy between the flow and the solids that it carries.
import { F64List, F64s } from "../../../core/arrays";
import { FlowSpace } from "../../../elements/viscous/space";
import { dot3 } from "../../../elements/viscous/vectors";
import { LawCurve } from "../../../solids/curves";
import { UpwindSolids } from "./upwind";

/**
 * out = in each cell, the power in W with which the last step's flow lifted solids beyond what the weight of their
 * mean took from it. Upwinding does that, by mixing layers.
 */
export function powerOfMixing(scheme: UpwindSolids, buoyancy: LawCurve, means: F64s, out: F64s): void {
  const volumes = scheme.volumes;
  const corners = volumes.space.corners;
  for (let cell = 0, first = 0; cell < volumes.space.count; cell++, first += corners) {
    const middle = volumes.middle(cell);
    let lifted: f64 = 0;
    for (let from = first; from < first + corners; from++) {
      for (let to = first; to < from; to++) {
        const flow = scheme.wallFlow(from, to);
        const source = flow > 0 ? from : to;
        const share = scheme.share[source * corners + (from + to - source - first)];
        const linear = volumes.value[from] + volumes.value[to] - middle;
        const carried = volumes.value[source] + share * (linear - volumes.value[source]);
        const fall =
          dot3(volumes.down, volumes.reach.from(3 * to)) - dot3(volumes.down, volumes.reach.from(3 * from));
        lifted += flow * fall * (means[cell] - carried);
      }
    }
    out[cell] = lifted * buoyancy.rowAt(means[cell]).slope;
  }
}

/** Returns the integral of 2 μ ε : ε, in W, and sets each cell's `speed` to the root mean square of those at its corners. */
export function powerOfViscosity(
  space: FlowSpace,
  velocity: F64List,
  viscosity: F64s,
  volume: F64s,
  speed: F64s,
): f64 {
  const d = space.dimension;
  let power: f64 = 0;
  for (let cell = 0; cell < space.count; cell++) {
    let squares: f64 = 0;
    for (let axis = 0; axis < d; axis++) {
      for (let corner = 0; corner <= d; corner++)
        squares += velocity[corner * d + axis][cell] * velocity[corner * d + axis][cell];
      for (let along = 0; along < d; along++) {
        let shear: f64 = 0;
        for (let corner = 0; corner <= d; corner++) {
          const slope = space.slopeOf(cell, corner);
          shear +=
            velocity[corner * d + axis][cell] * slope[along] +
            velocity[corner * d + along][cell] * slope[axis];
        }
        power += 0.5 * viscosity[cell] * volume[cell] * shear * shear;
      }
    }
    speed[cell] = sqrt(squares / space.corners);
  }
  return power;
}
