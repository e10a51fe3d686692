import { siSchema } from "../../core/measures.js";
import { reportProgress, type RunControl, runToEnd } from "../../core/progress.js";
import { missingKey, parseOptions } from "../../core/schema.js";
import { GridProblem } from "./grid/problem.js";
import { solveAdaptively } from "./mesh/adapt.js";
import { MeshProblem } from "./mesh/problem.js";
import { type DarcyOptions, darcySchema, type DarcySettings } from "./options.js";
import { solveOnPrisms } from "./prisms/solve.js";
import { type DarcyProblem, resultOf, solveSteady } from "./problem.js";
import type { DarcyResult, DarcyStep } from "./result.js";
import { type Discretisation, discretise } from "./scheme.js";
import { runTransient } from "./transient.js";

function problemOf(
  settings: DarcySettings,
  { scheme, cells }: Discretisation = discretise(settings),
): DarcyProblem {
  if (scheme === "quadratic-fve") throw new Error("This scheme has a driver of its own.");
  return scheme === "block-centred"
    ? new GridProblem(settings, cells)
    : new MeshProblem(settings, cells, scheme);
}

function runSteady(settings: DarcySettings, control: RunControl): DarcyResult {
  if (settings.output.times) throw missingKey("time", "output.times asks for a run in time.");
  const report = (fraction: number): void => reportProgress(control, "Solving for the pressure", fraction);
  report(0);
  const chosen = discretise(settings);
  if (chosen.scheme === "quadratic-fve") return solveOnPrisms(settings, chosen.cells, control);
  if (settings.adapt && chosen.scheme !== "block-centred")
    return solveAdaptively(settings, settings.adapt, chosen, control);
  const problem = problemOf(settings, chosen);
  return resultOf(problem, solveSteady(problem, report));
}

/**
 * Pressure and flux of one fluid in rock: steady, or with `time` from time 0 to its end.
 *
 * @example
 * const { mD, cP, bar } = units;
 * const flow = darcy({
 *   domain: grid({ size: [100, 50], cells: [200, 100] }),
 *   fluid: { viscosity: 1 * cP },
 *   rock: { permeability: (x, y) => (y < 20 ? 500 : 5) * mD },
 *   boundary: { xmin: { pressure: 10 * bar }, xmax: { pressure: 0 } },
 * });
 * flow.summary.outflow.xmax; // 1.0017e-4 m³/s
 */
export function darcy(options: DarcyOptions, control: RunControl = {}): DarcyResult {
  const settings = parseOptions(siSchema(darcySchema), options);
  return settings.time ? runToEnd(runTransient(settings, problemOf, control)) : runSteady(settings, control);
}

/**
 * A transient run as an iterator, which yields after every step and returns the result at the end.
 *
 * @example
 * for (const { time, probes } of darcySteps(options)) if (probes[0].pressure < limit) break;
 */
export function darcySteps(
  options: DarcyOptions,
  control: RunControl = {},
): Generator<DarcyStep, DarcyResult, void> {
  return runTransient(parseOptions(siSchema(darcySchema), options), problemOf, control);
}
