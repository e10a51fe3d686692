import { Workspace } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { requireMemory } from "../../core/memory.js";
import { inUnit } from "../../core/presentation.js";
import { reportProgress, type RunControl } from "../../core/progress.js";
import { byAxis, type Grid } from "../../mesh/grid.js";
import { StepController, type TimeStep } from "../../solvers/step-controller.js";
import { snapshotRule } from "../../volumes/output-times.js";
import { Formation } from "./formation.js";
import { type Amounts, Ledger, type WellFlow } from "./ledger.js";
import type { WaterfloodSettings } from "./options.js";
import { Reservoir } from "./reservoir.js";
import type { FloodFields, WaterfloodResult, WaterfloodStep } from "./result.js";
import { type Schedule, scheduleOf } from "./schedule.js";
import { Stepper } from "./stepper.js";
import { describeTime, type Timeline, timelineOf } from "./timeline.js";
import { cellViews, Well } from "./well.js";

/** An upper estimate, with multigrid's set-up and a Newton step of the transport. */
const BYTES_PER_CELL = 1700;
/** A step that fails counts as having this many times the tolerated error, which cuts it to about a quarter. */
const FAILED_STEP_ERROR = 12;
const MOST_FAILURES_IN_A_ROW = 8;

/** A run on a grid: its wells through the schedule, its steps, and what it keeps of them. */
export class GridFlood {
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
    grid: Grid,
    private readonly settings: WaterfloodSettings,
    private readonly control: RunControl,
  ) {
    requireMemory(grid.cellCount, BYTES_PER_CELL, "domain");
    const { plan, stopFor } = (this.#timeline = timelineOf(settings));
    this.#controller = new StepController(plan);
    this.#isSnapshot = snapshotRule(plan.end, settings.output.times?.map(stopFor), grid.cellCount);
    const reservoir = (this.#reservoir = new Reservoir(
      new Formation(new Workspace(), grid, settings),
      settings,
    ));
    this.#schedule = scheduleOf(this.#reservoir, settings);
    this.#stepper = new Stepper(this.#reservoir, settings, () => this.#tellProgress());
    this.#ledger = new Ledger(this.#schedule.names, reservoir.totalPoreVolume, () => ({
      ...this.#inMass(reservoir.totals()),
      meanPressure: reservoir.meanPressure(),
    }));
    this.#keepSnapshot();
  }

  *steps(): Generator<WaterfloodStep, WaterfloodResult, void> {
    const ledger = this.#ledger;
    while (!this.#controller.done) {
      this.#followSchedule();
      const { to, length } = this.#takeStep();
      ledger.enter(this.#wellFlows(), to, length);
      if (this.#timeline.reports.has(to)) ledger.report();
      this.#keepSnapshot();
      this.#tellProgress();
      yield { time: to, ...ledger.field, wells: ledger.wells, fields: () => this.#fields() };
    }
    return this.#result();
  }

  /** The reservoir counts polymer in shares of its highest concentration. */
  #inMass({ oil, water, polymer }: Amounts): Amounts {
    return { oil, water, polymer: polymer * (this.#reservoir.polymer?.highest ?? 0) };
  }

  #wellFlows(): (WellFlow | undefined)[] {
    const cells = cellViews(this.#reservoir);
    return this.#wells.map(
      (well) =>
        well && {
          [well.orders.sign > 0 ? "produced" : "injected"]: this.#inMass(well.surfaceRates(cells)),
          pressure: well.pressure,
          ...(well.flow.some(Boolean) && { flow: well.totalFlow, backflow: well.backflow }),
        },
    );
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
