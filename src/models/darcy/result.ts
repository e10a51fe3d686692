import type { ByAxis } from "../../core/measures.js";
import type { Result } from "../../core/result.js";
import type { Cells } from "../../mesh/mesh-domain.js";
import type { PrismQuality } from "../../mesh/prisms.js";
import type { FlowHealth } from "../../volumes/flow/forchheimer.js";

/** A value for each side of a grid, or each named boundary of a mesh. */
export type BySide<Value> = Record<string, Value>;

export interface Probe {
  /** In m. */
  at: number[];
  /** In Pa. */
  pressure: number;
  /** The Darcy velocity along each axis, in m/s. */
  velocity: number[];
}

/** The fields at one time. A grid's cells count along the first axis fastest. Inactive cells hold 0. */
export interface FlowFields {
  /** In Pa. */
  pressure: Float64Array;
  /** The Darcy velocity at the cells' centres, in m/s. */
  velocity: ByAxis<Float64Array>;
  /** Except on a grid, in Pa/m. */
  pressureGradient?: ByAxis<Float64Array>;
}

export interface DarcyFields extends FlowFields {
  /** On a grid, the rate through every face in m³/s, positive along the axis. Faces count like cells, with one more along their own axis. */
  flux: ByAxis<Float64Array>;
  /** For the schemes with Raviart and Thomas's element, the rate out of each facet's first cell in m³/s. */
  facetFlux?: Float64Array;
  /** For `p0-p1` at the nodes, and for `quadratic-fve` at the 2n + 1 nodes along each axis, x fastest. In Pa. */
  nodePressure?: Float64Array;
  /** For `rt0-multiplier`, the multiplier: the pressure at the nodes of the boundary that has none prescribed. */
  boundaryPressure?: { nodes: Int32Array; values: Float64Array };
  /** With `adapt`, each cell's share of the error estimate in Pa. */
  errorIndicator?: Float64Array;
  /** In m². A full tensor also has `xy`, `xz` and `yz`. */
  permeability: ByAxis<Float64Array> & Partial<Record<"xy" | "xz" | "yz", Float64Array>>;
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
  /** With gravity and a uniform density: ρ g along each axis in N/m³, which turns pressures into heads. */
  specificWeight?: number[];
  /** In a transient run, the volumes in m³ since time 0. */
  volumes?: { outflow: BySide<number>; injected: number; stored: number };
}

export interface DarcySeries {
  meanPressure?: number[];
  outflow?: BySide<number[]>;
  /** A series for each probe. */
  probePressure?: number[][];
}

export interface DarcyHealth extends FlowHealth {
  /** Except on a grid: the velocities, pressures and multipliers of the scheme, before any are eliminated. */
  unknowns?: number;
}

export interface AdaptiveLevel {
  cells: number;
  unknowns: number;
  /** In Pa. */
  estimate: number;
}

export interface DarcyDiagnostics extends DarcyHealth {
  cells: number;
  activeCells: number;
  steps?: number;
  rejectedSteps?: number;
  /** With `adapt`, each mesh in turn. */
  levels?: AdaptiveLevel[];
  /** For `quadratic-fve`. */
  quality?: PrismQuality;
}

/** The flow, at the end of the run if it is transient. */
export interface DarcyResult extends Result<DarcySummary, DarcyDiagnostics, DarcySeries> {
  model: "darcy";
  probes: Probe[];
  /** The grid, prisms or mesh that the fields are on. */
  grid: Cells;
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
