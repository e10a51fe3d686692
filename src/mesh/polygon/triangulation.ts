import { incircle, orient2d } from "robust-predicates";

export const NONE = -1;

/** The half-edge after this one, anticlockwise around its triangle. */
export const next = (edge: number): number => (edge % 3 === 2 ? edge - 2 : edge + 1);
export const previous = (edge: number): number => next(next(edge));
export const triangleOf = (edge: number): number => Math.floor(edge / 3);

/** The triangles that a new point would replace, and the half-edges around them. */
export interface Cavity {
  triangles: number[];
  rim: number[];
}

/** A constrained Delaunay triangulation that grows point by point. Triangle t has the half-edges 3t to 3t + 2. */
export class Triangulation {
  /** x and y of each node. The first three surround all the others. */
  readonly points: number[];
  /** By half-edge: the node that it starts at, its other half, and the segment that it is part of. */
  readonly start = [0, 1, 2];
  readonly twin = [NONE, NONE, NONE];
  readonly segment = [NONE, NONE, NONE];
  /** By triangle, a label that the triangles which replace it inherit. */
  readonly label = [NONE];
  /** By node, a half-edge that starts at it. */
  readonly #leaving = [0, 1, 2];
  #turns = 0;

  /** For points within `extent` of the origin. */
  constructor(extent: number) {
    this.points = [-30, -20, 30, -20, 0, 40].map((share) => share * extent);
  }

  point(node: number): number[] {
    return [this.points[2 * node], this.points[2 * node + 1]];
  }

  /** Positive if the point is to the left of a half-edge. The sign is exact. */
  side(edge: number, x: number, y: number): number {
    const { points } = this;
    const [a, b] = [2 * this.start[edge], 2 * this.start[next(edge)]];
    // The library's y axis points down.
    return -orient2d(points[a], points[a + 1], points[b], points[b + 1], x, y);
  }

  /** The half-edge from one node to another, if they are joined. */
  edgeBetween(from: number, to: number): number {
    const first = this.#leaving[from];
    let edge = first;
    do {
      if (this.start[next(edge)] === to) return edge;
      edge = this.twin[previous(edge)];
    } while (edge !== first);
    return NONE;
  }

  constrain(edge: number, segment: number): void {
    this.segment[edge] = this.segment[this.twin[edge]] = segment;
  }

  /** The triangle around a point, by a walk whose changing order of edges keeps it from circling. */
  locate(x: number, y: number): number {
    for (let triangle = this.label.length - 1; ;) {
      this.#turns = (Math.imul(this.#turns, 1103515245) + 12345) >>> 0;
      const first = 3 * triangle + ((this.#turns >>> 16) % 3);
      const beyond = [first, next(first), previous(first)].find((edge) => this.side(edge, x, y) < 0);
      if (beyond === undefined) return triangle;
      triangle = triangleOf(this.twin[beyond]);
    }
  }

  /** From the seeds, the triangles whose circumcircles hold the point. It crosses no segment but at `open`. */
  cavity(x: number, y: number, seeds: number[], open = NONE): Cavity {
    const triangles = [...seeds];
    const rim: number[] = [];
    for (const triangle of triangles) {
      for (let edge = 3 * triangle; edge < 3 * triangle + 3; edge++) {
        const twin = this.twin[edge];
        if (open !== NONE && (edge === open || twin === open)) continue;
        if (twin === NONE || this.segment[edge] !== NONE) rim.push(edge);
        else if (triangles.includes(triangleOf(twin))) continue;
        else if (this.#encircles(triangleOf(twin), x, y)) triangles.push(triangleOf(twin));
        else rim.push(edge);
      }
    }
    return { triangles, rim };
  }

  /** Joins a new node to the rim, and returns the new triangles: none if the point does not see all of the rim. */
  fill(x: number, y: number, { triangles, rim }: Cavity): number[] {
    if (rim.length !== triangles.length + 2 || rim.some((edge) => !(this.side(edge, x, y) > 0))) return [];
    const { start, twin, segment, label } = this;
    const node = this.points.push(x, y) / 2 - 1;
    const made = [...triangles, label.length, label.length + 1];
    const sides = rim.map((edge) => [
      start[edge],
      start[next(edge)],
      twin[edge],
      segment[edge],
      label[triangleOf(edge)],
    ]);
    sides.forEach(([from, to, outer, piece, inherited], at) => {
      const base = 3 * made[at];
      [start[base], start[base + 1], start[base + 2]] = [from, to, node];
      [twin[base], twin[base + 1], twin[base + 2]] = [outer, NONE, NONE];
      [segment[base], segment[base + 1], segment[base + 2]] = [piece, NONE, NONE];
      label[made[at]] = inherited;
      if (outer !== NONE) twin[outer] = base;
      this.#leaving[from] = base;
    });
    for (const triangle of made) {
      const inward = 3 * triangle + 1;
      const outward = this.#leaving[start[inward]] + 2;
      [twin[inward], twin[outward]] = [outward, inward];
    }
    this.#leaving[node] = 3 * made[0] + 2;
    return made;
  }

  #encircles(triangle: number, x: number, y: number): boolean {
    const { points: p, start } = this;
    const [a, b, c] = [2 * start[3 * triangle], 2 * start[3 * triangle + 1], 2 * start[3 * triangle + 2]];
    return incircle(p[a], p[a + 1], p[b], p[b + 1], p[c], p[c + 1], x, y) > 0;
  }
}
