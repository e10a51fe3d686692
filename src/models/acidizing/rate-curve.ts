// Pore volumes to breakthrough against the rate of injection, and the rate that needs fewest.
import { SiltflowError } from "../../core/errors.js";
import { evenlySpaced } from "../../core/interpolate.js";
import { formatCount } from "../../core/text.js";
import type { Rates } from "./options.js";
import type { AcidizingDiagnostics, AcidizingResult, RatePoint } from "./result.js";

interface Run {
  /** A rate or a velocity, whichever the user gave. */
  given: number;
  point: RatePoint;
  pattern: Float64Array;
  diagnostics: AcidizingDiagnostics;
}

const acidNeeded = ({ breakthrough }: RatePoint): number => breakthrough?.poreVolumes ?? Infinity;

/** Chooses the rates to run, in rounds whose members do not depend on each other, and gathers their results. */
export class RateCurve {
  /** How many runs there will be, at most. */
  readonly planned: number;
  readonly #first: number[];
  readonly #runs: Run[] = [];
  #refinements: number;
  #best: AcidizingResult | undefined;

  constructor(rates: Exclude<Rates, number>, key: string) {
    if (Array.isArray(rates)) {
      [this.#first, this.#refinements] = [[...new Set(rates)], 0];
    } else {
      const { from, to, count, refine } = rates;
      if (!(to > from))
        throw new SiltflowError("bad-value", "This must be more than from.", { key: `${key}.to` });
      this.#first = evenlySpaced(0, 1, count).map((share) =>
        share === 1 ? to : from * (to / from) ** share,
      );
      this.#refinements = refine;
    }
    this.planned = this.#first.length + 2 * this.#refinements;
  }

  get completed(): number {
    return this.#runs.length;
  }

  /** The next round, or none at the end. A refinement halves the gaps on both sides of the best rate, in the logarithm. */
  nextRound(): number[] {
    if (this.#runs.length === 0) return this.#first;
    if (this.#refinements-- <= 0 || !this.#best?.summary.breakthrough) return [];
    const at = this.#bestIndex();
    return [at - 1, at + 1].flatMap((beside) =>
      this.#runs[beside] ? Math.sqrt(this.#runs[beside].given) * Math.sqrt(this.#runs[at].given) : [],
    );
  }

  add(given: number, result: AcidizingResult): void {
    const { summary, fields, diagnostics } = result;
    const { rate, velocity, breakthrough, dissolvedShare } = summary;
    this.#runs.push({
      given,
      point: { rate, velocity, breakthrough, dissolvedShare },
      pattern: fields.porosity,
      diagnostics,
    });
    this.#runs.sort((a, b) => a.given - b.given);
    const best = this.#best?.summary;
    // Where none breaks through, the one that gets furthest stands for them.
    const isBetter =
      !best ||
      (breakthrough || best.breakthrough
        ? acidNeeded(summary) < acidNeeded(best)
        : summary.penetration > best.penetration);
    if (isBetter) this.#best = result;
  }

  result(): AcidizingResult {
    const [best, runs, at] = [this.#best as AcidizingResult, this.#runs, this.#bestIndex()];
    const curve = runs.map(({ point }) => point);
    const { rate, velocity, breakthrough } = best.summary;
    const between: [number, number] = [curve[at - 1]?.rate ?? rate, curve[at + 1]?.rate ?? rate];
    const all = (
      key: "steps" | "rejectedSteps" | "iterations" | "transportIterations" | "massBalance" | "residual",
    ): number[] => runs.map(({ diagnostics }) => diagnostics[key]);
    const [steps, rejectedSteps, iterations, transportIterations] = (
      ["steps", "rejectedSteps", "iterations", "transportIterations"] as const
    ).map((key) => all(key).reduce((sum, each) => sum + each));
    const worst = { massBalance: Math.max(...all("massBalance")), residual: Math.max(...all("residual")) };
    return {
      ...best,
      summary: { ...best.summary, optimum: breakthrough && { rate, velocity, ...breakthrough, between } },
      curve,
      diagnostics: { ...best.diagnostics, steps, rejectedSteps, iterations, transportIterations, ...worst },
      warnings: [...best.warnings, ...this.#warnings(curve, at)],
      fields: { ...best.fields, patterns: runs.map(({ pattern }) => pattern) },
    };
  }

  #bestIndex(): number {
    return this.#runs.findIndex(({ point }) => point.rate === this.#best?.summary.rate);
  }

  #warnings(curve: RatePoint[], best: number): string[] {
    const unfinished = curve.filter(({ breakthrough }) => !breakthrough).length;
    if (unfinished === curve.length)
      return ["No rate broke through before the run's end, so there is no optimum."];
    const warnings =
      unfinished > 0
        ? [`${formatCount(unfinished, "rate")} did not break through before the run's end.`]
        : [];
    if (curve.length > 1 && (best === 0 || best === curve.length - 1))
      warnings.push(
        `The ${best === 0 ? "slowest" : "fastest"} rate needed least acid, so the optimum may lie beyond it.`,
      );
    return warnings;
  }
}
