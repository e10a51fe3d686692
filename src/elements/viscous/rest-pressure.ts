import type { F64s, I32s } from "../../../bindings/workspace.js";
import { centroid, difference, dot } from "../../mesh/simplex.js";
import type { MeshGeometry } from "../geometry.js";
import type { BoundaryLayout } from "./layout.js";
import type { SideData, SideVectors } from "./side-data.js";

/**
 * The pressure of fluid at rest: a level in each basin, and the rise that its weight gives. The flow is solved for
 * what is left, since an atmosphere or a metre of water would swamp the pressures of a creeping flow.
 */
export class RestPressure {
  /** For each cell, its basin. */
  readonly #basin: I32s;
  readonly #origin: number[];
  #levels: Float64Array;
  #weight: readonly number[];

  constructor(
    private readonly geometry: MeshGeometry,
    private readonly layout: BoundaryLayout,
    private readonly data: SideData,
  ) {
    this.#basin = geometry.space.i32From(layout.basin);
    this.#origin = geometry.mesh.point(0);
    this.#levels = new Float64Array(layout.basins.length);
    this.#weight = this.#origin.map(() => 0);
  }

  at(basin: number, point: readonly number[]): number {
    return this.#levels[basin] + dot(this.#weight, difference(point, this.#origin));
  }

  /** Takes each level from the basin's first opening, and returns the tractions without this pressure. */
  takeFromSides(weight: readonly number[] = this.#origin.map(() => 0)): SideVectors {
    const { data, layout } = this;
    const tractions = data.traction.slice();
    const isSet = layout.basins.map(() => false);
    this.#weight = weight;
    this.#levels.fill(0);
    layout.bounding.forEach(({ patch, basin, normal, points }, at) => {
      if (patch.type !== "pressure" && patch.type !== "traction") return;
      if (!isSet[basin])
        this.#levels[basin] = -dot(normal, data.meanOf(tractions, at)) - this.at(basin, centroid(points));
      isSet[basin] = true;
      data.add(tractions, at, normal, (corner) => this.at(basin, points[corner]));
    });
    return tractions;
  }

  /** Adds it to the pressure at each corner, with the levels at which a closed basin's mean is 0. */
  addTo(pressure: readonly F64s[]): void {
    const { space, count, cells, coordinates, sweptVolume: volume } = this.geometry;
    const { addByGroup, addProducts, combine, scaleAndShift, sumByGroup } = space.kernels;
    space.scratch((scope) => {
      const [work, amount] = [scope.f64(count), scope.f64(count)];
      pressure.forEach((own, corner) => {
        this.#weight.forEach((part, axis) => {
          if (part === 0) return;
          scaleAndShift(
            count,
            1,
            cells.mix(cells.corner(corner), coordinates[axis], work),
            -this.#origin[axis],
            work,
          );
          combine(count, 1, own, part, work, own);
        });
        addProducts(count, cells.centre[0], own, volume, amount);
      });
      const [amounts, volumes] = [amount, volume].map((values) => {
        const sums = scope.f64(this.#levels.length);
        sumByGroup(count, this.#basin, values, sums);
        return sums.read();
      });
      this.#levels = this.#levels.map((level, basin) =>
        this.data.isOpen[basin] ? level : -amounts[basin] / volumes[basin],
      );
      const levels = scope.f64From(this.#levels);
      for (const own of pressure) addByGroup(count, this.#basin, levels, own);
    });
  }
}
