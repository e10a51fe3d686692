// Turns the solvers' state into the profiles that users get.
import type { F64s, Workspace } from "../../../bindings/workspace.js";
import { CoupledTransport } from "../../centrifuge/coupled.js";
import { addTerms, equilibriumOf, hasClosedForm } from "../../centrifuge/equilibrium.js";
import type { Experiment, IdealSolute } from "../../centrifuge/experiment.js";
import { gradedMesh } from "../../centrifuge/graded-mesh.js";
import { meanLoading } from "../../centrifuge/loading.js";
import { nodesOf, Sampler, type Transport } from "../../centrifuge/profile.js";
import { Rotor } from "../../centrifuge/rotor.js";
import { SiltflowError } from "../../core/errors.js";
import { inUnit } from "../../core/presentation.js";
import type { Concentrations } from "./result.js";

/** All the meshes' nodes, but for those that another mesh has one close to. */
function sharedNodes(transports: readonly Transport[]): number[] {
  const meshes = transports.map(({ profile }) => nodesOf(profile.mesh));
  if (meshes.length === 1) return [...meshes[0]];
  const inner = meshes.flatMap((nodes) =>
    Array.from(nodes.subarray(1, -1), (radius, i) => [radius, radius - nodes[i]]),
  );
  const kept = [meshes[0][0]];
  for (const [radius, gap] of inner.sort(([a], [b]) => a - b))
    if (radius - kept[kept.length - 1] > 0.75 * gap) kept.push(radius);
  return [...kept, meshes[0][meshes[0].length - 1]];
}

/** Lets `fill` write each species at the radii, and adds them up. */
export function concentrationsAt(
  space: Workspace,
  experiment: Experiment,
  radius: number[],
  fill: (scope: Workspace, radii: F64s, columns: F64s[]) => void,
): Concentrations {
  return space.scratch((scope) => {
    const { kernels } = scope;
    const columns = experiment.species.map(() => scope.f64(radius.length));
    const sum = scope.f64(radius.length);
    fill(scope, scope.f64From(radius), columns);
    for (const column of columns) {
      if (experiment.solver.scheme === "galerkin") kernels.raiseTo(radius.length, 0, column);
      kernels.combine(radius.length, 1, sum, 1, column, sum);
    }
    const listOf = (values: F64s): number[] => Array.from(values.view());
    return {
      radius: [...radius],
      concentration: listOf(sum),
      ...(columns.length > 1 && { species: columns.map(listOf) }),
    };
  });
}

export function readTransports(
  space: Workspace,
  experiment: Experiment,
  transports: readonly Transport[],
  radii = sharedNodes(transports),
): Concentrations {
  return concentrationsAt(space, experiment, radii, (scope, at, columns) => {
    const sampler = new Sampler(scope, at);
    for (const transport of transports)
      sampler.sample(transport, scope.list(transport.species.map((k) => columns[k])));
  });
}

function closedEquilibrium(
  space: Workspace,
  experiment: Experiment,
  speed: number,
  radii?: number[],
): Concentrations {
  const { cell } = experiment;
  const terms = experiment.species.map((solute) =>
    equilibriumOf(solute as IdealSolute, speed, cell, meanLoading(solute.loading)),
  );
  const layers = terms.flat().map(({ rate, reference }) => {
    const layer = Math.min(cell.bottom, 1 / Math.abs(rate * reference));
    return { from: reference - 8 * layer, to: reference + 8 * layer, length: layer / 30 };
  });
  const everywhere = { from: cell.meniscus, to: cell.bottom, length: (cell.bottom - cell.meniscus) / 200 };
  return concentrationsAt(
    space,
    experiment,
    radii ?? [...gradedMesh(space, cell, [everywhere, ...layers], 0.05)],
    (scope, at, columns) => columns.forEach((column, k) => addTerms(scope, terms[k], at, column)),
  );
}

/** A profile counts as settled when it changes by this share of its largest value while the time doubles. */
const SETTLED = 1e-7;
const MOST_DOUBLINGS = 24;

/** The profile that a speed leads to in the end. */
export function equilibriumAt(
  space: Workspace,
  experiment: Experiment,
  speed: number,
  radii: number[] | undefined,
  onProgress: () => void,
): Concentrations {
  if (hasClosedForm(experiment)) return closedEquilibrium(space, experiment, speed, radii);
  const steady: Experiment = {
    ...experiment,
    rotor: Rotor.steady(speed),
    solver: { scheme: "galerkin", tolerance: experiment.solver.tolerance },
  };
  const crossing = space.scratch(
    (scope) => new CoupledTransport(scope, steady, [Number.MAX_VALUE], []).crossingTime,
  );
  const times = Array.from({ length: MOST_DOUBLINGS }, (_, doubling) => crossing * 2 ** doubling);
  return space.scratch((scope) => {
    const transport = new CoupledTransport(scope, steady, times, []);
    let before: Concentrations | undefined;
    for (const time of times) {
      transport.advanceTo(time, onProgress);
      const now = readTransports(scope, steady, [transport], before?.radius);
      const [earlier, later] = [before, now].map(
        (each) => each?.species?.flat() ?? each?.concentration ?? [],
      );
      const largest = later.reduce((most, value) => Math.max(most, value), 0);
      if (before && later.every((value, i) => Math.abs(value - earlier[i]) <= SETTLED * largest))
        return readTransports(scope, steady, [transport], radii);
      before = readTransports(scope, steady, [transport]);
    }
    throw new SiltflowError("not-converged", `At ${inUnit(speed, "rpm")} rpm the profile does not settle.`, {
      hint: "A reaction may be too slow, or run one way only.",
    });
  });
}
