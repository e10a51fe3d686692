import type { ByAxis } from "../../core/measures.js";
import type { Result } from "../../core/result.js";
import type { Grid } from "../../mesh/grid.js";
import type { Fate } from "../../volumes/characteristics.js";

type BySide<Value> = Record<string, Value>;

/** The highest concentration that a place saw, and when it first did. */
export interface Peak {
  time: number;
  concentration: number;
}

/** A place with a breakthrough curve. The concentration is that at the end. */
export interface Breakthrough {
  concentration: number;
  peak: Peak;
}

export interface TransportProbe extends Breakthrough {
  /** In m. */
  at: number[];
}

export interface TransportWell extends TransportProbe {
  /** Its place in `sources`, from 0. */
  source: number;
  /** The solute that it has pumped out. */
  extracted: number;
}

/** Amounts of solute since time 0: concentration times m³. */
export interface MassLedger {
  initial: number;
  /** In the domain now, and the part of that which is sorbed. */
  stored: number;
  sorbed: number;
  entered: BySide<number>;
  left: BySide<number>;
  /** By sources. */
  supplied: number;
  extracted: number;
  decayed: number;
}

/** Velocity times cell size over dispersion, at the faces. It is infinite where fluid flows and nothing disperses. */
export interface CellPeclet {
  max: number;
  /** The harmonic mean, weighed by the square of the flux. */
  typical: number;
}

export interface TransportSummary {
  /** Over the active cells: at the end, and over the whole run. */
  concentration: { min: number; max: number; lowest: number; highest: number };
  mass: MassLedger;
  /** For each side that fluid has left by: the mean concentration of that fluid. */
  outflow: BySide<Breakthrough>;
  cellPeclet: CellPeclet;
}

export interface TransportSeries {
  /** The solute in the domain. */
  mass: number[];
  /** A series for each probe and each well. */
  probeConcentration: number[][];
  wellConcentration: number[][];
  /** It is 0 while nothing leaves. */
  outflowConcentration: BySide<number[]>;
}

export interface SchemeDiagnostics {
  scheme: "limited" | "upwind-fve";
  steps: number;
  /** Of the linear solves for the solute. */
  iterations: number;
  implicitSteps?: number;
  rejectedSteps?: number;
  flowSolves?: number;
  /** For `upwind-fve`: the longest stable step in s, at its least over the run. */
  stepLimit?: number;
}

export interface TransportDiagnostics extends SchemeDiagnostics {
  cells: number;
  activeCells: number;
  /** The solute that is unaccounted for, relative to all that was there or came. */
  massBalance: number;
}

export interface Streamline {
  /** Its start, and then where it crosses each face, in m. */
  points: number[][];
  /** The time of flight to each point, in s. */
  times: number[];
  /** Why it ends: a side's name, `sink`, `stagnant`, `loop`, `time`, or `moving` if it was given up. */
  end: Fate;
}

/** Cells count along the first axis fastest. Inactive cells hold 0. */
export interface TransportFields {
  concentration: Float64Array;
  /** 1 or 0 for each cell. */
  active: Uint8Array;
  /** Of the last flow: the Darcy velocity at the cells' centres in m/s, and what `output` asks for. */
  velocity?: ByAxis<Float64Array>;
  timeOfFlight?: Float64Array;
  streamlines?: Streamline[];
}

/** Concentrations are in kg/m³ or mol/m³, or pure numbers, as `units.mass` is kg, mol or m3. */
export interface TransportResult extends Result<TransportSummary, TransportDiagnostics, TransportSeries> {
  model: "transport";
  /** The SI unit of amounts, and the unit that text and plots show concentrations in. */
  units: { mass: string; concentration: string };
  probes: TransportProbe[];
  /** The point sources that have pumped. */
  wells: TransportWell[];
  /** For `upwind-fve`, the control volumes: one round each node of the domain's grid. */
  grid: Grid;
  fields: TransportFields;
  snapshots: { time: number; concentration: Float64Array }[];
}

/** Where a run stands after a step. */
export interface TransportStep {
  /** In s. */
  time: number;
  /** The concentration at each probe. */
  probes: number[];
  /** Copies out the field. Call it before asking for the next step. */
  concentration(): Float64Array;
}
