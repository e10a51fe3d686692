import * as z from "zod";
import type { Measures } from "../../core/measures.js";
import { kinds } from "../../core/quantities.js";
import { section } from "../../core/schema.js";
import { meshDomainSchema } from "../../mesh/mesh-options.js";
import { forceKeys, inertiaKeys, sideKeys, sourceKeys } from "../../volumes/flow/options.js";
import { solverKeys } from "../../volumes/pressure-equation.js";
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

function nonlinearSchema(measures: Measures) {
  return section({
    method: z
      .enum(["newton", "picard", "peaceman-rachford", "multigrid"])
      .default("newton")
      .describe("The iteration for inertia. A viscosity that grows with the pressure takes the first two."),
    tolerance: z
      .number()
      .min(1e-13)
      .max(0.1)
      .default(1e-8)
      .describe(
        "Where it stops: the relative error for `newton`, the change for `picard`, and the residual for the others.",
      ),
    maxIterations: z
      .int()
      .positive()
      .optional()
      .describe("100 for `newton` and `multigrid` and 10,000 for the others, unless given."),
    relaxation: measures
      .quantity(kinds.resistance, "positive")
      .optional()
      .describe(
        "Except for `newton`: the drag on a step's change of velocity. It is chosen from the flow unless given.",
      ),
    start: z
      .enum(["darcy", "zero"])
      .default("darcy")
      .describe("Except for `newton`: the first velocity, unless `initial.velocity` gives it."),
    stop: z
      .enum(["separate", "combined"])
      .default("separate")
      .describe(
        "For `picard`: whether velocity and pressure each have their own relative change. `combined` is unsafe in SI units.",
      ),
  }).prefault({});
}

function adaptSchema() {
  return section({
    cells: z
      .int()
      .positive()
      .default(20_000)
      .describe("Refine a 2D mesh where the error estimate is largest, until it has this many cells."),
    tolerance: z
      .number()
      .positive()
      .optional()
      .describe("Or until the estimate is this share of the range of the pressure."),
    share: z
      .number()
      .positive()
      .max(1)
      .default(0.6)
      .describe("Cells are refined if their indicator is at least this share of the largest."),
  });
}

export function darcySchema(measures: Measures) {
  const point = measures.list(kinds.length);
  const compressibility = measures.field(kinds.compressibility).optional();
  const source = section({
    ...sourceKeys(measures),
    leakance: measures
      .field(kinds.leakance)
      .optional()
      .describe(
        "Or leakage, in a steady run: the rate into each unit of volume for each unit of pressure below `pressure`.",
      ),
    pressure: measures
      .field(kinds.pressure)
      .optional()
      .describe("With `leakance`, the pressure of what leaks in."),
  });
  return section({
    domain: meshDomainSchema(measures),
    fluid: section({
      viscosity: measures.field(kinds.viscosity).describe("The dynamic viscosity."),
      density: measures
        .field(kinds.density)
        .optional()
        .describe("Required with `gravity` or `rock.forchheimer`."),
      barus: measures
        .quantity(kinds.compressibility)
        .optional()
        .describe("γ in Barus's law: the viscosity is the one given times exp(γ p)."),
      compressibility: compressibility.describe("Of the fluid."),
    }),
    rock: section({
      ...rockKeys(measures),
      permeability: measures
        .tensorField(kinds.permeability)
        .optional()
        .describe(
          "Required unless a deck gives it. 0 is impermeable. A full tensor has the keys `xx`, `xy`, `yy` and so on.",
        ),
      ...inertiaKeys(measures),
      compressibility: compressibility.describe("Of the pore volume."),
      storage: compressibility.describe("Porosity times total compressibility, given instead of them."),
    }).prefault({}),
    ...forceKeys(measures),
    boundary: z.record(z.string(), section(sideKeys(measures)).optional()).default({}),
    sources: z.array(source).readonly().default([]),
    initial: section({
      pressure: measures
        .field(kinds.pressure)
        .optional()
        .describe(
          "Required with `time`. In a steady run, it sets the mean of regions with no pressure boundary.",
        ),
      velocity: measures
        .vectorField(kinds.velocity)
        .optional()
        .describe(
          "The velocity at time 0 for Crank-Nicolson, or on a mesh the start of the iteration for inertia.",
        ),
    }).optional(),
    time: timeSchema(measures).optional(),
    scheme: z
      .enum(["block-centred", "rt0-p0", "p0-p1", "rt0-multiplier", "quadratic-fve"])
      .optional()
      .describe("Unless given, the first of them that suits the domain and the other keys."),
    nonlinear: nonlinearSchema(measures),
    adapt: adaptSchema().optional(),
    quadrature: z
      .int()
      .min(1)
      .max(11)
      .optional()
      .describe(
        "Except on a grid: the degree of the rules that integrate forces and sources. 5 unless given; 1 samples the centres.",
      ),
    dualCut: z
      .number()
      .positive()
      .lt(0.5)
      .optional()
      .describe(
        "For `quadratic-fve`: the share of an edge that belongs to each end's control volume. 1/6 unless given.",
      ),
    faceRule: z
      .enum(["harmonic", "midpoint"])
      .default("harmonic")
      .describe(
        "Half cells in series, or coefficients sampled at the faces' midpoints (for smooth formulas only).",
      ),
    solver: section({
      ...solverKeys(),
      method: z
        .enum(["direct", "multigrid"])
        .optional()
        .describe("On a mesh. Unless given: direct in 2D, and in 3D up to 40,000 unknowns."),
    }).prefault({}),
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
