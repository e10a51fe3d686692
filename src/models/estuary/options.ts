import * as z from "zod";
import { SiltflowError } from "../../core/errors.js";
import type { Field, Measures, Quantity, ResolvedField } from "../../core/measures.js";
import { type Kind, kinds } from "../../core/quantities.js";
import { isMap, leaf, parseOptions, section } from "../../core/schema.js";
import { formatCount } from "../../core/text.js";
import { tableKeys } from "../../formats/table/options.js";
import { XYZ_ROLES } from "../../formats/xyz.js";
import { meshDomainSchema } from "../../mesh/mesh-options.js";

export const CONCENTRATION: Kind = { name: "concentration", si: "kg/m3", usual: "kg/m3" };
export const DISCHARGE: Kind = { ...kinds.volumeRate, usual: "m3/s" };
export const SPEED: Kind = { ...kinds.velocity, usual: "m/s" };
const MIXING: Kind = { ...kinds.diffusivity, usual: "m2/s" };
const CONCENTRATION_RATE: Kind = { name: "rate of concentration", si: "kg/m3/s", usual: "kg/m3/s" };

/** A hydrograph or a tide table: straight between its rows, and level beyond them. */
export interface TimeTable<Value = number> {
  time: Value[];
  values: Value[];
}

export const isTimeTable = (value: unknown): value is TimeTable => isMap(value) && "time" in value;

function fieldOrTable(measures: Measures, kind: Kind) {
  const table = section({ time: measures.list(kinds.time), values: measures.list(kind) });
  const json = { type: ["number", "string", "object"], title: `${kind.name}, formula or table by time` };
  return leaf<Field | TimeTable<Quantity>, ResolvedField | TimeTable>(json, (given) => {
    if (!isTimeTable(given)) {
      const field = parseOptions(measures.field(kind), given);
      if (!(field instanceof Float64Array || (isMap(field) && "regions" in field))) return field;
      throw new SiltflowError(
        "bad-value",
        "This must be one value, a formula, or { time: [...], values: [...] }.",
      );
    }
    const { time, values } = parseOptions(table, given);
    if (time.length === 0 || values.length !== time.length) {
      const reason = `This has ${formatCount(values.length, "value")} for ${formatCount(time.length, "time")}.`;
      throw new SiltflowError("bad-value", reason, { key: "values" });
    }
    const early = time.findIndex((own, row) => row > 0 && own < time[row - 1]);
    if (early >= 0) throw new SiltflowError("bad-value", "The times must rise.", { key: `time.${early}` });
    return { time, values };
  });
}

type Columns<Column> = Record<"x" | "y" | "z", Column>;

function pointsSchema(measures: Measures) {
  const lengths = measures.list(kinds.length);
  const [rows, columns] = [z.array(lengths), section({ x: lengths, y: lengths, z: lengths })];
  type Given = readonly ArrayLike<Quantity>[] | Columns<ArrayLike<Quantity>>;
  return leaf<Given, Columns<number[]>>(
    { type: ["array", "object"], title: "list of [x, y, z]" },
    (given) => {
      if (isMap(given)) {
        const read = parseOptions(columns, given);
        if (read.x.length === read.y.length && read.x.length === read.z.length) return read;
        throw new SiltflowError("bad-value", "The lists x, y and z differ in length.");
      }
      const read = parseOptions(rows, given);
      const odd = read.findIndex(({ length }) => length !== 3);
      if (odd >= 0) throw new SiltflowError("bad-value", "A point needs x, y and z.", { key: String(odd) });
      return { x: read.map(([x]) => x), y: read.map(([, y]) => y), z: read.map(([, , height]) => height) };
    },
  );
}

function bedSchema(measures: Measures) {
  const { file, columns, units, decimal } = tableKeys(XYZ_ROLES);
  return section({
    elevation: measures
      .field(kinds.length)
      .optional()
      .describe("Above the datum of the water levels, so negative under the sea."),
    points: pointsSchema(measures)
      .optional()
      .describe("Or scattered points that surround the domain, also as the lists `x`, `y` and `z`."),
    file: file.describe("Or those points in an XYZ or CSV file."),
    columns,
    units,
    decimal,
    positive: z
      .enum(["up", "down"])
      .optional()
      .describe("The way that the points' z counts: up, unless a file's heading says depth."),
    manning: measures
      .field(kinds.number)
      .optional()
      .describe("Manning's n in s/m^(1/3). No friction unless given."),
  });
}

function sedimentSchema(measures: Measures) {
  const concentration = measures.quantity(CONCENTRATION, "positive");
  return section({
    settlingVelocity: measures
      .quantity(SPEED, "positive")
      .optional()
      .describe("ω. Without it, the sediment is a tracer and the bed is fixed."),
    recovery: z.number().positive().default(1).describe("α, the coefficient of saturation recovery."),
    capacity: measures
      .field(CONCENTRATION)
      .optional()
      .describe("S*, 0 unless given. A formula may use `depth` and `speed`."),
    zhang: section({
      coefficient: concentration.describe("Or K in Zhang's law, S* = K (speed³ / (g depth ω))^m."),
      exponent: z.number().positive().default(1).describe("m."),
    }).optional(),
    diffusion: measures
      .quantity(MIXING)
      .optional()
      .describe("The coefficient of horizontal mixing, 0 unless given."),
    dryDensity: measures
      .quantity(kinds.density, "positive")
      .optional()
      .describe("Of the deposit with its pores, 1600 kg/m3 unless given."),
    morphologicalFactor: z
      .number()
      .positive()
      .default(1)
      .describe("The bed changes this many times faster than the flow."),
  }).prefault({});
}

function sideSchema(measures: Measures) {
  const varying = (kind: Kind) => fieldOrTable(measures, kind).optional();
  return section({
    discharge: varying(DISCHARGE).describe("The total rate **into** it. A formula is of `t` alone."),
    level: varying(kinds.length).describe("Of the water: a tide, a lake or a weir."),
    velocity: section({
      x: varying(SPEED).describe(
        "0 unless given. `velocity: {}` is a wall with no slip, or with `level` a sea that lets waves out.",
      ),
      y: varying(SPEED).describe("Likewise."),
    }).optional(),
    concentration: varying(CONCENTRATION).describe("Of the water that enters, 0 unless given."),
  });
}

export function estuarySchema(measures: Measures) {
  const duration = measures.quantity(kinds.time, "positive");
  const field = (kind: Kind) => measures.field(kind).optional();
  return section({
    domain: meshDomainSchema(measures),
    bed: bedSchema(measures),
    water: section({
      eddyViscosity: measures.quantity(MIXING).optional().describe("0 unless given."),
      gravity: measures
        .quantity(kinds.acceleration, "positive")
        .optional()
        .describe("Standard gravity unless given."),
    }).prefault({}),
    sediment: sedimentSchema(measures),
    boundary: z.record(z.string(), sideSchema(measures).optional()).default({}),
    initial: section({
      level: field(kinds.length).describe(
        "Of the water at time 0: the datum unless given. A bed above it is dry.",
      ),
      depth: field(kinds.length).describe("Instead of the level."),
      velocity: measures.vectorField(SPEED).optional().describe("At rest unless given."),
      concentration: field(CONCENTRATION).describe("0 unless given."),
    }).prefault({}),
    time: section({
      end: duration.describe("The flow runs from 0 to this time."),
      steps: z
        .int()
        .positive()
        .optional()
        .describe("The number of equal steps. With neither this nor `step`, stable ones are chosen."),
      step: duration.optional().describe("The length of equal steps."),
      maxStep: duration.optional().describe("For chosen steps: the longest."),
    }),
    method: section({
      scheme: z
        .enum(["conservative", "linearised-euler"])
        .default("conservative")
        .describe("The second is Jian, Chen and Shi's."),
      degree: z.int().min(1).max(2).default(1).describe("Of the polynomials in each triangle: 1 or 2."),
      dryDepth: measures
        .quantity(kinds.length, "positive")
        .optional()
        .describe("Water shallower than this stands still. 0.1 mm unless given."),
      penalty: measures
        .quantity(MIXING, "positive")
        .optional()
        .describe("For `linearised-euler`: σ, 10 m2/s unless given."),
      forcing: section({
        depth: field(SPEED).describe(
          "For `linearised-euler`: the right side of that equation, to make a solution by.",
        ),
        velocity: measures.vectorField(kinds.acceleration).optional().describe("Likewise."),
        concentration: field(CONCENTRATION_RATE).describe("Likewise."),
      }).optional(),
    }).prefault({}),
    output: section({
      probes: z
        .array(measures.list(kinds.length))
        .readonly()
        .default([])
        .describe("Gauges: points at which to follow the water, the sediment and the bed."),
      times: measures
        .list(kinds.time)
        .optional()
        .describe("Times at which to keep the fields, besides the end. Up to ten are chosen unless given."),
      every: duration.optional().describe("Or the time between them."),
    }).prefault({}),
  });
}

/** The options of `estuary`, which are also its case file's keys. Numbers are in SI. */
export type EstuaryOptions = z.input<ReturnType<typeof estuarySchema>>;
export type Settings = z.output<ReturnType<typeof estuarySchema>>;
export type Side = NonNullable<Settings["boundary"][string]>;
