// Li, Yuan, Cheng and Song's upwind block-centred differences with fractional steps, for chemical flooding. The printed
// errors of c and s are those of centred faces. Those of p and u are not reproduced, and are compared with a separate
// implementation's.
import { miscible, miscibleSteps } from "../models/miscible/miscible.js";
import type { MiscibleOptions } from "../models/miscible/options.js";
import type { MiscibleResult } from "../models/miscible/result.js";
import { atMost, between, fittedOrder, type Measurement, type Suite, within, withinShare } from "./check.js";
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

const scheme = "upwind";
const END = 0.1;

const cosine = (k: string): string[] => [
  `cos(${k} * #)`,
  `-${k} * sin(${k} * #)`,
  `-(${k})^2 * cos(${k} * #)`,
];
const BUBBLE = ["(# - #^2)^2", "2 * (# - #^2) * (1 - 2 * #)", "2 - 12 * (# - #^2)"];
const p = (...along: number[]): string => `(exp(-pi^2 * t) * ${product(BUBBLE, ...along)})`;
const c = (...along: number[]): string => `(exp(-2 * t) * ${product(cosine("2 * pi"), ...along)})`;
const s = (...along: number[]): string => `(exp(-t^2) * ${product(cosine("pi"), ...along)})`;
const u = (axis: number): string => `(-(15 + 10 * ${c()}) * ${p(axis)})`;
const COMPONENT_DIFFUSION = `(0.1 + 1e-3 * ${c()})`;

/** By the cells along a side: the maximum, l2 and relative l2 errors of c, and then those of s. */
const PRINTED: Record<number, number[]> = {
  10: [1.8102e-2, 7.3369e-3, 2.472e-2, 1.2425e-3, 4.2742e-4, 1.2196e-3],
  20: [5.1966e-3, 1.8829e-3, 6.4629e-3, 3.2695e-4, 1.0781e-4, 3.0792e-4],
  40: [1.3446e-3, 4.7392e-4, 1.6345e-3, 8.2799e-5, 2.7014e-5, 7.7171e-5],
  50: [8.6411e-4, 3.0355e-4, 1.0475e-3, 5.3073e-5, 1.7294e-5, 4.9404e-5],
  80: [3.3906e-4, 1.1868e-4, 4.0983e-4, 2.066e-5, 6.7576e-6, 1.9305e-5],
};
const ROWS = ["c", "s"].flatMap((symbol) =>
  ["maximum", "l2", "relative"].map((norm) => `${norm} error of ${symbol}`),
);

/** The l2 errors of p and u, and of c and s with upwind faces. */
const INDEPENDENT: Record<number, { p: number; u: number; upwind: number[] }> = {
  10: { p: 5.76e-7, u: 3.22e-5, upwind: [7.138e-3, 4.128e-4] },
  20: { p: 1.43e-7, u: 7.93e-6, upwind: [1.791e-3, 1.007e-4] },
  40: { p: 3.57e-8, u: 1.97e-6, upwind: [4.316e-4] },
};

/** The flow's source, as a steady formula or one of t, less its mean over the cells. */
function flowSource(cells: number): string {
  const plain = `-15 * ${laplacian(BUBBLE)}`;
  const shape = (...along: number[]): string => product(cosine("2 * pi"), ...along);
  const coupled = `-10 * (${shape()} * ${laplacian(BUBBLE)} + ${sumOverAxes((axis) => `${shape(axis)} * ${product(BUBBLE, axis)}`)})`;
  const [first, second] = [plain, coupled].map((text) => `(${text} - ${meanOf(atCentres(text, cells, 0))})`);
  return `exp(-pi^2 * t) * (${first} + exp(-2 * t) * ${second})`;
}

function paperFlow(cells: number, source: string) {
  return {
    domain: { size: [1, 1, 1], cells: [cells, cells, cells] },
    fluids: { viscosity: { formula: "1 / (15 + 10 * (2 * c - 1))" } },
    rock: { permeability: 1, porosity: 1 },
    sources: [{ distributed: { formula: source } }],
    scheme,
    output: { times: [0] },
  } satisfies Partial<MiscibleOptions>;
}

/**
 * The part of c's diffusion that grows with u is 2e-5 of it, and is left out. That of s is taken from the exact c.
 * `before` is the concentration one step of the flow before the end.
 */
function runPaperExample(
  cells: number,
  convection: "centred" | "implicit",
  substeps = 1,
): { result: MiscibleResult; before: Float64Array } {
  const flow = paperFlow(cells, flowSource(cells));
  const carried = (field: typeof c): string => sumOverAxes((axis) => `${u(axis)} * ${field(axis)}`);
  const dispersed = `-3 * pi^2 * ${COMPONENT_DIFFUSION} * ${s()} + 1e-3 * ${sumOverAxes((axis) => `${c(axis)} * ${s(axis)}`)}`;
  const steps = miscibleSteps({
    ...flow,
    dispersion: { diffusion: 0.1 },
    initial: { concentration: asShare(c()) },
    sources: [...flow.sources, { release: { formula: `((1.2 * pi^2 - 2) * ${c()} + ${carried(c)}) / 2` } }],
    components: [
      {
        name: "s",
        initial: asShare(s()),
        dispersion: { diffusion: { formula: COMPONENT_DIFFUSION } },
        release: { formula: `(-2 * t * ${s()} + ${carried(s)} - (${dispersed})) / 2` },
      },
    ],
    time: { end: END, steps: Math.round((END * cells ** 2) / substeps), substeps },
    convection,
  });
  for (let before: Float64Array = new Float64Array(); ;) {
    const { done, value } = steps.next();
    if (done) return { result: value, before };
    if (value.time < END) before = value.concentration();
  }
}

/** In the order of `ROWS`. */
function transportErrors(result: MiscibleResult): number[] {
  const { concentration, components } = result.fields;
  const fields = [
    [concentration, c()],
    [components.s, s()],
  ] as const;
  return fields.flatMap(([shares, text]) => {
    const [computed, exact] = [fromShare(shares), atCentres(text, result.grid.shape[0], END)];
    const errors = computed.map((own, cell) => Math.abs(own - exact[cell]));
    const [l2, size] = [errors, computed].map((values) => Math.sqrt(meanOf(values.map((own) => own ** 2))));
    return [errors.reduce((largest, own) => Math.max(largest, own)), l2, l2 / size];
  });
}

function flowErrors(result: MiscibleResult): number[] {
  const mean = meanOf(atCentres(p(), result.grid.shape[0], END));
  return [
    cellError(result, result.fields.pressure, exactAt(`${p()} - ${mean}`, END)),
    faceError(
      result,
      result.fields.flux,
      AXES.map((axis) => exactAt(u(axis), END)),
    ),
  ];
}

/** The separate implementation finds the flow at the end from the concentration a step before. */
function laggedFlow(cells: number, concentration: Float64Array): MiscibleResult {
  const source = flowSource(cells).replace(/\bt\b/g, String(END));
  return miscible({
    ...paperFlow(cells, source),
    initial: { concentration },
    time: { end: 1e-12, steps: 1 },
  });
}

const againstPrinted = (name: string, cells: number, errors: number[], share: number): Measurement[] =>
  ROWS.map((row, at) => withinShare("printed", `${name}: ${row}`, errors[at], PRINTED[cells][at], share));

function centredFaces(sizes: number[]): Measurement[] {
  const runs = sizes.map((cells) => {
    const name = `paper example, centred, ${cells} cells a side`;
    const { result, before } = runPaperExample(cells, "centred");
    const lagged = flowErrors(laggedFlow(cells, before));
    const checks = [
      ...againstPrinted(name, cells, transportErrors(result), 0.03),
      ...(["p", "u"] as const).map((symbol, at) =>
        withinShare(
          "independent",
          `${name}: l2 error of ${symbol}`,
          lagged[at],
          INDEPENDENT[cells][symbol],
          0.05,
        ),
      ),
    ];
    return { checks, errors: flowErrors(result) };
  });
  const orders = ["p", "u"].map((symbol, at) => {
    const order = fittedOrder(
      sizes,
      runs.map(({ errors }) => errors[at]),
    );
    return between("order", `paper example: order of ${symbol}`, order, 1.9, 2.2);
  });
  return [...runs.flatMap(({ checks }) => checks), ...orders];
}

/** The flow is nearly at rest, so on these grids it is solved at every tenth step. */
function largeGrid(cells: number): Measurement[] {
  const errors = transportErrors(runPaperExample(cells, "centred", 10).result);
  return againstPrinted(`paper example, centred, ${cells} cells a side`, cells, errors, 0.03);
}

function upwindFaces(cells: number): Measurement[] {
  const name = `paper example, upwind, ${cells} cells a side`;
  const errors = transportErrors(runPaperExample(cells, "implicit").result);
  return [
    ...(cells <= 20 ? againstPrinted(name, cells, errors, 0.1) : []),
    ...INDEPENDENT[cells].upwind.map((expected, at) =>
      withinShare("independent", `${name}: ${ROWS[1 + 3 * at]}`, errors[1 + 3 * at], expected, 0.03),
    ),
  ];
}

/** By the cells along a side: the recovery and the produced concentration at one pore volume. */
const UPWIND_FIVE_SPOT: Record<number, number[]> = {
  20: [0.8566, 0.625],
  40: [0.8614, 0.654],
  80: [0.863, 0.669],
};

function fiveSpot(cells: number): Measurement[] {
  const name = `five-spot, ${cells} cells a side`;
  const { summary, diagnostics } = miscible({
    ...quarterFiveSpot(cells),
    time: { end: 1, steps: 5 * cells },
    scheme,
  });
  const [recovery, produced] = UPWIND_FIVE_SPOT[cells];
  const { min, max } = diagnostics.bounds;
  return [
    within("independent", `${name}: recovery`, summary.recovery, recovery, 1e-4),
    within("independent", `${name}: produced concentration`, summary.producedConcentration, produced, 1e-3),
    ...(cells === 80
      ? [within("analytic", `${name}: recovery`, summary.recovery, FIVE_SPOT.recoveryAtOne, 0.002)]
      : []),
    atMost("invariant", `${name}: solute balance`, diagnostics.massBalance, 1e-10),
    atMost("invariant", `${name}: distance outside 0 to 1`, Math.max(0, -min, max - 1), 1e-12),
  ];
}

/** The logarithm of the complementary error function, by Simpson's rule on its integral with the Gaussian factored out. */
function logErfc(z: number): number {
  if (z < 0) return Math.log(2 - Math.exp(logErfc(-z)));
  const [intervals, width] = [400, 6 / (1 + z / 3) / 400];
  let sum = 0;
  for (let i = 0; i <= intervals; i++)
    sum += (i % intervals === 0 ? 1 : 2 + 2 * (i % 2)) * Math.exp(-i * width * (i * width + 2 * z));
  return Math.log((2 * sum * width) / (3 * Math.sqrt(Math.PI))) - z * z;
}

/** The component dissolves in the half of the pores that the injected fluid fills, and so moves twice as fast. */
function componentFront(): Measurement[] {
  const [speed, diffusion, end] = [8e-5, 4e-7, 6250];
  const width = 2 * Math.sqrt(diffusion * end);
  const exact = (x: number): number =>
    (Math.exp(logErfc((x - speed * end) / width)) +
      Math.exp((speed * x) / diffusion + logErfc((x + speed * end) / width))) /
    2;
  const sizes = [200, 400, 800];
  const errors = sizes.map((cells) => {
    const { fields } = miscible({
      domain: { size: [1], cells: [cells] },
      fluids: { viscosity: 1e-3 },
      rock: { permeability: 1e-12, porosity: 0.25 },
      initial: { concentration: 0.5 },
      components: [{ name: "s", accessible: { formula: "c" }, dispersion: { diffusion } }],
      boundary: {
        xmin: { flux: -1e-5, concentration: 0.5, components: { s: 1 }, fixed: true },
        xmax: { pressure: 0 },
      },
      time: { end, steps: cells / 20, substeps: 20 },
      scheme,
    });
    return Math.max(...fields.components.s.map((own, cell) => Math.abs(own - exact((cell + 0.5) / cells))));
  });
  return [
    ...[0.07, 0.041, 0.022].map((expected, at) =>
      within("independent", `component front, ${sizes[at]} cells: maximum error`, errors[at], expected, 1e-3),
    ),
    atMost("analytic", "component front, 800 cells: maximum error", errors[2], 0.03),
    between("order", "component front: order", fittedOrder(sizes, errors), 0.7, 1.1),
  ];
}

export const chemicalFlood: Suite = (full) => [
  () => centredFaces(full ? [10, 20, 40] : [10, 20]),
  ...(full ? [50, 80] : []).map((cells) => () => largeGrid(cells)),
  ...(full ? [10, 20, 40] : [10]).map((cells) => () => upwindFaces(cells)),
  ...(full ? [20, 40, 80] : [20, 80]).map((cells) => () => fiveSpot(cells)),
  componentFront,
];
