import { SiltflowError } from "../../core/errors.js";
import { type Job, type Threads, threadsOf } from "../../core/jobs.js";
import { siSchema } from "../../core/measures.js";
import { reportProgress, type RunControl, runToEnd } from "../../core/progress.js";
import { missingKey, parseOptions } from "../../core/schema.js";
import type { Injection } from "./flow.js";
import { layoutOf, shapeOf } from "./layout.js";
import { type AcidizingOptions, acidizingSchema, type AcidizingSettings } from "./options.js";
import { RateCurve } from "./rate-curve.js";
import type { AcidizingResult, AcidizingStep } from "./result.js";
import { treat } from "./treatment.js";

const STAGE = "Acidizing";
/** Above this, a wormhole's permeability would drown the rock's in rounding. */
const MOST_CAP = 0.9999;

const bad = (key: string, reason: string, hint?: string): SiltflowError =>
  new SiltflowError("bad-value", reason, { key, hint });

function requireDrive({ injection, sources, forcing, time, breakthrough }: AcidizingSettings): void {
  if (!injection && !sources && !forcing && time.end === undefined) throw missingKey("injection");
  if (injection && injection.rate === undefined && injection.velocity === undefined)
    throw missingKey("injection.rate", "Or give injection.velocity.");
  if (injection?.rate !== undefined && injection.velocity !== undefined)
    throw bad("injection", "Give only one of rate and velocity.");
  if (time.end !== undefined && time.poreVolumes !== undefined)
    throw bad("time", "Give only one of end and poreVolumes.");
  if (!injection && time.end === undefined)
    throw missingKey("time.end", "Only a run with injection can break through.");
  if ((time.steps || !breakthrough.stop) && time.end === undefined && time.poreVolumes === undefined)
    throw missingKey("time.end", "Or give time.poreVolumes.");
}

/** Refuses keys that do not go together. The settings returned have a `method` just if the scheme is a paper's. */
function checked(settings: AcidizingSettings): AcidizingSettings {
  const { scheme, domain, rock, acid, heat, time, dispersion, method, forcing } = settings;
  requireDrive(settings);
  if (acid.temperature !== undefined && !heat)
    throw bad(
      "acid.temperature",
      "This needs the key heat.",
      "Add heat: {}, or give initial.temperature for a run at one temperature.",
    );
  if (forcing?.heat !== undefined && !heat) throw bad("forcing.heat", "This needs the key heat.");
  if (rock.poreRadius !== undefined && dispersion.diffusion === 0)
    throw bad(
      "dispersion.diffusion",
      "With rock.poreRadius this must be positive, or no acid would reach the walls.",
    );
  if (scheme === "conservative") {
    if (method || forcing)
      throw bad(method ? "method" : "forcing", "This is for the schemes block-centred and staggered.");
    if (rock.porosityCap > MOST_CAP)
      throw bad("rock.porosityCap", `With this scheme it must be at most ${MOST_CAP}.`);
    return settings;
  }
  if (domain.radius || domain.radial)
    throw new SiltflowError("unsupported", `The scheme ${scheme} needs a box.`, {
      key: "scheme",
      hint: "Leave it out.",
    });
  if (!time.step && !time.steps) throw missingKey("time.step", `The scheme ${scheme} takes equal steps.`);
  return { ...settings, method: method ?? { convection: "centred", heat: "carried" } };
}

const settingsOf = (options: AcidizingOptions): AcidizingSettings =>
  checked(parseOptions(siSchema(acidizingSchema), options));

/** One treatment of a curve of rates. */
export const treatmentJob: Job<AcidizingSettings, Injection, AcidizingResult> = {
  name: "treatment",
  prepare: (settings) => (injection, report) => runToEnd(treat(settings, injection, report)),
};

/** Treatments on other threads yield no steps. */
function* acidize(
  settings: AcidizingSettings,
  control: RunControl,
  threads?: Threads,
): Generator<AcidizingStep, AcidizingResult, void> {
  const key = settings.injection?.rate === undefined ? "velocity" : "rate";
  const rates = settings.injection?.[key];
  const injectionAt = (value: number): Injection => (key === "rate" ? { rate: value } : { velocity: value });
  let result: AcidizingResult;
  if (typeof rates === "object") {
    const curve = new RateCurve(rates, `injection.${key}`);
    const report = (fraction: number): void =>
      reportProgress(control, STAGE, (curve.completed + fraction) / curve.planned);
    for (let round = curve.nextRound(); round.length > 0; round = curve.nextRound()) {
      if (!threads) {
        for (const value of round) curve.add(value, yield* treat(settings, injectionAt(value), report));
        continue;
      }
      const before = curve.completed;
      const treatments = threads.share({
        job: treatmentJob,
        shared: settings,
        pieces: round.map(injectionAt),
        report: (share) => reportProgress(control, STAGE, (before + share * round.length) / curve.planned),
      });
      for (const each of treatments) curve.add(round[curve.completed - before], each);
    }
    result = curve.result();
    // A copy from another thread has lost its methods.
    if (threads) result.grid = shapeOf(layoutOf(settings.domain));
  } else {
    const injection = rates === undefined ? undefined : injectionAt(rates);
    result = yield* treat(settings, injection, (fraction) => reportProgress(control, STAGE, fraction));
  }
  reportProgress(control, STAGE, 1);
  return result;
}

/**
 * An acid treatment as an iterator, which yields after every step and returns the result at the end.
 * Several rates are run one after another.
 *
 * @example
 * for (const { pressureDrop, fields } of acidizingSteps(options)) if (pressureDrop < 1e4) draw(fields().porosity);
 */
export function acidizingSteps(
  options: AcidizingOptions,
  control: RunControl = {},
): Generator<AcidizingStep, AcidizingResult, void> {
  return acidize(settingsOf(options), control);
}

/**
 * Acid dissolving a carbonate core, or the rock round a well, up to breakthrough. Given several rates, it finds the best.
 *
 * @example
 * const { summary } = acidizing({
 *   domain: { size: ["10 cm", "4 cm"], cells: [100, 40] },
 *   rock: { porosity: 0.2, permeability: "5 mD", heterogeneity: { amplitude: 0.15 } },
 *   acid: { strength: "15 %" },
 *   reaction: { preset: "hcl-limestone" },
 *   injection: { velocity: { from: "0.01 cm/min", to: "1000 cm/min" } },
 * });
 * summary.optimum; // { rate, velocity, time, poreVolumes, between }
 */
export function acidizing(options: AcidizingOptions, control: RunControl = {}): AcidizingResult {
  return runToEnd(acidize(settingsOf(options), control, threadsOf(control)));
}
