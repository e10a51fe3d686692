import { SiltflowError } from "../../core/errors.js";
import { siSchema } from "../../core/measures.js";
import { requireMemory } from "../../core/memory.js";
import { reportProgress, type RunControl, runToEnd } from "../../core/progress.js";
import { parseOptions } from "../../core/schema.js";
import { formatNumber } from "../../core/text.js";
import { checkedOutputTimes, snapshotRule } from "../../volumes/output-times.js";
import { ConservativeScheme } from "./conservative.js";
import { History } from "./history.js";
import { LinearisedScheme } from "./linearised.js";
import { March } from "./march.js";
import { type EstuaryOptions, estuarySchema, type Settings } from "./options.js";
import { Problem } from "./problem.js";
import type { EstuaryResult, EstuaryStep } from "./result.js";
import { FIELD_NAMES } from "./scheme.js";

const SCHEMES = { conservative: ConservativeScheme, "linearised-euler": LinearisedScheme };
/** The series take the first step after each of this many equal shares of the run. */
const RECORDS = 500;
const MOST_SNAPSHOTS = 10_000;

function outputTimes({ settings: { output, time }, cells }: Problem): number[] | undefined {
  const { times, every } = output;
  if (times && every)
    throw new SiltflowError("bad-value", "Give only one of times and every.", { key: "output" });
  const [count, key] = every
    ? [Math.floor(time.end / every + 1e-9) + 1, "output.every"]
    : [times?.length ?? 0, "output.times"];
  if (count > MOST_SNAPSHOTS)
    throw new SiltflowError("too-large", `The fields can be kept at no more than ${MOST_SNAPSHOTS} times.`, {
      key,
    });
  requireMemory(cells.count, 8 * FIELD_NAMES.length * (cells.modes + 1) * count, key);
  const wanted = every ? Array.from({ length: count }, (_, at) => Math.min(time.end, at * every)) : times;
  return wanted && checkedOutputTimes(wanted, time.end);
}

function* simulate(settings: Settings, control: RunControl): Generator<EstuaryStep, EstuaryResult, void> {
  const { end } = settings.time;
  reportProgress(control, "Stepping in time", 0);
  const problem = new Problem(settings);
  const stops = outputTimes(problem);
  const scheme = new SCHEMES[settings.method.scheme](problem);
  const march = new March(problem, scheme, stops ?? []);
  const history = new History(problem, scheme, march);
  const keepsFields = snapshotRule(end, stops, problem.cells.count * problem.cells.modes);
  let recorded = -1;
  const note = (time: number): void => {
    const share = Math.floor((RECORDS * time) / end);
    if (share > recorded) history.record();
    if (keepsFields(time)) history.keepFields();
    recorded = share;
  };
  note(0);
  try {
    for (const time of march.times()) {
      note(time);
      reportProgress(control, "Stepping in time", time / end);
      yield history.step();
    }
  } catch (error) {
    if (!(error instanceof SiltflowError) || march.steps === 0) throw error;
    const { code, reason, key, hint, cause } = error;
    const partial = history.result();
    partial.warnings.unshift(
      `The run stopped at ${formatNumber(march.time)} s. These are the results up to then.`,
    );
    throw new SiltflowError(code, reason, { key, hint, cause, partial });
  }
  return history.result();
}

/**
 * The same run as an iterator, which yields after every step and returns the result at the end.
 *
 * @example
 * for (const step of estuarySteps(options)) if (step.probes()[0].depth < draught) break;
 */
export function estuarySteps(
  options: EstuaryOptions,
  control: RunControl = {},
): Generator<EstuaryStep, EstuaryResult, void> {
  return simulate(parseOptions(siSchema(estuarySchema), options), control);
}

/**
 * Shallow water, the sediment that it carries, and the bed that this builds or scours. If a run stops part of the way,
 * its error's `partial` holds the result up to there.
 *
 * @example
 * const basin = estuary({
 *   domain: { size: ["1 km", "100 m"], cells: [20, 2] },
 *   bed: { elevation: "-2 m", manning: 0.02 },
 *   sediment: { settlingVelocity: "2 mm/s" },
 *   boundary: { xmin: { discharge: "100 m3/s", concentration: "1 g/l" }, xmax: { level: 0 } },
 *   time: { end: "2 h" },
 * });
 * basin.summary.sedimentOutflow.xmax; // about 100 exp(-2) kg/s
 */
export function estuary(options: EstuaryOptions, control: RunControl = {}): EstuaryResult {
  return runToEnd(estuarySteps(options, control));
}
