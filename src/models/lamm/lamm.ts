import { Workspace } from "../../../bindings/workspace.js";
import { type Experiment, experimentOf, isIdeal, rotorOf } from "../../centrifuge/experiment.js";
import { loadingAt, meanLoading } from "../../centrifuge/loading.js";
import { massOf, type Transport } from "../../centrifuge/profile.js";
import { planRun } from "../../centrifuge/solver.js";
import { SiltflowError } from "../../core/errors.js";
import { freeParameters, withValues } from "../../core/fit.js";
import { limitMemory } from "../../core/limits.js";
import { siSchema } from "../../core/measures.js";
import { inUnit } from "../../core/presentation.js";
import { reportProgress, type RunControl, runToEnd } from "../../core/progress.js";
import { missingKey, parseOptions } from "../../core/schema.js";
import { total } from "../../core/statistics.js";
import { formatNumber } from "../../core/text.js";
import { type LammOptions, lammSchema, type LammSettings } from "./options.js";
import { concentrationsAt, equilibriumAt, readTransports } from "./readout.js";
import type { LammDiagnostics, LammProfile, LammResult, LammSpecies } from "./result.js";

/** Radii times species times output times. */
/** A species' concentration, with the sum and the radius. */
const BYTES_PER_VALUE = 24;
const MOST_VALUES = 5e7;

function settingsOf(options: LammOptions): LammSettings {
  const marked = parseOptions(siSchema(lammSchema), options);
  const [mark] = freeParameters(marked, () => [-Infinity, Infinity]);
  if (mark)
    throw new SiltflowError("unsupported", "lamm has no data to fit this to.", {
      key: mark.key,
      hint: "Give a value, or use the model auc-fit.",
    });
  const { times = [], equilibrium } = marked.output;
  if (times.length === 0 && !equilibrium) throw missingKey("output.times", "Or ask for output.equilibrium.");
  const early = times.findIndex((time) => time < 0);
  if (early >= 0)
    throw new SiltflowError("bad-value", "The run starts at time 0.", { key: `output.times.${early}` });
  return withValues(marked);
}

/** A wall's radius in other units may differ from it by rounding. */
function radiiInCell({ output: { radii }, cell: { meniscus, bottom } }: LammSettings): number[] | undefined {
  return radii?.map((radius, index) => {
    const inside = Math.min(bottom, Math.max(meniscus, radius));
    if (Math.abs(inside - radius) <= 1e-12 * radius) return inside;
    throw new SiltflowError(
      "bad-value",
      `${inUnit(radius, "cm")} cm is outside the liquid, which is from ${inUnit(meniscus, "cm")} to ${inUnit(bottom, "cm")} cm.`,
      { key: `output.radii.${index}` },
    );
  });
}

function describeSpecies({ species, cell }: Experiment, speed: number): LammSpecies[] {
  return species.map(({ name, loading, s, D, molarMass }) => ({
    name,
    loading: meanLoading(loading),
    ...(typeof s === "number" &&
      typeof D === "number" && {
        s,
        D,
        molarMass,
        reducedMass: (s * speed ** 2) / D,
        ...(s * speed !== 0 && {
          transitTime: Math.log(cell.bottom / cell.meniscus) / Math.abs(s * speed ** 2),
        }),
      }),
  }));
}

function warningsOf({ solver, species }: Experiment, { minimum }: LammDiagnostics): string[] {
  const loading = total(species.map((solute) => meanLoading(solute.loading)));
  return [
    minimum < -1e-3 * loading &&
      `The concentration falls to ${formatNumber(minimum, 3)}, so the mesh or the step is too coarse. Leave solver out to have them chosen.`,
    solver.scheme === "characteristic" &&
      "The characteristic scheme smears the layer at the wall, and can put its concentration several times too low. Use the default scheme there.",
  ].filter((warning) => warning !== false);
}

/** The loading itself, which a mesh would round off. */
function startingProfile(space: Workspace, experiment: Experiment, radius: number[]): LammProfile {
  const fill: Parameters<typeof concentrationsAt>[3] = (_scope, _radii, columns) =>
    experiment.species.forEach(({ loading }, k) =>
      columns[k].write(radius.map((each) => loadingAt(loading, each))),
    );
  return { time: 0, ...concentrationsAt(space, experiment, radius, fill) };
}

function* simulate(settings: LammSettings, control: RunControl): Generator<LammProfile, LammResult, void> {
  const { cell, output } = settings;
  const times = [...new Set(output.times)].sort((a, b) => a - b);
  const end = times.at(-1) ?? 0;
  const experiment = experimentOf(settings, cell, rotorOf(settings.rotor), times.length === 0);
  const { rotor, species, solver } = experiment;
  const radii = radiiInCell(settings);
  const space = new Workspace();
  const transports: Transport[] =
    times.length === 0 ? [] : planRun(space, experiment, times).map(({ start }) => start(space, experiment));
  const elements = (): number => Math.max(0, ...transports.map(({ profile }) => profile.mesh.count - 1));
  const values = (radii?.length ?? elements()) * species.length * times.length;
  limitMemory(BYTES_PER_VALUE * values, { key: "output" });
  if (values > MOST_VALUES) {
    throw new SiltflowError("too-large", "So many profiles do not fit in memory.", {
      key: "output",
      hint: "Ask for fewer times or radii.",
    });
  }

  const mass = (): number =>
    total(transports.map((each) => massOf(space, each.profile, each.species.length)));
  const loaded = mass();
  const diagnostics: LammDiagnostics = {
    scheme: solver.scheme,
    elements: 0,
    steps: 0,
    massBalance: 0,
    minimum: times.length > 0 ? Infinity : 0,
  };
  const profiles = new Map<number, LammProfile>();
  const masses: number[] = [];
  for (const time of times) {
    const before = times[masses.length - 1] ?? 0;
    transports.forEach((transport, index) => {
      const report = (reached: number): void =>
        reportProgress(
          control,
          "Sedimenting",
          (before + (index * (time - before) + reached - before) / transports.length) / end || 0,
        );
      transport.advanceTo(time, report);
      report(time);
      const { mesh, lanes, values } = transport.profile;
      if (time > 0 || end === 0)
        diagnostics.minimum = Math.min(
          diagnostics.minimum,
          space.kernels.leastValue(mesh.count, lanes, transport.species.length, values),
        );
      diagnostics.steps = Math.max(diagnostics.steps, transport.steps);
    });
    masses.push(mass());
    diagnostics.elements = Math.max(diagnostics.elements, elements());
    diagnostics.massBalance = Math.max(
      diagnostics.massBalance,
      Math.abs(masses[masses.length - 1] - loaded) / (loaded || 1),
    );
    if (!(diagnostics.massBalance < 1e-4))
      throw new SiltflowError("not-converged", `The solution broke down before ${formatNumber(time, 4)} s.`, {
        hint: "Use more elements, or leave solver out.",
      });
    const read = readTransports(space, experiment, transports, radii);
    const profile =
      time === 0 && (isIdeal(experiment) || !experiment.incubation)
        ? startingProfile(space, experiment, read.radius)
        : { time, ...read };
    profiles.set(time, profile);
    yield profile;
  }

  const held = [...new Set(rotor.phases.flatMap(({ speed, acceleration }) => (acceleration ? [] : speed)))];
  const equilibrium = (output.equilibrium ? held : []).map((speed, index) => ({
    speed,
    ...equilibriumAt(space, experiment, speed, radii, () =>
      reportProgress(control, "Finding the equilibrium", index / held.length),
    ),
  }));
  return {
    model: "lamm",
    summary: { ...cell, species: describeSpecies(experiment, Math.max(...held)) },
    series: {
      time: times,
      speed: times.map((time) => rotor.speedAt(time)),
      omega2t: times.map((time) => rotor.omega2t(0, time)),
      mass: masses,
    },
    profiles: (output.times ?? []).map((time) => profiles.get(time) as LammProfile),
    ...(output.equilibrium && { equilibrium }),
    diagnostics,
    warnings: warningsOf(experiment, diagnostics),
  };
}

/**
 * Concentration profiles in the sector-shaped cell of an ultracentrifuge, by the Lamm equation.
 *
 * @example
 * const { profiles } = lamm({
 *   cell: { meniscus: "6 cm", bottom: "7.2 cm" },
 *   rotor: { speed: "50000 rpm" },
 *   species: [{ s: "4.3 S", D: "6e-7 cm2/s" }],
 *   output: { times: ["1 h"], radii: ["6.8 cm"] },
 * });
 * profiles[0].concentration[0]; // 0.9186, the plateau
 */
export function lamm(options: LammOptions, control: RunControl = {}): LammResult {
  return runToEnd(lammSteps(options, control));
}

/** The same run as an iterator, which yields each profile in order of time and returns the result at the end. */
export function lammSteps(
  options: LammOptions,
  control: RunControl = {},
): Generator<LammProfile, LammResult, void> {
  return simulate(settingsOf(options), control);
}
