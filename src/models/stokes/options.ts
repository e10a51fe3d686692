import * as z from "zod";
import type { Measures } from "../../core/measures.js";
import { kinds } from "../../core/quantities.js";
import { section } from "../../core/schema.js";
import { viscousMethodKeys, viscousSideKeys } from "../../elements/viscous/options.js";
import { meshDomainSchema } from "../../mesh/mesh-options.js";
import { forceKeys } from "../../volumes/flow/options.js";

export function stokesSchema(measures: Measures) {
  const weight = z.number().positive().optional();
  return section({
    domain: meshDomainSchema(measures),
    fluid: section({
      viscosity: measures
        .field(kinds.viscosity)
        .describe("The ordinary dynamic viscosity μ: the stress is 2 μ ε - p I."),
      density: measures
        .field(kinds.density)
        .optional()
        .describe("Gravity needs it. With it the Reynolds number is reported."),
    }),
    rock: section({
      permeability: measures
        .tensorField(kinds.permeability)
        .describe("Adds Brinkman's drag μ u / k. Given by region, the regions left out are open fluid."),
    }).optional(),
    brinkman: section({
      viscosity: measures
        .field(kinds.viscosity)
        .describe("That of the viscous stress where there is rock. The fluid's unless given."),
    }).optional(),
    ...forceKeys(measures),
    boundary: z.record(z.string(), section(viscousSideKeys(measures)).optional()).default({}),
    method: section({
      ...viscousMethodKeys(),
      gradientPenalty: weight.describe(
        "For `dfve-p1-p1`, the weight of the pressure's gradient: 0.05 unless given.",
      ),
      jumpPenalty: weight.describe("And that of its jumps: 0.1 unless given."),
      allowUnstable: z
        .boolean()
        .optional()
        .describe("Run with a warning, to study the method, where the penalty is too small to be stable."),
    }).prefault({}),
    solver: section({
      method: z
        .enum(["direct", "iterative"])
        .optional()
        .describe("Unless given: direct up to 60,000 triangles or 600 tetrahedra."),
      tolerance: z
        .number()
        .min(1e-14)
        .max(0.1)
        .default(1e-10)
        .describe("The relative residual of an iterative solve."),
    }).prefault({}),
    output: section({
      probes: z
        .array(measures.list(kinds.length))
        .readonly()
        .default([])
        .describe("Points at which to report the pressure and velocity."),
    }).prefault({}),
  });
}

export type StokesOptions = z.input<ReturnType<typeof stokesSchema>>;
export type StokesSettings = z.output<ReturnType<typeof stokesSchema>>;
