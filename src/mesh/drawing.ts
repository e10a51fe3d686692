// The domains that are drawn and then meshed: polygons and discs, flat or extruded.
import { SiltflowError } from "../core/errors.js";
import { requireMemory } from "../core/memory.js";
import { formatCount } from "../core/text.js";
import { units } from "../core/units.js";
import { extrude } from "./extrude.js";
import type { Mesh } from "./mesh.js";
import type { MeshDomain } from "./mesh-options.js";
import { withBoxSides } from "./names.js";
import { type Path, triangulate } from "./polygon/polygon.js";
import { LEAST_BYTES_PER_SIMPLEX } from "./refine.js";

const USUAL_ANGLE = 28 * units.degree;
/** Above this, refinement may never end. */
const LARGEST_ANGLE = 33 * units.degree;
/** Unless a size is given, a solid has about this many cells along each side. */
const USUAL_SOLID_CELLS = 16;

const bad = (key: string, reason: string, hint?: string): SiltflowError =>
  new SiltflowError("bad-value", reason, { key, hint });

function planePoints(key: string, points: readonly number[][], least: number): number[][] {
  const odd = points.findIndex(({ length }) => length !== 2);
  if (odd >= 0) throw bad(`${key}.${odd}`, "A point here has an x and a y.");
  // Drawing programs close a polygon by repeating its first corner.
  const isClosed =
    least > 1 && points.length > 1 && points[0].every((own, axis) => own === points[points.length - 1][axis]);
  const open = points.slice(0, isClosed ? -1 : undefined);
  if (open.length < least) throw bad(key, `This needs at least ${formatCount(least, "point")}.`);
  return open;
}

function shapeOf(
  key: string,
  { polygon, centre, radius, cellSize }: NonNullable<MeshDomain["holes"]>[number],
): Omit<Path, "role" | "sides"> {
  if (polygon && !centre && !radius)
    return { key, cellSize, points: planePoints(`${key}.polygon`, polygon, 3) };
  if (!polygon && centre?.length === 2 && radius) return { key, cellSize, round: { centre, radius } };
  throw bad(key, "This needs either a polygon, or a centre (x and y) and a radius.");
}

function outlineOf({ polygon, sides, disc = [] }: MeshDomain): Path[] {
  if (polygon) {
    const points = planePoints("domain.polygon", polygon, 3);
    if (sides && sides.length !== points.length)
      throw bad(
        "domain.sides",
        `This has ${formatCount(sides.length, "name")} for ${formatCount(points.length, "edge")}.`,
        "Write null for an edge with no name.",
      );
    return [
      {
        role: "outline",
        key: "domain.polygon",
        points,
        sides: sides?.map((name) => name ?? undefined) ?? [],
      },
    ];
  }
  const [inner, outer] = disc.length === 1 ? [0, disc[0]] : disc;
  if (disc.length > 2 || !(inner >= 0 && outer > inner))
    throw bad("domain.disc", "This must be a radius, or an inner radius and a larger one.");
  const circle = (role: Path["role"], radius: number, name: string): Path => ({
    role,
    key: "domain.disc",
    round: { centre: [0, 0], radius },
    sides: [name],
  });
  return [circle("outline", outer, "rmax"), ...(inner > 0 ? [circle("hole", inner, "rmin")] : [])];
}

function pathsOf(domain: MeshDomain): Path[] {
  const { holes = [], zones = [], lines = [] } = domain;
  return [
    ...outlineOf(domain),
    ...holes.map((hole, at): Path => ({
      ...shapeOf(`domain.holes.${at}`, hole),
      role: "hole",
      sides: [hole.name ?? `hole${at + 1}`],
    })),
    ...zones.map((zone, at): Path => ({
      ...shapeOf(`domain.zones.${at}`, zone),
      role: "zone",
      sides: [],
      region: zone.name,
    })),
    ...lines.map(({ name, points, cellSize }, at): Path => {
      const key = `domain.lines.${at}`;
      return {
        role: "line",
        key,
        points: planePoints(`${key}.points`, points, 1),
        sides: [points.length > 1 ? name : undefined],
        cellSize,
      };
    }),
  ];
}

export function drawnMesh(domain: MeshDomain): Mesh {
  const { leastAngle = USUAL_ANGLE, height, layers } = domain;
  if (leastAngle > LARGEST_ANGLE * (1 + 1e-9)) throw bad("domain.leastAngle", "This can be at most 33 deg.");
  if (layers !== undefined && !(height && typeof layers === "number" && layers > 0))
    throw bad("domain.layers", "Here this is the number of layers in domain.height.");
  const paths = pathsOf(domain);
  const flat = triangulate(paths, {
    cellSize: domain.cellSize,
    cells: height ? 2 * USUAL_SOLID_CELLS ** 2 : undefined,
    leastAngle,
  });
  const plan = domain.polygon && !domain.sides ? withBoxSides(flat) : flat;
  if (!height) return plan;
  const cellSize = domain.cellSize ?? Math.max(Math.sqrt(plan.measure), height / 4) / USUAL_SOLID_CELLS;
  const count = Number(layers ?? Math.max(1, Math.round(height / cellSize)));
  requireMemory(3 * count * plan.cellCount, LEAST_BYTES_PER_SIMPLEX, "domain.cellSize");
  return extrude(
    plan,
    Array.from({ length: count + 1 }, (_, level) => (height * level) / count),
  );
}
