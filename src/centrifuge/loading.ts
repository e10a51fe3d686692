// The concentration that a run starts from.
import { SiltflowError } from "../core/errors.js";
import { formula } from "../core/formula/formula.js";
import { evenlySpaced, interpolate } from "../core/interpolate.js";
import { inUnit } from "../core/presentation.js";
import { formatCount } from "../core/text.js";
import type { Cell } from "./experiment.js";
import type { Sample } from "./options.js";

/** A broken line from the meniscus to the bottom. */
export interface LoadingTable {
  radius: number[];
  values: number[];
}

export type Loading = number | LoadingTable;

const FIRST_POINTS = 2049;
/** A formula is sampled until lines follow it to this share of its size, or a jump is pinned to 2⁻²⁰ of an interval. */
const PRECISION = 1e-6;
const MOST_HALVINGS = 20;
const MOST_POINTS = 100_000;

function sampled(valuesAt: (radii: number[]) => ArrayLike<number>, { meniscus, bottom }: Cell): LoadingTable {
  const pointsAt = (radii: number[]): number[][] =>
    Array.from(valuesAt(radii), (value, i) => [radii[i], value]);
  const points = pointsAt(evenlySpaced(meniscus, bottom, FIRST_POINTS));
  const size = Math.max(...points.map(([, value]) => Math.abs(value)));
  let open = points.slice(1).map((right, i) => [points[i], right]);
  for (
    let halving = 0;
    halving < MOST_HALVINGS && open.length > 0 && points.length < MOST_POINTS;
    halving++
  ) {
    const middles = pointsAt(open.map(([left, right]) => (left[0] + right[0]) / 2));
    open = open.flatMap(([left, right], i) => {
      if (!(Math.abs(middles[i][1] - (left[1] + right[1]) / 2) > PRECISION * size)) return [];
      points.push(middles[i]);
      return [
        [left, middles[i]],
        [middles[i], right],
      ];
    });
  }
  points.sort(([a], [b]) => a - b);
  return { radius: points.map(([radius]) => radius), values: points.map(([, value]) => value) };
}

/** Cuts a table at the walls, or carries its ends level to them. A radius given twice is a jump. */
export function withinCell({ radius, values }: LoadingTable, { meniscus, bottom }: Cell): LoadingTable {
  const isInside = (_: number, i: number): boolean => radius[i] > meniscus && radius[i] < bottom;
  return {
    radius: [meniscus, ...radius.filter(isInside), bottom],
    values: [
      interpolate(radius, values, meniscus),
      ...values.filter(isInside),
      interpolate(radius, values, bottom),
    ],
  };
}

function tableOf(
  given: Exclude<Sample["species"][number]["loading"], number | undefined>,
  cell: Cell,
  parameters: Record<string, number>,
): LoadingTable {
  if (typeof given === "function")
    return sampled((radii) => radii.map((radius) => Number(given(radius))), cell);
  if ("formula" in given) {
    const profile = formula(given.formula, ["r", ...Object.keys(parameters)]);
    return sampled((r) => profile.evaluate({ ...parameters, r }), cell);
  }
  const { radius, values } = given;
  if (radius.length !== values.length || radius.length === 0) {
    throw new SiltflowError(
      "bad-value",
      `The table has ${formatCount(values.length, "value")} for ${radius.length} radii.`,
    );
  }
  if (radius.some((each, i) => each < radius[i - 1]))
    throw new SiltflowError("bad-value", "The table's radii must rise.");
  return withinCell(given, cell);
}

export function loadingOf(
  given: NonNullable<Sample["species"][number]["loading"]>,
  cell: Cell,
  parameters: Record<string, number> = {},
): Loading {
  const loading = typeof given === "number" ? given : tableOf(given, cell, parameters);
  const { radius, values } = typeof loading === "number" ? { radius: [], values: [loading] } : loading;
  const bad = values.findIndex((value) => !(value >= 0 && value < Infinity));
  if (bad < 0) return loading;
  const place = radius.length > 0 ? ` at ${inUnit(radius[bad], "cm")} cm` : "";
  throw new SiltflowError(
    "bad-value",
    `This is ${inUnit(values[bad], "")}${place}, and a concentration is finite and not negative.`,
  );
}

/** The concentration if the cell were stirred. */
export function meanLoading(loading: Loading): number {
  if (typeof loading === "number") return loading;
  const { radius, values } = loading;
  const mass = radius.slice(1).reduce((sum, b, i) => {
    const a = radius[i];
    return sum + ((b - a) * ((2 * a + b) * values[i] + (a + 2 * b) * values[i + 1])) / 6;
  }, 0);
  return (2 * mass) / (radius[radius.length - 1] ** 2 - radius[0] ** 2);
}

export function loadingAt(loading: Loading, radius: number): number {
  return typeof loading === "number" ? loading : interpolate(loading.radius, loading.values, radius);
}
