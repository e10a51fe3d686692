import type { F64s, Workspace } from "../../bindings/workspace.js";
import type { Mesh } from "../mesh/mesh.js";
import { type Components, Fields } from "./fields.js";
import { Simplices } from "./simplices.js";

/** A mesh in Wasm memory. */
export class MeshGeometry extends Fields {
  readonly cells: Simplices;
  /** The nodes' coordinates, by axis. */
  readonly coordinates: F64s[];
  /** In m³, with the thickness of a 2D mesh. */
  readonly volume: F64s;
  /** The gradients of the barycentric coordinates of corners 1 to d, as the rows of a tensor. */
  readonly gradient: Components;
  /** By node: 2πr on a mesh that is round, and otherwise 1. */
  readonly girth: F64s;
  /** `volume` times the cell's mean girth. */
  readonly sweptVolume: F64s;

  /** A mesh that `isRound` is half a section of a body of revolution, and its x is the radius. */
  constructor(
    space: Workspace,
    readonly mesh: Mesh,
    readonly isRound = false,
  ) {
    const { dimension, nodes, nodeCount } = mesh;
    super(space, dimension, mesh.cellCount);
    this.cells = new Simplices(space, dimension + 1, space.i32From(mesh.cells));
    this.coordinates = mesh.axisNames.map((_, axis) => {
      const along = space.f64(nodeCount, "unset");
      const view = along.view();
      for (let node = 0; node < nodeCount; node++) view[node] = nodes[node * dimension + axis];
      return along;
    });
    this.volume = this.scalar();

    // The inverse of the matrix whose columns are the edges from corner 0.
    const edges = this.coordinates.flatMap((along) =>
      mesh.axisNames.map((_, edge) =>
        this.cells.mix(this.cells.corner(edge + 1).with(0, -1), along, this.scalar()),
      ),
    );
    this.gradient = this.gather(edges);
    space.kernels.invertEach(
      this.count,
      dimension,
      this.gradient.list,
      this.zeros,
      this.gradient.list,
      this.volume,
    );
    space.kernels.scale(this.count, dimension === 2 ? mesh.thickness / 2 : 1 / 6, this.volume, this.volume);

    this.girth = space.f64(nodeCount).fill(1);
    this.sweptVolume = isRound ? this.scalar() : this.volume;
    if (!isRound) return;
    space.kernels.scale(nodeCount, 2 * Math.PI, this.coordinates[0], this.girth);
    this.cells.mix(this.cells.centre, this.girth, this.sweptVolume);
    space.kernels.multiply(this.count, this.volume, this.sweptVolume, this.sweptVolume);
  }

  /** Copies out the mean and the gradient of a field that is linear in each cell, from its values at each corner. */
  readLinear(atCorners: readonly F64s[]): { mean: Float64Array; gradient: Float64Array[] } {
    const { count, dimension, space } = this;
    const { addProducts, combine } = space.kernels;
    return space.scratch((scope) => {
      const [mean, rise, gradient] = [this.scalar(scope), this.scalar(scope), this.vector(scope)];
      atCorners.forEach((values, corner) => {
        combine(count, 1, mean, 1 / atCorners.length, values, mean);
        if (corner === 0) return;
        combine(count, 1, values, -1, atCorners[0], rise);
        gradient.parts.forEach((part, axis) =>
          addProducts(count, 1, rise, this.gradient.parts[(corner - 1) * dimension + axis], part),
        );
      });
      return { mean: mean.read(), gradient: gradient.parts.map((part) => part.read()) };
    });
  }

  /** out = the way from one point of each cell to another, both in barycentric coordinates. */
  offset(from: readonly number[], to: readonly number[], out: Components): Components {
    const weights = to.map((weight, corner) => weight - from[corner]);
    out.parts.forEach((part, axis) => this.cells.mix(weights, this.coordinates[axis], part));
    return out;
  }
}
