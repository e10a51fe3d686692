import type { F64s, I32s, Workspace } from "../../../bindings/workspace.js";
import type { Side } from "../../mesh/grid.js";
import { type Geometry, outerProduct } from "../geometry.js";

/** A grid with a layer of ghost cells all round, in which a face has the index of the cell after it. */
export class Padding {
  readonly space: Workspace;
  /** The cells, ghosts included. */
  readonly size: number;
  readonly strides: number[];
  /** Where the grid's cells are, and its faces on each axis. */
  readonly cells: I32s;
  readonly faces: I32s[];
  readonly #shape: number[];

  /** Only the first `axes` axes are kept. Any others must have one cell. */
  constructor(
    readonly geometry: Geometry,
    axes = geometry.grid.dimension,
  ) {
    const shape = (this.#shape = geometry.grid.shape.slice(0, axes));
    this.space = geometry.space;
    const sizeOf = (count: number): number =>
      shape.slice(0, count).reduce((size, cells) => size * (cells + 2), 1);
    this.size = sizeOf(shape.length);
    this.strides = shape.map((_, axis) => sizeOf(axis));
    this.cells = this.#block(0, 1, shape[0]);
    this.faces = shape.map((cells, axis) => this.#block(axis, 1, cells + 1));
  }

  /** Zeros, with the room past the end that the kernels read. */
  array(): F64s {
    return this.space.f64(this.size + Math.max(...this.strides) + 2);
  }

  arrays(count: number): F64s[] {
    return Array.from({ length: count }, () => this.array());
  }

  /** Puts the grid's values in their places, which are those of its cells unless given. */
  spread(values: F64s | undefined, places = this.cells, out = this.array()): F64s {
    if (values) this.space.kernels.scatter(places.length, places, values, out);
    return out;
  }

  collect(padded: F64s, places: I32s, out: F64s): F64s {
    this.space.kernels.gather(places.length, places, padded, out);
    return out;
  }

  /** The ghost behind each face of a side. */
  ghosts({ axis, outward }: Side): I32s {
    return this.#block(axis, outward < 0 ? 0 : this.geometry.grid.shape[axis] + 1, 1);
  }

  /** Half of each real cell's width along an axis. */
  halfWidths(axis: number): F64s {
    const { edges } = this.geometry.grid;
    const lists = edges.map((list, along) =>
      list.slice(1).map((edge, i) => (along === axis ? (edge - list[i]) / 2 : 1)),
    );
    return this.space.scratch((scope) => this.spread(outerProduct(scope, lists)));
  }

  /** The indices of `count` layers from `first` along one axis, and of the real cells along the others. */
  #block(axis: number, first: number, count: number): I32s {
    const [xs, ys = [0], zs = [0]] = this.#shape.map((cells, along) =>
      Array.from(
        { length: along === axis ? count : cells },
        (_, i) => (i + (along === axis ? first : 1)) * this.strides[along],
      ),
    );
    const out = this.space.i32(xs.length * ys.length * zs.length);
    const indices = out.view();
    let at = 0;
    for (const z of zs) for (const y of ys) for (const x of xs) indices[at++] = x + y + z;
    return out;
  }
}
