import { leastSquares } from "siltflow";
import { expect, test } from "vitest";
import { normalNumbers } from "./scan-files.js";
import { expectNear, failureOf, largestDifference, solveDense } from "./support.js";

const x = Array.from({ length: 10 }, (_, i) => i + 1);
const noise = normalNumbers(3);
const y = x.map((each) => 2 + 0.5 * each + 0.3 * noise());
const line = ([a, b]) => x.map((each, i) => y[i] - a - b * each);
const sum = (values) => values.reduce((total, value) => total + value);

test("a line has the textbook's estimates, covariance and F intervals", () => {
  const normal = [
    [10, 55],
    [55, 385],
  ];
  const best = solveDense(normal, [sum(y), sum(y.map((value, i) => value * x[i]))]);
  const squares = sum(line(best).map((value) => value ** 2));
  const inverse = [solveDense(normal, [1, 0]), solveDense(normal, [0, 1])];
  const fit = leastSquares({ residuals: line, start: [0, 0], confidence: 0.95 });
  expect(largestDifference(fit.values, best)).toBeLessThan(1e-8);
  expect(
    largestDifference(
      fit.covariance.flat(),
      inverse.flat().map((entry) => (entry * squares) / 8),
    ),
  ).toBeLessThan(1e-8);
  // The tables give 2.9782 for F(0.95; 10, 10).
  fit.intervals.forEach(([low, high], k) =>
    [best[k] - low, high - best[k]].forEach((half) =>
      expectNear(half, Math.sqrt(1.9782 * squares * inverse[k][k]), 1e-4),
    ),
  );
});

test("a bound that holds one parameter leaves the other at its best", () => {
  const fit = leastSquares({ residuals: line, start: [0, 0], max: [Infinity, 0.4], confidence: 0.9 });
  expect(fit.values[1]).toBe(0.4);
  expectNear(fit.values[0], sum(y) / 10 - 0.4 * 5.5);
  expect(fit.intervals[1][1]).toBeNull();
});

test("it follows Rosenbrock's valley, and steps back from where the model is not a number", () => {
  expect(
    largestDifference(
      leastSquares({ residuals: ([a, b]) => [10 * (b - a * a), 1 - a], start: [-1.2, 1] }).values,
      [1, 1],
    ),
  ).toBeLessThan(1e-6);
  expectNear(
    leastSquares({ residuals: ([a]) => [Math.log(a) + 5], start: [1] }).values[0],
    Math.exp(-5),
    1e-6,
  );
});

test("parameters that only count as their sum have no standard error", () => {
  const fit = leastSquares({ residuals: ([a, b, c]) => line([a + c, b]), start: [1, 1, 1] });
  expect(fit.standardErrors.map((error) => error === null)).toEqual([true, false, true]);
});

test("a start outside its bounds, and a fit that does not settle, are errors", () => {
  expect(
    failureOf(() => leastSquares({ residuals: line, start: [0, 0], min: [1, 0], max: [2, 1] })).key,
  ).toBe("start.0");
  expect(
    failureOf(() => leastSquares({ residuals: ([a]) => [Math.exp(-a)], start: [1], maxIterations: 5 })).code,
  ).toBe("not-converged");
});
