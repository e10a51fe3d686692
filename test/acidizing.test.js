import { acidizing, acidizingSteps, renderReport } from "siltflow";
import { describe, expect, test } from "vitest";
import { ACID, core, lasting, MOLAR_VOLUME, sum } from "./acidizing-support.js";
import { expectNear, failureOf, largestDifference, randomNumbers } from "./support.js";

/** The surface rate of 2 mm/s in series with a mass transfer of 1 mm/s. */
const RATE = 2e-3 / 3;

/** The rate constant of a short column, from the acid that it spends. Upwind cells each pass on 1 / (1 + k a h / u). */
function rateConstantOf(changes, velocity = 1e-3) {
  const { series, fields } = acidizing(
    lasting({
      domain: { size: [0.01], cells: [2] },
      dispersion: { diffusion: 1e-9 },
      injection: { velocity },
      time: { poreVolumes: 200 },
      ...changes,
    }),
  );
  expect(series.producedConcentration.at(-1)).toBeGreaterThan(0);
  return ((fields.concentration[0] / fields.concentration[1] - 1) * velocity) / (5000 * 0.005);
}

describe("against closed forms", () => {
  test("acid fades along a column as Danckwerts found, at second order where dispersion is resolved", () => {
    const [length, velocity, spreading, sink] = [0.1, 1e-3, 0.01 * 1e-3 + 0.2 * 2e-5, 30 * RATE];
    const root = Math.sqrt(1 + (4 * sink * spreading) / velocity ** 2);
    const half = (velocity * length) / (2 * spreading);
    const ends = (1 + root) ** 2 * Math.exp(root * half) - (1 - root) ** 2 * Math.exp(-root * half);
    const exact = (x) => {
      const rest = root * half * (1 - x / length);
      return (
        (2 * Math.exp((half * x) / length) * ((1 + root) * Math.exp(rest) - (1 - root) * Math.exp(-rest))) /
        ends
      );
    };
    const errors = [20, 40].map((cells) => {
      const { grid, fields } = acidizing(
        lasting({
          domain: { size: [length], cells: [cells] },
          rock: { surfaceArea: 30 },
          dispersion: { longitudinal: 0.01, diffusion: 2e-5 },
          time: { poreVolumes: 100 },
        }),
      );
      return largestDifference(
        fields.concentration.map((own) => own / ACID),
        grid.centres(0).map(exact),
      );
    });
    expect(errors[1]).toBeLessThan(5e-4);
    expect(errors[0] / errors[1]).toBeGreaterThan(3.7);
  });

  test.each([
    ["a plan", { cells: [300], thickness: 2 }],
    ["layers", { cells: [300, 2], height: 2 }],
  ])("round a well in %s, pressure is Thiem's and acid fades with the area swept", (_, domain) => {
    const rate = 1e-3;
    const { grid, fields, summary } = acidizing(
      lasting({
        domain: { radius: [0.1, 1], sectors: 4, ...domain },
        rock: { surfaceArea: 0.2 },
        injection: { rate },
        time: { poreVolumes: 30 },
      }),
    );
    expectNear(summary.pressureDrop.final, (1e-3 * rate * Math.log(10)) / (2 * Math.PI * 1e-14 * 2), 1e-6);
    expectNear(summary.poreVolume, 0.2 * Math.PI * 0.99 * 2, 1e-12);
    expectNear(summary.velocity, rate / (2 * Math.PI * 0.1 * 2), 1e-12);
    const radii = grid.grid.centres(0);
    const exact = fields.concentration.map((_, cell) =>
      Math.exp((-0.2 * RATE * Math.PI * 2 * (radii[cell % 300] ** 2 - 0.01)) / rate),
    );
    expect(
      largestDifference(
        fields.concentration.map((own) => own / ACID),
        exact,
      ),
    ).toBeLessThan(3e-3);
    // The second sector looks to the north-west.
    const speed = rate / (2 * Math.PI * radii[150] * 2);
    expectNear(fields.velocity.x[450], -speed / Math.SQRT2, 1e-4);
    expectNear(fields.velocity.y[450], speed / Math.SQRT2, 1e-4);
  });

  test("flow round a well crosses the angles as Laplace's equation says", () => {
    // The source is that of p = (r - 1)² (2 - r) cos θ, which has no flux at r = 1 and is 0 at r = 2.
    const pressure = (r) => (r - 1) ** 2 * (2 - r);
    const source = (x, y) => {
      const r = Math.hypot(x, y);
      return (-(8 - 6 * r + ((r - 1) * (5 - 3 * r)) / r - pressure(r) / r ** 2) * x) / r;
    };
    const errors = [12, 24].map((cells) => {
      const { grid, fields } = acidizing(
        lasting({
          domain: { radius: [1, 2], cells: [cells], sectors: 2 * cells },
          rock: { permeability: 1e-3 },
          injection: undefined,
          sources: {
            injection: (x, y) => Math.max(0, source(x, y)),
            production: (x, y) => Math.max(0, -source(x, y)),
          },
          time: { end: 1, steps: 1 },
        }),
      );
      const exact = fields.pressure.map((_, cell) => {
        const [r, angle] = grid.grid.centreOf(cell);
        return pressure(r) * Math.cos(angle);
      });
      return largestDifference(fields.pressure, exact);
    });
    expect(errors[1]).toBeLessThan(3e-3);
    expect(errors[0] / errors[1]).toBeGreaterThan(3.5);
  });

  test.each([
    ["conservative", 1],
    ["block-centred", 0.2],
  ])("with the scheme %s, a cloud in an oblique flow spreads by the whole tensor", (scheme, weight) => {
    const [cells, time, u, v] = [40, 0.02, 0.8, 0.6];
    const [longitudinal, transverse] = [0.04 / weight, 0.015 / weight];
    const edge = (x, y, sign) => cells * (u * (sign * (x - 0.5) > 0.48) + v * (sign * (y - 0.5) > 0.48));
    const cloud = (x, y) => Math.exp(-((x - 0.45) ** 2 + (y - 0.45) ** 2) / (2 * 0.07 ** 2));
    const { grid, fields } = acidizing(
      lasting({
        scheme,
        domain: { size: [1, 1], cells: [cells, cells] },
        rock: { surfaceArea: 0, compressibility: 1e-20 },
        acid: { concentration: 0 },
        dispersion: { longitudinal, transverse, diffusion: 0 },
        injection: undefined,
        outlet: { closed: true },
        sources: { injection: (x, y) => edge(x, y, -1), production: (x, y) => edge(x, y, 1) },
        initial: { concentration: cloud },
        time: { end: time, steps: 40 },
      }),
    );
    const moment = (of) =>
      sum(fields.concentration.map((own, cell) => own * of(...grid.centreOf(cell)))) /
      sum(fields.concentration);
    const [middleX, middleY] = [moment((x) => x), moment((_, y) => y)];
    // Backward Euler adds a dispersivity of half a step's travel along the flow.
    const along = weight * (longitudinal - transverse) + time / 40 / 0.2 / 2;
    const growth = (2 * time) / 0.2;
    expectNear(middleX - 0.45, (u * time) / 0.2, 0.01);
    expectNear(
      moment((x, y) => (x - middleX) * (y - middleY)),
      growth * along * u * v,
      0.03,
    );
    expectNear(
      moment((x) => (x - middleX) ** 2) - 0.07 ** 2,
      growth * (weight * transverse + along * u * u),
      0.03,
    );
  });

  test("in compressible rock the inlet's pressure builds up as the series says", () => {
    const [length, velocity, mobility, storage] = [0.1, 1e-5, 1e-11, 0.2 * 1e-8];
    const time = (0.3 * storage * length ** 2) / mobility;
    const { summary } = acidizing(
      lasting({
        domain: { size: [length, 0.01], cells: [40, 2] },
        rock: { compressibility: 1e-8 },
        injection: { velocity },
        outlet: { pressure: 2e7 },
        time: { end: time, steps: 200 },
      }),
    );
    const modes = [1, 3, 5, 7].map(
      (n) => (8 / (n * Math.PI) ** 2) * Math.exp((-0.3 * (n * Math.PI) ** 2) / 4),
    );
    expectNear(summary.pressureDrop.final, ((velocity * length) / mobility) * (1 - sum(modes)), 2e-3);
  });

  test("the rate follows Arrhenius, and the transfer to the wall Sherwood's number", () => {
    const hot = 2e-5 * Math.exp((5e4 / 8.314462618) * (1 / 300 - 1 / 350));
    const reaction = { surfaceRate: 2e-5, temperature: 300, activationEnergy: "50 kJ/mol" };
    expectNear(rateConstantOf({ reaction, initial: { temperature: 350 } }), 1 / (1 / hot + 1e3), 1e-4);

    // The pores are 9/4 as wide at a porosity of 0.36 as at 0.2.
    const diameter = 2 * 1e-5 * 2.25;
    const sherwood = 3 + 0.7 * Math.sqrt((diameter * 1e-3) / 0.36 / 1e-6) * Math.cbrt(1e-6 / 1e-9);
    const rock = { poreRadius: 1e-5, porosity: 0.36, referencePorosity: 0.2 };
    expectNear(
      rateConstantOf({ rock, acid: { density: 1000 } }),
      1 / (1 / 2e-3 + diameter / (sherwood * 1e-9)),
      1e-4,
    );
  });

  test("the presets have their minerals' stoichiometry and rates", () => {
    const run = (preset) => {
      const { summary } = acidizing({
        ...core({ time: { poreVolumes: 1 } }),
        rock: { porosity: 0.2, permeability: 1e-14 },
        acid: { strength: "15 %" },
        reaction: { preset },
      });
      // Acid of 15 % is 4.4 molar.
      expectNear(summary.acid.injected / summary.poreVolume, 4410, 2e-3);
      return summary.dissolved / summary.acid.spent;
    };
    // The molar volumes in m³, over the acid that a mole takes.
    expectNear(run("hcl-limestone"), 36.93e-6 / 2, 1e-3);
    expectNear(run("hcl-dolomite"), 64.5e-6 / 4, 1e-3);
    const surface = (4 * 10 ** -3.19 * Math.sqrt(4.4)) / ACID;
    const reaction = { preset: "hcl-dolomite", surfaceRate: undefined };
    expectNear(rateConstantOf({ reaction }, 1e-4), 1 / (1 / surface + 1e3), 0.02);
  });
});

describe("heat", () => {
  const column = (changes) =>
    acidizing(
      lasting({
        domain: { size: [0.1], cells: [100] },
        ...changes,
        acid: { density: 1000, ...changes.acid },
      }),
    );

  test("a cold front lags the fluid by the ratio of the heat capacities", () => {
    const { fields, diagnostics } = column({
      heat: {},
      acid: { temperature: 300 },
      initial: { temperature: 350 },
      time: { poreVolumes: 1.2 },
    });
    const retardation = 1 + (0.8 * 2710 * 850) / (0.2 * 1000 * 4184);
    expectNear(sum(fields.temperature.map((own) => (350 - own) / 50)) / 100, 1.2 / retardation, 1e-3);
    expect(diagnostics.bounds.temperature.min).toBeGreaterThan(300 - 1e-3);
    expect(diagnostics.bounds.temperature.max).toBeLessThan(350 + 1e-3);
  });

  test.each([[16e3], [{ formula: "16 + 0 * T", unit: "kJ/mol" }]])(
    "spent acid leaves warmer by its heat of reaction, %j",
    (heat) => {
      const { fields } = column({ heat: {}, reaction: { heat }, time: { poreVolumes: 40 } });
      expectNear(fields.temperature.at(-1) - 298.15, (ACID * 16e3) / (1000 * 4184), 1e-4);
    },
  );

  test("between held radii the temperature is logarithmic", () => {
    const { grid, fields } = acidizing(
      lasting({
        domain: { radius: [0.1, 1], cells: [10], sectors: 5 },
        heat: { boundary: { rmin: 300, rmax: 400 } },
        injection: undefined,
        time: { end: 1e10, steps: 5 },
      }),
    );
    const exact = grid.grid.centres(0).map((radius) => 300 + 100 * Math.log10(radius / 0.1));
    expect(largestDifference(fields.temperature.subarray(20, 30), exact)).toBeLessThan(1e-3);
  });
});

describe("a wormhole", () => {
  test.each([
    ["a slab", {}],
    ["one long step after another", { time: { step: 40 } }],
    [
      "dispersion, heat and compressibility",
      {
        dispersion: { longitudinal: 5e-3 },
        heat: {},
        reaction: { heat: 2e4, activationEnergy: 5e4 },
        rock: { compressibility: 1e-9 },
      },
    ],
    [
      "a cylinder",
      {
        domain: { size: [0.03, 0.02, 0.02], cells: [9, 7, 7] },
        rock: { active: (_, y, z) => Number(Math.hypot(y - 0.01, z - 0.01) < 0.01) },
      },
    ],
  ])("in %s dissolves just the rock that its acid pays for, within the bounds", (_, changes) => {
    const options = core(changes);
    const { grid, fields, series, summary, diagnostics, snapshots } = acidizing(options);
    const volume = grid.edges.reduce((product, edges) => product * (edges[1] - edges[0]), 1);
    const { porosity, initialPorosity, concentration, pressure } = fields;
    const fluid = porosity.map(
      (own, cell) => own + (options.rock.compressibility ?? 0) * initialPorosity[cell] * pressure[cell],
    );
    const held = volume * sum(fluid.map((own, cell) => own * concentration[cell]));
    const paid = (volume * sum(porosity.map((own, cell) => own - initialPorosity[cell]))) / MOLAR_VOLUME;
    expectNear(held + paid + summary.acid.produced, summary.acid.injected, 1e-9);
    // A little flows back into the inlet from dead ends, and is counted as produced.
    expectNear(summary.acid.injected, ACID * summary.poreVolumesInjected * summary.poreVolume, 1e-3);
    expect(diagnostics.overshoot).toBeLessThan(1e-5);
    snapshots.slice(1).forEach((snapshot, at) => {
      expect(snapshot.porosity.every((own, cell) => own >= snapshots[at].porosity[cell] && own < 1)).toBe(
        true,
      );
    });

    expect(summary.pressureDrop.final).toBeLessThan(summary.pressureDrop.peak / 100);
    expect(series.pressureDrop.at(-2)).toBeGreaterThan(summary.pressureDrop.peak / 100);
    expect(summary.breakthrough.time).toBeGreaterThan(series.time.at(-3));
    expect(summary.breakthrough.time).toBeLessThan(summary.time);
  });

  test("round a well does not notice where the angle starts", () => {
    const [rings, sectors] = [9, 15];
    const random = randomNumbers(3);
    const porosity = Float64Array.from({ length: rings * sectors }, () => 0.05 + 0.3 * random());
    const turned = (values) => values.map((_, cell) => values[(cell + 6 * rings) % values.length]);
    const run = (own) =>
      acidizing(
        core({
          domain: { radius: [0.01, 0.04], cells: [rings], sectors },
          rock: { porosity: own, referencePorosity: 0.2, heterogeneity: undefined },
          dispersion: { longitudinal: 2e-3 },
          time: { end: 60, steps: 30 },
          solver: { tolerance: 1e-10 },
        }),
      ).fields.porosity;
    const plain = run(porosity);
    expect(Math.max(...plain)).toBeGreaterThan(0.95);
    expect(largestDifference(run(turned(porosity)), turned(plain))).toBeLessThan(1e-6);
  });

  test("is the same whatever the size of the permeability or the outlet's pressure", () => {
    const volumes = (changes) => acidizing(core(changes)).summary.breakthrough.poreVolumes;
    expectNear(volumes({ rock: { permeability: 1e-34 }, outlet: { pressure: 3e7 } }), volumes({}), 1e-4);
  });

  test("can be stepped, stopped, and followed past breakthrough", () => {
    const options = core({
      breakthrough: { stop: false, ratio: 10 },
      time: { poreVolumes: 20 },
      output: { times: [0, 7, 7.0001] },
    });
    const steps = [...acidizingSteps(options)];
    const { summary, snapshots, series } = acidizing(options);
    expect(steps.map(({ time }) => time)).toEqual(series.time);
    expect(snapshots.map(({ time }) => time)).toEqual([0, 7, 7.0001, summary.time]);
    expectNear(summary.poreVolumesInjected, 20, 1e-4);
    expect(summary.breakthrough.poreVolumes).toBeLessThan(15);
    expect(summary.breakthrough.poreVolumes).toBeGreaterThan(5);
    expect(summary.penetration).toBeCloseTo(0.05, 12);

    const stopper = new AbortController();
    const onProgress = ({ fraction }) => fraction > 0.3 && stopper.abort();
    expect(failureOf(() => acidizing(core(), { signal: stopper.signal, onProgress })).code).toBe("aborted");
  });
});

describe("random rock", () => {
  const porosityOf = (heterogeneity, cells) =>
    acidizing(
      core({
        domain: { size: [1, 1], cells },
        rock: { heterogeneity: { amplitude: 0.1, ...heterogeneity } },
        time: { end: 1e-3, steps: 1 },
      }),
    ).fields;
  const correlation = (noise, shift) =>
    sum(noise.map((own, cell) => own * noise[(cell + shift) % noise.length])) /
    sum(noise.map((own) => own ** 2));

  test.each([
    [undefined, 0, 0],
    [[0.02, 0.04], Math.exp(-1), Math.exp(-0.25)],
  ])(
    "with a correlation length of %j is spread evenly, and its permeability follows",
    (correlationLength, alongX, alongY) => {
      const { initialPorosity, porosity, permeability } = porosityOf({ correlationLength }, [100, 100]);
      const noise = initialPorosity.map((own) => (own - 0.2) / 0.1);
      expect(
        largestDifference(
          noise.toSorted(),
          noise.map((_, rank) => rank / 5000 - 1),
        ),
      ).toBeLessThan(0.1);
      expect(Math.abs(correlation(noise, 2) - alongX)).toBeLessThan(0.07);
      expect(Math.abs(correlation(noise, 200) - alongY)).toBeLessThan(0.07);
      expectNear(permeability[77], (1e-14 * porosity[77] ** 3) / (1 - porosity[77]) ** 2 / 0.0125, 1e-12);
    },
  );

  test("depends on its seed, and if correlated not on the grid", () => {
    const middleOf = (seed, cells) =>
      porosityOf({ seed, correlationLength: 0.2 }, [cells, cells]).initialPorosity[(cells ** 2 - 1) / 2];
    expectNear(middleOf(5, 9), middleOf(5, 3), 1e-9);
    expect(Math.abs(middleOf(6, 3) - middleOf(5, 3))).toBeGreaterThan(1e-3);
  });
});

describe("several rates", () => {
  test("give face dissolution, a wormhole and uniform dissolution, with least acid for the wormhole", () => {
    const result = acidizing(
      core({ injection: { velocity: { from: 2e-8, to: 2, count: 4, refine: 1 } }, time: { maxChange: 0.2 } }),
    );
    const { curve, summary, fields, warnings } = result;
    const volumes = curve.map(({ breakthrough }) => breakthrough.poreVolumes);
    const best = volumes.indexOf(Math.min(...volumes));
    expect([curve.length, warnings]).toEqual([6, []]);
    expect(summary.optimum).toMatchObject({
      rate: curve[best].rate,
      between: [curve[best - 1].rate, curve[best + 1].rate],
    });
    const alone = acidizing(
      core({ injection: { velocity: curve[best].velocity }, time: { maxChange: 0.2 } }),
    );
    expectNear(alone.summary.breakthrough.poreVolumes, summary.optimum.poreVolumes, 1e-6);

    const shareOf = (at, low, high) =>
      fields.patterns.at(at).filter((own) => own > low && own <= high).length / 189;
    expect(shareOf(0, 0.9, 1)).toBeGreaterThan(0.85);
    expect(shareOf(best, 0, 0.4)).toBeGreaterThan(0.6);
    expect(shareOf(best, 0.9, 1)).toBeGreaterThan(0.05);
    expect(shareOf(-1, 0.4, 0.9)).toBeGreaterThan(0.95);
    const page = renderReport(result);
    expect(page).toContain("Acid needed for breakthrough");
    expect(page.match(/aria-label="[^"]*cm\/min: [\d.]+ pore volumes/g)).toHaveLength(6);
  });

  test("warn of an optimum at the end of the list, and of runs that did not finish", () => {
    const run = (poreVolumes) =>
      acidizing(core({ injection: { velocity: [1, 0.01, 0.1] }, time: { poreVolumes } }));
    const { curve, warnings } = run(100);
    expect(curve.map(({ breakthrough }) => breakthrough !== null)).toEqual([true, true, false]);
    expect(warnings).toEqual([
      expect.stringMatching(/^1 rate did not/),
      expect.stringMatching(/slowest rate/),
    ]);
    const none = run(1);
    expect([none.summary.optimum, none.warnings]).toEqual([null, [expect.stringMatching(/no optimum/)]]);
    expect(renderReport(none)).not.toContain("NaN");
  });
});
