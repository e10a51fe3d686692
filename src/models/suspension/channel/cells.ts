// What the uniform grid and the quadtree have in common.
import type { F64s, Workspace } from "../../../../bindings/workspace.js";

/** The finest grid. */
export interface Box {
  columns: number;
  rows: number;
  /** Along x and y, in m. */
  spacing: [number, number];
}

/** The cells that hold the solids. */
export interface SolidsCells {
  /** How many a step updates. */
  readonly count: number;
  /** `sweeps` holds the kernels' `Sweep` for each axis. */
  step(sweeps: F64s): void;
  /**
   * Fits the cells to the solids, before a step of `duration` under gravity along `down`. No new cell passes `greatest`,
   * the concentration for which that step is stable.
   */
  adapt?(down: readonly number[], duration: number, greatest: number): void;
  /** Writes the kernels' totals: see assembly/models/suspension/channel/tally.ts. */
  tally(reference: number, totals: F64s): void;
  /** The concentrations on the finest grid, which may last only as long as `scope`. */
  finest(scope: Workspace): F64s;
  /** Copies of those, and of the leaves' levels on a tree. */
  fields(): { concentration: Float64Array; level?: Float64Array };
}
