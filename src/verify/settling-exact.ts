// Batch tests with closed forms, at default settings.
import { evenlySpaced } from "../core/interpolate.js";
import { simplexRule } from "../elements/quadrature.js";
import type { BatchResult } from "../models/settling/batch/result.js";
import type { SettlingOptions } from "../models/settling/options.js";
import { settling } from "../models/settling/settling.js";
import { atMost, largestGap, type Measurement, type Suite, withinShare } from "./check.js";

/** What the default promises for the interface, as a share of the height. */
const PROMISED = 2e-3;
const SAND = { solids: { density: 2650 }, liquid: { density: 1000 }, gravity: 9.81 };

const batch = (options: SettlingOptions): BatchResult => settling(options) as BatchResult;

/** The root of a function that rises through 0 between two values. */
function rootOf(rising: (x: number) => number, low: number, high: number): number {
  for (let round = 0; round < 80; round++) {
    const middle = (low + high) / 2;
    [low, high] = rising(middle) < 0 ? [middle, high] : [low, middle];
  }
  return high;
}

function integral(valueAt: (x: number) => number, from: number, to: number): number {
  return (
    (to - from) *
    simplexRule(1, 39).reduce(
      (total, { at, weight }) => total + weight * valueAt(from + at[1] * (to - from)),
      0,
    )
  );
}

/**
 * Kynch's (1952) solution for Richardson and Zaki's law in a column of 1 m. A shock rises at the speed of the
 * concentration behind it, and a fan of denser ones follows. Each meets the interface when all the solids have passed it.
 */
function kynch(start: number, exponent: number, limit: number): Measurement[] {
  const speed = (phi: number): number => 1e-3 * (1 - phi / limit) ** exponent;
  const rise = (phi: number): number => speed(phi) * ((exponent * phi) / (limit - phi) - 1);
  const inflection = (2 * limit) / (exponent + 1);
  const behind =
    start >= inflection
      ? start
      : rootOf(
          (phi) => (start * speed(start) - phi * speed(phi)) / (phi - start) - rise(phi),
          inflection,
          limit,
        );
  const meeting = (phi: number): number => start / (phi * (rise(phi) + speed(phi)));
  const fan = evenlySpaced(behind, (behind + limit) / 2, 30);
  const early = [0.5, 0.9, 0.98].map((share) => share * meeting(behind));
  const { series, summary, diagnostics } = batch({
    vessel: { height: 1 },
    initial: start,
    velocity: { law: "richardson-zaki", terminal: 1e-3, exponent, maxFraction: limit },
    output: { times: [...early, ...fan.map(meeting)] },
  });
  const exact = [
    ...early.map((time) => 1 - speed(start) * time),
    ...fan.map((phi) => rise(phi) * meeting(phi)),
  ];
  const name = `Kynch's solution from ${start}, exponent ${exponent}`;
  return [
    atMost(
      "analytic",
      `${name}: largest error of the interface`,
      largestGap(series.interfaceHeight, exact),
      PROMISED,
    ),
    withinShare("analytic", `${name}: final bed`, summary.finalBedHeight, start / limit, 1e-10),
    atMost("invariant", `${name}: change in the solids`, diagnostics.massBalance, 1e-13),
  ];
}

/** Under a power law the load above a level is σ / (Δρ g), and the height of the bed is the integral of that over φ. */
function compressedBed(): Measurement[] {
  const [gel, scale, exponent, weight] = [0.2, 20, 5, 1650 * 9.81];
  const { summary, series } = batch({
    ...SAND,
    vessel: { height: 2 },
    initial: 0.05,
    velocity: { law: "richardson-zaki", terminal: 1e-3, exponent: 8 },
    stress: { law: "power", gelPoint: gel, scale, exponent },
    output: { times: [1e8] },
  });
  const ratio = (1 + (weight * 0.1) / scale) ** (1 / exponent);
  const exact = ((scale * exponent) / (weight * gel * (exponent - 1))) * (ratio ** (exponent - 1) - 1);
  return [
    withinShare("analytic", "compressed bed: final height", summary.finalBedHeight, exact, 1e-5),
    withinShare(
      "analytic",
      "compressed bed: concentration at the floor",
      summary.finalFloorConcentration,
      gel * ratio,
      1e-5,
    ),
    withinShare("analytic", "compressed bed: where a long run ends", series.interfaceHeight[0], exact, 1e-4),
  ];
}

/** The suspension thins as 1 / r in a tube and 1 / r² in a basket. Under a linear stress the bed's φ is exponential in r². */
function centrifuge(shape: "tube" | "basket"): Measurement[] {
  const [speed, inner, outer, start, gel, scale] = [100, 0.1, 0.2, 0.04, 0.25, 3e4];
  const power = shape === "tube" ? 1 : 2;
  const falling = (r: number): number =>
    (1e-6 * (1 - start * (inner / r) ** power) ** 5 * speed ** 2 * r) / 9.81;
  const radii = [0.11, 0.13, 0.15];
  const { series, summary } = batch({
    ...SAND,
    vessel: { height: outer - inner },
    centrifuge: { speed, radius: outer, shape },
    initial: start,
    velocity: { law: "richardson-zaki", terminal: 1e-6, exponent: 5 },
    stress: { law: "power", gelPoint: gel, scale, exponent: 1 },
    output: { times: [...radii.map((r) => integral((own) => 1 / falling(own), inner, r)), 1e6] },
  });
  const steepness = (1650 * speed ** 2 * gel) / (2 * scale);
  const held = (top: number): number =>
    integral((r) => gel * Math.exp(steepness * (r * r - top * top)) * r ** (power - 1), top, outer);
  const bed =
    outer - rootOf((top) => (start * (outer ** power - inner ** power)) / power - held(top), inner, outer);
  const exact = [...radii.map((r) => outer - r), bed];
  return [
    atMost(
      "analytic",
      `${shape}: largest error of the interface`,
      largestGap(series.interfaceHeight, exact),
      PROMISED * (outer - inner),
    ),
    withinShare("analytic", `${shape}: final bed`, summary.finalBedHeight, bed, 1e-5),
  ];
}

export const settlingExact: Suite = () => [
  () => [...kynch(0.08, 4.65, 0.62), ...kynch(0.3, 4.65, 0.62), ...kynch(0.02, 15, 1)],
  compressedBed,
  () => [...centrifuge("tube"), ...centrifuge("basket")],
];
