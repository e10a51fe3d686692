import type { Presentation } from "../../core/presentation.js";
import { presentBatch } from "./batch/present.js";
import { presentFit } from "./fit/present.js";
import type { SettlingResult } from "./result.js";

export function presentSettling(result: SettlingResult): Presentation<never> {
  const run = presentBatch(result);
  return result.fit ? presentFit(result.fit, run) : run;
}
