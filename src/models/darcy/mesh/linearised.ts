// Iterations that solve one linear problem a step: Newton's, and the relaxed fixed point of Sayah, "Convergence
// analysis of numerical schemes for the Darcy-Forchheimer problem" (2021), which freezes the speed.
import type { F64s, Workspace } from "../../../../bindings/workspace.js";
import type { Components } from "../../../elements/fields.js";
import type { FlowState } from "../../../elements/mass-balance.js";
import type { NonlinearSystem } from "../../../solvers/nonlinear.js";
import type { DarcySettings } from "../options.js";
import type { MixedFlow } from "./momentum.js";

/** The share of the imbalance that an iterative solver may leave for the next step: the last change, within these. */
const [LEAST_LEFT, MOST_LEFT] = [1e-6, 1e-2];

export class Linearised implements NonlinearSystem {
  readonly slope: NonlinearSystem["slope"];
  readonly #step: FlowState;
  readonly #trial: FlowState;
  readonly #rest: Components;
  /** For Picard's iteration, the cells' pressure at the iterate, and room for the next. */
  #pressures: F64s[] = [];
  #change = Infinity;

  constructor(
    scope: Workspace,
    private readonly flow: MixedFlow,
    private readonly options: Pick<DarcySettings["nonlinear"], "method" | "relaxation" | "stop">,
    private readonly cellPressure: (out: F64s) => void,
  ) {
    const { geometry, linear, state } = flow;
    const blank = (): FlowState => ({ velocity: geometry.vector(scope), pressure: scope.f64(linear.size) });
    this.#step = { ...blank(), release: state.release && geometry.scalar(scope) };
    this.#trial = blank();
    this.#rest = geometry.vector(scope);
    if (options.method === "newton") this.slope = (length) => this.#slopeAt(length);
    else this.#pressures = [geometry.scalar(scope), geometry.scalar(scope)];
  }

  findStep(): void {
    const { flow } = this;
    const { geometry, state, law, mobility, inertialResistance: shift } = flow;
    const { combine, copy, scale } = geometry.space.kernels;
    const [n, step] = [geometry.count, this.#step];
    const { method, relaxation } = this.options;
    flow.residual(state, this.#rest, method === "newton");
    if (method === "newton") flow.prepare(geometry.combine(1, mobility, 1, law.resistance, mobility), shift);
    else {
      // Half of β ρ |u| makes the error shrink equally fast along the flow and across it.
      if (relaxation === undefined) scale(n, 1.5, shift, shift);
      else addWhereOpen(flow, relaxation, shift);
      flow.prepare(law.resistance, shift);
    }
    geometry.addTimes(1, mobility, this.#rest, geometry.copy(state.velocity, step.velocity));
    step.pressure.fill(0);
    if (state.release && step.release) copy(n, state.release, step.release);
    flow.balance.reduce(step, Math.min(MOST_LEFT, Math.max(LEAST_LEFT, this.#change)));
    geometry.combine(1, step.velocity, -1, state.velocity, step.velocity);
    if (state.release && step.release) combine(n, 1, step.release, -1, state.release, step.release);
  }

  advance(length: number): number {
    this.#move(length, this.flow.state);
    const [before, dissipated] = [this.#change, this.#dissipation(this.#step.velocity)];
    if (this.#isRounding(dissipated)) return 0;
    if (!this.slope) return (this.#change = this.#picardChange());
    this.#change = this.#newtonChange(dissipated);
    // Once the steps shrink fast, all that are still to come add up to less than this.
    const ratio = this.#change / before;
    return before < 1 && ratio < 0.1 ? (this.#change * ratio) / (1 - ratio) : this.#change;
  }

  /** The whole step relative to the velocity, in L2 and in the norm of the dissipation. The pressure's error is of its square. */
  #newtonChange(dissipated: number): number {
    const { geometry, linear, state } = this.flow;
    const [change, velocity] = [this.#step, state].map((each) =>
      geometry.integrate(linear.weight, each.velocity),
    );
    return Math.sqrt(Math.max(change / velocity, dissipated / this.#dissipation(state.velocity)));
  }

  /** The relative change of the velocity and the pressure, in L2. */
  #picardChange(): number {
    const { geometry, linear, state } = this.flow;
    const { combine, sum, weightedDot } = geometry.space.kernels;
    const n = geometry.count;
    const [before, now] = this.#pressures;
    this.#pressures = [now, before];
    this.cellPressure(now);
    combine(n, 1, now, -1, before, before);
    const [pressureChange, pressure] = [before, now].map((values) =>
      weightedDot(n, linear.weight, values, values),
    );
    const [change, velocity] = [this.#step, state].map((each) =>
      geometry.integrate(linear.weight, each.velocity),
    );
    if (this.options.stop === "combined") return Math.sqrt((change + pressureChange) / (velocity + pressure));
    // A pressure that is 0 everywhere is measured against a millionth of the drag across the domain.
    const drag =
      (this.#dissipation(state.velocity) ** 2 / velocity) *
      (sum(n, linear.weight) / geometry.mesh.thickness) ** (2 / geometry.dimension);
    return Math.sqrt(change / velocity + pressureChange / Math.max(pressure, 1e-12 * drag));
  }

  #move(length: number, out: FlowState): FlowState {
    const { geometry, linear, state } = this.flow;
    const { combine } = geometry.space.kernels;
    const step = this.#step;
    geometry.combine(1, state.velocity, length, step.velocity, out.velocity);
    combine(linear.size, 1, state.pressure, length, step.pressure, out.pressure);
    if (out.release && step.release)
      combine(geometry.count, 1, out.release, length, step.release, out.release);
    return out;
  }

  /** The energy's derivative. The pressure adds nothing to it, since the step balances, but keeps its terms small. */
  #slopeAt(length: number): number {
    const { flow } = this;
    const rest = flow.residual(this.#move(length, this.#trial), this.#rest);
    return -flow.geometry.integrate(flow.linear.weight, rest, this.#step.velocity);
  }

  #dissipation(velocity: Components): number {
    const { geometry, linear, law, inertialResistance } = this.flow;
    geometry.clear(this.#rest);
    geometry.addTimes(1, law.resistance, velocity, this.#rest);
    geometry.addScaled(1, inertialResistance, velocity, this.#rest);
    return geometry.integrate(linear.weight, velocity, this.#rest);
  }

  /** Whether a step that dissipates that much is no more than the pressure's last digits would drive. */
  #isRounding(dissipated: number): boolean {
    const { geometry, linear, state, balance } = this.flow;
    const { dot, maxAbs } = geometry.space.kernels;
    const conductance = dot(linear.size, balance.diffusion.diagonal, balance.diffusion.free);
    return dissipated <= conductance * (2 * Number.EPSILON * maxAbs(linear.size, state.pressure)) ** 2;
  }
}

/** out += value, in the cells that are not left out. */
export function addWhereOpen({ geometry, linear }: MixedFlow, value: number, out: F64s): F64s {
  const { keepWhere, scaleAndShift } = geometry.space.kernels;
  scaleAndShift(geometry.count, 1, out, value, out);
  keepWhere(geometry.count, linear.weight, out);
  return out;
}
