import type { Result } from "../../core/result.js";
import type { Mesh } from "../../mesh/mesh.js";
import type { FieldName } from "./scheme.js";

/** For each boundary that water may cross. */
type BySide<Value> = Record<string, Value>;

/** The solution at a point, in m, m/s and kg/m³. On dry land the level is the bed's. */
export interface EstuaryReading {
  depth: number;
  level: number;
  bed: number;
  bedChange: number;
  /** By axis. */
  velocity: number[];
  concentration: number;
}

/** How the bed has changed since time 0, with the morphological factor. */
export interface BedChange {
  /** In m³. */
  deposited: number;
  eroded: number;
  /** The most that a cell has risen and fallen, in m. */
  rise: number;
  scour: number;
}

export interface EstuarySummary {
  /** At the end, outward positive: in m³/s and in kg/s. */
  outflow: BySide<number>;
  sedimentOutflow: BySide<number>;
  /** In m³. What has `left` is net, so negative for an inlet. */
  water: { initial: number; stored: number; left: BySide<number> };
  /** In kg, as the flow sees it: `settled` is net, and without the morphological factor. */
  sediment: { initial: number; suspended: number; settled: number; left: BySide<number> };
  bed: BedChange;
  /** In s: the time that the bed's change stands for. */
  morphologicalTime: number;
  /** In m², at the end. */
  dryArea: number;
}

/** At up to about 500 times. */
export interface EstuarySeries {
  outflow: BySide<number[]>;
  sedimentOutflow: BySide<number[]>;
  water: number[];
  suspended: number[];
  bed: Record<keyof BedChange, number[]>;
  probes: Record<"level" | "speed" | "concentration" | "bedChange", number[]>[];
}

export interface EstuaryDiagnostics {
  scheme: string;
  degree: number;
  cells: number;
  /** In m. */
  dryDepth: number;
  steps: number;
  rejectedSteps: number;
  /** In s. */
  stepLength: { least: number; most: number };
  /** What is unaccounted for, relative to the most that was there or crossed a boundary. */
  waterBalance: number;
  sedimentBalance: number;
  /** The larger of the two. */
  massBalance: number;
}

/** The cells' means. */
export interface EstuaryFields extends Record<Exclude<FieldName, "velocityX" | "velocityY">, Float64Array> {
  velocity: { x: Float64Array; y: Float64Array };
  /** The whole solution, which `sampleEstuary` reads: each cell's 3 or 6 orthonormal modes. */
  polynomials: Record<FieldName, Float64Array>;
}

export interface EstuaryResult extends Result<EstuarySummary, EstuaryDiagnostics, EstuarySeries> {
  model: "estuary";
  /** At the end. */
  probes: (EstuaryReading & { at: number[] })[];
  grid: Mesh;
  fields: EstuaryFields;
  snapshots: (EstuaryFields & { time: number })[];
}

/** Where a run stands after a step. Call its functions before asking for the next. */
export interface EstuaryStep {
  /** In s. */
  time: number;
  outflow(): BySide<number>;
  probes(): EstuaryReading[];
  /** Copies out the fields. */
  fields(): EstuaryFields;
}
