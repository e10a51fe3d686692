// The keys of a single-phase flow, which have the same names and signs in every model that computes one.
import type * as z from "zod";
import type { Measures, ResolvedField } from "../../core/measures.js";
import { kinds } from "../../core/quantities.js";

/** The keys of a side in `boundary`. */
export function sideKeys(measures: Measures) {
  return {
    pressure: measures.field(kinds.pressure).optional().describe("The pressure on the side."),
    flux: measures
      .field(kinds.velocity)
      .optional()
      .describe("The Darcy velocity through it, **outward** positive."),
    inflow: measures
      .field(kinds.volumeRate)
      .optional()
      .describe("The total rate **into** it, shared in proportion to the faces' transmissibility."),
  };
}

/** The keys of an entry in `sources`. */
export function sourceKeys(measures: Measures) {
  return {
    at: measures.list(kinds.length).optional().describe("A well or drain: the point that it is at."),
    rate: measures
      .field(kinds.volumeRate)
      .optional()
      .describe("With `at`, the rate that it injects. Negative pumps out."),
    distributed: measures
      .field(kinds.perTime)
      .optional()
      .describe("Instead of those: the rate injected into each unit of volume."),
  };
}

/** Keys at the top level. */
export function forceKeys(measures: Measures) {
  return {
    gravity: measures
      .quantityOrList(kinds.acceleration)
      .optional()
      .describe("None unless given. One value acts downward along the last axis; a list is a vector."),
    bodyForce: measures
      .vectorField(kinds.forcePerVolume)
      .optional()
      .describe("A force on the fluid besides its weight."),
  };
}

/** Keys of `rock`. */
export function inertiaKeys(measures: Measures) {
  return {
    forchheimer: measures
      .field(kinds.perLength)
      .optional()
      .describe("β, the coefficient of inertia: the drag gains β ρ u times the speed."),
  };
}

type Parsed<Keys extends (measures: Measures) => z.ZodRawShape> = z.output<z.ZodObject<ReturnType<Keys>>>;

/** What a flow reads of a model's settings. Sides and sources may have other keys besides. */
export interface FlowSettings extends Parsed<typeof forceKeys> {
  fluid: { viscosity: ResolvedField; density?: ResolvedField };
  rock: Parsed<typeof inertiaKeys>;
  boundary: Record<string, Parsed<typeof sideKeys> | undefined>;
  /** One that is undefined is passed over, so that the others keep their keys. */
  sources: readonly (
    (Parsed<typeof sourceKeys> & { leakance?: ResolvedField; pressure?: ResolvedField }) | undefined
  )[];
  faceRule?: "harmonic" | "midpoint";
}
