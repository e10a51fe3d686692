import type { Presentation } from "../../core/presentation.js";
import { presentBatch } from "./batch/present.js";
import { presentFit } from "./fit/present.js";
import type { SettlingResult } from "./result.js";
import { presentThickener } from "./thickener/present.js";

export function presentSettling(result: SettlingResult): Presentation<never> {
  const run = result.vessel === "thickener" ? presentThickener(result) : presentBatch(result);
  return result.fit ? presentFit(result.fit, run) : run;
}
