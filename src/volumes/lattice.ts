import type { F64s, Workspace } from "../../bindings/workspace.js";
import type { AxisName, FieldFunction } from "../core/measures.js";
import type { Sites } from "../mesh/coefficient.js";
import { describeCell, describePoint, type Grid, type Side, splitIndex } from "../mesh/grid.js";
import { outerProduct } from "./geometry.js";

/** A lattice of points at which coefficients are sampled: the cells' centres, a set of faces, or one point. */
export class Lattice implements Sites {
  readonly count: number;
  readonly axisNames: AxisName[];
  mask: F64s | undefined;
  readonly #coordinates = new Map<string, F64s>();

  private constructor(
    readonly space: Workspace,
    readonly grid: Grid,
    /** The coordinates along each axis. */
    readonly lists: readonly ArrayLike<number>[],
    readonly noun: "cell" | "face" | "point",
  ) {
    this.axisNames = grid.axisNames;
    this.count = lists.reduce((product, { length }) => product * length, 1);
  }

  static cells(space: Workspace, grid: Grid): Lattice {
    return new Lattice(
      space,
      grid,
      grid.edges.map((_, axis) => grid.centres(axis)),
      "cell",
    );
  }

  /** The midpoints of the faces normal to an axis. */
  static faces(space: Workspace, grid: Grid, normal: number): Lattice {
    return new Lattice(
      space,
      grid,
      grid.edges.map((edges, axis) => (axis === normal ? edges : grid.centres(axis))),
      "face",
    );
  }

  static side(space: Workspace, grid: Grid, side: Side): Lattice {
    const end = (edges: Float64Array): Float64Array =>
      side.outward < 0 ? edges.slice(0, 1) : edges.slice(-1);
    return new Lattice(
      space,
      grid,
      grid.edges.map((edges, axis) => (axis === side.axis ? end(edges) : grid.centres(axis))),
      "face",
    );
  }

  static point(space: Workspace, grid: Grid, point: readonly number[]): Lattice {
    return Lattice.of(
      space,
      grid,
      point.map((coordinate) => [coordinate]),
    );
  }

  /** Any points, by their coordinates along each axis. */
  static of(space: Workspace, grid: Grid, lists: readonly ArrayLike<number>[]): Lattice {
    return new Lattice(space, grid, lists, "point");
  }

  call(valueAt: FieldFunction, time: number, target: F64s): void {
    const [xs, ys = [0], zs = [0]] = this.lists;
    const out = target.view();
    for (let k = 0, site = 0; k < zs.length; k++) {
      for (let j = 0; j < ys.length; j++) {
        const others = [ys[j], zs[k]].slice(0, this.lists.length - 1).concat(time);
        for (let i = 0; i < xs.length; i++) out[site++] = valueAt(xs[i], ...others);
      }
    }
  }

  /** Made when first needed. */
  coordinate(name: string): F64s | undefined {
    const wanted = (this.grid.axisNames as string[]).indexOf(name);
    if (wanted >= 0 && !this.#coordinates.has(name)) {
      const lists = this.lists.map((list, axis) =>
        axis === wanted ? list : new Float64Array(list.length).fill(1),
      );
      this.#coordinates.set(name, outerProduct(this.space, lists));
    }
    return this.#coordinates.get(name);
  }

  describe(site: number): string {
    if (this.noun === "cell") return `in ${describeCell(this.grid, site)}`;
    const indices = splitIndex(
      site,
      this.lists.map(({ length }) => length),
    );
    return `at ${describePoint(
      this.grid,
      indices.map((index, axis) => this.lists[axis][index]),
    )}`;
  }
}
