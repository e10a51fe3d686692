// Laws as tables in Wasm memory, where a solve reads them. assembly/solids/curves.ts describes them.
import type { KernelRecord, Workspace } from "../../bindings/workspace.js";

const PER_DOUBLING = 512;
/** The bits of 1, without the mantissa's that a curve drops. */
const KEY_OF_ONE = 1023 * PER_DOUBLING;

/** The place among the nodes of the last that is at most `ratio` times the origin, counted from the origin. */
function placeOf(ratio: number): number {
  const power = Math.floor(Math.log2(ratio));
  return power * PER_DOUBLING + Math.floor((ratio / 2 ** power - 1) * PER_DOUBLING);
}

/** A law at the nodes of a curve. */
export interface Sampled {
  origin: number;
  /** The first node's place, from the origin. */
  first: number;
  nodes: Float64Array;
  values: Float64Array;
  /** The slope after the last node. */
  beyond: number;
}

/** The nodes from at most `low` to at most `high`, among which `origin` is exactly one. */
export function nodesAround(
  origin: number,
  low: number,
  high: number,
): Pick<Sampled, "origin" | "first" | "nodes"> {
  const first = placeOf(low / origin);
  const nodes = new Float64Array(placeOf(high / origin) - first + 1);
  for (
    let at = 0, power = Math.floor(first / PER_DOUBLING), step = first - power * PER_DOUBLING;
    at < nodes.length;
    power++, step = 0
  )
    for (const base = origin * 2 ** power; step < PER_DOUBLING && at < nodes.length; step++)
      nodes[at++] = base * (1 + step / PER_DOUBLING);
  return { origin, first, nodes };
}

export function loadCurve(
  space: Workspace,
  { origin, first, nodes, values, beyond }: Sampled,
): KernelRecord<"LawCurve"> {
  const curve = space.record("LawCurve", {
    firstKey: KEY_OF_ONE + first,
    intervals: nodes.length - 1,
    scale: space.f64From([1 / origin]),
    rows: space.f64(4 * (nodes.length + 1)),
  });
  space.scratch((scope) =>
    scope.kernels.joinLawCurve(curve, scope.f64From(nodes), scope.f64From(values), beyond),
  );
  return curve;
}

/** A rise or fall of the flux by less than this share is rounding. */
export const FLAT = 1e-10;

/** The places of a list's peaks and troughs in turn, from a peak on. One that is undone by less than `share` of it is none. */
export function turnsOf(values: Float64Array, share = FLAT): number[] {
  const turns: number[] = [];
  for (let at = 1, best = 0; at < values.length; at++) {
    const onward = (turns.length % 2 === 0 ? 1 : -1) * (values[at] - values[best]);
    const hasTurned = onward < -share * Math.abs(values[best]);
    if (hasTurned) turns.push(best);
    if (hasTurned || onward > 0) best = at;
  }
  return turns;
}
