import { quote } from "../../../core/text.js";
import type { DeckRecord } from "./records.js";

const MONTHS = [
  "JAN",
  "FEB",
  "MAR",
  "APR",
  "MAY MAI",
  "JUN",
  "JUL JLY",
  "AUG",
  "SEP",
  "OCT OKT",
  "NOV",
  "DEC DEZ",
];

/** What a deck with no START begins at, in s from 1970. */
export const USUAL_START = Date.UTC(1983, 0, 1) / 1000;

/** A record of START or DATES, in s from 1970. */
export function dateOf(record: DeckRecord): number {
  const [day, name, year] = [
    record.requireAtMost(4).number(1, "the day"),
    record.word(2) ?? "",
    record.number(3, "the year"),
  ];
  const month = MONTHS.findIndex((spellings) => spellings.split(" ").includes(name.slice(0, 3)));
  if (month < 0) throw record.error(2, `${quote(record.text(2))} is not a month such as JAN.`);
  const date = new Date(0);
  date.setUTCFullYear(year, month, day);
  if (date.getUTCDate() !== day || date.getUTCFullYear() !== year)
    throw record.error(1, `There is no day ${day} ${name} ${year}.`);
  const clock = /^(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d*)?))?$/.exec(record.text(4) ?? "00:00");
  if (!clock) throw record.error(4, `${quote(record.text(4))} is not a time such as 14:30:00.`);
  return date.getTime() / 1000 + 3600 * Number(clock[1]) + 60 * Number(clock[2]) + Number(clock[3] ?? 0);
}
