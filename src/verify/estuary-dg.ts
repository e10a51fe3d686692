// Jian, Chen and Shi, "Numerical simulation for 2D sedimentation model by an upwind discontinuous Galerkin procedure"
// (2017). The paper omits g, the penalties and the mesh, so its errors are matched only in size: see docs/estuary.md.
import { unless } from "../core/errors.js";
import { mesh } from "../mesh/mesh-domain.js";
import { estuary, estuarySteps } from "../models/estuary/estuary.js";
import type { EstuaryOptions } from "../models/estuary/options.js";
import type { EstuaryFields } from "../models/estuary/result.js";
import type { FieldName } from "../models/estuary/scheme.js";
import { atMost, between, lastOrder, type Measurement, type Suite, withinShare } from "./check.js";
import { errorIntegral, type Exact, largestSize } from "./estuary-norms.js";

const { sin, cos, PI } = Math;
const [GRAVITY, MIXING] = [9.81, 0.01];

/** With s = sin πx sin πy: H = 1 + depth s, U = 10 s (x east, y north), S = load s, and the bed is bed s. */
type Factors<Value> = Record<"depth" | "east" | "north" | "load" | "bed", Value>;

interface Example {
  at(t: number): Factors<number>;
  /** The same as formulas, each with its rate of change. */
  written: Factors<string[]>;
}

const EXAMPLES: Record<number, Example> = {
  1: {
    at: (t) => ({ depth: t + 1, east: sin(2 * t), north: cos(2 * t), load: t * t + 1, bed: t ** 3 / 3 + t }),
    written: {
      depth: ["(t + 1)", "1"],
      east: ["sin(2*t)", "2*cos(2*t)"],
      north: ["cos(2*t)", "(-2*sin(2*t))"],
      load: ["(t*t + 1)", "2*t"],
      bed: ["(t*t*t/3 + t)"],
    },
  },
  2: {
    at: (t) => ({ depth: 1, east: 1, north: 1, load: 1, bed: t }),
    written: { depth: ["1", "0"], east: ["1", "0"], north: ["1", "0"], load: ["1", "0"], bed: ["t"] },
  },
};

const NORMS = ["H", "U", "S", "Zb", "U in H1", "S in H1"];

/** By example, degree and 1/h, in the order of `NORMS`: a separate implementation's errors with our readings. */
const INDEPENDENT: Record<string, number[]> = {
  "1 2 4": [4.79e-2, 8.32e-2, 1.76e-2, 1.29e-2, 1.57, 3.28e-1],
  "1 2 8": [8.74e-3, 1.24e-2, 3.58e-3, 2.35e-3, 4.76e-1, 7.22e-2],
  "1 1 16": [5.14e-2, 3.05e-2, 7.37e-3, 4.12e-3, 1.5, 3.02e-1],
  "2 2 4": [5.52e-2, 8.66e-2, 1.41e-2, 1.16e-2, 2.5, 2.91e-1],
  "2 2 8": [1.15e-2, 1.09e-2, 1.15e-3, 1.18e-3, 6.58e-1, 6.07e-2],
  "2 2 16": [2.81e-3, 1.49e-3, 2.75e-4, 2.38e-4, 1.71e-1, 1.29e-2],
  "2 1 16": [8.27e-2, 3.67e-2, 7.93e-3, 4.71e-3, 2.15, 2.25e-1],
};

/** The paper's errors in L2 on the finest of those meshes. */
const PRINTED: Record<string, number[]> = {
  "1 2 8": [1.4262e-2, 3.6902e-3, 9.5399e-4, 6.5837e-4],
  "1 1 16": [1.7294e-1, 2.6058e-2, 1.0622e-2, 6.9953e-3],
  "2 2 16": [3.4031e-2, 7.3425e-4, 6.1174e-5, 5.7319e-5],
  "2 1 16": [3.2672e-1, 2.9011e-2, 5.9637e-3, 5.8229e-3],
};

/** The errors in H1 are integrated in time by the midpoint rule of this many points. */
const TIME_POINTS = 16;

function manufactured(
  { written: { depth, east, north, load, bed } }: Example,
  degree: number,
  cells: number,
): EstuaryOptions {
  const [s, sx, sy] = ["(sin(pi*x)*sin(pi*y))", "(pi*cos(pi*x)*sin(pi*y))", "(pi*sin(pi*x)*cos(pi*y))"];
  const [h, u, v] = [`(1 + ${depth[0]}*${s})`, `(10*${east[0]}*x*${s})`, `(10*${north[0]}*y*${s})`];
  const [ux, uy] = [`(10*${east[0]}*(${s} + x*${sx}))`, `(10*${east[0]}*x*${sy})`];
  const [vx, vy] = [`(10*${north[0]}*y*${sx})`, `(10*${north[0]}*(${s} + y*${sy}))`];
  const carried = `(${u}*${sx} + ${v}*${sy})`;
  const momentum = ([factor, rate]: string[], axis: string, slope: string, byX: string, byY: string) => ({
    formula:
      `10*${rate}*${axis}*${s} + ${u}*${byX} + ${v}*${byY} + ${GRAVITY}*(${depth[0]} + ${bed[0]})*${slope}` +
      ` - ${MIXING}*20*${factor}*(${slope} - pi*pi*${axis}*${s})`,
  });
  const side = { velocity: {}, concentration: 0 };
  return {
    domain: { size: [1, 1], cells: [cells, cells] },
    bed: { elevation: 0 },
    water: { gravity: GRAVITY, eddyViscosity: MIXING },
    sediment: { settlingVelocity: 1, dryDensity: 1, diffusion: MIXING },
    boundary: { xmin: side, xmax: side, ymin: side, ymax: side },
    initial: {
      depth: { formula: h },
      velocity: { x: { formula: u }, y: { formula: v } },
      concentration: { formula: `${load[0]}*${s}` },
    },
    // The paper's step is h^(k + 1) / 2. On the finest mesh, where the time's error is slight, it is four times that.
    time: { end: 1, steps: Math.min(2048, 2 * cells ** (degree + 1)) },
    method: {
      scheme: "linearised-euler",
      degree,
      forcing: {
        depth: { formula: `${depth[1]}*${s} + ${h}*(${ux} + ${vy}) + ${depth[0]}*${carried}` },
        velocity: { x: momentum(east, "x", sx, ux, uy), y: momentum(north, "y", sy, vx, vy) },
        concentration: {
          formula: `${load[1]}*${s} + ${load[0]}*(${carried} + ${2 * MIXING}*pi*pi*${s} + ${s}/${h})`,
        },
      },
    },
    output: { times: [] },
  };
}

/** Each field's value and gradient. */
function exactAt({
  depth,
  east,
  north,
  load,
  bed,
}: Factors<number>): Partial<Record<FieldName, (x: number, y: number) => number[]>> {
  const hump = (factor: number, x: number, y: number): number[] =>
    [sin(PI * x) * sin(PI * y), PI * cos(PI * x) * sin(PI * y), PI * sin(PI * x) * cos(PI * y)].map(
      (part) => factor * part,
    );
  return {
    depth: (x, y) => [1 + hump(depth, x, y)[0]],
    bed: (x, y) => hump(bed, x, y),
    concentration: (x, y) => hump(load, x, y),
    velocityX: (x, y) => hump(10 * east, x, y).map((part, at, [s]) => x * part + (at === 1 ? s : 0)),
    velocityY: (x, y) => hump(10 * north, x, y).map((part, at, [s]) => y * part + (at === 2 ? s : 0)),
  };
}

function errorsOf(example: Example, degree: number, cells: number, steps?: number): number[] {
  const options = { ...manufactured(example, degree, cells), ...(steps && { time: { end: 1, steps } }) };
  const grid = mesh({ size: [1, 1], cells: [cells, cells] });
  const squared = ({ polynomials }: EstuaryFields, time: number, names: FieldName[], inH1: boolean): number =>
    names.reduce((sum, name) => {
      const whole = exactAt(example.at(time))[name] as (x: number, y: number) => number[];
      const exact: Exact = inH1 ? whole : (x, y) => whole(x, y)[0];
      return sum + errorIntegral(grid, polynomials[name], exact);
    }, 0);
  const velocity: FieldName[] = ["velocityX", "velocityY"];
  const [inL2, inH1]: number[][] = [[], [0, 0]];
  for (const { time, fields } of estuarySteps(options)) {
    if (Math.abs(((time * TIME_POINTS) % 1) - 0.5) < 1e-6)
      [velocity, ["concentration" as const]].forEach(
        (names, at) => (inH1[at] += squared(fields(), time, names, true) / TIME_POINTS),
      );
    if (time < 1) continue;
    for (const names of [["depth"], velocity, ["concentration"], ["bed"]] as FieldName[][])
      inL2.push(squared(fields(), time, names, false));
  }
  return [...inL2, ...inH1].map(Math.sqrt);
}

function convergence(number: number, degree: number, meshes: number[]): Measurement[] {
  const errors = meshes.map((cells) => errorsOf(EXAMPLES[number], degree, cells));
  return meshes.flatMap((cells, at) => {
    const [key, where] = [
      `${number} ${degree} ${cells}`,
      `Example ${number}, degree ${degree}, h = 1/${cells}`,
    ];
    const orderOf = (norm: number): number => lastOrder([errors[at - 1][norm], errors[at][norm]]);
    return [
      ...(INDEPENDENT[key] ?? []).map((wanted, norm) =>
        withinShare("independent", `${where}: error of ${NORMS[norm]}`, errors[at][norm], wanted, 0.1),
      ),
      ...(PRINTED[key] ?? []).map((printed, norm) =>
        between(
          "printed",
          `${where}: error of ${NORMS[norm]} over the paper's`,
          errors[at][norm] / printed,
          ...((norm === 0 ? [0, 1] : [0.2, 5]) as [number, number]),
        ),
      ),
      ...(at === 0 ? [] : NORMS).map((name, norm) =>
        between(
          "order",
          `${where}: order of ${name}`,
          orderOf(norm),
          degree - (name.includes("H1") ? 0.35 : 0.1),
          degree + 2,
        ),
      ),
    ];
  });
}

/** Gravity waves are explicit, so backward Euler does not allow any step. */
function stepLimit(): Measurement[] {
  const where = "Example 2, degree 2, h = 1/8";
  const tooLong = unless("not-converged", () => errorsOf(EXAMPLES[2], 2, 8, 64)[0]) ?? Infinity;
  const [enough] = errorsOf(EXAMPLES[2], 2, 8, 256);
  const [wanted] = INDEPENDENT["2 2 8"];
  return [
    withinShare("independent", `${where}: error of H with 256 steps`, enough, wanted, 0.1),
    atMost(
      "independent",
      `${where}: that error over the one with 64 steps, which diverge`,
      enough / tooLong,
      0.01,
    ),
  ];
}

function invariants(degree: number): Measurement[] {
  const [method, where] = [{ scheme: "linearised-euler", degree } as const, `Degree ${degree}`];
  const domain = { size: [3, 2], cells: [4, 3] };
  const rough = { formula: "-2 + 0.3 * sin(7*x) * cos(5*y) + 0.4 * (x > 1.3)" };
  const sloshing = estuary({
    domain,
    bed: { elevation: rough, manning: 0.03 },
    initial: { level: { formula: "0.2 * cos(x + y)" }, velocity: { x: 0.3, y: { formula: "0.2 * x" } } },
    time: { end: 0.2 },
    method,
  });
  const lake = estuary({
    domain,
    bed: { elevation: rough, manning: 0.03 },
    water: { eddyViscosity: MIXING },
    sediment: { settlingVelocity: 0.1, capacity: 2, diffusion: MIXING },
    initial: { level: 0.5, concentration: 2 },
    time: { end: 0.2 },
    method,
  });
  const [depth, settling, steps, step] = [2, 0.3, 8, 0.01];
  const still = estuary({
    domain,
    bed: { elevation: -depth },
    sediment: { settlingVelocity: settling, capacity: 1, dryDensity: 10 },
    initial: { concentration: 4 },
    time: { end: steps * step, steps },
    method,
  });
  const { water } = sloshing.summary;
  const { velocityX, velocityY, bedChange } = lake.fields.polynomials;
  const { concentration, bedChange: deposit } = still.fields;
  const excess = 3 / (1 + (step * settling) / depth) ** steps;
  return [
    atMost(
      "invariant",
      `${where}: water lost by a closed basin`,
      Math.abs(water.stored / water.initial - 1),
      1e-11,
    ),
    atMost(
      "invariant",
      `${where}: motion of a lake at rest and of its rough bed`,
      largestSize(
        velocityX,
        velocityY,
        bedChange,
        lake.fields.level.map((own) => own - 0.5),
      ),
      1e-11,
    ),
    atMost(
      "analytic",
      `${where}: error in the settling of still water`,
      largestSize(concentration.map((own) => own - 1 - excess)),
      1e-11,
    ),
    atMost(
      "invariant",
      `${where}: change in H S + γ Zb there`,
      largestSize(concentration.map((own, cell) => depth * (own - 4) + 10 * deposit[cell])),
      1e-11,
    ),
  ];
}

export const estuaryDg: Suite = (full) => [
  ...[1, 2].map((degree) => () => invariants(degree)),
  () => convergence(1, 2, full ? [4, 8] : [4]),
  () => convergence(2, 2, full ? [4, 8, 16] : [4]),
  ...(full ? [stepLimit] : []),
  ...(full ? [1, 2] : []).map((number) => () => convergence(number, 1, [8, 16])),
];
