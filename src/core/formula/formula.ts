import { Workspace } from "../../../bindings/workspace.js";
import { SiltflowError } from "../errors.js";
import { quote, suggest } from "../text.js";
import { compileFormula } from "./compile.js";
import { differentiate } from "./differentiate.js";
import { dependsOn, type Expression } from "./expression.js";
import { parseFormula } from "./parse.js";

/** A formula that runs in Wasm over whole arrays. */
export interface Formula {
  /** One value for each entry of the arrays given, or a single one if all the variables are numbers. */
  evaluate(values?: Record<string, number | ArrayLike<number>>): Float64Array;
  /** The exact partial derivative. */
  derivative(variable: string): Formula;
}

function evaluate(
  expression: Expression,
  needed: string[],
  values: Record<string, number | ArrayLike<number>>,
): Float64Array {
  const missing = needed.find((name) => values[name] === undefined);
  if (missing) throw new SiltflowError("missing-key", `The formula needs a value of ${missing}.`);
  const lengths = new Set(
    Object.values(values).flatMap((value) => (typeof value === "number" ? [] : value.length)),
  );
  if (lengths.size > 1)
    throw new SiltflowError("bad-value", `The arrays differ in length: ${[...lengths].join(", ")}.`);

  return Workspace.lend((space) => {
    const out = space.f64([...lengths][0] ?? 1);
    const run = compileFormula(space, expression, (name) => {
      const value = values[name];
      return typeof value === "number" ? undefined : space.f64From(value);
    });
    run(values as Record<string, number>, out);
    return out.read();
  });
}

function wrap(expression: Expression, variables: readonly string[]): Formula {
  const needed = variables.filter((name) => dependsOn(expression, name));
  return {
    evaluate: (values = {}) => evaluate(expression, needed, values),
    derivative(variable) {
      if (variables.includes(variable)) return wrap(differentiate(expression, variable), variables);
      throw new SiltflowError("bad-formula", `${quote(variable)} is not a variable.`, {
        hint: suggest(variable, variables),
      });
    },
  };
}

/**
 * Reads a formula in the language of case files.
 *
 * @example
 * formula("x^2 + t").derivative("x").evaluate({ x: [1, 2, 3] }); // Float64Array [2, 4, 6]
 */
export function formula(text: string, variables: readonly string[] = ["x", "y", "z", "t"]): Formula {
  return wrap(parseFormula(text, variables), variables);
}
