// VTK's XML unstructured grid, with inline base64 arrays, which every reader of the format handles.
import type { FieldFrame } from "../core/presentation.js";
import { Grid } from "../mesh/grid.js";
import { Mesh } from "../mesh/mesh.js";
import type { Cells } from "../mesh/mesh-domain.js";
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
/** Tuples encoded at a time, so that no whole array is ever built. A multiple of 3 needs no padding between them. */
const BATCH = 3 * 4096;
/** The points and cells are most of a file and the same at every time, so they are encoded once if that takes under 10 MB or so. */
const MOST_KEPT_CELLS = 100_000;

interface ArraySpec {
  name: string;
  type: keyof typeof ARRAYS;
  tuples: number;
  width: number;
  /** Whether a tuple is a vector, and not just a run of a flat list. */
  isVector?: boolean;
  /** Writes one tuple into `out`, starting at `at`. */
  put(tuple: number, out: Record<number, number>, at: number): void;
}

/** Text, or an array still to be encoded. */
type Part = string | ArraySpec;

/** The runtime's own encoder, which is several times as fast as one in JavaScript. */
type Base64 = (bytes: Uint8Array) => string;

function* dataArray(
  { name, type, tuples, width, isVector, put }: ArraySpec,
  encode: Base64,
): Generator<string> {
  yield markup`<DataArray type="${type}" Name="${name}"${isVector && markup` NumberOfComponents="${width}"`} format="binary">`
    .text;
  const batch = new ARRAYS[type](BATCH * width);
  const tupleBytes = width * batch.BYTES_PER_ELEMENT;
  // The length and the values are one base64 stream, so the bytes that do not fill a group are carried on.
  const stream = new Uint8Array(4 + batch.byteLength);
  new DataView(stream.buffer).setUint32(0, tuples * tupleBytes, true);
  for (let first = 0, carried = 4; first < tuples; first += BATCH) {
    const count = Math.min(BATCH, tuples - first);
    for (let tuple = 0; tuple < count; tuple++) put(first + tuple, batch, tuple * width);
    stream.set(new Uint8Array(batch.buffer, 0, count * tupleBytes), carried);
    const filled = carried + count * tupleBytes;
    carried = first + count < tuples ? filled % 3 : 0;
    yield encode(stream.subarray(0, filled - carried));
    stream.copyWithin(0, filled - carried, filled);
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
  putPoint: ArraySpec["put"];
  putCell: ArraySpec["put"];
}

/** `plan` has the x and y of a bent grid's nodes. */
function gridLayout({ edges, shape, dimension }: Grid, plan?: Float64Array): Layout {
  const [xs, ys = [0], zs = [0]] = edges;
  const [nx, ny = 1] = shape;
  const [row, plane] = [xs.length, xs.length * ys.length];
  const corners = CORNERS.slice(0, 2 ** dimension).map(([i, j, k]) => i + j * row + k * plane);
  return {
    points: plane * zs.length,
    corners: corners.length,
    cellType: CELL_TYPES[dimension - 1],
    putPoint(point, out, at) {
      out[at] = plan ? plan[2 * (point % plane)] : xs[point % row];
      out[at + 1] = plan ? plan[2 * (point % plane) + 1] : ys[Math.floor(point / row) % ys.length];
      out[at + 2] = zs[Math.floor(point / plane)];
    },
    putCell(cell, out, at) {
      const first = (cell % nx) + (Math.floor(cell / nx) % ny) * row + Math.floor(cell / (nx * ny)) * plane;
      for (let corner = 0; corner < corners.length; corner++) out[at + corner] = first + corners[corner];
    },
  };
}

function meshLayout({ dimension, nodes, cells, nodeCount }: Mesh): Layout {
  const copy =
    (from: ArrayLike<number>, width: number): ArraySpec["put"] =>
    (tuple, out, at) => {
      for (let part = 0; part < width; part++) out[at + part] = from[tuple * width + part];
    };
  const cellType = dimension === 2 ? TRIANGLE : TETRAHEDRON;
  return {
    points: nodeCount,
    corners: dimension + 1,
    cellType,
    putPoint: copy(nodes, dimension),
    putCell: copy(cells, dimension + 1),
  };
}

/** The start of a file, up to its fields. */
function* cellParts(grid: Cells, cells: Int32Array): Generator<Part> {
  const { points, corners, cellType, putPoint, putCell } =
    grid instanceof Mesh
      ? meshLayout(grid)
      : grid instanceof Grid
        ? gridLayout(grid)
        : gridLayout(grid.grid, grid.plan);
  const perCell = { tuples: cells.length, width: 1 };

  yield `<?xml version="1.0"?>\n<VTKFile type="UnstructuredGrid" version="0.1" byte_order="LittleEndian">\n<UnstructuredGrid>\n`;
  yield `<Piece NumberOfPoints="${points}" NumberOfCells="${cells.length}">\n<Points>\n`;
  yield {
    name: "points",
    type: "Float64",
    tuples: points,
    width: 3,
    isVector: true,
    put: putPoint,
  };
  yield "</Points>\n<Cells>\n";
  yield {
    ...perCell,
    name: "connectivity",
    type: "Int32",
    width: corners,
    put: (tuple, out, at) => putCell(cells[tuple], out, at),
  };
  yield {
    ...perCell,
    name: "offsets",
    type: "Int32",
    put: (tuple, out, at) => (out[at] = (tuple + 1) * corners),
  };
  yield { ...perCell, name: "types", type: "UInt8", put: (_, out, at) => (out[at] = cellType) };
  yield "</Cells>\n<CellData>\n";
}

function* fieldParts(cells: Int32Array, fields: FieldFrame["fields"]): Generator<Part> {
  for (const [name, field] of Object.entries(fields)) {
    const isVector = Array.isArray(field);
    const components = isVector ? field : [field];
    yield {
      name,
      type: "Float64",
      tuples: cells.length,
      width: isVector ? 3 : 1,
      isVector,
      put(tuple, out, at) {
        for (let axis = 0; axis < components.length; axis++) out[at + axis] = components[axis][cells[tuple]];
      },
    };
  }
  yield "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
}

/** Writes files of the active cells with their fields, in SI. A radial grid is written as its r-z section. */
export function vtuWriter(
  grid: Cells,
  active: Uint8Array,
  encode: Base64,
): (fields: FieldFrame["fields"]) => Generator<string> {
  const cells = activeCells(active);
  function* write(parts: Iterable<Part>): Generator<string> {
    for (const part of parts) yield* typeof part === "string" ? [part] : dataArray(part, encode);
  }
  let kept: string[] | undefined;
  return function* (fields) {
    if (cells.length <= MOST_KEPT_CELLS) kept ??= [...write(cellParts(grid, cells))];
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
