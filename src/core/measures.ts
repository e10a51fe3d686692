// Options that carry units: single quantities, lists of them, and fields that vary in space and time.
import type * as z from "zod";
import { locating, SiltflowError, within } from "./errors.js";
import type { Fit } from "./fit.js";
import { type Kind, missingUnit, parseQuantity, unitOf } from "./quantities.js";
import { isList, isMap, type JsonSchema, leaf, missingKey, requireKnownKeys } from "./schema.js";
import { nearest, quote } from "./text.js";

/** A number in SI, or text with its unit such as "500 mD". */
export type Quantity = number | string;

/** Takes the domain's coordinates and then the time, all in SI: `(x, y, t)` in 2D. */
export type FieldFunction = (...coordinatesThenTime: number[]) => number;

/** A formula of the coordinates and `t` in SI. Its value is in `unit`, or in SI without one. */
export interface FieldFormula {
  formula: string;
  unit?: string;
}

/** A coefficient: one value, a value for each cell (x fastest), a formula, a function, or on a mesh one for each region. */
export type Field =
  | Quantity
  | ArrayLike<Quantity | boolean>
  | { values: ArrayLike<number>; unit?: string }
  | FieldFormula
  | FieldFunction
  | { [region: string]: Field };

export interface ByRegion {
  regions: Record<string, ResolvedField>;
}

/** A field whose numbers are in SI. */
export type ResolvedField = number | Float64Array | FieldFormula | FieldFunction | ByRegion;

export const AXIS_NAMES = ["x", "y", "z", "r"] as const;
export type AxisName = (typeof AXIS_NAMES)[number];
export type ByAxis<Value> = Partial<Record<AxisName, Value>>;

export function isByAxis(value: unknown): value is ByAxis<unknown> {
  return isMap(value) && AXIS_NAMES.some((axis) => axis in value);
}

export const TENSOR_NAMES = ["xx", "yy", "zz", "xy", "xz", "yz"] as const;
/** A symmetric tensor. What is left out off its diagonal is 0. */
export type Tensor<Value> = Partial<Record<(typeof TENSOR_NAMES)[number], Value>>;

export function isTensor(value: unknown): value is Tensor<unknown> {
  return isMap(value) && TENSOR_NAMES.some((part) => part in value);
}

const FIELD_KEYS = ["formula", "values", "unit"];

/** The values under each name, if this is a map of regions: bare, or under `regions` as any name can be. */
function regionsOf(value: unknown): Record<string, unknown> | undefined {
  if (!isMap(value) || Object.keys(value).length === 0) return undefined;
  if (isMap(value.regions) && Object.keys(value).length === 1) return value.regions;
  return [...FIELD_KEYS, "fit"].some((key) => key in value) || isByAxis(value) || isTensor(value)
    ? undefined
    : value;
}

const NUMBER_OR_TEXT = { type: ["number", "string"] };

function closedMap(properties: JsonSchema, ...required: string[]): JsonSchema {
  return { type: "object", properties, required, additionalProperties: false };
}

const FORMULA_FORM = closedMap({ formula: NUMBER_OR_TEXT, unit: { type: "string" } }, "formula");
const FIT_FORM = closedMap({ fit: NUMBER_OR_TEXT, min: NUMBER_OR_TEXT, max: NUMBER_OR_TEXT }, "fit");
const FIELD_FORMS: JsonSchema[] = [
  NUMBER_OR_TEXT,
  { type: "array", items: { type: ["number", "string", "boolean"] } },
  FORMULA_FORM,
  closedMap({ values: { type: "array", items: { type: "number" } }, unit: { type: "string" } }, "values"),
  {
    type: "object",
    propertyNames: { not: { enum: [...FIELD_KEYS, "fit", ...AXIS_NAMES, ...TENSOR_NAMES] } },
  },
];
const formBy = (parts: readonly string[]): JsonSchema =>
  closedMap(Object.fromEntries(parts.map((part) => [part, { anyOf: FIELD_FORMS }])));
const BY_AXIS_FORM = formBy(AXIS_NAMES);

/** Declares options with units. The API reads a bare number as SI; a case file does so only if it says `units: si`. */
export class Measures {
  constructor(private readonly bareIsSI: boolean) {}

  quantity(kind: Kind, sign?: "positive"): z.ZodType<number, Quantity> {
    return leaf({ ...NUMBER_OR_TEXT, title: kind.name }, (value) => this.#quantity(value, kind, sign));
  }

  /** A quantity, or `{ fit: START }` with optional bounds. */
  fittable(kind: Kind, sign?: "positive"): z.ZodType<number | Fit, Quantity | Fit<Quantity>> {
    return leaf({ anyOf: [NUMBER_OR_TEXT, FIT_FORM], title: `${kind.name}, or fit` }, (value) =>
      this.#fittable(value, kind, sign),
    );
  }

  /** One of those, or a formula of variables that the model names. */
  law(
    kind: Kind,
    sign?: "positive",
  ): z.ZodType<number | Fit | FieldFormula, Quantity | Fit<Quantity> | FieldFormula> {
    const json = { anyOf: [NUMBER_OR_TEXT, FIT_FORM, FORMULA_FORM], title: `${kind.name}, formula or fit` };
    return leaf(json, (value) => {
      if (!isMap(value) || "fit" in value) return this.#fittable(value, kind, sign);
      requireKnownKeys(value, ["formula", "unit", "fit"]);
      return this.#field(value, kind) as FieldFormula;
    });
  }

  /** A list of quantities; a single one is a list of one. */
  list(kind: Kind, sign?: "positive"): z.ZodType<number[], Quantity | ArrayLike<Quantity>> {
    const json = {
      anyOf: [NUMBER_OR_TEXT, { type: "array", items: NUMBER_OR_TEXT }],
      title: `list of ${kind.name}`,
    };
    return leaf(json, (value) => this.#list(isList(value) ? value : [value], kind, sign));
  }

  /** One quantity, or a list of them, kept apart. */
  quantityOrList(kind: Kind): z.ZodType<number | number[], Quantity | ArrayLike<Quantity>> {
    const json = {
      anyOf: [NUMBER_OR_TEXT, { type: "array", items: NUMBER_OR_TEXT }],
      title: `${kind.name}, or a list`,
    };
    return leaf(json, (value) => (isList(value) ? this.#list(value, kind) : this.#quantity(value, kind)));
  }

  field(kind: Kind): z.ZodType<ResolvedField, Field> {
    return leaf({ anyOf: FIELD_FORMS, title: `field of ${kind.name}` }, (value) => this.#field(value, kind));
  }

  /** A field for each axis. */
  vectorField(kind: Kind): z.ZodType<ByAxis<ResolvedField>, ByAxis<Field>> {
    return leaf({ ...BY_AXIS_FORM, title: `field of ${kind.name} by axis` }, (value) =>
      this.#byAxis(value, kind),
    );
  }

  /** One field for every axis, or a field for each. */
  anisotropicField(kind: Kind): z.ZodType<ResolvedField | ByAxis<ResolvedField>, Field | ByAxis<Field>> {
    const json = { anyOf: [...FIELD_FORMS, BY_AXIS_FORM], title: `field of ${kind.name}, or one by axis` };
    return leaf(json, (value) => (isByAxis(value) ? this.#byAxis(value, kind) : this.#field(value, kind)));
  }

  /** That, or a symmetric tensor. Each region may have any of them. */
  tensorField(kind: Kind): z.ZodType<ResolvedField | ByAxis<ResolvedField> | Tensor<ResolvedField>, Field> {
    const forms = [...FIELD_FORMS, BY_AXIS_FORM, formBy(TENSOR_NAMES)];
    return leaf(
      { anyOf: forms, title: `field of ${kind.name}, or one by axis or by pair of axes` },
      (value) => {
        if (isTensor(value)) return this.#byAxis(value, kind, TENSOR_NAMES);
        if (isByAxis(value)) return this.#byAxis(value, kind);
        const regions = Object.entries(regionsOf(value) ?? {});
        return regions.some(([, own]) => isByAxis(own) || isTensor(own))
          ? this.#tensorOfRegions(regions, kind)
          : this.#field(value, kind);
      },
    );
  }

  #tensorOfRegions(regions: [string, unknown][], kind: Kind): Tensor<ResolvedField> {
    const read = regions.map(
      ([name, own]): [string, Record<string, ResolvedField | undefined> | ResolvedField[]] =>
        within(name, () => {
          if (isTensor(own)) return [name, this.#byAxis(own, kind, TENSOR_NAMES)];
          if (!isByAxis(own)) return [name, [this.#field(own, kind)]];
          return [
            name,
            Object.fromEntries(
              Object.entries(this.#byAxis(own, kind)).map(([axis, field]) => [axis + axis, field]),
            ),
          ];
        }),
    );
    const parts = new Set(read.flatMap(([, own]) => (Array.isArray(own) ? [] : Object.keys(own))));
    const byRegion = (part: string): ByRegion["regions"] =>
      Object.fromEntries(
        read.map(([name, own]) => {
          const field =
            part[0] !== part[1]
              ? ((own as Tensor<ResolvedField>)[part as "xy"] ?? 0)
              : Array.isArray(own)
                ? own[0]
                : own[part];
          if (field === undefined) throw missingKey(`${name}.${part}`);
          return [name, field];
        }),
      );
    return Object.fromEntries([...parts].map((part) => [part, { regions: byRegion(part) }]));
  }

  #quantity(value: unknown, kind: Kind, sign?: "positive"): number {
    if (typeof value === "number" && !this.bareIsSI && kind.si !== "") throw missingUnit(value, kind);
    const si = typeof value === "string" ? parseQuantity(value, kind, this.bareIsSI) : value;
    if (typeof si !== "number" || !Number.isFinite(si)) {
      throw new SiltflowError("bad-value", `This must be a finite ${kind.name}, not ${quote(value)}.`);
    }
    if (sign && si <= 0) throw new SiltflowError("bad-value", `This must be positive, not ${quote(value)}.`);
    return si;
  }

  #fittable(value: unknown, kind: Kind, sign?: "positive"): number | Fit {
    if (!isMap(value)) return this.#quantity(value, kind, sign);
    requireKnownKeys(value, ["fit", "min", "max"]);
    if (value.fit === undefined) throw missingKey("fit", "It is the value that the fit starts from.");
    const given = Object.entries(value).filter(([, each]) => each !== undefined);
    const read = (key: string, each: unknown): number =>
      locating({ key }, () => this.#quantity(each, kind, key === "min" ? undefined : sign));
    return Object.fromEntries(given.map(([key, each]) => [key, read(key, each)])) as unknown as Fit;
  }

  #list(values: ArrayLike<unknown>, kind: Kind, sign?: "positive"): number[] {
    return Array.from(values, (value, index) =>
      locating({ key: String(index) }, () => this.#quantity(value, kind, sign)),
    );
  }

  #byAxis(value: unknown, kind: Kind, names: readonly string[] = AXIS_NAMES): Record<string, ResolvedField> {
    if (!isMap(value))
      throw new SiltflowError(
        "bad-value",
        `This must be a map such as { x: ..., y: ... }, not ${quote(value)}.`,
      );
    requireKnownKeys(value, names);
    const given = Object.entries(value).filter(([, field]) => field !== undefined);
    return Object.fromEntries(
      given.map(([axis, field]) => [axis, locating({ key: axis }, () => this.#field(field, kind))]),
    );
  }

  #field(value: unknown, kind: Kind): ResolvedField {
    if (typeof value === "function") return value as FieldFunction;
    // Arrays are checked where they are sampled, since inactive cells may hold anything.
    if (value instanceof Float64Array) return value;
    if (isList(value)) return Float64Array.from(value, (entry, index) => this.#entry(entry, index, kind));
    if (!isMap(value)) return this.#quantity(value, kind);
    const regions = regionsOf(value);
    if (regions)
      return { regions: Object.fromEntries(Object.entries(regions).map((each) => this.#region(each, kind))) };

    requireKnownKeys(value, "values" in value ? ["values", "unit"] : FIELD_KEYS);
    const unit = value.unit === undefined ? undefined : String(value.unit);
    const { factor, offset = 0 } = locating({ key: "unit" }, () => unitOf(unit ?? kind.si, kind));
    if (typeof value.formula === "string" || typeof value.formula === "number") {
      return unit === undefined
        ? { formula: String(value.formula) }
        : { formula: String(value.formula), unit };
    }
    if (!isList(value.values)) throw missingKey("formula", "Give a formula as text, or a list of values.");
    if (unit === undefined && !this.bareIsSI && kind.si !== "") throw missingKey("unit");
    return Float64Array.from(value.values, (entry) =>
      typeof entry === "number" ? entry * factor + offset : NaN,
    );
  }

  #region([name, value]: [string, unknown], kind: Kind): [string, ResolvedField] {
    try {
      return [name, within(name, () => this.#field(value, kind))];
    } catch (error) {
      // A misspelt key is the likelier cause.
      if (nearest(name, FIELD_KEYS)) requireKnownKeys({ [name]: value }, FIELD_KEYS);
      throw error;
    }
  }

  #entry(entry: unknown, index: number, kind: Kind): number {
    if (typeof entry === "number" && this.bareIsSI) return entry;
    if (typeof entry === "boolean" && kind.si === "") return Number(entry);
    return locating({ key: String(index) }, () => this.#quantity(entry, kind));
  }
}

/** For options given in code. */
export const siMeasures = new Measures(true);

const schemas = new WeakMap<object, z.ZodType>();

/** A schema for the library's callers. It is built only once, since that takes longer than a small solve. */
export function siSchema<Schema extends z.ZodType>(build: (measures: Measures) => Schema): Schema {
  if (!schemas.has(build)) schemas.set(build, build(siMeasures));
  return schemas.get(build) as Schema;
}
