// Integrates a flow's viscosity and force as its scheme wants them.
import type { F64List, F64s } from "../../../bindings/workspace.js";
import type { Components } from "../fields.js";
import type { MeshGeometry } from "../geometry.js";
import { type QuadraturePoint, simplexRule } from "../quadrature.js";

/** What a flow is solved in. `at` is a point of every cell, in barycentric coordinates. */
export interface Medium {
  /** The ordinary dynamic viscosity there, in Pa s, of the stress 2 μ ε - p I. */
  viscosity(at: readonly number[]): F64s;
  /** A tensor in each cell, in Pa s/m², that multiplies the velocity. */
  drag?: Components;
  /** At each corner, the velocity that meets no drag. 0 unless given. */
  drift?: readonly Components[];
  /** By axis, in N/m³. */
  force?(at: readonly number[]): readonly F64s[];
  /** The degree of polynomial that the force's rule is exact for. 5 unless given. */
  forceDegree?: number;
  /**
   * A force that acts on the sides' flows alone: for each corner, its work on a unit of volume that leaves the cell
   * by the side opposite, in Pa.
   */
  outflowWork?: F64List;
  /** One more force, the same everywhere, such as the weight of a uniform fluid. A linear pressure balances it exactly. */
  weight?: readonly number[];
  /** In seconds, for the sides' formulas. A steady flow has none. */
  time?: number;
}

/** How far a side's points are drawn into their cell, so that a viscosity which jumps there is read on the right side. */
const INSET = 1e-10;

/** A rule on the simplex that these points of a cell span. */
function ruleOn(points: number[][], degree: number): QuadraturePoint[] {
  return simplexRule(points.length - 1, degree).map(({ at, weight }) => ({
    at: points[0].map((_, corner) =>
      at.reduce((total, share, which) => total + share * points[which][corner], 0),
    ),
    weight,
  }));
}

export class SampledMedium {
  /** These are as in the record `FlowWeights`. */
  readonly arrays: { viscosity: F64s; wallViscosity: F64List; sideViscosity: F64List; drag: F64List };
  /** As the kernel `addBodyLoad` takes them. */
  readonly moments: Components;
  /** The mean in a cell of one corner's function times the same corner's test function, and times another's. */
  readonly overlaps: [alike: number, unlike: number];
  readonly #means: { rule: QuadraturePoint[]; mean: F64s }[] = [];
  readonly #drag: Components;
  readonly #girth: F64s;

  /** With `hasVolumes`, tests are constant on the cone from a cell's centre to each side. */
  constructor(
    private readonly geometry: MeshGeometry,
    private readonly hasVolumes: boolean,
  ) {
    const { space, dimension: d } = geometry;
    const { centre } = geometry.cells;
    const meanOn = (points: number[][]): F64s => {
      this.#means.push({ rule: ruleOn(points, 2), mean: geometry.scalar() });
      return this.#means[this.#means.length - 1].mean;
    };
    const viscosity = meanOn(this.#cornersBut());
    const sides = centre.map((_, far) =>
      hasVolumes || geometry.isRound
        ? meanOn(
            this.#cornersBut(far).map((point) => point.map((share) => share + INSET * (centre[0] - share))),
          )
        : viscosity,
    );
    const walls = Array<F64s>((d + 1) ** 2).fill(viscosity);
    for (let one = 0; hasVolumes && one <= d; one++)
      for (let other = 0; other < one; other++)
        walls[one * (d + 1) + other] = walls[other * (d + 1) + one] = meanOn([
          centre,
          ...this.#cornersBut(one, other),
        ]);
    this.#drag = geometry.tensor();
    this.#girth = geometry.scalar();
    this.arrays = {
      viscosity,
      wallViscosity: space.list(walls),
      sideViscosity: space.list(sides),
      drag: this.#drag.list,
    };
    this.moments = geometry.gather(Array.from({ length: d * (d + 1) }, () => geometry.scalar()));
    const alike = hasVolumes ? (d + 2) / (d + 1) ** 3 : 2 / ((d + 1) * (d + 2));
    this.overlaps = [alike, (1 / (d + 1) - alike) / d];
  }

  sample({ viscosity, drag, drift, force, forceDegree = 5 }: Medium): void {
    const { geometry, moments } = this;
    const { dimension, cells } = geometry;
    for (const { rule, mean } of this.#means) {
      mean.fill(0);
      for (const { at, weight } of rule) this.#add(weight, at, viscosity(at), mean);
    }
    geometry.clear(this.#drag);
    this.#drag.parts.forEach((part, at, parts) => {
      if (drag && parts.indexOf(part) === at) this.#add(1, cells.centre, drag.parts[at], part);
    });
    geometry.clear(moments);
    if (drift) this.#addDrift(drift);
    if (!force) return;
    for (const { at, tests } of this.#loadRule(forceDegree)) {
      const parts = force(at);
      moments.parts.forEach((moment, index) =>
        this.#add(tests[Math.floor(index / dimension)], at, parts[index % dimension], moment),
      );
    }
  }

  /** sum += weight times the values, times the girth at that point of each cell. */
  #add(weight: number, at: readonly number[], values: F64s, sum: F64s): void {
    const { space, count, cells, girth, isRound } = this.geometry;
    if (isRound) space.kernels.addProducts(count, weight, cells.mix(at, girth, this.#girth), values, sum);
    else space.kernels.combine(count, 1, sum, weight, values, sum);
  }

  /** Exactly the drag that the matrix gives that velocity. */
  #addDrift(drift: readonly Components[]): void {
    const { geometry, moments, overlaps } = this;
    const d = geometry.dimension;
    drift.forEach((_, corner) => {
      const own = { parts: moments.parts.slice(corner * d, (corner + 1) * d), list: moments.list };
      drift.forEach((velocity, other) =>
        geometry.addTimes(overlaps[Number(other !== corner)], this.#drag, velocity, own),
      );
    });
  }

  /** Points, each with its weight times the corners' test functions. */
  #loadRule(degree: number): { at: number[]; tests: number[] }[] {
    const { dimension: d, cells } = this.geometry;
    if (!this.hasVolumes)
      return simplexRule(d, degree).map(({ at, weight }) => ({
        at,
        tests: at.map((share) => weight * share),
      }));
    return cells.centre.flatMap((share, far) =>
      ruleOn([cells.centre, ...this.#cornersBut(far)], degree).map(({ at, weight }) => ({
        at,
        tests: at.map((_, corner) => (corner === far ? 0 : (weight * share) / d)),
      })),
    );
  }

  #cornersBut(...left: number[]): number[][] {
    const { cells } = this.geometry;
    return cells.centre.flatMap((_, corner) => (left.includes(corner) ? [] : [cells.corner(corner)]));
  }
}
