import type { F64s, I32s, KernelRecord, Workspace } from "../../bindings/workspace.js";
import { emptyMatrix, type LoadedMatrix, sumTriplets } from "./sparse-matrix.js";

type Triplets = [rows: I32s, columns: I32s, values: F64s];

/** A map P from coarse values to fine ones, each of which is a weighted sum of the same number of them. */
export class Interpolation {
  readonly #record: KernelRecord<"Interpolation">;
  readonly #index: I32s;

  constructor(
    private readonly space: Workspace,
    readonly coarseSize: number,
    width: number,
    index: ArrayLike<number>,
    weight: ArrayLike<number> | number,
  ) {
    const weights =
      typeof weight === "number" ? space.f64(index.length, "unset").fill(weight) : space.f64From(weight);
    this.#index = space.i32From(index);
    this.#record = space.record("Interpolation", {
      size: index.length / width,
      width,
      index: this.#index,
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

  /** Pᵀ A P, in `owner`, with its whole diagonal stored. Of a matrix that is larger than P, A is the leading block. */
  project(owner: Workspace, matrix: LoadedMatrix): LoadedMatrix {
    const { countUp, projectRow, sortByKey } = owner.kernels;
    const { coarseSize: size } = this;
    const count = this.#index.length;
    return owner.scratch((scope) => {
      const [terms, byRow, ends] = [scope.i32(count), scope.i32(count), scope.i32(size + 1)];
      countUp(count, terms);
      sortByKey(count, size, this.#index, terms, ends, byRow);
      const sums = scope.record("RowSums", {
        place: scope.i32(size),
        touched: scope.i32(size + 1),
        sum: scope.f64(size + 1),
        magnitude: scope.f64(size + 1),
      });
      const resized = (length: number, used: number, old?: Triplets): Triplets => {
        const made: Triplets = [
          scope.i32(length, "unset"),
          scope.i32(length, "unset"),
          scope.f64(length, "unset"),
        ];
        old?.forEach((list, which) => made[which].write(list.view().subarray(0, used)));
        return made;
      };
      let [triplets, used, first] = [resized(16 * size, 0), size, 0];
      countUp(size, triplets[0]);
      countUp(size, triplets[1]);
      triplets[2].view().fill(0, 0, size);
      for (const end of ends.read().subarray(0, size)) {
        if (used + size > triplets[0].length) triplets = resized(4 * used, used, triplets);
        used = projectRow(this.#record, matrix.record, end - first, byRow, first, sums, used, ...triplets);
        first = end;
      }
      const coarse = emptyMatrix(owner, size, used);
      sumTriplets(scope, ...resized(used, used, triplets), coarse);
      return coarse;
    });
  }
}
