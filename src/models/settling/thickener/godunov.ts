import type { F64s, KernelRecord } from "../../../../bindings/workspace.js";
import { unless } from "../../../core/errors.js";
import { loadCurve } from "../../../solids/curves.js";
import { solveNonlinear } from "../../../solvers/nonlinear.js";
import type { Cells, Stepper } from "./cells.js";
import type { SettlingFlux } from "../../../solids/flux.js";
import type { Feed, Load } from "./loading.js";

const NEWTON = { name: "Newton's method", tolerance: 1e-7, maxIterations: 24, hint: "" };
/** What the last iteration cuts from its step is lost, so it must be this much smaller than the step: rounding. */
const CUT_PENALTY = 1e9;

export interface GodunovPlan {
  /** The share of the height that a front should move in a step. */
  stride: number;
  /** A concentration to measure errors against, while the vessel holds less than that. */
  usual: number;
  /** The concentration of which a share does not settle. Unless given it is the feed's. */
  reference?: number;
  feed?: Feed;
}

/** Backward Euler steps of the Bürger-Diehl scheme, which are monotone however long they are. */
export class GodunovStepper implements Stepper {
  iterations = 0;
  readonly #system: KernelRecord<"SettlerSystem">;
  readonly #matrix: [lower: F64s, diagonal: F64s, upper: F64s];
  readonly #step: F64s;
  readonly #turns: F64s;
  readonly #firstFlux: F64s;
  #shift = NaN;
  #mixedFlow = NaN;

  constructor(
    readonly cells: Cells,
    private readonly flux: SettlingFlux,
    private readonly plan: GodunovPlan,
  ) {
    const { space } = cells;
    const [lower, diagonal, upper] = (this.#matrix = [cells.array(), cells.array(), cells.array()]);
    const turnCount = flux.turns(0).length;
    [this.#step, this.#firstFlux, this.#turns] = [cells.array(), cells.array(), space.f64(2 * turnCount)];
    this.#system = space.record("SettlerSystem", {
      primitive: loadCurve(space, flux.primitive),
      turnCount,
      turns: this.#turns,
      kinkCount: flux.kinks.length,
      kinks: space.f64From(flux.kinks),
      batch: cells.array(),
      batchSlope: cells.array(),
      compression: cells.array(),
      compressionSlope: cells.array(),
      byAbove: cells.array(),
      byBelow: cells.array(),
      lower,
      diagonal,
      upper,
      step: this.#step,
    });
  }

  longestStep(): number {
    return Infinity;
  }

  attempt(load: Load, duration: number): number {
    const { cells, plan } = this;
    const { count, record, space } = cells;
    const { kernels } = space;
    const [lower, diagonal, upper] = this.#matrix;
    const { flow, underflow, concentration } = load;
    const scale = Math.max(cells.held(), plan.usual * cells.volume);
    const first = this.iterations;
    this.#prepare(load);
    const newton = {
      findStep: (): void => {
        kernels.lineariseSettler(
          record,
          this.#system,
          duration,
          underflow,
          flow - underflow,
          flow * concentration,
        );
        if (this.iterations++ === first) kernels.copy(count + 3, cells.flux, this.#firstFlux);
        kernels.tridiagonalFactor(count, 1, lower, diagonal, upper);
        kernels.tridiagonalSolve(count, 1, lower, diagonal, upper, this.#step);
      },
      advance: (): number => kernels.updateSettler(record, this.#system, CUT_PENALTY) / scale,
    };
    if (!unless("not-converged", () => solveNonlinear(newton, NEWTON, () => undefined))) return Infinity;
    // The error in the solids under each face. Unlike that in a cell, it is of second order at a front too.
    const misplaced = (duration / 2) * kernels.settlerFluxChange(record, this.#firstFlux);
    return misplaced / (scale * plan.stride ** 2);
  }

  outlets(): [number, number] {
    return this.cells.ends();
  }

  #prepare({ flow, concentration }: Load): void {
    const { cells, plan } = this;
    const shift = cells.material.unsettleable * (plan.reference ?? concentration);
    if (shift !== this.#shift) {
      cells.shiftBy((this.#shift = shift));
      this.#turns.write(this.flux.turns(shift).flat());
    }
    if (!plan.feed?.dispersion) return;
    const { level, dispersion } = plan.feed;
    const share = dispersion.flow === undefined ? 1 : flow / dispersion.flow;
    if (share === this.#mixedFlow) return;
    this.#mixedFlow = share;
    const [peak, reach] = [share * dispersion.coefficient, share * dispersion.reach];
    cells.space.kernels.mixSettlerInlet(cells.record, peak, level / cells.size, reach / cells.size);
  }
}
