// Bürger, Kumar and Ruiz-Baier, "Discontinuous finite volume element discretization for coupled flow-transport problems
// arising in models of sedimentation" (2015). Its Table 1 cannot be reproduced: docs/verification.md says why.
import type { Mesh } from "../mesh/mesh.js";
import { difference, dot } from "../mesh/simplex.js";
import type { SuspensionOptions } from "../models/suspension/options.js";
import type { SuspensionResult } from "../models/suspension/result.js";
import { suspension } from "../models/suspension/suspension.js";
import { atMost, between, lastOrder, type Measurement, type Suite, within, withinShare } from "./check.js";
import {
  equilibriumError,
  HUMP_ERRORS,
  humpErrors,
  ringErrors,
  SCALED_LIQUID,
  valueAt,
} from "./sedimentation-cases.js";
import { stokesErrors } from "./stokes-norms.js";

const scheme = "dfve-centred";
const CONSERVED = 1e-10;

/** By end time and number of squares along a side. */
const HUMP_TABLE: Record<number, Record<number, number[]>> = {
  0.03: {
    5: [5.18113e-4, 2.009139e-2, 2.199019e-3, 2.88612e-2, 1.081597e-1],
    10: [1.340956e-4, 1.050076e-2, 7.871655e-4, 1.413673e-2, 5.979898e-2],
    20: [3.253733e-5, 5.256615e-3, 2.353802e-4, 6.762492e-3, 3.168496e-2],
  },
  1: {
    5: [2.358862e-2, 5.855562e-1, 4.908403e-2, 7.077867e-1, 1.563567],
    10: [6.234538e-3, 2.960062e-1, 1.812602e-2, 3.554033e-1, 1.04865],
    20: [1.857178e-3, 1.443357e-1, 5.239385e-3, 1.729246e-1, 5.983575e-1],
  },
};
const HUMP_ORDERS = [1.75, 1.04, 1.79, 1.04, 0.81];

function hump(end: number, sizes: number[]): Measurement[] {
  const errors = sizes.map((n) =>
    humpErrors(n, { end, step: 0.01 }, { scheme, penalty: 20, solidsPenalty: 1 }),
  );
  return HUMP_ERRORS.flatMap((name, at) => [
    ...sizes.map((n, row) =>
      withinShare(
        "independent",
        `Example 1, t = ${end}, n = ${n}: ${name}`,
        errors[row][at],
        HUMP_TABLE[end][n][at],
        0.01,
      ),
    ),
    ...(end === 1 && sizes.includes(20)
      ? [
          within(
            "order",
            `Example 1: order of the ${name}`,
            lastOrder(errors.map((row) => row[at])),
            HUMP_ORDERS[at],
            0.03,
          ),
        ]
      : []),
  ]);
}

const BOXES = [
  { diffusion: 0.02, tilt: 0, centroid: [0.49992, 0.742965], range: [0.018755, 0.243864], speed: 6.6767e-4 },
  {
    diffusion: 0.02,
    tilt: 45,
    centroid: [0.619476, 0.811563],
    range: [0.00859, 0.304203],
    speed: 2.641682e-2,
  },
  {
    diffusion: 0.001,
    tilt: 0,
    centroid: [0.499951, 0.693017],
    range: [-0.009302, 0.583305],
    speed: 1.18314e-3,
  },
];

function rangeAtCorners(mesh: Mesh, { fields }: SuspensionResult): number[] {
  const values = [...fields.concentration].flatMap((mean, cell) => {
    const slope = Object.values(fields.concentrationGradient ?? {}).map((part) => part[cell]);
    return mesh.cornersOf(cell).map((corner) => mean + dot(slope, difference(corner, mesh.centreOf(cell))));
  });
  return [Math.min(...values), Math.max(...values)];
}

function tiltedBox({ diffusion, tilt, centroid, range, speed }: (typeof BOXES)[number]): Measurement[] {
  const result = suspension({
    domain: { size: [1, 2], cells: [8, 16] },
    tilt: `${tilt} deg`,
    liquid: SCALED_LIQUID,
    velocity: { law: "richardson-zaki", terminal: 0.1, exponent: 2, maxFraction: 0.6 },
    mixture: { viscosity: { exponent: 2, maxFraction: 0.85 }, diffusion, buoyancy: { formula: "50 * phi" } },
    initial: 0.1,
    time: { end: 5, step: 0.25 },
    method: { scheme, penalty: 40, solidsPenalty: 10 * diffusion },
  });
  const [grid, name] = [result.grid as Mesh, `Box at ${tilt}° with D = ${diffusion}`];
  const still = { velocity: () => [0, 0], slopes: () => [], pressure: () => 0, gradient: () => [0, 0] };
  const [norm] = stokesErrors({ grid, fields: { velocityGradient: {}, ...result.fields } }, still);
  return [
    ...Object.entries(result.summary.centroid).map(([axis, own], at) =>
      within("independent", `${name}: centroid ${axis}`, own, centroid[at], 1e-4),
    ),
    ...rangeAtCorners(grid, result).map((own, at) =>
      withinShare("independent", `${name}: ${at ? "greatest" : "least"} φ`, own, range[at], 0.01),
    ),
    withinShare("independent", `${name}: L2 norm of u`, norm, speed, 0.01),
    withinShare("invariant", `${name}: solids`, result.summary.solids, 0.2, 1e-12),
  ];
}

const RING_TABLE: Record<number, number[]> = {
  8: [1.744e-2, 0.8835],
  16: [4.7373e-3, 0.5295],
  32: [1.17e-3, 0.2897],
};

function ring(n: number): Measurement[] {
  return ringErrors(n, { scheme, penalty: 10 }).map((error, at) =>
    withinShare(
      "independent",
      `Axisymmetric flow, n = ${n}: L2 error of ${at ? "p" : "u"}`,
      error,
      RING_TABLE[n][at],
      0.05,
    ),
  );
}

function equilibrium(): Measurement[] {
  const errors = [6, 12].map((n) =>
    equilibriumError({ domain: { size: [0.25, 1], cells: [n / 3, n] }, method: { scheme } }),
  );
  return [
    atMost("analytic", "Equilibrium with n = 1: error", errors[1], 0.005),
    between("order", "Equilibrium with n = 1: order", lastOrder(errors), 1.7, 2.5),
  ];
}

/** The paper gives no settling law for it. The top is open while liquid is fed, or that could not enter. */
function gravityCurrent(across: number, end: number): Measurement[] {
  const [turn, rising] = [1500, "(t < 1500 ? 1.58e-3 : 0)"];
  const result = suspension({
    domain: { size: [50, 500], cells: [across, 5 * across] },
    tilt: { formula: `t < ${turn} ? 0 : 90`, unit: "deg" },
    liquid: SCALED_LIQUID,
    velocity: { law: "richardson-zaki", terminal: 0.02, exponent: 2, maxFraction: 0.55 },
    mixture: {
      viscosity: { exponent: 5, maxFraction: 0.6 },
      diffusion: 1e-3,
      buoyancy: { formula: "1300 * phi / (2500 + 1300 * phi)" },
    },
    initial: { formula: "0.4 * (1 - y / 500)^2" },
    boundary: {
      ymin: { flux: { formula: `-${rising}` } },
      ymax: { flux: { formula: rising }, screen: true },
    },
    time: { end },
  });
  const { solids, centroid } = result.series;
  const moved = (values: number[] | undefined): number =>
    valueAt(result, values, end) - valueAt(result, values, turn);
  return [
    atMost(
      "invariant",
      "Example 2: solids against 10000/3",
      Math.max(...solids.map((own) => Math.abs(3e-4 * own - 1))),
      CONSERVED,
    ),
    within(
      "invariant",
      "Example 2: centroid across the tube before the turn",
      valueAt(result, centroid.x, turn),
      25,
      0.5,
    ),
    between("invariant", "Example 2: its move along the new gravity", moved(centroid.x), 2, 25),
    between("invariant", "Example 2: its move along the new floor", moved(centroid.y), 20, 150),
  ];
}

/** That of Examples 3 and 4. The paper gives neither the exponent nor the packing limit. */
function sludge(terminal: number, viscosity: { exponent: number; maxFraction: number }, diffusion: number) {
  return {
    gravity: 9.8,
    solids: { density: 1750 },
    liquid: { ...SCALED_LIQUID, density: 998.2 },
    velocity: { law: "richardson-zaki", terminal, exponent: 2, maxFraction: 0.8 },
    stress: { law: "power", gelPoint: 0.014, scale: 0.22, exponent: 5 },
    mixture: { viscosity, diffusion, buoyancy: { formula: "9.8 * phi" } },
  } satisfies Partial<SuspensionOptions>;
}

/** The floor's profile and the inlet's height are read roughly from the paper's figure. */
function clarifier(cellSize: number, end: number): Measurement[] {
  const outline = [0, 2.6, 0.6, 2.6, 0.6, 0, 1.05, 0, 4.1, 0.6, 26, 1.6, 26, 4, 25.8, 4, 0, 4];
  const tank = (lowest: number): SuspensionOptions => ({
    ...sludge(0.0028935, { exponent: 2.5, maxFraction: 0.95 }, 0.0028935),
    axisymmetric: true,
    domain: {
      polygon: outline.flatMap((radius, at) => (at % 2 === 0 ? [[radius, outline[at + 1]]] : [])),
      sides: ["feed", null, null, "underflow", null, null, "overflow", null, null],
      lines: [{ name: "baffle", points: [4, lowest].map((height) => [4.1, height]) }],
      cellSize,
    },
    boundary: { baffle: {} },
    time: { end },
  });
  const { summary, series, diagnostics } = suspension({
    ...tank(2.3),
    boundary: {
      feed: { velocity: { y: 0.17 }, concentration: 0.08 },
      underflow: { velocity: { y: -1.5e-6 } },
      overflow: { pressure: 0 },
      baffle: {},
    },
  });
  const { feed, underflow, overflow } = series.openings;
  const gaps = series.time.map((_, at) =>
    Math.abs(1 + (underflow.outflow[at] + overflow.outflow[at]) / feed.outflow[at]),
  );
  const walled = suspension({
    ...tank(0.6),
    initial: { formula: "x < 4.1 ? 0.02 : 0" },
    time: { end: 200, step: 50 },
  });
  const beyond = walled.fields.concentration.filter((_, cell) => walled.grid.centreOf(cell)[0] > 4.1);
  return [
    withinShare("analytic", "Example 3: feed", -summary.openings.feed.outflow, 0.192265, 1e-5),
    withinShare("analytic", "Example 3: underflow", summary.openings.underflow.outflow, 7.402e-5, 1e-4),
    atMost("invariant", "Example 3: feed against underflow and overflow", Math.max(...gaps), CONSERVED),
    atMost(
      "invariant",
      "Example 3: solids against what has passed the openings, at every step",
      diagnostics.massBalance,
      CONSERVED,
    ),
    atMost("invariant", "Example 3: φ beyond a baffle that reaches the floor", Math.max(...beyond), 1e-50),
  ];
}

/** The paper gives no scaled values for it. These solids fall a fifth of the height. */
function cylinder(cellSize: number, method: SuspensionOptions["method"], step: number): Measurement[] {
  const [tilted, upright] = [45, 0].map((tilt) =>
    suspension({
      ...sludge(0.1, { exponent: 2, maxFraction: 0.85 }, 0.02),
      stress: undefined,
      domain: { disc: 2, height: 8, cellSize, layers: Math.round(8 / cellSize) },
      tilt: `${tilt} deg`,
      initial: 0.08,
      time: { end: 16, step },
      method,
    }),
  );
  const { grid, fields, summary, diagnostics } = tilted;
  const underWall = (values: Float64Array | undefined): number => {
    const own = [...(values ?? [])].filter((_, cell) => grid.centreOf(cell)[0] < -1);
    return own.reduce((total, value) => total + value, 0) / own.length;
  };
  const name = `Example 4 by ${diagnostics.scheme}`;
  return [
    atMost("invariant", `${name}: loss of solids`, diagnostics.massBalance, CONSERVED),
    between(
      "invariant",
      `${name}: φ under the upper wall, over the mean`,
      underWall(fields.concentration) / 0.08,
      0,
      0.8,
    ),
    between(
      "invariant",
      `${name}: the rise there, over the greatest speed`,
      underWall(fields.velocity.z) / summary.peakSpeed,
      0.1,
      1,
    ),
    atMost(
      "invariant",
      `${name}: the greatest speed when upright, over that`,
      upright.summary.peakSpeed / summary.peakSpeed,
      0.2,
    ),
  ];
}

export const dfveSedimentation: Suite = (full) => [
  () => hump(0.03, full ? [5, 10, 20] : [5, 10]),
  () => hump(1, full ? [5, 10, 20] : [5]),
  ...BOXES.slice(full ? 0 : 1).map((box) => () => tiltedBox(box)),
  ...(full ? [8, 16, 32] : [8, 16]).map((n) => () => ring(n)),
  equilibrium,
  () => (full ? gravityCurrent(12, 20000) : gravityCurrent(3, 2500)),
  () => (full ? clarifier(0.3, 120_000) : clarifier(1.5, 1000)),
  () => (full ? cylinder(0.8, {}, 0.5) : cylinder(2, {}, 4)),
  ...(full ? [(): Measurement[] => cylinder(0.8, { scheme }, 4)] : []),
];
