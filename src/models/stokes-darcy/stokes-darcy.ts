import { SiltflowError } from "../../core/errors.js";
import { siSchema } from "../../core/measures.js";
import { requireMemory } from "../../core/memory.js";
import { reportProgress, type RunControl, runToEnd } from "../../core/progress.js";
import { parseOptions } from "../../core/schema.js";
import { formatNumber } from "../../core/text.js";
import { checkedOutputTimes, snapshotRule } from "../../volumes/output-times.js";
import { History } from "./history.js";
import { March } from "./march.js";
import { type Settings, type StokesDarcyOptions, stokesDarcySchema } from "./options.js";
import type { StokesDarcyResult, StokesDarcyStep } from "./result.js";
import { Simulation } from "./simulation.js";

/** For each cell: four fields, each with its gradient. */
const BYTES_IN_SNAPSHOT = 96;

/** The same error, with the results up to the last step that was finished. */
function withPartial(error: SiltflowError, run: Simulation, history: History, march: March): SiltflowError {
  const { code, reason, key, hint, cause } = error;
  const [time] = run.past.times;
  run.past.undo();
  history.keepFields(time);
  const partial = history.result(march.steps, march.rejected);
  partial.warnings.unshift(`The run stopped at ${formatNumber(time)} s. These are the results up to then.`);
  return new SiltflowError(code, reason, { key, hint, cause, partial });
}

function* simulate(
  settings: Settings,
  control: RunControl,
): Generator<StokesDarcyStep, StokesDarcyResult, void> {
  const { time, output } = settings;
  let reached: number | undefined;
  const report = (factored = 0): void =>
    reached === undefined
      ? reportProgress(control, "Solving the flow", factored)
      : reportProgress(control, "Stepping in time", reached);
  report();
  const run = new Simulation(settings, report);
  const history = new History(run);
  if (!time) {
    if (output.times)
      throw new SiltflowError("bad-value", "A steady flow has no times.", {
        key: "output.times",
        hint: "Give time.end.",
      });
    run.start();
    report(1);
    return history.result();
  }

  const stops = output.times && checkedOutputTimes(output.times, time.end);
  const { count } = run.layout.cells;
  requireMemory(count, BYTES_IN_SNAPSHOT * (stops?.length ?? 0), "output.times");
  const keepsFields = snapshotRule(time.end, stops, count);
  const march = new March(run, time, stops ?? []);
  const record = (now: number): StokesDarcyStep => {
    const step = history.record(now);
    if (keepsFields(now)) history.keepFields(now);
    reached = now / time.end;
    return step;
  };
  history.measure(0, run.start());
  run.restartAt(0);
  record(0);
  try {
    for (const now of march.times()) {
      if (run.flowChanges) history.measure(now);
      const step = record(now);
      report();
      yield step;
    }
  } catch (error) {
    throw error instanceof SiltflowError && march.steps > 0 ? withPartial(error, run, history, march) : error;
  }
  return history.result(march.steps, march.rejected);
}

/**
 * The same run as an iterator, which yields after every step and returns the result at the end.
 *
 * @example
 * for (const { time, mass } of stokesDarcySteps(options)) if (mass.bed > limit) break;
 */
export function stokesDarcySteps(
  options: StokesDarcyOptions,
  control: RunControl = {},
): Generator<StokesDarcyStep, StokesDarcyResult, void> {
  return simulate(parseOptions(siSchema(stokesDarcySchema), options), control);
}

/**
 * A creeping stream over a porous bed, and with `time` the solute that they carry. If a run stops part of the way, its
 * error's `partial` holds the result up to there.
 *
 * @example
 * const channel = stokesDarcy({
 *   domain: { size: ["20 mm", "4 mm"], cells: [20, 8] },
 *   bed: { below: "2 mm" },
 *   rock: { permeability: "1e-9 m2" },
 *   boundary: { xmin: { pressure: "0.01 Pa" }, xmax: { pressure: 0 } },
 * });
 * channel.summary.outflow.xmax; // 3.50e-7 m³/s, for a width of 1 m
 */
export function stokesDarcy(options: StokesDarcyOptions, control: RunControl = {}): StokesDarcyResult {
  return runToEnd(stokesDarcySteps(options, control));
}
