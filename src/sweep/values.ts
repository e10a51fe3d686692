// The values that a key is given: as they are typed, and in SI.
import { CaseDocument } from "../cases/document.js";
import { SiltflowError } from "../core/errors.js";
import { kinds, quantity } from "../core/quantities.js";
import { isList, isMap } from "../core/schema.js";
import { quote } from "../core/text.js";
import { parseUnit, plainText, sameDimension, type Unit } from "../core/units.js";

/** Values by dotted path. */
export type Values = Record<string, unknown>;

/** Their text may look like a quantity, as the formula `2*t` looks like two tonnes. */
const WORD_KEYS = /(^|\.)(formula|file|folder|name|title|unit)$/;
/** Solids are given in per cent of the mass or of the volume. */
const SHARES: [name: string, spelling: RegExp][] = [
  ["wt%", /wt|weight|mass|w\/w|m\/m/i],
  ["vol%", /vol|v\/v/i],
];
const BASE_UNITS = ["m", "kg", "s", "K", "mol"];

/** Splits at the commas that are outside brackets and quotes. */
export function splitList(text: string): string[] {
  const items = [""];
  let depth = 0;
  // A quote opens only where a YAML value starts, so that an apostrophe within a word is a letter.
  for (const [token] of text.matchAll(/(?<=(?:^|[,:[{])\s*)(?:"(?:\\.|[^"\\])*"|'(?:''|[^'])*')|./gs)) {
    if (/^[([{]$/.test(token)) depth++;
    if (/^[)\]}]$/.test(token)) depth--;
    if (token === "," && depth === 0) items.push("");
    else items[items.length - 1] += token;
  }
  if (depth !== 0) throw new SiltflowError("bad-value", `The brackets in ${quote(text)} do not match.`);
  if (items.every((item) => item.trim() !== "")) return items.map((item) => item.trim());
  throw new SiltflowError("bad-value", `A value is missing in ${quote(text)}.`);
}

function plainData(value: unknown): unknown {
  if (typeof value === "function") {
    throw new SiltflowError("bad-value", "A function cannot be sent to other threads.", {
      hint: "Use a formula.",
    });
  }
  if (isList(value)) return Array.from(value, plainData);
  if (!isMap(value)) return value ?? null;
  return Object.fromEntries(Object.entries(value).map(([key, own]) => [key, plainData(own)]));
}

/** A value as `--set` reads it. Null removes the key. */
export function readValue(key: string, value: unknown): unknown {
  const holder = CaseDocument.of({});
  try {
    holder.set("value", value);
    return plainData(holder.data.value);
  } catch (error) {
    if (!(error instanceof SiltflowError)) throw error;
    throw new SiltflowError("bad-value", error.reason, { key, hint: error.hint });
  }
}

/** The SI value of a number or of text such as "2 cP", and the unit that it was written in. */
export function readMeasure(value: unknown): { si: number; unit: string } {
  if (typeof value === "number") return { si: value, unit: "" };
  const text = String(value);
  const unit = plainText(text).replace(/^[+-]?[\d.,]+([eEdD][+-]?\d+|\s*[×x*·]\s*10\^?[+-]?\d+)?\s*/, "");
  const share = SHARES.find(([, spelling]) => unit.includes("%") && spelling.test(unit))?.[0];
  return share ? { si: quantity(text.replace(unit, "%")), unit: share } : { si: quantity(text), unit };
}

/** A unit that `readMeasure` gave. */
export function unitNamed(unit: string): Unit {
  return parseUnit(SHARES.some(([name]) => name === unit) ? "%" : unit);
}

/** Whether one can be converted to the other. A share by mass and one by volume cannot, without the densities. */
export function areAlike(unit: string, other: string): boolean {
  return sameDimension(unitNamed(unit), unitNamed(other)) && (unit === "wt%") === (other === "wt%");
}

/** The same, or undefined for anything else. */
export function measureOf(key: string, value: unknown): ReturnType<typeof readMeasure> | undefined {
  if (typeof value !== "number" && (typeof value !== "string" || WORD_KEYS.test(key))) return undefined;
  try {
    return readMeasure(value);
  } catch (error) {
    if (error instanceof SiltflowError) return undefined;
    throw error;
  }
}

/** With every quantity as its number in SI, in lists and maps too. */
export function inSI(values: Values): Values {
  const convert = (key: string, value: unknown): unknown => {
    if (Array.isArray(value)) return value.map((own) => convert(key, own));
    return isMap(value) ? inSI(value) : (measureOf(key, value)?.si ?? value);
  };
  return Object.fromEntries(Object.entries(values).map(([key, value]) => [key, convert(key, value)]));
}

/** An SI value as a number of `unit`, which may be a temperature's. */
export function numberIn(unit: string): (si: number) => number {
  const { factor, offset = 0 } = unitNamed(unit);
  return (si) => (si - offset) / factor;
}

/** The SI unit of what `unit` measures. */
export function siUnitOf(unit: string): string {
  const read = unitNamed(unit);
  if (unit === "wt%") return "kg/kg";
  if (/rpm$/i.test(unit)) return "rad/s";
  if (/^(deg(rees?)?|°|rad)$/.test(unit)) return "rad";
  const known = Object.values(kinds).find(({ si }) => sameDimension(read, parseUnit(si)));
  const powers = read.dimension.map(
    (power, base) => power && BASE_UNITS[base] + (power === 1 ? "" : `^${power}`),
  );
  return known?.si ?? powers.filter(Boolean).join(" ");
}

/** A value on one line, as it could be typed. */
export function describeValue(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(describeValue).join(", ")}]`;
  if (!isMap(value)) return String(value);
  const pairs = Object.entries(value).map(([key, own]) => `${key}: ${describeValue(own)}`);
  return `{ ${pairs.join(", ")} }`;
}
