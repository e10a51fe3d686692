// Concentrations of solids as people give them. Inside, every one is a volume fraction.
import type * as z from "zod";
import { locating, SiltflowError } from "../core/errors.js";
import { type Fit, isFit } from "../core/fit.js";
import { type Quantity, siMeasures } from "../core/measures.js";
import { type Kind, kinds } from "../core/quantities.js";
import { isList, isMap, leaf, missingKey, parseOptions, requireKnownKeys } from "../core/schema.js";
import { formatNumber, quote } from "../core/text.js";

/** Besides the volume fraction, which is a bare number. */
export type MassUnit = "kg/m3" | "wt%" | "m3/kg";
export type ConcentrationUnit = "" | "kg/m3" | "wt%";

/** A bare number is a volume fraction, or per one. Otherwise it is in `unit`, since the densities are needed to convert it. */
export type Concentration<Value = number> = Value | { value: Value; unit: MassUnit };
type Given<Value> = Value | { value: Value; unit: string };

const BY_MASS =
  /\s*(?:(?:wt|weight|mass|w\/w|m\/m)\.?[\s-]*%|%\s*\(?(?:by\s+)?(?:wt|weight|mass|w\/w|m\/m)\.?\)?)\s*$/i;
const BY_VOLUME = /\s*(?:(?:vol|volume|v\/v)\.?[\s-]*%|%\s*\(?(?:by\s+)?(?:vol|volume|v\/v)\.?\)?)\s*$/i;

/** One value as a number in its unit. `perMass` is the kind that text with any other unit must be. */
function split(value: unknown, perMass: Kind): [number, MassUnit | ""] {
  const read = (text: unknown, kind: Kind): number => parseOptions(siMeasures.quantity(kind), text);
  if (typeof value !== "string") return [read(value, kinds.number), ""];
  if (perMass === kinds.density) {
    if (BY_MASS.test(value)) return [read(value.replace(BY_MASS, ""), kinds.number), "wt%"];
    if (BY_VOLUME.test(value)) return [read(value.replace(BY_VOLUME, ""), kinds.number) / 100, ""];
    if (value.includes("%"))
      throw new SiltflowError("bad-unit", `${quote(value)} could be by mass or by volume.`, {
        hint: "Write wt% or vol%.",
      });
    // Of solids in water, parts per million are by mass.
    if (/ppm\s*$/i.test(value)) return [read(value.replace(/ppm\s*$/i, "mg/l"), perMass), "kg/m3"];
  }
  return /^[\s\d.,+-]*(?:[eEdD][+-]?\d+)?\s*$/.test(value)
    ? [read(value, kinds.number), ""]
    : [read(value, perMass), perMass.si as MassUnit];
}

/** Reads a concentration such as 0.08, "3 g/l" or "20 wt%". */
export function parseConcentration(value: unknown, perMass = kinds.density): Concentration {
  return readMarked(value, perMass, false) as Concentration;
}

function readMarked(given: unknown, perMass: Kind, mayFit: boolean): Concentration<number | Fit> {
  const isWrapped = isMap(given) && !isFit(given);
  if (isWrapped) requireKnownKeys(given, ["value", "unit", "fit"]);
  const [value, suffix] = isWrapped ? [given.value, given.unit] : [given];
  if (value === undefined) throw missingKey("value");
  const one = (own: unknown): [number, MassUnit | ""] =>
    split(suffix ? `${String(own)} ${String(suffix)}` : own, perMass);
  const wrap = <Value>(own: Value, unit: MassUnit | ""): Concentration<Value> =>
    unit ? { value: own, unit } : own;
  if (!isFit(value)) {
    const [number, unit] = one(value);
    if (number < 0) throw new SiltflowError("bad-value", `This cannot be negative, and is ${quote(value)}.`);
    return wrap(number, unit);
  }
  if (!mayFit) throw new SiltflowError("bad-value", "This cannot be fitted.");
  requireKnownKeys(value as unknown as Record<string, unknown>, ["fit", "min", "max"]);
  const [, unit] = locating({ key: "fit" }, () => one(value.fit));
  const parts = Object.entries(value).flatMap(([key, own]) => {
    if (own === undefined) return [];
    const [number, ownUnit] = locating({ key }, () => one(own));
    if (ownUnit === unit || number === 0) return [[key, number]];
    throw new SiltflowError("bad-unit", "Give the bounds in the same way as the start.", { key });
  });
  return wrap(Object.fromEntries(parts) as Fit, unit);
}

const FORMS = { type: ["number", "string", "object"] };

export function concentrationKey(): z.ZodType<Concentration, Given<Quantity>> {
  return leaf({ ...FORMS, title: "concentration" }, (value) => parseConcentration(value));
}

export function concentrationList(): z.ZodType<Concentration[], ArrayLike<Given<Quantity>>> {
  return leaf({ type: "array", items: FORMS, title: "list of concentration" }, (values) => {
    if (!isList(values)) throw new SiltflowError("bad-value", `This must be a list, not ${quote(values)}.`);
    return Array.from(values, (value, index) =>
      locating({ key: String(index) }, () => parseConcentration(value)),
    );
  });
}

/** A concentration, or with `kinds.specificVolume` one over one, that may be marked for fitting. */
export function fittableConcentration(
  perMass = kinds.density,
): z.ZodType<Concentration<number | Fit>, Given<Quantity | Fit<Quantity>>> {
  const title = `${perMass === kinds.density ? "" : "inverse "}concentration, or fit`;
  return leaf({ ...FORMS, title }, (value) => readMarked(value, perMass, true));
}

/** Converts between volume fractions and the other forms, and asks for a density only when it needs one. */
export class Densities {
  constructor(
    private readonly ofSolids: number | undefined,
    private readonly ofLiquid: number | undefined,
  ) {}

  get hasSolids(): boolean {
    return this.ofSolids !== undefined;
  }

  /** In kg/m³. `why` says what needs it. */
  solids(why = "A concentration by mass"): number {
    if (this.ofSolids === undefined) throw missingKey("solids.density", `${why} needs it.`);
    return this.ofSolids;
  }

  liquid(why = "A per cent by mass"): number {
    if (this.ofLiquid === undefined) throw missingKey("liquid.density", `${why} needs it.`);
    return this.ofLiquid;
  }

  /** Δρ, in kg/m³. */
  excess(why: string): number {
    const excess = this.solids(why) - this.liquid(why);
    if (excess > 0) return excess;
    throw new SiltflowError("bad-value", "Solids that are no denser than the liquid do not settle.", {
      key: "solids.density",
    });
  }

  /** The volume fraction, or for a value per concentration, per volume fraction. */
  fraction(given: Concentration): number {
    if (typeof given === "number") return given;
    const { value, unit } = given;
    if (unit !== "wt%") return unit === "kg/m3" ? value / this.solids() : value * this.solids();
    const volume = value / this.solids();
    return value >= 100 ? value / 100 : volume / (volume + (100 - value) / this.liquid());
  }

  inUnit(fraction: number, unit: ConcentrationUnit): number {
    if (unit === "") return fraction;
    const mass = fraction * this.solids();
    return unit === "kg/m3" ? mass : (100 * mass) / (mass + (1 - fraction) * this.liquid());
  }

  /** "3 kg/m3", for messages. */
  describe(fraction: number, unit: ConcentrationUnit, digits = 4): string {
    return `${formatNumber(this.inUnit(fraction, unit), digits)} ${unit}`.trim();
  }
}

/** The form that a concentration was given in, for showing results in. */
export function unitOfConcentration(given: Concentration<unknown> | undefined): ConcentrationUnit {
  return isMap(given) && (given.unit === "kg/m3" || given.unit === "wt%") ? given.unit : "";
}
