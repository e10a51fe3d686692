import { suiteNames, verify } from "siltflow/verify";
import { expect, test } from "vitest";

const done = new Map();

/** A suite runs once, whichever test asks first. */
function checksOf(suite) {
  if (!done.has(suite)) done.set(suite, verify({ suite }).checks);
  return done.get(suite);
}

test.each(suiteNames)("the suite %s passes", (suite) => {
  const checks = checksOf(suite);
  expect(checks.filter(({ pass }) => !pass)).toEqual([]);
  expect(checks.length).toBeGreaterThan(3);
});

test("the suites together use every basis of comparison", () => {
  expect(new Set(suiteNames.flatMap(checksOf).map(({ basis }) => basis)).size).toBe(5);
});
