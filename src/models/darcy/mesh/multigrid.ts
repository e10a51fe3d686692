// The full approximation scheme of Huang, Chen and Rui, with Peaceman-Rachford as its smoother.
import type { F64s, I32s } from "../../../../bindings/workspace.js";
import type { DiffusionOptions } from "../../../elements/diffusion.js";
import type { Components } from "../../../elements/fields.js";
import { MeshGeometry } from "../../../elements/geometry.js";
import { LinearSpace } from "../../../elements/linear-space.js";
import { MassBalance } from "../../../elements/mass-balance.js";
import { asMesh, type Mesh } from "../../../mesh/mesh.js";
import { Interpolation } from "../../../solvers/interpolation.js";
import { type NonlinearLimits, type NonlinearSystem, solveNonlinear } from "../../../solvers/nonlinear.js";
import type { Law } from "./medium.js";
import { MixedFlow } from "./momentum.js";
import { PeacemanRachford } from "./peaceman-rachford.js";

const SWEEPS = 3;
const MOST_COARSEST_SWEEPS = 10_000;

/** The same flow on the mesh that a finer one refines, with the transfers between the two. */
export class CoarseLevel {
  readonly flow: MixedFlow;
  readonly map: Interpolation;
  readonly coarser: CoarseLevel | undefined;
  readonly #parent: I32s;

  private constructor(
    private readonly fine: LinearSpace,
    fixed: F64s,
    { mesh, parents }: NonNullable<Mesh["coarser"]>,
    method: DiffusionOptions["method"],
  ) {
    const { space, geometry: finer } = fine;
    const geometry = new MeshGeometry(space, asMesh(mesh));
    this.#parent = space.i32From(new Int32Array(finer.count).map((_, cell) => cell >> mesh.dimension));
    const weight = geometry.scalar();
    space.kernels.sumByGroup(finer.count, this.#parent, fine.weight, weight);
    const linear = new LinearSpace(geometry, { at: "nodes" }, weight);
    this.map = new Interpolation(space, linear.size, 2, parents, 0.5);
    // The coarse nodes come first among the fine ones, so `fixed` serves every level.
    this.coarser = CoarseLevel.below(linear, fixed, method);
    const balance = new MassBalance(linear, fixed, { method, coarser: this.coarser?.link });
    this.flow = new MixedFlow(balance, {
      resistance: geometry.tensor(),
      inertia: geometry.scalar(),
      force: geometry.vector(),
    });
  }

  /** Undefined if the mesh refines no other. */
  static below(fine: LinearSpace, fixed: F64s, method: DiffusionOptions["method"]): CoarseLevel | undefined {
    const { coarser } = fine.geometry.mesh;
    return coarser && new CoarseLevel(fine, fixed, coarser, method);
  }

  /** What the finer level's linear solver needs of this one. */
  get link(): DiffusionOptions["coarser"] {
    return { diffusion: this.flow.balance.diffusion, map: this.map };
  }

  /** Averages the finer level's coefficients, all the way down. */
  takeLaw({ resistance, inertia }: Law): void {
    const { law } = this.flow;
    this.average(resistance.parts, law.resistance.parts);
    if (inertia && law.inertia) this.average([inertia], [law.inertia]);
    this.coarser?.takeLaw(law);
  }

  /** Each coarse cell's mean of its children's values. */
  average(fine: readonly F64s[], coarse: readonly F64s[]): void {
    const { space, weight } = this.fine;
    space.scratch((scope) => {
      const weighted = scope.f64(weight.length, "unset");
      coarse.forEach((out, at) => {
        space.kernels.multiply(weight.length, weight, fine[at], weighted);
        space.kernels.sumByGroup(weight.length, this.#parent, weighted, out.fill(0));
        space.kernels.divide(out.length, out, this.flow.linear.weight, out);
      });
    });
  }

  addToChildren(coarse: Components, fine: Components): void {
    const { space, weight } = this.fine;
    fine.parts.forEach((part, axis) => {
      space.kernels.addByGroup(part.length, this.#parent, coarse.parts[axis], part);
      space.kernels.keepWhere(part.length, weight, part);
    });
  }
}

/** One V-cycle a step. */
export class NonlinearMultigrid implements NonlinearSystem {
  readonly #smoother: PeacemanRachford;
  readonly #below: NonlinearMultigrid | undefined;

  constructor(
    private readonly flow: MixedFlow,
    private readonly coarse: CoarseLevel | undefined,
    relaxation: F64s,
    private readonly limits: NonlinearLimits,
  ) {
    if (coarse) {
      const averaged = coarse.flow.geometry.scalar();
      coarse.average([relaxation], [averaged]);
      this.#below = new NonlinearMultigrid(coarse.flow, coarse.coarser, averaged, limits);
    }
    this.#smoother = new PeacemanRachford(flow, relaxation);
  }

  findStep(): void {
    const smoother = this.#smoother;
    if (!this.coarse || !this.#below)
      return void solveNonlinear(smoother, { ...this.limits, maxIterations: MOST_COARSEST_SWEEPS }, () => {});
    for (let sweep = 0; sweep < SWEEPS; sweep++) smoother.findStep();
    this.#correct(this.coarse, this.#below);
    // Without this the cycle stalls.
    smoother.project();
    // The sweeps in reverse, ending on the balance of mass.
    smoother.linearHalfStep();
    for (let sweep = 1; sweep < SWEEPS; sweep++) smoother.findStep();
  }

  advance(): number {
    return this.#smoother.advance();
  }

  /** Poses the coarse problem whose residuals, at the restricted state, are the restricted residuals. */
  #correct(coarse: CoarseLevel, below: NonlinearMultigrid): void {
    const { state, balance } = this.flow;
    const { geometry, linear, law, state: coarseState, balance: coarseBalance } = coarse.flow;
    const { combine, copy, multiply, scale } = geometry.space.kernels;
    const n = linear.size;
    geometry.space.scratch((scope) => {
      const [start, rest, imbalance] = [
        geometry.vector(scope),
        geometry.vector(scope),
        scope.f64(state.pressure.length, "unset"),
      ];
      coarse.average(state.velocity.parts, start.parts);
      geometry.copy(start, coarseState.velocity);
      copy(n, state.pressure, coarseState.pressure);

      geometry.clear(law.force);
      coarse.average(this.#smoother.imbalance().parts, rest.parts);
      geometry.combine(1, rest, -1, below.#smoother.imbalance(), law.force);
      coarseBalance.supply.fill(0);
      scale(n, -1, coarseBalance.sums(coarseState), coarseBalance.supply);
      multiply(imbalance.length, balance.sums(state), balance.diffusion.free, imbalance);
      coarse.map.restrict(imbalance, coarseBalance.supply);

      below.findStep();
      coarse.addToChildren(geometry.combine(1, coarseState.velocity, -1, start, start), state.velocity);
      combine(n, 1, coarseState.pressure, -1, state.pressure, coarseState.pressure);
      imbalance.fill(0);
      multiply(
        imbalance.length,
        coarse.map.addTo(coarseState.pressure, imbalance),
        balance.diffusion.free,
        imbalance,
      );
      combine(imbalance.length, 1, state.pressure, 1, imbalance, state.pressure);
    });
  }
}
