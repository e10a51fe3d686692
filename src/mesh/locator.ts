import type { Mesh } from "./mesh.js";

/** Converting units can leave a point on the boundary outside it by this share of a cell. */
const SLACK = 1e-9;
const LEAF_CELLS = 16;

/** The box around a run of the cells. It is divided when a search first enters it. */
interface Branch {
  from: number;
  to: number;
  box: number[];
  halves?: Branch[];
}

/** Finds the cell around a point in a tree of bounding boxes, which copes with holes and with any grading. */
export class Locator {
  readonly #order: Int32Array;
  /** For each cell, its lowest and highest coordinate along each axis in turn. */
  readonly #boxes: Float64Array;
  readonly #root: Branch;

  constructor(private readonly mesh: Mesh) {
    const { dimension, nodes, cells, cellCount } = mesh;
    this.#order = new Int32Array(cellCount);
    const boxes = (this.#boxes = new Float64Array(2 * dimension * cellCount));
    for (let cell = 0, at = 0; cell < cellCount; cell++) {
      this.#order[cell] = cell;
      for (let axis = 0; axis < dimension; axis++) {
        let [low, high] = [Infinity, -Infinity];
        for (let corner = 0; corner <= dimension; corner++) {
          const coordinate = nodes[dimension * cells[cell * (dimension + 1) + corner] + axis];
          low = Math.min(low, coordinate);
          high = Math.max(high, coordinate);
        }
        const margin = SLACK * (high - low) + Number.EPSILON * Math.abs(high);
        boxes[at++] = low - margin;
        boxes[at++] = high + margin;
      }
    }
    this.#root = this.#branch(0, cellCount);
  }

  find(point: readonly number[]): number | undefined {
    const { mesh } = this;
    if (point.length !== mesh.dimension) return undefined;
    const holds = (box: ArrayLike<number>, at: number): boolean =>
      point.every((own, axis) => own >= box[at + 2 * axis] && own <= box[at + 2 * axis + 1]);
    // Far from the origin, the coordinates' own rounding is more than the slack.
    const rounding = 8 * Number.EPSILON * Math.max(...point.map(Math.abs));
    let [best, deepest]: [number | undefined, number] = [undefined, -SLACK];
    for (const pending = [this.#root]; pending.length > 0 && deepest < SLACK;) {
      const branch = pending.pop() as Branch;
      if (!holds(branch.box, 0)) continue;
      if (branch.to - branch.from > LEAF_CELLS) {
        pending.push(...(branch.halves ??= this.#divide(branch)));
        continue;
      }
      for (const cell of this.#order.subarray(branch.from, branch.to)) {
        if (!holds(this.#boxes, 2 * mesh.dimension * cell)) continue;
        const allowance = rounding / mesh.measureOf(cell) ** (1 / mesh.dimension);
        const depth = Math.min(...mesh.weightsAt(cell, point)) + allowance;
        if (depth > deepest) [best, deepest] = [cell, depth];
      }
    }
    return best;
  }

  #branch(from: number, to: number): Branch {
    const width = 2 * this.mesh.dimension;
    const [boxes, order] = [this.#boxes, this.#order];
    const box = [];
    for (let low = 0; low < width; low += 2) {
      let [least, most] = [Infinity, -Infinity];
      for (let at = from; at < to; at++) {
        const own = width * order[at] + low;
        if (boxes[own] < least) least = boxes[own];
        if (boxes[own + 1] > most) most = boxes[own + 1];
      }
      box.push(least, most);
    }
    return { from, to, box };
  }

  /** At the middle of the longest side, or by count if that would leave one half empty. */
  #divide({ from, to, box }: Branch): Branch[] {
    const sides = this.mesh.axisNames.map((_, axis) => box[2 * axis + 1] - box[2 * axis]);
    const low = 2 * sides.indexOf(Math.max(...sides));
    const order = this.#order;
    let split = from;
    for (let at = from; at < to; at++) {
      const own = box.length * order[at] + low;
      if (this.#boxes[own] + this.#boxes[own + 1] >= box[low] + box[low + 1]) continue;
      [order[at], order[split]] = [order[split], order[at]];
      split++;
    }
    if (split === from || split === to) split = (from + to) >> 1;
    return [this.#branch(from, split), this.#branch(split, to)];
  }
}
