import { migration, migrationSteps, renderReport, runCase, units } from "siltflow";
import { expect, test } from "vitest";
import { expectNear, failureOf, largestDifference } from "./support.js";

const MYR = 1e6 * units.year;
const BUOYANCY = 200 * units.gravity;
const SAND = { thickness: 20, porosity: 0.2, permeability: 1e-12, entryPressure: 1e5 };
const FLUID = { water: { density: 1000, viscosity: 1e-3 }, oil: { density: 800, viscosity: 2e-3 } };

/** A section that rises to an open margin, by two highs. Their spill points are the cells at 2450 m and 4450 m. */
const ridges = (x) => 2000 - 0.01 * x + 20 * Math.cos((2 * Math.PI * (x - 550)) / 2000);
const section = (changes, bed) => ({
  domain: { size: [5000, 100], cells: [50, 1] },
  beds: [{ ...SAND, top: ridges, ...bed }],
  fluid: FLUID,
  sources: [{ at: [650, 50], oil: 2e6 / MYR, until: MYR }],
  boundary: { xmax: {} },
  time: { end: 2 * MYR, tolerance: 0.01 },
  ...changes,
});

test("traps fill to their spill points, and the rest leaves the basin", () => {
  const { summary, diagnostics } = migration(section({ time: { end: 200 * MYR, tolerance: 0.01 } }));
  const pools = summary.accumulations.filter(({ volume }) => volume > 5e4).sort((a, b) => a.at[0] - b.at[0]);
  expect(pools.map(({ at }) => at[0])).toEqual([1650, 3650]);
  for (const [at, spill] of [2450, 4450].entries()) {
    const column = ridges(spill) - ridges(pools[at].at[0]);
    expectNear(pools[at].columnHeight, column, 0.01);
    const heights = Array.from({ length: 20 }, (_, cell) =>
      Math.max(0, ridges(spill) - ridges(spill - 100 * cell)),
    );
    const held = heights.reduce(
      (sum, height) => sum + 4e4 * 0.8 * (1 - (1 + (BUOYANCY * height) / 1e5) ** -2),
      0,
    );
    expectNear(pools[at].volume, held, 0.02);
  }
  const { charged, inPlace, left } = summary.oil;
  expectNear(charged, 2e6, 1e-12);
  expect(left.xmax).toBeGreaterThan(1e6);
  expectNear(left.xmax + inPlace, 2e6, 1e-12);
  expect(diagnostics.waterBalance).toBeLessThan(1e-5);
});

test("a seal holds the column that its entry pressure allows", () => {
  const seal = {
    ...SAND,
    permeability: 1e-15,
    entryPressure: 1e5 + 15 * BUOYANCY,
    top: (x) => ridges(x) - 2,
    thickness: 2,
  };
  const options = section({ time: { end: 200 * MYR, tolerance: 0.01 } });
  const beds = [
    { ...SAND, top: (x) => 1500 - 0.05 * x, thickness: undefined, base: seal.top },
    seal,
    { ...SAND, name: "sand" },
  ];
  const { accumulations } = migration({ ...options, beds }).summary;
  // The seal's centre is 11 m above the sand's.
  expectNear(accumulations.find(({ bed }) => bed === "sand").columnHeight, 15 - 11, 0.1);
});

test("flowing water tilts the contact by the slope of its potential over the buoyancy", () => {
  const tilt = 0.004;
  const { fields } = migration(
    section(
      {
        sources: [{ at: [2550, 50], oil: 1e5 / MYR, until: MYR }],
        boundary: { xmin: { potential: 5000 * tilt * BUOYANCY }, xmax: {} },
      },
      { top: (x) => 2000 + 1e-5 * (x - 2500) ** 2, entryPressure: 2e5 },
    ),
  );
  const weighted = fields.oilSaturation.reduce((sum, own, cell) => sum + own * (100 * cell + 50), 0);
  // The pool slides downstream to where the bed dips as steeply, and its own drag on the water takes it a little further.
  const shift = weighted / fields.oilSaturation.reduce((sum, own) => sum + own) - 2500;
  expect(shift / (tilt / 2e-5)).toBeGreaterThan(1);
  expect(shift / (tilt / 2e-5)).toBeLessThan(2.2);
});

test("a closed bed keeps its oil while that gathers at the top", () => {
  const options = section(
    { sources: [], boundary: {} },
    { top: (x) => 2000 - 0.02 * x, initialOil: 0.1, poreSizeIndex: 1.3 },
  );
  const { summary, fields } = migration(options);
  expectNear(summary.oil.inPlace, 0.1 * 2e6, 1e-12);
  expect(summary.accumulations.map(({ at }) => at[0])).toEqual([4950]);
  const pressureAt = (cell) => 1e5 * (1 - fields.oilSaturation[cell] / 0.8) ** (-1 / 1.3);
  expectNear(pressureAt(44) - pressureAt(43), 2 * BUOYANCY, 0.02);
});

test.each(["peaceman-rachford", "douglas"])(
  "%s agrees with the default where fluid is withdrawn",
  (scheme) => {
    const sources = [
      { at: [150, 50], oil: 1e-8, water: 1e-8 },
      { at: [550, 50], withdrawal: 2e-8 },
    ];
    const domain = { size: [600, 100], cells: [6, 1] };
    const options = section(
      { domain, sources, boundary: {}, time: { end: MYR, steps: 400 } },
      { top: 2000, permeability: 1e-15 },
    );
    const [usual, split] = [undefined, scheme].map((own) =>
      migration({ ...options, method: { scheme: own } }),
    );
    expect(largestDifference(split.fields.oilSaturation, usual.fields.oilSaturation)).toBeLessThan(2e-3);
    expect(usual.summary.oil.withdrawn).toBeGreaterThan(100);
    expectNear(split.summary.oil.withdrawn, usual.summary.oil.withdrawn, 0.02);
  },
);

test("a history is integrated exactly, whatever the steps, and a run can be stepped and stopped", () => {
  const oil = { time: [0, 0.3 * MYR, 0.3 * MYR, 0.7 * MYR], values: [0, 2e-10, 1e-10, 0] };
  const options = section({ sources: [{ area: (x) => Number(x < 400), oil }], time: { end: MYR, steps: 3 } });
  expectNear([...migrationSteps(options)].at(-1).oilInPlace, (0.3 + 0.2) * 1e-10 * MYR, 1e-12);
  const stop = new AbortController();
  const onProgress = ({ fraction }) => fraction > 0.5 && stop.abort();
  expect(failureOf(() => migration(options, { onProgress, signal: stop.signal })).code).toBe("aborted");
});

const CASE = `
siltflow: 1
model: migration
domain: { size: [500 m, 300 m], origin: [500 km, 6000 km], cells: [5, 3] }
beds:
  - name: <b>sand</b>
    top: { file: top.asc, unit: ft, coordinateUnit: m, positive: up }
    thickness: 10 m
    porosity: { file: porosity.xyz, unit: "%" }
    permeability: 1 D
    entryPressure: 10 kPa
fluid: { water: { density: 1000 kg/m3, viscosity: 1 cP }, oil: { density: 800 kg/m3, viscosity: 2 cP } }
sources: [{ at: [500.15 km, 6000.15 km], oil: 0.01 m3/year }]
boundary: { outline: {} }
time: { end: 1 Myr, steps: 10 }
`;
const FILES = {
  "case.yaml": CASE,
  "top.asc": `ncols 5\nnrows 3\nxllcorner 500000\nyllcorner 6000000\ncellsize 100\n${"-5040 -5030 -5020 -5010 -9999\n".repeat(3)}`,
  "porosity.xyz": "499000 5999000 10\n502000 5999000 40\n499000 6003000 10\n502000 6004000 40\n",
};

test("a case takes its beds from maps, whose cells with no data are inactive", () => {
  const result = runCase("case.yaml", FILES);
  expect(result.diagnostics.cells).toBe(12);
  expectNear(result.fields.depth[1], 5030 * 0.3048 + 5, 1e-12);
  expectNear(result.fields.poreVolume[1], 1e5 * 0.215, 1e-9);
  expect(result.fields.oilSaturation[4]).toBeNaN();
  expect(result.summary.oil.left.outline).toBeGreaterThan(5000);
  const damaged = { ...FILES, "top.asc": FILES["top.asc"].replace("-5030", "-5O30") };
  expect(failureOf(() => runCase("case.yaml", damaged))).toMatchObject({ file: "top.asc", line: 6 });
  expect(renderReport(result)).not.toContain("<b>sand");
});

test.each([
  [{ "domain.size": ["700 m", "300 m"] }, "beds.0.top", /does not cover the domain/],
  [{ "beds.0.top": { file: "top.asc", unit: "m" } }, "beds.0.top.positive", /depths/],
  [{ "beds.0.top": { file: "top.asc", positive: "up" } }, "beds.0.top.unit", /do not say/],
  [{ "beds.0.porosity": { file: "porosity.xyz" } }, "beds.0.porosity", /porosity is 20.5/],
  [{ "beds.0.porosity.file": "none.xyz" }, "beds.0.porosity.file", /no file/],
  [{ "beds.0.top.coordinateUnit": "kg" }, "beds.0.top.coordinateUnit", /not a unit of length/],
  [{ boundary: { xmax: {} } }, "sources.0", /closed.*net injection of 0.01 m3\/year/],
])("a case with bad maps names the cause (%#)", (set, key, cause) => {
  expect(failureOf(() => runCase("case.yaml", FILES, { set }))).toMatchObject({
    key,
    message: expect.stringMatching(cause),
  });
});

test.each([
  [{}, { porosity: 0 }, /porosity is 0,/],
  [{}, { porosity: (x) => x / 4000 }, /x = 4050 m.*porosity is 1.01/],
  [{}, { thickness: undefined, base: 1990 }, /surfaces cross/],
  [
    {
      beds: [
        { ...SAND, top: ridges },
        { ...SAND, top: 2020 },
      ],
    },
    {},
    /beds cross.*"bed 2".*"bed 1"/,
  ],
  [
    {},
    { top: { points: { x: [0, 900, 0], y: [0, 0, 900], values: [1, 2, 3] }, positive: "down" } },
    /do not cover/,
  ],
  [{ boundary: {} }, {}, /basin is closed/],
  [{}, { thickness: (x) => (Math.abs(x - 3000) < 100 ? 0 : 20) }, /closed off/],
  [{ sources: [{ at: [-5, 0], oil: 1 }] }, {}, /outside the domain/],
  [{ sources: [{ at: [5, 5], oil: { time: [2, 1], values: [1, 1] } }] }, {}, /not ages/],
  [{ sources: [{ bed: "bed1", at: [5, 5], oil: 1 }] }, {}, /Did you mean "bed 1"/],
])("bad input names the cause (%#)", (changes, bed, cause) => {
  const error = failureOf(() => migration(section(changes, bed)));
  expect([error.isBadInput, error.message]).toEqual([true, expect.stringMatching(cause)]);
});
