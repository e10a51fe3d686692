// Kumar and Ruiz-Baier, "Equal order discontinuous finite volume element methods for the Stokes problem" (2015).
// Its stress is ν ε - p I, so μ is half of its ν. Squares and cubes are cut along their rising diagonals.
import { SiltflowError } from "../core/errors.js";
import type { StokesOptions } from "../models/stokes/options.js";
import type { StokesResult } from "../models/stokes/result.js";
import { stokes } from "../models/stokes/stokes.js";
import {
  atMost,
  between,
  fittedOrder,
  largestGap,
  type Measurement,
  type Suite,
  within,
  withinShare,
} from "./check.js";
import { vectorField } from "./manufactured.js";
import { ERROR_NAMES, type ExactStokes, stokesErrors } from "./stokes-norms.js";

type Method = NonNullable<StokesOptions["method"]>;
export interface Manufactured extends ExactStokes {
  dimension: number;
  /** Of the velocity. */
  laplacian(...point: number[]): number[];
}

const { PI, sin, cos } = Math;
const PAPER: Method = {
  scheme: "dfve-p1-p1",
  variant: "nonsymmetric",
  penalty: 100,
  gradientPenalty: 0.05,
  jumpPenalty: 0.1,
};

/** x² (x - 1)² and its first three derivatives. */
const bump = (x: number): number[] => [
  (x * (x - 1)) ** 2,
  2 * x * (x - 1) * (2 * x - 1),
  12 * x * (x - 1) + 2,
  24 * x - 12,
];
const ofBumps =
  <Value>(combine: (a: number[], b: number[]) => Value) =>
  (x: number, y: number): Value =>
    combine(
      bump(x).map((part) => 128 * part),
      bump(y),
    );

export const SQUARE_VORTEX: Manufactured = {
  dimension: 2,
  velocity: ofBumps((a, b) => [-a[0] * b[1], a[1] * b[0]]),
  slopes: ofBumps((a, b) => [
    [-a[1] * b[1], -a[0] * b[2]],
    [a[2] * b[0], a[1] * b[1]],
  ]),
  laplacian: ofBumps((a, b) => [-a[2] * b[1] - a[0] * b[3], a[3] * b[0] + a[1] * b[2]]),
  pressure: (x, y) => (x - 0.5) * (y - 0.5),
  gradient: (x, y) => [y - 0.5, x - 0.5],
};

/** The product of the three coordinates' sines, differentiated along those axes and divided by π each time. */
function sines(point: number[], ...axes: number[]): number {
  return point.reduce((product, own, axis) => {
    const times = Number(axes[0] === axis) + Number(axes[1] === axis);
    return product * (times === 1 ? cos(PI * own) : (1 - times) * sin(PI * own));
  }, 1);
}
const STRENGTH = [1, 1, -2];
const CUBE_WAVES: Manufactured = {
  dimension: 3,
  velocity: (...point) => STRENGTH.map((own, axis) => own * sines(point, axis)),
  slopes: (...point) =>
    STRENGTH.map((own, axis) => point.map((_, along) => PI * own * sines(point, axis, along))),
  laplacian: (...point) => STRENGTH.map((own, axis) => -3 * PI * PI * own * sines(point, axis)),
  pressure: (...point) => sines(point) - 8 / PI ** 3,
  gradient: (...point) => point.map((_, axis) => PI * sines(point, axis)),
};

const shear = (gradient: number[]): Manufactured => ({
  dimension: 2,
  velocity: (x, y) => [x + 2 * y, 3 * x - y],
  slopes: () => [
    [1, 2],
    [3, -1],
  ],
  laplacian: () => [0, 0],
  pressure: (x, y) => gradient[0] * (x - 0.5) + gradient[1] * (y - 0.5),
  gradient: () => gradient,
});

/** On the unit square or cube, with n cells along each side. */
export function solveManufactured(
  exact: Manufactured,
  n: number,
  method: Method,
  viscosity = 0.5,
): StokesResult {
  const { dimension } = exact;
  const velocity = vectorField(dimension, exact.velocity);
  const force = (...point: number[]): number[] => {
    const gradient = exact.gradient(...point);
    return exact.laplacian(...point).map((part, axis) => gradient[axis] - viscosity * part);
  };
  return stokes({
    domain: {
      size: Array<number>(dimension).fill(1),
      cells: Array<number>(dimension).fill(n),
      boundaries: { all: "1" },
    },
    fluid: { viscosity },
    bodyForce: vectorField(dimension, force),
    boundary: { all: { velocity } },
    method,
  });
}

const errorsOf = (exact: Manufactured, n: number, method: Method): number[] =>
  stokesErrors(solveManufactured(exact, n, method), exact, method.penaltyPower);

const matching = (name: string, errors: number[], expected: number[], share: number): Measurement[] =>
  expected.map((own, at) =>
    withinShare("independent", `${name}: ${ERROR_NAMES[at]}`, errors[at], own, share),
  );

const orders = (
  name: string,
  sizes: number[],
  errors: number[][],
  least: (number | undefined)[],
): Measurement[] =>
  least.flatMap((low, at) =>
    low === undefined
      ? []
      : between(
          "order",
          `${name}: order of the ${ERROR_NAMES[at]}`,
          fittedOrder(
            sizes,
            errors.map((own) => own[at]),
          ),
          low,
          low + 1.5,
        ),
  );

/** By n: the printed errors of u, and a separate implementation's four. */
const SQUARE_ROWS: [n: number, printed: number[], independent: number[]][] = [
  [5, [0.447613, 3.824174], [3.638847e-1, 3.910647, 1.556088, 6.660474]],
  [10, [0.1223365, 2.008662], [1.147077e-1, 2.013834, 8.1176e-1, 3.703993]],
  [20, [0.0286545, 1.015231], [3.058151e-2, 1.004271, 3.892492e-1, 1.917078]],
  [40, [0.0068536, 0.508904], [7.753789e-3, 5.012445e-1, 1.884456e-1, 9.662545e-1]],
];

function square(): Measurement[] {
  const errors = SQUARE_ROWS.map(([n]) => errorsOf(SQUARE_VORTEX, n, PAPER));
  const variants = [
    ["symmetric", 1.17184e-1],
    ["incomplete", 1.159219e-1],
  ] as const;
  return [
    ...SQUARE_ROWS.flatMap(([n, printed, independent], row) => [
      ...matching(`example 1, n = ${n}`, errors[row], independent, 1e-3),
      ...printed.map((own, at) =>
        withinShare(
          "printed",
          `example 1, n = ${n}: ${ERROR_NAMES[at]}, as printed`,
          errors[row][at],
          own,
          [0.2, 0.03][at],
        ),
      ),
    ]),
    ...orders("example 1", [20, 40], errors.slice(2), [1.9, 0.95, 0.95, 0.95]),
    ...variants.flatMap(([variant, own]) =>
      matching(`example 1, ${variant}`, errorsOf(SQUARE_VORTEX, 10, { ...PAPER, variant }), [own], 1e-3),
    ),
  ];
}

function fineSquare(): Measurement[] {
  const rows = [
    [80, 0.254637],
    [160, 0.127375],
  ];
  const errors = rows.map(([n]) => errorsOf(SQUARE_VORTEX, n, PAPER));
  return [
    ...rows.map(([n, own], row) =>
      withinShare("printed", `example 1, n = ${n}: ${ERROR_NAMES[1]}, as printed`, errors[row][1], own, 0.03),
    ),
    ...orders("example 1, n = 80 to 160", [80, 160], errors, [1.9, 0.95, 0.95, 0.95]),
  ];
}

/** The broken error of u at n = 10 and 20. The first is unstable, so that its size is an accident. */
const PENALTY_ROWS: [penalty: number, power: number, variant: Method["variant"], errors?: number[]][] = [
  [0.1, 1, "symmetric"],
  [0.1, 1, "nonsymmetric", [8.228, 5.089]],
  [0.1, 3, "symmetric", [3.325, 1.368]],
  [0.1, 3, "nonsymmetric", [3.33, 1.369]],
  [1000, 1, "symmetric", [2.0605, 1.0233]],
  [1000, 1, "nonsymmetric", [2.0601, 1.0232]],
  [1000, 3, "symmetric", [2.0657, 1.0255]],
  [1000, 3, "nonsymmetric", [2.0657, 1.0255]],
];

function penalties(sizes: number[]): Measurement[] {
  return PENALTY_ROWS.flatMap(([penalty, penaltyPower, variant, expected]) =>
    sizes.map((n, at) => {
      const [, error] = errorsOf(SQUARE_VORTEX, n, {
        ...PAPER,
        penalty,
        penaltyPower,
        variant,
        allowUnstable: !expected,
      });
      const name = `α = ${penalty}, β = ${penaltyPower}, ${variant}, n = ${n}`;
      return expected
        ? withinShare("independent", `${name}: ${ERROR_NAMES[1]}`, error, expected[at], 0.01)
        : atMost("independent", `${name}: 3 over that error`, 3 / error, 1);
    }),
  );
}

/** Finds by bisection the penalty below which a run is refused. */
function leastPenalties(): Measurement[] {
  return (
    [
      ["symmetric", 3],
      ["incomplete", 0.73],
    ] as const
  ).map(([variant, expected]) => {
    let [low, high] = [0.25, 8];
    while (high > 1.02 * low) {
      const penalty = Math.sqrt(low * high);
      try {
        solveManufactured(shear([0, 0]), 6, { ...PAPER, variant, penalty });
        high = penalty;
      } catch (error) {
        if (!(error instanceof SiltflowError && error.key === "method.penalty")) throw error;
        low = penalty;
      }
    }
    return withinShare("independent", `the least stable α of the ${variant} variant`, high, expected, 0.05);
  });
}

const CUBE_ROWS: [n: number, errors: number[]][] = [
  [2, [3.541159e-1, 3.897271, 34.68296, 205.8102]],
  [4, [1.557074e-1, 2.674511, 10.70588, 51.55944]],
  [7, [5.142165e-2, 1.429529, 3.437309, 16.40403]],
];

function cube(full: boolean): Measurement[] {
  const rows = CUBE_ROWS.slice(0, full ? 3 : 2);
  const errors = rows.map(([n]) =>
    errorsOf(CUBE_WAVES, n, { ...PAPER, penalty: 5000, gradientPenalty: 0.001 }),
  );
  const mild = errorsOf(CUBE_WAVES, 4, { ...PAPER, penalty: 10 });
  return [
    ...rows.flatMap(([n, expected], row) => matching(`example 2, n = ${n}`, errors[row], expected, 0.01)),
    ...matching("example 2, n = 4, mild penalties", mild, [8.106414e-2, 1.610951, 0.46794, 4.204375], 0.01),
    ...(full ? orders("example 2", [4, 7], errors.slice(1), [1.8, 0.9, undefined, 0.9]) : []),
  ];
}

/** Three values of the x velocity on the upright axis, two of the z velocity across it, and the velocity's L2 norm. */
const CAVITY_NAMES = [
  "ux at z = 0.25",
  "ux at z = 0.5",
  "ux at z = 0.75",
  "uz at x = 0.25",
  "uz at x = 0.75",
  "L2 norm of u",
];
const CAVITY = {
  spectral: [-0.08488, -0.14497, -0.02855, 0.12404, -0.12404, 0.147356],
  4: [-0.087902, -0.145735, -0.049035, 0.133578, -0.13336, 0.144811],
  8: [-0.086151, -0.145835, -0.034635, 0.127787, -0.125891, 0.146693],
};
const AT_REST: ExactStokes = {
  velocity: () => [0, 0, 0],
  slopes: () => [],
  pressure: () => 0,
  gradient: () => [0, 0, 0],
};

function cavityValues(n: number, viscosity: number, method: Method): number[] {
  const result = stokes({
    domain: { size: [1, 1, 1], cells: [n, n, n] },
    fluid: { viscosity },
    boundary: { zmax: { velocity: { x: { formula: "16 * x * (1 - x) * y * (1 - y)" } } } },
    method,
    solver: { method: "iterative" },
    output: {
      probes: [
        [0.5, 0.5, 0.25],
        [0.5, 0.5, 0.5],
        [0.5, 0.5, 0.75],
        [0.25, 0.5, 0.5],
        [0.75, 0.5, 0.5],
      ],
    },
  });
  return [
    ...result.probes.map(({ velocity }, at) => velocity[at < 3 ? 0 : 2]),
    stokesErrors(result, AT_REST)[0],
  ];
}

const againstSpectral = (name: string, values: number[]): Measurement[] => [
  atMost(
    "independent",
    `${name}: largest gap from a spectral solution`,
    largestGap(values, CAVITY.spectral.slice(0, 5)),
    0.007,
  ),
  withinShare("independent", `${name}: L2 norm of u against it`, values[5], CAVITY.spectral[5], 0.01),
];

function cavity(n: 4 | 8): Measurement[] {
  const values = cavityValues(n, 0.005, { ...PAPER, penalty: 10 });
  return [
    ...CAVITY[n].map((own, at) =>
      withinShare("independent", `cavity, n = ${n}: ${CAVITY_NAMES[at]}`, values[at], own, 0.01),
    ),
    ...(n === 8
      ? againstSpectral("cavity, n = 8", values)
      : [
          atMost(
            "invariant",
            "cavity: change in u with 1e9 times the viscosity",
            largestGap(values, cavityValues(n, 5e6, { ...PAPER, penalty: 10 })),
            1e-8,
          ),
        ]),
  ];
}

function patchTests(): Measurement[] {
  const schemes = ["dfve-p1-p1", "dfve-p1-p0", "divergence-free"] as const;
  return [
    ...schemes.map((scheme) =>
      atMost(
        "analytic",
        `${scheme}: largest error of a linear flow`,
        Math.max(...errorsOf(shear([0, 0]), 3, { scheme })),
        1e-12,
      ),
    ),
    within(
      "independent",
      "dfve-p1-p1: L2 error of a linear flow under a linear pressure",
      errorsOf(shear([1, -2]), 3, PAPER)[0],
      3e-4,
      5e-6,
    ),
  ];
}

export const dfveStokes: Suite = (full) => [
  square,
  () => penalties(full ? [10, 20] : [10]),
  leastPenalties,
  () => cube(full),
  () => cavity(4),
  patchTests,
  ...(full
    ? [
        fineSquare,
        () => cavity(8),
        () => againstSpectral("cavity, default scheme, n = 16", cavityValues(16, 0.005, {})),
      ]
    : []),
];
