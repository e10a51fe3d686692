// Li, Li and Rui, "On efficient linear and fully decoupled finite difference method for wormhole propagation with heat
// transmission process on staggered grids". docs/verification.md gives the readings that the paper needs.
import { median } from "../core/statistics.js";
import { grid } from "../mesh/domain.js";
import { acidizing } from "../models/acidizing/acidizing.js";
import { GAS_CONSTANT } from "../models/acidizing/chemistry.js";
import type { AcidizingOptions } from "../models/acidizing/options.js";
import type { AcidizingResult } from "../models/acidizing/result.js";
import { atMost, between, lastOrder, type Measurement, type Suite, within, withinShare } from "./check.js";
import {
  boundsCheck,
  closedBox,
  compressibilityOf,
  largest,
  randomCore,
  randomCoreInStages,
  runClosed,
  seededRock,
} from "./wormhole-cases.js";
import {
  bump,
  cosine,
  darcyFlow,
  manufacturedErrors,
  separable,
  sine,
  type Smooth,
  spreading,
} from "./wormhole-manufactured.js";

const reactionHeat = (temperature: string): string =>
  `abs(-9702 + 16.97*${temperature} - 0.00234*${temperature}^2)`;

const NORMS = ["porosity", "pressure", "velocity", "concentration", "temperature"];
/** The paper leaves out data that its errors of porosity and temperature depend on. */
const PRINTED_SHARES = [0.2, 0.05, 0.05, 0.05, 0.35];

interface Example {
  name: string;
  initialPorosity: number;
  fields: Record<"pressure" | "acid" | "temperature" | "porosity", Smooth>;
  /** By the cells along a side: the paper's errors, and those of a separate implementation. */
  printed: Record<number, number[]>;
  separate: Record<number, number[]>;
}

const inSquare = (): Example => ({
  name: "example 1",
  initialPorosity: 0.25,
  fields: {
    pressure: separable("1", ["t", "1"], [bump("x", 2), bump("y", 2)]),
    acid: separable("1", ["t", "1"], [cosine("x"), cosine("y")]),
    temperature: separable("10", ["t/2", "0.5"], [cosine("x"), cosine("y")]),
    porosity: separable("0.25", ["t/4", "0.25"], [bump("x", 2), sine("y")]),
  },
  printed: {
    10: [2.49e-4, 2.92e-4, 8.53e-5, 3.78e-4, 1.89e-1],
    20: [6.22e-5, 7.26e-5, 2.12e-5, 9.42e-5, 4.76e-2],
    40: [1.55e-5, 1.81e-5, 5.3e-6, 2.35e-5, 1.19e-2],
    80: [3.89e-6, 4.54e-6, 1.32e-6, 5.88e-6, 2.98e-3],
  },
  separate: {
    10: [2.353e-4, 2.951e-4, 8.587e-5, 3.834e-4, 1.637e-1],
    20: [5.882e-5, 7.351e-5, 2.135e-5, 9.572e-5, 4.106e-2],
    40: [1.47e-5, 1.836e-5, 5.331e-6, 2.391e-5, 1.028e-2],
  },
});

const growing = (factor: number): string[] => [`${factor}*(exp(t)-1)`, `${factor}*exp(t)`];

const inCube = (): Example => ({
  name: "example 2",
  initialPorosity: 0.5,
  fields: {
    pressure: separable("1", growing(1), [bump("x", 4), cosine("y"), cosine("z")]),
    acid: separable("1", ["t", "1"], [bump("x", 3), cosine("y"), cosine("z")]),
    temperature: separable("10", growing(0.5), [cosine("x"), cosine("y"), cosine("z")]),
    porosity: separable("0.5", growing(0.25), [cosine("x"), sine("y"), cosine("z")]),
  },
  printed: {
    10: [8.82e-4, 4.76e-5, 1.61e-3, 3.59e-4, 6.97e-2],
    20: [2.2e-4, 1.17e-5, 4.56e-4, 8.98e-5, 1.74e-2],
    40: [5.5e-5, 2.92e-6, 1.13e-4, 2.25e-5, 4.35e-3],
  },
  separate: {
    10: [7.319e-4, 4.732e-5, 1.61e-3, 3.698e-4, 4.935e-2],
    20: [1.828e-4, 1.166e-5, 4.557e-4, 9.236e-5, 1.221e-2],
  },
});

function errorsOf(
  { initialPorosity, fields: { pressure, acid, temperature, porosity } }: Example,
  n: number,
): number[] {
  const axes = pressure.gradient;
  const flow = darcyFlow(pressure, porosity, {
    value: String(initialPorosity),
    gradient: axes.map(() => "0"),
  });
  const spent = `${acid.value}*(1-${porosity.value})/${1 - initialPorosity}/(1 + exp(1/${temperature.value} - 0.1))`;
  const transported = (field: Smooth): string =>
    `(${field.value}*${flow.divergence} + ${flow.carrying(field)})`;
  const stored = `${porosity.rate}*${acid.value} + ${porosity.value}*${acid.rate}`;
  const conducted = spreading(`(10 - 9*${porosity.value})`, -9, porosity, temperature);
  const errors = manufacturedErrors(
    grid({ size: axes.map(() => 1), cells: axes.map(() => n) }),
    {
      scheme: "staggered",
      method: { heat: "printed" },
      rock: {
        porosity: initialPorosity,
        compressibility: 1 / initialPorosity,
        permeability: 1,
        surfaceArea: 1,
        density: 10,
      },
      acid: { concentration: 1, viscosity: 1, density: 1 },
      reaction: {
        ...{
          surfaceRate: 1,
          temperature: 10,
          activationEnergy: GAS_CONSTANT,
          massTransfer: 1,
          dissolvingPower: 1,
        },
        heat: { formula: reactionHeat("T") },
      },
      heat: { rockCapacity: 1, fluidCapacity: 10, rockConductivity: 10, fluidConductivity: 1 },
      dispersion: { diffusion: 0.01 },
      outlet: { closed: true },
      sources: { injection: 1, production: 1 },
      forcing: {
        fluid: { formula: `${pressure.rate} + ${porosity.rate} + ${flow.divergence}` },
        acid: {
          formula: `${stored} + ${transported(acid)} - 0.01*${spreading(porosity.value, 1, porosity, acid)} + ${spent} + ${acid.value} - 1`,
        },
        porosity: { formula: `${porosity.rate} - ${spent}/10` },
        heat: {
          formula: `10*(${temperature.rate} + ${transported(temperature)}) - ${conducted} - ${reactionHeat(temperature.value)}*${spent}`,
        },
      },
      initial: { pressure: 1, concentration: 1, temperature: 10 },
      time: { end: 1, steps: n ** 2 },
      solver: { tolerance: 1e-8 },
    },
    {
      pressure: pressure.value,
      concentration: acid.value,
      porosity: porosity.value,
      temperature: temperature.value,
      velocity: flow.velocity,
    },
  );
  return NORMS.map((name) => errors[name]);
}

function manufactured(example: Example, sizes: number[]): Measurement[] {
  const errors = sizes.map((n) => errorsOf(example, n));
  const tables = sizes.flatMap((n, row) =>
    NORMS.flatMap((norm, at) => {
      const [name, error, separate] = [
        `${example.name}, ${n} cells: ${norm}`,
        errors[row][at],
        example.separate[n],
      ];
      return [
        withinShare("printed", name, error, example.printed[n][at], PRINTED_SHARES[at]),
        ...(separate ? [withinShare("independent", `${name}, separately`, error, separate[at], 0.02)] : []),
      ];
    }),
  );
  const orders = ["porosity", "temperature"].map((norm) =>
    between(
      "order",
      `${example.name}: ${norm}`,
      lastOrder(errors.map((row) => row[NORMS.indexOf(norm)])),
      1.95,
      2.1,
    ),
  );
  return sizes.length > 1 ? [...tables, ...orders] : tables;
}

const [ACID, START, PRESSURE] = [1000, 298, 1.52e5];

interface Pictured {
  name: string;
  cells: number[];
  step: number;
  rate: number;
  boundary?: Record<string, number>;
}

/** Examples 3 to 5: as printed, or with no clip, upwind faces and a heat equation that has the wells. */
function pictured(
  { name, cells, step, rate, boundary }: Pictured,
  isRepaired: boolean,
): ReturnType<typeof runClosed> & { label: string; seeds: number[] } {
  const [n] = cells;
  const seeds = [n / 4, n / 2].map((row) => n * row * (cells.length === 3 ? 1 + n : 1));
  const rock = seededRock(n ** cells.length, 1e-8, [
    [seeds[0], 0.6, 1e-6],
    [seeds[1], 0.5, 1e-7],
  ]);
  const label = `${name}, ${isRepaired ? "repaired" : "as printed"}`;
  const options: AcidizingOptions = {
    ...closedBox(0.2, cells, rate),
    scheme: "staggered",
    method: isRepaired ? { convection: "upwind", clip: ACID } : { clip: 1, heat: "printed" },
    rock: { ...rock, compressibility: compressibilityOf(1, rock), surfaceArea: 0.5, density: 2710 },
    acid: { concentration: ACID, density: 1010 },
    reaction: {
      ...{ surfaceRate: 2e-3, temperature: START, activationEnergy: (50241.6 * GAS_CONSTANT) / 8.314 },
      ...{ massTransfer: 1e-3, dissolvingPower: 0.05, heat: { formula: reactionHeat("T") } },
    },
    heat: {
      rockCapacity: 200,
      fluidCapacity: 4184,
      rockConductivity: 5.526,
      fluidConductivity: 0.58,
      boundary,
    },
    dispersion: { diffusion: 1e-9 },
    initial: { pressure: PRESSURE, temperature: START },
    time: { end: 100 * step, step },
  };
  const { result, checks } = runClosed(label, options, { storage: 1, pressure: PRESSURE });
  if (isRepaired) {
    const { min, max } = temperaturesOf(result);
    checks.push(
      boundsCheck(label, result, ACID),
      within("invariant", `${label}: least temperature`, min, START, 1e-6),
      between("invariant", `${label}: greatest temperature`, max, START, 299.2),
    );
  }
  return { result, checks, label, seeds };
}

const temperaturesOf = ({ diagnostics }: AcidizingResult): { min: number; max: number } =>
  diagnostics.bounds.temperature ?? { min: NaN, max: NaN };

/** A separate implementation's figures. Lengths are in the rows of the two seeds and in row 70. */
interface Figures {
  mean: number;
  inlet: number;
  lengths: number[];
  temperatures: number[];
}

function square(example: Pictured, isRepaired: boolean, expected: Figures): Measurement[] {
  const { result, checks, label, seeds } = pictured(example, isRepaired);
  const [[n], { porosity }, { initial, final }] = [example.cells, result.fields, result.summary.porosity];
  const lengths = [...seeds, 70 * n].map(
    (first) => porosity.subarray(first, first + n).filter((own) => own > 0.5).length,
  );
  const { min, max } = temperaturesOf(result);
  return [
    ...checks,
    isRepaired
      ? within("independent", `${label}: mean porosity`, final, expected.mean, 0.01)
      : withinShare(
          "independent",
          `${label}: rise of the mean porosity`,
          final - initial,
          expected.mean - initial,
          0.05,
        ),
    within(
      "independent",
      `${label}: median porosity at the inlet`,
      median(porosity.filter((_, cell) => cell % n === 0)),
      expected.inlet,
      0.001,
    ),
    ...["the larger seed", "the smaller seed", "plain rock"].map((row, at) =>
      within(
        "independent",
        `${label}: channel from ${row}`,
        lengths[at],
        expected.lengths[at],
        isRepaired ? 5 : 0,
      ),
    ),
    ...[min, max].map((own, at) =>
      within(
        "independent",
        `${label}: ${at ? "hottest" : "coldest"}`,
        own,
        expected.temperatures[at],
        isRepaired ? 0.05 : 1,
      ),
    ),
  ];
}

function cube(n: number, isRepaired: boolean): Measurement[] {
  const { result, checks, label, seeds } = pictured(
    { name: `example 5, ${n} cells`, cells: [n, n, n], step: 1e4, rate: 1e-4 },
    isRepaired,
  );
  const { porosity } = result.fields;
  const mirrored = (cell: number): number =>
    (cell % n) + n * Math.floor(cell / n ** 2) + n ** 2 * (Math.floor(cell / n) % n);
  const asymmetry = largest(porosity.map((own, cell) => Math.abs(own - porosity[mirrored(cell)])));
  checks.push(atMost("invariant", `${label}: symmetry of y and z`, asymmetry, 1e-7));
  if (isRepaired) return checks;
  const elsewhere = largest(porosity.filter((_, cell) => !seeds.includes(cell)));
  return [
    ...checks,
    between("invariant", `${label}: greatest porosity away from the seeds`, elsewhere, 0.2, 0.2091),
  ];
}

/** With no activation energy, the temperature has no say. */
function indifferent(name: string, options: AcidizingOptions): Measurement[] {
  const heated = acidizing({ ...options, reaction: { ...options.reaction, heat: 5e3 }, heat: {} });
  const { porosity } = acidizing(options).fields;
  const { min, max } = temperaturesOf(heated);
  return [
    atMost(
      "invariant",
      `${name}: porosity with and without heat`,
      largest(porosity.map((own, cell) => Math.abs(own - heated.fields.porosity[cell]))),
      1e-12,
    ),
    between("invariant", `${name}: warming in K`, max - min, 0.01, 10),
  ];
}

const THIRD = { name: "example 3", cells: [80, 80], step: 1e5, rate: 1e-4 };
const FOURTH = { name: "example 4", cells: [80, 80], step: 1e4, rate: 5e-4, boundary: { xmin: START } };

export const thermalWormhole: Suite = (full) => [
  () => manufactured(inSquare(), full ? [10, 20, 40, 80] : [10]),
  () => manufactured(inCube(), full ? [10, 20] : [10]),
  () => indifferent("core in stages", randomCoreInStages(full ? 1e-3 : 1)),
  () => cube(full ? 40 : 8, false),
  () => cube(full ? 40 : 8, true),
  ...(full
    ? [
        () => indifferent("core", { ...randomCore(1e-3), time: { step: 2 } }),
        () =>
          square(THIRD, false, {
            mean: 0.20334,
            inlet: 0.2476,
            lengths: [1, 1, 0],
            temperatures: [289.2, 304.9],
          }),
        () =>
          square(FOURTH, false, {
            mean: 0.20111,
            inlet: 0.2061,
            lengths: [1, 1, 0],
            temperatures: [297.8, 375.1],
          }),
        () =>
          square(THIRD, true, { mean: 0.3962, inlet: 1, lengths: [54, 30, 17], temperatures: [298, 299.13] }),
        () =>
          square(FOURTH, true, {
            mean: 0.3095,
            inlet: 0.999,
            lengths: [48, 31, 10],
            temperatures: [298, 298.22],
          }),
      ]
    : []),
];
