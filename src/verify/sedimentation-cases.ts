// Problems of settling with flow that have exact answers, in the scaled form of Bürger, Kumar and Ruiz-Baier (2015).
// Its stress is ν ε - p I, so the liquid's viscosity of 1/2 makes ν the mixture's over the liquid's.
import { interpolate } from "../core/interpolate.js";
import type { FieldFunction } from "../core/measures.js";
import type { Mesh } from "../mesh/mesh.js";
import type { SuspensionOptions } from "../models/suspension/options.js";
import type { SuspensionResult } from "../models/suspension/result.js";
import { suspension } from "../models/suspension/suspension.js";
import { vectorField } from "./manufactured.js";
import { type ExactStokes, stokesErrors } from "./stokes-norms.js";

type Method = SuspensionOptions["method"];
const { PI, sin, cos, exp } = Math;
const SIDES = ["xmin", "xmax", "ymin", "ymax"];
export const SCALED_LIQUID = { viscosity: 0.5 };
/** A law must have some velocity, and this one moves nothing. */
const NO_SETTLING = { law: "richardson-zaki", terminal: 1e-30 } as const;

/** The L2 and broken H1 errors of the velocity, and the L2 error of the pressure. */
function flowErrors(
  { grid, fields, axisymmetric }: SuspensionResult,
  exact: Omit<ExactStokes, "gradient">,
): number[] {
  const published = { velocityGradient: {}, ...fields };
  return stokesErrors(
    { grid: grid as Mesh, fields: published, axisymmetric },
    { ...exact, gradient: () => [0, 0] },
  ).slice(0, 3);
}

const swirl = (x: number, y: number, t: number): number[] => [
  sin(PI * x) * cos(PI * y) * sin(t),
  -cos(PI * x) * sin(PI * y) * sin(t),
];
const hump = (x: number, y: number): number => sin(PI * x) * sin(PI * y);
const humpSlopes = (x: number, y: number, t: number): number[] => [
  PI * cos(PI * x) * sin(PI * y) * sin(t),
  PI * sin(PI * x) * cos(PI * y) * sin(t),
];

function humpForce(x: number, y: number, t: number): number[] {
  const [phi, slopes] = [hump(x, y) * sin(t), humpSlopes(x, y, t)];
  const stretch = PI * cos(PI * x) * cos(PI * y) * sin(t);
  return swirl(x, y, t).map((speed, axis) => {
    const viscous =
      (PI * PI * speed) / (1 - phi / 2) ** 2 - ((1 - 2 * axis) * stretch * slopes[axis]) / (1 - phi / 2) ** 3;
    return viscous + 2 * [x, y][axis] * cos(t) + axis * phi;
  });
}

/** The swirl runs along the hump's contours, so it carries nothing. */
function humpSource(x: number, y: number, t: number, diffusion: number): number {
  const [phi, [alongX, alongY]] = [hump(x, y) * sin(t), humpSlopes(x, y, t)];
  const spread = diffusion + phi ** 3 * (1 - phi / 2) ** 2;
  const spreadSlope = phi ** 2 * (1 - phi / 2) * (3 - 2.5 * phi);
  return hump(x, y) * cos(t) + 2 * PI * PI * phi * spread - spreadSlope * (alongX ** 2 + alongY ** 2);
}

export const HUMP_ERRORS = [
  "L2 error of φ",
  "broken H1 error of φ",
  "L2 error of u",
  "broken H1 error of u",
  "L2 error of p",
];

/** Example 1: a hump of solids grows in a swirl, with a constant `diffusion` added to its own. Returns those errors. */
export function humpErrors(
  n: number,
  time: { end: number; step: number },
  method: Method,
  diffusion = 0,
): number[] {
  const byAxis = (vectorAt: typeof swirl): Record<string, FieldFunction> => ({
    x: (x, y, t) => vectorAt(x, y, t)[0],
    y: (x, y, t) => vectorAt(x, y, t)[1],
  });
  const result = suspension({
    domain: { size: [1, 1], cells: [n, n] },
    liquid: SCALED_LIQUID,
    velocity: NO_SETTLING,
    mixture: {
      viscosity: { exponent: 2, maxFraction: 2 },
      diffusion: { formula: `${diffusion} + phi^3 * (1 - phi/2)^2` },
      buoyancy: { formula: "phi" },
    },
    boundary: Object.fromEntries(SIDES.map((side) => [side, { velocity: byAxis(swirl), fixed: true }])),
    bodyForce: byAxis(humpForce),
    source: (x, y, t) => humpSource(x, y, t, diffusion),
    time,
    method,
    output: { times: [] },
  });
  const t = time.end;
  const { concentration, concentrationGradient = {}, pressure } = result.fields;
  // The concentration has the same norms as one part of a velocity.
  const asFlow = {
    concentration,
    pressure,
    velocity: { x: concentration },
    velocityGradient: { x: concentrationGradient },
  };
  const ofSolids = flowErrors(
    { ...result, fields: asFlow },
    { velocity: (x, y) => [hump(x, y) * sin(t)], slopes: (x, y) => [humpSlopes(x, y, t)], pressure: () => 0 },
  );
  const ofFlow = flowErrors(result, {
    velocity: (x, y) => swirl(x, y, t),
    slopes(x, y) {
      const [along, across] = [PI * cos(PI * x) * cos(PI * y) * sin(t), PI * hump(x, y) * sin(t)];
      return [
        [along, -across],
        [across, -along],
      ];
    },
    pressure: (x, y) => (x * x + y * y - 2 / 3) * cos(t),
  });
  return [...ofSolids.slice(0, 2), ...ofFlow];
}

/** A vortex ring in clear liquid. Returns the L2 errors of velocity and pressure, weighted by the radius. */
export function ringErrors(n: number, method: Method): number[] {
  const velocity = (r: number, z: number): number[] => [
    PI * r * (1 - r * r) * cos(PI * z),
    (4 * r * r - 2) * sin(PI * z),
  ];
  const force = (r: number, z: number): number[] => {
    const [outward, upward] = velocity(r, z);
    return [
      4 * PI * r * cos(PI * z) + (PI * PI * outward) / 2 + 2 * r * z,
      -8 * sin(PI * z) + (PI * PI * upward) / 2 + r * r,
    ];
  };
  const result = suspension({
    domain: { size: [1, 1], cells: [n, n] },
    axisymmetric: true,
    liquid: SCALED_LIQUID,
    velocity: NO_SETTLING,
    mixture: { buoyancy: 0 },
    boundary: Object.fromEntries(
      SIDES.slice(1).map((side) => [side, { velocity: vectorField(2, velocity) }]),
    ),
    bodyForce: vectorField(2, force),
    time: { end: 1, step: 1 },
    method,
  });
  const [ofVelocity, , ofPressure] = flowErrors(result, {
    velocity,
    slopes: () => [],
    pressure: (r, z) => r * r * z - 0.25,
  });
  return [ofVelocity, ofPressure];
}

/**
 * With n = 1 and a constant diffusion, an upright vessel 1 high tends to φmax / (1 + C exp(v y / D)). Returns the mean
 * difference from that at the cells' centres, over the mean concentration.
 */
export function equilibriumError(
  options: Pick<SuspensionOptions, "domain" | "axisymmetric" | "method">,
): number {
  const [terminal, diffusion, limit, initial] = [0.1, 0.025, 0.6, 0.2];
  const { grid, fields } = suspension({
    ...options,
    liquid: SCALED_LIQUID,
    velocity: { law: "richardson-zaki", terminal, exponent: 1, maxFraction: limit },
    mixture: { viscosity: { maxFraction: 0.85 }, diffusion, buoyancy: { formula: "phi" } },
    initial,
    time: { end: 400, step: 40 },
    output: { times: [] },
  });
  const peclet = terminal / diffusion;
  const filled = exp((peclet * initial) / limit);
  const constant = (1 - filled * exp(-peclet)) / (filled - 1);
  const gaps = fields.concentration.map((own, cell) =>
    Math.abs(own - limit / (1 + constant * exp(peclet * grid.centreOf(cell)[grid.dimension - 1]))),
  );
  return gaps.reduce((total, gap) => total + gap) / gaps.length / initial;
}

/** A series' value at a time. */
export const valueAt = ({ series }: SuspensionResult, values: number[] | undefined, time: number): number =>
  interpolate(series.time, values ?? [NaN], time);
