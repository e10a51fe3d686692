import type { F64s, KernelRecord, Workspace } from "../../../../bindings/workspace.js";
import type { Box, SolidsCells } from "./cells.js";

export class UniformCells implements SolidsCells {
  readonly count: number;
  readonly #solids: F64s;
  readonly #grid: KernelRecord<"ChannelGrid">;

  /** With no `stream` the mixture is at rest. */
  constructor(
    private readonly space: Workspace,
    { columns, rows }: Box,
    private readonly laws: KernelRecord<"ChannelLaws">,
    stream: F64s | undefined,
    start: Float64Array,
  ) {
    this.count = columns * rows;
    this.#solids = space.f64From(start);
    this.#grid = space.record("ChannelGrid", {
      columns,
      rows,
      solids: this.#solids,
      isMoving: stream ? 1 : 0,
      stream: stream ?? space.f64(0),
      work: space.f64(7 * (columns + 2)),
    });
  }

  step(sweeps: F64s): void {
    this.space.kernels.stepChannelGrid(this.#grid, this.laws, sweeps);
  }

  tally(reference: number, totals: F64s): void {
    this.space.kernels.tallyChannelGrid(this.#grid, reference, totals);
  }

  finest(): F64s {
    return this.#solids;
  }

  fields(): { concentration: Float64Array } {
    return { concentration: this.#solids.read() };
  }
}
