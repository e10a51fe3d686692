// Huang, Chen and Rui, "Multigrid methods for a mixed finite element method of the Darcy-Forchheimer model" (2017).
// The force is sampled at the centres, the coarsest mesh has 32 squares a side, and its h is 2 over that number.
import { darcy } from "../models/darcy/darcy.js";
import type { DarcyOptions } from "../models/darcy/options.js";
import { atMost, lastOrder, type Measurement, type Suite, within, withinShare } from "./check.js";
import { type ExactFlow, forchheimerProblem } from "./manufactured.js";
import { meshNorms, squaredGap } from "./mesh-norms.js";

const COARSEST = 32;
const USUAL_BETA = 30;
const BETAS = [10, 20, 30, 40, 50, 60];

interface Problem extends ExactFlow {
  name: string;
  /** Printed sweeps at 128 squares a side, by β: with α = 1, and with α = 1 / β. */
  plainSweeps: number[];
  tunedSweeps: number[];
  /** Printed sweeps at β = 30, from 32 squares a side. */
  sweeps: number[];
  /** Printed cycles by β, from 64 squares a side. */
  cycles: number[][];
  /** A separate implementation's errors of u, p and grad p, from 32 squares a side. */
  errors: number[][];
}

const CUBIC: Omit<ExactFlow, "velocity"> = {
  pressure: (x, y) => x ** 3 + y ** 3,
  gradient: (x, y) => [3 * x * x, 3 * y * y],
};
const PROBLEMS: Problem[] = [
  {
    ...CUBIC,
    name: "problem 1",
    velocity: (x, y) => [x + y, x - y],
    plainSweeps: [229, 457, 686, 914, 1143, 1371],
    tunedSweeps: [73, 105, 120, 126, 129, 131],
    sweeps: [50, 81, 120, 154],
    cycles: [
      [4, 6, 6, 7, 7],
      [4, 6, 6, 7, 7],
      [4, 5, 6, 6, 7],
      [4, 5, 6, 6, 6],
      [3, 5, 5, 6, 6],
    ],
    errors: [
      [5.896835e-2, 2.230505e-3, 1.766027e-1],
      [2.948423e-2, 5.581202e-4, 8.836281e-2],
      [1.474212e-2, 1.395398e-4, 4.419051e-2],
    ],
  },
  {
    ...CUBIC,
    name: "problem 2",
    velocity: (x, y) => [(x + 1) ** 2 / 4, (-(x + 1) * (y + 1)) / 2],
    plainSweeps: [230, 459, 688, 917, 1146, 1376],
    tunedSweeps: [171, 183, 191, 198, 205, 213],
    sweeps: [92, 128, 191, 296],
    cycles: [
      [5, 7, 9, 11, 12],
      [5, 7, 9, 11, 12],
      [5, 7, 9, 10, 11],
      [4, 6, 8, 9, 10],
      [4, 5, 7, 8, 9],
    ],
    errors: [
      [3.829929e-2, 8.469492e-3, 1.771228e-1],
      [1.9777e-2, 2.594543e-3, 8.847365e-2],
      [1.014206e-2, 7.827176e-4, 4.421324e-2],
    ],
  },
];

function solve(problem: Problem, refine: number, beta: number, nonlinear: DarcyOptions["nonlinear"]) {
  return darcy({
    ...forchheimerProblem(problem, 1, beta),
    domain: { origin: [-1, -1], size: [2, 2], cells: [COARSEST, COARSEST], simplices: true, refine },
    scheme: "p0-p1",
    quadrature: 1,
    nonlinear: { tolerance: 1e-6, ...nonlinear },
  });
}

const label = ({ name }: Problem, refine: number, beta: number): string =>
  `${name}, ${COARSEST << refine} squares, β ${beta}`;

/** Every printed count is one more than the sweeps, as if it counted the start. */
function sweeps(
  problem: Problem,
  refine: number,
  beta: number,
  relaxation: number,
  printed: number,
): Measurement[] {
  const { nonlinearIterations = NaN } = solve(problem, refine, beta, {
    method: "peaceman-rachford",
    relaxation,
  }).diagnostics;
  return [
    within(
      "printed",
      `${label(problem, refine, beta)}, α 1/${relaxation}: sweeps`,
      nonlinearIterations + 1,
      printed,
      1,
    ),
  ];
}

function cycles(problem: Problem, refine: number, beta: number): Measurement[] {
  const { nonlinearIterations = NaN } = solve(problem, refine, beta, {
    method: "multigrid",
    relaxation: beta,
  }).diagnostics;
  const printed = refine === 0 ? 1 : problem.cycles[refine - 1][BETAS.indexOf(beta)];
  return [
    within(
      "printed",
      `${label(problem, refine, beta)}: cycles`,
      nonlinearIterations,
      printed,
      refine > 3 ? 2 : 1,
    ),
  ];
}

function accuracy(problem: Problem): Measurement[] {
  const results = problem.errors.map((_, refine) => solve(problem, refine, USUAL_BETA, { tolerance: 1e-10 }));
  const errors = results.map((result) =>
    meshNorms(result, (point, { velocity, pressure, gradient }) => [
      squaredGap(problem.velocity(...point), velocity),
      (problem.pressure(...point) - pressure) ** 2,
      squaredGap(problem.gradient(...point), gradient),
    ]),
  );
  const quantities = ["u", "p", "grad p"];
  const gapTo = (nonlinear: DarcyOptions["nonlinear"]): number => {
    const { pressure } = solve(problem, 1, USUAL_BETA, { ...nonlinear, tolerance: 1e-10 }).fields;
    return pressure.reduce(
      (largest, own, cell) => Math.max(largest, Math.abs(own - results[1].fields.pressure[cell])),
      0,
    );
  };
  return [
    ...errors.flatMap((own, refine) =>
      own.map((error, at) =>
        withinShare(
          "independent",
          `${label(problem, refine, USUAL_BETA)}: error of ${quantities[at]}`,
          error,
          problem.errors[refine][at],
          1e-4,
        ),
      ),
    ),
    ...[0, 2].map((at) =>
      within(
        "order",
        `${problem.name}: order of ${quantities[at]}`,
        lastOrder(errors.map((own) => own[at])),
        1,
        0.1,
      ),
    ),
    within(
      "printed",
      `${label(problem, 2, USUAL_BETA)}: unknowns`,
      results[2].diagnostics.unknowns ?? NaN,
      82_177,
      0,
    ),
    ...(["peaceman-rachford", "multigrid"] as const).map((method) =>
      atMost(
        "invariant",
        `${problem.name}: largest gap in p between ${method} and newton`,
        gapTo({ method }),
        1e-7,
      ),
    ),
  ];
}

export const forchheimerMultigrid: Suite = (full) =>
  PROBLEMS.flatMap((problem) => {
    const [betas, plainBetas] = full ? [BETAS, BETAS] : [[], problem === PROBLEMS[0] ? [10] : []];
    const cycleCases = [
      ...[0, 1, 2].map((refine) => [refine, USUAL_BETA]),
      ...(full ? [1, 2, 3] : [1]).flatMap((refine) => [10, 20, 40, 50].map((beta) => [refine, beta])),
      ...(full ? [3, 4, 5] : []).map((refine) => [refine, USUAL_BETA]),
    ];
    return [
      () => accuracy(problem),
      ...problem.sweeps
        .slice(0, full ? 4 : 3)
        .map((printed, refine) => () => sweeps(problem, refine, USUAL_BETA, USUAL_BETA, printed)),
      ...betas.flatMap((beta, at) =>
        beta === USUAL_BETA ? [] : [() => sweeps(problem, 2, beta, beta, problem.tunedSweeps[at])],
      ),
      ...plainBetas.map((beta, at) => () => sweeps(problem, 2, beta, 1, problem.plainSweeps[at])),
      ...cycleCases.map(
        ([refine, beta]) =>
          () =>
            cycles(problem, refine, beta),
      ),
    ];
  });
