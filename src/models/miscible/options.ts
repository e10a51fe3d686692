import * as z from "zod";
import { SiltflowError } from "../../core/errors.js";
import type { FieldFormula, Measures, Quantity } from "../../core/measures.js";
import { type Kind, kinds } from "../../core/quantities.js";
import { isMap, leaf, parseOptions, section } from "../../core/schema.js";
import { gridOnlySchema } from "../../mesh/grid-only.js";
import { forceKeys, inertiaKeys, sideKeys } from "../../volumes/flow/options.js";
import { solverSchema } from "../../volumes/pressure-equation.js";
import { rockKeys } from "../../volumes/rock.js";
import { dispersionSchema } from "../../volumes/solute/properties.js";
import { wellKeys } from "../../volumes/wells.js";

function windowKeys(measures: Measures, subject: string) {
  return {
    from: measures.quantity(kinds.time).optional().describe(`Before this time, ${subject}.`),
    until: measures.quantity(kinds.time, "positive").optional().describe("And from this time on."),
  };
}

/** One value, or a formula of the injected fluid's share c. */
function law(measures: Measures, kind: Kind): z.ZodType<number | FieldFormula, Quantity | FieldFormula> {
  const json = { type: ["number", "string", "object"], title: `${kind.name}, or formula of c` };
  return leaf(json, (value) => {
    const field = parseOptions(measures.field(kind), value);
    if (typeof field === "number" || (isMap(field) && "formula" in field))
      return field as number | FieldFormula;
    throw new SiltflowError("bad-value", "This must be one value, or a formula of c.");
  });
}

function fluidsSchema(measures: Measures) {
  const fluid = section({
    viscosity: measures.quantity(kinds.viscosity, "positive").optional().describe("The dynamic viscosity."),
    density: measures
      .quantity(kinds.density, "positive")
      .optional()
      .describe("Required with `gravity` or `rock.forchheimer`."),
  }).prefault({});
  return section({
    resident: fluid,
    injected: fluid,
    viscosity: law(measures, kinds.viscosity)
      .optional()
      .describe("Instead of each fluid's own, which mix by the quarter-power rule: that of the mixture."),
    density: law(measures, kinds.density)
      .optional()
      .describe("Instead of each fluid's own, which mix by volume: that of the mixture."),
  });
}

function componentSchema(measures: Measures) {
  const number = measures.field(kinds.number).optional();
  return section({
    name: z.string().min(1).describe("What wells, sides and results call it."),
    injected: number.describe(
      "Its concentration in what enters, in any unit, unless a well or side says. 0 unless given.",
    ),
    initial: number.describe("Its concentration at time 0. 0 unless given."),
    dispersion: dispersionSchema(measures),
    sorption: section({
      retardation: number.describe("For linear adsorption: the retardation factor, 1 or more."),
      distribution: measures
        .field(kinds.specificVolume)
        .optional()
        .describe("Or Kd, the sorbed amount over the concentration."),
    }).optional(),
    accessible: law(measures, kinds.number)
      .optional()
      .describe("The share of the pores that it can enter. A formula of c needs the scheme `upwind`."),
    release: measures
      .field(kinds.perTime)
      .optional()
      .describe("What each unit of volume gains of it in a unit of time, with no fluid."),
    ...windowKeys(measures, "none of it enters"),
  });
}

function timeSchema(measures: Measures) {
  const duration = measures.quantity(kinds.time, "positive");
  return section({
    end: duration.describe("The run goes from 0 to this time."),
    steps: z
      .int()
      .positive()
      .optional()
      .describe(
        "The number of equal steps of the flow. With neither this nor `step`, they are chosen for you.",
      ),
    step: duration.optional().describe("The length of equal steps of the flow."),
    maxStep: duration.optional().describe("For chosen steps: the longest, 1/200 of the run unless given."),
    maxChange: z
      .number()
      .min(1e-3)
      .max(1)
      .default(0.2)
      .describe(
        "For chosen steps: about how much a cell's concentration may change before the flow is solved again.",
      ),
    substeps: z
      .int()
      .positive()
      .optional()
      .describe(
        "The number of transport steps to each of the flow. `limited` takes more where it needs them.",
      ),
    tolerance: z
      .number()
      .min(1e-10)
      .max(0.1)
      .optional()
      .describe(
        "For `limited`: a transport step's error may be that of the grid, or this share of the concentrations (1e-5).",
      ),
  });
}

export function miscibleSchema(measures: Measures) {
  const number = measures.field(kinds.number);
  const entering = (concentration: string) => ({
    concentration: number
      .optional()
      .describe(`The injected fluid's share of what enters, from 0 to 1. ${concentration}`),
    components: z
      .record(z.string(), number)
      .optional()
      .describe("By name, the components' concentrations in what enters here."),
    ...windowKeys(measures, "what enters is pure resident fluid"),
  });
  const well = section({
    ...wellKeys(measures),
    rate: measures
      .field(kinds.volumeRate)
      .optional()
      .describe("The rate that it injects. Negative produces."),
    pressure: measures
      .field(kinds.pressure)
      .optional()
      .describe("Instead of `rate`: the bottom-hole pressure, at its highest cell."),
    ...entering("1 unless given."),
  });
  const side = section({
    ...sideKeys(measures),
    ...entering("Unless given, 1 if more enters than leaves through the side, and else 0."),
    fixed: z
      .boolean()
      .optional()
      .describe("Hold the side at the concentrations that it names, so that they also disperse through it."),
  });
  const source = section({
    distributed: measures
      .field(kinds.perTime)
      .optional()
      .describe("The rate injected into each unit of volume."),
    ...entering("Unless given, the fluid is like that around it."),
    release: measures
      .field(kinds.perTime)
      .optional()
      .describe(
        "The volume of resident fluid that turns into the injected one, in a unit of volume and of time.",
      ),
  });
  return section({
    domain: gridOnlySchema(measures),
    fluids: fluidsSchema(measures),
    rock: section({
      ...rockKeys(measures),
      ...inertiaKeys(measures),
      bulkDensity: measures
        .field(kinds.density)
        .optional()
        .describe("The mass of solid in a unit of bulk volume, for sorption."),
    }).prefault({}),
    ...forceKeys(measures),
    dispersion: dispersionSchema(measures),
    components: z.array(componentSchema(measures)).readonly().default([]),
    wells: z.array(well).readonly().default([]),
    boundary: z.record(z.string(), side.optional()).default({}),
    sources: z.array(source).readonly().default([]),
    initial: section({
      concentration: number.optional().describe("The injected fluid's share at time 0. 0 unless given."),
      pressure: measures
        .quantity(kinds.pressure)
        .optional()
        .describe("The mean pressure, where no well or side holds it."),
    }).prefault({}),
    time: timeSchema(measures),
    refine: measures
      .list(kinds.number, "positive")
      .optional()
      .describe("For transport, cut each cell into this many along every axis, or along each."),
    scheme: z
      .enum(["limited", "characteristic", "upwind"])
      .default("limited")
      .describe("The method of transport. `characteristic` is not conservative."),
    feet: z
      .enum(["linear", "quadratic"])
      .optional()
      .describe(
        "For `characteristic`: the interpolation, `linear` unless given. Only that keeps the bounds.",
      ),
    paths: z
      .enum(["straight", "traced"])
      .optional()
      .describe(
        "For `characteristic`: `straight` along each centre's velocity unless given, or traced exactly.",
      ),
    convection: z
      .enum(["implicit", "explicit", "centred"])
      .optional()
      .describe(
        "For `upwind`: `implicit` unless given. `centred` is implicit too, and does not keep the bounds.",
      ),
    solver: solverSchema(),
    output: section({
      times: measures
        .list(kinds.time)
        .optional()
        .describe("Times at which to keep the fields, besides the end. Up to ten are chosen unless given."),
      breakthrough: z
        .number()
        .positive()
        .lt(1)
        .default(0.01)
        .describe("The rise of the produced concentration that counts as breakthrough."),
    }).prefault({}),
  });
}

/** The options of `miscible`, which are also its case file's keys. Numbers are in SI. */
export type MiscibleOptions = z.input<ReturnType<typeof miscibleSchema>>;
export type MiscibleSettings = z.output<ReturnType<typeof miscibleSchema>>;
