// Volumes and faces in Wasm memory, as assembly/models/acidizing/links.ts describes them.
import type { F64s, I32s, KernelRecord, Workspace } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import type { ResolvedField } from "../../core/measures.js";
import { kinds } from "../../core/quantities.js";
import { formatCount } from "../../core/text.js";
import { Coefficient, type Meaning, type Sites } from "../../mesh/coefficient.js";
import type { Grid } from "../../mesh/grid.js";
import { outerProduct } from "../../volumes/geometry.js";
import { Lattice } from "../../volumes/lattice.js";
import { type Layout, WellSites } from "./layout.js";

export interface Links extends Record<"shape" | "share" | "area" | "flux" | "toBelow" | "toAbove", F64s> {
  axis: number;
  below: I32s;
  above: I32s;
  record: KernelRecord<"CoreLinks">;
}

/** For each cell, 0 unless it is active and on that side of the box. */
export interface BoxSide {
  area: F64s;
  /** The area over the distance to the cell's centre, in m. */
  shape: F64s;
}

export class Cells {
  readonly box: Grid;
  readonly isWell: boolean;
  readonly count: number;
  /** The length of every array: the count, made even. */
  readonly size: number;
  readonly sites: Sites;
  /** 1 in the active cells. */
  readonly mask: F64s;
  readonly volume: F64s;
  /** For each axis of more than one cell. The first is along the flow. */
  readonly links: Links[];
  readonly warnings: string[] = [];

  constructor(
    readonly space: Workspace,
    { box, isWell }: Layout,
    active: ResolvedField | undefined,
    hasOutlet: boolean,
  ) {
    [this.box, this.isWell, this.count] = [box, isWell, box.cellCount];
    this.size = this.count + (this.count % 2);
    this.sites = isWell ? new WellSites(space, box) : Lattice.cells(space, box);
    this.mask = this.array();
    space.kernels.indicate(
      this.count,
      this.sample(active ?? 1, { key: "rock.active", kind: kinds.number }),
      this.mask,
    );
    const neighbours = box.shape.flatMap((cells, axis) => (cells > 1 ? this.#neighbours(axis) : []));
    if (active !== undefined && hasOutlet) this.#dropPockets(neighbours);
    if (space.kernels.sum(this.size, this.mask) === 0)
      throw new SiltflowError("bad-value", "No cell is active.", { key: "rock.active" });
    this.sites.mask = this.mask;
    this.volume = this.#product({});
    this.links = neighbours.map((each) => this.#link(each));
  }

  array(): F64s {
    return this.space.f64(this.size);
  }

  arrays(count: number): F64s[] {
    return Array.from({ length: count }, () => this.array());
  }

  /** A field that does not change with time, with 0 in the inactive cells. */
  sample(field: ResolvedField, meaning: Meaning): F64s {
    return this.array().write(new Coefficient(this.sites, field, meaning).constant().view());
  }

  /** A copy for users, with 0 in the inactive cells. */
  read(values: F64s, shift = 0): Float64Array {
    return this.space.scratch((scope) => {
      const out = scope.f64(this.count);
      scope.kernels.scaleAndShift(this.count, 1, values, shift, out);
      scope.kernels.keepWhere(this.count, this.mask, out);
      return out.read();
    });
  }

  /** The integral over the rock. */
  integral(values: F64s): number {
    return this.space.kernels.dot(this.size, this.volume, values);
  }

  /** The least and the greatest in the active cells. */
  range(values: F64s): { min: number; max: number } {
    const largest = (sign: number): number =>
      this.space.kernels.largestWhere(this.size, sign, values, this.mask);
    return { min: -largest(-1) + 0, max: largest(1) };
  }

  side(axis: number, outward: -1 | 1): BoxSide {
    const [edges, centres] = [this.box.edges[axis], this.box.centres(axis)];
    const layer = outward < 0 ? 0 : centres.length - 1;
    const edge = edges[outward < 0 ? 0 : centres.length];
    const only = (value: number): F64s =>
      this.#product({ [axis]: centres.map((_, index) => (index === layer ? value : 0)) });
    return {
      area: only(this.#isRadius(axis) ? edge : 1),
      shape: only(1 / Math.abs(this.#reach(axis, centres[layer], edge))),
    };
  }

  #isRadius(axis: number): boolean {
    return this.isWell && axis === 0;
  }

  /** Along a radius, the logarithm makes steady flow exact. */
  #reach(axis: number, from: number, to: number): number {
    return this.#isRadius(axis) ? Math.log(to / from) : to - from;
  }

  /** The product of the cells' measures along the axes, with some of those replaced. */
  #product(replaced: Record<number, Float64Array>): F64s {
    const { box, space } = this;
    const lists = box.edges.map(
      (edges, axis) =>
        replaced[axis] ??
        box.centres(axis).map((centre, i) => (edges[i + 1] - edges[i]) * (this.#isRadius(axis) ? centre : 1)),
    );
    const out = this.array();
    space.scratch((scope) =>
      scope.kernels.multiply(this.count, outerProduct(scope, lists, box.thickness), this.mask, out),
    );
    return out;
  }

  #neighbours(axis: number): Pick<Links, "axis" | "below" | "above"> {
    const { shape } = this.box;
    const stride = shape.slice(0, axis).reduce((product, cells) => product * cells, 1);
    const span = stride * shape[axis];
    const [below, above] = [0, 1].map(() => new Int32Array(this.size).fill(this.size - 1));
    for (let cell = 0; cell < this.count; cell++) {
      below[cell] = cell % span < stride ? cell - stride + span : cell - stride;
      above[below[cell]] = cell;
    }
    return { axis, below: this.space.i32From(below), above: this.space.i32From(above) };
  }

  #link({ axis, below, above }: Pick<Links, "axis" | "below" | "above">): Links {
    const { box, space, size } = this;
    const [edges, centres] = [box.edges[axis], box.centres(axis)];
    const isAngle = this.isWell && axis === 1;
    const before = (i: number): number => (i > 0 ? centres[i - 1] : isAngle ? -centres[0] : -Infinity);
    const distances = centres.map((centre, i) =>
      i > 0 || isAngle ? this.#reach(axis, before(i), centre) : Infinity,
    );
    const alongRadius = (measure: (inner: number, outer: number) => number): Record<number, Float64Array> =>
      isAngle ? { 0: box.centres(0).map((_, i) => measure(box.edges[0][i], box.edges[0][i + 1])) } : {};

    const shape = this.#product({
      ...alongRadius((inner, outer) => Math.log(outer / inner)),
      [axis]: distances.map((distance) => 1 / distance),
    });
    const area = this.#product({
      ...alongRadius((inner, outer) => outer - inner),
      [axis]: centres.map((_, i) => (this.#isRadius(axis) ? edges[i] : 1)),
    });
    const shares = box.edges.map((_, each) =>
      box
        .centres(each)
        .map((centre, i) => (each === axis ? this.#reach(axis, edges[i], centre) / distances[i] : 1)),
    );
    const [flux, toBelow, toAbove] = this.arrays(3);
    space.scratch((scope) => {
      const activeBelow = scope.f64(size);
      scope.kernels.gather(size, below, this.mask, activeBelow);
      scope.kernels.keepWhere(size, activeBelow, shape);
    });
    const arrays = { below, above, shape, area, share: outerProduct(space, shares), flux, toBelow, toAbove };
    return { axis, ...arrays, record: space.record("CoreLinks", { size, ...arrays }) };
  }

  /** Leaves out the cells that have no way to the outlet, since nothing would hold their pressure. */
  #dropPockets(neighbours: Pick<Links, "axis" | "below" | "above">[]): void {
    const [mask, [length]] = [this.mask.view(), this.box.shape];
    const ways = neighbours.flatMap(({ axis, below, above }) => {
      const wraps = this.isWell && axis === 1;
      return [
        { next: below.view(), direction: wraps ? 0 : -1 },
        { next: above.view(), direction: wraps ? 0 : 1 },
      ];
    });
    const reached = new Float64Array(this.size);
    const queue: number[] = [];
    const visit = (cell: number): void => {
      if (mask[cell] && !reached[cell]) reached[cell] = Math.sign(queue.push(cell));
    };
    for (let cell = length - 1; cell < this.count; cell += length) visit(cell);
    for (const cell of queue)
      for (const { next, direction } of ways) if ((next[cell] - cell) * direction >= 0) visit(next[cell]);

    const dropped = this.space.kernels.sum(this.size, this.mask) - queue.length;
    if (dropped === 0) return;
    if (!queue.some((cell) => cell % length === 0)) {
      throw new SiltflowError(
        "unbalanced",
        "No active cells join the inlet to the outlet, so the acid has no way out.",
        {
          key: "rock.active",
        },
      );
    }
    this.mask.write(reached);
    this.warnings.push(
      `${formatCount(dropped, "active cell")} with no way to the outlet ${dropped === 1 ? "was" : "were"} left out.`,
    );
  }
}
