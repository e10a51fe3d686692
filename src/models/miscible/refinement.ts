// Transfers between the grid of the flow and that of transport, which cuts each of its cells into equal parts.
import type { F64s, I32s } from "../../../bindings/workspace.js";
import { Grid } from "../../mesh/grid.js";
import { Geometry, outerProduct } from "../../volumes/geometry.js";

/** The grid with each cell cut into `parts[axis]` along each axis. */
export function subdivided({ edges, radial, depth, thickness }: Grid, parts: readonly number[]): Grid {
  const cut = (list: Float64Array, count: number): Float64Array =>
    Float64Array.from({ length: (list.length - 1) * count + 1 }, (_, edge) => {
      const [cell, part] = [Math.floor(edge / count), edge % count];
      return part === 0 ? list[cell] : list[cell] + ((list[cell + 1] - list[cell]) * part) / count;
    });
  return new Grid(
    edges.map((list, axis) => cut(list, parts[axis])),
    radial,
    depth,
    thickness,
  );
}

/** For every point of a lattice, the sum of one offset from each axis's list. */
function outerSum(offsets: readonly number[][]): Int32Array {
  return offsets.reduce((earlier: Int32Array, list) => {
    const out = new Int32Array(earlier.length * list.length);
    list.forEach((offset, at) =>
      out.set(
        earlier.map((own) => own + offset),
        at * earlier.length,
      ),
    );
    return out;
  }, Int32Array.of(0));
}

/** One of the two coarse faces that each fine face lies between, and its weight. */
interface Donor {
  faces: I32s;
  weights: F64s;
}

export class Refinement {
  readonly fine: Geometry;
  readonly isFiner: boolean;
  /** The coarse cell of each fine one, and the share of its volume. */
  readonly #parents: I32s;
  readonly #shares: F64s;
  readonly #donors: Donor[][];

  constructor(
    readonly coarse: Geometry,
    private readonly parts: readonly number[],
  ) {
    const { space, grid } = coarse;
    const isFiner = (this.isFiner = parts.some((count) => count > 1));
    this.fine = isFiner ? new Geometry(space, subdivided(grid, parts)) : coarse;
    this.#parents = space.i32From(outerSum(parts.map((_, axis) => this.#offsets(axis, grid.shape))));
    this.#shares = this.copyDown(coarse.volume, space.f64(this.#parents.length));
    space.kernels.divide(this.#shares.length, this.fine.volume, this.#shares, this.#shares);
    this.#donors = isFiner ? parts.map((_, axis) => [0, 1].map((end) => this.#donor(axis, end))) : [];
  }

  /** Gives each fine cell its coarse cell's value. */
  copyDown(coarse: F64s, out: F64s): F64s {
    this.coarse.space.kernels.gather(out.length, this.#parents, coarse, out);
    return out;
  }

  /** Shares an amount, such as a rate or a pore volume, among the fine cells by their volume. */
  shareDown(coarse: F64s, out: F64s): F64s {
    this.coarse.space.kernels.multiply(out.length, this.copyDown(coarse, out), this.#shares, out);
    return out;
  }

  /** The mean by volume in each coarse cell. */
  meanUp(fine: F64s, out: F64s): F64s {
    return this.coarse.space.scratch((scope) => {
      const weighted = scope.f64(fine.length, "unset");
      scope.kernels.multiply(fine.length, fine, this.#shares, weighted);
      scope.kernels.sumByGroup(fine.length, this.#parents, weighted, out.fill(0));
      return out;
    });
  }

  /** Raviart and Thomas's field on the fine faces. It shares each coarse cell's net outflow as `shareDown` does. */
  fluxDown(axis: number, coarse: F64s, out: F64s): void {
    const { space } = this.coarse;
    if (!this.isFiner) return space.kernels.copy(out.length, coarse, out);
    space.scratch((scope) => {
      const taken = scope.f64(out.length, "unset");
      out.fill(0);
      for (const { faces, weights } of this.#donors[axis]) {
        scope.kernels.gather(out.length, faces, coarse, taken);
        scope.kernels.addProducts(out.length, 1, taken, weights, out);
      }
    });
  }

  /** For each fine layer along an axis, how far its coarse layer is into an array of that shape. */
  #offsets(axis: number, shape: readonly number[]): number[] {
    const stride = shape.slice(0, axis).reduce((product, length) => product * length, 1);
    return Array.from(
      { length: this.fine.grid.shape[axis] },
      (_, layer) => stride * Math.floor(layer / this.parts[axis]),
    );
  }

  /** `end` is 0 for the coarse cell's lower face and 1 for its upper. */
  #donor(normal: number, end: number): Donor {
    const { space, grid } = this.coarse;
    const { stride } = this.coarse.faces[normal];
    const shape = grid.shape.map((cells, axis) => cells + Number(axis === normal));
    const offsets = shape.map((_, axis) => this.#offsets(axis, shape));
    offsets[normal] = [...offsets[normal], offsets[normal].at(-1) ?? 0].map((own) => own + end * stride);
    const weights = this.fine.grid.edges.map((edges, axis) => {
      // The share of a coarse cell's volume that lies before a fine face.
      const measure = (coordinate: number): number => coordinate ** (grid.radial && axis === 0 ? 2 : 1);
      const before = (edge: number, layer: number): number => {
        const cell = Math.floor(Math.min(layer, edges.length - 2) / this.parts[axis]);
        const [low, high] = [cell, cell + 1].map((at) => measure(grid.edges[axis][at]));
        return (measure(edge) - low) / (high - low);
      };
      if (axis === normal) return edges.map((edge, i) => (end ? before(edge, i) : 1 - before(edge, i)));
      return edges.slice(1).map((edge, i) => before(edge, i) - before(edges[i], i));
    });
    return { faces: space.i32From(outerSum(offsets)), weights: outerProduct(space, weights) };
  }
}
