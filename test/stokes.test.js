import { join } from "node:path";
import { renderReport, stokes, stokesDarcy } from "siltflow";
import { loadMesh } from "siltflow/node";
import { describe, expect, test } from "vitest";
import { expectNear, failureOf, largestDifference, needs } from "./support.js";

const SCHEMES = ["divergence-free", "dfve-p1-p0", "dfve-p1-p1"];
const water = { viscosity: 1e-3 };
const slit = (n, more) => ({
  domain: { size: [4e-3, 1e-3], cells: [n, n] },
  fluid: water,
  boundary: { xmin: { pressure: 1 }, xmax: { pressure: 0 } },
  ...more,
});
const SLIT_RATE = 1e-9 / (12e-3 * 4e-3);
const rectangle = (x0, y0, x1, y1) => [
  [x0, y0],
  [x1, y0],
  [x1, y1],
  [x0, y1],
];
const total = (forces, axis) => Object.values(forces).reduce((sum, force) => sum + force[axis], 0);

describe.each(SCHEMES)("%s", (scheme) => {
  test.each(["symmetric", "incomplete", "nonsymmetric"])(
    "the %s variant converges to Poiseuille's flow",
    (variant) => {
      const [coarse, fine] = [8, 16].map((n) => stokes(slit(n, { method: { scheme, variant } })));
      const gap = ({ summary }) => Math.abs(summary.outflow.xmax / SLIT_RATE - 1);
      expect(gap(fine)).toBeLessThan(Math.min(0.03, gap(coarse) / 3));
      expectNear(fine.summary.force.ymin[0] + fine.summary.force.ymax[0], 1e-3, 1e-10);
      expect(fine.diagnostics.massBalance).toBeLessThan(1e-12);
    },
  );

  test("units change nothing", () => {
    const [usual, odd] = [
      [1, 1],
      [1e-9, 1e12],
    ].map(([length, viscosity]) => {
      const { summary } = stokes({
        domain: { size: [2 * length, length], cells: [6, 5] },
        fluid: { viscosity },
        rock: { permeability: 0.01 * length ** 2 },
        boundary: { xmin: { pressure: 1 }, ymax: { pressure: 0 } },
        method: { scheme },
      });
      return (summary.outflow.ymax * viscosity) / length ** 2;
    });
    expectNear(odd, usual, 1e-10);
  });

  test("two layers whose viscosities differ a millionfold shear exactly", () => {
    const stress = 1 / (0.5 / 1e-3 + 0.5 / 1e3);
    const { summary, probes } = stokes({
      domain: { size: [1, 1], cells: [4, 4] },
      fluid: { viscosity: { formula: "y < 0.5 ? 1e-3 : 1e3" } },
      boundary: { xmin: { pressure: 0 }, xmax: { pressure: 0 }, ymax: { velocity: { x: 1 } } },
      method: { scheme },
      output: { probes: [[0.3, 0.2]] },
    });
    expectNear(summary.force.ymin[0], stress, 1e-7);
    expectNear(probes[0].velocity[0], (0.2 * stress) / 1e-3, 1e-7);
  });

  test("still water stays still, and buoys a hole up by the weight that it displaces", () => {
    const { summary, probes } = stokes({
      domain: {
        polygon: rectangle(0, 0, 1, 1),
        sides: ["tank", "tank", "top", "tank"],
        cellSize: 0.2,
        thickness: 3,
        holes: [{ name: "box", polygon: rectangle(0.3, 0.3, 0.7, 0.5) }],
      },
      fluid: { ...water, density: 1000 },
      gravity: 10,
      boundary: { top: { pressure: 1e5 } },
      method: { scheme },
      output: { probes: [[0.11, 0.25]] },
    });
    expect(summary.speed.max).toBeLessThan(1e-8);
    expectNear(summary.force.box[1], 1e4 * 0.08 * 3, 1e-10);
    expectNear(probes[0].pressure, 1e5 + 7500, 1e-12);
  });

  test("the forces on the boundaries and the rock balance the force on the fluid", () => {
    const { summary } = stokes({
      domain: { size: [1, 2, 1], cells: [2, 3, 2] },
      fluid: { viscosity: { formula: "1 + x * y" } },
      rock: { permeability: { formula: "0.1 + z" } },
      bodyForce: { x: { formula: "y" }, z: 3 },
      boundary: {
        xmin: { inflow: 2 },
        xmax: { traction: { y: 1 } },
        ymin: { slip: true },
        zmax: { velocity: { x: 1 } },
        zmin: { pressure: 4, slip: true },
      },
      method: { scheme },
    });
    expect(
      largestDifference(
        [0, 1, 2].map((axis) => total(summary.force, axis) + summary.rockForce[axis]),
        [2, 0, 6],
      ),
    ).toBeLessThan(1e-9);
    expectNear(summary.outflow.xmin, -2, 1e-10);
    expectNear(summary.outflow.xmax + summary.outflow.zmin, 2, 1e-10);
    expectNear(summary.force.xmax[1], -2, 1e-10);
  });

  test("it reaches Darcy's law in tight rock", () => {
    const { summary } = stokes(slit(16, { rock: { permeability: 1e-15 }, method: { scheme } }));
    expectNear(summary.outflow.xmax, 1e-15 / 4e-3, scheme === "divergence-free" ? 1e-4 : 0.03);
  });

  test("iterating gives what factoring does, in a number of iterations that hardly grows", () => {
    const cavity = (n, method) =>
      stokes({
        domain: { size: [1, 1, 1], cells: [n, n, n] },
        fluid: water,
        boundary: { zmax: { velocity: { x: 1 } } },
        method: { scheme },
        solver: { method },
      });
    const [exact, coarse, fine] = [cavity(3, "direct"), cavity(3, "iterative"), cavity(6, "iterative")];
    expect(largestDifference(coarse.fields.velocity.x, exact.fields.velocity.x)).toBeLessThan(1e-7);
    expect(largestDifference(coarse.fields.pressure, exact.fields.pressure)).toBeLessThan(1e-8);
    expect(fine.diagnostics.iterations).toBeLessThan(1.5 * coarse.diagnostics.iterations);
  });
});

test("a cylinder half as wide as its channel has the known drag of 132.36 μ U", () => {
  const [coarse, fine] = [0, 1].map(
    (refine) =>
      stokes({
        domain: {
          polygon: rectangle(-6, -2, 6, 2),
          sides: ["wall", "out", "wall", "in"],
          cellSize: 0.35,
          refine,
          holes: [{ name: "rod", centre: [0, 0], radius: 1, cellSize: 0.1 }],
        },
        fluid: { viscosity: 1 },
        boundary: { in: { inflow: 4 }, out: { pressure: 0 } },
      }).summary.force.rod[0],
  );
  // Richardson's extrapolation, for an error of second order.
  expectNear((4 * fine - coarse) / 3, 132.36, 0.003);
});

test("an inflow is developed from the inlet on, and finds its pressure", () => {
  const { summary, probes } = stokes(
    slit(32, {
      boundary: { xmin: { inflow: SLIT_RATE }, xmax: { pressure: 7 } },
      output: { probes: [[0, 5e-4]] },
    }),
  );
  expectNear(summary.boundaryPressure.xmin - 7, 1, 2e-3);
  expectNear(probes[0].velocity[0], (1.5 * SLIT_RATE) / 1e-3, 5e-3);
});

test.each(["direct", "iterative"])("rates alone can drive a closed domain (%s)", (method) => {
  const { summary } = stokes(
    slit(8, {
      boundary: { xmin: { inflow: 3e-9 }, xmax: { inflow: -1e-9 }, ymax: { inflow: -2e-9 } },
      solver: { method },
    }),
  );
  expect(largestDifference(Object.values(summary.outflow), [-3e-9, 1e-9, 0, 2e-9])).toBeLessThan(1e-16);
  expect(Math.abs(summary.pressure.mean)).toBeLessThan(1e-12 * summary.pressure.max);
});

test("a duct with smooth walls carries its inflow as a plug", () => {
  const smooth = { slip: true };
  const { fields } = stokes(
    slit(4, { boundary: { xmin: { inflow: 1e-6 }, xmax: { pressure: 0 }, ymin: smooth, ymax: smooth } }),
  );
  expect(
    largestDifference(
      fields.velocity.x,
      fields.velocity.x.map(() => 1e-3),
    ),
  ).toBeLessThan(1e-14);
});

test("a film runs down a slope at Nusselt's rate", () => {
  const head = { pressure: { formula: "8000 * (1e-4 - y)" } };
  const { summary } = stokes({
    domain: { size: [4e-4, 1e-4], cells: [16, 16] },
    fluid: { ...water, density: 1000 },
    gravity: [6, -8],
    boundary: { xmin: head, xmax: head, ymax: { traction: {} } },
  });
  expectNear(summary.outflow.xmax, (6000 * 1e-12) / 3e-3, 3e-3);
});

test("a stable layering stays at rest by default, on any mesh", () => {
  const { summary } = stokes({
    domain: { disc: 0.1, cellSize: 0.03 },
    fluid: { ...water, density: { formula: "1000 - 500 * y - 3e4 * y^3" } },
    gravity: 9.81,
  });
  expect(summary.speed.max).toBeLessThan(1e-10);
});

test("a stream drags the water in its bed along, as Brinkman's law has it", () => {
  // Shear over a deep bed: the stress is μ U / (H + √(k μ / μe)).
  const { summary } = stokes({
    domain: { size: [1, 2], cells: [4, 80], regions: { bed: "y < 1" } },
    fluid: { viscosity: 2 },
    rock: { permeability: { bed: 0.004 } },
    brinkman: { viscosity: 8 },
    boundary: { xmin: { pressure: 0 }, xmax: { pressure: 0 }, ymax: { velocity: { x: 1 } } },
  });
  expectNear(1 / -summary.force.ymax[0] - 0.5, 0.5 * Math.sqrt(0.001), 0.02);
});

test("round and through a porous rod, Brinkman's flow is that of a stream beside its bed", () => {
  const options = {
    domain: {
      polygon: rectangle(0, 0, 0.02, 0.01),
      cellSize: 7e-4,
      zones: [{ name: "bed", centre: [0.01, 0.005], radius: 0.003 }],
    },
    fluid: water,
    boundary: { xmin: { pressure: 1e-3 }, xmax: { pressure: 0 } },
    output: { probes: [[0.01, 0.005]] },
  };
  const one = stokes({
    ...options,
    domain: { ...options.domain, refine: 1 },
    rock: { permeability: { bed: 1e-11 } },
  });
  const other = stokesDarcy({ ...options, rock: { permeability: 1e-11 } });
  expectNear(one.summary.outflow.xmax, other.summary.outflow.xmax, 0.02);
  expectNear(one.probes[0].velocity[0], other.probes[0].velocity[0], 0.02);
});

test("a tensor of permeability turns the flow in tight rock", () => {
  const driven = { pressure: { formula: "1e5 * (1 - x)" }, slip: true };
  const { probes } = stokes({
    domain: { size: [1, 1], cells: [4, 4], boundaries: { all: "1" } },
    fluid: water,
    rock: { permeability: { xx: 3e-13, yy: 2e-13, xy: 1e-13 } },
    boundary: { all: driven },
    output: { probes: [[0.3, 0.6]] },
  });
  expect(largestDifference(probes[0].velocity, [3e-5, 1e-5])).toBeLessThan(1e-13);
});

test("iterating balances the mass where a large pressure drives a small flow into tight rock", () => {
  const { summary, diagnostics } = stokes({
    domain: { size: [1, 1, 1], cells: [4, 4, 4], regions: { bed: "z < 0.5" } },
    fluid: water,
    rock: { permeability: { bed: 1e-12 } },
    boundary: { zmax: { inflow: 1e-6 }, zmin: { pressure: 0 } },
    solver: { method: "iterative" },
  });
  expectNear(summary.boundaryPressure.zmax, 500, 1e-4);
  expect(diagnostics.massBalance).toBeLessThan(1e-4);
});

const cavityIn = (permeability, more) => ({
  domain: {
    polygon: rectangle(0, 0, 100, 50),
    cellSize: 8,
    zones: [{ name: "vug", centre: [50, 25], radius: 12, cellSize: 6 }],
  },
  fluid: water,
  rock: { permeability: { vug: 1, otherwise: permeability } },
  boundary: { xmin: { inflow: 1e-4 }, xmax: { pressure: 0 } },
  ...more,
});

test.each(["direct", "iterative"])("rounding does not stir a cavity in tight rock (%s)", (method) => {
  const [loose, tight] = [1e-9, 1e-16].map(
    (own) => stokes(cavityIn(own, { solver: { method } })).fields.velocity.y,
  );
  expect(largestDifference(tight, loose)).toBeLessThan(1e-11);
});

test("a contrast that is beyond double precision is refused", () => {
  expect(failureOf(() => stokes(cavityIn(1e-32))).message).toMatch(/double precision/);
});

test("rounding beside an opening, which cannot be refined away, has a warning", () => {
  const domain = { size: [100, 50], cells: [10, 5], regions: { bed: "x > 30" } };
  const { warnings } = stokes({ ...cavityIn(0), domain, rock: { permeability: { bed: 1e-15 } } });
  expect(warnings).toEqual([expect.stringMatching(/Beside xmin .* rounding/)]);
});

test("a long pipe of stretched cells turns to factoring, and gives what a short one does", () => {
  const [short, long] = [2e-3, 2].map((height) =>
    stokes({
      domain: { disc: 1e-3, height, cellSize: 5e-4, layers: 8 },
      fluid: water,
      boundary: { zmin: { pressure: height }, zmax: { pressure: 0 } },
    }),
  );
  expect([short, long].map(({ diagnostics }) => diagnostics.solver)).toEqual(["iterative", "direct"]);
  expectNear(long.summary.outflow.zmax, short.summary.outflow.zmax, 0.05);
});

describe("a line inside the mesh", () => {
  const split = (boundary) => ({
    domain: {
      polygon: rectangle(0, 0, 4, 2),
      cellSize: 0.15,
      lines: [
        {
          name: "plate",
          points: [
            [0, 1],
            [4, 1],
          ],
        },
        {
          name: "gauge",
          points: [
            [2, 0],
            [2, 2],
          ],
        },
      ],
    },
    fluid: { viscosity: 1 },
    boundary: { xmin: { pressure: 4 }, xmax: { pressure: 0 }, ...boundary },
  });

  test("measures what crosses it", () => {
    const { summary } = stokes(split());
    expectNear(summary.outflow.xmax, 8 / 12, 0.01);
    expectNear(summary.entering.gauge, summary.outflow.xmax, 1e-10);
    expectNear(summary.boundaryPressure.gauge, 2, 0.01);
  });

  test("is a wall on both its sides if it has a condition", () => {
    const { summary } = stokes(split({ plate: {} }));
    expectNear(summary.outflow.xmax, 2 / 12, 0.03);
    expectNear(summary.force.plate[0], 4, 0.01);
    expect(summary.entering.plate).toBe(0);
  });

  test("can shut a part off, which then cannot take an inflow", () => {
    const error = failureOf(() => stokes(split({ xmin: { flux: -1 }, gauge: {} })));
    expect(error.code).toBe("unbalanced");
    expect(error.message).toMatch(
      /The part of [\d,]+ cells around cell .* is closed.* 2 m³\/s flows in and 0/,
    );
  });
});

test("what integration leaves of a net inflow is evened out, with a warning if it is large", () => {
  const { summary, warnings } = stokes(
    slit(5, { boundary: { xmin: { flux: { formula: "y < 0.45e-3 ? -1 : 0" } }, xmax: { flux: 0.45 } } }),
  );
  expectNear(summary.outflow.xmax, -summary.outflow.xmin, 1e-12);
  expect(warnings.join()).toMatch(/scaled to balance/);
});

test.each([
  [{ boundary: { xmin: { inflow: 1e-9 } } }, "unbalanced", /closed.* 1e-9 m³\/s flows in and 0 m³\/s out/],
  [{ boundary: { xmin: { velocity: { x: 1 } }, xmax: { flux: 0.9999 } } }, "unbalanced", /closed/],
  [
    {
      boundary: { xmin: { pressure: 1 }, xmax: { pressure: 0 }, ymin: { slip: true }, ymax: { slip: true } },
    },
    "bad-value",
    /nothing to hold.*slide/,
  ],
  [{ boundary: { xmin: { pressure: 1, flux: 2 } } }, "bad-value", /boundary.xmin: .*both flux and pressure/],
  [{ boundary: { xmin: { velocity: { x: 1 }, slip: true } } }, "bad-value", /boundary.xmin.slip/],
  [{ boundary: { xmin: { velocity: { z: 1 } } } }, "unknown-key", /boundary.xmin.velocity.z/],
  [{ boundary: { inlet: {} } }, "unknown-key", /no boundary "inlet"/],
  [{ method: { penalty: 1 } }, "bad-value", /method.penalty: 1 is too small .* Use at least/],
  [
    { method: { penalty: 0.1, variant: "incomplete", scheme: "dfve-p1-p1" } },
    "bad-value",
    /too small for the incomplete/,
  ],
  [{ method: { jumpPenalty: 1 } }, "bad-value", /Only the scheme dfve-p1-p1/],
  [{ fluid: { viscosity: { formula: "x - 1e-3" } } }, "bad-value", /fluid.viscosity: .*must be positive/],
  [{ fluid: { viscosity: { formula: "1 + t" } } }, "bad-formula", /time/],
  [
    { boundary: { xmin: { pressure: { formula: "sin(t)" } } } },
    "bad-formula",
    /boundary.xmin.pressure: .*time/,
  ],
  [{ rock: { permeability: 0 } }, "bad-value", /rock.permeability: .*hole/],
  [{ gravity: 9.81 }, "missing-key", /fluid.density/],
  [{ output: { probes: [[1, 1]] } }, "bad-value", /outside the domain/],
  [{ domain: { size: [1], cells: [4] } }, "unsupported", /two or three axes/],
  [{ domain: { size: [1, 1, 1], cells: [45, 45, 45] } }, "too-large", /GB/],
])("bad input is refused: %j", (change, code, message) => {
  const error = failureOf(() => stokes(slit(4, change)));
  expect([error.code, error.message]).toEqual([code, expect.stringMatching(message)]);
});

test("the penalty that a refusal asks for is accepted", () => {
  const { hint } = failureOf(() => stokes(slit(4, { method: { penalty: 1 } })));
  const penalty = Number(/least ([\d.]+)/.exec(hint)[1]);
  expectNear(stokes(slit(16, { method: { penalty } })).summary.outflow.xmax, SLIT_RATE, 0.05);
});

test.each([
  [{ fluid: { ...water, density: 1000 } }, /Reynolds number/],
  [{ boundary: {} }, /Nothing moves/],
  [
    {
      domain: { disc: 1, cellSize: 0.3 },
      boundary: { rmax: { slip: true } },
      bodyForce: { x: { formula: "y" } },
    },
    /only the mesh's corners/,
  ],
  [{ method: { variant: "nonsymmetric", penalty: 0.1 } }, /may jump widely/],
  [{ method: { scheme: "dfve-p1-p1" }, domain: { size: [1, 1e-3], cells: [4, 4] } }, /times as long/],
  [{ method: { scheme: "dfve-p1-p0", penalty: 50 }, rock: { permeability: 1e-15 } }, /drag outweighs/],
])("a doubtful result has a warning: %j", (change, message) => {
  expect(stokes(slit(4, change)).warnings).toEqual([expect.stringMatching(message)]);
});

test("a solve can be cancelled", () => {
  const controller = new AbortController();
  const control = {
    signal: controller.signal,
    onProgress: ({ stage }) => stage === "Solving" && controller.abort(),
  };
  expect(failureOf(() => stokes(slit(8, { solver: { method: "iterative" } }), control)).code).toBe("aborted");
});

test("the report's streamlines follow the flow", () => {
  const page = renderReport(
    stokes({
      domain: { size: [2, 1], cells: [4, 4], boundaries: { all: "1" } },
      fluid: water,
      boundary: { all: { velocity: { x: 2, y: 1 } } },
    }),
  );
  const [, path] = /<path d="([^"]+)"[^>]*stroke-linejoin/.exec(page);
  const lines = path
    .split("M")
    .slice(1)
    .map((line) => line.split("L").map((point) => point.split(" ").map(Number)));
  expect(lines.length).toBeGreaterThan(20);
  // Each line is followed by its arrowhead, and the page's y counts downward.
  for (const line of lines.filter((_, index) => index % 2 === 0)) {
    const [[x0, y0], [x1, y1]] = [line[0], line.at(-1)];
    expect(x1).toBeGreaterThan(x0);
    expectNear((y0 - y1) / (x1 - x0), 0.5, 0.02);
  }
});

test.for([
  "skfem-internal.msh",
  "dumux-complex_equi_coarse_tri.msh",
  "skfem-box.msh",
  "mfem-nested_cubes.msh",
])("a parabolic flow is found on %s", (name, context) => {
  needs(context, process.env.SILTFLOW_DATA, "SILTFLOW_DATA");
  const mesh = loadMesh(join(process.env.SILTFLOW_DATA, "meshes", name));
  const [low, high] = mesh.bounds[1];
  const profile = (y) => (4 * (y - low) * (high - y)) / (high - low) ** 2;
  const { fields } = stokes({
    domain: { mesh, boundaries: { skin: "1" } },
    fluid: water,
    boundary: { skin: { velocity: { x: (x, y) => profile(y) } } },
  });
  const exact = fields.velocity.x.map((_, cell) => profile(mesh.centreOf(cell)[1]));
  expect(largestDifference(fields.velocity.x, exact)).toBeLessThan(
    0.5 * mesh.cellCount ** (-1 / mesh.dimension),
  );
});
