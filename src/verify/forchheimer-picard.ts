// Sayah, "Convergence analysis of numerical schemes for the Darcy-Forchheimer problem" (2021). Its counts come out
// with a stopping rule and a start that differ from the stated ones: docs/verification.md says how.
import { mesh } from "../mesh/mesh-domain.js";
import { darcy } from "../models/darcy/darcy.js";
import type { DarcyOptions } from "../models/darcy/options.js";
import type { DarcyResult } from "../models/darcy/result.js";
import { atMost, between, type Measurement, type Suite, within, withinShare } from "./check.js";
import { type ExactFlow, forchheimerProblem } from "./manufactured.js";
import { meshNorms, netOutflows, squaredGap } from "./mesh-norms.js";
import { COUNTS, type CountTable, ERRORS, INCLUSIONS, NEWTON_STEPS, RELAXATIONS } from "./picard-tables.js";

const { PI, sin, cos, exp } = Math;
const SIDE = 60;
const DIGITS = 1e-4;
/** Cells of the tables that take more solves than this are left to the full run. */
const MOST_QUICK_SOLVES = 55;
const RULES = {
  separate: { stop: "separate", tolerance: 2.9e-5 },
  combined: { stop: "combined", tolerance: 1e-5 },
} as const;
const GROUNDED = Object.fromEntries(["xmin", "xmax", "ymin", "ymax"].map((side) => [side, { pressure: 0 }]));

/** Examples 1 and 2 prescribe the flux and use P0-P1. Examples 3 and 4 prescribe the pressure and use RT0-P0. */
function exactFlow(example: number, gamma: number): ExactFlow {
  const flows = [
    {
      velocity: (x: number, y: number) => [gamma * exp(x) * sin(PI * y), (gamma * exp(x) * cos(PI * y)) / PI],
    },
    {
      velocity: (x: number, y: number) => [gamma * x * exp(PI * y), gamma * y * exp(PI * x)],
      divergence: (x: number, y: number) => gamma * (exp(PI * y) + exp(PI * x)),
    },
  ];
  const pressures: Omit<ExactFlow, "velocity">[] = [
    {
      pressure: (x, y) => cos(PI * x) * cos(PI * y),
      gradient: (x, y) => [-PI * sin(PI * x) * cos(PI * y), -PI * cos(PI * x) * sin(PI * y)],
    },
    { pressure: (x, y) => x * y * (y - x), gradient: (x, y) => [y * (y - 2 * x), x * (2 * y - x)] },
    {
      pressure: (x, y) => 10 * sin(PI * x) * sin(PI * y),
      gradient: (x, y) => [10 * PI * cos(PI * x) * sin(PI * y), 10 * PI * sin(PI * x) * cos(PI * y)],
    },
    {
      pressure: (x, y) => 10 * (x - x * x) * (y - y * y),
      gradient: (x, y) => [10 * (1 - 2 * x) * (y - y * y), 10 * (x - x * x) * (1 - 2 * y)],
    },
  ];
  return { ...flows[(example - 1) % 2], ...pressures[example - 1] };
}

const square = (side: number): DarcyOptions["domain"] => mesh({ size: [1, 1], cells: [side, side] });

function problemOf(example: number, beta: number, gamma: number, side = SIDE): DarcyOptions {
  const problem = { ...forchheimerProblem(exactFlow(example, gamma), 1, beta), domain: square(side) };
  return example <= 2 ? { ...problem, scheme: "p0-p1" } : { ...problem, boundary: GROUNDED };
}

function inclusion(permeability: number): DarcyOptions {
  return {
    domain: square(SIDE),
    fluid: { viscosity: 1, density: 1 },
    rock: {
      permeability: (x, y) => (x > 0.25 && x < 0.5 && y > 0.25 && y < 0.75 ? permeability : 1),
      forchheimer: 10,
    },
    boundary: GROUNDED,
    sources: [{ distributed: 1 }],
  };
}

/** The errors of u and p, and the logarithm of the two together over the exact solution's norm. */
function errorsOf(result: DarcyResult, exact: ExactFlow): number[] {
  const [velocity, pressure, size] = meshNorms(result, (point, computed) => {
    const [u, p] = [exact.velocity(...point), exact.pressure(...point)];
    return [squaredGap(u, computed.velocity), (p - computed.pressure) ** 2, squaredGap(u, [0, 0]) + p * p];
  });
  return [velocity, pressure, Math.log10(Math.hypot(velocity, pressure) / size)];
}

function accuracy({
  example,
  beta,
  gamma,
  errors,
  printed,
  printedWithin = 1e-4,
}: (typeof ERRORS)[number]): Measurement[] {
  const name = `example ${example}, β ${beta}, γ ${gamma}`;
  const errorsAt = (side: number): number[] =>
    errorsOf(darcy(problemOf(example, beta, gamma, side)), exactFlow(example, gamma));
  const [velocity, pressure, combined] = errorsAt(SIDE);
  return [
    withinShare("independent", `${name}: error of u`, velocity, errors[0], DIGITS),
    withinShare("independent", `${name}: error of p`, pressure, errors[1], DIGITS),
    printed === undefined
      ? between(
          "order",
          `${name}: order of the error`,
          (combined - errorsAt(2 * SIDE)[2]) / Math.log10(2),
          0.95,
          1.25,
        )
      : within("printed", `${name}: log10 of the error`, combined, printed, printedWithin),
  ];
}

/** The paper's Darcy start leaves the inertia out of the force too, and so is nearly the answer. */
function startOf({ example, gamma, start }: CountTable): Pick<DarcyOptions, "initial"> {
  return example && start === "darcy"
    ? { initial: { velocity: darcy(problemOf(example, 0, gamma)).fields.velocity } }
    : {};
}

function counts(table: CountTable, full: boolean): Measurement[] {
  const { number, example, beta, gamma, permeability = 1, start, share } = table;
  const problem = {
    ...(example ? problemOf(example, beta, gamma) : inclusion(permeability)),
    ...startOf(table),
  };
  const solvesWith = (relaxation: number, rule: keyof typeof RULES): number =>
    darcy({ ...problem, nonlinear: { method: "picard", relaxation, start, ...RULES[rule] } }).diagnostics
      .nonlinearIterations ?? NaN;
  const measured = new Map<number, number>();
  const checks = table.cells.flatMap((cell, column) => {
    if (!cell || (!full && cell[1] > MOST_QUICK_SOLVES)) return [];
    const [[printed, separate, combined], relaxation] = [cell, RELAXATIONS[column]];
    const name = `table ${number}, α ${relaxation}: solves`;
    const solves = solvesWith(relaxation, "separate");
    measured.set(relaxation, solves);
    return [
      within("independent", name, solves, separate, Math.max(0.02 * separate, 1)),
      ...(share ? [within("printed", name, solves, printed, Math.max(share * printed, 2))] : []),
      ...(full || combined <= 12
        ? [
            within(
              "independent",
              `${name} by the stated rule`,
              solvesWith(relaxation, "combined"),
              combined,
              Math.max(0.02 * combined, 1),
            ),
          ]
        : []),
    ];
  });
  if (example) return checks;
  const [[best]] = [...measured].sort(([, a], [, b]) => a - b);
  return [...checks, within("printed", `table ${number}: α with the fewest solves`, best, 1, 0)];
}

function converged({ permeability, values }: (typeof INCLUSIONS)[number]): Measurement[] {
  const result = darcy(inclusion(permeability));
  const norms = meshNorms(result, (_, { velocity, pressure }) => [
    squaredGap(velocity, [0, 0]),
    pressure ** 2,
  ]);
  const name = `inclusion of ${permeability.toExponential()}`;
  const imbalance = netOutflows(result).reduce(
    (largest, net) => Math.max(largest, Math.abs(2 * SIDE ** 2 * net - 1)),
    0,
  );
  return [
    ...[...norms, result.summary.pressure.max].map((measured, at) =>
      withinShare(
        "independent",
        `${name}: ${["norm of u", "norm of p", "highest p"][at]}`,
        measured,
        values[at],
        DIGITS,
      ),
    ),
    atMost("invariant", `${name}: largest error of div u`, imbalance, 1e-8),
  ];
}

function newtonSteps(): Measurement[] {
  return NEWTON_STEPS.map((steps, index) => {
    const { diagnostics } = darcy({ ...problemOf(index + 1, 20, 20), nonlinear: { tolerance: 1e-5 } });
    return atMost(
      "independent",
      `example ${index + 1}, β 20, γ 20: steps of Newton's method`,
      diagnostics.nonlinearIterations ?? NaN,
      steps,
    );
  });
}

export const forchheimerPicard: Suite = (full) => [
  ...ERRORS.map((row) => () => accuracy(row)),
  ...COUNTS.map((table) => () => counts(table, full)),
  ...INCLUSIONS.map((row) => () => converged(row)),
  newtonSteps,
];
