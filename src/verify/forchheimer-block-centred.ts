// Rui and Pan, "A block-centered finite difference method for the Darcy-Forchheimer model" (2012). Its examples need a
// body force that it does not state, and its grids are not given, so digits are compared with a separate
// implementation's on grids of the same kind.
import { edgesFromWidths } from "../mesh/domain.js";
import { darcy } from "../models/darcy/darcy.js";
import type { DarcyResult } from "../models/darcy/result.js";
import {
  atMost,
  between,
  fittedOrder,
  lastOrder,
  type Measurement,
  type Suite,
  within,
  withinShare,
} from "./check.js";
import { type ExactFlow, forchheimerProblem } from "./manufactured.js";
import { type Exact, pressureError, velocityError } from "./norms.js";

const { PI, sin, cos, atan, abs } = Math;
const [VISCOUS, INERTIAL] = [0.5, 5];
const DIGITS = 1e-5;
const WIDTHS = [
  [3, 5, 2, 6, 4, 7, 3, 5, 8, 4],
  [5, 3, 6, 4, 2, 5, 6, 3, 4, 5],
];

interface Example extends ExactFlow {
  name: string;
  /** The errors of u, of p with its mean matched and of p with its first cell matched, from 10 to 160 cells a side. */
  bisected: number[][];
  uniform: number[][];
  /** Of u and p, on the finest grid with shifted lines. */
  shifted: number[];
  /** The printed errors of u and p at 160 cells a side. */
  printed: number[];
}

const EXAMPLES: Example[] = [
  {
    name: "example 1",
    velocity: (x, y) => [sin(PI * x) * cos(PI * y), cos(PI * x) * sin(PI * y)],
    pressure: (x, y) => (x - x * x) * (y - y * y),
    gradient: (x, y) => [(1 - 2 * x) * (y - y * y), (x - x * x) * (1 - 2 * y)],
    divergence: (x, y) => 2 * PI * cos(PI * x) * cos(PI * y),
    bisected: [
      [6.424916e-3, 1.141818e-2, 2.059629e-2],
      [1.996987e-3, 2.841524e-3, 5.410216e-3],
      [5.103431e-4, 7.100303e-4, 1.386517e-3],
      [1.269469e-4, 1.774675e-4, 3.513196e-4],
      [3.173303e-5, 4.436596e-5, 8.840578e-5],
    ],
    uniform: [
      [3.092564e-3, 8.134946e-3, 1.94919e-2],
      [7.79896e-4, 2.012117e-3, 5.187736e-3],
    ],
    shifted: [3.748496e-5, 4.703814e-5],
    printed: [3.6682e-5, 5.5563e-5],
  },
  {
    name: "example 2",
    velocity: (x, y) => [-y, x],
    pressure: (x, y) => atan(10 * (x + y - 1)),
    gradient: (x, y) => Array<number>(2).fill(10 / (1 + 100 * (x + y - 1) ** 2)),
    bisected: [
      [4.97106e-2, 3.418483e-2, 3.450718e-2],
      [1.627498e-2, 7.263392e-3, 7.270269e-3],
      [4.138203e-3, 1.869474e-3, 1.871155e-3],
      [1.052383e-3, 4.702291e-4, 4.706843e-4],
      [2.645506e-4, 1.177758e-4, 1.178925e-4],
    ],
    uniform: [
      [5.797298e-4, 7.228233e-3, 9.233052e-3],
      [1.598261e-4, 2.843406e-3, 2.843435e-3],
    ],
    shifted: [3.903155e-4, 1.405479e-4],
    printed: [1.3534e-4, 6.272e-5],
  },
];
const QUANTITIES = ["u", "p, mean matched", "p, first cell matched"];

const unitEdges = (widths: number[]): number[] =>
  [...edgesFromWidths(0, widths)].map((edge, _, all) => edge / all[all.length - 1]);
const bisect = (edges: number[]): number[] =>
  edges.flatMap((edge, i) => (i > 0 ? [(edges[i - 1] + edge) / 2, edge] : [edge]));
const cellsOf = (edges: number[]): number[][] =>
  edges.slice(1).map((edge, i) => [(edge + edges[i]) / 2, edge - edges[i]]);

/** Five grids, each the one before bisected and then changed by `move`. */
function family(move = (edges: number[]): number[] => edges): number[][][] {
  const grids = [WIDTHS.map(unitEdges)];
  while (grids.length < 5) grids.push(grids[grids.length - 1].map((edges) => move(bisect(edges))));
  return grids;
}

/** Moves each inner line by up to a tenth of the narrower cell beside it, by Park and Miller's generator. */
function shifter(): (edges: number[]) => number[] {
  let seed = 1;
  const next = (): number => (seed = (16807 * seed) % 2147483647) / 2147483647;
  return (edges) =>
    edges.map((edge, i) =>
      i > 0 && i < edges.length - 1
        ? edge + 0.1 * (2 * next() - 1) * Math.min(edge - edges[i - 1], edges[i + 1] - edge)
        : edge,
    );
}

/** The midpoint rule's mean over the unit square. */
function meanOf(edges: number[][], valueAt: (x: number, y: number) => number = () => 0): number {
  const [across, up] = edges.map(cellsOf);
  return across.reduce(
    (sum, [x, width]) => up.reduce((inner, [y, height]) => inner + width * height * valueAt(x, y), sum),
    0,
  );
}

/** Point values of the source do not quite add up to 0, so their mean is taken off. */
function solve(example: Example, edges: number[][], inertial = INERTIAL): DarcyResult {
  const problem = forchheimerProblem(example, VISCOUS, inertial);
  return darcy({
    ...problem,
    domain: { edges },
    sources: [...(problem.sources ?? []), { distributed: -meanOf(edges, example.divergence) }],
    initial: { pressure: meanOf(edges, example.pressure) },
    faceRule: "midpoint",
    nonlinear: { tolerance: 1e-10 },
  });
}

function errorsOf(example: Example, edges: number[][], result = solve(example, edges)): number[] {
  const sampled =
    (valueAt: (x: number, y: number) => number): Exact =>
    ({ x, y }) =>
      x.map((own, at) => valueAt(own, y[at]));
  const [[[x]], [[y]]] = edges.map(cellsOf);
  const offset = result.fields.pressure[0] - example.pressure(x, y);
  return [
    velocityError(
      result,
      [0, 1].map((axis) => sampled((...point) => example.velocity(...point)[axis])),
    ),
    ...[0, offset].map((shift) =>
      pressureError(
        result,
        sampled((...point) => example.pressure(...point) + shift),
      ),
    ),
  ];
}

const digits = (name: string, errors: number[], expected: number[]): Measurement[] =>
  expected.map((value, at) =>
    withinShare("independent", `${name}: error of ${QUANTITIES[at]}`, errors[at], value, DIGITS),
  );

function bisected(example: Example): Measurement[] {
  const results = family().map((edges) => ({ edges, result: solve(example, edges) }));
  const errors = results.map(({ edges, result }) => errorsOf(example, edges, result));
  const { name } = example;
  return [
    ...errors.flatMap((own, level) =>
      digits(`${name}, ${10 << level} bisected cells`, own, example.bisected[level]),
    ),
    ...["u", "p"].flatMap((quantity, at) => [
      within("order", `${name}: last order of ${quantity}`, lastOrder(errors.map((own) => own[at])), 2, 0.05),
      within(
        "printed",
        `${name}: log of the error of ${quantity} over the printed one`,
        Math.log(errors[4][at] / example.printed[at]),
        0,
        Math.log(3),
      ),
    ]),
    atMost(
      "independent",
      `${name}: most steps of Newton's method`,
      Math.max(...results.map(({ result }) => result.diagnostics.nonlinearIterations ?? NaN)),
      10,
    ),
  ];
}

function uniform(example: Example): Measurement[] {
  return example.uniform.flatMap((expected, level) => {
    const edges = unitEdges(Array<number>(10 << level).fill(1));
    return digits(`${example.name}, ${10 << level} equal cells`, errorsOf(example, [edges, edges]), expected);
  });
}

function shifted(example: Example): Measurement[] {
  const errors = family(shifter()).map((edges) => errorsOf(example, edges));
  const slope = (at: number): number =>
    fittedOrder(
      [1, 2, 4, 8, 16],
      errors.map((own) => own[at]),
    );
  return [
    ...digits(`${example.name}, 160 shifted cells`, errors[4], example.shifted),
    ...["u", "p"].map((quantity, at) =>
      between("order", `${example.name}, shifted lines: order of ${quantity}`, slope(at), 1.7, 2.3),
    ),
  ];
}

/** The source's defect is left in the last face, as the paper's running sums leave it. */
function line(): Measurement[] {
  const pressureAt = (x: number): number =>
    (VISCOUS * cos(PI * x)) / PI - INERTIAL * (x / 2 - sin(2 * PI * x) / (4 * PI));
  const expected = [
    [3.883473e-3, 5.028091e-2],
    [1.030488e-3, 1.256352e-2],
    [2.574411e-4, 3.116019e-3],
  ];
  return expected.flatMap(([flux, pressure], level) => {
    const [edges] = family()[level];
    const { fields } = darcy({
      domain: { edges: [edges] },
      fluid: { viscosity: VISCOUS, density: 1 },
      rock: { permeability: 1, forchheimer: INERTIAL },
      boundary: { xmax: { pressure: 0 } },
      sources: [{ distributed: (x) => PI * cos(PI * x) }],
    });
    const gaps = cellsOf(edges).map(([x], cell) => fields.pressure[cell] - pressureAt(x));
    const name = `1D, ${10 << level} cells: largest error of`;
    return [
      withinShare(
        "independent",
        `${name} u`,
        Math.max(...edges.map((x, face) => abs((fields.flux.x?.[face] ?? NaN) - sin(PI * x)))),
        flux,
        DIGITS,
      ),
      withinShare(
        "independent",
        `${name} p`,
        Math.max(...gaps.map((gap) => abs(gap - gaps[0]))),
        pressure,
        DIGITS,
      ),
    ];
  });
}

function invariants(): Measurement[] {
  const [example] = EXAMPLES;
  const [edges] = family();
  const defect = meanOf(edges, example.divergence);
  const { x = [], y = [] } = solve(example, edges).fields.flux;
  const imbalances = cellsOf(edges[1]).flatMap(([up, height], j) =>
    cellsOf(edges[0]).map(([across, width], i) => {
      const source = width * height * ((example.divergence?.(across, up) ?? 0) - defect);
      return abs(x[11 * j + i + 1] - x[11 * j + i] + y[10 * j + i + 10] - y[10 * j + i] - source);
    }),
  );
  return [
    withinShare("independent", "example 1, 10 cells: defect of the point source", defect, -5.97e-7, 1e-3),
    atMost("invariant", "largest imbalance of a cell", Math.max(...imbalances), 1e-13),
    atMost(
      "invariant",
      "nonlinear steps with no inertia",
      solve(example, edges, 0).diagnostics.nonlinearIterations ?? 0,
      0,
    ),
  ];
}

export const forchheimerBlockCentred: Suite = () => [
  ...EXAMPLES.flatMap((example) => [bisected, uniform, shifted].map((task) => () => task(example))),
  line,
  invariants,
];
