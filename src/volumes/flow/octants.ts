import { Derivative, type F64List, type F64s } from "../../../bindings/workspace.js";
import type { Grid } from "../../mesh/grid.js";
import { type Geometry, girth, outerProduct } from "../geometry.js";
import type { Rock } from "../rock.js";

/** The integral of 1 / girth², which is to inertia what `reach` is to viscous drag. */
export function inertialReach(grid: Grid, axis: number, from: number, to: number): number {
  return (to - from) / (girth(grid, axis, from) * girth(grid, axis, to));
}

/**
 * The pressure that inertia takes from the flow through each face, by Rui and Pan, "A block-centered finite difference
 * method for the Darcy-Forchheimer model" (2012). It is the derivative of an energy that is summed over the cells' octants.
 */
export class Octants {
  /** For the lower and the upper half of each axis, by cell: the velocity for a unit flux through its face. */
  readonly #perFlux: F64s[];
  readonly #velocity: F64s[];
  readonly #change: F64s[];
  readonly #sums: F64s[];
  readonly #lists: [F64List, F64List, F64List];
  /** An octant's volume, and that times β ρ. */
  readonly #volume: F64s;
  readonly #weight: F64s;
  /** A weight of 1, and of 0, for each layer of cells. */
  readonly #picks: F64s[];

  constructor(
    private readonly geometry: Geometry,
    rock: Rock,
    private readonly inertia: F64s,
  ) {
    const { space, grid } = geometry;
    const n = grid.cellCount;
    const halves = (): F64s[] => Array.from({ length: 2 * grid.dimension }, () => space.f64(n));
    [this.#velocity, this.#change, this.#sums] = [halves(), halves(), halves()];
    this.#lists = [space.list(this.#velocity), space.list(this.#change), space.list(this.#sums)];
    this.#picks = [1, 0].map((weight) => space.f64(Math.max(...grid.shape)).fill(weight));
    [this.#volume, this.#weight] = [space.f64(n), space.f64(n)];
    space.kernels.scale(n, 2 ** -grid.dimension, rock.volume, this.#volume);
    rock.applyNetToGross(0, this.#volume);
    this.#perFlux = grid.edges.flatMap((_, axis) => [0, 1].map((end) => this.#inverseAreas(rock, axis, end)));
  }

  /** out = the pressure drop across each face for those fluxes. */
  drop(flux: F64s[], out: F64s[]): void {
    this.geometry.space.kernels.multiply(this.#weight.length, this.#volume, this.inertia, this.#weight);
    this.#toCells(flux, this.#velocity);
    this.#toFaces(Derivative.First, out);
  }

  /** At the fluxes of the last `drop`: each drop's derivative by its own face's flux. */
  diagonal(out: F64s[]): void {
    this.#toFaces(Derivative.SecondDiagonal, out);
  }

  /** At those fluxes: the change of the drops for a change of the fluxes. */
  tangent(change: F64s[], out: F64s[]): void {
    this.#toCells(change, this.#change);
    this.#toFaces(Derivative.SecondTimesChange, out);
  }

  /** The area is that which makes steady flow along the axis exact, also towards a well. */
  #inverseAreas(rock: Rock, axis: number, end: number): F64s {
    const { space, grid, volume } = this.geometry;
    const edges = grid.edges[axis];
    const measures = (along: number): Float64Array =>
      grid
        .centres(along)
        .map((centre, i) => girth(grid, along, centre) * (grid.edges[along][i + 1] - grid.edges[along][i]));
    const own = measures(axis);
    const overVolume = grid.centres(axis).map((centre, i) => {
      const reach = Math.abs(inertialReach(grid, axis, centre, edges[i + end]));
      return reach < Infinity ? own[i] * Math.cbrt((2 * reach) / own[i]) : 0;
    });
    const out = outerProduct(
      space,
      grid.shape.map((cells, along) => (along === axis ? overVolume : new Float64Array(cells).fill(1))),
    );
    space.scratch((scope) => {
      const conducting = scope.f64(out.length);
      scope.kernels.copy(out.length, volume, conducting);
      rock.applyNetToGross(axis, conducting);
      scope.kernels.divide(out.length, out, conducting, out);
    });
    return out;
  }

  #toCells(fluxes: F64s[], out: F64s[]): void {
    const { space, faces } = this.geometry;
    out.forEach((half, at) => {
      space.kernels.weighFacesOntoCells(
        faces[at >> 1].record,
        fluxes[at >> 1],
        this.#picks[at & 1],
        this.#picks[1 - (at & 1)],
        half,
      );
      space.kernels.multiply(half.length, half, this.#perFlux[at], half);
    });
  }

  #toFaces(derivative: Derivative, out: F64s[]): void {
    const { space, faces, grid } = this.geometry;
    const { combine, multiply, sumOverOctants, weighCellsOntoFaces } = space.kernels;
    const [all, none] = this.#picks;
    for (const half of this.#sums) half.fill(0);
    sumOverOctants(grid.cellCount, grid.dimension, derivative, this.#weight, ...this.#lists);
    this.#sums.forEach((half, at) => {
      multiply(half.length, half, this.#perFlux[at], half);
      if (derivative === Derivative.SecondDiagonal) multiply(half.length, half, this.#perFlux[at], half);
    });
    out.forEach((drop, axis) =>
      space.scratch((scope) => {
        const fromBefore = scope.f64(drop.length, "unset");
        weighCellsOntoFaces(faces[axis].record, this.#sums[2 * axis], none, all, drop);
        weighCellsOntoFaces(faces[axis].record, this.#sums[2 * axis + 1], all, none, fromBefore);
        combine(drop.length, 1, drop, 1, fromBefore, drop);
      }),
    );
  }
}
