import type { F64s, KernelRecord, Workspace } from "../../bindings/workspace.js";

/** A longer run is split, since its inverse costs the cube of its length. */
const LARGEST_PATCH = 120;

/** Gauss-Seidel on a diagonal block of a matrix, solving for runs of its unknowns together. */
export class PatchSmoother {
  readonly #record: KernelRecord<"Patches">;

  /** `runs` holds the first row of each and then the end. `shift` is added to the diagonal. */
  constructor(
    private readonly space: Workspace,
    block: KernelRecord<"CsrBlock">,
    runs: Int32Array,
    shift: F64s,
  ) {
    const [start, inverseAt] = [[runs[0]], [0]];
    for (const end of runs) {
      for (let last = start.length - 1; start[last] < end; last++) {
        const size = Math.min(LARGEST_PATCH, end - start[last]);
        start.push(start[last] + size);
        inverseAt.push(inverseAt[last] + size * size);
      }
    }
    const count = start.length - 1;
    this.#record = space.record("Patches", {
      block,
      count,
      start: space.i32From(start),
      inverseAt: space.i32From(inverseAt),
      inverse: space.f64(inverseAt[count]),
      ownBegin: space.i32(start[count]),
      ownEnd: space.i32(start[count]),
      work: space.f64(LARGEST_PATCH),
    });
    for (let patch = 0; patch < count; patch++) space.kernels.invertPatch(this.#record, patch, shift);
  }

  /** Sweeps from x = 0, and leaves the residual in r. */
  forward(b: F64s, x: F64s, r: F64s): void {
    this.space.kernels.sweepPatchesForward(this.#record, b, x, r);
  }

  back(b: F64s, x: F64s): void {
    this.space.kernels.sweepPatchesBack(this.#record, b, x);
  }
}
