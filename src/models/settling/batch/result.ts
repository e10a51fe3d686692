import type { Result } from "../../../core/result.js";
import type { ConcentrationUnit } from "../../../solids/concentration.js";
import type { CellProfile } from "./scheme.js";

/** Heights are in metres above the floor, and concentrations are volume fractions. */
export interface BatchSummary {
  /** At the end of the run. */
  interfaceHeight: number;
  bedHeight: number;
  /** The top of the solids after an infinite time. */
  finalBedHeight: number;
  /** The top of those that have yielded. It is lower only if the stress starts above 0 at the gel point. */
  finalCakeHeight: number;
  finalFloorConcentration: number;
  finalMeanConcentration: number;
  /** The speed of the solids at the top as the test starts, if no stress bears them, in m/s. */
  initialVelocity: number;
  initial: number;
  vesselHeight: number;
  /** In kg/m³, which turns a volume fraction into a concentration by mass. */
  solidsDensity?: number;
}

export interface BatchSeries {
  /** The top of the solids. */
  interfaceHeight: number[];
  /** The top of the sediment. */
  bedHeight: number[];
}

export interface BatchDiagnostics {
  scheme: string;
  cells: number;
  steps: number;
  iterations: number;
  /** The change in the solids, over their amount. */
  massBalance: number;
  /** An estimate of the largest error of the interface, in m, unless the cells were given. */
  gridError?: number;
  /** Some schemes say more. */
  [more: string]: unknown;
}

/** The concentration at the centres of cells, from the floor up. Above the last the liquid is clear. */
export interface SettlingProfile {
  time: number;
  height: number[];
  concentration: number[];
  /** The cells' lower and upper edges: one more than there are cells. */
  edges: number[];
}

/** The laws over the concentrations of a run, and the unit that those are shown in. */
export interface SampledLaws {
  concentration: number[];
  /** In m/s. */
  velocity: number[];
  /** In Pa. */
  stress?: number[];
  unit: ConcentrationUnit;
  /** In kg/m³. */
  liquidDensity?: number;
}

/** `series` and `profiles` are at the output times. */
export interface BatchResult extends Result<BatchSummary, BatchDiagnostics, BatchSeries> {
  model: "settling";
  vessel: "column" | "tube" | "basket";
  /** The whole run from time 0, at a few hundred of its steps. */
  curve: { time: number[] } & BatchSeries;
  profiles: SettlingProfile[];
  laws: SampledLaws;
  /** The cells at the times of `curve`. */
  snapshots: (CellProfile & { time: number })[];
}

export interface BatchStep {
  time: number;
  interfaceHeight: number;
  bedHeight: number;
  /** Call it before asking for the next step. */
  profile(): SettlingProfile;
}
