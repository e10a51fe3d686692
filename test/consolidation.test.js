import { settling } from "siltflow";
import { describe, expect, test } from "vitest";
import { expectNear, failureOf, largestDifference } from "./support.js";

const GRAVITY = 10;
/** Δρ g, in N/m³. */
const WEIGHT = 1500 * GRAVITY;
const GEL = 0.2;
const SPEED = 1e-4 * (1 - GEL) ** 5;
const stressOf = (formula, gelPoint = GEL) => ({ law: "formula", formula, gelPoint });
const SILT = {
  vessel: { height: 1 },
  solids: { density: 2500 },
  liquid: { density: 1000 },
  gravity: GRAVITY,
  initial: GEL,
  velocity: { law: "richardson-zaki", terminal: 1e-4, exponent: 5 },
  stress: stressOf("100 * (phi / 0.2)^6"),
  output: { times: [3e3, 1e4, 2e4, 6e4] },
};
const ZONE = { scheme: "compression-zone", cells: 80 };
const CELLS = { scheme: "mass-pressure", iteration: "newton", cells: 101 };

const run = (method, changes) => settling({ ...SILT, ...changes, method });
const gapBetween = (one, other, key = "interfaceHeight") =>
  largestDifference(one.series[key], other.series[key]);

describe("the three schemes agree", () => {
  test.each([
    ["a silt", {}],
    ["a gel point past the flux's peak", { initial: 0.35, stress: stressOf("100 * (phi / 0.35)^9", 0.35) }],
    [
      "a bed that reaches its packing limit",
      {
        velocity: { law: "vesilind", terminal: 1e-4, hindrance: 8, maxFraction: 0.4 },
        stress: stressOf("50 + 1000 * (phi - 0.2)"),
      },
    ],
    [
      "a table with a level stretch",
      { stress: { law: "table", concentration: [0.2, 0.25, 0.3, 0.4], values: [100, 300, 300, 5000] } },
    ],
  ])("on %s", (_, material) => {
    const [usual, zone, cells] = [{ cells: 300 }, { ...ZONE, cells: 40 }, CELLS].map((own) =>
      run(own, material),
    );
    expect(gapBetween(usual, zone)).toBeLessThan(0.002);
    expect(gapBetween(cells, zone)).toBeLessThan(0.5 / CELLS.cells);
    expect(gapBetween(cells, zone, "bedHeight")).toBeLessThan(2 / CELLS.cells);
    for (const { diagnostics } of [zone, cells]) expect(diagnostics.massBalance).toBeLessThan(1e-12);
  });

  test.each([0.05, 0.25])("from a start at %s, off the gel point", (initial) => {
    const material = { initial, stress: { law: "power", gelPoint: GEL, scale: 50, exponent: 6 } };
    expect(gapBetween(run(CELLS, material), run({ cells: 300 }, material))).toBeLessThan(0.5 / CELLS.cells);
  });
});

describe("closed forms", () => {
  test("a dilute suspension falls in Kynch's straight line", () => {
    // 1/16 is a node of the velocity's table, which is then exact.
    const times = [2000, 5000, 8000];
    const { series } = run({ ...CELLS, iteration: "gauss-seidel" }, { initial: 1 / 16, output: { times } });
    const line = times.map((time) => 1 - 1e-4 * (15 / 16) ** 5 * time);
    expect(largestDifference(series.interfaceHeight, line)).toBeLessThan(1e-9);
  });

  test("a very soft gel has Kynch's two shocks, and artificial diffusion keeps its cake monotone", () => {
    // The flux is a parabola, so the sediment is packed and rises at f(φ0) / (φmax − φ0).
    const { series, profiles, diagnostics } = run(ZONE, {
      velocity: { law: "richardson-zaki", terminal: 1e-4, exponent: 1, maxFraction: 0.5 },
      stress: stressOf("0.001 * (phi / 0.2)^4"),
      output: { times: [5000] },
    });
    expectNear(series.interfaceHeight[0], 1 - 6e-5 * 5000, 1e-5);
    expectNear(series.bedHeight[0], (GEL * 6e-5 * 5000) / 0.3, 1 / ZONE.cells);
    expect(diagnostics.upwindedFaces).toBeGreaterThan(0);
    const { concentration } = profiles[0];
    expect(Math.max(...concentration.slice(1).map((own, at) => own - concentration[at]))).toBeLessThan(1e-6);
  });

  describe("a stiff network follows Terzaghi", () => {
    const MODULUS = 1e7;
    const diffusivity = (SPEED * MODULUS) / WEIGHT;
    const factors = [0.05, 0.2, 0.5, 1];
    // Drained at the top, with an excess pressure that grows with the depth.
    const degrees = factors.map((factor) => {
      const roots = Array.from({ length: 20 }, (_, term) => (term + 0.5) * Math.PI);
      return roots.reduce(
        (left, root) => left - (4 * Math.sin(root) * Math.exp(-root * root * factor)) / root ** 3,
        1,
      );
    });
    const times = factors.map((factor) => factor / diffusivity);
    const stiff = { stress: stressOf(`0.001 + ${MODULUS} * (phi - 0.2)`), output: { times } };
    const settlement = WEIGHT / (2 * MODULUS);

    test("in the compression zone", () => {
      const falls = run({ ...ZONE, cells: 200 }, stiff).series.interfaceHeight.map(
        (own) => (1 - own) / settlement,
      );
      expect(largestDifference(falls, degrees)).toBeLessThan(0.003);
    });

    test("on cells", () => {
      const { series } = run(CELLS, { ...stiff, time: { step: times[0] / 20 } });
      const falls = series.interfaceHeight.map((own) => (1 - own) / settlement);
      expect(largestDifference(falls, degrees)).toBeLessThan(2 / CELLS.cells);
    });
  });

  test("the compression zone reaches the bed at rest at second order", () => {
    // With a stress of 300 Pa times φ / φ0, the cake's concentration falls exponentially with the height.
    const linear = { stress: stressOf("1500 * phi"), vessel: { height: 0.3 }, output: { times: [1e8] } };
    const errors = [10, 20].map((cells) => {
      const { summary } = run({ ...ZONE, cells }, linear);
      return summary.interfaceHeight - 0.1 * (1 + Math.log(3));
    });
    expectNear(errors[0] / errors[1], 4, 0.02);
    expect(Math.abs(errors[1])).toBeLessThan(5e-5);
  });

  test("a tilted graph compresses elastically under a load that a rigid one bears", () => {
    const strong = { stress: stressOf("1e4 * (phi / 0.2)^2"), output: { times: [1e5] } };
    expect(run(CELLS, strong).summary.interfaceHeight).toBeCloseTo(1, 14);
    const { profiles, diagnostics } = run({ ...CELLS, tilt: 0.1 }, strong);
    const [floor, stress] = [profiles[0].concentration[0], diagnostics.finalStress[0]];
    expectNear(stress, WEIGHT * (GEL - floor / CELLS.cells), 1e-6);
    expectNear(floor - GEL, (0.1 * GEL * stress) / (1e4 * 1.1 ** 2), 1e-5);
  });
});

describe("mass-pressure", () => {
  test("Newton's method finds what the sweeps do, in far fewer", () => {
    const [swept, newton] = ["gauss-seidel", "newton"].map((iteration) =>
      run({ ...CELLS, cells: 30, iteration, residual: 1e-11 }),
    );
    expect(largestDifference(swept.profiles[2].concentration, newton.profiles[2].concentration)).toBeLessThan(
      1e-7,
    );
    expect(newton.diagnostics.sweeps).toBeLessThan(swept.diagnostics.sweeps / 10);
  });

  test("sweeps that stop early lose no solids", () => {
    const { diagnostics } = run({ scheme: "mass-pressure", cells: 31, residual: 1e-3 });
    expect(diagnostics.massBalance).toBeLessThan(1e-13);
  });

  test("a step that does not converge is halved", () => {
    // The network pushes against the lid, so that no cell's stress is known and sweeps are very slow.
    const pressed = { initial: 0.25, stress: { law: "power", gelPoint: GEL, scale: 5e4, exponent: 6 } };
    const [swept, newton] = ["gauss-seidel", "newton"].map((iteration) =>
      run({ ...CELLS, cells: 40, iteration }, pressed),
    );
    expect(swept.diagnostics.halvedSteps).toBeGreaterThan(0);
    expect(largestDifference(swept.profiles[3].concentration, newton.profiles[3].concentration)).toBeLessThan(
      1e-6,
    );
  });

  test("the sediment's fan is the entropy solution, where the upper cell's flux would overfill the floor", () => {
    // No stress is reached. In the fan the wave speed −f′(φ) is the height over the time.
    const time = 8000;
    const { profiles } = run(
      { ...CELLS, cells: 400 },
      { stress: stressOf("1e6 * (phi - 0.9)", 0.9), output: { times: [time] } },
    );
    const { height, concentration } = profiles[0];
    const cell = concentration.findIndex((own) => own < 0.5);
    const phi = concentration[cell];
    expectNear(height[cell] / time, 1e-4 * (1 - phi) ** 4 * (6 * phi - 1), 0.1);
  });
});

test("a long run of a weak gel gets through its very short first steps", () => {
  const weak = { stress: stressOf("0.001 * (phi / 0.2)^14"), time: { end: 1e9 }, output: {} };
  const { summary } = run({ ...ZONE, cells: 640 }, weak);
  expectNear(summary.interfaceHeight, summary.finalBedHeight, 5e-4);
});

test("a cake that packs while its solids are still fast takes few steps", () => {
  const { summary, diagnostics } = run(
    { ...ZONE, cells: 20 },
    {
      initial: 0.274755,
      velocity: { law: "vesilind", terminal: 1e-4, hindrance: 1.4368 },
      stress: stressOf("20 + 1.3 * ((phi / 0.274755)^3 - 1)", 0.274755),
    },
  );
  expectNear(summary.interfaceHeight, summary.finalBedHeight, 1 / 20);
  expect(diagnostics.steps).toBeLessThan(2000);
});

test.each([
  [ZONE, { stress: undefined }, "stress", /needs a stress law.*default scheme/],
  [CELLS, { stress: undefined }, "stress", /needs a stress law.*default scheme/],
  [ZONE, { centrifuge: { speed: 10, radius: 2 } }, "centrifuge", /gravity alone.*default scheme/],
  [CELLS, { centrifuge: { speed: 10, radius: 2 } }, "centrifuge", /gravity alone.*default scheme/],
  [ZONE, { initial: 0.1 }, "initial", /gel point, 0.2, and not at 0.1.*default scheme/],
  [ZONE, { stress: stressOf("100 * (phi - 0.2)") }, "stress", /above 0 at the gel point/],
  [ZONE, { stress: stressOf("100") }, "stress", /rises from the gel point/],
  [ZONE, { velocity: { law: "formula", formula: "1e-4 * phi * (1 - phi)" } }, "velocity", /sharp interface/],
  [CELLS, { time: { step: 1000 } }, "time.step", /steps of up to 99 s/],
  [CELLS, { time: { end: 1e12 } }, "time.end", /would need .* steps/],
  [{ ...CELLS, tilt: 1 }, { stress: stressOf("100 * phi", 0.6) }, "method.tilt", /packing limit/],
  [{ ...ZONE, tilt: 0.1 }, {}, "method.tilt", /belongs to the scheme mass-pressure/],
  [{ iteration: "newton" }, {}, "method.iteration", /belongs to the scheme mass-pressure/],
  [{ residual: 1e-6 }, {}, "method.residual", /belongs to the scheme mass-pressure/],
])("%j with %j is refused at %s", (method, changes, key, message) => {
  const error = failureOf(() => run(method, changes));
  expect([error.key, error.isBadInput]).toEqual([key, true]);
  expect(error.message).toMatch(message);
});
