import type { Measures } from "../../../core/measures.js";

export function fitKeys(_measures: Measures) {
  return {};
}
