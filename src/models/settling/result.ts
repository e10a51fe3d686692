import type { BatchResult, BatchStep } from "./batch/result.js";
import type { SettlingFit } from "./fit/result.js";

/** Its `vessel` says which kind it is. */
export type SettlingResult = BatchResult & { fit?: SettlingFit };
export type SettlingStep = BatchStep;
