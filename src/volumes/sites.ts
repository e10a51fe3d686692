import type { F64s, Workspace } from "../../bindings/workspace.js";
import { describeCell, describePoint, type Grid, type Side, splitIndex } from "../mesh/grid.js";
import { outerProduct } from "./geometry.js";

/** A lattice of points at which coefficients are sampled: the cells' centres, a set of faces, or one point. */
export class Sites {
  readonly count: number;
  /** Where this is 0, a coefficient may hold anything and reads as 0. */
  mask: F64s | undefined;
  readonly #coordinates = new Map<string, F64s>();

  private constructor(
    readonly space: Workspace,
    readonly grid: Grid,
    /** The coordinates along each axis. */
    readonly lists: readonly ArrayLike<number>[],
    readonly noun: "cell" | "face" | "point",
  ) {
    this.count = lists.reduce((product, { length }) => product * length, 1);
  }

  static cells(space: Workspace, grid: Grid): Sites {
    return new Sites(
      space,
      grid,
      grid.edges.map((_, axis) => grid.centres(axis)),
      "cell",
    );
  }

  /** The midpoints of the faces normal to an axis. */
  static faces(space: Workspace, grid: Grid, normal: number): Sites {
    return new Sites(
      space,
      grid,
      grid.edges.map((edges, axis) => (axis === normal ? edges : grid.centres(axis))),
      "face",
    );
  }

  static side(space: Workspace, grid: Grid, side: Side): Sites {
    const end = (edges: Float64Array): Float64Array =>
      side.outward < 0 ? edges.slice(0, 1) : edges.slice(-1);
    return new Sites(
      space,
      grid,
      grid.edges.map((edges, axis) => (axis === side.axis ? end(edges) : grid.centres(axis))),
      "face",
    );
  }

  static point(space: Workspace, grid: Grid, point: readonly number[]): Sites {
    return new Sites(
      space,
      grid,
      point.map((coordinate) => [coordinate]),
      "point",
    );
  }

  /** One coordinate of every site, or undefined if the name is not an axis. Made when first needed. */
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

  /** "in cell (3, 1) at x = ...", for messages. */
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
