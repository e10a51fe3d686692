import { darcy, grid, units, upscale } from "siltflow";
import { describe, expect, test } from "vitest";
import { expectNear, failureOf, largestDifference, randomNumbers, solveDense } from "./support.js";

const { bar, cP, mD } = units;
const square = (cells) => ({ size: [1, 1], cells: [cells, cells] });
const acrossX = { xmin: { pressure: 1 }, xmax: { pressure: 0 } };
const unit = { fluid: { viscosity: 1 }, rock: { permeability: 1 }, boundary: acrossX };
const WIDTHS = [
  [1, 3, 2, 0.5, 1.5],
  [2, 1, 4],
  [0.5, 0.25, 1, 2],
];

/** What leaves each cell, summed from the face fluxes. */
function netOutflow({ grid, fields }) {
  return Array.from({ length: grid.cellCount }, (_, cell) =>
    Object.values(fields.flux).reduce((total, flux, axis) => {
      const face = (step) =>
        grid
          .indicesOf(cell)
          .reduceRight(
            (index, at, each) =>
              index * (grid.shape[each] + Number(each === axis)) + at + (each === axis ? step : 0),
            0,
          );
      return total + flux[face(1)] - flux[face(0)];
    }, 0),
  );
}

test.each([1, 2, 3])("a linear pressure is exact on an uneven, anisotropic grid in %dD", (dimension) => {
  const domain = grid({ widths: WIDTHS.slice(0, dimension), origin: [-2, 5, 1].slice(0, dimension) });
  const [slope, permeability] = [
    [3, -2, 5],
    [1, 10, 0.1],
  ];
  const exact = (...point) =>
    slope.slice(0, dimension).reduce((sum, each, axis) => sum + each * point[axis], 7);
  const at = [0.3, 6.1, 4.75].slice(0, dimension);
  const { probes } = darcy({
    domain,
    fluid: { viscosity: 2 },
    rock: {
      permeability: Object.fromEntries(domain.axisNames.map((name, axis) => [name, permeability[axis]])),
    },
    boundary: Object.fromEntries(
      domain.sides.map(({ name, axis }) => [
        name,
        name === "xmin" || name === "ymin"
          ? { flux: (slope[axis] * permeability[axis]) / 2 }
          : { pressure: exact },
      ]),
    ),
    output: { probes: [at] },
  });
  expectNear(probes[0].pressure, exact(...at));
  probes[0].velocity.forEach((component, axis) =>
    expectNear(component, (-slope[axis] * permeability[axis]) / 2),
  );
});

test("random rock with holes agrees with a dense solve of the same scheme, and every cell balances", () => {
  const random = randomNumbers(11);
  const widths = [7, 6, 5].map((cells) => Array.from({ length: cells }, () => 0.5 + random()));
  const domain = grid({ widths });
  const n = domain.cellCount;
  const k = [0, 1, 2].map(() => Array.from({ length: n }, () => 10 ** (-4 * random())));
  const active = Array.from({ length: n }, (_, cell) => cell % 11 !== 5);
  const matrix = active.map((isActive, row) =>
    active.map((_, column) => Number(!isActive && row === column)),
  );
  const rhs = active.map((_, cell) => (cell === 0 ? 0.01 : 0));
  for (let cell = 0; cell < n; cell++) {
    const at = domain.indicesOf(cell);
    const half = (axis, step) =>
      widths[axis][at[axis] + step] /
      2 /
      k[axis][cell + step * [1, 7, 42][axis]] /
      at.reduce((area, i, each) => (each === axis ? area : area * widths[each][i]), 1);
    for (const [axis, step] of active[cell]
      ? [0, 1, 2].flatMap((axis) => [
          [axis, -1],
          [axis, 1],
        ])
      : []) {
      const other = cell + step * [1, 7, 42][axis];
      if (widths[axis][at[axis] + step] === undefined) {
        if (axis === 0) matrix[cell][cell] += 1 / half(0, 0);
        if (axis === 0 && step < 0) rhs[cell] += 1 / half(0, 0);
      } else if (active[other]) {
        matrix[cell][other] = -1 / (half(axis, 0) + half(axis, step));
        matrix[cell][cell] -= matrix[cell][other];
      }
    }
  }
  const result = darcy({
    ...unit,
    domain,
    rock: { permeability: { x: k[0], y: k[1], z: k[2] }, active },
    sources: [{ at: [0.1, 0.1, 0.1], rate: 0.01 }],
    solver: { tolerance: 1e-12 },
  });
  expect(largestDifference(result.fields.pressure, solveDense(matrix, rhs))).toBeLessThan(1e-7);
  expect(
    largestDifference(
      netOutflow(result),
      active.map((_, cell) => (cell === 0 ? 0.01 : 0)),
    ),
  ).toBeLessThan(1e-10);
});

test("a smooth problem with a source converges at second order", () => {
  const exact = (x, y) => Math.sin(Math.PI * x) * Math.cos(Math.PI * y);
  const [coarse, fine] = [64, 128].map((cells) => {
    const { grid, fields } = darcy({
      ...unit,
      domain: { ...square(cells), growth: [2 ** (1 / cells), 3 ** (-1 / cells)] },
      boundary: { xmin: { pressure: 0 }, xmax: { pressure: 0 } },
      sources: [{ distributed: { formula: "2 * pi^2 * sin(pi*x) * cos(pi*y)" } }],
    });
    return largestDifference(
      fields.pressure,
      [...grid.centres(1)].flatMap((y) => [...grid.centres(0)].map((x) => exact(x, y))),
    );
  });
  expect(Math.log2(coarse / fine)).toBeCloseTo(2, 1);
  expect(fine).toBeLessThan(3e-4);
});

test("probes are exact beside a jump in the rock and on the boundary", () => {
  const { probes } = darcy({
    ...unit,
    domain: { size: [2], cells: [4] },
    rock: { permeability: [4, 4, 1, 1] },
    output: { probes: [[0], [0.9], [1], [1.1]] },
  });
  expect(
    largestDifference(
      probes.map(({ pressure }) => pressure),
      [1, 0.82, 0.8, 0.72],
    ),
  ).toBeLessThan(1e-12);
});

describe("gravity", () => {
  const water = { viscosity: cP, density: 1000 };

  test.each([
    [false, "ymax"],
    [true, "ymin"],
  ])("leaves water at rest in any rock (depth: %s)", (depth, top) => {
    const random = randomNumbers(5);
    const { probes, fields } = darcy({
      domain: { size: [10, 10], cells: [30, 30], growth: [1, 1.1], depth },
      fluid: water,
      rock: { permeability: Array.from({ length: 900 }, () => mD * 10 ** (4 * random())) },
      gravity: 9.81,
      boundary: { [top]: { pressure: bar } },
      output: { probes: [[3, depth ? 7 : 3]] },
    });
    expectNear(probes[0].pressure, bar + 9810 * 7, 1e-12);
    expect(Math.max(...fields.velocity.y.map(Math.abs))).toBeLessThan(1e-17);
  });

  test("drains a column at its hydraulic conductivity", () => {
    const { summary } = darcy({
      domain: { size: [2], cells: [5] },
      fluid: water,
      rock: { permeability: 1e-12 },
      gravity: [-10],
      boundary: { xmin: { pressure: 0 }, xmax: { pressure: 0 } },
    });
    expectNear(summary.outflow.xmin, 1e-5);
  });
});

describe("radial grids", () => {
  test("a well's rate is shared among layers by their permeability and thickness", () => {
    const { probes, summary } = darcy({
      domain: { radius: [0.1, 100], height: 4, cells: [20, 4] },
      fluid: { viscosity: 1 },
      rock: { permeability: { r: { formula: "z < 1 ? 5 : 1" }, z: 0.1 } },
      boundary: { rmin: { inflow: 16 }, rmax: { pressure: 0 } },
      output: {
        probes: [
          [10, 0.5],
          [10, 3.5],
        ],
      },
    });
    expectNear(summary.outflow.rmax, 16);
    for (const { pressure } of probes) expectNear(pressure, Math.log(10) / Math.PI, 1e-7);
    expectNear(probes[0].velocity[0], 10 / (2 * Math.PI * 10), 1e-7);
  });

  test("recharge on a disc gives a parabolic mound", () => {
    const { probes } = darcy({
      ...unit,
      domain: { radius: [0, 2], cells: 200 },
      boundary: { rmax: { pressure: 0 } },
      sources: [{ distributed: 4 }],
      output: { probes: [[0], [1.234]] },
    });
    expectNear(probes[0].pressure, 4, 1e-4);
    expectNear(probes[1].velocity[0], 2 * 1.234);
  });
});

describe("hard rock", () => {
  test.each([1e-7, 1e-16])("barriers of %d carry the exact flow, in and out", (tight) => {
    for (const cells of [[100], [100, 12], [50, 6, 7]]) {
      const { summary } = darcy({
        ...unit,
        domain: { size: cells.map(() => 1), cells },
        rock: { permeability: (x) => (Math.floor(5 * x) % 2 ? tight : 1) },
      });
      expectNear(summary.outflow.xmax, 1 / (0.6 + 0.4 / tight));
      expectNear(-summary.outflow.xmin, 1 / (0.6 + 0.4 / tight));
    }
  });

  test("the pressure is right in a layer that carries no flow to speak of", () => {
    const { fields, grid } = darcy({
      ...unit,
      domain: square(100),
      rock: { permeability: (_, y) => (y < 0.5 ? 1 : 1e-14) },
    });
    expect(
      largestDifference(
        fields.pressure.slice(-100),
        grid.centres(0).map((x) => 1 - x),
      ),
    ).toBeLessThan(1e-6);
  });

  test.each([
    ["uniform", 0, 1],
    ["rough", 7, 1],
    ["flat", 3, 1e-6],
    ["upright", 3, 1e6],
  ])("%s rock takes about as many iterations on 64 times the cells", (_, decades, vertical) => {
    const [small, large] = [16, 64].map((side) => {
      const random = randomNumbers(side);
      const x = Float64Array.from({ length: side ** 3 }, () => 10 ** (-decades * random()));
      const rock = {
        permeability: { x, y: x, z: x.map((value) => value * vertical) },
        active: x.map(() => Number(random() > 0.1)),
      };
      return darcy({ ...unit, domain: { size: [1, 1, 1], cells: [side, side, side] }, rock }).diagnostics
        .iterations;
    });
    expect(large).toBeLessThan(Math.min(60, 1.6 * small));
  });

  test("scaling the permeability changes only the flow", () => {
    const [plain, scaled] = [1, 2 ** -70].map((scale) =>
      darcy({ ...unit, domain: square(40), rock: { permeability: (x, y) => scale * Math.exp(9 * x * y) } }),
    );
    expect(scaled.diagnostics.iterations).toBe(plain.diagnostics.iterations);
    expectNear(scaled.summary.outflow.xmax, plain.summary.outflow.xmax * 2 ** -70, 1e-12);
  });
});

describe("regions with no pressure boundary", () => {
  const ring = {
    permeability: 1,
    active: (x, y) => Math.abs(Math.max(Math.abs(x - 0.5), Math.abs(y - 0.5)) - 0.225) > 0.02,
  };

  test("a balanced closed problem has mean pressure 0, and a warning", () => {
    const { probes, summary, warnings } = darcy({
      ...unit,
      domain: square(50),
      boundary: { xmin: { flux: -2 }, xmax: { flux: 2 } },
      output: { probes: [[0.25, 0.5]] },
    });
    expectNear(probes[0].pressure, 0.5);
    expect(Math.abs(summary.pressure.mean)).toBeLessThan(1e-12);
    expect(warnings.join()).toMatch(/up to a constant/);
  });

  test("an island rests at the boundary's mean pressure and changes nothing outside", () => {
    const island = darcy({ ...unit, domain: square(20), rock: ring, output: { probes: [[0.5, 0.5]] } });
    const hole = darcy({
      ...unit,
      domain: square(20),
      rock: { permeability: 1, active: (x, y) => Math.max(Math.abs(x - 0.5), Math.abs(y - 0.5)) > 0.25 },
    });
    expectNear(island.probes[0].pressure, 0.5);
    expectNear(island.summary.outflow.xmax, hole.summary.outflow.xmax);
    expect(island.warnings.join()).toMatch(/Cut off.* 64 cells in 1 region, for example cell \(\d+, \d+\)/);
    expect(hole.warnings).toEqual([]);
  });

  test.each([
    [
      { boundary: { xmin: { inflow: 2 } }, sources: [{ at: [0.5, 0.5], rate: -1.5 }] },
      /no pressure boundary.*2 m³\/s flows in and 1.5 m³\/s out/,
    ],
    [{ rock: ring, sources: [{ at: [0.5, 0.5], rate: 1e-20 }] }, /region of 64 cells around cell/],
  ])("a supply that cannot leave is refused", (options, message) => {
    const error = failureOf(() => darcy({ ...unit, domain: square(20), ...options }));
    expect([error.code, error.message]).toEqual(["unbalanced", expect.stringMatching(message)]);
  });
});

test.each([
  [
    { rock: { permeability: (x) => (x > 0.8 ? -5 * mD : mD) } },
    /rock.permeability: This is -5 mD in cell \(4, 1\) at x = 0.875 m/,
  ],
  [{ rock: { permeability: { formula: "sqrt(x - 0.5)" } } }, /not a finite number in cell \(1, 1\)/],
  [{ rock: { permeability: [1, 2, 3] } }, /3 values for 16 cells/],
  [{ rock: { permeability: [1, 2] } }, /write \{ x: ..., y: ... \}/],
  [{ rock: { permeability: { x: 1 } } }, /rock.permeability.y: This is required/],
  [{ rock: { permeability: { formula: "z" } } }, /rock.permeability: .*"z" is not known/],
  [{ rock: { permeabilty: 1 } }, /Did you mean "permeability"/],
  [{ rock: { permeability: 1, active: 0 } }, /No cell is active/],
  [{ rock: { permeability: 1, porosity: 25 } }, /rock.porosity: This is 25, but must be from 0 to 1/],
  [{ fluid: { viscosity: 0 } }, /fluid.viscosity: .* must be positive/],
  [{ fluid: undefined }, /fluid: This is required/],
  [{ fluid: {} }, /fluid.viscosity: This is required/],
  [{ gravity: 9.81 }, /fluid.density: This is required/],
  [{ boundary: { zmin: { pressure: 1 } } }, /boundary.zmin: .* xmin, xmax, ymin, ymax\./],
  [{ boundary: { xmin: { pressure: 1, flux: 1 } } }, /exactly one of/],
  [{ output: { probes: [[2, 0.5]] } }, /output.probes.0: .* outside the domain/],
  [{ domain: { size: [1, 1], cells: [4] } }, /domain.cells: This needs 2 values/],
  [{ domain: { size: [1, -1], cells: [4, 4] } }, /domain.size.1: This must be positive/],
  [{ domain: { edges: [[0, 2, 1]] } }, /must ascend/],
  [{ domain: { size: [1, 1, 1], cells: [1e4, 1e4, 1e4] } }, /1,000,000,000,000 cells would need/],
  [{ domain: { size: [1, 1, 1], cells: [300, 300, 300] } }, /27,000,000 cells would need about 16 GB/],
  [{ domain: square(100), solver: { maxIterations: 3 } }, /did not balance the flow in 3 iterations/],
])("bad input %# is named", (options, message) =>
  expect(failureOf(() => darcy({ ...unit, domain: square(4), ...options })).message).toMatch(message),
);

describe("upscale", () => {
  test("layers give the bounds themselves", () => {
    const { summary } = upscale({
      domain: {
        widths: [
          [1, 2],
          [1, 1],
          [1, 3],
        ],
      },
      rock: { permeability: [8, 8, 8, 8, 2, 2, 2, 2], porosity: 0.2 },
    });
    expectNear(summary.permeability.y, 3.5);
    expectNear(summary.permeability.z, 4 / (1 / 8 + 3 / 2));
    expectNear(summary.bounds.x.arithmetic, 3.5);
    expectNear(summary.bounds.x.harmonic, summary.permeability.z);
    expectNear(summary.porosity, 0.2);
  });

  test("net-to-gross and multipliers act on the value and on the bounds", () => {
    const { permeability, bounds } = upscale({
      domain: { size: [1, 1, 1], cells: [2, 2, 2] },
      rock: { permeability: 1, netToGross: 0.5, multipliers: { z: 0.1 } },
    }).summary;
    expectNear(permeability.x, 0.5);
    expectNear(permeability.z, 1 / 5.5);
    expectNear(bounds.z.harmonic, 1 / 5.5);
  });

  test("a wall gives exactly 0 across it, with a warning", () => {
    const { summary, warnings } = upscale({
      domain: square(5),
      rock: { permeability: 1, active: (x) => x !== 0.5 },
    });
    expect([summary.permeability.x, summary.bounds.y.harmonic]).toEqual([0, 0]);
    expectNear(summary.permeability.y, 0.8);
    expect(warnings.join()).toMatch(/No path .* joins xmin to xmax/);
  });
});
