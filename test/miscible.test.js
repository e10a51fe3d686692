import { miscible, miscibleSteps, units } from "siltflow";
import { describe, expect, test } from "vitest";
import { expectNear, failureOf, largestDifference, randomNumbers } from "./support.js";

const { mD, cP, bar, day } = units;
const CONSERVATIVE = [
  { scheme: "limited" },
  { scheme: "upwind" },
  { scheme: "upwind", convection: "explicit" },
];
const SCHEMES = [
  ...CONSERVATIVE,
  { scheme: "characteristic" },
  { scheme: "characteristic", paths: "traced" },
];
const sum = (values) => values.reduce((total, own) => total + own, 0);

const fiveSpot = (cells) => ({
  domain: { size: [1, 1], cells: [cells, cells] },
  fluids: { viscosity: 1 },
  rock: { permeability: 1, porosity: 1 },
  wells: [
    { name: "I", at: [0, 0], rate: 1 },
    { name: "P", at: [1, 1], rate: -1 },
  ],
  time: { end: 1 },
});

/** The fluid moves at 1 m/s. */
const column = (cells) => ({
  domain: { size: [1], cells: [cells] },
  fluids: { viscosity: 1 },
  rock: { permeability: 1, porosity: 0.25 },
  boundary: { xmin: { flux: -0.25 }, xmax: { pressure: 0 } },
});

/** The area under a curve along the column, and its centre and variance. */
function moments(values) {
  const x = values.map((_, i) => (i + 0.5) / values.length);
  const mean = (of) => sum(values.map((own, i) => own * of(x[i]))) / sum(values);
  const centre = mean((at) => at);
  return { area: sum(values) / values.length, centre, variance: mean((at) => (at - centre) ** 2) };
}

describe("displacement", () => {
  test("the quarter five-spot has the exact recovery, produced concentration and breakthrough", () => {
    const { summary, series } = miscible({ ...fiveSpot(40), output: { breakthrough: 0.2 } });
    expectNear(summary.recovery, 0.86391, 1e-3);
    expectNear(summary.wells.P.concentration, 0.67943, 5e-3);
    // The share c arrives after π K(sin²(πc/2)) / (2 K(½)²) pore volumes.
    const elliptic = (m, a = 1, b = Math.sqrt(1 - m)) =>
      a - b < 1e-15 ? Math.PI / (2 * a) : elliptic(m, (a + b) / 2, Math.sqrt(a * b));
    const arrival = (Math.PI * elliptic(Math.sin(0.1 * Math.PI) ** 2)) / (2 * elliptic(0.5) ** 2);
    expectNear(summary.breakthrough.poreVolumesInjected, arrival, 0.01);
    expect(summary.wells.I.breakthrough).toBeNull();
    expect(largestDifference(series.poreVolumesInjected, series.time)).toBeLessThan(1e-12);
  });

  test.each([5, 0.2])(
    "at a fixed pressure drop a piston moves as its viscosity ratio of %f says",
    (ratio) => {
      // (μ_r (L - x) + μ_i x) dx/dt = k Δp / φ, and the front is at 0.7 L at the end.
      const [resident, injected] = [ratio * cP, cP];
      const end = ((resident * (7 - 2.45) + injected * 2.45) * 10 * 0.2) / (100 * mD * bar);
      const { summary } = miscible({
        domain: { size: [10], cells: [1000] },
        fluids: { resident: { viscosity: resident }, injected: { viscosity: injected } },
        rock: { permeability: 100 * mD, porosity: 0.2 },
        boundary: { xmin: { pressure: 3 * bar }, xmax: { pressure: 2 * bar } },
        time: { end },
      });
      expectNear(summary.recovery, 0.7, 5e-3);
      expectNear(summary.sides.xmin.rate, (100 * mD * bar) / (3 * resident + 7 * injected), 0.01);
    },
  );

  test("a uniform mixture has the quarter-power viscosity, or that of the user's formula", () => {
    const gradient = (fluids) => {
      const { fields } = miscible({
        ...column(4),
        fluids,
        boundary: { xmin: { flux: -1, concentration: 0.5 }, xmax: { pressure: 0 } },
        initial: { concentration: 0.5 },
        time: { end: 1, steps: 1 },
      });
      return 4 * (fields.pressure[0] - fields.pressure[1]);
    };
    expectNear(gradient({ resident: { viscosity: 16 }, injected: { viscosity: 1 } }), 0.75 ** -4);
    expectNear(gradient({ viscosity: { formula: "3000 * exp(-c)", unit: "cP" } }), 3 * Math.exp(-0.5));
  });

  test.each(["limited", "characteristic"])("with %s, inertia takes the mixture's density", (scheme) => {
    const { fields } = miscible({
      ...column(5),
      fluids: { viscosity: 2, resident: { density: 800 }, injected: { density: 400 } },
      rock: { permeability: 1, porosity: 0.25, forchheimer: 0.5, netToGross: 0.5 },
      boundary: { xmin: { flux: -0.1, concentration: 0.25 }, xmax: { pressure: 0 } },
      initial: { concentration: 0.25 },
      time: { end: 1, steps: 2 },
      scheme,
    });
    expectNear(5 * (fields.pressure[1] - fields.pressure[2]), 2 * 0.2 + 0.5 * 700 * 0.2 ** 2);
  });

  test.each(SCHEMES)("a front from a well reaches the radius that holds its volume: %o", (method) => {
    const { grid, fields } = miscible({
      domain: { radius: [1, 10], cells: [30], growth: [1] },
      fluids: { resident: { viscosity: 1 }, injected: { viscosity: 3 } },
      rock: { permeability: 1, porosity: 0.5 },
      boundary: { rmin: { inflow: 0.5 * Math.PI * 35 }, rmax: { pressure: 0 } },
      time: { end: 1, maxStep: 0.02 },
      refine: 4,
      ...method,
    });
    expectNear(grid.edges[0][fields.concentration.findIndex((c) => c < 0.5)], 6, 0.03);
  });
});

describe("gravity", () => {
  const tank = {
    domain: { size: [1, 1], cells: [12, 12] },
    fluids: { viscosity: 1, resident: { density: 2 }, injected: { density: 1 } },
    rock: { permeability: 1, porosity: 0.5 },
    gravity: 10,
  };

  test.each(SCHEMES)("light over heavy stays at rest, with hydrostatic pressure: %o", (method) => {
    const initial = { concentration: (_, y) => Number(y > 0.5) };
    const { fields } = miscible({ ...tank, initial, time: { end: 3, maxStep: 3 }, ...method });
    expect(
      largestDifference(
        fields.concentration,
        fields.concentration.map((_, cell) => cell >= 72),
      ),
    ).toBeLessThan(1e-8);
    expectNear(fields.pressure[0] - fields.pressure[143], (10 * (2 + 1) * 5.5) / 12);
  });

  test.each([false, true])("fluids side by side turn until the light one is on top, depth %s", (depth) => {
    const { fields, summary, snapshots } = miscible({
      ...tank,
      domain: { ...tank.domain, depth },
      initial: { concentration: (x) => Number(x < 0.5) },
      time: { end: 6, maxStep: 6 },
    });
    const [first, last] = [0, 132].map((start) => sum(fields.concentration.slice(start, start + 12)) / 12);
    expect(depth ? first - last : last - first).toBeGreaterThan(0.98);
    const [start, end] = [snapshots[0], fields].map(({ velocity }) => Math.max(...velocity.x));
    expect(end).toBeLessThan(start / 100);
    expectNear(summary.concentration.mean, 0.5, 1e-12);
  });

  test("equal steps that are too long for buoyancy get a warning", () => {
    const initial = { concentration: (_, y) => Number(y > 0.5) };
    const warnings = [1, 100].map((steps) =>
      miscible({ ...tank, initial, time: { end: 0.5, steps } }).warnings.join(),
    );
    expect(warnings).toEqual([expect.stringContaining("too long for buoyancy"), ""]);
  });

  test.each([1, -1])(
    "a ripple on a density gradient of sign %i changes at the rate of linear theory",
    (sign) => {
      // With c = c0 + G y + a cos(πx) sin(πy), da/dt = -k Δρ g G a / (2 μ φ).
      const slope = 0.5 * sign;
      const ripple = (x, y) => Math.cos(Math.PI * x) * Math.sin(Math.PI * y);
      const { fields } = miscible({
        ...tank,
        domain: { size: [1, 1], cells: [32, 32] },
        initial: { concentration: (x, y) => 0.5 + slope * (y - 0.5) + 1e-4 * ripple(x, y) },
        time: { end: 0.2, steps: 40 },
      });
      const along = (cell) => ripple(((cell % 32) + 0.5) / 32, ((cell >> 5) + 0.5) / 32);
      const amplitude = sum(fields.concentration.map((c, cell) => c * along(cell))) / 256;
      expectNear(amplitude, 1e-4 * Math.exp(-sign), 0.01);
    },
  );
});

describe("wells", () => {
  const layered = {
    domain: { size: [50, 50, 6], cells: [5, 5, 3], depth: true },
    fluids: { viscosity: cP, density: 1000 },
    rock: {
      permeability: {
        x: (_x, _y, z) => (1 + z) * 100 * mD,
        y: (_x, _y, z) => (1 + z) * 100 * mD,
        z: 10 * mD,
      },
      porosity: 0.2,
    },
    gravity: 9.8,
    time: { end: day, steps: 1 },
  };

  test("on rate or on the pressure that it needs, a well in three layers gives the same flow", () => {
    const producer = { name: "P", cell: [5, 5], pressure: 100 * bar };
    const onRate = miscible({ ...layered, wells: [{ name: "I", cell: [1, 1], rate: 50 / day }, producer] });
    const { pressure } = onRate.summary.wells.I;
    const onPressure = miscible({ ...layered, wells: [{ name: "I", cell: [1, 1], pressure }, producer] });
    expectNear(onPressure.summary.wells.I.rate, 50 / day, 1e-7);
    expect(largestDifference(onRate.fields.pressure, onPressure.fields.pressure)).toBeLessThan(1e-2);
    // Peaceman's drawdown in the top layer, which takes 2 of 12 parts.
    const drawdown =
      ((50 / day / 6) * cP * Math.log((0.14 * Math.SQRT2 * 10) / 0.1)) / (2 * Math.PI * 200 * mD * 2);
    expectNear(pressure - onRate.fields.pressure[0], drawdown, 1e-7);
  });

  test("a bore that joins two layers passes on what it draws, and injects nothing of its own", () => {
    const { summary } = miscible({
      domain: { size: [1, 1], cells: [4, 2] },
      fluids: { viscosity: 1 },
      rock: { permeability: { x: 1, y: 0 }, porosity: 1 },
      boundary: { xmin: { pressure: (_, y) => (y < 0.5 ? 3 : -1), concentration: 0.3 } },
      wells: [{ pressure: 0, completions: [1, 2].map((layer) => ({ cell: [4, layer], index: 1 })) }],
      initial: { concentration: 0.3 },
      time: { end: 2, steps: 10 },
    });
    expectNear(summary.concentration.max, 0.3);
    expectNear(summary.concentration.min, 0.3);
  });

  test.each(CONSERVATIVE)("steps end where a rate or a concentration jumps: %o", (method) => {
    const { summary, series } = miscible({
      ...fiveSpot(8),
      fluids: { resident: { viscosity: 2 }, injected: { viscosity: 1 } },
      wells: [
        { at: [0, 0], rate: { formula: "t <= 0.3137 ? 2 : t < 0.6211 ? 0 : 1" }, until: 0.8123 },
        { name: "P", at: [1, 1], pressure: 0 },
      ],
      components: [{ name: "dye", injected: (_x, _y, t) => (t > 0.1111 && t < 0.1234 ? 5 : 0) }],
      time: { end: 1, maxStep: 0.05 },
      ...method,
    });
    expectNear(summary.volumes.injected, 2 * 0.3137 + 1 - 0.6211);
    expectNear(summary.balance.entered, 2 * 0.3137 + 0.8123 - 0.6211);
    expectNear(summary.components.dye.entered, 5 * 2 * 0.0123);
    expect(Math.max(...series.wells.P.rate)).toBeLessThan(1e-9);
  });
});

describe("components", () => {
  test.each(SCHEMES)("each slug moves at its own speed, and spreads by its own dispersion: %o", (method) => {
    const slug = { injected: 2, until: 0.1 };
    const { components } = miscible({
      ...column(400),
      rock: { permeability: 1, porosity: 0.25, bulkDensity: 2000 },
      components: [
        { name: "plain", ...slug },
        { name: "slow", ...slug, sorption: { retardation: 2 } },
        { name: "sorbed", ...slug, sorption: { distribution: 0.25 / 2000 } },
        { name: "excluded", ...slug, accessible: 0.8 },
        { name: "spread", ...slug, dispersion: { longitudinal: 0.002 } },
      ],
      time: { end: 0.55, steps: 22, substeps: 40 },
      ...method,
    }).fields;
    for (const [name, speed] of Object.entries({ plain: 1, slow: 0.5, sorbed: 0.5, excluded: 1.25 })) {
      expectNear(moments(components[name]).centre, 0.5 * speed, 0.02);
      expectNear(
        moments(components[name]).area,
        0.2 * speed,
        method.scheme === "characteristic" ? 0.02 : 1e-6,
      );
    }
    expectNear(
      moments(components.spread).variance - moments(components.plain).variance,
      2 * 0.002 * 0.5,
      0.05,
    );
  });

  test.each(SCHEMES)(
    "a closed side that holds a component lets it diffuse in, and nothing else: %o",
    (method) => {
      const { summary } = miscible({
        domain: { size: [0.2, 0.2, 1], cells: [2, 1, 60] },
        fluids: { viscosity: 1 },
        rock: { permeability: 1, porosity: 0.5 },
        dispersion: { diffusion: 0.02 },
        components: [{ name: "salt" }],
        boundary: { zmax: { components: { salt: 3 }, fixed: true } },
        time: { end: 1 },
        ...method,
      });
      expectNear(summary.components.salt.held, 0.04 * 0.5 * 3 * 2 * Math.sqrt(0.02 / Math.PI), 3e-3);
      expect(Math.abs(summary.components.salt.defect)).toBeLessThan(1e-10);
      expect(summary.balance.held).toBe(0);
    },
  );

  test("a component in the injected fluid alone keeps its amount as that fluid comes", () => {
    const { summary } = miscible({
      ...fiveSpot(10),
      initial: { concentration: 0.2 },
      components: [{ name: "s", initial: 1, injected: 0.5, accessible: { formula: "c" } }],
      scheme: "upwind",
    });
    expectNear(summary.components.s.initial, 0.2);
    expect(Math.abs(summary.components.s.defect)).toBeLessThan(1e-10);
  });
});

describe("in rough rock", () => {
  const random = randomNumbers(5);
  const cells = (valueOf) => Float64Array.from({ length: 7 * 6 * 3 }, (_, cell) => valueOf(cell));
  const rough = {
    domain: { size: [70, 60, 9], cells: [7, 6, 3], growth: [1.1, 0.9, 1.3], depth: true },
    fluids: { resident: { viscosity: 8 * cP, density: 850 }, injected: { viscosity: cP, density: 600 } },
    rock: {
      permeability: cells(() => 10 ** (3 * random()) * mD),
      porosity: cells((cell) => (cell === 60 ? 0 : 0.1 + 0.2 * random())),
      active: cells((cell) => cell % 42 !== 17),
      multipliers: { x: cells((cell) => cell % 14 !== 3) },
    },
    gravity: 9.81,
    dispersion: { longitudinal: 1, diffusion: 1e-8 },
    components: [{ name: "dye", injected: 1, sorption: { retardation: 1.5 } }],
    wells: [
      { cell: [1, 1], rate: 20 / day },
      { cell: [7, 6], layers: "2-3", pressure: 100 * bar },
    ],
    boundary: { ymin: { flux: (x) => (x > 50 ? 0.02 / day : 0) } },
    sources: [{ distributed: (x) => (x < 20 ? 1e-4 / day : 0), concentration: 0.5 }],
    time: { end: 200 * day, maxStep: 10 * day },
  };

  test.each(CONSERVATIVE)(
    "all that enters is accounted for, within the bounds, on a finer grid: %o",
    (method) => {
      const { summary, diagnostics, fields, grid, warnings } = miscible({
        ...rough,
        refine: [2, 1, 2],
        ...method,
      });
      expect(grid.shape).toEqual([14, 6, 6]);
      expect(diagnostics.massBalance).toBeLessThan(1e-9);
      expect(diagnostics.bounds.min).toBeGreaterThan(-1e-12);
      expect(diagnostics.bounds.max).toBeLessThan(1 + 1e-12);
      expectNear(summary.volumes.produced, summary.volumes.injected);
      expect(summary.balance.left).toBeGreaterThan(100);
      expect(fields.concentration.filter((c, cell) => c !== 0 && !fields.active[cell])).toHaveLength(0);
      expect(warnings).toEqual(["Left out as inactive: 1 cell with no pore volume."]);
    },
  );

  test.each(["straight", "traced"])(
    "%s characteristics keep the bounds, and admit what they lose",
    (paths) => {
      const { summary, diagnostics, warnings } = miscible({ ...rough, scheme: "characteristic", paths });
      expect(diagnostics.bounds.min).toBeGreaterThan(-1e-12);
      expect(diagnostics.bounds.max).toBeLessThan(1 + 1e-12);
      expect(Math.abs(summary.balance.defect)).toBeGreaterThan(1e-4);
      expect(warnings.join()).toContain("not conservative");
    },
  );

  test("the finer grid's fluxes balance in every cell that has no well", () => {
    const { flux } = miscible({
      ...rough,
      sources: [],
      refine: [3, 2, 1],
      time: { end: day, steps: 1 },
    }).fields;
    const net = (i, j, k) => {
      const [x, y, z] = [i + 22 * (j + 12 * k), i + 21 * (j + 13 * k), i + 21 * (j + 12 * k)];
      return flux.x[x + 1] - flux.x[x] + flux.y[y + 21] - flux.y[y] + flux.z[z + 252] - flux.z[z];
    };
    const all = Array.from({ length: 756 }, (_, cell) =>
      net(cell % 21, Math.floor(cell / 21) % 12, Math.floor(cell / 252)),
    );
    expect(all.filter((rate) => Math.abs(rate) > 1e-8 * (20 / day))).toHaveLength(5 * 6);
    expectNear(sum(all.filter((rate) => rate > 0)), 20 / day, 1e-7);
  });
});

describe("running", () => {
  test("a source with no concentration adds the fluid that is there", () => {
    const { summary } = miscible({
      ...column(10),
      boundary: { xmax: { pressure: 0 } },
      sources: [{ distributed: 1 }],
      initial: { concentration: 0.4 },
      time: { end: 1, steps: 5 },
    });
    expectNear(summary.concentration.min, 0.4);
    expectNear(summary.concentration.max, 0.4);
    expectNear(summary.sides.xmax.rate, -1);
  });

  test("the iterator yields every step, and keeps the fields at the times asked for", () => {
    const options = { ...column(20), time: { end: 0.5, steps: 5 }, output: { times: [0, 0.25] } };
    const seen = Array.from(miscibleSteps(options), (step) => [
      step.time,
      moments(step.fields().concentration).area,
    ]);
    expect(seen).toHaveLength(6);
    for (const [time, area] of seen) expectNear(area, time, 1e-6);
    expect(miscible(options).snapshots.map(({ time }) => time)).toEqual([0, 0.25, 0.5]);
  });

  test("a run can be cancelled", () => {
    const controller = new AbortController();
    const onProgress = ({ fraction }) => fraction > 0.1 && controller.abort();
    expect(failureOf(() => miscible(fiveSpot(8), { onProgress, signal: controller.signal })).code).toBe(
      "aborted",
    );
  });
});
