// The keys that a waterflood has only on a mesh.
import * as z from "zod";
import { SiltflowError } from "../../../core/errors.js";
import type { FieldFormula, Measures, Quantity } from "../../../core/measures.js";
import { kinds } from "../../../core/quantities.js";
import { isMap, leaf, parseOptions, section } from "../../../core/schema.js";
import { viscousMethodKeys, viscousSideKeys } from "../../../elements/viscous/options.js";

export const FLUXES = ["dflu", "dflu-by-axis", "upstream"] as const;
export type FluxName = (typeof FLUXES)[number];

function viscosityLaw(measures: Measures): z.ZodType<number | FieldFormula, Quantity | FieldFormula> {
  return leaf({ type: ["number", "string", "object"], title: "viscosity, or formula of s" }, (value) => {
    if (!isMap(value)) return parseOptions(measures.quantity(kinds.viscosity, "positive"), value);
    if ("formula" in value) return parseOptions(measures.field(kinds.viscosity), value) as FieldFormula;
    throw new SiltflowError("bad-value", "This must be one value, or a formula of s, x and y.");
  });
}

export function brinkmanKeys(measures: Measures) {
  const side = section({
    ...viscousSideKeys(measures),
    waterSaturation: measures
      .field(kinds.number)
      .optional()
      .describe(
        "Of what enters. Unless given it is water, but where more leaves than enters it is what is inside.",
      ),
  });
  return {
    boundary: z.record(z.string(), side.optional()).optional(),
    brinkman: section({
      viscosity: viscosityLaw(measures)
        .optional()
        .describe(
          "On a mesh: that of the viscous stress, where s is the water saturation. The liquids' own, weighted by their shares of the flow, unless given.",
        ),
      momentum: z
        .enum(["mixture", "dimensionless"])
        .optional()
        .describe("`mixture` unless given. The other has the drag 1 / K and the force s g, in SI."),
    }).optional(),
    method: section({
      degree: z
        .literal([0, 1])
        .optional()
        .describe("On a mesh: of the saturation in a cell. 1 unless given."),
      flux: z
        .enum(FLUXES)
        .optional()
        .describe(
          "Between cells. Unless given `dflu`, or `upstream` for curves with which that is not monotone.",
        ),
      limiter: z
        .enum(["cockburn-shu", "bounds"])
        .optional()
        .describe(
          "For degree 1: `cockburn-shu` unless given. Either keeps the bounds, and the second does no more.",
        ),
      ...viscousMethodKeys(),
      scheme: z
        .enum(["divergence-free", "dfve-p1-p0"])
        .optional()
        .describe(
          "Of the flow: `divergence-free` unless given. The other is the discontinuous finite volume element.",
        ),
      penaltyViscosity: measures
        .quantity(kinds.viscosity, "positive")
        .optional()
        .describe("The μ of the penalty, in place of that beside each edge."),
    }).optional(),
  };
}
