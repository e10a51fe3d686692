// The keys of a viscous flow, which have the same names and signs in every model that computes one.
import * as z from "zod";
import type { Measures, ResolvedField } from "../../core/measures.js";
import { kinds } from "../../core/quantities.js";

/** The keys of a side in `boundary`. A side with none of them is a wall with no slip. */
export function viscousSideKeys(measures: Measures) {
  return {
    velocity: measures
      .vectorField(kinds.velocity)
      .optional()
      .describe("The fluid's velocity there, as at an inlet or a moving wall. An axis left out is 0."),
    flux: measures
      .field(kinds.velocity)
      .optional()
      .describe("The velocity at right angles to the side, **outward** positive."),
    inflow: measures
      .quantity(kinds.volumeRate)
      .optional()
      .describe(
        "The total rate **into** it, under one pressure that is found, so that the profile is developed.",
      ),
    pressure: measures
      .field(kinds.pressure)
      .optional()
      .describe("An opening at this pressure, which the fluid crosses at right angles."),
    traction: measures
      .vectorField(kinds.pressure)
      .optional()
      .describe("The force on the fluid, for each unit of the side's area. `{}` is a free outlet."),
    slip: z
      .boolean()
      .optional()
      .describe(
        "No shear stress. Alone, it makes a smooth wall or a plane of symmetry; with `flux`, `inflow` or `pressure`, the fluid may cross at any angle.",
      ),
  };
}

export interface ViscousSide extends z.output<z.ZodObject<ReturnType<typeof viscousSideKeys>>> {
  /** In place of `inflow`: a total rate that may vary in time, and enters at one speed all over the side. */
  plugFlow?: ResolvedField;
}

export const VISCOUS_SCHEMES = ["divergence-free", "dfve-p1-p0", "dfve-p1-p1"] as const;

/** The keys of `method` that choose and tune the discretisation. */
export function viscousMethodKeys() {
  const weight = z.number().positive().optional();
  return {
    scheme: z
      .enum(VISCOUS_SCHEMES)
      .optional()
      .describe("`divergence-free` unless given. The others are discontinuous finite volume elements."),
    variant: z
      .enum(["symmetric", "incomplete", "nonsymmetric"])
      .optional()
      .describe("Of the interior penalty method: θ = 1, 0 or -1. `symmetric` unless given."),
    penalty: weight.describe(
      "α, which makes the penalty on the velocity's jumps 2 α μ / h. Unless given, each facet takes what its cells' shapes need.",
    ),
    penaltyPower: z
      .number()
      .min(1)
      .optional()
      .describe(
        "With `penalty`, β: the penalty is multiplied by (L / h)^(β - 1), where L is the domain's longest side.",
      ),
  };
}

export interface ViscousMethod extends z.output<z.ZodObject<ReturnType<typeof viscousMethodKeys>>> {
  /** The μ of the penalty, in Pa s, in place of that beside each facet. */
  penaltyViscosity?: number;
  /** The weights of dfve-p1-p1's terms in the pressure's gradient and in its jumps. */
  gradientPenalty?: number;
  jumpPenalty?: number;
  /** Run even with a penalty that is too small to be stable. */
  allowUnstable?: boolean;
  solver?: "direct" | "iterative";
  /** The relative residual of an iterative solve. */
  tolerance?: number;
}
