import * as z from "zod";
import { SiltflowError } from "../../core/errors.js";
import { AXIS_NAMES, type ByAxis, type Measures } from "../../core/measures.js";
import { kinds } from "../../core/quantities.js";
import { isMap, leaf, parseOptions, requireKnownKeys, section } from "../../core/schema.js";
import { quote } from "../../core/text.js";
import { gridOnlySchema } from "../../mesh/grid-only.js";
import type { Cells } from "../../mesh/mesh-domain.js";
import { forceKeys, inertiaKeys, sideKeys, sourceKeys } from "../../volumes/flow/options.js";
import { solverSchema } from "../../volumes/pressure-equation.js";
import { rockKeys } from "../../volumes/rock.js";
import { soluteSideKeys, soluteSourceKeys } from "../../volumes/solute/feeds.js";
import { dispersionSchema } from "../../volumes/solute/properties.js";
import { amountField, amountValue } from "../../volumes/solute/amounts.js";

/** What is read of a result of `darcy`. */
export interface SolvedFlow {
  grid: Cells;
  series: { time: number[] };
  fields: { flux: ByAxis<Float64Array>; active: Uint8Array };
}

/** A formula of `c`, the coordinates and `t`, or a function that takes them in that order. All are in SI. */
export type Law =
  number | string | { formula: string } | ((c: number, ...coordinatesThenTime: number[]) => number);

/** A flux, or its two parts: one that never falls as c rises, and one that never rises. */
export type FluxLaw = Law | { rising: Law; falling: Law };

function readSolvedFlow(value: unknown): SolvedFlow {
  if (isMap(value) && value.model === "darcy" && isMap(value.fields)) return value as unknown as SolvedFlow;
  throw new SiltflowError("bad-value", `This must be what darcy() returned, not ${quote(value)}.`, {
    hint: "In a case file, give velocity, or the keys of a darcy case.",
  });
}

function readLaw(value: unknown): Law {
  const isFormula = isMap(value) && typeof value.formula === "string";
  if (isFormula) requireKnownKeys(value, ["formula"]);
  if (isFormula || typeof value === "string" || typeof value === "function" || Number.isFinite(value))
    return value as Law;
  throw new SiltflowError(
    "bad-value",
    `This must be a formula of c, such as "c^2 / 2", not ${quote(value)}.`,
  );
}

function fluxSchema() {
  const formula = { type: ["number", "string", "object"] };
  const split = section({
    rising: leaf<Law, Law>(formula, readLaw),
    falling: leaf<Law, Law>(formula, readLaw),
  });
  const part = leaf<FluxLaw, FluxLaw>({ ...formula, title: "formula of c" }, (value) =>
    isMap(value) && !("formula" in value) ? parseOptions(split, value) : readLaw(value),
  );
  const parts = AXIS_NAMES.map((axis) => [
    axis,
    part.optional().describe(`Along ${axis}: a formula, or its \`rising\` and \`falling\` parts.`),
  ]);
  return section(
    Object.fromEntries(parts) as Record<(typeof AXIS_NAMES)[number], z.ZodOptional<typeof part>>,
  );
}

/** The keys that give the flow, whatever it carries. */
export function carrierKeys(measures: Measures) {
  return {
    domain: gridOnlySchema(measures).optional(),
    velocity: measures
      .vectorField(kinds.velocity)
      .optional()
      .describe("A given flow: the Darcy velocity along each axis."),
    divergence: z
      .enum(["refuse", "remove", "sources"])
      .default("refuse")
      .describe(
        "If `velocity` and `sources` do not balance: stop, take the nearest flow that does, or let fluid enter and leave there.",
      ),
    flow: leaf<SolvedFlow, SolvedFlow>({ type: "object", title: "result of darcy" }, readSolvedFlow)
      .optional()
      .describe(
        "In the library, instead of `domain` and `velocity`: a steady flow that `darcy` found on a grid.",
      ),
    fluid: section({
      viscosity: measures
        .field(kinds.viscosity)
        .describe("The dynamic viscosity. With it, the flow is computed."),
      density: measures
        .field(kinds.density)
        .optional()
        .describe("Required with `gravity` or `rock.forchheimer`."),
    }).optional(),
    rock: section({ ...rockKeys(measures), ...inertiaKeys(measures) }).prefault({}),
    ...forceKeys(measures),
    boundary: z.record(z.string(), section(sideKeys(measures)).optional()).default({}),
    sources: z
      .array(section(sourceKeys(measures)))
      .readonly()
      .default([]),
    solver: solverSchema(),
  };
}

/** Where streamlines start: how many to spread over the inflow, or the points. */
export function seedsSchema(measures: Measures) {
  const count = z.int().positive().max(100_000);
  const points = z.array(measures.list(kinds.length));
  return leaf<number | readonly z.input<typeof points>[number][], number | number[][]>(
    { type: ["integer", "array"], title: "whole number, or list of points" },
    (value) => (Array.isArray(value) ? parseOptions(points, value) : parseOptions(count, value)),
  );
}

function soluteSchema(measures: Measures) {
  return section({
    decay: measures
      .field(kinds.perTime)
      .optional()
      .describe("The rate of first-order decay, dissolved and sorbed alike."),
    halfLife: measures.field(kinds.time).optional().describe("Or its half-life."),
    sorption: section({
      isotherm: z
        .enum(["linear", "freundlich", "langmuir"])
        .default("linear")
        .describe("The law of the sorbed amount at equilibrium."),
      retardation: measures
        .field(kinds.number)
        .optional()
        .describe("For `linear`: the retardation factor, 1 or more."),
      distribution: measures
        .field(kinds.specificVolume)
        .optional()
        .describe(
          "Or Kd, the sorbed amount over the concentration. For `freundlich`, its value at `reference`, which is Kf.",
        ),
      exponent: z
        .number()
        .min(0.05)
        .max(20)
        .optional()
        .describe("For `freundlich`: the power of the concentration."),
      reference: amountValue(measures, "concentration", "positive")
        .optional()
        .describe("For `freundlich`: the unit of concentration that Kf was measured with, such as 1 mg/L."),
      capacity: amountField(measures, "sorbed")
        .optional()
        .describe("For `langmuir`: the most that the solid can hold."),
      halfSaturation: amountValue(measures, "concentration", "positive")
        .optional()
        .describe("For `langmuir`: the concentration at which it holds half of that."),
    }).optional(),
  }).prefault({});
}

function timeSchema(measures: Measures) {
  const duration = measures.quantity(kinds.time, "positive");
  return section({
    end: duration.describe("The run goes from 0 to this time."),
    maxStep: duration.optional().describe("The longest step, 1/100 of the run unless given."),
    tolerance: z
      .number()
      .min(1e-10)
      .max(0.1)
      .default(1e-6)
      .describe(
        "A step's error may be that of the grid, or this share of the concentrations if that is more.",
      ),
    steps: z.int().positive().optional().describe("For `upwind-fve`: the number of equal steps."),
    step: duration.optional().describe("For `upwind-fve`: the length of equal steps."),
  });
}

export function transportSchema(measures: Measures) {
  const carrier = carrierKeys(measures);
  const concentration = amountField(measures, "concentration").optional();
  const side = section({ ...sideKeys(measures), ...soluteSideKeys(measures) });
  const source = section({ ...sourceKeys(measures), ...soluteSourceKeys(measures) });
  return section({
    ...carrier,
    rock: section({
      ...carrier.rock.unwrap().shape,
      bulkDensity: measures
        .field(kinds.density)
        .optional()
        .describe("The mass of solid in a unit of bulk volume, for sorption."),
    }).prefault({}),
    dispersion: dispersionSchema(measures),
    solute: soluteSchema(measures),
    boundary: z.record(z.string(), side.optional()).default({}),
    sources: z.array(source).readonly().default([]),
    initial: section({ concentration: concentration.describe("At time 0. It is 0 unless given.") }).prefault(
      {},
    ),
    time: timeSchema(measures),
    scheme: z
      .enum(["limited", "upwind-fve"])
      .optional()
      .describe("`upwind-fve` if there is a `flux`, and else `limited`."),
    flux: fluxSchema().optional(),
    reaction: leaf<Law, Law>({ type: ["number", "string", "object"], title: "formula of c" }, readLaw)
      .optional()
      .describe("For `upwind-fve`: the source, which may depend on c."),
    diffusionRule: z
      .enum(["two-point", "trilinear"])
      .optional()
      .describe("For `upwind-fve`: 7 points in 3D unless given, or 27."),
    output: section({
      probes: z
        .array(measures.list(kinds.length))
        .readonly()
        .default([])
        .describe("Points at which to follow the concentration."),
      times: measures
        .list(kinds.time)
        .optional()
        .describe("Times at which to keep the field, besides the end. Up to ten are chosen unless given."),
      streamlines: seedsSchema(measures)
        .optional()
        .describe("Streamlines of the last flow: how many, or where they start."),
      timeOfFlight: z
        .boolean()
        .optional()
        .describe("Map the time that the last flow takes to reach each cell."),
    }).prefault({}),
  });
}

/** The options of `transport`, which are also its case file's keys. Numbers are in SI. */
export type TransportOptions = z.input<ReturnType<typeof transportSchema>>;
export type TransportSettings = z.output<ReturnType<typeof transportSchema>>;
export type CarrierSettings = z.output<z.ZodObject<ReturnType<typeof carrierKeys>>>;

/** Refuses the first of the keys that is given. */
export function refuseGiven(values: Record<string, unknown>, reason: string, hint?: string): void {
  const key = Object.keys(values).find((name) => values[name] !== undefined);
  if (key) throw new SiltflowError("unsupported", reason, { key, hint });
}

/** Some keys of a map, under their dotted paths. */
export function keysOf<Map extends object>(
  path: string,
  map: Map | undefined,
  ...names: (keyof Map & string)[]
): Record<string, unknown> {
  return Object.fromEntries(names.map((name) => [path ? `${path}.${name}` : name, map?.[name]]));
}
