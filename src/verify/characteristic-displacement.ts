// Yuan, Li, Sun and Yang's mixed elements with characteristic mixed volume elements, for Darcy-Forchheimer miscible
// displacement. The printed errors are not reproduced: that of c on the coarsest grid exceeds c itself. Digits are
// compared with a separate implementation's.
import { miscible, miscibleSteps } from "../models/miscible/miscible.js";
import type { MiscibleOptions } from "../models/miscible/options.js";
import type { MiscibleResult } from "../models/miscible/result.js";
import { atMost, between, lastOrder, type Measurement, type Suite, within, withinShare } from "./check.js";
import {
  asShare,
  atCentres,
  AXES,
  cellError,
  exactAt,
  faceError,
  FIVE_SPOT,
  fromShare,
  laplacian,
  meanOf,
  product,
  quarterFiveSpot,
  sumOverAxes,
} from "./displacement-cases.js";

const scheme = "characteristic";
const DIFFUSION = 1e-3;

/** g⁴ and g², for g = x (1 - x). */
const [FOURTH, SQUARE] = [
  [
    "g^4",
    "4 * g^3 * (1 - 2 * #)",
    "12 * g^2 - 56 * g^3",
    "(24 * g - 168 * g^2) * (1 - 2 * #)",
    "24 - 480 * g + 1680 * g^2",
  ],
  ["g^2", "2 * g * (1 - 2 * #)", "2 - 12 * g"],
].map((factor) => factor.map((text) => text.replaceAll("g", "(# - #^2)")));

const pressureOf = (...along: number[]): string =>
  `exp(12 * t) * (${product(FOURTH, ...along)} - ${product(SQUARE, ...along)} / 21^3)`;
const concentrationOf = (...along: number[]): string => `(-exp(12 * t) * ${laplacian(FOURTH, ...along)})`;

/** The errors of p, u, c and g, by the cells along a side. */
const PRINTED: Record<number, number[]> = {
  4: [1.82852e-4, 6.95898e-3, 1.39414e-1, 1.7859e-3],
  8: [1.17235e-4, 1.86974e-3, 8.76624e-2, 8.88468e-4],
  16: [3.30572e-5, 4.74263e-4, 4.46468e-2, 4.8507e-4],
};
const INDEPENDENT: Record<number, number[]> = {
  4: [4.769e-4, 2.927e-3, 6.271e-3, 1.727e-4],
  8: [1.561e-4, 1.155e-3, 6.671e-3, 3.952e-5],
  16: [1.012e-4, 8.212e-4, 6.904e-3, 5.777e-5],
};

/** The flow's source is the computed c plus a residual, so it is set anew after every step. */
function runPaperExample(cells: number): MiscibleResult {
  const residual = atCentres(`${laplacian(SQUARE)} / 21^3`, cells, 0);
  const sourceAt = (time: number, c: Float64Array): Float64Array => {
    const rates = c.map((own, cell) => own + Math.exp(12 * time) * residual[cell]);
    const mean = meanOf(rates);
    return rates.map((rate) => rate - mean);
  };
  let source = sourceAt(0, atCentres(concentrationOf(), cells, 0));
  const cellAt = (...point: number[]): number =>
    point.reduceRight((at, x) => at * cells + Math.floor(x * cells), 0);
  const releases = [
    `12 * ${concentrationOf()}`,
    `-${DIFFUSION} * ${sumOverAxes((axis) => concentrationOf(axis, axis))}`,
    `-${sumOverAxes((axis) => `${pressureOf(axis)} * ${concentrationOf(axis)}`)}`,
  ];
  const steps = miscibleSteps({
    domain: { size: [1, 1, 1], cells: [cells, cells, cells] },
    fluids: { viscosity: 1 },
    rock: { permeability: 1, porosity: 1 },
    dispersion: { diffusion: DIFFUSION },
    initial: { concentration: asShare(concentrationOf()) },
    sources: [
      { distributed: (x, y, z, _t) => source[cellAt(x, y, z)] },
      ...releases.map((text) => ({ release: { formula: `${text} / 2` } })),
    ],
    time: { end: 1, steps: 100 },
    scheme,
    output: { times: [] },
  });
  for (;;) {
    const { done, value } = steps.next();
    if (done) return value;
    source = sourceAt(value.time, fromShare(value.concentration()));
  }
}

function paperExample(cells: number): Measurement[] {
  const result = runPaperExample(cells);
  const { pressure, flux, concentration, dispersiveFlux = {} } = result.fields;
  const byAxis = (text: (axis: number) => string) => AXES.map((axis) => exactAt(text(axis), 1));
  const errors = [
    cellError(result, pressure, exactAt(pressureOf(), 1)),
    faceError(
      result,
      flux,
      byAxis((axis) => `-${pressureOf(axis)}`),
    ),
    cellError(result, fromShare(concentration), exactAt(concentrationOf(), 1)),
    2 *
      faceError(
        result,
        dispersiveFlux,
        byAxis((axis) => `-${DIFFUSION / 2} * ${concentrationOf(axis)}`),
      ),
  ];
  return ["p", "u", "c", "g"].flatMap((symbol, at) => {
    const [name, printed] = [`paper example, ${cells} cells a side: error of ${symbol}`, PRINTED[cells][at]];
    return [
      withinShare("independent", name, errors[at], INDEPENDENT[cells][at], 0.1),
      at < 2
        ? between("printed", `${name}, over the printed one`, errors[at] / printed, 1 / 3.5, 3.5)
        : atMost("printed", `${name}, below the printed one`, errors[at], printed),
    ];
  });
}

function straightColumn(): Measurement[] {
  return [1e5, 0].map((forchheimer) => {
    const { pressure } = miscible({
      domain: { size: [1], cells: [10] },
      fluids: { viscosity: 1e-3, density: 1000 },
      rock: { permeability: 1e-10, porosity: 0.3, forchheimer },
      boundary: { xmin: { flux: -0.01 }, xmax: { pressure: 0 } },
      time: { end: 10, steps: 2 },
      scheme,
    }).fields;
    const name = `straight column, β = ${forchheimer} 1/m: pressure gradient`;
    return withinShare("analytic", name, (pressure[2] - pressure[7]) / 0.5, 1e5 + 0.1 * forchheimer, 1e-8);
  });
}

function manufacturedInertia(): Measurement[] {
  const pressure = "cos(pi * x) * cos(pi * y)";
  const velocity = ["sin(pi * x) * cos(pi * y)", "2 * cos(pi * x) * sin(pi * y)"];
  const drag = `(1 + 10 * hypot(${velocity.join(", ")}))`;
  const sizes = [8, 16, 32];
  const results = sizes.map((cells) =>
    miscible({
      domain: { size: [1, 1], cells: [cells, cells] },
      fluids: { viscosity: 1, density: 1 },
      rock: { permeability: 1, porosity: 1, forchheimer: 10 },
      bodyForce: {
        x: { formula: `${drag} * ${velocity[0]} - pi * sin(pi * x) * cos(pi * y)` },
        y: { formula: `${drag} * ${velocity[1]} - pi * cos(pi * x) * sin(pi * y)` },
      },
      sources: [{ distributed: { formula: `3 * pi * ${pressure}` } }],
      time: { end: 1e-3, steps: 1 },
      scheme,
    }),
  );
  const exact = velocity.map((text) => exactAt(text, 0));
  const rows = [
    [
      "p",
      results.map((own) => cellError(own, own.fields.pressure, exactAt(pressure, 0))),
      [2.319e-2, 5.791e-3, 1.447e-3],
    ],
    ["u", results.map((own) => faceError(own, own.fields.flux, exact)), [8.558e-3, 2.123e-3, 5.296e-4]],
  ] as const;
  return rows.flatMap(([symbol, errors, expected]) => [
    ...sizes.map((cells, at) =>
      withinShare(
        "independent",
        `inertia, ${cells} cells a side: error of ${symbol}`,
        errors[at],
        expected[at],
        0.02,
      ),
    ),
    between("order", `inertia: order of ${symbol}`, lastOrder(errors), 1.95, 2.1),
  ]);
}

const GAUSSIAN = "0.05 / sqrt(0.0025 + 0.002 * t) * exp(-(x - 0.3 - t)^2 / (0.005 + 0.004 * t))";

function gaussianRun(cells: number, feet: "linear" | "quadratic"): MiscibleOptions {
  return {
    domain: { size: [1], cells: [cells] },
    fluids: { viscosity: 1 },
    rock: { permeability: 1, porosity: 1 },
    dispersion: { diffusion: DIFFUSION },
    boundary: { xmin: { flux: -1, concentration: 0 }, xmax: { pressure: 0 } },
    initial: { concentration: { formula: GAUSSIAN } },
    time: { end: 0.4, step: 2.5 / cells },
    scheme,
    feet,
  };
}

/**
 * Every foot falls on a face, where two parabolas are equally near. Either one, taken throughout, gives these errors.
 * A choice that is left to rounding mixes them, and gives smaller ones that depend on how the foot was computed.
 */
function travellingGaussian(): Measurement[] {
  const expected = { linear: [2.482e-2, 1.324e-2, 6.867e-3], quadratic: [7.621e-3, 2.008e-3, 5.34e-4] };
  const errors = (["linear", "quadratic"] as const).flatMap((feet) =>
    [50, 100, 200].map((cells, at) => {
      const result = miscible(gaussianRun(cells, feet));
      const error = cellError(result, result.fields.concentration, exactAt(GAUSSIAN, 0.4));
      return withinShare(
        "independent",
        `Gaussian, ${feet} feet, ${cells} cells: error`,
        error,
        expected[feet][at],
        0.05,
      );
    }),
  );
  // One hump rises once and falls once: any new extremum would add to its variation.
  let [peak, excess] = [1, 0];
  for (const step of miscibleSteps(gaussianRun(50, "linear"))) {
    const c = step.concentration();
    const variation = c.reduce(
      (sum, own, i) => sum + Math.abs(own - (c[i - 1] ?? 0)),
      Math.abs(c[c.length - 1]),
    );
    excess = Math.max(excess, variation - 2 * Math.max(...c), Math.max(...c) - peak, -Math.min(...c));
    peak = Math.max(...c);
  }
  return [...errors, atMost("invariant", "Gaussian, linear feet: new extrema", excess, 1e-12)];
}

function fiveSpot(): Measurement[] {
  const cells = 80;
  const { summary, series, fields } = miscible({ ...quarterFiveSpot(cells), scheme });
  const { x = new Float64Array(), y = x } = fields.flux;
  const imbalance = fields.concentration.map((_, cell) => {
    const west = cell + Math.floor(cell / cells);
    const supply = Number(cell === 0) - Number(cell === cells ** 2 - 1);
    return Math.abs(x[west + 1] - x[west] + y[cell + cells] - y[cell] - supply);
  });
  // One pore volume went in, and the steps are equal.
  const produced = series.producedConcentration;
  const left =
    (produced.reduce((sum, own) => sum + own) - summary.producedConcentration / 2) / produced.length;
  const defect = meanOf(fields.concentration) + left - 1;
  return [
    withinShare(
      "analytic",
      "five-spot: recovery at one pore volume",
      summary.recovery,
      FIVE_SPOT.recoveryAtOne,
      0.03,
    ),
    within("invariant", "five-spot: the mass defect that is reported", summary.balance.defect, defect, 1e-4),
    atMost("invariant", "five-spot: largest imbalance of a cell's fluxes", Math.max(...imbalance), 1e-10),
  ];
}

/** With no dispersion a step ends with the values at the feet, so the two runs differ by the solve alone. */
function dispersionConserves(): Measurement[] {
  const [atFeet, dispersed] = [0, 0.05]
    .map((longitudinal) =>
      miscible({
        domain: { size: [1, 1], cells: [24, 20], growth: [1.03, 1] },
        fluids: { resident: { viscosity: 3, density: 1 }, injected: { viscosity: 1, density: 2 } },
        rock: { permeability: 1, porosity: { formula: "0.2 + 0.1 * x * y" } },
        gravity: 10,
        dispersion: { longitudinal, transverse: longitudinal / 5 },
        initial: { concentration: { formula: "exp(-20 * ((x - 0.4)^2 + (y - 0.6)^2))" } },
        time: { end: 0.01, steps: 1 },
        scheme,
      }),
    )
    .map(({ summary }) => summary.balance.held);
  return [withinShare("invariant", "a step holds the mass at its feet", dispersed, atFeet, 1e-10)];
}

export const characteristicDisplacement: Suite = (full) => [
  ...(full ? [4, 8, 16] : [4, 8]).map((cells) => () => paperExample(cells)),
  straightColumn,
  manufacturedInertia,
  travellingGaussian,
  fiveSpot,
  dispersionConserves,
];
