import { renderReport, transport } from "siltflow";
import { expect, test } from "vitest";
import { expectNear, failureOf, largestDifference } from "./support.js";

/** A jump at x = 0, between two open sides. */
const riemann = (flux, left, right, rest) => ({
  domain: { size: [2], origin: [-1], cells: [401] },
  flux: { x: flux },
  initial: { concentration: (x) => (x < 0 ? left : right) },
  boundary: { xmin: { concentration: left }, xmax: { concentration: right } },
  time: { end: 0.5 },
  ...rest,
});

function meanError({ fields: { concentration } }, exact) {
  return (
    concentration.reduce((sum, c, node) => sum + Math.abs(c - exact((2 * node) / 401 - 1)), 0) /
    concentration.length
  );
}

test("Burgers's fan passes through the sonic point, however the flux is given", () => {
  const split = { rising: "max(c, 0)^2 / 2", falling: "min(c, 0)^2 / 2" };
  const results = [split, "c^2 / 2", (c) => (c * c) / 2, { formula: "7 + u^2 / 2" }].map((flux) =>
    transport(riemann(flux, -0.7, 1, { time: { end: 0.5, steps: 250 } })),
  );
  expect(meanError(results[0], (x) => Math.max(-0.7, Math.min(1, 2 * x)))).toBeLessThan(0.01);
  for (const { fields, diagnostics } of results) {
    expect(largestDifference(fields.concentration, results[0].fields.concentration)).toBeLessThan(1e-11);
    expect(diagnostics.massBalance).toBeLessThan(1e-12);
  }
});

test("a Buckley-Leverett front stands where Welge's tangent puts it", () => {
  const result = transport(riemann("c^2 / (c^2 + (1 - c)^2)", 1, 0));
  const front = (2 * result.fields.concentration.findIndex((c) => c < 0.35)) / 401 - 1;
  expect(Math.abs(front - (0.5 * (1 + Math.SQRT2)) / 2)).toBeLessThan(0.01);
  expect(result.summary.concentration.lowest).toBeGreaterThanOrEqual(0);
  expect(result.summary.concentration.highest).toBeLessThanOrEqual(1 + 1e-14);
  expectNear(result.summary.mass.entered.xmin, 0.5, 1e-12);
  expect(renderReport(result)).toContain("402 nodes");
});

test("a suspension between closed sides settles and keeps its mass", () => {
  const { summary, probes } = transport({
    domain: { size: [1], cells: [100], growth: [1.01] },
    flux: { x: "-c * (1 - c)" },
    dispersion: { diffusion: 1e-3 },
    initial: { concentration: 0.3 },
    time: { end: 4 },
    output: { probes: [[0.25], [0.35]] },
  });
  expectNear(summary.mass.stored, 0.3, 1e-11);
  expect(
    largestDifference(
      probes.map(({ concentration }) => concentration),
      [1, 0],
    ),
  ).toBeLessThan(1e-3);
});

test("a flux and a reaction may depend on the place and on c", () => {
  const { probes } = transport({
    domain: { size: [1], cells: [200] },
    flux: { x: (c, x) => (1 + x) * c },
    reaction: "-c",
    boundary: { xmin: { concentration: 1, fixed: true }, xmax: { concentration: 0 } },
    time: { end: 2 },
    output: { probes: [[0.5]] },
  });
  expectNear(probes[0].concentration, 1 / 1.5 ** 2, 5e-3);
});

test("a pulse at a held side lasts as long as it should", () => {
  const boundary = { xmin: { concentration: 2, fixed: true, from: 0.1, until: 0.23 } };
  expectNear(transport(riemann("c", 0, 0, { boundary })).summary.mass.stored, 0.26, 1e-12);
});

test.each([
  [
    riemann("c^2 / 2", 1, 0, { time: { end: 0.5, steps: 100 } }),
    "time.steps",
    /unstable.* longest stable one is 0.00249/,
  ],
  [riemann({ rising: "c^2 / 2", falling: 0 }, -1, 1), "flux.x.rising", /falls with c near c = -1/],
  [riemann({ rising: "c" }, 0, 1), "flux.x.falling", /required/],
  [riemann("sqrt(c)", -1, 1), "flux.x", /not a finite number for c = -1/],
  [riemann("s^2", 0, 1), "flux.x", /"s" is not known/],
  [riemann("c", 0, 1, { solute: { decay: 1 } }), "solute.decay", /cannot take/],
  [riemann("c", 0, 1, { dispersion: { diffusion: -1 } }), "dispersion.diffusion", /zero or more/],
])("bad input %# is refused", (options, key, reason) => {
  const error = failureOf(() => transport(options));
  expect(error.key).toBe(key);
  expect(error.message).toMatch(reason);
});
