// When a waterflood steps, reports and keeps its fields.
import { fittingUnit, inUnit, TIME_UNITS } from "../../core/presentation.js";
import { missingKey } from "../../core/schema.js";
import type { StepPlan } from "../../solvers/step-controller.js";
import { checkedOutputTimes, equalStep, requireFewSteps } from "../../volumes/output-times.js";
import type { WaterfloodSettings } from "./options.js";

const USUAL_REPORTS = 200;
const LEAST_CHOSEN_STEPS = 100;
/** Early steps need not be accurate on a scale finer than this share of the run, unless a report comes sooner. */
const HORIZON = 0.02;
/** A step is taken again only if its error is this many times the tolerance. */
const LENIENCY = 3;
/** Times closer than this share of the run are the same. */
const SAME_TIME = 1e-11;

export interface Timeline {
  plan: StepPlan;
  /** The stop that stands for a time that the user gave. */
  stopFor(time: number): number;
  reports: Set<number>;
  /** How far ahead the error of a step looks: see `Stepper.error`. */
  horizon: number;
}

export function endOf({ time, output }: WaterfloodSettings): number {
  const end = time.end ?? output.reports?.reduce((last, each) => Math.max(last, each), 0);
  if (!end) throw missingKey("time.end");
  return end;
}

/** A field's life is counted in days, as its decks count it. */
export function describeTime(time: number): string {
  const unit = fittingUnit([time], TIME_UNITS.slice(0, TIME_UNITS.indexOf("year")));
  return `${inUnit(time, unit)} ${unit}`;
}

/** `moreStops` are times that a step must end on besides those of the settings. */
export function timelineOf(settings: WaterfloodSettings, moreStops: readonly number[] = []): Timeline {
  const { time, output, schedule } = settings;
  const end = endOf(settings);
  checkedOutputTimes(output.times ?? [], end);
  const fixed = equalStep({ ...time, end });
  const step = fixed ?? time.maxStep ?? end / LEAST_CHOSEN_STEPS;
  requireFewSteps(end / step, "time");

  // Reports at a multiple of equal steps leave those steps equal.
  const every =
    output.every ?? (fixed ? fixed * Math.ceil(end / fixed / USUAL_REPORTS - 1e-9) : end / USUAL_REPORTS);
  requireFewSteps(end / every, "output.every");
  const reports =
    output.reports && !output.every
      ? output.reports
      : Array.from({ length: Math.floor(end / every) }, (_, row) => (row + 1) * every);
  const changes = schedule.map((change) => change.time);
  const stopOf = new Map<number, number>();
  let last = 0;
  for (const each of [...changes, ...(output.times ?? []), ...reports, ...moreStops].sort((a, b) => a - b)) {
    if (each - last > SAME_TIME * end) last = each;
    stopOf.set(each, Math.abs(each - end) <= SAME_TIME * end ? end : last);
  }
  const stopFor = (each: number): number => stopOf.get(each) ?? each;
  const stops = [...stopOf.values()].filter((stop) => stop <= end);
  const horizon = stops.reduce((least, stop) => Math.min(least, stop || Infinity), HORIZON * end);
  return {
    horizon,
    plan: {
      end,
      stops,
      step,
      adaptive: !fixed,
      first: fixed ?? Math.min(step, 2 * time.tolerance * horizon),
      leniency: LENIENCY,
    },
    stopFor,
    reports: new Set([...reports, ...changes, end].map(stopFor)),
  };
}
