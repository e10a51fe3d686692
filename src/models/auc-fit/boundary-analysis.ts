// Two readings of the boundary that assume no model, from scans whose systematic noise has been taken out.
import type { Rotor } from "../../centrifuge/rotor.js";
import { evenlySpaced, interpolate, thinned } from "../../core/interpolate.js";
import { indexOfLargest, mean, straightLine } from "../../core/statistics.js";
import type { Setup } from "./analysis.js";
import type { AucFitResult, FittedScan, TimeDerivative, VanHoldeWeischet } from "./result.js";

const FRACTIONS = evenlySpaced(0.05, 0.95, 37);
/** A scan is level where its slope is below this share of the boundary's. */
const LEVEL = 0.04;
const MOST_SCANS = 40;
const DERIVATIVE_POINTS = 120;
/** dc/dt takes the scans in which the boundary is between these shares of the way through the window. */
const MIDWAY = [0.42, 0.56];

interface Boundary {
  time: number;
  /** ∫ω²dt */
  force: number;
  radius: Float64Array;
  corrected: Float64Array;
  /** The rest is read from the fit, which has no noise. Indices of the boundary's middle and of the plateau: */
  middle: number;
  plateau: number;
  levels: number[];
  /** It has left the meniscus, and has a plateau ahead. */
  isClear: boolean;
}

function boundaryOf({ time, radius, signal, noise, fit }: FittedScan, rotor: Rotor): Boundary {
  const slopes = fit.subarray(1).map((value, i) => (value - fit[i]) / (radius[i + 1] - radius[i]) || 0);
  // The rise into the pellet is not a boundary.
  let end = slopes.length;
  while (end > 1 && slopes[end - 1] > slopes[end - 2]) end--;
  const middle = indexOfLargest(slopes.subarray(0, end));
  const plateau = middle + indexOfLargest(slopes.subarray(middle, end).map((slope) => -slope));
  return {
    time,
    radius,
    middle,
    plateau,
    force: rotor.omega2t(0, time),
    corrected: signal.map((value, i) => value - noise[i]),
    levels: [fit[0], fit[plateau]],
    isClear: Math.max(slopes[0], slopes[plateau]) < LEVEL * slopes[middle],
  };
}

/** Where a noisy rise crosses a level: as far along as the length that lies below it. */
function crossing({ radius, corrected, plateau }: Boundary, level: number): number {
  let at = radius[0];
  for (let i = 0; i < plateau; i++) {
    const [low, high] = [Math.min(corrected[i], corrected[i + 1]), Math.max(corrected[i], corrected[i + 1])];
    at += (radius[i + 1] - radius[i]) * (level >= high ? 1 : level <= low ? 0 : (level - low) / (high - low));
  }
  return at;
}

/** Van Holde and Weischet (1978). Diffusion spreads a boundary as √t and sedimentation as t, so only s is left at 1/√t = 0. */
function vanHoldeWeischet(boundaries: Boundary[], meniscus: number, rotor: Rotor): VanHoldeWeischet {
  const scans = thinned(boundaries, MOST_SCANS).map((boundary) => {
    const {
      force,
      time,
      levels: [low, high],
    } = boundary;
    return {
      time: force / rotor.speedAt(time) ** 2,
      s: FRACTIONS.map(
        (fraction) => Math.log(crossing(boundary, low + fraction * (high - low)) / meniscus) / force,
      ),
    };
  });
  const x = scans.map(({ time }) => 1 / Math.sqrt(time));
  return {
    fraction: FRACTIONS,
    s: FRACTIONS.map(
      (_, k) =>
        straightLine(
          x,
          scans.map(({ s }) => s[k]),
        ).intercept,
    ),
    scans,
  };
}

/**
 * Stafford (1992). Without diffusion, g(s*) = −(W/s*) (r/meniscus)² [∂c/∂W + 2 ∫₀ s g exp(−2sW) ds], where W is
 * ∫ω²dt. The integral ends at s*, so g follows by marching up in s*.
 */
function timeDerivative(
  boundaries: Boundary[],
  meniscus: number,
  [from, to]: readonly number[],
): TimeDerivative {
  const half = Math.floor(boundaries.length / 2);
  const pairs = boundaries
    .slice(0, half)
    .map((early, j) => [early, boundaries[boundaries.length - half + j]]);
  const forces = pairs.map(([early, late]) => (early.force + late.force) / 2);
  const [low, high] = [Math.log(from / meniscus) / forces[0], Math.log(to / meniscus) / forces[half - 1]];
  const step = (high - low) / DERIVATIVE_POINTS;
  const s = evenlySpaced(low + step / 2, high - step / 2, DERIVATIVE_POINTS);
  const densities = pairs.map(([early, late], j) => {
    const force = forces[j];
    const changeAt = (apparent: number): number => {
      const [before, after] = [early, late].map(({ radius, corrected }) =>
        interpolate(radius, corrected, meniscus * Math.exp(apparent * force)),
      );
      return (after - before) / (late.force - early.force);
    };
    let dilution = 0;
    return s.map((apparent) => {
      const change = mean(evenlySpaced(apparent - 0.45 * step, apparent + 0.45 * step, 10).map(changeAt));
      // Half of this step's own share of the integral is on the left side.
      const diluted = -(change + 2 * dilution) / (apparent / force + apparent * step);
      dilution += apparent * diluted * step;
      return diluted * Math.exp(2 * apparent * force);
    });
  });
  return {
    s,
    density: s.map((_, k) => mean(densities.map((density) => density[k]))),
    times: boundaries.map(({ time }) => time),
  };
}

/** The scans around the time at which the boundary is midway. A longer span would broaden the peaks. */
function midway(boundaries: Boundary[]): Boundary[] {
  const shares = boundaries.map(({ middle, radius }) => middle / radius.length);
  const passed = shares.findIndex((share) => share > MIDWAY[1]);
  const before = boundaries.slice(0, passed < 0 ? undefined : Math.max(2, passed));
  const reached = Math.min(MIDWAY[0], (shares[before.length - 1] * MIDWAY[0]) / MIDWAY[1]);
  return before.slice(
    Math.min(
      before.length - 2,
      shares.findIndex((share) => share >= reached),
    ),
  );
}

export function analyseBoundaries(
  { boundaryAnalysis, rotor, window }: Setup,
  scans: readonly FittedScan[],
  meniscus: number,
): Pick<AucFitResult, "vanHoldeWeischet" | "timeDerivative" | "warnings"> {
  const { methods = [], times } = boundaryAnalysis ?? {};
  const found: ReturnType<typeof analyseBoundaries> = { warnings: [] };
  if (methods.length === 0) return found;
  const isUsable = ({ time }: FittedScan, j: number): boolean =>
    rotor.omega2t(0, time) > 0 &&
    time !== scans[j - 1]?.time &&
    (!times || (time >= times[0] && time <= times[1]));
  const boundaries = scans.filter(isUsable).map((scan) => boundaryOf(scan, rotor));
  // Once the boundary has gone, what is left of the fit may have any shape.
  const heights = boundaries.map(({ levels: [low, high] }) => high - low);
  const clear = boundaries.filter(({ isClear }, j) => isClear && heights[j] > 0.5 * Math.max(...heights));
  if (methods.includes("van-holde-weischet")) {
    if (clear.length >= 3) found.vanHoldeWeischet = vanHoldeWeischet(clear, meniscus, rotor);
    else
      found.warnings.push(
        `There is no van Holde-Weischet analysis: it needs three scans with a cleared meniscus and a plateau, and there are ${clear.length}.`,
      );
  }
  if (methods.includes("dc/dt")) {
    if (boundaries.length >= 2)
      found.timeDerivative = timeDerivative(times ? boundaries : midway(boundaries), meniscus, window);
    else found.warnings.push("There is no dc/dt analysis: it needs two scans within boundaryAnalysis.times.");
  }
  return found;
}
