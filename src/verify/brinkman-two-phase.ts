// Two-phase Brinkman flow. The paper prints no figures, so those here are exact or a separate implementation's.
import { Random } from "../core/random.js";
import { type BrinkmanFloodResult, floodFlux, type FloodFluxOptions, waterflood } from "../index.js";
import { ENTERING, fiveSpot, INITIAL, LEFT, paperLiquids, RIGHT, strip } from "./brinkman-flood-cases.js";
import { atMost, type Measurement, type Suite, within, withinShare } from "./check.js";

type Edge = FloodFluxOptions["edges"][number];
type Rock = typeof LEFT;

const ROUNDING = 1e-12;

function edge(behind: [number, Rock], ahead: [number, Rock], normal: number[], velocity = [1, 1]): Edge {
  const state = ([saturation, rock]: [number, Rock]): Edge["behind"] => ({ saturation, ...rock });
  return { behind: state(behind), ahead: state(ahead), normal, velocity };
}

function fluxValues(): Measurement[] {
  const level = (s: number, rock: Rock, normal: number[]): Edge => edge([s, rock], [s, rock], normal);
  const values: [string, Edge, number][] = [
    ["f(0.75) on the left", level(0.75, LEFT, [1, 0]), 0.5625],
    ["f(0.75) on the right", level(0.75, RIGHT, [1, 0]), 0.63157895],
    ["least vertical flux on the left", edge([0, LEFT], [1, LEFT], [0, 1]), -5.71365093],
    ["least vertical flux on the right", edge([0, RIGHT], [1, RIGHT], [0, 1]), -2.63477949],
    ["from 0.02 to 0.75 on the left", edge([0.02, LEFT], [0.75, LEFT], [0.6, 0.8]), -4.55062304],
    ["from 0.75 to 0.02 on the left", edge([0.75, LEFT], [0.02, LEFT], [0.6, 0.8]), -0.17649188],
    ["from 0.3 on the left to 0.9 on the right", edge([0.3, LEFT], [0.9, RIGHT], [0.6, -0.8]), 0.79302482],
    ["from 0.9 on the right to 0.3 on the left", edge([0.9, RIGHT], [0.3, LEFT], [-0.6, 0.8]), -0.79302482],
    ["from 0.75 on the left to 0.75 on the right", edge([0.75, LEFT], [0.75, RIGHT], [1, 0]), 0.5625],
  ];
  // The place of a minimum is the vertex of a parabola through three rows of the table.
  const spacing = 5e-4;
  const minima: [string, Rock, number, number][] = [
    ["left", LEFT, 0.3665, 0.366319],
    ["right", RIGHT, 0.5565, 0.556748],
  ];
  const around = minima.flatMap(([, rock, near]) =>
    [-1, 0, 1].map((k) => level(near + k * spacing, rock, [0, 1])),
  );
  const edges = [...around, ...values.map(([, own]) => own)];
  const fluxes = floodFlux({ ...paperLiquids(10_000), gravity: 1, flux: "dflu-by-axis", edges });
  return [
    ...values.map(([name, , expected], at) =>
      within("independent", `flux: ${name}`, fluxes[around.length + at], expected, 1e-7),
    ),
    ...minima.map(([side, , near, expected], at) => {
      const [before, middle, after] = fluxes.subarray(3 * at);
      const vertex = near + (spacing * (before - after)) / (2 * (before - 2 * middle + after));
      return within("independent", `flux: place of the least on the ${side}`, vertex, expected, 1e-6);
    }),
  ];
}

/** F · n, from the formulas. */
function exactFlux(
  { behind: { saturation: s, type, permeability }, normal, velocity }: Edge,
  gravity: number[],
): number {
  const [water, oil] = [type === RIGHT.type ? s : Math.min(1.75 * s, 0.25 * s + 0.375), 1 - s * s];
  const along = (vector: readonly number[]): number => vector[0] * normal[0] + vector[1] * normal[1];
  return (water / (water + oil)) * (along(velocity) + oil * 10 * Number(permeability) * along(gravity));
}

function fluxProperties(flux: NonNullable<FloodFluxOptions["flux"]>, gravity: number[]): Measurement[] {
  const generator = new Random(7);
  const random = (): number => generator.uniform();
  const state = (): [number, Rock] => [Math.floor(990 * random()) / 1000, random() < 0.5 ? LEFT : RIGHT];
  const raised = ([s, rock]: [number, Rock]): [number, Rock] => [s + 0.01 * random(), rock];
  const trials = Array.from({ length: 200 }, () => {
    const [behind, ahead, angle, speed] = [state(), state(), 2 * Math.PI * random(), 60 * random() ** 3];
    const [normal, velocity] = [
      [Math.cos(angle), Math.sin(angle)],
      [0, 0].map(() => speed * (2 * random() - 1)),
    ];
    return [
      edge(behind, ahead, normal, velocity),
      edge(ahead, behind, [-normal[0], -normal[1]], velocity),
      edge(raised(behind), ahead, normal, velocity),
      edge(behind, raised(ahead), normal, velocity),
      edge(behind, behind, normal, velocity),
    ];
  });
  const fluxes = floodFlux({ ...paperLiquids(), gravity, flux, edges: trials.flat() });
  const worst = (name: string, faultOf: (own: Float64Array, edges: Edge[]) => number): Measurement => {
    const faults = trials.map((edges, at) => faultOf(fluxes.subarray(at * edges.length), edges));
    return atMost(
      "invariant",
      `${flux}, g = (${gravity.join(", ")}): ${name}`,
      Math.max(0, ...faults),
      ROUNDING,
    );
  };
  return [
    worst("antisymmetric", ([own, reversed]) => Math.abs(own + reversed)),
    worst("rises with the saturation behind", (own) => own[0] - own[2]),
    worst("falls with the saturation ahead", (own) => own[3] - own[0]),
    worst("consistent", (own, edges) => Math.abs(own[4] - exactFlux(edges[4], gravity))),
  ];
}

function invariants(name: string, { diagnostics, summary }: BrinkmanFloodResult): Measurement[] {
  const { initial, waterInPlace, waterInjected, waterProduced } = summary;
  const lost = initial.waterInPlace + waterInjected - waterProduced - waterInPlace;
  const beyond = Math.max(0, -diagnostics.leastSaturation, diagnostics.greatestSaturation - 1);
  return [
    atMost("invariant", `${name}: water unaccounted for`, Math.abs(lost) / initial.poreVolume, ROUNDING),
    atMost("invariant", `${name}: beyond [0, 1]`, beyond, ROUNDING),
  ];
}

/** The integral over the mesh of a function of the saturation and the place, by the centres of cuts² parts of each cell. */
function integral(
  { grid, fields }: BrinkmanFloodResult,
  valueAt: (saturation: number, x: number, y: number) => number,
  cuts: number,
): number {
  const [slopeX, slopeY] = Object.values(fields.saturationGradient);
  let total = 0;
  for (let cell = 0; cell < grid.cellCount; cell++) {
    const [[a, b, c], centre, area] = [grid.cornersOf(cell), grid.centreOf(cell), grid.measureOf(cell)];
    const add = (i: number, j: number): void => {
      const [x, y] = [0, 1].map(
        (axis) => a[axis] + ((b[axis] - a[axis]) * i + (c[axis] - a[axis]) * j) / cuts,
      );
      const saturation =
        fields.waterSaturation[cell] + slopeX[cell] * (x - centre[0]) + slopeY[cell] * (y - centre[1]);
      total += (valueAt(saturation, x, y) * area) / cuts ** 2;
    };
    for (let i = 0; i < cuts; i++) {
      for (let j = 0; i + j < cuts; j++) {
        add(i + 1 / 3, j + 1 / 3);
        if (i + j < cuts - 1) add(i + 2 / 3, j + 2 / 3);
      }
    }
  }
  return total;
}

/** On the right f = s / (1 + s - s²): a shock up to 0.4876, and then a fan. */
function buckleyLeverettAt(speed: number): number {
  const [shock, shockSpeed, headSpeed] = [0.48762225, 0.79237052, 1.10803324];
  if (speed < shockSpeed) return ENTERING;
  if (speed > headSpeed) return INITIAL;
  let [low, high] = [shock, INITIAL];
  while (high - low > 1e-9) {
    const s = (low + high) / 2;
    if ((1 + s * s) / (1 + s - s * s) ** 2 < speed) low = s;
    else high = s;
  }
  return low;
}

/** By n, for degree 0 and 1. */
const STRIP_ERRORS: [number, number[]][] = [
  [20, [5.2151e-2, 1.8581e-2]],
  [40, [3.5018e-2, 9.3506e-3]],
  [80, [2.3455e-2, 4.7823e-3]],
];

function buckleyLeverett(n: number, degree: 0 | 1, expected: number): Measurement[] {
  const result = waterflood(strip(n, degree, 0.5, false));
  const error = (integral(result, (s, x) => Math.abs(s - buckleyLeverettAt(x / 0.5)), 12) * n) / 2;
  const name = `Buckley-Leverett, degree ${degree}, n = ${n}`;
  return [
    withinShare("independent", `${name}: L1 error`, error, expected, [0.02, 0.25][degree]),
    ...invariants(name, result),
  ];
}

function rockInterface(): Measurement[] {
  const n = 40;
  const result = waterflood(strip(n, 1, 0.2, true));
  const beside = result.fields.waterSaturation.filter(
    (_, cell) => Math.floor(n * result.grid.centreOf(cell)[0]) === n / 2,
  );
  const expected = 0.68406711;
  const furthest = beside.reduce((one, other) =>
    Math.abs(other - expected) > Math.abs(one - expected) ? other : one,
  );
  return [
    within("analytic", "rock interface: saturation just beyond it", furthest, expected, 1e-5),
    ...invariants("rock interface", result),
  ];
}

/** By n: the mean pressure of the inlet's cells, the integral of the pressure, and the norm of the velocity. */
const FLOWS: [number, number[]][] = [
  [8, [2.83155, 2.451317, 4.353126e-2]],
  [16, [2.843375, 2.443282, 4.483023e-2]],
  [32, [2.855512, 2.44012, 4.507354e-2]],
];

function fiveSpotFlow(n: number, expected: number[]): Measurement[] {
  // So short a run leaves the saturation as it was.
  const { grid, fields, summary } = waterflood(fiveSpot(n, 0, 1, { end: 1e-12 }));
  const mean = (values: number[]): number => values.reduce((sum, value) => sum + value) / values.length;
  const inlet = [...grid.boundaries.inlet].map((facet) => fields.pressure[grid.facetCells[2 * facet]]);
  const [velocity, gradient] = [Object.values(fields.velocity), Object.values(fields.velocityGradient)];
  // The middles of the sides integrate a square exactly.
  const squares = [...fields.pressure.keys()].flatMap((cell) =>
    grid.cornersOf(cell).map((corner) => {
      const [dx, dy] = grid.centreOf(cell).map((centre, axis) => (centre - corner[axis]) / 2);
      const parts = gradient.map((part, axis) => {
        const [alongX, alongY] = Object.values(part);
        return velocity[axis][cell] + alongX[cell] * dx + alongY[cell] * dy;
      });
      return parts[0] ** 2 + parts[1] ** 2;
    }),
  );
  const { oilRate, waterRate } = summary.wells.outlet;
  const measured: [string, number][] = [
    ["pressure at the inlet", mean(inlet)],
    ["integral of the pressure", mean([...fields.pressure])],
    ["norm of the velocity", Math.sqrt(mean(squares))],
  ];
  const name = `five-spot flow, n = ${n}`;
  return [
    within("invariant", `${name}: outflow`, oilRate + waterRate, 0.025, ROUNDING),
    ...measured.map(([what, value], at) =>
      withinShare("independent", `${name}: ${what}`, value, expected[at], 1e-3),
    ),
  ];
}

/** By degree: the volume of water, its centroid, and the volume left of the interface. */
const COUPLED = [
  {
    name: "strong gravity",
    gravity: 1,
    time: { end: 0.1, step: 2.5e-4, flowStep: 0.01 },
    expected: [
      [0.749853, 0.50175, 0.375237, 0.373511],
      [0.749856, 0.50175, 0.375218, 0.373511],
    ],
  },
  {
    name: "weak gravity",
    gravity: 0.01,
    time: { end: 8, step: 0.008, flowStep: 0.2 },
    expected: [
      [0.683896, 0.604281, 0.403739, 0.239794],
      [0.683331, 0.607996, 0.408777, 0.236889],
    ],
  },
];

function coupled(
  { name: title, gravity, time, expected }: (typeof COUPLED)[number],
  degree: 0 | 1,
): Measurement[] {
  const result = waterflood(fiveSpot(16, degree, gravity, time));
  const volume = result.summary.waterInPlace;
  const measured: [string, number][] = [
    ["volume of water", volume],
    ["its centroid's x", integral(result, (s, x) => s * x, 4) / volume],
    ["its centroid's y", integral(result, (s, _, y) => s * y, 4) / volume],
    ["water on the left", integral(result, (s, x) => (x < 0.5 ? s : 0), 1)],
  ];
  const name = `five-spot, ${title}, degree ${degree}`;
  return [
    ...measured.map(([what, value], at) =>
      within("independent", `${name}: ${what}`, value, expected[degree][at], [1e-4, 5e-3][degree]),
    ),
    ...invariants(name, result),
  ];
}

/** 15,488 triangles, where the paper has 15,616, in steps that are chosen. */
function paperSize({ name, gravity, time: { end, flowStep } }: (typeof COUPLED)[number]): Measurement[] {
  return invariants(
    `five-spot, ${name}, at the paper's size`,
    waterflood(fiveSpot(88, 1, gravity, { end, flowStep })),
  );
}

const DEGREES = [0, 1] as const;

export const brinkmanTwoPhase: Suite = (full) => [
  fluxValues,
  () => fluxProperties("dflu-by-axis", [0, -1]),
  ...(["dflu-by-axis", "dflu", "upstream"] as const).map((flux) => () => fluxProperties(flux, [0.6, 0.8])),
  ...STRIP_ERRORS.flatMap(([n, errors]) =>
    DEGREES.map((degree) => () => buckleyLeverett(n, degree, errors[degree])),
  ),
  rockInterface,
  ...FLOWS.map(
    ([n, expected]) =>
      () =>
        fiveSpotFlow(n, expected),
  ),
  ...COUPLED.flatMap((each) => DEGREES.map((degree) => () => coupled(each, degree))),
  ...(full ? COUPLED.map((each) => () => paperSize(each)) : []),
];
