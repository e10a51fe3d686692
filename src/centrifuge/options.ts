// The keys that describe a run in the ultracentrifuge, which `lamm` simulates and `auc-fit` fits.
import * as z from "zod";

import type { Fit, Fixed } from "../core/fit.js";
import { evenlySpaced } from "../core/interpolate.js";
import type { FieldFormula, Measures, Quantity } from "../core/measures.js";
import { type Kind, kinds } from "../core/quantities.js";
import { isMap, leaf, parseOptions, section } from "../core/schema.js";
import { STANDARD_WATER } from "./hydrodynamics.js";

/** A concentration against the radius in m. */
type LoadingFunction = (radius: number) => number;
type Loading = number | Fit | FieldFormula | LoadingFunction | { radius: number[]; values: number[] };
type LoadingInput =
  | Quantity
  | Fit<Quantity>
  | FieldFormula
  | LoadingFunction
  | { radius: ArrayLike<Quantity>; values: ArrayLike<number> };

function loadingSchema(measures: Measures): z.ZodType<Loading, LoadingInput> {
  const law = measures.law(kinds.number);
  const table = section({ radius: measures.list(kinds.length), values: measures.list(kinds.number) });
  const tableForm = {
    type: "object",
    properties: { radius: { type: "array" }, values: { type: "array" } },
    required: ["radius", "values"],
    additionalProperties: false,
  };
  const forms = [...(law.meta()?.anyOf as object[]), tableForm];
  return leaf({ anyOf: forms, title: "number, formula of r, table or fit" }, (value) => {
    if (typeof value === "function") return value as LoadingFunction;
    return isMap(value) && ("radius" in value || "values" in value)
      ? parseOptions(table, value)
      : parseOptions(law, value);
  });
}

/** A list, or `{ from, to, count }` for equal steps. */
export function seriesSchema(
  measures: Measures,
  kind: Kind,
): z.ZodType<number[], Quantity | ArrayLike<Quantity> | { from: Quantity; to: Quantity; count: number }> {
  const list = measures.list(kind);
  const range = section({
    from: measures.quantity(kind),
    to: measures.quantity(kind),
    count: z.int().min(2).max(100_000),
  });
  const end = { type: ["number", "string"] };
  const rangeForm = {
    type: "object",
    properties: { from: end, to: end, count: { type: "integer" } },
    required: ["from", "to", "count"],
    additionalProperties: false,
  };
  return leaf(
    {
      anyOf: [...(list.meta()?.anyOf as object[]), rangeForm],
      title: `list of ${kind.name}, or { from, to, count }`,
    },
    (value) => {
      if (!isMap(value)) return parseOptions(list, value);
      const { from, to, count } = parseOptions(range, value);
      return evenlySpaced(from, to, count);
    },
  );
}

function speciesSchema(measures: Measures) {
  const pure = measures.fittable(kinds.number);
  const oligomer = section({
    size: z.int().min(2).max(100).describe("The number of monomers in an oligomer that forms at once."),
    constant: measures
      .fittable(kinds.number, "positive")
      .describe("K in c = K c₁^size, in the units of `loading`."),
    s: measures
      .fittable(kinds.sedimentation)
      .optional()
      .describe("The monomer's times size^(2/3) unless given."),
    D: measures
      .fittable(kinds.diffusivity, "positive")
      .optional()
      .describe("Follows from s and its mass unless given."),
  });
  return section({
    name: z
      .string()
      .optional()
      .describe("For reactions, formulas and the report. c1, c2 and so on unless given."),
    s: measures
      .law(kinds.sedimentation)
      .optional()
      .describe("In the buffer. Negative floats. Give two of s, D, a mass and frictionalRatio."),
    D: measures.law(kinds.diffusivity, "positive").optional().describe("In the buffer."),
    molarMass: measures.fittable(kinds.molarMass, "positive").optional(),
    buoyantMass: measures
      .fittable(kinds.molarMass)
      .optional()
      .describe("M(1 − v̄ρ), given instead of the molar mass."),
    frictionalRatio: measures.fittable(kinds.number, "positive").optional().describe("f/f0"),
    partialSpecificVolume: measures
      .quantity(kinds.specificVolume, "positive")
      .optional()
      .describe("If it differs from the case's."),
    loading: loadingSchema(measures)
      .optional()
      .describe(
        "The concentration at the start, by mass in any unit. A table is `{ radius, values }`. Left out, it is 1 in lamm and fitted in auc-fit, or 0 if there are reactions and another has one.",
      ),
    ks: pure.optional().describe("Divides s by 1 + ks c, where c is the total concentration."),
    kD: pure.optional().describe("Multiplies D by 1 + kD c."),
    oligomers: z.array(oligomer).readonly().optional(),
  });
}

function reactionSchema(measures: Measures) {
  const rate = measures.law(kinds.rateConstant);
  return section({
    equation: z.string().describe('Such as "2 A = A2" or "A + B = AB".'),
    forward: rate
      .optional()
      .describe("Mass reacts at this times the product of the reactants' concentrations."),
    backward: rate.optional().describe("The same for the products. 0 unless given."),
    constant: measures
      .fittable(kinds.number, "positive")
      .optional()
      .describe("Forward over backward, given instead of forward."),
  });
}

export function rotorSchema(measures: Measures) {
  const speed = measures.quantity(kinds.rotorSpeed);
  const ramp = measures.quantity(kinds.time).optional();
  return section({
    speed: speed.describe("Reached at once, unless `ramp` or `acceleration` is given."),
    ramp: ramp.describe("The time that it takes to reach that speed from rest."),
    acceleration: measures
      .quantity(kinds.rotorAcceleration, "positive")
      .optional()
      .describe("Of every change that has no `ramp`. About 280 rpm/s on an XL-A."),
    changes: z
      .array(
        section({
          at: measures.quantity(kinds.time, "positive").describe("When the change begins."),
          speed,
          ramp: ramp.describe("The time that it takes."),
        }),
      )
      .readonly()
      .optional(),
  });
}

/** The keys of what is in the cell and how it is solved. A fit needs a less exact solution than a study. */
export function sampleKeys(measures: Measures, tolerance: number) {
  return {
    buffer: section({
      density: measures
        .quantity(kinds.density, "positive")
        .default(STANDARD_WATER.density)
        .describe("Water's at 20 °C unless given."),
      viscosity: measures
        .quantity(kinds.viscosity, "positive")
        .default(STANDARD_WATER.viscosity)
        .describe("Water's at 20 °C unless given."),
      temperature: measures
        .quantity(kinds.temperature, "positive")
        .optional()
        .describe("That of the scans, or else 20 °C, unless given."),
    }).prefault({}),
    partialSpecificVolume: measures
      .quantity(kinds.specificVolume, "positive")
      .default(7.3e-4)
      .describe("v̄. That of a typical protein unless given."),
    species: z.array(speciesSchema(measures)).min(1).readonly(),
    reactions: z.array(reactionSchema(measures)).readonly().optional(),
    incubation: measures
      .quantity(kinds.time, "positive")
      .optional()
      .describe("How long the sample reacts before the rotor starts."),
    parameters: z
      .record(z.string(), measures.fittable(kinds.number))
      .optional()
      .meta({ title: "map of numbers or fits" })
      .describe("Named constants for the formulas."),
    solver: section({
      scheme: z.enum(["galerkin", "claverie", "characteristic"]).default("galerkin"),
      tolerance: z
        .number()
        .min(1e-6)
        .max(1e-2)
        .default(tolerance)
        .describe("For galerkin: the error to aim at, as a share of the loading."),
      elements: z.int().min(3).max(100_000).optional().describe("Equal elements, in place of a chosen mesh."),
      step: measures
        .quantity(kinds.time, "positive")
        .optional()
        .describe("Equal time steps, in place of chosen ones."),
      mesh: z
        .enum(["moving", "static"])
        .optional()
        .describe("For characteristic: whether the mesh follows the front, as it does unless given."),
      speedChanges: z
        .enum(["rebuild", "fold"])
        .optional()
        .describe(
          "For claverie: a new matrix at each speed, as unless given, or ω² folded into the explicit terms.",
        ),
    }).prefault({}),
  };
}

export function runKeys(measures: Measures) {
  const radius = measures.quantity(kinds.length, "positive");
  return {
    cell: section({
      meniscus: radius.describe("The radius of the top of the liquid."),
      bottom: radius.describe("The radius of the bottom of the cell."),
    }),
    rotor: rotorSchema(measures),
    ...sampleKeys(measures, 1e-4),
  };
}

/** With { fit } marks, and then with numbers in their place. */
export type MarkedSample = z.output<z.ZodObject<ReturnType<typeof sampleKeys>>>;
export type Sample = Fixed<MarkedSample>;
export type RotorSettings = z.output<ReturnType<typeof rotorSchema>>;
