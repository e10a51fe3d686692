// Limiters change a cell's deviations and never its mean.
import { F64List, F64s, I32s } from "../../../core/arrays";
import { add, addProduct, both, divOrZero, maxLane, mul, sub } from "../../../core/lanes";
import { FloodTriangles } from "./triangles";

/** The way from a side's middle to its Gauss points, as a share of the way to its ends: 1 / √3. */
const GAUSS = 0.5773502691896258;

/** The way along an axis from a cell's centre to the middle of side j: half that from the corner opposite. */
@inline
function toMiddle(nodes: I32s, coordinate: F64s, centre: F64s, cell: i32, j: i32): f64 {
  return (centre[cell] - coordinate[nodes[3 * cell + j]]) / 2;
}

/** The way to the centre beyond side j. Where there is none, it is twice that to the side's middle. */
function toNeighbour(
  cells: FloodTriangles,
  nodes: I32s,
  coordinate: F64s,
  centre: F64s,
  cell: i32,
  j: i32,
): f64 {
  const other = cells.neighbour[j * cells.stride + cell];
  return other == cell ? 2 * toMiddle(nodes, coordinate, centre, cell, j) : centre[other] - centre[cell];
}

/** Sets the predictions: the way to each side's middle, as a sum of those to the two centres that it lies between. */
export function weighFloodNeighbours(
  cells: FloodTriangles,
  nodes: I32s,
  coordinates: F64List,
  centres: F64List,
): void {
  const stride = cells.stride;
  for (let cell = 0; cell < cells.count; cell++) {
    for (let j = 0; j < 3; j++) {
      const x = toMiddle(nodes, coordinates[0], centres[0], cell, j);
      const y = toMiddle(nodes, coordinates[1], centres[1], cell, j);
      const weights = cells.prediction.from(3 * j * stride + cell);
      let best = -Infinity;
      for (let one = 0; one < 3; one++) {
        const two = (one + 1) % 3;
        const oneX = toNeighbour(cells, nodes, coordinates[0], centres[0], cell, one);
        const oneY = toNeighbour(cells, nodes, coordinates[1], centres[1], cell, one);
        const twoX = toNeighbour(cells, nodes, coordinates[0], centres[0], cell, two);
        const twoY = toNeighbour(cells, nodes, coordinates[1], centres[1], cell, two);
        const span = oneX * twoY - oneY * twoX;
        const first = (x * twoY - y * twoX) / span;
        const second = (oneX * y - oneY * x) / span;
        if (span == 0 || min(first, second) <= best) continue;
        best = min(first, second);
        weights[one * stride] = first;
        weights[two * stride] = second;
        weights[((one + 2) % 3) * stride] = 0;
      }
    }
  }
}

/** The smaller of two numbers with the same sign, and otherwise 0. */
@inline
function minmod(a: v128, b: v128): v128 {
  return f64x2.pmax(f64x2.pmin(a, b), f64x2.pmin(f64x2.pmax(a, b), both(0)));
}

/** What the neighbours beyond those sides of two cells hold, less the cells' own means. */
@inline
function riseBeyond(cells: FloodTriangles, side: i32, mean: v128): v128 {
  return sub(cells.mean.gather(cells.neighbour[side], cells.neighbour[side + 1]), mean);
}

/**
 * Cockburn and Shu, "The Runge-Kutta discontinuous Galerkin method for conservation laws V" (1998), with M = 0: no
 * deviation exceeds `allowance` times what the neighbours predict.
 */
export function limitFloodByNeighbours(cells: FloodTriangles, allowance: f64): void {
  const stride = cells.stride;
  const deviation = cells.deviation;
  for (let cell = 0; cell < stride; cell += 2) {
    const mean = cells.mean.pair(cell);
    const first = riseBeyond(cells, cell, mean);
    const second = riseBeyond(cells, stride + cell, mean);
    const third = riseBeyond(cells, 2 * stride + cell, mean);
    let above = both(0);
    let below = both(0);
    for (let j = 0; j < 3; j++) {
      const weights = cells.prediction.from(3 * j * stride + cell);
      const predicted = addProduct(
        addProduct(mul(weights.pair(0), first), weights.pair(stride), second),
        weights.pair(2 * stride),
        third,
      );
      const kept = minmod(deviation.pair(j * stride + cell), mul(both(allowance), predicted));
      deviation.setPair(j * stride + cell, kept);
      above = add(above, f64x2.pmax(kept, both(0)));
      below = sub(below, f64x2.pmin(kept, both(0)));
    }
    // The deviations must add up to 0 again, so those of the sign that outweighs the other shrink.
    const balanced = f64x2.pmin(above, below);
    const ofAbove = divOrZero(balanced, above);
    const ofBelow = divOrZero(balanced, below);
    for (let side = cell; side < 3 * stride; side += stride) {
      const kept = deviation.pair(side);
      deviation.setPair(side, mul(kept, v128.bitselect(ofAbove, ofBelow, f64x2.gt(kept, both(0)))));
    }
  }
}

/** The share of `wanted` that there is room for. Negative room counts as none. */
@inline
function shareThatFits(room: v128, wanted: v128): v128 {
  const left = f64x2.pmax(room, both(0));
  return v128.bitselect(f64x2.div(left, wanted), both(1), f64x2.gt(wanted, left));
}

/**
 * Zhang and Shu's scaling, which keeps the corners within the mobile range, and leaves a cell level if its mean is
 * outside that. Then sets the traces, and widens `range` to the least and the greatest saturation at any corner.
 */
export function boundFloodCells(cells: FloodTriangles, range: F64s): void {
  const stride = cells.stride;
  const deviation = cells.deviation;
  let least = both(range[0]);
  let greatest = both(range[1]);
  for (let cell = 0; cell < stride; cell += 2) {
    const mean = cells.mean.pair(cell);
    let first = deviation.pair(cell);
    let second = deviation.pair(stride + cell);
    let third = f64x2.neg(add(first, second));
    // A corner is below the mean by twice the deviation of the side opposite.
    const drop = mul(both(2), f64x2.pmax(f64x2.pmax(first, second), third));
    const rise = mul(both(-2), f64x2.pmin(f64x2.pmin(first, second), third));
    const share = f64x2.pmin(
      shareThatFits(sub(mean, cells.lowest.pair(cell)), drop),
      shareThatFits(sub(cells.highest.pair(cell), mean), rise),
    );
    least = f64x2.pmin(least, sub(mean, mul(share, drop)));
    greatest = f64x2.pmax(greatest, addProduct(mean, share, rise));
    first = mul(share, first);
    second = mul(share, second);
    third = mul(share, third);
    setSide(cells, cell, mean, first, sub(third, second));
    setSide(cells, stride + cell, mean, second, sub(first, third));
    setSide(cells, 2 * stride + cell, mean, third, sub(second, first));
  }
  range[0] = -maxLane(f64x2.neg(least));
  range[1] = maxLane(greatest);
}

/** `atStart` is what the saturation at the side's start is above that at its middle. */
@inline
function setSide(cells: FloodTriangles, side: i32, mean: v128, deviation: v128, atStart: v128): void {
  cells.deviation.setPair(side, deviation);
  cells.middle.setPair(side, add(mean, deviation));
  cells.tilt.setPair(side, mul(both(GAUSS), atStart));
}
