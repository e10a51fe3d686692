import { describeTime } from "../../../core/presentation.js";
import { SiltflowError } from "../../../core/errors.js";
import { evenlySpaced, thinned } from "../../../core/interpolate.js";
import type { RunControl } from "../../../core/progress.js";
import { formatCount, formatNumber } from "../../../core/text.js";
import { profileOf, seriesOf } from "./history.js";
import { overloadOf, shortCircuitOf } from "./overload.js";
import { chooseCells, errorsOf, shareOf, toleranceOf } from "./resolution.js";
import type { StatePoint, ThickenerFields, ThickenerResult, ThickenerStep } from "./result.js";
import { Run } from "./run.js";
import { peakLoad, statePointOf } from "./state-point.js";
import type { Tank } from "./tank.js";

const [FLUX_POINTS, LOAD_POINTS] = [300, 4000];

function fieldsOf(tank: Tank, { history, peaks }: Run, points: StatePoint[]): ThickenerFields {
  const { material, flux, loading, settings } = tank;
  const marked = points.flatMap((point) => [point.concentration, point.requiredUnderflowConcentration ?? 0]);
  const thickest = Math.max(2 * flux.peak, peaks.underflowConcentration, ...marked);
  const concentration = evenlySpaced(0, Math.min(material.limit, 1.15 * thickest), FLUX_POINTS);
  const shift = material.unsettleable * points[points.length - 1].concentration;
  return {
    unit: material.unit,
    liquidDensity: settings.liquid.density,
    loads: thinned(loading.samples, LOAD_POINTS),
    flux: { concentration, values: concentration.map((own) => own * flux.speed(own, shift)) },
    map: history?.map,
  };
}

function resultOf(tank: Tank, run: Run, trial?: Run): ThickenerResult {
  const { loading, settings, end } = tank;
  const { history, peaks, stepper } = run;
  const { time: _time, ...state } = run.state;
  const loads = loading.varies ? [loading.samples[0], peakLoad(tank)] : [loading.samples[0]];
  const points = loads.map((load) => statePointOf(tank, load));
  const summary = {
    ...state,
    highestBlanket: peaks.blanketHeight,
    highestOverflowConcentration: peaks.overflowConcentration,
    weirTime: run.weirTime,
    balance: run.balance,
    statePoint: points[0],
    peakStatePoint: points.at(1),
    vesselHeight: tank.height,
    feedLevel: tank.feed.level,
    blanketConcentration: tank.blanket,
    solidsDensity: settings.solids.density,
  };
  const overload = overloadOf(tank, summary);
  const gridErrors = trial && errorsOf(trial, run);
  const share = gridErrors && !settings.method.cells ? shareOf(gridErrors, tank, run) : 0;
  const curve = seriesOf(history?.curve ?? []);
  return {
    model: "settling",
    vessel: "thickener",
    summary: { overloaded: overload !== undefined, ...summary },
    series: history && tank.outputTimes ? seriesOf(history.outputs) : curve,
    curve,
    profiles: history?.profiles ?? [profileOf(stepper.cells, 0)],
    diagnostics: {
      scheme: tank.isLayered ? "ten-layer" : "godunov",
      cells: run.count,
      steps: run.stepCount,
      iterations: stepper.iterations,
      massBalance: run.massBalance,
      gridError: gridErrors && Math.max(gridErrors.blanketHeight, gridErrors.bedHeight),
      gridErrors,
    },
    warnings: [
      overload ?? shortCircuitOf(tank, run),
      !end &&
        loading.varies &&
        "The load varies, and this is the steady state of the first. Give time.end to follow it.",
      !end &&
        tank.initial !== undefined &&
        "The steady state does not depend on initial. Give time.end to start from it.",
      share > 2 * toleranceOf(tank) &&
        `On ${formatCount(run.count, "cell")} the heights or outlets may be off by ${formatNumber(100 * share, 2)} %. Give method.cells for more.`,
    ].filter((warning) => typeof warning === "string"),
    fields: fieldsOf(tank, run, points),
  };
}

/** Runs a continuous thickener. It yields after every step in time, of which the steady state has none. */
export function* thickenerSteps(
  tank: Tank,
  control: RunControl,
): Generator<ThickenerStep, ThickenerResult, void> {
  let latest: Run | undefined;
  try {
    const { count, trial, steady } = chooseCells(tank, control, (run) => (latest = run));
    if (steady) return resultOf(tank, steady, trial);
    latest = new Run(tank, count, control);
    yield* latest.steps("Stepping in time");
    return resultOf(tank, latest, trial);
  } catch (error) {
    if (!(error instanceof SiltflowError) || error.isBadInput || !latest?.state.time) throw error;
    const partial = resultOf(tank, latest);
    partial.warnings.unshift(
      `${error.reason} These are the results up to ${describeTime(latest.state.time)}.`,
    );
    throw new SiltflowError(error.code, error.reason, { hint: error.hint, cause: error.cause, partial });
  }
}
