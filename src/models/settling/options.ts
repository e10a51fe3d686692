import * as z from "zod";
import type { Fixed } from "../../core/fit.js";
import type { Measures } from "../../core/measures.js";
import { kinds } from "../../core/quantities.js";
import { section } from "../../core/schema.js";
import { units } from "../../core/units.js";
import { fittableConcentration } from "../../solids/concentration.js";
import { materialKeys } from "../../solids/options.js";
import { massPressureKeys } from "./consolidation/options.js";
import { fitKeys } from "./fit/options.js";
import { thickenerKeys, thickenerVesselKeys } from "./thickener/options.js";

export const SCHEMES = ["layers", "godunov", "ten-layer", "mass-pressure", "compression-zone"] as const;

export function settlingSchema(measures: Measures) {
  const length = measures.quantity(kinds.length, "positive");
  return section({
    vessel: section({
      height: measures.fittable(kinds.length, "positive").describe("Of the liquid, above the floor."),
      ...thickenerVesselKeys(measures),
    }),
    centrifuge: section({
      speed: measures
        .quantity(kinds.rotorSpeed, "positive")
        .describe("Spins the vessel, with its floor outward."),
      radius: length.describe("From the axis to the floor."),
      shape: z.enum(["tube", "basket"]).default("tube").describe("A basket's area grows with the radius."),
    }).optional(),
    ...materialKeys(measures),
    gravity: measures
      .quantity(kinds.acceleration, "positive")
      .default(units.gravity)
      .describe("That under which the velocity is given."),
    initial: fittableConcentration().optional().describe("The same everywhere. A batch test needs it."),
    ...thickenerKeys(measures),
    ...fitKeys(measures),
    time: section({
      end: measures
        .quantity(kinds.time, "positive")
        .optional()
        .describe("Unless given, the last output time, or for a batch test when it has all but settled."),
      step: measures
        .quantity(kinds.time, "positive")
        .optional()
        .describe("Equal steps, in place of those that are chosen."),
    }).prefault({}),
    method: section({
      scheme: z
        .enum(SCHEMES)
        .optional()
        .describe(
          "Unless given, `layers` for a batch test whose velocity never rises with the concentration, and otherwise `godunov`.",
        ),
      cells: z
        .int()
        .min(2)
        .max(1e6)
        .optional()
        .describe("Unless given, as many as two coarse runs say that the tolerance needs."),
      tolerance: z
        .number()
        .min(1e-6)
        .max(0.1)
        .optional()
        .describe(
          "The error that is aimed at in the heights, as a share of the vessel's height. Unless given 8e-4, or for a thickener 5e-4 if steady and 5e-3 in time.",
        ),
      ...massPressureKeys(),
    }).prefault({}),
    output: section({
      times: measures.list(kinds.time).optional().describe("Those of `series` and `profiles`."),
    }).prefault({}),
  });
}

export type SettlingOptions = z.input<ReturnType<typeof settlingSchema>>;
/** As checked, with any marks for fitting still in them. */
export type MarkedSettings = z.output<ReturnType<typeof settlingSchema>>;
export type SettlingSettings = Fixed<MarkedSettings>;
