// How many cells a thickener needs, and how far off a run on them is. The error is of first order.
import { evenlySpaced, interpolate } from "../../../core/interpolate.js";
import { type RunControl, runToEnd } from "../../../core/progress.js";
import { mean } from "../../../core/statistics.js";
import { byStateKey, seriesOf } from "./history.js";
import type { ThickenerState } from "./result.js";
import { Run } from "./run.js";
import type { Tank } from "./tank.js";

const LAYERS = 10;
const FIRST_CELLS = 50;
/** A trial is trusted to foretell the error on this many times its cells. */
const FORESIGHT = 4;
const [MOST_STEADY_CELLS, MOST_CELLS] = [25_600, 6400];
/** Cells times iterations: some hundredths of a second, and some ten seconds. */
const [SLIGHT_WORK, MOST_WORK] = [1e6, 3e8];
const COMPARED_TIMES = 200;

export const toleranceOf = ({ settings, end }: Tank): number =>
  settings.method.tolerance ?? (end ? 5e-3 : 5e-4);

/** The errors of the finer run: the largest of those at the end, in the peak, and on average over time. */
export function errorsOf(coarse: Run, fine: Run): ThickenerState {
  const curves = [coarse, fine].map(({ history, state }) => seriesOf(history?.curve ?? [state]));
  const times = evenlySpaced(0, fine.state.time, COMPARED_TIMES);
  return byStateKey((key) => {
    const [rough, close] = curves.map((curve) =>
      times.map((time) => interpolate(curve.time, curve[key], time)),
    );
    const gap = Math.max(
      mean(close.map((value, at) => Math.abs(value - rough[at]))),
      Math.abs(fine.state[key] - coarse.state[key]),
      Math.abs(fine.peaks[key] - coarse.peaks[key]),
    );
    return (gap * coarse.count) / (fine.count - coarse.count);
  });
}

/** The largest error, with heights over the vessel's and the outlets over the thickest concentration. */
export function shareOf(errors: ThickenerState, tank: Tank, { peaks }: Run): number {
  const thickest = Math.max(tank.usualConcentration, peaks.underflowConcentration);
  return Math.max(
    Math.max(errors.blanketHeight, errors.bedHeight) / tank.height,
    Math.max(errors.underflowConcentration, errors.overflowConcentration) / thickest,
  );
}

/** The cells to run on, a finished run on fewer, and the steady state on them if it has been found. `onRun` hears of each trial as it starts. */
export function chooseCells(
  tank: Tank,
  control: RunControl,
  onRun: (run: Run) => void,
): { count: number; trial?: Run; steady?: Run } {
  const { cells } = tank.settings.method;
  if (tank.isLayered) return { count: cells ?? LAYERS };
  const tryWith = (count: number): Run => {
    const run = new Run(tank, count, control);
    onRun(run);
    runToEnd(run.steps("Choosing the resolution"));
    return run;
  };
  const excessOf = (coarse: Run, fine: Run): number =>
    shareOf(errorsOf(coarse, fine), tank, fine) / toleranceOf(tank);
  if (cells) return { count: cells, trial: tryWith(Math.ceil(cells / 2)) };
  for (let [coarse, trial] = [FIRST_CELLS, 2 * FIRST_CELLS].map(tryWith); ;) {
    const work = trial.count * trial.stepper.iterations;
    const affordable = Math.min(MOST_CELLS, trial.count * Math.sqrt(MOST_WORK / work));
    const most = (tank.end ? affordable : MOST_STEADY_CELLS) / trial.count;
    const needed = Math.min(most, excessOf(coarse, trial));
    const factor = needed > FORESIGHT ? 2 : Math.max(2, Math.ceil(needed));
    const count = factor * trial.count;
    // The steps of the last run are handed out as they are taken, so it cannot be checked first unless it is cheap.
    if (needed <= FORESIGHT && tank.end && work * factor ** 2 > SLIGHT_WORK) return { count, trial };
    const fine = tryWith(count);
    if (factor >= most || excessOf(trial, fine) <= 1)
      return { count, trial, steady: tank.end ? undefined : fine };
    [coarse, trial] = [trial, fine];
  }
}
