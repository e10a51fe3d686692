import type { F64s, KernelRecord, Workspace } from "../../bindings/workspace.js";
import type { Grid, Side } from "../mesh/grid.js";

const isRadius = (grid: Grid, axis: number): boolean => grid.radial && axis === 0;

/** What each cell along an axis contributes to its volume: its width, or its ring's area. */
function measuresAlong(grid: Grid, axis: number): Float64Array {
  const edges = grid.edges[axis];
  return edges
    .slice(1)
    .map((edge, i) => (edge - edges[i]) * (isRadius(grid, axis) ? Math.PI * (edge + edges[i]) : 1));
}

/** The area of a face at this coordinate, over the section of its line of cells. */
export function girth(grid: Grid, axis: number, coordinate: number): number {
  return isRadius(grid, axis) ? 2 * Math.PI * coordinate : 1;
}

/** The integral of 1 / girth, which makes steady flow along the axis exact. Negative if `to` is before `from`. */
export function reach(grid: Grid, axis: number, from: number, to: number): number {
  return isRadius(grid, axis) ? Math.log1p((to - from) / from) / (2 * Math.PI) : to - from;
}

/** The product of one factor from each list, at every point of the lattice that they span. */
export function outerProduct(space: Workspace, lists: readonly ArrayLike<number>[], factor = 1): F64s {
  const out = space.f64(lists.reduce((size, { length }) => size * length, 1));
  space.scratch((scope) => {
    const [x, y, z] = [0, 1, 2].map((axis) => scope.f64From(lists[axis] ?? [1]));
    scope.kernels.scale(x.length, factor, x, x);
    scope.kernels.outerProduct(x.length, x, y.length, y, z.length, z, out);
  });
  return out;
}

/** The faces normal to one axis. They count like cells, with one more along that axis. */
export class Faces {
  readonly record: KernelRecord<"Axis">;
  readonly count: number;
  /** For each line of cells along the axis, the product of the other axes' measures. */
  readonly section: F64s;
  /** From a face to the next along the axis. */
  readonly stride: number;
  readonly #layers: number;

  constructor(
    private readonly space: Workspace,
    private readonly grid: Grid,
    readonly axis: number,
  ) {
    const edges = grid.edges[axis];
    const centres = grid.centres(axis);
    this.#layers = centres.length;
    this.stride = grid.shape.slice(0, axis).reduce((product, cells) => product * cells, 1);
    this.section = this.#areasWith(space, [1]);
    this.count = this.section.length * edges.length;
    this.record = space.record("Axis", {
      inner: this.stride,
      count: this.#layers,
      outer: this.section.length / this.stride,
      section: this.section,
      lowReach: space.f64From(centres.map((centre, i) => reach(grid, axis, edges[i], centre))),
      highReach: space.f64From(centres.map((centre, i) => reach(grid, axis, centre, edges[i + 1]))),
    });
  }

  /** A cell's lower face, and its line's entry in `section`. */
  around(cell: number): { lowerFace: number; line: number } {
    const slab = Math.floor(cell / (this.stride * this.#layers));
    return { lowerFace: cell + slab * this.stride, line: slab * this.stride + (cell % this.stride) };
  }

  /** Areas in m² of all the faces, or of those on one side. */
  areas(space: Workspace, side?: Side): F64s {
    const edges = this.grid.edges[this.axis];
    const positions = side ? [edges[this.#faceLayer(side)]] : [...edges];
    return this.#areasWith(
      space,
      positions.map((position) => girth(this.grid, this.axis, position)),
    );
  }

  /** Each face's integral of a cell field along the axis, from the centre before it to the centre after. */
  integrateOnto(cells: F64s, out: F64s): void {
    const edges = this.grid.edges[this.axis];
    this.space.scratch((scope) => {
      const halves = scope.f64From(edges.slice(1).map((edge, i) => (edge - edges[i]) / 2));
      scope.kernels.weighCellsOntoFaces(this.record, cells, halves, halves, out);
    });
  }

  /** The Darcy velocity at the cells' centres, in m/s. */
  velocities(flux: F64s): Float64Array {
    const { grid, axis } = this;
    return this.space.scratch((scope) => {
      const areas = this.#areasWith(
        scope,
        grid.centres(axis).map((centre) => girth(grid, axis, centre)),
      );
      const [halves, out] = [scope.f64(this.#layers).fill(0.5), scope.f64(areas.length)];
      scope.kernels.weighFacesOntoCells(this.record, flux, halves, halves, out);
      scope.kernels.divide(out.length, out, areas, out);
      return out.read();
    });
  }

  /** The cell behind each face of a side. */
  sideCells(side: Side): Int32Array {
    const { stride } = this;
    const first = this.#cellLayer(side) * stride;
    return Int32Array.from(
      { length: this.section.length },
      (_, line) => first + Math.floor(line / stride) * stride * this.#layers + (line % stride),
    );
  }

  takeSideFaces(side: Side, faces: F64s, out: F64s): F64s {
    this.space.kernels.takeLayer(this.record, this.#layers + 1, this.#faceLayer(side), faces, out);
    return out;
  }

  takeSideCells(side: Side, cells: F64s, out: F64s): F64s {
    this.space.kernels.takeLayer(this.record, this.#layers, this.#cellLayer(side), cells, out);
    return out;
  }

  /** On that side, faces = keep faces + factor values. */
  mixSideFaces(side: Side, factor: number, values: F64s, keep: number, faces: F64s): void {
    this.space.kernels.mixIntoLayer(
      this.record,
      this.#layers + 1,
      this.#faceLayer(side),
      factor,
      values,
      keep,
      faces,
    );
  }

  /** Beside that side, cells += factor values. */
  addToSideCells(side: Side, factor: number, values: F64s, cells: F64s): void {
    this.space.kernels.mixIntoLayer(
      this.record,
      this.#layers,
      this.#cellLayer(side),
      factor,
      values,
      1,
      cells,
    );
  }

  /** Beside that side, cells = values. */
  putSideCells(side: Side, values: F64s, cells: F64s): void {
    this.space.kernels.mixIntoLayer(this.record, this.#layers, this.#cellLayer(side), 1, values, 0, cells);
  }

  #faceLayer({ outward }: Side): number {
    return outward < 0 ? 0 : this.#layers;
  }

  #cellLayer({ outward }: Side): number {
    return outward < 0 ? 0 : this.#layers - 1;
  }

  #areasWith(space: Workspace, girths: ArrayLike<number>): F64s {
    const { grid } = this;
    const lists = grid.edges.map((_, axis) => (axis === this.axis ? girths : measuresAlong(grid, axis)));
    return outerProduct(space, lists, grid.thickness);
  }
}

/** A tensor grid's volumes and faces, in Wasm memory. */
export class Geometry {
  readonly faces: Faces[];
  /** In m³. */
  readonly volume: F64s;

  constructor(
    readonly space: Workspace,
    readonly grid: Grid,
  ) {
    this.faces = grid.edges.map((_, axis) => new Faces(space, grid, axis));
    this.volume = outerProduct(
      space,
      grid.edges.map((_, axis) => measuresAlong(grid, axis)),
      grid.thickness,
    );
  }
}
