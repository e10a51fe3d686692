import type { ConcentrationUnit } from "../../../solids/concentration.js";
import type { MaterialSettings } from "../../../solids/options.js";

export interface SettlingParameter {
  /** Its dotted path in the options. */
  key: string;
  value: number;
  /** The SI unit. A concentration stays in the form that it was given in: "", "kg/m3", "wt%" or "m3/kg". */
  unit: string;
  start: number;
  /** Null if the data do not depend on it, or cannot tell it from the others. */
  standardError: number | null;
  /** An end is null if it lies beyond the bounds. */
  interval: (number | null)[];
  isDetermined: boolean;
  isAtBound: boolean;
}

/** The readings of a test that were used, in order of time: heights in m, or volume fractions. */
export interface ComparedTest {
  name: string;
  kind: "interface" | "profiles";
  time: number[];
  /** For profiles, where each was read. */
  height?: number[];
  measured: number[];
  simulated: number[];
  /** Measured less simulated. */
  residuals: number[];
  rms: number;
  /** The rms over the scatter between neighbouring residuals. It is near 1 unless the laws miss a trend. */
  trend: number;
  /** The least and greatest volume fractions that its readings depend on. */
  range: number[];
  cells: number;
  /** The model between the readings, for plots: the interface, or the concentration along time or height. */
  lines: { along: "time" | "height"; at?: number; x: number[]; y: number[] }[];
}

/** The laws against the data. With no marks there are no parameters, and the two are only compared. */
export interface SettlingFit {
  parameters: SettlingParameter[];
  confidence: number;
  correlation: (number | null)[][];
  tests: ComparedTest[];
  /** The volume fractions that the tests cover together. Outside them the laws are extrapolated. */
  range: number[];
  /** The options of the solids, the liquid and the laws with the fitted values, to spread into those of another run. */
  material: MaterialSettings;
  /** Those laws on volume fractions, in m/s and Pa, and the form that concentrations are shown in. */
  laws: { concentration: number[]; velocity: number[]; stress?: number[]; unit: ConcentrationUnit };
}
