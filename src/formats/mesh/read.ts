import { locating, SiltflowError } from "../../core/errors.js";
import { kinds, unitOf } from "../../core/quantities.js";
import { connect } from "../../mesh/connect.js";
import type { Mesh } from "../../mesh/mesh.js";
import { withBoxSides } from "../../mesh/names.js";
import { asFiles, type FileContents, type Files, requireFile } from "../files.js";
import { plainBytes } from "../text.js";
import type { Elements } from "./elements.js";
import { readGmsh } from "./gmsh.js";
import { flatten } from "./plane.js";
import { type Simplices, simplicesOf } from "./simplices.js";
import { readVtu } from "./vtu.js";

/** Whether a file is meant as a mesh. Formats that are not read count too, so that they are refused as what they are. */
export function namesMesh(path: string): boolean {
  return /\.(msh[24]?|p?vt[ukp]|geo|mesh|xdmf|stl)(\.gz)?$/i.test(path);
}

export function readElements(
  path: string,
  files: Files | FileContents,
): { elements: Elements; file: string } {
  const found = requireFile(asFiles(files), path);
  const file = found.path;
  const bytes = plainBytes(found.bytes, file);
  const start = new TextDecoder().decode(bytes.subarray(0, 4096));
  if (/^\s*</.test(start) && start.includes("<VTKFile")) return { elements: readVtu(bytes, file), file };
  if (/^\s*\$(MeshFormat|Comments)/m.test(start)) return { elements: readGmsh(bytes, file), file };
  throw new SiltflowError(
    "bad-file",
    bytes.length === 0 ? "This file is empty." : "This is neither a Gmsh mesh nor a VTU file.",
    {
      file,
      hint: /\.geo$/i.test(file)
        ? 'Mesh it first, with "gmsh -2" or "gmsh -3".'
        : '"meshio convert" makes one from most other formats.',
    },
  );
}

/** The mesh of a file's simplices, or undefined for a surface that is not flat. */
export function meshOf(simplices: Simplices, scale = 1): Mesh | undefined {
  const { dimension, cells, labels, original, regions, boundaries } = simplices;
  const laid = dimension === 3 ? { nodes: simplices.points, warnings: [] } : flatten(simplices);
  if (!laid) return undefined;
  const mesh = connect({
    dimension,
    nodes: laid.nodes.map((coordinate) => scale * coordinate),
    cells,
    regions: Object.fromEntries([...regions].map(([name, own]) => [name, Int32Array.from(new Set(own))])),
    boundaries: Object.fromEntries(boundaries),
    original: original.length > labels.length ? { count: labels.length, cell: original } : undefined,
    warnings: [...simplices.warnings, ...laid.warnings],
    nameOf: (cell) => `Element ${labels[original[cell]]}`,
  });
  return [...boundaries.keys()].every((name) => /^-?\d+$/.test(name)) ? withBoxSides(mesh) : mesh;
}

export const NOT_FLAT = "This is a curved surface, and a 2D mesh must be flat.";
export const NOT_FLAT_HINT = "If it bounds a solid, mesh it in 3D and give the volume a physical group.";

/**
 * Reads a Gmsh or VTU file. `unit` is that of its coordinates. In Node, `loadMesh` from `siltflow/node` reads the disk.
 *
 * @example
 * const domain = readMesh("dam.msh", { "dam.msh": bytes });
 */
export function readMesh(
  path: string,
  files: Files | FileContents,
  { unit = "m" }: { unit?: string } = {},
): Mesh {
  const scale = locating({ key: "domain.unit" }, () => unitOf(unit, kinds.length).factor);
  const { elements, file } = readElements(path, files);
  const mesh = locating({ file }, () => meshOf(simplicesOf(elements), scale));
  if (mesh) return mesh;
  throw new SiltflowError("unsupported", NOT_FLAT, { file, hint: NOT_FLAT_HINT });
}
