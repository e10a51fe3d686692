import type { F64s } from "../../../bindings/workspace.js";
import type { StepFailure } from "./failure.js";
import type { WaterfloodSettings } from "./options.js";
import { PressureSolver } from "./pressure.js";
import type { ByComponent, Reservoir } from "./reservoir.js";
import { TransportSolver } from "./transport.js";
import { cellViews, type Well } from "./well.js";

/** A producer's rate at the surface depends on the saturations, so a step is repeated until it is met to this share. */
const RATE_TOLERANCE = 1e-4;
const MOST_REPEATS = 10;
/** After the last repeat, this will do. */
const LAST_RATE_TOLERANCE = 0.01;
/**
 * Most of a well's drawdown is in its own cells. If their mobility changes by more than this, the step is repeated with
 * the new one. On a rate it is only the well's own pressure that is late.
 */
const MOBILITY_TOLERANCE = { pressure: 0.1, rate: 0.3 };
/** It is also repeated if the fluids miss filling the pores by this share of what the wells have moved. */
const VOLUME_TOLERANCE = 0.02;
const MOST_STALE_REPEATS = 2;
/** Changes below this share of the pore volume do not steer the steps. */
const NOISE = 1e-6;
/** Errors in the cells' amounts mostly cancel, and those in the wells' flow add up from step to step, so they count this much more. */
const FLOW_WEIGHT = 100;
const COMPONENTS = ["water", "oil", "polymer"] as const;

/** Takes steps of a waterflood: first the pressure, then the transport, both implicit. */
export class Stepper {
  readonly pressure: PressureSolver;
  readonly transport: TransportSolver;
  /** Of the step just tried, as `Reservoir.volumeError` gives it. */
  volumeError = 0;
  /** The pressure, saturation and concentration, each with its value at the start of the step. */
  readonly #saved: [now: F64s, before: F64s][];
  readonly #initial: ByComponent<F64s>;
  /** The amounts' rates of change over the last step. */
  readonly #trend: ByComponent<F64s>;
  readonly #sums: F64s;
  /** The flow of all wells in m³/s: in the step just tried, and in the last one unless the wells have changed since. */
  #flow = 0;
  #lastFlow: number | undefined;
  /** By all wells since time 0, in m³. */
  #pumped = 0;

  constructor(
    private readonly reservoir: Reservoir,
    { solver, wells }: WaterfloodSettings,
    onIteration: () => void,
  ) {
    const { space, amounts } = reservoir;
    const { tolerance = reservoir.isCompressible ? 5e-4 : 1e-10, maxIterations = 500 } = solver;
    this.pressure = new PressureSolver(reservoir, wells.length, { tolerance, maxIterations }, onIteration);
    this.transport = new TransportSolver(reservoir, tolerance, onIteration);
    const copyOf = (values: F64s, factor = 1): F64s => {
      const copy = space.f64(values.length);
      space.kernels.scale(values.length, factor, values, copy);
      return copy;
    };
    const scaled = (factor: number): ByComponent<F64s> => ({
      water: copyOf(amounts.water, factor),
      oil: copyOf(amounts.oil, factor),
      polymer: copyOf(amounts.polymer, factor),
    });
    this.#saved = [reservoir.pressure, reservoir.saturation, reservoir.concentration].map((now) => [
      now,
      copyOf(now),
    ]);
    [this.#initial, this.#trend] = [scaled(1), scaled(0)];
    this.#sums = space.f64(3);
  }

  /** Tries a step, which must then be kept or undone. */
  attempt(wells: readonly Well[], length: number): StepFailure | undefined {
    const { reservoir } = this;
    const { water, oil } = reservoir;
    const level = wells.some(({ orders }) => orders.reservoirRate < Infinity)
      ? [reservoir.meanPressure()]
      : undefined;
    const factors = {
      water: level ? 1 / water.shrinkageAt(level)[0] : 1,
      oil: level ? 1 / oil.shrinkageAt(level)[0] : 1,
    };
    const cells = cellViews(reservoir);
    for (const well of wells) well.startStep(cells, { water: water.density, oil: oil.density }, factors);
    for (let repeat = 0; repeat <= MOST_REPEATS; repeat++) {
      const failure = this.pressure.solve(wells, length) ?? this.transport.solve(wells, length, repeat > 0);
      if (failure) return failure;
      this.#flow = wells.reduce((total, { totalFlow }) => total + totalFlow, 0);
      this.volumeError = reservoir.volumeError(this.transport.amounts);
      const isStale = repeat < MOST_STALE_REPEATS && this.#isStale(wells, length);
      const after = cellViews(reservoir);
      const tolerance = repeat < MOST_REPEATS ? RATE_TOLERANCE : LAST_RATE_TOLERANCE;
      if (!isStale && wells.every((well) => well.rateError(after) <= tolerance)) return undefined;
      for (const well of wells) well.aim(after, true);
    }
    return {
      cause: "a producer could not be held to its rate",
      hint: "Give it a limit on its pressure or its liquid rate.",
    };
  }

  /** Whether the transport has changed too much for the pressure that was found before it. */
  #isStale(wells: readonly Well[], length: number): boolean {
    const allowed = NOISE + (VOLUME_TOLERANCE * length * this.#flow) / this.reservoir.totalPoreVolume;
    const cells = cellViews(this.reservoir);
    return (
      this.volumeError > allowed ||
      wells.some((well) => well.mobilityChange(cells) > MOBILITY_TOLERANCE[well.control])
    );
  }

  /**
   * Backward Euler's error in the step just tried: half of how far the cells' amounts are from their trend. It is a share
   * of how far they have come from the start, and will in `horizon` more. Small cells hold little, so they hardly count.
   * The volume that the wells move is judged likewise.
   */
  error(length: number, horizon: number): number {
    const { amounts, totalPoreVolume, space } = this.reservoir;
    const { measureDrift } = space.kernels;
    const [water, oil, polymer] = COMPONENTS.map((name) => {
      const now = amounts[name];
      measureDrift(
        now.length,
        length,
        this.transport.amounts[name],
        this.#initial[name],
        now,
        this.#trend[name],
        this.#sums,
      );
      const [moved, changed, strayed] = this.#sums.view();
      return { error: strayed / 2, scale: moved + (changed * horizon) / length };
    });
    const noise = NOISE * totalPoreVolume;
    const flowError = (length * Math.abs(this.#flow - (this.#lastFlow ?? this.#flow))) / 2;
    return Math.max(
      (FLOW_WEIGHT * flowError) / (this.#pumped + (length + horizon) * this.#flow + noise),
      (water.error + oil.error) / (water.scale + oil.scale + noise),
      polymer.error / (polymer.scale + noise),
    );
  }

  keep(length: number): void {
    const { amounts, space, record, polymer } = this.reservoir;
    const { combine, copy, keepAdsorbed } = space.kernels;
    for (const name of COMPONENTS) {
      const [next, n] = [this.transport.amounts[name], amounts[name].length];
      combine(n, 1 / length, next, -1 / length, amounts[name], this.#trend[name]);
      copy(n, next, amounts[name]);
    }
    this.transport.keep(length);
    this.#pumped += length * (this.#lastFlow = this.#flow);
    if (polymer) keepAdsorbed(record);
    for (const [now, before] of this.#saved) copy(now.length, now, before);
  }

  undo(): void {
    const { reservoir } = this;
    for (const [now, before] of this.#saved) reservoir.space.kernels.copy(now.length, before, now);
    reservoir.fill.fill(1);
    reservoir.refresh();
    this.#forgetSetUps();
  }

  /** Says that the wells have new orders. */
  restart(): void {
    this.#lastFlow = undefined;
    this.#forgetSetUps();
  }

  #forgetSetUps(): void {
    this.pressure.system.forget();
    this.transport.forget();
  }
}
