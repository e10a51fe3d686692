import type { Measures } from "../../../core/measures.js";

export function thickenerVesselKeys(_measures: Measures) {
  return {};
}

export function thickenerKeys(_measures: Measures) {
  return {};
}
