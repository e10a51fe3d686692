import type { F64s } from "../../bindings/workspace.js";
import type { Coefficient } from "../mesh/coefficient.js";
import { describeMeshCell, type MeshData } from "../mesh/mesh.js";
import { named } from "../mesh/names.js";
import type { MeshGeometry } from "./geometry.js";
import { MovingSites } from "./moving-sites.js";
import { type QuadraturePoint, simplexRule } from "./quadrature.js";
import { Simplices } from "./simplices.js";

/** One point in each of a mesh's cells or in some facets, by barycentric coordinates. They start at the centres. */
export class MeshSites extends MovingSites {
  /** Coarser meshes by whose cells a list of values may be given. */
  readonly origins: NonNullable<MeshData["original"]>[] = [];

  private constructor(
    private readonly geometry: MeshGeometry,
    readonly simplices: Simplices,
    noun: "cell" | "face",
  ) {
    super(simplices.space, simplices.count, geometry.mesh.axisNames, noun, simplices.centre);
  }

  static cells(geometry: MeshGeometry): MeshSites {
    const sites = new MeshSites(geometry, geometry.cells, "cell");
    if (geometry.mesh.original) sites.origins.push(geometry.mesh.original);
    return sites;
  }

  /** `nodes` are those of each facet in turn. */
  static facets(geometry: MeshGeometry, nodes: ArrayLike<number>): MeshSites {
    const { space, dimension } = geometry;
    return new MeshSites(geometry, new Simplices(space, dimension, space.i32From(nodes)), "face");
  }

  /** Visits a coefficient's values at each point of a rule, or only at the centres if it is constant in each simplex. */
  sweep(
    coefficient: Coefficient,
    degree: number,
    time: number,
    visit: (values: F64s, point: QuadraturePoint) => void,
  ): void {
    for (const point of simplexRule(this.simplices.corners - 1, coefficient.isPointwise ? degree : 1)) {
      this.moveTo(point.at);
      visit(coefficient.at(time), point);
    }
    this.moveTo(this.simplices.centre);
  }

  /** out += a coefficient's mean in each simplex. */
  addMean(coefficient: Coefficient, degree: number, time: number, out: F64s): void {
    this.sweep(coefficient, degree, time, (values, { weight }) =>
      this.space.kernels.combine(this.count, 1, out, weight, values, out),
    );
  }

  override describe(site: number): string {
    return this.noun === "cell" ? `in ${describeMeshCell(this.geometry.mesh, site)}` : super.describe(site);
  }

  inherit(values: Float64Array): Float64Array | undefined {
    const origin = this.origins.find(({ count }) => count === values.length);
    return origin && Float64Array.from(origin.cell, (cell) => values[cell]);
  }

  region(name: string, key: string): Int32Array | undefined {
    return this.noun === "cell" ? named(this.geometry.mesh, "regions", name, key) : undefined;
  }

  protected place(axis: number, at: readonly number[], out: F64s): void {
    this.simplices.mix(at, this.geometry.coordinates[axis], out);
  }
}
