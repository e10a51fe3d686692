// A surface through scattered points of the plane, such as soundings: linear on their Delaunay triangles.
import { SiltflowError } from "../core/errors.js";
import { formatNumber } from "../core/text.js";
import { boundsOf } from "./simplex.js";
import { NONE, next, previous, triangleOf, Triangulation } from "./polygon/triangulation.js";

export interface ScatteredPoints {
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  values: ArrayLike<number>;
}

/** The triangulation's own first nodes, which surround the points. */
const SURROUNDING = 3;
/** They are this many times the points' extent away, so that the triangles fill the convex hull. */
const FAR = 1e10;
/** A place outside the hull by this share of the extent counts as on it, since files round their coordinates. */
const SLACK = 1e-5;
/** Each round of insertion has this many times the points of the one before. */
const ROUND_GROWTH = 8;

/** Enough digits to tell map coordinates apart. */
export const describeMapPoint = (x: number, y: number): string =>
  `x = ${formatNumber(x, 9)} m, y = ${formatNumber(y, 9)} m`;

export class ScatteredSurface {
  /** How many points were at the place of an earlier one with another value. Their mean is used. */
  readonly conflicts: number = 0;
  readonly #triangles: Triangulation;
  readonly #bounds: number[][];
  readonly #extent: number;
  /** By node. */
  readonly #values: number[] = Array<number>(SURROUNDING).fill(NaN);
  /** The half-edges around the points, with the points on their left. */
  readonly #hull: number[];
  /** Where the last search ended, and the next starts. */
  #near = 0;

  /** The coordinates and values must be finite. */
  constructor({ x, y, values }: ScatteredPoints) {
    const flat = Float64Array.from({ length: 2 * x.length }, (_, at) => (at % 2 ? y : x)[at >> 1]);
    this.#bounds = boundsOf(2, flat);
    this.#extent = Math.max(...this.#bounds.map(([low, high]) => high - low));
    const reach = Math.max(1, ...this.#bounds.flat().map(Math.abs));
    const triangles = (this.#triangles = new Triangulation(FAR * reach));
    const counts = this.#values.map(() => 0);
    for (const point of x.length > 2 ? this.#insertionOrder(x, y) : []) {
      const [px, py, value] = [x[point], y[point], values[point]];
      const triangle = this.#locate(px, py);
      const same = triangles.start
        .slice(3 * triangle, 3 * triangle + 3)
        .find((node) => triangles.points[2 * node] === px && triangles.points[2 * node + 1] === py);
      if (same === undefined) {
        triangles.fill(px, py, triangles.cavity(px, py, [triangle]));
        this.#values.push(value);
        counts.push(1);
      } else {
        if (value !== this.#values[same]) this.conflicts++;
        this.#values[same] += (value - this.#values[same]) / ++counts[same];
      }
    }
    this.#hull = triangles.twin.flatMap((twin, edge) =>
      twin !== NONE && this.#isInner(triangleOf(edge)) && !this.#isInner(triangleOf(twin)) ? edge : [],
    );
    if (this.#hull.length === 0)
      throw new SiltflowError("bad-value", "A surface needs three points that are not on one line.");
  }

  /** The value at a place that the points surround. Searches are quickest when each is near the last. */
  at(x: number, y: number): number {
    const triangles = this.#triangles;
    const triangle = this.#locate(x, y);
    if (!this.#isInner(triangle)) return this.#onHull(x, y);
    let [sum, area] = [0, 0];
    for (let edge = 3 * triangle; edge < 3 * triangle + 3; edge++) {
      const weight = triangles.side(edge, x, y);
      sum += weight * this.#values[triangles.start[previous(edge)]];
      area += weight;
    }
    return sum / area;
  }

  /**
   * Rounds of ever more points, each to and fro along strips. The early rounds keep the triangles that a point replaces
   * few, even on a lattice, and the strips keep the walks short.
   */
  #insertionOrder(x: ArrayLike<number>, y: ArrayLike<number>): number[] {
    const hash = (point: number): number => (Math.imul(point + 1, 0x9e3779b1) >>> 0) / 2 ** 32;
    const roundOf = (point: number): number => Math.floor(-Math.log(hash(point)) / Math.log(ROUND_GROWTH));
    const rounds = Array.from(x, (_, point) => roundOf(point));
    const [[left, right], [bottom, top]] = this.#bounds;
    const strips = rounds.map((round, point) => {
      const spacing = Math.sqrt(((right - left) * (top - bottom) * ROUND_GROWTH ** round) / x.length);
      return Math.floor((y[point] - bottom) / (2 * spacing || 1));
    });
    return [...rounds.keys()].sort(
      (a, b) => rounds[b] - rounds[a] || strips[a] - strips[b] || (strips[a] % 2 ? x[b] - x[a] : x[a] - x[b]),
    );
  }

  /** A walk towards a point cannot circle in a Delaunay triangulation. */
  #locate(x: number, y: number): number {
    const triangles = this.#triangles;
    for (let edge = 3 * this.#near; edge < 3 * this.#near + 3; edge++) {
      if (triangles.twin[edge] === NONE || !(triangles.side(edge, x, y) < 0)) continue;
      this.#near = triangleOf(triangles.twin[edge]);
      edge = 3 * this.#near - 1;
    }
    return this.#near;
  }

  #isInner(triangle: number): boolean {
    const { start } = this.#triangles;
    return Math.min(start[3 * triangle], start[3 * triangle + 1], start[3 * triangle + 2]) >= SURROUNDING;
  }

  /** The value at the nearest place on the hull, if that is near enough. */
  #onHull(x: number, y: number): number {
    const triangles = this.#triangles;
    let [gap, value] = [Infinity, NaN];
    for (const edge of this.#hull) {
      const [from, to] = [triangles.start[edge], triangles.start[next(edge)]];
      const [[ax, ay], [bx, by]] = [triangles.point(from), triangles.point(to)];
      const along = ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2);
      const share = Math.min(1, Math.max(0, along));
      const distance = Math.hypot(x - ax - share * (bx - ax), y - ay - share * (by - ay));
      if (distance < gap)
        [gap, value] = [distance, (1 - share) * this.#values[from] + share * this.#values[to]];
    }
    if (gap <= SLACK * this.#extent) return value;
    const [xs, ys] = this.#bounds.map((ends) => ends.map((end) => formatNumber(end, 9)).join(" to "));
    throw new SiltflowError(
      "bad-value",
      `The points do not cover the domain: ${describeMapPoint(x, y)} is ${formatNumber(gap, 3)} m outside them.`,
      { hint: `They have x from ${xs} m and y from ${ys} m. Add points, or check their units and origin.` },
    );
  }
}
