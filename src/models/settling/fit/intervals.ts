// How well the data determine each parameter.
import { Workspace } from "../../../../bindings/workspace.js";
import { varianceRatio } from "../../../core/statistics.js";
import { covarianceOf } from "../../../solvers/uncertainty.js";
import { type Misfit, squared, weighted } from "./misfit.js";
import type { SettlingFit, SettlingParameter } from "./result.js";
import { normalAt, type Point } from "./search.js";

/** A parameter is not determined if its interval reaches this factor from it. */
const WIDEST_FACTOR = 3;
/** Student's t with this many degrees of freedom is as good as normal. */
const MANY = 1e4;

/** Half the width of Student's central interval, from Fisher's F by Cacoullos's relation. */
function studentFactor(confidence: number, freedom: number): number {
  const root = Math.sqrt(varianceRatio((1 + confidence) / 2, freedom));
  return (Math.sqrt(freedom) * (root - 1 / root)) / 2;
}

export function intervalsAt(
  misfit: Misfit,
  best: Point,
  confidence: number,
): Pick<SettlingFit, "parameters" | "correlation"> {
  const { parameters, setups } = misfit;
  const deviations = misfit.deviationsOf(best.outcomes);
  const rows = weighted(best.outcomes, deviations);
  const freedom = rows.length - parameters.list.length;
  const observed = squared(rows) / freedom;
  // Stated deviations are believed unless the residuals are larger.
  const isBelieved = observed < 1 && setups.every(({ test }) => test.deviation !== undefined);
  const factor = studentFactor(confidence, isBelieved ? MANY : freedom);
  const { standardErrors, correlation } = covarianceOf(
    new Workspace(),
    normalAt(misfit, best, deviations),
    isBelieved ? 1 : observed,
  );
  const described = parameters.list.map(
    ({ name, unit, start, min, max, isLogarithmic }, k): SettlingParameter => {
      const [value, standardError] = [best.values[k], standardErrors[k] || null];
      const size = parameters.sizeOf(k, value);
      const reach = (factor * (standardError ?? Infinity)) / size;
      const ends = [-reach, reach].map((own) => (isLogarithmic ? value * Math.exp(own) : value + own * size));
      return {
        key: name,
        value,
        unit,
        start,
        standardError,
        interval: ends.map((end) => (end > min && end < max ? end : null)),
        isDetermined: reach < Math.log(WIDEST_FACTOR),
        isAtBound: Math.min(value - min, max - value) <= 1e-6 * size,
      };
    },
  );
  return { parameters: described, correlation };
}
