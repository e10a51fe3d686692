// The rate of a source through time.
import type * as z from "zod";
import { SiltflowError } from "../../core/errors.js";
import { interpolate } from "../../core/interpolate.js";
import type { Measures, Quantity } from "../../core/measures.js";
import { kinds } from "../../core/quantities.js";
import { isMap, leaf, parseOptions, section } from "../../core/schema.js";
import { formatCount } from "../../core/text.js";

/** One rate, or a table that is straight between its rows and level beyond them. A repeated time is a jump. */
export type Rate<Value = number> = Value | { time: readonly Value[]; values: readonly Value[] };

const RATE = { ...kinds.volumeRate, usual: "m3/year" };

export function rateSchema(measures: Measures): z.ZodType<Rate, Rate<Quantity>> {
  const table = section({ time: measures.list(kinds.time), values: measures.list(RATE) });
  return leaf({ type: ["number", "string", "object"], title: "volume rate, or a table by time" }, (given) => {
    const rate = isMap(given) ? parseOptions(table, given) : parseOptions(measures.quantity(RATE), given);
    const { time, values } = tableOf(rate);
    if (values.some((value) => value < 0))
      throw new SiltflowError("bad-value", "A rate cannot be negative.", {
        hint: "Take fluid out with withdrawal.",
      });
    if (values.length !== time.length || time.length === 0)
      throw new SiltflowError(
        "bad-value",
        `There are ${formatCount(time.length, "time")} and ${formatCount(values.length, "value")}.`,
      );
    if (time.some((own, row) => own < time[row - 1]))
      throw new SiltflowError(
        "bad-value",
        "These must rise: they count from the start of the run, and are not ages.",
        { key: "time" },
      );
    return rate;
  });
}

const tableOf = (rate: Rate): Exclude<Rate, number> =>
  typeof rate === "number" ? { time: [0], values: [rate] } : rate;

/** A rate that acts from one time until another. */
export class History {
  /** Where the rate jumps or bends. */
  readonly breaks: number[];
  readonly #table: Exclude<Rate, number>;

  constructor(rate: Rate, from = 0, until = Infinity) {
    this.#table = tableOf(rate);
    this.breaks = [from, ...this.#table.time.filter((time) => time > from && time < until), until];
  }

  /** The volume between two times, in m³. The midpoint rule is exact on each straight piece. */
  volume(start: number, end: number): number {
    const { time, values } = this.#table;
    return this.breaks.slice(1).reduce((sum, next, piece) => {
      const [low, high] = [Math.max(start, this.breaks[piece]), Math.min(end, next)];
      return high > low ? sum + (high - low) * interpolate(time, values, (low + high) / 2) : sum;
    }, 0);
  }
}
