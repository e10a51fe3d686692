// c(s) (Schuck 2000) and ls-g*(s) (Schuck and Rossmanith 2000): the scans as a sum of species on a grid of s.
import { hydrodynamicsOf, requireSvedbergs } from "../../centrifuge/experiment.js";
import { SiltflowError } from "../../core/errors.js";
import { startOf, withValues } from "../../core/fit.js";
import { evenlySpaced } from "../../core/interpolate.js";
import type { Threads } from "../../core/jobs.js";
import { inUnit } from "../../core/presentation.js";
import { total, varianceRatio } from "../../core/statistics.js";
import { regularize } from "../../solvers/regularization.js";
import { type Analysis, parametersOf, type Setup } from "./analysis.js";
import type { Observations } from "./observations.js";
import type { DistributionSettings } from "./options.js";
import { experimentWith, frontsOf } from "./particles.js";
import { findPeaks, integratePeak } from "./peaks.js";
import { isSmoothlySolved, resolutionOf } from "./resolution.js";
import { type Request, Simulator } from "./simulator.js";

export type Grid = DistributionSettings & { range: number[]; points: number };

const REACH = 0.1;
/** A fit that starts from a lower frictional ratio may well reach this. */
const LIKELY_RATIO = 1.8;
/** More than this share of the signal at an end of the grid is a spike. */
const SPIKE = 0.01;

/** The values of s, and the edges of their steps. */
export function gridOf({ range, points, spacing }: Pick<Grid, "range" | "points" | "spacing">): {
  s: number[];
  edges: number[];
} {
  const [low, high] = range;
  for (const end of range) requireSvedbergs(end, "distribution.range");
  if (spacing === "log" && low * high <= 0)
    throw new SiltflowError("bad-value", "With log spacing the range cannot reach 0.", {
      key: "distribution.range",
    });
  const at = (step: number): number =>
    spacing === "log"
      ? low * (high / low) ** (step / (points - 1))
      : low + ((high - low) * step) / (points - 1);
  return {
    s: evenlySpaced(0, points - 1, points).map(at),
    edges: evenlySpaced(-0.5, points - 0.5, points + 1).map(at),
  };
}

/** Whether the first and the last value of s hold a spike. */
export function spikesOf(amounts: Float64Array): boolean[] {
  const inner = total(amounts.subarray(1, -1));
  return [amounts[0], amounts[amounts.length - 1]].map((amount) => amount > SPIKE * inner);
}

function gridWarnings(s: number[], amounts: Float64Array, isVisible: boolean[]): string[] {
  const ends = [s[0], s[s.length - 1]];
  const spikes = spikesOf(amounts).flatMap((isSpike, side) => {
    const isFast = ends[side] * (ends[side] - ends[1 - side]) > 0;
    const meaning = isFast
      ? "Something sediments faster: widen distribution.range."
      : "It trades off against the baseline, so do not trust it, or the shares.";
    return isSpike
      ? `The distribution has a spike at its end, ${inUnit(ends[side], "S", 3)} S. ${meaning}`
      : [];
  });
  const seen = s.filter((_, k) => isVisible[k]);
  const isCutOff = Math.max(...seen.map(Math.abs)) < Math.max(...ends.map(Math.abs));
  const span =
    seen.length > 0
      ? `only ${inUnit(seen[0], "S", 3)} to ${inUnit(seen[seen.length - 1], "S", 3)} S`
      : "nothing";
  return isCutOff
    ? [...spikes, `Within the window, these scans show ${span} of the range. The rest is left at 0.`]
    : spikes;
}

export function distributionAnalysis(
  setup: Setup,
  grid: Grid,
  data: Observations,
  onProgress: () => void,
  threads?: Threads,
): Analysis {
  const { s, edges } = gridOf(grid);
  const hasDiffusion = grid.method === "c(s)";
  const { meniscus, bottom } = setup.cell;
  // Without diffusion, only what floats tells where the bottom is.
  const cell = {
    meniscus: hasDiffusion || s[s.length - 1] > 0 ? meniscus : startOf(meniscus),
    bottom: hasDiffusion || s[0] < 0 ? bottom : startOf(bottom),
  };
  const marked = { cell, distribution: { frictionalRatio: grid.frictionalRatio } };
  const simulator = new Simulator(setup, REACH, onProgress, threads);

  function diffusing(request: Request): void {
    const {
      cell: walls,
      distribution: { frictionalRatio = 1 },
    } = withValues(marked, request.values);
    simulator.run(
      experimentWith(
        setup,
        walls,
        s.map((each) => ({ s: each, frictionalRatio })),
      ),
      request,
    );
  }

  function steps({ points, values, take, isWanted }: Request): void {
    const walls = withValues(marked, values).cell;
    const forces = points.scans.map(({ time }) => setup.rotor.omega2t(0, time));
    points.space.scratch((space) => {
      const [logRadius, column] = [0, 1].map(() => space.f64(points.rows));
      space.kernels.logRadii(points.rows, points.radii, walls.meniscus, logRadius);
      for (const k of s.keys()) {
        if (isWanted?.(k) === false) continue;
        points.scans.forEach(({ radius }, j) =>
          space.kernels.stepProfile(
            radius.length,
            logRadius,
            points.starts[j],
            Math.log(walls.bottom / walls.meniscus),
            forces[j],
            edges[k],
            edges[k + 1],
            column,
          ),
        );
        take(k, column);
      }
    });
  }

  return {
    parameters: parametersOf(marked, setup.window),
    simulator,
    ...(hasDiffusion &&
      isSmoothlySolved(setup) && {
        resolution(values) {
          const { frictionalRatio = 1 } = withValues(marked, values).distribution;
          return resolutionOf(
            setup,
            data,
            frontsOf(setup, grid.range, Math.max(LIKELY_RATIO, frictionalRatio)),
          );
        },
      }),
    // A tenth of the interval that the F statistic gives, which is about n^¼ standard errors.
    precision: data.rows ** 0.25 / 10,
    basis: { size: s.length, parts: hasDiffusion ? diffusing : steps },
    findings(values, objective, sumOfSquares) {
      const { problem, space } = objective;
      const warnings = gridWarnings(s, problem.x.read(), objective.isVisible);
      const { method, confidence } = grid.regularization;
      if (method !== "none")
        regularize(space, problem, method, (varianceRatio(confidence, data.rows) - 1) * sumOfSquares);
      objective.dropInvisible();
      const amounts = problem.x.read();
      const signal = [...amounts];
      const {
        cell: walls,
        distribution: { frictionalRatio },
      } = withValues(marked, values);
      const members = s.map((each, k) => ({ s: each, frictionalRatio, signal: signal[k] }));
      const peaks = (setup.peaks ?? findPeaks(signal, edges)).map((range) =>
        integratePeak(members, range, hydrodynamicsOf(setup)),
      );
      return {
        amounts,
        summary: {
          ...walls,
          ...(hasDiffusion && { frictionalRatio }),
          signal: total(signal),
          peaks,
          species: [],
        },
        distribution: {
          method: grid.method,
          s,
          signal,
          density: signal.map((amount, k) => amount / (edges[k + 1] - edges[k])),
        },
        warnings,
      };
    },
  };
}
