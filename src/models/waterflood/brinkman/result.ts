import type { ByAxis } from "../../../core/measures.js";
import type { Result } from "../../../core/result.js";
import type { Mesh } from "../../../mesh/mesh.js";
import type { WaterfloodResult, WaterfloodSeries, WaterfloodStep, WaterfloodSummary } from "../result.js";
import type { FluxName } from "./options.js";

export interface BrinkmanFloodDiagnostics {
  cells: number;
  steps: number;
  flowSolves: number;
  /** The numerical flux that was used. */
  flux: FluxName;
  /** The worse of oil and water: what is unaccounted for, over what there was and what was injected. */
  massBalance: number;
  /** Of water, at any corner of any cell and after any stage. */
  leastSaturation: number;
  greatestSaturation: number;
}

/** The fields at one time, at the centre of each triangle. */
export interface BrinkmanFloodFields {
  /** In Pa. */
  pressure: Float64Array;
  waterSaturation: Float64Array;
  /** In 1/m. It is 0 for degree 0. */
  saturationGradient: ByAxis<Float64Array>;
  /** Of oil and water together, for each unit of area of rock, in m/s. */
  velocity: ByAxis<Float64Array>;
  /** In 1/s: `velocityGradient.x.y` is the rise of the velocity along x with y. */
  velocityGradient: ByAxis<ByAxis<Float64Array>>;
}

/** Each boundary that fluid may cross is among the `wells` of the summary and the series. */
export interface BrinkmanFloodResult extends Result<
  WaterfloodSummary,
  BrinkmanFloodDiagnostics,
  WaterfloodSeries
> {
  model: "waterflood";
  units: WaterfloodResult["units"];
  /** A point on each of those boundaries, in m. */
  wellHeads: Record<string, number[]>;
  grid: Mesh;
  fields: BrinkmanFloodFields & {
    /** In m². */
    permeability: ByAxis<Float64Array>;
  };
  snapshots: (BrinkmanFloodFields & { time: number })[];
}

/** Its pressures are those of the last solve for the flow. */
export interface BrinkmanFloodStep extends WaterfloodStep {
  /** Solves for the flow if the saturation has changed, and copies out the fields. Call it before asking for the next step. */
  fields(): BrinkmanFloodFields;
}
