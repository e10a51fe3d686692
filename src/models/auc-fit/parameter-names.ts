import { inUnit } from "../../core/presentation.js";

const UNITS: Record<string, string> = {
  s: "S",
  D: "cm2/s",
  molarMass: "kDa",
  buoyantMass: "kDa",
  meniscus: "cm",
  bottom: "cm",
  forward: "1/s",
  backward: "1/s",
};

/** The unit in which the field reads a parameter, and a value of it in words. */
export function describeParameter(key: string): { unit: string; text(value: number): string } {
  const name = key.slice(key.lastIndexOf(".") + 1);
  const unit = key.startsWith("parameters.") ? "" : (UNITS[name] ?? "");
  return { unit, text: (value) => `${inUnit(value, unit, 5)} ${unit}`.trim() };
}
