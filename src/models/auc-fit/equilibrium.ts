// Fits of scans at sedimentation equilibrium, over any number of speeds at once.
import { addTerms, equilibriumOf, hasClosedForm } from "../../centrifuge/equilibrium.js";
import { type Experiment, experimentOf, type IdealSolute } from "../../centrifuge/experiment.js";
import { meanLoading } from "../../centrifuge/loading.js";
import { SiltflowError } from "../../core/errors.js";
import { type Fit, withValues } from "../../core/fit.js";
import { mean, total } from "../../core/statistics.js";
import { type Analysis, parametersOf, type Setup } from "./analysis.js";
import type { Observations } from "./observations.js";
import { FIXED } from "./separable.js";
import type { Request } from "./simulator.js";
import { absentSpecies, describeSpecies, sampleOf } from "./species.js";

/** One species in some of the scans, with one mean concentration. */
interface Part {
  species: number;
  scans: number[];
  column: number;
}

function requireFittable(setup: Setup, experiment: Experiment): void {
  if (!hasClosedForm(experiment) || setup.species?.some(({ ks, kD }) => ks || kD)) {
    throw new SiltflowError(
      "unsupported",
      "An equilibrium fit takes ideal species and their oligomers only.",
      { key: "equilibrium", hint: "Without it, the same scans are fitted over time, with any model." },
    );
  }
  const loaded = setup.species?.findIndex(({ loading }) => loading !== undefined) ?? -1;
  if (loaded >= 0 && !setup.massConservation) {
    throw new SiltflowError(
      "unsupported",
      "Each scan has amplitudes of its own, so a loading would not be used.",
      { key: `species.${loaded}.loading`, hint: 'Add "massConservation: true", or leave it out.' },
    );
  }
}

/** Without mass conservation the window stands for the cell, so that an amplitude is a mean over the window. */
export function equilibriumAnalysis(setup: Setup, data: Observations): Analysis {
  const { massConservation, window, rotor, measured } = setup;
  const sample = sampleOf(setup);
  const all = data.scans.map((_, j) => j);
  const speeds = data.scans.map(({ speed, time }) => speed ?? rotor.speedAt(time));
  const scans = all.map((): Record<string, { loading: Fit }> => ({}));
  const startFor = (j: number): Fit => ({
    fit: Math.abs(mean(data.scans[j].signal)) / sample.species.length || 1,
  });
  let size = 0;
  const parts: Part[] = [];
  // Mass action is not linear, so the amount of a species with oligomers is a parameter like any other.
  const species = sample.species.map((given, k) => {
    const isLinear = given.loading === undefined && !given.oligomers?.length;
    for (const group of massConservation ? [all] : all.map((j) => [j]))
      parts.push({ species: k, scans: group, column: isLinear ? size++ : FIXED });
    if (!isLinear && !massConservation) for (const j of all) scans[j][k] = { loading: startFor(j) };
    return isLinear || !massConservation ? given : { ...given, loading: given.loading ?? startFor(0) };
  });
  const marked = {
    ...sample,
    species,
    cell: massConservation ? setup.cell : { meniscus: window[0], bottom: window[1] },
    scans,
  };

  const stateAt = (values?: readonly number[]): Experiment & { meanOf(part: Part): number } => {
    const fixed = withValues(marked, values);
    const experiment = experimentOf(fixed, fixed.cell, rotor, true);
    const meanOf = ({ species: k, scans: [j] }: Part): number =>
      fixed.scans[j][k]?.loading ?? meanLoading(experiment.species[k].loading);
    return { ...experiment, meanOf };
  };
  requireFittable(setup, stateAt());

  function writeParts({ points, values, take }: Request): void {
    const state = stateAt(values);
    points.space.scratch((space) => {
      const [column, levels, level] = [points.rows, all.length, 1].map((length) => space.f64(length));
      const reference = space.f64From([setup.referenceRadius ?? state.cell.meniscus]);
      for (const part of parts) {
        column.fill(0);
        levels.fill(0);
        for (const j of part.scans) {
          const terms = equilibriumOf(
            state.species[part.species] as IdealSolute,
            speeds[j],
            state.cell,
            state.meanOf(part),
          );
          addTerms(
            space,
            terms,
            points.radii,
            column,
            points.starts[j],
            points.scans[j].radius.length,
            measured === "gradient",
          );
          addTerms(space, terms, reference, level.fill(0));
          levels.view()[j] = level.view()[0];
        }
        if (measured === "difference") space.kernels.shiftRuns(all.length, points.runs, levels, column);
        take(part.column, column);
      }
    });
  }

  return {
    parameters: parametersOf(marked, window),
    basis: { size, parts: writeParts },
    findings(values, { problem }) {
      const amounts = problem.x.read();
      const state = stateAt(values);
      const means = species.map((_, k) =>
        parts
          .filter((part) => part.species === k)
          .map((part) => (part.column === FIXED ? state.meanOf(part) : amounts[part.column])),
      );
      const found = describeSpecies(
        state.species,
        means.map(([first]) => first),
      ).map(({ name, signal, share, molarMass, buoyantMass }, k) => ({
        name,
        signal,
        share,
        molarMass,
        buoyantMass,
        ...(!massConservation && { signals: means[k] }),
      }));
      const summary = {
        ...(massConservation && state.cell),
        signal: total(found.map(({ signal }) => signal)),
        peaks: [],
        species: found,
      };
      return { amounts, summary, warnings: absentSpecies(found) };
    },
  };
}
