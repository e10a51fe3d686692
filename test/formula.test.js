import { formula } from "siltflow";
import { expect, test } from "vitest";
import { expectNear, failureOf, largestDifference } from "./support.js";

test.each([
  ["-x^2", -9],
  ["-x**2", -9],
  ["(-x)^2", 9],
  ["1 + x^2", 10],
  ["2^x^2", 512],
  ["2^-1", 0.5],
  ["12/x/2", 2],
  ["1 - x - 2", -4],
  ["2*-x", -6],
  ["x < 1 ? 100 : x < 4 ? 25 : 5", 25],
  ["x > 2 && x <= 3", 1],
  ["x >= 4 or x != 3", 0],
  ["!(x == 3) + 1", 1],
  ["x > 0 ? 1 : sqrt(-1)", 1],
  ["min(5, x, 4) + max(1, 2)", 5],
  ["mod(-1, x)", 2],
  ["hypot(x, 4)", 5],
  ["sign(-x)", -1],
  ["ln(e) + log10(100)", 3],
  ["1.5D2 + .5", 150.5],
  ["x", 3],
  ["ceil(x/2) + floor(x/2)", 3],
])("%s at x = 3", (text, value) => expect([...formula(text).evaluate({ x: 3 })]).toEqual([value]));

const SMOOTH = [
  "sqrt",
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
  "abs",
];

test.each(SMOOTH)("%s agrees with Math over several blocks and an odd tail", (name) => {
  const x = Float64Array.from({ length: 301 }, (_, i) => (i + 1) / 400);
  const expected = x.map((value) => 2 * Math[name](value));
  expect(largestDifference(formula(`t * ${name}(x)`).evaluate({ x, t: 2 }), expected)).toBeLessThan(1e-14);
});

test.each([
  ...SMOOTH.map((name) => `${name}(x*y)`),
  "x^y",
  "y^x",
  "(x-1)^5",
  "x/(1+x^2)",
  "atan2(x, 1-x*y)",
  "min(x, y) - max(x^2, -x)",
  "x < 1 ? -x^3 : x",
  "abs(x-1)",
])("the derivative of %s matches a central difference", (text) => {
  const parsed = formula(text);
  const [before, after] = parsed.evaluate({ x: [0.4 - 1e-6, 0.4 + 1e-6], y: 0.7 });
  expectNear(parsed.derivative("x").evaluate({ x: 0.4, y: 0.7 })[0], (after - before) / 2e-6, 1e-8);
});

test.each([
  ["2 x", /operator is expected at character 3/],
  ["sinn(x)", /Did you mean "sin"/],
  ["(x + 1", /"\)" is missing/],
  ["1 < x < 2", /cannot be chained/],
  ["w + 1", /"w" is not known/],
  ["constructor(x)", /no function/],
  ["atan2(x)", /two arguments/],
  ["", /missing at the end/],
  ["(".repeat(5000), /more than 2000/],
])("%.20s is refused", (text, message) => expect(failureOf(() => formula(text)).message).toMatch(message));
