import { renderReport, suspension, suspensionSteps, withLimits } from "siltflow";
import { describe, expect, test } from "vitest";
import { expectNear, failureOf, largestDifference, randomNumbers } from "./support.js";

const SILT = {
  solids: { density: 2500 },
  liquid: { density: 1000, viscosity: 1 },
  velocity: { law: "richardson-zaki", terminal: 1e-3, exponent: 2, maxFraction: 0.5 },
};
const TUBE = {
  ...SILT,
  domain: { size: [0.02, 0.06], cells: [3, 6] },
  tilt: "30 deg",
  initial: 0.1,
  time: { end: 20, step: 4 },
};
const DUCT = {
  ...SILT,
  domain: { size: [1, 0.1], cells: [8, 2] },
  boundary: { xmin: { inflow: 0.01, concentration: 0.02 }, xmax: { pressure: 0 } },
  time: { end: 10, step: 2 },
};

describe("a closed vessel", () => {
  test("whose flow is iterated takes no more memory as its steps go by", () => {
    // One step needs 10 MB, and a preconditioner that was not freed would add 0.4 MB for each.
    const domain = { size: [0.02, 0.02, 0.06], cells: [3, 3, 12] };
    const { diagnostics } = withLimits({ memory: 12e6 }, () =>
      suspension({ ...TUBE, domain, time: { end: 8, step: 1 } }),
    );
    expect(diagnostics.massBalance).toBeLessThan(1e-12);
  });

  test.each([1, 2, 3, 4])("keeps its solids and bounds on rough mesh %i, whatever the step", (seed) => {
    const random = randomNumbers(seed * 7919);
    const dimension = seed === 4 ? 3 : 2;
    const { diagnostics, summary, series } = suspension({
      ...SILT,
      liquid: { density: 1000, viscosity: 10 ** (3 * random() - 2) },
      // With n = 1 the sediment reaches its limit at once.
      velocity: { ...SILT.velocity, exponent: 1 + (seed % 2) },
      stress: seed > 2 ? { law: "power", gelPoint: 0.2, scale: 2, exponent: 4 } : undefined,
      mixture: { diffusion: seed === 2 ? 1e-6 : 0 },
      domain: {
        size: [0.05, 0.05, 0.05].slice(0, dimension),
        cells: dimension === 2 ? [5, 5] : [2, 2, 2],
        map: { x: "x + 1.5 * y", y: "y + 0.004 * sin(300 * x)" },
      },
      tilt: 6 * random(),
      initial: { formula: "sin(170 * x + 230 * y) > 0 ? 0.5 : 0" },
      time: { end: 60, step: 20 },
    });
    expectNear(summary.solids, series.solids[0], 1e-12);
    expect(diagnostics.leastConcentration).toBeGreaterThanOrEqual(0);
    expect(diagnostics.greatestConcentration).toBeLessThanOrEqual(0.5);
    expect(summary.clearVolume).not.toBe(series.clearVolume[0]);
  });

  test("the printed scheme goes negative where the default does not", () => {
    const least = (method) =>
      suspension({ ...TUBE, tilt: 0, liquid: { ...SILT.liquid, viscosity: 100 }, method }).diagnostics
        .leastConcentration;
    expect(least({ scheme: "dfve-centred" })).toBeLessThan(-1e-3);
    expect(least({})).toBeGreaterThanOrEqual(0);
  });

  test("is the same in other units of length, time and mass", () => {
    const [length, time, mass] = [2 ** 10, 2 ** -14, 2 ** -30];
    const scaled = suspension({
      domain: { size: [0.02 * length, 0.06 * length], cells: [3, 6] },
      tilt: "30 deg",
      gravity: (9.80665 * length) / time ** 2,
      solids: { density: (2500 * mass) / length ** 3 },
      liquid: { density: (1000 * mass) / length ** 3, viscosity: mass / length / time },
      velocity: { ...SILT.velocity, terminal: (1e-3 * length) / time },
      initial: 0.1,
      time: { end: 20 * time, step: 4 * time },
    });
    // Powers of 2 change no rounding, which could tip a limiter one way or the other.
    expect(
      largestDifference(scaled.fields.concentration, suspension(TUBE).fields.concentration),
    ).toBeLessThan(1e-9);
  });

  test("with an axis, it holds the volume of a cone, whose rate of clearing is that of its rim", () => {
    const { summary } = suspension({
      ...TUBE,
      tilt: 0,
      axisymmetric: true,
      domain: {
        polygon: [
          [0, 0],
          [0.1, 0.2],
          [0, 0.2],
        ],
        cellSize: 0.07,
      },
      time: { end: 1, step: 1 },
    });
    expectNear(summary.volume, (Math.PI * 0.01 * 0.2) / 3, 1e-12);
    expectNear(summary.pnkRate, Math.PI * 0.01 * 1e-3 * 0.8 ** 2, 1e-5);
  });

  test("the PNK curve of a tilted square is that of the theory's own equation", () => {
    // On its corner, the clear triangle of depth h has the area h², and grows at v √2 until it is half of the square.
    const { series } = suspension({ ...TUBE, domain: { size: [0.1, 0.1], cells: [6, 6] }, tilt: "45 deg" });
    expectNear(series.pnkClearVolume.at(-1), 0.64e-3 * 0.1 * Math.SQRT2 * 20, 1e-4);
  });

  test("concentrations may be given by mass, by formula or by region", () => {
    const solidsOf = (initial) =>
      suspension({
        ...TUBE,
        domain: { ...TUBE.domain, regions: { low: "y < 0.03" } },
        initial,
        time: { end: 1, step: 1 },
      }).summary.solids;
    for (const initial of [
      "125 g/l",
      { formula: "250 * y / 0.06", unit: "g/l" },
      { low: "250 kg/m3", otherwise: 0 },
      (x, y) => y / 0.6,
    ])
      expectNear(solidsOf(initial), 0.05 * 0.02 * 0.06, 1e-12);
  });
});

describe("openings", () => {
  test("a feed that starts and stops brings its own amount, at the times that it names", () => {
    const { summary, series, diagnostics } = suspension({
      ...DUCT,
      boundary: {
        xmin: {
          inflow: { formula: "t > 1.3 ? 0.01 : 0" },
          concentration: { formula: "t < 4.1 ? 50 : 0", unit: "g/l" },
        },
        xmax: { pressure: 0 },
      },
      time: { end: 10, tolerance: 0.05 },
    });
    expectNear(summary.openings.xmin.solidsLeft, -0.01 * 0.02 * 2.8, 1e-12);
    expectNear(summary.openings.xmax.outflow, 0.01, 1e-12);
    expect(series.time).toEqual(expect.arrayContaining([1.3, 4.1]));
    expect(diagnostics.massBalance).toBeLessThan(1e-12);
  });

  test("a slow feed through an upright thickener leaves at the concentration that balances it", () => {
    const { summary } = suspension({
      ...SILT,
      axisymmetric: true,
      domain: { size: [0.1, 0.2], cells: [2, 8], boundaries: { side: "x > 0.099 and abs(y - 0.1) < 0.03" } },
      boundary: {
        side: { inflow: 4e-6, concentration: 0.02 },
        ymin: { inflow: -1e-6 },
        ymax: { inflow: -3e-6, slip: true },
      },
      time: { end: 2e4, tolerance: 0.05 },
    });
    expectNear(summary.openings.ymin.concentration, 0.08, 0.01);
    expect(summary.openings.ymax.concentration).toBeLessThan(1e-4);
  });

  test("a screen that clogs stops the run, which keeps its results", () => {
    const boundary = { xmin: { inflow: 0.1, concentration: 0.2 }, xmax: { inflow: -0.1, screen: true } };
    const { message, key, partial } = failureOf(() =>
      suspension({ ...DUCT, domain: { size: [1, 0.1], cells: [2, 1] }, boundary }),
    );
    expect(message).toMatch(/stopped at .* packing limit/);
    expect(key).toBe("boundary.xmax.screen");
    expectNear(partial.summary.solids, 0.02 * partial.series.time.at(-1), 1e-10);
    expect(partial.snapshots.at(-1).time).toBe(partial.series.time.at(-1));
  });
});

test("the iterator yields each step, and a run can be cancelled", () => {
  const times = [];
  for (const step of suspensionSteps(TUBE)) times.push([step.time, step.fields().concentration.length]);
  expect(times).toEqual([4, 8, 12, 16, 20].map((time) => [time, 36]));
  const stop = new AbortController();
  const control = { signal: stop.signal, onProgress: ({ fraction }) => fraction > 0.3 && stop.abort() };
  expect(failureOf(() => suspension(TUBE, control)).code).toBe("aborted");
});

test("the report turns the vessel as gravity does, and keeps a side's name as text", () => {
  const page = renderReport(
    suspension({
      ...DUCT,
      domain: { ...DUCT.domain, boundaries: { "<b>in": "x < 0.001" } },
      boundary: { "<b>in": DUCT.boundary.xmin, xmax: { pressure: 0 } },
      tilt: { formula: "t < 5 ? 10 : 35", unit: "deg" },
    }),
  );
  expect(page).toMatch(/<g transform="rotate\(10 [^]*<g transform="rotate\(35 /);
  expect(page).toMatch(/&(lt|#60);b&(gt|#62);in/);
  expect(page).not.toContain("<b>in");
});

test.each([
  [{ initial: 0.6 }, "initial", /above the packing limit, which is 0.5/],
  [{ initial: { formula: "20 * y" } }, "initial", /in .*cell.*packing limit is 0.5/],
  [{ initial: { formula: "x - 0.01" } }, "initial", /cannot be negative/],
  [{ initial: "10 %" }, "initial", /by mass or by volume/],
  [{ boundary: { ymin: { inflow: 1e-6 } } }, "boundary", /closed.*1e-6 m³\/s flows in and 0 m³\/s out/],
  [
    { boundary: { ymin: { inflow: 1e-6 }, ymax: { inflow: { formula: "t < 10 ? -1e-6 : -2e-6" } } } },
    "boundary",
    /stopped at 10 s.*closed/,
  ],
  [
    { boundary: { ymin: { inflow: 1e-6, concentration: 0.7 }, ymax: { pressure: 0 } } },
    "boundary.ymin.concentration",
    /packing limit/,
  ],
  [{ boundary: { ymin: { concentration: 0.1 } } }, "boundary.ymin.concentration", /through a wall/],
  [{ boundary: { ymin: { inflow: 1e-6, flux: 1 } } }, "boundary.ymin", /both flux and inflow/],
  [{ boundary: { floor: {} } }, "boundary.floor", /floor/],
  [{ axisymmetric: true }, "tilt", /not axisymmetric/],
  [{ axisymmetric: true, tilt: 0, domain: { disc: 1, cellSize: 1 } }, "axisymmetric", /reaches x = -/],
  [{ solids: {} }, "solids.density", /needs it/],
  [{ tilt: { formula: "x" } }, "tilt", /x/],
  [{ mixture: { diffusion: { formula: "0.1 - phi" } } }, "mixture.diffusion", /must be zero or more/],
  [{ velocity: { ...SILT.velocity, terminal: { fit: 1 } } }, "velocity.terminal", /fits nothing/],
  [{ method: { penalty: 10 } }, "method.penalty", /dfve-centred/],
  [{ output: { times: [30] } }, "output.times.0", /outside the run/],
])("bad input names its cause: %j", (change, key, pattern) => {
  const error = failureOf(() => suspension({ ...TUBE, ...change }));
  expect(error.message).toMatch(pattern);
  expect(error.key).toBe(key);
});
