import type { Result } from "../../../core/result.js";
import type { ConcentrationUnit } from "../../../solids/concentration.js";
import type { SettlingProfile } from "../batch/result.js";
import type { Load } from "./loading.js";

/** Heights are in metres above the floor, concentrations are volume fractions, and amounts of solids are in m³. */
export interface ThickenerState {
  underflowConcentration: number;
  overflowConcentration: number;
  /** The top of the sludge blanket: where the concentration passes `blanket`. */
  blanketHeight: number;
  /** The top of the compressed bed, which is at the gel point. 0 with no stress. */
  bedHeight: number;
  solidsHeld: number;
}

export type ThickenerSeries = Record<keyof ThickenerState, number[]>;

/** Solids-flux theory for one load, at the area of the feed level. Fluxes are in m³ of solids for each m² and second. */
export interface StatePoint extends Load {
  /** When the load comes. */
  time: number;
  area: number;
  /** The flows over the area, in m/s. */
  overflowRate: number;
  underflowRate: number;
  /** v at the feed's concentration, in m/s. */
  feedVelocity: number;
  appliedFlux: number;
  /** That of the underflow if the overflow is clear. Null with no underflow. */
  requiredUnderflowConcentration: number | null;
  /** The trough of the total flux, where it is, and the thickest underflow that it allows. Null if there is none. */
  limitingFlux: number | null;
  limitingConcentration: number | null;
  largestUnderflowConcentration: number | null;
  /** Whether the overflow rises no faster than the feed settles. */
  clarifies: boolean;
  /** Whether the underflow line stays under the flux curve. */
  thickens: boolean;
  /** The least areas for those, in m². The second is Coe and Clevenger's, and is never less. Null if none will do. */
  clarificationArea: number | null;
  areaNeeded: number | null;
  /** The steady bed under a clear overflow, by quadrature. 0 with no stress, and null if the tank cannot hold it. */
  steadyBedHeight: number | null;
}

/** In m³ of solids over a run, or in m³/s for the steady state. */
export interface SolidsBalance {
  fed: number;
  underflow: number;
  overflow: number;
  stored: number;
}

/** The state at the end, and what the whole run shows. */
export interface ThickenerSummary extends ThickenerState {
  /** Whether any load fails a criterion or needs too deep a bed, or the blanket reaches the weir. */
  overloaded: boolean;
  highestBlanket: number;
  highestOverflowConcentration: number;
  /** When the blanket first reaches the weir, if it does in a run in time. */
  weirTime?: number;
  balance: SolidsBalance;
  /** For the first load, and if it varies for the one that needs most area. */
  statePoint: StatePoint;
  peakStatePoint?: StatePoint;
  vesselHeight: number;
  feedLevel: number;
  /** The concentration that marks the blanket. */
  blanketConcentration: number;
  /** In kg/m³, which turns a volume fraction into a concentration by mass. */
  solidsDensity?: number;
}

export interface ThickenerDiagnostics {
  scheme: "godunov" | "ten-layer";
  cells: number;
  steps: number;
  iterations: number;
  /** What the balance leaves over, as a share of the solids that took part. */
  massBalance: number;
  /** Estimates of the errors, from a run on fewer cells. The layers of `ten-layer` are its model, and have none. */
  gridErrors?: ThickenerState;
  /** The larger of those of the two heights, in m. */
  gridError?: number;
}

/** What the report draws. */
export interface ThickenerFields {
  unit: ConcentrationUnit;
  /** In kg/m³. */
  liquidDensity?: number;
  loads: { time: number; load: Load }[];
  /** The batch flux at the peak load, in m/s. */
  flux: { concentration: number[]; values: number[] };
  /** Profiles on a few equal cells, at the middles of equal shares of the run. Those not reached are NaN. */
  map?: { end: number; columns: number; values: Float64Array };
}

/** `series` and `profiles` are at the output times. A steady state has no times, and one profile. */
export interface ThickenerResult extends Result<ThickenerSummary, ThickenerDiagnostics, ThickenerSeries> {
  model: "settling";
  vessel: "thickener";
  /** The whole run from time 0, at up to about 2000 of its steps. With no output times, `series` is the same. */
  curve: { time: number[] } & ThickenerSeries;
  profiles: SettlingProfile[];
  fields: ThickenerFields;
}

export interface ThickenerStep extends ThickenerState {
  time: number;
  /** Call it before asking for the next step. */
  profile(): SettlingProfile;
}
