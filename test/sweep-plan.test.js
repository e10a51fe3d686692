// What needs no thread. A run for each sample would take too long, so these reach into the built modules.
import { expect, test } from "vitest";
import { SiltflowError } from "../dist/src/core/errors.js";
import { Plan } from "../dist/src/sweep/plan.js";
import { decode, encode } from "../dist/src/sweep/record.js";
import { rankCorrelation } from "../dist/src/sweep/statistics.js";
import { inSI } from "../dist/src/sweep/values.js";
import { expectNear, failureOf } from "./support.js";
import { ascending, upTo } from "./sweep-support.js";

function valuesOf(options) {
  const plan = new Plan(options);
  return upTo(plan.design.runs).map((run) => plan.valuesOf(run));
}

const listed = (over, key = "k") => valuesOf({ vary: { [key]: over } }).map((values) => values[key]);
const sampled = (over, options) =>
  valuesOf({ vary: { k: over }, ...options }).map((values) => inSI(values).k);

test("a list holds quantities, words, lists, maps and formulas", () => {
  expect(listed(` 1 cP,2.5 , newton,[10, 4],{x: 1 mD, y: [1, 2]}, "a, (b",O'Hara,d'Arcy,true,null`)).toEqual([
    ...["1 cP", 2.5, "newton", [10, 4], { x: "1 mD", y: [1, 2] }],
    ...["a, (b", "O'Hara", "d'Arcy", true, null],
  ]);
  expect(listed("max(x, 1),exp(-t)", "rock.formula")).toEqual(["max(x, 1)", "exp(-t)"]);
  expect(listed(Float64Array.of(1, 2))).toEqual([1, 2]);
});

test("ranges have exact ends and round values, in the unit of their start", () => {
  expect(listed("range(-0.1, 0.3, 5)")).toEqual([-0.1, 0, 0.1, 0.2, 0.3]);
  expect(listed("logrange(1 mD, 1 D, 4)")).toEqual(["1 mD", "10 mD", "100 mD", "1000 mD"]);
  expect(listed("range(100 degC, 32 degF, 3)")).toEqual(["100 degC", "50 degC", "0 degC"]);
  expect(listed("range(10 wt%, 20 % w/w, 3)")).toEqual(["10 wt%", "15 wt%", "20 wt%"]);
});

test("values are turned to SI, and words are left alone", () => {
  expect(
    inSI({ a: ["2 km", { b: "20 degC" }], c: "25 wt%", d: "1-35", "e.formula": "2*t", f: { file: "1 m" } }),
  ).toEqual({
    a: [2000, { b: 293.15 }],
    c: 0.25,
    d: "1-35",
    "e.formula": "2*t",
    f: { file: "1 m" },
  });
});

test("keys multiply, the last changing fastest, and every combination gets the same samples", () => {
  const runs = valuesOf({ vary: { a: "1,2", u: "uniform(0, 1)", b: "x,y,z" }, samples: 2 });
  expect(runs.map(({ a, b }) => a + b).join()).toBe("1x,1x,1y,1y,1z,1z,2x,2x,2y,2y,2z,2z");
  const alone = valuesOf({ vary: { u: "uniform(0, 1)" }, samples: 2 }).map(({ u }) => u);
  expect(runs.map(({ u }) => u)).toEqual(Array(6).fill(alone).flat());
});

/** By Simpson's rule, which the product does not use. */
function normalShare(z) {
  const weights = upTo(401).map((node) => (node % 400 === 1 ? 1 : node % 2 === 0 ? 4 : 2));
  const area = weights.reduce(
    (sum, weight, node) => sum + weight * Math.exp(-0.5 * ((z * node) / 400) ** 2),
    0,
  );
  return 0.5 + (area * z) / 1200 / Math.sqrt(2 * Math.PI);
}

test.for([
  ["uniform(2 m, 500 cm)", (x) => (x - 2) / 3],
  ["loguniform(1, 1000)", (x) => Math.log10(x) / 3],
  ["normal(20 degC, 9 degF)", (x) => normalShare((x - 293.15) / 5)],
  ["normal(0, 2, -2, 100)", (x) => (normalShare(x / 2) - normalShare(-1)) / normalShare(1)],
  ["log-normal(3 km, 2)", (x) => normalShare(Math.log2(x / 3000))],
  ["lognormal(3, 2, 0, 3)", (x) => 2 * normalShare(Math.log2(x / 3))],
  ["triangular(1, 2, 5)", (x) => (x < 2 ? (x - 1) ** 2 / 4 : 1 - (5 - x) ** 2 / 12)],
])("%s is sampled with the right shares", ([over, shareBelow]) => {
  const strata = sampled(over, { samples: 300 }).map((x) => Math.ceil(300 * shareBelow(x)));
  expect(ascending(strata)).toEqual(upTo(300));

  // Kolmogorov's distance, times the root of the count, lies between these in 99.8 % of honest draws.
  const shares = ascending(sampled(over, { samples: 400, sampling: "monte-carlo" })).map(shareBelow);
  const distance = Math.max(...shares.map((share, rank) => Math.abs(share - (rank + 0.5) / 400))) + 0.5 / 400;
  expect(20 * distance).toBeGreaterThan(0.37);
  expect(20 * distance).toBeLessThan(1.95);
});

test.for(["latin-hypercube", "monte-carlo"])("%s: the seed decides, and keys are independent", (sampling) => {
  const draw = (seed) =>
    valuesOf({ vary: { a: "uniform(0, 1)", b: "uniform(0, 1)" }, samples: 900, sampling, seed });
  const runs = draw(7);
  expect(draw(7)).toEqual(runs);
  expect(draw(8).filter(({ a }, run) => a === runs[run].a)).toEqual([]);
  const correlation = (12 * runs.reduce((sum, { a, b }) => sum + (a - 0.5) * (b - 0.5), 0)) / 900;
  expect(Math.abs(correlation)).toBeLessThan(3.3 / 30);
});

test("rank correlation is Spearman's, with ties and gaps", () => {
  const of = (x, y) => rankCorrelation(Float64Array.from(x), Float64Array.from(y), [...x.keys()]);
  expectNear(of([1, 2, 3, 4, 5, 6], [2, 1, 40, 30, 500, NaN]), 1 - (6 * 4) / (5 * 24));
  expectNear(of([1, 2, 3], [7, 7, 1]), -Math.sqrt(3) / 2);
});

test.for([
  [{ vary: {} }, /vary: This is required/],
  [{ vary: { k: "1,,2" } }, /k: A value is missing/],
  [{ vary: { k: "[1, 2" } }, /k: The brackets/],
  [{ vary: { k: [] } }, /k: The list of values is empty/],
  [{ vary: { k: [() => 1] } }, /k: A function/],
  [{ vary: { k: "rnage(1, 2, 3)" } }, /Write range\(FROM, TO, COUNT\)\.$/],
  [{ vary: { k: "range(1, 2)" } }, /3 values, not 2/],
  [{ vary: { k: "range(1, 2, 0.5)" } }, /COUNT must be a whole number/],
  [{ vary: { k: "range(1, 2 cP, 3)" } }, /not of one kind/],
  [{ vary: { k: "range(1 wt%, 2 vol%, 3)" } }, /not of one kind/],
  [{ vary: { k: "logrange(0, 1, 3)" } }, /not be 0/],
  [{ vary: { k: "uniform(2, 1)" } }, /MIN must be less than MAX/],
  [{ vary: { k: "normal(1, 0)" } }, /DEVIATION must be positive/],
  [{ vary: { k: "normal(0, 1, 9, 10)" } }, /next to nothing/],
  [{ vary: { k: "lognormal(1 mD, 0.5)" } }, /more than 1/],
  [{ vary: { k: "triangular(1, 4, 3)" } }, /MODE must lie between/],
  [{ vary: { k: "1,2" }, samples: 5 }, /samples: No key is varied over a distribution/],
  [{ vary: { k: "uniform(0, 1)" }, sampling: "monte-karlo" }, /Did you mean "monte-carlo"/],
  [{ vary: { k: "uniform(0, 1)" }, seed: 1.5 }, /seed: .*whole number/],
  [{ vary: { "a.b": "1,2", a: "3" } }, /a.b: Its values would be replaced/],
  [{ vary: { a: "range(0, 1, 2000)", b: "range(0, 1, 2000)" } }, /4,000,000 runs/],
])("%j is refused", ([options, message]) => {
  const error = failureOf(() => new Plan(options), SiltflowError);
  expect([error.isBadInput, error.message]).toEqual([true, expect.stringMatching(message)]);
});

test("a record's line keeps every number, and text that looks like one", () => {
  const data = {
    a: [NaN, Infinity, -Infinity, -0, 5e-324, 0.1 + 0.2],
    b: "NaN",
    c: null,
    d: 'two\n"$number"',
  };
  expect(encode(data)).not.toContain("\n");
  expect(decode(encode(data))).toEqual(data);
});
