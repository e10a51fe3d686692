// Picks the scheme for a run, and splits its species among the transports that carry them.
import type { Workspace } from "../../bindings/workspace.js";
import { SiltflowError } from "../core/errors.js";
import { limitCells } from "../core/limits.js";
import { missingKey } from "../core/schema.js";
import { CharacteristicTransport } from "./characteristic.js";
import { ClaverieTransport } from "./claverie.js";
import { type CoupledPlan, CoupledTransport } from "./coupled.js";
import { type Experiment, type IdealSolute, isIdeal } from "./experiment.js";
import { type IdealPlan, planIdeal } from "./ideal-plan.js";
import { BATCH, IdealTransport } from "./ideal.js";
import type { Transport } from "./profile.js";
import { equalSteps } from "./schedule.js";

/**
 * Starts some of the species, on meshes and steps that were chosen for one run. Given a slightly different run
 * it keeps them, so the solution varies smoothly with the parameters, as a fit needs.
 */
export interface Starter {
  species: readonly number[];
  /** For a batch of ideal species, all that another thread needs to start it. */
  plan?: IdealPlan;
  start(space: Workspace, experiment: Experiment): Transport;
}

function requireSchemeKeys(experiment: Experiment): void {
  const { scheme, mesh, speedChanges, elements, step } = experiment.solver;
  const unsupported = (key: string, reason: string): SiltflowError =>
    new SiltflowError("unsupported", reason, { key });
  if (mesh && scheme !== "characteristic")
    throw unsupported("solver.mesh", "This is for the characteristic scheme only.");
  if (speedChanges && scheme !== "claverie")
    throw unsupported("solver.speedChanges", "This is for the claverie scheme only.");
  if (experiment.incubation && scheme !== "galerkin")
    throw unsupported("incubation", "This needs the default scheme.");
  if (scheme === "claverie" && !(elements && step))
    throw missingKey(
      elements ? "solver.step" : "solver.elements",
      "Claverie's scheme takes equal elements and steps.",
    );
  if (scheme === "characteristic" && !isIdeal(experiment))
    throw unsupported("solver.scheme", "The characteristic scheme needs constant s and D, and no reactions.");
}

/** Species that move the same way at similar speeds need similar meshes. */
function batchesOf(species: readonly IdealSolute[]): number[][] {
  const order = species.map((_, k) => k).sort((a, b) => Math.abs(species[b].s) - Math.abs(species[a].s));
  return [order.filter((k) => species[k].s >= 0), order.filter((k) => species[k].s < 0)].flatMap((group) =>
    Array.from({ length: Math.ceil(group.length / BATCH) }, (_, batch) =>
      group.slice(batch * BATCH, (batch + 1) * BATCH),
    ),
  );
}

/** Plans a run up to the last of the ascending `times`, with steps that end on each. */
export function planRun(space: Workspace, design: Experiment, times: readonly number[]): Starter[] {
  requireSchemeKeys(design);
  const { scheme, step, elements, speedChanges } = design.solver;
  limitCells(elements ?? 0, { key: "solver.elements" });
  const species = design.species as IdealSolute[];
  if (scheme === "characteristic") {
    const runs = equalSteps(design.rotor, times, step, 1);
    return species.map((solute, k) => ({
      species: [k],
      start: (scope, run) => new CharacteristicTransport(scope, run, [k], runs, solute),
    }));
  }
  if (isIdeal(design) && speedChanges !== "fold") {
    const batches = batchesOf(species);
    const plans = planIdeal(
      space,
      design,
      batches.map((batch) => batch.map((k) => species[k])),
      times,
    );
    return batches.map((batch, i) => ({
      species: batch,
      plan: plans[i],
      start: (scope, run) => new IdealTransport(scope, run, batch, plans[i]),
    }));
  }
  if (scheme === "claverie") {
    const runs = equalSteps(design.rotor, times, step, 1);
    return [
      {
        species: [...species.keys()],
        start: (scope, run) => new ClaverieTransport(scope, run, elements as number, runs),
      },
    ];
  }
  const plan: CoupledPlan = [];
  return [
    { species: [...species.keys()], start: (scope, run) => new CoupledTransport(scope, run, times, plan) },
  ];
}
