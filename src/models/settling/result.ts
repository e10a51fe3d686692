import type { BatchResult, BatchStep } from "./batch/result.js";
import type { SettlingFit } from "./fit/result.js";
import type { ThickenerResult, ThickenerStep } from "./thickener/result.js";

export interface Fitted {
  /** There if the case has `data`. */
  fit?: SettlingFit;
}

/** Its `vessel` says which kind it is. */
export type SettlingResult = (BatchResult | ThickenerResult) & Fitted;
export type SettlingStep = BatchStep | ThickenerStep;
