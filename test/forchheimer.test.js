import { darcy } from "siltflow";
import { describe, expect, test } from "vitest";
import { expectNear, failureOf, largestDifference, randomNumbers } from "./support.js";

const water = { viscosity: 1e-3, density: 1000 };
/** The positive root of viscous u + inertial u² = drop. */
const speedFor = (viscous, inertial, drop) =>
  (2 * drop) / (viscous + Math.sqrt(viscous ** 2 + 4 * inertial * drop));

describe.each([
  [{ size: [2], cells: [10] }],
  [{ size: [2, 1], cells: [10, 3], growth: [1, 2] }],
  [{ size: [2, 1, 1], cells: [6, 3, 2] }],
  [{ size: [2, 1], cells: [10, 3], simplices: true }],
  [{ size: [2, 1, 1], cells: [6, 3, 2], simplices: true }],
])("on %j", (domain) => {
  const at = [0.43, 0.3, 0.6].slice(0, domain.size.length);
  const layers = (forchheimer) => ({
    domain,
    fluid: water,
    rock: { permeability: (x) => (x < 1 ? 1e-10 : 2.5e-11), forchheimer },
  });

  test.each([1e-3, 1e7, 1e13, 1e19])("two sands in series are exact at a β of %d, in a few steps", (beta) => {
    const boundary = { xmin: { pressure: 3e5 }, xmax: { pressure: 2e5 } };
    const { summary, probes, diagnostics } = darcy({ ...layers(beta), boundary, output: { probes: [at] } });
    const speed = speedFor(5e7, 2000 * beta, 1e5);
    expectNear(summary.outflow.xmax, speed);
    expectNear(probes[0].pressure, 3e5 - at[0] * (1e7 * speed + 1000 * beta * speed ** 2));
    expect(diagnostics.nonlinearIterations).toBeLessThanOrEqual(10);
  });

  test("water at rest stays at rest", () => {
    const top = `${"xyz"[domain.size.length - 1]}max`;
    const { summary } = darcy({ ...layers(1e7), gravity: 9.81, boundary: { [top]: { pressure: 1e5 } } });
    expect(Math.abs(summary.outflow[top])).toBeLessThan(1e-14);
  });

  test("a run in time comes to the steady flow, and loses nothing", () => {
    const problem = layers(1e7);
    const { summary, diagnostics } = darcy({
      ...problem,
      rock: { ...problem.rock, storage: 1e-8 },
      boundary: { xmin: { pressure: 1e5 }, xmax: { pressure: 0 } },
      initial: { pressure: 0 },
      time: { end: 10, steps: 25 },
    });
    expectNear(summary.outflow.xmax, speedFor(5e7, 2e10, 1e5), 1e-7);
    expect(diagnostics.massBalance).toBeLessThan(1e-8);
  });
});

test.each([false, true])("a uniform flow across the axes is exact (simplices: %s)", (simplices) => {
  const velocity = [1, -2, 2];
  const pressure = (x, y, z) => -(1 + 4 * 3) * (x - 2 * y + 2 * z);
  const sides = ["x", "y", "z"].flatMap((axis) => ["min", "max"].map((end) => [axis + end, { pressure }]));
  const { fields, probes } = darcy({
    domain: { size: [1, 1, 1], cells: [5, 4, 3], growth: [1.3, 1, 0.7], simplices },
    fluid: { viscosity: 1, density: 2 },
    rock: { permeability: 1, forchheimer: 2 },
    boundary: Object.fromEntries(sides),
    output: { probes: [[0.31, 0.47, 0.9]] },
  });
  Object.values(fields.velocity).forEach((part, axis) =>
    expect(
      largestDifference(
        part,
        part.map(() => velocity[axis]),
      ),
    ).toBeLessThan(1e-8),
  );
  expectNear(probes[0].pressure, pressure(0.31, 0.47, 0.9));
});

describe("a well", () => {
  const [rate, thickness, permeability, forchheimer] = [0.06, 5, 3e-10, 2e5];
  const spread = rate / (2 * Math.PI * thickness);
  const drawdown = (r) =>
    ((1e-3 * spread) / permeability) * Math.log(300 / r) +
    1000 * forchheimer * spread ** 2 * (1 / r - 1 / 300);
  const well = {
    fluid: water,
    rock: { permeability, forchheimer },
    boundary: { rmin: { inflow: -rate }, rmax: { pressure: 0 } },
  };

  test("is exact on rings, however few, and also in net rock", () => {
    const probes = [[0.1], [0.77], [40]];
    for (const change of [
      { domain: { radius: [0.1, 300], cells: [3], thickness } },
      {
        domain: { radius: [0.1, 300], cells: [9], thickness: 4 * thickness },
        rock: { ...well.rock, netToGross: 0.25 },
      },
    ]) {
      for (const { at, pressure } of darcy({ ...well, ...change, output: { probes } }).probes)
        expectNear(-pressure, drawdown(at[0]));
    }
  });

  test("is met on a drawn mesh", () => {
    const { probes } = darcy({
      ...well,
      domain: { disc: [0.1, 300], thickness, refine: 1 },
      output: {
        probes: [
          [0.1, 0],
          [0, 3],
        ],
      },
    });
    expectNear(-probes[0].pressure, drawdown(0.1), 3e-3);
    expectNear(-probes[1].pressure, drawdown(3), 3e-3);
  });
});

describe("in rough rock", () => {
  const random = randomNumbers(9);
  const permeability = Array.from({ length: 144 }, (_, cell) =>
    cell % 29 === 5 ? 0 : 1e-10 * 10 ** (4 * random() - 2),
  );
  const rough = {
    fluid: water,
    rock: { permeability, forchheimer: permeability.map((k) => (k ? 0.5 / Math.sqrt(k) : 0)) },
    boundary: { xmin: { pressure: 1e6 }, ymax: { pressure: 0 } },
    sources: [{ at: [0.8, 0.2], rate: 0.01 }],
  };
  const box = { size: [1, 1], cells: [12, 12] };

  test("every iteration finds the same flow with nothing tuned", () => {
    const [newton, ...others] = ["newton", "picard", "peaceman-rachford", "multigrid"].map((method) =>
      darcy({ ...rough, domain: { ...box, refine: 1 }, scheme: "p0-p1", nonlinear: { method } }),
    );
    expect(newton.diagnostics.nonlinearIterations).toBeLessThanOrEqual(10);
    for (const { summary } of others) expectNear(summary.outflow.ymax, newton.summary.outflow.ymax, 1e-6);
  });

  test("Newton's method takes no more steps on a finer grid or mesh", () => {
    const steps = [1, 6].flatMap((times) => {
      const lifted = (values) =>
        Array.from(
          { length: 144 * times ** 2 },
          (_, cell) =>
            values[Math.floor((cell % (12 * times)) / times) + 12 * Math.floor(cell / (12 * times ** 2))],
        );
      const rock = { permeability: lifted(permeability), forchheimer: lifted(rough.rock.forchheimer) };
      return [false, true].map(
        (simplices) =>
          darcy({ ...rough, rock, domain: { ...box, cells: [12 * times, 12 * times], simplices } })
            .diagnostics.nonlinearIterations,
      );
    });
    expect(Math.max(...steps)).toBeLessThanOrEqual(10);
  });

  test("too few iterations are an error, not a result", () => {
    for (const simplices of [false, true])
      expect(
        failureOf(() => darcy({ ...rough, domain: { ...box, simplices }, nonlinear: { maxIterations: 1 } }))
          .code,
      ).toBe("not-converged");
  });
});

test("inertia needs a density, and cannot be negative", () => {
  const column = { domain: { size: [1], cells: [3] }, boundary: { xmin: { pressure: 1 } } };
  expect(
    failureOf(() => darcy({ ...column, fluid: { viscosity: 1 }, rock: { permeability: 1, forchheimer: 1 } }))
      .key,
  ).toBe("fluid.density");
  expect(
    failureOf(() => darcy({ ...column, fluid: water, rock: { permeability: 1, forchheimer: -1 } })).key,
  ).toBe("rock.forchheimer");
});

test.each([false, true])(
  "where inertia is all, the rate goes as the root of the pressure (simplices: %s)",
  (simplices) => {
    const corner = (permeability, pressure) =>
      darcy({
        domain: { size: [1, 1], cells: [30, 30], simplices },
        fluid: water,
        rock: { permeability, forchheimer: 1e9 },
        boundary: { xmin: { pressure }, ymax: { pressure: 0 } },
      }).summary.outflow.ymax;
    // Darcy's flow is a million times the true one in the first, and a million million times in the second.
    expectNear(corner(1, 4e7), 2 * corner(1e-6, 1e7), 1e-5);
  },
);
