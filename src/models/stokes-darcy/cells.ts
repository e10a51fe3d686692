import type { F64s, KernelRecord, Workspace } from "../../../bindings/workspace.js";
import { MeshGeometry } from "../../elements/geometry.js";
import { gaussRule, type QuadraturePoint, simplexRule } from "../../elements/quadrature.js";
import type { Mesh } from "../../mesh/mesh.js";
import { FACET_CORNERS } from "../../mesh/simplex.js";
import { edgeModesAt, modesOf, sumOver, triangleBasis } from "../../elements/modes.js";
import type { CellMeans } from "./result.js";

export type Polynomials = KernelRecord<"CellPolynomials">;

/** Data are sampled this share of the way in from a side, so that a formula that jumps there gives the cell's own value. */
const INSET = 1e-9;
/** A kernel is optimised only between calls, so it is given this many cells at a time. */
const BATCH = 128;

/** A mesh's triangles with their polynomials and quadrature points, in Wasm memory. */
export class HybridCells {
  readonly geometry: MeshGeometry;
  readonly record: KernelRecord<"HybridCells">;
  readonly count: number;
  /** How many polynomials there are of the velocity's degree, and of one less. */
  readonly modes: number;
  readonly lowerModes: number;
  /** The points of a side, with the edge's modes at each. */
  readonly edgeRule: { at: number; weight: number; modes: number[] }[];
  readonly innerPoints: number;
  /** In each cell. */
  readonly points: number;
  readonly coordinates: F64s[];
  /** The volume that each point stands for, which is 0 on the sides. */
  readonly measure: F64s;
  /** 1 for each cell. */
  readonly ones: F64s;
  /** Room for a cell's dense matrix, which any kernel may overwrite. */
  readonly work: F64s;

  /** `order` is the number of Gauss points in each direction. From `degree` + 2 on, the forms are integrated exactly. */
  constructor(
    readonly space: Workspace,
    readonly mesh: Mesh,
    readonly degree: number,
    order: number,
  ) {
    this.geometry = new MeshGeometry(space, mesh);
    [this.count, this.modes, this.lowerModes] = [mesh.cellCount, modesOf(degree), modesOf(degree - 1)];
    this.edgeRule = gaussRule(order).map((point) => ({
      ...point,
      modes: edgeModesAt(degree, point.at),
    }));
    const inner = simplexRule(2, 2 * order - 2);
    const sides = FACET_CORNERS[2].map(([from, to]) =>
      this.edgeRule.map(({ at, weight }) => ({ at: [0, 0, 0].with(from, 1 - at).with(to, at), weight })),
    );
    const all = [...inner, ...sides.flat()];
    [this.innerPoints, this.points] = [inner.length, all.length];
    const stride = space.kernels.hybridStride();
    const [local, left, right, spare] = [0, 1, 2, 3].map(() => space.f64(stride * stride));
    this.work = spare;
    this.record = space.record("HybridCells", {
      count: this.count,
      modes: this.modes,
      lowerModes: this.lowerModes,
      edgeModes: degree + 1,
      innerPoints: this.innerPoints,
      edgePoints: this.edgeRule.length,
      points: this.points,
      ...this.#tables(inner, sides),
      gradient: this.geometry.gradient.list,
      volume: this.geometry.volume,
      local,
      left,
      right,
      spare,
    });

    const inset = space.f64From([
      ...inner.flatMap(({ at }) => at),
      ...sides.flat().flatMap(({ at }) => at.map((own) => own + INSET * (1 / 3 - own))),
    ]);
    this.coordinates = this.geometry.coordinates.map((along) => {
      const out = this.atPoints();
      space.kernels.placeCellPoints(this.record, this.geometry.cells.nodes, inset, along, out);
      return out;
    });
    this.ones = space.f64(this.count).fill(1);
    this.measure = this.spread(this.geometry.volume);
    const measure = this.measure.view();
    for (let at = 0; at < measure.length; at++) measure[at] *= inner[at % this.points]?.weight ?? 0;
  }

  /** Zeros, one for each point. */
  atPoints(scope = this.space): F64s {
    return scope.f64(this.count * this.points);
  }

  /** The field of that many modes that starts at `first` among each cell's `values`. */
  polynomials(values: F64s, modes: number, first = 0, scope = this.space): Polynomials {
    return scope.record("CellPolynomials", { values, stride: values.length / this.count, first, modes });
  }

  evaluate(field: Polynomials, out: F64s): F64s {
    this.space.kernels.evaluatePolynomials(this.record, field, out);
    return out;
  }

  /** Each cell's value at all its points. */
  spread(byCell: F64s, out = this.atPoints()): F64s {
    return this.space.scratch((scope) => this.evaluate(this.polynomials(byCell, 1, 0, scope), out));
  }

  /** Adds the L2 projection of values at the points. */
  project(values: F64s, field: Polynomials): void {
    this.space.kernels.addCellMoments(this.record, 1, this.ones, values, field);
  }

  /** Adds a multiple of the integrals of values at the points against each mode. */
  integrate(factor: number, values: F64s, field: Polynomials): void {
    this.space.kernels.addCellMoments(this.record, factor, this.geometry.volume, values, field);
  }

  /** The integral of values at the points over the whole mesh. */
  total(values: F64s): number {
    return this.space.kernels.dot(values.length, this.measure, values);
  }

  /** Each cell's mean of values at the points. */
  averages(values: F64s): Float64Array {
    return this.space.scratch((scope) => {
      const out = scope.f64(this.count);
      this.project(values, this.polynomials(out, 1, 0, scope));
      return out.read();
    });
  }

  means(field: Polynomials): CellMeans {
    return this.space.scratch((scope) => {
      const parts = [0, 1, 2].map(() => scope.f64(this.count));
      scope.kernels.readCellMeans(this.record, field, scope.list(parts));
      const [values, ...gradient] = parts.map((part) => part.read());
      return { values, gradient };
    });
  }

  /** Where the first point of a side is among all points. */
  firstPointOf(side: number): number {
    return Math.floor(side / 3) * this.points + this.innerPoints + (side % 3) * this.edgeRule.length;
  }

  inBatches(work: (from: number, to: number) => void): void {
    for (let from = 0; from < this.count; from += BATCH) work(from, Math.min(this.count, from + BATCH));
  }

  #tables(inner: QuadraturePoint[], sides: QuadraturePoint[][]) {
    const basis = triangleBasis(this.degree);
    const all = [...inner, ...sides.flat()];
    const [value, alongFirst, alongSecond] = ([undefined, 1, 2] as const).map((along) =>
      all.map(({ at }) => basis.at(at, along)),
    );
    const modes = [...value[0].keys()];
    const table = (rows: number[][]): F64s => this.space.f64From(rows.flat());
    const slopes = (derivative: number[][]): F64s =>
      table(
        modes
          .slice(0, this.lowerModes)
          .map((lower) =>
            modes.map((mode) =>
              sumOver(inner, ({ weight }, k) => weight * value[k][lower] * derivative[k][mode]),
            ),
          ),
      );
    const sideMoments = [0, 1, 2].flatMap((side) =>
      modes.map((mode) =>
        this.edgeRule[0].modes.map((_, edgeMode) =>
          sumOver(
            this.edgeRule,
            (point, k) => point.weight * point.modes[edgeMode] * value[this.firstPointOf(side) + k][mode],
          ),
        ),
      ),
    );
    return {
      weight: table([all.map(({ weight }) => weight)]),
      value: table(value),
      alongFirst: table(alongFirst),
      alongSecond: table(alongSecond),
      byMode: table(modes.map((mode) => value.map((own) => own[mode]))),
      weightedByMode: table(modes.map((mode) => value.map((own, k) => own[mode] * (inner[k]?.weight ?? 0)))),
      slopeFirst: slopes(alongFirst),
      slopeSecond: slopes(alongSecond),
      edgeValue: table(this.edgeRule.map((point) => point.modes)),
      sideMoments: table(sideMoments),
    };
  }
}
