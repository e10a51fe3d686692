// Lines that cross, touch and overlap, as users draw them, cut into segments that meet only at their ends.
import { limitTime } from "../../core/limits.js";
import type { Round } from "../mesh.js";
import { cross, difference, dot } from "../simplex.js";

/** A straight piece of a drawn line. */
export interface Stroke {
  ends: number[][];
  /** The drawn line that it is part of. */
  path: number;
  name?: string;
  /** The circle that it is a chord of. */
  round?: Round;
}

export interface Segment {
  ends: number[];
  strokes: Stroke[];
}

/** From a point to the nearest one of the line between two ends. */
export function distanceToSegment([from, to]: number[][], [x, y]: readonly number[]): number {
  const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
  const share = Math.min(
    1,
    Math.max(0, ((x - from[0]) * dx + (y - from[1]) * dy) / (dx * dx + dy * dy || 1)),
  );
  return Math.sqrt((x - from[0] - share * dx) ** 2 + (y - from[1] - share * dy) ** 2);
}

/** By the number of its edges that a ray from the point crosses. */
export function isInside(polygon: number[][], [x, y]: number[]): boolean {
  return polygon.reduce((inside, [ax, ay], at) => {
    const [bx, by] = polygon[(at + 1) % polygon.length];
    return ay > y !== by > y && x < ax + ((y - ay) * (bx - ax)) / (by - ay) ? !inside : inside;
  }, false);
}

function crossingOf([a, b]: number[][], [c, d]: number[][]): number[] | undefined {
  const [along, other, gap] = [difference(b, a), difference(d, c), difference(c, a)];
  const [own, theirs] = [other, along].map((line) => cross(gap, line)[2] / cross(along, other)[2]);
  return own > 0 && own < 1 && theirs > 0 && theirs < 1
    ? a.map((start, axis) => start + own * along[axis])
    : undefined;
}

/** For each stroke, the points at which others meet it. Only strokes that overlap along x are compared. */
function meetings(
  strokes: Stroke[],
  tolerance: number,
  onCrossing: (path: number, at: number[]) => void,
): number[][][] {
  const found = strokes.map(({ ends }) => [...ends]);
  const spans = strokes.map(({ ends: [a, b] }) =>
    [0, 1].flatMap((axis) => [Math.min(a[axis], b[axis]), Math.max(a[axis], b[axis]) + tolerance]),
  );
  const order = [...strokes.keys()].sort((a, b) => spans[a][0] - spans[b][0]);
  order.forEach((first, rank) => {
    limitTime();
    for (let later = rank + 1; later < order.length && spans[order[later]][0] <= spans[first][1]; later++) {
      const second = order[later];
      if (spans[second][2] > spans[first][3] || spans[first][2] > spans[second][3]) continue;
      const [own, other] = [strokes[first].ends, strokes[second].ends];
      const onOwn = other.filter((end) => distanceToSegment(own, end) <= tolerance);
      const onOther = own.filter((end) => distanceToSegment(other, end) <= tolerance);
      const crossing = onOwn.length + onOther.length === 0 && crossingOf(own, other);
      if (crossing && strokes[first].path === strokes[second].path) onCrossing(strokes[first].path, crossing);
      found[first].push(...(crossing ? [crossing] : onOwn));
      found[second].push(...(crossing ? [crossing] : onOther));
    }
  });
  return found;
}

/** Points nearer than `tolerance` become one. `onCrossing` hears of a path that crosses itself. */
export function arrange(
  strokes: Stroke[],
  tolerance: number,
  onCrossing: (path: number, at: number[]) => void,
): { points: number[][]; segments: Segment[] } {
  const points: number[][] = [];
  const byBin = new Map<string, number>();
  const nodeAt = (point: number[]): number => {
    limitTime();
    const [i, j] = point.map((coordinate) => Math.round(coordinate / tolerance));
    const near = [0, -1, 1].flatMap((di) =>
      [0, -1, 1].flatMap((dj) => byBin.get(`${i + di} ${j + dj}`) ?? []),
    );
    if (near.length === 0) byBin.set(`${i} ${j}`, points.push(point) - 1);
    return near[0] ?? points.length - 1;
  };
  const segments = new Map<string, Segment>();
  meetings(strokes, tolerance, onCrossing).forEach((stops, index) => {
    const stroke = strokes[index];
    const along = difference(stroke.ends[1], stroke.ends[0]);
    const nodes = stops.sort((a, b) => dot(difference(a, b), along)).map(nodeAt);
    nodes.slice(1).forEach((to, at) => {
      const ends = [Math.min(nodes[at], to), Math.max(nodes[at], to)];
      if (ends[0] !== ends[1])
        segments.set(ends.join(), { ends, strokes: [...(segments.get(ends.join())?.strokes ?? []), stroke] });
    });
  });
  return { points, segments: [...segments.values()] };
}
