import type { F64s, Workspace } from "../../../../bindings/workspace.js";
import { Grid, type Side } from "../../../mesh/grid.js";
import { Geometry, outerProduct } from "../../../volumes/geometry.js";
import { Lattice } from "../../../volumes/lattice.js";

/** A grid's nodes, each in the box that joins the centres of the cells round it. Those boxes are a grid again. */
export class Nodes {
  readonly geometry: Geometry;
  readonly count: number;
  /** Weights of 1 and of 0 for each layer. */
  readonly all: F64s;
  readonly none: F64s;
  /** 1 for each node. */
  readonly ones: F64s;

  constructor(
    readonly space: Workspace,
    readonly primal: Grid,
  ) {
    const edges = primal.edges.map((list, axis) =>
      Float64Array.from([list[0], ...primal.centres(axis), list[list.length - 1]]),
    );
    const dual = new Grid(edges, primal.radial, primal.depth, primal.thickness);
    this.geometry = new Geometry(space, dual);
    this.count = dual.cellCount;
    this.ones = space.f64(this.count).fill(1);
    [this.all, this.none] = [1, 0].map((weight) => space.f64(Math.max(...dual.shape)).fill(weight));
  }

  /** The nodes, or with other coordinates along one axis. */
  lattice(axis = -1, coordinates: ArrayLike<number> = []): Lattice {
    return Lattice.of(
      this.space,
      this.primal,
      this.primal.edges.map((list, along) => (along === axis ? coordinates : list)),
    );
  }

  sideLattice({ axis, outward }: Side): Lattice {
    return this.lattice(axis, [this.primal.edges[axis].at(outward < 0 ? 0 : -1) ?? 0]);
  }

  /** For each face normal to an axis: its area times a function of the length of the edge that it cuts. It is 0 on the sides. */
  weighedAreas(axis: number, weight: (length: number) => number): F64s {
    const { space, geometry } = this;
    const nodes = this.primal.edges[axis];
    const weights = [0, ...nodes.slice(1).map((node, i) => weight(node - nodes[i])), 0];
    const out = geometry.faces[axis].areas(space);
    space.scratch((scope) => {
      const lists = geometry.grid.shape.map((count, along) =>
        along === axis ? weights : new Float64Array(count).fill(1),
      );
      scope.kernels.multiply(out.length, out, outerProduct(scope, lists), out);
    });
    return out;
  }

  /** out = the value of the node before each face, or after it. It is 0 outside. */
  ontoFaces(axis: number, which: "before" | "after", values: F64s, out: F64s): F64s {
    const weights: [F64s, F64s] = which === "before" ? [this.all, this.none] : [this.none, this.all];
    this.space.kernels.weighCellsOntoFaces(this.geometry.faces[axis].record, values, ...weights, out);
    return out;
  }
}
