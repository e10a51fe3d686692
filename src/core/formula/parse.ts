// JavaScript expression parsers read -x^2 as (-x)^2 and a+b^2 as (a+b)^2, and drop the brackets that would tell
// the cases apart, so formulas have this small grammar of their own.
import { SiltflowError } from "../errors.js";
import { quote, suggest } from "../text.js";
import { apply, type Expression, FUNCTIONS, type Operator } from "./expression.js";

const CONSTANTS = new Map([
  ["pi", Math.PI],
  ["e", Math.E],
]);
const TOKEN = /(?:\d+\.?\d*|\.\d+)(?:[eEdD][+-]?\d+)?|[\p{L}_][\p{L}\d_]*|\*\*|[<>=!]=|&&|\|\||\S/gu;
/** Keeps the recursion of the parser, the differentiator and the compiler far from the end of the stack. */
const MOST_TOKENS = 2000;

type Binary = (left: Expression, right: Expression) => Expression;
const plain =
  (operator: Operator): Binary =>
  (left, right) =>
    apply(operator, left, right);
const swapped =
  (operator: Operator): Binary =>
  (left, right) =>
    apply(operator, right, left);
const and: Binary = (left, right) => apply("choose", left, apply("notEqual", right, 0), 0);
const or: Binary = (left, right) => apply("choose", left, 1, apply("notEqual", right, 0));

const COMPARISON = 3;
const POWER = 6;
const BINARY = new Map<string, [precedence: number, build: Binary]>([
  ["||", [1, or]],
  ["or", [1, or]],
  ["&&", [2, and]],
  ["and", [2, and]],
  ["<", [COMPARISON, plain("less")]],
  ["<=", [COMPARISON, plain("lessOrEqual")]],
  [">", [COMPARISON, swapped("less")]],
  [">=", [COMPARISON, swapped("lessOrEqual")]],
  ["==", [COMPARISON, plain("equal")]],
  ["!=", [COMPARISON, plain("notEqual")]],
  ["+", [4, plain("add")]],
  ["-", [4, plain("subtract")]],
  ["*", [5, plain("multiply")]],
  ["/", [5, plain("divide")]],
  ["^", [POWER, plain("power")]],
  ["**", [POWER, plain("power")]],
]);

class Parser {
  readonly #tokens: RegExpExecArray[];
  #next = 0;

  constructor(
    private readonly text: string,
    private readonly variables: readonly string[],
  ) {
    this.#tokens = [...text.replaceAll("−", "-").matchAll(TOKEN)];
    if (this.#tokens.length > MOST_TOKENS) throw this.#error(`it has more than ${MOST_TOKENS} symbols`);
  }

  whole(): Expression {
    const expression = this.#conditional();
    if (this.#peek() !== "") throw this.#unexpected("an operator");
    return expression;
  }

  #conditional(): Expression {
    const condition = this.#binary(1);
    if (!this.#accept("?")) return condition;
    const whenTrue = this.#conditional();
    this.#expect(":");
    return apply("choose", condition, whenTrue, this.#conditional());
  }

  #binary(lowest: number): Expression {
    let left = this.#unary();
    for (let previous = 0; ;) {
      const [precedence, build] = BINARY.get(this.#peek()) ?? [0];
      if (!build || precedence < lowest) return left;
      if (precedence === COMPARISON && previous === COMPARISON) {
        throw this.#error("comparisons cannot be chained", "Write a < x && x < b.");
      }
      this.#next++;
      left = build(left, this.#binary(precedence === POWER ? POWER : precedence + 1));
      previous = precedence;
    }
  }

  #unary(): Expression {
    if (this.#accept("-")) return apply("negate", this.#binary(POWER));
    if (this.#accept("+")) return this.#binary(POWER);
    if (this.#accept("!")) return apply("equal", this.#binary(POWER), 0);
    if (this.#accept("(")) {
      const inner = this.#conditional();
      this.#expect(")");
      return inner;
    }
    const token = this.#peek();
    if (!/^(\.?\d|[\p{L}_])/u.test(token)) throw this.#unexpected("a number or a name");
    this.#next++;
    if (/^[.\d]/.test(token)) return Number(token.replace(/d/i, "e"));
    if (this.#accept("(")) return this.#call(token);
    const value = this.variables.includes(token) ? token : CONSTANTS.get(token);
    if (value !== undefined) return value;
    throw this.#error(
      `${quote(token)} is not known`,
      suggest(token, [...this.variables, ...CONSTANTS.keys()]),
    );
  }

  #call(name: string): Expression {
    const known = FUNCTIONS.get(name);
    if (!known)
      throw this.#error(`there is no function ${quote(name)}`, suggest(name, [...FUNCTIONS.keys()]));
    const operands = [this.#conditional()];
    while (this.#accept(",")) operands.push(this.#conditional());
    this.#expect(")");
    const foldable = name === "min" || name === "max";
    if (foldable && operands.length > 2) return operands.reduce((left, right) => known(left, right));
    if (operands.length === known.length) return known(...operands);
    throw this.#error(`${name} takes ${known.length === 1 ? "one argument" : "two arguments"}`);
  }

  #peek(): string {
    return this.#tokens[this.#next]?.[0] ?? "";
  }

  #accept(token: string): boolean {
    if (this.#peek() !== token) return false;
    this.#next++;
    return true;
  }

  #expect(token: string): void {
    if (!this.#accept(token)) throw this.#unexpected(`"${token}"`);
  }

  #unexpected(wanted: string): SiltflowError {
    const token = this.#tokens[this.#next];
    if (!token) return this.#error(`${wanted} is missing at the end`);
    const isOperand = /^[\p{L}\d(]/u.test(token[0]);
    return this.#error(
      `${wanted} is expected at character ${token.index + 1}, not ${quote(token[0])}`,
      isOperand ? "A product needs a *, and numbers in a formula carry no units." : undefined,
    );
  }

  #error(cause: string, hint?: string): SiltflowError {
    return new SiltflowError("bad-formula", `In the formula ${quote(this.text)}, ${cause}.`, { hint });
  }
}

export function parseFormula(text: string, variables: readonly string[]): Expression {
  return new Parser(text, variables).whole();
}
