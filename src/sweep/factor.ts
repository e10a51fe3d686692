// What one key is varied over: a list, a range or a distribution.
import { locating, SiltflowError } from "../core/errors.js";
import { isList } from "../core/schema.js";
import { nearest, quote } from "../core/text.js";
import {
  logNormal,
  logUniform,
  normal,
  normalShare,
  type Quantiles,
  triangular,
  uniform,
} from "./sampling.js";
import {
  areAlike,
  describeValue,
  measureOf,
  numberIn,
  readMeasure,
  readValue,
  splitList,
  unitNamed,
} from "./values.js";

/** What a table or a plot needs to know of a varied key. */
export interface VariedKey {
  key: string;
  /** The list, range or distribution, for people. */
  over: string;
  sampled: boolean;
  /** The unit to show it in, if its values are numbers or quantities. */
  unit?: string;
  log?: boolean;
}

export interface Factor extends VariedKey {
  /** How many values it has. A distribution has none of its own. */
  count: number;
  /** The value at a place in the list, or a distribution's at a share between 0 and 1. */
  valueAt(place: number): unknown;
}

export const MOST_RUNS = 1e6;

/** The arguments that each takes. Those after the semicolon may be left out together. */
const FORMS: Record<string, string> = {
  range: "FROM, TO, COUNT",
  logrange: "FROM, TO, COUNT",
  uniform: "MIN, MAX",
  loguniform: "MIN, MAX",
  normal: "MEAN, DEVIATION; MIN, MAX",
  lognormal: "MEDIAN, FACTOR; MIN, MAX",
  triangular: "MIN, MODE, MAX",
};

/** A list whose ends are further apart than this ratio is plotted on a logarithmic axis. */
const WIDE_RATIO = 50;

const usageOf = (name: string): string => `${name}(${FORMS[name].replace(/;(.*)/, "[,$1]")})`;

function demand(holds: boolean, name: string, reason: string): void {
  if (!holds) throw new SiltflowError("bad-value", `In ${usageOf(name)}, ${reason}.`);
}

/** The arguments by name, as numbers of the unit that the first is written in. */
function readArguments(name: string, texts: string[]): { unit: string; given: Record<string, number> } {
  const names = FORMS[name].split(/[,;] /);
  const counts = [...new Set([FORMS[name].split(";")[0].split(",").length, names.length])];
  demand(counts.includes(texts.length), name, `there are ${counts.join(" or ")} values, not ${texts.length}`);
  const measures = texts.map(readMeasure);
  const [{ unit }] = measures;
  const numbers = measures.map(({ si, unit: own }, at) => {
    demand(Number.isFinite(si), name, `${names[at]} must be finite`);
    if (["COUNT", "FACTOR"].includes(names[at])) {
      demand(own === "", name, `${names[at]} has no unit`);
      return si;
    }
    if (!areAlike(own, unit)) {
      throw new SiltflowError("bad-unit", `${quote(texts[0])} and ${quote(texts[at])} are not of one kind.`, {
        hint: "Give each its unit.",
      });
    }
    // A deviation of 2 degC is a difference.
    return names[at] === "DEVIATION"
      ? (si - (unitNamed(own).offset ?? 0)) / unitNamed(unit).factor
      : numberIn(unit)(si);
  });
  return { unit, given: Object.fromEntries(numbers.map((number, at) => [names[at], number])) };
}

function quantilesOf(name: string, given: Record<string, number>): Quantiles {
  const { FROM, TO, MIN, MAX, MODE, MEAN, DEVIATION, MEDIAN, FACTOR } = given;
  const requireSome = (low: number, high: number): void =>
    demand(!(normalShare(high) - normalShare(low) < 1e-6), name, "next to nothing lies between MIN and MAX");
  demand(!(MIN >= MAX), name, "MIN must be less than MAX");
  switch (name) {
    case "range":
      return uniform(FROM, TO);
    case "logrange":
      demand(Math.sign(FROM) * Math.sign(TO) > 0, name, "FROM and TO must have one sign, and not be 0");
      return logUniform(FROM, TO);
    case "uniform":
      return uniform(MIN, MAX);
    case "loguniform":
      demand(MIN > 0, name, "MIN must be positive");
      return logUniform(MIN, MAX);
    case "normal":
      demand(DEVIATION > 0, name, "DEVIATION must be positive");
      if (MIN !== undefined) requireSome((MIN - MEAN) / DEVIATION, (MAX - MEAN) / DEVIATION);
      return normal(MEAN, DEVIATION, MIN, MAX);
    case "lognormal": {
      demand(MEDIAN > 0 && !(MIN < 0), name, "MEDIAN must be positive, and MIN not negative");
      demand(FACTOR > 1, name, "FACTOR is the geometric standard deviation, which is more than 1");
      const deviations = (value: number): number => Math.log(value / MEDIAN) / Math.log(FACTOR);
      if (MIN !== undefined) requireSome(deviations(MIN), deviations(MAX));
      return logNormal(MEDIAN, FACTOR, MIN, MAX);
    }
    default:
      demand(MIN <= MODE && MODE <= MAX, name, "MODE must lie between MIN and MAX");
      return triangular(MIN, MODE, MAX);
  }
}

function formFactor(key: string, name: string, texts: string[]): Factor {
  const { unit, given } = readArguments(name, texts);
  const quantiles = quantilesOf(name, given);
  const sampled = given.COUNT === undefined;
  const count = given.COUNT ?? 0;
  const isCount = Number.isInteger(count) && count >= 2 && count <= MOST_RUNS;
  demand(sampled || isCount, name, `COUNT must be a whole number from 2 to ${MOST_RUNS}`);
  // A range through 0 must meet it exactly, and not a rounding error away.
  const noise = name === "range" ? 1e-13 * Math.abs(given.TO - given.FROM) : 0;
  const valueAt = (place: number): unknown => {
    const exact = quantiles(sampled ? place : place / (count - 1));
    // Rounding keeps whole numbers whole, and 0.3 from being 0.30000000000000004.
    const value = Math.abs(exact) <= noise ? 0 : Number(exact.toPrecision(12));
    return unit === "" ? value : `${value} ${unit}`;
  };
  return {
    key,
    over: `${name}(${texts.join(", ")})`,
    sampled,
    unit,
    log: name.startsWith("log"),
    count,
    valueAt,
  };
}

function listFactor(key: string, given: ArrayLike<unknown>): Factor {
  if (given.length === 0) throw new SiltflowError("bad-value", "The list of values is empty.");
  const values = Array.from(given, (value) => readValue(key, value));
  const measures = values.flatMap((value) => measureOf(key, value) ?? []);
  const [first] = measures;
  const isNumeric =
    measures.length === values.length && measures.every(({ unit }) => areAlike(unit, first.unit));
  const sizes = Float64Array.from(measures, ({ si }) => si).sort();
  return {
    key,
    over: values.map(describeValue).join(", "),
    sampled: false,
    ...(isNumeric && {
      unit: first.unit,
      log: sizes[0] > 0 && sizes[sizes.length - 1] > WIDE_RATIO * sizes[0],
    }),
    count: values.length,
    valueAt: (place) => values[place],
  };
}

/** Reads a list, or text such as `1 cP, 2 cP`, `range(1 cP, 5 cP, 9)` or `normal(0.2, 0.03)`. */
export function readFactor(key: string, over: unknown): Factor {
  return locating({ key }, () => {
    if (isList(over)) return listFactor(key, over);
    if (typeof over !== "string")
      throw new SiltflowError("bad-value", `This must be a list of values or text, not ${quote(over)}.`);
    const items = splitList(over);
    const [, word, inside] = /^([a-z-]+)\s*\((.*)\)$/is.exec(items[0]) ?? [];
    const name = word?.toLowerCase().replace("-", "");
    if (items.length === 1 && Object.hasOwn(FORMS, name)) return formFactor(key, name, splitList(inside));
    if (word === undefined || key.endsWith("formula")) return listFactor(key, items);
    const guess = nearest(name, Object.keys(FORMS));
    throw new SiltflowError("bad-value", `${quote(over)} is not a list, one range or one distribution.`, {
      hint: `Write ${(guess ? [guess] : Object.keys(FORMS)).map(usageOf).join(" or ")}.`,
    });
  });
}
