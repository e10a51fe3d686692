// What every scheme for a closed vessel takes and gives.
import type { Workspace } from "../../../../bindings/workspace.js";
import type { Column } from "./column.js";

/** Cells from the floor up, which need not reach the top: above them the liquid is clear. */
export interface CellProfile {
  /** In m. There is one more than there are cells. */
  edges: Float64Array;
  /** Volume fractions. */
  concentration: Float64Array;
}

export interface ColumnState {
  time: number;
  /** The top of the solids, in m. */
  interfaceHeight: number;
  /** The top of the sediment: where the concentration reaches the gel point, or see `bedThreshold`. */
  bedHeight: number;
  /** Call it before asking for the next state. */
  profile(): CellProfile;
}

export interface SchemePlan {
  cells: number;
  /** Rising times that steps must end on. The last is the end. */
  stops: readonly number[];
  /** The error in time that is aimed at, as a share of the height. */
  tolerance: number;
  /** Equal steps, in seconds. */
  step?: number;
  /** The times of an earlier run's states, to take its steps again. A fit's probes need that. */
  replay?: readonly number[];
  /** Memory that a scheme may use for this run, in place of a new instance. */
  space?: Workspace;
}

export interface SchemeHealth {
  steps: number;
  iterations: number;
  /** The change in the volume of solids, over that volume. */
  massBalance: number;
  /** Whatever else it has to say, for `diagnostics`. */
  more?: Record<string, unknown>;
}

/** Yields the state at time 0 and after every step. */
export type BatchScheme = (column: Column, plan: SchemePlan) => Generator<ColumnState, SchemeHealth, void>;

/**
 * The concentration above which there is sediment. With no gel point, it is midway from the start to the packing limit.
 * A gel that bears a stress before it yields is not sediment until it does.
 */
export function bedThreshold({ material, initial }: Column): number {
  const { stressCurve, yieldStress } = material;
  return stressCurve ? stressCurve.nodes[yieldStress > 0 ? 1 : 0] : (initial + material.limit) / 2;
}
