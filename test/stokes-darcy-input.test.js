import { stokesDarcy } from "siltflow";
import { expect, test } from "vitest";
import { expectNear, failureOf } from "./support.js";

const BOX = { size: [1, 1], cells: [4, 4] };
const BASE = {
  domain: BOX,
  bed: { below: 0.5 },
  rock: { permeability: 1e-10, porosity: 0.3 },
  boundary: { xmin: { inflow: 1e-7, concentration: 1 }, xmax: { pressure: 0 } },
};
const TIMED = { time: { end: 1e5, steps: 4 } };

/** Two unit squares, the second at that offset, which share no node. */
function twoSquares([dx, dy]) {
  const square = [
    [0, 0],
    [1, 0],
    [1, 1],
    [0, 1],
  ];
  return {
    nodes: [...square, ...square.map(([x, y]) => [x + dx, y + dy])],
    triangles: [
      [0, 1, 2],
      [0, 2, 3],
      [4, 5, 6],
      [4, 6, 7],
    ],
  };
}

test.each([
  [
    { boundary: { xmin: { inflow: 1e-7 } } },
    "unbalanced",
    "boundary",
    /closed, but has a net inflow of 1e-7 m3\/s/,
  ],
  [
    { boundary: {}, sources: [{ at: [0.3, 0.2], rate: -1e-6 }] },
    "unbalanced",
    "sources",
    /net outflow of 1e-6/,
  ],
  [
    { domain: twoSquares([2, 0]), bed: { where: "x > 1.5" } },
    "unbalanced",
    "boundary",
    /part of the domain around cell 1 .* net inflow/,
  ],
  [
    { bed: { below: 0.45 } },
    "bad-value",
    "bed.below",
    /not follow the interface.* 8 cells.* y = 0.25 to 0.5 m/,
  ],
  [{ bed: { below: 0.505 } }, "bad-value", "bed.below", /not follow the interface/],
  [{ bed: { where: (x, y) => y < 0.5 + 0.1 * x } }, "bad-value", "bed.where", /not follow the interface/],
  [
    { bed: {}, domain: { ...BOX, regions: { bed: "y < 0.4" }, refine: 1 } },
    "bad-value",
    "domain.regions.bed",
    /cuts through/,
  ],
  [
    { domain: twoSquares([0, 1]), bed: { below: 1 } },
    "bad-value",
    "domain",
    /touch at x = 0.5 m, y = 1 m, but share no edge/,
  ],
  [{ bed: {} }, "missing-key", "bed", /bed.region, bed.below or bed.where/],
  [{ bed: { region: "sand" } }, "unknown-key", "bed.region", /no region "sand"/],
  [{ method: { penalty: 2 } }, "bad-value", "method.penalty", /too small to be stable in cell/],
  [
    { ...TIMED, dispersion: { diffusion: 1e-9 }, method: { solutePenalty: 4 } },
    "bad-value",
    "method.solutePenalty",
    /Raise it to 5,/,
  ],
  [
    { domain: { size: [1, 1, 1], cells: [2, 2, 2], simplices: true } },
    "unsupported",
    "domain",
    /this domain is 3D/,
  ],
  [{ domain: { size: [1, 1], cells: [2000, 2000] } }, "too-large", "domain", /GB of memory/],
  [{ rock: {} }, "missing-key", "rock.permeability", /required/],
  [{ rock: { permeability: 0 } }, "bad-value", "rock.permeability", /is 0 at x/],
  [
    { rock: { permeability: { xx: 1, yy: 1, xy: 2 } } },
    "bad-value",
    "rock.permeability",
    /not positive definite/,
  ],
  [{ ...TIMED, rock: { permeability: 1e-10 } }, "missing-key", "rock.porosity", /carry a solute/],
  [{ boundary: { ymin: { velocity: { y: 1 } } } }, "bad-value", "boundary.ymin.velocity", /for the stream/],
  [{ boundary: { ymax: { bed: { flux: 1 } } } }, "bad-value", "boundary.ymax.bed", /does not touch the bed/],
  [{ boundary: { xmin: { flux: -1e-3 } } }, "bad-value", "boundary.xmin.flux", /touches both/],
  [
    { boundary: { xmin: { pressure: 0, inflow: 1 } } },
    "bad-value",
    "boundary.xmin",
    /both inflow and pressure/,
  ],
  [{ boundary: { xmn: { pressure: 0 } } }, "unknown-key", "boundary.xmn", /Did you mean "xmin"/],
  [
    { fluid: { viscosity: { formula: "1e-3 - c" } }, ...TIMED },
    "bad-value",
    "fluid.viscosity",
    /c = .*must be positive/,
  ],
  [{ fluid: { solution: { density: 1020 } } }, "missing-key", "gravity", /acts only through it/],
  [
    { dispersion: { tensor: { xx: 1, yy: 1, xy: 2 } }, ...TIMED },
    "bad-value",
    "dispersion.tensor",
    /more than xx times yy/,
  ],
  [{ output: { probes: [[2, 0]] } }, "bad-value", "output.probes.0", /outside the mesh/],
  [
    {
      bed: { below: 0.5, slipCoefficient: 0 },
      boundary: { xmin: { pressure: 1 }, xmax: { pressure: 0 }, ymax: { slip: true } },
    },
    "singular",
    "boundary",
    /free to slide/,
  ],
])("bad input %# is refused by its cause", (change, code, key, reason) => {
  const error = failureOf(() => stokesDarcy({ ...BASE, ...change }));
  expect([error.code, error.key]).toEqual([code, key]);
  expect(error.message).toMatch(reason);
});

test("the penalty that an error suggests is accepted, and stretched cells need more than the paper's", () => {
  const stretched = { ...BASE, domain: { size: [100, 1], cells: [4, 4] } };
  const { message } = failureOf(() => stokesDarcy({ ...stretched, method: { penalty: 24 } }));
  const penalty = Number(/Raise it to (\d+)/.exec(message)[1]);
  expectNear(stokesDarcy({ ...stretched, method: { penalty } }).summary.outflow.xmax, 1e-7);
});

test("a curve that the mesh follows by its chords is an interface", () => {
  const { summary } = stokesDarcy({
    ...BASE,
    domain: {
      polygon: [
        [0, 0],
        [1, 0],
        [1, 1],
        [0, 1],
      ],
      zones: [{ centre: [0.5, 0.5], radius: 0.25 }],
      cellSize: 0.2,
    },
    bed: { where: "(x - 0.5)^2 + (y - 0.5)^2 < 0.25^2" },
  });
  expect(summary.exchange.intoBed).toBeGreaterThan(0);
  expectNear(summary.exchange.outOfBed, summary.exchange.intoBed);
});

test("a stream or a bed alone is solved, with a warning", () => {
  const alone = (below) =>
    stokesDarcy({ ...BASE, bed: { below }, boundary: { xmin: { pressure: 1e-9 }, xmax: { pressure: 0 } } });
  const [stream, bed] = [alone(-1), alone(2)];
  expectNear(stream.summary.outflow.xmax, 1e-6 / 12);
  expectNear(bed.summary.outflow.xmax, 1e-16);
  expect([stream.warnings[0], bed.warnings[0]]).toEqual([
    expect.stringMatching(/^No cell/),
    expect.stringMatching(/^Every cell/),
  ]);
});

test("a closed domain's slight imbalance is removed, and told", () => {
  const { warnings, diagnostics } = stokesDarcy({
    ...BASE,
    boundary: { xmin: { inflow: 1e-7 } },
    sources: [{ at: [0.6, 0.1], rate: -1.00002e-7 }],
  });
  expect(warnings.join()).toMatch(/scaled to balance/);
  expect(diagnostics.massBalance).toBeLessThan(1e-12);
});

test("a run that fails or is cancelled keeps its results up to then", () => {
  const whole = stokesDarcy({
    ...BASE,
    time: { end: 5e4, steps: 2 },
    method: { stepping: "backward-euler" },
  });
  const options = { ...BASE, ...TIMED, method: { stepping: "backward-euler" } };
  const failed = failureOf(() =>
    stokesDarcy({
      ...options,
      sources: [{ release: { formula: "t < 5.0001e4 ? 0 : sqrt(-1)" } }],
      time: { end: 1e5, steps: 4 },
    }),
  );
  expect(failed.partial.series.time.at(-1)).toBeCloseTo(5.0001e4);
  expect(failed.partial.diagnostics.massBalance).toBeLessThan(1e-12);

  const stop = new AbortController();
  const onProgress = ({ stage, fraction }) => stage === "Stepping in time" && fraction >= 0.5 && stop.abort();
  const { code, partial } = failureOf(() => stokesDarcy(options, { onProgress, signal: stop.signal }));
  expect(code).toBe("aborted");
  expect(partial.fields.concentration).toEqual(whole.fields.concentration);
  expect(partial.warnings[0]).toMatch(/stopped at 50000 s/);
});
