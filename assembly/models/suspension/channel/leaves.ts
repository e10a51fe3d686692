// An explicit step on a quadtree's leaves. Faces within a level are found from the broods. Those between two levels,
// the seams, are listed: they are the finer side's, and both sides get the same flux, so solids are conserved.
import { F64s, I32s } from "../../../core/arrays";
import { add, addProduct, both, div, mul, sub, sumLanes } from "../../../core/lanes";
import { evaluateLaws, movingFlux, stillFlux, Sweep, sweepOf, withoutTraces } from "./flux";
import { ChannelLaws } from "./laws";
import { Quadtree } from "./quadtree";
import { ABSENT, hasLeaves, neighbour, spanOf } from "./stencil";

/** A seam's length over the distance between its leaves' centres. */
const SEAM_CONDUCTANCE = 2.0 / 3;


@unmanaged
export class Leaves {
  /** For each of the four sides of a brood, at −x, +x, −y and +y: where its seams end in the list. */
  seamEnds: I32s;
  /** For each seam: a brood, and the coarser leaf beside two of its cells. */
  seams: I32s;
  /** For each cell of the tree: f, D, and what it gains in a step, which is 0 between steps. */
  batch: F64s;
  primitive: F64s;
  gain: F64s;
  isMoving: i32;
  /** As in `ChannelGrid`. Its rise along a face of any level is the flow through it, so no leaf has a divergence. */
  stream: F64s;
}

export function listSeams(tree: Quadtree, leaves: Leaves): void {
  let end = 0;
  for (let side = 0; side < 4; side++) {
    const outward = 2 * (side & 1) - 1;
    const across = side < 2 ? outward : 0;
    const up = outward - across;
    const beside = tree.around.from(4 + across + 3 * up);
    for (let brood = tree.rootBroods; brood < tree.broods; brood++) {
      if (beside[9 * brood] != ABSENT) continue;
      leaves.seams[end++] = brood;
      leaves.seams[end++] = neighbour(tree, tree.parent[brood], across, up);
    }
    leaves.seamEnds[side] = end;
  }
}

/** A line is the two cells of a brood that come first along an axis, or the two that come second. */
@inline
function lineOf(values: F64s, brood: i32, axis: i32, line: i32): v128 {
  return axis == 0
    ? values.gather(4 * brood + line, 4 * brood + line + 2)
    : values.pair(4 * brood + 2 * line);
}


@inline
function leavesIn(tree: Quadtree, brood: i32, axis: i32, line: i32): v128 {
  const isLeaf = i32x4.eq(v128.load(changetype<usize>(tree.child.from(4 * brood))), i32x4.splat(ABSENT));
  if (axis == 0)
    return line == 0
      ? v128.shuffle<i32>(isLeaf, isLeaf, 0, 0, 2, 2)
      : v128.shuffle<i32>(isLeaf, isLeaf, 1, 1, 3, 3);
  return line == 0
    ? v128.shuffle<i32>(isLeaf, isLeaf, 0, 0, 1, 1)
    : v128.shuffle<i32>(isLeaf, isLeaf, 2, 2, 3, 3);
}


@inline
function addToLines(gain: F64s, brood: i32, axis: i32, first: v128, second: v128): void {
  const own = gain.from(4 * brood);
  own.setPair(0, add(own.pair(0), axis == 0 ? v128.shuffle<f64>(first, second, 0, 2) : first));
  own.setPair(2, add(own.pair(2), axis == 0 ? v128.shuffle<f64>(first, second, 1, 3) : second));
}

/** The flows in m²/s through the two faces that lie `lines` cells into a brood along an axis. */
function flowsThrough(tree: Quadtree, stream: F64s, brood: i32, axis: i32, lines: i32): v128 {
  const across = tree.span[brood];
  const up = across * (tree.columns + 1);
  const corner =
    tree.row[brood] * (tree.columns + 1) + tree.column[brood] + lines * (axis == 0 ? across : up);
  const along = axis == 0 ? up : across;
  const rise = sub(stream.gather(corner + along, corner + 2 * along), stream.gather(corner, corner + along));
  return axis == 0 ? rise : f64x2.neg(rise);
}

/** The flux by settling and flow through those two faces. */
@inline
function fluxThrough(
  tree: Quadtree,
  leaves: Leaves,
  laws: ChannelLaws,
  sweep: Sweep,
  brood: i32,
  axis: i32,
  lines: i32,
  before: v128,
  after: v128,
  batchBefore: v128,
  batchAfter: v128,
  settling: v128,
): v128 {
  if (!leaves.isMoving) return stillFlux(laws, before, after, batchBefore, batchAfter, settling);
  const courant = mul(both(sweep.carrying), flowsThrough(tree, leaves.stream, brood, axis, lines));
  return movingFlux(laws, before, after, batchBefore, batchAfter, settling, courant);
}

/** The faces across an axis within a brood, and between it and the next of its level. */
@inline
function crossBrood(
  tree: Quadtree,
  leaves: Leaves,
  laws: ChannelLaws,
  sweep: Sweep,
  brood: i32,
  axis: i32,
  span: v128,
): void {
  const ahead = tree.around[9 * brood + 5 + 2 * axis];
  const next = max(0, ahead);
  const settling = mul(both(sweep.settling), span);
  const middle = lineOf(tree.solids, brood, axis, 1);
  const middleBatch = lineOf(leaves.batch, brood, axis, 1);
  const first = lineOf(tree.solids, brood, axis, 0);
  const firstBatch = lineOf(leaves.batch, brood, axis, 0);
  let inner = fluxThrough(
    tree,
    leaves,
    laws,
    sweep,
    brood,
    axis,
    1,
    first,
    middle,
    firstBatch,
    middleBatch,
    settling,
  );
  const last = lineOf(tree.solids, next, axis, 0);
  const lastBatch = lineOf(leaves.batch, next, axis, 0);
  let outer = fluxThrough(
    tree,
    leaves,
    laws,
    sweep,
    brood,
    axis,
    2,
    middle,
    last,
    middleBatch,
    lastBatch,
    settling,
  );
  if (laws.isDiffusive) {
    const spreading = both(sweep.spreading);
    const primitive = lineOf(leaves.primitive, brood, axis, 1);
    inner = addProduct(inner, spreading, sub(lineOf(leaves.primitive, brood, axis, 0), primitive));
    outer = addProduct(outer, spreading, sub(primitive, lineOf(leaves.primitive, next, axis, 0)));
  }
  const isLeaf = leavesIn(tree, brood, axis, 1);
  inner = v128.and(inner, v128.and(isLeaf, leavesIn(tree, brood, axis, 0)));
  outer = v128.and(
    v128.andnot(outer, i32x4.splat(ahead >> 31)),
    v128.and(isLeaf, leavesIn(tree, next, axis, 0)),
  );
  addToLines(leaves.gain, brood, axis, f64x2.neg(inner), sub(inner, outer));
  addToLines(leaves.gain, next, axis, outer, both(0));
}

/** The grading makes both of a brood's cells on a seam leaves. `line` is theirs. */
@inline
function crossSeams(
  tree: Quadtree,
  leaves: Leaves,
  laws: ChannelLaws,
  sweep: Sweep,
  axis: i32,
  line: i32,
): void {
  const side = 2 * axis + line;
  for (let seam = side == 0 ? 0 : leaves.seamEnds[side - 1]; seam < leaves.seamEnds[side]; seam += 2) {
    const brood = leaves.seams[seam];
    const leaf = leaves.seams[seam + 1];
    const fine = lineOf(tree.solids, brood, axis, line);
    const fineBatch = lineOf(leaves.batch, brood, axis, line);
    const coarse = both(tree.solids[leaf]);
    const coarseBatch = both(leaves.batch[leaf]);
    const settling = both(sweep.settling * tree.span[brood]);
    let gained =
      line == 0
        ? fluxThrough(
            tree,
            leaves,
            laws,
            sweep,
            brood,
            axis,
            0,
            coarse,
            fine,
            coarseBatch,
            fineBatch,
            settling,
          )
        : f64x2.neg(
            fluxThrough(
              tree,
              leaves,
              laws,
              sweep,
              brood,
              axis,
              2,
              fine,
              coarse,
              fineBatch,
              coarseBatch,
              settling,
            ),
          );
    if (laws.isDiffusive) {
      const fall = sub(both(leaves.primitive[leaf]), lineOf(leaves.primitive, brood, axis, line));
      gained = addProduct(gained, both(SEAM_CONDUCTANCE * sweep.spreading), fall);
    }
    addToLines(leaves.gain, brood, axis, line == 0 ? gained : both(0), line == 0 ? both(0) : gained);
    leaves.gain[leaf] -= sumLanes(gained);
  }
}

/** Takes a step, with the two `Sweep`s given. */
export function stepLeaves(tree: Quadtree, leaves: Leaves, laws: ChannelLaws, sweeps: F64s): void {
  const solids = tree.solids;
  const gain = leaves.gain;
  evaluateLaws(laws, 4 * tree.broods, solids, leaves.batch, leaves.primitive);
  for (let line = 0; line < 2; line++) {
    crossSeams(tree, leaves, laws, sweepOf(sweeps, 0), 0, line);
    crossSeams(tree, leaves, laws, sweepOf(sweeps, 1), 1, line);
  }
  for (let brood = 0; brood < tree.broods; brood++) {
    if (!hasLeaves(tree, brood)) continue;
    const span = spanOf(tree, brood);
    crossBrood(tree, leaves, laws, sweepOf(sweeps, 0), brood, 0, span);
    crossBrood(tree, leaves, laws, sweepOf(sweeps, 1), brood, 1, span);
  }
  for (let brood = 0; brood < tree.broods; brood++) {
    const span = spanOf(tree, brood);
    const share = div(both(1), mul(span, span));
    const first = 4 * brood;
    solids.setPair(first, withoutTraces(addProduct(solids.pair(first), share, gain.pair(first))));
    solids.setPair(first + 2, withoutTraces(addProduct(solids.pair(first + 2), share, gain.pair(first + 2))));
    gain.setPair(first, both(0));
    gain.setPair(first + 2, both(0));
  }
}
