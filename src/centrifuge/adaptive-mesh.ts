// Keeps a mesh fine where the concentrations bend, for laws whose fronts cannot be foreseen.
import type { F64s } from "../../bindings/workspace.js";
import type { CoupledSystem } from "./coupled-system.js";
import type { Experiment } from "./experiment.js";
import { tooManyNodes } from "./graded-mesh.js";
import { carry, type Mesh, type Profile } from "./profile.js";

/** The change in length from one element to the next, at a tolerance of 1e-4. */
const GRADING = 0.04;
/** A mesh is made again when an element is this much too long. */
const TOO_LONG = 1.4;
/** Refinement reaches this many elements further than it is needed, at a tolerance of 1e-4. */
const REACH = 20;
/** The share of the tolerance that interpolation may take. */
const SHARE = 0.25;

export class AdaptiveMesh {
  readonly #longest: F64s;
  readonly #widened: F64s;
  readonly #atEdges: F64s;
  readonly #nodes: F64s;
  readonly #moved: F64s;
  readonly #coarseness: number;

  /** `layer` is the thinnest that a wall layer is expected to be, and `scale` a typical concentration. */
  constructor(
    private readonly system: CoupledSystem,
    private readonly experiment: Experiment,
    private readonly layer: number,
    private readonly scale: number,
  ) {
    [this.#longest, this.#widened, this.#atEdges, this.#nodes] = [0, 1, 2, 3].map(() =>
      system.space.f64(system.capacity, "unset"),
    );
    this.#moved = system.vector();
    this.#coarseness = Math.sqrt(experiment.solver.tolerance / 1e-4);
  }

  isTooCoarse(): boolean {
    const { mesh, lanes, values } = this.system.profile;
    const { cell, solver } = this.experiment;
    const [shortest, longest] = [this.layer / 1000, (cell.bottom - cell.meniscus) / 100].map(
      (length) => length * this.#coarseness,
    );
    return (
      this.system.space.kernels.lengthsForCurvature(
        mesh.count,
        lanes,
        mesh.radius,
        values,
        this.scale,
        SHARE * solver.tolerance,
        shortest,
        longest,
        this.#longest,
      ) > TOO_LONG
    );
  }

  /** A mesh for the profile that `isTooCoarse` last saw. It holds until the next call. */
  refined(): Mesh {
    const { space, capacity, profile } = this.system;
    const elements = profile.mesh.count - 1;
    space.kernels.widenRefinement(
      elements,
      Math.ceil(REACH / this.#coarseness),
      this.#longest,
      this.#widened,
    );
    // A layer can form at a wall within one step, so the mesh is always ready for it.
    const widened = this.#widened.view();
    for (const end of [0, elements - 1])
      widened[end] = Math.min(widened[end], (this.layer / 10) * this.#coarseness);
    const count = space.kernels.gradedNodes(
      elements,
      profile.mesh.radius,
      this.#widened,
      GRADING * this.#coarseness,
      this.#atEdges,
      capacity,
      this.#nodes,
    );
    if (count === 0) throw tooManyNodes(capacity);
    return { radius: this.#nodes, count };
  }

  /** Moves the system to a mesh, keeping each species' mass. */
  moveTo(mesh: Mesh): void {
    const { system } = this;
    const { lanes } = system.profile;
    const moved: Profile = { mesh, lanes, values: this.#moved };
    for (let lane = 0; lane < lanes; lane++) carry(system.space, system.profile, lane, moved, lane);
    system.useMesh(mesh);
    system.space.kernels.copy(system.size, this.#moved, system.profile.values);
  }
}
