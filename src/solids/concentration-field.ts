// Concentrations that vary from place to place, or in time.
import type * as z from "zod";
import { within } from "../core/errors.js";
import { type Field, type ResolvedField, siMeasures } from "../core/measures.js";
import { kinds, unitOf } from "../core/quantities.js";
import { isList, isMap, leaf, parseOptions } from "../core/schema.js";
import {
  type Concentration,
  type ConcentrationUnit,
  type Densities,
  parseConcentration,
  unitOfConcentration,
} from "./concentration.js";

/** A formula or a list is of volume fractions, unless it has a unit such as g/l. */
export type ConcentrationField =
  | Concentration
  | Exclude<ResolvedField, { regions: unknown }>
  | { values: Float64Array; unit: "kg/m3" }
  | { regions: Record<string, ConcentrationField> };

function read(given: unknown): ConcentrationField {
  const asField = (kind = kinds.number): ResolvedField => parseOptions(siMeasures.field(kind), given);
  if (typeof given === "function" || isList(given)) return asField();
  if (!isMap(given) || "value" in given || "fit" in given) return parseConcentration(given);
  if (!["formula", "values", "unit"].some((key) => key in given)) {
    const regions = Object.entries(isMap(given.regions) ? given.regions : given);
    return {
      regions: Object.fromEntries(regions.map(([name, own]) => [name, within(name, () => read(own))])),
    };
  }
  if (!given.unit) return asField();
  const byMass = asField(kinds.density);
  return byMass instanceof Float64Array ? { values: byMass, unit: "kg/m3" } : byMass;
}

export function concentrationFieldKey(): z.ZodType<ConcentrationField, Field | Concentration> {
  return leaf({ type: ["number", "string", "array", "object"], title: "field of concentration" }, read);
}

/** The same field in volume fractions. */
export function fractionField(given: ConcentrationField, densities: Densities): ResolvedField {
  if (typeof given !== "object" || given instanceof Float64Array) return given;
  if ("value" in given) return densities.fraction(given);
  if ("values" in given) return given.values.map((mass) => mass / densities.solids());
  if ("regions" in given) {
    const regions = Object.entries(given.regions).map(([name, own]) => [name, fractionField(own, densities)]);
    return { regions: Object.fromEntries(regions) };
  }
  if (!given.unit) return given;
  return { formula: `(${given.formula}) * ${unitOf(given.unit, kinds.density).factor / densities.solids()}` };
}

/** The form that it was given in, for showing results in. */
export function unitOfField(given: ConcentrationField | undefined): ConcentrationUnit {
  if (!isMap(given) || "value" in given) return unitOfConcentration(given);
  if ("regions" in given) return Object.values(given.regions).map(unitOfField).find(Boolean) ?? "";
  return "unit" in given && given.unit ? "kg/m3" : "";
}
