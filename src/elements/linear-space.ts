import type { F64s, I32s, KernelRecord, Workspace } from "../../bindings/workspace.js";
import { emptyMatrix, type LoadedMatrix } from "../solvers/sparse-matrix.js";
import type { Components } from "./fields.js";
import type { MeshGeometry } from "./geometry.js";
import { Simplices } from "./simplices.js";

/** Where the values are: at the nodes (continuous P1), or at the facets' centres (Crouzeix and Raviart's element). */
export type Placement = { at: "nodes" } | { at: "facets"; unknowns: Int32Array; size: number };

/** Functions that are linear in each cell. Tested with those on facets, a velocity's balance is that of the facets' fluxes. */
export class LinearSpace {
  readonly size: number;
  readonly at: Placement["at"];
  /** Each cell's unknowns, as the corners of a simplex. */
  readonly cells: Simplices;
  readonly record: KernelRecord<"LinearCells">;

  constructor(
    readonly geometry: MeshGeometry,
    placement: Placement,
    /** Each cell's volume, or 0 if it is left out. */
    readonly weight: F64s,
  ) {
    const { space, mesh, dimension, count, gradient } = geometry;
    this.at = placement.at;
    this.size = placement.at === "nodes" ? mesh.nodeCount : placement.size;
    this.cells =
      placement.at === "nodes"
        ? geometry.cells
        : new Simplices(space, dimension + 1, space.i32From(placement.unknowns));
    const factor = placement.at === "nodes" ? 1 : -dimension;
    this.record = space.record("LinearCells", {
      dimension,
      count,
      unknown: this.cells.nodes,
      gradient: gradient.list,
      factor,
      weight,
    });
  }

  get space(): Workspace {
    return this.geometry.space;
  }

  gradient(values: F64s, out: Components): Components {
    this.space.kernels.gradientOf(this.record, values, out.list);
    return out;
  }

  /** Each cell's mean. */
  mean(values: F64s, out: F64s): F64s {
    return this.cells.mix(this.cells.centre, values, out);
  }

  /** Shares each cell's amount equally among its unknowns, adding to `sums`. */
  share(amounts: F64s, sums: F64s): F64s {
    this.cells.spread(this.cells.centre, amounts, sums);
    return sums;
  }

  /** A matrix of zeros that joins the free unknowns of each cell. */
  pattern(free: F64s): LoadedMatrix {
    const { space, size, record } = this;
    const { countUp, patternOfCells, sortByKey } = space.kernels;
    return space.scratch((scope) => {
      const unknown = this.cells.nodes;
      const [sides, ends] = [scope.i32(unknown.length, "unset"), scope.i32(size + 1)];
      scope.scratch((inner) => {
        const order = inner.i32(unknown.length, "unset");
        countUp(unknown.length, order);
        sortByKey(unknown.length, size, unknown, order, ends, sides);
      });
      const seen = scope.i32(size);
      const matrix = emptyMatrix(
        space,
        size,
        patternOfCells(record, sides, ends, free, seen, emptyMatrix(scope, size, 0).record, false),
      );
      patternOfCells(record, sides, ends, free, seen, matrix.record, true);
      return matrix;
    });
  }

  /** Numbers the sets of unknowns that cells join, in the order of their first ones. */
  components(scope: Workspace): { labels: I32s; count: number } {
    const labels = scope.i32(this.size);
    const { corners, count, nodes } = this.cells;
    return {
      labels,
      count: scope.kernels.labelJoined(this.size, count, corners, nodes, this.weight, labels),
    };
  }
}
