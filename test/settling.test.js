import { join } from "node:path";
import { renderReport, runCase, settling, settlingSteps } from "siltflow";
import { runCaseFile } from "siltflow/node";
import { expect, test } from "vitest";
import { parse, stringify } from "yaml";
import { readFileSync } from "node:fs";
import { expectNear, failureOf, largestDifference, needs, outputOf, cli, scratchFolder } from "./support.js";

const sludge = {
  vessel: { height: 1 },
  solids: { density: 1050 },
  liquid: { density: 998 },
  initial: "3 kg/m3",
  velocity: { law: "vesilind", terminal: "3.47 m/h", hindrance: "0.37 m3/kg" },
  stress: { law: "logarithmic", gelPoint: "6 kg/m3", scale: 4, offset: "4 kg/m3" },
  method: { cells: 60 },
  output: { times: [300, 3000, 30000] },
};
const heightsOf = (change) => {
  const { series, summary } = settling({ ...sludge, ...change });
  return [...series.interfaceHeight, summary.finalBedHeight];
};

test.for([
  ["tailings-column", 0.8, [0.66764, 0.53528], 0.162422],
  ["sludge-column", 1, [0.9047, 0.80941], 0.441926],
])("the case %s has its exact answers", ([name, height, early, final], context) => {
  needs(context, process.env.SILTFLOW_DATA, "SILTFLOW_DATA");
  const { series, summary, diagnostics, warnings } = runCaseFile(
    join(process.env.SILTFLOW_DATA, `../cases/${name}.yaml`),
  );
  expect(largestDifference(series.interfaceHeight, [...early, final])).toBeLessThan(2e-3 * height);
  expectNear(summary.finalBedHeight, final, 1e-5);
  expect(diagnostics.massBalance).toBeLessThan(1e-13);
  expect(warnings).toEqual([]);
});

const byWeight = (100 * 3) / (3 + (1 - 3 / 1050) * 998);
test.each([
  3 / 1050,
  "3 g/l",
  "3000 mg/L",
  "3000 ppm",
  "3,0 kg/m³",
  `${byWeight} wt%`,
  `${byWeight} % w/w`,
  `${byWeight}% by mass`,
  `${300 / 1050} vol%`,
  { value: 3, unit: "kg/m3" },
])("a start of %j is the same", (initial) =>
  expect(largestDifference(heightsOf({ initial }), heightsOf())).toBeLessThan(1e-6),
);

const rows = Array.from({ length: 200 }, (_, at) => 6 + at / 20);
test.each([
  { velocity: { law: "vesilind", terminal: "3.47 m/h", hindrance: 0.37 * 1050 } },
  { velocity: { law: "formula", formula: "v0 * exp(-0.37 * X)", unit: "m/h", parameters: { v0: 3.47 } } },
  { velocity: { law: "formula", formula: (phi) => (3.47 / 3600) * Math.exp(-388.5 * phi) } },
  {
    velocity: {
      law: "table",
      concentration: ["1 g/l", "4 g/l"],
      values: [1, 4].map((X) => `${3.47 * Math.exp(-0.37 * X)} m/h`),
    },
  },
  { stress: { law: "formula", gelPoint: "6 g/l", formula: "4 * log(1 + (X - 6) / 4)" } },
  {
    stress: {
      law: "table",
      concentration: rows.map((X) => `${X} g/l`),
      values: rows.map((X) => 4 * Math.log1p((X - 6) / 4)),
    },
  },
])("a law is the same in another form: %#", (change) => {
  expect(largestDifference(heightsOf(change), heightsOf())).toBeLessThan(2e-5);
});

test.each([
  [{ law: "diehl", terminal: 1e-3, halfConcentration: "2 g/l", exponent: 3 }, 1e-3 / (1 + 1.5 ** 3)],
  [{ law: "richardson-zaki", terminal: 1e-3, maxFraction: "30 g/l" }, 1e-3 * 0.9 ** 4.65],
])("the interface starts at the speed of the law %j", (velocity, speed) => {
  expectNear(1 - heightsOf({ velocity })[0], 300 * speed, 1e-5);
});

test("a law that falls to 0 packs there, and with a concave flux two shocks meet", () => {
  const { series, summary, profiles } = settling({
    vessel: { height: 1 },
    initial: 0.1,
    velocity: { law: "formula", formula: "1e-3 * (1 - phi / 0.5)" },
    output: { times: [500, 1000, 2000] },
  });
  expect(largestDifference(series.interfaceHeight, [0.6, 0.2, 0.2])).toBeLessThan(2e-3);
  expect(largestDifference(series.bedHeight, [0.1, 0.2, 0.2])).toBeLessThan(2e-3);
  expectNear(summary.finalBedHeight, 0.2, 1e-10);
  expect(Math.max(...profiles.flatMap(({ concentration }) => concentration))).toBeLessThan(0.5 + 1e-14);
});

test("the error is within its estimate's reach, and falls with the tolerance", () => {
  const times = Array.from({ length: 40 }, (_, at) => 100 * (at + 1));
  const run = (method) => settling({ ...sludge, method, output: { times } });
  const fine = run({ cells: 2000 }).series.interfaceHeight;
  for (const tolerance of [2e-3, 5e-4]) {
    const { series, diagnostics } = run({ tolerance });
    expect(largestDifference(series.interfaceHeight, fine)).toBeLessThan(
      Math.min(tolerance, 2 * diagnostics.gridError),
    );
  }
});

test("a gel that bears its own weight does not settle, and a stiff one cannot swell out of its vessel", () => {
  const gel = {
    ...sludge,
    initial: "6 g/l",
    stress: { law: "formula", gelPoint: "6 g/l", formula: "100 + X" },
  };
  expect(largestDifference(heightsOf(gel), [1, 1, 1, 1])).toBeLessThan(1e-4);
  const { series, summary, warnings, profiles } = settling({
    ...sludge,
    initial: "9 g/l",
    method: { cells: 200 },
    output: { times: [1e3, 1e7] },
  });
  expect([...series.interfaceHeight, summary.finalBedHeight].map((height) => height.toFixed(6))).toEqual(
    Array(3).fill("1.000000"),
  );
  expectNear(profiles[1].concentration[0], summary.finalFloorConcentration, 1e-3);
  expect(warnings).toEqual([expect.stringMatching(/above the gel point/)]);
});

test("solids that start packed stay where they are", () => {
  const { series } = settling({
    vessel: { height: 1 },
    initial: 0.6,
    velocity: { law: "richardson-zaki", terminal: 1, maxFraction: 0.6 },
  });
  expect(
    largestDifference(
      series.interfaceHeight,
      series.time.map(() => 1),
    ),
  ).toBeLessThan(1e-12);
});

test("the series has the output times in their order, and without any the run ends when it has settled", () => {
  expect(settling({ ...sludge, output: { times: [600, 0, 300] } }).series.time).toEqual([600, 0, 300]);
  const { summary } = settling({ ...sludge, output: {} });
  expect(summary.interfaceHeight - summary.finalBedHeight).toBeLessThan(0.012 * (1 - summary.finalBedHeight));
});

test("equal steps of any length can be taken", () => {
  const { series, diagnostics } = settling({ ...sludge, time: { step: 5000 }, output: { times: [2e5] } });
  expect(diagnostics.steps).toBe(40);
  expectNear(series.interfaceHeight[0], heightsOf().at(-1), 1e-4);
});

test("it can be stepped, and cancelled", () => {
  for (const { interfaceHeight, profile } of settlingSteps(sludge)) {
    if (interfaceHeight > 0.8) continue;
    expectNear(profile().edges.at(-1), interfaceHeight, 1e-12);
    break;
  }
  const controller = new AbortController();
  const control = {
    signal: controller.signal,
    onProgress: ({ fraction }) => fraction > 0.5 && controller.abort(),
  };
  expect(failureOf(() => settling(sludge, control)).code).toBe("aborted");
  expect.assertions(2);
});

test("the saved case keeps its concentrations' units", () => {
  const text = stringify({ siltflow: 1, model: "settling", units: "si", ...sludge, initial: "0.3 wt%" });
  const folder = scratchFolder({ "a.yaml": text });
  outputOf(process.execPath, [cli, "run", "a.yaml", "--out", "out"], folder);
  const saved = readFileSync(join(folder, "out/case.resolved.yaml"), "utf8");
  expect(parse(saved).initial).toEqual({ value: 0.3, unit: "wt%" });
  expect(runCase("b.yaml", { "b.yaml": saved }).series).toEqual(runCase("a.yaml", { "a.yaml": text }).series);
});

test("the report has the curve, the map of concentration and the flux", () => {
  const page = renderReport(settling(sludge));
  for (const title of ["Settling curve", "Concentration against height and time", "Batch flux", "kg/m3"])
    expect(page).toContain(title);
  expect(page).not.toMatch(/NaN|undefined/);
});

test.each([
  [
    { initial: 0.7, velocity: { law: "richardson-zaki", terminal: 1, maxFraction: 0.6 } },
    /initial: 0.7 is above the packing limit, which is 0.6/,
  ],
  [{ initial: 3 }, /packing limit.*A bare number is a volume fraction/],
  [{ initial: "3 %" }, /by mass or by volume/],
  [{ initial: "3 m/h" }, /not a unit of density/],
  [{ initial: -0.1 }, /cannot be negative/],
  [{ initial: 0 }, /needs some solids/],
  [{ initial: undefined }, /initial: This is required/],
  [{ solids: {} }, /solids.density: This is required/],
  [{ liquid: {} }, /liquid.density: .*Compression needs it/],
  [{ liquid: { density: 1100 } }, /do not settle/],
  [
    { stress: { law: "formula", gelPoint: 0.01, formula: "sin(100 * phi)" } },
    /stress: The stress falls at 16.\d+ kg\/m3/,
  ],
  [
    { stress: { law: "table", concentration: [0.1, 0.2, 0.3], values: [0, 5, 4] } },
    /stress.values.2: The stress falls/,
  ],
  [
    { stress: { law: "table", concentration: [0.2, 0.1], values: [0, 5] } },
    /stress.concentration.1: .*must rise/,
  ],
  [{ stress: { law: "power", gelPoint: 0.2, scale: 1, exponent: -2 } }, /stress.exponent: .*positive/],
  [{ stress: { law: "power", gelPoint: 1, scale: 1, exponent: 2 } }, /stress.gelPoint: .*packing limit/],
  [
    { stress: { law: "power", gelPoint: 0.2, scale: 1, offset: 0.1 } },
    /stress.offset: This belongs to another law/,
  ],
  [{ velocity: { law: "vesilind", terminal: 1 } }, /velocity.hindrance: This is required/],
  [{ velocity: { law: "vesilnd" } }, /Did you mean "vesilind"/],
  [{ velocity: { law: "formula", formula: "-1e-3" } }, /velocity.formula: .*counts downward/],
  [{ velocity: { law: "formula", formula: "c * 2" } }, /velocity.formula/],
  [{ velocity: { law: "formula", formula: "phi" }, method: { scheme: "layers" } }, /never rises/],
  [{ centrifuge: { speed: 100, radius: 0.5 } }, /would reach the axis/],
  [{ time: { end: 100 } }, /output.times.0: .*outside the run/],
  [{ output: { times: [0] } }, /after the start/],
])("bad input is refused: %j", (change, message) => {
  const error = failureOf(() => settling({ ...sludge, ...change }));
  expect([error.isBadInput, error.message]).toEqual([true, expect.stringMatching(message)]);
});
