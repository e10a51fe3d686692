// The pieces that options are declared with. One declaration gives the types, the checks, the JSON Schema and the docs.
import * as z from "zod";
import { SiltflowError } from "./errors.js";
import { quote, suggest } from "./text.js";

export type JsonSchema = Record<string, unknown>;

/** A value with a reader of our own, which throws a SiltflowError. `json` describes it to editors. */
export function leaf<Input, Output>(
  json: JsonSchema,
  read: (value: unknown) => Output,
): z.ZodType<Output, Input> {
  return z
    .custom<Input>()
    .transform((value, context) => {
      try {
        if (value === undefined) throw missingKey();
        return read(value);
      } catch (error) {
        if (!(error instanceof SiltflowError)) throw error;
        context.addIssue({ code: "custom", params: { error } });
        return z.NEVER;
      }
    })
    .meta(json);
}

export function missingKey(key?: string, hint?: string): SiltflowError {
  return new SiltflowError("missing-key", "This is required.", { key, hint });
}

/** A map of named options. Any other key is an error that suggests the nearest. */
export function section<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === "unrecognized_keys" ? suggest(issue.keys[0], Object.keys(shape)) : undefined,
  });
}

const WANTED: Record<string, string> = {
  object: "a map of keys and values",
  array: "a list",
  boolean: "true or false",
  string: "text",
  number: "a number",
  int: "a whole number",
};

function toError(issue: z.core.$ZodIssue, prefix: string[]): SiltflowError {
  const keyOf = (...more: (string | undefined)[]): string | undefined =>
    [...prefix, ...issue.path.map(String), ...more].filter(Boolean).join(".") || undefined;
  const bad = (reason: string, hint?: string): SiltflowError =>
    new SiltflowError("bad-value", reason, { key: keyOf(), hint });
  switch (issue.code) {
    case "custom": {
      const { code, reason, key, hint } = issue.params?.error as SiltflowError;
      return new SiltflowError(code, reason, { key: keyOf(key), hint });
    }
    case "unrecognized_keys":
      return new SiltflowError("unknown-key", "There is no such key.", {
        key: keyOf(issue.keys[0]),
        hint: issue.message,
      });
    case "invalid_type":
      if (issue.input === undefined) return missingKey(keyOf());
      return bad(`This must be ${WANTED[issue.expected] ?? issue.expected}, not ${quote(issue.input)}.`);
    case "invalid_value":
      return bad(
        `${quote(issue.input)} is not a choice.`,
        suggest(String(issue.input), issue.values.map(String)),
      );
    case "invalid_union": {
      const wanted = issue.errors.flat().flatMap((each) => ("expected" in each ? WANTED[each.expected] : []));
      return bad(`This must be ${wanted.join(" or ")}, not ${quote(issue.input)}.`);
    }
    case "too_small":
      return bad(
        `This must be ${issue.inclusive ? "at least" : "more than"} ${issue.minimum}, not ${quote(issue.input)}.`,
      );
    case "too_big":
      return bad(
        `This must be ${issue.inclusive ? "at most" : "less than"} ${issue.maximum}, not ${quote(issue.input)}.`,
      );
    default:
      return bad(`${issue.message}.`);
  }
}

/** Checks options and fills in their defaults. `prefix` is their place within something larger. */
export function parseOptions<Schema extends z.ZodType>(
  schema: Schema,
  input: unknown,
  ...prefix: string[]
): z.output<Schema> {
  // Edge runtimes forbid the code generation that zod would otherwise try.
  const parsed = schema.safeParse(input, { jitless: true, reportInput: true });
  if (parsed.success) return parsed.data;
  // A misspelt key also leaves one missing, and the misspelling is the cause.
  const { issues } = parsed.error;
  throw toError(issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0], prefix);
}

export function isMap(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !isList(value);
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));
}

/** Refuses a key that is not among `known`, for maps that a leaf reads. */
export function requireKnownKeys(
  map: Record<string, unknown>,
  known: readonly string[],
  prefix?: string,
): void {
  const unknown = Object.keys(map).find((key) => map[key] !== undefined && !known.includes(key));
  if (unknown === undefined) return;
  const key = prefix ? `${prefix}.${unknown}` : unknown;
  throw new SiltflowError("unknown-key", "There is no such key here.", {
    key,
    hint: suggest(unknown, known),
  });
}
