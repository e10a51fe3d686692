// Yang, Liu and Chen, "Error estimation of a quadratic finite volume method on right quadrangular prism grids" (2009).
// The norm that its tables call 0,h weighs each node by the square of its control volume, and its second table does
// not follow from its mesh, so bent meshes are compared with a separate implementation.
import { gaussRule } from "../elements/quadrature.js";
import { splitIndex } from "../mesh/grid.js";
import type { Prisms } from "../mesh/prisms.js";
import { darcy } from "../models/darcy/darcy.js";
import type { DarcyOptions } from "../models/darcy/options.js";
import { basisAt, NODES, STRIDES } from "../models/darcy/prisms/element.js";
import type { DarcyResult } from "../models/darcy/result.js";
import { atMost, between, lastOrder, type Measurement, type Suite, within, withinShare } from "./check.js";

const { PI, sin, cos, sqrt, abs } = Math;
const NORMS = ["max", "0h", "0h*", "1h", "L2", "H1"];
const GROUNDED = Object.fromEntries(
  ["x", "y", "z"].flatMap((axis) => ["min", "max"].map((end) => [axis + end, { pressure: 0 }])),
);

/** How far each mesh's nodes are moved along y, for m cells a side. */
const AMPLITUDES = {
  straight: () => 0,
  bent: (m: number) => PI / (2 * m * m),
  "more bent": (m: number) => PI / (2 * m),
};

/** A separate implementation's six norms, from 4 cells a side. */
const INDEPENDENT = {
  straight: [
    [4.40575e-4, 3.43968e-4, 5.071e-5, 3.94723e-3, 1.25665e-3, 1.01705e-2],
    [1.00954e-4, 9.92115e-5, 5.51745e-6, 9.44071e-4, 1.81046e-4, 2.40787e-3],
    [2.42828e-5, 2.5819e-5, 5.2034e-7, 2.19327e-4, 3.20028e-5, 5.92917e-4],
    [5.97432e-6, 6.52293e-6, 4.67763e-8, 5.34218e-5, 6.93766e-6, 1.47655e-4],
  ],
  bent: [
    [4.5879e-4, 3.63458e-4, 5.48222e-5, 4.31708e-3, 1.31276e-3, 1.05327e-2],
    [1.01836e-4, 9.98058e-5, 5.56581e-6, 9.52399e-4, 1.81976e-4, 2.41626e-3],
    [2.43057e-5, 2.58361e-5, 5.20995e-7, 2.19501e-4, 3.20196e-5, 5.93061e-4],
    [5.97654e-6, 6.52357e-6, 4.67876e-8, 5.34246e-5, 6.93826e-6, 1.47657e-4],
  ],
  "more bent": [
    [7.11359e-4, 6.71782e-4, 1.17265e-4, 1.25149e-2, 2.08624e-3, 1.54361e-2],
    [1.26656e-4, 1.26662e-4, 7.26569e-6, 1.52024e-3, 2.35916e-4, 2.92466e-3],
    [2.57795e-5, 2.80995e-5, 5.7341e-7, 2.66427e-4, 3.48839e-5, 6.29198e-4],
  ],
};
/** The printed max, 0h* and 1h, from 4 cells a side. */
const PRINTED = {
  straight: [
    [4.405e-4, 5.071e-5, 3.947e-3],
    [1.009e-4, 5.517e-6, 9.44e-4],
    [2.428e-5, 5.203e-7, 2.193e-4],
    [5.974e-6, 4.677e-8, 5.342e-5],
    [1.482e-6, 4.154e-9, 1.329e-5],
  ],
  bent: [
    [5.79e-3, 4.068e-4, 5.506e-2],
    [1.458e-3, 4.245e-5, 1.787e-2],
    [3.589e-4, 4.109e-6, 4.414e-3],
    [8.837e-5, 3.74e-7, 1.082e-3],
  ],
};
const PRINTED_NORMS = [0, 2, 3];

/** The value and the gradient. */
type Exact = (x: number, y: number, z: number) => number[];

const wave: Exact = (x, y, z) => {
  const [across, along, hump] = [sin(x), sin(y), z * (1 - z)];
  return [across * along * hump, cos(x) * along * hump, across * cos(y) * hump, across * along * (1 - 2 * z)];
};

/** -div(a grad u) + u = f, with a as the permeability and a leakance of 1. */
function solve(
  cells: number,
  permeability: string,
  source: string,
  more: Partial<DarcyOptions> = {},
  amplitude = 0,
): DarcyResult {
  return darcy({
    domain: {
      size: [PI, PI, 1],
      cells: [cells, cells, cells],
      map: { y: `y + ${amplitude} * sin(2*x) * sin(2*y)` },
    },
    scheme: "quadratic-fve",
    fluid: { viscosity: 1 },
    rock: { permeability: { formula: permeability } },
    sources: [{ distributed: { formula: source } }, { leakance: 1, pressure: 0 }],
    boundary: GROUNDED,
    ...more,
  });
}

function solveWave(cells: number, amplitude: number, dualCut?: number): DarcyResult {
  const [plan, u] = ["((x+1)^2 + y^2)", "sin(x)*sin(y)*z*(1-z)"];
  const drift = `2*z*(1-z)*((x+1)*cos(x)*sin(y) + y*sin(x)*cos(y)) + ${plan}*sin(x)*sin(y)*(1-2*z)`;
  return solve(
    cells,
    `${plan}*exp(z)`,
    `${u} - exp(z)*(${drift} - 2*${plan}*(${u} + sin(x)*sin(y)))`,
    { dualCut },
    amplitude,
  );
}

/** A point of a cell, and the derivatives of x and y along the cell's first two axes. */
function mapped(
  [a, b, c, d]: number[][],
  xi: number,
  eta: number,
): { point: number[]; alongXi: number[]; alongEta: number[]; area: number } {
  const alongXi = [0, 1].map((axis) => (1 - eta) * (b[axis] - a[axis]) + eta * (c[axis] - d[axis]));
  const alongEta = [0, 1].map((axis) => (1 - xi) * (d[axis] - a[axis]) + xi * (c[axis] - b[axis]));
  const point = [0, 1].map((axis) => a[axis] + xi * (b[axis] - a[axis]) + eta * alongEta[axis]);
  return { point, alongXi, alongEta, area: alongXi[0] * alongEta[1] - alongXi[1] * alongEta[0] };
}

/** The norms in the order of NORMS. The last two take long, and are left out unless `withIntegrals`. */
function errorsOf(
  { grid, fields }: DarcyResult,
  exact: Exact,
  withIntegrals: boolean,
  cut = 1 / 6,
): number[] {
  const prisms = grid as Prisms;
  const [m] = prisms.grid.shape;
  const computed = fields.nodePressure ?? new Float64Array();
  const [gaps, volumes] = [new Float64Array(computed.length), new Float64Array(computed.length)];
  const [middles, widths] = [
    [cut / 2, 0.5, 1 - cut / 2],
    [cut, 1 - 2 * cut, cut],
  ];
  const line = gaussRule(4);
  const rule = Array.from({ length: withIntegrals ? 64 : 0 }, (_, index) => {
    const points = splitIndex(index, [4, 4, 4]).map((each) => line[each]);
    const at = points.map((each) => each.at);
    return {
      at,
      weight: points.reduce((product, each) => product * each.weight, 1),
      bases: [undefined, 0, 1, 2].map((along) => basisAt(at, along)),
    };
  });
  let [jumps, squares, slopeSquares] = [0, 0, 0];
  for (let cell = 0; cell < m ** 3; cell++) {
    const [[i, j, k], corners] = [splitIndex(cell, [m, m, m]), prisms.cornersOf(cell % (m * m))];
    const nodes = NODES.map(([a, b, c]) => 2 * i + a + (2 * m + 1) * (2 * j + b + (2 * m + 1) * (2 * k + c)));
    NODES.forEach(([a, b, c], node) => {
      const [x, y] = mapped(corners, a / 2, b / 2).point;
      gaps[nodes[node]] = exact(x, y, (k + c / 2) / m)[0] - computed[nodes[node]];
      volumes[nodes[node]] +=
        (mapped(corners, middles[a], middles[b]).area * widths[a] * widths[b] * widths[c]) / m;
    });
    const across = Math.max(
      ...[0, 1].map((from) => Math.hypot(...corners[from].map((own, axis) => own - corners[from + 2][axis]))),
    );
    NODES.forEach((position, node) =>
      STRIDES.forEach((stride, axis) => {
        if (position[axis] < 2)
          jumps += Math.hypot(across, 1 / m) * (gaps[nodes[node + stride]] - gaps[nodes[node]]) ** 2;
      }),
    );
    for (const { at, weight, bases } of rule) {
      const [value, byXi, byEta, byZeta] = bases.map((basis) =>
        basis.reduce((sum, share, node) => sum + share * computed[nodes[node]], 0),
      );
      const { point, alongXi, alongEta, area } = mapped(corners, at[0], at[1]);
      const slopes = [
        (byXi * alongEta[1] - byEta * alongXi[1]) / area,
        (byEta * alongXi[0] - byXi * alongEta[0]) / area,
        byZeta * m,
      ];
      const [own, ...gradient] = exact(point[0], point[1], (k + at[2]) / m);
      squares += (weight * area * (own - value) ** 2) / m;
      slopeSquares +=
        (weight * area * gradient.reduce((sum, part, axis) => sum + (part - slopes[axis]) ** 2, 0)) / m;
    }
  }
  const weighted = (power: number): number =>
    gaps.reduce((sum, gap, node) => sum + volumes[node] ** power * gap * gap, 0);
  return [
    gaps.reduce((top, gap) => Math.max(top, abs(gap)), 0),
    ...[weighted(1), weighted(2), jumps, squares, slopeSquares].map(sqrt),
  ];
}

function study(name: keyof typeof AMPLITUDES, levels: number): Measurement[] {
  const sequence = Array.from({ length: levels }, (_, level) =>
    errorsOf(solveWave(4 << level, AMPLITUDES[name](4 << level)), wave, level < 4),
  );
  const checks = sequence.flatMap((errors, level) => {
    const label = (norm: number): string => `${name}, ${4 << level} cells: ${NORMS[norm]}`;
    const printed = name === "more bent" ? [] : PRINTED[name][level];
    return [
      ...(INDEPENDENT[name][level] ?? []).map((value, norm) =>
        withinShare("independent", label(norm), errors[norm], value, 1e-3),
      ),
      ...printed.map((value, at) => {
        const [norm, error] = [PRINTED_NORMS[at], errors[PRINTED_NORMS[at]]];
        return name === "bent"
          ? atMost("printed", label(norm), error, value)
          : withinShare("printed", label(norm), error, value, level < 4 ? 2e-3 : 5e-3);
      }),
    ];
  });
  const orders = [0, 3].map((norm) =>
    between(
      "order",
      `${name}: order of ${NORMS[norm]}`,
      lastOrder(sequence.map((own) => own[norm])),
      1.9,
      2.2,
    ),
  );
  return name === "bent" ? [...checks, ...orders] : checks;
}

function otherCuts(): Measurement[] {
  const [largest, , , jumps] = errorsOf(solveWave(8, 0, 1 / 4), wave, false, 1 / 4);
  const gauss = 1 / 2 - 1 / (2 * sqrt(3));
  const norms = [8, 16].map((cells) => errorsOf(solveWave(cells, 0, gauss), wave, true, gauss)[4]);
  return [
    withinShare("independent", "cut 1:2:1, 8 cells: max", largest, 8.28148e-5, 1e-3),
    withinShare("independent", "cut 1:2:1, 8 cells: 1h", jumps, 7.46949e-4, 1e-3),
    ...[1.41015e-4, 1.76517e-5].map((value, level) =>
      withinShare("independent", `cut at Gauss's points, ${8 << level} cells: L2`, norms[level], value, 1e-3),
    ),
    within("order", "cut at Gauss's points: order of L2", lastOrder(norms), 3, 0.05),
  ];
}

function invariants(): Measurement[] {
  const [x, y, z] = ["x*(pi-x)", "y*(pi-y)", "z*(1-z)"];
  const result = solve(3, "1", `${x}*${y}*${z} + 2*(${y}*${z} + ${x}*${z} + ${x}*${y})`, {
    solver: { tolerance: 1e-13 },
  });
  const [largest] = errorsOf(result, (a, b, c) => [a * (PI - a) * b * (PI - b) * c * (1 - c)], false);
  const { summary, diagnostics } = solveWave(4, AMPLITUDES["more bent"](4));
  const leaving = Object.values(summary.outflow).reduce((sum, rate) => sum + rate);
  return [
    atMost("invariant", "a quadratic: largest error", largest, 1e-10),
    withinShare(
      "analytic",
      "a quadratic: outflow through the top",
      result.summary.outflow.zmax,
      PI ** 6 / 36,
      0.05,
    ),
    atMost(
      "invariant",
      "the control volumes' imbalance, relative to that at the start",
      diagnostics.residual,
      1e-10,
    ),
    withinShare(
      "invariant",
      "outflow against the sources less the leakage",
      leaving,
      summary.sourceRate,
      1e-9,
    ),
  ];
}

export const quadraticFve: Suite = (full) => [
  () => study("straight", full ? 5 : 3),
  () => study("bent", full ? 4 : 3),
  () => study("more bent", 3),
  otherCuts,
  invariants,
];
