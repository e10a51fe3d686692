import { type F64s, type KernelRecord, Workspace } from "../../../../bindings/workspace.js";
import { limitCells } from "../../../core/limits.js";
import { loadCurve } from "../../../solids/curves.js";
import type { Material } from "../../../solids/material.js";
import type { Load } from "./loading.js";

/** A vessel's shape, by the height above its floor. */
export interface Shape {
  height: number;
  areaAt(height: number): number;
  /** The pull on the solids over gravity's. */
  pullAt?(height: number): number;
}

/** A scheme's steps in time, on its cells. */
export interface Stepper {
  readonly cells: Cells;
  /** The longest step that is stable under a load, in s. */
  longestStep(load: Load): number;
  /**
   * Steps from the state that the cells have kept, and returns the error over that allowed, which is infinite
   * if the step has failed. The caller then keeps or drops the new state.
   */
  attempt(load: Load, duration: number): number;
  /** The mean concentrations of the underflow and overflow over the last attempt. */
  outlets(): [number, number];
  readonly iterations: number;
}

/** The solids in equal cells of a vessel, in Wasm memory. */
export class Cells {
  readonly record: KernelRecord<"SettlerCells">;
  /** A cell's height, in m. */
  readonly size: number;
  readonly solids: F64s;
  readonly before: F64s;
  readonly flux: F64s;
  readonly volumes: F64s;
  /** The whole vessel's, in m³. */
  readonly volume: number;
  readonly #bounds: F64s;

  /** A feed on a face enters the cell under it. */
  constructor(
    readonly shape: Shape,
    readonly material: Material,
    readonly count: number,
    feedLevel = 0,
    readonly space = new Workspace(),
  ) {
    limitCells(count, { key: "method.cells" });
    const size = (this.size = shape.height / count);
    const areas = Float64Array.from({ length: count + 1 }, (_, face) => shape.areaAt(face * size));
    const inner = (factor: (height: number) => number): F64s =>
      this.array(areas.map((area, face) => (face === 0 || face === count ? 0 : area * factor(face * size))));
    const simpson = (area: number, cell: number): number =>
      (size * (area + 4 * shape.areaAt((cell + 0.5) * size) + areas[cell + 1])) / 6;
    this.volumes = this.array(areas.subarray(0, count).map(simpson));
    this.volume = space.kernels.sum(count, this.volumes);
    [this.solids, this.before, this.flux] = [this.array(), this.array(), this.array()];
    this.#bounds = space.f64From([0, material.limit]);
    this.record = space.record("SettlerCells", {
      count,
      feedCell: Math.max(0, Math.min(count, Math.ceil(feedLevel / size - 1e-9)) - 1),
      volume: this.volumes,
      settling: inner((height) => shape.pullAt?.(height) ?? 1),
      conductance: inner(() => 1 / size),
      mixing: this.array(),
      solids: this.solids,
      before: this.before,
      flux: this.flux,
      velocity: loadCurve(space, material.velocityCurve),
      bounds: this.#bounds,
    });
  }

  /** Room for a value at each face, and for a pair more. */
  array(values: ArrayLike<number> = []): F64s {
    const array = this.space.f64(this.count + 3);
    array.view().set(values);
    return array;
  }

  /** Sets the concentration that does not settle. */
  shiftBy(shift: number): void {
    this.#bounds.view()[0] = shift;
  }

  /** Starts from one concentration, or from a profile on any number of equal cells. */
  start(profile: ArrayLike<number>): void {
    const view = this.solids.view();
    for (let cell = 0; cell < this.count; cell++)
      view[cell] = profile[Math.floor(((cell + 0.5) * profile.length) / this.count)];
    this.keep();
  }

  keep(): void {
    this.space.kernels.copy(this.count, this.solids, this.before);
  }

  drop(): void {
    this.space.kernels.copy(this.count, this.before, this.solids);
  }

  profile(): Float64Array {
    return this.solids.view().slice(0, this.count);
  }

  /** The entries of an array for the lowest and the highest cell. */
  ends(array = this.solids): [number, number] {
    const view = array.view();
    return [view[0], view[this.count - 1]];
  }

  /** The volume of the solids, in m³. */
  held(): number {
    return this.space.kernels.dot(this.count, this.volumes, this.solids);
  }

  /** The greatest height at which the concentration is `level`. */
  crossing(level: number): number {
    return this.#height(this.space.kernels.highestCrossing(this.count, this.solids, level));
  }

  /** The same for a level that lies within a jump, whose place is then found from the solids about it. */
  front(level: number): number {
    const { highestCrossing, sharpenedCrossing } = this.space.kernels;
    return this.#height(
      sharpenedCrossing(this.count, this.solids, highestCrossing(this.count, this.solids, level)),
    );
  }

  #height(inCells: number): number {
    return (inCells / this.count) * this.shape.height;
  }
}
