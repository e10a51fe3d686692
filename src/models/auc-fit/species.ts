// The general inverse problem (Todd and Haschemeyer 1981): any parameters of the Lamm equation, from scans over time.
import {
  type Experiment,
  experimentOf,
  type IdealSolute,
  isIdeal,
  type Solute,
} from "../../centrifuge/experiment.js";
import { type LoadingTable, meanLoading, withinCell } from "../../centrifuge/loading.js";
import type { MarkedSample } from "../../centrifuge/options.js";
import { withValues } from "../../core/fit.js";
import { total } from "../../core/statistics.js";
import { type Analysis, parametersOf, type Setup } from "./analysis.js";
import type { Observations, Observed } from "./observations.js";
import { isSmoothlySolved, resolutionOf } from "./resolution.js";
import type { FittedSpecies } from "./result.js";
import { FIXED } from "./separable.js";
import { Simulator } from "./simulator.js";
import { boundaryHeight } from "./survey.js";

const REACH = 0.01;
/** Only more rows than these are worth condensing, in blocks of this share of a boundary's width. */
const [MANY_ROWS, BLOCK] = [20_000, 0.4];

export function sampleOf({
  buffer,
  partialSpecificVolume,
  species = [],
  reactions,
  incubation,
  parameters,
  solver,
}: Setup): MarkedSample {
  return { buffer, partialSpecificVolume, species, reactions, incubation, parameters, solver };
}

export function describeSpecies(species: readonly Solute[], signals: number[]): FittedSpecies[] {
  return species.map(({ name, s, D, hydrodynamics: particle }, k) => ({
    name,
    signal: signals[k],
    share: signals[k] / total(signals) || 0,
    ...(particle &&
      typeof s === "number" &&
      typeof D === "number" && {
        s,
        D,
        s20w: particle.standardS(s),
        D20w: particle.standardD(D),
        molarMass: particle.molarMass(s, D),
        buoyantMass: particle.buoyantMass(s, D),
        ...(s !== 0 && { frictionalRatio: particle.frictionalRatio(s, D) }),
      }),
  }));
}

export function absentSpecies(species: readonly FittedSpecies[]): string[] {
  return species
    .filter(({ signal, signals = [signal] }) => signals.every((each) => each === 0))
    .map(
      ({ name }) =>
        `The fit finds none of ${name}, so its other values mean nothing. Start it from other values, or leave it out.`,
    );
}

/** A scan as a concentration, but for a constant. */
function profileOf({ radius, signal }: Observed, isGradient: boolean): LoadingTable {
  let sum = 0;
  const integral = (value: number, i: number): number =>
    (sum += i && ((value + signal[i - 1]) * (radius[i] - radius[i - 1])) / 2);
  return { radius: [...radius], values: isGradient ? Array.from(signal, integral) : [...signal] };
}

/** `first` is the scan to start from, and the clock of the others starts with it. */
export function speciesAnalysis(
  setup: Setup,
  data: Observations,
  first: Observed | undefined,
  onProgress: () => void,
): Analysis {
  const rotor = setup.rotor.since(first?.time ?? 0);
  const initial = first && profileOf(first, setup.measured === "gradient");
  let marked = { ...sampleOf(setup), cell: setup.cell, initial: setup.initial };
  const experimentAt = (values?: readonly number[]): Experiment => {
    const sample = withValues(marked, values);
    const experiment = { ...experimentOf(sample, sample.cell, rotor), watched: setup.window };
    const offset = sample.initial?.offset ?? 0;
    if (initial)
      experiment.species[0].loading = withinCell(
        { ...initial, values: initial.values.map((value) => value + offset) },
        sample.cell,
      );
    return experiment;
  };

  // A loading that is left out is fitted: exactly if the equation is linear, and otherwise like any parameter.
  const atStart = experimentAt();
  const isOpen = marked.species.map(
    ({ loading }, k) => loading === undefined && !initial && atStart.species[k].loading !== 0,
  );
  const isLinear = isIdeal(atStart) && marked.species.every(({ ks, kD }) => !ks && !kD);
  if (!isLinear) {
    const fit = boundaryHeight(data.scans) / isOpen.filter(Boolean).length || 1;
    marked = {
      ...marked,
      species: marked.species.map((each, k) => (isOpen[k] ? { ...each, loading: { fit } } : each)),
    };
  }
  let size = 0;
  const columnOf = isOpen.map((open) => (open && isLinear ? size++ : FIXED));

  const isSmooth =
    isLinear &&
    isSmoothlySolved(setup) &&
    atStart.species.every(({ loading }) => typeof loading === "number");
  const simulator = new Simulator(setup, REACH, onProgress);
  return {
    parameters: parametersOf(marked, setup.window),
    simulator,
    ...(isSmooth &&
      data.rows > MANY_ROWS && {
        resolution(values) {
          const widthAt = resolutionOf(setup, data, experimentAt(values).species as IdealSolute[]);
          return (radius) => BLOCK * widthAt(radius);
        },
      }),
    basis: {
      size,
      parts: ({ take, isWanted = () => true, ...request }) =>
        simulator.run(
          { ...experimentAt(request.values), isCoupled: !isLinear },
          { ...request, take: (k, part) => take(columnOf[k], part), isWanted: (k) => isWanted(columnOf[k]) },
        ),
    },
    findings(values, { problem }) {
      const amounts = problem.x.read();
      const { cell, species } = experimentAt(values);
      const signals = species.map(({ loading }, k) =>
        columnOf[k] === FIXED ? meanLoading(loading) : amounts[columnOf[k]],
      );
      const found = describeSpecies(species, signals);
      return {
        amounts,
        summary: { ...cell, signal: total(signals), peaks: [], species: found },
        warnings: absentSpecies(found.filter((_, k) => isOpen[k])),
      };
    },
  };
}
