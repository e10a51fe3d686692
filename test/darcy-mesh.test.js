import { darcy, mesh, renderReport } from "siltflow";
import { describe, expect, test } from "vitest";
import { expectNear, failureOf, largestDifference } from "./support.js";

const rectangle = (x0, y0, x1, y1) => [
  [x0, y0],
  [x1, y0],
  [x1, y1],
  [x0, y1],
];
const SIDES = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"];
const unit = { fluid: { viscosity: 1 }, rock: { permeability: 1 } };
const across = { xmin: { pressure: 1 }, xmax: { pressure: 0 } };
const plate = mesh({
  polygon: rectangle(0, 0, 2, 1),
  cellSize: 0.12,
  zones: [{ name: "right", polygon: rectangle(1, 0, 2, 1) }],
});
const bentBox = { size: [2, 1, 1], cells: [4, 3, 3], map: { y: "y + 0.1 * sin(pi*x) * sin(pi*y)" } };

describe.each([
  ["rt0-p0", plate],
  ["p0-p1", plate],
  ["rt0-multiplier", plate],
  ["rt0-p0", bentBox],
  ["p0-p1", bentBox],
  ["rt0-multiplier", { ...bentBox, refine: 1 }],
  ["quadratic-fve", bentBox],
])("%s (%#)", (scheme, domain) => {
  const dimension = domain === plate ? 2 : 3;
  const cut = (list) => list.slice(0, dimension);
  const point = cut([0.73, 0.41, 0.29]);

  test.each([1, 1e-20])("carries a linear pressure through a full tensor, in units of %d", (scale) => {
    const velocity = dimension === 2 ? [0, 5] : [-1.5, 5, -3.5];
    const pressure = (x, y, z) => 1e3 + x - 2 * y + (dimension === 3 ? 3 * z : 0);
    const tensor = { xx: 2, xy: 1, yy: 3, ...(dimension === 3 && { xz: 0.5, zz: 1 }) };
    const fluxes = SIDES.slice(1, 2 * dimension).map((side, at) => [
      side,
      { flux: (at % 2 ? -scale : scale) * velocity[(at + 1) >> 1] },
    ]);
    const { probes, summary } = darcy({
      domain,
      scheme,
      fluid: { viscosity: 1 },
      rock: {
        permeability: Object.fromEntries(
          Object.entries(tensor).map(([pair, value]) => [pair, scale * value]),
        ),
      },
      boundary: { xmin: { pressure }, ...Object.fromEntries(fluxes) },
      output: { probes: [point] },
    });
    expectNear(probes[0].pressure, pressure(...point), 1e-12);
    expect(
      largestDifference(
        probes[0].velocity.map((part) => part / scale),
        velocity,
      ),
    ).toBeLessThan(1e-8);
    expect(Math.abs(summary.outflow.xmin / scale + velocity[0])).toBeLessThan(1e-8);
    expectNear(summary.outflow.ymax / scale, 10, 1e-8);
  });

  test("keeps water at rest", () => {
    const top = dimension === 2 ? "ymax" : "zmax";
    const { probes, summary } = darcy({
      domain,
      scheme,
      fluid: { viscosity: 1e-3, density: 1000 },
      rock: { permeability: { formula: "1e-12 * (1 + x)" } },
      gravity: 10,
      boundary: { [top]: { pressure: 1e5 } },
      output: { probes: [point] },
    });
    expectNear(probes[0].pressure, 1e5 + 1e4 * (1 - point.at(-1)), 1e-10);
    expect(Math.hypot(...probes[0].velocity, summary.outflow[top])).toBeLessThan(1e-13);
  });

  test("lets out what its sources put in", () => {
    const sources = [{ distributed: { formula: "x * y" } }, { at: point, rate: 2 }];
    const boundary = Object.fromEntries(SIDES.slice(0, 2 * dimension).map((side) => [side, { pressure: 0 }]));
    const { summary, diagnostics } = darcy({ ...unit, domain, scheme, sources, boundary });
    expectNear(summary.sourceRate, 3, 1e-10);
    expectNear(
      SIDES.reduce((sum, side) => sum + (summary.outflow[side] ?? 0), 0),
      3,
      1e-9,
    );
    expect(diagnostics.massBalance).toBeLessThan(1e-9);
  });
});

describe("the default on a mesh", () => {
  test("balances every cell", () => {
    const rock = { permeability: (x, y) => Math.exp(5 * Math.sin(9 * x * y)) };
    const { fields } = darcy({
      ...unit,
      rock,
      domain: plate,
      boundary: across,
      sources: [{ distributed: { formula: "x - 3*y" } }],
    });
    const net = new Float64Array(plate.cellCount);
    fields.facetFlux.forEach((flux, facet) =>
      [0, 1].forEach((side) => (net[plate.facetCells[2 * facet + side]] += side ? -flux : flux)),
    );
    const sources = net.map(
      (_, cell) => plate.measureOf(cell) * (plate.centreOf(cell)[0] - 3 * plate.centreOf(cell)[1]),
    );
    expect(largestDifference(net, sources)).toBeLessThan(1e-11);
  });

  test("converges at second order at the centres", () => {
    const exact = (x, y) => Math.sin(3 * x) * Math.exp(y);
    const problem = {
      ...unit,
      boundary: { outer: { pressure: exact } },
      sources: [{ distributed: (x, y) => 8 * exact(x, y) }],
    };
    const errors = [0, 1].map((refine) => {
      const { grid, fields } = darcy({ ...problem, domain: { mesh: plate, refine } });
      return largestDifference(
        fields.pressure,
        fields.pressure.map((_, cell) => exact(...grid.centreOf(cell))),
      );
    });
    expectNear(errors[0] / errors[1], 4, 0.2);
  });

  test.each([1e4, 1e10, 1e16])(
    "passes the right flow through an open block between tight ones, at a contrast of %d",
    (contrast) => {
      for (const [size, cells, method] of [
        [
          [3, 1],
          [30, 10],
        ],
        [[3, 1], [30, 10], "multigrid"],
        [
          [3, 1, 1],
          [9, 3, 3],
        ],
      ]) {
        const { summary } = darcy({
          domain: { size, cells, simplices: true },
          fluid: { viscosity: 1 },
          rock: { permeability: (x) => (x > 1 && x < 2 ? 1 : 1 / contrast) },
          boundary: across,
          solver: { method },
        });
        expectNear(summary.outflow.xmax, 1 / (2 * contrast + 1), 1e-8);
      }
    },
  );

  test("multigrid agrees with the direct solver on tetrahedra", () => {
    const problem = {
      ...unit,
      domain: { disc: [0.2, 1], height: 1, cellSize: 0.25 },
      boundary: { rmin: { inflow: 1 }, zmax: { pressure: 0 } },
    };
    const [direct, multigrid] = ["direct", "multigrid"].map((method) =>
      darcy({ ...problem, solver: { method } }),
    );
    expect(largestDifference(direct.fields.pressure, multigrid.fields.pressure)).toBeLessThan(1e-8);
    expect(multigrid.diagnostics.iterations).toBeLessThan(80);
  });

  test("a sheet pile to half the depth passes half of k h / μ, and adaptation finds its tip", () => {
    const problem = {
      ...unit,
      domain: {
        polygon: [
          [-8, 0],
          [0, 0],
          [8, 0],
          [8, -1],
          [-8, -1],
        ],
        sides: ["up", "down", null, null, null],
        lines: [
          {
            name: "pile",
            points: [
              [0, 0],
              [0, -0.5],
            ],
          },
          {
            name: "gap",
            points: [
              [0, -0.5],
              [0, -1],
            ],
          },
        ],
        cellSize: 0.5,
      },
      boundary: { up: { pressure: 1 }, down: { pressure: 0 }, pile: { flux: 0 } },
    };
    const adapted = darcy({ ...problem, adapt: { cells: 4000 } });
    const uniform = darcy({ ...problem, domain: { ...problem.domain, refine: 3 } });
    const [near, far] = [adapted, uniform].map(({ summary }) => Math.abs(summary.outflow.down - 0.5));
    expect(near).toBeLessThan(Math.min(1e-3, far / 4));
    expect(adapted.summary.outflow).toMatchObject({ pile: 0, gap: 0 });
    expectNear(adapted.summary.entering.gap, adapted.summary.outflow.down);
    const loose = darcy({ ...problem, adapt: { tolerance: 0.5 } });
    expect(loose.diagnostics.levels.at(-1).estimate).toBeLessThan(0.5);
    expect(loose.grid.cellCount).toBeLessThan(4000);
  });

  test("adaptation ends where two pressures meet, and keeps values that were given by cell", () => {
    const { grid, fields, warnings } = darcy({
      domain: { size: [2, 1], cells: [2, 1] },
      fluid: { viscosity: 1 },
      rock: { permeability: [1, 5] },
      boundary: { xmin: { pressure: 1 }, ymin: { pressure: 0 } },
      adapt: { cells: 1500, tolerance: 1e-3 },
    });
    expect(fields.permeability.x[grid.cellAt([1.01, 0.3])]).toBe(5);
    expect(warnings.join()).toMatch(/split into 4 triangles, as adapt needs.*above adapt.tolerance/);
  });

  test("a drain inside the mesh takes from both sides", () => {
    const domain = {
      polygon: rectangle(0, 0, 3, 1),
      lines: [
        {
          name: "drain",
          points: [
            [1, 0],
            [1, 1],
          ],
        },
      ],
      cellSize: 0.3,
      thickness: 2,
    };
    const ends = { xmin: { pressure: 1 }, xmax: { pressure: 1 } };
    for (const scheme of ["rt0-p0", "p0-p1"]) {
      expectNear(
        darcy({ ...unit, domain, scheme, boundary: { ...ends, drain: { pressure: 0 } } }).summary.outflow
          .drain,
        3,
      );
      expectNear(
        darcy({ ...unit, domain, scheme, boundary: { ...ends, drain: { inflow: -3 } } }).summary.outflow.xmin,
        -2,
      );
    }
  });

  test("impermeable and inactive cells close the way, and a cut-off part floats", () => {
    const boundary = { xmin: { pressure: 7 }, ymax: { flux: 0 } };
    const barrier = (x) => x < 0.9 || x > 1.2;
    for (const rock of [{ permeability: (x) => Number(barrier(x)) }, { permeability: 1, active: barrier }]) {
      const domain = { size: [2, 1], cells: [10, 3], simplices: true };
      const { probes, warnings } = darcy({
        ...unit,
        domain,
        rock,
        boundary,
        initial: { pressure: 3 },
        output: {
          probes: [
            [0.2, 0.5],
            [1.8, 0.5],
          ],
        },
      });
      expect(
        largestDifference(
          probes.map(({ pressure }) => pressure),
          [7, 3],
        ),
      ).toBeLessThan(1e-10);
      expect(warnings.join()).toMatch(/Cut off from every pressure boundary: 24 cells in 1 region/);
      expect(
        failureOf(() => darcy({ ...unit, domain, rock, boundary, sources: [{ at: [1.8, 0.5], rate: 1 }] }))
          .code,
      ).toBe("unbalanced");
    }
  });

  test("with no pressure boundary the mean is the initial one", () => {
    const sources = [
      { at: [0.2, 0.2], rate: 1 },
      { at: [1.7, 0.8], rate: -1 },
    ];
    for (const scheme of ["rt0-p0", "p0-p1"])
      expectNear(
        darcy({ ...unit, domain: plate, scheme, sources, initial: { pressure: 5 } }).summary.pressure.mean,
        5,
        1e-12,
      );
  });

  test("runs in time: a disc drains at the rate of Bessel's first zero, and nothing is lost", () => {
    const { series, summary, diagnostics } = darcy({
      domain: { disc: 1, cellSize: 0.06 },
      fluid: { viscosity: 1, compressibility: 4 },
      rock: { permeability: 1, porosity: 0.25 },
      boundary: { rmax: { pressure: 1e6 } },
      initial: { pressure: 1e6 + 1 },
      time: { end: 0.5, tolerance: 1e-4 },
    });
    const zero = 2.404825557695773;
    expectNear(series.meanPressure.at(-1) - 1e6, (4 / zero ** 2) * Math.exp(-0.5 * zero ** 2), 4e-3);
    expectNear(summary.volumes.outflow.rmax, -summary.volumes.stored, 1e-8);
    expect(diagnostics.massBalance).toBeLessThan(1e-8);
  });

  test("a closed vessel fills in time, impermeable cells and all", () => {
    const { summary, probes } = darcy({
      domain: plate,
      fluid: { viscosity: 1 },
      rock: { permeability: { right: 0, otherwise: { formula: "1 + t" } }, storage: 2 },
      sources: [{ distributed: { formula: "x < 1 ? 2*t : 6*t" } }],
      initial: { pressure: 1 },
      time: { end: 2, steps: 4 },
      output: {
        probes: [
          [0.5, 0.5],
          [1.5, 0.5],
        ],
      },
    });
    expect(
      largestDifference(
        probes.map(({ pressure }) => pressure),
        [3, 7],
      ),
    ).toBeLessThan(1e-10);
    expectNear(summary.volumes.stored, 16);
  });

  test("takes the copy of a mesh that a worker receives, and keeps names as text", () => {
    const name = "<i>__proto__";
    const copy = structuredClone(
      mesh({ mesh: plate, boundaries: { [name]: "x > 1.999", constructor: "x < 0.001" }, refine: 1 }),
    );
    const result = darcy({
      ...unit,
      domain: copy,
      boundary: { constructor: { pressure: 2 }, [name]: { pressure: 0 } },
    });
    expectNear(result.summary.outflow[name], 1);
    expect(renderReport(result)).not.toContain("<i>");
    expect(
      failureOf(() => darcy({ ...unit, domain: copy, boundary: { toString: { pressure: 0 } } })).code,
    ).toBe("unknown-key");
  });
});

test.each([
  ["block-centred", { size: [2, 1], cells: [80, 2] }, 3e-4],
  ["rt0-p0", { mesh: plate, refine: 1 }, 3e-4],
  ["quadratic-fve", { size: [2, 1, 1], cells: [40, 1, 1] }, 3e-4],
])("%s solves a leaky aquifer", (scheme, domain, tolerance) => {
  const { summary } = darcy({
    ...unit,
    domain,
    scheme,
    boundary: { xmin: { pressure: 5 } },
    sources: [{ leakance: 1, pressure: 4 }],
  });
  expectNear(summary.outflow.xmin, -Math.tanh(2), tolerance);
  expectNear(summary.sourceRate, summary.outflow.xmin);
});

describe("a viscosity that grows with the pressure", () => {
  const fluid = { viscosity: 1e-3, barus: 2e-8, density: 900 };

  test("gives the exact rate and pressure along a column", () => {
    const [high, low] = [3e8, 2e8];
    const potential = (pressure) => Math.exp(-fluid.barus * pressure) / fluid.barus;
    const { summary, probes } = darcy({
      domain: plate,
      fluid,
      rock: { permeability: 1e-12 },
      boundary: { xmin: { pressure: high }, xmax: { pressure: low } },
      output: { probes: [[1, 0.4]] },
    });
    expectNear(summary.outflow.xmax, (1e-9 * (potential(low) - potential(high))) / 2, 1e-10);
    expectNear(potential(probes[0].pressure), (potential(low) + potential(high)) / 2, 1e-10);
  });

  test("with gravity, both solvers converge to the column's exact rate", () => {
    const [gamma, weight] = [0.5, 3];
    const column = {
      domain: { size: [0.1, 1], cells: [4, 40], simplices: true },
      gravity: weight,
      rock: { permeability: 1 },
    };
    const boundary = { ymin: { pressure: 1 }, ymax: { pressure: 0 } };
    // w = exp(-γ p) obeys w' = γ (u + weight w).
    const growth = Math.exp(gamma * weight);
    const velocity = (weight * (1 - growth * Math.exp(-gamma))) / (growth - 1);
    for (const method of ["newton", "picard"]) {
      const { summary } = darcy({
        ...column,
        fluid: { viscosity: 1, density: 1, barus: gamma },
        boundary,
        nonlinear: { method },
      });
      expectNear(summary.outflow.ymax, 0.1 * velocity, 2e-4);
    }
  });

  test("a rate that no pressure can drive is reported, with no NaN", () => {
    const { warnings, fields } = darcy({
      domain: plate,
      fluid,
      rock: { permeability: 1e-12 },
      boundary: { xmin: { inflow: 0.05 }, xmax: { pressure: 0 } },
    });
    expect(warnings.join()).toMatch(/No pressure is high enough in \d+ cells/);
    expect(fields.pressure.every(Number.isFinite)).toBe(true);
  });
});

test.each([
  [
    { rock: { permeability: { xx: 1, xy: 2, yy: 1 } } },
    /permeability: This is not positive definite in cell 1/,
  ],
  [{ rock: { permeability: { x: 1, y: 0 } } }, /not positive definite/],
  [{ rock: { permeability: { xx: 1, yy: 1, xz: 0.1 } } }, /permeability.xz: There is no such key/],
  [{ rock: { permeability: { xx: 1, xy: 0.1 } } }, /permeability.yy: This is required/],
  [{ rock: { permeability: [1, 2, 3] } }, /3 values for \d+ cells/],
  [{ rock: { permeability: 1, netToGross: 0.5 } }, /netToGross: .*block-centred, on a grid/],
  [
    { rock: { permeability: { right: 0, otherwise: 1 } }, sources: [{ distributed: 1 }] },
    /source in cell .*impermeable/,
  ],
  [
    { boundary: { outer: { flux: 0 }, xmin: { pressure: 1 } } },
    /xmin: This and boundary.outer share a facet/,
  ],
  [{ boundary: { xmin: { flux: 1 } } }, /do not balance/],
  [{ output: { probes: [[3, 0]] } }, /probes.0: The point .* is outside/],
  [{ scheme: "block-centred" }, /scheme: This needs a straight grid/],
  [{ scheme: "quadratic-fve" }, /scheme: This needs a box/],
  [{ scheme: "p0-p1", adapt: {} }, /adapt: The scheme p0-p1 cannot take this/],
  [{ fluid: { viscosity: 1, barus: 1 }, boundary: {} }, /barus: This needs a pressure boundary/],
  [
    { fluid: { viscosity: 1, barus: 1 }, rock: { permeability: 1, forchheimer: 1 } },
    /together with rock.forchheimer/,
  ],
  [{ domain: bentBox, scheme: "rt0-multiplier" }, /domain.refine: 1/],
  [{ domain: bentBox, adapt: {} }, /Only a 2D mesh/],
  [
    { domain: { size: [1, 1], cells: [2, 2] }, rock: { permeability: { sand: 1 } } },
    /only the cells of a mesh have named regions/,
  ],
  [{ domain: { file: "a.msh" } }, /readMesh/],
])("refuses bad input (%#)", (change, message) => {
  expect(failureOf(() => darcy({ ...unit, domain: plate, boundary: across, ...change })).message).toMatch(
    message,
  );
});

test("two names may give one facet the same condition", () => {
  const pressure = { formula: "x" };
  expectNear(
    darcy({ ...unit, domain: plate, boundary: { outer: { pressure }, xmin: { pressure } } }).summary.outflow
      .xmin,
    1,
  );
});

test.each([1, 2, 4, 5, 8, 11])("quadrature %d integrates a source of that degree exactly", (quadrature) => {
  const sources = [{ distributed: { formula: `(x + 2*y)^${quadrature}` } }];
  const exact =
    (3 ** (quadrature + 2) - 2 ** (quadrature + 2) - 1) / (2 * (quadrature + 1) * (quadrature + 2));
  for (const size of [
    [1, 1],
    [1, 1, 1],
  ]) {
    const domain = { size, cells: size, simplices: true };
    expectNear(
      darcy({ ...unit, domain, boundary: across, sources, quadrature }).summary.sourceRate,
      exact,
      1e-13,
    );
  }
});
