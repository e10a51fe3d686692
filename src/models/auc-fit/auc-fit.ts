import { type F64s, Workspace } from "../../../bindings/workspace.js";
import { type Cell, hydrodynamicsOf, rotorOf } from "../../centrifuge/experiment.js";
import { STANDARD_WATER } from "../../centrifuge/hydrodynamics.js";
import { Rotor } from "../../centrifuge/rotor.js";
import type { Scan } from "../../centrifuge/scan.js";
import { thinned } from "../../core/interpolate.js";
import { siSchema } from "../../core/measures.js";
import type { RunControl } from "../../core/progress.js";
import { parseOptions } from "../../core/schema.js";
import { mean, median, total } from "../../core/statistics.js";
import { formatNumber } from "../../core/text.js";
import { analyseBoundaries } from "./boundary-analysis.js";
import { clockWarnings, rotorFromHeaders } from "./header-rotor.js";
import type { Observations } from "./observations.js";
import { type AucFitOptions, aucFitSchema, type AucFitSettings, requireOneAnalysis } from "./options.js";
import { integratePeak } from "./peaks.js";
import type { AucFitResult, FittedScan } from "./result.js";
import { scansOf, usualNoise } from "./scan-source.js";
import { search } from "./search.js";
import { modelOf } from "./separable.js";
import { fitSpectrum } from "./spectrum.js";
import { parameterWarnings, statisticsOf } from "./statistics.js";

const WHOLE_SCANS = 12;
const OUTLIER = 4;

/** Equilibrium does not depend on how it was reached. */
export function rotorFor(
  { rotor, equilibrium, scans: { simulate } }: AucFitSettings,
  scans: readonly Scan[],
): Rotor {
  const given = rotor ?? simulate?.rotor;
  if (given) return rotorOf(given);
  return equilibrium && scans.every(({ speed }) => speed) ? Rotor.steady(0) : rotorFromHeaders(scans);
}

function bufferFor(
  { buffer, equilibrium }: AucFitSettings,
  scans: readonly Scan[],
): { buffer: AucFitResult["settings"]["buffer"]; warnings: string[] } {
  const { temperature = mean(scans.map((scan) => scan.temperature ?? STANDARD_WATER.temperature)) } = buffer;
  const isAssumed =
    buffer.viscosity === STANDARD_WATER.viscosity &&
    Math.abs(temperature - STANDARD_WATER.temperature) > 1.5 &&
    !equilibrium;
  const warning = `The run is at ${formatNumber(temperature - 273.15, 3)} °C, but buffer.viscosity is water's at 20 °C. Give it, or s20,w and f/f0 are wrong.`;
  return { buffer: { ...buffer, temperature }, warnings: isAssumed ? [warning] : [] };
}

/** Splits the data into the model, the systematic noise and the residuals. */
function decompose(
  data: Observations,
  model: F64s,
  start: number,
): {
  series: AucFitResult["series"];
  fields: Omit<AucFitResult["fields"], "whole">;
  rmsd: number;
  baseline: number;
} {
  const { space, rows } = data;
  const { kernels } = space;
  const noise = data.joined(({ signal }) => signal);
  const residual = space.f64(rows);
  kernels.combine(rows, 1, noise, -1, model, noise);
  data.project(noise, residual);
  kernels.divide(rows, residual, data.root, residual);
  kernels.combine(rows, 1, noise, -1, residual, noise);
  const [fits, noises, residuals] = [model, noise, residual].map((column) => data.split(column));
  const scans = data.scans.map(({ weight: _, ...scan }, j) => ({
    ...scan,
    time: scan.time + start,
    fit: fits[j],
    noise: noises[j],
  }));
  return {
    rmsd: Math.sqrt(kernels.dot(rows, residual, residual) / rows),
    baseline: data.noise.length > 0 ? kernels.sum(rows, noise) / rows : 0,
    series: {
      time: scans.map(({ time }) => time),
      rmsd: residuals.map((each) => Math.sqrt(mean(each.map((value) => value * value)))),
      offset: data.noise.includes("radially-invariant") ? [...data.scanOffsets.read()] : scans.map(() => 0),
    },
    fields: {
      scans,
      ...(data.radialOffsets.length > 0 && { timeInvariantNoise: data.radialOffsets.read() }),
    },
  };
}

/** A scan with a spike or a jump in it pulls the whole fit. */
function outlierWarnings(scans: readonly FittedScan[], rmsds: readonly number[]): string[] {
  const usual = median(rmsds);
  // Without noise, what is left is the solver's error, which differs from scan to scan.
  const floor = 1e-3 * scans.reduce((most, { fit }) => Math.max(most, Math.abs(mean(fit))), 0);
  const numbers = scans
    .filter((_, j) => rmsds[j] > OUTLIER * Math.max(usual, floor))
    .map(({ number }) => number)
    .join(", ");
  return numbers
    ? [
        `Some scans fit over ${OUTLIER} times worse than most. If they are faulty, leave them out with "scans.exclude: [${numbers}]".`,
      ]
    : [];
}

/**
 * Fits ultracentrifuge scans: a size distribution, or with `species` any parameters of the Lamm equation or of its
 * equilibrium. What is left out of a velocity run's options is chosen from the scans, and listed in `chosen`.
 *
 * @example
 * const { scans } = loadScans("run-12", { cell: 1 });
 * aucFit({ scans: { data: scans } }).summary.peaks[0].s / units.S;
 */
export function aucFit(options: AucFitOptions, control: RunControl = {}): AucFitResult {
  const given = parseOptions(siSchema(aucFitSchema), options);
  requireOneAnalysis(given);
  const space = new Workspace();
  const { scans, warnings } = scansOf(space, given);
  const rotor = rotorFor(given, scans);
  const { buffer, warnings: bufferWarnings } = bufferFor(given, scans);
  const noise = given.noise ?? usualNoise(given, scans);
  const found = search(space, { settings: { ...given, buffer }, scans, rotor, noise }, control);
  const { setup, grid, data, analysis, best, findings } = found;

  let { summary } = findings;
  const peakRanges = summary.peaks.map(({ range }) => range);
  const chosen = { ...found.chosen, ...(grid && !given.peaks && { peaks: peakRanges }) };
  const shapes =
    grid &&
    setup.spectrum &&
    fitSpectrum(setup, grid, { meniscus: summary.meniscus, bottom: summary.bottom } as Cell, data, control);
  if (shapes) {
    const { solutes } = shapes.spectrum;
    summary = {
      ...summary,
      signal: total(solutes.map(({ signal }) => signal)),
      peaks: peakRanges.map((range) => integratePeak(solutes, range, hydrodynamicsOf(setup))),
    };
  }
  const { rmsd, baseline, series, fields } = decompose(
    data,
    shapes?.model ?? modelOf(analysis.basis, data, best.values, findings.amounts),
    found.start,
  );
  // The refits of a Monte Carlo integrate the same ranges.
  if (grid) setup.peaks = peakRanges;
  const fit = statisticsOf(found, data, grid ? 0 : findings.amounts.length, setup, control);
  const { warnings: boundaryWarnings, ...boundaries } = analyseBoundaries(
    setup,
    fields.scans,
    summary.meniscus ?? 0,
  );
  const { partialSpecificVolume, measured, weights, equilibrium, massConservation } = setup;
  return {
    model: "auc-fit",
    summary: {
      rmsd,
      scans: data.scans.length,
      points: data.rows,
      window: setup.window,
      ...summary,
      baseline,
    },
    series,
    fit,
    ...(findings.distribution && { distribution: findings.distribution }),
    ...(shapes && { spectrum: shapes.spectrum }),
    ...boundaries,
    chosen,
    settings: {
      buffer,
      partialSpecificVolume,
      noise,
      measured,
      weights,
      equilibrium,
      massConservation,
      rotor: equilibrium
        ? []
        : rotor.phases.map(({ from, speed, acceleration }) => ({ from, speed, acceleration })),
      ...(grid && { distribution: grid }),
    },
    diagnostics: {
      iterations: best.iterations,
      halvings: best.halvings,
      simulations: best.evaluations,
      massBalance: analysis.simulator?.massBalance ?? 0,
    },
    warnings: [
      ...warnings,
      ...(equilibrium ? [] : clockWarnings(scans, rotor)),
      ...bufferWarnings,
      ...findings.warnings,
      // A bottom that the window does not feel may come to rest anywhere.
      ...parameterWarnings(fit.parameters.filter(({ key }) => key !== "cell.bottom" || !chosen.bottom)),
      ...outlierWarnings(fields.scans, series.rmsd),
      ...boundaryWarnings,
    ],
    fields: {
      ...fields,
      whole: thinned(fields.scans, WHOLE_SCANS).map(
        ({ number, name }) => scans.find((scan) => scan.number === number && scan.name === name) as Scan,
      ),
    },
  };
}
