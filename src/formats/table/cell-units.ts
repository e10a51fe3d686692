// Units as they are written in headings and cells, which is more loosely than in a case.
import { SiltflowError, unless } from "../../core/errors.js";
import { type Kind, kinds, unitOf } from "../../core/quantities.js";
import { plainText } from "../../core/units.js";
import { type ConcentrationUnit, parseConcentration } from "../../solids/concentration.js";

export type ColumnKind = Kind | "concentration";

/** A number in the file, times `factor` and plus `offset`, is in SI, or for a concentration in `form`. */
export interface Conversion {
  factor: number;
  offset: number;
  form: ConcentrationUnit;
}

const SPELLINGS: [RegExp, string][] = [
  [/\b(?:mins|minuten|minutos|minuti|mn)\b/gi, "min"],
  [/\b(?:hrs|std|stunden|heures|horas)\b/gi, "h"],
  [/\b(?:secs|sek|sekunden|secondes|segundos)\b/gi, "s"],
  [/\b(?:tage|jours|d[ií]as)\b/gi, "d"],
  [/\binches\b/gi, "in"],
  [/\bcentimet(?:re|er)s?\b/gi, "cm"],
  [/\bmillimet(?:re|er)s?\b/gi, "mm"],
  [/\s+per\s+/gi, "/"],
  [/\bper ?cent\b|\bpct\b/gi, "%"],
  // As in "g TSS/l".
  [/(?<=g) ?(?:ML|T)?SS(?= ?\/)/g, ""],
];

const BY_VOLUME = /^(?:-|1|v\/v|vol\/vol|m3\/m3|(?:volume )?fraction)$/i;
const BY_MASS = /^(?:w\/w|kg\/kg|g\/g|(?:mass|weight) fraction)$/i;

export function plainUnit(text: string): string {
  return SPELLINGS.reduce((unit, [loose, plain]) => unit.replace(loose, plain), plainText(text));
}

function concentrationIn(unit: string): Conversion {
  if (BY_VOLUME.test(unit)) return { factor: 1, offset: 0, form: "" };
  if (BY_MASS.test(unit)) return { factor: 100, offset: 0, form: "wt%" };
  if (!/^[\p{L}%]/u.test(unit))
    throw new SiltflowError("bad-unit", `"${unit}" is not a unit of concentration.`);
  if (unit === "%") throw new SiltflowError("bad-unit", "A per cent could be by mass or by volume.");
  const one = parseConcentration(`1 ${unit}`);
  return typeof one === "number"
    ? { factor: one, offset: 0, form: "" }
    : { factor: one.value, offset: 0, form: one.unit as ConcentrationUnit };
}

export function conversionOf(text: string, kind: ColumnKind): Conversion {
  const unit = plainUnit(text);
  if (kind === "concentration") return concentrationIn(unit);
  // In a heading of capitals, S is no svedberg and D no darcy.
  const isCaseless = kind === kinds.time || kind === kinds.length;
  const { factor, offset = 0 } = unitOf(isCaseless ? unit.toLowerCase() : unit, kind);
  return { factor, offset, form: "" };
}

export function tryConversion(text: string, kind: ColumnKind): Conversion | undefined {
  return unless("bad-unit", () => unless("bad-value", () => conversionOf(text, kind)));
}

export const isSameConversion = (a: Conversion, b: Conversion): boolean =>
  a.form === b.form && Math.abs(a.factor / b.factor - 1) < 1e-9;

export function isConcentrationUnit(text: string): boolean {
  return plainUnit(text) === "%" || tryConversion(text, "concentration") !== undefined;
}
