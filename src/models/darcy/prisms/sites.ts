import type { F64s, Workspace } from "../../../../bindings/workspace.js";
import { type Components, Fields } from "../../../elements/fields.js";
import { MovingSites } from "../../../elements/moving-sites.js";
import type { Prisms } from "../../../mesh/prisms.js";

export const CENTRE = [0.5, 0.5, 0.5];

/** One point in each of some prisms, by its coordinates in the unit cube, with the map from that cube. */
export class PrismSites extends MovingSites {
  readonly fields: Fields;
  /** At the points: the gradient of each of the cube's coordinates, and the volume for a unit of the cube's. */
  readonly gradients: Components[];
  readonly jacobian: F64s;
  /** For each axis, the coefficients of 1, ξ, η, ξη and ζ. */
  readonly #terms: F64s[][];
  readonly #inverse: Components;

  constructor(space: Workspace, prisms: Prisms, cells: ArrayLike<number>, noun: "cell" | "face") {
    super(space, cells.length, prisms.axisNames, noun, CENTRE);
    const fields = (this.fields = new Fields(space, 3, cells.length));
    const [nx, ny] = prisms.grid.shape;
    const levels = prisms.grid.edges[2];
    const inPlan = Array.from({ length: nx * ny }, (_, cell) => prisms.cornersOf(cell));
    const byCell = (valueOf: (cell: number) => number): F64s =>
      space.f64From(Float64Array.from(cells, valueOf));
    const layerOf = (cell: number): number => Math.floor(cell / (nx * ny));
    const mixes = [
      [1, 0, 0, 0],
      [-1, 1, 0, 0],
      [-1, 0, 0, 1],
      [1, -1, 1, -1],
    ];
    const { zeros } = fields;
    this.#terms = [
      ...[0, 1].map((axis) => [
        ...mixes.map((mix) =>
          byCell((cell) =>
            inPlan[cell % (nx * ny)].reduce((sum, corner, at) => sum + mix[at] * corner[axis], 0),
          ),
        ),
        zeros,
      ]),
      [
        byCell((cell) => levels[layerOf(cell)]),
        zeros,
        zeros,
        zeros,
        byCell((cell) => levels[layerOf(cell) + 1] - levels[layerOf(cell)]),
      ],
    ];
    this.#inverse = fields.gather(Array.from({ length: 9 }, () => fields.scalar()));
    this.gradients = [0, 3, 6].map((first) => fields.gather(this.#inverse.parts.slice(first, first + 3)));
    this.jacobian = fields.scalar();
  }

  /** Moves the points, and brings `gradients` and `jacobian` to them. */
  mapAt(at: readonly number[]): this {
    const [xi, eta] = at;
    const slopes = [
      [0, 1, 0, eta, 0],
      [0, 0, 1, xi, 0],
      [0, 0, 0, 0, 1],
    ];
    this.#inverse.parts.forEach((part, index) => this.#sum(Math.floor(index / 3), slopes[index % 3], part));
    this.fields.invert(this.#inverse, this.fields.zeros, this.#inverse, this.jacobian);
    return this.moveTo(at);
  }

  protected place(axis: number, [xi, eta, zeta]: readonly number[], out: F64s): void {
    this.#sum(axis, [1, xi, eta, xi * eta, zeta], out);
  }

  #sum(axis: number, weights: number[], out: F64s): void {
    out.fill(0);
    this.#terms[axis].forEach((term, at) => {
      if (weights[at] !== 0 && term !== this.fields.zeros)
        this.space.kernels.combine(this.count, 1, out, weights[at], term, out);
    });
  }
}
