import type { F64s, KernelRecord, Workspace } from "../../bindings/workspace.js";
import { emptyMatrix, type LoadedMatrix, sumTriplets } from "./sparse-matrix.js";

/** A map P from coarse values to fine ones, each of which is a weighted sum of the same number of them. */
export class Interpolation {
  readonly #record: KernelRecord<"Interpolation">;

  constructor(
    private readonly space: Workspace,
    readonly coarseSize: number,
    width: number,
    index: ArrayLike<number>,
    weight: ArrayLike<number> | number,
  ) {
    const weights =
      typeof weight === "number" ? space.f64(index.length, "unset").fill(weight) : space.f64From(weight);
    this.#record = space.record("Interpolation", {
      size: index.length / width,
      width,
      index: space.i32From(index),
      weight: weights,
    });
  }

  /** fine += P coarse */
  addTo(coarse: F64s, fine: F64s): F64s {
    this.space.kernels.interpolate(this.#record, coarse, fine);
    return fine;
  }

  /** coarse += Pᵀ fine */
  restrict(fine: F64s, coarse: F64s): F64s {
    this.space.kernels.restrict(this.#record, fine, coarse);
    return coarse;
  }

  /** Pᵀ A P, in `owner`. */
  project(owner: Workspace, { record, column, value }: LoadedMatrix): LoadedMatrix {
    const { projectMatrix } = owner.kernels;
    const count = projectMatrix(this.#record, record, column, column, value, false);
    const coarse = emptyMatrix(owner, this.coarseSize, count);
    owner.scratch((scope) => {
      const [rows, columns, values] = [scope.i32(count), scope.i32(count), scope.f64(count)];
      projectMatrix(this.#record, record, rows, columns, values, true);
      sumTriplets(scope, rows, columns, values, coarse);
    });
    return coarse;
  }
}
