import type { ByAxis } from "../../core/measures.js";
import type { Result } from "../../core/result.js";
import type { Grid } from "../../mesh/grid.js";
import type { Mesh } from "../../mesh/mesh.js";
import type { ConcentrationUnit } from "../../solids/concentration.js";

/** Values at the cells' centres. On a mesh, they and their gradients give the whole solution. */
export interface SuspensionFields {
  /** The volume fraction of solids. */
  concentration: Float64Array;
  /** In 1/m. */
  concentrationGradient?: ByAxis<Float64Array>;
  /** Of the mixture, by volume, in m/s. */
  velocity: ByAxis<Float64Array>;
  /** In 1/s: `velocityGradient.x.y` is the slope of the x velocity along y. */
  velocityGradient?: ByAxis<ByAxis<Float64Array>>;
  /** Beyond that of clear liquid at rest, in Pa. */
  pressure: Float64Array;
  /** On a tree, that of the leaf which covers each cell. */
  level?: Float64Array;
}

/** What passes an opening, outward positive. */
export interface Passage<Value> {
  /** Of the mixture, in m³/s. */
  outflow: Value;
  /** That of the solids over that of the mixture: a volume fraction. */
  concentration: Value;
  /** The volume of solids that has left since the start, in m³. */
  solidsLeft: Value;
}

/** The vessel as a whole: numbers at one time, or lists through time. */
export interface VesselState<Value> {
  /** The volume of solids in it, in m³. */
  solids: Value;
  /** ∫ max(0, 1 - φ/φ0), in m³, where φ0 is the mean concentration at the start. It is 0 if that is. */
  clearVolume: Value;
  /** Of the solids, in m. */
  centroid: ByAxis<Value>;
  /** The greatest speed at a cell's centre, in m/s. */
  peakSpeed: Value;
  openings: Record<string, Passage<Value>>;
}

export interface SuspensionSummary extends VesselState<number> {
  /** In m³. */
  volume: number;
  /** In kg/m³, if it was given. */
  solidsDensity?: number;
  /** For a closed vessel that starts uniform: the first rate of `clearVolume` by Ponder, Nakamura and Kuroda, in m³/s. */
  pnkRate?: number;
}

export interface SuspensionSeries extends VesselState<number[]> {
  /** `clearVolume` by that theory, for as long as it can hold. */
  pnkClearVolume?: number[];
}

export interface SuspensionDiagnostics {
  scheme: string;
  cells: number;
  steps: number;
  flowSolves: number;
  /** In a scheme that keeps its flow's factors: how often they were made, and used. */
  factorisations?: number;
  linearIterations?: number;
  /** Of Newton's method, in a scheme that has it. */
  nonlinearIterations?: number;
  /** The solids that are not accounted for, as a share of the most that there have been or have passed. */
  massBalance: number;
  /** At any step. */
  leastConcentration: number;
  greatestConcentration: number;
  /** On a tree: the finest grid's cells over the leaves at the end, and its updates of cells over the tree's. */
  compression?: number;
  speedUp?: number;
}

export interface SuspensionResult extends Result<SuspensionSummary, SuspensionDiagnostics, SuspensionSeries> {
  model: "suspension";
  /** The form in which concentrations were given, and are shown. Here they are volume fractions. */
  concentrationUnit: ConcentrationUnit;
  /** The liquid's density in kg/m³, if it was given. */
  liquidDensity?: number;
  axisymmetric: boolean;
  /** What the fields are on. */
  grid: Grid | Mesh;
  fields: SuspensionFields;
  /** `down` is the unit vector along gravity. */
  snapshots: ({ time: number; down: number[] } & SuspensionFields)[];
}

export interface SuspensionStep extends VesselState<number> {
  time: number;
  /** Copies the fields out. */
  fields(): SuspensionFields;
}
