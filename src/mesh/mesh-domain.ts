// From a domain's keys to its grid, prisms or mesh.
import { locating, SiltflowError } from "../core/errors.js";
import { formula } from "../core/formula/formula.js";
import { siSchema } from "../core/measures.js";
import { requireMemory } from "../core/memory.js";
import { missingKey, parseOptions } from "../core/schema.js";
import { connect } from "./connect.js";
import { formAmong, GRID_FORMS, gridOf } from "./domain.js";
import { drawnMesh } from "./drawing.js";
import type { Grid } from "./grid.js";
import { asMesh, Mesh } from "./mesh.js";
import { type MeshDomain, meshDomainSchema, type MeshOptions } from "./mesh-options.js";
import { withBoxSides, withNames } from "./names.js";
import { Prisms } from "./prisms.js";
import { LEAST_BYTES_PER_SIMPLEX, refineMesh } from "./refine.js";

/** What a model may be solved on. */
export type Cells = Grid | Prisms | Mesh;

/** The keys that any mesh takes. */
const FINISHING = ["boundaries", "regions", "curved", "refine"];
const DRAWING = [
  "holes",
  "zones",
  "lines",
  "cellSize",
  "leastAngle",
  "height",
  "layers",
  "thickness",
  ...FINISHING,
];
const ofGrid = (keys: string[]): string[] => [...keys, "simplices", "map", ...FINISHING];
const FORMS = {
  mesh: ["thickness", ...FINISHING],
  file: ["unit", "thickness", ...FINISHING],
  polygon: ["sides", ...DRAWING],
  disc: DRAWING,
  nodes: ["triangles", "tetrahedra", "thickness", ...FINISHING],
  size: ofGrid(GRID_FORMS.size),
  radius: GRID_FORMS.radius,
  widths: ofGrid(GRID_FORMS.widths),
  edges: ofGrid(GRID_FORMS.edges),
};

/** Which way a domain is given. Refuses keys that belong to another way. */
export const meshFormOf = (domain: MeshDomain): keyof typeof FORMS => formAmong(FORMS, domain);

function listedMesh({ nodes = [], triangles, tetrahedra, boundaries }: MeshDomain): Mesh {
  const cells = triangles ?? tetrahedra;
  if (!cells || (triangles && tetrahedra))
    throw missingKey("domain.triangles", "Or give tetrahedra instead.");
  const dimension = triangles ? 2 : 3;
  const flat = nodes instanceof Float64Array ? nodes.slice() : Float64Array.from(nodes.flat());
  const isRagged = Array.isArray(nodes) && nodes.some(({ length }) => length !== dimension);
  if (isRagged || flat.length % dimension !== 0 || !flat.every(Number.isFinite))
    throw new SiltflowError("bad-value", `Each node needs ${dimension} finite coordinates.`, {
      key: "domain.nodes",
    });
  return locating({ key: triangles ? "domain.triangles" : "domain.tetrahedra" }, () => {
    const count = flat.length / dimension;
    if (
      cells.length === 0 ||
      cells.length % (dimension + 1) !== 0 ||
      cells.some((node) => node < 0 || node >= count)
    )
      throw new SiltflowError(
        "bad-value",
        `Each cell needs ${dimension + 1} nodes, numbered from 0 to ${count - 1}.`,
      );
    const listed = connect({
      dimension,
      nodes: flat,
      cells: cells.slice(),
      nameOf: (cell) => `The cell at index ${cell}`,
    });
    return boundaries ? listed : withBoxSides(listed);
  });
}

/** `why` is the option that needs them, which is blamed if the grid is radial or a line. */
export function prismsOf(grid: Grid, why: { key: string }, map?: MeshDomain["map"]): Prisms {
  if (grid.radial || grid.dimension < 2)
    throw new SiltflowError("unsupported", "This needs a mesh, or a box with two or three axes.", why);
  if (!map) return new Prisms(grid);
  return new Prisms(grid, (x, y) =>
    (["x", "y"] as const).map((axis) =>
      locating({ key: `domain.map.${axis}` }, () =>
        formula(map[axis] ?? axis, ["x", "y"]).evaluate({ x, y }),
      ),
    ),
  );
}

export function simplicesOf(prisms: Prisms): Mesh {
  requireMemory(prisms.cellCount * (prisms.dimension === 2 ? 2 : 6), LEAST_BYTES_PER_SIMPLEX, "domain");
  return prisms.simplices();
}

function finish(start: Mesh, domain: MeshDomain): Mesh {
  const { refine = 0, thickness = start.thickness } = domain;
  if (start.dimension === 3 && thickness !== 1)
    throw new SiltflowError("bad-value", "The mesh already has a z axis.", { key: "domain.thickness" });
  requireMemory(start.cellCount * 2 ** (start.dimension * refine), LEAST_BYTES_PER_SIMPLEX, "domain.refine");
  let result = withNames(thickness === start.thickness ? start : new Mesh({ ...start, thickness }), domain);
  for (let level = 0; level < refine; level++)
    result = locating({ key: "domain.refine" }, () => refineMesh(result));
  return result;
}

/** The cells of a domain that has passed its schema. */
export function cellsOf(domain: MeshDomain): Cells {
  const form = meshFormOf(domain);
  if (form === "file") {
    throw new SiltflowError("bad-value", "A model reads no files.", {
      key: "domain.file",
      hint: "Read it with readMesh or readRock, and pass what that returns.",
    });
  }
  if (domain.mesh) return finish(asMesh(domain.mesh), domain);
  if (form === "polygon" || form === "disc") return finish(drawnMesh(domain), domain);
  if (form === "nodes") return finish(listedMesh(domain), domain);

  const { simplices, map, boundaries, regions, curved, refine, ...box } = domain;
  const grid = gridOf(box);
  const [needsMesh] =
    Object.entries({ simplices, boundaries, regions, curved, refine }).find(([, value]) => value) ?? [];
  if (!needsMesh && !map) return grid;
  const prisms = prismsOf(grid, { key: `domain.${needsMesh ?? "map"}` }, map);
  return needsMesh ? finish(simplicesOf(prisms), domain) : prisms;
}

/** Those as a mesh, with a box cut into triangles or tetrahedra. */
export function meshOf(domain: MeshDomain): Mesh {
  const cells = cellsOf(domain);
  if (cells instanceof Mesh) return cells;
  return simplicesOf(cells instanceof Prisms ? cells : prismsOf(cells, { key: "domain" }));
}

/**
 * Makes a mesh of triangles or tetrahedra, from the keys of a case's `domain`. Lengths are in metres, or text with a unit.
 *
 * @example
 * mesh({ size: [2, 1], cells: [20, 10] });
 * mesh({ disc: 50, holes: [{ name: "well", centre: [10, 0], radius: 0.1 }] });
 * mesh({ disc: 1, height: 3, cellSize: 0.2, refine: 1 });
 */
export function mesh(options: MeshOptions): Mesh {
  return meshOf(parseOptions(siSchema(meshDomainSchema), options, "domain"));
}
