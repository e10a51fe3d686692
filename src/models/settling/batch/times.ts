// How long a batch test runs, and when it is reported.
import { evenlySpaced } from "../../../core/interpolate.js";
import { checkedOutputTimes, requireFewSteps } from "../../../volumes/output-times.js";
import { SiltflowError } from "../../../core/errors.js";
import type { SettlingSettings } from "../options.js";
import type { Column } from "./column.js";
import { planWith, schemeFor } from "./schemes.js";

/** With no end given, a test runs until this share of its fall is left, but for at most so many free falls of its height. */
const [LEFT_TO_FALL, MOST_CROSSINGS] = [0.01, 1000];
const USUAL_TIMES = 20;

/** From a coarse run, rounded up to a time that people would choose. */
function settledTime(column: Column, settings: SettlingSettings, finalHeight: number): number {
  const { run, trialCells } = schemeFor(column, {
    ...settings,
    method: { ...settings.method, scheme: undefined },
  });
  let end = Math.min(MOST_CROSSINGS * column.crossingTime, 1e15);
  for (const { time, interfaceHeight } of run(column, planWith(trialCells, [end]))) {
    if (
      time === 0 ||
      interfaceHeight - finalHeight > LEFT_TO_FALL * (column.height - finalHeight) + 1e-9 * column.height
    )
      continue;
    end = Math.max(time, Math.min(end, 0.1 * column.crossingTime));
    break;
  }
  const unit = [86_400, 3600, 60].find((own) => end >= 2 * own) ?? 1;
  const decade = unit * 10 ** Math.floor(Math.log10(end / unit));
  return decade * Math.ceil(end / decade);
}

/** The output times in the user's order, and all that steps must end on. */
export function timesOf(
  column: Column,
  settings: SettlingSettings,
  finalHeight: number,
): { outputs: number[]; stops: number[] } {
  const { time, output } = settings;
  const latest = output.times?.length ? output.times.reduce((most, own) => Math.max(most, own)) : undefined;
  const end = time.end ?? latest ?? settledTime(column, settings, finalHeight);
  if (!(end > 0))
    throw new SiltflowError("bad-value", "At least one time must be after the start.", {
      key: "output.times",
    });
  if (time.step) requireFewSteps(end / time.step, "time.step");
  const outputs = output.times?.length
    ? checkedOutputTimes(output.times, end)
    : evenlySpaced(0, end, USUAL_TIMES + 1);
  return { outputs, stops: [...new Set([...outputs, end])].filter((own) => own > 0).sort((a, b) => a - b) };
}
