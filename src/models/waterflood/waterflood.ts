import { Workspace } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { siMeasures } from "../../core/measures.js";
import { requireMemory } from "../../core/memory.js";
import { fittingUnit, inUnit, TIME_UNITS } from "../../core/presentation.js";
import { reportProgress, type RunControl, runToEnd } from "../../core/progress.js";
import { missingKey, parseOptions } from "../../core/schema.js";
import { gridOf } from "../../mesh/domain.js";
import { byAxis } from "../../mesh/grid.js";
import { StepController, type TimeStep } from "../../solvers/step-controller.js";
import { snapshotRule } from "../../volumes/output-times.js";
import { Formation } from "./formation.js";
import { Ledger } from "./ledger.js";
import { type WaterfloodOptions, waterfloodSchema, type WaterfloodSettings } from "./options.js";
import { Reservoir } from "./reservoir.js";
import type { FloodFields, WaterfloodResult, WaterfloodStep } from "./result.js";
import { type Schedule, scheduleOf } from "./schedule.js";
import { Stepper } from "./stepper.js";
import { badEntry } from "./tables.js";
import { type Timeline, timelineOf } from "./timeline.js";
import { Well } from "./well.js";

/** An upper estimate, with multigrid's set-up and a Newton step of the transport. */
const BYTES_PER_CELL = 1700;
/** A step that fails counts as having this many times the tolerated error, which cuts it to about a quarter. */
const FAILED_STEP_ERROR = 12;
const MOST_FAILURES_IN_A_ROW = 8;

const describeTime = (time: number): string => {
  const unit = fittingUnit([time], TIME_UNITS.slice(0, -1));
  return `${inUnit(time, unit)} ${unit}`;
};

/** A run: its wells through the schedule, its steps, and what it keeps of them. */
class Flood {
  readonly #reservoir: Reservoir;
  readonly #timeline: Timeline;
  readonly #controller: StepController;
  readonly #schedule: Schedule;
  readonly #stepper: Stepper;
  readonly #ledger: Ledger;
  readonly #isSnapshot: (time: number) => boolean;
  readonly #snapshots: WaterfloodResult["snapshots"] = [];
  readonly #wells: (Well | undefined)[] = [];
  readonly #counts = { steps: 0, rejectedSteps: 0, volumeError: 0 };
  #nextChange = 0;
  #lowestPressure = 0;

  constructor(
    private readonly settings: WaterfloodSettings,
    private readonly control: RunControl,
  ) {
    if (settings.deck)
      throw badEntry(
        "deck",
        "A model reads no files.",
        "Read it with readWaterflood, or give it to runCase.",
      );
    if (!settings.domain) throw missingKey("domain");
    const grid = gridOf(settings.domain);
    requireMemory(grid.cellCount, BYTES_PER_CELL, "domain");
    const { plan, stopFor } = (this.#timeline = timelineOf(settings));
    this.#controller = new StepController(plan);
    this.#isSnapshot = snapshotRule(plan.end, settings.output.times?.map(stopFor), grid.cellCount);
    this.#reservoir = new Reservoir(new Formation(new Workspace(), grid, settings), settings);
    this.#schedule = scheduleOf(this.#reservoir, settings);
    this.#stepper = new Stepper(this.#reservoir, settings, () => this.#tellProgress());
    this.#ledger = new Ledger(this.#reservoir, this.#schedule.names);
    this.#keepSnapshot();
  }

  *steps(): Generator<WaterfloodStep, WaterfloodResult, void> {
    const ledger = this.#ledger;
    while (!this.#controller.done) {
      this.#followSchedule();
      const { to, length } = this.#takeStep();
      ledger.enter(this.#wells, to, length);
      if (this.#timeline.reports.has(to)) ledger.report();
      this.#keepSnapshot();
      this.#tellProgress();
      yield { time: to, ...ledger.field, wells: ledger.wells, fields: () => this.#fields() };
    }
    return this.#result();
  }

  #tellProgress(): void {
    reportProgress(this.control, "Stepping in time", this.#controller.time / this.#timeline.plan.end);
  }

  #followSchedule(): void {
    const { changes } = this.#schedule;
    for (; this.#nextChange < changes.length; this.#nextChange++) {
      const { time, well, orders } = changes[this.#nextChange];
      if (this.#timeline.stopFor(time) > this.#controller.time) return;
      this.#wells[well] = orders && new Well(orders);
      this.#stepper.restart();
    }
  }

  /** Tries ever shorter steps until one succeeds and is accurate enough. */
  #takeStep(): TimeStep {
    const [controller, stepper, { plan, horizon }] = [this.#controller, this.#stepper, this.#timeline];
    for (let failures = 0; ; this.#counts.rejectedSteps++) {
      const step = controller.propose();
      const failure = stepper.attempt(
        this.#wells.filter((well) => well !== undefined),
        step.length,
      );
      if (failure) {
        stepper.undo();
        this.#wells.forEach((well, index) => (this.#wells[index] = well && new Well(well.orders)));
        const { cause, hint, isFinal } = failure;
        if (
          isFinal ||
          !plan.adaptive ||
          ++failures > MOST_FAILURES_IN_A_ROW ||
          controller.judge(step, FAILED_STEP_ERROR)
        )
          throw this.#stopped(
            step,
            cause,
            plan.adaptive || isFinal ? hint : `Shorten the steps, or leave them to be chosen. ${hint}`,
            isFinal,
          );
      } else if (
        controller.judge(
          step,
          plan.adaptive ? stepper.error(step.length, horizon) / this.settings.time.tolerance : 0,
        )
      ) {
        stepper.keep(step.length);
        this.#counts.steps++;
        this.#counts.volumeError = Math.max(this.#counts.volumeError, stepper.volumeError);
        this.#lowestPressure = Math.min(
          this.#lowestPressure,
          ...this.#wells.map((well) => well?.pressure ?? 0).filter(Boolean),
        );
        return step;
      } else {
        stepper.undo();
      }
    }
  }

  #stopped({ from, length }: TimeStep, cause: string, hint: string, isUnbalanced = false): SiltflowError {
    this.#ledger.report();
    if (this.#snapshots.at(-1)?.time !== from) this.#snapshots.push({ time: from, ...this.#fields() });
    const when = `The run stopped at ${describeTime(from)}`;
    const reason = isUnbalanced
      ? `${when}: ${cause}.`
      : `${when}: even in a step of ${describeTime(length)}, ${cause}.`;
    const partial = this.#result();
    partial.warnings.unshift(`${reason} These are the results up to then.`);
    return new SiltflowError(isUnbalanced ? "unbalanced" : "not-converged", reason, {
      key: isUnbalanced ? "wells" : undefined,
      hint,
      partial: isUnbalanced && from === 0 ? undefined : partial,
    });
  }

  #keepSnapshot(): void {
    const { time } = this.#controller;
    if (this.#isSnapshot(time)) this.#snapshots.push({ time, ...this.#fields() });
  }

  #fields(): FloodFields {
    const { pressure, saturation, concentration, adsorbed, polymer } = this.#reservoir;
    const fields = { pressure: this.#masked(pressure), waterSaturation: saturation.read() };
    if (!polymer) return fields;
    return {
      ...fields,
      polymer: this.#masked(concentration, polymer.highest),
      adsorbed: this.#masked(adsorbed, polymer.highest),
    };
  }

  #masked(values: Reservoir["pressure"], factor = 1): Float64Array {
    const { space, size, poreVolume } = this.#reservoir;
    return space.scratch((scope) => {
      const out = scope.f64(size, "unset");
      scope.kernels.scale(size, factor, values, out);
      scope.kernels.keepWhere(size, poreVolume, out);
      return out.read();
    });
  }

  #result(): WaterfloodResult {
    const [ledger, { pressure, transport }, { names, changes }] = [
      this.#ledger,
      this.#stepper,
      this.#schedule,
    ];
    const { formation, isCompressible, space } = this.#reservoir;
    const { grid, permeability, rock } = formation;
    const warnings = ledger.warnings();
    if (isCompressible && this.#lowestPressure < 0)
      warnings.push(
        `A well's pressure fell to ${inUnit(this.#lowestPressure, "bar", 3)} bar. Give it a limit.`,
      );
    const { time: _, ...fields } = this.#snapshots[this.#snapshots.length - 1];
    return {
      model: "waterflood",
      summary: ledger.summary(),
      series: ledger.series(),
      diagnostics: {
        cells: grid.cellCount,
        activeCells: space.kernels.sum(grid.cellCount, rock.active),
        ...this.#counts,
        nonlinearIterations: pressure.nonlinearIterations,
        iterations: pressure.system.iterations,
        sweeps: transport.sweeps,
        newtonSteps: transport.newtonSteps,
        massBalance: ledger.massBalance(),
      },
      warnings,
      units: this.settings.output.units ?? "metric",
      wellHeads: Object.fromEntries(
        changes.flatMap(({ well, orders }) =>
          orders ? [[names[well], grid.centreOf(orders.perforations[0].cell)]] : [],
        ),
      ),
      grid,
      fields: {
        ...fields,
        permeability: byAxis(grid, (axis) => permeability[axis].read()),
        active: new Uint8Array(rock.active.view()),
      },
      snapshots: this.#snapshots,
    };
  }
}

/**
 * Oil displaced by water or polymer, with wells, from time 0 to the end. If a step cannot be taken, the error's
 * `partial` holds the result up to it.
 *
 * @example
 * const { mD, cP, bar, day } = units;
 * const flood = waterflood({
 *   domain: grid({ size: [200, 200], cells: [40, 40], thickness: 10 }),
 *   rock: { permeability: 200 * mD, porosity: 0.2 },
 *   oil: { viscosity: 5 * cP },
 *   water: { viscosity: 1 * cP },
 *   curves: { corey: { residualWater: 0.2, residualOil: 0.2 } },
 *   wells: [
 *     { name: "I", type: "injector", at: [0, 0], waterRate: 80 / day },
 *     { name: "P", type: "producer", at: [200, 200], pressure: 100 * bar },
 *   ],
 *   time: { end: 1000 * day },
 * });
 * flood.summary.recovery;
 */
export function waterflood(options: WaterfloodOptions, control: RunControl = {}): WaterfloodResult {
  return runToEnd(waterfloodSteps(options, control));
}

/**
 * A waterflood as an iterator, which yields after every step and returns the result at the end.
 *
 * @example
 * for (const { time, waterCut } of waterfloodSteps(options)) if (waterCut > 0.95) break;
 */
export function waterfloodSteps(
  options: WaterfloodOptions,
  control: RunControl = {},
): Generator<WaterfloodStep, WaterfloodResult, void> {
  return new Flood(parseOptions(waterfloodSchema(siMeasures), options), control).steps();
}
