import type { F64List, F64s, KernelRecord, Workspace } from "../../bindings/workspace.js";
import type { Experiment } from "./experiment.js";
import { Laws } from "./laws.js";
import type { Mesh, Profile } from "./profile.js";

/** M dc/dt = F(c) for all of a run's species on one mesh, and the linear systems that step it. */
export class CoupledSystem {
  readonly laws: Laws;
  profile: Profile;
  /** False while the sample only reacts, before the rotor starts. */
  isMoving = true;
  readonly #blocks: [lower: F64s, diagonal: F64s, upper: F64s];
  readonly #scratch: F64s;

  /** Has room for `capacity` nodes. */
  constructor(
    readonly space: Workspace,
    experiment: Experiment,
    readonly capacity: number,
  ) {
    const lanes = experiment.species.length;
    this.profile = {
      mesh: { radius: space.f64(capacity, "unset"), count: 0 },
      lanes,
      values: space.f64(capacity * lanes, "unset"),
    };
    this.laws = new Laws(space, experiment, this.profile.mesh.radius);
    const block = (): F64s => space.f64(capacity * lanes * lanes, "unset");
    this.#blocks = [block(), block(), block()];
    this.#scratch = space.f64(lanes * lanes);
  }

  /** The number of unknowns. */
  get size(): number {
    return this.profile.mesh.count * this.profile.lanes;
  }

  vector(): F64s {
    return this.space.f64(this.profile.values.length, "unset");
  }

  /** Takes another mesh. The concentrations are left for the caller to fill in. */
  useMesh({ radius, count }: Mesh): void {
    const own = this.profile.mesh.radius;
    this.space.kernels.copy(count, radius, own);
    this.profile = { ...this.profile, mesh: { radius: own, count } };
  }

  /** out = F(c). With `withSlopes`, `factor` can follow. */
  rates(c: F64s, omega: number, out: F64s, withSlopes = false): void {
    const { mesh, lanes } = this.profile;
    this.laws.evaluate({ mesh, lanes, values: c }, omega, withSlopes);
    this.space.kernels.coupledRates(
      mesh.count,
      lanes,
      mesh.radius,
      this.laws.values,
      omega ** 2,
      Number(this.isMoving),
      c,
      out,
    );
  }

  /** Factors M − step ∂F/∂c, with the laws' own slopes unless others are given. */
  factor(
    omega: number,
    step: number,
    diffusion: F64List = this.laws.diffusion,
    slopes: KernelRecord<"NodalLaws"> = this.laws.slopes,
  ): void {
    const { kernels } = this.space;
    const { mesh, lanes, values } = this.profile;
    kernels.coupledMatrix(
      mesh.count,
      lanes,
      mesh.radius,
      diffusion,
      slopes,
      omega ** 2,
      Number(this.isMoving),
      step,
      values,
      ...this.#blocks,
    );
    kernels.blockTridiagonalFactor(mesh.count, lanes, ...this.#blocks, this.#scratch);
  }

  solve(x: F64s): void {
    this.space.kernels.blockTridiagonalSolve(
      this.profile.mesh.count,
      this.profile.lanes,
      ...this.#blocks,
      this.#scratch,
      x,
    );
  }

  massTimes(x: F64s, out: F64s): void {
    const { mesh, lanes } = this.profile;
    this.space.kernels.massProduct(mesh.count, lanes, mesh.radius, x, out);
  }
}
