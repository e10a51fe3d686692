// An explicit step on a quadtree's leaves. Between two levels the faces are those of the finer, so solids are conserved.
import { F64s, I32s } from "../../../core/arrays";
import { addProduct, both, mul, sub } from "../../../core/lanes";
import { evaluateLaws, movingFlux, stillFlux, Sweep, sweepOf, withoutTraces } from "./flux";
import { ChannelLaws } from "./laws";
import { Quadtree } from "./quadtree";
import { ABSENT, neighbour, WALL } from "./stencil";

/** The faces between leaves whose normal is one axis. */
@unmanaged
export class LeafFaces {
  count: i32;
  /** The leaves on either side, in the axis's order. */
  before: I32s;
  after: I32s;
  /** In finest cells. */
  length: F64s;
}


@unmanaged
export class Leaves {
  acrossX: LeafFaces;
  acrossY: LeafFaces;
  /** For each cell of the tree: f, D, and what it gains in a step, which is 0 between steps. */
  batch: F64s;
  primitive: F64s;
  gain: F64s;
  isMoving: i32;
  /** As in `ChannelGrid`. Its rise along a face of any level is the flow through it, so no leaf has a divergence. */
  stream: F64s;
}


@inline
function addFace(faces: LeafFaces, count: i32, before: i32, after: i32, length: f64): i32 {
  faces.before[count] = before;
  faces.after[count] = after;
  faces.length[count] = length;
  return count + 1;
}

/** Lists the faces across an axis. A leaf lists the one ahead unless finer cells lie there, and the one behind if a coarser leaf does. */
export function listLeafFaces(tree: Quadtree, axis: i32, faces: LeafFaces): void {
  const child = tree.child;
  const ahead = 1 + axis;
  const aside = 2 - axis;
  let count = 0;
  for (let brood = 0; brood < tree.broods; brood++) {
    const length = f64(tree.span[brood]);
    const next = tree.around[9 * brood + 5 + 2 * axis];
    const hasCoarserBehind = tree.around[9 * brood + 3 - 2 * axis] == ABSENT;
    for (let line = 0; line <= aside; line += aside) {
      const first = 4 * brood + line;
      const second = first + ahead;
      if (hasCoarserBehind && child[first] == ABSENT)
        count = addFace(faces, count, neighbour(tree, tree.parent[brood], axis - 1, -axis), first, length);
      if (child[second] != ABSENT) continue;
      if (child[first] == ABSENT) count = addFace(faces, count, first, second, length);
      if (next == WALL) continue;
      const third = next == ABSENT ? neighbour(tree, tree.parent[brood], 1 - axis, axis) : 4 * next + line;
      if (child[third] == ABSENT) count = addFace(faces, count, second, third, length);
    }
  }
  // A face of no length completes the last pair.
  addFace(faces, count, 0, 0, 0);
  faces.count = count;
}

/** The volume that flows through a face in a second, for a metre of thickness. */
function flowThrough(tree: Quadtree, stream: F64s, axis: i32, before: i32, after: i32): f64 {
  const isAfterFiner = tree.span[after >> 2] < tree.span[before >> 2];
  const cell = isAfterFiner ? after : before;
  const span = tree.span[cell >> 2];
  const column = tree.column[cell >> 2] + span * (cell & 1);
  const row = tree.row[cell >> 2] + span * ((cell >> 1) & 1);
  const up = span * (tree.columns + 1);
  const corner = row * (tree.columns + 1) + column + (isAfterFiner ? 0 : axis == 0 ? span : up);
  return axis == 0 ? stream[corner + up] - stream[corner] : stream[corner] - stream[corner + span];
}

/** A face's length over the distance between its leaves' centres, in finest cells. */
@inline
function conductanceOf(tree: Quadtree, faces: LeafFaces, face: i32): f64 {
  return (2 * faces.length[face]) / (tree.span[faces.before[face] >> 2] + tree.span[faces.after[face] >> 2]);
}


@inline
function exchange(gain: F64s, faces: LeafFaces, face: i32, flux: v128): void {
  gain[faces.before[face]] -= f64x2.extract_lane(flux, 0);
  gain[faces.after[face]] += f64x2.extract_lane(flux, 0);
  gain[faces.before[face + 1]] -= f64x2.extract_lane(flux, 1);
  gain[faces.after[face + 1]] += f64x2.extract_lane(flux, 1);
}

function crossFaces(tree: Quadtree, leaves: Leaves, laws: ChannelLaws, axis: i32, sweep: Sweep): void {
  const faces = axis == 0 ? leaves.acrossX : leaves.acrossY;
  const solids = tree.solids;
  const batch = leaves.batch;
  for (let face = 0; face < faces.count; face += 2) {
    const before = faces.before[face];
    const after = faces.after[face];
    const nextBefore = faces.before[face + 1];
    const nextAfter = faces.after[face + 1];
    const solidsBefore = solids.gather(before, nextBefore);
    const solidsAfter = solids.gather(after, nextAfter);
    const batchBefore = batch.gather(before, nextBefore);
    const batchAfter = batch.gather(after, nextAfter);
    const settling = mul(both(sweep.settling), faces.length.pair(face));
    let flux: v128;
    if (leaves.isMoving) {
      const second =
        face + 1 < faces.count ? flowThrough(tree, leaves.stream, axis, nextBefore, nextAfter) : 0;
      const courant = mul(
        both(sweep.carrying),
        f64x2(flowThrough(tree, leaves.stream, axis, before, after), second),
      );
      flux = movingFlux(laws, solidsBefore, solidsAfter, batchBefore, batchAfter, settling, courant);
    } else flux = stillFlux(laws, solidsBefore, solidsAfter, batchBefore, batchAfter, settling);
    if (laws.isDiffusive) {
      const fall = sub(
        leaves.primitive.gather(before, nextBefore),
        leaves.primitive.gather(after, nextAfter),
      );
      const conductance = f64x2(conductanceOf(tree, faces, face), conductanceOf(tree, faces, face + 1));
      flux = addProduct(flux, mul(both(sweep.spreading), conductance), fall);
    }
    exchange(leaves.gain, faces, face, flux);
  }
}

/** Takes a step, with the two `Sweep`s given. */
export function stepLeaves(tree: Quadtree, leaves: Leaves, laws: ChannelLaws, sweeps: F64s): void {
  const solids = tree.solids;
  const gain = leaves.gain;
  evaluateLaws(laws, 4 * tree.broods, solids, leaves.batch, leaves.primitive);
  for (let axis = 0; axis < 2; axis++) crossFaces(tree, leaves, laws, axis, sweepOf(sweeps, axis));
  for (let brood = 0; brood < tree.broods; brood++) {
    const span = f64(tree.span[brood]);
    const share = both(1 / (span * span));
    for (let cell = 4 * brood; cell < 4 * brood + 4; cell += 2) {
      const after = withoutTraces(addProduct(solids.pair(cell), share, gain.pair(cell)));
      solids.setPair(cell, after);
      gain.setPair(cell, both(0));
    }
  }
}
