// VTK's XML unstructured grid, with inline base64 arrays, which every reader of the format handles.
import { Workspace } from "../../bindings/workspace.js";
import type { FieldFrame } from "../core/presentation.js";
import { Grid } from "../mesh/grid.js";
import { Mesh } from "../mesh/mesh.js";
import type { Cells } from "../mesh/mesh-domain.js";
import { Base64Stream } from "./base64-stream.js";
import { markup } from "./markup.js";

const ARRAYS = { Float64: Float64Array, Int32: Int32Array, UInt8: Uint8Array };
/** VTK's line, quadrilateral and hexahedron. */
const CELL_TYPES = [3, 9, 12];
const [TRIANGLE, TETRAHEDRON] = [5, 10];
/** The steps along i, j and k to each corner, in VTK's order. A cell of lower dimension has the first two or four. */
const CORNERS = [
  [0, 0, 0],
  [1, 0, 0],
  [1, 1, 0],
  [0, 1, 0],
  [0, 0, 1],
  [1, 0, 1],
  [1, 1, 1],
  [0, 1, 1],
];
/** Tuples encoded at a time, so that no whole array is ever built. */
const BATCH = 8192;
/** A hexahedron's corners. */
const MOST_TUPLE_BYTES = 32;
/** The points and cells are most of a file and the same at every time, so they are encoded once if that takes under 10 MB or so. */
const MOST_KEPT_CELLS = 100_000;

interface ArraySpec {
  name: string;
  type: keyof typeof ARRAYS;
  tuples: number;
  width: number;
  /** Whether a tuple is a vector, and not just a run of a flat list. */
  isVector?: boolean;
  /** Writes the tuples from `first` to before `end` into `out`. */
  put(first: number, end: number, out: Record<number, number>): void;
}

/** Text, or an array still to be encoded. */
type Part = string | ArraySpec;

/** Bytes are valid only until the next chunk is asked for. */
type Chunks = Generator<string | Uint8Array>;

function* dataArray({ name, type, tuples, width, isVector, put }: ArraySpec, stream: Base64Stream): Chunks {
  yield markup`<DataArray type="${type}" Name="${name}"${isVector && markup` NumberOfComponents="${width}"`} format="binary">`
    .text;
  const batch = new ARRAYS[type](Math.min(BATCH, tuples) * width);
  const tupleBytes = width * batch.BYTES_PER_ELEMENT;
  // The length and the values are one base64 stream.
  yield stream.encode(new Uint8Array(Uint32Array.of(tuples * tupleBytes).buffer), tuples === 0);
  for (let first = 0; first < tuples; first += BATCH) {
    const end = Math.min(first + BATCH, tuples);
    put(first, end, batch);
    yield stream.encode(new Uint8Array(batch.buffer, 0, (end - first) * tupleBytes), end === tuples);
  }
  yield "</DataArray>\n";
}

function activeCells(active: Uint8Array): Int32Array {
  const cells = new Int32Array(active.length);
  let count = 0;
  for (let cell = 0; cell < active.length; cell++) if (active[cell]) cells[count++] = cell;
  return cells.subarray(0, count);
}

/** Points and cells, as VTK lists them. */
interface Layout {
  points: number;
  corners: number;
  cellType: number;
  putPoints: ArraySpec["put"];
  putCells: ArraySpec["put"];
}

/** `plan` has the x and y of a bent grid's nodes. */
function gridLayout({ edges, shape, dimension }: Grid, cells: Int32Array, plan?: Float64Array): Layout {
  const [xs, ys = Float64Array.of(0), zs = Float64Array.of(0)] = edges;
  const [nx, ny = 1] = shape;
  const [row, plane] = [xs.length, xs.length * ys.length];
  const corners = CORNERS.slice(0, 2 ** dimension).map(([i, j, k]) => i + j * row + k * plane);
  return {
    points: plane * zs.length,
    corners: corners.length,
    cellType: CELL_TYPES[dimension - 1],
    putPoints(first, end, out) {
      for (let point = first, at = 0; point < end; point++) {
        const inPlane = point % plane;
        out[at++] = plan ? plan[2 * inPlane] : xs[inPlane % row];
        out[at++] = plan ? plan[2 * inPlane + 1] : ys[(inPlane / row) | 0];
        out[at++] = zs[(point / plane) | 0];
      }
    },
    putCells(first, end, out) {
      for (let tuple = first, at = 0; tuple < end; tuple++) {
        // Each row of cells before it has one node more, and each layer one row of nodes more.
        const rows = (cells[tuple] / nx) | 0;
        const node = cells[tuple] + rows + ((rows / ny) | 0) * row;
        for (let corner = 0; corner < corners.length; corner++) out[at++] = node + corners[corner];
      }
    },
  };
}

function meshLayout({ dimension, nodes, cells: corners, nodeCount }: Mesh, cells: Int32Array): Layout {
  const width = dimension + 1;
  return {
    points: nodeCount,
    corners: width,
    cellType: dimension === 2 ? TRIANGLE : TETRAHEDRON,
    putPoints(first, end, out) {
      for (let node = first; node < end; node++)
        for (let axis = 0; axis < dimension; axis++)
          out[3 * (node - first) + axis] = nodes[dimension * node + axis];
    },
    putCells(first, end, out) {
      for (let tuple = first, at = 0; tuple < end; tuple++)
        for (let corner = 0; corner < width; corner++) out[at++] = corners[width * cells[tuple] + corner];
    },
  };
}

/** The start of a file, up to its fields. */
function* cellParts(grid: Cells, cells: Int32Array): Generator<Part> {
  const { points, corners, cellType, putPoints, putCells } =
    grid instanceof Mesh
      ? meshLayout(grid, cells)
      : grid instanceof Grid
        ? gridLayout(grid, cells)
        : gridLayout(grid.grid, cells, grid.plan);
  const perCell = { tuples: cells.length, width: 1 };

  yield `<?xml version="1.0"?>\n<VTKFile type="UnstructuredGrid" version="0.1" byte_order="LittleEndian">\n<UnstructuredGrid>\n`;
  yield `<Piece NumberOfPoints="${points}" NumberOfCells="${cells.length}">\n<Points>\n`;
  yield {
    name: "points",
    type: "Float64",
    tuples: points,
    width: 3,
    isVector: true,
    put: putPoints,
  };
  yield "</Points>\n<Cells>\n";
  yield {
    ...perCell,
    name: "connectivity",
    type: "Int32",
    width: corners,
    put: putCells,
  };
  yield {
    ...perCell,
    name: "offsets",
    type: "Int32",
    put(first, end, out) {
      for (let tuple = first; tuple < end; tuple++) out[tuple - first] = (tuple + 1) * corners;
    },
  };
  yield { ...perCell, name: "types", type: "UInt8", put: (_, __, out) => (out as Uint8Array).fill(cellType) };
  yield "</Cells>\n<CellData>\n";
}

function* fieldParts(cells: Int32Array, fields: FieldFrame["fields"]): Generator<Part> {
  for (const [name, field] of Object.entries(fields)) {
    const isVector = Array.isArray(field);
    const [components, width] = isVector ? [field, 3] : [[field], 1];
    yield {
      name,
      type: "Float64",
      tuples: cells.length,
      width,
      isVector,
      put(first, end, out) {
        components.forEach((values, axis) => {
          for (let tuple = first; tuple < end; tuple++)
            out[width * (tuple - first) + axis] = values[cells[tuple]];
        });
      },
    };
  }
  yield "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
}

/** Writes files of the active cells with their fields, in SI. A radial grid is written as its r-z section. */
export function vtuWriter(grid: Cells, active: Uint8Array): (fields: FieldFrame["fields"]) => Chunks {
  const cells = activeCells(active);
  const stream = new Base64Stream(new Workspace(), BATCH * MOST_TUPLE_BYTES);
  function* write(parts: Iterable<Part>): Chunks {
    for (const part of parts) yield* typeof part === "string" ? [part] : dataArray(part, stream);
  }
  let kept: (string | Uint8Array)[] | undefined;
  return function* (fields) {
    if (cells.length <= MOST_KEPT_CELLS)
      kept ??= Array.from(write(cellParts(grid, cells)), (chunk) => chunk.slice());
    yield* kept ?? write(cellParts(grid, cells));
    yield* write(fieldParts(cells, fields));
  };
}

/** ParaView's index of a series of files, with their times in s. */
export function writePvd(frames: { time: number; file: string }[]): string {
  const sets = frames.map(
    ({ time, file }) => markup`<DataSet timestep="${time}" part="0" file="${file}"/>\n`,
  );
  return markup`<?xml version="1.0"?>\n<VTKFile type="Collection" version="0.1">\n<Collection>\n${sets}</Collection>\n</VTKFile>\n`
    .text;
}
