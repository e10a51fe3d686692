// What the run asks of a scheme.
import type { Grid } from "../../mesh/grid.js";
import type { Timeline } from "../../volumes/changes.js";
import type { Mixture } from "./mixture.js";
import type { Wall } from "./pnk.js";
import type { SuspensionDiagnostics, SuspensionFields, SuspensionResult } from "./result.js";
import type { Tilt } from "./tilt.js";

/** The whole vessel at one time. Amounts of solids are volumes, in m³. */
export interface Reading {
  solids: number;
  /** ∫ max(0, 1 - φ/φ0), in m³, where φ0 is the mean at the start. */
  clearVolume: number;
  /** Of the solids, by axis, in m. */
  centroid: number[];
  /** The least and greatest of the scheme's own concentrations. */
  range: [number, number];
  /** The greatest speed at a cell's centre, in m/s. */
  peakSpeed: number;
  /** By the name of each opening: the mixture and the solids that leave, in m³/s, and the solids that have left since the start. */
  openings: Record<string, { outflow: number; solidsOutflow: number; solidsLeft: number }>;
  /** What a source has added since the start. */
  added: number;
}

/** A suspension in its vessel, as one scheme holds it. It starts at time 0, with its flow solved. */
export interface Vessel {
  readonly grid: SuspensionResult["grid"];
  readonly mixture: Mixture;
  readonly tilt: Tilt;
  /** A box stands for its four sides. */
  readonly walls: Grid | readonly Wall[];
  /** In m³. */
  readonly volume: number;
  readonly time: number;
  readonly warnings: readonly string[];
  /** Takes one step of its own choosing. The last one toward `stop` leaves `time` exactly equal to it. */
  advance(stop: number): void;
  /** It is called after every step, so it must cost less than one. */
  read(): Reading;
  fields(): SuspensionFields;
  diagnostics(): Omit<
    SuspensionDiagnostics,
    "steps" | "massBalance" | "leastConcentration" | "greatestConcentration"
  >;
  /** The times, after 0, at which its data jump, and the longest step that follows them between those. */
  timeline(end: number): Timeline;
}
