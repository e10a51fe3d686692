// What each kind of fit gives the driver.
import type { Rotor } from "../../centrifuge/rotor.js";
import { type Fit, type FreeParameter, freeParameters } from "../../core/fit.js";
import { units } from "../../core/units.js";
import type { AucFitSettings } from "./options.js";
import type { Resolution } from "./resolution.js";
import type { AucFitResult, AucSummary } from "./result.js";
import type { Basis, Separable } from "./separable.js";
import type { Simulator } from "./simulator.js";

/** The options once the scans have supplied what was left out. */
export interface Setup extends Omit<AucFitSettings, "scans" | "rotor"> {
  window: number[];
  cell: { meniscus: number | Fit; bottom: number | Fit };
  rotor: Rotor;
}

export interface Findings extends Pick<AucFitResult, "distribution" | "warnings"> {
  amounts: Float64Array;
  summary: Pick<AucSummary, "meniscus" | "bottom" | "frictionalRatio" | "signal" | "peaks" | "species">;
}

export interface Analysis {
  parameters: FreeParameter[];
  basis: Basis;
  simulator?: Simulator;
  /** The model's at these values, if it is smooth enough to be fitted to condensed rows. */
  resolution?: (values: readonly number[]) => Resolution;
  /** The share of a standard error to which the parameters are wanted. */
  precision?: number;
  /** What a fit means. The objective's last trial was at `values`, and left this sum of squares. */
  findings(values: readonly number[], objective: Separable, sumOfSquares: number): Findings;
}

/** A wall may move this far from where its fit starts. */
const WALL_RANGE = 0.3 * units.cm;

/** The marked parameters, with the bounds that keep each physical. */
export function parametersOf(marked: object, [first, last]: readonly number[]): FreeParameter[] {
  return freeParameters(marked, (key, start) => {
    const name = key.startsWith("parameters.") ? "" : key.split(".").at(-1);
    if (name === "meniscus") return [start - WALL_RANGE, first];
    if (name === "bottom") return [last, start + WALL_RANGE];
    if (name === "frictionalRatio") return [1, 10];
    if (name === "loading") return [0, Infinity];
    const factor = ["forward", "backward", "constant"].includes(name ?? "") ? 1e4 : 100;
    if (start === 0 && factor > 100) return [0, Infinity];
    if (start === 0 || ["", "ks", "kD", "offset"].includes(name ?? "")) return [-Infinity, Infinity];
    return [start / factor, start * factor].sort((a, b) => a - b);
  });
}
