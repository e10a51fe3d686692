import type { F64s, Workspace } from "../../bindings/workspace.js";
import type { AxisName, FieldFunction } from "../core/measures.js";
import type { Sites } from "../mesh/coefficient.js";
import { describePoint } from "../mesh/grid.js";

/** One point in each of some cells or facets, all at the same local coordinates, which a quadrature rule moves. */
export abstract class MovingSites implements Sites {
  mask: F64s | undefined;
  moves = 0;
  /** By axis, for those that have been asked for. */
  readonly #coordinates = new Map<number, F64s>();

  constructor(
    readonly space: Workspace,
    readonly count: number,
    readonly axisNames: AxisName[],
    readonly noun: Sites["noun"],
    private at: readonly number[],
  ) {}

  /** Fills `out` with one coordinate of the points that have those local ones. */
  protected abstract place(axis: number, at: readonly number[], out: F64s): void;

  moveTo(at: readonly number[]): this {
    if (at.every((own, index) => own === this.at[index])) return this;
    this.at = at;
    this.moves++;
    for (const [axis, out] of this.#coordinates) this.place(axis, at, out);
    return this;
  }

  coordinate(name: string): F64s | undefined {
    const axis = (this.axisNames as string[]).indexOf(name);
    if (axis >= 0 && !this.#coordinates.has(axis)) {
      const out = this.space.f64(this.count);
      this.place(axis, this.at, out);
      this.#coordinates.set(axis, out);
    }
    return this.#coordinates.get(axis);
  }

  call(valueAt: FieldFunction, time: number, target: F64s): void {
    const [xs, ys, zs] = this.#views();
    const out = target.view();
    for (let site = 0; site < out.length; site++)
      out[site] = zs ? valueAt(xs[site], ys[site], zs[site], time) : valueAt(xs[site], ys[site], time);
  }

  describe(site: number): string {
    return `at ${describePoint(
      this,
      this.#views().map((along) => along[site]),
    )}`;
  }

  /** All are made before any is viewed, since making one can move the memory. */
  #views(): Float64Array[] {
    return this.axisNames.map((name) => this.coordinate(name) as F64s).map((along) => along.view());
  }
}
