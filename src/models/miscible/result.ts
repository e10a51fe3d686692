import type { ByAxis } from "../../core/measures.js";
import type { Result } from "../../core/result.js";
import type { Grid } from "../../mesh/grid.js";
import type { FlowHealth } from "../../volumes/flow/forchheimer.js";

/** The fields at one time, on the grid of transport. Cells count along x fastest, and inactive ones hold 0. */
export interface MixtureFields {
  /** The injected fluid's share of the pores. */
  concentration: Float64Array;
  /** By name. */
  components: Record<string, Float64Array>;
  /** In Pa. */
  pressure: Float64Array;
  /** The Darcy velocity at the cells' centres, in m/s. */
  velocity: ByAxis<Float64Array>;
}

export interface MiscibleFields extends MixtureFields {
  /** The rate through every face in m³/s, positive along the axis. */
  flux: ByAxis<Float64Array>;
  /** For the named schemes, the injected fluid's rate by dispersion through the interior faces, in m³/s. */
  dispersiveFlux?: ByAxis<Float64Array>;
  /** In m². */
  permeability: ByAxis<Float64Array>;
  /** 1 or 0 for each cell. */
  active: Uint8Array;
}

/** A well or a side at one time, or with lists at every time. */
export interface Port<Value = number> {
  /** The net rate in m³/s, positive **into** the rock. */
  rate: Value;
  /** In a well's bore, or in what leaves through a side (0 if nothing does). */
  concentration: Value;
  components: Record<string, Value>;
}

export interface WellState<Value = number> extends Port<Value> {
  /** In Pa, at its highest cell. */
  pressure: Value;
}

/** When the produced concentration had first risen by `output.breakthrough`. */
export interface Breakthrough {
  /** In s. */
  time: number;
  poreVolumesInjected: number;
}

/** Amounts are concentration times m³: for the injected fluid, its volume. */
export interface Balance {
  initial: number;
  entered: number;
  left: number;
  /** In the rock at the end, dissolved and adsorbed. */
  held: number;
  /** What the scheme made, or if negative lost, as a share of `initial` plus `entered`. */
  defect: number;
}

export interface MiscibleSummary {
  /** The share of the resident fluid that is no longer in the rock. */
  recovery: number;
  poreVolumesInjected: number;
  /** In m³. */
  poreVolume: number;
  /** Of both fluids since time 0, in m³. */
  volumes: { injected: number; produced: number };
  /** At the first well or side to have one. */
  breakthrough: Breakthrough | null;
  /** In all that the wells and sides produce. */
  producedConcentration: number;
  /** Over the active cells. The mean is by pore volume. */
  concentration: { min: number; max: number; mean: number };
  /** `at` is the centre of its first cell. */
  wells: Record<string, WellState & { at: number[]; breakthrough: Breakthrough | null }>;
  sides: Record<string, Port & { breakthrough: Breakthrough | null }>;
  /** Of the injected fluid, and of each component. */
  balance: Balance;
  components: Record<string, Balance>;
}

export interface MiscibleSeries {
  poreVolumesInjected: number[];
  recovery: number[];
  producedConcentration: number[];
  wells: Record<string, WellState<number[]>>;
  sides: Record<string, Port<number[]>>;
}

export interface MiscibleDiagnostics extends FlowHealth {
  scheme: "limited" | "characteristic" | "upwind";
  /** The largest magnitude among the defects of the injected fluid and the components. */
  massBalance: number;
  /** The worst net imbalance of a flow solve, relative to the flow. */
  flowBalance: number;
  /** Of the flow, and of the injected fluid's transport. */
  steps: number;
  transportSteps: number;
  /** Of the flow's grid. */
  cells: number;
  activeCells: number;
  /** The injected fluid's least and greatest concentration after any step of the flow. */
  bounds: { min: number; max: number };
}

/** A displacement, at the end of its run. */
export interface MiscibleResult extends Result<MiscibleSummary, MiscibleDiagnostics, MiscibleSeries> {
  model: "miscible";
  /** That of transport, which the fields are on. */
  grid: Grid;
  fields: MiscibleFields;
  /** The fields at the output times. */
  snapshots: (MixtureFields & { time: number })[];
}

/** Where a run stands after a step of the flow. Call its functions before asking for the next step. */
export interface MiscibleStep {
  /** In s. */
  time: number;
  poreVolumesInjected: number;
  recovery: number;
  producedConcentration: number;
  /** Copies out the injected fluid's concentration. The flow has not yet been solved for it. */
  concentration(): Float64Array;
  /** Solves the flow, and copies out all the fields. */
  fields(): MiscibleFields;
}
