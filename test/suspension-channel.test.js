import { settling, suspension, suspensionSteps } from "siltflow";
import { describe, expect, test } from "vitest";
import { largestDifference, randomNumbers } from "./support.js";

const SCHEMES = ["godunov", "multiresolution"];
const [WIDTH, HEIGHT, FALL, VISCOSITY, WEIGHT] = [0.02, 0.04, 1e-3, 0.5, 1000 * 9.81];

/** Beads in oil. */
const cell = (scheme, { cells = [16, 32], method, ...more } = {}) => ({
  domain: { size: [WIDTH, HEIGHT], cells },
  gravity: 9.81,
  tilt: 0.6,
  solids: { density: 2000 },
  liquid: { density: 1000, viscosity: VISCOSITY },
  velocity: { law: "richardson-zaki", terminal: FALL, exponent: 3, maxFraction: 0.6 },
  initial: 0.1,
  time: { end: 10 },
  output: { times: [] },
  method: { scheme, ...method },
  ...more,
});

const concentrationOf = (options) => suspension(options).fields.concentration;
const meanGap = (a, b) => a.reduce((sum, own, at) => sum + Math.abs(own - b[at]), 0) / a.length;

describe("transport", () => {
  test("a step with flow has Godunov's fluxes, for a law with many bends", () => {
    const [columns, rows, step, stabilisation] = [7, 6, 0.05, 0.01];
    const law = (phi) => 8 * FALL * (1 - phi) ** 2 * (1 + 0.6 * Math.sin(25 * phi));
    const random = randomNumbers(5);
    const initial = Float64Array.from({ length: columns * rows }, () => 0.9 * random());
    const { snapshots } = suspension(
      cell("godunov", {
        cells: [columns, rows],
        velocity: { law: "formula", formula: law },
        initial,
        time: { end: step, step },
        output: { times: [0] },
        method: { balanced: false, stabilisation },
      }),
    );
    const { velocity, pressure, down } = snapshots[0];
    const spacing = [WIDTH / columns, HEIGHT / rows];
    const seepage = (stabilisation * Math.min(...spacing) ** 2) / VISCOSITY;
    const expected = initial.slice();
    initial.forEach((before, own) =>
      [velocity.x, velocity.y].forEach((along, axis) => {
        const next = own + [1, columns][axis];
        if (axis === 0 ? next % columns === 0 : next >= initial.length) return;
        const u =
          (along[own] + along[next]) / 2 - (seepage * (pressure[next] - pressure[own])) / spacing[axis];
        const fluxes = Array.from({ length: 2001 }, (_, at) => {
          const phi = before + ((initial[next] - before) * at) / 2000;
          return phi * (u + down[axis] * law(phi));
        });
        const moved = ((before <= initial[next] ? Math.min : Math.max)(...fluxes) * step) / spacing[axis];
        expected[own] -= moved;
        expected[next] += moved;
      }),
    );
    expect(snapshots[0].velocity.y.some((own) => Math.abs(own) > FALL)).toBe(true);
    // The law's table is what limits this.
    expect(largestDifference(snapshots[1].concentration, expected)).toBeLessThan(
      1e-4 * largestDifference(initial, expected),
    );
  });

  const LAWS = {
    "one cut off at the packing limit": { law: "vesilind", terminal: FALL, hindrance: 2, maxFraction: 0.6 },
    "Takács's": {
      law: "takacs",
      terminal: FALL,
      hindrance: 6,
      flocculant: 50,
      unsettleable: 0.05,
      maxFraction: 0.6,
    },
    "a table": { law: "table", concentration: [0, 0.2, 0.3, 0.6], values: [FALL, FALL / 10, FALL / 4, 0] },
    "one with a steep end": { law: "richardson-zaki", terminal: FALL, exponent: 0.5, maxFraction: 0.6 },
  };
  test.each(Object.keys(LAWS))("solids and bounds are kept, from a rough start, with %s", (name) => {
    const initial = (x, y) => (Math.sin(400 * x) * Math.sin(230 * y) > 0.2 ? 0.6 : 0);
    for (const options of [
      cell("godunov", { cells: [9, 13] }),
      cell("multiresolution", { cells: [16, 24], method: { threshold: 0.3, predictionReach: 2 } }),
    ]) {
      const { diagnostics, fields } = suspension({
        ...options,
        velocity: LAWS[name],
        initial,
        time: { end: 5 },
      });
      expect(diagnostics.massBalance).toBeLessThan(1e-13);
      expect(Math.min(diagnostics.leastConcentration, ...fields.concentration)).toBeGreaterThan(-1e-15);
      expect(Math.max(diagnostics.greatestConcentration, ...fields.concentration)).toBeLessThan(0.6 + 1e-13);
    }
  });

  test.each(SCHEMES)("%s: diffusion damps a cosine at its exact rate", (scheme) => {
    const [diffusion, end] = [1e-6, 30];
    const wave = (x, y) => Math.cos((Math.PI * x) / WIDTH) * Math.cos((Math.PI * y) / HEIGHT);
    const { grid, fields, diagnostics } = suspension(
      cell(scheme, {
        cells: [32, 64],
        velocity: { law: "richardson-zaki", terminal: 1e-15 },
        mixture: { diffusion },
        initial: (x, y) => 0.2 + 0.1 * wave(x, y),
        time: { end },
        method: { flow: false, ...(scheme === "multiresolution" && { threshold: 2e-4 }) },
      }),
    );
    const left = 0.1 * Math.exp(-diffusion * end * Math.PI ** 2 * (WIDTH ** -2 + HEIGHT ** -2));
    const exact = fields.concentration.map((_, at) => 0.2 + left * wave(...grid.centreOf(at)));
    expect(meanGap(fields.concentration, exact)).toBeLessThan(0.005 * left);
    expect(diagnostics.compression ?? Infinity).toBeGreaterThan(1.5);
  });

  test.each(SCHEMES)("%s: an upright box with compression agrees with settling", (scheme) => {
    const [rows, end] = [128, 60];
    const stress = { law: "power", gelPoint: 0.2, scale: 2, exponent: 5 };
    const options = cell(scheme, { cells: [8, rows], tilt: 0, stress, time: { end } });
    const { solids, liquid, velocity, initial, gravity } = options;
    const column = settling({
      vessel: { height: HEIGHT },
      solids,
      liquid,
      velocity,
      stress,
      initial,
      gravity,
      output: { times: [end] },
    });
    const { fields, series } = suspension({ ...options, liquid: { ...liquid, viscosity: 5 } });
    const profile = fields.concentration.filter((_, at) => at % 8 === 0);
    const { edges, concentration } = column.profiles.at(-1);
    const solidsBelow = (row) =>
      concentration.reduce(
        (sum, own, at) =>
          sum +
          own * Math.max(0, Math.min(row, (edges[at + 1] * rows) / HEIGHT) - (edges[at] * rows) / HEIGHT),
        0,
      );
    const expected = profile.map((_, row) => solidsBelow(row + 1) - solidsBelow(row));
    // The scheme is of first order, and the bed is a third of the box.
    expect(meanGap(profile, expected)).toBeLessThan((4 * initial) / rows);
    expect(Math.abs(profile[0] / expected[0] - 1)).toBeLessThan(0.02);
    expect(Math.max(...series.peakSpeed)).toBeLessThan(1e-7 * FALL);
  });

  test.each(SCHEMES)("%s: a box on its side gives the same field, turned", (scheme) => {
    const standing = concentrationOf(cell(scheme));
    const lying = concentrationOf(
      cell(scheme, { domain: { size: [HEIGHT, WIDTH], cells: [32, 16] }, tilt: 0.6 + Math.PI / 2 }),
    );
    const turned = standing.map((_, at) => lying[(at % 16) * 32 + 31 - Math.floor(at / 16)]);
    expect(largestDifference(standing, turned)).toBeLessThan(1e-8);
  });
});

describe("the tree", () => {
  test("with no threshold it is the uniform grid, with flow, compression and several roots", () => {
    const more = { cells: [12, 20], stress: { law: "power", gelPoint: 0.2, scale: 1, exponent: 4 } };
    const tree = suspension(cell("multiresolution", { ...more, method: { threshold: 0 } }));
    const uniform = suspension(cell("godunov", more));
    expect(largestDifference(tree.fields.concentration, uniform.fields.concentration)).toBeLessThan(1e-9);
    expect(tree.summary.centroid.x).toBeCloseTo(uniform.summary.centroid.x, 10);
    expect(tree.summary.clearVolume).toBeCloseTo(uniform.summary.clearVolume, 10);
    expect(tree.diagnostics).toMatchObject({ compression: 1, speedUp: 1 });
  });

  test.each([1, 2])(
    "with s = %s it stays graded, and its totals are those of its field",
    (predictionReach) => {
      const [columns, rows] = [64, 96];
      const method = { flow: false, predictionReach, threshold: 0.01 };
      const { fields, summary, diagnostics } = suspension(
        cell("multiresolution", { cells: [columns, rows], method }),
      );
      const { level, concentration } = fields;
      const jumps = level.map((own, at) =>
        Math.max(
          ...[1, columns - 1, columns, columns + 1].map((offset) => {
            const other = at + offset;
            const isBeside = other < level.length && Math.abs((other % columns) - (at % columns)) <= 1;
            return isBeside ? Math.abs(level[other] - own) : 0;
          }),
        ),
      );
      expect(Math.max(...jumps)).toBe(1);
      const leaves = level.reduce((sum, own) => sum + 4 ** (own - 4), 0);
      expect(diagnostics.compression).toBeCloseTo((columns * rows) / leaves, 10);
      expect(diagnostics.compression).toBeGreaterThan(1.5);
      expect(
        (concentration.reduce((sum, own) => sum + own) / concentration.length) * summary.volume,
      ).toBeCloseTo(summary.solids, 15);
    },
  );

  test.each(["t < 4 ? 0 : 1.5", "0.4 * t"])("it follows gravity that turns as %s", (formula) => {
    const run = (scheme) =>
      suspension(
        cell(scheme, {
          cells: [64, 64],
          tilt: { formula },
          time: { end: 6 },
          method: { flow: false, ...(scheme === "multiresolution" && { threshold: 8e-4 }) },
        }),
      );
    const [uniform, tree] = SCHEMES.map(run);
    expect(uniform.summary.centroid.x).toBeGreaterThan(0.55 * WIDTH);
    expect(meanGap(tree.fields.concentration, uniform.fields.concentration)).toBeLessThan(1e-4);
    expect(tree.diagnostics.speedUp).toBeGreaterThan(1.3);
  });
});

describe("flow", () => {
  const startOf = (options) =>
    suspension({ ...options, time: { end: 1e-9 }, output: { times: [0] } }).snapshots[0];

  test.each([true, false])(
    "a slot that is heavier on one side has the cubic profile, to second order (balanced: %s)",
    (balanced) => {
      const errors = [8, 16].map((columns) => {
        const { velocity } = startOf(
          cell("godunov", {
            domain: { size: [WIDTH, 8 * WIDTH], cells: [columns, 4 * columns] },
            tilt: 0,
            mixture: { viscosity: { exponent: 0 } },
            initial: (x) => (0.1 * x) / WIDTH,
            method: { balanced },
          }),
        );
        const scale = (0.1 * WEIGHT * WIDTH ** 2) / (12 * VISCOSITY);
        const middle = velocity.y.subarray(2 * columns ** 2, 2 * columns ** 2 + columns);
        const exact = middle
          .map((_, at) => (at + 0.5) / columns)
          .map((s) => scale * s * (1 - s) * (1 - 2 * s));
        return largestDifference(middle, exact) / Math.max(...exact);
      });
      expect(errors[1]).toBeLessThan(0.04);
      expect(errors[0] / errors[1]).toBeGreaterThan(3.5);
    },
  );

  test("a uniform suspension rests at any tilt, under its hydrostatic pressure", () => {
    const { velocity, pressure, down } = startOf(cell("godunov"));
    expect(Math.max(...velocity.x.map(Math.abs), ...velocity.y.map(Math.abs))).toBeLessThan(1e-10 * FALL);
    const depthOf = (at) =>
      (((at % 16) - 7.5) * down[0] * WIDTH) / 16 + ((Math.floor(at / 16) - 15.5) * down[1] * HEIGHT) / 32;
    expect(
      largestDifference(
        pressure,
        pressure.map((_, at) => 0.1 * WEIGHT * depthOf(at)),
      ),
    ).toBeLessThan(1e-8);
  });

  test("a ripple on level layers is not overturned, where the flow is far faster than the settling", () => {
    const { series } = suspension(
      cell("godunov", {
        cells: [16, 16],
        tilt: 0,
        velocity: { law: "richardson-zaki", terminal: 1e-7, maxFraction: 0.6 },
        initial: (x, y) =>
          y < HEIGHT / 2 ? 0.1 + 1e-4 * Math.cos((Math.PI * x) / WIDTH) * (y > 0.44 * HEIGHT) : 0,
        time: { end: 100 },
      }),
    );
    expect(series.peakSpeed.at(-1)).toBeLessThan(0.5 * series.peakSpeed[0]);
    expect(Math.max(...series.peakSpeed)).toBeLessThan(1.01 * series.peakSpeed[0]);
  });

  test("holding the flow between solves, on old factors, changes little", () => {
    const time = { end: 8, maxStep: 0.02 };
    const [always, seldom] = [0, 0.05].map((flowTolerance) =>
      suspension(cell("godunov", { cells: [12, 16], time, method: { flowTolerance } })),
    );
    expect(always.diagnostics.flowSolves).toBe(always.diagnostics.steps + 1);
    expect(seldom.diagnostics.flowSolves).toBeLessThan(always.diagnostics.flowSolves / 3);
    expect(seldom.diagnostics.factorisations).toBeLessThan(seldom.diagnostics.flowSolves / 5);
    expect(seldom.summary.peakSpeed / always.summary.peakSpeed).toBeCloseTo(1, 1);
    expect(meanGap(seldom.fields.concentration, always.fields.concentration)).toBeLessThan(1e-3);
  });

  test("the same case in other scales gives the same field", () => {
    const small = cell("multiresolution", {
      domain: { size: [1e-4 * WIDTH, 1e-4 * HEIGHT], cells: [16, 32], origin: [1e-3, -1e-3] },
      liquid: { density: 1000, viscosity: 1e-2 * VISCOSITY },
      velocity: { law: "richardson-zaki", terminal: 1e-6 * FALL, exponent: 3, maxFraction: 0.6 },
      time: { end: 1000 },
    });
    expect(largestDifference(concentrationOf(small), concentrationOf(cell("multiresolution")))).toBeLessThan(
      1e-8,
    );
  });
});

describe("input", () => {
  test.each([
    ["godunov", [1, 1]],
    ["godunov", [1, 9]],
    ["godunov", [5, 1]],
    ["multiresolution", [4, 4]],
  ])("%s runs on %j cells, and with no solids", (scheme, cells) => {
    expect(suspension(cell(scheme, { cells })).summary.solids).toBeCloseTo(0.1 * WIDTH * HEIGHT, 15);
    const { solids, peakSpeed } = suspension(cell(scheme, { cells, initial: 0 })).summary;
    expect(solids).toBe(0);
    expect(peakSpeed).toBeLessThan(1e-15 * FALL);
  });

  test.each([
    ["initial", /above the packing limit/, { initial: 0.7 }],
    ["initial", /cell \(1, 17\).*above the packing limit/, { initial: { formula: "y > 0.02 ? 0.61 : 0" } }],
    ["initial", /zero or more/, { initial: { formula: "x - 0.01" } }],
    ["domain", /2D box of equal cells/, { domain: { size: [1, 1, 1], cells: [4, 4, 4] } }],
    ["domain", /2D box of equal cells/, { domain: { size: [1, 1], cells: [4, 4], growth: [1.1, 1] } }],
    ["domain", /2D box of equal cells/, { domain: { size: [1, 1], cells: [4, 4], simplices: true } }],
    ["domain.cells", /multiples of 4/, { cells: [10, 32] }],
    ["domain.cells", /GB of memory/, { cells: [1024, 1024] }],
    ["boundary.ymax.inflow", /closed plane box/, { boundary: { ymax: { inflow: 1e-6 } } }],
    ["axisymmetric", /closed plane box/, { axisymmetric: true }],
    ["time.step", /unstable/, { time: { end: 10, step: 5 } }],
    ["time.end", /levels a layer so fast/, { liquid: { density: 1000, viscosity: 1e-8 } }],
    ["method.balanced", /no use/, { method: { flow: false, balanced: true } }],
    ["method.flow", /belongs to the schemes/, { method: { scheme: "dfve-upwind", flow: false } }],
    [
      "method.threshold",
      /Only the scheme multiresolution/,
      { method: { scheme: "godunov", threshold: 0.1 } },
    ],
  ])("a bad %s is named: %s", (key, message, more) => {
    expect(() => suspension(cell("multiresolution", more))).toThrow(
      expect.objectContaining({ key, message: expect.stringMatching(message) }),
    );
  });

  test("looking at the fields between steps does not change a run", () => {
    const steps = suspensionSteps(cell("multiresolution", { time: { end: 3 } }));
    let next = steps.next();
    for (; !next.done; next = steps.next()) next.value.fields();
    expect(next.value.fields).toEqual(suspension(cell("multiresolution", { time: { end: 3 } })).fields);
  });
});
