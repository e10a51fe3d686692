// The keys of measured batch tests.
import * as z from "zod";
import { locating, SiltflowError } from "../../../core/errors.js";
import type { Measures, Quantity } from "../../../core/measures.js";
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
import { tableKeys } from "../../../formats/table/options.js";
import { concentrationKey, fittableConcentration } from "../../../solids/concentration.js";

/** The ways to say where a reading was taken, or where the interface was. */
export const LEVELS = ["height", "depth", "volume"] as const;
export const ROLES = ["time", ...LEVELS, "concentration"] as const;
export type Role = (typeof ROLES)[number];

type GivenReadings = Quantity | ArrayLike<Quantity> | { values: ArrayLike<number>; unit: string };

/** One value, a list, or a list of numbers with one unit. */
function readings<Value>(name: string, one: z.ZodType<Value>): z.ZodType<Value[], GivenReadings> {
  return leaf({ type: ["number", "string", "array", "object"], title: `list of ${name}` }, (given) => {
    const read = (values: ArrayLike<unknown>, prefix = ""): Value[] =>
      Array.from(values, (value, at) => locating({ key: prefix + at }, () => parseOptions(one, value)));
    if (isList(given)) return read(given);
    if (!isMap(given)) return [parseOptions(one, given)];
    requireKnownKeys(given, ["values", "unit"]);
    if (given.unit === undefined) throw missingKey("unit");
    if (!isList(given.values))
      throw new SiltflowError("bad-value", "This must be a list.", { key: "values" });
    return read(
      Array.from(given.values, (value) => `${String(value)} ${String(given.unit)}`),
      "values.",
    );
  });
}

function testSchema(measures: Measures) {
  const list = (kind: Kind) => readings(kind.name, measures.quantity(kind)).optional();
  const time = measures.quantity(kinds.time).optional();
  return section({
    name: z.union([z.string(), z.number()]).optional().describe("Of the test, in the report."),
    ...tableKeys(ROLES),
    text: z.string().optional().describe("In a program, the table itself in place of the file."),
    time: list(kinds.time).describe("Readings that are not in a file. One value holds for all."),
    height: list(kinds.length).describe("Above the floor: of the interface, or of each concentration."),
    depth: list(kinds.length).describe("In place of the height, below the surface."),
    volume: list(kinds.volume).describe("In place of the height, as read on a graduated vessel."),
    concentration: readings("concentration", concentrationKey())
      .optional()
      .describe("Makes the readings profiles."),
    kind: z.enum(["interface", "profiles"]).optional().describe("Unless given, the columns decide."),
    initial: fittableConcentration().optional().describe("This test's own."),
    vessel: section({
      height: measures.fittable(kinds.length, "positive").optional().describe("This test's own."),
      volume: measures
        .quantity(kinds.volume, "positive")
        .optional()
        .describe("What it was filled to. Unless given, the volume that is read at time 0."),
    }).optional(),
    centrifuge: section({
      speed: measures
        .quantity(kinds.rotorSpeed)
        .optional()
        .describe("This test's own. At 0 it stood upright."),
      radius: measures.quantity(kinds.length, "positive").optional(),
      shape: z.enum(["tube", "basket"]).optional(),
    }).optional(),
    lag: measures.fittable(kinds.time).optional().describe("Nothing settles until then, while flocs form."),
    from: time.describe("Earlier readings are not used."),
    until: time.describe("Nor are later ones."),
    deviation: leaf<Quantity | object, Quantity | object>(
      { type: ["number", "string", "object"], title: "length or concentration" },
      // Which of the two it must be is known once the file has been read.
      (given) => {
        // Where a length needs its unit, a bare number can only be a volume fraction.
        if (
          typeof given === "number" &&
          !measures.quantity(kinds.length).safeParse(given, { jitless: true }).success
        )
          return { value: given };
        if (typeof given === "string" || typeof given === "number" || isMap(given)) return given;
        throw new SiltflowError("bad-value", "This must be one length or concentration.");
      },
    )
      .optional()
      .describe("The standard deviation of a reading."),
    weight: z.number().positive().optional().describe("Multiplies its squared residuals. 1 unless given."),
  });
}

export function fitKeys(measures: Measures) {
  const test = testSchema(measures);
  type Given = string | z.input<typeof test>;
  const asTests = (given: Given | Given[]): unknown =>
    [given].flat().map((own) => (typeof own === "string" ? { file: own } : own));
  const { $schema: _, ...one } = z.toJSONSchema(test, {
    io: "input",
    target: "draft-7",
    unrepresentable: "any",
  });
  const file = { type: "string" };
  return {
    data: leaf<Given | Given[], z.output<typeof test>[]>(
      { anyOf: [one, file, { type: "array", items: { anyOf: [one, file] } }] },
      (given) => parseOptions(z.array(test), asTests(given as Given)),
    )
      .optional()
      .describe(
        "A measured batch test, or a list of them. Parameters marked `{ fit: START }` are fitted to it.",
      ),
    confidence: z
      .number()
      .min(0.5)
      .max(0.9999)
      .optional()
      .describe("Of a fit's intervals: 0.95 unless given."),
  };
}
