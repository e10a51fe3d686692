// Claverie's scheme for species that are not ideal (Todd and Haschemeyer 1981, equation 5): backward Euler for
// constant s0 and D0, and all the rest explicit. For the change in c it reads (B + Δt K0) δ = Δt F(c).
import type { F64List, F64s, KernelRecord, Workspace } from "../../bindings/workspace.js";
import { SiltflowError } from "../core/errors.js";
import { evenlySpaced } from "../core/interpolate.js";
import { formatNumber } from "../core/text.js";
import { CoupledSystem } from "./coupled-system.js";
import type { Experiment } from "./experiment.js";
import { load, massOf, meshOf, type Profile, type Transport } from "./profile.js";
import type { Run } from "./schedule.js";

export class ClaverieTransport implements Transport {
  readonly species: number[];
  readonly order = 2;
  steps = 0;
  readonly #system: CoupledSystem;
  readonly #change: F64s;
  readonly #basicDiffusion: F64List;
  readonly #basicSlopes: KernelRecord<"NodalLaws">;
  /** The one speed in the matrix, if changes of speed are folded into the explicit terms. */
  readonly #matrixSpeed?: number;
  readonly #mass: number;
  #next = 0;
  #factored = "";

  constructor(
    private readonly space: Workspace,
    experiment: Experiment,
    elements: number,
    private readonly runs: readonly Run[],
  ) {
    const { species, cell, rotor, solver } = experiment;
    this.species = species.map((_, k) => k);
    const system = (this.#system = new CoupledSystem(space, experiment, elements + 1));
    this.#change = system.vector();
    system.useMesh(meshOf(space, evenlySpaced(cell.meniscus, cell.bottom, elements + 1)));

    // s0 and D0 are the laws' values for an infinitely dilute solution, in the middle of the column.
    const topSpeed = Math.max(...rotor.speedsUntil(runs.at(-1)?.to ?? 0));
    system.profile.values.fill(0);
    system.laws.evaluate(system.profile, topSpeed, true);
    const basic = system.laws.at(elements >> 1);
    const level = (value: number): F64s => space.f64(elements + 1).fill(value);
    const zeros = level(0);
    const none = space.list(basic.flatMap(() => basic.map(() => zeros)));
    this.#basicDiffusion = space.list(basic.map(({ D }) => level(D)));
    const drift = space.list(basic.flatMap(({ s }, k) => basic.map((_, j) => (j === k ? level(s) : zeros))));
    this.#basicSlopes = space.record("NodalLaws", { drift, diffusion: none, source: none });
    if (solver.speedChanges === "fold") this.#matrixSpeed = topSpeed;
    species.forEach(({ loading }, lane) => load(space, loading, system.profile, lane, "nodal"));
    this.#mass = massOf(space, system.profile, species.length);
  }

  get profile(): Profile {
    return this.#system.profile;
  }

  advanceTo(time: number, onProgress: (time: number) => void): void {
    const system = this.#system;
    const { values } = system.profile;
    for (; this.runs[this.#next]?.to <= time; this.#next++) {
      const { length, omegaSquared, count, to } = this.runs[this.#next];
      const speed = Math.sqrt(omegaSquared);
      const matrix = `${length} ${this.#matrixSpeed ?? speed}`;
      if (matrix !== this.#factored)
        system.factor(this.#matrixSpeed ?? speed, length, this.#basicDiffusion, this.#basicSlopes);
      this.#factored = matrix;
      for (let left = count; left > 0; left--) {
        system.rates(values, speed, this.#change);
        if (this.steps === 0) system.laws.requireSound(system.profile, 0);
        system.solve(this.#change);
        this.space.kernels.combine(system.size, 1, values, length, this.#change, values);
        if (++this.steps % 256 === 0) onProgress(to - left * length);
      }
      this.#requireStable(to);
    }
  }

  /** Wiggles that have outgrown the solution show as far more |c| than there is mass. */
  #requireStable(time: number): void {
    const { mesh, values } = this.profile;
    const [meniscus, next] = mesh.radius.view();
    if (
      this.space.kernels.sumAbs(this.#system.size, values) * meniscus * (next - meniscus) <=
      100 * Math.abs(this.#mass)
    )
      return;
    throw new SiltflowError(
      "not-converged",
      `Claverie's scheme became unstable before ${formatNumber(time, 4)} s.`,
      {
        hint: "It takes reactions and non-ideality explicitly. Shorten solver.step, or use the default scheme.",
      },
    );
  }
}
