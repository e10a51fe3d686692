// The bed that a column tends to, in which the stress bears the weight of the solids above: dσ/dz = -Δρ g φ pull(z).
import type { Column } from "./column.js";

export interface FinalBed {
  /** The top of the solids, and of the part of them that has yielded, in m. */
  height: number;
  cakeHeight: number;
  floorConcentration: number;
}

/** A stretch of the stress curve, with the rise over it of ∫ dσ / (Δρ g φ), which is a height times the pull. */
interface Stretch {
  from: number;
  to: number;
  head: number;
}

/** First that which the gel bears before it yields, and last the packed sediment, which bears anything. */
function stretchesOf({ material }: Column): Stretch[] {
  const packed = { from: material.limit, to: material.limit, head: Infinity };
  if (!material.stressCurve) return [{ ...packed, head: 0 }, packed];
  const { nodes, values } = material.stressCurve;
  const { weight } = material;
  const stress = values.with(0, material.yieldStress);
  const yielding = Array.from(nodes.subarray(1), (to, at) => ({
    from: nodes[at],
    to,
    head: (2 * (stress[at + 1] - stress[at])) / (weight * (nodes[at] + to)),
  }));
  return [{ from: nodes[0], to: nodes[0], head: stress[0] / (weight * nodes[0]) }, ...yielding, packed];
}

/** The bed whose floor has that head, and the solids that it holds. A vessel that is too low cuts its top off. */
function bedUnder(column: Column, stretches: Stretch[], floorHead: number): FinalBed & { solids: number } {
  const { pull, pullSlope, height } = column;
  /** The height at which the head has fallen to `head`. */
  const levelOf = (head: number): number => {
    const fall = Math.max(0, floorHead - head);
    return Math.min(height, (2 * fall) / (pull + Math.sqrt(Math.max(0, pull * pull - 2 * pullSlope * fall))));
  };
  let [head, solids, floorConcentration] = [0, 0, 0];
  for (const { from, to, head: rise } of stretches) {
    if (head >= floorHead) break;
    floorConcentration = rise > 0 ? from + (to - from) * Math.min(1, (floorHead - head) / rise) : from;
    solids +=
      ((from + floorConcentration) / 2) *
      (column.volumeBelow(levelOf(head)) - column.volumeBelow(levelOf(head + rise)));
    head += rise;
  }
  return { height: levelOf(0), cakeHeight: levelOf(stretches[0].head), floorConcentration, solids };
}

export function finalBed(column: Column): FinalBed {
  const stretches = stretchesOf(column);
  const settling = column.solids * (1 - column.material.unsettleable);
  const holds = (head: number): boolean => bedUnder(column, stretches, head).solids >= settling * (1 - 1e-15);
  let [low, high] = [0, column.pull * column.height];
  while (high < 1e30 && !holds(high)) high *= 4;
  while (high - low > 1e-12 * high) {
    const middle = (low + high) / 2;
    [low, high] = holds(middle) ? [low, middle] : [middle, high];
  }
  const { solids: _, ...bed } = bedUnder(column, stretches, high);
  return bed;
}
