// Evenly spaced streamlines, after Jobard and Lefer (1997), traced on the page so that their spacing is even there.

/** In points of the page: the gap between lines where one starts, a step, and half an arrowhead. */
const [SPACING, STEP, BARB] = [13, 1.5, 2.4];
/** A line ends when it comes this near another. */
const CLOSEST = 0.45 * SPACING;
/** One that is shorter than this is not drawn. */
const SHORTEST = 1.5 * SPACING;
/** Slower fluid than this share of the fastest has no direction that can be trusted. */
const STILL = 1e-7;
/** Points that are drawn are this many steps apart. */
const THINNING = 3;

type Point = number[];
type Box = { left: number; right: number; top: number; bottom: number };

/** The points that lines have passed, in squares of the page. */
class Taken {
  readonly #squares = new Map<number, Point[]>();

  add(point: Point): void {
    const key = Taken.#key(point[0], point[1]);
    if (!this.#squares.get(key)?.push(point)) this.#squares.set(key, [point]);
  }

  isNear([x, y]: Point, distance: number): boolean {
    for (let i = -1; i <= 1; i++)
      for (let j = -1; j <= 1; j++)
        for (const other of this.#squares.get(Taken.#key(x + i * SPACING, y + j * SPACING)) ?? [])
          if ((other[0] - x) ** 2 + (other[1] - y) ** 2 < distance ** 2) return true;
    return false;
  }

  static #key(x: number, y: number): number {
    return 1000 * Math.floor(x / SPACING) + Math.floor(y / SPACING);
  }
}

/** Follows a field of unit directions one way by the midpoint rule, until it ends, turns back, closes or crowds a line. */
function follow(
  start: Point,
  sign: number,
  heading: (at: Point) => Point | undefined,
  taken: Taken,
): Point[] {
  const [points, own] = [[] as Point[], new Taken()];
  const behind = Math.ceil(SPACING / STEP);
  for (let at = start, first = heading(at); first;) {
    const middle = heading([at[0] + (sign * STEP * first[0]) / 2, at[1] + (sign * STEP * first[1]) / 2]);
    if (!middle || middle[0] * first[0] + middle[1] * first[1] < 0) break;
    at = [at[0] + sign * STEP * middle[0], at[1] + sign * STEP * middle[1]];
    first = heading(at);
    if (!first || taken.isNear(at, CLOSEST) || own.isNear(at, 2 * STEP)) break;
    if (points.push(at) > behind) own.add(points[points.length - 1 - behind]);
  }
  return points;
}

function pathOf(line: Point[]): string {
  const text = (points: Point[]): string =>
    `M${points.map((point) => point.map((part) => part.toFixed(1)).join(" ")).join("L")}`;
  const middle = line.length >> 1;
  const [[x, y], [nextX, nextY]] = [line[middle], line[middle + 1]];
  const [dx, dy] = [nextX - x, nextY - y].map((part) => (part * BARB) / STEP);
  const head = [[x - 2 * dx - dy, y - 2 * dy + dx], line[middle], [x - 2 * dx + dy, y - 2 * dy - dx]];
  return text(line.filter((_, index) => index % THINNING === 0 || index === line.length - 1)) + text(head);
}

/** The SVG path of lines with arrowheads. `velocityAt` is on the page, and is NaN where there is no fluid. */
export function streamlinePath(
  { left, right, top, bottom }: Box,
  velocityAt: (x: number, y: number) => Point,
): string {
  const seeds: { at: Point; speed: number }[] = [];
  for (let y = top + SPACING / 4; y < bottom; y += SPACING / 4) {
    for (let x = left + SPACING / 4; x < right; x += SPACING / 4) {
      const speed = Math.hypot(...velocityAt(x, y));
      if (speed > 0) seeds.push({ at: [x, y], speed });
    }
  }
  // The main stream is drawn first, so that its lines are the long ones.
  seeds.sort((a, b) => b.speed - a.speed);
  const heading = ([x, y]: Point): Point | undefined => {
    const [u, v] = velocityAt(x, y);
    const speed = Math.hypot(u, v);
    return speed > STILL * seeds[0].speed ? [u / speed, v / speed] : undefined;
  };
  const taken = new Taken();
  return seeds
    .map(({ at }) => {
      if (taken.isNear(at, SPACING)) return "";
      const ahead = follow(at, 1, heading, taken);
      const [endX, endY] = ahead.at(-1) ?? [];
      const isClosed = ahead.length * STEP > SHORTEST && Math.hypot(endX - at[0], endY - at[1]) < CLOSEST;
      const line = isClosed
        ? [at, ...ahead, at]
        : [...follow(at, -1, heading, taken).reverse(), at, ...ahead];
      if (line.length * STEP < SHORTEST) return "";
      for (const point of line) taken.add(point);
      return pathOf(line);
    })
    .join("");
}
