import type { F64s, I32s, Workspace } from "../../bindings/workspace.js";
import { Network, type Smoothable } from "./network.js";

/** The two-level condition number that an aggregate may have. Larger coarsens faster and converges slower. */
const QUALITY_BOUND = 7;
/** Rounds of pairing go on until a level has this share of the links above it. */
const TARGET_SHARE = 0.26;
const MOST_ROUNDS = 4;
/** A level that keeps more than this share of the nodes after those rounds gets more, with a looser bound. */
const LARGEST_SHARE = 0.3;

export interface Coarsening {
  /** For each fine node its coarse node, or coarse.size if it has none, as the one entry more has. */
  aggregate: I32s;
  coarse: Network;
}

interface Round<Matrix extends Smoothable> {
  matrix: Matrix;
  /** The finest diagonal, summed over what each node stands for. */
  weight: F64s;
}

/** Pairs the nodes, makes the merged matrix in `scope`, and follows `aggregate` into it. */
function pairOnce(
  scope: Workspace,
  { matrix, weight }: Round<Smoothable>,
  bound: number,
  aggregate: I32s,
): Round<Network> {
  return scope.scratch((scratch) => {
    const [group, members] = [scratch.i32(matrix.size + 1), scratch.i32(2 * matrix.size, "unset")];
    const groups = matrix.pair(weight, bound, group, members);
    group.view()[matrix.size] = groups;
    const merged = { matrix: new Network(scope, groups, matrix.links + 1), weight: scope.f64(groups + 1) };
    matrix.merge(group, members, scratch.i32(groups), merged.matrix);
    scope.kernels.sumByGroup(matrix.size, group, weight, merged.weight);
    scope.kernels.regroup(aggregate.length, group, aggregate);
    return merged;
  });
}

/** Builds the next multigrid level by repeated pairing, and lends it to `use`. */
export function coarsen<Result>(
  space: Workspace,
  fine: Smoothable,
  use: (made: Coarsening) => Result,
): Result {
  const aggregate = space.i32(fine.size + 1, "unset");
  space.kernels.countUp(aggregate.length, aggregate);

  // Each round frees the one before it, which keeps the peak of memory low.
  let scope = space.scope();
  let current = space.scratch((first) =>
    pairOnce(scope, { matrix: fine, weight: fine.diagonalIn(first) }, QUALITY_BOUND, aggregate),
  );
  for (let round = 2, bound = QUALITY_BOUND; current.matrix.links > TARGET_SHARE * fine.links; round++) {
    if (round > MOST_ROUNDS) {
      // Poor aggregates cost less than a level that hardly shrinks.
      if (current.matrix.size <= LARGEST_SHARE * fine.size || round > 2 * MOST_ROUNDS) break;
      bound *= 2;
    }
    const next = space.scope();
    current = pairOnce(next, current, bound, aggregate);
    scope.free();
    scope = next;
  }
  const result = use({ aggregate, coarse: current.matrix });
  scope.free();
  return result;
}
