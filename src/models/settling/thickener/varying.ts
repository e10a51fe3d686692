import type { Workspace } from "../../../../bindings/workspace.js";
import { locating } from "../../../core/errors.js";
import { compileFormula } from "../../../core/formula/compile.js";
import { dependsOn } from "../../../core/formula/expression.js";
import { parseFormula } from "../../../core/formula/parse.js";
import { intervalOf } from "../../../core/interpolate.js";
import type { FieldFormula } from "../../../core/measures.js";
import { type Kind, unitOf } from "../../../core/quantities.js";
import { isMap } from "../../../core/schema.js";
import type { Interpolation, Table, Varying } from "./options.js";

/** A function of time or of height, in SI. At a jump it has the later value. */
export interface Course {
  at(place: number): number;
  /** A table's rows, between which it is straight. */
  rows: readonly number[];
  /** Whether it is a formula or function that may do anything between any two places. */
  isFree: boolean;
}

/** How a key's values come to SI. */
export interface Conversion<Value> {
  value(given: Value): number;
  /** For the numbers that a formula gives in that unit. */
  fromUnit(unit: string | undefined): (value: number) => number;
}

export function conversionOf(kind: Kind): Conversion<number> {
  return {
    value: (given) => given,
    fromUnit(unit) {
      const { factor } = unitOf(unit ?? kind.si, kind);
      return (value) => factor * value;
    },
  };
}

function tableCourse(rows: number[], values: number[], interpolation: Interpolation): Course {
  const last = rows.length - 1;
  const at = (place: number): number => {
    if (place < rows[0]) return values[0];
    if (place >= rows[last]) return values[last];
    const row = intervalOf(rows, place);
    const share = interpolation === "steps" ? 0 : (place - rows[row]) / (rows[row + 1] - rows[row]);
    return values[row] + share * (values[row + 1] - values[row]);
  };
  return { at, rows: values.some((value) => value !== values[0]) ? rows : [], isFree: false };
}

export function courseOf<Value>(
  space: Workspace,
  given: Varying<Value>,
  variable: "t" | "z",
  conversion: Conversion<Value>,
  usual: Interpolation = "linear",
): Course {
  if (typeof given === "function") return { at: given as Course["at"], rows: [], isFree: true };
  if (isMap(given) && "values" in given) {
    const { time, height, values, interpolation = usual } = given as unknown as Table<Value>;
    return tableCourse(time ?? height ?? [], values.map(conversion.value), interpolation);
  }
  if (!(isMap(given) && "formula" in given))
    return tableCourse([0], [conversion.value(given as Value)], usual);
  const { formula, unit } = given as unknown as FieldFormula;
  const toSI = locating({ key: "unit" }, () => conversion.fromUnit(unit));
  const expression = locating({ key: "formula" }, () => parseFormula(formula, [variable]));
  const [evaluate, out] = [compileFormula(space, expression, () => undefined), space.f64(1)];
  const at = (place: number): number => {
    evaluate({ [variable]: place }, out);
    return toSI(out.view()[0]);
  };
  return { at, rows: [], isFree: dependsOn(expression, variable) };
}
