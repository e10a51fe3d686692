// The solids on the leaves of a quadtree that follows their fronts.
import { type F64s, type KernelRecord, Workspace } from "../../../../bindings/workspace.js";
import type { SolidsCells } from "./cells.js";
import type { ChannelLaws } from "./laws.js";
import { Quadtree, type TreePlan } from "./quadtree.js";

/** A wave crosses less than a cell in a step, and the finest level reaches four cells beyond a front. */
const STEPS_PER_TREE = 4;
/** A turn of gravity by more than this since the last tree, in radians, may start fronts at walls that have coarse cells. */
const SUDDEN_TURN = 0.05;

export interface AdaptivePlan extends TreePlan {
  /** The least detail that the finest level keeps, as a volume fraction. */
  threshold: number;
  /** Whether the solids diffuse or compress. */
  spreads: boolean;
}

function mark(
  space: Workspace,
  tree: Quadtree,
  laws: KernelRecord<"ChannelLaws">,
  plan: AdaptivePlan,
  down: readonly number[],
  duration: number,
): void {
  const { threshold, spacing } = plan;
  // The flux that would pile up a detail against a wall before the next tree.
  const [acrossX, acrossY] = spacing.map(
    (own, axis) => (threshold * own) / (STEPS_PER_TREE * duration * Math.abs(down[axis])),
  );
  space.kernels.projectQuadtree(tree.record);
  space.kernels.markQuadtree(tree.record, laws, threshold, acrossX, acrossY);
}

/** The tree of the start. The full one that it is cut from lives in memory of its own, since Wasm memory never shrinks. */
export function firstTree(
  laws: ChannelLaws,
  plan: AdaptivePlan,
  start: Float64Array,
  down: readonly number[],
  duration: number,
): Quadtree {
  const space = new Workspace();
  const full = Quadtree.full(space, plan, start);
  mark(space, full, laws.load(space), plan, down, duration);
  return full.regrow();
}

export class AdaptiveCells implements SolidsCells {
  #tree: Quadtree;
  /** What the steps need besides the tree. It gives its memory to the next tree while that is built. */
  readonly #scope: Workspace;
  #leaves: KernelRecord<"Leaves">;
  #steps = 0;
  #down: readonly number[] | undefined;

  /** With no `stream` the mixture is at rest. */
  constructor(
    private readonly space: Workspace,
    private readonly plan: AdaptivePlan,
    private readonly laws: KernelRecord<"ChannelLaws">,
    private readonly stream: F64s | undefined,
    start: Quadtree,
  ) {
    this.#scope = space.scope();
    this.#tree = start.copyTo(space);
    this.#leaves = this.#prepareSteps();
  }

  get count(): number {
    return this.#tree.leaves;
  }

  adapt(down: readonly number[], duration: number, greatest: number): void {
    const before = (this.#down ??= down);
    const hasTurned = Math.hypot(down[0] - before[0], down[1] - before[1]) > SUDDEN_TURN;
    if (this.#steps++ < STEPS_PER_TREE && !hasTurned) return;
    this.#scope.free();
    // A tree deepens by one level at a time.
    for (let round = hasTurned ? this.plan.depth : 1; round > 0; round--) {
      mark(this.space, this.#tree, this.laws, this.plan, down, duration);
      this.#tree = this.#tree.regrow(greatest);
    }
    this.#leaves = this.#prepareSteps();
    [this.#steps, this.#down] = [1, down];
  }

  step(sweeps: F64s): void {
    this.space.kernels.stepLeaves(this.#tree.record, this.#leaves, this.laws, sweeps);
  }

  tally(reference: number, totals: F64s): void {
    this.space.kernels.tallyLeaves(this.#tree.record, reference, totals);
  }

  finest(scope: Workspace): F64s {
    return this.#tree.expand(scope);
  }

  /** The finest grid is made in memory of its own, which is dropped. */
  fields(): { concentration: Float64Array; level: Float64Array } {
    const space = new Workspace();
    const tree = this.#tree.copyTo(space);
    const finest = tree.expand(space);
    const concentration = finest.read();
    space.kernels.quadtreeLevels(tree.record, finest);
    return { concentration, level: finest.read() };
  }

  #prepareSteps(): KernelRecord<"Leaves"> {
    const [scope, { broods, seams, record }] = [this.#scope, this.#tree];
    const leaves = scope.record("Leaves", {
      seamEnds: scope.i32(4),
      seams: scope.i32(2 * seams, "unset"),
      batch: scope.f64(4 * broods, "unset"),
      primitive: scope.f64(this.plan.spreads ? 4 * broods : 0, "unset"),
      gain: scope.f64(4 * broods),
      isMoving: this.stream ? 1 : 0,
      stream: this.stream ?? scope.f64(0),
    });
    scope.kernels.listSeams(record, leaves);
    return leaves;
  }
}
