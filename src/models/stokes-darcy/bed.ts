// Which cells are porous, and whether the mesh follows the surface between them and the stream.
import { locating, SiltflowError } from "../../core/errors.js";
import { formula } from "../../core/formula/formula.js";
import { missingKey } from "../../core/schema.js";
import { formatCount, formatNumber } from "../../core/text.js";
import { describePoint } from "../../mesh/grid.js";
import { describeMeshCell, type Mesh } from "../../mesh/mesh.js";
import { named } from "../../mesh/names.js";
import { centroid } from "../../mesh/simplex.js";
import type { Settings, Test } from "./options.js";

/**
 * Where a cell is looked at, besides its centre: just inside its corners, and between those. The middles of its sides are
 * spared, since a curve may bulge past the chord that stands for it.
 */
const LOOKOUTS = [0.998, 0.6, 0.2].flatMap((own) =>
  [0, 1, 2].map((corner) =>
    Array<number>(3)
      .fill((1 - own) / 2)
      .with(corner, own),
  ),
);
const CENTRE = [1 / 3, 1 / 3, 1 / 3];
/** A cell that starts within this share of an outer edge's length from it is taken to touch it. */
const TOUCHING = 1e-4;

/** One part of the bed: its cells, the test that they were picked by, or both. */
interface Piece {
  key: string;
  cells?: Int32Array;
  test?: Test;
}

function piecesOf(mesh: Mesh, { bed: { region, below, where }, domain }: Settings): Piece[] {
  if ([region, below, where].filter((each) => each !== undefined).length > 1)
    throw new SiltflowError("bad-value", "Give only one of region, below and where.", { key: "bed" });
  if (below !== undefined)
    return [{ key: "bed.below", test: (_, y) => (mesh.depth ? y > below : y < below) }];
  if (where !== undefined) return [{ key: "bed.where", test: where }];
  if (region === undefined && !Object.hasOwn(mesh.regions, "bed")) {
    const names = Object.keys(mesh.regions);
    const aside = names.length > 0 ? ` The mesh's regions are ${names.join(", ")}.` : "";
    throw missingKey("bed", `Say what is porous, with bed.region, bed.below or bed.where.${aside}`);
  }
  return [region ?? "bed"].flat().map((name) => {
    const cells = named(mesh, "regions", String(name), "bed.region");
    const test = domain.regions?.[name];
    const isTest = typeof test === "string" || typeof test === "function";
    return isTest ? { key: `domain.regions.${name}`, cells, test } : { key: "bed.region", cells };
  });
}

/** 1 for the cells whose point of these barycentric coordinates is in the piece. */
function membersAt(mesh: Mesh, { key, cells = new Int32Array(), test }: Piece, at: number[]): Uint8Array {
  const members = new Uint8Array(mesh.cellCount);
  if (test === undefined || (at === CENTRE && cells.length > 0)) {
    for (const cell of cells) members[cell] = 1;
    return members;
  }
  const [x, y] = [0, 1].map((axis) =>
    new Float64Array(mesh.cellCount).map((_, cell) =>
      at.reduce(
        (sum, share, corner) => sum + share * mesh.nodes[2 * mesh.cells[3 * cell + corner] + axis],
        0,
      ),
    ),
  );
  if (typeof test === "function") return members.map((_, cell) => (test(x[cell], y[cell]) ? 1 : 0));
  const passes = locating({ key }, () => formula(test, ["x", "y"]).evaluate({ x, y }));
  return members.map((_, cell) => (passes[cell] ? 1 : 0));
}

function howToMend(mesh: Mesh, cell: number, { bed: { below }, domain }: Settings): string {
  const drawn = "draw the bed as one of domain.zones in a polygon, or name it as a region of a mesh file";
  if (below === undefined)
    return `Its surface must lie along edges of the mesh. Put a row of a box's nodes on it (domain.map bends one), ${drawn}.`;
  const heights = mesh.cornersOf(cell).map(([, y]) => y);
  const [low, high] = [Math.min(...heights), Math.max(...heights)].map((y) => formatNumber(y));
  const rows = domain.size ? "Choose domain.cells so that a row of nodes is" : "Put a row of nodes";
  return `That cell spans y = ${low} to ${high} m. ${rows} at ${formatNumber(below)} m, ${drawn}.`;
}

/** 1 for each cell of the bed, and 0 for those of the stream. */
export function bedCells(mesh: Mesh, settings: Settings): Uint8Array {
  const pieces = piecesOf(mesh, settings);
  const unionAt = (at: number[]): Uint8Array =>
    pieces
      .map((piece) => membersAt(mesh, piece, at))
      .reduce((all, own) => all.map((isIn, cell) => isIn | own[cell]), new Uint8Array(mesh.cellCount));
  const inBed = unionAt(CENTRE);
  const tested = pieces.filter(({ test }) => test !== undefined);
  const seen = tested.length > 0 ? LOOKOUTS.map(unionAt) : [];
  const cut = [...inBed.keys()].filter((cell) => seen.some((members) => members[cell] !== inBed[cell]));
  if (cut.length === 0) return inBed;
  const [first] = cut;
  const crosses = (piece: Piece): boolean =>
    new Set([CENTRE, ...LOOKOUTS].map((at) => membersAt(mesh, piece, at)[first])).size > 1;
  throw new SiltflowError(
    "bad-value",
    `The mesh does not follow the interface: the bed's surface cuts through ${formatCount(cut.length, "cell")}, such as ${describeMeshCell(mesh, first)}.`,
    { key: (tested.find(crosses) ?? tested[0]).key, hint: howToMend(mesh, first, settings) },
  );
}

/** Refuses a stream and a bed that touch without sharing their nodes, which would put a wall between them. */
export function requireJoined(mesh: Mesh, inBed: Uint8Array): void {
  for (const facet of mesh.outerFacets()) {
    const cell = mesh.facetCells[2 * facet];
    const normal = mesh.outward(cell, mesh.cellFacets.indexOf(facet, 3 * cell) % 3);
    const middle = centroid(mesh.nodesOfFacet(facet).map((node) => mesh.point(node)));
    const beyond = mesh.cellAt(middle.map((own, axis) => own + TOUCHING * normal[axis]));
    if (beyond === undefined || inBed[beyond] === inBed[cell]) continue;
    throw new SiltflowError(
      "bad-value",
      `The mesh does not follow the interface: the stream and the bed touch at ${describePoint(mesh, middle)}, but share no edge there.`,
      {
        key: "domain",
        hint: "Mesh the two together, so that they have the same nodes on it. In Gmsh, use Coherence or BooleanFragments.",
      },
    );
  }
}
