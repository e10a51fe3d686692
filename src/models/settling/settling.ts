import { siSchema } from "../../core/measures.js";
import { type RunControl, runToEnd } from "../../core/progress.js";
import { parseOptions } from "../../core/schema.js";
import { BatchTest } from "./batch/batch.js";
import type { BatchResult } from "./batch/result.js";
import { refuseMassPressureKeys } from "./consolidation/options.js";
import { withData } from "./fit/fit.js";
import { type SettlingOptions, settlingSchema, type SettlingSettings } from "./options.js";
import type { Fitted, SettlingResult, SettlingStep } from "./result.js";
import type { ThickenerResult } from "./thickener/result.js";
import { requireNoThickenerKeys, Tank } from "./thickener/tank.js";
import { thickenerSteps } from "./thickener/thickener.js";

type Steps = Generator<SettlingStep, SettlingResult, void>;

/** A run with a number for every parameter. */
function simulate(settings: SettlingSettings, control: RunControl): Steps {
  if (settings.feed) return thickenerSteps(new Tank(settings, settings.feed), control);
  requireNoThickenerKeys(settings);
  return new BatchTest(settings, control).steps();
}

/**
 * Hindered settling and compression in one dimension: a batch column, a centrifuge, or with a `feed` a continuous
 * thickener. With `data`, the parameters marked `{ fit: START }` are fitted to it first.
 *
 * @example
 * const test = settling({
 *   vessel: { height: "1 m" },
 *   solids: { density: "1050 kg/m3" },
 *   initial: "3 kg/m3",
 *   velocity: { law: "vesilind", terminal: "3.47 m/h", hindrance: "0.37 m3/kg" },
 *   output: { times: ["5 min", "30 min"] },
 * });
 * test.series.interfaceHeight[0]; // 0.9047 m
 */
export function settling(
  options: SettlingOptions & { feed?: undefined },
  control?: RunControl,
): BatchResult & Fitted;
export function settling(
  options: SettlingOptions & { feed: object },
  control?: RunControl,
): ThickenerResult & Fitted;
export function settling(options: SettlingOptions, control?: RunControl): SettlingResult;
export function settling(options: SettlingOptions, control: RunControl = {}): SettlingResult {
  return runToEnd(settlingSteps(options, control));
}

/** The same as an iterator, which yields after every step and returns the result at the end. */
export function settlingSteps(options: SettlingOptions, control: RunControl = {}): Steps {
  const marked = parseOptions(siSchema(settlingSchema), options);
  refuseMassPressureKeys(marked.method);
  return withData(marked, control, simulate);
}
