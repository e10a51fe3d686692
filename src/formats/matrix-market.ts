// The exchange format of Boisvert, Pozo and Remington, "The Matrix Market exchange formats: initial design" (1996).
import { SiltflowError } from "../core/errors.js";
import { isList } from "../core/schema.js";
import { formatCount, quote } from "../core/text.js";
import { type SparseMatrix, sparseMatrix, type Triplets } from "../solvers/sparse-matrix.js";
import { ByteReader } from "./byte-reader.js";
import { decodeText } from "./text.js";

/** What a stored entry's mirror image is multiplied by. */
const MIRRORS = new Map([
  ["general", 0],
  ["symmetric", 1],
  ["hermitian", 1],
  ["skew-symmetric", -1],
]);

interface Entries {
  shape: number[];
  rows: number[];
  columns: number[];
  values: number[];
}

function skipComments(reader: ByteReader): boolean {
  while (reader.hasMore() && reader.bytes[reader.at] === "%".charCodeAt(0)) reader.line();
  return reader.hasMore();
}

function readBanner(reader: ByteReader): { isDense: boolean; hasValues: boolean; mirror: number } {
  reader.hasMore();
  const words = new TextDecoder().decode(reader.line()).trim().toLowerCase().split(/\s+/);
  const [banner, object, layout, field, symmetry = "general"] = words;
  if (!/^%%?matrixmarket$/.test(banner) || object !== "matrix" || !["coordinate", "array"].includes(layout))
    throw reader.error(
      "This is not a Matrix Market file.",
      'One starts "%%MatrixMarket matrix coordinate real general".',
    );
  const mirror = MIRRORS.get(symmetry);
  if (!["real", "double", "integer", "unsigned-integer", "pattern"].includes(field))
    throw reader.error(
      `Entries of the kind ${quote(field)} are not read, only real ones.`,
      undefined,
      "unsupported",
    );
  if (mirror === undefined) throw reader.error(`${quote(symmetry)} is not a kind of symmetry.`);
  return { isDense: layout === "array", hasValues: field !== "pattern", mirror };
}

function readEntries(content: string | Uint8Array, file: string): Entries {
  const encoder = new TextEncoder();
  const text = decodeText(typeof content === "string" ? encoder.encode(content) : content, file);
  const reader = new ByteReader(encoder.encode(text), file);
  const { isDense, hasValues, mirror } = readBanner(reader);
  skipComments(reader);
  const shape = [reader.integer(), reader.integer()];
  const [height, width] = shape;
  if (height < 1 || width < 1 || (mirror && height !== width))
    throw reader.error(`This kind of matrix cannot be ${height} by ${width}.`);
  const count = !isDense ? reader.integer() : mirror ? (height * (height + mirror)) / 2 : height * width;
  reader.section = `its ${formatCount(count, "value")}`;
  reader.requireCount(count);

  const entries: Entries = { shape, rows: [], columns: [], values: [] };
  const put = (row: number, column: number, value: number): void => {
    entries.rows.push(row);
    entries.columns.push(column);
    entries.values.push(value);
  };
  // A dense matrix goes down its columns, from the diagonal or just below it if it is mirrored.
  const top = (column: number): number => (mirror ? column + Number(mirror < 0) : 0);
  const triangles = new Set<boolean>();
  for (let read = 0, row = top(0), column = 0; read < count; read++) {
    skipComments(reader);
    if (!isDense) [row, column] = [reader.integer() - 1, reader.integer() - 1];
    if (row < 0 || row >= height || column < 0 || column >= width)
      throw reader.error(
        `Entry (${row + 1}, ${column + 1}) is outside the ${height} by ${width} matrix.`,
        "Indices count from 1.",
      );
    if (hasValues && !isDense && !reader.hasMoreInLine() && reader.at < reader.bytes.length)
      throw reader.error("This entry has no value.");
    const value = hasValues ? reader.number() : 1;
    if (value !== 0 || !isDense) put(row, column, value);
    if (mirror && row !== column) {
      if (triangles.add(row > column).size > 1)
        throw reader.error(
          "A symmetric file holds one triangle, and this has entries in both.",
          'If it holds the whole matrix, call it "general".',
        );
      if (value !== 0 || !isDense) put(column, row, mirror * value);
    }
    if (isDense && ++row === height) row = top(++column);
  }
  if (!skipComments(reader)) return entries;
  reader.word();
  throw reader.error(`There is more here than ${reader.section}.`);
}

/** A square matrix from the text or bytes of a Matrix Market file, with both triangles of a symmetric one. */
export function readMatrixMarket(
  content: string | Uint8Array,
  file = "the matrix",
): ReturnType<typeof sparseMatrix> {
  const { shape, ...triplets } = readEntries(content, file);
  if (shape[0] === shape[1]) return sparseMatrix({ size: shape[0], ...triplets });
  throw new SiltflowError("unsupported", `This is ${shape.join(" by ")}, and a matrix must be square.`, {
    file,
    hint: shape.includes(1) ? "Read it with readMatrixMarketVector." : undefined,
  });
}

/** A single column or row from a Matrix Market file, such as a right-hand side. */
export function readMatrixMarketVector(content: string | Uint8Array, file = "the vector"): Float64Array {
  const { shape, rows, columns, values } = readEntries(content, file);
  if (!shape.includes(1))
    throw new SiltflowError("unsupported", `This is ${shape.join(" by ")}, and a vector has one column.`, {
      file,
    });
  const vector = new Float64Array(shape[0] * shape[1]);
  values.forEach((value, at) => (vector[rows[at] + columns[at]] += value));
  return vector;
}

/** The text of a Matrix Market file for a sparse matrix or a vector. Every number reads back exactly. */
export function writeMatrixMarket(data: SparseMatrix | Triplets | ArrayLike<number>): string {
  if (isList(data)) {
    const values = Array.from(data as ArrayLike<number>);
    const bad = values.findIndex((value) => !Number.isFinite(value));
    if (bad >= 0)
      throw new SiltflowError("bad-value", `Entry ${bad} is ${quote(values[bad])}, not a finite number.`);
    return ["%%MatrixMarket matrix array real general", `${values.length} 1`, ...values, ""].join("\n");
  }
  const { size, rowStart, columns, values } = sparseMatrix(data);
  const lines = ["%%MatrixMarket matrix coordinate real general", `${size} ${size} ${values.length}`];
  for (let row = 0; row < size; row++) {
    for (let entry = rowStart[row]; entry < rowStart[row + 1]; entry++)
      lines.push(`${row + 1} ${columns[entry] + 1} ${values[entry]}`);
  }
  return `${lines.join("\n")}\n`;
}
