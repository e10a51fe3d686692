// Waterfloods whose answers are known in closed form, and the laws that every run must keep.
import { units, waterflood, waterfloodSteps } from "siltflow";
import { describe, expect, test } from "vitest";
import { expectNear, failureOf, largestDifference, randomNumbers } from "./support.js";

const { mD, cP, bar, day, gravity } = units;
const corey = { residualWater: 0.2, residualOil: 0.2 };
const linear = { table: { saturation: [0, 1], water: [0, 1], oil: [1, 0] } };
const sum = (values) => values.reduce((total, value) => total + value, 0);

const injector = { name: "I", type: "injector", at: [0, 0], waterRate: 40 / day };
const producer = { name: "P", type: "producer", at: [100, 100], pressure: 100 * bar };
/** A quarter of a five-spot with a pore volume of 20,000 m³. */
const pattern = (more) => ({
  domain: { size: [100, 100], cells: [11, 11], thickness: 10 },
  rock: { permeability: 200 * mD, porosity: 0.2 },
  oil: { viscosity: 5 * cP },
  water: { viscosity: 1 * cP },
  curves: { corey },
  wells: [injector, producer],
  time: { end: 500 * day },
  ...more,
});
const compressible = {
  oil: { viscosity: 5 * cP, compressibility: 1e-4 / bar, volumeFactor: 1.2 },
  water: { viscosity: 1 * cP, compressibility: 4e-5 / bar, volumeFactor: 1.01 },
  initial: { pressure: 200 * bar },
};
const polymer = {
  viscosity: { concentration: [0, 1, 2], factor: [1, 4, 10] },
  adsorption: { concentration: [0, 2], adsorbed: [0, 4e-5] },
  rockDensity: 2500,
};
const core = (cells, more) => ({
  domain: { size: [1], cells: [cells] },
  rock: { permeability: 1e-12, porosity: 0.25 },
  oil: { viscosity: 1 * cP },
  water: { viscosity: 1 * cP },
  curves: linear,
  ...more,
});
const throughCore = (rate, inlet) => [
  { name: "in", type: "injector", side: "xmin", waterRate: rate, ...inlet },
  { name: "out", type: "producer", side: "xmax", pressure: 0 },
];

describe("displacement", () => {
  test("equal fluids in a five-spot recover what potential theory says", () => {
    const { summary } = waterflood(
      pattern({
        domain: { size: [100, 100], cells: [60, 60], thickness: 10 },
        oil: { viscosity: 1 * cP },
        curves: linear,
        time: { end: 500 * day, steps: 300 },
      }),
    );
    expect(Math.abs(summary.recovery - 0.86391)).toBeLessThan(0.003);
  });

  test("Buckley and Leverett's profile is approached at about first order", () => {
    // With squares and equal viscosities f = s² / (s² + (1 - s)²), and the shock is at s = 1 / √2.
    const slope = (s) => (2 * s * (1 - s)) / (s * s + (1 - s) ** 2) ** 2;
    const exact = (speed) => {
      let [low, high] = [Math.SQRT1_2, 1];
      if (speed > slope(low)) return 0;
      while (high - low > 1e-10)
        [low, high] = slope((low + high) / 2) > speed ? [(low + high) / 2, high] : [low, (low + high) / 2];
      return low;
    };
    const errors = [100, 400].map((cells) => {
      const { fields } = waterflood(
        core(cells, {
          curves: { corey: {} },
          wells: throughCore(0.25e-4),
          time: { end: 5000, steps: 4 * cells },
        }),
      );
      return (
        sum(fields.waterSaturation.map((value, i) => Math.abs(value - exact((i + 0.5) / cells / 0.5)))) /
        cells
      );
    });
    expect(errors[1]).toBeLessThan(0.008);
    expect(Math.log(errors[0] / errors[1]) / Math.log(4)).toBeGreaterThan(0.75);
  });

  test("cells with next to no pores change neither the steps nor the answer", () => {
    const withTight = (porosity) =>
      waterflood(
        pattern({
          rock: {
            permeability: 200 * mD,
            porosity: (x, y) => (Math.abs(x - y) < 20 && Math.abs(x - 50) < 10 ? porosity : 0.2),
          },
        }),
      );
    const [small, tiny] = [1e-4, 1e-10].map(withTight);
    expect(tiny.diagnostics.steps).toBeLessThanOrEqual(small.diagnostics.steps + 2);
    expectNear(tiny.summary.oilProduced, small.summary.oilProduced, 1e-3);
  });

  test("scaling permeability and viscosity together by 1e-20 changes nothing", () => {
    const [usual, scaled] = [1, 1e-20].map((factor) =>
      waterflood(
        pattern({
          rock: { permeability: 200 * mD * factor, porosity: 0.2 },
          oil: { viscosity: 5 * cP * factor },
          water: { viscosity: cP * factor },
        }),
      ),
    );
    expect(largestDifference(scaled.fields.waterSaturation, usual.fields.waterSaturation)).toBeLessThan(1e-7);
  });

  test.each([
    ["incompressible", {}],
    [
      "compressible",
      {
        ...compressible,
        oil: { ...compressible.oil, density: 800 },
        water: { ...compressible.water, density: 1050 },
      },
    ],
  ])(
    "rough %s rock with holes, gravity, capillarity and polymer conserves all and keeps its bounds",
    (kind, fluids) => {
      const random = randomNumbers(7);
      const field = (valueOf) => Float64Array.from({ length: 9 * 7 * 5 }, valueOf);
      const porosity = field((_, cell) => (cell % 17 === 5 ? 0 : 0.3 * 10 ** (-3 * random() ** 3)));
      const { summary, fields, diagnostics } = waterflood(
        pattern({
          domain: { size: [100, 100, 10], cells: [9, 7, 5] },
          rock: { permeability: field(() => mD * 10 ** (4 * random())), porosity },
          oil: { viscosity: 5 * cP, density: 800 },
          water: { viscosity: 1 * cP, density: 1050 },
          curves: { corey: { ...corey, capillaryPressure: 0.3 * bar } },
          polymer: { ...polymer, mixing: 0.7, residualResistance: 1.5, desorption: false },
          gravity,
          wells: [{ ...injector, polymer: 1.5 }, producer],
          schedule: [{ time: 200 * day, wells: [{ name: "I", polymer: 0 }] }],
          ...fluids,
        }),
      );
      const { initial } = summary;
      expectNear(summary.oilProduced + summary.oilInPlace, initial.oilInPlace, 1e-11);
      expectNear(summary.waterInjected, 20000, 1e-11);
      expectNear(summary.polymerProduced + summary.polymerInPlace, 1.5 * 8000, 1e-11);
      expect(diagnostics.massBalance).toBeLessThan(1e-11);
      expect(diagnostics.volumeError).toBeLessThan(kind === "compressible" ? 1e-3 : 1e-8);
      expect(Math.min(...fields.polymer)).toBeGreaterThanOrEqual(0);
      if (kind === "compressible") return;
      const live = fields.waterSaturation.filter((_, cell) => porosity[cell] > 0);
      expect(Math.max(...live.map((value) => Math.abs(value - 0.5)))).toBeLessThan(0.3 + 1e-8);
      expectNear(summary.oilProduced + summary.waterProduced, 20000, 1e-8);
      expectNear(
        sum(porosity.map((share, cell) => (share * (1 - fields.waterSaturation[cell]) * 1e5) / 315)),
        summary.oilInPlace,
        1e-8,
      );
    },
  );

  // Odd counts leave the pairs of cells ragged. The last two make the fluids part along one axis, and along all.
  test.each([
    ["one mixture", {}],
    ["gravity", { gravity }],
    ["capillarity", { gravity, curves: { corey: { ...corey, capillaryPressure: 0.05 * bar } } }],
  ])("with %s, most cells need no solve, and end within the tolerance of solving all", (_, forces) => {
    const flood = (tolerance) =>
      waterflood(
        pattern({
          domain: { size: [100, 100, 10], cells: [9, 7, 3] },
          ...compressible,
          oil: { ...compressible.oil, density: 800 },
          water: { ...compressible.water, density: 1050 },
          initial: { pressure: 100 * bar },
          time: { end: 500 * day, steps: 100 },
          solver: { tolerance },
          ...forces,
        }),
      );
    const [usual, tight] = [flood(5e-4), flood(1e-9)];
    expect(usual.diagnostics.sweeps).toBeLessThan(50);
    expect(tight.diagnostics.sweeps).toBeGreaterThan(100);
    expect(usual.diagnostics.massBalance).toBeLessThan(1e-12);
    expect(largestDifference(usual.fields.waterSaturation, tight.fields.waterSaturation)).toBeLessThan(5e-4);
    expectNear(usual.summary.oilProduced, tight.summary.oilProduced, 5e-4);
  });

  test("steps can be taken one by one, and cancelled", () => {
    const steps = [...waterfloodSteps(pattern({ time: { end: 100 * day, steps: 4 } }))];
    expect(steps.map(({ time }) => time / day)).toEqual([25, 50, 75, 100]);
    steps.forEach(({ wells }, at) => expectNear(wells.I.waterInjected, 1000 * (at + 1)));
    const controller = new AbortController();
    const onProgress = ({ fraction }) => fraction > 0.3 && controller.abort();
    expect(failureOf(() => waterflood(pattern(), { signal: controller.signal, onProgress })).code).toBe(
      "aborted",
    );
  });
});

describe("gravity and capillarity", () => {
  const column = (cells, more) =>
    core(cells, {
      domain: { size: [10], cells: [cells] },
      oil: { viscosity: 2 * cP, density: 800 },
      water: { viscosity: cP, density: 1000 },
      curves: { corey },
      gravity,
      ...more,
    });

  test("water above oil in a closed column changes places with it", () => {
    const { fields, summary } = waterflood(
      column(40, { initial: { waterSaturation: (z) => (z > 5 ? 0.8 : 0.2) }, time: { end: 1e11 } }),
    );
    expect(
      largestDifference(
        fields.waterSaturation,
        Array.from({ length: 40 }, (_, i) => (i < 20 ? 0.8 : 0.2)),
      ),
    ).toBeLessThan(0.005);
    expectNear(summary.oilInPlace, 1.25, 1e-12);
  });

  test("a transition zone is that of capillary equilibrium, and stays so", () => {
    const weight = 200 * gravity;
    const { snapshots, fields } = waterflood(
      column(50, {
        curves: { corey: { ...corey, capillaryPressure: 5 * weight, capillaryExponent: 1 } },
        initial: { pressure: 10 * bar, datum: 10, contact: 2 },
        time: { end: 1000 * day },
      }),
    );
    const exact = Array.from(
      { length: 50 },
      (_, i) => 0.8 - 0.6 * Math.min(1, Math.max(0, ((i + 0.5) / 5 - 2) / 5)),
    );
    expect(largestDifference(snapshots[0].waterSaturation, exact)).toBeLessThan(1e-9);
    expect(largestDifference(fields.waterSaturation, exact)).toBeLessThan(1e-8);
    expectNear(fields.pressure[49], 10 * bar + 800 * gravity * 0.1);
  });

  test("slices give a cell that the contact cuts its true share of water", () => {
    const { summary } = waterflood(
      column(4, { initial: { pressure: bar, datum: 10, contact: 3.5, slices: 10 }, time: { end: 1 } }),
    );
    expectNear(summary.initial.waterInPlace, 0.25 * (3.5 * 0.8 + 6.5 * 0.2));
  });

  test("a small wave of saturation diffuses at the capillary rate, however fine the cells", () => {
    // Linear curves at s = 1/2 give D = (k / φ) (1 / 4μ) |pc′| = 1e-5 m²/s.
    const { fields, diagnostics } = waterflood(
      core(1000, {
        curves: { table: { ...linear.table, capillaryPressure: [1e4, 0] } },
        initial: { waterSaturation: (x) => 0.5 + 0.01 * Math.cos(Math.PI * x) },
        time: { end: 1e4 },
      }),
    );
    expectNear(fields.waterSaturation[0] - 0.5, 0.01 * Math.exp(-0.1 * Math.PI ** 2), 0.01);
    // An explicit scheme would need 200,000.
    expect(diagnostics.steps).toBeLessThan(250);
  });

  test("two rocks in contact come to the same capillary pressure", () => {
    const curves = [1e4, 3e4].map((highest) => ({
      table: { ...linear.table, capillaryPressure: [highest, 0] },
    }));
    const { fields } = waterflood(
      core(20, {
        rock: { permeability: 1e-12, porosity: 0.25, type: (x) => (x < 0.5 ? 1 : 2) },
        curves,
        initial: { waterSaturation: 0.6 },
        time: { end: 1e7 },
      }),
    );
    expect(
      largestDifference(
        fields.waterSaturation,
        Array.from({ length: 20 }, (_, i) => (i < 10 ? 0.4 : 0.8)),
      ),
    ).toBeLessThan(1e-6);
  });
});

describe("wells", () => {
  test("Peaceman's index gives the exact injectivity of a well amid open sides, in anisotropic rock", () => {
    // Halving x makes the rock isotropic, the domain a square, whose conformal radius is 0.53935 of its side, and the bore 3/4 as wide.
    const { summary } = waterflood(
      pattern({
        domain: { size: [200, 100], cells: [21, 21], thickness: 10 },
        rock: { permeability: { x: 400 * mD, y: 100 * mD }, porosity: 0.2 },
        curves: linear,
        initial: { waterSaturation: 1 },
        wells: [
          { ...injector, at: [100, 50], diameter: 0.2 },
          ...["xmin", "xmax", "ymin", "ymax"].map((side) => ({ type: "producer", side, pressure: 0 })),
        ],
        time: { end: day, steps: 1 },
      }),
    );
    expectNear(
      summary.wells.I.pressure,
      ((40 / day) * cP * Math.log(53.935 / 0.075)) / (2 * Math.PI * 200 * mD * 10),
      0.003,
    );
  });

  test("a well on a rate shares it among layers by their permeability", () => {
    const { fields } = waterflood(
      pattern({
        domain: { size: [100, 10, 4], cells: [50, 1, 2] },
        rock: {
          permeability: {
            x: (x, y, z) => (z < 2 ? 300 : 100) * mD,
            y: (x, y, z) => (z < 2 ? 300 : 100) * mD,
            z: 0,
          },
          porosity: 0.2,
        },
        oil: { viscosity: cP },
        curves: linear,
        wells: [injector, { ...producer, at: [100, 0] }],
        time: { end: day },
      }),
    );
    expectNear(sum(fields.waterSaturation.subarray(0, 50)) * 8, 30, 1e-7);
    expectNear(sum(fields.waterSaturation.subarray(50)) * 8, 10, 1e-7);
  });

  test("a tank produced at a rate loses pressure by its compressibility, then declines at its limit", () => {
    const [volume, c, index, rate] = [2e4, 1e-4 / bar, 1e-13, 1e-5];
    const { series } = waterflood(
      pattern({
        domain: { size: [100, 100], cells: [1, 1], thickness: 10 },
        rock: { permeability: mD, porosity: 0.2, compressibility: c },
        curves: linear,
        initial: { pressure: 110 * bar },
        wells: [
          {
            name: "P",
            type: "producer",
            completions: [{ cell: [1, 1], index }],
            oilRate: rate,
            pressure: 100 * bar,
          },
        ],
        time: { end: 2e6, steps: 2000 },
        output: { reports: [5e5, 2e6] },
      }),
    );
    // The drawdown is 5 bar, so the limit is reached after 1e6 s, which is also the time of the decline.
    expectNear(110 * bar - series.meanPressure[0], (rate * 5e5) / (volume * c), 1e-3);
    expectNear(series.oilRate[0], rate, 1e-9);
    expectNear(series.oilRate[1], rate / Math.E, 3e-3);
    expect(series.wells.P.pressure[1]).toBe(100 * bar);
  });

  test.each([
    ["oilRate", ({ oilRate }) => oilRate],
    ["waterRate", ({ waterRate }) => waterRate],
    ["liquidRate", ({ oilRate, waterRate }) => oilRate + waterRate],
  ])("a producer keeps to its %s and its pressure, and is at one of them", (key, rateOf) => {
    const wells = [
      { ...injector, waterRate: undefined, pressure: 210 * bar },
      { ...producer, pressure: 150 * bar, [key]: 30 / day },
    ];
    const shares = [...waterfloodSteps(pattern({ ...compressible, wells }))].map(({ wells: { P } }) => [
      rateOf(P) / (30 / day),
      (150 * bar) / P.pressure,
    ]);
    for (const pair of shares) expect(Math.abs(Math.max(...pair) - 1)).toBeLessThan(1.001e-4);
    expect(shares.some(([rate]) => rate > 0.999)).toBe(true);
  });

  test("a rate in the reservoir is the surface rate times B", () => {
    const { summary } = waterflood(
      pattern({
        water: { viscosity: cP, volumeFactor: 1.25 },
        wells: [{ ...injector, waterRate: "none", reservoirRate: 40 / day }, producer],
      }),
    );
    expectNear(summary.injectionRate, 32 / day);
  });

  test("a schedule shuts a well, opens another and changes a rate on time", () => {
    const { series } = waterflood(
      pattern({
        wells: [injector, producer, { ...producer, name: "Q", at: [0, 100], open: false }],
        schedule: [
          { time: 300 * day, wells: [{ name: "I", waterRate: 10 / day }] },
          {
            time: 123 * day,
            wells: [
              { name: "P", open: false },
              { name: "Q", open: true },
            ],
          },
        ],
      }),
    );
    const liquidOf = ({ oilProduced, waterProduced }) => oilProduced.at(-1) + waterProduced.at(-1);
    expectNear(liquidOf(series.wells.P), 123 * 40);
    expectNear(liquidOf(series.wells.Q), 177 * 40 + 200 * 10);
    expect(series.time).toContain(123 * day);
  });

  test("rates that balance need no pressure, and the mean pressure stays", () => {
    const [onRates, usual] = [{ pressure: "none", liquidRate: 40 / day }, {}].map((control) =>
      waterflood(
        pattern({ initial: { pressure: 50 * bar }, wells: [injector, { ...producer, ...control }] }),
      ),
    );
    expectNear(onRates.summary.oilProduced, usual.summary.oilProduced, 1e-4);
    expectNear(sum(onRates.fields.pressure) / 121, 50 * bar);
  });

  test.each([
    [20, { pressure: 300 * bar }, "I", 300 * bar],
    [60, {}, "P", 100 * bar],
  ])(
    "with nothing compressible, a producer capped at %d m³/day puts the stronger well on its limit",
    (cap, limit, name, pressure) => {
      const { summary } = waterflood(
        pattern({
          wells: [
            { ...injector, ...limit },
            { ...producer, liquidRate: cap / day },
          ],
        }),
      );
      expectNear(summary.injectionRate, Math.min(cap, 40) / day);
      expect(summary.wells[name].pressure).toBe(pressure);
    },
  );

  test("a producer above the reservoir's pressure does not inject, and the user is told", () => {
    const { summary, warnings } = waterflood(
      pattern({
        wells: [injector, producer, { name: "Q", type: "producer", at: [0, 100], pressure: 900 * bar }],
      }),
    );
    expect(summary.wells.Q.oilProduced).toBe(0);
    expectNear(summary.oilProduced + summary.waterProduced, 20000);
    expect(warnings).toEqual([expect.stringMatching(/Nothing has flowed at the well "Q"/)]);
  });

  test("a well in a radial grid has Thiem's drawdown", () => {
    const { summary } = waterflood(
      pattern({
        domain: { radius: [0.1, 100], cells: [30], thickness: 10 },
        curves: linear,
        initial: { waterSaturation: 1 },
        wells: [
          { ...injector, at: undefined, cell: [1] },
          { type: "producer", side: "rmax", pressure: 0 },
        ],
      }),
    );
    expectNear(summary.wells.I.pressure, ((40 / day) * cP * Math.log(1000)) / (2 * Math.PI * 200 * mD * 10));
  });
});

describe("polymer", () => {
  const flood = (more, time = 20, schedule = []) =>
    waterflood(
      core(200, {
        initial: { waterSaturation: 1 },
        polymer: { ...polymer, ...more },
        wells: throughCore(0.25e-4, { polymer: 1 }),
        schedule,
        time: { end: time * 1e4 },
      }),
    );
  const clearDrop = (0.25e-4 * cP) / 1e-12;

  test("a saturated core holds what its pores admit and its rock adsorbs, and resists as its laws say", () => {
    const { summary } = flood({ deadPoreVolume: 0.2, residualResistance: 3 });
    expectNear(summary.polymerInPlace, 0.25 * 0.8 + 0.75 * 2500 * 2e-5, 1e-6);
    expectNear(summary.wells.in.pressure, clearDrop * 4 * 2, 1e-6);
  });

  test.each([
    [true, 1, 0],
    [false, 2, 0.0375],
  ])("after a flush with desorption %s, the resistance is %d", (desorption, resistance, left) => {
    const { summary } = flood({ desorption, residualResistance: 3 }, 20, [
      { time: 1e5, wells: [{ name: "in", polymer: 0 }] },
    ]);
    expectNear(summary.wells.in.pressure, clearDrop * resistance, 1e-6);
    expect(Math.abs(summary.polymerInPlace - left)).toBeLessThan(1e-7);
  });

  test("unmixed polymer lags its water, and gathers until it carries what is injected", () => {
    // With ω = 0, water at half the strength flows as 1/2 + 1/20 and carries 1/11 of the solution; 10/11 carries 1/2.
    const { fields } = flood({ mixing: 0, adsorption: undefined }, 200);
    expectNear(fields.polymer[199], (2 * 10) / 11, 1e-4);
  });
});

describe("bad input", () => {
  const table = { saturation: [0.2, 0.5, 0.8], water: [0, 0.2, 1], oil: [1, 0.2, 0] };
  const withTable = (change) => ({ curves: { table: { ...table, ...change } } });
  const withInjector = (change) => ({ wells: [{ ...injector, ...change }, producer] });
  const rockWith = (more) => ({ rock: { permeability: mD, porosity: 0.2, ...more } });

  test.each([
    [withTable({ water: [0, 0.4, 0.3] }), /^curves.table.water.2: .*must not fall.*row 2 to row 3/],
    [withTable({ saturation: [0.2, 0.2, 0.8] }), /^curves.table.saturation.1: .*must rise/],
    [withTable({ capillaryPressure: [0, 1, 0] }), /capillaryPressure.1: .*must not rise/],
    [withTable({ oil: [1, 0] }), /oil: This has 2 values, and saturation has 3/],
    [withTable({ water: [0.1, 0.2, 1] }), /water.0: .*must start at 0/],
    [{ curves: { corey: { residualWater: 0.6, residualOil: 0.4 } } }, /residualOil: .*nothing that can move/],
    [{ curves: { corey: { exponent: 2 } } }, /^curves.corey.exponent: There is no such key/],
    [{ curves: [{ corey }, { corey }] }, /^rock.type: This is required/],
    [rockWith({ type: 2 }), /^rock.type: This is 2 in cell \(1, 1\)/],
    [
      { polymer: { ...polymer, adsorption: { concentration: [0, 1], adsorbed: [1e-5, 2e-5] } } },
      /adsorbed.0: Adsorption at zero concentration/,
    ],
    [{ polymer, ...withInjector({ polymer: 3 }) }, /^wells.0.polymer: .*tables end at 2 kg/],
    [withInjector({ polymer: 1 }), /^wells.0.polymer: The polymer's properties are not given/],
    [rockWith({ active: (x) => x > 20 }), /^wells.0.at: .*inactive cell \(1, 1\)/],
    [rockWith({ porosity: (x) => (x > 20 ? 0.2 : 0) }), /^wells.0.at: .*inactive cell \(1, 1\)/],
    [withInjector({ at: [200, 0] }), /^wells.0.at: x = 200 m is outside/],
    [withInjector({ diameter: 10 }), /^wells.0.diameter: .*Peaceman/],
    [withInjector({ waterRate: -1 }), /^wells.0.waterRate: This cannot be negative/],
    [withInjector({ waterRate: undefined }), /^wells.0.pressure: .*needs a pressure or a rate/],
    [withInjector({ name: "P" }), /^wells.1.name: There is already a well "P"/],
    [
      { schedule: [{ time: day, wells: [{ name: "J", open: false }] }] },
      /^schedule.0.wells.0.name: There is no well "J"/,
    ],
    [{ gravity }, /^water.density: This is required/],
    [{ oil: compressible.oil }, /^initial.pressure: This is required/],
    [
      { wells: [injector] },
      /^wells: .*nothing is compressible, and 4.62963e-4 m³\/s was injected and 0 m³\/s produced/,
    ],
    [
      rockWith({ permeability: (x) => (Math.abs(x - 50) < 5 ? 0 : mD) }),
      /^wells: .*sealed region around cell/,
    ],
    [{ time: { end: 1e9, step: 1 } }, /^time: This would take/],
  ])("%# is refused with its cause", (more, message) => {
    const error = failureOf(() => waterflood(pattern(more)));
    expect(error.message).toMatch(message);
    expect(error.isBadInput).toBe(true);
  });

  test("a run that cannot go on says why, and keeps what it has", () => {
    const error = failureOf(() =>
      waterflood(
        pattern({
          ...compressible,
          wells: [{ name: "P", type: "producer", at: [0, 0], oilRate: 1 / day }],
          schedule: [{ time: 100 * day, wells: [{ name: "P", oilRate: 1e4 / day }] }],
        }),
      ),
    );
    expect(error.code).toBe("not-converged");
    expect(error.message).toMatch(/^The run stopped at 10\d[.\d]* day: even in a step of .*Give .* limit/);
    const { series, fields } = error.partial;
    expectNear(series.oilProduced[series.time.indexOf(100 * day)], 100, 1e-4);
    expect(fields.pressure.every(Number.isFinite)).toBe(true);
  });
});
