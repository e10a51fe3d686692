import type { BatchResult, BatchStep } from "./batch/result.js";
import type { SettlingFit } from "./fit/result.js";
import type { ThickenerResult, ThickenerStep } from "./thickener/result.js";

/** Its `vessel` says which kind it is. It has a `fit` if the case has `data`. */
export type SettlingResult = (BatchResult | ThickenerResult) & { fit?: SettlingFit };
export type SettlingStep = BatchStep | ThickenerStep;
