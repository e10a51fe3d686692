import type { BatchResult, BatchStep } from "./batch/result.js";

/** Its `vessel` says which kind it is. */
export type SettlingResult = BatchResult;
export type SettlingStep = BatchStep;
