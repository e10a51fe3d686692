import { existsSync } from "node:fs";
import { join } from "node:path";
import { mesh, renderReport, sampleStokesDarcy, stokesDarcy, stokesDarcySteps } from "siltflow";
import { runCaseFile } from "siltflow/node";
import { describe, expect, test } from "vitest";
import { expectNear, largestDifference, needs, randomNumbers, scratchFolder } from "./support.js";

const [VISCOSITY, DENSITY, GRAVITY] = [1e-3, 1000, 9.81];
const velocityAt = (result, point) => sampleStokesDarcy(result, point).velocity;
const concentrationAt = (result, point) => sampleStokesDarcy(result, point).concentration;

/** A stream of that depth over a bed as deep, with a wall on top. */
const channel = (depth, permeability, cells = [4, 4], length = 4 * depth) => ({
  domain: { size: [length, 2 * depth], cells },
  bed: { below: depth },
  rock: { permeability, porosity: 0.4 },
});

/** Beavers and Joseph's profile with Saffman's condition, under a pressure gradient, at a height above the bed. */
function slipping(depth, slipLength, gradient) {
  const shear = (gradient * depth ** 2) / (2 * VISCOSITY * (depth + slipLength));
  return {
    at: (height) => shear * (slipLength + height) - (gradient * height ** 2) / (2 * VISCOSITY),
    rate: ((gradient * depth ** 3) / (12 * VISCOSITY)) * ((depth + 4 * slipLength) / (depth + slipLength)),
  };
}

describe("steady flow", () => {
  test.each([
    [1e-3, 1e-8, 2],
    [1e-3, 1e-14, 3],
    [1, 1e-10, 2],
    [100, 1e-8, 3],
    [100, 1e-14, 2],
  ])("a channel %s m deep over %s m2 has Beavers and Joseph's profile at degree %s", (depth, k, degree) => {
    // The drop is a hundred-millionth of the atmosphere that it rides on.
    const drop = 2 ** -10;
    const result = stokesDarcy({
      ...channel(depth, k),
      bed: { below: depth, slipCoefficient: 0.5 },
      boundary: { xmin: { pressure: 1e5 + drop }, xmax: { pressure: 1e5 } },
      method: { degree },
    });
    const gradient = drop / (4 * depth);
    const [exact, seepage] = [slipping(depth, Math.sqrt(k) / 0.5, gradient), (k / VISCOSITY) * gradient];
    expectNear(result.summary.outflow.xmax, exact.rate + seepage * depth, 1e-10);
    expectNear(result.summary.outflow.xmin, -result.summary.outflow.xmax, 1e-11);
    for (const share of [1e-3, 0.3, 0.9])
      expectNear(velocityAt(result, [1.7 * depth, (1 + share) * depth])[0], exact.at(share * depth), 1e-9);
    expectNear(velocityAt(result, [1.7 * depth, 0.4 * depth])[0], seepage, 1e-9);
    expectNear(sampleStokesDarcy(result, [depth, 1.3 * depth]).pressure, 1e5 + 0.75 * drop, 1e-14);
    expect(result.diagnostics.divergence).toBeLessThan(1e-12);
  });

  test("a tilted channel of stretched, uneven cells slips by the permeability along its bed", () => {
    const [depth, length, cos, sin, along, across] = [1e-3, 0.2, 0.8, 0.6, 1e-8, 1e-11];
    const turned = (s, n) => [cos * s - sin * n, sin * s + cos * n];
    const box = mesh({ size: [length, 2 * depth], cells: [6, 6], regions: { bed: `y < ${depth}` } });
    const random = randomNumbers(5);
    const nodes = Array.from({ length: box.nodeCount }, (_, node) => {
      const [[s, n], column, row] = [box.point(node), node % 7, Math.floor(node / 7)];
      const shake = (isFree, size) => (isFree ? (random() - 0.5) * 0.5 * size : 0);
      return turned(s + shake(column % 6, length / 6), n + shake(row % 3, depth / 3));
    });
    const ends = (name) => [...box.boundaries[name]].map((facet) => box.nodesOfFacet(facet));
    const result = stokesDarcy({
      domain: {
        nodes,
        triangles: box.cells,
        regions: box.regions,
        boundaries: { up: ends("xmin"), down: ends("xmax") },
        thickness: 3,
      },
      rock: {
        permeability: {
          xx: along * cos ** 2 + across * sin ** 2,
          yy: along * sin ** 2 + across * cos ** 2,
          xy: (along - across) * cos * sin,
        },
      },
      boundary: { up: { pressure: 1 }, down: { pressure: 0 } },
    });
    const rate = slipping(depth, Math.sqrt(along), 1 / length).rate + ((along / VISCOSITY) * depth) / length;
    expectNear(result.summary.outflow.down, 3 * rate, 1e-8);
  });

  test.each([1e-2, 100])(
    "a pond %s m deep that drains only through a tight bed keeps its own slow flow",
    (depth) => {
      const [k, head] = [1e-14, 2e4];
      const inflow = ((k / VISCOSITY) * head * 20 * depth) / depth;
      const result = stokesDarcy({
        ...channel(depth, k, [10, 4], 20 * depth),
        gravity: GRAVITY,
        boundary: { xmin: { inflow }, ymin: { pressure: 0 } },
        method: { degree: 3 },
      });
      expectNear(result.summary.exchange.intoBed, inflow, 1e-11);
      expectNear(
        sampleStokesDarcy(result, [depth, 1.5 * depth]).pressure,
        head - DENSITY * GRAVITY * 1.5 * depth,
        1e-6,
      );
      // Half way along, half of the water is left, in Poiseuille's profile.
      expectNear(velocityAt(result, [10.1 * depth, 1.5 * depth])[0], (1.5 * 0.495 * inflow) / depth, 1e-3);
    },
  );

  test("a film runs down a slope over a bed, under its weight", () => {
    const [depth, k, pull] = [1e-3, 1e-9, 0.05];
    const level = { formula: `${DENSITY * GRAVITY} * (${2 * depth} - y)` };
    const result = stokesDarcy({
      ...channel(depth, k),
      gravity: [pull, -GRAVITY],
      boundary: { xmin: { pressure: level }, xmax: { pressure: level }, ymax: { slip: true } },
    });
    const rate = ((DENSITY * pull) / VISCOSITY) * (depth ** 3 / 3 + Math.sqrt(k) * depth ** 2 + k * depth);
    expectNear(result.summary.outflow.xmax, rate, 1e-9);
  });

  test("a shear on the surface drives Couette's flow, and a wall's speed the same", () => {
    const [depth, k, shear] = [1e-3, 1e-8, 1e-4];
    const top = (shear / VISCOSITY) * (depth + Math.sqrt(k));
    for (const ymax of [{ traction: { x: shear } }, { velocity: { x: top } }]) {
      const result = stokesDarcy({
        ...channel(depth, k),
        boundary: { xmin: { pressure: 0 }, xmax: { pressure: 0 }, ymax },
      });
      expectNear(velocityAt(result, [depth, 1.5 * depth])[0], top - (0.5 * depth * shear) / VISCOSITY, 1e-9);
    }
  });

  test("a side that touches both can drive the bed alone, by its flux or its rate", () => {
    for (const bed of [{ flux: -2e-6 }, { inflow: 2e-6 }]) {
      const { summary } = stokesDarcy({
        ...channel(1, 1e-12),
        boundary: { xmin: { bed }, ymax: { pressure: 0 } },
      });
      expectNear(summary.outflow.ymax, 2e-6, 1e-11);
      expectNear(summary.exchange.outOfBed - summary.exchange.intoBed, 2e-6, 1e-11);
    }
  });

  test("a sand filter between two pools passes Darcy's rate, and the closed pressure has a mean of 0", () => {
    const result = stokesDarcy({
      domain: { size: [3, 1], cells: [6, 2] },
      bed: { where: "x > 1 && x < 2" },
      rock: { permeability: 1e-13 },
      boundary: { xmin: { flux: -1e-6 }, xmax: { flux: 1e-6 } },
      output: {
        probes: [
          [0.5, 0.5],
          [2.5, 0.5],
        ],
      },
    });
    const drop = (1e-6 * VISCOSITY) / 1e-13;
    result.probes.forEach(({ pressure }, side) => expectNear(pressure, (0.5 - side) * drop, 1e-9));
  });

  test("a fast stream is warned of", () => {
    const warningsAt = (inflow) =>
      stokesDarcy({ ...channel(0.01, 1e-10), boundary: { xmin: { inflow }, xmax: { pressure: 0 } } })
        .warnings;
    expect(warningsAt(1e-7)).toEqual([]);
    expect(warningsAt(1e-4).join()).toMatch(/Reynolds number is 2\d\d\./);
  });

  test("on a user's mesh, a force that cancels a porous block's drag leaves the flow even", (context) => {
    const file = join(process.env.SILTFLOW_DATA ?? "", "meshes/skfem-oriented_squares.msh");
    needs(context, existsSync(file), "the meshes in SILTFLOW_DATA");
    const folder = scratchFolder({
      "block.yaml": `siltflow: 1
model: stokes-darcy
domain:
  file: ${JSON.stringify(file)}
  unit: cm
  boundaries: { inlet: x < 1e-6, outlet: x > 0.009999, banks: y < 1e-6 || y > 0.009999 }
bed: { region: poly_box, slipCoefficient: 0 }
rock: { permeability: 1e-10 m2, porosity: 0.3 }
bodyForce: { x: { poly_box: 100 N/m3, background: 0 N/m3 } }
boundary:
  inlet: { flux: -0.01 mm/s, concentration: 2 mmol/L }
  outlet: { pressure: 1 atm }
  banks: { slip: true }
initial: { concentration: 2 mmol/L }
time: { end: 1 h, steps: 2 }
`,
    });
    const { grid, summary, fields } = runCaseFile(join(folder, "block.yaml"));
    const heights = [...grid.regions.poly_box].flatMap((cell) => grid.cornersOf(cell).map(([, y]) => y));
    expectNear(summary.outflow.outlet, 1e-7, 1e-11);
    expectNear(summary.exchange.intoBed, 1e-5 * (Math.max(...heights) - Math.min(...heights)), 1e-9);
    for (const [values, exact] of [
      [fields.velocity.x, 1e-5],
      [fields.pressure, 101325],
      [fields.concentration, 2],
    ])
      expect(
        largestDifference(
          values,
          values.map(() => exact),
        ),
      ).toBeLessThan(1e-9 * exact);
  });
});

describe("in time", () => {
  /** Water sinks evenly through a stream 1 cm deep and a bed 4 cm deep. */
  const column = (speed, cells = 20) => ({
    domain: { size: [0.005, 0.05], cells: [1, cells] },
    bed: { below: 0.04 },
    rock: { permeability: 1e-11, porosity: 0.4 },
    boundary: { xmin: { slip: true }, xmax: { slip: true }, ymax: { flux: -speed }, ymin: { pressure: 0 } },
  });

  test("a pulse in the bed moves and spreads as Gauss's bell, in chosen steps", () => {
    const [speed, dispersivity, diffusion, end, width] = [4e-6, 2e-4, 1e-9, 1000, 2e-3];
    const result = stokesDarcy({
      ...column(speed, 40),
      dispersion: { longitudinal: dispersivity, diffusion },
      initial: { concentration: (x, y) => Math.exp(-((y - 0.028) ** 2) / (2 * width ** 2)) },
      time: { end },
      method: { degree: 3 },
    });
    const variance = width ** 2 + 2 * (diffusion + (dispersivity * speed) / 0.4) * end;
    for (const y of [0.012, 0.016, 0.018, 0.021]) {
      const exact = (width / Math.sqrt(variance)) * Math.exp(-((y - 0.018) ** 2) / (2 * variance));
      expect(Math.abs(concentrationAt(result, [0.002, y]) - exact)).toBeLessThan(0.004);
    }
    expect(result.diagnostics.factorisations.flow).toBe(1);
  });

  test("a timed feed brings its exact mass, and leaves after the mean residence time", () => {
    const base = column(1e-5);
    const { summary, series, diagnostics, units } = stokesDarcy({
      ...base,
      boundary: { ...base.boundary, ymax: { flux: -1e-5, concentration: "20 mg/L", from: 100, until: 350 } },
      dispersion: { diffusion: 1e-8 },
      time: { end: 9000 },
    });
    const fed = 0.02 * 1e-5 * 0.005 * 250;
    expect(units.mass).toBe("kg");
    expectNear(summary.mass.entered.ymax, fed, 1e-10);
    expectNear(summary.mass.left.ymin, fed, 1e-3);
    const held = series.time.map((_, at) => series.streamMass[at] + series.bedMass[at]);
    const stay = held
      .slice(1)
      .reduce((sum, own, at) => sum + ((own + held[at]) / 2) * (series.time[at + 1] - series.time[at]), 0);
    expectNear(stay / fed, (0.01 + 0.4 * 0.04) / 1e-5, 2e-3);
    expect(diagnostics.massBalance).toBeLessThan(1e-11);
  });

  test("diffusion between held sides meets the stream's and the bed's resistances in series", () => {
    const { series } = stokesDarcy({
      ...column(0, 5),
      boundary: { ymax: { concentration: 1, fixed: true }, ymin: { fixed: true } },
      dispersion: { diffusion: 1e-9, stream: 5e-9 },
      time: { end: 1e8 },
    });
    const rate = 0.005 / (0.01 / 5e-9 + 0.04 / 0.4e-9);
    expectNear(series.soluteOutflow.ymin.at(-1), rate, 1e-6);
    expectNear(series.soluteOutflow.ymax.at(-1), -rate, 1e-6);
  });

  test.each([
    ["bdf3", 3],
    ["backward-euler", 1],
  ])("%s has order %s from its own start", (stepping, order) => {
    const errors = [16, 32].map((steps) => {
      const { summary } = stokesDarcy({
        ...column(0, 5),
        initial: { concentration: 1 },
        sources: [{ release: { formula: "cos(3*t) - c" } }],
        rock: { permeability: 1e-11, porosity: 1 },
        time: { end: 1, steps },
        method: { stepping },
      });
      return Math.abs(
        summary.concentration.max - (0.9 * Math.exp(-1) + (Math.cos(3) + 3 * Math.sin(3)) / 10),
      );
    });
    expect(Math.abs(Math.log2(errors[0] / errors[1]) - order)).toBeLessThan(0.25);
  });

  test("a decay far faster than the steps settles at its balance with the supply", () => {
    const { summary, diagnostics } = stokesDarcy({
      ...column(0, 5),
      sources: [{ release: { formula: "1e4 * (2 - c)" } }],
      time: { end: 1, steps: 5 },
    });
    expectNear(summary.concentration.min, 2, 1e-6);
    expectNear(summary.mass.supplied, 2 * 0.005 * (0.01 + 0.4 * 0.04), 1e-6);
    expect(diagnostics.massBalance).toBeLessThan(1e-10);
  });

  test("a stream starts from rest as the series for a channel says", () => {
    const [depth, gradient, end] = [0.01, 1e-3, 8];
    const { summary } = stokesDarcy({
      ...channel(depth, 1e-16, [1, 8]),
      boundary: { xmin: { pressure: 4 * depth * gradient }, xmax: { pressure: 0 } },
      initial: { velocity: {} },
      time: { end },
      method: { degree: 3 },
    });
    const pace = (Math.PI / depth) ** 2 * (VISCOSITY / DENSITY);
    const lag = [1, 3, 5].reduce(
      (sum, n) => sum + (96 / (n * Math.PI) ** 4) * Math.exp(-n * n * pace * end),
      0,
    );
    expectNear(summary.outflow.xmax, slipping(depth, 0, gradient).rate * (1 - lag), 1e-3);
  });

  test.each([
    [{ viscosity: "1 cP", solution: { concentration: "4 g/L", viscosity: "16 cP" } }, 1e-3 / 0.75 ** 4],
    [{ viscosity: { formula: "1 + c^2", unit: "cP" } }, 5e-3],
    [{ viscosity: (x, y, t, c) => 1e-3 * (1 + c) }, 3e-3],
  ])("a solution that fills the column sets its resistance: %o", (fluid, viscosity) => {
    const base = column(1e-5, 5);
    const result = stokesDarcy({
      ...base,
      fluid,
      boundary: { ...base.boundary, ymax: { flux: -1e-5, concentration: "2 g/L" } },
      dispersion: { diffusion: 1e-7 },
      time: { end: 4e4, steps: 40 },
    });
    expectNear(sampleStokesDarcy(result, [0.002, 0.045]).pressure, (viscosity * 1e-5 * 0.04) / 1e-11, 1e-5);
  });

  test("a dense solution sinks through the bed under its own weight", () => {
    const base = column(0, 5);
    const { summary } = stokesDarcy({
      ...base,
      gravity: GRAVITY,
      fluid: { solution: { density: 1040 } },
      boundary: { ...base.boundary, ymax: { pressure: 0 }, ymin: { pressure: DENSITY * GRAVITY * 0.05 } },
      initial: { concentration: 0.5 },
    });
    expectNear(summary.outflow.ymin, ((1e-11 / VISCOSITY) * 20 * GRAVITY * 0.05 * 0.005) / 0.04, 1e-6);
  });

  test("wells in a closed box keep a uniform concentration, and spills and leaks are all accounted for", () => {
    const wells = [
      { at: [0.7, 0.3], rate: 1e-6, concentration: 3 },
      { at: [3.2, 0.6], rate: -1e-6 },
    ];
    const base = {
      ...channel(1, 1e-12, [6, 4]),
      initial: { concentration: 3 },
      time: { end: 1e6, steps: 10 },
    };
    const even = stokesDarcy({ ...base, sources: wells });
    expectNear(even.summary.concentration.lowest, 3, 1e-10);
    expectNear(even.summary.concentration.highest, 3, 1e-10);
    expectNear(even.summary.mass.extracted, 3, 1e-10);
    const others = [
      { at: [2, 1.4], mass: 0.5, from: 3.3e5 },
      { at: [1, 0.2], massRate: 1e-6, until: 2.5e5 },
    ];
    const { summary, diagnostics } = stokesDarcy({ ...base, sources: [...wells, ...others] });
    expectNear(summary.mass.supplied, 3 + 0.5 + 0.25, 1e-10);
    expectNear(summary.mass.stored + summary.mass.extracted, 3 * (4 + 0.4 * 4) + 3.75, 1e-10);
    expect(diagnostics.massBalance).toBeLessThan(1e-11);
  });

  const thickening = {
    ...channel(0.01, 1e-9, [8, 6]),
    fluid: { solution: { viscosity: 1.1e-3 } },
    dispersion: { longitudinal: 1e-3, transverse: 0 },
    boundary: { xmin: { inflow: 1e-7, concentration: 1 }, ymin: { pressure: 0 } },
    time: { end: 20, steps: 20 },
    output: { probes: [[0.001, 0.015]], times: [10] },
  };

  test("old factors give the answer of new ones, and a constant viscosity is factored once", () => {
    const run = (reuseFactors, fluid = thickening.fluid) =>
      stokesDarcy({
        ...thickening,
        fluid,
        initial: { velocity: {} },
        method: { reuseFactors, stepping: "backward-euler" },
      });
    const [old, fresh] = [true, false].map((reuses) => run(reuses));
    expect(largestDifference(old.fields.concentration, fresh.fields.concentration)).toBeLessThan(1e-11);
    expect(fresh.diagnostics.factorisations.flow).toBe(20);
    expect(old.diagnostics.factorisations.flow).toBeLessThan(10);
    expect(run(false, {}).diagnostics.factorisations.flow).toBe(1);
  });

  test("the iterator yields each step, and the report has every picture", () => {
    const steps = stokesDarcySteps(thickening);
    const seen = [];
    let next;
    while (!(next = steps.next()).done)
      seen.push({ ...next.value, field: next.value.fields().concentration });
    const result = next.value;
    expect(seen.map(({ time }) => time)).toEqual(result.series.time.slice(1));
    expect(seen.map(({ probes }) => probes[0].concentration)).toEqual(
      result.series.probeConcentration[0].slice(1),
    );
    expect(seen.at(-1).field).toEqual(result.fields.concentration);
    const page = renderReport(result);
    for (const title of [
      "Concentration",
      "Speed and streamlines",
      "Pressure",
      "Solute in the stream and the bed",
      "Solute out through",
    ])
      expect(page).toContain(title);
    expect(page).not.toContain("NaN");
  });
});
