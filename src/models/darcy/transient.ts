import { reportProgress, type RunControl } from "../../core/progress.js";
import { missingKey } from "../../core/schema.js";
import { StepController, type StepPlan } from "../../solvers/step-controller.js";
import { checkedOutputTimes, equalStep, requireFewSteps, snapshotRule } from "../../volumes/output-times.js";
import type { DarcySettings } from "./options.js";
import { bySideName, type DarcyProblem, meanPressure, resultOf } from "./problem.js";
import type { DarcyResult, DarcyStep } from "./result.js";
import { Stepper } from "./stepper.js";

type TimeSettings = NonNullable<DarcySettings["time"]>;

const LEAST_CHOSEN_STEPS = 50;

function planSteps({ end, steps, step, maxStep, scheme }: TimeSettings, stops: number[]): StepPlan {
  const checkedStops = checkedOutputTimes(stops, end);
  const fixed = equalStep({ end, steps, step, maxStep });
  if (!fixed && scheme !== "sdirk2")
    throw missingKey(
      "time.steps",
      `${scheme} takes equal steps. Leave the scheme out to have the steps chosen.`,
    );
  const length = fixed ?? maxStep ?? end / LEAST_CHOSEN_STEPS;
  requireFewSteps(end / length, "time");
  return {
    end,
    stops: checkedStops,
    step: length,
    adaptive: !fixed,
  };
}

/** Steps a problem from time 0 to its end. */
export function* runTransient(
  settings: DarcySettings,
  problemOf: (settings: DarcySettings) => DarcyProblem,
  control: RunControl,
): Generator<DarcyStep, DarcyResult, void> {
  const { time: timing, output } = settings;
  if (!timing) throw missingKey("time");
  if (settings.initial?.pressure === undefined)
    throw missingKey("initial.pressure", "A run in time starts from it.");
  const controller = new StepController(planSteps(timing, output.times ?? []));
  const problem = problemOf(settings);
  const sides = problem.boundaryFlow();
  const isSnapshot = snapshotRule(timing.end, output.times, problem.grid.cellCount);
  const report = (): void => reportProgress(control, "Stepping in time", controller.time / timing.end);
  const stepper = new Stepper(problem, timing.scheme, report);

  const series = {
    time: [] as number[],
    meanPressure: [] as number[],
    outflow: bySideName(sides, (): number[] => []),
    probePressure: output.probes.map((): number[] => []),
  };
  const snapshots: DarcyResult["snapshots"] = isSnapshot(0) ? [{ time: 0, ...problem.flowFields() }] : [];
  let rejectedSteps = 0;

  while (!controller.done) {
    const step = controller.propose();
    const error = stepper.advance(step);
    if (!controller.judge(step, error / timing.tolerance)) {
      stepper.undo();
      rejectedSteps++;
      continue;
    }
    const now: DarcyStep = {
      time: step.to,
      outflow: bySideName(problem.boundaryFlow(), ({ net }) => net),
      probes: problem.probes(),
      fields: () => problem.fields(),
    };
    series.time.push(now.time);
    series.meanPressure.push(meanPressure(problem));
    for (const [name, rates] of Object.entries(series.outflow)) rates.push(now.outflow[name]);
    now.probes.forEach(({ pressure }, index) => series.probePressure[index].push(pressure));
    if (isSnapshot(now.time)) snapshots.push({ time: now.time, ...problem.flowFields() });
    report();
    yield now;
  }

  const { outflow, left, injected, gross } = stepper.ledger;
  const stored = stepper.stored();
  const lost = injected - stored.net - left;
  const massBalance = lost === 0 ? 0 : Math.abs(lost) / Math.max(gross, stored.gross);
  const result = resultOf(problem, { ...stepper.health, massBalance }, timing.end);
  return {
    ...result,
    summary: {
      ...result.summary,
      volumes: { outflow: bySideName(sides, (_, index) => outflow[index]), injected, stored: stored.net },
    },
    series,
    diagnostics: { ...result.diagnostics, steps: series.time.length, rejectedSteps },
    snapshots,
  };
}
