// How the user's data change in time. A step must end where they jump, or a pulse would bring the wrong mass.
import type { F64s, Workspace } from "../../bindings/workspace.js";
import { compileFormula } from "../core/formula/compile.js";
import { type Expression, fold } from "../core/formula/expression.js";
import { parseFormula } from "../core/formula/parse.js";
import { evenlySpaced } from "../core/interpolate.js";
import { AXIS_NAMES } from "../core/measures.js";
import { isMap } from "../core/schema.js";
import type { Coefficient } from "../mesh/coefficient.js";

/** The run is scanned in this many intervals, and in fewer for a field of many values. */
const [LEAST_INTERVALS, MOST_INTERVALS] = [100, 2000];
const MOST_SAMPLED_VALUES = 1e6;
/** A change is followed into the half of its interval that holds this share of it. A smooth one splits evenly. */
const CONCENTRATED = 0.8;
/** Smooth data may change by this share of their size in a step. */
const CHANGE_IN_STEP = 0.1;
/** Below this share of the data, a change is rounding. */
const ROUNDING = 1e-12;

export interface Timeline {
  jumps: number[];
  /** The longest step that follows the data between the jumps, in s. */
  maxStep: number;
}

/** The times that formulas compare t with, and the ends of windows. No pulse between them is too short to be seen. */
function namedTimes(space: Workspace, part: unknown): number[] {
  if (Array.isArray(part)) return part.flatMap((each) => namedTimes(space, each));
  if (!isMap(part)) return [];
  if (typeof part.formula !== "string") {
    return Object.entries(part).flatMap(([key, value]) =>
      (key === "from" || key === "until") && typeof value === "number" ? value : namedTimes(space, value),
    );
  }
  const thresholds: Expression[] = [];
  fold(
    parseFormula(part.formula, [...AXIS_NAMES, "t"]),
    (leaf) => typeof leaf === "number",
    ({ operator, operands }, areConstant) => {
      if (operator.startsWith("less") && operands.includes("t"))
        thresholds.push(...operands.filter((_, at) => areConstant[at]));
      return areConstant.every(Boolean);
    },
  );
  return thresholds.map((threshold) =>
    space.scratch((scope) => {
      const out = scope.f64(1);
      compileFormula(scope, threshold, () => undefined)({}, out);
      return out.view()[0];
    }),
  );
}

/** A coefficient that varies, with its values at one time kept for comparison. */
export class Watched {
  readonly #kept: F64s;

  constructor(
    private readonly space: Workspace,
    private readonly coefficient: Pick<Coefficient, "at">,
  ) {
    this.#kept = space.f64(coefficient.at(0).length);
    this.moveTo(0);
  }

  /** Returns the largest change since the last call. */
  moveTo(time: number): number {
    const { combine, copy, maxAbs } = this.space.kernels;
    const [values, kept] = [this.coefficient.at(time), this.#kept];
    combine(kept.length, 1, values, -1, kept, kept);
    const change = maxAbs(kept.length, kept);
    copy(kept.length, values, kept);
    return change;
  }

  scan(end: number): Timeline {
    const count = Math.max(
      LEAST_INTERVALS,
      Math.min(MOST_INTERVALS, Math.floor(MOST_SAMPLED_VALUES / this.#kept.length)),
    );
    // A short pulse is most often at the start.
    const early = Array.from({ length: 10 }, (_, k) => end / count / 4 ** (10 - k));
    const times = [0, ...early, ...evenlySpaced(0, end, count + 1).slice(1)];
    const jumps: number[] = [];
    let [size, fastest] = [0, 0];
    for (let at = 1; at < times.length; at++) {
      const change = this.#between(times[at - 1], times[at]);
      size = Math.max(size, this.space.kernels.maxAbs(this.#kept.length, this.#kept));
      if (change <= ROUNDING * size) continue;
      const jump = this.#jumpWithin(times[at - 1], times[at], change);
      if (jump !== undefined) jumps.push(jump);
      else fastest = Math.max(fastest, change);
    }
    // A pattern that moves makes one site jump after another, which is no reason to stop at each.
    if (this.#kept.length > 1 && jumps.length > count / 2) return { jumps: [], maxStep: end / count };
    return { jumps, maxStep: fastest > 0 ? (CHANGE_IN_STEP * size * end) / (fastest * count) : Infinity };
  }

  #between(from: number, to: number): number {
    this.moveTo(from);
    return this.moveTo(to);
  }

  /** The first time after a jump, by bisection. */
  #jumpWithin(from: number, to: number, change: number): number | undefined {
    for (let halvings = 0; halvings < 60; halvings++) {
      const middle = (from + to) / 2;
      if (middle === from || middle === to) break;
      const [before, after] = [this.#between(from, middle), this.moveTo(to)];
      if (Math.max(before, after) < CONCENTRATED * change) return undefined;
      [from, to, change] = before > after ? [from, middle, before] : [middle, to, after];
    }
    return to;
  }
}

/** `written` holds the options that the coefficients came from. */
export function timelineOf(
  space: Workspace,
  coefficients: readonly Pick<Coefficient, "at" | "varies">[],
  written: unknown,
  end: number,
): Timeline {
  const scans = coefficients
    .filter(({ varies }) => varies)
    .map((each) => space.scratch((scope) => new Watched(scope, each).scan(end)));
  const named = namedTimes(space, written);
  const found = scans
    .flatMap(({ jumps }) => jumps)
    .filter((time) => named.every((other) => Math.abs(other - time) > ROUNDING * end));
  return {
    jumps: [...named, ...found.filter((time) => time > ROUNDING * end)].filter(
      (time) => time > 0 && time < end,
    ),
    maxStep: Math.min(...scans.map(({ maxStep }) => maxStep)),
  };
}
