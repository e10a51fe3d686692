// The keys that make a vessel a continuous thickener.
import * as z from "zod";
import { locating, SiltflowError } from "../../../core/errors.js";
import type { FieldFormula, Measures, Quantity } from "../../../core/measures.js";
import { type Kind, kinds } from "../../../core/quantities.js";
import {
  isList,
  isMap,
  leaf,
  missingKey,
  parseOptions,
  requireKnownKeys,
  section,
} from "../../../core/schema.js";
import { formatCount, quote } from "../../../core/text.js";
import { tableKeys } from "../../../formats/table/options.js";
import { type Concentration, concentrationKey } from "../../../solids/concentration.js";

export const AREA: Kind = { name: "area", si: "m2", usual: "m2" };
const INTERPOLATIONS = ["linear", "steps"] as const;
export type Interpolation = (typeof INTERPOLATIONS)[number];

/** Values against `time` or against `height`. */
export interface Table<Value, Place = number> {
  time?: Place[];
  height?: Place[];
  values: Value[];
  interpolation?: Interpolation;
}

/** What varies with time or height: one value, a formula, a function in SI, or a table. */
export type Varying<Value = number> = Value | FieldFormula | ((at: number) => number) | Table<Value>;
type GivenVarying =
  Exclude<Varying<Quantity>, Table<Quantity>> | (Table<Quantity, Quantity> & { unit?: string });

function readTable<Value>(
  given: Record<string, unknown>,
  axis: "time" | "height",
  readPlace: (place: unknown) => number,
  readValue: (value: unknown) => Value,
): Table<Value> {
  requireKnownKeys(given, [axis, "values", "unit", "interpolation"]);
  const column = <Entry>(key: string, read: (entry: unknown) => Entry): Entry[] => {
    const list = given[key];
    if (list === undefined) throw missingKey(key, `A table has the lists ${axis} and values.`);
    if (!isList(list) || list.length === 0)
      throw new SiltflowError("bad-value", `This must be a list with entries, not ${quote(list)}.`, { key });
    return Array.from(list, (entry, row) => locating({ key: `${key}.${row}` }, () => read(entry)));
  };
  const places = column(axis, readPlace);
  const values = column("values", (value) =>
    readValue(given.unit && typeof value === "number" ? `${value} ${String(given.unit)}` : value),
  );
  if (values.length !== places.length) {
    const reason = `This has ${formatCount(values.length, "value")} for ${formatCount(places.length, axis)}.`;
    throw new SiltflowError("bad-value", reason, { key: "values" });
  }
  const row = places.findIndex((place, at) => at > 0 && place < places[at - 1]);
  if (row >= 0) throw new SiltflowError("bad-value", `The ${axis}s must rise.`, { key: `${axis}.${row}` });
  const interpolation = parseOptions(z.enum(INTERPOLATIONS).optional(), given.interpolation, "interpolation");
  return { [axis]: places, values, ...(interpolation && { interpolation }) };
}

function varying<Value>(
  measures: Measures,
  axis: "time" | "height",
  name: string,
  one: z.ZodType<Value>,
): z.ZodType<Varying<Value>, GivenVarying> {
  const place = measures.quantity(axis === "time" ? kinds.time : kinds.length);
  const formula = section({ formula: z.union([z.string(), z.number()]), unit: z.string().optional() });
  const readValue = (value: unknown): Value => parseOptions(one, value);
  const json = { type: ["number", "string", "object"], title: `${name}, formula or table by ${axis}` };
  return leaf(json, (given): Varying<Value> => {
    if (typeof given === "function") return given as (at: number) => number;
    if (!isMap(given) || "value" in given) return readValue(given);
    if (!("formula" in given)) return readTable(given, axis, (own) => parseOptions(place, own), readValue);
    const parsed = parseOptions(formula, given);
    return { ...parsed, formula: String(parsed.formula) };
  });
}

export function thickenerVesselKeys(measures: Measures) {
  const size = (kind: Kind) => varying(measures, "height", kind.name, measures.quantity(kind)).optional();
  return {
    area: size(AREA).describe(
      "A thickener's cross-section. A formula is of `z`, the height above the floor.",
    ),
    diameter: size(kinds.length).describe("In place of the area. Two rows of a table make a cone."),
  };
}

export function thickenerKeys(measures: Measures) {
  const flow = varying(
    measures,
    "time",
    kinds.volumeRate.name,
    measures.quantity(kinds.volumeRate),
  ).optional();
  return {
    feed: section({
      level: measures.quantity(kinds.length).describe("The inlet's height above the floor."),
      flow: flow.describe(
        "Of the suspension. A feed makes the vessel a continuous [thickener](thickener.md).",
      ),
      concentration: varying<Concentration>(measures, "time", "concentration", concentrationKey())
        .optional()
        .describe("Of the solids in it."),
      ...tableKeys(["time", "flow", "concentration", "underflow"]),
      interpolation: z
        .enum(INTERPOLATIONS)
        .default("linear")
        .describe("Between the rows of the file, and of tables in time that do not say."),
      dispersion: section({
        coefficient: measures.quantity(kinds.diffusivity, "positive").describe("Of mixing, at the inlet."),
        reach: measures
          .quantity(kinds.length, "positive")
          .describe("How far above and below it mixing ends."),
        flow: measures
          .quantity(kinds.volumeRate, "positive")
          .optional()
          .describe("If given, the two hold at this feed flow, and are in proportion to the flow."),
      }).optional(),
    }).optional(),
    underflow: flow.describe(
      "The flow that is drawn from a thickener's floor. The rest of the feed overflows.",
    ),
    blanket: concentrationKey()
      .optional()
      .describe(
        "The concentration at the top of a thickener's blanket. Unless given, that of the greatest flux or the gel point if less; 3 kg/m³ for `ten-layer`.",
      ),
  };
}
