import { readFileSync } from "node:fs";
import { join } from "node:path";
import { renderReport, runCase, settling } from "siltflow";
import { describe, expect, test } from "vitest";
import { kynchHeight, normalNumbers } from "./settling-fit-support.js";
import { expectNear, failureOf, needs } from "./support.js";

const { SILTFLOW_DATA } = process.env;
const timesUpTo = (end, count) => Array.from({ length: count }, (_, at) => end * ((at + 1) / count) ** 1.5);

const [TERMINAL, EXPONENT, LIMIT] = [1e-3, 5, 0.6];
const velocity = (fraction) => TERMINAL * Math.max(0, 1 - fraction / LIMIT) ** EXPONENT;
const LAW = { law: "richardson-zaki", terminal: TERMINAL, exponent: EXPONENT, maxFraction: LIMIT };
const COLUMN = { vessel: { height: 0.4 }, initial: 0.12, velocity: LAW, method: { cells: 60 } };

function curve({ initial = 0.12, height = 0.4, end = 3000, lag = 0, noise = 0, seed = 1 } = {}) {
  const [time, normal] = [timesUpTo(end, 30), normalNumbers(seed)];
  const exact = (own) => kynchHeight(velocity, LIMIT, initial, height, Math.max(0, own - lag));
  return { time, height: time.map((own) => exact(own) + noise * normal()) };
}

function expectRecovered({ parameters }, truths, widest) {
  expect(parameters.map(({ key }) => key)).toEqual(Object.keys(truths));
  for (const { key, interval } of parameters) {
    expect(interval[0], key).toBeLessThan(truths[key]);
    expect(interval[1], key).toBeGreaterThan(truths[key]);
    expect((interval[1] - interval[0]) / truths[key], key).toBeLessThan(widest);
  }
}

describe("a fit to Kynch's exact curves with noise", () => {
  test("recovers three parameters from starts that are far off, at the default accuracy", () => {
    const marks = { terminal: { fit: 2e-4 }, exponent: { fit: 15 }, maxFraction: { fit: 0.3 } };
    const { fit, series } = settling({
      ...COLUMN,
      method: {},
      velocity: { ...LAW, ...marks },
      data: curve({ noise: 1e-3 }),
    });
    expectRecovered(
      fit,
      { "velocity.terminal": TERMINAL, "velocity.exponent": EXPONENT, "velocity.maxFraction": LIMIT },
      0.2,
    );
    expectNear(fit.tests[0].rms, 1e-3, 0.3);
    // By Kynch's rule, the concentration under the interface is φ0 H over the intercept of the curve's tangent.
    const [before, last] = [2999, 3000].map((time) => kynchHeight(velocity, LIMIT, 0.12, 0.4, time));
    expectNear(fit.range[1], (0.12 * 0.4) / (last + 3000 * (before - last)), 0.02);
    expect(series.time.at(-1)).toBe(3000);
    expect(fit.material.velocity.exponent).toBe(fit.parameters[1].value);
  });

  test("shares laws among tests with their own start, height, lag and way of reading", () => {
    const deep = curve({ initial: 0.2, height: 0.6, lag: 90, noise: 1e-3, seed: 2 });
    const graduated = curve({ initial: 0.06, noise: 1e-3, seed: 3 });
    const { fit } = settling({
      ...COLUMN,
      velocity: {
        law: "formula",
        formula: "a * (1 - phi / 0.6)^n",
        unit: "mm/s",
        maxFraction: LIMIT,
        parameters: { a: { fit: 2 }, n: 5 },
      },
      data: [
        {
          initial: { fit: 0.15 },
          vessel: { height: 0.6 },
          lag: { fit: 0 },
          time: deep.time,
          depth: deep.height.map((own) => 0.6 - own),
        },
        {
          initial: 0.06,
          vessel: { volume: "1 l" },
          time: graduated.time,
          volume: { values: graduated.height.map((own) => 2500 * own), unit: "ml" },
        },
      ],
    });
    expectRecovered(fit, { "velocity.parameters.a": 1, "data.0.initial": 0.2, "data.0.lag": 90 }, 0.2);
  });

  test("recovers a table of velocities, and warns of the row that no reading depends on", () => {
    const concentration = [0.12, 0.3, 0.4, 0.5, 0.58];
    const values = [{ fit: 1e-4 }, { fit: 6e-5 }, { fit: 1e-6 }, velocity(0.5), { fit: 1e-9 }];
    const byTable = settling({
      ...COLUMN,
      velocity: { law: "table", concentration, values, maxFraction: LIMIT },
      data: curve({ noise: 1e-3 }),
    });
    expectNear(byTable.fit.parameters[0].value, velocity(0.12), 0.02);
    expect(byTable.warnings[0]).toMatch(/do not determine.* velocity.values.4\./);
  });
});

test("the interval of a straight fall is that of a regression through the origin", () => {
  const data = curve({ end: 400, noise: 1e-3 });
  const { fit, warnings } = settling({
    ...COLUMN,
    velocity: { ...LAW, terminal: { fit: 3e-3 } },
    data,
    output: { times: [3000] },
  });
  const slopes = data.time.map((time) => (time * velocity(0.12)) / TERMINAL);
  const sum = (of) => slopes.reduce((total, slope, row) => total + of(slope, 0.4 - data.height[row]), 0);
  const best = sum((x, y) => x * y) / sum((x) => x * x);
  const error = Math.sqrt(sum((x, y) => (y - best * x) ** 2) / 29 / sum((x) => x * x));
  const [{ value, standardError, interval }] = fit.parameters;
  expectNear(value, best, 1e-4);
  expectNear(standardError, error, 1e-3);
  // Student's t for 29 degrees of freedom.
  expectNear((interval[1] - interval[0]) / 2, 2.0452 * error, 1e-3);
  expect(warnings).toEqual([expect.stringMatching(/This run reaches 0.40.* outside the range .*only 0.12/)]);
});

test("tests that disagree are averaged by their weights, or by their deviations, which then set the error", () => {
  const time = [100, 200, 300];
  const falling = (factor) => ({ time, height: time.map((own) => 0.4 - factor * velocity(0.12) * own) });
  const fitted = (one, other) =>
    settling({
      ...COLUMN,
      velocity: { ...LAW, terminal: { fit: 2e-3 } },
      data: [
        { ...falling(1), ...one },
        { ...falling(1.05), ...other },
      ],
    }).fit.parameters[0];
  expectNear(fitted({ weight: 4 }, {}).value, 1.01 * TERMINAL, 1e-4);
  const { value, standardError } = fitted({ deviation: "4 mm" }, { deviation: "8 mm" });
  expectNear(value, 1.01 * TERMINAL, 1e-4);
  expectNear(
    standardError,
    TERMINAL / velocity(0.12) / Math.hypot(...time) / Math.hypot(1 / 0.004, 1 / 0.008),
    1e-3,
  );
});

test("a straight fall cannot give two parameters, and a bound is named", () => {
  const data = curve({ end: 400, noise: 1e-3 });
  const fitted = (marks) => settling({ ...COLUMN, velocity: { ...LAW, ...marks }, data }).warnings[0];
  expect(fitted({ terminal: { fit: 2e-3 }, exponent: { fit: 6 } })).toMatch(
    /do not determine velocity.terminal, velocity.exponent/,
  );
  expect(fitted({ terminal: { fit: 5e-4, max: 9e-4 } })).toMatch(/on a bound of velocity.terminal/);
});

test("a centrifuge's first fall gives the velocity under gravity", () => {
  // While the suspension is too dilute to hinder, the interface's radius grows exponentially.
  const time = timesUpTo(100, 10);
  const height = time.map((own) => 0.15 - 0.1 * Math.exp((2e-6 * 100 ** 2 * own) / 9.80665));
  const { fit } = settling({
    ...COLUMN,
    initial: 1e-5,
    velocity: { ...LAW, terminal: { fit: 5e-7 } },
    data: { vessel: { height: 0.05 }, centrifuge: { speed: 100, radius: 0.15 }, time, height },
  });
  expectNear(fit.parameters[0].value, 2e-6, 2e-3);
});

describe("profiles", () => {
  // Kynch's fan: a concentration φ rises from the floor at −f′(φ), and above 2 φmax / (n + 1) there is no shock.
  const rise = (phi) =>
    -TERMINAL * (1 - phi / LIMIT) ** (EXPONENT - 1) * (1 - ((EXPONENT + 1) * phi) / LIMIT);
  function exact(height, time) {
    let [low, high] = [0.3, LIMIT];
    while (high - low > 1e-9)
      [low, high] =
        rise((low + high) / 2) * time > height ? [(low + high) / 2, high] : [low, (low + high) / 2];
    return height > kynchHeight(velocity, LIMIT, 0.3, 0.4, time) ? 0 : low;
  }
  const [heights, times, normal] = [[2, 5, 10, 15, 35], [5, 10, 15, 20, 30, 40], normalNumbers(4)];
  const readings = heights.map((height) =>
    times.map((time) => (exact(height / 100, 60 * time) + 0.002 * normal()).toFixed(4)),
  );
  const lines = (rows) => rows.map((row) => row.join(",")).join("\n");
  const long = lines([
    ["height_cm", "time_min", "volume fraction"],
    ...heights.flatMap((height, i) => times.map((time, j) => [height, time, readings[i][j]])),
  ]);
  const byHeight = lines([
    ["Time (min)", ...heights.map((own) => `phi at ${own} cm`)],
    ...times.map((time, j) => [time, ...readings.map((own) => own[j])]),
  ]);
  const byTime = lines([
    ["z [cm]", ...times.map((own) => `${own} min`)],
    ...heights.map((height, i) => [height, ...readings[i]]),
  ]);
  const column = { ...COLUMN, initial: 0.3 };

  test("give the parameters, on cells that are chosen to resolve them", () => {
    const { fit } = settling({
      ...column,
      method: {},
      velocity: { ...LAW, terminal: { fit: 4e-3 }, exponent: { fit: 2.5 } },
      data: { text: long },
    });
    expectRecovered(fit, { "velocity.terminal": TERMINAL, "velocity.exponent": EXPONENT }, 0.2);
    expect(fit.tests[0].rms).toBeLessThan(0.003);
  });

  test("read alike in long form and with a column for each height or time", () => {
    const result = settling({ ...column, data: [long, byHeight, byTime].map((text) => ({ text })) });
    const [first, ...others] = result.fit.tests;
    for (const other of others) expect(other).toEqual({ ...first, name: other.name });
    expect(first.measured).toEqual(times.flatMap((_, j) => readings.map((own) => Number(own[j]))));
    expect(result.fit.parameters).toEqual([]);
    expect(renderReport(result)).toContain("Concentration in test 3: data and model");
  });
});

test("a thickener is run with the laws of its batch test, and warned of beyond them", () => {
  const thickener = {
    vessel: { height: 3, area: 100 },
    feed: { level: 2, flow: 0.01, concentration: 0.05 },
    underflow: 0.002,
    method: { cells: 30 },
  };
  const data = { initial: 0.12, vessel: { height: 0.4 }, ...curve({ end: 400 }) };
  const result = settling({ ...thickener, velocity: { ...LAW, terminal: { fit: 3e-3 } }, data });
  expectNear(result.summary.statePoint.feedVelocity, velocity(0.05), 1e-3);
  expect(result.warnings.join("\n")).toMatch(
    /The feed reaches 0.05, outside.*\nThe underflow reaches 0.25, outside/,
  );
  expect(failureOf(() => settling({ ...thickener, velocity: LAW, data: curve() })).key).toBe(
    "data.0.vessel.height",
  );
});

describe("a case file", () => {
  const CASE = `siltflow: 1
model: settling
vessel: { height: 40 cm }
initial: 0.12
method: { cells: 20 }
velocity: { law: richardson-zaki, terminal: { fit: 2 mm/s }, exponent: 5, maxFraction: 0.6 }
data: lab/<b>.csv`;
  const run = (table, set) =>
    runCase("cases/a.yaml", { "cases/a.yaml": CASE, "cases/lab/<b>.csv": table }, { set });
  const TABLE = "Time;Interface (mm)\n9:00 AM;400\n9:01 AM;380,3\n9:02 AM;360,7\n9:03 AM;341\n";

  test("names a spreadsheet, whose name stays text in the report", () => {
    const result = run(TABLE);
    expectNear(result.fit.parameters[0].value, TERMINAL, 2e-3);
    expect(renderReport(result)).not.toContain("<b>.csv");
  });

  test("does not take a note of the start for a profile", () => {
    const { tests } = run("t/s,h/mm,phi\n0,400,0.12\n60,380,\n120,360,").fit;
    expect(tests).toMatchObject([{ kind: "interface", measured: [0.4, 0.38, 0.36] }]);
  });

  test.each([
    [TABLE.replace("(mm)", "(cm)"), {}, /<b>.csv:2: This reading is 4 m above the floor, in 0.4 m of liquid/],
    ["t/s,height/mm\n0,0\n60,20\n120,39", {}, /<b>.csv:4: .*has risen.* data.0.columns.depth/],
    ["t/s,h/mm,c (vol%)\n0,400,12\n60,380,13\n120,360,14", {}, /Set data.0.kind to interface or profiles/],
    ["t/s,h/mm\n0,400\n60,380", {}, /1 reading after the start cannot fit 1 parameter/],
    [TABLE, { data: "other.csv" }, /data.0.file: There is no file cases\/other.csv/],
    [TABLE, { data: null }, /a.yaml:6: velocity.terminal: This is marked for fitting, and there are no data/],
    [
      TABLE,
      { data: "{ time: [1 s, 2 s, 3 s], height: [39 cm, 38 cm] }" },
      /data.0.height: This has 2 values for 3/,
    ],
    [
      TABLE,
      { data: "{ file: lab/<b>.csv, initial: 0.7 }" },
      /data.0.initial: 0.7 is above the packing limit/,
    ],
    [TABLE, { data: "{ file: lab/<b>.csv, from: 1 h }" }, /data.0: This test has no reading to use/],
    [TABLE, { data: "{ file: lab/<b>.csv, deviation: 0.1 }" }, /data.0.deviation: 0.1 has no unit/],
    [TABLE, { data: "{ file: lab/<b>.csv, wieght: 2 }" }, /data.0.wieght: .*Did you mean "weight"/],
  ])("refuses %j with %j", (table, set, message) => {
    expect(failureOf(() => run(table, set)).message).toMatch(message);
  });
});

test("compression halves the squared misfit to a year of measured profiles", (context) => {
  needs(context, SILTFLOW_DATA, "SILTFLOW_DATA");
  const text = readFileSync(join(SILTFLOW_DATA, "settling/rocha2020_concentration.csv"), "utf8");
  const column = {
    vessel: { height: 0.21 },
    initial: 0.1391,
    solids: { density: 2709 },
    liquid: { density: 891.4 },
    data: { text },
  };
  const speed = { law: "richardson-zaki", terminal: { fit: 1e-7 }, exponent: { fit: 5 } };
  const stress = { law: "power", gelPoint: { fit: 0.15 }, scale: { fit: 50 }, exponent: { fit: 6 } };
  const [rigid, compressible] = [
    { velocity: { ...speed, maxFraction: { fit: 0.25 } } },
    { velocity: speed, stress },
  ].map((laws) => settling({ ...column, ...laws }));
  const [before, after] = [rigid, compressible].map(({ fit }) => fit.tests[0]);
  expect(after.time).toHaveLength(330);
  expect(after.rms ** 2).toBeLessThan(before.rms ** 2 / 2);
  // The readings scatter by about 0.001, which no law reaches.
  expect(after.rms).toBeLessThan(0.0025);
  expect(compressible.warnings.join()).toMatch(/miss a trend/);
});
