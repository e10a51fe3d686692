import { reportProgress, type RunControl } from "../../../core/progress.js";
import { missingKey } from "../../../core/schema.js";
import { requireRoomForSnapshots } from "../../../volumes/output-times.js";
import { Cells, type Stepper } from "./cells.js";
import { GodunovStepper } from "./godunov.js";
import { byStateKey, History, profileOf, STATE_KEYS, type TimedState } from "./history.js";
import type { Load } from "./loading.js";
import type { SolidsBalance, ThickenerState, ThickenerStep } from "./result.js";
import { settleToRest } from "./steady.js";
import { takeSteps } from "./steps.js";
import type { Tank } from "./tank.js";
import { TenLayerStepper } from "./ten-layer.js";

/** A steady state is first found on no more cells than this, and then on twice as many in turn. */
const COARSEST = 40;
/** The cells that a front may pass in a step. The error in time then falls with that in space. */
const STRIDE = 1;
/** The error of a step of the ten layers, relative to each concentration. */
const LAYER_TOLERANCE = 1e-4;

function stepperFor(tank: Tank, count: number): Stepper {
  const { material, flux, feed, settings } = tank;
  const cells = new Cells(tank, material, count, feed.level);
  return tank.isLayered
    ? new TenLayerStepper(cells, tank, settings.method.tolerance ?? LAYER_TOLERANCE)
    : new GodunovStepper(cells, flux, { stride: STRIDE / count, usual: tank.usualConcentration, feed });
}

/** A thickener on one number of cells. */
export class Run {
  readonly stepper: Stepper;
  /** Undefined for the steady state. */
  readonly history: History | undefined;
  readonly balance: SolidsBalance = { fed: 0, underflow: 0, overflow: 0, stored: 0 };
  state: TimedState = { time: 0, ...byStateKey(() => 0) };
  /** The greatest of each so far. */
  readonly peaks: ThickenerState = byStateKey(() => 0);
  weirTime: number | undefined;
  stepCount = 0;
  #heldAtStart = 0;
  /** A tank that starts full of mixed sludge has its blanket at the weir, and is not overloaded by that. */
  #isStartingFull: boolean;

  constructor(
    private readonly tank: Tank,
    readonly count: number,
    private readonly control: RunControl,
  ) {
    requireRoomForSnapshots(tank.outputTimes, 5 * count);
    this.stepper = stepperFor(tank, count);
    this.#isStartingFull = tank.initial !== undefined;
    this.history = tank.end ? new History(this.stepper.cells, tank.end, tank.outputTimes) : undefined;
  }

  get massBalance(): number {
    const { fed, underflow, overflow, stored } = this.balance;
    return Math.abs(fed - underflow - overflow - stored) / (fed + this.#heldAtStart) || 0;
  }

  /** `stage` is for the progress report. */
  *steps(stage: string): Generator<ThickenerStep, void, void> {
    const { tank, stepper, history, balance } = this;
    const { cells } = stepper;
    const { end, loading, initial, settings } = tank;
    const first = loading.at(0);
    if (end && initial !== undefined) cells.start([initial]);
    else this.stepCount = this.#findSteadyState(stepper);
    this.#observe(0);
    if (!end || !history) return this.#account(first, 1, cells.ends());

    [this.#heldAtStart, this.stepCount] = [this.state.solidsHeld, 0];
    const { step } = settings.time;
    const stable = loading.samples.reduce(
      (least, { load }) => Math.min(least, stepper.longestStep(load)),
      end,
    );
    const longest = step ?? Math.min(stable, loading.longestStep);
    const stops = [...history.stops, ...loading.breaks];
    const plan = { end, stops, step: longest, adaptive: !step, leniency: 2 };
    for (const { to, length, load, isWhole } of takeSteps(stepper, plan, (from, to) =>
      loading.over(from, to),
    )) {
      this.#account(load, length, stepper.outlets());
      this.#observe(to);
      balance.stored = this.state.solidsHeld - this.#heldAtStart;
      this.stepCount++;
      reportProgress(this.control, stage, to / end);
      if (isWhole) yield { ...this.state, profile: () => profileOf(cells, to) };
    }
  }

  #findSteadyState(stepper: Stepper): number {
    const { tank } = this;
    const load = tank.loading.at(0);
    if (load.underflow === 0)
      throw missingKey(
        "initial",
        "With no underflow at the start there is no steady state: give this and time.end.",
      );
    const { count } = stepper.cells;
    if (count > COARSEST && !tank.isLayered) {
      const coarser = stepperFor(tank, Math.ceil(count / 2));
      this.#findSteadyState(coarser);
      stepper.cells.start(coarser.cells.profile());
    }
    return settleToRest(stepper, load, this.control);
  }

  #account(load: Load, duration: number, [under, over]: number[]): void {
    this.balance.fed += duration * load.flow * load.concentration;
    this.balance.underflow += duration * load.underflow * under;
    this.balance.overflow += duration * (load.flow - load.underflow) * over;
  }

  #observe(time: number): void {
    const { blanket, height, material } = this.tank;
    const { cells } = this.stepper;
    const [under, over] = cells.ends();
    const bedHeight = material.gelPoint === undefined ? 0 : cells.crossing(material.gelPoint);
    // The top cell has the overflow's concentration, which is less than that of a blanket just under it.
    const reachesWeir = (crossing: number): boolean => crossing >= height - 1.5 * cells.size;
    const isAtWeir = reachesWeir(cells.crossing(blanket));
    const top = blanket === material.gelPoint ? bedHeight : cells.front(blanket);
    this.state = {
      time,
      underflowConcentration: under,
      overflowConcentration: over,
      blanketHeight: isAtWeir ? height : blanket <= (material.gelPoint ?? 0) ? Math.max(top, bedHeight) : top,
      bedHeight: reachesWeir(bedHeight) ? height : bedHeight,
      solidsHeld: cells.held(),
    };
    for (const key of STATE_KEYS) this.peaks[key] = Math.max(this.peaks[key], this.state[key]);
    this.#isStartingFull &&= isAtWeir;
    if (isAtWeir && !this.#isStartingFull && this.history) this.weirTime ??= time;
    this.history?.add(this.state);
  }
}
