// The ASCII files of Beckman's XL-A, XL-I and Optima: a title, a header, and columns. One scan to a file.
import type { Scan, ScanHeader, ScanType } from "../../centrifuge/scan.js";
import { formatCount, quote } from "../../core/text.js";
import { units } from "../../core/units.js";
import { nameOf } from "../files.js";
import { decodeText } from "../text.js";
import { damaged, entryOf, type ScanEntry, ZERO_CELSIUS } from "./entry.js";

const TYPES: Record<string, ScanType> = {
  R: "absorbance",
  I: "intensity",
  P: "interference",
  F: "fluorescence",
  W: "wavelength",
};
/** The letters of the extension, and the header's letter that goes with them. */
const EXTENSIONS: Record<string, string> = { RA: "R", RI: "I", IP: "P", FI: "F", WA: "W", WI: "W" };
/** How programs print a value that is not a number. */
const NO_VALUE = /^[+-]?(nan|inf|1[.,]#|∞)/i;

/** A spreadsheet may have put commas or semicolons between the fields, or commas for the decimal points. */
function fieldsOf(line: string): string[] {
  const text = line
    .replace(/[\s;,"]+$/, "")
    .replaceAll('"', "")
    .trim();
  if (text === "") return [];
  return text.split(/[\s;]/.test(text) && !/,\s|\s,|\..*,|,.*\./.test(text) ? /[\s;]+/ : /[\s;,]+/);
}

function numberOf(field: string): number {
  const value = Number(field);
  return Number.isNaN(value) ? Number(field.replace(",", ".").replace(/d/i, "e").replace("−", "-")) : value;
}

/** Type, cell, °C, rpm, s and ∫ω²dt, then nm (or for a wavelength scan, cm) and the number of readings. */
function headerOf(line: string): [letter: string, numbers: number[]] | undefined {
  const [, letter, rest] = /^[\s"]*([RIPFW])([\s;,"].*)$/i.exec(line) ?? [];
  if (!letter) return undefined;
  const numbers = fieldsOf(rest.replace(/^[\s;,"]+/, "")).map(numberOf);
  const isSound =
    numbers.length >= 5 &&
    numbers.slice(0, 6).every(Number.isFinite) &&
    numbers.slice(2, 5).every((value) => value >= 0);
  return isSound ? [letter.toUpperCase(), numbers] : undefined;
}

/** The digits and signs of a row, as a pattern that the rows of one file share. */
function shapeOf(fields: string[]): string {
  return `${fields.length} ${fields
    .at(-1)
    ?.replace(/^[^.,]*|[+-]/g, "")
    .replace(/\d/g, "0")}`;
}

function rowsOf(lines: string[], start: number, file: string, warn: (text: string) => void): number[][] {
  const rows: number[][] = [];
  let [before, blanks]: [string[], number] = [[], 0];
  for (let line = start; line < lines.length; line++) {
    const fields = fieldsOf(lines[line]);
    if (fields.length === 0 || fields[0].startsWith("#")) continue;
    const row = fields.map(numberOf);
    // With no line end after it, the last row may have lost digits, and would still read as a number.
    if (line === lines.length - 1 && shapeOf(fields) !== shapeOf(before))
      warn(`${file} ends in the middle of a line, which is left out.`);
    else if (NO_VALUE.test(fields[1] ?? "") && row[0] > 0) blanks++;
    else if (row[0] > 0 && row[0] < Infinity && Number.isFinite(row[1]) && row.length <= 3) rows.push(row);
    else throw damaged(file, `${quote(lines[line].trim())} is not a radius and its value.`, line + 1);
    before = fields;
  }
  if (rows.length < 4) throw damaged(file, `It holds ${formatCount(rows.length, "point")}.`);
  if (blanks > 0) warn(`${file} has no value at ${formatCount(blanks, "point")}.`);
  return rows.sort(([a], [b]) => a - b);
}

export function readBeckman(bytes: Uint8Array, file: string): ScanEntry[] {
  const text = decodeText(bytes, file);
  const top = text.split("\n", 5);
  const headerLine = top.findLastIndex((line) => headerOf(line));
  const found = headerOf(top[headerLine] ?? "");
  if (!found)
    throw damaged(
      file,
      text.trim() === "" ? "It is empty." : "It has no header with the type, cell, speed and time.",
    );
  const [, stem, extension] = /^(.*)\.([^.]*)$/.exec(nameOf(file).replace(/\.gz$/i, "").toUpperCase()) ?? [
    "",
    "",
    "",
  ];
  const [letter, [cell, celsius, speed, time, omega2t, setting]] = found;
  const type = TYPES[letter === "R" ? (EXTENSIONS[extension.slice(0, 2)] ?? letter) : letter];
  // Old software put the scan's number in the extension.
  const digits =
    /^\d+$/.exec(extension)?.[0] ?? /^[A-H]?(\d+)\b/.exec(stem)?.[1] ?? /(\d+)\D*$/.exec(stem)?.[1];
  const header: ScanHeader = {
    name: file,
    number: digits === undefined ? undefined : Number(digits),
    type,
    cell,
    channel: /^([A-H])\d+\b/.exec(stem)?.[1],
    wavelength: type !== "wavelength" && setting > 0 ? setting / 1e9 : undefined,
    temperature: celsius + ZERO_CELSIUS,
    speed: speed * units.rpm,
    time,
    omega2t,
    description: top.slice(0, headerLine).join(" ").trim(),
  };
  const points = (warn: (text: string) => void): Omit<Scan, keyof ScanHeader> => {
    const rows = rowsOf(text.split("\n"), headerLine + 1, file, warn);
    const column = (index: number, unit = 1): Float64Array =>
      new Float64Array(rows.map((row) => row[index] * unit));
    const thirdKey = type === "intensity" || extension.startsWith("WI") ? "second" : "deviation";
    const values = {
      signal: column(1),
      ...(rows.every((row) => Number.isFinite(row[2])) && { [thirdKey]: column(2) }),
    };
    if (type !== "wavelength") return { radius: column(0, units.cm), ...values };
    return {
      radius: new Float64Array(rows.length).fill(setting * units.cm),
      wavelengths: column(0, 1e-9),
      ...values,
    };
  };
  return [entryOf(header, points)];
}
