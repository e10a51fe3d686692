// What one cell holds, as far as that can be told without its column.
import { unless } from "../../core/errors.js";
import { isConcentrationUnit, plainUnit } from "./cell-units.js";
import { parseUnit, plainText } from "../../core/units.js";
import { splitClock } from "./clock.js";

const MISSING =
  /^(?:[-–—.?*/]*|n\.?\/?[ad]\.?|k\.?a\.?|nan|nat|null|none|nil|missing|<na>|\\n|#[\p{L}/0]+[!?]?)$/iu;

/** Digits in groups with either mark, an exponent, and the rest. */
const NUMBER =
  /^([+-]?(?:\d{1,3}(?:[ '’]\d{3})+(?!\d)[.,]?\d*|\d[\d.,]*|[.,]\d+))(?:[eEdD]([+-]?\d+))?\s*(.*)$/s;

export type DecimalMark = "." | ",";

export interface Numeral {
  /** Its value if the decimal mark is a point, and if it is a comma. NaN where it cannot be read so. */
  ".": number;
  ",": number;
  unit: string;
}

const FORMS = {
  ".": /^[+-]?(?:\d*|[1-9]\d{0,2}(?:,\d{2,3})*,\d{3})(?:\.\d*)?$/,
  ",": /^[+-]?(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d+)?$/,
};

export function isMissing(cell: string): boolean {
  return MISSING.test(cell);
}

export function splitNumeral(cell: string): Numeral | undefined {
  const raised = cell.replace(/\s*[×x*·]\s*10(?:\^|(?=[⁻⁰¹²³⁴-⁹]))/, "e");
  // The exponent of 10³ would turn into a plain digit.
  if (/^[^\p{L}]*\d[⁻⁰¹²³⁴-⁹]/u.test(raised)) return undefined;
  const match = NUMBER.exec(plainText(raised));
  if (!match || !/^(?:$|[\p{L}%])/u.test(match[3])) return undefined;
  const [digits, exponent] = [match[1].replace(/[ '’]/g, ""), match[2] ?? 0];
  const valueWith = (mark: DecimalMark, groups: string): number =>
    FORMS[mark].test(digits)
      ? Number(`${digits.replaceAll(groups, "").replace(mark, ".")}e${exponent}`)
      : NaN;
  const [point, comma] = [valueWith(".", ","), valueWith(",", ".")];
  if (!Number.isFinite(point) && !Number.isFinite(comma)) return undefined;
  return { ".": point, ",": comma, unit: match[3] };
}

export function isUnit(text: string): boolean {
  if (!/[\p{L}%]/u.test(text)) return false;
  return isConcentrationUnit(text) || unless("bad-unit", () => parseUnit(plainUnit(text))) !== undefined;
}

/** A number, with or without a unit, or a time or date. */
export function isValue(cell: string): boolean {
  const numeral = splitNumeral(cell);
  return (numeral !== undefined && (numeral.unit === "" || isUnit(numeral.unit))) || !!splitClock(cell);
}

/** The decimal mark that these numbers show: one, none, or both if they disagree. */
export function marksShownBy(numerals: readonly (Numeral | undefined)[]): DecimalMark[] {
  const shows = (mark: DecimalMark, other: DecimalMark): DecimalMark[] =>
    numerals.some((numeral) => numeral && Number.isNaN(numeral[other])) ? [mark] : [];
  return [...shows(".", ","), ...shows(",", ".")];
}
