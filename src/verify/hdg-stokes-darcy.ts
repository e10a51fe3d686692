// Cesmelioglu, Pham and Rhebergen's hybridizable scheme for a stream over a porous bed, with transport.
import { mesh } from "../mesh/mesh-domain.js";
import { stokesDarcy, stokesDarcySteps } from "../models/stokes-darcy/stokes-darcy.js";
import { atMost, between, lastOrder, type Measurement, type Suite, within, withinShare } from "./check.js";
import { BACKGROUND, exactAt, type Manufactured, manufactured, plume } from "./hdg-stokes-darcy-cases.js";
import { integrals, largestNormalJump, type Solution, streamDivergence } from "./hdg-stokes-darcy-norms.js";
import { squaredGap } from "./mesh-norms.js";

const FIELDS = ["stream velocity", "stream pressure", "bed velocity", "bed pressure", "concentration"];
const CASES = {
  "1 A": { kappa: 1, mu: 1 },
  "1 B": { kappa: 1e3, mu: 1e-6 },
  "1 C": { kappa: 1, mu: 1e-6 },
  "1 D": { kappa: 1e-3, mu: 1e-6 },
  "2 (κ = 1e3)": { kappa: 1e3 },
  "2 (κ = 1)": { kappa: 1 },
  "2 (κ = 1e-3)": { kappa: 1e-3 },
};
/** Those of the separate implementation, and enough that the second example's orders in space are not hidden. */
const [STEPS, MORE_STEPS] = [20, 60];
type Name = keyof typeof CASES;
type Row = [Name, degree: number, cells: number, errors: number[]];

/** A separate, model-written implementation's L2 errors on the same meshes. */
const INDEPENDENT: Row[] = [
  ["1 A", 2, 4, [5.849e-4, 1.8606e-2, 2.5064e-3, 6.8813e-3, 8.3745e-2]],
  ["1 A", 2, 8, [7.3373e-5, 4.469e-3, 3.0766e-4, 1.7296e-3, 2.2804e-2]],
  ["1 A", 2, 16, [9.216e-6, 1.0753e-3, 3.8123e-5, 4.33e-4, 5.673e-3]],
  ["1 B", 2, 8, [4.7371e-5, 2.2258e-6, 3.0826e-4, 1.7296e-6, 2.2805e-2]],
  ["1 C", 2, 8, [4.7371e-5, 2.2208e-3, 3.0827e-4, 1.7296e-3, 2.2805e-2]],
  ["1 D", 2, 8, [4.7371e-5, 2.2208, 3.0826e-4, 1.7296, 2.2805e-2]],
  ["1 A", 3, 4, [2.8653e-5, 2.0844e-3, 1.1511e-4, 4.5165e-4, 1.9947e-2]],
  ["1 A", 3, 8, [1.8095e-6, 2.0209e-4, 7.1222e-6, 5.6523e-5, 2.7182e-3]],
  ["1 A", 3, 16, [1.1432e-7, 2.2233e-5, 4.4247e-7, 7.0723e-6, 3.5191e-4]],
  ["1 D", 3, 8, [1.1676e-6, 7.2557e-2, 7.1276e-6, 5.6508e-2, 2.7182e-3]],
  ["2 (κ = 1)", 3, 4, [1.4444e-4, 4.2883e-3, 7.4325e-3, 7.6869e-4, 2.1343e-2]],
  ["2 (κ = 1)", 3, 8, [1.2248e-5, 4.6177e-4, 1.0324e-3, 6.7696e-5, 2.7523e-3]],
  ["2 (κ = 1)", 3, 16, [1.1627e-6, 5.6099e-5, 1.3796e-4, 8.7659e-6, 3.4928e-4]],
  ["2 (κ = 1e-3)", 3, 8, [1.1441e-4, 7.259e-2, 1.0374e-3, 6.2331e-2, 2.7534e-3]],
];

/** Tables 1 to 9, whose meshes are unstructured and not given. */
const PRINTED: Row[] = [
  ["1 A", 2, 4, [2.6e-4, 1.2e-2, 3.1e-3, 9.1e-3, 9.7e-2]],
  ["1 A", 2, 8, [2.0e-5, 1.9e-3, 1.9e-4, 1.4e-3, 2.2e-2]],
  ["1 A", 2, 16, [2.2e-6, 4.5e-4, 2.5e-5, 3.7e-4, 5.4e-3]],
  ["1 A", 2, 32, [2.7e-7, 1.1e-4, 2.7e-6, 8.4e-5, 1.1e-3]],
  ["1 A", 3, 4, [5.6e-5, 4.6e-3, 1.2e-4, 5.4e-4, 2.1e-2]],
  ["1 A", 3, 8, [1.4e-6, 2.2e-4, 3.6e-6, 4.0e-5, 1.8e-3]],
  ["1 A", 3, 16, [7.1e-8, 2.1e-5, 2.2e-7, 5.1e-6, 2.2e-4]],
  ["1 A", 3, 32, [3.7e-9, 2.3e-6, 1.3e-8, 6.1e-7, 2.5e-5]],
  ["2 (κ = 1)", 3, 4, [9.6e-5, 8.1e-3, 3.5e-3, 6.6e-4, 1.4e-2]],
  ["2 (κ = 1)", 3, 8, [3.8e-6, 3.9e-4, 3.4e-4, 4.2e-5, 1.2e-3]],
  ["2 (κ = 1)", 3, 16, [2.3e-7, 4.1e-5, 3.8e-5, 5.3e-6, 1.3e-4]],
];

const titleOf = (name: Name, degree: number, cells?: number): string =>
  `Example ${name}, degree ${degree}${cells ? `, n = ${cells}` : ""}`;

/** Pressures are compared after the mean of their difference is taken off. */
function errorsOf(example: Manufactured, solution: Solution): number[] {
  const exactIn = (point: number[], cell: number) => exactAt(example, point, solution.fields.bed[cell] === 1);
  const degree = 2 * example.degree + 4;
  const [[above], [below]] = integrals(solution, degree, (point, { pressure }, cell) => [
    pressure - exactIn(point, cell).pressure,
  ]);
  const [stream, bed] = integrals(solution, degree, (point, computed, cell) => {
    const exact = exactIn(point, cell);
    return [
      squaredGap(computed.velocity, exact.velocity),
      (computed.pressure - exact.pressure - above - below) ** 2,
      (computed.concentration - exact.concentration) ** 2,
    ];
  });
  return [stream[0], stream[1], bed[0], bed[1], stream[2] + bed[2]].map(Math.sqrt);
}

/** Runs each manufactured case once, whichever check asks first. */
class Runs {
  readonly #done = new Map<string, { solution: Solution; errors: number[] }>();

  of(name: Name, degree: number, cells: number, steps = STEPS): { solution: Solution; errors: number[] } {
    const [key, example] = [[name, degree, cells, steps].join(), { ...CASES[name], degree, cells, steps }];
    const solution = this.#done.get(key)?.solution ?? stokesDarcy(manufactured(example));
    const run = this.#done.get(key) ?? { solution, errors: errorsOf(example, solution) };
    this.#done.set(key, run);
    return run;
  }

  againstIndependent([name, degree, cells, expected]: Row): Measurement[] {
    return this.of(name, degree, cells).errors.map((error, k) =>
      withinShare("independent", `${titleOf(name, degree, cells)}: ${FIELDS[k]}`, error, expected[k], 0.01),
    );
  }

  againstPrint([name, degree, cells, printed]: Row): Measurement[] {
    const ratios = this.of(name, degree, cells).errors.map((error, k) => error / printed[k]);
    return [
      atMost(
        "printed",
        `${titleOf(name, degree, cells)}: largest error over the print's`,
        Math.max(...ratios),
        6,
      ),
    ];
  }

  /** A viscosity that follows the concentration passes that one's order on to the velocity. */
  orders(name: Name, degree: number): Measurement[] {
    const isCoupled = !("mu" in CASES[name]);
    const errors = [8, 16].map(
      (cells) => this.of(name, degree, cells, isCoupled ? MORE_STEPS : STEPS).errors,
    );
    return FIELDS.map((field, k) => {
      const best = field.endsWith("velocity") ? degree + 1 : degree;
      const least = isCoupled ? 2.8 : best - 0.2;
      return between(
        "order",
        `${titleOf(name, degree)}: order of the ${field}`,
        lastOrder(errors.map((own) => own[k])),
        least,
        degree + 2,
      );
    });
  }

  /** The pressure grows a millionfold from B to D, and the velocity must not feel it. */
  robustness(degree: number): Measurement[] {
    const [b, ...others] = (["1 B", "1 C", "1 D"] as const).map((name) => ({
      name,
      ...CASES[name],
      ...this.of(name, degree, 8),
    }));
    return others.flatMap(({ name, kappa, errors }) => [
      ...[0, 2].map((k) =>
        withinShare(
          "invariant",
          `${titleOf(name, degree)}: ${FIELDS[k]} error over B's`,
          errors[k] / b.errors[k],
          1,
          0.01,
        ),
      ),
      withinShare(
        "invariant",
        `${titleOf(name, degree)}: κ times the bed pressure error, over B's`,
        (kappa * errors[3]) / (b.kappa * b.errors[3]),
        1,
        0.01,
      ),
    ]);
  }

  conservation(name: Name, degree: number, cells: number): Measurement[] {
    return conservationOf(titleOf(name, degree, cells), this.of(name, degree, cells).solution);
  }
}

/** The default penalties, on a mesh that is unstructured, as the paper's are, and on that mesh refined. */
function unstructuredOrders(degree: number, refinements: number[]): Measurement[] {
  const example = { ...CASES["2 (κ = 1)"], degree, cells: 1, steps: MORE_STEPS };
  const outline = (top: number): number[][] => [
    [0, 0],
    [1, 0],
    [1, top],
    [0, top],
  ];
  const drawing = {
    polygon: outline(1),
    sides: ["ymin", "xmax", "ymax", "xmin"],
    zones: [{ polygon: outline(0.5) }],
    cellSize: 0.3,
  };
  const errors = refinements.map((refine) =>
    errorsOf(
      example,
      stokesDarcy({ ...manufactured(example), domain: { ...drawing, refine }, method: { degree } }),
    ),
  );
  return FIELDS.map((field, k) =>
    between(
      "order",
      `Example 2, degree ${degree}, unstructured, default penalties: order of the ${field}`,
      lastOrder(errors.map((own) => own[k])),
      degree - 0.2,
      degree + 2,
    ),
  );
}

function conservationOf(title: string, solution: Solution): Measurement[] {
  return [
    atMost("invariant", `${title}: L2 norm of div u in the stream`, streamDivergence(solution), 1e-9),
    atMost("invariant", `${title}: largest jump of u·n`, largestNormalJump(solution), 1e-11),
  ];
}

/** The solute above the background: its amount, its centroid, and its share in the bed. */
function excessOf(solution: Solution): { amount: number; centroid: number[]; inBed: number } {
  const [stream, bed] = integrals(solution, 3, ([x, y], { concentration }) =>
    [1, x, y].map((arm) => arm * (concentration - BACKGROUND)),
  );
  const [amount, ...moments] = stream.map((own, k) => own + 0.4 * bed[k]);
  return { amount, centroid: moments.map((moment) => moment / amount), inBed: (0.4 * bed[0]) / amount };
}

function plumeAtThree(cells: number, centroid: number[], inBed: number): Measurement[] {
  const title = `Example 3, n = ${cells}`;
  const result = stokesDarcy(plume(cells, 3));
  const { series, summary, snapshots, grid, fields } = result;
  const excess = excessOf(result);
  const start = (snapshots[0].concentration as Float64Array).reduce(
    (sum, own, cell) => sum + (own - BACKGROUND) * grid.measureOf(cell) * (fields.bed[cell] ? 0.4 : 1),
    0,
  );
  const left = Object.values(series.soluteOutflow)
    .flat()
    .reduce((sum, rate) => sum + 0.1 * rate, 0);
  return [
    withinShare(
      "invariant",
      `${title}: outflow, against the inflow 13/240`,
      summary.outflow.xmax + summary.outflow.ymin,
      13 / 240,
      1e-9,
    ),
    atMost(
      "invariant",
      `${title}: change of the plume that did not cross a side, as a share`,
      Math.abs(excess.amount + left - start) / start,
      1e-9,
    ),
    withinShare(
      "independent",
      `${title}: outflow at the bottom at t = 3`,
      summary.outflow.ymin,
      0.0543,
      0.02,
    ),
    ...centroid.map((own, axis) =>
      within("independent", `${title}: centroid's ${"xy"[axis]} at t = 3`, excess.centroid[axis], own, 0.02),
    ),
    within("independent", `${title}: share in the bed at t = 3`, excess.inBed, inBed, 0.02),
    ...conservationOf(title, result),
  ];
}

function plumeLater(): Measurement[] {
  const options = plume(10, 12);
  const grid = mesh(options.domain);
  const seen = [];
  for (const { time, fields } of stokesDarcySteps({ ...options, output: { times: [6] } }))
    if (time === 6 || time === 12) seen.push(excessOf({ grid, fields: fields() }));
  return [
    within("independent", "Example 3, n = 10: share in the bed at t = 6", seen[0].inBed, 0.84, 0.02),
    atMost(
      "independent",
      "Example 3, n = 10: share that is left at t = 12",
      Math.abs(seen[1].amount) / (0.9 * Math.PI * 0.01),
      0.01,
    ),
  ];
}

function constantStays(degree: number, stepping: "bdf3" | "backward-euler"): Measurement[] {
  const result = stokesDarcy({
    ...plume(10, degree === 2 ? 3 : 0.5, BACKGROUND),
    method: { degree, stepping },
  });
  let largest = 0;
  integrals(result, 4, (_, { concentration }) => [
    (largest = Math.max(largest, Math.abs(concentration - BACKGROUND))),
  ]);
  return [
    atMost(
      "invariant",
      `Example 3, degree ${degree}, ${stepping}: largest change of a uniform c`,
      largest,
      1e-9,
    ),
  ];
}

export const hdgStokesDarcy: Suite = (full) => {
  const runs = new Runs();
  const isDue = ([, degree, cells]: Row): boolean => full || cells <= (degree === 2 ? 16 : 8);
  const names = Object.keys(CASES) as Name[];
  const refined = full
    ? names.flatMap((name) => (name.startsWith("1") ? [2, 3] : [3]).map((degree) => [name, degree] as const))
    : [["1 A", 2] as const];
  return [
    ...INDEPENDENT.filter(isDue).map((row) => () => runs.againstIndependent(row)),
    ...PRINTED.filter(isDue).map((row) => () => runs.againstPrint(row)),
    ...refined.map(
      ([name, degree]) =>
        () =>
          runs.orders(name, degree),
    ),
    ...(full ? [2, 3] : [2]).map((degree) => () => runs.robustness(degree)),
    () => [
      ...runs.conservation("1 A", 2, 8),
      ...runs.conservation("1 D", 3, 8),
      ...runs.conservation("2 (κ = 1)", 3, 8),
    ],
    ...(full
      ? refined.map(
          ([name, degree]) =>
            () =>
              runs.conservation(name, degree, 16),
        )
      : []),
    ...(full ? [2, 3] : []).map((degree) => () => unstructuredOrders(degree, [1, 2])),
    () => constantStays(2, "backward-euler"),
    () => constantStays(3, "bdf3"),
    () => plumeAtThree(10, [0.415, 0.548], 0.24),
    ...(full ? [() => plumeAtThree(20, [0.416, 0.55], 0.23), plumeLater] : []),
  ];
};
