// Rui and Pan, "Block-centered finite difference methods for parabolic equation with time-dependent coefficient"
// (2013): dp/dt + div u = f with u = -a grad p + G, on the unit square up to t = 1. The paper leaves G out, but the
// velocities of its examples are not -a grad p; docs/verification.md has the readings used here.
import { formula } from "../core/formula/formula.js";
import { darcy } from "../models/darcy/darcy.js";
import type { DarcyResult } from "../models/darcy/result.js";
import { lastOrder, type Measurement, type Suite, within, withinShare } from "./check.js";
import { type Exact, pressureError, velocityError } from "./norms.js";

/** Formulas of x, y and t. Both examples' pressures depend on x + y - t alone, so one slope gives every derivative. */
interface Example {
  name: string;
  pressure: string;
  slope: string;
  coefficient: [string, string];
  velocity: [string, string];
  divergence: string;
}

const S = "(2*(x + y - t - 1))";

const FIRST: Example = {
  name: "example 1",
  pressure: `2/pi * atan${S}`,
  slope: `(4/pi / (1 + ${S}^2))`,
  coefficient: ["(2*exp(y) * (1 + 0.4*sin(x)*sin(y)) * (1 + sin(t)))", "(exp(x) * (1 + cos(t)))"],
  velocity: ["(sin(pi*t) * sin(pi*x) * cos(pi*y))", "(sin(pi*t) * cos(pi*x) * sin(pi*y))"],
  divergence: "2*pi * sin(pi*t) * cos(pi*x) * cos(pi*y)",
};

const SECOND: Example = {
  name: "example 2",
  pressure: `tanh${S}`,
  slope: `(2 * (1 - tanh${S}^2))`,
  coefficient: ["(exp(x + y + t) + 1)", "(0.6*sin(x + 2*y - t) + 2)"],
  velocity: ["(-y)", "(x)"],
  divergence: "0",
};

/** The first example with u = -a grad p, which is the equation that users solve. */
const UNFORCED: Example = {
  ...FIRST,
  name: "example 1 with G = 0",
  velocity: [`(-${FIRST.coefficient[0]} * ${FIRST.slope})`, `(-${FIRST.coefficient[1]} * ${FIRST.slope})`],
  divergence: `(${FIRST.coefficient.join(" + ")}) * 16/pi * ${S} / (1 + ${S}^2)^2 - 0.8*exp(y) * cos(x)*sin(y) * (1 + sin(t)) * ${FIRST.slope}`,
};

type Scheme = "backward-euler" | "crank-nicolson";

/** Relative widths of the coarsest 5 × 5 grids. The paper's own grid survives only as a figure. */
const GRIDS = {
  uneven: [
    [3, 5, 4, 2, 6],
    [4, 3, 6, 4, 3],
  ],
  uniform: [
    [1, 1, 1, 1, 1],
    [1, 1, 1, 1, 1],
  ],
};

interface Study {
  example: Example;
  scheme: Scheme;
  grid: keyof typeof GRIDS;
  /** Errors at t = 1 of a separate implementation with direct solves, on 5, 10, 20 and 40 cells a side. */
  velocity: number[];
  pressure: number[];
  /** The paper's pressure errors, where the time step dominates them and so its grid matters little. */
  printed?: { pressure: number[]; share: number };
}

const STUDIES: Study[] = [
  {
    example: FIRST,
    scheme: "backward-euler",
    grid: "uneven",
    velocity: [2.830954e-2, 7.393305e-3, 1.908135e-3, 4.826029e-4],
    pressure: [1.498388e-2, 3.661967e-3, 9.103767e-4, 2.27277e-4],
    printed: { pressure: [1.25e-2, 3.09e-3, 7.7e-4, 1.92e-4], share: 0.25 },
  },
  {
    example: FIRST,
    scheme: "crank-nicolson",
    grid: "uneven",
    velocity: [2.820053e-2, 7.382379e-3, 1.906086e-3, 4.82136e-4],
    pressure: [4.191783e-3, 1.037198e-3, 2.586673e-4, 6.462798e-5],
  },
  {
    example: SECOND,
    scheme: "backward-euler",
    grid: "uneven",
    velocity: [5.747374e-2, 1.587015e-2, 4.218973e-3, 1.0822e-3],
    pressure: [2.682686e-2, 6.552106e-3, 1.628737e-3, 4.06613e-4],
    printed: { pressure: [2.54e-2, 6.23e-3, 1.55e-3, 3.87e-4], share: 0.1 },
  },
  {
    example: SECOND,
    scheme: "crank-nicolson",
    grid: "uneven",
    velocity: [5.660466e-2, 1.571086e-2, 4.18277e-3, 1.07347e-3],
    pressure: [7.542576e-3, 1.871914e-3, 4.676312e-4, 1.169033e-4],
  },
  {
    example: FIRST,
    scheme: "backward-euler",
    grid: "uniform",
    velocity: [3.355537e-3, 8.108828e-4],
    pressure: [1.431301e-2, 3.509722e-3],
  },
  {
    example: FIRST,
    scheme: "crank-nicolson",
    grid: "uniform",
    velocity: [8.687306e-4, 2.137427e-4],
    pressure: [7.845634e-4, 1.928541e-4],
  },
  {
    example: SECOND,
    scheme: "backward-euler",
    grid: "uniform",
    velocity: [7.34769e-3, 1.781217e-3],
    pressure: [2.559058e-2, 6.274143e-3],
  },
  {
    example: SECOND,
    scheme: "crank-nicolson",
    grid: "uniform",
    velocity: [7.715339e-4, 1.953736e-4],
    pressure: [1.590627e-3, 3.924023e-4],
  },
  {
    example: UNFORCED,
    scheme: "backward-euler",
    grid: "uneven",
    velocity: [9.443776e-2, 2.33726e-2],
    pressure: [5.737282e-2, 1.337132e-2],
  },
  {
    example: UNFORCED,
    scheme: "crank-nicolson",
    grid: "uneven",
    velocity: [1.089651e-1, 2.6488e-2],
    pressure: [7.681923e-2, 1.848683e-2],
  },
];

function bisect(proportions: number[], level: number): number[] {
  const total = proportions.reduce((sum, part) => sum + part) * 2 ** level;
  return proportions.flatMap((part) => Array<number>(2 ** level).fill(part / total));
}

/** The step falls as h² for backward Euler and as h for Crank-Nicolson, from 1/20. */
function run({ example, scheme, grid }: Study, level: number): DarcyResult {
  const { pressure, slope, coefficient, velocity, divergence } = example;
  const vector = (component: (axis: number) => string): Record<"x" | "y", { formula: string }> => ({
    x: { formula: component(0) },
    y: { formula: component(1) },
  });
  const side = (axis: number, sign: string): { flux: { formula: string } } => ({
    flux: { formula: sign + velocity[axis] },
  });
  return darcy({
    domain: { widths: GRIDS[grid].map((proportions) => bisect(proportions, level)) },
    fluid: { viscosity: 1 },
    rock: { permeability: vector((axis) => coefficient[axis]), storage: 1 },
    // G / a
    bodyForce:
      example === UNFORCED
        ? undefined
        : vector((axis) => `${velocity[axis]} / ${coefficient[axis]} + ${slope}`),
    sources: [{ distributed: { formula: `${divergence} - ${slope}` } }],
    boundary: { xmin: side(0, "-"), xmax: side(0, "+"), ymin: side(1, "-"), ymax: side(1, "+") },
    initial: { pressure: { formula: pressure }, velocity: vector((axis) => velocity[axis]) },
    time: { end: 1, steps: 20 * (scheme === "backward-euler" ? 4 : 2) ** level, scheme },
    faceRule: "midpoint",
    output: { times: [] },
  });
}

const atTheEnd =
  (text: string): Exact =>
  (points) =>
    formula(text).evaluate({ ...points, t: 1 });

function measure(study: Study, full: boolean): Measurement[] {
  const { example, scheme, grid, printed } = study;
  const levels =
    study.pressure.length === 4 && scheme === "backward-euler" && !full ? 3 : study.pressure.length;
  const results = Array.from({ length: levels }, (_, level) => run(study, level));
  const errors = {
    pressure: results.map((result) => pressureError(result, atTheEnd(example.pressure))),
    velocity: results.map((result) => velocityError(result, example.velocity.map(atTheEnd))),
  };
  const title = `${example.name}, ${scheme}, ${grid}`;
  const named = (level: number, what: string): string => `${title} ${5 * 2 ** level}: ${what}`;
  const imbalance = Math.max(...results.map(({ diagnostics }) => diagnostics.massBalance));
  return [
    ...(["pressure", "velocity"] as const).flatMap((field) => [
      ...errors[field].map((error, level) =>
        withinShare("independent", named(level, `${field} error`), error, study[field][level], 1e-5),
      ),
      ...(levels > 2 ? [within("order", `${title}: ${field} order`, lastOrder(errors[field]), 2, 0.1)] : []),
    ]),
    ...(printed
      ? errors.pressure.map((error, level) =>
          withinShare(
            "printed",
            named(level, "printed pressure error"),
            error,
            printed.pressure[level],
            printed.share,
          ),
        )
      : []),
    within("invariant", `${title}: mass balance`, imbalance, 0, 1e-11),
  ];
}

export const parabolicBlockCentred: Suite = (full) => STUDIES.map((study) => () => measure(study, full));
