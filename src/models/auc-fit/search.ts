// Finds the best fit, and finds it again whenever it shows that a choice made for the user was poor.
import type { Workspace } from "../../../bindings/workspace.js";
import type { Rotor } from "../../centrifuge/rotor.js";
import type { Scan } from "../../centrifuge/scan.js";
import { SiltflowError } from "../../core/errors.js";
import type { Fit } from "../../core/fit.js";
import { thinned } from "../../core/interpolate.js";
import { threadsOf } from "../../core/jobs.js";
import { siMeasures } from "../../core/measures.js";
import { type Progress, reportProgress, type RunControl } from "../../core/progress.js";
import { formatCount } from "../../core/text.js";
import { gaussNewton } from "../../solvers/gauss-newton.js";
import type { Analysis, Findings, Setup } from "./analysis.js";
import { choose, requireWindowInCell, resume, revise, USUAL_POINTS } from "./choices.js";
import { condense } from "./condense.js";
import { distributionAnalysis, type Grid, spikesOf } from "./distribution.js";
import { equilibriumAnalysis } from "./equilibrium.js";
import { Observations } from "./observations.js";
import { type AucFitSettings, type Noise, usualDistribution } from "./options.js";
import { serves } from "./resolution.js";
import type { Choices } from "./result.js";
import { Separable } from "./separable.js";
import { speciesAnalysis } from "./species.js";
import { findingsOf, type Fitted } from "./statistics.js";
import { cutToWindow } from "./window.js";

const USUAL_RATIO: Fit = { fit: 1.4 };
const MOST_REVISIONS = 4;
const TRIAL_SCANS = 50;

/** The options with what the headers supply. */
export interface Task {
  settings: AucFitSettings;
  scans: readonly Scan[];
  rotor: Rotor;
  noise: Noise[];
}

export interface Found extends Fitted {
  setup: Setup;
  grid?: Grid;
  data: Observations;
  chosen: Choices;
  findings: Findings;
  /** The time at which the clock of the data starts. */
  start: number;
}

function gridFor(
  { species, distribution = usualDistribution(siMeasures) }: AucFitSettings,
  chosen: Choices,
): Grid | undefined {
  if (species) return undefined;
  const {
    method,
    range = chosen.range as number[],
    points = chosen.points ?? USUAL_POINTS,
    frictionalRatio = chosen.frictionalRatio ?? USUAL_RATIO,
  } = distribution;
  return { ...distribution, range, points, ...(method === "c(s)" && { frictionalRatio }) };
}

function requireEnough(
  { freedom, rows, scans, noise }: Observations,
  { parameters }: Analysis,
  isEquilibrium: boolean,
): void {
  if (!isEquilibrium && !scans.some(({ time }) => time > 0))
    throw new SiltflowError("bad-value", "No scan comes after the start of the run.", {
      key: "scans",
      hint: "Each needs its time.",
    });
  if (freedom > parameters.length) return;
  const hint = noise.includes("time-invariant") ? "Time-invariant noise takes up one whole scan." : undefined;
  throw new SiltflowError(
    "bad-value",
    `${formatCount(rows, "point")} in ${formatCount(scans.length, "scan")} are too few for this fit.`,
    { key: "scans", hint },
  );
}

/** Fits condensed rows where it can, and again if the model has become too sharp for them. */
function minimise(
  { basis, parameters, resolution, precision }: Analysis,
  data: Observations,
  window: number[],
  control: RunControl,
): Pick<Fitted, "objective" | "best"> {
  for (let values = parameters.map(({ start }) => start); ;) {
    const used = resolution?.(values);
    const objective = new Separable(basis, used ? condense(data, used) : data);
    const starts = parameters.map((parameter, k) => ({ ...parameter, start: values[k] }));
    const best = gaussNewton(objective, starts, { ...control, precision });
    if (!resolution || !used || serves(used, resolution(best.values), window)) return { objective, best };
    values = best.values;
  }
}

function fitWith(
  space: Workspace,
  { settings, scans, rotor, noise }: Task,
  chosen: Choices,
  control: RunControl,
): Omit<Found, "findings"> & { warnings: string[] } {
  const window = (settings.window ?? chosen.window) as number[];
  const { meniscus = chosen.meniscus ?? window[0], bottom = chosen.bottom ?? window[1] } = settings.cell;
  const setup: Setup = { ...settings, window, cell: { meniscus, bottom }, rotor };
  const cut = cutToWindow(scans, window, settings.weights, noise.includes("time-invariant"));
  requireWindowInCell(window, setup.cell, settings.equilibrium ? undefined : settings.referenceRadius);
  const first = settings.initial && cut.scans.shift();
  const start = first?.time ?? 0;
  if (cut.scans.length === 0)
    throw new SiltflowError("bad-value", "This takes the only scan, and leaves none to fit.", {
      key: "initial",
    });
  const data = new Observations(
    space,
    cut.scans.map((scan) => ({ ...scan, time: scan.time - start })),
    noise,
  );

  // A long simulation repeats the last report, so that the caller can stop it.
  let last: Progress = { stage: "Fitting", fraction: 0 };
  const onProgress = (progress: Progress = last): void =>
    reportProgress(control, (last = progress).stage, progress.fraction);
  const stillBusy = (): void =>
    last.fraction < 1 ? onProgress() : reportProgress({ signal: control.signal }, "", 1);
  const grid = gridFor(settings, chosen);
  const analysis = grid
    ? distributionAnalysis(setup, grid, data, stillBusy, threadsOf(control))
    : settings.equilibrium
      ? equilibriumAnalysis(setup, data)
      : speciesAnalysis(setup, data, first, stillBusy);
  requireEnough(data, analysis, settings.equilibrium);
  const { objective, best } = minimise(analysis, data, window, { onProgress });
  onProgress({ stage: "Fitting", fraction: 1 });
  return { setup, grid, data, chosen, start, analysis, objective, best, warnings: cut.warnings };
}

export function search(space: Workspace, task: Task, control: RunControl): Found {
  const { settings, scans, rotor } = task;
  reportProgress(control, "Looking at the scans", 0);
  let chosen = choose(settings, scans, rotor);
  // Choices are tried out on some of the scans, and the fit to them all starts where that one ended.
  let some = chosen.range && scans.length > 1.5 * TRIAL_SCANS ? thinned(scans, TRIAL_SCANS) : scans;
  for (let revision = 0; ; revision++) {
    const scope = space.scope();
    const { warnings, ...fitted } = fitWith(scope, { ...task, scans: some }, chosen, control);
    const [, hasTopSpike] = fitted.grid ? spikesOf(fitted.objective.problem.x.read()) : [];
    const findings = findingsOf(fitted);
    const resumed = resume(chosen, settings, findings.summary);
    const revised = revise(resumed, settings, findings.summary.meniscus ?? 0, hasTopSpike);
    if (!revised || revision >= MOST_REVISIONS) {
      if (some === scans)
        return { ...fitted, findings: { ...findings, warnings: [...warnings, ...findings.warnings] } };
      some = scans;
    }
    chosen = revised ?? resumed;
    scope.free();
  }
}
