// Times as clocks and calendars show them.
import type { SiltflowError } from "../../core/errors.js";
import { quote } from "../../core/text.js";
import { plainText, units } from "../../core/units.js";
import type { TableOptions } from "./options.js";

const { minute, hour, day } = units;
const MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");

const TIME =
  /(?:^|[\sT,]+)(\d+):([0-5]\d)(?::([0-5]\d))?([.,]\d+)?\s*(?:([ap])\.?m\.?)?\s*(Z|UTC|GMT|[+-]\d\d:?\d\d|[+-]\d\d)?$/i;

interface Day {
  year: number;
  /** The month and then the day, unless the order is open. */
  parts: number[];
  isOpen?: boolean;
}

export interface ClockReading {
  date?: Day;
  /** In seconds, with two parts taken as hours and minutes. */
  time: number;
  /** Set if the two parts could as well be minutes and seconds. */
  isOpen?: boolean;
  /** Set where the cell itself shows which it is. */
  sort?: "elapsed" | "of-day";
}

function splitDate(text: string): Day | undefined {
  const fullYear = (year: string): number => Number(year) + (year.length === 2 ? 2000 : 0);
  const yearFirst = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)$/.exec(text);
  if (yearFirst) return { year: Number(yearFirst[1]), parts: yearFirst.slice(3).map(Number) };
  const yearLast = /^(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)$/.exec(text);
  if (yearLast) {
    const [, first, mark, second, year] = yearLast;
    const parts = [Number(first), Number(second)];
    // Nobody writes the month first with points.
    return { year: fullYear(year), parts: mark === "." ? parts.reverse() : parts, isOpen: mark !== "." };
  }
  const named =
    /^(?:[a-z]+day,? |[a-z]{3}, )?(?:(\d\d?)\.?[ -]([a-z]{3,9})\.?|([a-z]{3,9})\.? (\d\d?)),?[ -](\d{4}|\d\d)$/i.exec(
      text,
    );
  const month = MONTHS.indexOf((named?.[2] ?? named?.[3] ?? "").slice(0, 3).toLowerCase()) + 1;
  return named && month
    ? { year: fullYear(named[5]), parts: [month, Number(named[1] ?? named[4])] }
    : undefined;
}

/** Such as "1 h 30 min". */
function splitSpan(text: string): ClockReading | undefined {
  const parts =
    /^(?:(\d+) ?d(?:ays?)? ?)?(?:(\d+) ?h(?:rs?)? ?)?(?:(\d+) ?m(?:ins?)? ?)?(?:(\d+) ?s(?:ec)?)?$/
      .exec(text)
      ?.slice(1);
  if (!parts || parts.filter(Boolean).length < 2) return undefined;
  const time = [day, hour, minute, 1].reduce((sum, size, at) => sum + size * Number(parts[at] ?? 0), 0);
  return { time, sort: "elapsed" };
}

export function splitClock(cell: string): ClockReading | undefined {
  if (cell.length > 60) return undefined;
  const text = plainText(cell);
  const match = TIME.exec(text);
  if (!match) {
    const date = splitDate(text);
    return date ? { date, time: 0 } : splitSpan(text);
  }
  const [, first, minutes, seconds, decimals = "", half, zone = ""] = match;
  const fraction = Number(decimals.replace(",", "."));
  const before = text.slice(0, match.index);
  if (decimals && !seconds)
    return before
      ? undefined
      : { time: Number(first) * minute + Number(minutes) + fraction, sort: "elapsed" };
  if (half && Number(first) > 12) return undefined;
  const hours = half ? (Number(first) % 12) + (/p/i.test(half) ? 12 : 0) : Number(first);
  const [, sign, ahead = 0, minutesAhead = 0] = /([+-])(\d\d):?(\d\d)?/.exec(zone) ?? [];
  const shift = (sign === "-" ? -1 : 1) * (Number(ahead) * hour + Number(minutesAhead) * minute);
  const time = hours * hour + Number(minutes) * minute + Number(seconds ?? 0) + fraction - shift;
  if (!before) return half || zone ? { time, sort: "of-day" } : { time, isOpen: !seconds };
  const days = /^(\d+) ?d(?:ays?)?$/.exec(before);
  if (days) return { time: Number(days[1]) * day + time, sort: "elapsed" };
  const date = splitDate(before);
  return date && { date, time };
}

/** An error at a row, or with none at the key `start`. `key` is the one that settles it. */
type Fault = (row: number | undefined, reason: string, key?: string, choices?: string) => SiltflowError;

/** Midnight at the start of a day, in seconds, or NaN if there is no such day. */
function midnight({ year, parts, isOpen }: Day, order: TableOptions["dates"]): number {
  const [month, date] = isOpen && order === "day-first" ? parts.toReversed() : parts;
  const found = new Date(Date.UTC(year, month - 1, date));
  return found.getUTCMonth() === month - 1 && found.getUTCDate() === date ? found.getTime() / 1e3 : NaN;
}

class ClockColumn {
  readonly #readings: (ClockReading | undefined)[];
  readonly #start: ClockReading | undefined;
  /** The rows that have a time. */
  readonly #rows: number[];

  constructor(
    private readonly cells: readonly string[],
    private readonly heading: string,
    private readonly options: TableOptions,
    private readonly fault: Fault,
  ) {
    this.#readings = cells.map((cell, row) => {
      // A stopwatch's first reading is often typed as a plain 0.
      const reading = cell === "0" ? { time: 0 } : splitClock(cell);
      if (reading || cell === "") return reading;
      throw fault(row, `${quote(cell)} is not a clock time or a date, as others in its column are.`);
    });
    this.#rows = cells.flatMap((cell, row) => (cell === "" ? [] : row));
    this.#start = options.start === undefined ? undefined : splitClock(options.start);
    if (options.start !== undefined && !this.#start)
      throw fault(undefined, `${quote(options.start)} is not a clock time such as 9:15 or 2025-03-14 09:15.`);
  }

  read(): { seconds: number[]; isFromFirst: boolean } {
    if (this.#readings.some((reading) => reading?.date))
      return { seconds: this.#dated(), isFromFirst: !this.#start };
    if (this.#start?.date)
      throw this.fault(undefined, "This has a date, and the times in the file have none.");
    const isMinutes = this.#isMinutes();
    const secondsOf = (own?: ClockReading): number =>
      own ? own.time / (own.isOpen && isMinutes ? 60 : 1) : NaN;
    const shown = this.#readings.map(secondsOf);
    const isElapsed = isMinutes || this.#isElapsed(shown);
    const origin = this.#start ? secondsOf(this.#start) : isElapsed ? 0 : shown[this.#rows[0]];
    const seconds = isElapsed ? shown : this.#pastMidnight(shown, origin);
    return { seconds: seconds.map((time) => time - origin), isFromFirst: !isElapsed && !this.#start };
  }

  #isMinutes(): boolean {
    const open = this.#readings.findIndex((reading) => reading?.isOpen);
    if (open < 0) return false;
    if (this.options.clock) return this.options.clock === "m:ss";
    if (/\b(?:h+|hrs?|hours?|clock|time of day|uhrzeit)\b/.test(this.heading)) return false;
    if (/\b(?:m+:s+|mins?|minutes?)\b/.test(this.heading)) return true;
    const reason = `${quote(this.cells[open])} could be hours and minutes, or minutes and seconds.`;
    throw this.fault(open, reason, "clock", "h:mm or m:ss");
  }

  /** Whether they are a stopwatch's, and not times of day. */
  #isElapsed(shown: readonly number[]): boolean {
    const sort = this.#readings.find((reading) => reading?.sort)?.sort;
    if (sort) return sort === "elapsed";
    const times = this.#rows.map((row) => shown[row]);
    if (this.#start) return this.#start.time === 0;
    if (/elapsed|duration/.test(this.heading) || times.some((time) => time > day)) return true;
    if (/clock|time of day|uhrzeit/.test(this.heading)) return false;
    const [first] = times;
    if (first < hour || (times.includes(0) && times.every((time) => time <= first))) return true;
    // A first reading that comes much later than the gap to the next is not counted from the start.
    const next = times.find((time) => time !== first) ?? first;
    if (first > 4 * (next - first)) return false;
    const cell = this.cells[this.#rows[0]];
    const reason = `${quote(cell)} could be a time of day, or the time since the start.`;
    throw this.fault(this.#rows[0], reason, "start", `the time of day at the start, or else "0:00:00"`);
  }

  #pastMidnight(shown: readonly number[], origin: number): number[] {
    let [days, last] = [0, origin];
    return shown.map((time, row) => {
      if (Number.isNaN(time)) return time;
      if (last - time > day / 2) days++;
      else if (time < last && row !== this.#rows[0])
        throw this.fault(
          row,
          `${quote(this.cells[row])} is earlier than the time above it. If it is on another day or after noon, add dates or AM and PM.`,
        );
      last = time;
      return time + days * day;
    });
  }

  #dated(): number[] {
    const first = this.#readings[this.#rows[0]]?.date;
    if (!first) throw this.fault(this.#rows[0], "This time has no date, and later ones have.");
    const inOrder = (order: TableOptions["dates"]): number[] => {
      // A date that is written once holds for the rows below it.
      let date = first;
      const times = this.#readings.map((own) =>
        own ? midnight((date = own.date ?? date), order) + own.time : NaN,
      );
      const origin = this.#start
        ? midnight(this.#start.date ?? first, order) + this.#start.time
        : this.#rows.reduce((least, row) => (times[row] < least ? times[row] : least), Infinity);
      return times.map((time) => time - origin);
    };
    const orders = this.options.dates ? [this.options.dates] : (["day-first", "month-first"] as const);
    const tries = orders.map(inOrder);
    const impossible = tries.map((times) => this.#rows.find((row) => Number.isNaN(times[row])));
    const [one, other = one] = tries.filter((_, at) => impossible[at] === undefined);
    if (!one) {
      const row = Math.max(...(impossible as number[]));
      throw this.fault(
        row,
        `${quote(this.cells[row])} is no date, with day and month in the order of the rest.`,
      );
    }
    const open = this.#rows.find((row) => one[row] !== other[row]);
    if (open === undefined) return one;
    const reason = `${quote(this.cells[open])} could have the day or the month first.`;
    throw this.fault(open, reason, "dates", "day-first or month-first");
  }
}

/** Seconds from the start, and NaN for an empty cell. `isFromFirst` says that the first reading was taken as the start. */
export function readClocks(
  cells: readonly string[],
  heading: string,
  options: TableOptions,
  fault: Fault,
): { seconds: number[]; isFromFirst: boolean } {
  return new ClockColumn(cells, heading.toLowerCase().replaceAll("_", " "), options, fault).read();
}
