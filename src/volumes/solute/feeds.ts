// The keys by which sides and sources bring solute, which mean the same in every model that carries one.
import * as z from "zod";
import type { F64s } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import type { Field, Measures } from "../../core/measures.js";
import { kinds } from "../../core/quantities.js";
import { formatNumber } from "../../core/text.js";
import type { Coefficient } from "../../mesh/coefficient.js";
import type { sourceKeys } from "../flow/options.js";
import { amountField, amountValue, type Written } from "./amounts.js";

function windowKeys(measures: Measures) {
  return {
    from: measures.quantity(kinds.time).optional().describe("Before this time, its solute is 0."),
    until: measures.quantity(kinds.time, "positive").optional().describe("And from this time on."),
  };
}

/** Keys of a side in `boundary`. */
export function soluteSideKeys(measures: Measures) {
  const concentration = amountField(measures, "concentration").optional();
  return {
    concentration: concentration.describe("Of the fluid that enters. It is 0 unless given."),
    fixed: z
      .boolean()
      .optional()
      .describe("Hold the side at that concentration, so that solute also disperses through it."),
    ...windowKeys(measures),
  };
}

/** Keys of an entry in `sources`. */
export function soluteSourceKeys(measures: Measures) {
  const concentration = amountField(measures, "concentration").optional();
  return {
    concentration: concentration.describe("Of the fluid that it injects. It is 0 unless given."),
    massRate: amountField(measures, "massRate")
      .optional()
      .describe("With `at`: solute that is released with no fluid."),
    mass: amountValue(measures, "mass", "positive")
      .optional()
      .describe("With `at`: solute that is released all at once, at `from`."),
    release: amountField(measures, "release")
      .optional()
      .describe("Solute that is released into each unit of bulk volume."),
    ...windowKeys(measures),
  };
}

type Parsed<Keys extends (measures: Measures) => z.ZodRawShape> = z.output<z.ZodObject<ReturnType<Keys>>>;
type TimeWindow = Parsed<typeof windowKeys>;
type SoluteSide = Parsed<typeof soluteSideKeys>;
type SoluteSource = Parsed<typeof sourceKeys> & Parsed<typeof soluteSourceKeys>;

/** A user's solute, which is 0 outside its window of time. */
export class Pulse<Values extends Pick<Coefficient, "at"> = Coefficient> {
  readonly #from: number;
  readonly #until: number;

  constructor(
    readonly coefficient: Values,
    { from = 0, until = Infinity }: TimeWindow,
    key: string,
  ) {
    [this.#from, this.#until] = [from, until];
    if (from < 0 || until <= from)
      throw new SiltflowError(
        "bad-value",
        `This must be from 0 to before until, not ${formatNumber(from)} s.`,
        { key: `${key}.from` },
      );
  }

  at(time: number): F64s | undefined {
    return time >= this.#from && time < this.#until ? this.coefficient.at(time) : undefined;
  }
}

function refuseWindow(given: TimeWindow | undefined, key: string, reason: string, hint?: string): void {
  const name = (["from", "until"] as const).find((each) => given?.[each] !== undefined);
  if (name) throw new SiltflowError("unsupported", reason, { key: `${key}.${name}`, hint });
}

/** The concentration of the side under `key`, if it has one. */
export function sideConcentration(given: SoluteSide | undefined, key: string): Written | undefined {
  const value = given?.concentration ?? (given?.fixed ? 0 : undefined);
  if (value !== undefined) return { key: `${key}.concentration`, amount: "concentration", value };
  refuseWindow(given, key, "This times the side's concentration, and it has none.");
  return undefined;
}

/** The amounts of solute at the sides, at the sources and at the start. */
export function fedAmounts({
  initial,
  boundary,
  sources,
}: {
  initial: { concentration?: Field };
  boundary: Record<string, SoluteSide | undefined>;
  sources: readonly SoluteSource[];
}): Written[] {
  return [
    ...Object.entries(boundary).map(([name, side]): Written => ({
      key: `boundary.${name}.concentration`,
      amount: "concentration",
      value: side?.concentration,
    })),
    ...sources.flatMap((source, index) =>
      (["concentration", "massRate", "mass", "release"] as const).map((amount) => ({
        key: `sources.${index}.${amount}`,
        amount,
        value: source[amount],
      })),
    ),
    { key: "initial.concentration", amount: "concentration", value: initial.concentration },
  ];
}

/** The sets of keys that make a source. */
const FORMS = [
  "at rate",
  "at rate concentration",
  "distributed",
  "distributed concentration",
  "at massRate",
  "at mass",
  "release",
];
const FORM_KEYS = ["at", "rate", "distributed", "concentration", "massRate", "mass", "release"] as const;

/** Refuses a source that has none of the usual forms, nor one of `others`. */
export function requireSourceForms(sources: readonly SoluteSource[], others: readonly string[] = []): void {
  sources.forEach((source, index) => {
    const key = `sources.${index}`;
    if (![...FORMS, ...others].includes(FORM_KEYS.filter((name) => source[name] !== undefined).join(" "))) {
      throw new SiltflowError("bad-value", "These keys do not make a source.", {
        key,
        hint: "Give at and rate, or distributed, each with or without concentration; or at and massRate; or at and mass; or release.",
      });
    }
    if (source.mass !== undefined)
      refuseWindow({ until: source.until }, key, "A mass is released at once, at the time from.");
    else if ((source.concentration ?? source.massRate ?? source.release) === undefined)
      refuseWindow(
        source,
        key,
        "This times the source's solute, and it has none.",
        "For a rate that varies, give a formula of t.",
      );
  });
}
