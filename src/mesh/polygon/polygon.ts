// From a drawing to a mesh: an outline with holes, named zones and lines, each of which may ask for smaller cells.
import { SiltflowError } from "../../core/errors.js";
import { requireMemory } from "../../core/memory.js";
import { connect } from "../connect.js";
import { describePoint } from "../grid.js";
import type { Mesh, Round } from "../mesh.js";
import { LEAST_BYTES_PER_SIMPLEX } from "../refine.js";
import { boundsOf, cross, difference, extentOf } from "../simplex.js";
import { arrange, distanceToSegment, isInside, type Segment, type Stroke } from "./arrangement.js";
import { Mesher } from "./ruppert.js";
import { next, NONE, type Triangulation } from "./triangulation.js";

/** One drawn line: straight between points, or a circle. */
export interface Path {
  role: "outline" | "hole" | "zone" | "line";
  /** Where the user gave it. */
  key: string;
  points?: number[][];
  round?: Round;
  /** The boundary that each edge is part of, or one for them all. */
  sides: readonly (string | undefined)[];
  /** Of a zone. */
  region?: string;
  cellSize?: number;
}

/** Cells grow by this share of their distance from a path that asks for small ones. */
const GRADING = 0.2;
const LEAST_CIRCLE_EDGES = 32;
/** Unless a size is given, the outline has about this many triangles. */
const USUAL_CELLS = 4000;
/** Points this share of the drawing apart are taken for one. */
const TOLERANCE = 1e-9;
const EQUILATERAL_AREA = Math.sqrt(3) / 4;

/** A path with its corners, and the size of the cells along it or, for a zone, within it. */
interface Drawn extends Path {
  points: number[][];
  cellSize: number;
}

function areaOf({ points = [], round }: Path): number {
  if (round) return Math.PI * round.radius ** 2;
  const arms = points.map((point) => difference(point, points[0]));
  return Math.abs(arms.slice(1).reduce((total, arm, at) => total + cross(arms[at], arm)[2], 0)) / 2;
}

function lengthOf({ points = [], round }: Path): number {
  if (round) return 2 * Math.PI * round.radius;
  return points
    .slice(1)
    .reduce((total, point, at) => total + Math.hypot(...difference(point, points[at])), 0);
}

/** About how many cells a path asks for: those that grade away from it, and for a zone those within it. */
function cellsAround(path: Path, size: number, wholeArea: number): number {
  const within = path.role === "zone" ? Math.min(areaOf(path), wholeArea) : 0;
  return (lengthOf(path) / (GRADING * size) + within / size ** 2) / EQUILATERAL_AREA;
}

function draw(path: Path, largest: number, origin: number[]): Drawn {
  if (!path.round) {
    const points = (path.points ?? []).map((point) => difference(point, origin));
    return { ...path, points, cellSize: Math.min(path.cellSize ?? largest, largest) };
  }
  const round = { centre: difference(path.round.centre, origin), radius: path.round.radius };
  const girth = 2 * Math.PI * round.radius;
  const cellSize = Math.min(
    path.cellSize ?? (path.role === "outline" ? largest : girth / LEAST_CIRCLE_EDGES),
    largest,
  );
  const count = 4 * Math.max(2, Math.ceil(girth / cellSize / 4 - 1e-9));
  const points = Array.from({ length: count }, (_, at) =>
    [Math.cos, Math.sin].map(
      (wave, axis) => round.centre[axis] + round.radius * wave((2 * Math.PI * at) / count),
    ),
  );
  return { ...path, round, points, cellSize };
}

function strokesOf({ points, role, sides, round }: Drawn, path: number): Stroke[] {
  const starts = role === "line" && points.length > 1 ? points.slice(0, -1) : points;
  return starts.map((from, at) => ({
    ends: [from, points[(at + 1) % points.length]],
    path,
    name: sides[sides.length > 1 ? at : 0],
    round,
  }));
}

function sizeField(paths: Drawn[], largest: number): (point: number[]) => number {
  const distances = paths
    .filter(({ cellSize }) => cellSize < largest)
    .map((path) => {
      const { round, role, points, cellSize } = path;
      const strokes = strokesOf(path, 0);
      if (round) {
        const [x, y] = round.centre;
        // Within a zone the gap to its rim counts for nothing.
        const inward = role === "zone" ? 0 : -1;
        return (point: number[]): number => {
          const gap = Math.sqrt((point[0] - x) ** 2 + (point[1] - y) ** 2) - round.radius;
          return cellSize + GRADING * Math.max(gap, inward * gap);
        };
      }
      return (point: number[]): number => {
        if (role === "zone" && isInside(points, point)) return cellSize;
        return (
          cellSize +
          GRADING *
            strokes.reduce((least, { ends }) => Math.min(least, distanceToSegment(ends, point)), Infinity)
        );
      };
    });
  return (point) => distances.reduce((least, sizeAt) => Math.min(least, sizeAt(point)), largest);
}

/** The triangles that are inside, along a Z-shaped curve, so that neighbours are near in memory. */
function keptTriangles({ label, start, points }: Triangulation, extent: number): number[] {
  const kept = [...label.keys()].filter((triangle) => label[triangle] !== NONE);
  const keys = new Float64Array(label.length);
  for (const triangle of kept) {
    const [i, j] = [0, 1].map((axis) =>
      Math.floor(2 ** 23 * (points[2 * start[3 * triangle] + axis] / extent + 1)),
    );
    for (let bit = 24; bit >= 0; bit--)
      keys[triangle] = 4 * keys[triangle] + ((i >> bit) & 1) + 2 * ((j >> bit) & 1);
  }
  return kept.sort((a, b) => keys[a] - keys[b]);
}

function collect(
  cells: Triangulation,
  triangles: number[],
  segments: Segment[],
  paths: Drawn[],
  zonesOf: Drawn[][],
  origin: number[],
): Mesh {
  const numbers = new Map<number, number>();
  const numbered = (edge: number): number => {
    const node = cells.start[edge];
    if (!numbers.has(node)) numbers.set(node, numbers.size);
    return numbers.get(node) as number;
  };
  const listsFor = (names: (string | undefined)[]): Map<string | undefined, number[]> =>
    new Map(names.flatMap((name) => (name ? [[name, []]] : [])));
  const boundaries = listsFor(paths.flatMap(({ sides }) => sides));
  const regions = listsFor(paths.map(({ region }) => region));
  const corners = new Int32Array(3 * triangles.length);
  triangles.forEach((triangle, cell) => {
    for (const region of new Set(zonesOf[cells.label[triangle]].map((zone) => zone.region)))
      regions.get(region)?.push(cell);
    for (let edge = 3 * triangle; edge < 3 * triangle + 3; edge++) {
      corners[3 * cell + (edge % 3)] = numbered(edge);
      for (const { name } of segments[cells.segment[edge]]?.strokes ?? [])
        boundaries.get(name)?.push(numbered(edge), numbered(next(edge)));
    }
  });
  const nodes = new Float64Array(2 * numbers.size);
  for (const [node, number] of numbers)
    nodes.set(
      cells.point(node).map((own, axis) => own + origin[axis]),
      2 * number,
    );
  // A name that several paths share is on no one circle.
  const curved = paths.flatMap(({ round, sides: [name] }) =>
    round && name && paths.filter(({ sides }) => sides.includes(name)).length === 1
      ? [[name, { centre: round.centre.map((own, axis) => own + origin[axis]), radius: round.radius }]]
      : [],
  );
  return connect({
    dimension: 2,
    nodes,
    cells: corners,
    regions: Object.fromEntries([...regions].map(([name, own]) => [name, Int32Array.from(own)])),
    boundaries: Object.fromEntries(boundaries),
    curved: Object.fromEntries(curved),
  });
}

/** Refuses a path that has left no trace, which is nearly always a slip in its coordinates or units. */
function requireTraces(
  paths: Drawn[],
  cells: Triangulation,
  triangles: number[],
  segments: Segment[],
  zonesOf: Drawn[][],
): void {
  const traced = new Set([paths[0], ...zonesOf.flat()]);
  for (const triangle of triangles) {
    for (let edge = 3 * triangle; edge < 3 * triangle + 3; edge++)
      for (const { path } of segments[cells.segment[edge]]?.strokes ?? []) traced.add(paths[path]);
  }
  const lost = paths.find((path) => !traced.has(path) && path.points.length > 1);
  if (triangles.length === 0)
    throw new SiltflowError("bad-value", "No area is left to mesh.", { key: paths[0].key });
  if (lost)
    throw new SiltflowError(
      "bad-value",
      "This lies wholly outside the domain, or is too small beside it to mesh.",
      { key: lost.key },
    );
}

/** Triangulates the first path, less the holes. `leastAngle` is met everywhere but in corners that are sharper. */
export function triangulate(
  given: Path[],
  { cellSize, cells = USUAL_CELLS, leastAngle }: { cellSize?: number; cells?: number; leastAngle: number },
): Mesh {
  const [outline] = given;
  const area = areaOf(outline);
  const largest = cellSize ?? (Math.sqrt(area / (cells * EQUILATERAL_AREA)) || Infinity);
  const requireRoom = (count: number, key: string): void =>
    requireMemory(Math.round(count), 4 * LEAST_BYTES_PER_SIMPLEX, key);
  requireRoom(area / (EQUILATERAL_AREA * largest ** 2), "domain.cellSize");
  for (const path of given) {
    if (path.cellSize) requireRoom(cellsAround(path, path.cellSize, area), `${path.key}.cellSize`);
    // A path is divided all along, even where it has strayed far outside the domain.
    requireRoom(lengthOf(path) / largest, path.key);
  }
  // Map coordinates would leave few digits for the geometry.
  const first = outline.round?.centre ?? outline.points?.[0] ?? [];
  const origin = first.map((own) => (Math.abs(own) > 100 * Math.sqrt(area) ? own : 0));
  const paths = given.map((path) => draw(path, largest, origin));
  const corners = paths.flatMap(({ points }) => points.flat());
  const reach = Math.max(...boundsOf(2, corners).flat().map(Math.abs));
  const tolerance = TOLERANCE * extentOf(boundsOf(2, paths[0].points.flat())) || 1;

  const { points, segments } = arrange(paths.flatMap(strokesOf), tolerance, (path, at) => {
    if (paths[path].role === "line") return;
    const place = describePoint(
      { axisNames: ["x", "y"] },
      at.map((own, axis) => own + origin[axis]),
    );
    throw new SiltflowError("bad-value", `This crosses itself at ${place}.`, {
      key: paths[path].key,
      hint: "List the corners in order around it.",
    });
  });
  const mesher = new Mesher(points, segments, reach || 1, {
    sizeAt: sizeField(paths, largest),
    leastAngle,
    shortest: 100 * tolerance,
  });
  const zonesOf: Drawn[][] = [];
  mesher.labelAreas((point) => {
    const around = paths.filter((path) => path.role !== "line" && isInside(path.points, point));
    if (around[0] !== paths[0] || around.some(({ role }) => role === "hole")) return NONE;
    return zonesOf.push(around.slice(1)) - 1;
  });
  mesher.refine();
  const triangles = keptTriangles(mesher.cells, reach);
  requireTraces(paths, mesher.cells, triangles, segments, zonesOf);
  return collect(mesher.cells, triangles, segments, paths, zonesOf, origin);
}
