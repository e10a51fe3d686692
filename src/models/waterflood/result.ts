import type { ByAxis } from "../../core/measures.js";
import type { Result } from "../../core/result.js";
import type { Grid } from "../../mesh/grid.js";

/** What has passed a well, or all wells. Volumes are at the surface. */
export interface Production<Value = number> {
  /** Since time 0, in m³. */
  oilProduced: Value;
  waterProduced: Value;
  waterInjected: Value;
  /** Only a mesh's boundaries can let oil in. */
  oilInjected: Value;
  /** Since time 0, in kg. */
  polymerProduced: Value;
  polymerInjected: Value;
  /** Over the last step, in m³/s. */
  oilRate: Value;
  waterRate: Value;
  injectionRate: Value;
  /** Water's share of what is being produced, and 0 if nothing is. */
  waterCut: Value;
}

export interface WellProduction<Value = number> extends Production<Value> {
  /** At the datum in Pa, and 0 while the well is shut. */
  pressure: Value;
}

export interface FieldProduction<Value = number> extends Production<Value> {
  /** In Pa, weighted by the volume of oil. */
  meanPressure: Value;
  /** At the surface, in m³. */
  oilInPlace: Value;
  waterInPlace: Value;
  /** Dissolved and adsorbed, in kg. */
  polymerInPlace: Value;
}

export interface WaterfloodSummary extends FieldProduction {
  /** At time 0. */
  initial: { poreVolume: number; oilInPlace: number; waterInPlace: number; polymerInPlace: number };
  /** The share of the oil at time 0 that has been produced, less any that was injected. */
  recovery: number;
  /** `breakthrough` is when a well's water cut first passed 1 %, in s, or null if it has not. */
  wells: Record<string, WellProduction & { breakthrough: number | null }>;
}

export interface WaterfloodSeries extends FieldProduction<number[]> {
  wells: Record<string, WellProduction<number[]>>;
}

export interface WaterfloodDiagnostics {
  cells: number;
  activeCells: number;
  steps: number;
  rejectedSteps: number;
  /** Solves for the pressure, and their iterations. */
  nonlinearIterations: number;
  iterations: number;
  /** How often each cell's saturation was solved, on average, and how often all were at once. */
  sweeps: number;
  newtonSteps: number;
  /** The worst of oil, water and polymer: what is unaccounted for, over what there was and what was injected. */
  massBalance: number;
  /** The most by which the fluids missed filling the pores after a step, as a share of those. */
  volumeError: number;
}

/** The fields at one time. Cells count along the first axis fastest, and inactive ones hold 0. */
export interface FloodFields {
  /** Of the oil, in Pa. */
  pressure: Float64Array;
  waterSaturation: Float64Array;
  /** With polymer: its concentration in the water in kg/m³, and the mass adsorbed on a unit mass of rock. */
  polymer?: Float64Array;
  adsorbed?: Float64Array;
}

export interface WaterfloodFields extends FloodFields {
  /** In m². */
  permeability: ByAxis<Float64Array>;
  /** 1 or 0 for each cell. One with no pore volume is inactive. */
  active: Uint8Array;
}

/** The series have a value for each report time. */
export interface WaterfloodResult extends Result<WaterfloodSummary, WaterfloodDiagnostics, WaterfloodSeries> {
  model: "waterflood";
  /** Of the plots and of summary.csv. The result itself is in SI. */
  units: "metric" | "field" | "lab";
  /** The centre of each well's highest cell, in m, for those that have been open. */
  wellHeads: Record<string, number[]>;
  grid: Grid;
  fields: WaterfloodFields;
  snapshots: (FloodFields & { time: number })[];
}

/** Where a run stands after a step. */
export interface WaterfloodStep extends FieldProduction {
  /** In s. */
  time: number;
  wells: Record<string, WellProduction>;
  /** Copies out the fields. Call it before asking for the next step. */
  fields(): FloodFields;
}
