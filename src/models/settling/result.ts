import type { BatchResult, BatchStep } from "./batch/result.js";
import type { ThickenerResult, ThickenerStep } from "./thickener/result.js";

/** Its `vessel` says which kind it is. */
export type SettlingResult = BatchResult | ThickenerResult;
export type SettlingStep = BatchStep | ThickenerStep;
