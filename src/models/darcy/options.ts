import * as z from "zod";
import type { Measures } from "../../core/measures.js";
import { kinds } from "../../core/quantities.js";
import { eachOf, section } from "../../core/schema.js";
import { domainSchema } from "../../mesh/domain.js";
import { SIDE_NAMES } from "../../mesh/grid.js";
import { solverSchema } from "../../volumes/pressure-equation.js";
import { rockKeys } from "../../volumes/rock.js";

function timeSchema(measures: Measures) {
  const duration = measures.quantity(kinds.time, "positive");
  return section({
    end: duration.describe("The run goes from 0 to this time."),
    steps: z
      .int()
      .positive()
      .optional()
      .describe("The number of equal steps. With neither this nor `step`, the steps are chosen for you."),
    step: duration.optional().describe("The length of equal steps."),
    scheme: z
      .enum(["sdirk2", "backward-euler", "crank-nicolson"])
      .default("sdirk2")
      .describe("The last two need `steps` or `step`."),
    tolerance: z
      .number()
      .min(1e-8)
      .max(0.1)
      .default(1e-3)
      .describe("For chosen steps: the error of one, relative to the largest change of pressure."),
    maxStep: duration
      .optional()
      .describe(
        "For chosen steps: the longest, 1/50 of the run unless given. Keep it below the shortest pulse in your data.",
      ),
  });
}

export function darcySchema(measures: Measures) {
  const point = measures.list(kinds.length);
  const compressibility = measures.field(kinds.compressibility).optional();
  const side = section({
    pressure: measures.field(kinds.pressure).optional().describe("The pressure on the side."),
    flux: measures
      .field(kinds.velocity)
      .optional()
      .describe("The Darcy velocity through it, **outward** positive."),
    inflow: measures
      .field(kinds.volumeRate)
      .optional()
      .describe("The total rate **into** it, shared in proportion to the faces' transmissibility."),
  });
  const source = section({
    at: point.optional().describe("A well or drain: the point that it is at."),
    rate: measures
      .field(kinds.volumeRate)
      .optional()
      .describe("With `at`, the rate that it injects. Negative pumps out."),
    distributed: measures
      .field(kinds.perTime)
      .optional()
      .describe("Instead of those: the rate injected into each unit of volume."),
  });
  return section({
    domain: domainSchema(measures),
    fluid: section({
      viscosity: measures.field(kinds.viscosity).describe("The dynamic viscosity."),
      density: measures.field(kinds.density).optional().describe("Required with `gravity`."),
      compressibility: compressibility.describe("Of the fluid."),
    }),
    rock: section({
      ...rockKeys(measures),
      compressibility: compressibility.describe("Of the pore volume."),
      storage: compressibility.describe("Porosity times total compressibility, given instead of them."),
    }).prefault({}),
    gravity: measures
      .quantityOrList(kinds.acceleration)
      .optional()
      .describe("None unless given. One value acts downward along the last axis; a list is a vector."),
    bodyForce: measures
      .vectorField(kinds.forcePerVolume)
      .optional()
      .describe("A force on the fluid besides its weight."),
    boundary: section(eachOf(SIDE_NAMES, side)).prefault({}),
    sources: z.array(source).readonly().default([]),
    initial: section({
      pressure: measures
        .field(kinds.pressure)
        .describe(
          "Required with `time`. In a steady run, it sets the mean of regions with no pressure boundary.",
        ),
      velocity: measures
        .vectorField(kinds.velocity)
        .optional()
        .describe("For Crank-Nicolson: the velocity at time 0, sampled on the faces."),
    }).optional(),
    time: timeSchema(measures).optional(),
    faceRule: z
      .enum(["harmonic", "midpoint"])
      .default("harmonic")
      .describe(
        "Half cells in series, or coefficients sampled at the faces' midpoints (for smooth formulas only).",
      ),
    solver: solverSchema(),
    output: section({
      probes: z
        .array(point)
        .readonly()
        .default([])
        .describe("Points at which to report the pressure and velocity."),
      times: measures
        .list(kinds.time)
        .optional()
        .describe("Times at which to keep the fields, besides the end. Up to ten are chosen unless given."),
    }).prefault({}),
  });
}

/** The options of `darcy`, which are also its case file's keys. Numbers are in SI. */
export type DarcyOptions = z.input<ReturnType<typeof darcySchema>>;
export type DarcySettings = z.output<ReturnType<typeof darcySchema>>;
