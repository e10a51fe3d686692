// Yuan, "Numerical simulation and analysis of migration-accumulation of oil resources". The paper prints no errors, so its
// schemes and the default are held to the equilibrium of a pool, and to a separate implementation.
import { units } from "../core/units.js";
import { migration } from "../models/migration/migration.js";
import type { MigrationOptions } from "../models/migration/options.js";
import type { MigrationResult } from "../models/migration/result.js";
import {
  atMost,
  between,
  largestGap,
  lastOrder,
  type Measurement,
  type Suite,
  within,
  withinShare,
} from "./check.js";
import {
  BUOYANCY,
  CELLS,
  CHARGE,
  CREST,
  CURVATURE,
  dome,
  HIGHS,
  leakingDome,
  manufactured,
  modelProblem,
  MYR,
  ROCK,
  twoBedBasin,
} from "./oil-migration-cases.js";

type Scheme = NonNullable<NonNullable<MigrationOptions["method"]>["scheme"]>;

const CREST_CELL = (CELLS ** 2 - 1) / 2;
const MOVABLE = 1 - ROCK.residualWater;

function run(
  basin: Omit<MigrationOptions, "time">,
  scheme: Scheme,
  years: number,
  times: number[],
): MigrationResult {
  const time = { end: times[times.length - 1] * MYR, step: years * units.year };
  return migration({ ...basin, time, method: { scheme }, output: { times: times.map((own) => own * MYR) } });
}

/** The column, below the middle of the bed at its crest, at which a volume that rises with it is the charge. */
function columnHolding(volumeOf: (column: number) => number): number {
  let [low, high] = [0, 100];
  while (high - low > 1e-12) {
    const middle = (low + high) / 2;
    if (volumeOf(middle) < CHARGE) low = middle;
    else high = middle;
  }
  return low;
}

/** At rest the capillary pressure is hydrostatic above a level contact. */
function equilibrium({ fields: { depth, poreVolume } }: MigrationResult): { column: number; oil: number[] } {
  const oilFor = (column: number): number[] =>
    Array.from(
      depth,
      (own) =>
        MOVABLE * (1 - (1 + (BUOYANCY * Math.max(0, CREST + column - own)) / ROCK.entryPressure) ** -2),
    );
  const column = columnHolding((height) =>
    oilFor(height).reduce((sum, own, cell) => sum + own * poreVolume[cell], 0),
  );
  return { column, oil: oilFor(column) };
}

const balance = (name: string, result: MigrationResult): Measurement =>
  atMost("invariant", `${name}: oil balance`, result.diagnostics.massBalance, 1e-9);

function atRest(name: string, result: MigrationResult, column: number, crestWater: number): Measurement[] {
  const [{ oilSaturation }, [pool]] = [result.fields, result.summary.accumulations];
  return [
    atMost(
      "analytic",
      `${name}: saturation against the equilibrium`,
      largestGap([...oilSaturation], equilibrium(result).oil),
      1e-4,
    ),
    within(
      "analytic",
      `${name}: water saturation at the crest`,
      1 - oilSaturation[CREST_CELL],
      crestWater,
      1e-4,
    ),
    within("analytic", `${name}: contact below the crest (m)`, pool.contactDepth - CREST, column, 1e-3),
    withinShare("invariant", `${name}: oil in the pool (m3)`, pool.volume, CHARGE, 1e-4),
    balance(name, result),
  ];
}

function filledDome(scheme: Scheme): Measurement[] {
  const [name, result] = [`M1, ${scheme}`, run(dome(0), scheme, 1e4, [2])];
  return atRest(name, result, 18.142, 0.36734);
}

/** On cells a fifth as wide, the pool nears that of the integral. */
function fineDome(): Measurement[] {
  const basin = dome(0);
  const { summary, fields } = migration({
    ...basin,
    domain: { ...basin.domain, cells: [105, 105] },
    time: { end: 2 * MYR },
  });
  const { porosity, thickness, entryPressure } = ROCK;
  const exact = columnHolding(
    (column) =>
      (porosity * thickness * MOVABLE * Math.PI * BUOYANCY * column ** 2) /
      CURVATURE /
      (entryPressure + BUOYANCY * column),
  );
  return [
    within("analytic", "M1, the integral's column (m)", exact, 18.271, 1e-3),
    within("analytic", "M1 on fine cells: column (m)", summary.accumulations[0].columnHeight, exact, 0.01),
    within(
      "analytic",
      "M1 on fine cells: water saturation at the crest",
      1 - fields.oilSaturation[(105 ** 2 - 1) / 2],
      0.36605,
      1e-4,
    ),
  ];
}

function flank(scheme: Scheme, times: number[]): Measurement[] {
  const [name, result] = [`M2, ${scheme}`, run(dome(7), scheme, 2000, times)];
  const { oil: pool } = equilibrium(result);
  const least = Math.min(...result.snapshots.flatMap(({ oilSaturation }) => [...oilSaturation]));
  return [
    ...result.snapshots.flatMap(({ oilSaturation }, at) => {
      const inside = oilSaturation.reduce(
        (sum, own, cell) => sum + (pool[cell] > 0 ? own * result.fields.poreVolume[cell] : 0),
        0,
      );
      const when = `${name}, ${times[at]} Myr`;
      return [
        within(
          "independent",
          `${when}: share of the oil in the pool`,
          inside / CHARGE,
          [0.964, 0.996, 0.998][at],
          1e-3,
        ),
        within(
          "independent",
          `${when}: water saturation at the crest`,
          1 - oilSaturation[CREST_CELL],
          [0.3743, 0.368, 0.3677][at],
          2e-4,
        ),
      ];
    }),
    atMost("invariant", `${name}: water saturation above 1`, Math.max(0, -least), 1e-6),
    balance(name, result),
  ];
}

function leak(scheme: Scheme): Measurement[] {
  const [name, result] = [`M3, ${scheme}`, run(leakingDome(), scheme, 1e4, [3])];
  const { lower } = result.summary.oil.byBed;
  return [
    withinShare("independent", `${name}: oil in the lower bed (m3)`, lower, 3.02e6, 0.02),
    between("analytic", `${name}: that is more than lies above the leak`, lower, 2.898e6, CHARGE),
    balance(name, result),
  ];
}

function layered(scheme: Scheme): Measurement[] {
  return atRest(`M4, ${scheme}`, run(dome(0, 4), scheme, 5000, [2]), 18.04, 0.31219);
}

const MODEL_ERRORS = new Map([
  [8, [2.359e-2, 1.689e-2, 2.037e-2]],
  [16, [6.655e-3, 4.752e-3, 5.968e-3]],
  [32, [1.738e-3, 1.239e-3, 1.584e-3]],
]);

function modelErrors(cells: number): number[] {
  const { upper, lower, between: columns } = migration(modelProblem(cells)).fields;
  const errorOf = (values: Float64Array, z?: number): number => {
    const along = (node: number, axis: number): number =>
      (Math.floor(node / (cells + 1) ** axis) % (cells + 1)) / cells;
    const squares = values.reduce((sum, own, node) => {
      // The planes' own nodes are not counted among the columns'.
      if (z === undefined && along(node, 2) % 1 === 0) return sum;
      return sum + (own - manufactured(along(node, 0), along(node, 1), z ?? along(node, 2), 0.5)) ** 2;
    }, 0);
    return Math.sqrt(squares / cells ** (z === undefined ? 3 : 2));
  };
  return [errorOf(upper, 1), errorOf(lower, 0), errorOf(columns)];
}

function modelTable(): Measurement[] {
  const rows = [...MODEL_ERRORS].map(([cells, expected]) => ({
    cells,
    expected,
    errors: modelErrors(cells),
  }));
  return ["u", "v", "w"].flatMap((name, at) => [
    ...rows.map(({ cells, expected, errors }) =>
      withinShare("independent", `M5, N = ${cells}: error of ${name}`, errors[at], expected[at], 0.05),
    ),
    between("order", `M5: order of ${name}`, lastOrder(rows.map(({ errors }) => errors[at])), 1.9, 2.1),
  ]);
}

function basin(): Measurement[] {
  const result = migration(twoBedBasin([130, 100]));
  const { accumulations, oil } = result.summary;
  const isFilled = ([x, y]: number[]): boolean =>
    accumulations.some(({ at, columnHeight }) => Math.hypot(at[0] - x, at[1] - y) < 4e3 && columnHeight > 10);
  return [
    within(
      "invariant",
      "Two beds of 130 × 100 cells: highs that hold a pool",
      HIGHS.filter(isFilled).length,
      HIGHS.length,
      0,
    ),
    withinShare("analytic", "Two beds of 130 × 100 cells: oil charged (m3)", oil.charged, 120 * 12e6, 1e-12),
    balance("Two beds of 130 × 100 cells", result),
  ];
}

export const oilMigration: Suite = (full) => [
  ...(["newton", "peaceman-rachford"] as const).flatMap((scheme) => [
    () => filledDome(scheme),
    () => flank(scheme, full ? [1, 2, 5] : [1]),
    () => leak(scheme),
  ]),
  () => layered("newton"),
  modelTable,
  ...(full ? [() => layered("douglas"), fineDome, basin] : []),
];
