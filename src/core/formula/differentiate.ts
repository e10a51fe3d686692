import { type Application, apply, type Expression, fold } from "./expression.js";

// These drop the zeros and ones that the chain rule makes, so a term that does not vary is never evaluated.
const plus = (a: Expression, b: Expression): Expression => (a === 0 ? b : b === 0 ? a : apply("add", a, b));
const minus = (a: Expression, b: Expression): Expression => (b === 0 ? a : apply("subtract", a, b));
const over = (a: Expression, b: Expression): Expression => (a === 0 ? 0 : apply("divide", a, b));
const squared = (a: Expression): Expression => apply("power", a, 2);

function times(a: Expression, b: Expression): Expression {
  if (a === 0 || b === 0) return 0;
  return a === 1 ? b : b === 1 ? a : apply("multiply", a, b);
}

/** The derivative of `node`, given those of its operands. */
function chainRule(node: Application, [da, db, dc]: Expression[]): Expression {
  const [a, b] = node.operands;
  switch (node.operator) {
    case "add":
      return plus(da, db);
    case "subtract":
      return minus(da, db);
    case "multiply":
      return plus(times(da, b), times(a, db));
    case "divide":
      return over(minus(da, times(node, db)), b);
    case "negate":
      return minus(0, da);
    case "abs":
      return apply("choose", apply("less", a, 0), minus(0, da), da);
    case "sqrt":
      return over(da, times(2, node));
    case "min":
      return apply("choose", apply("less", b, a), db, da);
    case "max":
      return apply("choose", apply("less", a, b), db, da);
    case "choose":
      return apply("choose", a, db, dc);
    case "power":
      return plus(
        times(times(b, apply("power", a, minus(b, 1))), da),
        times(times(node, apply("log", a)), db),
      );
    case "exp":
      return times(node, da);
    case "log":
      return over(da, a);
    case "log10":
      return over(da, times(Math.LN10, a));
    case "sin":
      return times(apply("cos", a), da);
    case "cos":
      return minus(0, times(apply("sin", a), da));
    case "tan":
      return times(plus(1, squared(node)), da);
    case "asin":
      return over(da, apply("sqrt", minus(1, squared(a))));
    case "acos":
      return minus(0, over(da, apply("sqrt", minus(1, squared(a)))));
    case "atan":
      return over(da, plus(1, squared(a)));
    case "atan2":
      return over(minus(times(b, da), times(a, db)), plus(squared(a), squared(b)));
    case "sinh":
      return times(apply("cosh", a), da);
    case "cosh":
      return times(apply("sinh", a), da);
    case "tanh":
      return times(minus(1, squared(node)), da);
    case "floor":
    case "ceil":
    case "less":
    case "lessOrEqual":
    case "equal":
    case "notEqual":
      return 0;
  }
}

/** The partial derivative, taken piece by piece: a jump adds nothing to it. */
export function differentiate(expression: Expression, variable: string): Expression {
  return fold<Expression>(
    expression,
    (leaf) => (leaf === variable ? 1 : 0),
    (node, slopes) => (slopes.every((slope) => slope === 0) ? 0 : chainRule(node, slopes)),
  );
}
