import { readFileSync } from "node:fs";
import { join } from "node:path";
import { floodFlux, renderReport, runCase, units, waterflood, waterfloodSteps } from "siltflow";
import { describe, expect, test } from "vitest";
import { expectNear, failureOf, largestDifference, needs, randomNumbers, root } from "./support.js";

const { mD, cP, bar, day } = units;
const { SILTFLOW_DATA } = process.env;
const STRAIGHT = { corey: { waterExponent: 1, oilExponent: 1 } };

/** Tight rock, and viscous oil. */
const rockAndLiquids = {
  rock: { permeability: 10 * mD, porosity: 0.25 },
  oil: { viscosity: 20 * cP, density: 800 },
  water: { viscosity: 1 * cP, density: 1000 },
  curves: { corey: { residualWater: 0.2, residualOil: 0.2, waterEndpoint: 0.3 } },
};

/** One pore volume, 50 m³, through a strip. */
const strip = (cells, changes) => ({
  ...rockAndLiquids,
  domain: { size: [100, 2], cells: [cells, 1], simplices: true },
  boundary: { xmin: { inflow: 0.5 / day }, xmax: { pressure: 100 * bar } },
  time: { end: 100 * day },
  output: { every: 10 * day, times: [] },
  ...changes,
});

function expectSound({ diagnostics }, lowest = 0.2, highest = 0.8) {
  expect(diagnostics.massBalance).toBeLessThan(1e-12);
  expect(diagnostics.leastSaturation).toBeGreaterThan(lowest - 1e-13);
  expect(diagnostics.greatestSaturation).toBeLessThan(highest + 1e-13);
}

/** The mean over the cells of a function of the saturation and the place. */
function meanOf({ grid, fields }, valueAt) {
  const total = fields.waterSaturation.reduce(
    (sum, saturation, cell) => sum + grid.measureOf(cell) * valueAt(saturation, ...grid.centreOf(cell)),
    0,
  );
  return total / grid.measure;
}

describe("in tight rock", () => {
  test("the flood is Buckley and Leverett's, and nearer to it with degree 1", () => {
    const [flat, sloped] = [0, 1].map((degree) => waterflood(strip(50, { method: { degree } })));
    // From the tangents to the fractional flow, in pore volumes.
    const errorOf = ({ summary }) => Math.abs(summary.oilProduced / 50 - 0.42837);
    expect(errorOf(sloped)).toBeLessThan(0.0015);
    expect(errorOf(sloped)).toBeLessThan(errorOf(flat) / 2);
    expectNear(sloped.summary.wells.xmax.breakthrough, 32.915 * day, 0.02);
    expectNear(sloped.summary.waterInjected, 50, 1e-12);
    [flat, sloped].forEach((result) => expectSound(result));
  });

  test("the series are those on a grid, with volume factors", () => {
    const liquids = {
      oil: { viscosity: 20 * cP, volumeFactor: 1.2 },
      water: { viscosity: 1 * cP, volumeFactor: 1.02 },
    };
    const onMesh = waterflood(strip(100, liquids)).series;
    const onGrid = waterflood(
      strip(0, {
        ...liquids,
        domain: { size: [100, 2], cells: [800, 1] },
        boundary: undefined,
        wells: [
          { name: "xmin", type: "injector", side: "xmin", reservoirRate: 0.5 / day },
          { name: "xmax", type: "producer", side: "xmax", pressure: 100 * bar },
        ],
        time: { end: 100 * day, steps: 1600 },
      }),
    ).series;
    expect(onMesh.time).toEqual(onGrid.time);
    for (const key of ["oilProduced", "waterProduced", "waterInjected", "oilInPlace"])
      expect(largestDifference(onMesh[key], onGrid[key]), key).toBeLessThan(0.1);
    onGrid.time.forEach((_, row) => {
      expectNear(onMesh.wells.xmin.pressure[row], onGrid.wells.xmin.pressure[row], 0.015);
      expectNear(onMesh.meanPressure[row], onGrid.meanPressure[row], 0.015);
    });
  });

  test("water slumps under oil as it does on a grid, in anisotropic rock", () => {
    const section = {
      ...rockAndLiquids,
      rock: { permeability: { x: 1000 * mD, y: 300 * mD }, porosity: 0.25 },
      gravity: 9.81,
      initial: { waterSaturation: (x) => (x < 10 ? 0.8 : 0.2) },
      time: { end: 300 * day },
      output: { reports: [300 * day], times: [] },
    };
    const onMesh = waterflood({ ...section, domain: { size: [20, 10], cells: [24, 16], simplices: true } });
    const { grid, fields } = waterflood({ ...section, domain: { size: [20, 10], cells: [48, 32] } });
    // The mobile water starts with its centroid at (5, 5).
    for (const axis of [0, 1]) {
      const onGrid = fields.waterSaturation.reduce(
        (sum, s, cell) => sum + (s - 0.2) * grid.centreOf(cell)[axis],
        0,
      );
      const moved = meanOf(onMesh, (s, ...place) => (s - 0.2) * place[axis]) / 0.3 - 5;
      expectNear(moved, onGrid / (0.3 * grid.cellCount) - 5, 0.02);
    }
    expectSound(onMesh);
  });

  test("a front from a hole spreads as a circle, at the pressure of radial flow", () => {
    const result = waterflood({
      rock: rockAndLiquids.rock,
      oil: { viscosity: 1 * cP },
      water: { viscosity: 1 * cP },
      curves: STRAIGHT,
      domain: {
        disc: 50,
        cellSize: 6,
        thickness: 4,
        holes: [{ name: "well", centre: [0, 0], radius: 8, cellSize: 3 }],
      },
      boundary: { well: { inflow: 10 / day }, rmax: { pressure: 0 } },
      time: { end: 200 * day },
    });
    const front = Math.sqrt(64 + 2000 / Math.PI);
    const misplaced = meanOf(result, (s, x, y) =>
      Math.abs(Math.hypot(x, y) - front) > 7 ? Math.abs(s - (Math.hypot(x, y) < front)) : 0,
    );
    expect(misplaced).toBeLessThan(0.002);
    expectNear(
      result.summary.wells.well.pressure,
      ((10 / day) * cP * Math.log(50 / 8)) / (8 * Math.PI * 10 * mD),
      0.02,
    );
    expectSound(result, 0, 1);
  });
});

describe("the viscous stress", () => {
  const [width, permeability] = [1e-3, 4e-8];
  const channel = (changes) =>
    waterflood({
      domain: { size: [width, width], cells: [4, 24], simplices: true },
      rock: { permeability, porosity: 1 },
      oil: { viscosity: 5 * cP },
      water: { viscosity: 1 * cP },
      curves: STRAIGHT,
      initial: { waterSaturation: 0.5 },
      boundary: { xmin: { pressure: 1, waterSaturation: 0.5 }, xmax: { pressure: 0 } },
      time: { end: 1e-3, steps: 1 },
      ...changes,
    }).summary;
  // The mobilities add up to that of this viscosity.
  const mixed = 1 / (0.5 / (5 * cP) + 0.5 / cP);

  test.each([
    ["the mixture's", undefined, mixed],
    ["a given", 3 * cP, 3 * cP],
    ["a formula's", { formula: "1 + 2 * s", unit: "cP" }, 2 * cP],
  ])("slows the flow along a wall, with %s viscosity", (_, viscosity, effective) => {
    const { oilRate, waterRate, waterCut } = channel({ brinkman: { viscosity } });
    const layers = width / 2 / Math.sqrt((permeability * effective) / mixed);
    expectNear(oilRate + waterRate, (permeability / mixed) * (1 - Math.tanh(layers) / layers), 0.01);
    expectNear(waterCut, 5 / 6, 1e-4);
  });

  test("alone resists the flow in an open channel", () => {
    const { oilRate, waterRate } = channel({ rock: { permeability: 1, porosity: 1 } });
    expectNear(oilRate + waterRate, width ** 2 / (12 * mixed), 0.01);
  });
});

describe("gravity", () => {
  /** Water on top of oil, in a closed column that gravity acts along. */
  const column = (gravity, changes) => {
    const axis = gravity[0] ? 0 : 1;
    return waterflood({
      ...rockAndLiquids,
      rock: { permeability: 1000 * mD, porosity: 0.25 },
      domain: { size: [0.05, 0.05].with(axis, 1), cells: [1, 1].with(axis, 20), simplices: true },
      gravity,
      initial: { waterSaturation: 0.5 },
      time: { end: 5 * day, flowStep: day },
      output: { reports: [5 * day], times: [] },
      ...changes,
    });
  };

  test.each(["dflu", "dflu-by-axis", "upstream"])(
    "parts the liquids at Darcy's rate in any direction, with %s",
    (flux) => {
      // Until the waves from the ends meet, the middle passes λw λo / (λw + λo) K Δρ g.
      const [water, oil] = [(0.3 * 0.25) / cP, 0.25 / (20 * cP)];
      const passed = ((water * oil) / (water + oil)) * 1000 * mD * 200 * 9.81 * 5 * day;
      for (const gravity of [
        [0, -9.81],
        [0, 9.81],
        [9.81, 0],
      ]) {
        const result = column(gravity, { method: { flux } });
        const isLow = (x, y) => gravity[0] * (x - 0.5) + gravity[1] * (y - 0.5) > 0;
        expectNear(0.25 * meanOf(result, (s, x, y) => (s - 0.5) * isLow(x, y)), passed, 0.01);
        expectSound(result);
      }
    },
  );

  test("leaves parted liquids at rest, each with its own weight", () => {
    const { grid, fields } = column([0, -10], {
      initial: { waterSaturation: (_, y) => (y < 0.5 ? 1 : 0) },
      boundary: { ymax: { pressure: bar } },
    });
    fields.pressure.forEach((pressure, cell) => {
      const [, y] = grid.centreOf(cell);
      expectNear(pressure, bar + 8000 * (1 - y) + 2000 * Math.max(0, 0.5 - y), 1e-10);
      expect(Math.abs(fields.waterSaturation[cell] - (y < 0.5))).toBeLessThan(1e-12);
    });
  });

  test("warns of one pressure on an upright side, where what flows back in is not water", () => {
    const { warnings, summary } = column([0, -9.81], {
      initial: {},
      boundary: { xmax: { pressure: 0 } },
      time: { end: 100 },
      output: {},
    });
    expect(warnings.join()).toMatch(/"xmax" is not level/);
    expect(summary.waterInjected).toBeLessThan(1e-20);
  });

  test("warns if oil rises out of a side that water is injected by", () => {
    const boundary = { xmin: { inflow: 1e-9 }, ymax: { pressure: 0 } };
    const { warnings, summary } = column([0, -9.81], {
      initial: {},
      boundary,
      time: { end: 1000 },
      output: {},
    });
    const { waterInjected, oilProduced } = summary.wells.xmin;
    expect(warnings.join()).toMatch(/"xmin" both ways/);
    expectNear(waterInjected - oilProduced, 1e-6, 1e-9);
  });

  /** Water's curve has a level stretch, which gives its flux two humps. */
  const humped = {
    table: { saturation: [0.1, 0.3, 0.6, 0.9], water: [0, 0.02, 0.02, 1], oil: [1, 0.7, 0.3, 0] },
  };

  test("takes a flux that is monotone for curves with two humps", () => {
    const random = randomNumbers(5);
    const state = (saturation) => ({ saturation, permeability: 1000 * mD });
    const edges = Array.from({ length: 300 }, () => [
      0.98 * random(),
      0.98 * random(),
      2e-7 * (random() - 0.5),
    ]).flatMap(([a, b, u]) =>
      [
        [a, b],
        [a + 0.02, b],
        [a, b + 0.02],
      ].map(([behind, ahead]) => ({
        normal: [0, -1],
        velocity: [0, u],
        behind: state(behind),
        ahead: state(ahead),
      })),
    );
    const isMonotone = (flux) => {
      const { oil, water } = rockAndLiquids;
      const all = floodFlux({ oil, water, curves: humped, gravity: 9.81, flux, edges });
      return all.every((own, at) => at % 3 > 0 || (all[at + 1] > own - 1e-12 && all[at + 2] < own + 1e-12));
    };
    expect([undefined, "dflu"].map(isMonotone)).toEqual([true, false]);
    expect(column([0, -9.81], { curves: humped }).diagnostics.flux).toBe("upstream");
    expect(column([0, -9.81], { curves: humped, method: { flux: "dflu" } }).warnings.join()).toMatch(
      /not monotone/,
    );
  });

  test.each(["dflu", "dflu-by-axis", "upstream"])(
    "keeps each rock within its own range on rough data, with %s",
    (flux) => {
      const random = randomNumbers(11);
      const ranges = [
        [0.2, 0.8],
        [0.1, 0.9],
        [0, 1],
      ];
      const domain = { nodes: [], triangles: [] };
      for (let node = 0; node < 49; node++) {
        const [i, j] = [node % 7, Math.floor(node / 7)];
        domain.nodes.push([i, j].map((own) => own + (own % 6 ? 0.6 * (random() - 0.5) : 0)));
        if (i < 6 && j < 6) domain.triangles.push([node, node + 1, node + 8], [node, node + 8, node + 7]);
      }
      domain.triangles.pop();
      const byCell = (valueOf) => domain.triangles.map((_, cell) => valueOf(cell));
      const types = byCell(() => Math.floor(3 * random()));
      const permeability = () => byCell(() => 10 ** (-13 + 2 * random()));
      const result = waterflood({
        ...rockAndLiquids,
        domain,
        curves: [rockAndLiquids.curves, humped, STRAIGHT],
        rock: {
          permeability: { x: permeability(), y: permeability() },
          porosity: byCell(() => 0.05 + random() / 2),
          type: types.map((type) => type + 1),
        },
        gravity: [6, -8],
        initial: { waterSaturation: types.map((type) => ranges[type][Number(random() < 0.5)]) },
        boundary: { xmin: { flux: -1e-7 }, xmax: { pressure: 0 } },
        method: { flux },
        time: { end: day, flowStep: day / 3 },
        output: { reports: [day], times: [] },
      });
      const { grid, fields, diagnostics } = result;
      const { x: slopeX, y: slopeY } = fields.saturationGradient;
      types.forEach((type, cell) => {
        for (const [x, y] of grid.cornersOf(cell)) {
          const [cx, cy] = grid.centreOf(cell);
          const corner = fields.waterSaturation[cell] + slopeX[cell] * (x - cx) + slopeY[cell] * (y - cy);
          expect(Math.max(ranges[type][0] - corner, corner - ranges[type][1])).toBeLessThan(1e-12);
        }
      });
      expect(diagnostics.steps).toBeGreaterThan(30);
      expectSound(result, 0, 1);
    },
  );
});

describe("steps", () => {
  test("a smooth wave converges at second order, without Cockburn and Shu's limiter", () => {
    const wave = (x) => 0.5 + 0.3 * Math.sin(x / 10);
    const errorOf = (cells) => {
      const result = waterflood(
        strip(cells, {
          domain: { size: [100, 100 / cells], cells: [cells, 1], simplices: true },
          oil: { viscosity: 1 * cP },
          curves: STRAIGHT,
          initial: { waterSaturation: wave },
          boundary: { xmin: { flux: -0.25 / day }, xmax: { pressure: 0 } },
          method: { limiter: "bounds" },
          time: { end: 20 * day },
        }),
      );
      return meanOf(result, (s, x) => (x > 60 ? Math.abs(s - wave(x - 20)) : 0));
    };
    expect(Math.log2(errorOf(20) / errorOf(40))).toBeGreaterThan(1.9);
  });

  test("one that is too long is cut, with a warning, and one that is not is kept", () => {
    const [long, short] = [10, 400].map((steps) =>
      waterflood(strip(10, { time: { end: 100 * day, steps } })),
    );
    expect(long.warnings.join()).toMatch(/too long to be stable/);
    expectSound(long);
    expectNear(long.summary.oilProduced, short.summary.oilProduced, 1e-3);
    expect([short.diagnostics.steps, short.warnings]).toEqual([400, []]);
  });

  test("the chosen solves for the flow give what many more do", () => {
    const oilWith = (time) =>
      waterflood(
        strip(20, {
          boundary: { xmin: { pressure: 2000 * bar }, xmax: { pressure: 0 } },
          time: { end: 100 * day, ...time },
        }),
      ).summary.waterInjected;
    // Solves at equal times are of first order, so two of them give the limit.
    const limit = 2 * oilWith({ flowStep: 0.5 * day }) - oilWith({ flowStep: day });
    expectNear(oilWith({}), limit, 0.002);
  });

  test("boundaries follow formulas of time", () => {
    const xmin = {
      flux: { formula: "-t / 8.64e6", unit: "m/day" },
      waterSaturation: { formula: "t < 5.184e6" },
    };
    const { summary } = waterflood(strip(4, { boundary: { xmin, xmax: { pressure: 0 } } }));
    expectNear(summary.waterInjected, 36, 1e-10);
    expectNear(summary.oilInjected, 64, 1e-10);
  });

  test("the iterator yields each one, and looking at its fields changes nothing", () => {
    const options = strip(6, { time: { end: 20 * day } });
    const steps = waterfloodSteps(options);
    let next, last;
    let count = 0;
    while (!(next = steps.next()).done) [count, last] = [count + 1, next.value.fields()];
    const whole = waterflood(options);
    expect(count).toBe(whole.diagnostics.steps);
    expect(last.pressure).toEqual(whole.fields.pressure);
    expect(next.value.series).toEqual(whole.series);
  });

  test("a run tells its progress, and can be cancelled", () => {
    const [controller, fractions] = [new AbortController(), []];
    const onProgress = ({ fraction }) => fractions.push(fraction) && fraction > 0.5 && controller.abort();
    expect(failureOf(() => waterflood(strip(6), { onProgress, signal: controller.signal })).code).toBe(
      "aborted",
    );
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(fractions.at(-1)).toBeLessThan(0.6);
  });

  test("a run that stops keeps its results", () => {
    const boundary = { xmin: { flux: -1e-6 }, xmax: { flux: { formula: "1e-6 * (t < 30 * 86400)" } } };
    const { code, message, partial } = failureOf(() => waterflood(strip(4, { boundary })));
    expect([code, partial.series.time.at(-1)]).toEqual(["unbalanced", 30 * day]);
    expect(message).toMatch(/stopped at 30 day.*closed/);
    expectNear(partial.summary.waterInjected, 2e-6 * 30 * day, 1e-12);
    expect(renderReport(partial)).toMatch(/results up to then/);
  });
});

test("a wall inside the mesh stops both the flow and the sinking of water", () => {
  const result = waterflood({
    ...rockAndLiquids,
    domain: {
      polygon: [
        [0, 0],
        [1, 0],
        [1, 1],
        [0, 1],
      ],
      cellSize: 0.3,
      lines: [
        {
          name: "shale",
          points: [
            [0, 0.5],
            [1, 0.5],
          ],
        },
      ],
    },
    gravity: 9.81,
    initial: { waterSaturation: (_, y) => (y > 0.5 ? 0.8 : 0.2) },
    boundary: { shale: {} },
    time: { end: 1000 * day },
  });
  expect(meanOf(result, (s, _, y) => Math.abs(s - (y > 0.5 ? 0.8 : 0.2)))).toBeLessThan(1e-12);
});

test.each([
  [{ wells: [{ name: "I", at: [1, 1] }] }, "wells", /needs a grid.*under boundary/],
  [{ polymer: {} }, "polymer", /needs a grid/],
  [{ oil: { viscosity: cP, compressibility: 1e-9 } }, "oil.compressibility", /needs a grid/],
  [{ initial: { pressure: bar } }, "initial.pressure", /sets the level/],
  [{ solver: { maxIterations: 9 } }, "solver.maxIterations", /directly/],
  [{ curves: { corey: { capillaryPressure: bar } } }, "curves.corey.capillaryPressure", /needs a grid/],
  [{ rock: { permeability: mD, porosity: 0.2, active: 0 } }, "rock.active", /hole/],
  [{ rock: { permeability: (x) => (x < 50 ? mD : 0), porosity: 0.2 } }, "rock.permeability", /is 0 in cell/],
  [{ rock: { permeability: mD } }, "rock.porosity", /required/],
  [{ curves: [STRAIGHT, STRAIGHT] }, "rock.type", /2 sets of curves/],
  [{ gravity: 9.81, oil: { viscosity: cP } }, "oil.density", /Gravity needs it/],
  [{ boundary: { xmn: { inflow: 1 } } }, "boundary.xmn", /Did you mean "xmin"/],
  [{ boundary: { xmin: { inflow: 1e-6 } } }, "boundary", /closed/],
  [{ boundary: { xmin: { waterSaturation: 1 } } }, "boundary.xmin.waterSaturation", /wall/],
  [
    { boundary: { xmin: { pressure: 0, waterSaturation: 2 } } },
    "boundary.xmin.waterSaturation",
    /from 0 to 1/,
  ],
  [{ boundary: { xmin: { inflow: 1 }, xmax: { pressure: 0 } } }, "domain", /so fast in cell \d+ at x/],
  [{ brinkman: { viscosity: { formula: "s - 1" } } }, "brinkman.viscosity", /at s = 0.2 .*positive/],
  [{ method: { penalty: 0.01 }, rock: { permeability: 1e3, porosity: 1 } }, "method.penalty", /stable/],
  [{ method: { scheme: "dfve-p1-p1" } }, "method.scheme", /not a choice/],
  [{ method: { degree: 0, limiter: "bounds" } }, "method.limiter", /no slopes/],
  [{ domain: { size: [1, 1, 1], cells: [1, 1, 1], simplices: true } }, "domain", /triangles/],
  [{ domain: { size: [100, 2], cells: [4, 1] } }, "boundary", /needs a mesh.*simplices/],
])("bad input %# is refused at its key", (changes, key, message) => {
  const error = failureOf(() => waterflood(strip(4, changes)));
  expect([error.key, error.isBadInput]).toEqual([key, true]);
  expect(error.message).toMatch(message);
});

describe("case files", () => {
  test("the example's cavity brings the water sooner than plain rock, and the report shows the flow", () => {
    const files = { "case.yaml": readFileSync(join(root, "examples/vuggy-core.yaml")) };
    const set = { "time.end": "45 min", "output.times": [], "domain.cellSize": "2 cm" };
    const [vuggy, plain] = [{}, { rock: { permeability: "2 D", porosity: 0.25, type: 1 } }].map((rock) =>
      runCase("case.yaml", files, { set: { ...set, ...rock } }),
    );
    expect(vuggy.summary.waterProduced).toBeGreaterThan(2 * plain.summary.waterProduced);
    expectSound(vuggy, 0, 1);
    const page = renderReport(vuggy);
    for (const title of ["Water saturation", "Speed and streamlines", "Pressure", "Water cut"])
      expect(page).toContain(title);
  });

  test("a Gmsh ring floods from its inner boundary as Buckley and Leverett say", (context) => {
    needs(context, SILTFLOW_DATA, "SILTFLOW_DATA");
    const path = join(SILTFLOW_DATA, "meshes/skfem-annulus.msh");
    const text = `
siltflow: 1
model: waterflood
domain: { file: ring.msh, refine: 2, thickness: 4 m }
rock: { permeability: { all: 10 mD }, porosity: 0.25 }
oil: { viscosity: 2 cP }
water: { viscosity: 1 cP }
curves: { corey: { waterExponent: 1, oilExponent: 1 } }
boundary: { inter: { inflow: 0.7352671039 m3/day }, exter: { pressure: 1 bar } }
time: { end: 1 day }
`;
    const result = runCase("case.yaml", { "case.yaml": text, "ring.msh": readFileSync(path) });
    // With straight curves and viscosities in the ratio 2, one pore volume recovers 2 √2 - 2.
    expectNear(result.summary.recovery, 2 * Math.SQRT2 - 2, 0.01);
    expectSound(result, 0, 1);
  });
});
