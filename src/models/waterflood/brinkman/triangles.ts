// The transport's arrays, which assembly/models/waterflood/brinkman/triangles.ts explains.
import type { F64List, F64s, I32s, KernelRecord, Workspace } from "../../../../bindings/workspace.js";
import type { FractionalFlow } from "./fractional-flow.js";

export class Triangles {
  readonly stride: number;
  readonly rockType: I32s;
  readonly neighbour: I32s;
  readonly normalX: F64s;
  readonly normalY: F64s;
  readonly flow: F64s;
  readonly pull: F64s;
  readonly prediction: F64s;
  readonly inversePores: F64s;
  readonly lowest: F64s;
  readonly highest: F64s;
  readonly mean: F64s;
  readonly deviation: F64s;
  readonly middle: F64s;
  readonly tilt: F64s;
  readonly outflow: F64s;
  readonly moment: F64s;
  readonly record: KernelRecord<"FloodTriangles">;
  readonly count: number;

  /** The cells start with no neighbours. `types` has each one's type of rock, from 0. */
  constructor(
    readonly space: Workspace,
    readonly liquids: FractionalFlow,
    types: ArrayLike<number>,
  ) {
    this.count = types.length;
    const stride = (this.stride = this.count + (this.count % 2));
    const arrays = (count: number, length: number): F64s[] =>
      Array.from({ length: count }, () => space.f64(length));
    const bySide = (valueOf: (cell: number) => number): I32s =>
      space.i32From(new Int32Array(3 * stride).map((_, side) => valueOf(side % stride)));
    this.rockType = bySide((cell) => types[cell] ?? 0);
    this.neighbour = bySide((cell) => cell);
    [this.lowest, this.highest] = [0, 1].map((end) =>
      space.f64(stride).write(Float64Array.from(types, (type) => liquids.ranges[type][end])),
    );
    [this.inversePores, this.mean] = arrays(2, stride);
    [this.normalX, this.normalY, this.flow, this.pull] = arrays(4, 3 * stride);
    [this.deviation, this.middle, this.tilt, this.outflow, this.moment] = arrays(5, 3 * stride);
    this.prediction = space.f64(9 * stride);
    this.record = space.record("FloodTriangles", { ...this, curves: liquids.record });
  }

  /** Where these arrays have the side that a mesh counts as 3 cell + corner. */
  sideOf(side: number): number {
    return (side % 3) * this.stride + Math.floor(side / 3);
  }
}

/** The inner edges, and the numerical flux across them. */
export class Crossings {
  readonly record: KernelRecord<"FloodCrossings">;
  readonly count: number;
  /** The two sides of each. */
  readonly pairs: I32s;

  constructor(
    private readonly cells: Triangles,
    pairs: ArrayLike<number>,
    /** (ρw - ρo) K g in each cell, by axis. */
    private readonly sinking: F64List,
  ) {
    const { space, liquids } = cells;
    this.pairs = space.i32From(pairs);
    this.count = pairs.length / 2;
    const count = this.count * (liquids.flux === "dflu-by-axis" ? 2 : 1);
    this.record = space.record("FloodCrossings", {
      count,
      from: space.i32(count),
      to: space.i32(count),
      flow: space.f64(count),
      pullFrom: space.f64(count),
      pullTo: space.f64(count),
      turnFrom: space.f64(count),
      turnTo: space.f64(count),
    });
  }

  /** Takes the flow that the cells now have. `velocity` has a list by corner for each axis. */
  follow([velocityX, velocityY]: readonly F64List[]): void {
    const { space, record, liquids } = this.cells;
    if (liquids.flux === "dflu-by-axis")
      space.kernels.crossAlongAxes(record, this.record, this.pairs, velocityX, velocityY, this.sinking);
    else space.kernels.crossAlongNormals(record, this.record, this.pairs, liquids.flux === "upstream");
  }

  /** Adds the water that crosses to the cells' outflows. */
  pass(): void {
    const { space, record, liquids } = this.cells;
    space.kernels.passFloodCrossings(record, this.record, liquids.flux === "upstream");
  }
}
