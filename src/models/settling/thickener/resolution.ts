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
/** Cells times iterations, which is some ten seconds of work. */
const MOST_WORK = 3e8;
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

/** The cells to run on, and a finished run on fewer. `onRun` hears of each trial as it starts. */
export function chooseCells(
  tank: Tank,
  control: RunControl,
  onRun: (run: Run) => void,
): { count: number; trial?: Run } {
  const { cells } = tank.settings.method;
  if (tank.isLayered) return { count: cells ?? LAYERS };
  const tryWith = (count: number): Run => {
    const run = new Run(tank, count, control);
    onRun(run);
    runToEnd(run.steps("Choosing the resolution"));
    return run;
  };
  if (cells) return { count: cells, trial: tryWith(Math.ceil(cells / 2)) };
  for (let coarse = tryWith(FIRST_CELLS); ;) {
    const trial = tryWith(2 * coarse.count);
    const { count } = trial;
    const affordable = count * Math.sqrt(MOST_WORK / (count * trial.stepper.iterations));
    const most = tank.end ? Math.min(MOST_CELLS, affordable) : MOST_STEADY_CELLS;
    const needed = Math.min(
      most,
      (count * shareOf(errorsOf(coarse, trial), tank, trial)) / toleranceOf(tank),
    );
    if (needed <= FORESIGHT * count) return { count: count * Math.max(2, Math.ceil(needed / count)), trial };
    coarse = trial;
  }
}
