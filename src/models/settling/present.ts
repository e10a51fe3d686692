import type { Presentation } from "../../core/presentation.js";
import { presentBatch } from "./batch/present.js";
import type { SettlingResult } from "./result.js";

export function presentSettling(result: SettlingResult): Presentation<never> {
  return presentBatch(result);
}
