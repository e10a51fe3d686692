import type { Result } from "../../core/result.js";
import type { Mesh } from "../../mesh/mesh.js";

type BySide<Value> = Record<string, Value>;

/** The solution at a point. In the bed, the velocity is Darcy's. */
export interface StreamBedReading {
  /** In m/s, by axis. */
  velocity: number[];
  /** In Pa. */
  pressure: number;
  concentration: number;
}

/** Amounts of solute since time 0: concentration times m³. */
export interface StreamBedLedger {
  initial: number;
  /** In the domain now, and the parts of that in the stream and in the bed. */
  stored: number;
  stream: number;
  bed: number;
  /** Through each named boundary. Names may overlap. */
  entered: BySide<number>;
  left: BySide<number>;
  /** By sources. */
  supplied: number;
  extracted: number;
}

export interface StokesDarcySummary {
  /** In m³/s through each named boundary, outward positive. */
  outflow: BySide<number>;
  /** In m³/s across the interface. */
  exchange: { intoBed: number; outOfBed: number };
  /** The root mean square, in m/s. */
  speed: { stream: number; bed: number };
  /** The run's largest ρ |u| D / μ in the stream, where D is its hydraulic diameter. */
  reynolds: number;
  /** With a solute: the cells' means at the end, and over the whole run. */
  concentration?: { min: number; max: number; lowest: number; highest: number };
  mass?: StreamBedLedger;
}

/** Those of the solute are empty if there is none. */
export interface StokesDarcySeries {
  /** In m³/s. */
  outflow: BySide<number[]>;
  /** The solute in the stream, and in the bed. */
  streamMass: number[];
  bedMass: number[];
  /** The rate of solute out through each named boundary. */
  soluteOutflow: BySide<number[]>;
  /** A series for each probe and each well. */
  probeConcentration: number[][];
  wellConcentration: number[][];
}

export interface StokesDarcyDiagnostics {
  cells: number;
  degree: number;
  /** On the edges, after condensation. */
  unknowns: { flow: number; solute: number };
  steps: number;
  rejectedSteps: number;
  factorisations: { flow: number; solute: number };
  /** Sweeps of iterative refinement, and the largest backward error that they left. */
  iterations: number;
  residual: number;
  /** The fluid that is unaccounted for, and the most that one cell gains or loses, relative to the flow. Both at their worst. */
  fluidBalance: number;
  divergence: number;
  /** The solute that is unaccounted for, relative to all that was there or came. */
  soluteBalance: number;
  /** The larger of the two balances. */
  massBalance: number;
}

/** A field's mean in each cell, and that of its gradient by axis. */
export interface CellMeans {
  values: Float64Array;
  gradient: Float64Array[];
}

/** The cells' means. */
export interface StreamBedFrame {
  velocity: { x: Float64Array; y: Float64Array };
  pressure: Float64Array;
  concentration?: Float64Array;
  /** By axis. */
  gradients: { velocity: Float64Array[][]; pressure: Float64Array[]; concentration?: Float64Array[] };
}

export interface StokesDarcyFields extends StreamBedFrame {
  /** 1 for the cells of the bed. */
  bed: Uint8Array;
  /** In m² along each axis. It is 0 in the stream. */
  permeability: { x: Float64Array; y: Float64Array };
  /** The clean fluid's weight by axis, in N/m³. */
  weight: number[];
  /** The whole solution, which `sampleStokesDarcy` reads. */
  polynomials: { degree: number; flow: Float64Array; solute?: Float64Array };
}

/** Concentrations are in kg/m³ or mol/m³, or pure numbers, as `units.mass` is kg, mol or m3. */
export interface StokesDarcyResult extends Result<
  StokesDarcySummary,
  StokesDarcyDiagnostics,
  StokesDarcySeries
> {
  model: "stokes-darcy";
  /** The SI unit of amounts, and the unit that text and plots show concentrations in. */
  units: { mass: string; concentration: string };
  /** At the end. */
  probes: (StreamBedReading & { at: number[] })[];
  /** The point sources with a rate, each with its place in `sources` and the mean concentration of its cell. */
  wells: { source: number; at: number[]; concentration: number }[];
  grid: Mesh;
  fields: StokesDarcyFields;
  snapshots: (StreamBedFrame & { time: number })[];
}

/** Where a run stands after a step. */
export interface StokesDarcyStep {
  /** In s. */
  time: number;
  outflow: BySide<number>;
  /** The solute in the stream and in the bed. */
  mass: { stream: number; bed: number };
  probes: StreamBedReading[];
  /** The time that the run has spent so far in sparse factorisations and solves, by the clock. */
  seconds: { factoring: number; solving: number };
  /** Copies out the fields. Call it before asking for the next step. */
  fields(): StokesDarcyFields;
}
