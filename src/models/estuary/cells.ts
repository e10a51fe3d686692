// A mesh in Wasm memory, with its modes tabulated at the points of one pair of quadrature rules.
import type { F64s, KernelRecord, Workspace } from "../../../bindings/workspace.js";
import type { ResolvedField } from "../../core/measures.js";
import { modesOf, sumOver, triangleBasis } from "../../elements/modes.js";
import { CellPoints } from "../../elements/points.js";
import { gaussRule, simplexRule } from "../../elements/quadrature.js";
import { Coefficient, type Meaning } from "../../mesh/coefficient.js";
import type { Mesh } from "../../mesh/mesh.js";
import { MeshSides } from "../../mesh/sides.js";
import { FACET_CORNERS } from "../../mesh/simplex.js";

/** The share of the way from a corner to the centre that keeps a point on its own side of a jump. */
const INSET = 1e-6;

/** Along one axis, of each cell's points with those barycentric coordinates. */
function coordinatesOf(
  { nodes, cells, cellCount }: Mesh,
  axis: number,
  points: (readonly number[])[],
): Float64Array {
  const along = new Float64Array(cellCount * points.length);
  for (let first = 0, place = 0; first < cells.length; first += 3) {
    const origin = nodes[2 * cells[first] + axis];
    const toSecond = nodes[2 * cells[first + 1] + axis] - origin;
    const toThird = nodes[2 * cells[first + 2] + axis] - origin;
    for (const at of points) along[place++] = origin + at[1] * toSecond + at[2] * toThird;
  }
  return along;
}

/** These are described with the record `ModalCells`. */
function shapesOf(mesh: Mesh): Record<"area" | "gradient" | "normal" | "length", Float64Array> {
  const { nodes, cells, cellCount } = mesh;
  const [area, gradient, normal, length] = [1, 4, 6, 3].map((each) => new Float64Array(each * cellCount));
  for (let cell = 0, side = 0; cell < cellCount; cell++) {
    area[cell] = mesh.measureOf(cell);
    for (let corner = 0; corner < 3; corner++, side++) {
      const from = 2 * cells[3 * cell + FACET_CORNERS[2][corner][0]];
      const to = 2 * cells[3 * cell + FACET_CORNERS[2][corner][1]];
      const x = nodes[to + 1] - nodes[from + 1];
      const y = nodes[from] - nodes[to];
      length[side] = Math.hypot(x, y);
      normal[2 * side] = x / length[side];
      normal[2 * side + 1] = y / length[side];
      if (corner === 0) continue;
      gradient[4 * cell + 2 * corner - 2] = -x / (2 * area[cell]);
      gradient[4 * cell + 2 * corner - 1] = -y / (2 * area[cell]);
    }
  }
  return { area, gradient, normal, length };
}

export class ModalCells {
  readonly count: number;
  readonly modes: number;
  readonly points: number;
  /** Where the points of a side are, as shares of the way along it. */
  readonly alongEdge: number[];
  /** What the projection leaves of a 1 at the first point. With 7 points for 6 modes, every remainder is a multiple of it. */
  readonly unseen: number[];
  /** Of every cell's points, by axis. */
  readonly coordinates: F64s[];
  readonly area: F64s;
  readonly record: KernelRecord<"ModalCells">;

  /**
   * `rim` lists the outer sides. The `least` rules are enough for the conservative scheme's order; the `fine` ones
   * integrate a product of three modes, and serve for users' data.
   */
  constructor(
    readonly space: Workspace,
    readonly mesh: Mesh,
    readonly degree: number,
    rules: "least" | "fine",
    rim: readonly number[],
  ) {
    const inside = simplexRule(2, rules === "fine" ? 5 : 2 * degree);
    const onEdge = gaussRule(degree + (rules === "fine" ? 2 : 1));
    [this.count, this.modes, this.points] = [mesh.cellCount, modesOf(degree), inside.length];
    this.alongEdge = onEdge.map(({ at }) => at);
    const shapes = inside.map(({ at }) => triangleBasis(degree).at(at));
    this.unseen = shapes.map(
      (row, point) =>
        Number(point === 0) - inside[0].weight * sumOver(row, (shape, mode) => shape * shapes[0][mode]),
    );
    const between = (from: number, to: number, share: number): number[] =>
      [0, 1, 2].map((corner) => (corner === from ? 1 - share : corner === to ? share : 0));
    const places = [
      ...inside.map(({ at }) => at),
      ...FACET_CORNERS[2].flatMap(([from, to]) => this.alongEdge.map((share) => between(from, to, share))),
      ...[0, 1, 2].map((corner) => between(corner, -1, 0)),
    ];
    const table = (along?: 1 | 2): F64s =>
      space.f64From(places.flatMap((at) => triangleBasis(degree).at(at, along)));

    const { count, points } = this;
    const coordinates = [0, 1].map((axis) =>
      coordinatesOf(
        mesh,
        axis,
        inside.map(({ at }) => at),
      ),
    );
    const { area, gradient, normal, length } = shapesOf(mesh);
    const facing = new MeshSides(mesh).facing();
    rim.forEach((side, place) => (facing[side] = -1 - place));
    this.coordinates = coordinates.map((along) => space.f64From(along));
    this.area = space.f64From(area);
    this.record = space.record("ModalCells", {
      count,
      modes: this.modes,
      points,
      edgePoints: onEdge.length,
      weight: space.f64From(inside.map(({ weight }) => weight)),
      edgeWeight: space.f64From(onEdge.map(({ weight }) => weight)),
      basis: table(),
      first: table(1),
      second: table(2),
      area: this.area,
      gradient: space.f64From(gradient),
      normal: space.f64From(normal),
      length: space.f64From(length),
      facing: space.i32From(facing),
    });
  }

  /** Room for a field's modes. */
  field(): F64s {
    return this.space.f64(this.count * this.modes);
  }

  /** Room for its values at the points. */
  values(): F64s {
    return this.space.f64(this.count * this.points);
  }

  coefficient(field: ResolvedField, meaning: Meaning): Coefficient {
    return new Coefficient(new CellPoints(this), field, meaning);
  }

  /** Points just inside each cell's corners. */
  corners(): CellPoints {
    const { space, mesh, count } = this;
    const coordinates = [0, 1].map((axis) => {
      const along = Float64Array.from(mesh.cells, (node) => mesh.nodes[2 * node + axis]);
      const centre = (first: number): number => (along[first] + along[first + 1] + along[first + 2]) / 3;
      return space.f64From(along.map((own, at) => own + INSET * (centre(at - (at % 3)) - own)));
    });
    return new CellPoints({ space, mesh, count, points: 3, coordinates });
  }

  project(values: F64s, out: F64s = this.field()): F64s {
    this.space.kernels.projectOntoModes(this.record, values, out);
    return out;
  }

  evaluate(field: F64s, out: F64s = this.values()): F64s {
    this.space.kernels.evaluateModes(this.record, field, out);
    return out;
  }

  integral(field: F64s): number {
    return this.space.kernels.integrateMeans(this.record, field, 0, this.modes);
  }

  means(field: F64s, out: F64s): F64s {
    this.space.kernels.takeStrided(this.count, field, 0, this.modes, out);
    return out;
  }
}
