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

/** The row of every entry, or undefined if the rows are already in order with no repeats. */
function rowsIfUnordered({ size, rowStart, columns }: SparseMatrix): Int32Array | undefined {
  requireIndices("rowStart", rowStart, size + 1, columns.length + 1);
  let isOrdered = true;
  for (let row = 0; row < size; row++) {
    if (rowStart[row + 1] < rowStart[row] || rowStart[0] !== 0 || rowStart[size] !== columns.length) {
      throw new SiltflowError(
        "bad-value",
        `This must ascend from 0 to the number of entries, ${columns.length}.`,
        { key: "rowStart" },
      );
    }
    for (let entry = rowStart[row] + 1; entry < rowStart[row + 1]; entry++)
      isOrdered &&= columns[entry] > columns[entry - 1];
  }
  if (isOrdered) return undefined;
  const rows = new Int32Array(columns.length);
  for (let row = 0; row < size; row++) rows.fill(row, rowStart[row], rowStart[row + 1]);
  return rows;
}

function assemble(scope: Workspace, { size, rows, columns, values }: Triplets, target: LoadedMatrix): void {
  const { kernels } = scope;
  const count = values.length;
  const [rowOf, columnOf, order, byColumn] = [
    scope.i32From(rows),
    scope.i32From(columns),
    scope.i32(count),
    scope.i32(count),
  ];
  kernels.countUp(count, order);
  kernels.sortByKey(count, size, columnOf, order, scope.i32(size + 1), byColumn);
  kernels.sortByKey(count, size, rowOf, byColumn, scope.i32(size + 1), order);
  kernels.csrFromTriplets(
    count,
    rowOf,
    columnOf,
    loadVector(scope, "values", values, scope.f64(count)),
    order,
    target.record,
  );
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
  requireIndices("columns", columns, values.length, size);
  const arrays = {
    size,
    rowStart: space.i32(size + 1),
    column: space.i32(values.length),
    value: space.f64(values.length),
  };
  const loaded = { ...arrays, record: space.record("Csr", arrays) };

  const rows = "rows" in matrix ? matrix.rows : rowsIfUnordered(matrix);
  if (rows) {
    requireIndices("rows", rows, values.length, size);
    space.scratch((scope) => assemble(scope, { size, rows, columns, values }, loaded));
  } else {
    loaded.rowStart.write((matrix as SparseMatrix).rowStart);
    loaded.column.write(columns);
    loadVector(space, "values", values, loaded.value);
  }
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
