// Ruppert, "A Delaunay refinement algorithm for quality 2-dimensional mesh generation" (1995): a triangle that is too
// thin or too large gets a node at its circumcentre, unless that would crowd a segment, which is then halved instead.
// Sharp corners are treated as in Shewchuk, "Delaunay refinement algorithms for triangular mesh generation" (2002).
import { SiltflowError } from "../../core/errors.js";
import { limitCells, limitTime } from "../../core/limits.js";
import { formatCount } from "../../core/text.js";
import { ontoRound } from "../refine.js";
import { centroid, difference, dot, squaredDistance } from "../simplex.js";
import type { Segment } from "./arrangement.js";
import { next, NONE, previous, triangleOf, Triangulation } from "./triangulation.js";

/** A triangle is too large if its circumradius is more than this share of the size. Edges then average the size. */
const LARGEST_RADIUS = 0.72;
/** The nodes that surround the drawing come before its own. */
export const FIRST_NODE = 3;
const MOST_NODES = 2e6;

export interface Aims {
  sizeAt(point: number[]): number;
  /** In radians. */
  leastAngle: number;
  /** Nothing shorter than this is divided further. */
  shortest: number;
}

export class Mesher {
  readonly cells: Triangulation;
  /** By node, the segment that it was added on. */
  readonly #segmentOf = new Map<number, number>();
  readonly #corners: number;
  #pending: number[] = [];

  /** Triangulates the points, with nodes along the segments until each piece of them is an edge. */
  constructor(
    points: number[][],
    private readonly segments: Segment[],
    extent: number,
    private readonly aims: Aims,
  ) {
    this.cells = new Triangulation(extent);
    for (const point of points) this.#insert(point);
    this.#corners = FIRST_NODE + points.length;
    // Every node is placed before any edge is fixed, so that the triangulation is Delaunay while they are.
    const pieces = segments.flatMap(({ ends }, segment) =>
      this.#divide(ends[0] + FIRST_NODE, ends[1] + FIRST_NODE, segment),
    );
    for (let piece = pieces.pop(); piece; piece = pieces.pop()) {
      const [from, to, segment] = piece;
      const edge = this.cells.edgeBetween(from, to);
      if (edge !== NONE) this.cells.constrain(edge, segment);
      else {
        const middle = this.#insert(this.#splitPoint(from, to), segment);
        pieces.push([from, middle, segment], [middle, to, segment]);
      }
    }
  }

  /** Labels each area between segments by a point in it. NONE is outside. */
  labelAreas(labelAt: (point: number[]) => number): void {
    const { label, twin, segment } = this.cells;
    const seen = new Set<number>();
    for (const first of label.keys()) {
      if (seen.has(first)) continue;
      const area = [first];
      seen.add(first);
      for (const triangle of area) {
        for (let edge = 3 * triangle; edge < 3 * triangle + 3; edge++) {
          if (twin[edge] === NONE || segment[edge] !== NONE || seen.has(triangleOf(twin[edge]))) continue;
          seen.add(triangleOf(twin[edge]));
          area.push(triangleOf(twin[edge]));
        }
      }
      // A sliver's centre may round to the wrong side of a segment.
      const sizeOf = (triangle: number): number =>
        this.cells.side(3 * triangle, ...(this.#cornersOf(triangle)[2] as [number, number]));
      const largest = area.reduce((best, triangle) => (sizeOf(triangle) > sizeOf(best) ? triangle : best));
      const found = labelAt(centroid(this.#cornersOf(largest)));
      for (const triangle of area) label[triangle] = found;
    }
  }

  refine(): void {
    this.#pending = [...this.cells.label.keys()];
    while (this.#pending.length > 0) {
      const round = new Set(this.#pending);
      this.#pending = [];
      for (const triangle of round) if (this.cells.label[triangle] !== NONE) this.#improve(triangle);
    }
  }

  #cornersOf(triangle: number): number[][] {
    return [0, 1, 2].map((corner) => this.cells.point(this.cells.start[3 * triangle + corner]));
  }

  #length(from: number, to: number): number {
    return Math.sqrt(squaredDistance(2, this.cells.points, from, to));
  }

  /** Returns the new node. */
  #insert([x, y]: number[], segment = NONE): number {
    const { cells } = this;
    if (cells.fill(x, y, cells.cavity(x, y, [cells.locate(x, y)])).length === 0) {
      throw new SiltflowError("bad-value", "Two of the lines are too close together to be told apart.", {
        hint: "Make them meet exactly, or move them apart.",
      });
    }
    return this.#added(segment);
  }

  #added(segment: number): number {
    const node = this.cells.points.length / 2 - 1;
    if (segment !== NONE) this.#segmentOf.set(node, segment);
    // A triangulation has at least as many triangles as nodes, less two.
    limitCells(node - 2, { key: "domain" });
    limitTime();
    if (node < MOST_NODES) return node;
    throw new SiltflowError(
      "too-large",
      `The mesh would have more than ${formatCount(MOST_NODES, "node")}.`,
      {
        hint: "Raise cellSize, or widen the narrowest gap between lines.",
      },
    );
  }

  /** Pieces of about the wanted size, as their ends and their segment. */
  #divide(from: number, to: number, segment: number): number[][] {
    const [start, end] = [this.cells.point(from), this.cells.point(to)];
    const at = (share: number): number[] => start.map((own, axis) => own + share * (end[axis] - own));
    // Marks a tenth of a size apart measure the segment in cells.
    const marks = [0];
    const stride = (share: number): number => (0.1 * this.aims.sizeAt(at(share))) / this.#length(from, to);
    for (let share = 0; share < 1; marks.push(share)) share += stride(share);
    const markAt = (position: number): number =>
      marks[Math.floor(position)] + (position % 1) * stride(marks[Math.floor(position)]);
    const last = marks.length - 2;
    const total = last + (1 - marks[last]) / stride(marks[last]);
    const count = Math.max(1, Math.ceil(total / 10 - 0.2));
    const inner = Array.from({ length: count - 1 }, (_, piece) => at(markAt(((piece + 1) * total) / count)));
    const nodes = [from, ...inner.map((point) => this.#insert(this.#onCurve(point, segment), segment)), to];
    return nodes.slice(1).map((node, piece) => [nodes[piece], node, segment]);
  }

  #onCurve(point: number[], segment: number): number[] {
    const round = this.segments[segment].strokes.find((stroke) => stroke.round)?.round;
    return round ? ontoRound(round, point) : point;
  }

  /** Next to a drawn corner, at a power of two from it: the segments that meet there then stop crowding each other. */
  #splitPoint(from: number, to: number): number[] {
    const [near, far] = [Math.min(from, to), Math.max(from, to)];
    const length = this.#length(near, far);
    const share =
      near < this.#corners && far >= this.#corners ? 2 ** Math.round(Math.log2(length / 2)) / length : 0.5;
    return this.cells.point(near).map((own, axis) => own + share * (this.cells.point(far)[axis] - own));
  }

  /** Whether a point is within the circle that has the edge as its diameter. */
  #crowds(point: number[], edge: number): boolean {
    const [a, b] = [edge, next(edge)].map((each) =>
      difference(this.cells.point(this.cells.start[each]), point),
    );
    return dot(a, b) < -1e-9 * (dot(a, a) + dot(b, b));
  }

  #splitEdge(edge: number): boolean {
    const { cells } = this;
    const [from, to, segment] = [cells.start[edge], cells.start[next(edge)], cells.segment[edge]];
    if (this.#length(from, to) < this.aims.shortest) return false;
    const straight = this.#splitPoint(from, to);
    for (const [x, y] of [this.#onCurve(straight, segment), straight]) {
      const made = cells.fill(x, y, cells.cavity(x, y, [edge, cells.twin[edge]].map(triangleOf), edge));
      if (made.length === 0) continue;
      const node = this.#added(segment);
      for (const end of [from, to]) cells.constrain(cells.edgeBetween(node, end), segment);
      this.#pending.push(...made);
      return true;
    }
    return false;
  }

  /** Whether an edge spans a sharp corner between two segments, where no node would mend its triangle. */
  #spansCorner(from: number, to: number): boolean {
    const [first, second] = [from, to].map((node) => this.segments[this.#segmentOf.get(node) ?? NONE]);
    const corner = first !== second ? first?.ends.find((end) => second?.ends.includes(end)) : undefined;
    if (corner === undefined) return false;
    const [a, b] = [from, to].map((node) => this.#length(node, corner + FIRST_NODE));
    return Math.abs(a - b) < 1e-3 * a && this.#length(from, to) < a;
  }

  #improve(triangle: number): void {
    const { cells, aims } = this;
    const edges = [3 * triangle, 3 * triangle + 1, 3 * triangle + 2];
    const corners = this.#cornersOf(triangle);
    const [u, v] = [difference(corners[1], corners[0]), difference(corners[2], corners[0])];
    const twiceArea = u[0] * v[1] - u[1] * v[0];
    const offset = [v[1] * dot(u, u) - u[1] * dot(v, v), u[0] * dot(v, v) - v[0] * dot(u, u)].map(
      (part) => part / (2 * twiceArea),
    );
    const radius = Math.sqrt(dot(offset, offset));
    const lengths = edges.map((edge) => this.#length(cells.start[edge], cells.start[next(edge)]));
    const shortest = Math.min(...lengths);
    const base = edges[lengths.indexOf(shortest)];
    const isThin =
      shortest < 2 * radius * Math.sin(aims.leastAngle) &&
      shortest > aims.shortest &&
      !this.#spansCorner(cells.start[base], cells.start[next(base)]);
    if (!isThin && radius <= LARGEST_RADIUS * aims.sizeAt(centroid(corners))) return;

    const [x, y] = offset.map((part, axis) => corners[0][axis] + part);
    const cavity = cells.cavity(x, y, [triangle]);
    const crowded = cavity.rim.find(
      (edge) =>
        cells.segment[edge] !== NONE &&
        (this.#crowds([x, y], edge) ||
          cells.side(edge, x, y) <= 0 ||
          this.#crowds(cells.point(cells.start[previous(edge)]), edge)),
    );
    if (crowded !== undefined) {
      if (this.#splitEdge(crowded)) this.#pending.push(triangle);
      return;
    }
    const made = cells.fill(x, y, cavity);
    if (made.length > 0) this.#added(NONE);
    this.#pending.push(...made);
  }
}
