import { type I32s, type KernelRecord, type F64s, Workspace } from "../../bindings/workspace.js";
import { SiltflowError } from "../core/errors.js";
import { isList, missingKey } from "../core/schema.js";
import { quote } from "../core/text.js";

/** A square matrix in compressed sparse rows, indexed from 0: SciPy's `indptr`, `indices` and `data`. */
export interface SparseMatrix {
  size: number;
  rowStart: ArrayLike<number>;
  columns: ArrayLike<number>;
  values: ArrayLike<number>;
}

/** Entries in any order, indexed from 0. Repeats add up, as in finite-element assembly. */
export interface Triplets {
  size: number;
  rows: ArrayLike<number>;
  columns: ArrayLike<number>;
  values: ArrayLike<number>;
}

/** A matrix in Wasm memory, with ascending columns and no repeats. */
export interface LoadedMatrix {
  size: number;
  rowStart: I32s;
  column: I32s;
  value: F64s;
  record: KernelRecord<"Csr">;
}

function requireLength(key: string, list: ArrayLike<number>, length?: number): void {
  if (list === undefined) throw missingKey(key);
  if (!isList(list))
    throw new SiltflowError("bad-value", `This must be an array, not ${quote(list)}.`, { key });
  if (length !== undefined && list.length !== length) {
    throw new SiltflowError("bad-value", `This has ${list.length} entries and needs ${length}.`, { key });
  }
}

function requireIndices(key: string, list: ArrayLike<number>, length: number, limit: number): void {
  requireLength(key, list, length);
  for (let i = 0; i < length; i++) {
    if (Number.isInteger(list[i]) && list[i] >= 0 && list[i] < limit) continue;
    throw new SiltflowError(
      "bad-value",
      `Entry ${i} is ${quote(list[i])}, and must be a whole number from 0 to ${limit - 1}.`,
      { key },
    );
  }
}

/** Copies a user's vector into `target`, checking its length and that it is finite. */
export function loadVector(space: Workspace, key: string, values: ArrayLike<number>, target: F64s): F64s {
  requireLength(key, values, target.length);
  const at = space.kernels.firstOutside(
    target.length,
    target.write(values),
    -Number.MAX_VALUE,
    Number.MAX_VALUE,
  );
  if (at >= 0)
    throw new SiltflowError("bad-value", `Entry ${at} is ${quote(values[at])}, not a finite number.`, {
      key,
    });
  return target;
}

/** The row of every entry. */
function rowsOf({ size, rowStart, columns }: SparseMatrix): Int32Array {
  requireIndices("rowStart", rowStart, size + 1, columns.length + 1);
  const rows = new Int32Array(columns.length);
  for (let row = 0; row < size; row++) {
    if (rowStart[row + 1] < rowStart[row] || rowStart[0] !== 0 || rowStart[size] !== columns.length) {
      throw new SiltflowError(
        "bad-value",
        `This must ascend from 0 to the number of entries, ${columns.length}.`,
        { key: "rowStart" },
      );
    }
    rows.fill(row, rowStart[row], rowStart[row + 1]);
  }
  return rows;
}

/** Takes compressed rows as they are, if they are in order and have no repeats. */
function adopt(space: Workspace, { size, rowStart, columns }: SparseMatrix, target: LoadedMatrix): boolean {
  const copy = (key: string, list: ArrayLike<number>, into: I32s, limit: number): void => {
    // Copying would round anything but whole numbers unnoticed.
    if (list instanceof Int32Array) requireLength(key, list, into.length);
    else requireIndices(key, list, into.length, limit);
    into.write(list);
  };
  copy("columns", columns, target.column, size);
  copy("rowStart", rowStart, target.rowStart, columns.length + 1);
  return space.kernels.csrIsTidy(target.record, columns.length) === 1;
}

/** Room for a matrix, with its values 0, for a kernel to fill. */
export function emptyMatrix(space: Workspace, size: number, entries: number): LoadedMatrix {
  const arrays = {
    size,
    rowStart: space.i32(size + 1),
    column: space.i32(entries, "unset"),
    value: space.f64(entries),
  };
  return { ...arrays, record: space.record("Csr", arrays) };
}

/** Fills an empty matrix from triplets. Repeats add up. */
export function sumTriplets(
  scope: Workspace,
  rows: I32s,
  columns: I32s,
  values: F64s,
  target: LoadedMatrix,
): void {
  const { kernels } = scope;
  const [count, size] = [values.length, target.size];
  const [order, byColumn] = [scope.i32(count), scope.i32(count)];
  kernels.countUp(count, order);
  kernels.sortByKey(count, size, columns, order, scope.i32(size + 1), byColumn);
  kernels.sortByKey(count, size, rows, byColumn, scope.i32(size + 1), order);
  kernels.csrFromTriplets(count, rows, columns, values, order, target.record);
}

/** Checks a user's matrix, since a wrong index would corrupt memory unnoticed, and copies it into Wasm. */
export function loadMatrix(space: Workspace, matrix: SparseMatrix | Triplets): LoadedMatrix {
  const { size, columns, values } = matrix ?? {};
  if (!Number.isInteger(size) || size < 1) {
    throw new SiltflowError("bad-value", `This must be a positive whole number, not ${quote(size)}.`, {
      key: "size",
    });
  }
  requireLength("values", values);
  const loaded = emptyMatrix(space, size, values.length);
  if (!("rows" in matrix) && adopt(space, matrix, loaded)) {
    loadVector(space, "values", values, loaded.value);
    return loaded;
  }
  requireIndices("columns", columns, values.length, size);
  const rows = "rows" in matrix ? matrix.rows : rowsOf(matrix);
  requireIndices("rows", rows, values.length, size);
  space.scratch((scope) => {
    const checked = loadVector(scope, "values", values, scope.f64(values.length));
    sumTriplets(scope, scope.i32From(rows), scope.i32From(columns), checked, loaded);
  });
  return loaded;
}

/**
 * Compresses triplets into rows, with ascending columns and repeats added up.
 *
 * @example
 * sparseMatrix({ size: 2, rows: [0, 1, 1], columns: [0, 0, 1], values: [2, -1, 3] });
 */
export function sparseMatrix(
  entries: Triplets | SparseMatrix,
): SparseMatrix & { rowStart: Int32Array; columns: Int32Array; values: Float64Array } {
  const { size, rowStart, column, value } = loadMatrix(new Workspace(), entries);
  const count = rowStart.view()[size];
  return {
    size,
    rowStart: rowStart.read(),
    columns: column.view().slice(0, count),
    values: value.view().slice(0, count),
  };
}
