// What the suites of miscible displacement share.
import { formula } from "../core/formula/formula.js";
import type { DarcyResult } from "../models/darcy/result.js";
import type { MiscibleOptions } from "../models/miscible/options.js";
import type { MiscibleResult } from "../models/miscible/result.js";
import { type Exact, pressureError, velocityError } from "./norms.js";

/** Of the quarter five-spot with equal viscosities, from its elliptic integrals. Times are in pore volumes. */
export const FIVE_SPOT = { breakthrough: 0.71777, recoveryAtOne: 0.86391, producedAtOne: 0.67943 };

/** A unit rate between opposite corners of the unit square, for one pore volume. */
export function quarterFiveSpot(cells: number): MiscibleOptions {
  return {
    domain: { size: [1, 1], cells: [cells, cells] },
    fluids: { viscosity: 1 },
    rock: { permeability: 1, porosity: 1 },
    wells: [
      { at: [0, 0], rate: 1 },
      { at: [1, 1], rate: -1 },
    ],
    time: { end: 1 },
  };
}

export const AXES = [0, 1, 2];

/** A function of the variable # and its derivatives, as formulas. */
export type Factor = readonly string[];

/** The formula of factor(x) factor(y) factor(z), differentiated once along each axis that is listed. */
export function product(factor: Factor, ...along: number[]): string {
  return ["x", "y", "z"]
    .map((name, axis) => `(${factor[along.filter((own) => own === axis).length].replaceAll("#", name)})`)
    .join(" * ");
}

export const sumOverAxes = (term: (axis: number) => string): string => `(${AXES.map(term).join(" + ")})`;

export const laplacian = (factor: Factor, ...along: number[]): string =>
  sumOverAxes((axis) => product(factor, axis, axis, ...along));

export const exactAt =
  (text: string, t: number): Exact =>
  (points) =>
    formula(text).evaluate({ ...points, t });

/** A formula at the centres of the unit cube's cells. */
export function atCentres(text: string, cells: number, t: number): Float64Array {
  const [x, y, z] = AXES.map((axis) =>
    new Float64Array(cells ** 3).map((_, cell) => ((Math.floor(cell / cells ** axis) % cells) + 0.5) / cells),
  );
  return exactAt(text, t)({ x, y, z });
}

export const meanOf = (values: Float64Array): number =>
  values.reduce((sum, own) => sum + own) / values.length;

/** The papers' solutions range from -1 to 1, so they are run as (1 + c) / 2, which neither scheme can tell from c. */
export const asShare = (text: string): { formula: string } => ({ formula: `(1 + ${text}) / 2` });
export const fromShare = (shares: Float64Array): Float64Array => shares.map((share) => 2 * share - 1);

/** The discrete L2 norm of the error of values by cell. */
export function cellError({ grid }: MiscibleResult, pressure: Float64Array, exact: Exact): number {
  return pressureError({ grid, fields: { pressure } } as DarcyResult, exact);
}

/** The same for rates by face, against their densities along each axis. */
export function faceError(
  { grid }: MiscibleResult,
  flux: MiscibleResult["fields"]["flux"],
  exact: Exact[],
): number {
  return velocityError({ grid, fields: { flux } } as DarcyResult, exact);
}
