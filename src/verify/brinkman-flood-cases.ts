// The rocks and the quarter five-spot of Bürger, Kumar, Kenettinkara and Ruiz-Baier, "A discontinuous method for
// oil-water flow in heterogeneous porous media" (2016). It has no units, so its numbers stand for SI.
import { evenlySpaced } from "../core/interpolate.js";
import type { BrinkmanFloodOptions } from "../index.js";

export const [INITIAL, ENTERING] = [0.75, 0.02];
export const LEFT = { type: 1, permeability: 2 };
export const RIGHT = { type: 2, permeability: 1 };

/** The liquids, with curves of that many intervals. */
export function paperLiquids(
  intervals = 1000,
): Required<Pick<BrinkmanFloodOptions, "oil" | "water" | "curves">> {
  const saturation = evenlySpaced(0, 1, intervals + 1);
  const oil = saturation.map((s) => 1 - s * s);
  const left = saturation.map((s) => (s <= 0.25 ? 1.75 * s : 0.25 * s + 0.375));
  return {
    oil: { viscosity: 1, density: 10 },
    water: { viscosity: 1, density: 20 },
    curves: [left, saturation].map((water) => ({ table: { saturation, water, oil } })),
  };
}

/** The paper's stress is μ ε, so the ordinary viscosity is half of its μ. */
const halfViscosity = (s: number): number => 0.005 * (1 - s / 2) ** -2.5;

function paperModel(hasLeftRock: boolean): Omit<BrinkmanFloodOptions, "domain"> {
  const byRock = (key: keyof typeof LEFT) => (x: number) => (hasLeftRock && x < 0.5 ? LEFT : RIGHT)[key];
  return {
    ...paperLiquids(),
    rock: { porosity: 1, permeability: byRock("permeability"), type: byRock("type") },
    brinkman: { momentum: "dimensionless", viscosity: { formula: "0.005 * (1 - s/2)^-2.5" } },
    initial: { waterSaturation: INITIAL },
  };
}

/** n × 2 squares of side 1 / n, in which the default scheme gives the velocity (1, 0) exactly. */
export function strip(n: number, degree: 0 | 1, end: number, hasLeftRock: boolean): BrinkmanFloodOptions {
  return {
    ...paperModel(hasLeftRock),
    domain: { size: [1, 2 / n], cells: [n, 2], simplices: true },
    boundary: {
      xmin: { flux: -1, waterSaturation: ENTERING },
      xmax: { pressure: 0 },
      ymin: { slip: true },
      ymax: { slip: true },
    },
    method: { degree, flux: "dflu-by-axis" },
    time: { end, step: 0.1 / n, flowStep: end },
    output: { reports: [end], times: [] },
  };
}

/** The wells are the boundary within 1/8 of two opposite corners. */
export function fiveSpot(
  n: number,
  degree: 0 | 1,
  gravity: number,
  time: { end: number; step?: number; flowStep?: number },
): BrinkmanFloodOptions {
  return {
    ...paperModel(true),
    domain: {
      size: [1, 1],
      cells: [n, n],
      boundaries: {
        inlet: "max(x, y) < 1/8",
        outlet: "min(x, y) > 7/8",
        walls: "max(x, y) > 1/8 and min(x, y) < 7/8",
      },
    },
    gravity,
    boundary: {
      inlet: { flux: -0.1, slip: true, waterSaturation: ENTERING },
      outlet: { pressure: 2, slip: true },
      walls: { slip: true },
    },
    method: {
      degree,
      flux: "dflu-by-axis",
      scheme: "dfve-p1-p0",
      penalty: 10,
      penaltyViscosity: halfViscosity(1),
    },
    time,
    output: { reports: [time.end], times: [] },
  };
}
