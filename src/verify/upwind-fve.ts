// Gao, Yuan and Yang, "An upwind finite-volume element scheme and its maximum-principle-preserving property for nonlinear
// convection-diffusion problem" (2007): du/dt - μ Δu + div F(u) = g on the unit cube, up to t = 1/2.
// docs/verification.md has the readings used here.
import { formula } from "../core/formula/formula.js";
import type { TransportOptions } from "../models/transport/options.js";
import type { TransportResult } from "../models/transport/result.js";
import { transport } from "../models/transport/transport.js";
import { atMost, type Measurement, type Suite, within, withinShare } from "./check.js";

const END = 0.5;
/** The rows of a separate implementation are given to six digits. */
const SAME_SCHEME = 1e-4;
const SIDES = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"];

/** A run on m³ cells, with its exact solution as a formula. */
interface Run {
  m: number;
  exact: string;
  options: TransportOptions;
}

function cube(m: number, mu: number, step: number, exact: string, rest: Partial<TransportOptions>): Run {
  const concentration = { formula: exact };
  const options: TransportOptions = {
    domain: { size: [1, 1, 1], cells: [m, m, m] },
    dispersion: { diffusion: mu },
    boundary: Object.fromEntries(SIDES.map((side) => [side, { concentration, fixed: true }])),
    initial: { concentration },
    time: { end: END, step },
    output: { times: [] },
    ...rest,
  };
  return { m, exact, options };
}

/** F = (u, u, 0), with the source that makes a growing bubble exact. */
function first(m: number, mu: number, diffusionRule?: "trilinear"): Run {
  const [X, Y, Z] = ["x", "y", "z"].map((axis) => `(${axis} * (1 - ${axis}))`);
  const slopes = `(1 - 2*x) * ${Y} * ${Z} + ${X} * (1 - 2*y) * ${Z}`;
  const reaction = `exp(t/4) * (${X} * ${Y} * ${Z} / 4 + ${slopes} + 2 * ${mu} * (${Y} * ${Z} + ${X} * ${Z} + ${X} * ${Y}))`;
  return cube(m, mu, 0.01, `exp(t/4) * ${X} * ${Y} * ${Z}`, {
    flux: { x: "u", y: "u" },
    reaction,
    diffusionRule,
  });
}

/** A front of Burgers's kind from 1/2 to 3/4, which needs no source. The tanh is the paper's logistic, without its overflow. */
function second(m: number, mu: number, step: number): Run {
  const exact = `5/8 + tanh((-4*x + 4*y - 4*z - 1.5*t) / (64 * ${mu})) / 8`;
  return cube(m, mu, step, exact, { flux: { x: "u^2/2", y: "9*u/4 - u^2/2", z: "u^2/2" } });
}

/** A node's place along each axis. */
const indicesOf = (m: number, node: number): number[] =>
  [0, 1, 2].map((axis) => Math.floor(node / (m + 1) ** axis) % (m + 1));

function errorsOf({ m, exact, options }: Run): {
  l2: number;
  max: number;
  relative: number;
  result: TransportResult;
} {
  const result = transport(options);
  const { concentration } = result.fields;
  const [x, y, z] = [0, 1, 2].map((axis) =>
    concentration.map((_, node) => (Math.floor(node / (m + 1) ** axis) % (m + 1)) / m),
  );
  const errors = { l2: 0, max: 0, relative: 0 };
  formula(exact)
    .evaluate({ x, y, z, t: END })
    .forEach((value, node) => {
      const error = Math.abs(concentration[node] - value);
      errors.l2 += error ** 2 / m ** 3;
      errors.max = Math.max(errors.max, error);
      errors.relative = Math.max(errors.relative, value === 0 ? 0 : error / Math.abs(value));
    });
  return { ...errors, l2: Math.sqrt(errors.l2), result };
}

type Errors = [l2: number, max: number];

function compared(
  basis: "printed" | "independent",
  name: string,
  found: { l2: number; max: number },
  [l2, max]: Errors,
  shares = [SAME_SCHEME, SAME_SCHEME],
): Measurement[] {
  return [
    withinShare(basis, `${name}: L2 error`, found.l2, l2, shares[0]),
    withinShare(basis, `${name}: largest error`, found.max, max, shares[1]),
  ];
}

const SIZES = [10, 20, 30];

/** On those sizes. The paper's tables I and II survive, and its table III does not. */
const FIRST_ROWS: {
  mu: number;
  rule?: "trilinear";
  independent: Errors[];
  printed?: Errors[];
  orders?: number[];
}[] = [
  {
    mu: 1e-3,
    independent: [
      [2.1359e-3, 5.34519e-3],
      [1.1676e-3, 2.89534e-3],
      [8.02592e-4, 1.97302e-3],
    ],
    printed: [
      [2.1284e-3, 5.3403e-3],
      [1.1599e-3, 2.8869e-3],
      [7.9937e-4, 1.9712e-3],
    ],
    orders: [0.8758, 0.9181],
  },
  {
    mu: 1e-4,
    independent: [
      [2.14826e-3, 5.36637e-3],
      [1.17469e-3, 2.90708e-3],
      [8.07491e-4, 1.98067e-3],
    ],
    printed: [
      [2.1423e-3, 5.3717e-3],
      [1.1674e-3, 2.9061e-3],
      [8.0017e-4, 1.9787e-3],
    ],
    orders: [0.8759, 0.9315],
  },
  {
    mu: 1e-5,
    independent: [
      [2.14951e-3, 5.36849e-3],
      [1.1754e-3, 2.90826e-3],
      [8.07986e-4, 1.98143e-3],
    ],
  },
  {
    mu: 1e-3,
    rule: "trilinear",
    independent: [
      [2.13469e-3, 5.34221e-3],
      [1.16722e-3, 2.89448e-3],
    ],
  },
];

function firstExample({
  mu,
  rule,
  independent,
  printed,
  orders = [],
}: (typeof FIRST_ROWS)[number]): Measurement[] {
  const name = (at: number): string => `example 1, μ = ${mu}${rule ? ", 27 points" : ""}, m = ${SIZES[at]}`;
  const found = independent.map((_, at) => errorsOf(first(SIZES[at], mu, rule)));
  const orderTo = (at: number): number =>
    Math.log(found[at - 1].l2 / found[at].l2) / Math.log(SIZES[at] / SIZES[at - 1]);
  return [
    ...independent.flatMap((row, at) => compared("independent", name(at), found[at], row)),
    ...(printed ?? []).flatMap((row, at) => compared("printed", name(at), found[at], row, [0.015, 0.005])),
    ...orders.map((order, at) => within("printed", `${name(at + 1)}: order`, orderTo(at + 1), order, 0.03)),
    atMost("invariant", `${name(0)}: mass balance`, found[0].result.diagnostics.massBalance, 1e-11),
  ];
}

/** Table IV, whose relative error is over the exact solution, and two wider fronts. */
const SECOND_ROWS: { mu: number; m: number; independent: Errors; printed?: Errors; relative?: number }[] = [
  {
    mu: 1e-4,
    m: 20,
    independent: [2.34055e-2, 1.21926e-1],
    printed: [2.1657e-2, 1.2201e-1],
    relative: 2.4402e-1,
  },
  {
    mu: 1e-6,
    m: 20,
    independent: [2.33813e-2, 1.21984e-1],
    printed: [2.163e-2, 1.2199e-1],
    relative: 2.4397e-1,
  },
  { mu: 1e-2, m: 20, independent: [9.19342e-3, 4.01132e-2] },
  { mu: 1e-2, m: 40, independent: [5.52336e-3, 2.61633e-2] },
];

function secondExample({
  mu,
  m,
  independent,
  printed,
  relative,
}: (typeof SECOND_ROWS)[number]): Measurement[] {
  const name = `example 2, μ = ${mu}, m = ${m}`;
  const found = errorsOf(second(m, mu, 0.2 / m));
  const { lowest, highest } = found.result.summary.concentration;
  return [
    ...compared("independent", name, found, independent),
    ...(printed ? compared("printed", name, found, printed, [0.1, 0.002]) : []),
    ...(relative
      ? [withinShare("printed", `${name}: largest relative error`, found.relative, relative, 0.002)]
      : []),
    atMost(
      "invariant",
      `${name}: furthest outside [1/2, 3/4] at any step`,
      Math.max(0, 0.5 - lowest, highest - 0.75),
      1e-10,
    ),
  ];
}

/**
 * One step of example 2, against fluxes that are worked out here: every slope is positive, so a face takes the law at the
 * node before it. The inner nodes must gain what passes between them and the boundary's.
 */
function conservation(): Measurement[] {
  const [m, mu, step] = [10, 1e-2, 0.02];
  const { options } = second(m, mu, step);
  const { snapshots, diagnostics } = transport({
    ...options,
    time: { end: step, step },
    output: { times: [0] },
  });
  const [old, now] = snapshots.map(({ concentration }) => concentration);
  const law = (axis: number, u: number): number => (axis === 1 ? (9 * u) / 4 - u ** 2 / 2 : u ** 2 / 2);
  const flux = (axis: number, before: number): number =>
    law(axis, old[before]) + mu * m * (now[before] - now[before + (m + 1) ** axis]);
  let [gain, inflow] = [0, 0];
  old.forEach((start, node) => {
    const indices = indicesOf(m, node);
    if (indices.some((index) => index === 0 || index === m)) return;
    gain += (now[node] - start) / m ** 3;
    indices.forEach((index, axis) => {
      if (index === 1) inflow += flux(axis, node - (m + 1) ** axis) / m ** 2;
      if (index === m - 1) inflow -= flux(axis, node) / m ** 2;
    });
  });
  return [
    withinShare(
      "invariant",
      "example 2: the inner nodes' gain in a step, against the boundary's fluxes",
      gain,
      step * inflow,
      1e-10,
    ),
    withinShare(
      "analytic",
      "example 2: the longest stable step",
      diagnostics.stepLimit ?? NaN,
      1 / (3 * m),
      1e-5,
    ),
  ];
}

export const upwindFve: Suite = (full) => [
  ...FIRST_ROWS.map((row) => () => firstExample(row)),
  ...SECOND_ROWS.filter(({ m }) => full || m <= 20).map((row) => () => secondExample(row)),
  conservation,
];
