// The continuous thickener against the benchmark's settler, solids-flux theory and the quadrature of its steady bed.
import { evenlySpaced, interpolate } from "../core/interpolate.js";
import { mean } from "../core/statistics.js";
import type { SettlingOptions } from "../models/settling/options.js";
import { settling } from "../models/settling/settling.js";
import type { ThickenerResult } from "../models/settling/thickener/result.js";
import { atMost, between, fittedOrder, type Measurement, type Suite, within, withinShare } from "./check.js";

const [DENSITY, HOUR] = [1050, 3600];
const SLUDGE = { solids: { density: DENSITY }, liquid: { density: 998 }, gravity: 9.81 };

const thickener = (options: SettlingOptions): ThickenerResult => settling(options) as ThickenerResult;
const byMass = (fraction: number | null): number => (fraction ?? NaN) * DENSITY;

/** The steady settler of Benchmark Simulation Model no. 1, in g/m³ from the top, as the tests of bsm2-python have it. */
const BENCHMARK_LAYERS = [12.4969, 18.1132, 29.5402, 68.9781, ...Array<number>(5).fill(356.0747), 6393.9844];

function benchmarkSettler(): Measurement[] {
  const { profiles } = thickener({
    ...SLUDGE,
    vessel: { height: 4, area: 1500 },
    velocity: {
      law: "takacs",
      terminal: "474 m/d",
      maximum: "250 m/d",
      hindrance: "5.76e-4 m3/g",
      flocculant: "2.86e-3 m3/g",
      unsettleable: 2.28e-3,
    },
    feed: { level: 2.2, flow: "36892 m3/d", concentration: "3269.837 g/m3" },
    underflow: "18831 m3/d",
    method: { scheme: "ten-layer" },
  });
  const gaps = profiles[0].concentration
    .toReversed()
    .map((own, layer) => Math.abs((1000 * byMass(own)) / BENCHMARK_LAYERS[layer] - 1));
  return [atMost("independent", "BSM1 settler: largest relative gap of a layer", Math.max(...gaps), 1e-5)];
}

const COMPRESSED = {
  ...SLUDGE,
  vessel: { height: 4, area: 400 },
  velocity: { law: "vesilind", terminal: "3.47 m/h", hindrance: "0.37 m3/kg" },
  stress: { law: "logarithmic", gelPoint: "6 kg/m3", scale: "4 Pa", offset: "4 kg/m3" },
  feed: { level: 3, flow: "250 m3/h", concentration: "4 kg/m3" },
  underflow: "80 m3/h",
} satisfies SettlingOptions;
const BED = 2.2668;
/** For each number of cells, the height of those at the gel point or more, by a separate program of this scheme. */
const CELL_BEDS = [
  [30, 2.8],
  [90, 2.444],
  [270, 2.326],
  [810, 2.286],
  [2430, 2.273],
];

function compressedBed(): Measurement[] {
  const { summary, profiles, diagnostics } = thickener(COMPRESSED);
  const exact = summary.statePoint.steadyBedHeight ?? NaN;
  const thin = interpolate(profiles[0].height, profiles[0].concentration, 2.6);
  const error = summary.bedHeight - exact;
  return [
    within("independent", "steady bed by quadrature (m)", exact, BED, 5e-5),
    within("analytic", "steady bed on the cells that are chosen (m)", summary.bedHeight, exact, 2e-3),
    between(
      "invariant",
      "its estimated error over the true one",
      (diagnostics.gridError ?? NaN) / error,
      0.7,
      2,
    ),
    withinShare("analytic", "its underflow (kg/m³)", byMass(summary.underflowConcentration), 12.5, 1e-10),
    within("independent", "between its feed and its bed (kg/m³)", byMass(thin), 0.94467, 5e-6),
  ];
}

function convergence(): Measurement[] {
  const runs = CELL_BEDS.map(([cells]) => thickener({ ...COMPRESSED, method: { cells } }));
  const order = fittedOrder(
    CELL_BEDS.map(([cells]) => cells),
    runs.map(({ summary }) => summary.bedHeight - BED),
  );
  return [
    ...CELL_BEDS.map(([cells, expected], at) => {
      const gelled = runs[at].profiles[0].concentration.filter((own) => byMass(own) >= 6).length;
      return within("independent", `cells of the bed, of ${cells} (m)`, (4 * gelled) / cells, expected, 5e-4);
    }),
    between("order", "order of the bed's error", order, 0.9, 1.1),
  ];
}

function conicalBed(): Measurement[] {
  const { summary } = thickener({
    ...COMPRESSED,
    vessel: { height: 4, diameter: { height: [0, 1], values: [2, 24] } },
    underflow: "90 m3/h",
  });
  const exact = summary.statePoint.steadyBedHeight ?? NaN;
  return [
    within("analytic", "steady bed over a cone, against quadrature (m)", summary.bedHeight, exact, 2e-3),
  ];
}

/** By Lambert's function, for v0 = 8 m/h, r = 0.375 m³/kg and q = 0.5 m/h: X_L, G_L and the largest underflow. */
const [LIMITING, LIMITING_FLUX, LARGEST] = [10.14249, 6.88019, 13.76037];

/** A tank of 1000 m² with that many kg/(m² h) of solids, at 4 kg/m³. */
const loadedWith = (flux: number): SettlingOptions => ({
  ...SLUDGE,
  vessel: { height: 4, area: 1000 },
  velocity: { law: "vesilind", terminal: "8 m/h", hindrance: "0.375 m3/kg" },
  feed: { level: 3, flow: (1000 * flux) / 4 / HOUR, concentration: "4 kg/m3" },
  underflow: "500 m3/h",
});

function statePoint(): Measurement[] {
  const point = thickener({ ...loadedWith(LIMITING_FLUX), method: { cells: 10 } }).summary.statePoint;
  const { underflowConcentration } = thickener(loadedWith(8)).summary;
  return [
    within("analytic", "limiting concentration (kg/m³)", byMass(point.limitingConcentration), LIMITING, 5e-6),
    within("analytic", "limiting flux (kg/m²/h)", byMass(point.limitingFlux) * HOUR, LIMITING_FLUX, 5e-6),
    within(
      "analytic",
      "largest underflow (kg/m³)",
      byMass(point.largestUnderflowConcentration),
      LARGEST,
      5e-6,
    ),
    withinShare("analytic", "Coe-Clevenger area at that flux (m²)", point.areaNeeded ?? NaN, 1000, 1e-5),
    withinShare(
      "analytic",
      "underflow of an overloaded tank (kg/m³)",
      byMass(underflowConcentration),
      LARGEST,
      1e-4,
    ),
  ];
}

/** The blanket of an overloaded tank is a shock between the thin suspension that falls from the feed and X_L. */
function risingBlanket(): Measurement[] {
  const applied = 8;
  const { series, diagnostics } = thickener({
    ...loadedWith(applied),
    initial: 0,
    output: { times: ["8 h", "20 h"] },
  });
  let thin = 1;
  for (let round = 0; round < 200; round++) thin = applied / (0.5 + 8 * Math.exp(-0.375 * thin));
  // Under the shock lies a fan, so the shock is the tangent to the total flux from the thin state.
  const speeds = evenlySpaced(5, 12, 7001).map(
    (X) => (applied - X * (0.5 + 8 * Math.exp(-0.375 * X))) / (X - thin),
  );
  const rise = (series.blanketHeight[1] - series.blanketHeight[0]) / 12;
  return [
    withinShare("analytic", "rise of an overloaded blanket (m/h)", rise, Math.max(...speeds), 5e-3),
    atMost("invariant", "its solids balance", diagnostics.massBalance, 1e-12),
  ];
}

/** Oleinik's solution over the floor of a column: the solids under a height z are the least of t f(φ) + φ z. */
function humpedFlux(full: boolean): Measurement[] {
  const [start, limit, time] = [0.1, 0.6, 8000];
  const speed = (phi: number): number => 1e-4 * (1 - phi / limit) ** 2 * (1 + 0.8 * Math.cos(30 * phi));
  const fractions = evenlySpaced(start, limit, 1001);
  const fluxes = fractions.map((phi) => phi * speed(phi));
  const solidsUnder = (z: number): number =>
    Math.min(...fractions.map((phi, at) => time * fluxes[at] + phi * z));
  const sizes = full ? [100, 400, 1600] : [100, 400];
  const errors = sizes.map((cells) => {
    const [{ concentration }] = settling({
      vessel: { height: 1 },
      initial: start,
      velocity: { law: "formula", formula: speed, maxFraction: limit },
      method: { cells },
      output: { times: [time] },
    }).profiles;
    const exact = (cell: number): number =>
      (solidsUnder((cell + 1) / cells) - solidsUnder(cell / cells)) * cells;
    return mean(concentration.slice(0, cells / 2).map((own, cell) => Math.abs(own - exact(cell))));
  });
  return [
    atMost("analytic", "flux with three humps: mean error on 400 cells", errors[1], 2e-3),
    between("order", "order of that error", fittedOrder(sizes, errors), 0.6, 1.3),
  ];
}

export const thickenerExact: Suite = (full) => [
  benchmarkSettler,
  compressedBed,
  convergence,
  conicalBed,
  statePoint,
  risingBlanket,
  () => humpedFlux(full),
];
