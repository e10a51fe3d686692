import * as z from "zod";
import { SiltflowError } from "../../core/errors.js";
import { type Fixed, freeParameters } from "../../core/fit.js";
import type { Measures } from "../../core/measures.js";
import { kinds } from "../../core/quantities.js";
import { section } from "../../core/schema.js";
import { units } from "../../core/units.js";
import { viscousSideKeys } from "../../elements/viscous/options.js";
import { meshDomainSchema } from "../../mesh/mesh-options.js";
import { concentrationFieldKey } from "../../solids/concentration-field.js";
import { materialKeys } from "../../solids/options.js";
import { CHANNEL_SCHEMES, channelMethodKeys } from "./channel/options.js";

export const SCHEMES = ["dfve-upwind", "dfve-centred", ...CHANNEL_SCHEMES] as const;

function mixtureKeys(measures: Measures) {
  return {
    viscosity: section({
      exponent: z
        .number()
        .min(0)
        .default(2.5)
        .describe("β in the mixture's viscosity, which is the liquid's times (1 - φ/maxFraction)^-β."),
      maxFraction: z
        .number()
        .positive()
        .optional()
        .describe("Where that is infinite. The packing limit unless given."),
      maxRatio: z
        .number()
        .min(1)
        .max(1e9)
        .default(1e6)
        .describe("The most that it may be, over the liquid's."),
    }).prefault({}),
    diffusion: measures
      .law(kinds.diffusivity)
      .optional()
      .describe("Of the solids, besides compression. A formula is of `phi`."),
    buoyancy: measures
      .law(kinds.forcePerVolume)
      .optional()
      .describe("The force on the mixture along gravity, as a formula of `phi`. It is Δρ g φ unless given."),
  };
}

export function suspensionSchema(measures: Measures) {
  const material = materialKeys(measures);
  const duration = measures.quantity(kinds.time, "positive");
  const concentration = concentrationFieldKey().optional();
  const weight = z.number().positive().optional();
  return section({
    domain: meshDomainSchema(measures),
    axisymmetric: z
      .boolean()
      .optional()
      .describe("The 2D domain is half a section of a round vessel: x is the radius, and y is the height."),
    gravity: measures
      .quantity(kinds.acceleration, "positive")
      .default(units.gravity)
      .describe("That under which the velocity is given."),
    tilt: measures
      .field(kinds.angle)
      .default(0)
      .describe("How far gravity is turned from down the last axis toward +x. A formula is of `t`."),
    ...material,
    liquid: section({
      ...material.liquid.unwrap().shape,
      viscosity: measures
        .quantity(kinds.viscosity, "positive")
        .describe("The ordinary dynamic viscosity μ of the clear liquid, or an eddy viscosity."),
    }),
    mixture: section(mixtureKeys(measures)).prefault({}),
    initial: concentration.describe("At time 0. Clear liquid unless given."),
    boundary: z
      .record(
        z.string(),
        section({
          ...viscousSideKeys(measures),
          inflow: measures
            .field(kinds.volumeRate)
            .optional()
            .describe("The total rate **into** it, at one speed all over. A formula is of `t`."),
          concentration: concentration.describe("Of what enters there. Clear liquid unless given."),
          fixed: z
            .boolean()
            .optional()
            .describe(
              "Hold the side at that concentration, so that solids also settle and diffuse through it.",
            ),
          screen: z.boolean().optional().describe("The side lets liquid through and no solids."),
        }).optional(),
      )
      .default({}),
    bodyForce: measures
      .vectorField(kinds.forcePerVolume)
      .optional()
      .describe("A force on the mixture besides its weight."),
    source: measures
      .field(kinds.perTime)
      .optional()
      .describe("The volume fraction that appears in a second."),
    time: section({
      end: duration.describe("The run goes from 0 to this time."),
      step: duration.optional().describe("Equal steps, in place of those that are chosen."),
      maxStep: duration.optional().describe("The longest step that may be chosen."),
      tolerance: z
        .number()
        .min(1e-6)
        .max(0.1)
        .optional()
        .describe(
          "The share of the solids that a step may put elsewhere than was foreseen: 0.002 unless given.",
        ),
    }),
    method: section({
      scheme: z.enum(SCHEMES).optional().describe("`dfve-upwind` unless given."),
      penalty: weight.describe(
        "For `dfve-centred`, α in the penalty 2 α μ / h on the velocity's jumps, with the clear liquid's μ. Unless given, each facet takes what it needs.",
      ),
      solidsPenalty: measures
        .quantity(kinds.diffusivity, "positive")
        .optional()
        .describe("For `dfve-centred`, α in the penalty α / h on the concentration's jumps."),
      ...channelMethodKeys(),
    }).prefault({}),
    output: section({
      times: measures
        .list(kinds.time)
        .optional()
        .describe("Times at which to keep the fields, besides the end. Up to ten are chosen unless given."),
    }).prefault({}),
  });
}

export type SuspensionOptions = z.input<ReturnType<typeof suspensionSchema>>;
export type SuspensionSettings = Fixed<z.output<ReturnType<typeof suspensionSchema>>>;

/** The material's keys are those of `settling`, where they can be fitted. */
export function withoutFits(marked: z.output<ReturnType<typeof suspensionSchema>>): SuspensionSettings {
  const { solids, liquid, velocity, stress, mixture } = marked;
  const [free] = freeParameters({ solids, liquid, velocity, stress, mixture }, () => [-Infinity, Infinity]);
  if (!free) return marked as SuspensionSettings;
  throw new SiltflowError("unsupported", "This model fits nothing.", {
    key: free.key,
    hint: "Fit the laws to a cylinder test with the model settling, and bring its numbers here.",
  });
}
