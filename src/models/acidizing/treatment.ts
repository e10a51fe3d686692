// One run at one rate. It needs nothing from any other.
import { SiltflowError } from "../../core/errors.js";
import { formatCount, formatNumber } from "../../core/text.js";
import { StepController } from "../../solvers/step-controller.js";
import {
  checkedOutputTimes,
  equalStep,
  requireFewSteps,
  requireRoomForSnapshots,
} from "../../volumes/output-times.js";
import type { Injection } from "./flow.js";
import { History } from "./history.js";
import type { AcidizingSettings } from "./options.js";
import type { AcidizingResult, AcidizingStep } from "./result.js";
import { ConservativeScheme } from "./schemes/conservative.js";
import { DecoupledScheme } from "./schemes/decoupled.js";
import type { Changes } from "./schemes/scheme.js";
import { Specimen } from "./specimen.js";

const MOST_PORE_VOLUMES = 1e6;
/** What else may change in a step, as multiples of `time.maxChange`. */
const ALLOWED = { logPressureDrop: 2, meanConcentration: 0.5, meanTemperature: 0.1 };
/** A step may change this many times what it should before it is taken again. */
const MOST_EXCESS = 2;

function requireOutlet({ settings, rock }: Specimen): void {
  if (!settings.outlet.closed) return;
  const key = "outlet.closed";
  if (settings.injection) {
    throw new SiltflowError("unbalanced", "Acid is injected into a closed domain, and has no way out.", {
      key,
      hint: "Open the outlet.",
    });
  }
  if (rock.storage) return;
  throw new SiltflowError(
    "unbalanced",
    "A closed domain with no compressibility can neither take a net injection nor fill the pores that the acid opens.",
    { key, hint: "Open the outlet, or give rock.compressibility." },
  );
}

/** A hundredth of a pore volume, unless fresh acid would dissolve too much in that time. */
function firstStep({ cells, rock, flow, chemistry, concentration, settings }: Specimen, end: number): number {
  const strongest = Math.max(chemistry.concentration, cells.range(concentration).max);
  const fastest = chemistry.molarVolume * strongest * cells.range(rock.reactivity).max;
  const { maxChange, maxStep = end } = settings.time;
  return Math.min(maxStep, end / 100, (0.1 * maxChange) / fastest, (0.01 * rock.poreVolume) / flow.rate);
}

/** `report` hears how far the run is, from 0 to 1. */
export function* treat(
  settings: AcidizingSettings,
  injection: Injection | undefined,
  report: (fraction: number) => void,
): Generator<AcidizingStep, AcidizingResult, void> {
  const specimen = new Specimen(settings, injection);
  requireOutlet(specimen);
  const { time, method, output, breakthrough } = settings;
  const isOpenEnded = time.end === undefined && time.poreVolumes === undefined;
  const end =
    time.end ?? ((time.poreVolumes ?? MOST_PORE_VOLUMES) * specimen.rock.poreVolume) / specimen.flow.rate;
  const equal = equalStep({ ...time, end });
  const stepKey = time.steps ? "time.steps" : time.step ? "time.step" : "time.maxStep";
  if (!isOpenEnded) requireFewSteps(end / (equal ?? time.maxStep ?? end), stepKey);
  requireRoomForSnapshots(output.times, specimen.cells.count);
  // Without an end in seconds, the user cannot know which times the run will reach.
  const outputTimes = output.times && checkedOutputTimes(output.times, time.end ?? Infinity);

  const scheme = method ? new DecoupledScheme(specimen, method) : new ConservativeScheme(specimen);
  const history = new History(specimen, scheme, outputTimes);
  const controller = new StepController({
    end,
    stops: outputTimes?.filter((stop) => stop < end) ?? [],
    step: equal ?? time.maxStep ?? end,
    adaptive: equal === undefined,
    first: equal ?? firstStep(specimen, end),
    leniency: MOST_EXCESS ** 2,
  });
  const excessOf = (changes: Changes, length: number): number =>
    Math.max(
      changes.porosity,
      changes.concentration / ALLOWED.meanConcentration,
      history.fall / ALLOWED.logPressureDrop,
      Math.min(time.maxChange, ((specimen.heat?.pace ?? 0) * length) / ALLOWED.meanTemperature),
    ) / time.maxChange;

  for (let isLast = false; !isLast;) {
    report(Math.max(controller.time / end, breakthrough.stop ? history.progress : 0));
    const step = controller.propose();
    const changes = scheme.attempt(step);
    // The controller takes an error to grow with the square of the step.
    if (!controller.judge(step, changes ? excessOf(changes, step.length) ** 2 : Infinity)) {
      history.rejectedSteps++;
      continue;
    }
    if (!changes) {
      throw new SiltflowError(
        "not-converged",
        `The solve for the acid did not converge at ${formatNumber(step.to)} s.`,
        {
          hint: equal
            ? "Take shorter steps, or let them be chosen."
            : "Check the sizes and units of the coefficients.",
        },
      );
    }
    history.watchPressure(step);
    isLast = controller.done || (breakthrough.stop && history.breakthrough !== null);
    scheme.accept(step, isLast);
    requireFewSteps(history.steps, stepKey);
    yield history.record(step, isLast);
  }
  const result = history.result();
  if (isOpenEnded && !history.breakthrough)
    result.warnings.push(`There was no breakthrough in ${formatCount(MOST_PORE_VOLUMES, "pore volume")}.`);
  return result;
}
