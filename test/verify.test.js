import { suiteNames, verify } from "siltflow/verify";
import { expect, test } from "vitest";

test.each(suiteNames)("the suite %s passes", (suite) => {
  const { checks } = verify({ suite });
  expect(checks.filter(({ pass }) => !pass)).toEqual([]);
  expect(checks.length).toBeGreaterThan(3);
});
