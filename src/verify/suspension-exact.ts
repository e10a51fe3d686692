// The default scheme of `suspension`, against exact solutions, theory and the model `settling`.
import { intervalOf } from "../core/interpolate.js";
import { settling } from "../models/settling/settling.js";
import type { BatchResult } from "../models/settling/batch/result.js";
import type { SuspensionOptions } from "../models/suspension/options.js";
import { suspension } from "../models/suspension/suspension.js";
import { atMost, between, lastOrder, type Measurement, type Suite, withinShare } from "./check.js";
import { equilibriumError, HUMP_ERRORS, humpErrors, ringErrors, valueAt } from "./sedimentation-cases.js";

type Vessel = Pick<SuspensionOptions, "domain" | "axisymmetric">;

/** Each is 1 m high, with about n layers of cells. */
const VESSELS: Record<string, (n: number) => Vessel> = {
  triangles: (n) => ({ domain: { size: [2 / n, 1], cells: [2, n] } }),
  "obtuse triangles": (n) => ({
    domain: {
      size: [3 / n, 1],
      cells: [3, n],
      map: { y: `y + sin(pi * y) * sin(pi * x * ${n / 3}) / ${n}` },
    },
  }),
  "a round vessel": (n) => ({ domain: { size: [0.25, 1], cells: [n / 4, n] }, axisymmetric: true }),
  tetrahedra: (n) => ({ domain: { size: [1 / n, 1 / n, 1], cells: [1, 1, n] } }),
};

/** These leave water room to overturn, which an overshoot or a false flow would set off. */
const WIDE_VESSELS: typeof VESSELS = {
  "a wide irregular mesh": (n) => ({
    domain: {
      polygon: [
        [0, 0],
        [1, 0],
        [1, 1],
        [0, 1],
      ],
      cellSize: 1 / n,
    },
  }),
  "a wide mesh of tetrahedra": (n) => ({ domain: { size: [0.3, 0.3, 1], cells: [3, 3, n] } }),
};

function hump(sizes: number[]): Measurement[] {
  const errors = sizes.map((n) => humpErrors(n, { end: 0.5, step: 2 / n ** 2 }, {}, 0.1));
  return HUMP_ERRORS.map((name, at) => {
    const order = at === 0 || at === 2 ? 2 : 1;
    return between(
      "order",
      `A growing hump: order of the ${name}`,
      lastOrder(errors.map((row) => row[at])),
      0.8 * order,
      order + 0.6,
    );
  });
}

/** With no diffusion to damp its slopes across the flow, an upwind scheme's order lies between 1 and 2. */
function undampedHump(sizes: number[]): Measurement[] {
  const errors = sizes.map((n) => humpErrors(n, { end: 0.5, step: 2 / n ** 2 }, {})[0]);
  return [
    between(
      "order",
      "The hump with almost no diffusion: order of the L2 error of φ",
      lastOrder(errors),
      1,
      2,
    ),
  ];
}

function ring(sizes: number[]): Measurement[] {
  const errors = sizes.map((n) => ringErrors(n, {}));
  return ["u", "p"].map((name, at) =>
    between(
      "order",
      `A vortex ring: order of the L2 error of ${name}`,
      lastOrder(errors.map((row) => row[at])),
      1.8 - at,
      2.4 - at,
    ),
  );
}

function equilibrium(name: string): Measurement[] {
  const errors = [12, 24].map((n) => equilibriumError(VESSELS[name](n)));
  return [
    atMost("analytic", `Equilibrium on ${name}: error`, errors[1], 0.005),
    between("order", `Equilibrium on ${name}: order`, lastOrder(errors), 1.5, 3),
  ];
}

/** In water, whose layers level out a million times faster than they settle. */
const MATERIALS = {
  sand: {
    solids: { density: 2500 },
    velocity: { law: "richardson-zaki", terminal: 1e-4, maxFraction: 0.64 },
    initial: 0.1,
    time: { end: 15_000 },
  },
  sludge: {
    solids: { density: 1050 },
    velocity: { law: "vesilind", terminal: "3.47 m/h", hindrance: "0.37 m3/kg" },
    stress: { law: "logarithmic", gelPoint: "6 kg/m3", scale: 4, offset: "4 kg/m3" },
    initial: "3 kg/m3",
    time: { end: 3600 },
  },
} as const;

function upright(material: keyof typeof MATERIALS, name: string, n: number): Measurement[] {
  const { end } = MATERIALS[material].time;
  // The usual one up to 16 layers. Beyond that the steps must shrink with the cells, for the error to stay the same in cells.
  const tolerance = Math.min(2e-3, 0.032 / n);
  const common = {
    ...MATERIALS[material],
    liquid: { density: 998, viscosity: 1e-3 },
    output: { times: [end / 4, end] },
  };
  const result = suspension({
    ...common,
    ...{ ...VESSELS, ...WIDE_VESSELS }[name](n),
    time: { end, tolerance },
  });
  const { profiles } = settling({ ...common, vessel: { height: 1 } }) as BatchResult;
  const { grid, series, summary, diagnostics } = result;
  const up = grid.dimension - 1;
  const title = `Upright ${material} on ${name}`;
  const gaps = result.snapshots.map(({ time, concentration }) => {
    const { edges, concentration: column } = profiles.filter((profile) => profile.time === time)[0];
    const moment = column.reduce(
      (total, own, at) => total + (own * (edges[at + 1] ** 2 - edges[at] ** 2)) / 2,
      0,
    );
    const misfit = concentration.reduce((total, own, cell) => {
      const height = grid.centreOf(cell)[up];
      return total + Math.abs(own - (height > edges[column.length] ? 0 : column[intervalOf(edges, height)]));
    }, 0);
    const mean = summary.solids / summary.volume;
    return [
      Math.abs(valueAt(result, series.centroid[grid.axisNames[up]], time) - moment / mean),
      misfit / grid.cellCount / mean,
    ];
  });
  return [
    atMost(
      "independent",
      `${title}: the centroid's height against settling, in cells`,
      n * Math.max(gaps[0][0], gaps[1][0]),
      // Kynch's fan spreads from a corner, so a first-order error there goes as log(n) / n.
      0.15 * Math.max(1, Math.log(n) / Math.log(16)),
    ),
    atMost(
      "independent",
      `${title}: the share of solids that are elsewhere than in settling, times the layers`,
      (n * Math.max(gaps[0][1], gaps[1][1])) / 2,
      2,
    ),
    atMost("invariant", `${title}: loss of solids`, diagnostics.massBalance, 1e-10),
    between("invariant", `${title}: least φ`, diagnostics.leastConcentration, 0, 0.01),
  ];
}

/** Example 3 of Bürger, Ruiz-Baier, Schneider and Torres (2012), whose speeds come from another method on 256 × 256 cells. */
function channel(across: number, end: number): Measurement[] {
  const result = suspension({
    domain: { size: [2, 10], cells: [across, 2 * across] },
    tilt: "45 deg",
    liquid: { viscosity: 1 },
    velocity: { law: "richardson-zaki", terminal: 1, exponent: 2 },
    mixture: { viscosity: { exponent: 2 }, buoyancy: { formula: "6030 * phi" } },
    initial: 0.2,
    time: { end },
    output: { times: [0.25, 1.5].filter((time) => time < end) },
  });
  const { series, summary, diagnostics } = result;
  const rate = 0.64 * 12 * Math.SQRT1_2;
  const late = (): Measurement[] => [
    withinShare(
      "independent",
      "A channel at 45°: clear area at t = 1.5",
      valueAt(result, series.clearVolume, 1.5),
      7.58,
      0.04,
    ),
    withinShare(
      "printed",
      "A channel at 45°: greatest speed at t = 1.5",
      valueAt(result, series.peakSpeed, 1.5),
      11.84,
      0.06,
    ),
    withinShare(
      "printed",
      "A channel at 45°: greatest speed at t = 3.75",
      valueAt(result, series.peakSpeed, 3.75),
      3.72,
      0.12,
    ),
  ];
  return [
    withinShare(
      "analytic",
      "A channel at 45°: the reported rate of Ponder, Nakamura and Kuroda",
      summary.pnkRate ?? NaN,
      rate,
      1e-5,
    ),
    withinShare(
      "analytic",
      "A channel at 45°: the first rate of clearing against that",
      valueAt(result, series.clearVolume, 0.25) / 0.25,
      rate,
      0.03,
    ),
    between("invariant", "A channel at 45°: greatest φ", diagnostics.greatestConcentration, 0.2, 1),
    ...(end >= 3.75 ? late() : []),
  ];
}

export const suspensionExact: Suite = (full) => [
  () => hump(full ? [12, 24] : [6, 12]),
  () => undampedHump(full ? [12, 24] : [4, 8]),
  () => ring(full ? [16, 32] : [8, 16]),
  ...Object.keys(VESSELS).map((name) => () => equilibrium(name)),
  ...Object.keys(VESSELS).flatMap((name, at) =>
    (["sand", "sludge"] as const).flatMap((material, which) =>
      full ? () => upright(material, name, 48) : at % 2 === which ? () => upright(material, name, 16) : [],
    ),
  ),
  ...Object.keys(WIDE_VESSELS)
    .slice(0, full ? 2 : 1)
    .map((name) => () => upright("sand", name, full ? 16 : 8)),
  () => (full ? channel(32, 3.75) : channel(8, 0.25)),
];
