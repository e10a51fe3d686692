// The default methods of darcy and upscale against closed forms.
import { units } from "../core/units.js";
import { darcy } from "../models/darcy/darcy.js";
import { upscale } from "../models/upscale/upscale.js";
import { type Measurement, type Suite, within, withinShare } from "./check.js";

const { bar, cP, day, mD } = units;
const EULER_GAMMA = 0.5772156649015329;

/** The exponential integral E1, by its power series. */
function wellFunction(u: number): number {
  let sum = -EULER_GAMMA - Math.log(u);
  for (let n = 1, term = -1; n < 60; n++) {
    term *= -u / n;
    sum += term / n;
  }
  return sum;
}

function layersInSeries(): Measurement[] {
  const [tight, open] = [1e-22, 1e-10];
  const { summary } = darcy({
    domain: { size: [3, 1, 1], cells: [24, 6, 5] },
    fluid: { viscosity: cP },
    rock: { permeability: (x) => (x > 1 && x < 2 ? tight : open) },
    boundary: { xmin: { pressure: 301 * bar }, xmax: { pressure: 300 * bar } },
  });
  const rate = bar / (cP * (1 / tight + 2 / open));
  return [
    withinShare(
      "analytic",
      "layers in series, contrast 1e12: outflow",
      summary.outflow.xmax ?? NaN,
      rate,
      1e-8,
    ),
    withinShare(
      "analytic",
      "layers in series, contrast 1e12: inflow",
      -(summary.outflow.xmin ?? NaN),
      rate,
      1e-8,
    ),
  ];
}

function steadyWell(): Measurement[] {
  const [inner, outer, thickness, permeability] = [0.1, 300, 12, 200 * mD];
  const { summary, probes } = darcy({
    domain: { radius: [inner, outer], cells: 12, thickness },
    fluid: { viscosity: cP },
    rock: { permeability },
    boundary: { rmin: { pressure: 0 }, rmax: { pressure: 10 * bar } },
    output: { probes: [[7]] },
  });
  const span = Math.log(outer / inner);
  return [
    withinShare(
      "analytic",
      "Thiem's well: rate",
      summary.outflow.rmin ?? NaN,
      (2 * Math.PI * permeability * thickness * 10 * bar) / (cP * span),
      1e-9,
    ),
    withinShare(
      "analytic",
      "Thiem's well: pressure at 7 m",
      probes[0].pressure,
      (10 * bar * Math.log(7 / inner)) / span,
      1e-9,
    ),
  ];
}

function transientWell(): Measurement[] {
  const [rate, thickness, permeability, storage, radius] = [500 / day, 10, 5000 * mD, 1e-8, 30];
  const { probes, diagnostics } = darcy({
    domain: { radius: [0.01, 1e4], cells: 300, thickness },
    fluid: { viscosity: cP },
    rock: { permeability, storage },
    boundary: { rmin: { inflow: -rate } },
    initial: { pressure: 0 },
    time: { end: day },
    output: { probes: [[radius]] },
  });
  const drawdown =
    ((rate * cP) / (4 * Math.PI * permeability * thickness)) *
    wellFunction((radius ** 2 * storage * cP) / (4 * permeability * day));
  return [
    withinShare("analytic", "Theis's well with chosen steps: drawdown", -probes[0].pressure, drawdown, 1e-3),
    within("invariant", "Theis's well: mass balance", diagnostics.massBalance, 0, 1e-10),
  ];
}

/** With k = f(x) g(y), the flow along x is exactly that of the harmonic mean of f and the arithmetic mean of g. */
function separableRock(): Measurement[] {
  const { summary } = upscale({
    domain: { size: [1, 1], cells: [40, 40] },
    rock: { permeability: (x, y) => (x < 0.25 ? 1 : 1e-4) * (y < 0.5 ? 1 : 1e3) * mD },
  });
  return [
    withinShare(
      "analytic",
      "separable rock: kx in mD",
      (summary.permeability.x ?? NaN) / mD,
      500.5 / (0.25 + 0.75e4),
      1e-8,
    ),
    withinShare(
      "analytic",
      "separable rock: ky in mD",
      (summary.permeability.y ?? NaN) / mD,
      (0.25 + 0.75e-4) / (0.5 + 0.5e-3),
      1e-8,
    ),
  ];
}

export const darcyExact: Suite = () => [layersInSeries, steadyWell, transientWell, separableRock];
