import { SiltflowError } from "../../core/errors.js";
import { siSchema } from "../../core/measures.js";
import { reportProgress, type RunControl, runToEnd } from "../../core/progress.js";
import { missingKey, parseOptions } from "../../core/schema.js";
import { formatNumber } from "../../core/text.js";
import { units } from "../../core/units.js";
import { checkedOutputTimes, requireRoomForSnapshots, usualSnapshots } from "../../volumes/output-times.js";
import { Basin, type Scheme } from "./basin.js";
import { Ledger } from "./ledger.js";
import { March } from "./march.js";
import { solveModelProblem } from "./model-problem.js";
import { NewtonScheme } from "./newton.js";
import {
  type MigrationOptions,
  migrationSchema,
  type ModelProblemOptions,
  type Settings,
} from "./options.js";
import type { MigrationResult, MigrationStep, ModelProblemResult } from "./result.js";
import { SplittingScheme } from "./splitting.js";

function schemeOf(basin: Basin, onIteration: () => void): Scheme {
  const { scheme, tolerance, maxIterations } = basin.settings.method;
  if (scheme === "fractional-steps")
    throw missingKey("modelProblem", "The scheme fractional-steps solves only that.");
  return scheme === "newton"
    ? new NewtonScheme(
        basin,
        { tolerance: tolerance ?? 1e-6, maxIterations: maxIterations ?? 20 },
        onIteration,
      )
    : new SplittingScheme(
        basin,
        scheme,
        { tolerance: tolerance ?? 1e-9, maxIterations: maxIterations ?? 1000 },
        onIteration,
      );
}

/** Equal steps are not cut for the times that we choose: the fields are then kept at the first step after each. */
function outputTimes({ settings: { output, time }, network }: Basin): { kept: number[]; stops: number[] } {
  requireRoomForSnapshots(output.times, network.size);
  const count = usualSnapshots(network.size);
  const usual = Array.from({ length: count - 1 }, (_, at) => (time.end * (at + 1)) / count);
  const times = output.times ? checkedOutputTimes(output.times, time.end) : usual;
  const kept = [...times, time.end].sort((a, b) => a - b);
  return { kept, stops: output.times || !(time.step ?? time.steps) ? times : [] };
}

function* simulate(settings: Settings, control: RunControl): Generator<MigrationStep, MigrationResult, void> {
  const { end } = settings.time;
  const report = (time: number): void => reportProgress(control, "Stepping in time", time / end);
  report(0);
  const basin = new Basin(settings);
  const { kept, stops } = outputTimes(basin);
  const scheme = schemeOf(basin, () => report(march.time));
  const march: March = new March(basin, scheme, stops);
  const ledger = new Ledger(basin, scheme, march);
  let next = 0;
  const record = (time: number): MigrationStep => {
    const first = next;
    while (kept[next] <= time * (1 + 1e-12)) next++;
    return ledger.record(next > first);
  };
  record(0);
  try {
    for (const time of march.times()) {
      const step = record(time);
      report(time);
      yield step;
    }
  } catch (error) {
    if (!(error instanceof SiltflowError) || error.code !== "not-converged" || march.steps === 0) throw error;
    const partial = ledger.result();
    partial.warnings.unshift(
      `These are the results up to ${formatNumber(march.time / units.year)} years, where the run stopped.`,
    );
    throw new SiltflowError(error.code, error.reason, { hint: error.hint, partial });
  }
  return ledger.result();
}

/**
 * The same run as an iterator, which yields after every step and returns the result at the end.
 *
 * @example
 * for (const step of migrationSteps(options)) if (step.accumulations().length > 0) break;
 */
export function migrationSteps(
  options: MigrationOptions,
  control: RunControl = {},
): Generator<MigrationStep, MigrationResult, void> {
  const settings = parseOptions(siSchema(migrationSchema), options);
  if (settings.modelProblem)
    throw new SiltflowError("unsupported", "The model problem can only be run to its end.", {
      key: "modelProblem",
    });
  return simulate(settings, control);
}

/**
 * Where oil collects in a basin over geological time. If a solve fails part of the way, its error's `partial` holds the
 * result up to there.
 *
 * @example
 * const dome = migration({
 *   domain: { size: ["4 km", "4 km"], origin: ["-2 km", "-2 km"], cells: [41, 41] },
 *   beds: [
 *     { top: (x, y) => 2000 + 2e-5 * (x * x + y * y), thickness: 20, porosity: 0.2, permeability: "100 mD", entryPressure: "30 kPa" },
 *   ],
 *   fluid: { water: { density: 1000, viscosity: "1 cP" }, oil: { density: 800, viscosity: "5 cP" } },
 *   sources: [{ at: ["1.4 km", 0], oil: "5 m3/year", until: "1 Myr" }],
 *   boundary: { xmin: {} },
 *   time: { end: "5 Myr" },
 * });
 * dome.summary.accumulations[0].columnHeight; // about 18 m
 */
export function migration(options: ModelProblemOptions, control?: RunControl): ModelProblemResult;
export function migration(options: MigrationOptions, control?: RunControl): MigrationResult;
export function migration(
  options: MigrationOptions,
  control: RunControl = {},
): MigrationResult | ModelProblemResult {
  const settings = parseOptions(siSchema(migrationSchema), options);
  return settings.modelProblem
    ? solveModelProblem(settings, settings.modelProblem, control)
    : runToEnd(simulate(settings, control));
}
