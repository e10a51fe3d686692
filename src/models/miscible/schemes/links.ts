import type { F64s } from "../../../../bindings/workspace.js";
import type { Side } from "../../../mesh/grid.js";
import { type Geometry, outerProduct } from "../../../volumes/geometry.js";

/**
 * Convection and diffusion between neighbours, as rates in m³/s at which a cell is drawn towards the value across each
 * face. In this form a uniform field stays exactly as it is, whatever the flow solve has left out of balance.
 */
export class Links {
  /** By axis and face: what draws the cell after the face, and the cell before it. */
  readonly forward: F64s[];
  readonly backward: F64s[];
  /** For centred faces: the weight of the cell before, and 1 on the sides, which stay upwind. */
  #centring: { before: F64s; onSide: F64s }[] | undefined;
  /** Two arrays for each axis, the size of its sides. */
  readonly #work: F64s[][];
  readonly #cells: F64s;
  /** A weight of 1, and of 0, for each layer of cells. */
  readonly #picks: F64s[];

  constructor(private readonly geometry: Geometry) {
    const { space, grid, faces } = geometry;
    [this.forward, this.backward] = [0, 1].map(() => faces.map(({ count }) => space.f64(count)));
    this.#work = faces.map(({ section }) => [0, 1].map(() => space.f64(section.length)));
    this.#cells = space.f64(grid.cellCount);
    this.#picks = [1, 0].map((weight) => space.f64(Math.max(...grid.shape)).fill(weight));
  }

  clear(): void {
    for (const links of [...this.forward, ...this.backward]) links.fill(0);
  }

  /** Replaces the links by those of a flux. */
  setConvection(fluxes: readonly F64s[], isCentred: boolean): void {
    const { addProducts, combine, copy, multiply, raiseTo } = this.geometry.space.kernels;
    fluxes.forEach((flux, axis) => {
      const [n, forward] = [flux.length, this.forward[axis]];
      copy(n, flux, forward);
      raiseTo(n, 0, forward);
      if (isCentred) {
        const { before, onSide } = (this.#centring ??= this.#weighCentres())[axis];
        multiply(n, forward, onSide, forward);
        addProducts(n, 1, before, flux, forward);
      }
      combine(n, 1, forward, -1, flux, this.backward[axis]);
    });
  }

  addDiffusion(conductances: readonly F64s[]): void {
    conductances.forEach((conductance, axis) => {
      for (const links of [this.forward[axis], this.backward[axis]])
        this.geometry.space.kernels.combine(links.length, 1, links, 1, conductance, links);
    });
  }

  /** out += factor times what each cell gains from its neighbours. */
  addGain(factor: number, values: F64s, out: F64s): void {
    const { space, faces } = this.geometry;
    for (const { record, axis } of faces)
      space.kernels.addLinkedGain(record, factor, this.forward[axis], this.backward[axis], values, out);
  }

  /** out += each cell's two links along an axis: those that draw it, or those by which it draws its neighbours. */
  sumByCell(axis: number, direction: "inward" | "outward", out: F64s): void {
    const { combine, weighFacesOntoCells } = this.geometry.space.kernels;
    const { record } = this.geometry.faces[axis];
    const ends = direction === "inward" ? [this.forward, this.backward] : [this.backward, this.forward];
    ends.forEach((links, end) => {
      weighFacesOntoCells(record, links[axis], this.#picks[end], this.#picks[1 - end], this.#cells);
      combine(out.length, 1, out, 1, this.#cells, out);
    });
  }

  /** What draws the cells beside a side towards its value. Valid until the next call on this object. */
  inward(side: Side): F64s {
    return this.#onSide(side, side.outward < 0 ? this.forward : this.backward);
  }

  /** out += what the cells beside a side gain from its values. */
  addSideGain(side: Side, given: F64s, values: F64s, out: F64s): void {
    const { combine, multiply } = this.geometry.space.kernels;
    const faces = this.geometry.faces[side.axis];
    const gain = faces.takeSideCells(side, values, this.#work[side.axis][1]);
    combine(gain.length, 1, given, -1, gain, gain);
    multiply(gain.length, gain, this.inward(side), gain);
    faces.addToSideCells(side, 1, gain, out);
  }

  /** The rates at which solute enters and leaves through a side. */
  exchange(side: Side, given: F64s, values: F64s): { entering: number; leaving: number } {
    const { dot } = this.geometry.space.kernels;
    const inside = this.geometry.faces[side.axis].takeSideCells(side, values, this.#work[side.axis][1]);
    return {
      entering: dot(given.length, this.inward(side), given),
      leaving: dot(
        inside.length,
        this.#onSide(side, side.outward < 0 ? this.backward : this.forward),
        inside,
      ),
    };
  }

  #onSide(side: Side, links: F64s[]): F64s {
    return this.geometry.faces[side.axis].takeSideFaces(side, links[side.axis], this.#work[side.axis][0]);
  }

  #weighCentres(): { before: F64s; onSide: F64s }[] {
    const { space, grid } = this.geometry;
    return grid.edges.map((edges, normal) => {
      const centres = grid.centres(normal);
      const spread = (along: Float64Array): F64s =>
        outerProduct(
          space,
          grid.shape.map((cells, axis) => (axis === normal ? along : new Float64Array(cells).fill(1))),
        );
      const isSide = (face: number): boolean => face === 0 || face === centres.length;
      return {
        before: spread(
          edges.map((edge, i) => (isSide(i) ? 0 : (centres[i] - edge) / (centres[i] - centres[i - 1]))),
        ),
        onSide: spread(edges.map((_, i) => Number(isSide(i)))),
      };
    });
  }
}
