// Li and Rui, "Block-centered finite difference method for simulating compressible wormhole propagation" (2017), and pore
// volumes to breakthrough against rate. docs/verification.md gives the readings that the paper needs.
import { Random } from "../core/random.js";
import { mean } from "../core/statistics.js";
import { grid } from "../mesh/domain.js";
import type { Grid } from "../mesh/grid.js";
import { acidizing } from "../models/acidizing/acidizing.js";
import type { AcidizingOptions } from "../models/acidizing/options.js";
import type { AcidizingResult } from "../models/acidizing/result.js";
import {
  atMost,
  type Basis,
  between,
  lastOrder,
  type Measurement,
  type Suite,
  within,
  withinShare,
} from "./check.js";
import {
  boundsCheck,
  closedBox,
  compressibilityOf,
  CORE,
  randomCore,
  randomCoreInStages,
  runClosed,
  type SeededRock,
  seededRock,
} from "./wormhole-cases.js";
import {
  bump,
  cosine,
  darcyFlow,
  manufacturedErrors,
  powerOf,
  separable,
  sine,
  type Smooth,
  spreading,
} from "./wormhole-manufactured.js";

const NORMS = ["pressure", "velocity", "concentration", "diffusion", "diffusionInTime", "porosity"];
const NORM_NAMES = ["pressure", "velocity", "concentration", "acid flux", "acid flux over time", "porosity"];

/** By the cells along a side. The first pressure is printed as 1.09e-2, which the paper's own order contradicts. */
const FIRST_TABLE: Record<number, number[]> = {
  5: [1.11e-2, 1.72e-2, 8.41e-5, 5.06e-6, 1.67e-6, 3.74e-7],
  10: [2.84e-3, 4.45e-3, 2.18e-5, 1.51e-6, 4.72e-7, 9.75e-8],
  20: [7.06e-4, 1.11e-3, 5.33e-6, 3.83e-7, 1.18e-7, 2.42e-8],
  40: [1.76e-4, 2.78e-4, 1.32e-6, 9.59e-8, 2.94e-8, 6.04e-9],
  80: [4.41e-5, 6.94e-5, 3.3e-7, 2.4e-8, 7.35e-9, 1.51e-9],
};
const SECOND_TABLE: Record<number, number[]> = {
  10: [1.45e-1, 2.46e-2, 5.27e-3, 1.13e-4, 3.76e-5, 5.0e-4],
  20: [3.75e-2, 6.7e-3, 1.52e-3, 3.22e-5, 1.02e-5, 1.29e-4],
  40: [9.23e-3, 1.71e-3, 3.8e-4, 8.07e-6, 2.58e-6, 3.23e-5],
  80: [2.3e-3, 4.3e-4, 9.49e-5, 1.94e-6, 5.87e-7, 8.07e-6],
};
/** The paper shifted its grid lines at random, by an amount that it does not give. */
const SECOND_SHARES = [0.03, 0.1, 0.03, 0.1, 0.3, 0.01];

/** The concentration is t × `shape`, and the porosity is the one that this dissolves from 1 - exp(-x - y - `shift`). */
function errorsOf(domain: Grid, step: number, pressure: Smooth, shape: Smooth, shift: number): number[] {
  const [storage, diffusion, s] = [0.1, 0.01, `(x+y+${shift})`];
  const solid = `exp(-t^2*${shape.value}*exp${s}/80 - ${s})`;
  const initial = { value: `(1-exp(-${s}))`, gradient: [`exp(-${s})`, `exp(-${s})`] };
  const porosity = {
    value: `(1-${solid})`,
    rate: `${solid}*t*${shape.value}*exp${s}/40`,
    gradient: shape.gradient.map((slope) => `${solid}*(t^2*exp${s}*(${slope} + ${shape.value})/80 + 1)`),
  };
  const acid = {
    value: `t*${shape.value}`,
    rate: shape.value,
    gradient: shape.gradient.map((slope) => `t*${slope}`),
    laplacian: `t*${shape.laplacian}`,
  };
  const flow = darcyFlow(pressure, porosity, initial);
  const sink = `(1 - ${storage}*${pressure.rate} + 0.25*${solid}*exp${s})*${acid.value}`;
  const spread = `${diffusion}*${spreading(porosity.value, 1, porosity, acid)}`;
  const steps = Math.floor(0.5 / step + 1e-9);
  const errors = manufacturedErrors(
    domain,
    {
      scheme: "block-centred",
      method: { clip: 1 },
      rock: {
        porosity: { formula: initial.value },
        compressibility: { formula: `${storage}/${initial.value}` },
        ...{ permeability: 1, surfaceArea: 0.5, density: 10, porosityCap: 1 },
      },
      acid: { concentration: 1, viscosity: 1 },
      reaction: { surfaceRate: 1, massTransfer: 1, dissolvingPower: 1 },
      dispersion: { diffusion },
      outlet: { closed: true },
      sources: { injection: 1, production: 1 },
      forcing: {
        fluid: { formula: `${storage}*${pressure.rate} + ${porosity.rate} + ${flow.divergence}` },
        acid: {
          formula: `${porosity.value}*${acid.rate} + ${flow.carrying(acid)} - ${spread} + ${sink} - 1`,
        },
      },
      time: { end: steps * step, steps },
    },
    {
      ...{
        pressure: pressure.value,
        concentration: acid.value,
        porosity: porosity.value,
        velocity: flow.velocity,
      },
      diffusion: {
        coefficient: diffusion,
        flux: acid.gradient.map((slope) => `-${diffusion}*${porosity.value}*${slope}`),
      },
    },
  );
  return NORMS.map((name) => errors[name]);
}

function firstExample(n: number): Measurement[] {
  const pressure = separable("0", ["t", "1"], [cosine("x"), cosine("y")]);
  const shape = separable("0", ["1", "0"], [bump("x", 2), bump("y", 2)]);
  return errorsOf(grid({ size: [1, 1], cells: [n, n] }), 1 / n ** 2, pressure, shape, 1).map((error, at) =>
    withinShare("printed", `example 1, ${n} cells: ${NORM_NAMES[at]}`, error, FIRST_TABLE[n][at], 0.01),
  );
}

/** Interior grid lines are moved by up to `shift` of a cell. */
function secondErrors(n: number, shift: number): number[] {
  const random = new Random(n);
  const lines = (): number[] =>
    Array.from(
      { length: n + 1 },
      (_, i) => -1 + (2 / n) * (i + (i % n === 0 ? 0 : shift * (2 * random.uniform() - 1))),
    );
  const pressure = separable(
    "0",
    ["t", "1"],
    ["x", "y"].map((x) => powerOf([`(${x}^2-1)`, `(2*${x})`, "2"], 2)),
  );
  const shape = separable("1", ["1", "0"], [sine("x", "pi/2"), sine("y", "pi/2")]);
  return errorsOf(grid({ edges: [lines(), lines()] }), 4 / n ** 2, pressure, shape, 3);
}

const secondExample = (n: number): Measurement[] =>
  secondErrors(n, 0).map((error, at) =>
    withinShare(
      "printed",
      `example 2, ${n} cells: ${NORM_NAMES[at]}`,
      error,
      SECOND_TABLE[n][at],
      SECOND_SHARES[at],
    ),
  );

function shiftedLines(): Measurement[] {
  const [coarse, fine] = [20, 40].map((n) => secondErrors(n, 0.1));
  return NORM_NAMES.map((name, at) =>
    between("order", `example 2, shifted lines: ${name}`, lastOrder([coarse[at], fine[at]]), 1.8, 2.3),
  );
}

const SIDE = 80;
const twoSeeds = (): SeededRock =>
  seededRock(SIDE ** 2, 1e-7, [
    [20 * SIDE, 0.4, 1e-6],
    [60 * SIDE, 0.6, 1e-5],
  ]);

function randomRock(): SeededRock {
  const random = new Random(1);
  const spread = (low: number, high: number): Float64Array =>
    new Float64Array(SIDE ** 2).map(() => low + (high - low) * random.uniform());
  return { porosity: spread(0.05, 0.35), permeability: spread(1e-5, 1e-4) };
}

interface Pictured {
  name: string;
  /** The mean porosity after every 25 steps. */
  means: number[];
  checks: Measurement[];
}

/** One of examples 3 to 6. */
function pictured(
  name: string,
  rock: SeededRock,
  convection: "centred" | "upwind",
  dispersivities: AcidizingOptions["dispersion"] = {},
): Pictured {
  const [step, storage, pressure] = [2e4, 0.01, 1e5];
  const options: AcidizingOptions = {
    ...closedBox(1, [SIDE, SIDE], 1),
    scheme: "block-centred",
    method: { convection, clip: 1 },
    rock: { ...rock, compressibility: compressibilityOf(storage, rock), surfaceArea: 0.5, density: 2500 },
    acid: { concentration: 10, viscosity: 0.01 },
    reaction: { surfaceRate: 1, massTransfer: 0.1, dissolvingPower: 0.1 },
    dispersion: { diffusion: 1e-9, ...dispersivities },
    initial: { pressure },
    time: { end: 100 * step, step },
  };
  // The clip caps the rate at which porosity can rise.
  const fastest = (0.1 * 0.5 * (0.1 / 1.1)) / 2500;
  const means: number[] = [];
  let tooFar = 0;
  const { checks } = runClosed(name, options, { storage, pressure }, (count, { porosity }) => {
    if (count % 25 === 0) means.push(mean(porosity));
    rock.porosity.forEach((start, cell) => {
      const leastSolid = (1 - start) * (1 + (fastest * step) / (1 - start)) ** (1 - count);
      tooFar = Math.max(tooFar, leastSolid - (1 - porosity[cell]));
    });
  });
  return {
    name,
    means,
    checks: [...checks, atMost("invariant", `${name}: dissolution beyond the clipped rate`, tooFar, 1e-12)],
  };
}

/** An example and its twin with dispersion. The separate implementation was upwind; centred faces agree only in smooth rock. */
function picturedPair(
  number: number,
  rock: SeededRock,
  expected: number[],
  tolerance: number,
  isSmooth: boolean,
): Measurement[] {
  const meansOf = (basis: Basis, { name, means }: Pictured, wanted: number[], by: number): Measurement[] =>
    means.map((own, at) =>
      within(basis, `${name}: mean porosity after ${25 * (at + 1)} steps`, own, wanted[at], by),
    );
  const [upwind, centred] = (["upwind", "centred"] as const).map((convection) =>
    pictured(`example ${number}, ${convection}`, rock, convection),
  );
  const twin = `example ${number + 2}`;
  const dispersive = pictured(twin, rock, "centred", { longitudinal: 1e-3, transverse: 1e-4 });
  // At exactly 0 the tensor's code would not run.
  const faint = pictured(`${twin}, dispersivities near 0`, rock, isSmooth ? "centred" : "upwind", {
    longitudinal: 1e-9,
  });
  return [
    ...(isSmooth ? [upwind, centred] : [upwind]).flatMap((run) =>
      meansOf("independent", run, expected, tolerance),
    ),
    ...meansOf("invariant", faint, (isSmooth ? centred : upwind).means, 0.005),
    ...[upwind, centred, dispersive].flatMap(({ checks }) => checks),
  ];
}

/** Velocities in m/s, with the pore volumes to breakthrough of a separate implementation. */
const CURVE = [
  [1e-6, 49.4],
  [1e-5, 18.3],
  [1e-4, 11.6],
  [1e-3, 9.06],
  [3e-3, 9.92],
  [1e-2, 16.9],
  [3e-2, 23],
  [0.1, 36.1],
  [1, 120],
];

const volumesOf = ({ summary }: AcidizingResult): number => summary.breakthrough?.poreVolumes ?? NaN;

function shapeChecks(name: string, velocities: number[], volumes: number[]): Measurement[] {
  const least = Math.min(...volumes);
  return [
    between(
      "independent",
      `${name}: the best velocity in mm/s`,
      1e3 * velocities[volumes.indexOf(least)],
      0.999,
      3.001,
    ),
    atMost(
      "independent",
      `${name}: the least pore volumes over those at the ends`,
      least / Math.min(volumes[0], volumes[volumes.length - 1]),
      0.25,
    ),
  ];
}

function curveInStages(full: boolean): Measurement[] {
  const points = CURVE.filter(([velocity]) => full || velocity === 0.1);
  const runs = points.map(([velocity]) => acidizing(randomCoreInStages(velocity)));
  return [
    ...points.flatMap(([velocity, expected], at) => [
      withinShare(
        "independent",
        `core in stages, ${velocity} m/s: pore volumes`,
        volumesOf(runs[at]),
        expected,
        0.02,
      ),
      boundsCheck(`core in stages, ${velocity} m/s`, runs[at], CORE.concentration),
    ]),
    ...(full
      ? shapeChecks(
          "core in stages",
          points.map(([velocity]) => velocity),
          runs.map(volumesOf),
        )
      : []),
  ];
}

function defaultCurve(full: boolean): Measurement[] {
  const velocities = full ? CURVE.map(([velocity]) => velocity) : [3e-3];
  const runs = velocities.map((velocity) => acidizing(randomCore(velocity)));
  return [
    ...velocities.flatMap((velocity, at) => [
      atMost(
        "invariant",
        `core, ${velocity} m/s: acid against dissolved rock`,
        runs[at].diagnostics.massBalance,
        1e-9,
      ),
      boundsCheck(`core, ${velocity} m/s`, runs[at], CORE.concentration),
    ]),
    ...(full ? shapeChecks("core", velocities, runs.map(volumesOf)) : []),
  ];
}

/** A uniform core of porosity 0.2, by both schemes. */
function limits(full: boolean): Measurement[] {
  const capacity = (0.05 * CORE.concentration) / 2710;
  const volumes = (velocity: number, cells: number, more: Partial<AcidizingOptions> = {}): number => {
    const core = randomCore(velocity);
    const domain = { size: [CORE.length], cells: [cells] };
    return volumesOf(acidizing({ ...core, domain, rock: { ...core.rock, porosity: 0.2 }, ...more }));
  };
  const inStages = (step: number): Partial<AcidizingOptions> => ({
    scheme: "staggered",
    method: { convection: "upwind" },
    time: { step },
  });
  // The face dissolves, and a hundredth of the drop is left when a hundredth of the length is.
  const slow = (0.99 * (1 + 0.8 / capacity)) / 0.2;
  // All the core dissolves alike, until φ³ / (1 - φ)² is a hundred times what it was.
  const decay = (capacity * 5000 * (2e-3 / 3)) / 0.8;
  const fast = Math.log(0.8 / (1 - 0.59233)) / decay / (0.2 * CORE.length);
  return [
    withinShare(
      "analytic",
      "slow limit: pore volumes",
      volumes(1e-5, full ? 400 : 100),
      slow,
      full ? 0.003 : 0.01,
    ),
    withinShare("analytic", "fast limit: pore volumes for each m/s", volumes(1e3, 20) / 1e3, fast, 0.005),
    withinShare("analytic", "fast limit, in stages", volumes(1e3, 20, inStages(0.005)) / 1e3, fast, 0.005),
    // Its rock gets less than its acid spends, by a share that falls only with the step.
    ...(full
      ? [withinShare("analytic", "slow limit, in stages", volumes(1e-4, 100, inStages(0.05)), slow, 0.015)]
      : []),
  ];
}

function orderInTime(): Measurement[] {
  const volumes = [0.1, 0.05, 0.025].map((maxChange) =>
    volumesOf(acidizing({ ...randomCore(3e-3), time: { maxChange } })),
  );
  return [
    between(
      "order",
      "core: pore volumes as the steps are halved",
      lastOrder([volumes[0] - volumes[1], volumes[1] - volumes[2]]),
      1.7,
      2.3,
    ),
  ];
}

export const wormhole: Suite = (full) => [
  ...(full ? [5, 10, 20, 40, 80] : [5, 10]).map((n) => () => firstExample(n)),
  ...(full ? [10, 20, 40, 80] : [10]).map((n) => () => secondExample(n)),
  () => curveInStages(full),
  () => defaultCurve(full),
  () => limits(full),
  ...(full
    ? [
        shiftedLines,
        orderInTime,
        () => picturedPair(3, twoSeeds(), [0.716, 0.906, 0.969, 0.99], 0.005, true),
        () => picturedPair(4, randomRock(), [0.714, 0.904, 0.967, 0.989], 0.01, false),
      ]
    : []),
];
