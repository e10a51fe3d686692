import { SiltflowError } from "../../core/errors.js";
import { limitSteps } from "../../core/limits.js";
import { siSchema } from "../../core/measures.js";
import { describeTime } from "../../core/presentation.js";
import { reportProgress, type RunControl, runToEnd } from "../../core/progress.js";
import { parseOptions } from "../../core/schema.js";
import { formatCount } from "../../core/text.js";
import { inertiaWarnings } from "../../elements/viscous/inertia.js";
import { unitOfField } from "../../solids/concentration-field.js";
import { Material } from "../../solids/material.js";
import {
  checkedOutputTimes,
  equalStep,
  MOST_STEPS,
  requireFewSteps,
  snapshotTimes,
} from "../../volumes/output-times.js";
import { History } from "./history.js";
import { type SuspensionOptions, suspensionSchema, type SuspensionSettings, withoutFits } from "./options.js";
import { PnkTheory } from "./pnk.js";
import type { SuspensionResult, SuspensionStep } from "./result.js";
import { vesselOf } from "./schemes.js";
import type { Vessel } from "./vessel.js";

type Steps = Generator<SuspensionStep, SuspensionResult, void>;

function materialOf(settings: SuspensionSettings): Material {
  const given = [settings.initial, ...Object.values(settings.boundary).map((side) => side?.concentration)];
  return new Material(settings, settings.gravity, given.map(unitOfField).find(Boolean));
}

/** Undefined unless the vessel is closed, stands still and starts uniform. */
function pnkTheoryOf(vessel: Vessel, { first }: History): PnkTheory | undefined {
  const { mixture, tilt, walls, volume } = vessel;
  const [least, most] = first.range;
  if (
    !(least > 0) ||
    most - least > 1e-12 * most ||
    tilt.angle.varies ||
    Object.keys(first.openings).length > 0
  )
    return undefined;
  const speed = mixture.flux.speed(most, mixture.material.unsettleable * most);
  return new PnkTheory(
    walls,
    tilt.down(0),
    speed,
    volume * (1 - most / (mixture.material.gelPoint ?? mixture.limit)),
  );
}

/** By the greatest speed, and the hydraulic diameter. */
function reynoldsOf({ walls, volume }: Vessel, { liquid }: SuspensionSettings, speeds: number[]): number {
  const wetted =
    "thickness" in walls
      ? 2 * (walls.extent(0) + walls.extent(1)) * walls.thickness
      : walls.reduce((total, { area }) => total + area, 0);
  return ((liquid.density ?? 0) * Math.max(...speeds) * ((4 * volume) / wetted)) / liquid.viscosity;
}

function* run(settings: SuspensionSettings, control: RunControl): Steps {
  const { end, maxStep = end } = settings.time;
  requireFewSteps(
    end / (equalStep(settings.time) ?? maxStep),
    settings.time.step ? "time.step" : "time.maxStep",
  );
  checkedOutputTimes(settings.output.times ?? [], end);
  const material = materialOf(settings);
  let now = 0;
  const tellProgress = (): void => reportProgress(control, "Stepping in time", now / end);
  // The solvers' own stages would make a progress bar flicker.
  const vessel = vesselOf(settings, material, { onProgress: tellProgress });
  const kept = new Set(snapshotTimes(settings, vessel.grid.cellCount));
  const stops = [...new Set([...kept, ...vessel.timeline(end).jumps])].sort((a, b) => a - b);
  const history = new History(vessel, end);
  const theory = pnkTheoryOf(vessel, history);
  const snapshots: SuspensionResult["snapshots"] = [];
  let steps = 0;

  const keepFields = (): void => {
    if (snapshots.at(-1)?.time !== now)
      snapshots.push({ time: now, down: vessel.tilt.down(now), ...vessel.fields() });
  };
  const result = (): SuspensionResult => {
    const { time: _, down: __, ...fields } = snapshots[snapshots.length - 1];
    const series = history.series();
    const [leastConcentration, greatestConcentration] = history.range;
    return {
      model: "suspension",
      summary: {
        ...history.state,
        volume: vessel.volume,
        ...(material.densities.hasSolids && { solidsDensity: material.densities.solids() }),
        ...(theory && { pnkRate: theory.rate }),
      },
      series: { ...series, ...(theory && { pnkClearVolume: theory.volumes(series.time) }) },
      diagnostics: {
        ...vessel.diagnostics(),
        steps,
        massBalance: history.massBalance,
        leastConcentration,
        greatestConcentration,
      },
      warnings: [...vessel.warnings, ...inertiaWarnings(reynoldsOf(vessel, settings, series.peakSpeed))],
      concentrationUnit: material.unit,
      ...(settings.liquid.density && { liquidDensity: settings.liquid.density }),
      axisymmetric: settings.axisymmetric ?? false,
      grid: vessel.grid,
      fields,
      snapshots,
    };
  };
  const stopped = ({ code, reason, key, hint }: SiltflowError): SiltflowError => {
    if (snapshots.at(-1)?.time !== now) history.enter(true);
    keepFields();
    const [statement, partial] = [`The run stopped at ${describeTime(now)}. ${reason}`, result()];
    partial.warnings.unshift(`${statement} These are the results up to then.`);
    return new SiltflowError(code, statement, { key, hint, partial });
  };

  for (const stop of stops) {
    while (now < stop) {
      try {
        limitSteps(steps + 1);
        if (steps >= MOST_STEPS)
          throw new SiltflowError("too-large", `The limit is ${formatCount(MOST_STEPS, "step")}.`, {
            key: "time.end",
          });
        vessel.advance(stop);
      } catch (error) {
        throw error instanceof SiltflowError && error.code !== "aborted" && steps > 0
          ? stopped(error)
          : error;
      }
      [now, steps] = [vessel.time, steps + 1];
      history.enter(now === stop);
      tellProgress();
      yield { time: now, ...history.state, fields: () => vessel.fields() };
    }
    if (kept.has(stop)) keepFields();
  }
  return result();
}

/** The same as `suspension`, one step at a time. The iterator returns the result. */
export function suspensionSteps(options: SuspensionOptions, control: RunControl = {}): Steps {
  return run(withoutFits(parseOptions(siSchema(suspensionSchema), options)), control);
}

/**
 * Hindered settling and compression in a vessel, with the creeping flow that the solids' weight and the feed drive.
 *
 * @example
 * const tube = suspension({
 *   domain: { size: ["2 cm", "10 cm"], cells: [8, 40] },
 *   tilt: "30 deg",
 *   solids: { density: 2500 },
 *   liquid: { density: 1000, viscosity: "100 cP" },
 *   velocity: { law: "richardson-zaki", terminal: "0.1 mm/s", maxFraction: 0.6 },
 *   initial: 0.05,
 *   time: { end: "2 min" },
 * });
 * tube.series.clearVolume; // m³ for each metre of depth, beside tube.series.pnkClearVolume
 */
export function suspension(options: SuspensionOptions, control: RunControl = {}): SuspensionResult {
  return runToEnd(suspensionSteps(options, control));
}
