// Starts and runs the chosen iteration for inertia on a mesh.
import type { F64s } from "../../../../bindings/workspace.js";
import { solveNonlinear } from "../../../solvers/nonlinear.js";
import type { DarcySettings } from "../options.js";
import { limitsOf } from "../scheme.js";
import { addWhereOpen, Linearised } from "./linearised.js";
import type { MixedFlow } from "./momentum.js";
import { type CoarseLevel, NonlinearMultigrid } from "./multigrid.js";
import { PeacemanRachford } from "./peaceman-rachford.js";

export interface InertialFlow {
  flow: MixedFlow;
  coarse: CoarseLevel | undefined;
  cellPressure(out: F64s): void;
  /** Whether the state's velocity was given as a start. */
  isStarted: boolean;
}

/** Darcy's flow, or in a run in time that of the law as linearised at the last step's velocity. */
function startLinearly({ flow, coarse }: InertialFlow): void {
  const { geometry, law, mobility, state } = flow;
  const prepareBelow = (level: CoarseLevel | undefined): void => {
    if (!level) return;
    prepareBelow(level.coarser);
    level.flow.prepare(level.flow.law.resistance, level.flow.geometry.zeros);
  };
  prepareBelow(coarse);
  geometry.space.scratch((scope) => {
    const rest = flow.residual(state, geometry.vector(scope), true);
    flow.prepare(geometry.combine(1, mobility, 1, law.resistance, mobility), flow.inertialResistance);
    geometry.addTimes(1, mobility, rest, state.velocity);
  });
  flow.balance.reduce(state, 1e-4);
}

/**
 * Where pressure or force drives the flow, Darcy's velocity can be too large by decades, which Newton's method would
 * take many steps to lose. Each cell's own law, under Darcy's pressure, gives one of the right size to linearise at.
 */
function restart(inertial: InertialFlow): void {
  const { geometry, linear, law, state } = inertial.flow;
  geometry.combine(1, law.force, -1, linear.gradient(state.pressure, state.velocity), state.velocity);
  geometry.space.kernels.solveInertia(
    geometry.count,
    geometry.dimension,
    law.resistance.parts[0],
    law.inertia as F64s,
    state.velocity.list,
  );
  startLinearly(inertial);
}

/**
 * The relaxation should be about β ρ |u|. Darcy's speed gives that if the rate is prescribed; if the pressure is, it is
 * nearer to the geometric mean of that and the viscous resistance. This goes midway between the two, and adds the
 * viscous resistance.
 */
function usualRelaxation(flow: MixedFlow, out: F64s): F64s {
  const { geometry, law, inertialResistance } = flow;
  const { combine, multiply, squareRoots } = geometry.space.kernels;
  const [n, [viscous]] = [geometry.count, law.resistance.parts];
  geometry.space.scratch((scope) => flow.residual(flow.state, geometry.vector(scope)));
  multiply(n, viscous, inertialResistance, out);
  squareRoots(n, out);
  multiply(n, out, inertialResistance, out);
  squareRoots(n, out);
  combine(n, 1, out, 1, viscous, out);
  return out;
}

/** Returns the number of iterations. The mass is left nearly in balance. */
export function solveInertia(
  inertial: InertialFlow,
  options: DarcySettings["nonlinear"],
  onProgress: (fraction: number) => void,
): number {
  const { flow, coarse, cellPressure, isStarted } = inertial;
  const { geometry } = flow;
  const { method } = options;
  const limits = limitsOf(options);
  coarse?.takeLaw(flow.law);
  // Newton's line search needs a start that balances.
  if (method === "newton" || (!isStarted && options.start === "darcy")) {
    // The velocity's radial part is known already, but Darcy's flow does not feel its inertia.
    const { radial } = flow;
    flow.radial = undefined;
    startLinearly(inertial);
    flow.radial = radial;
  }
  if (method === "newton" && !isStarted) restart(inertial);
  if (method === "newton" || method === "picard")
    return geometry.space.scratch(
      (scope) =>
        solveNonlinear(new Linearised(scope, flow, options, cellPressure), limits, onProgress).iterations,
    );

  const relaxation = options.relaxation
    ? addWhereOpen(flow, options.relaxation, geometry.scalar())
    : usualRelaxation(flow, geometry.scalar());
  const system =
    method === "multigrid"
      ? new NonlinearMultigrid(flow, coarse, relaxation, limits)
      : new PeacemanRachford(flow, relaxation);
  return solveNonlinear(system, limits, onProgress).iterations;
}
