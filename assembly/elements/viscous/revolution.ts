// The terms of a flow about an axis that are more than the plane's with the girth 2πr in each coefficient.
import { FlowAssembly } from "./assemble";
import { Holds } from "./space";

/** The hoop stress 2 μ u_r / r, by three points: Galerkin's, or the centres of the control volumes. */
export function addHoopStress(work: FlowAssembly, cell: i32): void {
  const space = work.space;
  const nodes = space.nodes.from(3 * cell);
  const near = space.isConforming ? 2.0 / 3 : 1.0 / 9;
  const others = (1 - near) / 2;
  const girths = space.girth[nodes[0]] + space.girth[nodes[1]] + space.girth[nodes[2]];
  // The cell's viscosity has its mean girth in it already.
  const viscosity = (3 * work.weights.viscosity[cell]) / girths;
  for (let point = 0; point < 3; point++) {
    const girth = others * girths + (near - others) * space.girth[nodes[point]];
    const weight = (2 * viscosity * 4 * Math.PI * Math.PI * space.volume[cell]) / (3 * girth);
    for (let own = 0; own < 6; own++) {
      const isNear = own / 2 == point;
      const test = space.isConforming ? (isNear ? near : others) : isNear ? 0 : 0.5;
      const factor = weight * test * space.directionOf(cell, own)[0];
      for (let other = 0; other < 6; other++)
        work.row(own, -1)[other] +=
          factor * (other / 2 == point ? near : others) * space.directionOf(cell, other)[0];
    }
  }
}

/** A constant pressure's row and column, from the flows through the cell's sides. */
export function addRoundDivergence(work: FlowAssembly, cell: i32): void {
  const space = work.space;
  const pressure = space.velocities;
  for (let far = 0, side = 3 * cell; far < 3; far++, side++) {
    const across = space.across[side];
    const isGiven = across < 0 && (space.holds[~across] & Holds.Normal) != 0;
    const share = space.isConforming ? 1.0 : across >= 0 ? 0.5 : isGiven ? 0.0 : 1.0;
    for (let own = 0; own < pressure; own++) {
      const outflow = share * space.outflowOf(side, own / 2, space.directionOf(cell, own));
      work.row(own, -1)[pressure] -= outflow;
      work.row(pressure, -1)[own] -= outflow;
      if (share != 0.5) continue;
      work.row(own, far)[pressure] += outflow;
      work.row(pressure, far)[own] +=
        share * space.outflowOf(across, own / 2, space.directionOf(across / 3, own));
    }
    if (share != 0) continue;
    const given = work.sideVelocity.from(9 * ~across);
    for (let corner = 0; corner < 3; corner++)
      work.load[space.unknownsOf(cell)[pressure]] += space.outflowOf(side, corner, given.from(3 * corner));
  }
}
