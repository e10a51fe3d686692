// Viscous flows with closed forms, in SI and with default settings, and the invariants of the default scheme.
import type { StokesOptions } from "../models/stokes/options.js";
import { stokes } from "../models/stokes/stokes.js";
import { atMost, between, lastOrder, type Measurement, type Suite, withinShare } from "./check.js";
import { type Manufactured, solveManufactured, SQUARE_VORTEX } from "./dfve-stokes.js";
import { stokesErrors } from "./stokes-norms.js";

const WATER = 1e-3;
/** In Pa: a drop that is small beside the atmosphere that it is on top of. */
const [OUTLET, DROP] = [101_325, 0.5];
const [LENGTH, GAP] = [4e-3, 1e-3];

/** The last rate is within `share` of the exact one, and the error falls with the square of the cells' size. */
function converging(name: string, rates: number[], exact: number, share: number): Measurement[] {
  return [
    withinShare("analytic", `${name}: flow rate`, rates[rates.length - 1], exact, share),
    between(
      "order",
      `${name}: order of its error`,
      lastOrder(rates.map((rate) => Math.abs(rate - exact))),
      1.8,
      2.3,
    ),
  ];
}

function slitRate(n: number, rock?: StokesOptions["rock"]): number {
  const boundary = { xmin: { pressure: OUTLET + DROP }, xmax: { pressure: OUTLET } };
  return stokes({
    domain: { size: [LENGTH, GAP], cells: [n, n] },
    fluid: { viscosity: WATER },
    rock,
    boundary,
  }).summary.outflow.xmax;
}

function slits(): Measurement[] {
  const brinkman = (permeability: number): number => {
    const layer = Math.sqrt(permeability);
    return ((permeability * DROP) / (WATER * LENGTH)) * (GAP - 2 * layer * Math.tanh(GAP / (2 * layer)));
  };
  return [
    ...converging(
      "plane Poiseuille flow",
      [16, 32].map((n) => slitRate(n)),
      (DROP * GAP ** 3) / (12 * WATER * LENGTH),
      2e-3,
    ),
    ...converging(
      "Brinkman channel",
      [16, 32].map((n) => slitRate(n, { permeability: 4e-8 })),
      brinkman(4e-8),
      2e-3,
    ),
    withinShare(
      "analytic",
      "Brinkman channel of 1 mD, in Darcy's limit: flow rate",
      slitRate(8, { permeability: 1e-15 }),
      brinkman(1e-15),
      1e-4,
    ),
  ];
}

function pipe(full: boolean): Measurement[] {
  const rates = (full ? [1, 2] : [0, 1]).map(
    (refine) =>
      stokes({
        domain: { disc: GAP, height: GAP, cellSize: 0.5 * GAP, layers: 2, refine },
        fluid: { viscosity: WATER },
        boundary: { zmin: { pressure: OUTLET + DROP }, zmax: { pressure: OUTLET } },
      }).summary.outflow.zmax,
  );
  return converging(
    "pipe Poiseuille flow",
    rates,
    (Math.PI * DROP * GAP ** 3) / (8 * WATER),
    full ? 0.01 : 0.04,
  );
}

/** A cubic pressure, whose gradient the rule for loads integrates exactly. */
const steep = (size: number): Manufactured => ({
  ...SQUARE_VORTEX,
  pressure: (x, y) => size * (x ** 3 + y ** 3 - 0.5),
  gradient: (x, y) => [3 * size * x * x, 3 * size * y * y],
});

function invariants(): Measurement[] {
  const [coarse, fine, pressed] = [
    [16, 1],
    [32, 1],
    [16, 1e6],
  ].map(([n, size]) => solveManufactured(steep(size), n, {}));
  const [first, second, third] = [coarse, fine, pressed].map((result) => stokesErrors(result, steep(1)));
  const { x, y } = fine.fields.velocityGradient;
  const divergence =
    x?.x?.reduce((most, own, cell) => Math.max(most, Math.abs(own + (y?.y?.[cell] ?? NaN))), 0) ?? NaN;
  return [
    ...[1.8, 0.9, 0.8].map((least, at) =>
      between(
        "order",
        `vortex: order of the error in ${["u", "grad u", "p"][at]}`,
        lastOrder([first[at], second[at]]),
        least,
        least + 0.5,
      ),
    ),
    withinShare(
      "invariant",
      "vortex: error of u under a million times the pressure",
      third[0],
      first[0],
      1e-8,
    ),
    atMost("invariant", "vortex: largest divergence", divergence, 1e-11),
  ];
}

export const stokesExact: Suite = (full) => [slits, () => pipe(full), invariants];
