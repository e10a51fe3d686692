// The quadratic element on the unit cube. Its 27 nodes count along the first axis fastest, and each has the box
// around it as its share of the control volumes.
import { gaussRule } from "../../../elements/quadrature.js";
import { splitIndex } from "../../../mesh/grid.js";

/** Each node's position along each axis, from 0 to 2. */
export const NODES = Array.from({ length: 27 }, (_, node) => splitIndex(node, [3, 3, 3]));
export const STRIDES = [1, 3, 9];

const valuesAt = (x: number): number[] => [(1 - x) * (1 - 2 * x), 4 * x * (1 - x), x * (2 * x - 1)];
const slopesAt = (x: number): number[] => [4 * x - 3, 4 - 8 * x, 4 * x - 1];

/** The basis functions at a point, or their derivatives along an axis. */
export function basisAt(point: readonly number[], along?: number): number[] {
  const [x, y, z] = point.map((own, axis) => (axis === along ? slopesAt(own) : valuesAt(own)));
  return NODES.map(([i, j, k]) => x[i] * y[j] * z[k]);
}

/** The cube's 27 boxes, and Gauss's rules on them. */
export class DualCells {
  readonly #cuts: number[];
  readonly #rule: ReturnType<typeof gaussRule>;

  /** `cut` is the share of an edge that belongs to each of its ends. */
  constructor(cut: number, degree: number) {
    this.#cuts = [0, cut, 1 - cut, 1];
    this.#rule = gaussRule(Math.ceil((degree + 1) / 2));
  }

  /** The points of a node's box, or of its face at the lower (0) or upper (1) end of an axis. Weights add up to its measure. */
  pointsOf(node: number, face?: { axis: number; end: number }): { at: number[]; weight: number }[] {
    return NODES[node].reduce(
      (points, position, axis) => {
        const [low, high] = this.#cuts.slice(position);
        const along =
          axis === face?.axis
            ? [{ at: face.end ? high : low, weight: 1 }]
            : this.#rule.map(({ at, weight }) => ({
                at: low + at * (high - low),
                weight: weight * (high - low),
              }));
        return points.flatMap((point) =>
          along.map(({ at, weight }) => ({ at: [...point.at, at], weight: point.weight * weight })),
        );
      },
      [{ at: [] as number[], weight: 1 }],
    );
  }

  /** The node whose box holds a point. */
  nodeAround(point: readonly number[]): number {
    return point.reduce(
      (node, own, axis) => node + STRIDES[axis] * (Number(own > this.#cuts[1]) + Number(own > this.#cuts[2])),
      0,
    );
  }
}
