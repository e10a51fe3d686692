// Public decks, against OPM Flow 2022.10.
import { join } from "node:path";
import { runCaseFile } from "siltflow/node";
import { beforeEach, expect, test } from "vitest";
import { FLOODS, largestShare, readReference } from "../bench/flow-reference.js";
import { expectNear, failureOf, needs } from "./support.js";

const { SILTFLOW_DATA } = process.env;
const path = (name) => join(SILTFLOW_DATA, "reservoir", name);

if (!SILTFLOW_DATA)
  process.stderr.write("Tests on real waterflood decks are skipped: SILTFLOW_DATA is not set.\n");
beforeEach((context) => needs(context, SILTFLOW_DATA, "SILTFLOW_DATA"));

test.each(Object.entries(FLOODS))(
  "%s produces Flow's oil at every report",
  (_, { deck, reference, volume, tolerance }) => {
    const { series, diagnostics, warnings } = runCaseFile(path(deck));
    const flow = readReference(path(reference), volume);
    expect(series.time.slice(0, flow.time.length)).toEqual(flow.time);
    expect(largestShare(series.oilProduced, flow.oilProduced)).toBeLessThan(tolerance);
    expectNear(series.waterProduced[flow.time.length - 1], flow.waterProduced.at(-1), 0.01);
    expect(diagnostics.massBalance).toBeLessThan(1e-11);
    expect(diagnostics.volumeError).toBeLessThan(1e-4);
    expect(warnings).toEqual([]);
  },
);

test("SPE1 without gas holds its oil rate, then its pressure", () => {
  const { wells } = runCaseFile(path("decks/SPE1CASE2_2P.DATA")).series;
  expectNear((wells.PROD.oilRate[0] * 86400) / 0.158987295, 20000, 1e-4);
  expectNear(wells.PROD.pressure.at(-1), 1000 * 6894.757293);
});

test("a deck of water and polymer alone keeps what is injected until it breaks through", () => {
  const { summary } = runCaseFile(path("polymer/1D_FLOODING.DATA"));
  expectNear(summary.polymerInPlace, 450 * 0.5 * 3);
  expect(summary.oilInPlace).toBe(0);
});

test.each([
  ["decks/spe9/SPE9.DATA", "DISGAS"],
  ["spe10-model1/SPE10_MODEL1.DATA", "WCONINJE"],
])("%s is refused for its gas", (deck, key) => {
  expect(failureOf(() => runCaseFile(path(deck)))).toMatchObject({
    code: "unsupported",
    key,
    line: expect.any(Number),
  });
});
