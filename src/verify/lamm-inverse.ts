// The two examples of Todd and Haschemeyer, "General solution to the inverse problem of the differential equation
// of the ultracentrifuge" (1981). Their noise is not given, so their tables are checked by their statistics.
import type { Scan } from "../centrifuge/scan.js";
import { evenlySpaced } from "../core/interpolate.js";
import { Random } from "../core/random.js";
import { units } from "../core/units.js";
import { aucFit } from "../models/auc-fit/auc-fit.js";
import type { AucFitOptions } from "../models/auc-fit/options.js";
import type { AucFitResult } from "../models/auc-fit/result.js";
import { lamm } from "../models/lamm/lamm.js";
import type { LammOptions } from "../models/lamm/options.js";
import { atMost, largestGap, type Measurement, type Suite, within, withinShare } from "./check.js";

const { cm, hour, rpm, S } = units;
const cell = { meniscus: 6.5 * cm, bottom: 6.8 * cm };
const CLAVERIE = { scheme: "claverie", elements: 50, step: 20 } as const;
const NODES = evenlySpaced(cell.meniscus, cell.bottom, 51);
const PLACES = [6.5 * cm, 6.65 * cm, 6.8 * cm];

const [ONE_S, ONE_D] = [5.73 * S, 5.46e-11];
const ONE = { cell, rotor: { speed: 16_150 * rpm }, species: [{ s: ONE_S, D: ONE_D, loading: 0.8 }] };

/** The paper fits σ₁ = s₁ω²/D₁, D₁, D₂ and K₂, with σ₂ = 2σ₁. A buoyant mass is σ₁ in other units. */
const DIMER_SPEED = 13_187 * rpm;
const massOf = (sigma: number): number => (sigma / cm ** 2 / DIMER_SPEED ** 2) * 8.31446261815324 * 293.15;
const DIMER_TRUTH = [massOf(2), 5.46e-11, 3.76e-11, 1.6];

function dimer<Value>([buoyantMass, D, dimerD, constant]: Value[]) {
  return {
    cell,
    rotor: { speed: DIMER_SPEED },
    species: [{ buoyantMass, D, loading: 0.7, oligomers: [{ size: 2, D: dimerD, constant }] }],
  };
}
const DIMER = dimer(DIMER_TRUTH);
const DIMER_KEYS = [
  "species.0.buoyantMass",
  "species.0.D",
  "species.0.oligomers.0.D",
  "species.0.oligomers.0.constant",
];

/** By a separate program: the run, hours, the paper's scheme and the converged solution at PLACES. */
const PROFILES = [
  [ONE, 2, [0.158406, 0.668515, 2.71118], [0.15817, 0.668743, 2.712679]],
  [ONE, 4, [0.069927, 0.449946, 3.779935], [0.069841, 0.450123, 3.782058]],
  [DIMER, 2, [0.198303, 0.628404, 2.105339], [0.198191, 0.628518, 2.107728]],
  [DIMER, 4, [0.112191, 0.469168, 2.993189], [0.112153, 0.469241, 2.995948]],
  [DIMER, 6, [0.072367, 0.361212, 3.569598], [0.072363, 0.361453, 3.571944]],
] as const;

/** Table 1: the noise, and the errors of s and D in per cent. */
const TABLE_1 = [
  [0.0025, -0.1, -0.4],
  [0.01, -0.5, -1.4],
  [0.025, -1.3, -3.4],
  [0.05, -2.5, -6.6],
  [0.025, 1.1, -0.3],
  [0.025, -0.4, -1.2],
  [0.025, -0.2, -0.3],
];

/** Table 2: hours, the noise, the standard errors in per cent by a separate program, and the printed errors. */
const TABLE_2: [number[], number, number[], number[][]][] = [
  [
    [4],
    0.0025,
    [3.43, 2.16, 2.25, 35.7],
    [
      [1.3, 1.6, -3.5, -9],
      [2.9, -1.3, -1.4, -23],
    ],
  ],
  [[6], 0.0025, [4.03, 4.51, 5.29, 46], [[4.2, -4, 6, -36]]],
  [[4, 8, 12], 0.0025, [0.5, 1, 1.19, 5], [[1, -0.6, 0.2, -9]]],
  [[2, 4, 6], 0.0025, [0.94, 0.95, 1.26, 9.28], [[-0.6, 1.1, -0.9, 8]]],
  [[2, 4, 6], 0.005, [1.87, 1.91, 2.53, 18.6], [[-1.2, 2.2, -1.8, 17]]],
  [[2, 4, 6], 0.01, [3.74, 3.81, 5.05, 37.1], [[-2.4, 4.4, -3.3, 36]]],
  [
    [2, 4, 6, 8, 10],
    0.01,
    [1.87, 2.98, 3.68, 18.5],
    [
      [3.2, 1.8, -4.2, -25],
      [2.5, 1.1, -3.7, -21],
    ],
  ],
];

type Run = Omit<LammOptions, "output">;

function scansOf(run: Run, hours: number[], noise = 0, seed = 1): Scan[] {
  const random = new Random(seed);
  const { profiles } = lamm({
    ...run,
    solver: CLAVERIE,
    output: { times: hours.map((each) => each * hour), radii: NODES },
  });
  return profiles.map(({ time, radius, concentration }) => ({
    time,
    radius,
    signal: concentration.map((value) => value + noise * random.normal()),
  }));
}

function fitOne(data: Scan[], [sFactor, dFactor]: number[], more: Partial<AucFitOptions> = {}): AucFitResult {
  const species = [
    {
      s: { fit: sFactor * ONE_S, min: ONE_S / 20, max: 20 * ONE_S },
      D: { fit: dFactor * ONE_D, min: ONE_D / 20, max: 20 * ONE_D },
      loading: 0.8,
    },
  ];
  return aucFit({ ...ONE, species, solver: CLAVERIE, scans: { data }, ...more });
}

function fitDimer(data: Scan[], starts: number[], more: Partial<AucFitOptions> = {}): AucFitResult {
  return aucFit({ ...dimer(starts.map((fit) => ({ fit }))), solver: CLAVERIE, scans: { data }, ...more });
}

const relativeMiss = (values: number[], truth: number[]): number =>
  largestGap(
    values.map((value, k) => value / truth[k]),
    truth.map(() => 1),
  );
const valuesOf = ({ fit }: AucFitResult): number[] => fit.parameters.map(({ value }) => value);
const dimerOrder = ({ fit }: AucFitResult): number[] =>
  DIMER_KEYS.map((key) => fit.parameters.findIndex((each) => each.key === key));
const percentErrors = ({ fit }: AucFitResult): number[] =>
  fit.parameters.map(({ standardError, value }) => (100 * (standardError ?? NaN)) / value);

function forward(): Measurement[] {
  return PROFILES.flatMap(([run, hours, byScheme, converged]) => {
    const name = `Table ${run === ONE ? 1 : 2}, ${hours} h`;
    const [paper, usual, fine] = [CLAVERIE, {}, { tolerance: 1e-5 }].map((solver) =>
      lamm({ ...run, solver, output: { times: [hours * hour], radii: PLACES } }),
    );
    return [
      atMost(
        "independent",
        `${name}: Claverie's scheme, largest gap`,
        largestGap(paper.profiles[0].concentration, byScheme),
        2e-6,
      ),
      atMost(
        "independent",
        `${name}: default scheme, largest error`,
        largestGap(usual.profiles[0].concentration, converged),
        2e-4,
      ),
      atMost(
        "independent",
        `${name}: the same at a tolerance of 1e-5`,
        largestGap(fine.profiles[0].concentration, converged),
        5e-5,
      ),
      atMost(
        "invariant",
        `${name}: drift of the mass`,
        Math.max(paper.diagnostics.massBalance, usual.diagnostics.massBalance),
        1e-12,
      ),
    ];
  });
}

function equilibrium(): Measurement[] {
  const ends = [cell.meniscus, cell.bottom];
  const runs = [
    [ONE, [0.012044, 4.80272], [0.011957, 4.80268]],
    [DIMER, [0.026039, 4.28374], [0.025927, 4.28376]],
  ] as const;
  return runs.flatMap(([run, exact, onFifty]) => {
    const name = `Table ${run === ONE ? 1 : 2}, equilibrium`;
    const [closed] =
      lamm({ ...run, output: { equilibrium: true, radii: [...ends, cell.bottom - 1e-7] } }).equilibrium ?? [];
    const [meniscus, bottom, beside] = closed.concentration;
    const [fifty, hundred] = [50, 100].map(
      (elements) =>
        lamm({
          ...run,
          solver: { ...CLAVERIE, elements, step: 100 },
          output: { times: [300 * hour], radii: ends },
        }).profiles[0].concentration,
    );
    return [
      atMost("analytic", `${name}: gap at the walls`, largestGap([meniscus, bottom], exact), 5e-6),
      atMost("independent", `${name}: gap on 50 elements`, largestGap(fifty, onFifty), 5e-6),
      within(
        "order",
        `${name}: order at the meniscus`,
        Math.log2((fifty[0] - meniscus) / (hundred[0] - meniscus)),
        2,
        0.05,
      ),
      withinShare(
        "independent",
        `${name}: fringes per cm at the bottom`,
        (4 * (bottom - beside) * cm) / 1e-7,
        392,
        0.01,
      ),
    ];
  });
}

/** How long K₂, as the meniscus concentration gives it if that is taken for equilibrium, needs to come within 10 % and 1 %. */
function approach(): Measurement[] {
  const times = evenlySpaced(10 * hour, 40 * hour, 121);
  const { profiles } = lamm({ ...DIMER, output: { times, radii: [cell.meniscus] } });
  return [
    [0.9, 21],
    [0.99, 29],
  ].map(([share, printed]) => {
    const [level] =
      lamm({
        ...dimer(DIMER_TRUTH.with(3, share * DIMER_TRUTH[3])),
        output: { equilibrium: true, radii: [cell.meniscus] },
      }).equilibrium ?? [];
    const reached = profiles.find(({ concentration }) => concentration[0] <= level.concentration[0]);
    return withinShare(
      "printed",
      `hours to ${100 * share} % of equilibrium`,
      (reached?.time ?? NaN) / hour,
      printed,
      0.15,
    );
  });
}

function oneSolute(): Measurement[] {
  const exact = fitOne(scansOf(ONE, [2, 4]), [1.3, 0.7], {
    uncertainty: { deviation: 0.025, intervals: false, monteCarlo: 300 },
  });
  const errors = percentErrors(exact);
  const spreads = exact.fit.parameters.map(
    ({ key, value }) => (100 * (exact.fit.monteCarlo?.[key].deviation ?? NaN)) / value,
  );
  const printed = TABLE_1.flatMap(([noise, ...each]) =>
    each.map((error, k) => Math.abs(error) / ((errors[k] * noise) / 0.025)),
  );
  return [
    within(
      "independent",
      "Table 1: σ in 1/cm²",
      (lamm({ ...ONE, output: { equilibrium: true } }).summary.species[0].reducedMass ?? NaN) * cm ** 2,
      3.0017,
      5e-5,
    ),
    atMost(
      "analytic",
      "Table 1 without noise: error of s and D",
      relativeMiss(valuesOf(exact), [ONE_S, ONE_D]),
      1e-5,
    ),
    ...["s", "D"].flatMap((name, k) => [
      withinShare(
        "independent",
        `Table 1: standard error of ${name} in %`,
        errors[k],
        [0.853, 1.591][k],
        0.02,
      ),
      withinShare("order", `Table 1: spread of ${name} in 300 fits`, spreads[k], [0.853, 1.591][k], 0.15),
    ]),
    withinShare("independent", "Table 1: correlation", exact.fit.correlation[0][1] ?? NaN, 0.943, 0.02),
    atMost("printed", "Table 1: largest entry, in standard errors", Math.max(...printed), 2.6),
  ];
}

function farStarts(): Measurement[] {
  const data = scansOf(ONE, [2, 4], 0.01);
  const best = valuesOf(fitOne(data, [1, 1]));
  const corners = (factor: number): AucFitResult[] =>
    [factor, 1 / factor].flatMap((a) => [factor, 1 / factor].map((b) => fitOne(data, [a, b])));
  const [near, far] = [2, 10].map(corners);
  const slow = [1, 2, 3].map((seed) =>
    fitDimer(scansOf(DIMER, [2, 4, 6], 0.005, seed), [massOf(1.5), 6.01e-11, 4.77e-11, 0.4]),
  );
  const miscounts = [...near, ...far].map(({ diagnostics: { iterations, halvings, simulations } }) =>
    Math.abs(simulations - (3 * iterations + halvings + 1)),
  );
  return [
    atMost(
      "order",
      "starts off by 2: most iterations",
      Math.max(...near.map(({ diagnostics }) => diagnostics.iterations)),
      7,
    ),
    atMost(
      "order",
      "starts off by 2 and 10: gap from the best fit",
      Math.max(...[...near, ...far].map((fit) => relativeMiss(valuesOf(fit), best))),
      1e-4,
    ),
    atMost("invariant", "simulations less I(p + 1) + H + 1", Math.max(...miscounts), 0),
    atMost(
      "order",
      "Table 2, far start: most iterations",
      Math.max(...slow.map(({ diagnostics }) => diagnostics.iterations)),
      25,
    ),
  ];
}

function twoSolutes(): Measurement[] {
  return TABLE_2.flatMap(([hours, deviation, expected, printed], row) => {
    const name = `Table 2, ${hours.join(", ")} h, noise ${deviation}`;
    const found = fitDimer(
      scansOf(DIMER, hours),
      DIMER_TRUTH.map((value) => (row === 3 ? 1.1 * value : value)),
      { uncertainty: { deviation, intervals: false } },
    );
    const order = dimerOrder(found);
    const [errors, values] = [percentErrors(found), valuesOf(found)].map((list) => order.map((k) => list[k]));
    const entries = printed.flatMap((each) =>
      each.map((error, k) => Math.abs(100 * Math.log1p(error / 100)) / errors[k]),
    );
    return [
      atMost("independent", `${name}: gap in the standard errors`, relativeMiss(errors, expected), 0.03),
      atMost("printed", `${name}: largest entry, in standard errors`, Math.max(...entries), 2),
      ...(row === 3
        ? [
            atMost(
              "analytic",
              "Table 2 without noise: error of the four",
              relativeMiss(values, DIMER_TRUTH),
              1e-5,
            ),
            within(
              "printed",
              "Table 2: correlation of σ₁ and K₂",
              found.fit.correlation[order[0]][order[3]] ?? NaN,
              -0.996,
              0.001,
            ),
          ]
        : []),
    ];
  });
}

/** Differences and gradients are taken here from the concentrations, not by the fit's own optics. */
function otherData(): Measurement[] {
  const [times, gap] = [[2 * hour, 4 * hour], 1e-7];
  const radius = NODES.slice(1, -1);
  const solver = { tolerance: 1e-6 };
  const at = (radii: number[]): number[][] =>
    lamm({ ...ONE, solver, output: { times, radii } }).profiles.map(({ concentration }) => concentration);
  const [top, middle, before, after] = [
    [cell.meniscus],
    ...[0, -gap, gap].map((shift) => radius.map((each) => each + shift)),
  ].map(at);
  const signals = {
    difference: middle.map((row, j) => row.map((value) => value - top[j][0])),
    gradient: after.map((row, j) => row.map((value, i) => (value - before[j][i]) / (2 * gap))),
  };
  return (["difference", "gradient"] as const).map((measured) => {
    const found = fitOne(
      times.map((time, j) => ({ time, radius, signal: signals[measured][j] })),
      [1.5, 0.6],
      { measured, solver },
    );
    return atMost(
      "analytic",
      `${measured} data without noise: error of s and D`,
      relativeMiss(valuesOf(found), [ONE_S, ONE_D]),
      1e-5,
    );
  });
}

function limits(): Measurement[] {
  const output = { times: [2 * hour], radii: PLACES };
  const [
    {
      buoyantMass,
      D,
      loading,
      oligomers: [{ D: dimerD, constant }],
    },
  ] = DIMER.species;
  const rapid = lamm({ ...DIMER, output }).profiles[0].concentration;
  const kinetic = [1e-3, 1e-2, 1e-1].map((backward) => {
    const species = [
      { name: "A", buoyantMass, D, loading },
      { name: "A2", buoyantMass: 2 * buoyantMass, D: dimerD },
    ];
    const { profiles } = lamm({
      ...DIMER,
      species,
      reactions: [{ equation: "2 A = A2", constant, backward }],
      incubation: 20 / backward,
      output,
    });
    return largestGap(profiles[0].concentration, rapid);
  });
  const rotor = { speed: 8000 * rpm, ramp: 600, changes: [{ at: hour, speed: 16_000 * rpm, ramp: 600 }] };
  const speedGaps = [20, 10].map((step) => {
    const [rebuilt, folded] = (["rebuild", "fold"] as const).map((speedChanges) =>
      lamm({ ...ONE, rotor, solver: { ...CLAVERIE, step, speedChanges }, output }),
    );
    return largestGap(rebuilt.profiles[0].concentration, folded.profiles[0].concentration);
  });
  return [
    atMost(
      "order",
      "finite rates: gap from rapid, over that at a tenth of the rates",
      Math.max(kinetic[1] / kinetic[0], kinetic[2] / kinetic[1]),
      0.4,
    ),
    atMost("analytic", "finite rates, at 0.1/s: gap from rapid", kinetic[2], 1e-3),
    within(
      "order",
      "the two ways of changing speed: order of their gap",
      Math.log2(speedGaps[0] / speedGaps[1]),
      1,
      0.1,
    ),
  ];
}

export const lammInverse: Suite = () => [
  forward,
  equilibrium,
  approach,
  oneSolute,
  farStarts,
  twoSolutes,
  otherData,
  limits,
];
