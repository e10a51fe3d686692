import type { ByAxis } from "../../core/measures.js";
import type { Result } from "../../core/result.js";
import type { Grid } from "../../mesh/grid.js";
import type { Prisms } from "../../mesh/prisms.js";

/** The fields at one time. Cells count along the flow fastest, then along y or round the well. Inactive ones hold 0. */
export interface AcidizingSnapshot {
  porosity: Float64Array;
  /** In mol/m³. */
  concentration: Float64Array;
  /** In Pa. */
  pressure: Float64Array;
  /** With `heat`, in K. */
  temperature?: Float64Array;
}

export interface AcidizingFields extends AcidizingSnapshot {
  initialPorosity: Float64Array;
  /** In m². */
  permeability: Float64Array;
  /** The Darcy velocity at the cells' centres, in m/s. */
  velocity: ByAxis<Float64Array>;
  /** In a box, the rate through every face in m³/s, positive along the axis. */
  flux?: ByAxis<Float64Array>;
  /** 1 or 0 for each cell. */
  active: Uint8Array;
  /** For each rate of `curve`, the final porosity. */
  patterns?: Float64Array[];
}

export interface InjectionRate {
  /** In m³/s, and over the inlet's area in m/s. */
  rate: number;
  velocity: number;
}

export interface AcidBreakthrough {
  /** In s. */
  time: number;
  /** The volume injected by then, over the initial pore volume. */
  poreVolumes: number;
}

export interface RatePoint extends InjectionRate {
  breakthrough: AcidBreakthrough | null;
  /** The share of the mineral that has dissolved. */
  dissolvedShare: number;
}

export interface AcidizingSummary extends RatePoint {
  /** The run's end, in s. */
  time: number;
  poreVolumesInjected: number;
  /** At time 0, in m³. */
  poreVolume: number;
  /** From inlet to outlet, in Pa. */
  pressureDrop: { peak: number; final: number };
  /** Means by volume. */
  porosity: { initial: number; final: number };
  /** The volume of mineral that has gone, in m³. */
  dissolved: number;
  /** From the inlet to the far side of the furthest cell that has lost half of its mineral, in m. */
  penetration: number;
  /** In moles. `spent` is what the reaction used. */
  acid: { initial: number; injected: number; produced: number; spent: number; held: number };
  /** With several rates: the one that broke through on least acid, and those tried on either side of it in m³/s. */
  optimum?: (InjectionRate & AcidBreakthrough & { between: [number, number] }) | null;
}

export interface AcidizingSeries {
  poreVolumesInjected: number[];
  pressureDrop: number[];
  /** The mean by volume. */
  porosity: number[];
  /** In all that leaves, in mol/m³. */
  producedConcentration: number[];
}

export interface AcidizingDiagnostics {
  scheme: "conservative" | "block-centred" | "staggered";
  /** The acid that is neither produced, held, nor matched by dissolved rock, as a share of all. The worst of any rate. */
  massBalance: number;
  cells: number;
  /** These four are summed over the rates. */
  steps: number;
  rejectedSteps: number;
  iterations: number;
  transportIterations: number;
  /** The worst imbalance of a pressure solve, relative to the flow. */
  residual: number;
  /** The least and greatest after any step. */
  bounds: { concentration: { min: number; max: number }; temperature?: { min: number; max: number } };
  /** For `conservative`: the most that a solve's tolerance left outside the bounds, over the greatest concentration. */
  overshoot?: number;
}

/** An acid treatment at its end. With several rates, all but `curve` and the patterns are those of the best. */
export interface AcidizingResult extends Result<AcidizingSummary, AcidizingDiagnostics, AcidizingSeries> {
  model: "acidizing";
  /** Round a well these are prisms, whose own `grid` has radius, angle and height. */
  grid: Grid | Prisms;
  /** With several rates, in ascending order. */
  curve?: RatePoint[];
  fields: AcidizingFields;
  snapshots: (AcidizingSnapshot & { time: number })[];
}

/** Where a run stands after a step. Call its functions before asking for the next. */
export interface AcidizingStep extends InjectionRate {
  /** In s. */
  time: number;
  poreVolumesInjected: number;
  /** In Pa. */
  pressureDrop: number;
  breakthrough: AcidBreakthrough | null;
  /** Copies out the fields. */
  fields(): AcidizingFields;
}
