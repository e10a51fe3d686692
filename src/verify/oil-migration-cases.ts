// The cases of the suite oil-migration. The paper publishes no geology, so they are ours.
import { units } from "../core/units.js";
import type { MigrationOptions, ModelProblemOptions } from "../models/migration/options.js";

export const MYR = 1e6 * units.year;
export const [CELLS, WIDTH, CURVATURE, CREST] = [21, 200, 2e-5, 2000];
export const ROCK = {
  thickness: 20,
  porosity: 0.2,
  permeability: 1e-13,
  entryPressure: 3e4,
  residualWater: 0.2,
};
export const [BUOYANCY, CHARGE] = [200 * 9.81, 5e6];
const FLUID = {
  water: { density: 1000, viscosity: 1e-3 },
  oil: { density: 800, viscosity: 5e-3 },
  gravity: 9.81,
};

/** The depth of the middle of the bed. */
export const domeDepth = (x: number, y: number): number => CREST + CURVATURE * (x * x + y * y);
const top = (x: number, y: number): number => domeDepth(x, y) - ROCK.thickness / 2;

/** One dome, with oil entering `offset` cells from its crest for a million years. Water alone crosses the rim. */
export function dome(offset: number, layers = 1): Omit<MigrationOptions, "time"> {
  const [side, rim] = [CELLS * WIDTH, { oil: "stays" } as const];
  return {
    domain: { size: [side, side], origin: [-side / 2, -side / 2], cells: [CELLS, CELLS] },
    beds: [{ ...ROCK, name: "lower", top, layers, verticalPermeability: layers > 1 ? 1e-14 : 1e-13 }],
    fluid: FLUID,
    sources: [{ at: [offset * WIDTH, 0], oil: CHARGE / MYR, until: MYR }],
    boundary: { xmin: rim, xmax: rim, ymin: rim, ymax: rim },
  };
}

/** A second dome 60 m higher, joined four cells from the crest by a transmissibility of 1e-12 m³. */
export function leakingDome(): Omit<MigrationOptions, "time"> {
  const [single, gap] = [dome(0), 60 - ROCK.thickness];
  const seal = gap / (WIDTH ** 2 / 1e-12 - ROCK.thickness / ROCK.permeability);
  return {
    ...single,
    beds: [
      { ...ROCK, name: "upper", top: (x, y) => top(x, y) - 60 },
      {
        ...ROCK,
        name: "lower",
        top,
        sealPermeability: (x, y) => (Math.hypot(x - 4 * WIDTH, y) < 1 ? seal : 0),
      },
    ],
  };
}

/** The centres, in m, of the highs on the way from the kitchen of `twoBedBasin` to its open margin. */
export const HIGHS = [
  [38e3, 22e3],
  [42e3, 60e3],
  [68e3, 61e3],
  [84e3, 20e3],
];

/** Two beds over the paper's 105.3 by 84 km and 30 million years, which rise to the east, with a fault between them. */
export function twoBedBasin(cells: number[]): MigrationOptions {
  const bump = (x: number, y: number, [east, north]: number[], radius: number): number =>
    Math.exp(-((x - east) ** 2 + (y - north) ** 2) / radius ** 2);
  const depth = (x: number, y: number): number =>
    3000 -
    0.012 * x +
    40 * Math.cos(y / 6.5e3) -
    HIGHS.reduce((sum, high) => sum + 220 * bump(x, y, high, 8e3), 0);
  const rock = { thickness: 20, porosity: 0.2, permeability: 5e-13, entryPressure: 2e4 };
  const fault = (x: number, y: number): number => 1e-18 * bump(x, (y - 60e3) / 4, [45e3, 0], 1e3);
  const kitchen = (x: number, y: number): number =>
    Math.max(0, 1 - ((x - 16e3) / 12e3) ** 2 - ((y - 42e3) / 28e3) ** 2);
  return {
    domain: { size: [105.3e3, 84e3], cells },
    beds: [
      { ...rock, name: "upper", top: (x, y) => depth(x, y) - 200 },
      { ...rock, name: "lower", top: depth, sealPermeability: fault },
    ],
    fluid: FLUID,
    sources: [{ area: kitchen, oil: { time: [0, 10 * MYR, 24 * MYR], values: [0, 120 / units.year, 0] } }],
    boundary: { xmax: {} },
    time: { end: 30 * MYR },
  };
}

export const manufactured = (x: number, y: number, z: number, t: number): number =>
  Math.exp(-t) * Math.sin(Math.PI * x) * Math.sin(Math.PI * y) * (Math.cos(z) + Math.sin(z));

/** The model problem whose solution is `manufactured`, with steps of h². */
export function modelProblem(cells: number): ModelProblemOptions {
  const plane = (z: number, velocity: number[]) => {
    const scale = `${Math.cos(z) + Math.sin(z)} * exp(-t)`;
    const [value, alongX, alongY] = [
      "sin(pi*x) * sin(pi*y)",
      "pi * cos(pi*x) * sin(pi*y)",
      "pi * sin(pi*x) * cos(pi*y)",
    ].map((shape) => `(${scale} * ${shape})`);
    // What the plane loses to the columns, over its own value.
    const loss = ((z ? 1 : -1) * (Math.cos(z) - Math.sin(z))) / (Math.cos(z) + Math.sin(z));
    const convection = `(${velocity[0]}) * ${alongX} + (${velocity[1]}) * ${alongY}`;
    const diffusion = `2 * ${value} * (${alongX}^2 + ${alongY}^2) - 2 * pi^2 * (1 + ${value}^2) * ${value}`;
    return {
      conductivity: { formula: "1 + u^2" },
      velocity: { x: velocity[0], y: velocity[1] },
      source: { formula: `(${loss - 1}) * ${value} + ${convection} - (${diffusion})` },
    };
  };
  return {
    domain: { size: [1, 1, 1], cells: [cells, cells, cells] },
    modelProblem: {
      upper: plane(1, [1, 2]),
      lower: plane(0, [-2, 1]),
      initial: (x, y, z) => manufactured(x, y, z, 0),
    },
    time: { end: 0.5, steps: cells ** 2 / 2 },
    method: { scheme: "fractional-steps" },
  };
}
