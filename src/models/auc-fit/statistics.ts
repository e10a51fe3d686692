// How well the scans determine a fit.
import type { RunControl } from "../../core/progress.js";
import { gaussNewton, type Minimum } from "../../solvers/gauss-newton.js";
import { covarianceOf, monteCarlo, profileIntervals, type Spread } from "../../solvers/uncertainty.js";
import type { Analysis, Findings, Setup } from "./analysis.js";
import type { Observations } from "./observations.js";
import { describeParameter } from "./parameter-names.js";
import type { FitStatistics } from "./result.js";
import type { Separable } from "./separable.js";

export interface Fitted {
  analysis: Analysis;
  objective: Separable;
  best: Minimum;
}

/** Makes the objective's last trial the best one, and says what that means. */
export function findingsOf({ analysis, objective, best }: Fitted): Findings {
  objective.settle(best.values);
  return analysis.findings(best.values, objective, best.sumOfSquares);
}

function figuresOf(fitted: Fitted): [string, number][] {
  const { peaks, species } = findingsOf(fitted).summary;
  const named = <Item>(list: string, items: Item[], keys: (keyof Item & string)[]): [string, number][] =>
    items.flatMap((item, i) =>
      keys.flatMap((key): [string, number][] =>
        item[key] === undefined ? [] : [[`${list}.${i}.${key}`, (item[key] ?? NaN) as number]],
      ),
    );
  return [
    ...named("peaks", peaks, ["s", "signal", "molarMass"]),
    ...named("species", species, ["signal", "molarMass"]),
    ...fitted.analysis.parameters.map(({ key }, k): [string, number] => [key, fitted.best.values[k]]),
  ];
}

/** Refits the best model plus fresh noise. Weighted rows have equal noise, condensed or not. */
function simulateSpread(
  fitted: Fitted,
  options: NonNullable<Setup["uncertainty"]>,
  runs: number,
  deviation: number,
  control: RunControl,
): Record<string, Spread> {
  const { analysis, objective, best } = fitted;
  const { data, rows } = objective;
  const keys = figuresOf(fitted).map(([key]) => key);
  const starts = analysis.parameters.map((parameter, k) => ({ ...parameter, start: best.values[k] }));
  const spreads = objective.space.scratch((space) => {
    const [measured, model, noise] = [space.f64From(data.values.read()), space.f64(rows), space.f64(rows)];
    objective.residuals(best.values, model, false);
    space.kernels.combine(rows, 1, measured, -1, model, model);
    const found = monteCarlo(
      { ...options, runs },
      (random) => {
        data.removeNoise(noise.write(random.normals(rows)));
        space.kernels.combine(rows, 1, model, deviation, noise, data.values);
        const refit = gaussNewton(objective, starts, {
          signal: control.signal,
          precision: analysis.precision ? 0.3 : 0.05,
        });
        const figures = new Map(figuresOf({ ...fitted, best: refit }));
        return keys.map((key) => figures.get(key) ?? NaN);
      },
      control,
    );
    space.kernels.copy(rows, measured, data.values);
    return found;
  });
  return Object.fromEntries(
    keys.flatMap((key, k) => (Number.isFinite(spreads[k].deviation) ? [[key, spreads[k]]] : [])),
  );
}

export function statisticsOf(
  fitted: Fitted,
  data: Observations,
  amplitudes: number,
  { uncertainty }: Setup,
  control: RunControl,
): FitStatistics {
  const {
    analysis: { parameters },
    objective,
    best,
  } = fitted;
  const variance = best.sumOfSquares / Math.max(1, data.freedom - amplitudes - parameters.length);
  const deviation = uncertainty?.deviation ?? Math.sqrt(variance);
  const { standardErrors, covariance, correlation } = covarianceOf(
    objective.space,
    best.normal,
    deviation ** 2,
  );
  const intervals = uncertainty?.intervals
    ? profileIntervals(objective, parameters, best, uncertainty.confidence, data.rows, control)
    : undefined;
  const finite = (bound: number): number | null => (Number.isFinite(bound) ? bound : null);
  return {
    parameters: parameters.map(({ key, min, max }, k) => ({
      key,
      value: best.values[k],
      min: finite(min),
      max: finite(max),
      standardError: standardErrors[k],
      ...(intervals && { interval: intervals[k] }),
    })),
    covariance,
    correlation,
    sumOfSquares: best.sumOfSquares,
    deviation: Math.sqrt((variance * data.rows) / data.totalWeight),
    ...(uncertainty && { confidence: uncertainty.confidence }),
    ...(uncertainty?.monteCarlo && {
      monteCarlo: simulateSpread(fitted, uncertainty, uncertainty.monteCarlo, deviation, control),
    }),
  };
}

export function parameterWarnings(parameters: FitStatistics["parameters"]): string[] {
  return parameters.flatMap(({ key, value, min, max, standardError }) => {
    if (standardError === null) return `The scans do not determine ${key} apart from the other parameters.`;
    const { text } = describeParameter(key);
    const bound = [min, max].find((each) => each !== null && Math.abs(value - each) <= 0.05 * standardError);
    return typeof bound === "number"
      ? `${key} stopped at its ${bound === min ? "lower" : "upper"} bound, ${text(bound)}, so the model or the bound is wrong.`
      : [];
  });
}
