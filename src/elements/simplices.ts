import type { F64s, I32s, Workspace } from "../../bindings/workspace.js";

/** Lines, triangles or tetrahedra in Wasm memory, by the indices of their corners' values. */
export class Simplices {
  readonly count: number;
  readonly #weights: F64s;

  constructor(
    readonly space: Workspace,
    readonly corners: number,
    readonly nodes: I32s,
  ) {
    this.count = nodes.length / corners;
    this.#weights = space.f64(corners);
  }

  /** The weights of a simplex's centre. */
  get centre(): number[] {
    return Array<number>(this.corners).fill(1 / this.corners);
  }

  /** Weights that pick one corner. */
  corner(index: number): number[] {
    return this.centre.map((_, each) => Number(each === index));
  }

  /** out = the sum in each simplex of its corners' values, with those weights. */
  mix(weights: readonly number[], values: F64s, out: F64s): F64s {
    this.space.kernels.mixCorners(
      this.count,
      this.corners,
      this.nodes,
      this.#weights.write(weights),
      values,
      out,
    );
    return out;
  }

  /** The transpose: adds each simplex's value to its corners' sums. */
  spread(weights: readonly number[], values: F64s, sums: F64s): void {
    this.space.kernels.spreadToCorners(
      this.count,
      this.corners,
      this.nodes,
      this.#weights.write(weights),
      values,
      sums,
    );
  }
}
