// Bürger, Ruiz-Baier, Schneider and Torres, "A multiresolution method for the simulation of sedimentation in inclined
// channels". Its scaled channel is a box of 2 m by 10 m, in which every scale is 1 in SI. Its x runs down our y.
import type { SuspensionOptions } from "../models/suspension/options.js";
import type { SuspensionResult } from "../models/suspension/result.js";
import { suspension } from "../models/suspension/suspension.js";
import { atMost, between, fittedOrder, type Measurement, type Suite, within, withinShare } from "./check.js";

type Method = NonNullable<SuspensionOptions["method"]>;
type Cells = [across: number, along: number];

const [WIDTH, LENGTH, START, SOLIDS] = [2, 10, 0.2, 4];
/** The paper leaves λ out. This value gives its speeds. */
const [LAMBDA, B] = [9000, 0.67];
/** The settling velocity at the start. */
const FALL = (1 - START) ** 2;

const radians = (degrees: number): number => (degrees * Math.PI) / 180;
const cellsAt = (level: number): Cells => [2 ** level, 2 ** level];

function channel(
  degrees: number,
  cells: Cells,
  times: number[],
  more: Partial<SuspensionOptions>,
): SuspensionResult {
  const end = times[times.length - 1];
  return suspension({
    domain: { size: [WIDTH, LENGTH], origin: [-WIDTH / 2, -LENGTH / 2], cells },
    tilt: radians(degrees),
    gravity: 1,
    solids: { density: 1 + LAMBDA * B },
    liquid: { density: 1, viscosity: 1 },
    velocity: { law: "richardson-zaki", terminal: 1, exponent: 2 },
    mixture: { viscosity: { exponent: 2 } },
    initial: START,
    output: { times },
    ...more,
    time: { ...more.time, end },
  });
}

/** Examples 1 and 2, with the paper's step, and on a tree if its C is given. */
function still(
  level: number,
  end: number,
  c?: number,
  initial: SuspensionOptions["initial"] = START,
): SuspensionResult {
  const step = WIDTH / 2 ** level / 2;
  const scheme: Method =
    c === undefined ? { scheme: "godunov" } : { scheme: "multiresolution", threshold: c * step };
  return channel(30, cellsAt(level), [end], {
    initial,
    time: { end, step },
    method: { ...scheme, split: true, flow: false },
  });
}

/** Examples 3 to 6 by the printed scheme. Its tolerance is for the paper's step at a speed of 12, and `isStrict` also takes that step, with a flow for each. */
function coupled(
  degrees: number,
  cells: Cells,
  times: number[],
  { etaSquared = 1 / 9000, c = 1e-3, isStrict = false } = {},
): SuspensionResult {
  const side = Math.min(WIDTH / cells[0], LENGTH / cells[1]);
  const [step, stabilisation] = [side / 26, etaSquared / LAMBDA / side ** 2];
  return channel(degrees, cells, times, {
    ...(isStrict && { time: { end: 0, maxStep: step } }),
    method: {
      scheme: "multiresolution",
      threshold: c * step,
      split: true,
      balanced: false,
      stabilisation,
      ...(isStrict && { flowTolerance: 0 }),
    },
  });
}

const at = ({ series }: SuspensionResult, name: "peakSpeed" | "clearVolume", time: number): number =>
  series[name][series.time.indexOf(time)];

/** The mean gap between a square field and one with as many cells each way, or half as many. */
function meanGap(fine: SuspensionResult, coarse: SuspensionResult): number {
  const [own, other] = [fine, coarse].map(({ fields }) => fields.concentration);
  const [size, ratio] = [Math.sqrt(own.length), Math.sqrt(own.length / other.length)];
  const above = (cell: number): number =>
    Math.floor(cell / size / ratio) * (size / ratio) + Math.floor((cell % size) / ratio);
  return own.reduce((sum, value, cell) => sum + Math.abs(value - other[above(cell)]), 0) / own.length;
}

function largestCellGap(values: Float64Array, others: Float64Array): number {
  return values.reduce((most, own, cell) => Math.max(most, Math.abs(own - others[cell])), 0);
}

function conserved(name: string, runs: SuspensionResult[]): Measurement {
  const gaps = runs.flatMap(({ series }) => series.solids.map((own) => Math.abs(own - SOLIDS)));
  return atMost("invariant", `${name}: the solids' gap from 4`, Math.max(...gaps), 1e-12);
}

function bounded(name: string, runs: SuspensionResult[]): Measurement {
  const beyond = runs.flatMap(({ diagnostics: own }) => [
    -own.leastConcentration,
    own.greatestConcentration - 1,
  ]);
  return atMost("invariant", `${name}: φ beyond 0 and 1`, Math.max(0, ...beyond), 1e-12);
}

/** Counts the places where a list fails to rise. */
function rising(name: string, values: (number | undefined)[]): Measurement {
  const falls = values.filter((own, index) => index > 0 && !(Number(own) > Number(values[index - 1])));
  return atMost(
    "invariant",
    `${name}: exceptions among ${values.map((own) => own?.toPrecision(3)).join(", ")}`,
    falls.length,
    0,
  );
}

const LEVEL_GAPS: Record<number, number> = { 5: 2.95e-2, 6: 1.61e-2, 7: 7.8e-3, 8: 4.8e-3 };

function example1(levels: number[]): Measurement[] {
  const uniform = [levels[0] - 1, ...levels].map((level) => still(level, 8));
  const trees = levels.map((level) => still(level, 8, 0.1));
  const gaps = levels.map((_, index) => meanGap(uniform[index + 1], uniform[index]));
  const order = fittedOrder(
    levels.map((level) => 2 ** level),
    gaps,
  );
  return [
    ...levels.flatMap((level, index) => [
      ...(level in LEVEL_GAPS
        ? [
            withinShare(
              "independent",
              `Example 1, L = ${level}: mean gap from the level before`,
              gaps[index],
              LEVEL_GAPS[level],
              0.05,
            ),
          ]
        : []),
      atMost(
        "invariant",
        `Example 1, L = ${level}: the tree's error over that gap`,
        meanGap(trees[index], uniform[index + 1]) / gaps[index],
        1,
      ),
    ]),
    between("order", "Example 1: order in L1", order, 0.5, 1.2),
    rising(
      "Example 1: ω grows with L",
      trees.map(({ diagnostics }) => diagnostics.compression),
    ),
    conserved("Example 1", [...uniform, ...trees]),
    bounded("Example 1", [...uniform, ...trees]),
  ];
}

/** Clear liquid down to the top corner that is lower, and sediment up to the bottom corner that is higher. */
function layers(x: number, y: number): number {
  const slope = Math.tan(radians(30));
  if (-y <= -LENGTH / 2 - (x - 1) * slope) return 0;
  return -y < LENGTH / 2 - (x + 1) * slope ? 0.3 : 0.6;
}

function example2(levels: number[]): Measurement[] {
  const level = levels[levels.length - 1];
  const byLevel = levels.map((own) => still(own, 0.1, 0.1, layers).diagnostics);
  const [whole, ...cut] = [0, 1e-3, 0.1, 10].map((c) => still(level, 0.1, c, layers));
  const gap = largestCellGap(
    whole.fields.concentration,
    still(level, 0.1, undefined, layers).fields.concentration,
  );
  return [
    rising(
      "Example 2: ω grows with L",
      byLevel.map(({ compression }) => compression),
    ),
    rising(
      "Example 2: the saving of cell updates grows with L",
      byLevel.map(({ speedUp }) => speedUp),
    ),
    rising(
      "Example 2: ω grows with C",
      [whole, ...cut].map(({ diagnostics }) => diagnostics.compression),
    ),
    atMost("invariant", "Example 2: C = 0 against the uniform scheme", gap, 1e-12),
    atMost(
      "invariant",
      "Example 2: mass balance",
      Math.max(...byLevel.map(({ massBalance }) => massBalance)),
      1e-12,
    ),
  ];
}

/** A polynomial of degree 2 s has no details away from the walls, so a tree must drop cells and still give it back. */
function transform(predictionReach: 1 | 2): Measurement[] {
  const degree = 2 * predictionReach;
  const initial = (x: number, y: number): number =>
    0.1 + 0.5 * ((x + 1) / 2) ** degree * ((y + 5) / 10) ** degree + 0.05 * x;
  const start = (method: Method): SuspensionResult["snapshots"][number] =>
    channel(30, cellsAt(6), [0, 1e-3], { initial, method: { ...method, flow: false } }).snapshots[0];
  const tree = start({ scheme: "multiresolution", threshold: 1e-12, predictionReach });
  const coarse = tree.level?.filter((own) => own < 5).length ?? 0;
  const gap = largestCellGap(tree.concentration, start({ scheme: "godunov" }).concentration);
  return [
    atMost(
      "invariant",
      `s = ${predictionReach}: transform and inverse of a polynomial of degree ${degree}`,
      gap,
      1e-14,
    ),
    between(
      "invariant",
      `s = ${predictionReach}: the share of it that is predicted`,
      coarse / 4 ** 6,
      0.4,
      1,
    ),
  ];
}

/** By angle: the speeds at t = 1.5 and 3.75 in the paper and in a prototype on 32 × 32 cells, and its clear area at 1.5 on 64 × 64. */
const TILTED = [
  { degrees: 20, printed: [10.67, 6.65], coarse: [10.49, 5.73], clear: 4.81 },
  { degrees: 45, printed: [11.84, 3.72], coarse: [11.03, 3.68], clear: 7.58 },
  { degrees: 60, printed: [9.47, 0.5], coarse: [8.94, 2.37], clear: 8.73 },
];
type Tilted = (typeof TILTED)[number];
const EARLY = [1.5, 3.75];

function pnk(name: string, degrees: number, run: SuspensionResult): Measurement {
  const rate = FALL * (WIDTH * Math.cos(radians(degrees)) + LENGTH * Math.sin(radians(degrees)));
  return withinShare(
    "analytic",
    `${name}: first rate of the clear area`,
    at(run, "clearVolume", 0.25) / 0.25,
    rate,
    0.03,
  );
}

function coarseChannel({ degrees, coarse }: Tilted, times: number[]): Measurement[] {
  const [name, run] = [
    `Example 6, ${degrees}°, L = 5`,
    coupled(degrees, cellsAt(5), [0.25, ...times], { c: 1e-4, isStrict: true }),
  ];
  return [
    ...times.map((time, index) =>
      withinShare("independent", `${name}: ‖v(${time})‖`, at(run, "peakSpeed", time), coarse[index], 0.03),
    ),
    pnk(name, degrees, run),
    conserved(name, [run]),
  ];
}

function printedSpeeds(name: string, run: SuspensionResult, { degrees, printed }: Tilted): Measurement[] {
  const [first, second] = EARLY.map((time) => at(run, "peakSpeed", time));
  const later =
    degrees === 60
      ? atMost("printed", `${name}: ‖v(3.75)‖`, second, 1)
      : withinShare("printed", `${name}: ‖v(3.75)‖`, second, printed[1], 0.12);
  return [
    withinShare("printed", `${name}: ‖v(1.5)‖`, first, printed[0], 0.06),
    ...(second === undefined ? [] : [later]),
  ];
}

function finerChannel(tilted: Tilted): Measurement[] {
  const { degrees, clear } = tilted;
  const times = [0.25, ...EARLY];
  const runs = {
    printed: coupled(degrees, cellsAt(6), times, { c: 1e-4 }),
    default: channel(degrees, cellsAt(6), times, { method: { scheme: "multiresolution" } }),
  };
  return Object.entries(runs).flatMap(([form, run]) => {
    const name = `Example 6, ${degrees}°, L = 6, ${form} scheme`;
    return [
      ...printedSpeeds(name, run, tilted),
      pnk(name, degrees, run),
      withinShare("independent", `${name}: clear area at t = 1.5`, at(run, "clearVolume", 1.5), clear, 0.04),
      conserved(name, [run]),
      ...(form === "default" ? [bounded(name, [run])] : []),
    ];
  });
}

function paperSize(): Measurement[] {
  const run = coupled(45, cellsAt(8), [1.5]);
  return [...printedSpeeds("Example 3, L = 8", run, TILTED[1]), conserved("Example 3, L = 8", [run])];
}

function stabilisations(): Measurement[] {
  const speed = (level: number, etaSquared: number): number =>
    coupled(45, cellsAt(level), [3.75], { etaSquared, isStrict: level === 5 }).summary.peakSpeed;
  const [third, fifth] = [speed(6, 1 / 9000), speed(6, 1 / 90000)];
  return [
    withinShare("printed", "Example 5, L = 6: ‖v(3.75)‖", fifth, 3.73, 0.12),
    withinShare("printed", "Example 5 over Example 3, L = 6: ‖v(3.75)‖", fifth / third, 1, 0.01),
    withinShare("independent", "Example 4, L = 5: ‖v(3.75)‖", speed(5, 1 / 90), 3.69, 0.03),
  ];
}

/** What moves so late is the smeared top of the sediment, so the paper's figures belong to its grid. */
function lateSpeeds(): Measurement[] {
  const speeds = [7, 6, 5].map((level) => coupled(45, cellsAt(level), [11.25]).summary.peakSpeed);
  return [rising("Example 3: ‖v(11.25)‖ is greater on each coarser level", speeds)];
}

/** The paper's x at which the concentration passes `level`, from the top, in the first column. */
function depthOf(concentration: Float64Array, [across, along]: Cells, level: number): number {
  const column = Array.from({ length: along }, (_, row) => concentration[(along - 1 - row) * across]);
  const row = column.findIndex((own) => own >= level);
  return (
    -LENGTH / 2 + (LENGTH / along) * (row - 0.5 + (level - column[row - 1]) / (column[row] - column[row - 1]))
  );
}

/** Kynch's solution: the interface falls until it meets a jump to 0.9 that rises at 0.17. */
function upright(times: number[]): Measurement[] {
  const cells: Cells = [8, 256];
  const slack = (1.5 * LENGTH) / cells[1];
  const run = coupled(0, cells, [0.25, ...times], { c: 1e-4 });
  const checks = run.snapshots.slice(1).flatMap(({ time, concentration }) => {
    const front = (name: string, level: number, expected: number): Measurement =>
      within(
        "analytic",
        `Example 6, 0°: ${name} at t = ${time}`,
        depthOf(concentration, cells, level),
        expected,
        slack,
      );
    return [
      ...(time < 12
        ? [
            front("the interface", START / 2, -5 + FALL * time),
            front("the sediment's top", 0.55, 5 - 0.17 * time),
          ]
        : [front("the interface", 0.45, 2.92777)]),
      atMost("invariant", `Example 6, 0°: ‖v(${time})‖`, at(run, "peakSpeed", time), 2e-3),
    ];
  });
  const balanced = channel(0, [8, 32], [1.5], { method: { scheme: "multiresolution" } });
  return [
    ...checks,
    pnk("Example 6, 0°", 0, run),
    withinShare(
      "independent",
      "Example 6, 0°: clear area at t = 1.5",
      at(run, "clearVolume", 1.5),
      1.92,
      0.04,
    ),
    conserved("Example 6, 0°", [run]),
    atMost(
      "invariant",
      "Upright, default scheme, 32 cells high: greatest ‖v‖",
      Math.max(...balanced.series.peakSpeed),
      1e-9,
    ),
  ];
}

export const multiresolutionSettling: Suite = (full) => [
  () => example1(full ? [5, 6, 7, 8, 9] : [5, 6, 7]),
  () => example2(full ? [6, 7, 8, 9] : [5, 6, 7]),
  () => [...transform(1), ...transform(2)],
  () => upright(full ? [1.5, 3.75, 11.25, 16] : [1.5]),
  ...(full ? TILTED : [TILTED[1]]).map((tilted) => () => coarseChannel(tilted, full ? EARLY : [1.5])),
  ...(full
    ? [...TILTED.map((tilted) => () => finerChannel(tilted)), stabilisations, lateSpeeds, paperSize]
    : []),
];
