import { renderReport, runCase, settling, settlingSteps } from "siltflow";
import { describe, expect, test } from "vitest";
import { expectNear, failureOf, largestDifference } from "./support.js";

const [DENSITY, HOUR, DAY] = [1050, 3600, 86400];
const SLUDGE = {
  solids: { density: DENSITY },
  liquid: { density: 998 },
  velocity: { law: "vesilind", terminal: "3.47 m/h", hindrance: "0.37 m3/kg" },
  stress: { law: "logarithmic", gelPoint: "6 kg/m3", scale: "4 Pa", offset: "4 kg/m3" },
};
const TAKACS = {
  law: "takacs",
  terminal: "474 m/d",
  maximum: "250 m/d",
  hindrance: "0.576 m3/kg",
  flocculant: "2.86 m3/kg",
  unsettleable: 2.28e-3,
};
const tank = ({ feed, ...rest } = {}) => ({
  ...SLUDGE,
  vessel: { height: 4, area: 400 },
  feed: { level: 3, flow: "250 m3/h", concentration: "4 kg/m3", ...feed },
  underflow: "80 m3/h",
  method: { cells: 60 },
  ...rest,
});
const hourly = (time, values, more) => ({
  time: time.map((own) => own * HOUR),
  values,
  unit: "m3/h",
  ...more,
});

describe("a load that varies", () => {
  const pulse = [0, 100, 100.01];
  test.each([
    ["steps", hourly(pulse, [250, 5250, 250], { interpolation: "steps" }), 50],
    ["a ramp", hourly([100, 100.01, 100.02], [250, 5250, 250]), 50],
    ["a jump in a linear table", hourly([100, 100, 100.01, 100.01], [250, 5250, 5250, 250]), 50],
    ["a formula", { formula: "250 + 5000 * (t > 360000) * (t < 360036)", unit: "m3/h" }, 50],
    ["a function", (t) => (t > 100 * HOUR && t < 101 * HOUR ? 300 : 250) / HOUR, 50],
  ])("brings all the solids of a short peak, given as %s", (_, flow, extra) => {
    const { summary, diagnostics } = settling(tank({ feed: { flow }, time: { end: "200 h" } }));
    expectNear(summary.balance.fed * DENSITY, 4 * (250 * 200 + extra), 1e-10);
    expectNear(summary.peakStatePoint.time, 100 * HOUR, 2e-4);
    expect(diagnostics.massBalance).toBeLessThan(1e-12);
  });

  test("counts the product of a flow and a concentration that both rise", () => {
    const concentration = { formula: "2 + t / 18000", unit: "g/l" };
    const feed = { flow: hourly([0, 10], [100, 200]), concentration };
    const { summary } = settling(tank({ feed, time: { end: "10 h", step: "5 h" } }));
    expectNear(summary.balance.fed * DENSITY, 10 * (200 + 200 + 200 / 3), 1e-12);
  });

  test("starts from the steady state of the first load, which a run from empty comes to", () => {
    const steady = settling(tank());
    const held = settling(tank({ time: { end: "5 d" } }));
    const filled = settling(tank({ initial: 0, time: { end: "100 d" } }));
    expect(steady.series.time).toEqual([]);
    expect(filled.series.solidsHeld[0]).toBe(0);
    for (const run of [held, filled]) expectNear(run.summary.solidsHeld, steady.summary.solidsHeld, 1e-6);
  });

  test("may stop the feed and the underflow", () => {
    const off = (flow) => hourly([0, 1], [flow, 0], { interpolation: "steps" });
    const { series } = settling(
      tank({ feed: { flow: off(250) }, underflow: off(80), output: { times: [HOUR, DAY] } }),
    );
    expectNear(series.solidsHeld[1], series.solidsHeld[0], 1e-12);
    expect(series.blanketHeight[1]).toBeLessThan(series.blanketHeight[0]);
  });
});

test("the ten layers follow a storm as a plain integration of their equations does", () => {
  const flowAt = (t) => 36892 + 25000 * Math.sin(Math.PI * t) ** 2;
  const feedAt = (t) => 3300 - 600 * t;
  const rates = (X, t) => {
    const f = X.map((own) => {
      const settleable = own - 2.28e-3 * feedAt(t);
      return (
        own *
        Math.max(0, Math.min(250, 474 * (Math.exp(-5.76e-4 * settleable) - Math.exp(-2.86e-3 * settleable))))
      );
    });
    const [down, up] = [18831 / 1500, (flowAt(t) - 18831) / 1500];
    const under = (j) => {
      const settled = j < 0 || j === 9 ? 0 : j < 4 && X[j + 1] <= 3000 ? f[j] : Math.min(f[j], f[j + 1]);
      return settled + (j < 4 ? -up * X[j + 1] : down * X[j]);
    };
    return X.map((_, j) => (under(j - 1) - under(j) + (j === 4 ? (flowAt(t) * feedAt(t)) / 1500 : 0)) / 0.4);
  };
  let X = Array(10).fill(1000);
  for (let step = 0, dt = 1e-4; step < 6000; step++) {
    const moved = (by, length) => X.map((own, j) => own + length * by[j]);
    X = moved(rates(moved(rates(X, step * dt), dt / 2), (step + 0.5) * dt), dt);
  }
  const { profiles, diagnostics } = settling({
    solids: SLUDGE.solids,
    velocity: TAKACS,
    vessel: { height: 4, area: 1500 },
    feed: {
      level: 2.2,
      flow: (t) => flowAt(t / DAY) / DAY,
      concentration: (t) => feedAt(t / DAY) / 1000 / DENSITY,
    },
    underflow: "18831 m3/d",
    initial: "1 g/l",
    method: { scheme: "ten-layer" },
    output: { times: [0.6 * DAY] },
  });
  profiles[0].concentration.toReversed().forEach((own, j) => expectNear(own * DENSITY * 1000, X[j], 1e-4));
  expect(diagnostics.massBalance).toBeLessThan(1e-12);
});

test("mixing lifts solids over the inlet as far as it balances their settling", () => {
  const dispersion = { coefficient: "0.5 m2/h", reach: "0.4 m", flow: "125 m3/h" };
  const velocity = { law: "formula", formula: "3 * (1 - phi)", unit: "m/h" };
  const options = tank({
    velocity,
    stress: undefined,
    feed: { concentration: 1e-6, dispersion },
    method: { cells: 4000 },
  });
  const { concentration } = settling(options).profiles[0];
  let resistance = 0;
  for (let face = 3101; face <= 3300; face++) {
    const away = (face / 1000 - 3) / 0.8;
    resistance += 1e-3 * Math.exp(away ** 2 / (1 - away));
  }
  expectNear(Math.log(concentration[3100] / concentration[3300]), (3 - 170 / 400) * resistance, 5e-3);
});

test("a cone's volume is the same from diameters and from a formula of its area", () => {
  const held = (size) =>
    settling(tank({ vessel: { height: 4, ...size }, initial: 1e-3, time: { end: 1 } })).series.solidsHeld[0];
  const volume = (Math.PI / 12) * 4 * (4 + 2 * 22 + 22 ** 2);
  expectNear(held({ diameter: { height: [0, 4], values: [2, 22] } }), 1e-3 * volume, 1e-12);
  expectNear(held({ area: { formula: "pi / 4 * (2 + 5 * z)^2" } }), 1e-3 * volume, 1e-12);
});

describe("an overloaded tank is a result", () => {
  test("that says which criterion fails, the area needed, and when the blanket reaches the weir", () => {
    const { summary, series, warnings } = settling(
      tank({ underflow: hourly([0, 1], [80, 50]), time: { end: "100 h" } }),
    );
    const areas = Array.from({ length: 16000 }, (_, at) => 4 + at / 1000).map(
      (X) => (1000 * (1 / X - 1 / 20)) / (3.47 * Math.exp(-0.37 * X)),
    );
    expectNear(summary.peakStatePoint.areaNeeded, Math.max(...areas), 1e-7);
    expect([summary.overloaded, summary.statePoint.thickens, summary.peakStatePoint.clarifies]).toEqual([
      true,
      true,
      true,
    ]);
    expect(series.time[series.blanketHeight.indexOf(4)]).toBe(summary.weirTime);
    expect(warnings).toEqual([expect.stringMatching(/Thickening fails.*needs 1374 m2.*reaches the weir at/)]);
  });

  test.each([
    [{ feed: { flow: "900 m3/h" }, underflow: "500 m3/h" }, /Clarification fails.*needs 506.4 m2/],
    [
      { underflow: "70 m3/h", stress: { ...SLUDGE.stress, scale: "20 Pa" } },
      /Compression fails.*at the weir/,
    ],
  ])("in the steady state too", (changes, words) => {
    const { summary, warnings } = settling(tank(changes));
    expect(warnings[0]).toMatch(words);
    expect(summary.balance.overflow).toBeGreaterThan(0.01 * summary.balance.fed);
  });

  test("and never packs beyond the limit", () => {
    const velocity = { ...TAKACS, maxFraction: "5 kg/m3" };
    const { profiles, diagnostics, warnings } = settling(
      tank({ velocity, stress: undefined, initial: 0, time: { end: DAY } }),
    );
    const all = profiles.flatMap(({ concentration }) => concentration);
    expect(Math.min(...all)).toBe(0);
    expect(Math.max(...all)).toBeLessThanOrEqual(5 / DENSITY);
    expectNear(Math.max(...all), 5 / DENSITY, 1e-3);
    expect(diagnostics.massBalance).toBeLessThan(1e-12);
    expect(warnings[0]).toMatch(/above the packing limit/);
  });

  test("unlike one that only has its inlet at the weir", () => {
    const { summary, warnings } = settling(tank({ feed: { level: 4 } }));
    expect([summary.overloaded, warnings]).toEqual([
      false,
      [expect.stringMatching(/inlet.*reaches the weir/)],
    ]);
  });

  test("which one that copes is not, even if it starts full", () => {
    const { summary, warnings } = settling(tank({ initial: "4 kg/m3", time: { end: DAY } }));
    expect([summary.overloaded, warnings]).toEqual([false, []]);
  });
});

describe("in a closed vessel", () => {
  const column = { ...SLUDGE, vessel: { height: 0.1 }, initial: "3 kg/m3" };
  test.each([
    ["column", undefined, [30, 120, 3600]],
    ["tube", { speed: "60 rpm", radius: 0.13 }, [60, 200, 3600]],
    ["basket", { speed: "60 rpm", radius: 0.13, shape: "basket" }, [60, 200, 3600]],
  ])("the scheme agrees with the layers in a %s", (_, centrifuge, times) => {
    const [godunov, layers] = ["godunov", "layers"].map((scheme) =>
      settling({ ...column, centrifuge, method: { scheme, cells: 300 }, output: { times } }),
    );
    expect(largestDifference(godunov.series.interfaceHeight, layers.series.interfaceHeight)).toBeLessThan(
      5e-4,
    );
    expect(godunov.diagnostics.massBalance).toBeLessThan(1e-12);
  });

  test("Takács's law is given to it, and leaves the part that does not settle", () => {
    const { diagnostics, profiles } = settling({
      ...column,
      velocity: TAKACS,
      method: { cells: 100 },
      output: { times: [DAY] },
    });
    expect(diagnostics.scheme).toBe("godunov");
    expectNear(profiles[0].concentration[80] * DENSITY, 2.28e-3 * 3, 0.02);
  });

  test("the interface's derivative does not waver as it passes through a cell", () => {
    const heightAt = (terminal) =>
      settling({
        ...column,
        velocity: { ...SLUDGE.velocity, terminal },
        method: { scheme: "godunov", cells: 50 },
        time: { end: 60, step: 2 },
      }).summary.interfaceHeight;
    for (const terminal of [1e-3, 1.03e-3, 1.06e-3, 1.09e-3])
      expectNear((heightAt(terminal) - heightAt(terminal + 1e-9)) / 1e-9, 60 * Math.exp(-0.37 * 3), 0.05);
  });
});

describe("the feed from a spreadsheet", () => {
  const caseWith = (more) =>
    JSON.stringify({
      siltflow: 1,
      model: "settling",
      units: "si",
      ...tank({ time: { end: "12 h" } }),
      feed: { level: 3, file: "feed.csv" },
      ...more,
    });
  const run = (csv, more) => runCase("tank.json", { "tank.json": caseWith(more), "feed.csv": csv });
  const CSV =
    "Clock;Feed flow (m3/d);MLSS (mg/l);Underflow (m3/h)\n08:00;6000;4000;80\n10:00;7200;;90,5\n14:00;6000;3500;80\n";

  test("gives the result of the same tables", () => {
    const feed = {
      flow: hourly([0, 2, 6], [250, 300, 250]),
      concentration: hourly([0, 6], [4, 3.5], { unit: "g/l" }),
    };
    const typed = settling(
      tank({ feed, underflow: hourly([0, 2, 6], [80, 90.5, 80]), time: { end: "12 h" } }),
    );
    expectNear(run(CSV, { underflow: undefined }).summary.solidsHeld, typed.summary.solidsHeld, 1e-9);
  });

  test("yields to a key of the case, and says so", () => {
    const { summary, warnings } = run(CSV);
    expectNear(summary.peakStatePoint.underflow * HOUR, 80);
    expect(warnings.join()).toMatch(/column of the underflow is not used/);
  });

  test.each([
    ["t (h),Q (m3/h),X (g/l)\n0,250,4\n2,250,4\n1,250,4\n", {}, /feed.csv:4: This time is earlier/],
    ["t (h),Q (m3/h),X (g/l)\n0,250,4\n2,-1,4\n", {}, /feed.csv:3: The flow cannot be negative/],
    ["t (h),Q (m3/h),X (g/l)\n0,250,4\n", { underflow: undefined }, /gives no underflow/],
    ["t (h),Q (m3/h)\n0,250\n", {}, /no column for the concentration/],
  ])("names its faults", (csv, more, words) =>
    expect(failureOf(() => run(csv, more)).message).toMatch(words),
  );
});

test.each([
  [{ underflow: "300 m3/h" }, "underflow", /300 m3\/h, is larger than the feed, 250/],
  [{ underflow: hourly([0, 5, 6], [80, 260, 80]), time: { end: DAY } }, "underflow", /At 5 h the underflow/],
  [{ underflow: undefined }, "underflow", /required/],
  [{ underflow: 0 }, "initial", /no steady state/],
  [{ feed: { concentration: 4 } }, "feed.concentration", /above the packing limit.*bare number/],
  [
    { feed: { flow: { formula: "0.1 - t" } }, underflow: 0, initial: 0, time: { end: 9 } },
    "feed.flow",
    /negative/,
  ],
  [{ feed: { flow: hourly([0, 2, 1], [1, 1, 1]) } }, "feed.flow.time.2", /must rise/],
  [{ feed: { flow: hourly([0, 2], [1]) } }, "feed.flow.values", /1 value for 2 times/],
  [{ feed: { flow: { formula: "1", unit: "m" } } }, "feed.flow.unit", /not a unit of volume rate/],
  [{ feed: { level: 4.5 } }, "feed.level", /outside the vessel/],
  [{ feed: { file: "feed.csv" } }, "feed.file", /case file/],
  [{ vessel: { height: 4 } }, "vessel.area", /required/],
  [{ vessel: { height: 4, area: -1 } }, "vessel.area", /must be positive/],
  [{ vessel: { height: 4, diameter: { formula: "z" } } }, "vessel.diameter", /height of 0 m.*outlet/],
  [{ vessel: { height: 4, area: 1, diameter: 1 } }, "vessel.diameter", /not both/],
  [{ centrifuge: { speed: 100, radius: 5 } }, "centrifuge", /cannot have a feed/],
  [{ method: { scheme: "layers" } }, "method.scheme", /batch tests/],
  [{ method: { scheme: "ten-layer" } }, "stress", /neither compression/],
])("bad input names its cause: %#", (changes, key, words) => {
  const error = failureOf(() => settling(tank(changes)));
  expect([error.key, error.isBadInput]).toEqual([key, true]);
  expect(error.message).toMatch(words);
});

test("a batch test refuses a thickener's keys", () => {
  const error = failureOf(() => settling({ ...SLUDGE, vessel: { height: 1 }, initial: 1e-3, underflow: 1 }));
  expect(error.message).toMatch(/^underflow: .*has no feed/);
});

test("a run can be stepped, and one that is cancelled keeps what it has", () => {
  const options = tank({ initial: 0, time: { end: DAY } });
  const { time, profile } = settlingSteps(options).next().value;
  expect([profile().time, profile().concentration.length]).toEqual([time, 60]);

  const stop = new AbortController();
  const onProgress = ({ stage, fraction }) => stage === "Stepping in time" && fraction > 0.5 && stop.abort();
  const { code, partial } = failureOf(() => settling(options, { onProgress, signal: stop.signal }));
  expect(code).toBe("aborted");
  expect(partial.series.time.at(-1)).toBeGreaterThan(DAY / 2);
  expect(partial.series.time.at(-1)).toBeLessThan(DAY);
  for (const result of [partial, settling(tank())]) {
    const page = renderReport(result);
    expect(page).toContain("state point");
    expect(page.replace(/base64,[^"]*/g, "")).not.toMatch(/NaN|undefined/);
  }
});
