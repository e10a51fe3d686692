import type { Buffer } from "../../centrifuge/hydrodynamics.js";
import type { Phase } from "../../centrifuge/rotor.js";
import type { Scan, ScanHeader } from "../../centrifuge/scan.js";
import type { Fit } from "../../core/fit.js";
import type { Result } from "../../core/result.js";
import type { Spread } from "../../solvers/uncertainty.js";
import type { AucFitSettings, Noise } from "./options.js";

/** A range of a distribution, by its signal-weighted means. All in SI. */
export interface Peak {
  range: number[];
  signal: number;
  /** Of the whole distribution's signal. */
  share: number;
  /** As measured, in the buffer. This and the rest are null if the range holds nothing. */
  s: number | null;
  /** In water at 20 °C. */
  s20w: number | null;
  /** The standard deviation of s within the range. */
  width: number | null;
  /** These three are null for ls-g*(s) too. */
  frictionalRatio: number | null;
  D: number | null;
  molarMass: number | null;
}

export interface FittedSpecies {
  name: string;
  /** Its loading. At equilibrium without mass conservation, its mean over the window in the first scan. */
  signal: number;
  share: number;
  /** At equilibrium without mass conservation, that mean in each scan. */
  signals?: number[];
  /** These are left out where the fit does not tell them. `s` and `D` are in the buffer. */
  molarMass?: number;
  buoyantMass?: number;
  s?: number;
  D?: number;
  s20w?: number;
  D20w?: number;
  frictionalRatio?: number;
}

export interface AucSummary {
  /** The root mean square of the residuals, unweighted, over all the points. */
  rmsd: number;
  scans: number;
  points: number;
  window: number[];
  /** Left out at equilibrium without mass conservation. */
  meniscus?: number;
  bottom?: number;
  /** Of c(s). */
  frictionalRatio?: number;
  /** The loading of everything that was fitted. */
  signal: number;
  /** The mean of the fitted offsets. */
  baseline: number;
  peaks: Peak[];
  species: FittedSpecies[];
}

export interface FittedParameter {
  /** Its dotted path in the options. */
  key: string;
  value: number;
  min: number | null;
  max: number | null;
  /** From the covariance, which takes the residuals as independent, as real ones are not. Null if undetermined. */
  standardError: number | null;
  /** By the F statistic. An end is null if it lies beyond the bounds. */
  interval?: (number | null)[];
}

export interface FitStatistics {
  parameters: FittedParameter[];
  covariance: (number | null)[][];
  correlation: (number | null)[][];
  /** Weighted. */
  sumOfSquares: number;
  /** √(sum of squares / (degrees of freedom × mean weight)) */
  deviation: number;
  confidence?: number;
  /** By the key of each parameter, and of each peak's or species' figures, such as `peaks.0.s`. */
  monteCarlo?: Record<string, Spread>;
}

export interface Distribution {
  method: string;
  s: number[];
  /** The loading at each s. */
  signal: number[];
  /** That over the width of its step in s, which is what is plotted. */
  density: number[];
}

export interface Spectrum {
  /** The grid. */
  s: number[];
  frictionalRatio: number[];
  /** Those of its points that hold anything. */
  solutes: { s: number; frictionalRatio: number; D: number; molarMass: number; signal: number }[];
}

export interface VanHoldeWeischet {
  fraction: number[];
  /** At each fraction of the boundary, extrapolated to infinite time. */
  s: number[];
  /** For each scan that was used, its time at full speed, and the apparent s of each fraction. */
  scans: { time: number; s: number[] }[];
}

export interface TimeDerivative {
  /** The apparent coefficient s*, and g(s*). */
  s: number[];
  density: number[];
  times: number[];
}

/** What was not given and was found in the scans, in the form of the options. */
export interface Choices {
  window?: number[];
  meniscus?: Fit;
  bottom?: Fit;
  frictionalRatio?: Fit;
  range?: number[];
  points?: number;
  peaks?: number[][];
}

/** The points of one scan that were fitted. The residual is `signal − noise − fit`. */
export interface FittedScan extends ScanHeader {
  radius: Float64Array;
  signal: Float64Array;
  /** The fitted offsets. */
  noise: Float64Array;
  fit: Float64Array;
}

export interface AucSeries {
  rmsd: number[];
  /** Each scan's radially invariant noise. */
  offset: number[];
}

export interface AucDiagnostics {
  iterations: number;
  halvings: number;
  /** Of the whole model, in the fit itself. */
  simulations: number;
  /** The largest relative change of mass in any of them. */
  massBalance: number;
}

export interface AucFitResult extends Result<AucSummary, AucDiagnostics, AucSeries> {
  model: "auc-fit";
  fit: FitStatistics;
  distribution?: Distribution;
  spectrum?: Spectrum;
  vanHoldeWeischet?: VanHoldeWeischet;
  timeDerivative?: TimeDerivative;
  chosen: Choices;
  /** What the fit used, with the defaults filled in. */
  settings: Pick<
    AucFitSettings,
    "partialSpecificVolume" | "measured" | "weights" | "equilibrium" | "massConservation" | "distribution"
  > & {
    buffer: Buffer;
    noise: Noise[];
    /** Stretches of constant acceleration. The last has no end. */
    rotor: Omit<Phase, "to">[];
  };
  /** Too large for JSON. `whole` is a few of the scans, evenly spread, beyond the window too. */
  fields: { scans: FittedScan[]; whole: Scan[]; timeInvariantNoise?: Float64Array };
}
