// A column's heading: its name, its unit, and whether it is the column that is wanted.
import { kinds } from "../../core/quantities.js";
import { plainText } from "../../core/units.js";
import { type ColumnKind, tryConversion } from "./cell-units.js";
import { isUnit } from "./cells.js";

/** A column that a model can use. */
export interface Wanted {
  kind: ColumnKind;
  /** Its usual names, in lower case with no accents. One of four letters or more may also be part of a heading. */
  names: readonly string[];
  /** Words that make a longer heading something else, as "bed" does "bed height". */
  unlike?: readonly string[];
  /** The unit of bare numbers, where the model knows it. */
  unit?: string;
}

export const TIME_COLUMN: Wanted = {
  kind: kinds.time,
  names: (
    "time,t,elapsed,elapsed time,time elapsed,settling time,duration,clock,clock time,time of day,timestamp," +
    "datetime,date time,date and time,date,zeit,uhrzeit,datum,temps,heure,tiempo,tempo,hora,fecha,tijd,tid"
  ).split(","),
};

export const CONCENTRATION_NAMES = (
  "concentration,conc,c,x,phi,φ,ϕ,cv,cw,solids,fraction,volume fraction,solids volume fraction,mass fraction," +
  "solids concentration,tss,mlss,ss,konzentration,concentracion,concentracao"
).split(",");

const CLOCK_FORM = /^(?:h+|m+|min)(?::(?:m+|min|s+|sec))+$/i;
const BRACKETS = /\(((?:[^()]|\([^()]*\))*)\)|\[([^\]]*)\]|\{([^}]*)\}/g;

/** Lower-case words with no accents, parted by single spaces. */
export function wordsIn(text: string): string {
  return text
    .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .replace(/[^\p{L}\d]+/gu, " ")
    .trim();
}

/** Whether a cell under a heading gives its unit. */
export function isUnitCell(cell: string): boolean {
  const bare = unbracketed(cell);
  return isUnit(bare) || CLOCK_FORM.test(bare) || bare === "-";
}

export function unbracketed(cell: string): string {
  return cell.replace(/^[([{](.*)[)\]}]$/, "$1").replace(/^in /, "");
}

/** A name can say by what a fraction or a per cent is. */
function withBasis(name: string, unit: string | undefined): string | undefined {
  const isPerCent = unit !== undefined && /^(?:%|per ?cent|pct)$/i.test(unit);
  if (!isPerCent && !/^(?:-|1|fraction|)$/.test(unit ?? "")) return unit;
  const isFraction = unit !== undefined || /fraction|\b(?:phi|cv)\b|φ/.test(name);
  if (/\b(?:mass|weight|wt|cw|w w)\b/.test(name)) return isPerCent ? "wt%" : isFraction ? "w/w" : unit;
  if (/\b(?:vol|volume|volumetric|phi|cv|v v)\b|φ/.test(name))
    return isPerCent ? "vol%" : isFraction ? "v/v" : unit;
  return unit;
}

/** The name as words, and the unit as it is written, which may not be one of this kind. */
export function splitHeading(heading: string, kind: ColumnKind): { name: string; unit?: string } {
  const text = plainText(heading);
  const fits = (unit: string): boolean =>
    tryConversion(unit, kind) !== undefined ||
    (kind === "concentration" && /^(?:%|percent|pct)$/i.test(unit));
  const found = (name: string, unit?: string): { name: string; unit?: string } => ({
    name: wordsIn(name).replace(/ in$/, ""),
    unit: kind === "concentration" ? withBasis(wordsIn(name), unit) : unit,
  });
  const brackets = [...text.matchAll(BRACKETS)].map((match) => ({
    whole: match[0],
    inside: unbracketed(match[0]).trim(),
  }));
  const bracket = brackets.findLast(({ inside }) => inside !== "" && fits(inside));
  if (bracket) return found(text.replace(bracket.whole, " "), bracket.inside);
  for (const { index } of text.matchAll(/[/_,\s]+|(?<=\p{Ll})(?=\p{Lu})/gu)) {
    const rest = text.slice(index).replace(/^[/_,\s]+/, "");
    const spellings = [rest.replaceAll("_", " "), rest.replace("_", "/")];
    // A number here would be a factor or a label, as in "height 1".
    const unit = spellings.find((each) => /^[\p{L}%]/u.test(each) && !/fraction/i.test(each) && fits(each));
    if (unit) return found(text.slice(0, index), unit);
  }
  const last = brackets.at(-1);
  if (last) return found(text.replace(last.whole, " "), last.inside || undefined);
  return found(text, text.length > 1 && !/fraction/i.test(text) && fits(text) ? text : undefined);
}

/** 0 if the heading is not that of the wanted column, and more the surer it is. */
export function likenessOf(heading: string, { kind, names, unlike = [] }: Wanted): number {
  if (heading.length > 200) return 0;
  const { name, unit } = splitHeading(heading, kind);
  const has = (words: string): boolean => ` ${name} `.includes(` ${words} `);
  const isFitting = unit !== undefined && (unit === "%" || tryConversion(unit, kind) !== undefined);
  const isForeign = unit !== undefined && !isFitting && isUnit(unit);
  // "T (°C)" is the time only for want of another, and then its unit is refused.
  if (names.includes(name)) return isForeign ? 1 : isFitting ? 5 : 4;
  if (isForeign || unlike.some(has)) return 0;
  return names.some((own) => own.length > 3 && has(own)) ? (isFitting ? 3 : 2) : 0;
}
