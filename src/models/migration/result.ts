import type { Result } from "../../core/result.js";
import type { Grid } from "../../mesh/grid.js";

/** A pool of oil. Lengths are in m. */
export interface Accumulation {
  bed: string;
  /** The x and y of its crest. */
  at: number[];
  /** Of oil, in m³. */
  volume: number;
  /** From the centre of its shallowest cell down to its contact with the water. */
  columnHeight: number;
  crestDepth: number;
  /** The deepest, if flowing water tilts it. */
  contactDepth: number;
  /** In m². */
  area: number;
}

/** Volumes since time 0, in m³. What has `left` is net, by opening. */
export interface Account {
  charged: number;
  left: Record<string, number>;
  withdrawn: number;
}

export interface MigrationSummary {
  /** At the end, the largest first. */
  accumulations: Accumulation[];
  /** What is in place and not `pooled` is on its way, or has stayed along its path. `lost` is all that has left by the openings. */
  oil: Account & {
    initial: number;
    inPlace: number;
    pooled: number;
    lost: number;
    byBed: Record<string, number>;
  };
  water: Account;
}

/** In m³, after every step. */
export interface MigrationSeries {
  charged: number[];
  inPlace: number[];
  lost: number[];
  withdrawn: number[];
}

export interface MigrationDiagnostics {
  scheme: string;
  cells: number;
  steps: number;
  rejectedSteps: number;
  /** Those of the rejected steps whose solve did not converge. */
  failedSteps: number;
  iterations: number;
  linearIterations: number;
  /** The oil that is unaccounted for, relative to all that there has been. */
  massBalance: number;
  /** The same for water, relative to what has moved. It shows the solver's tolerance. */
  waterBalance: number;
}

/** By cell: x fastest, then y, then the layers of all beds from the top. NaN where there is no rock. */
export interface MigrationFields {
  oilSaturation: Float64Array;
  /** The water's pressure above hydrostatic, in Pa. */
  waterPotential: Float64Array;
}

export interface MigrationResult extends Result<MigrationSummary, MigrationDiagnostics, MigrationSeries> {
  model: "migration";
  /** `firstLayer` counts from 0 among the layers of the fields. */
  beds: { name: string; firstLayer: number; layers: number }[];
  /** The accumulations at the time of each snapshot. */
  pools: { time: number; accumulations: Accumulation[] }[];
  /** The plan. */
  grid: Grid;
  /** At the end, with the depth of each cell's centre, its thickness and its pore volume. */
  fields: MigrationFields & Record<"depth" | "thickness" | "poreVolume", Float64Array>;
  snapshots: (MigrationFields & { time: number })[];
}

/** Where a run stands after a step. Call its functions before asking for the next. */
export interface MigrationStep {
  /** In s. */
  time: number;
  /** In m³. */
  oilInPlace: number;
  accumulations(): Accumulation[];
  /** Copies out the fields. */
  fields(): MigrationFields;
}

export interface ModelProblemResult extends Result<
  Record<"upper" | "lower", { least: number; most: number }>,
  { scheme: string; steps: number }
> {
  model: "migration";
  grid: Grid;
  /** At the end, on the grid's nodes, x fastest. `between` has the lower bed as its first plane and the upper as its last. */
  fields: Record<"upper" | "lower" | "between", Float64Array>;
}
