import { darcy, darcySteps } from "siltflow";
import { expect, test } from "vitest";
import { expectNear, failureOf } from "./support.js";

/** With unit diffusivity. */
const bar = {
  domain: { size: [1], cells: [200] },
  fluid: { viscosity: 1, compressibility: 3 },
  rock: { permeability: 1, porosity: 0.2, compressibility: 2 },
};
const decay = { ...bar, initial: { pressure: { formula: "cos(pi*x)" } }, output: { probes: [[0.0025]] } };

test.each([
  ["backward-euler", 1],
  ["crank-nicolson", 2],
  ["sdirk2", 2],
])("%s has order %d in time", (scheme, order) => {
  // The cosine is an eigenvector of the discrete operator, so only the error of the time steps is left.
  const exact = Math.cos(Math.PI * 0.0025) * Math.exp(-0.1 * (400 * Math.sin(Math.PI / 400)) ** 2);
  const [coarse, fine] = [20, 40].map((steps) =>
    Math.abs(darcy({ ...decay, time: { end: 0.1, steps, scheme } }).probes[0].pressure - exact),
  );
  expect(Math.log2(coarse / fine)).toBeCloseTo(order, 1);
  expect(fine).toBeLessThan(order === 1 ? 5e-3 : 3e-5);
});

test("chosen steps follow Terzaghi's consolidation from its sudden start", () => {
  const times = [0.002, 0.05, 0.5];
  const { snapshots, summary, diagnostics } = darcy({
    ...bar,
    boundary: { xmin: { pressure: 0 } },
    initial: { pressure: 1 },
    time: { end: 1 },
    output: { times },
  });
  const modes = Array.from({ length: 200 }, (_, m) => Math.PI * (m + 0.5));
  const remaining = (time) =>
    modes.reduce((sum, mode) => sum + (2 / mode ** 2) * Math.exp(-(mode ** 2) * time), 0);
  expect(snapshots.map(({ time }) => time)).toEqual([...times, 1]);
  for (const { time, pressure } of snapshots)
    expectNear(pressure.reduce((sum, value) => sum + value) / 200, remaining(time), 5e-4);
  expectNear(summary.volumes.outflow.xmin, 1 - remaining(1), 1e-4);
  expect(diagnostics.massBalance).toBeLessThan(1e-10);
  expect(diagnostics.steps).toBeLessThan(400);
});

test("chosen steps follow a tide that starts from rest", () => {
  const omega = 2 * Math.PI * 50;
  const { probes } = darcy({
    ...bar,
    domain: { size: [1], cells: [800] },
    boundary: { xmin: { pressure: (_x, t) => Math.sin(omega * t) } },
    initial: { pressure: 0 },
    time: { end: 1.005 },
    output: { probes: [[0.04]] },
  });
  const lag = 0.04 * Math.sqrt(omega / 2);
  expectNear(probes[0].pressure, Math.exp(-lag) * Math.cos(lag), 2e-3);
});

test("a closed tank stores all that is pumped in, even when the pump stops between steps", () => {
  const { summary } = darcy({
    ...bar,
    domain: { size: [1, 2], cells: [15, 15] },
    sources: [{ at: [0.2, 0.2], rate: { formula: "t < 0.333 ? 6 : 0" } }],
    initial: { pressure: 5 },
    time: { end: 1 },
  });
  expectNear(summary.pressure.mean, 5 + 0.999, 1e-4);
  expectNear(summary.volumes.stored, summary.volumes.injected, 1e-9);
});

test("equal steps stay on their grid around an output time", () => {
  const { series } = darcy({ ...decay, time: { end: 1, step: 0.3 }, output: { times: [0.4] } });
  expect(series.time.map((time) => Number(time.toFixed(12)))).toEqual([0.3, 0.4, 0.6, 0.9, 1]);
});

test("a pressure can decay until it underflows", () => {
  const { summary } = darcy({
    ...bar,
    boundary: { xmin: { pressure: 0 } },
    initial: { pressure: 1 },
    time: { end: 1e5, steps: 200 },
  });
  expect(Math.abs(summary.pressure.max)).toBeLessThan(1e-250);
  expectNear(summary.volumes.outflow.xmin, 1);
});

test("the iterator yields each step of the same run", () => {
  const options = { ...decay, time: { end: 0.1, steps: 5 } };
  const pressures = [];
  for (const step of darcySteps(options)) pressures.push(step.fields().pressure[0]);
  expect(pressures).toEqual(darcy(options).series.probePressure[0]);
});

test("progress is told, and a signal stops the run", () => {
  const abort = new AbortController();
  const seen = [];
  const onProgress = ({ fraction }) => (seen.push(fraction) && fraction >= 0.5 ? abort.abort() : undefined);
  expect(
    failureOf(() => darcy({ ...decay, time: { end: 1, steps: 10 } }, { signal: abort.signal, onProgress }))
      .code,
  ).toBe("aborted");
  expect(seen.at(-1)).toBe(0.5);
});

test.each([
  [{ initial: undefined }, /initial.pressure: This is required/],
  [{ fluid: { viscosity: 1 }, rock: { permeability: 1 } }, /fluid.compressibility: This is required/],
  [{ rock: { permeability: 1 } }, /rock.porosity: This is required/],
  [
    { rock: { permeability: 1, porosity: { formula: "0.2 + t" } } },
    /rock.porosity: This cannot depend on the time/,
  ],
  [{ rock: { permeability: { formula: "0.5 - t" }, porosity: 0.2 } }, /rock.permeability: .* at t = 0.5/],
  [{ time: { end: 1, scheme: "crank-nicolson" } }, /time.steps: This is required/],
  [{ time: { end: 1, scheme: "crank-nicholson" } }, /Did you mean "crank-nicolson"/],
  [{ time: { end: 1, step: 1e-12 } }, /1,000,000,000,000 steps/],
  [{ output: { times: [2] } }, /outside the run/],
])("bad input %# is named", (options, message) =>
  expect(failureOf(() => darcy({ ...decay, time: { end: 1 }, ...options })).message).toMatch(message),
);
