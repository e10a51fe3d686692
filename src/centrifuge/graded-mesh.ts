import type { Workspace } from "../../bindings/workspace.js";
import { SiltflowError } from "../core/errors.js";
import { formatCount } from "../core/text.js";
import type { Cell } from "./experiment.js";

/** Between two radii, in either order, no element is longer than `length`. */
export interface Zone {
  from: number;
  to: number;
  length: number;
}

export const MOST_NODES = 200_000;

export function tooManyNodes(most: number): SiltflowError {
  return new SiltflowError(
    "too-large",
    `The boundary is so sharp that it needs more than ${formatCount(most, "node")}.`,
    {
      hint: "Check s, D and the speed, or raise solver.tolerance.",
    },
  );
}

/** Nodes from wall to wall that respect every zone, with lengths that change by at most `slope` from one element to the next. */
export function gradedMesh(
  space: Workspace,
  { meniscus, bottom }: Cell,
  zones: readonly Zone[],
  slope: number,
): Float64Array {
  const inside = zones
    .flatMap(({ from, to }) => [from, to])
    .filter((edge) => edge > meniscus && edge < bottom);
  const edges = [...new Set([meniscus, ...inside.sort((a, b) => a - b), bottom])];
  const longest = edges.slice(1).map((edge, i) => {
    const middle = (edges[i] + edge) / 2;
    return zones.reduce(
      (least, { from, to, length }) =>
        (middle - from) * (to - middle) > 0 ? Math.min(least, length) : least,
      (bottom - meniscus) / 4,
    );
  });
  return space.scratch((scope) => {
    const nodes = scope.f64(MOST_NODES, "unset");
    const count = scope.kernels.gradedNodes(
      longest.length,
      scope.f64From(edges),
      scope.f64From(longest),
      slope,
      scope.f64(edges.length),
      MOST_NODES,
      nodes,
    );
    if (count === 0) throw tooManyNodes(MOST_NODES);
    return nodes.view().slice(0, count);
  });
}
