import * as z from "zod";
import { SiltflowError } from "../../core/errors.js";
import type { Measures } from "../../core/measures.js";
import { kinds } from "../../core/quantities.js";
import { leaf, section } from "../../core/schema.js";
import { quote } from "../../core/text.js";
import { viscousSideKeys } from "../../elements/viscous/options.js";
import { meshDomainSchema } from "../../mesh/mesh-options.js";
import { forceKeys, sideKeys, sourceKeys } from "../../volumes/flow/options.js";
import { amountField, amountValue } from "../../volumes/solute/amounts.js";
import { soluteSideKeys, soluteSourceKeys } from "../../volumes/solute/feeds.js";
import { dispersionSchema } from "../../volumes/solute/properties.js";

/** A formula of x and y, or a function, that is true in a part of the domain. */
export type Test = string | ((x: number, y: number) => boolean | number);

function bedSchema(measures: Measures) {
  const test = leaf<Test, Test>({ type: "string", title: "formula" }, (value) => {
    if (typeof value === "string" || typeof value === "function") return value as Test;
    throw new SiltflowError("bad-value", `This must be a formula such as "y < 0.5", not ${quote(value)}.`);
  });
  const name = z.union([z.string(), z.number()]);
  return section({
    region: z
      .union([name, z.array(name).readonly()])
      .meta({ title: "text, or a list" })
      .optional()
      .describe("The mesh's regions that are porous: `bed` unless given. The rest is the stream."),
    below: measures.quantity(kinds.length).optional().describe("Or the y of the bed's level surface."),
    where: test.optional().describe("Or a formula of x and y in metres that is true in the bed."),
    slipCoefficient: measures
      .field(kinds.number)
      .optional()
      .describe("Beavers and Joseph's α on its surface, 1 unless given. The slip length is √k / α."),
  }).prefault({});
}

function fluidSchema(measures: Measures) {
  return section({
    viscosity: measures
      .field(kinds.viscosity)
      .optional()
      .describe("The dynamic viscosity, 1 cP unless given. A formula may use the concentration `c`."),
    density: measures.quantity(kinds.density, "positive").optional().describe("1000 kg/m3 unless given."),
    solution: section({
      concentration: amountValue(measures, "concentration", "positive")
        .optional()
        .describe(
          "A concentration at which the fluid's properties are known. For a pure number, 1 unless given.",
        ),
      viscosity: measures
        .quantity(kinds.viscosity, "positive")
        .optional()
        .describe("Its viscosity then. It mixes with the clean fluid's by the quarter-power rule."),
      density: measures
        .quantity(kinds.density, "positive")
        .optional()
        .describe("Its density then, which is linear in the concentration and acts through `gravity`."),
    }).optional(),
  }).prefault({});
}

function sideSchema(measures: Measures) {
  const { pressure, flux, inflow } = sideKeys(measures);
  return section({
    ...viscousSideKeys(measures),
    inflow: inflow.describe("The total rate **into** it, under one pressure that is found."),
    bed: section({
      pressure: pressure.describe(
        "For the bed's part of a side that also touches the stream. `bed: {}` closes it.",
      ),
      flux,
      inflow: inflow.describe("The total rate **into** that part."),
    }).optional(),
    ...soluteSideKeys(measures),
  });
}

function timeSchema(measures: Measures) {
  const duration = measures.quantity(kinds.time, "positive");
  return section({
    end: duration.describe("The run goes from 0 to this time. With no `time`, the steady flow is found."),
    steps: z
      .int()
      .positive()
      .optional()
      .describe("The number of equal steps. With neither this nor `step`, they are chosen for you."),
    step: duration.optional().describe("The length of equal steps."),
    maxStep: duration.optional().describe("For chosen steps: the longest, 1/50 of the run unless given."),
    tolerance: z
      .number()
      .min(1e-10)
      .max(0.1)
      .default(1e-3)
      .describe(
        "For chosen steps: the relative error of each, in the concentration and the stream's velocity.",
      ),
  });
}

function methodSchema() {
  const penalty = z.number().positive().optional();
  return section({
    degree: z
      .int()
      .min(2)
      .max(3)
      .default(2)
      .describe("Of the velocity: 2 or 3. The pressure and the concentration have one less."),
    stepping: z
      .enum(["bdf3", "backward-euler"])
      .default("bdf3")
      .describe("Of the third order, or the first."),
    penalty: penalty.describe(
      "β, which makes the penalty on the velocity's jumps 2 β μ / h. Unless given, each side takes what its cell's shape needs.",
    ),
    solutePenalty: penalty.describe("Likewise for the concentration's jumps, with β n·Dn / h."),
    reuseFactors: z
      .boolean()
      .optional()
      .describe(
        "Iterate on an earlier step's factors while that is quicker. False factors every new matrix.",
      ),
  }).prefault({});
}

export function stokesDarcySchema(measures: Measures) {
  const { vertical: _vertical, ...dispersion } = dispersionSchema(measures).unwrap().shape;
  const diffusivity = measures.field(kinds.diffusivity).optional();
  return section({
    domain: meshDomainSchema(measures),
    bed: bedSchema(measures),
    fluid: fluidSchema(measures),
    rock: section({
      permeability: measures
        .tensorField(kinds.permeability)
        .optional()
        .describe("Of the bed, where it is required."),
      porosity: measures.field(kinds.number).optional().describe("Of the bed. Required with a solute."),
    }).prefault({}),
    ...forceKeys(measures),
    dispersion: section({
      ...dispersion,
      stream: diffusivity.describe(
        "The coefficient of diffusion or mixing in the stream. As `diffusion` unless given.",
      ),
      tensor: section({
        xx: diffusivity.describe(
          "Instead of the others: the whole tensor in stream and bed, porosity included. A formula may use the velocity `ux`, `uy`.",
        ),
        xy: diffusivity.describe("0 unless given."),
        yy: diffusivity.describe("Required, as is `xx`."),
      }).optional(),
    }).prefault({}),
    boundary: z.record(z.string(), sideSchema(measures).optional()).default({}),
    sources: z
      .array(section({ ...sourceKeys(measures), ...soluteSourceKeys(measures) }))
      .readonly()
      .default([]),
    initial: section({
      concentration: amountField(measures, "concentration")
        .optional()
        .describe("At time 0. It is 0 unless given."),
      velocity: measures
        .vectorField(kinds.velocity)
        .optional()
        .describe("Of the stream at time 0. `{}` is rest. The flow starts steady unless this is given."),
    }).prefault({}),
    time: timeSchema(measures).optional(),
    method: methodSchema(),
    output: section({
      probes: z
        .array(measures.list(kinds.length))
        .readonly()
        .default([])
        .describe("Points at which to read the flow and follow the concentration."),
      times: measures
        .list(kinds.time)
        .optional()
        .describe("Times at which to keep the fields, besides the end. Up to ten are chosen unless given."),
    }).prefault({}),
  });
}

/** The options of `stokesDarcy`, which are also its case file's keys. Numbers are in SI. */
export type StokesDarcyOptions = z.input<ReturnType<typeof stokesDarcySchema>>;
export type Settings = z.output<ReturnType<typeof stokesDarcySchema>>;
