// The default scheme of `estuary` against closed forms.
import { units } from "../core/units.js";
import { estuary } from "../models/estuary/estuary.js";
import type { EstuaryOptions } from "../models/estuary/options.js";
import { atMost, between, lastOrder, type Measurement, type Suite } from "./check.js";
import { largestSize, meanError } from "./estuary-norms.js";

const { sin, cos, exp, sqrt, max, PI } = Math;
const g = units.gravity;

type Method = NonNullable<EstuaryOptions["method"]>;

/** An error on a mesh of that many cells along, relative to the size of what happens. */
type Problem = (method: Method, cells: number) => number;

const channel = (length: number, cells: number) => ({
  size: [length, (2 * length) / cells],
  cells: [cells, 2],
});

/** A low wave in a square basin, after a period. */
const standingWave: Problem = (method, cells) => {
  const height = 1e-6;
  const level = (x: number, y: number): number => height * cos(PI * x) * cos(PI * y);
  const domain = { size: [1, 1], cells: [cells, cells] };
  const result = estuary({
    domain,
    bed: { elevation: -1 },
    initial: { level },
    time: { end: sqrt(2 / g) },
    method,
  });
  return meanError(result, "level", level) / height;
};

/** A low tide at the mouth of a closed channel. */
const tide: Problem = (method, cells) => {
  const [height, length, depth, period] = [1e-7, 1000, 5, 400];
  const wavenumber = (2 * PI) / period / sqrt(g * depth);
  const level = (x: number): number => (height * cos(wavenumber * x)) / cos(wavenumber * length);
  const result = estuary({
    domain: channel(length, cells),
    bed: { elevation: -depth },
    boundary: { xmax: { level: { formula: `${height} * cos(2 * pi * t / ${period})` } } },
    initial: { level },
    time: { end: period / 2 },
    method,
  });
  return meanError(result, "level", (x) => -level(x)) / height;
};

/** MacDonald's way to a backwater curve: choose the depth, and find the bed from the loss of energy by Manning's law. */
const backwater: Problem = (method, cells) => {
  const [length, discharge, manning] = [500, 1, 0.03];
  const wavenumber = (2 * PI) / length;
  const depth = (x: number): number => (1 + 0.4 * sin(wavenumber * x)) ** -0.3;
  const loss = (x: number): number =>
    (manning * discharge) ** 2 * (x - (0.4 * cos(wavenumber * x)) / wavenumber);
  const level = (x: number): number => -loss(x) - (discharge / depth(x)) ** 2 / (2 * g);
  const domain = channel(length, cells);
  const result = estuary({
    domain,
    bed: { elevation: (x) => level(x) - depth(x), manning },
    boundary: { xmin: { discharge: discharge * domain.size[1] }, xmax: { level: level(length) } },
    initial: { level, velocity: { x: (x) => discharge / depth(x) } },
    time: { end: 400 },
    method,
  });
  return meanError(result, "level", level) / (level(0) - level(length));
};

/** In a uniform stream the concentration falls to the capacity over the length U H / α ω. */
const deposition: Problem = (method, cells) => {
  const concentration = (x: number): number => 0.5 + 1.5 * exp(-x / 40);
  const domain = channel(100, cells);
  const result = estuary({
    domain,
    bed: { elevation: -1 },
    sediment: { settlingVelocity: 0.1, recovery: 0.5, capacity: 0.5, dryDensity: 1e12 },
    boundary: { xmin: { discharge: 2 * domain.size[1], concentration: 2 }, xmax: { level: 0 } },
    initial: { velocity: { x: 2 }, concentration },
    time: { end: 60 },
    method,
  });
  return meanError(result, "concentration", concentration);
};

/** A shear flow between walls with no slip, and a pattern of concentration across it, both fade by mixing. */
const mixing =
  (name: "velocityX" | "concentration"): Problem =>
  (method, cells) => {
    const [coefficient, end, speed] = [0.05, 0.5, 1e-4];
    const fading = exp(-coefficient * PI ** 2 * end);
    const result = estuary({
      domain: { size: [2 / cells, 1], cells: [2, cells] },
      bed: { elevation: -0.1 },
      water: { eddyViscosity: coefficient },
      sediment: { diffusion: coefficient },
      boundary:
        name === "velocityX"
          ? { ymin: { velocity: {} }, ymax: { velocity: {} }, xmin: { level: 0 }, xmax: { level: 0 } }
          : {},
      initial:
        name === "velocityX"
          ? { velocity: { x: (_, y) => speed * sin(PI * y) } }
          : { concentration: (_, y) => 2 + cos(PI * y) },
      time: { end },
      method,
    });
    return name === "velocityX"
      ? meanError(result, name, (_, y) => fading * speed * sin(PI * y)) / speed
      : meanError(result, name, (_, y) => 2 + fading * cos(PI * y));
  };

/** Stoker's dam break from a depth of 1 m onto still water, which is Ritter's if that has no depth. */
const damBreak =
  (downstream: number): Problem =>
  (method, cells) => {
    const [end, celerity] = [6, sqrt(g)];
    let [low, high] = [downstream, 1];
    const speedAt = (depth: number): number => 2 * (celerity - sqrt(g * depth));
    for (let halving = 0; halving < 60; halving++) {
      const depth = (low + high) / 2;
      if (speedAt(depth) > (depth - downstream) * sqrt((g / 2) * (1 / depth + 1 / downstream))) low = depth;
      else high = depth;
    }
    const bore = downstream && (speedAt(low) * low) / (low - downstream);
    const depth = (x: number): number => {
      const ray = (x - 50) / end;
      if (downstream && ray > bore) return downstream;
      return Math.min(1, max(low, max(0, 2 * celerity - ray) ** 2 / (9 * g)));
    };
    const initial = { depth: (x: number) => (x < 50 ? 1 : downstream) };
    return meanError(
      estuary({ domain: channel(100, cells), bed: { elevation: 0 }, initial, time: { end }, method }),
      "depth",
      depth,
      1,
    );
  };

/** Thacker's lens of water, which circles a paraboloid with a plane surface and a moving shore, after half a turn. */
const bowl: Problem = (method, cells) => {
  const [deepest, offset] = [0.1, 0.5];
  const frequency = sqrt(2 * g * deepest);
  const bed = (x: number, y: number): number => deepest * ((x - 2) ** 2 + (y - 2) ** 2 - 1);
  const level = (x: number, side: number): number => offset * deepest * (2 * side * (x - 2) - offset);
  const result = estuary({
    domain: { size: [4, 4], cells: [cells, cells] },
    bed: { elevation: bed },
    initial: { level: (x) => level(x, 1), velocity: { y: offset * frequency } },
    time: { end: PI / frequency },
    method,
  });
  const misplaced =
    meanError(result, "depth", (x, y) => max(0, level(x, -1) - bed(x, y)), 1) * result.grid.measure;
  return misplaced / result.summary.water.initial;
};

/** The coarsest mesh, the largest errors at twice its cells by degree, and for a solution with a kink the least order. */
const PROBLEMS: [name: string, Problem, cells: number, errors: number[], order?: number][] = [
  ["Standing wave", standingWave, 4, [8e-3, 4e-4]],
  ["Tide in a channel", tide, 4, [3e-3, 1e-4]],
  ["Backwater curve", backwater, 8, [4e-4, 2e-5]],
  ["Deposition along a channel", deposition, 4, [3e-3, 1e-4]],
  ["Eddy viscosity", mixing("velocityX"), 4, [4e-3, 2e-4]],
  ["Diffusion", mixing("concentration"), 4, [4e-3, 2e-4]],
  ["Stoker's dam break", damBreak(0.2), 20, [7e-3, 7e-3], 0.8],
  ["Ritter's dam break", damBreak(0), 20, [8e-3, 8e-3], 0.8],
  ["Thacker's bowl", bowl, 10, [0.17, 0.17], 1],
];

function invariants(degree: number): Measurement[] {
  const [method, where] = [{ degree }, `Degree ${degree}`];
  const shared = {
    domain: { size: [30, 20], cells: [9, 6] },
    bed: { elevation: { formula: "-0.6 + 0.5 * sin(x) * cos(1.7 * y) + 0.5 * (x > 16)" }, manning: 0.02 },
    water: { eddyViscosity: 0.01 },
    time: { end: 10 },
    method,
  };
  const lake = estuary({
    ...shared,
    sediment: { settlingVelocity: 0.01, capacity: 2, diffusion: 0.01 },
    boundary: { xmin: { level: 0 } },
    initial: { concentration: 2 },
  });
  const flood = estuary({
    ...shared,
    sediment: {
      settlingVelocity: 0.01,
      zhang: { coefficient: 0.05 },
      diffusion: 0.01,
      morphologicalFactor: 50,
    },
    initial: { level: { formula: "x < 10 ? 0.6 : -0.4" }, concentration: { formula: "3 * (y < 10)" } },
  });
  const { velocityX, velocityY, bedChange } = lake.fields.polynomials;
  const least = Math.min(
    ...flood.snapshots.flatMap(({ depth, concentration }) => [...depth, ...concentration]),
  );
  return [
    atMost(
      "invariant",
      `${where}: motion of a lake at rest among islands and steps`,
      largestSize(velocityX, velocityY, bedChange),
      1e-12,
    ),
    atMost("invariant", `${where}: water lost by a flood over them`, flood.diagnostics.waterBalance, 1e-13),
    atMost("invariant", `${where}: sediment lost by it`, flood.diagnostics.sedimentBalance, 1e-13),
    atMost("invariant", `${where}: its most negative depth or concentration`, max(0, -least), 0),
  ];
}

export const estuaryExact: Suite = (full) =>
  [1, 2].flatMap((degree) => [
    () => invariants(degree),
    // With a kink in the solution, degree 2 is limited to much the same as degree 1.
    ...PROBLEMS.filter(([, , , , order]) => full || degree === 1 || !order).map(
      ([name, problem, coarsest, most, order = degree + 0.7]) =>
        () => {
          const meshes = (full ? [1, 2, 4, 8] : [1, 2]).map((factor) => factor * coarsest);
          const errors = meshes.map((cells) => problem({ degree }, cells));
          const where = `${name}, degree ${degree}`;
          return [
            atMost("analytic", `${where}: error with ${meshes[1]} cells along`, errors[1], most[degree - 1]),
            between(
              "order",
              `${where}: order up to ${meshes.at(-1)} cells`,
              lastOrder(errors),
              order,
              degree + 2,
            ),
          ];
        },
    ),
  ]);
