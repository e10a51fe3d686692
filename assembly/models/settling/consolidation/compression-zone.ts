// The balances of a cake of height x, on nodes at y = j / n of that height. Node n is at the gel point φ0.
// Node j holds the excess e = x (φ − φ0), which the downward fluxes through its moving faces change.
import { F64s } from "../../../core/arrays";
import { LawCurve } from "../../../solids/curves";
import { YieldGraph } from "./graph";


@unmanaged
export class CakeNodes {
  intervals: i32;
  graph: YieldGraph;
  velocity: LawCurve;
  /** The iterate: φ − φ0 at each node, with a 0 for node n. */
  excess: F64s;
  /** The part of each de/dt that earlier steps give. */
  past: F64s;
  /** Row j is node j's balance. Row n is the flux through the top face. */
  residual: F64s;
  /** The rows' derivatives by the concentrations, and in `border` by x. */
  lower: F64s;
  diagonal: F64s;
  upper: F64s;
  border: F64s;
}

/**
 * Fills in the balances and their derivatives. `lead` is the derivative of a rate by its own new value, and `growth`
 * is dx/dt. Returns the number of faces that needed artificial diffusion.
 */
export function balanceCakeNodes(cake: CakeNodes, height: f64, growth: f64, lead: f64): i32 {
  const n = cake.intervals;
  const excess = cake.excess;
  const gelPoint = cake.graph.gelPoint;
  const spacing = height / n;
  for (let node = 0; node <= n; node++) {
    const share = node == n ? 0 : (node == 0 ? 0.5 : 1) / f64(n);
    cake.residual[node] = share * (lead * height * excess[node] + cake.past[node]);
    cake.diagonal[node] = share * lead * height;
    cake.border[node] = share * lead * excess[node];
  }

  let upwinded = 0;
  for (let face = 0; face < n; face++) {
    const low = gelPoint + excess[face];
    const high = gelPoint + excess[face + 1];
    const lowSpeed = cake.velocity.rowAt(low);
    const highSpeed = cake.velocity.rowAt(high);
    const lowLaw = cake.graph.lawAt(low);
    const highLaw = cake.graph.lawAt(high);
    const lowFlux = low * lowSpeed.at(low);
    const highFlux = high * highSpeed.at(high);
    const lowWave = lowSpeed.at(low) + low * lowSpeed.slope;
    const highWave = highSpeed.at(high) + high * highSpeed.slope;

    // Convection, as the rising face sees it from either side.
    const place = (f64(face) + 0.5) / n;
    const rise = place * growth;
    const fromLow = lowFlux + rise * excess[face];
    const fromHigh = highFlux + rise * excess[face + 1];
    const mobility = (lowFlux + highFlux) / (low + high);
    // A young cake's excess is so small that adding φ0 would round away its differences.
    const headRise =
      lowLaw == highLaw
        ? lowLaw.slope * (excess[face + 1] - excess[face])
        : highLaw.at(high) - lowLaw.at(low);
    const gradient = headRise / spacing;

    // Above a cell Péclet number of 2, the least diffusion that keeps the scheme monotone leaves the upwind flux.
    // No solution takes the top face's from above, and there it would leave x out of Newton's system.
    const isFromAbove = (fromHigh - fromLow) * (high - low) > 0;
    const isUpwind =
      abs(fromHigh - fromLow) > 2 * abs(mobility * gradient) && !(isFromAbove && face == n - 1);
    const highShare: f64 = isUpwind ? (isFromAbove ? 1 : 0) : 0.5;
    const lowShare = 1 - highShare;
    let flux = lowShare * fromLow + highShare * fromHigh;
    let byLow = lowShare * (lowWave + rise);
    let byHigh = highShare * (highWave + rise);
    let byHeight = place * lead * (lowShare * excess[face] + highShare * excess[face + 1]);
    if (isUpwind) upwinded++;
    else {
      flux += mobility * gradient;
      byLow += (gradient * (lowWave - mobility)) / (low + high) - (mobility * lowLaw.slope) / spacing;
      byHigh += (gradient * (highWave - mobility)) / (low + high) + (mobility * highLaw.slope) / spacing;
      byHeight -= (mobility * gradient) / height;
    }

    cake.residual[face] -= flux;
    cake.diagonal[face] -= byLow;
    cake.upper[face] = -byHigh;
    cake.border[face] -= byHeight;
    cake.residual[face + 1] += flux;
    cake.lower[face + 1] = byLow;
    cake.diagonal[face + 1] += byHigh;
    cake.border[face + 1] += byHeight;
  }
  return upwinded;
}
