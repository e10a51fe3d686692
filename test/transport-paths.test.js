import { darcy, streamlines, timeOfFlight } from "siltflow";
import { expect, test } from "vitest";
import { expectNear, failureOf, largestDifference } from "./support.js";
import { centresOf } from "./transport-exact.js";

const rock = { porosity: 0.5 };

test("a linear flow is traced exactly, on any grid and either way", () => {
  const saddle = {
    domain: { size: [4, 3, 2], origin: [1, 0, 0], cells: [7, 5, 3], growth: [1.3, 0.8, 1] },
    velocity: { x: (x) => x, y: (_, y) => -y / 2, z: (_x, _y, z) => -z / 2 },
    rock,
  };
  const [line] = streamlines({ ...saddle, seeds: [[1.5, 2.5, 1]] }).lines;
  expect(line.end).toBe("xmax");
  expectNear(line.times.at(-1), Math.log(5 / 1.5) / 2, 1e-13);
  line.times.forEach((t, at) =>
    expect(
      largestDifference(line.points[at], [1.5 * Math.exp(2 * t), 2.5 * Math.exp(-t), Math.exp(-t)]),
    ).toBeLessThan(1e-12),
  );
  const [back] = streamlines({
    ...saddle,
    seeds: [line.points.at(-1)],
    direction: "upstream",
    duration: line.times.at(-1),
  }).lines;
  expect(back.end).toBe("time");
  expect(largestDifference(back.points.at(-1), [1.5, 2.5, 1])).toBeLessThan(1e-12);
});

test("the time from a well is the pore volume passed over the rate", () => {
  const flow = darcy({
    domain: { radius: [0.1, 100], cells: [12] },
    fluid: { viscosity: 1 },
    rock: { permeability: 1 },
    boundary: { rmin: { inflow: 2 }, rmax: { pressure: 0 } },
  });
  const [age, remaining] = ["upstream", "downstream"].map(
    (direction) => timeOfFlight({ flow, rock, direction }).times,
  );
  centresOf(flow.grid).forEach(([r], cell) => {
    expectNear(age[cell], (Math.PI * (r * r - 0.01)) / 4);
    expectNear(remaining[cell], (Math.PI * (1e4 - r * r)) / 4);
  });
});

test("a five-spot's streamlines carry equal rates, and the first arrives at 0.718 pore volumes", () => {
  const sources = [
    { at: [0, 0], rate: 0.5 },
    { at: [1, 1], rate: -0.5 },
  ];
  const { lines } = streamlines({
    domain: { size: [1, 1], cells: [60, 60] },
    fluid: { viscosity: 1 },
    rock: { ...rock, permeability: 1 },
    sources,
    seeds: 1001,
  });
  expect(new Set(lines.map(({ end }) => end))).toEqual(new Set(["sink"]));
  const times = lines.map((line) => line.times.at(-1));
  expectNear(Math.min(...times), 0.71777, 2e-3);
  expectNear(times.reduce((a, b) => a + b) / 1001, 1, 5e-3);
});

test("paths that never end say so", () => {
  const eddy = {
    domain: { size: [2, 2], origin: [-1, -1], cells: [41, 41] },
    velocity: { x: (_, y) => -y, y: (x) => x },
    rock,
  };
  const { lines } = streamlines({
    ...eddy,
    seeds: [
      [0.5, 0],
      [0.9, 0.8],
    ],
  });
  expect(lines.map(({ end }) => end)).toEqual(["loop", "ymax"]);
  expect(lines[0].times.at(-1)).toBeGreaterThan(3.1);
  expect(
    largestDifference(
      lines[0].points.map((point) => Math.hypot(...point)),
      lines[0].points.map(() => 0.5),
    ),
  ).toBeLessThan(2e-3);
  expect(timeOfFlight(eddy).times[20 * 41 + 30]).toBe(Infinity);
  expect(streamlines({ ...eddy, velocity: {}, seeds: [[0, 0]] }).lines).toEqual([
    { points: [[0, 0]], times: [0], end: "stagnant" },
  ]);
  expect(failureOf(() => streamlines({ ...eddy, seeds: [[3, 0]] })).key).toBe("seeds.0");
});
