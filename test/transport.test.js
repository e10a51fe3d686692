import { darcy, transport, transportSteps } from "siltflow";
import { describe, expect, test } from "vitest";
import { expectNear, largestDifference, randomNumbers } from "./support.js";
import { centresOf, errorsOf, fedInlet, heldInlet, orderOf, plume } from "./transport-exact.js";

/** The water moves at 1 m/s. */
const column = (cells, rest) => ({
  domain: { size: [1], cells: [cells] },
  velocity: { x: 0.25 },
  rock: { porosity: 0.25 },
  boundary: { xmin: { concentration: 1 } },
  time: { end: 0.4 },
  ...rest,
});
const HELD = { xmin: { concentration: 1, fixed: true } };

function expectHealthy(
  { summary: { concentration }, diagnostics },
  lowest = 0,
  highest = 1,
  balance = 1e-12,
) {
  expect(concentration.lowest).toBeGreaterThanOrEqual(lowest);
  expect(concentration.highest).toBeLessThanOrEqual(highest);
  expect(diagnostics.massBalance).toBeLessThan(balance);
}

describe("against closed forms", () => {
  const law = { speed: 1, dispersion: 0.01 };

  test.each([
    ["a held inlet", HELD, heldInlet, 1, 200],
    ["a fed inlet", { xmin: { concentration: 1 } }, fedInlet, 1, 400],
    ["a held inlet on a graded grid", HELD, heldInlet, 8, 100],
  ])("%s is of second order", (_, boundary, exact, grading, coarsest) => {
    const errors = [coarsest, 2 * coarsest, 4 * coarsest].map((cells) => {
      const domain = { size: [1], cells: [cells], growth: [grading ** (1 / cells)] };
      const result = transport(column(cells, { domain, boundary, dispersion: { longitudinal: 0.01 } }));
      expectHealthy(result);
      return errorsOf(result, (x) => exact(x, 0.4, law)).max;
    });
    expect(errors[2]).toBeLessThan(4e-5);
    expect(orderOf(errors)).toBeGreaterThan(1.9);
  });

  test("retardation and decay, by Kd and half-life", () => {
    const result = transport(
      column(400, {
        rock: { porosity: 0.25, bulkDensity: 2000 },
        dispersion: { longitudinal: 0.006, diffusion: 0.004 },
        solute: { sorption: { distribution: 2.5e-4 }, halfLife: 0.7 },
        boundary: HELD,
        time: { end: 1.2 },
      }),
    );
    const exact = (x) => heldInlet(x, 1.2, { speed: 1 / 3, dispersion: 0.01 / 3, decay: Math.LN2 / 0.7 });
    expect(errorsOf(result, exact).max).toBeLessThan(3e-4);
    expectNear(result.summary.mass.sorbed, (2 / 3) * result.summary.mass.stored, 1e-12);
    expectHealthy(result);
  });

  test("still water only decays", () => {
    const { summary } = transport({
      domain: { size: [1], cells: [1] },
      rock: { porosity: 1 },
      solute: { decay: 1 },
      initial: { concentration: 1 },
      time: { end: 5 },
    });
    expectNear(summary.mass.stored, Math.exp(-5), 5e-4);
  });

  test.each([
    [[0.8, 0.6], [40, 80, 160], 1, 3e-3],
    [[-0.6, 0.8], [40, 80], 3, 2e-2],
    [[2 / 3, -1 / 3, 2 / 3], [16, 32], 1, 0.07],
  ])("a plume in the oblique flow %j is of second order", (direction, sizes, grading, most) => {
    const dispersion = { longitudinal: 0.02, transverse: 0.002 };
    const [start, variance] = [
      direction.map((part) => 0.5 - 0.1 * part),
      direction.length === 2 ? 0.0016 : 0.005,
    ];
    const exact = (t) => plume({ start, direction, variance, ...dispersion }, t);
    const errors = sizes.map((cells) => {
      const each = (value) => direction.map(() => value);
      const result = transport({
        domain: { size: each(1), cells: each(cells), growth: each(grading ** (1 / cells)) },
        velocity: Object.fromEntries(direction.map((part, axis) => ["xyz"[axis], part])),
        rock: { porosity: 1 },
        dispersion,
        initial: { concentration: exact(0) },
        time: { end: 0.2 },
      });
      expectHealthy(result);
      return errorsOf(result, exact(0.2));
    });
    expect(errors.at(-1).max).toBeLessThan(most);
    expect(orderOf(errors.map(({ mean }) => mean))).toBeGreaterThan(1.9);
  });

  test("a spill spreads by each of three dispersivities", () => {
    const dispersion = { longitudinal: 0.02, transverse: 0.01, vertical: 0.002 };
    const { grid, fields } = transport({
      domain: { size: [1.5, 1, 0.5], cells: [60, 15, 15] },
      velocity: { x: 1 },
      rock: { porosity: 1 },
      dispersion,
      sources: [{ at: [0.41, 0.5, 0.25], mass: 1 }],
      time: { end: 0.3 },
    });
    const [centres, c] = [centresOf(grid), fields.concentration];
    const meanOf = (valueAt) =>
      c.reduce((sum, own, cell) => sum + own * valueAt(centres[cell]), 0) / c.reduce((a, b) => a + b);
    Object.values(dispersion).forEach((dispersivity, axis) => {
      const middle = meanOf((at) => at[axis]);
      expectNear(
        meanOf((at) => (at[axis] - middle) ** 2),
        2 * dispersivity * 0.3,
        axis === 0 ? 0.03 : 1e-4,
      );
    });
  });

  test("a flow that turns round brings a smooth hill back, to second order", () => {
    const hill = (x) => Math.exp(-(((x - 0.3) / 0.07) ** 2));
    const errors = [100, 200, 400].map((cells) => {
      const options = {
        velocity: { x: { formula: "0.25 * cos(pi * t)" } },
        boundary: {},
        initial: { concentration: hill },
        time: { end: 1 },
      };
      return errorsOf(transport(column(cells, options)), hill).mean;
    });
    expect(errors[2]).toBeLessThan(2e-4);
    expect(orderOf(errors)).toBeGreaterThan(1.9);
  });

  test.each([
    [
      { isotherm: "freundlich", distribution: 0.25, exponent: 0.5, reference: 4 },
      0.25 * 4 * Math.sqrt(1 / 4),
    ],
    [{ isotherm: "langmuir", capacity: 0.6, halfSaturation: 0.5 }, 0.6 / 1.5],
  ])("the front of %j moves as its chord says", (sorption, sorbed) => {
    for (const longitudinal of [0, 0.005]) {
      const result = transport(
        column(500, {
          rock: { porosity: 0.25, bulkDensity: 1 },
          dispersion: { longitudinal },
          solute: { sorption },
          time: { end: 1.5 },
        }),
      );
      const front = result.fields.concentration.findIndex((c) => c < 0.5) / 500;
      expect(Math.abs(front - (0.25 * 1.5) / (0.25 + sorbed))).toBeLessThan(0.004 + longitudinal);
      expectNear(result.summary.mass.stored, 0.25 * 1.5, 1e-10);
      expectHealthy(result);
    }
  });

  test("an unfavourable isotherm makes a fan", () => {
    const sorption = { isotherm: "freundlich", distribution: 0.25, exponent: 2, reference: 1 };
    const result = transport(
      column(400, { rock: { porosity: 0.25, bulkDensity: 1 }, solute: { sorption }, time: { end: 0.9 } }),
    );
    expect(errorsOf(result, (x) => Math.max(0, Math.min(1, (0.9 / x - 1) / 2))).mean).toBeLessThan(2e-3);
  });

  test("a quarter five-spot recovers what the elliptic integrals say", () => {
    const result = transport({
      domain: { size: [1, 1], cells: [40, 40] },
      fluid: { viscosity: 1 },
      rock: { permeability: 1, porosity: 1 },
      sources: [
        { at: [0, 0], rate: 1, concentration: 1 },
        { at: [1, 1], rate: -1 },
      ],
      time: { end: 1 },
    });
    expectNear(result.summary.mass.stored, 0.86391, 3e-3);
    expectNear(result.wells[0].concentration, 0.67943, 0.01);
    expectNear(result.wells[0].extracted, 1 - result.summary.mass.stored, 1e-9);
    expectHealthy(result);
  });

  test("a push and pull at a well recovers Gelhar and Collins's curve", () => {
    const [reach, longitudinal] = [10, 0.02];
    const rate = Math.PI * reach ** 2;
    const { series, diagnostics } = transport({
      domain: { radius: [0.01, 15], cells: [2000] },
      fluid: { viscosity: 1 },
      rock: { permeability: 1, porosity: 1 },
      dispersion: { longitudinal },
      boundary: {
        rmin: { inflow: (_, t) => (t < 1 ? rate : -rate), concentration: 1 },
        rmax: { pressure: 0 },
      },
      time: { end: 2.5 },
    });
    series.time.forEach((t, at) => {
      if (t < 1.2) return;
      const left = 2 - t;
      const width = Math.sqrt(((16 / 3) * longitudinal * (2 - Math.sqrt(Math.abs(left)) * left)) / reach);
      // With no flow, the held inlet is erfc(x / width).
      const exact = heldInlet(Math.abs(left), width ** 2 / 4, { speed: 0, dispersion: 1 }) / 2;
      expect(Math.abs(series.outflowConcentration.rmin[at] - (left > 0 ? 1 - exact : exact))).toBeLessThan(
        0.02,
      );
    });
    // The innermost ring empties 1e8 times a second.
    expect(diagnostics.steps).toBeLessThan(10_000);
  });
});

describe("steps", () => {
  test("strong dispersion on a fine grid takes few", () => {
    const result = transport(
      column(5000, { dispersion: { diffusion: 1 }, boundary: HELD, time: { end: 0.005 } }),
    );
    expect(result.diagnostics.steps).toBeLessThan(1000);
    expect(errorsOf(result, (x) => heldInlet(x, 0.005, { speed: 1, dispersion: 1 })).max).toBeLessThan(1e-5);
  });

  test("a few tiny cells neither shorten them nor smear the front", () => {
    const even = Array(200).fill(0.005);
    const [plain, cut] = [even, even.flatMap((width, i) => (i % 40 === 20 ? [width, 1e-10] : width))].map(
      (widths) => transport(column(0, { domain: { widths: [widths] }, dispersion: { longitudinal: 0.001 } })),
    );
    const [plainError, cutError] = [plain, cut].map(
      (result) => errorsOf(result, (x) => fedInlet(x, 0.4, { speed: 1, dispersion: 0.001 })).max,
    );
    expect(cut.diagnostics.steps).toBeLessThan(2 * plain.diagnostics.steps);
    expect(cutError).toBeLessThan(2 * plainError);
    expectHealthy(cut);
  });

  test.each([
    ["a window", { concentration: 2, from: 0.1, until: 0.10001 }, 2e-5],
    ["a formula", { concentration: { formula: "t > 1/10 && t <= 0.10001 ? 2 : 0" } }, 2e-5],
    ["a function", { concentration: (_, t) => (t < 1e-5 || (t > 0.123 && t < 0.124) ? 2 : 0) }, 2.02e-3],
  ])("a pulse by %s brings its whole mass", (_, xmin, integral) => {
    const { summary } = transport(column(20, { boundary: { xmin } }));
    expectNear(summary.mass.entered.xmin, 0.25 * integral, 1e-6);
  });

  test("a leak that starts suddenly does not overshoot", () => {
    const { summary } = transport({
      domain: { size: [1, 1], cells: [21, 21] },
      velocity: { x: 1 },
      rock: { porosity: 1 },
      dispersion: { longitudinal: 0.03 },
      sources: [{ at: [0.3, 0.5], massRate: 1, from: 1 }],
      time: { end: 20 },
    });
    expectNear(summary.concentration.highest, summary.concentration.max, 2e-3);
  });

  test("a wave that is faster than the usual step is followed", () => {
    const { summary } = transport(
      column(20, { boundary: { xmin: { concentration: { formula: "sin(250 * pi * t)^2" } } } }),
    );
    expectNear(summary.mass.entered.xmin, 0.25 * 0.2, 1e-4);
  });

  test("a flow that varies does not hold stiff dispersion to explicit ones", () => {
    const options = {
      velocity: { x: { formula: "0.25 * cos(5 * t)" } },
      dispersion: { diffusion: 100 },
      boundary: HELD,
    };
    expect(transport(column(100, options)).diagnostics.steps).toBeLessThan(1000);
  });

  test("a decay that is far faster than the step keeps the balance, until nothing is left", () => {
    const boundary = { xmin: { concentration: 1, until: 0.05 } };
    const result = transport(
      column(10, {
        solute: { decay: 1e5 },
        dispersion: { diffusion: 10 },
        initial: { concentration: 0.5 },
        boundary,
      }),
    );
    expectHealthy(result);
    expectNear(result.summary.mass.decayed, 0.25 * (0.5 + 0.05), 1e-4);
  });

  test("they can be taken one by one, and a run can be cancelled", () => {
    const options = column(50, { output: { probes: [[0.2]], times: [0.1] } });
    const steps = [...transportSteps(options)];
    const { series, snapshots } = transport(options);
    expect(steps.map(({ probes }) => probes[0])).toEqual(series.probeConcentration[0].slice(1));
    expect(snapshots.map(({ time }) => time)).toEqual([0.1, 0.4]);
    const controller = new AbortController();
    expect(() =>
      transport(options, { signal: controller.signal, onProgress: () => controller.abort() }),
    ).toThrow(/cancelled/);
  });
});

describe("in rough rock", () => {
  /** Lengths, times and concentrations are multiplied by those factors. */
  function rough(cells, seed, { length = 1, time = 1, amount = 1 } = {}) {
    const random = randomNumbers(seed);
    const count = cells.reduce((a, b) => a * b);
    const field = (valueOf) => Float64Array.from({ length: count }, (_, cell) => valueOf(random(), cell));
    return {
      domain: { size: cells.map(() => length), cells, growth: cells.map(() => 1.05) },
      fluid: { viscosity: time },
      rock: {
        permeability: field((share) => length ** 2 * 10 ** (-3 * share)),
        porosity: field((share) => (share < 0.03 ? 1e-5 : 0.1 + 0.2 * share)),
        active: field((share, cell) => Number(share > 0.1 || cell === 0)),
      },
      boundary: {
        xmin: { pressure: 1, concentration: 3 * amount, fixed: true },
        ymax: { pressure: 0, concentration: 2 * amount },
      },
      dispersion: { longitudinal: 0.1 * length, transverse: 0.001 * length },
      initial: { concentration: field((share) => amount * (share < 0.5 ? 2 : 2.5)) },
      time: { end: 4 * time },
    };
  }

  test.each([[[24, 20]], [[9, 8, 7]]])(
    "%j cells keep the bounds and the mass, and long steps agree with short ones",
    (cells) => {
      const options = rough(cells, 7);
      const result = transport(options);
      expectHealthy(result, 2, 3);
      expect(result.diagnostics.steps).toBeLessThan(2000);
      const fine = transport({ ...options, time: { end: 4, maxStep: 1 / result.diagnostics.steps } });
      const gaps = result.fields.concentration.map((c, cell) =>
        Math.abs(c - fine.fields.concentration[cell]),
      );
      expect(gaps.reduce((a, b) => a + b) / gaps.length).toBeLessThan(3e-3);
      expect(
        result.fields.concentration.filter((c, cell) => !options.rock.active[cell] && c !== 0),
      ).toHaveLength(0);
    },
  );

  test("the units' sizes change nothing", () => {
    const { concentration } = transport(rough([12, 10], 3)).fields;
    for (const scales of [
      { length: 2 ** -30, time: 2 ** 40, amount: 2 ** -70 },
      { length: 2 ** 20, time: 2 ** -60, amount: 2 ** 70 },
    ]) {
      const scaled = transport(rough([12, 10], 3, scales)).fields.concentration.map((c) => c / scales.amount);
      expect(largestDifference(scaled, concentration)).toBeLessThan(1e-5);
    }
  });

  test("one layer of a 3D grid is the plane", () => {
    const plane = rough([12, 10], 5);
    const layer = transport({
      ...plane,
      domain: { size: [1, 1, 1], cells: [12, 10, 1], growth: [1.05, 1.05, 1] },
    });
    expect(largestDifference(layer.fields.concentration, transport(plane).fields.concentration)).toBeLessThan(
      1e-6,
    );
  });

  test("a computed flow goes round cells with no pores", () => {
    const options = rough([12, 10], 5);
    const { permeability, porosity, active } = options.rock;
    const result = transport({
      ...options,
      rock: { permeability, porosity: porosity.map((own, cell) => own * active[cell]) },
    });
    expect(result.fields.concentration).toEqual(transport(options).fields.concentration);
    expect(result.warnings[0]).toMatch(/no pore volume/);
  });

  test("a barrier stops diffusion", () => {
    const rock = { porosity: 1, multipliers: { x: [1, 0, 1, 1] } };
    const { fields } = transport({
      domain: { size: [1], cells: [4] },
      rock,
      dispersion: { diffusion: 1 },
      initial: { concentration: [1, 0, 0, 0] },
      time: { end: 100 },
    });
    expect(largestDifference(fields.concentration, [0.5, 0.5, 0, 0])).toBeLessThan(1e-12);
  });
});

describe("the flow", () => {
  const aquifer = {
    domain: { size: [2, 1], cells: [24, 12] },
    fluid: { viscosity: 1, density: 1 },
    rock: { permeability: (x, y) => 1 + x * y, porosity: 0.3, forchheimer: 2 },
    gravity: 0.5,
    boundary: { xmin: { inflow: 0.2 }, xmax: { pressure: 0 } },
    sources: [
      { at: [0.5, 0.5], rate: 0.1 },
      { at: [1.5, 0.3], rate: -0.1 },
    ],
  };
  const solute = { dispersion: { longitudinal: 0.05 }, time: { end: 2 } };

  test("is the same from darcy's keys, its result and its velocities", () => {
    const sources = [{ ...aquifer.sources[0], concentration: 1 }, aquifer.sources[1]];
    const computed = transport({ ...aquifer, ...solute, sources });
    const flow = darcy(aquifer);
    const rock = { porosity: 0.3 };
    const read = transport({
      flow: structuredClone(flow),
      rock,
      ...solute,
      sources: [{ at: [0.5, 0.5], concentration: 1 }, { at: [1.5, 0.3] }],
    });
    const velocity = {
      x: flow.fields.flux.x.map((rate) => 12 * rate),
      y: flow.fields.flux.y.map((rate) => 12 * rate),
    };
    const given = transport({ domain: flow.grid, velocity, rock, ...solute, sources });
    for (const other of [read, given]) {
      expect(largestDifference(other.fields.concentration, computed.fields.concentration)).toBeLessThan(1e-6);
      expectNear(other.wells[0].extracted, computed.wells[0].extracted, 1e-6);
      expect(other.warnings).toEqual([]);
    }
    expectNear(computed.summary.mass.supplied, 0.2, 1e-12);
  });

  test("recharge dilutes, and wells in one cell mix", () => {
    const recharged = transport(
      column(200, {
        velocity: { x: (x) => 1 + x },
        sources: [{ distributed: 1, concentration: 0.2 }],
        time: { end: 1 },
      }),
    );
    expect(errorsOf(recharged, (x) => (1 + 0.2 * x) / (1 + x)).mean).toBeLessThan(1e-4);
    const at = [0.5];
    const sources = [
      { at, rate: 1, concentration: 4 },
      { at, rate: 3 },
      { at, rate: -4 },
      { at, massRate: 2 },
    ];
    expectNear(
      transport(column(1, { velocity: {}, boundary: {}, sources, time: { end: 5 } })).wells[0].concentration,
      1.5,
      1e-6,
    );
  });

  test("one that does not balance is refused, corrected or given sources", () => {
    const options = column(100, { velocity: { x: (x) => 1 + x }, time: { end: 1 } });
    expect(() => transport(options)).toThrow(
      /velocity: This flow does not conserve the fluid: 0.01 m3\/s appears in cell/,
    );
    const corrected = transport({ ...options, divergence: "remove" });
    expect(corrected.warnings[0]).toMatch(/nearest flow.* 25 %/);
    expect(largestDifference(corrected.fields.velocity.x, Array(100).fill(1.5))).toBeLessThan(1e-9);
    expect(errorsOf(transport({ ...options, divergence: "sources" }), (x) => 1 / (1 + x)).mean).toBeLessThan(
      1e-4,
    );
  });

  test("a sampled vortex keeps a uniform concentration uniform", () => {
    const result = transport({
      domain: { size: [1, 1], cells: [20, 13] },
      velocity: { x: { formula: "sin(pi*x)^2 * sin(2*pi*y)" }, y: { formula: "-sin(2*pi*x) * sin(pi*y)^2" } },
      rock: { porosity: 1 },
      initial: { concentration: 1 },
      time: { end: 3 },
    });
    expectHealthy(result, 1, 1);
    expect(result.summary.outflow).toEqual({});
  });

  test("its cell Peclet number is reported, with a warning when it is large", () => {
    const [fine, coarse, none] = [0.01, 0.0004, 0].map((longitudinal) =>
      transport(column(50, { dispersion: { longitudinal } })),
    );
    expectNear(fine.summary.cellPeclet.max, 2);
    expectNear(coarse.summary.cellPeclet.typical, 50);
    expect(fine.warnings).toEqual([]);
    expect(coarse.warnings[0]).toMatch(/Peclet number is about 50, so numerical dispersion/);
    expect(none.warnings[0]).toMatch(/all spreading of its fronts is numerical/);
  });
});
