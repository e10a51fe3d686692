// The keys of a suspension's material, which are the same in every model of one.
import * as z from "zod";
import { SiltflowError } from "../core/errors.js";
import type { Fixed } from "../core/fit.js";
import type { Measures } from "../core/measures.js";
import { kinds } from "../core/quantities.js";
import { leaf, section } from "../core/schema.js";
import { quote } from "../core/text.js";
import { concentrationList, fittableConcentration } from "./concentration.js";

/** A law of the volume fraction, in SI. */
export type LawFunction = (fraction: number) => number;

export const VELOCITY_LAWS = [
  "richardson-zaki",
  "vesilind",
  "takacs",
  "diehl",
  "brinkman",
  "table",
  "formula",
] as const;
export const STRESS_LAWS = ["power", "logarithmic", "packing", "table", "formula"] as const;

function formulaKeys(measures: Measures) {
  const formula = leaf<string | number | LawFunction, string | LawFunction>(
    { type: ["string", "number"], title: "formula" },
    (value) => {
      if (typeof value === "function") return value as LawFunction;
      if (typeof value === "string" || typeof value === "number") return String(value);
      throw new SiltflowError("bad-value", `This must be a formula, not ${quote(value)}.`);
    },
  );
  return {
    formula: formula
      .optional()
      .describe(
        "`formula`: of the volume fraction `phi` or of `X` in kg/m³. In a program, also a function of `phi`.",
      ),
    unit: z.string().optional().describe("`formula`: the unit of its value. SI unless given."),
    parameters: z
      .record(z.string(), measures.fittable(kinds.number))
      .optional()
      .describe("`formula`: named numbers in it, which can be fitted."),
  };
}

export function materialKeys(measures: Measures) {
  const speed = measures.fittable(kinds.velocity, "positive").optional();
  const number = measures.fittable(kinds.number, "positive").optional();
  const density = measures.fittable(kinds.density, "positive").optional();
  const [concentration, inverse] = [
    fittableConcentration().optional(),
    fittableConcentration(kinds.specificVolume).optional(),
  ];
  return {
    solids: section({
      density: density.describe("Of the particles. Compression and concentrations by mass need it."),
    }).prefault({}),
    liquid: section({
      density: density.describe("Compression and per cent by mass need it."),
      viscosity: measures
        .fittable(kinds.viscosity, "positive")
        .optional()
        .describe("For the law `brinkman`."),
    }).prefault({}),
    velocity: section({
      law: z.enum(VELOCITY_LAWS).describe("Of the hindered settling velocity v."),
      terminal: speed.describe("v0, that of a lone particle or floc."),
      exponent: number.describe("n of `richardson-zaki`, 4.65 unless given, or q of `diehl`."),
      maxFraction: concentration.describe(
        "The packing limit, at which any law stops. 1 unless given, or 2/3 for `brinkman`.",
      ),
      hindrance: inverse.describe("r of `vesilind`, or r_h of `takacs`."),
      flocculant: inverse.describe("r_p of `takacs`."),
      maximum: speed.describe("v0′ of `takacs`, which v is clipped to."),
      unsettleable: measures
        .fittable(kinds.number)
        .optional()
        .describe("f_ns of `takacs`: the share of the feed, or of the start, that does not settle."),
      halfConcentration: concentration.describe("X̄ of `diehl`, at which v is halved."),
      radius: measures
        .fittable(kinds.length, "positive")
        .optional()
        .describe("That of the particles, for `brinkman`."),
      concentration: concentrationList().optional().describe("`table`: rising concentrations."),
      values: z.array(measures.fittable(kinds.velocity)).optional().describe("`table`: v at each."),
      ...formulaKeys(measures),
    }),
    stress: section({
      law: z
        .enum(STRESS_LAWS)
        .describe(
          "Of the effective solids stress, or compressive yield stress. Without one the sediment is incompressible.",
        ),
      gelPoint: concentration.describe("Below this the stress is 0."),
      scale: measures
        .fittable(kinds.pressure, "positive")
        .optional()
        .describe("σ0 of `power` and `packing`, or α of `logarithmic`."),
      exponent: number.describe("k of `power` and `packing`."),
      offset: concentration.describe("β of `logarithmic`."),
      maxFraction: concentration.describe("Where the stress of `packing` is infinite."),
      concentration: concentrationList()
        .optional()
        .describe("`table`: rising concentrations, from the gel point."),
      values: z.array(measures.fittable(kinds.pressure)).optional().describe("`table`: the stress at each."),
      ...formulaKeys(measures),
    }).optional(),
  };
}

/** With a number in place of every mark for fitting. */
export type MaterialSettings = Fixed<z.output<z.ZodObject<ReturnType<typeof materialKeys>>>>;
