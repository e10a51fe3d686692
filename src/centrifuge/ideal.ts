import type { KernelRecord, Workspace } from "../../bindings/workspace.js";
import type { Experiment, IdealSolute } from "./experiment.js";
import type { IdealPlan } from "./ideal-plan.js";
import { load, meshOf, type Profile, type Transport } from "./profile.js";
import type { Run } from "./schedule.js";

/** Species that share a mesh and go through SIMD together. */
export const BATCH = 8;
const STEPS_BETWEEN_REPORTS = 256;

/** Up to eight ideal species on one fixed mesh, by linear elements. */
export class IdealTransport implements Transport {
  readonly profile: Profile;
  readonly order: 2 | 4;
  steps = 0;
  readonly #batch: KernelRecord<"IdealBatch">;
  readonly #isGalerkin: boolean;
  #next = 0;
  #factored?: Run;

  constructor(
    private readonly space: Workspace,
    experiment: Experiment,
    readonly species: readonly number[],
    private readonly plan: IdealPlan,
  ) {
    const { cell, solver } = experiment;
    const solutes = species.map((index) => experiment.species[index] as IdealSolute);
    const lanes = solutes.length <= 2 ? 2 : BATCH;
    const mesh = meshOf(space, plan.nodes);
    const { count, radius } = mesh;
    space.kernels.fitNodes(count, cell.meniscus, cell.bottom, radius);
    this.#isGalerkin = solver.scheme === "galerkin";
    this.order = this.#isGalerkin ? 4 : 2;
    this.profile = { mesh, lanes, values: space.f64((count + 1) * lanes) };
    // Spare lanes repeat the last species.
    const inLanes = Array.from({ length: lanes }, (_, lane) => solutes[Math.min(lane, solutes.length - 1)]);
    inLanes.forEach(({ loading }, lane) =>
      load(space, loading, this.profile, lane, this.#isGalerkin ? "projected" : "nodal"),
    );
    this.#batch = space.record("IdealBatch", {
      count,
      lanes,
      radius,
      s: space.f64From(inLanes.map(({ s }) => s)),
      D: space.f64From(inLanes.map(({ D }) => D)),
      concentration: this.profile.values,
      forward: space.f64(4 * count * lanes),
      backward: space.f64(count * lanes),
      reduced: space.f64(count * lanes, "unset"),
    });
  }

  advanceTo(time: number, onProgress: (time: number) => void): void {
    const { kernels } = this.space;
    const { runs } = this.plan;
    for (; runs[this.#next]?.to <= time; this.#next++) {
      const run = runs[this.#next];
      const { length, omegaSquared, implicitness, count, to } = run;
      const last = this.#factored;
      if (
        last?.length !== length ||
        last.omegaSquared !== omegaSquared ||
        last.implicitness !== implicitness
      ) {
        kernels.idealFactor(
          this.#batch,
          omegaSquared,
          length,
          implicitness,
          this.#isGalerkin && implicitness < 1,
        );
        this.#factored = run;
      }
      for (let left = count; left > 0; left--) {
        kernels.idealStep(this.#batch);
        if (++this.steps % STEPS_BETWEEN_REPORTS === 0) onProgress(to - left * length);
      }
    }
  }
}
