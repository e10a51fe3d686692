// The mixture's flow on the finest grid, and how long each solution of it may serve.
import type { F64s, KernelRecord, Workspace } from "../../../../bindings/workspace.js";
import { loadCurve } from "../../../solids/curves.js";
import { emptyMatrix, type LoadedMatrix } from "../../../solvers/sparse-matrix.js";
import type { Mixture } from "../mixture.js";
import type { SuspensionFields } from "../result.js";
import type { Box } from "./cells.js";
import { SaddleSolver } from "./saddle-solver.js";

/** The matrix's entries for a cell: 8 in each row of momentum, and 11 in that of continuity. */
const ENTRIES_PER_CELL = 27;
/** A solve's error is this share of the change that is allowed between solves, and at least the second. */
const [SOLVE_SHARE, FINEST_SOLVE] = [0.05, 1e-5];
/** A flow below this share of the settling velocity is none. */
const AT_REST = 1e-6;
/**
 * A wave on an interface between walls W apart decays at a rate of up to 0.077 W times the jump in weight over the sum of
 * the two viscosities. A flow that is held for twice the time of that decay overturns the wave, and makes it grow. With this
 * in place of 0.077, it is held for three quarters of that.
 */
const LEVELLING = 0.05;

export interface FlowPlan extends Box {
  /** The clear liquid's, in Pa s. */
  viscosity: number;
  /** The greatest settling velocity, in m/s, against which the changes of slower flows are measured. */
  fall: number;
  stabilisation: number;
  balanced: boolean;
  /** The share of the peak speed by which the flow may change between solves. */
  tolerance: number;
}

export class ChannelFlow {
  /** At the cells' corners, in m²/s. */
  readonly stream: F64s;
  solves = 0;
  /** At a cell's centre, in m/s. */
  peakSpeed = 0;
  /** The greatest rate at which a cell's content is replaced, in 1/s. */
  turnover = 0;
  /** The longest that any flow may be held, in s. */
  longestHold = Infinity;
  readonly #record: KernelRecord<"ChannelStokes">;
  readonly #laws: [buoyancy: KernelRecord<"LawCurve">, viscosity: KernelRecord<"LawCurve">];
  readonly #matrix: LoadedMatrix;
  readonly #load: F64s;
  readonly #solution: F64s;
  readonly #guess: F64s;
  /** The solution less the one before. */
  readonly #change: F64s;
  /** The shorter side of a cell in m, and the kernels' unit of velocity in m/s. */
  readonly #side: number;
  readonly #speedUnit: number;
  #solver: SaddleSolver | undefined;
  /** The last solve: when, how long after the one before, under what gravity, and how long it should serve. */
  #last = { time: 0, interval: 0, down: [0, 0] as readonly number[], hold: 0 };

  constructor(
    private readonly space: Workspace,
    private readonly plan: FlowPlan,
    mixture: Mixture,
    private readonly checkIn: () => void,
  ) {
    const { columns, rows, spacing } = plan;
    const cells = columns * rows;
    const side = (this.#side = Math.min(...spacing));
    this.#speedUnit = side ** 2 / plan.viscosity;
    this.stream = space.f64((columns + 1) * (rows + 1));
    this.#record = space.record("ChannelStokes", {
      columns,
      rows,
      isBalanced: Number(plan.balanced),
      constants: space.f64From([side / spacing[0], side / spacing[1], plan.stabilisation]),
      weight: space.f64(cells),
      viscosity: space.f64(cells),
    });
    this.#laws = [loadCurve(space, mixture.buoyancy), loadCurve(space, mixture.viscosity)];
    // Each cell on a wall lacks five entries for the cell beyond.
    this.#matrix = emptyMatrix(space, 3 * cells, ENTRIES_PER_CELL * cells - 10 * (columns + rows));
    [this.#load, this.#solution, this.#guess, this.#change] = [0, 1, 2, 3].map(() => space.f64(3 * cells));
  }

  get effort(): { factorisations: number; linearIterations: number } {
    return {
      factorisations: this.#solver?.factorisations ?? 0,
      linearIterations: this.#solver?.iterations ?? 0,
    };
  }

  /** Whether the flow may be held through a step, under gravity along `down`. */
  serves(from: number, to: number, down: readonly number[]): boolean {
    const last = this.#last;
    const turn = Math.hypot(down[0] - last.down[0], down[1] - last.down[1]);
    const isRecent = from === last.time || to - last.time <= Math.min(last.hold, this.longestHold);
    return isRecent && turn <= this.plan.tolerance;
  }

  solve(solids: F64s, time: number, down: readonly number[]): void {
    const { kernels } = this.space;
    const { columns, rows, spacing, viscosity, fall, tolerance } = this.plan;
    const [record, solution, change, last] = [this.#record, this.#solution, this.#change, this.#last];
    const [cells, interval] = [columns * rows, time - last.time];
    const weight = kernels.weighChannel(record, solids, ...this.#laws, 1 / viscosity);
    const width = Math.min(columns * spacing[0], rows * spacing[1]);
    this.longestHold = viscosity / (LEVELLING * weight * width);
    kernels.assembleChannelStokes(record, this.#matrix.record);
    kernels.loadChannelStokes(record, down[0], down[1], this.#load);

    // The guess carries on from the last two solutions.
    const onward = last.interval > 0 ? Math.min(2, interval / last.interval) : 0;
    kernels.combine(3 * cells, 1, solution, onward, change, this.#guess);
    // The dissipation of a shear across the vessel, at the speed that is the allowed error.
    const speed = Math.max(this.peakSpeed, AT_REST * fall) / this.#speedUnit;
    const error = Math.max(FINEST_SOLVE, SOLVE_SHARE * tolerance) * speed;
    this.#solver ??= new SaddleSolver(this.space, this.#matrix, this.checkIn);
    this.#solver.solve(this.#load, this.#guess, cells * ((error * this.#side) / width) ** 2);
    kernels.combine(3 * cells, 1, this.#guess, -1, solution, change);
    kernels.copy(3 * cells, this.#guess, solution);
    this.solves++;

    kernels.channelStream(record, solution, down[0], this.#speedUnit * spacing[1], this.stream);
    this.turnover = kernels.greatestThroughflow(columns, rows, this.stream) / (spacing[0] * spacing[1]);
    this.peakSpeed = this.#speedUnit * kernels.greatestChannelSpeed(cells, solution);
    const changed =
      (this.#speedUnit * kernels.greatestChannelSpeed(cells, change)) / Math.max(this.peakSpeed, fall);
    const hold = Math.min(2 * Math.max(interval, last.hold), (interval * tolerance) / changed || 0);
    this.#last = { time, interval, down, hold };
  }

  /** The pressure's mean is 0. */
  fields(): Pick<SuspensionFields, "velocity" | "pressure"> {
    const cells = this.plan.columns * this.plan.rows;
    const [x, y, pressure] = [this.#speedUnit, this.#speedUnit, this.#side].map((unit, part) =>
      this.space.scratch((scope) => {
        const { channelUnknown, scaleAndShift, sum } = scope.kernels;
        const values = scope.f64(cells, "unset");
        channelUnknown(cells, this.#solution, part, values);
        scaleAndShift(cells, unit, values, part === 2 ? (-unit * sum(cells, values)) / cells : 0, values);
        return values.read();
      }),
    );
    return { velocity: { x, y }, pressure };
  }
}
