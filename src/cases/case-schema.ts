import * as z from "zod";
import { Measures, siMeasures } from "../core/measures.js";
import { FORMAT_VERSION } from "../core/result.js";
import { type JsonSchema, section } from "../core/schema.js";
import { type Model, MODELS } from "./models.js";

const built = new Map<string, z.ZodObject>();

/** A model's options under the keys that every case has. */
export function caseSchema(name: string, model: Model, bareIsSI: boolean): z.ZodObject {
  const key = `${name} ${bareIsSI}`;
  if (!built.has(key)) built.set(key, buildSchema(name, model, bareIsSI));
  return built.get(key) as z.ZodObject;
}

function buildSchema(name: string, model: Model, bareIsSI: boolean): z.ZodObject {
  return section({
    siltflow: z.literal(FORMAT_VERSION).describe("The version of the format."),
    model: z.literal(name),
    title: z.union([z.string(), z.number()]).optional().describe("The report's heading."),
    units: z.enum(["si", "SI"]).optional().describe("Lets bare numbers stand for SI quantities."),
    $schema: z.string().optional().describe("For editors. It is not read."),
    ...model.schema(bareIsSI ? siMeasures : new Measures(false)).shape,
  });
}

/** The JSON Schema of case files. It checks keys and shapes; units and ranges are checked when a case is run. */
export function caseJsonSchema(): JsonSchema {
  const models = Object.entries(MODELS).map(([name, model]) => {
    const { $schema: _, ...then } = z.toJSONSchema(caseSchema(name, model, true), {
      io: "input",
      target: "draft-7",
      unrepresentable: "any",
    });
    return { if: { properties: { model: { const: name } }, required: ["model"] }, then };
  });
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "Siltflow case",
    type: "object",
    properties: { model: { enum: Object.keys(MODELS) } },
    required: ["siltflow", "model"],
    allOf: models,
  };
}
