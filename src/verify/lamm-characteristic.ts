// The two examples of Liu and Chen, "A characteristic finite element method with local mesh refinements for the
// Lamm equation in analytical ultracentrifugation" (2009), by their scheme and by the default one.
import { evenlySpaced, interpolate, intervalOf } from "../core/interpolate.js";
import { total } from "../core/statistics.js";
import { units } from "../core/units.js";
import { lamm } from "../models/lamm/lamm.js";
import type { LammProfile, LammResult } from "../models/lamm/result.js";
import { atMost, largestGap, type Measurement, type Suite, within, withinShare } from "./check.js";

const { cm, rpm, S } = units;
const rotor = { speed: 50_000 * rpm };
const FIRST = {
  cell: { meniscus: 6.123 * cm, bottom: 7.2 * cm },
  rotor,
  species: [{ s: 2.9077 * S, D: 5.0383e-11, loading: 0.527061 }],
};
const SECOND = {
  cell: { meniscus: 5.8 * cm, bottom: 7.2 * cm },
  rotor,
  species: [{ s: 15.62 * S, D: 1.279e-11, loading: 1 }],
};

/** Table I: the scans' times in s, and the simulated plateau in thousandths. */
const SCAN_TIMES = [
  240, 477, 694, 895, 1080, 1268, 1451, 1635, 1831, 2015, 2195, 2385, 2573, 2760, 2946, 3125, 3308, 3496,
  3681, 3864, 4047, 4232, 4438, 4708, 4988, 5175, 5358, 5545, 5748, 5934, 6126, 6313, 6500, 6684, 6882, 7074,
  7260, 7448, 7643, 7849, 8038, 8229, 8416, 8596, 8778, 8967, 9166, 9349, 9534, 9729, 9914, 10098, 10290,
  10471, 10657, 10838, 11027, 11222, 11410, 11599,
];
const PLATEAUS = [
  525, 523, 521, 519, 518, 516, 515, 513, 511, 510, 508, 507, 505, 504, 502, 501, 499, 498, 497, 495, 494,
  492, 491, 489, 486, 485, 483, 482, 480, 479, 478, 476, 475, 473, 472, 470, 469, 468, 466, 465, 463, 462,
  460, 459, 458, 456, 455, 454, 452, 451, 449, 448, 447, 445, 444, 442, 440, 438, 436, 434,
];

/** Tables II and III, and beside them the converged value at the bottom. */
const TIMES = [101, 404, 1010, 2525];
const PRINTED_BOTTOM = [13.184, 49.111, 118.227, 276.107];
const TRUE_BOTTOM = [76.73, 297.081, 720.992, 1689.325];
const DILUTIONS = [0.99139, 0.96599, 0.91713, 0.80553];

/** By Crank-Nicolson on 3000 to 8000 graded elements, in a separate program: example, time, radii in cm, values. */
const CONVERGED = [
  [FIRST, 4988, [6.2, 6.3, 6.4, 6.5, 6.6], [0.00335, 0.07724, 0.32147, 0.4697, 0.48644]],
  [FIRST, 9729, [6.5, 6.6, 6.7, 6.8, 6.9, 7.1], [0.05744, 0.19793, 0.35901, 0.43521, 0.4501, 0.45165]],
  [SECOND, 1010, [6.03, 6.045, 6.056, 6.07, 6.085], [0.04973, 0.22451, 0.45103, 0.73134, 0.8801]],
  [SECOND, 2525, [6.42, 6.44, 6.462, 6.48, 6.5], [0.04649, 0.16397, 0.39977, 0.60076, 0.74125]],
] as const;

const valueAt = ({ radius, concentration }: LammProfile, at: number): number =>
  interpolate(radius, concentration, at);
const rises = ({ concentration }: LammProfile): number[] =>
  concentration.slice(1).map((value, i) => value - concentration[i]);

/** The numbers that the paper derives for an example, each to the digits that are known. */
function setUp(
  name: string,
  { summary, series, profiles, diagnostics }: LammResult,
  [alpha, transit, steep, elements, mass]: number[],
  alphaDigit: number,
): Measurement[] {
  const [{ reducedMass = NaN, transitTime = NaN }] = summary.species;
  const { radius } = profiles[0];
  const node = intervalOf(radius, (steep + 1e-5) * cm);
  return [
    within("independent", `${name}: sω²/D in 1/cm²`, reducedMass * cm ** 2, alpha, alphaDigit / 2),
    within("independent", `${name}: transit time`, transitTime, transit, 0.05),
    within("independent", `${name}: start of the steep region in cm`, radius[node] / cm, steep, 5e-6),
    within("printed", `${name}: elements in the steep region`, radius.length - 1 - node, elements, 0),
    within("independent", `${name}: mass`, series.mass[0] / cm ** 2, mass, 5e-7),
    atMost("invariant", `${name}: drift of the mass`, diagnostics.massBalance, 1e-11),
    atMost("invariant", `${name}: depth below zero`, Math.max(0, -diagnostics.minimum), 1e-12),
  ];
}

function gapFromDefault(example: typeof FIRST, profile: LammProfile, from: number, to: number): number {
  const radii = evenlySpaced(from * cm, to * cm, 901);
  const [accurate] = lamm({ ...example, output: { times: [profile.time], radii } }).profiles;
  return largestGap(
    radii.map((radius) => valueAt(profile, radius)),
    accurate.concentration,
  );
}

function firstExample(): Measurement[] {
  const run = lamm({
    ...FIRST,
    solver: { scheme: "characteristic", mesh: "static", elements: 103 },
    output: { times: SCAN_TIMES },
  });
  const { profiles } = run;
  const [{ s, loading }] = FIRST.species;
  const plateaus = profiles.map((profile) => valueAt(profile, 7 * cm));
  const diluted = SCAN_TIMES.slice(0, 55).map((time) => loading * Math.exp(-2 * s * rotor.speed ** 2 * time));
  return [
    ...setUp("Example 1", run, [15.822, 20325.7, 7.11689, 15, 3.781365], 1e-3),
    within("printed", "Example 1: elements", run.diagnostics.elements, 118, 0),
    atMost(
      "printed",
      "Table I: largest gap in 60 plateaus",
      largestGap(
        plateaus,
        PLATEAUS.map((value) => value / 1000),
      ),
      0.002,
    ),
    atMost("analytic", "Example 1: plateau against radial dilution", largestGap(plateaus, diluted), 0.0011),
    atMost(
      "invariant",
      "Example 1: largest fall with radius",
      Math.max(0, ...profiles.map((profile) => -Math.min(...rises(profile)))),
      1e-12,
    ),
    ...[0, 24, 59].map((scan) =>
      atMost(
        "independent",
        `Example 1, ${SCAN_TIMES[scan]} s: gap from the default scheme`,
        gapFromDefault(FIRST, profiles[scan], 6.2, 7.1),
        0.01,
      ),
    ),
  ];
}

function secondExample(): Measurement[] {
  const run = lamm({ ...SECOND, solver: { scheme: "characteristic", step: 50.5 }, output: { times: TIMES } });
  const atTimes = run.profiles.flatMap((profile, i) => {
    const { time, concentration } = profile;
    const variation = total(rises(profile).map(Math.abs));
    return [
      within("printed", `Table II, ${time} s: elements`, concentration.length - 1, 300, 50),
      withinShare(
        "printed",
        `Table III, ${time} s: at the bottom`,
        concentration[concentration.length - 1],
        PRINTED_BOTTOM[i],
        1e-3,
      ),
      withinShare("printed", `Table III, ${time} s: total variation`, variation, PRINTED_BOTTOM[i], 1e-3),
      within("analytic", `Table III, ${time} s: plateau`, valueAt(profile, 6.9 * cm), DILUTIONS[i], 1e-5),
      i === 0
        ? within(
            "order",
            `Table III, ${time} s: log10 at the meniscus`,
            Math.log10(concentration[0]),
            -5.5,
            0.5,
          )
        : atMost("order", `Table III, ${time} s: at the meniscus`, concentration[0], 1e-12),
      within(
        "invariant",
        `Example 2, ${time} s: variation less range`,
        variation - Math.max(...concentration) + Math.min(...concentration),
        0,
        1e-8,
      ),
      ...(i > 1
        ? [
            atMost(
              "independent",
              `Example 2, ${time} s: gap from the default scheme`,
              gapFromDefault(SECOND, profile, 5.8, 7.15),
              0.006,
            ),
          ]
        : []),
    ];
  });
  return [...setUp("Example 2", run, [334.82, 5049.2, 7.19344, 25, 9.1], 1e-2), ...atTimes];
}

function defaultScheme(): Measurement[] {
  const fronts = CONVERGED.map(([example, time, radii, values]) => {
    const { profiles } = lamm({
      ...example,
      output: { times: [time], radii: radii.map((radius) => radius * cm) },
    });
    return atMost(
      "independent",
      `default scheme, Example ${example === FIRST ? 1 : 2}, ${time} s: largest error`,
      largestGap(profiles[0].concentration, values),
      2e-4,
    );
  });
  const { profiles, diagnostics } = lamm({
    ...SECOND,
    output: { times: TIMES, radii: [SECOND.cell.bottom] },
  });
  return [
    ...fronts,
    ...profiles.map(({ time, concentration }, i) =>
      withinShare(
        "independent",
        `default scheme, Example 2, ${time} s: at the bottom`,
        concentration[0],
        TRUE_BOTTOM[i],
        1e-3,
      ),
    ),
    atMost("invariant", "default scheme: drift of the mass", diagnostics.massBalance, 1e-12),
  ];
}

export const lammCharacteristic: Suite = () => [firstExample, secondExample, defaultScheme];
