// A solute is measured by mass, in moles, or as a pure number. The units that the user writes say which.
import type * as z from "zod";
import { SiltflowError } from "../../core/errors.js";
import {
  type Field,
  type Measures,
  type Quantity,
  type ResolvedField,
  siMeasures,
} from "../../core/measures.js";
import type { Kind } from "../../core/quantities.js";
import { isList, isMap, leaf, parseOptions } from "../../core/schema.js";
import { parseUnit } from "../../core/units.js";
import { Coefficient, type Sites } from "../../mesh/coefficient.js";

export type Measure = "mass" | "molar" | "relative";
const MEASURES: Measure[] = ["mass", "molar", "relative"];

/** For each kind of quantity: its name, and by measure its SI unit and a usual one. */
const AMOUNTS = {
  concentration: {
    name: "concentration",
    mass: ["kg/m3", "mg/L"],
    molar: ["mol/m3", "mmol/L"],
    relative: ["", ""],
  },
  mass: { name: "amount of solute", mass: ["kg", "kg"], molar: ["mol", "mol"], relative: ["m3", "m3"] },
  massRate: {
    name: "amount per time",
    mass: ["kg/s", "kg/day"],
    molar: ["mol/s", "mol/day"],
    relative: ["m3/s", "m3/day"],
  },
  release: {
    name: "concentration per time",
    mass: ["kg/m3/s", "mg/L/day"],
    molar: ["mol/m3/s", "mmol/L/day"],
    relative: ["1/s", "1/day"],
  },
  sorbed: {
    name: "amount per mass of solid",
    mass: ["", "mg/kg"],
    molar: ["mol/kg", "mmol/kg"],
    relative: ["m3/kg", "L/kg"],
  },
};

/** By the SI unit of an amount: larger and smaller ones, and the SI unit of a concentration. */
export const AMOUNT_UNITS: Record<string, { choices: string[]; concentration: string }> = {
  kg: { choices: ["ug", "mg", "g", "kg"], concentration: " (kg/m3)" },
  mol: { choices: ["umol", "mmol", "mol"], concentration: " (mol/m3)" },
  m3: { choices: ["m3"], concentration: "" },
};

type AmountName = keyof typeof AMOUNTS;

function kindOf(amount: AmountName, measure: Measure): Kind {
  const [si, usual] = AMOUNTS[amount][measure];
  return { name: AMOUNTS[amount].name, si, usual };
}

/** The measures that a value's units fit: all of them if it has none. */
function measuresOf(value: unknown, amount: AmountName, measures = siMeasures): Measure[] {
  return MEASURES.filter(
    (measure) => measures.field(kindOf(amount, measure)).safeParse(value, { jitless: true }).success,
  );
}

/** A value that is checked and kept as written, since its units must be compared with the others'. */
function asWritten<Written>(
  amount: AmountName,
  form: (kind: Kind) => z.ZodType,
): z.ZodType<Written, Written> {
  const usual = form(kindOf(amount, "mass"));
  return leaf({ ...usual.meta() }, (value) => {
    const fits = (measure: Measure): boolean =>
      form(kindOf(amount, measure)).safeParse(value, { jitless: true }).success;
    if (!MEASURES.some(fits)) parseOptions(usual, value);
    return value as Written;
  });
}

export const amountField = (measures: Measures, amount: AmountName): z.ZodType<Field, Field> =>
  asWritten(amount, (kind) => measures.field(kind));

export const amountValue = (
  measures: Measures,
  amount: AmountName,
  sign?: "positive",
): z.ZodType<Quantity, Quantity> => asWritten(amount, (kind) => measures.quantity(kind, sign));

/** An amount as the user wrote it under `key`. */
export interface Written {
  key: string;
  amount: AmountName;
  value: Field | undefined;
}

/** Whether a value is made of plain numbers, which in a case file could be meant in the unit of the others. */
function isPlain(value: unknown): boolean {
  return isList(value) ? Array.from(value).some(isPlain) : !isMap(value) && Math.abs(Number(value)) > 0;
}

function unitIn(value: unknown): string | undefined {
  const text = isMap(value)
    ? value.unit
    : typeof value === "string" && /^[\s\d.+-]+(?:[eE][+-]?\d+)?(.*)$/.exec(value)?.[1];
  try {
    return typeof text === "string" && parseUnit(text) ? text.trim() : undefined;
  } catch {
    return undefined;
  }
}

/** The measure of one run, and its amounts in SI. */
export class Amounts {
  readonly measure: Measure;
  /** For people: the unit that they wrote a concentration in, and that of an amount. */
  readonly units: { concentration: string; mass: string };

  /** `isSigned` lets a pure number be negative. */
  constructor(
    all: Written[],
    private readonly isSigned: boolean,
  ) {
    const given = all
      .filter(({ value }) => value !== undefined)
      .map((each) => ({ ...each, fits: measuresOf(each.value, each.amount) }));
    const withUnits = given.filter(({ fits }) => fits.length === 1);
    const [first] = withUnits;
    const measure = (this.measure = first?.fits[0] ?? "relative");
    const stray = given.find(({ fits, value, amount }) =>
      fits.length === 1
        ? fits[0] !== measure
        : amount === "concentration" && measure !== "relative" && isPlain(value),
    );
    if (stray) {
      throw new SiltflowError("bad-unit", `This does not measure the solute as ${first.key} does.`, {
        key: stray.key,
        hint: `Write it ${kindOf(stray.amount, measure).usual ? `with a unit such as ${kindOf(stray.amount, measure).usual}` : "as a pure number"}, or change both.`,
      });
    }
    const written = withUnits.find(({ amount }) => amount === "concentration");
    this.units = {
      concentration: unitIn(written?.value) ?? kindOf("concentration", measure).usual,
      mass: kindOf("mass", measure).si,
    };
  }

  resolve(value: Field, amount: AmountName): ResolvedField {
    return parseOptions(siMeasures.field(kindOf(amount, this.measure)), value);
  }

  number(value: Quantity, amount: AmountName): number {
    return this.resolve(value, amount) as number;
  }

  /** With `mayTake`, it may be negative in any measure. */
  sample(sites: Sites, { key, amount, value = 0 }: Written, mayTake = false): Coefficient {
    const range = mayTake || (this.isSigned && this.measure === "relative") ? "finite" : "nonNegative";
    return new Coefficient(sites, this.resolve(value, amount), {
      key,
      kind: kindOf(amount, this.measure),
      range,
    });
  }
}
