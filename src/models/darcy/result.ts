import type { ByAxis } from "../../core/measures.js";
import type { Result } from "../../core/result.js";
import type { BySide, Grid } from "../../mesh/grid.js";
import type { SolveHealth } from "../../volumes/pressure-equation.js";

export interface Probe {
  /** In m. */
  at: number[];
  /** In Pa. */
  pressure: number;
  /** The Darcy velocity along each axis, in m/s. */
  velocity: number[];
}

/** The fields at one time. Cells count along the first axis fastest, and inactive ones hold 0. */
export interface FlowFields {
  /** In Pa. */
  pressure: Float64Array;
  /** The Darcy velocity at the cells' centres, in m/s. */
  velocity: ByAxis<Float64Array>;
}

export interface DarcyFields extends FlowFields {
  /** The rate through every face in m³/s, positive along the axis. Faces count like cells, with one more along their own axis. */
  flux: ByAxis<Float64Array>;
  /** In m². */
  permeability: ByAxis<Float64Array>;
  /** 1 or 0 for each cell. */
  active: Uint8Array;
}

export interface DarcySummary {
  /** Through each side in m³/s, outward positive. */
  outflow: BySide<number>;
  /** What enters through each side in m³/s, not counting what leaves through the same side. */
  entering: BySide<number>;
  /** From all sources in m³/s, inward positive. */
  sourceRate: number;
  /** Over the active cells, in Pa. The mean is by volume. */
  pressure: { min: number; max: number; mean: number };
  /** In a transient run, the volumes in m³ since time 0. */
  volumes?: { outflow: BySide<number>; injected: number; stored: number };
}

export interface DarcySeries {
  meanPressure?: number[];
  outflow?: BySide<number[]>;
  /** A series for each probe. */
  probePressure?: number[][];
}

export interface DarcyDiagnostics extends SolveHealth {
  cells: number;
  activeCells: number;
  steps?: number;
  rejectedSteps?: number;
}

/** The flow, at the end of the run if it is transient. */
export interface DarcyResult extends Result<DarcySummary, DarcyDiagnostics, DarcySeries> {
  model: "darcy";
  probes: Probe[];
  grid: Grid;
  fields: DarcyFields;
  /** In a transient run, the fields at the output times. */
  snapshots: (FlowFields & { time: number })[];
}

/** Where a transient run stands after a step. */
export interface DarcyStep {
  /** In s. */
  time: number;
  /** In m³/s, outward positive. */
  outflow: BySide<number>;
  probes: Probe[];
  /** Copies out the fields. Call it before asking for the next step. */
  fields(): DarcyFields;
}
