// Fits the marked parameters to the measured tests, and then runs the case with them.
import { SiltflowError } from "../../../core/errors.js";
import { freeParameters, isFit, withValues } from "../../../core/fit.js";
import { evenlySpaced } from "../../../core/interpolate.js";
import type { RunControl } from "../../../core/progress.js";
import { formatCount } from "../../../core/text.js";
import type { MarkedSettings, SettlingSettings } from "../options.js";
import type { SettlingResult, SettlingStep } from "../result.js";
import { bestFit } from "./best-fit.js";
import { compared } from "./comparison.js";
import { MeasuredTest } from "./measured-test.js";
import { Parameters } from "./parameters.js";
import type { SettlingFit } from "./result.js";
import { extrapolationWarnings, fitWarnings } from "./warnings.js";

type Steps = Generator<SettlingStep, SettlingResult, void>;

const LAW_POINTS = 200;
const USUAL_CONFIDENCE = 0.95;

/** A batch run that does not say otherwise starts as the first test does, and ends with the last reading. */
function settingsOfRun(fitted: SettlingSettings, tests: readonly MeasuredTest[]): SettlingSettings {
  if (fitted.feed) return fitted;
  const { initial = tests[0].settingsWith(fitted).initial, time, output } = fitted;
  const end = output.times?.length ? undefined : Math.max(...tests.map((test) => test.end));
  return { ...fitted, initial, time: { ...time, end: time.end ?? end } };
}

function* fitThenRun(
  marked: MarkedSettings,
  data: NonNullable<MarkedSettings["data"]>,
  control: RunControl,
  simulate: (settings: SettlingSettings, control: RunControl) => Steps,
): Steps {
  const start = withValues(marked);
  const tests = data.map(
    (own, index) => new MeasuredTest(start, index, isFit(own.vessel?.height ?? marked.vessel.height)),
  );
  const parameters = new Parameters(
    marked,
    tests.map(({ end }) => end),
  );
  const readings = tests.reduce((count, { time }) => count + time.filter(Boolean).length, 0);
  if (readings <= parameters.list.length)
    throw new SiltflowError(
      "bad-value",
      `${formatCount(readings, "reading")} after the start cannot fit ${formatCount(parameters.list.length, "parameter")}.`,
      { key: "data", hint: "Give more readings than marks." },
    );
  // A fault in the run itself should not wait for the fit. The run takes no step until it is asked for one.
  simulate(settingsOfRun(start, tests), control);

  const { confidence = USUAL_CONFIDENCE } = marked;
  const best = bestFit(parameters, tests, confidence, control);
  const fitted = parameters.settingsWith(best.values);
  const { solids, liquid, velocity, stress } = fitted;
  const comparisons = best.setups.map((setup, at) =>
    compared(setup, best.outcomes[at], setup.test.lagWith(fitted)),
  );
  const ends = comparisons.flatMap(({ range }) => range);
  const { material, initial } = best.outcomes[0].column;
  const concentration = evenlySpaced(0, Math.min(material.limit, 1.3 * Math.max(...ends)), LAW_POINTS);
  const fit: SettlingFit = {
    parameters: best.parameters,
    correlation: best.correlation,
    confidence,
    tests: comparisons,
    range: [Math.min(...ends), Math.max(...ends)],
    material: { solids, liquid, velocity, ...(stress && { stress }) },
    laws: {
      concentration,
      velocity: [...material.velocity(concentration.map((own) => own - material.unsettleable * initial))],
      ...(stress && { stress: [...material.stress(concentration)] }),
      unit: material.unit,
    },
  };
  const withFit = (result: SettlingResult, more: string[] = []): SettlingResult => {
    result.warnings.unshift(
      ...tests.flatMap(({ warnings }) => warnings),
      ...(best.hasSettled
        ? []
        : ["The fit was still improving when it stopped. Start again from these values, or fit fewer."]),
      ...fitWarnings(fit, best.setups, best.outcomes),
      ...more,
    );
    return Object.assign(result, { fit });
  };

  const settings = settingsOfRun(fitted, tests);
  try {
    const result = yield* simulate(settings, control);
    return withFit(
      result,
      fit.parameters.length > 0 ? extrapolationWarnings(fit, material, result, settings) : [],
    );
  } catch (error) {
    if (error instanceof SiltflowError && error.partial) withFit(error.partial as SettlingResult);
    throw error;
  }
}

/** `simulate` runs a case that has a number for every parameter. */
export function withData(
  marked: MarkedSettings,
  control: RunControl,
  simulate: (settings: SettlingSettings, control: RunControl) => Steps,
): Steps {
  if (marked.data?.length) return fitThenRun(marked, marked.data, control, simulate);
  const [mark] = freeParameters(marked, () => [-Infinity, Infinity]);
  if (!mark) return simulate(withValues(marked), control);
  throw new SiltflowError("missing-key", "This is marked for fitting, and there are no data to fit it to.", {
    key: mark.key,
    hint: "Give a measured test as data, or a plain value here.",
  });
}
