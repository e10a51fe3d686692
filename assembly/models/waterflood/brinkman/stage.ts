// One Runge-Kutta stage of the discontinuous Galerkin method. The basis function of side j is 1 - 2 λj, which is 1 at
// that side's middle and 0 at the others', so the mass matrix is a third of the pore volume times the identity.
import { F64s } from "../../../core/arrays";
import { add, addProduct, both, mul, sub, sumLanes } from "../../../core/lanes";
import { dfluFlux, upstreamFlux, waterFlux } from "./fluxes";
import { FloodCrossings, FloodOpening, FloodTriangles } from "./triangles";

/** Half the way from a side's middle to its Gauss points, as a share of the way to its ends: 1 / (2 √3). */
const HALF_GAUSS = 0.28867513459481287;

/** The saturation at a side's Gauss points. Its neighbour runs the other way, and has the direction -1. */
@inline
function traceOn(cells: FloodTriangles, side: i32, direction: f64): v128 {
  return addProduct(both(cells.middle[side]), both(cells.tilt[side]), f64x2(direction, -direction));
}


@inline
function momentOf(flux: v128): f64 {
  return HALF_GAUSS * (f64x2.extract_lane(flux, 0) - f64x2.extract_lane(flux, 1));
}

/** Adds the water that passes each crossing to the outflows of its two sides. */
export function passFloodCrossings(cells: FloodTriangles, crossings: FloodCrossings, isUpstream: bool): void {
  const tables = cells.curves.tables;
  const rock = cells.rockType;
  const outflow = cells.outflow;
  const moment = cells.moment;
  for (let at = 0, count = crossings.count; at < count; at++) {
    const from = crossings.from[at];
    const to = crossings.to[at];
    const flow = crossings.flow[at];
    const pull = crossings.pullFrom[at];
    const own = traceOn(cells, from, 1);
    let flux: v128;
    if (pull == 0) flux = waterFlux(tables, rock[from], own, flow, 0);
    else if (isUpstream)
      flux = upstreamFlux(tables, flow, pull, rock[from], rock[to], own, traceOn(cells, to, -1));
    else flux = dfluFlux(tables, crossings, at, rock[from], rock[to], own, traceOn(cells, to, -1));
    const passing = sumLanes(flux) / 2;
    outflow[from] += passing;
    outflow[to] -= passing;
    // Seen from the other side, both the flux and the direction are reversed.
    moment[from] += momentOf(flux);
    moment[to] += momentOf(flux);
  }
}

/** Likewise for an opening, which gravity does not cross. Returns the water that leaves by it, in m³/s. */
export function passFloodOpening(cells: FloodTriangles, opening: FloodOpening): f64 {
  let total: f64 = 0;
  for (let at = 0; at < opening.count; at++) {
    const side = opening.sides[at];
    const flow = cells.flow[side];
    const isGiven = flow < 0 && opening.entering[at] >= 0;
    const saturation = isGiven ? both(opening.entering[at]) : traceOn(cells, side, 1);
    const flux = waterFlux(cells.curves.tables, cells.rockType[side], saturation, flow, 0);
    cells.outflow[side] = sumLanes(flux) / 2;
    cells.moment[side] = momentOf(flux);
    total += cells.outflow[side];
  }
  return total;
}

/** The oil and water that leave by an opening, in m³/s. */
export function flowOfFloodOpening(cells: FloodTriangles, opening: FloodOpening): f64 {
  let total: f64 = 0;
  for (let at = 0; at < opening.count; at++) total += cells.flow[opening.sides[at]];
  return total;
}

/** Those that cross it either way. */
export function grossOfFloodOpening(cells: FloodTriangles, opening: FloodOpening): f64 {
  let total: f64 = 0;
  for (let at = 0; at < opening.count; at++) total += abs(cells.flow[opening.sides[at]]);
  return total;
}

/** start + weight (now + change - start), which leaves a value that does not change exactly as it is. */
@inline
function blend(start: v128, now: v128, change: v128, weight: v128): v128 {
  return addProduct(start, weight, add(sub(now, start), change));
}

/** Takes an Euler step of the deviations, and keeps `weight` of the way from `start` to its end. Clears the moments. */
export function advanceFloodDeviations(cells: FloodTriangles, step: f64, weight: f64, start: F64s): void {
  const stride = cells.stride;
  const tables = cells.curves.tables;
  const deviation = cells.deviation;
  const outflow = cells.outflow;
  const moment = cells.moment;
  for (let cell = 0; cell < stride; cell += 2) {
    // The sums of f and b over the sides' middles, which is the rule for the cell.
    let share = both(0);
    let sinking = both(0);
    for (let side = cell; side < 3 * stride; side += stride) {
      const one = tables.rowAt(cells.rockType[side], cells.middle[side]);
      const two = tables.rowAt(cells.rockType[side + 1], cells.middle[side + 1]);
      const past = sub(cells.middle.pair(side), f64x2(one.start, two.start));
      share = addProduct(
        add(share, f64x2(one.first, two.first)),
        past,
        f64x2(one.firstSlope, two.firstSlope),
      );
      sinking = addProduct(
        add(sinking, f64x2(one.second, two.second)),
        past,
        f64x2(one.secondSlope, two.secondSlope),
      );
    }
    const leaving = sumOfSides(outflow, cell, stride);
    const rate = mul(both(step), cells.inversePores.pair(cell));
    let before = moment.pair(2 * stride + cell);
    let own = moment.pair(cell);
    let after = moment.pair(stride + cell);
    for (let side = cell; side < 3 * stride; side += stride) {
      const within = addProduct(mul(share, cells.flow.pair(side)), sinking, cells.pull.pair(side));
      const across = add(outflow.pair(side), sub(after, before));
      // The mean falls by `leaving`, and a deviation is measured from it.
      const change = mul(rate, add(addProduct(within, both(-3), across), leaving));
      deviation.setPair(side, blend(start.pair(side), deviation.pair(side), change, both(weight)));
      moment.setPair(side, both(0));
      const next = before;
      before = own;
      own = after;
      after = next;
    }
  }
}


@inline
function sumOfSides(bySide: F64s, cell: i32, stride: i32): v128 {
  return add(add(bySide.pair(cell), bySide.pair(stride + cell)), bySide.pair(2 * stride + cell));
}

/** Likewise for the means, after the deviations. Clears the outflows. */
export function advanceFloodMeans(cells: FloodTriangles, step: f64, weight: f64, start: F64s): void {
  const stride = cells.stride;
  const outflow = cells.outflow;
  const mean = cells.mean;
  for (let cell = 0; cell < stride; cell += 2) {
    // Where only water moves, the rounding in the sum of the flows would gather from step to step and overfill the cell.
    const isFull = f64x2.ge(mean.pair(cell), cells.highest.pair(cell));
    const rounding = v128.and(sumOfSides(cells.flow, cell, stride), isFull);
    const leaving = sub(sumOfSides(outflow, cell, stride), rounding);
    const change = mul(mul(both(-step), cells.inversePores.pair(cell)), leaving);
    mean.setPair(cell, blend(start.pair(cell), mean.pair(cell), change, both(weight)));
  }
  memory.fill(changetype<usize>(outflow), 0, (<usize>(3 * stride)) << 3);
}

/** The saturation, f and λw + λo at the point of each cell that has those barycentric coordinates. */
export function sampleFloodCells(
  cells: FloodTriangles,
  at: F64s,
  saturation: F64s,
  share: F64s,
  mobility: F64s,
): void {
  const tables = cells.curves.tables;
  for (let cell = 0; cell < cells.count; cell++) {
    let own = cells.mean[cell];
    for (let j = 0; j < 3; j++) own -= 2 * at[j] * cells.deviation[j * cells.stride + cell];
    // Rounding must not take a user's formula outside its domain.
    saturation[cell] = own = min(1, max(0, own));
    const row = tables.rowAt(cells.rockType[cell], own);
    share[cell] = row.first + (own - row.start) * row.firstSlope;
    mobility[cell] = row.third + (own - row.start) * row.thirdSlope;
  }
}
