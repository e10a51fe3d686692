// What a new flow means for the crossings, and how long a step it allows.
import { F64List, F64s, I32s } from "../../../core/arrays";
import { FloodCrossings, FloodTriangles, FlowCurves } from "./triangles";

/** Where f flow + b pull is furthest in the direction of the pull: where b's slope against f passes -flow / pull. */
function turningPoint(curves: FlowCurves, rock: i32, flow: f64, pull: f64): f64 {
  const slope = -flow / pull;
  let low = curves.hullStart[rock];
  let high = curves.hullStart[rock + 1] - 1;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (curves.hullSlope[middle] > slope) low = middle + 1;
    else high = middle;
  }
  return curves.hullSaturation[low];
}

/** The flow and the pulls are from `first` to `second`. */
function setCrossing(
  cells: FloodTriangles,
  crossings: FloodCrossings,
  at: i32,
  first: i32,
  second: i32,
  flow: f64,
  firstPull: f64,
  secondPull: f64,
  sharesPull: bool,
): void {
  const isForward = flow >= 0;
  const from = isForward ? first : second;
  const to = isForward ? second : first;
  let pullFrom = isForward ? firstPull : -secondPull;
  let pullTo = isForward ? secondPull : -firstPull;
  // Rocks that lead the water in opposite directions exchange none by gravity.
  if (Math.sign(pullFrom) != Math.sign(pullTo)) pullFrom = pullTo = 0;
  if (pullFrom != 0 && sharesPull) pullFrom = pullTo = 2 / (1 / pullFrom + 1 / pullTo);
  crossings.from[at] = from;
  crossings.to[at] = to;
  crossings.flow[at] = abs(flow);
  crossings.pullFrom[at] = pullFrom;
  crossings.pullTo[at] = pullTo;
  if (pullFrom == 0 || sharesPull) return;
  crossings.turnFrom[at] = turningPoint(cells.curves, cells.rockType[from], abs(flow), pullFrom);
  crossings.turnTo[at] = turningPoint(cells.curves, cells.rockType[to], abs(flow), pullTo);
}

/** Copies the flow through the side opposite each corner. The two sides of an inner edge are given one value. */
export function takeFloodFlow(cells: FloodTriangles, sideFlow: F64List, edges: i32, pairs: I32s): void {
  for (let j = 0; j < 3; j++)
    memory.copy(
      changetype<usize>(cells.flow.from(j * cells.stride)),
      changetype<usize>(sideFlow[j]),
      (<usize>cells.count) << 3,
    );
  for (let edge = 0; edge < edges; edge++) cells.flow[pairs[2 * edge + 1]] = -cells.flow[pairs[2 * edge]];
}

/** One crossing for each of `pairs` of sides. With `sharesPull`, both sides have the harmonic mean of their pulls. */
export function crossAlongNormals(
  cells: FloodTriangles,
  crossings: FloodCrossings,
  pairs: I32s,
  sharesPull: bool,
): void {
  const pull = cells.pull;
  for (let edge = 0; edge < crossings.count; edge++) {
    const first = pairs[2 * edge];
    const second = pairs[2 * edge + 1];
    setCrossing(
      cells,
      crossings,
      edge,
      first,
      second,
      cells.flow[first],
      pull[first],
      -pull[second],
      sharesPull,
    );
  }
}

/** The mean along a side of what is given at each cell's corners. */
@inline
function alongSide(cells: FloodTriangles, corners: F64List, side: i32): f64 {
  const j = side / cells.stride;
  const cell = side % cells.stride;
  return (corners[(j + 1) % 3][cell] + corners[(j + 2) % 3][cell]) / 2;
}

/** Two crossings for each pair: one for the flux along x and one for that along y. The velocity is by corner. */
export function crossAlongAxes(
  cells: FloodTriangles,
  crossings: FloodCrossings,
  pairs: I32s,
  velocityX: F64List,
  velocityY: F64List,
  sinking: F64List,
): void {
  for (let edge = 0; 2 * edge < crossings.count; edge++) {
    const first = pairs[2 * edge];
    const second = pairs[2 * edge + 1];
    const normalX = cells.normalX[first];
    const normalY = cells.normalY[first];
    const meanX = (alongSide(cells, velocityX, first) + alongSide(cells, velocityX, second)) / 2;
    const meanY = (alongSide(cells, velocityY, first) + alongSide(cells, velocityY, second)) / 2;
    // The velocity gives only the part along the edge, so that the two flows add up to the conservative one.
    const flow = cells.flow[first];
    const along = meanY * normalX - meanX * normalY;
    const flowX = (normalX * (flow * normalX - along * normalY)) / (normalX * normalX + normalY * normalY);
    for (let axis = 0; axis < 2; axis++) {
      const normal = axis == 0 ? normalX : normalY;
      setCrossing(
        cells,
        crossings,
        2 * edge + axis,
        first,
        second,
        axis == 0 ? flowX : flow - flowX,
        normal * sinking[axis][first % cells.stride],
        normal * sinking[axis][second % cells.stride],
        false,
      );
    }
  }
}

/** How much faster water can leave by a side with that outward flow and pull, for each unit more of saturation. */
@inline
function sensitivity(cells: FloodTriangles, side: i32, flow: f64, pull: f64): f64 {
  const steepest = cells.curves.steepest.from(3 * cells.rockType[side]);
  return flow * steepest[0] + (pull > 0 ? pull * steepest[1] : -pull * steepest[2]);
}

/**
 * out = one over each cell's longest step: `ofLargest` times its largest sensitivity or `ofSum` times their sum,
 * whichever is more, over its pore volume. `bySide` is room.
 */
export function floodStepRates(
  cells: FloodTriangles,
  crossings: FloodCrossings,
  ofLargest: f64,
  ofSum: f64,
  bySide: F64s,
  out: F64s,
): void {
  const stride = cells.stride;
  memory.fill(changetype<usize>(bySide), 0, (<usize>(3 * stride)) << 3);
  for (let at = 0; at < crossings.count; at++) {
    bySide[crossings.from[at]] += sensitivity(
      cells,
      crossings.from[at],
      crossings.flow[at],
      crossings.pullFrom[at],
    );
    bySide[crossings.to[at]] += sensitivity(cells, crossings.to[at], 0, -crossings.pullTo[at]);
  }
  for (let cell = 0; cell < cells.count; cell++) {
    let largest: f64 = 0;
    let total: f64 = 0;
    for (let side = cell; side < 3 * stride; side += stride) {
      const isOuter = cells.neighbour[side] == cell;
      const own = isOuter ? sensitivity(cells, side, max(0, cells.flow[side]), 0) : bySide[side];
      largest = max(largest, own);
      total += own;
    }
    out[cell] = max(ofLargest * largest, ofSum * total) * cells.inversePores[cell];
  }
}

/** out = what flows through each cell, in m³/s. */
export function floodThroughput(cells: FloodTriangles, out: F64s): void {
  const flow = cells.flow;
  for (let cell = 0; cell < cells.count; cell++)
    out[cell] = (abs(flow[cell]) + abs(flow[cells.stride + cell]) + abs(flow[2 * cells.stride + cell])) / 2;
}
