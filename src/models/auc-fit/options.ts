import * as z from "zod";
import { rotorSchema, runKeys, sampleKeys, seriesSchema } from "../../centrifuge/options.js";
import { SCAN_TYPES } from "../../centrifuge/scan.js";
import { selectionKeys } from "../../centrifuge/scan-selection.js";
import { SiltflowError } from "../../core/errors.js";
import type { Measures, Quantity } from "../../core/measures.js";
import { type Kind, kinds } from "../../core/quantities.js";
import { isList, leaf, parseOptions, section } from "../../core/schema.js";
import { PENALTIES } from "../../solvers/regularization.js";

export const NOISES = ["baseline", "time-invariant", "radially-invariant"] as const;
export type Noise = (typeof NOISES)[number];

/** A low end and a high one. */
function rangeSchema(measures: Measures, kind: Kind): z.ZodType<number[], ArrayLike<Quantity>> {
  const json = {
    type: "array",
    items: { type: ["number", "string"] },
    minItems: 2,
    maxItems: 2,
    title: `two of ${kind.name}`,
  };
  return leaf(json, (value) => {
    const ends = parseOptions(measures.list(kind), value);
    if (ends.length === 2 && ends[0] < ends[1]) return ends;
    throw new SiltflowError("bad-value", "This must be a list of two values, the lower first.");
  });
}

function scanSchema(measures: Measures) {
  const column = (kind: Kind): z.ZodType<ArrayLike<number>, ArrayLike<Quantity>> =>
    leaf({ type: "array" }, (value) =>
      value instanceof Float64Array && value.every(Number.isFinite)
        ? value
        : parseOptions(measures.list(kind), value),
    );
  const values = column(kinds.number).optional();
  return section({
    time: measures.quantity(kinds.time).default(0),
    radius: column(kinds.length),
    signal: column(kinds.number),
    speed: measures.quantity(kinds.rotorSpeed).optional(),
    omega2t: measures.quantity(kinds.rateConstant).optional(),
    temperature: measures.quantity(kinds.temperature).optional(),
    wavelength: measures.quantity(kinds.length).optional(),
    type: z.enum(SCAN_TYPES).optional(),
    number: z.number().optional(),
    cell: z.number().optional(),
    name: z.string().optional(),
    channel: z.string().optional(),
    subfolder: z.string().optional(),
    description: z.string().optional(),
    deviation: values,
    second: values,
    weight: values,
    wavelengths: z.custom<ArrayLike<number>>().optional(),
  });
}

function simulationSchema(measures: Measures) {
  const size = z.number().min(0).default(0);
  return section({
    ...runKeys(measures),
    times: seriesSchema(measures, kinds.time),
    radii: seriesSchema(measures, kinds.length),
    noise: section({ random: size, timeInvariant: size, radiallyInvariant: size }).prefault({}),
    seed: z.int().default(1),
  });
}

function scansSchema(measures: Measures) {
  return section({
    folder: z
      .string()
      .optional()
      .describe("A folder, a zip or one file, in a case file. Give this, `data` or `simulate`."),
    data: z
      .array(scanSchema(measures))
      .min(1)
      .readonly()
      .optional()
      .meta({ title: "list of scans" })
      .describe(
        "As `readScans` returns them. Each needs `time`, `radius` and `signal`, and `speed` unless `rotor` is given. `omega2t`, `deviation` and `weight` are used if they are there.",
      ),
    simulate: simulationSchema(measures)
      .optional()
      .meta({ title: "map" })
      .describe(
        "The keys of `lamm` but `output`, with `times`, `radii`, `seed`, and the deviations `noise.random`, `.timeInvariant` and `.radiallyInvariant`.",
      ),
    ...selectionKeys(measures),
    sector: z
      .enum(["first", "second"])
      .optional()
      .describe("For intensity scans: use this column alone, as pseudo-absorbance."),
  });
}

function distributionSchema(measures: Measures) {
  return section({
    method: z.enum(["c(s)", "ls-g*(s)"]).default("c(s)").describe("ls-g*(s) leaves out diffusion."),
    range: rangeSchema(measures, kinds.sedimentation)
      .optional()
      .describe("Of s. Chosen from the scans unless given."),
    points: z
      .int()
      .min(3)
      .max(1000)
      .optional()
      .describe("100 unless given, or more if a chosen range is wide."),
    spacing: z.enum(["linear", "log"]).default("linear"),
    frictionalRatio: measures
      .fittable(kinds.number, "positive")
      .optional()
      .describe("f/f0, the same for all. Fitted from 1.4 unless given."),
    regularization: section({
      method: z.enum([...PENALTIES, "none"]).default("tikhonov"),
      confidence: z
        .number()
        .gt(0.5)
        .lt(1)
        .default(0.683)
        .describe("The misfit may grow by the F statistic at this level."),
    }).prefault({}),
  });
}

function noiseSchema(): z.ZodType<Noise[], Noise | "none" | readonly Noise[]> {
  const list = z.array(z.enum(NOISES));
  const json = {
    anyOf: [{ enum: [...NOISES, "none"] }, { type: "array", items: { enum: NOISES } }],
    title: `list of ${NOISES.map((name) => `\`${name}\``).join(", ")}`,
  };
  return leaf(json, (value) => parseOptions(list, isList(value) ? value : value === "none" ? [] : [value]));
}

export function aucFitSchema(measures: Measures) {
  const { species, ...sample } = sampleKeys(measures, 1e-4);
  const radius = measures.fittable(kinds.length, "positive").optional();
  const sRange = rangeSchema(measures, kinds.sedimentation);
  const gridPoints = z.int().min(2).max(200);
  return section({
    scans: scansSchema(measures),
    window: rangeSchema(measures, kinds.length)
      .optional()
      .describe("The radii to fit between. Chosen from the scans unless given."),
    cell: section({
      meniscus: radius.describe("Found in the scans, and fitted, unless given."),
      bottom: radius.describe("The same."),
    }).prefault({}),
    rotor: rotorSchema(measures)
      .optional()
      .meta({ title: "map, as for lamm" })
      .describe("From the scans' headers unless given."),
    ...sample,
    species: species.optional(),
    measured: z
      .enum(["concentration", "difference", "gradient"])
      .default("concentration")
      .describe("What the signal is: c, c less its value at `referenceRadius`, or dc/dr per metre."),
    referenceRadius: measures
      .quantity(kinds.length, "positive")
      .optional()
      .describe("The meniscus unless given."),
    noise: noiseSchema()
      .optional()
      .describe("The offsets to fit, or `none`. Those usual for the optics unless given."),
    weights: z
      .enum(["equal", "deviation"])
      .default("equal")
      .describe(
        "With `deviation`, a point counts as one over its variance. A scan's own `weight` always counts.",
      ),
    initial: section({
      fromScan: z
        .literal(true)
        .describe("The first scan is the profile to start from, and the others are fitted."),
      offset: measures
        .fittable(kinds.number)
        .optional()
        .describe("Added to that profile. For gradients it is the concentration at the window's start."),
    }).optional(),
    equilibrium: z
      .boolean()
      .default(false)
      .describe(
        "Fit `species` to scans at equilibrium: the last at each speed, unless `scans.numbers` is given.",
      ),
    massConservation: z
      .boolean()
      .default(false)
      .describe("At equilibrium, each species has one loading for all speeds. This needs `cell`."),
    distribution: distributionSchema(measures).optional(),
    peaks: z
      .array(sRange)
      .readonly()
      .optional()
      .describe("The ranges of s to integrate. Chosen unless given, the largest first."),
    spectrum: section({
      frictionalRatio: rangeSchema(measures, kinds.number)
        .default([1, 4])
        .describe("From 1 to 4 unless given."),
      points: z
        .tuple([gridPoints, gridPoints])
        .readonly()
        .default([64, 32])
        .meta({ title: "two whole numbers" })
        .describe("Along s and f/f0. 64 and 32 unless given."),
    }).optional(),
    boundaryAnalysis: section({
      methods: z
        .array(z.enum(["van-holde-weischet", "dc/dt"]))
        .min(1)
        .readonly(),
      times: rangeSchema(measures, kinds.time)
        .optional()
        .describe("Only the scans between these. Suitable ones are chosen unless given."),
    }).optional(),
    uncertainty: section({
      confidence: z.number().gt(0.5).lt(1).default(0.683),
      intervals: z.boolean().default(true).describe("Find each parameter's interval by the F statistic."),
      monteCarlo: z
        .int()
        .min(3)
        .max(100_000)
        .optional()
        .describe("The number of refits to the best fit plus fresh noise."),
      seed: z.int().default(1),
      deviation: z
        .number()
        .positive()
        .optional()
        .describe("The noise of a point of weight 1, if it is known. From the residuals unless given."),
    }).optional(),
  });
}

/** The options of `aucFit`, which are also its case file's keys. Numbers are in SI. */
export type AucFitOptions = z.input<ReturnType<typeof aucFitSchema>>;
export type AucFitSettings = z.output<ReturnType<typeof aucFitSchema>>;
export type DistributionSettings = z.output<ReturnType<typeof distributionSchema>>;

export function usualDistribution(measures: Measures): DistributionSettings {
  return parseOptions(distributionSchema(measures), {});
}

/** Refuses keys that do not go together. */
export function requireOneAnalysis(settings: AucFitSettings): void {
  const { species, equilibrium, measured, distribution } = settings;
  const refuse = (keys: (keyof AucFitSettings)[], reason: string): void => {
    const key = keys.find((each) => settings[each]);
    if (key) throw new SiltflowError("unsupported", reason, { key });
  };
  if (species)
    refuse(["distribution", "spectrum", "peaks"], "This is for a distribution, and cannot go with species.");
  else refuse(["equilibrium", "initial", "reactions", "incubation", "parameters"], "This needs species.");
  if (equilibrium)
    refuse(["initial", "boundaryAnalysis", "incubation"], "This is not for scans at equilibrium.");
  else refuse(["massConservation"], "This is for scans at equilibrium. Over time, mass is always conserved.");
  if (measured !== "difference") refuse(["referenceRadius"], 'This is for "measured: difference".');
  if (measured !== "concentration") refuse(["boundaryAnalysis"], "This needs scans of the concentration.");
  if (species && species.length > 1)
    refuse(["initial"], "A scan does not tell how much there is of each of several species.");
  if (distribution?.method !== "ls-g*(s)") return;
  refuse(["spectrum"], "This starts from c(s), not from ls-g*(s).");
  if (distribution.frictionalRatio !== undefined)
    throw new SiltflowError("unsupported", "ls-g*(s) has no diffusion, so it has no use for this.", {
      key: "distribution.frictionalRatio",
    });
  if (measured !== "concentration") refuse(["measured"], "ls-g*(s) needs scans of the concentration.");
}
