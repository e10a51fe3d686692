import { estuary, estuarySteps, renderReport, sampleEstuary, units } from "siltflow";
import { expect, test } from "vitest";
import { expectNear, failureOf, largestDifference } from "./support.js";

const g = units.gravity;
const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
const channel = { size: [100, 20], cells: [10, 1] };
const basin = { domain: channel, bed: { elevation: -1 }, time: { end: 60 } };

test.each([
  ["a river", 1e-3, 0.5, 1500],
  ["a sheet thinner than a cell's fall", 1e-2, 0.01, 1200],
])("%s fills a dry channel to Manning's normal depth", (_, slope, unitDischarge, end) => {
  const depth = ((unitDischarge * 0.04) / Math.sqrt(slope)) ** 0.6;
  const { probes, summary, diagnostics } = estuary({
    domain: channel,
    bed: { elevation: (x) => slope * (100 - x), manning: 0.04 },
    boundary: { xmin: { discharge: 20 * unitDischarge, concentration: 2 }, xmax: { level: depth } },
    time: { end },
    output: { probes: [[45, 8]] },
  });
  expectNear(probes[0].depth, depth, 2e-3);
  expectNear(probes[0].concentration, 2, 1e-12);
  expectNear(summary.water.left.xmin, -20 * unitDischarge * end, 1e-12);
  expect(diagnostics.massBalance).toBeLessThan(1e-12);
});

test("ripples on a lake over a bed rougher than the mesh die away", () => {
  const { snapshots } = estuary({
    domain: { size: [30, 20], cells: [7, 5] },
    bed: { elevation: { formula: "-1 + 0.4 * sin(x) * cos(1.7 * y)" } },
    initial: { level: { formula: "1e-9 * sin(12345.6 * x + 777.7 * x * y)" } },
    time: { end: 250 },
    method: { degree: 2 },
  });
  const motion = snapshots.map(({ polynomials }) => largest(polynomials.velocityX));
  expect(motion.at(-1)).toBeLessThan(motion[1] / 2);
});

test.each([1, 2])("at degree %i a sharp plume stays within its bounds", (degree) => {
  const result = estuary({
    domain: { size: [100, 20], cells: [10, 4] },
    bed: { elevation: { formula: "-1 + 0.2 * sin(x / 9)" } },
    sediment: { diffusion: 0.05 },
    boundary: { xmin: { discharge: 10, concentration: { formula: "3 * (y < 10)" } }, xmax: { level: 0 } },
    initial: { velocity: { x: 0.5 } },
    time: { end: 90 },
    method: { degree },
  });
  const all = result.snapshots.flatMap(({ concentration }) => [...concentration]);
  expect(Math.min(...all)).toBeGreaterThanOrEqual(0);
  expect(Math.max(...all)).toBeLessThan(3 + 1e-9);
  expect(Math.max(...all)).toBeGreaterThan(2.8);
});

test("still water drops its excess on the bed, times the morphological factor", () => {
  const { fields, summary } = estuary({
    ...basin,
    sediment: {
      settlingVelocity: "1 cm/s",
      recovery: 2,
      capacity: "1 g/l",
      dryDensity: 1200,
      morphologicalFactor: 30,
    },
    initial: { concentration: 5 },
    method: { degree: 2 },
  });
  const left = 4 * Math.exp(-0.02 * 60);
  expectNear(fields.concentration[3], 1 + left, 1e-6);
  expectNear(fields.bedChange[3], (30 * (4 - left)) / 1200, 1e-6);
  expectNear(summary.bed.deposited, 2000 * fields.bedChange[3], 1e-12);
  expect(summary.morphologicalTime).toBe(1800);
});

test.each([
  ["Zhang's law", { zhang: { coefficient: 0.2, exponent: 0.9 } }, 0.2 * (1.5 ** 3 / (g * 2 * 0.05)) ** 0.9],
  ["a formula", { capacity: { formula: "speed^2 / depth" } }, 1.125],
  ["a function", { capacity: (_x, _y, _t, depth, speed) => depth + speed }, 3.5],
])("clear water scours towards the capacity of %s", (_, law, capacity) => {
  const result = estuary({
    domain: channel,
    bed: { elevation: -2 },
    sediment: { settlingVelocity: 0.05, dryDensity: 1e9, ...law },
    boundary: { xmin: { velocity: { x: 1.5 } }, xmax: { level: 0 } },
    initial: { velocity: { x: 1.5 } },
    time: { end: 100 },
  });
  expectNear(
    sampleEstuary(result, [52, 10]).concentration,
    capacity * (1 - Math.exp((-0.05 * 52) / 3)),
    2e-3,
  );
  expect(result.summary.bed.eroded).toBeGreaterThan(0);
  expect(result.diagnostics.sedimentBalance).toBeLessThan(1e-12);
});

test.each([
  ["a table", { time: ["10 s", "20 s", "20 s", "33 s"], values: [0, "4 m3/s", 1, 0] }, 26.5],
  ["a pulse shorter than a step", { formula: "t > 7 && t <= 7.01 ? 3 : 0" }, 0.03],
  ["a function", (t) => t / 60, 30],
])("a discharge by %s brings its exact volume", (_, discharge, volume) => {
  const { water, sediment } = estuary({
    ...basin,
    boundary: { xmin: { discharge, concentration: 2 } },
  }).summary;
  expectNear(water.stored - water.initial, volume, 1e-8);
  expectNear(sediment.suspended, 2 * volume, 1e-8);
});

test("a level with a velocity lets a wave out, and a level alone sends it back", () => {
  const remains = (xmax) => {
    const hump = (x) => 0.01 * Math.exp(-(((x - 50) / 15) ** 2));
    const initial = { level: hump, velocity: { x: (x) => Math.sqrt(g) * hump(x) } };
    return largest(estuary({ ...basin, boundary: { xmax }, initial, time: { end: 32 } }).fields.level) / 0.01;
  };
  expect(remains({ level: 0, velocity: {} })).toBeLessThan(0.01);
  expect(remains({ level: 0 })).toBeGreaterThan(0.8);
});

test("the two schemes agree on a stream that enters and leaves", () => {
  const [first, second] = ["conservative", "linearised-euler"].map((scheme) =>
    estuary({
      ...basin,
      sediment: { settlingVelocity: 0.02, dryDensity: 1e9 },
      boundary: {
        xmin: { velocity: { x: 1 }, level: 0, concentration: 1 },
        ...Object.fromEntries(["xmax", "ymin", "ymax"].map((side) => [side, { velocity: { x: 1 } }])),
      },
      initial: { velocity: { x: 1 }, concentration: (x) => Math.exp(-x / 50) },
      method: { scheme },
    }),
  );
  expect(largestDifference(first.fields.concentration, second.fields.concentration)).toBeLessThan(3e-3);
  expectNear(second.summary.sedimentOutflow.xmax, 20 * Math.exp(-2), 0.02);
  expect(second.diagnostics.waterBalance).toBeLessThan(1e-11);
});

test.each([
  [
    "conservative",
    { discharge: -4 },
    "unbalanced",
    /xmin\.discharge: .*at x = 0 m, y = 10 m runs dry at t = \d/,
  ],
  ["linearised-euler", { velocity: { x: -0.3 } }, "not-converged", /cell \d+ at x = .* is dry at t = \d/],
])(
  "the %s scheme stops with its results when it cannot go on drawing water",
  (scheme, xmin, code, message) => {
    const error = failureOf(() =>
      estuary({
        ...basin,
        bed: { elevation: (x) => 0.008 * x - 1 },
        boundary: { xmin },
        time: { end: 600 },
        method: { scheme },
      }),
    );
    expect([error.code, error.message]).toEqual([code, expect.stringMatching(message)]);
    const { series, snapshots, diagnostics, warnings } = error.partial;
    expect(series.time.at(-1)).toBeGreaterThan(1);
    expect(snapshots.at(-1).time).toBe(series.time.at(-1));
    expect(diagnostics.waterBalance).toBeLessThan(1e-10);
    expect(warnings[0]).toMatch(/stopped at/);
  },
);

test("a run can be stepped, followed and cancelled", () => {
  const options = {
    ...basin,
    boundary: { xmin: { discharge: 2 } },
    output: { probes: [[5, 5]], times: [7] },
  };
  const steps = Array.from(estuarySteps(options), (step) => [
    step.time,
    step.outflow().xmin,
    step.probes()[0].level,
  ]);
  const { probes, snapshots } = estuary(options);
  expect(steps.at(-1)).toEqual([60, expect.closeTo(-2, 12), probes[0].level]);
  expect(snapshots.map(({ time }) => time)).toEqual([7, 60]);

  const controller = new AbortController();
  const onProgress = ({ fraction }) => fraction > 0.5 && controller.abort();
  const error = failureOf(() => estuary(options, { signal: controller.signal, onProgress }));
  expect([error.code, Math.floor(error.partial.series.time.at(-1))]).toEqual(["aborted", 30]);
});

test("the report keeps a boundary's name as text, and copes with a bed that is dry throughout", () => {
  const result = estuary({
    domain: { ...channel, boundaries: { "<b>": "x < 1" } },
    bed: { elevation: 3 },
    boundary: { "<b>": { level: 0 } },
    time: { end: 10 },
  });
  expect(result.warnings).toEqual([expect.stringMatching(/dry throughout/)]);
  expect(result.summary.dryArea).toBeCloseTo(2000);
  expect(renderReport(result)).not.toMatch(/<b>|NaN/);
});

test.each([
  [{ boundary: { xmin: { discharge: 1, level: 0 } } }, "boundary.xmin", /no freedom for a level/],
  [{ boundary: { xmin: { concentration: 1 } } }, "boundary.xmin.concentration", /by a wall/],
  [{ boundary: { xmim: { level: 0 } } }, "boundary.xmim", /Did you mean "xmin"/],
  [{ boundary: { xmin: { discharge: { formula: "y" } } } }, "boundary.xmin.discharge", /"y" is not known/],
  [{ boundary: { xmin: { discharge: -100 } } }, "boundary.xmin.discharge", /more water than can reach it/],
  [
    { boundary: { xmin: { level: { time: [2, 1], values: [0, 0] } } } },
    "boundary.xmin.level.time.1",
    /must rise/,
  ],
  [{ boundary: { xmin: { level: 0, concentration: -1 } } }, "boundary.xmin.concentration", /zero or more/],
  [
    { boundary: { xmin: { level: 0 } }, method: { scheme: "linearised-euler" } },
    "boundary.xmin",
    /needs the velocity/,
  ],
  [
    { boundary: { xmin: { velocity: { x: 1 } } }, method: { scheme: "linearised-euler" } },
    "boundary.xmin.level",
    /Water enters/,
  ],
  [{ bed: {} }, "bed.elevation", /required/],
  [{ bed: { elevation: -1, manning: 40 } }, "bed.manning", /from 0 to 1/],
  [{ bed: { elevation: { formula: "sqrt(x - 50)" } } }, "bed.elevation", /not a finite number/],
  [{ sediment: { capacity: 1 } }, "sediment.settlingVelocity", /nothing is exchanged/],
  [{ water: { eddyViscosity: -1 } }, "water.eddyViscosity", /negative/],
  [{ initial: { level: 0, depth: 1 } }, "initial", /only one/],
  [{ domain: { size: [1, 1, 1], cells: [1, 1, 1] } }, "domain", /plan in x and y/],
  [{ time: { end: 60, step: 5 } }, "time", /not stable in cell \d+/],
  [{ time: { end: "10 year" } }, "time.end", /steps/],
  [{ output: { probes: [[200, 0]] } }, "output.probes.0", /outside the mesh/],
])("%j is refused", (change, key, message) => {
  const error = failureOf(() => estuary({ ...basin, ...change }));
  expect([error.key, error.message]).toEqual([key, expect.stringMatching(message)]);
});

test("a hollow at an inlet settles to a depth, and does not take the whole river", () => {
  const result = estuary({
    domain: { size: [60, 20], cells: [3, 2] },
    bed: { elevation: (_, y) => (y < 10 ? -1.02 : -0.98), manning: 0.03 },
    sediment: { settlingVelocity: 0.01, zhang: { coefficient: 0.1 }, morphologicalFactor: 1000 },
    boundary: { xmin: { discharge: 20, concentration: 1 }, xmax: { level: 0 } },
    initial: { velocity: { x: 1 }, concentration: 1 },
    time: { end: 600 },
  });
  const [deep, shallow] = [5, 15].map((y) => sampleEstuary(result, [2, y]).bed);
  // The speeds stay as the first depths to the 2/3, and equal capacities need depths as the speeds cubed.
  expectNear(shallow - deep, 1.02 ** 2 - 0.98 ** 2, 0.1);
});

test("the paper's scheme loses sediment where the depth varies, and says so", () => {
  const [kept, lost] = ["conservative", "linearised-euler"].map((scheme) =>
    estuary({
      domain: channel,
      bed: { elevation: { formula: "-2 + 0.015 * x" } },
      sediment: { diffusion: 0.5 },
      initial: { concentration: { formula: "2 * (x < 30)" } },
      time: { end: 60 },
      method: { scheme },
    }),
  );
  expect([kept.warnings, lost.warnings]).toEqual([[], [expect.stringMatching(/sediment does not balance/)]]);
  expectNear(kept.summary.sediment.suspended, 2 * 20 * 30 * 1.775, 1e-13);
});
