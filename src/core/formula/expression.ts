import type { Operation } from "../../../bindings/workspace.js";

export type Operator = Uncapitalize<Exclude<keyof typeof Operation, "Input" | "Scalar">>;

export interface Application {
  operator: Operator;
  operands: Expression[];
}

/** A number, a variable's name, or an operator with its operands. */
export type Expression = number | string | Application;

/** Builds an application, with small whole powers turned into products, which run in SIMD. */
export function apply(operator: Operator, ...operands: Expression[]): Expression {
  const [first, second] = operands;
  if (operator === "negate" && typeof first === "number") return -first;
  if (operator === "power" && second === 1) return first;
  if (operator === "power" && (second === 2 || second === 3 || second === 4)) {
    return apply("multiply", apply("power", first, second - 1), first);
  }
  return { operator, operands };
}

const UNARY = [
  "abs",
  "sqrt",
  "floor",
  "ceil",
  "exp",
  "log",
  "log10",
  "sin",
  "cos",
  "tan",
  "asin",
  "acos",
  "atan",
  "sinh",
  "cosh",
  "tanh",
] as const;
const BINARY = ["min", "max", "atan2"] as const;

/** The functions that a formula may call. Each one's `length` is its number of arguments. */
export const FUNCTIONS = new Map<string, (...operands: Expression[]) => Expression>([
  ...UNARY.map((name) => [name, (a: Expression) => apply(name, a)] as const),
  ...BINARY.map((name) => [name, (a: Expression, b: Expression) => apply(name, a, b)] as const),
  ["ln", (a) => apply("log", a)],
  ["sign", (a) => apply("subtract", apply("less", 0, a), apply("less", a, 0))],
  ["pow", (a, b) => apply("power", a, b)],
  ["hypot", (a, b) => apply("sqrt", apply("add", apply("power", a, 2), apply("power", b, 2)))],
  // Floored, so that it repeats through negative values too.
  ["mod", (a, b) => apply("subtract", a, apply("multiply", b, apply("floor", apply("divide", a, b))))],
]);

/** Folds an expression from its leaves up, visiting an operand that is shared only once. */
export function fold<Value>(
  root: Expression,
  leaf: (node: number | string) => Value,
  branch: (node: Application, operands: Value[]) => Value,
): Value {
  const seen = new Map<Application, Value>();
  function visit(node: Expression): Value {
    if (typeof node !== "object") return leaf(node);
    if (!seen.has(node)) seen.set(node, branch(node, node.operands.map(visit)));
    return seen.get(node) as Value;
  }
  return visit(root);
}

export function dependsOn(root: Expression, variable: string): boolean {
  return fold(
    root,
    (node) => node === variable,
    (_, operands) => operands.includes(true),
  );
}
