// The solids on a mesh, in the control volumes that assembly/models/suspension/mesh/volumes.ts describes.
import type { F64s, I32s, KernelRecord, Workspace } from "../../../../bindings/workspace.js";
import type { MeshGeometry } from "../../../elements/geometry.js";
import { type QuadraturePoint, simplexRule } from "../../../elements/quadrature.js";
import type { ViscousFlow } from "../../../elements/viscous/viscous-flow.js";
import { loadCurve, type Sampled } from "../../../solids/curves.js";
import { emptyMatrix, type LoadedMatrix } from "../../../solvers/sparse-matrix.js";

/** Of the rule that fields of the user's are integrated with. */
const DEGREE = 5;
/** How far a side's centre is drawn into its cell, so that a field which jumps there is read on the right side. */
const INSET = 1e-9;

/** A field's value at one point of every cell. */
export type Sampler = (at: readonly number[]) => F64s;

/** Each row has its own cell's sides, and either the side that faces it or all sides of all neighbours. */
function patternOf(space: Workspace, across: Int32Array, corners: number, isFull: boolean): LoadedMatrix {
  const [rowStart, columns]: number[][] = [[0], []];
  const link = (first: number, count: number): void => {
    // Each goes in its place among the few that the row has so far.
    for (let column = first; column < first + count; column++) {
      let at = columns.length;
      for (; at > rowStart[rowStart.length - 1] && columns[at - 1] > column; at--)
        columns[at] = columns[at - 1];
      columns[at] = column;
    }
  };
  for (let side = 0; side < across.length; side++) {
    const first = side - (side % corners);
    link(first, corners);
    if (!isFull && across[side] >= 0) link(across[side], 1);
    for (let own = first; isFull && own < first + corners; own++)
      if (across[own] >= 0) link(across[own] - (across[own] % corners), corners);
    rowStart.push(columns.length);
  }
  const matrix = emptyMatrix(space, across.length, columns.length);
  matrix.rowStart.write(rowStart);
  matrix.column.write(columns);
  return matrix;
}

export class Volumes {
  readonly geometry: MeshGeometry;
  readonly size: number;
  readonly record: KernelRecord<"SolidsVolumes">;
  /** These are as in that record. */
  readonly matrix: LoadedMatrix;
  readonly down: F64s;
  readonly storage: F64s;
  readonly value: F64s;
  readonly before: F64s;
  readonly residual: F64s;
  readonly given: F64s;
  readonly leaving: F64s;
  /** By side: the mixture that leaves, in m³/s. */
  readonly flow: F64s;
  /** The rule on a facet. */
  readonly rule: QuadraturePoint[];
  /** For each corner, the sides opposite it. */
  readonly #sides: I32s[];
  readonly #cellShapes: KernelRecord<"FlowSpace">;
  readonly #identity: I32s;
  readonly #weights: F64s;

  /** If it `isLumped`, a cone's mean is its side's value. Otherwise it is that of the linear function. */
  constructor(
    flow: ViscousFlow,
    speed: Sampled,
    passes: Int32Array,
    readonly isLumped: boolean,
  ) {
    const { space, count, dimension, cells, coordinates } = (this.geometry = flow.geometry);
    const { across } = flow.layout;
    const size = (this.size = across.length);
    this.rule = simplexRule(dimension - 1, isLumped ? 1 : 2);
    this.matrix = patternOf(space, across, cells.corners, !isLumped);
    [this.storage, this.value, this.before, this.residual, this.flow] = Array.from({ length: 5 }, () =>
      space.f64(size),
    );
    [this.down, this.#weights] = [space.f64(3), space.f64(cells.corners)];
    [this.given, this.leaving] = [space.f64(this.rule.length * passes.length), space.f64(passes.length)];
    this.#cellShapes = flow.record;
    this.#identity = space.i32From([...across.keys()]);
    this.#sides = cells.centre.map((_, far) =>
      space.i32From(new Int32Array(count).map((__, cell) => cell * cells.corners + far)),
    );
    this.record = space.record("SolidsVolumes", {
      ...this,
      space: flow.record,
      speed: loadCurve(space, speed),
      reach: space.f64(3 * size),
      matrix: this.matrix.record,
      passes: space.i32From(passes),
    });
    space.kernels.measureSolidsVolumes(this.record, space.list(coordinates));
  }

  /** out = the linear function at one point of each cell. */
  at(point: readonly number[], out: F64s): F64s {
    const { space, count, dimension } = this.geometry;
    const weights = this.#weights.write(point.map((share) => 1 - dimension * share));
    space.kernels.mixCorners(count, dimension + 1, this.#identity, weights, this.value, out);
    return out;
  }

  /** Adds a whole step to the iterate, and returns the volume of solids that it moves. It overwrites the step. */
  move(step: F64s): number {
    const { combine, multiply, sumAbs } = this.geometry.space.kernels;
    combine(this.size, 1, this.value, 1, step, this.value);
    multiply(this.size, this.storage, step, step);
    return sumAbs(this.size, step);
  }

  /** out = the iterate's mean in each cone. */
  cones(out: F64s): F64s {
    const { space, dimension } = this.geometry;
    space.kernels.meansOfCones(this.record, this.isLumped ? 1 : dimension / (dimension + 1), out);
    return out;
  }

  /** out = each cell's mean, from those in its cones. */
  means(cones: F64s, out: F64s): F64s {
    this.geometry.space.kernels.meansOfCells(this.record, cones, out);
    return out;
  }

  /** out = a field's mean in each cone. */
  #average(sample: Sampler, out: F64s): F64s {
    const { space, count, dimension, cells, girth } = this.geometry;
    const { addProducts, combine, copy, divide, scale, scatter } = space.kernels;
    space.scratch((scope) => {
      const [first, excess, total, weights, weight] = Array.from({ length: 5 }, () => scope.f64(count));
      this.#sides.forEach((sides, far) => {
        simplexRule(dimension, DEGREE).forEach((point, index) => {
          const at = point.at.map(
            (share, corner) => (corner === far ? 0 : share) + point.at[far] / cells.corners,
          );
          if (index === 0) [total, weights].forEach((sum) => sum.fill(0));
          // Differences from the first leave a uniform field's value exact.
          if (index === 0) copy(count, sample(at), first);
          combine(count, 1, sample(at), -1, first, excess);
          scale(count, point.weight, cells.mix(at, girth, weight), weight);
          addProducts(count, 1, weight, excess, total);
          combine(count, 1, weights, 1, weight, weights);
        });
        divide(count, total, weights, total);
        combine(count, 1, total, 1, first, total);
        scatter(count, sides, total, out);
      });
    });
    return out;
  }

  /** Starts from a field, whose solids each cell takes exactly. Lumped values stay within the field's range. */
  begin(sample: Sampler): void {
    this.#project(sample, this.isLumped, this.value);
    this.cones(this.before);
  }

  /** out = what a rate for each unit of volume brings to each cone's balance. */
  gather(sample: Sampler, out: F64s): void {
    if (this.isLumped) this.#project(sample, false, out);
    else this.#average(sample, out);
    this.geometry.space.kernels.multiply(this.size, this.storage, out, out);
  }

  /** out = at each side, the linear function that has the field's mean in each cone. */
  #project(sample: Sampler, keepsRange: boolean, out: F64s): void {
    const { space, count, dimension, cells } = this.geometry;
    const { scatter, steepenSolids } = space.kernels;
    space.scratch((scope) => {
      const [cones, range, means] = [scope.f64(this.size), scope.f64(this.size), scope.f64(count)];
      this.means(this.#average(sample, cones), means);
      this.#sides.forEach((sides, far) => {
        const at = cells.centre.map((_, corner) => (corner === far ? INSET : (1 - INSET) / dimension));
        scatter(
          count,
          sides,
          keepsRange ? sample(at) : scope.f64(count).fill(far === 0 ? -Infinity : Infinity),
          range,
        );
      });
      steepenSolids(this.#cellShapes, cones, means, range, out);
    });
  }
}
