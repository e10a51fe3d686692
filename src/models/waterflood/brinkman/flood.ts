import { SiltflowError } from "../../../core/errors.js";
import { interpolate, intervalOf } from "../../../core/interpolate.js";
import { limitSteps } from "../../../core/limits.js";
import { reportProgress, type RunControl } from "../../../core/progress.js";
import { formatCount, formatNumber, quote } from "../../../core/text.js";
import { describeMeshCell, type Mesh } from "../../../mesh/mesh.js";
import { StepController } from "../../../solvers/step-controller.js";
import { MOST_STEPS, requireFewSteps, snapshotRule } from "../../../volumes/output-times.js";
import { Ledger } from "../ledger.js";
import type { WaterfloodSettings } from "../options.js";
import type { WaterfloodSummary } from "../result.js";
import { describeTime, endOf, type Timeline, timelineOf } from "../timeline.js";
import { Pace } from "./pace.js";
import { BrinkmanReservoir, type Pressures } from "./reservoir.js";
import type { BrinkmanFloodResult, BrinkmanFloodStep } from "./result.js";

/** Boundaries that change with time are held still over this many equal parts of the run, unless `time.flowStep` is given. */
const USUAL_PERIODS = 100;
/** Flow against a boundary's main direction is not worth a warning below these shares of that, and of the pores. */
const [NOTABLE_BACKFLOW, NOTABLE_VOLUME] = [0.01, 1e-6];

/** The ends of the periods over which the boundaries are held still, from 0. */
function periodsOf(end: number, length: number): number[] {
  requireFewSteps(end / length, "time.flowStep");
  return [
    ...Array.from({ length: Math.max(1, Math.ceil(end / length - 1e-9)) }, (_, at) => at * length),
    end,
  ];
}

function crossflowWarnings({ wells, initial }: WaterfloodSummary): string[] {
  return Object.entries(wells).flatMap(([name, well]) => {
    const [left, entered] = [well.oilProduced + well.waterProduced, well.oilInjected + well.waterInjected];
    const least = Math.max(NOTABLE_BACKFLOW * Math.max(left, entered), NOTABLE_VOLUME * initial.poreVolume);
    if (Math.min(left, entered) <= least) return [];
    return `Fluid crossed the boundary ${quote(name)} both ways: ${formatNumber(entered, 3)} m³ entered and ${formatNumber(left, 3)} m³ left. Unlike a pressure or an inflow, a flux keeps its direction.`;
  });
}

/** A run on triangles: solves for the flow, explicit steps between them, and what it keeps of those. */
export class BrinkmanFlood {
  readonly #reservoir: BrinkmanReservoir;
  readonly #timeline: Timeline;
  readonly #periods: number[];
  /** Undefined if the user has set the times of the solves. */
  readonly #pace: Pace | undefined;
  readonly #ledger: Ledger;
  readonly #isSnapshot: (time: number) => boolean;
  readonly #snapshots: BrinkmanFloodResult["snapshots"] = [];
  /** Of each flow that the saturation has taken, and of that at the end. */
  readonly #readings: (Pressures & { time: number })[] = [];
  #time = 0;
  #steps = 0;
  /** The shortest that stability has made a step of the user's. */
  #shortestCut = Infinity;

  constructor(
    private readonly mesh: Mesh,
    private readonly settings: WaterfloodSettings,
    private readonly control: RunControl,
  ) {
    const { time, output } = settings;
    const end = endOf(settings);
    // The flow solver's own stages would make a progress bar flicker.
    const reservoir = (this.#reservoir = new BrinkmanReservoir(mesh, settings, {
      onProgress: () => this.#tellProgress(),
    }));
    const { openings } = reservoir.saturation;
    const periods = periodsOf(end, time.flowStep ?? (openings.vary ? end / USUAL_PERIODS : end));
    const { stopFor } = (this.#timeline = timelineOf(settings, periods));
    this.#periods = periods.map(stopFor);
    if (!time.flowStep)
      this.#pace = new Pace(reservoir.saturation, reservoir.rock.poreVolume, time.tolerance);
    this.#isSnapshot = snapshotRule(end, output.times?.map(stopFor), mesh.cellCount);

    this.#follow();
    this.#requireFewSteps();
    this.#ledger = new Ledger(
      openings.all.map(({ name }) => name),
      reservoir.poreVolume,
      () => ({ ...reservoir.inPlace(), meanPressure: this.#pressures.mean }),
    );
  }

  *steps(): Generator<BrinkmanFloodStep, BrinkmanFloodResult, void> {
    const [ledger, reservoir, { plan, reports }] = [this.#ledger, this.#reservoir, this.#timeline];
    // It gives the stops, and the user's equal steps between them.
    const controller = new StepController(
      plan.adaptive ? { ...plan, adaptive: false, step: plan.end, first: plan.end } : plan,
    );
    const fields: BrinkmanFloodStep["fields"] = () => {
      reservoir.solve(this.#time);
      return reservoir.fields();
    };
    while (!controller.done) {
      const stretch = controller.propose();
      while (this.#time < stretch.to) {
        const length = this.#moveToward(stretch.to);
        ledger.enter(reservoir.advance(length, this.#pressures), this.#time, length);
        if (reports.has(this.#time)) ledger.report();
        try {
          this.#follow();
          this.#pace?.extrapolate(this.#time, length);
          this.#requireFewSteps();
        } catch (error) {
          throw error instanceof SiltflowError && error.code !== "aborted" ? this.#stopped(error) : error;
        }
        this.#tellProgress();
        yield { time: this.#time, ...ledger.field, wells: ledger.wells, fields };
      }
      controller.judge(stretch);
    }
    return this.#result();
  }

  get #pressures(): Pressures {
    return this.#readings[this.#readings.length - 1];
  }

  #tellProgress(): void {
    reportProgress(this.control, "Stepping in time", this.#time / this.#timeline.plan.end);
  }

  /** Moves the clock by the first of the fewest equal steps that reach a stop and are stable, and returns its length. */
  #moveToward(stop: number): number {
    const longest = Math.min(this.#reservoir.saturation.longestStep, this.settings.time.maxStep ?? Infinity);
    const left = stop - this.#time;
    const parts = Math.ceil((left / longest) * (1 - 1e-13));
    const length = parts > 1 ? left / parts : left;
    if (parts > 1 && !this.#timeline.plan.adaptive) this.#shortestCut = Math.min(this.#shortestCut, length);
    this.#time = parts > 1 ? this.#time + length : stop;
    limitSteps(++this.#steps);
    return length;
  }

  /** Keeps the fields and renews the flow, if it is time to. */
  #follow(): void {
    const [time, reservoir, periods] = [this.#time, this.#reservoir, this.#periods];
    const isSnapshot = this.#isSnapshot(time);
    if (isSnapshot) {
      reservoir.solve(time);
      this.#snapshots.push({ time, ...reservoir.fields() });
    }
    const period = intervalOf(periods, time);
    const [start, end] = periods.slice(period, period + 2);
    if (time !== start && time !== end && !(this.#pace && (isSnapshot || this.#pace.isDue))) return;
    if (time !== end) {
      reservoir.renewFlow((start + end) / 2);
      this.#pace?.restart(time);
    }
    this.#readings.push({ time, ...reservoir.pressures() });
  }

  #requireFewSteps(): void {
    const { saturation } = this.#reservoir;
    const steps = this.#steps + (this.#timeline.plan.end - this.#time) / saturation.longestStep;
    if (steps <= MOST_STEPS) return;
    throw new SiltflowError(
      "too-large",
      `The water moves so fast in ${describeMeshCell(this.mesh, saturation.tightestCell)} that a stable step is ` +
        `${describeTime(saturation.longestStep)}. That would take ${formatCount(Math.ceil(steps), "step")}, and the ` +
        `limit is ${formatCount(MOST_STEPS, "step")}.`,
      {
        key: "domain",
        hint: "Make the cells there larger, such as by a wider hole for a well. With gravity, a lower permeability there helps too.",
      },
    );
  }

  #stopped({ code, reason, key, hint }: SiltflowError): SiltflowError {
    const time = this.#time;
    this.#ledger.report();
    if (this.#snapshots.at(-1)?.time !== time) this.#snapshots.push({ time, ...this.#reservoir.fields() });
    const statement = `The run stopped at ${describeTime(time)}. ${reason}`;
    const partial = this.#result();
    partial.warnings.unshift(`${statement} These are the results up to then.`);
    return new SiltflowError(code, statement, { key, hint, partial });
  }

  /** The ledger has the pressures of the solve before each step. Between two solves, a straight line is nearer. */
  #withSmoothPressures(): Pick<BrinkmanFloodResult, "summary" | "series"> {
    const [summary, series] = [this.#ledger.summary(), this.#ledger.series()];
    const { openings } = this.#reservoir.saturation;
    if (openings.vary) return { summary, series };
    const times = this.#readings.map(({ time }) => time);
    const smooth = (valueOf: (reading: Pressures) => number): number[] => {
      const values = this.#readings.map(valueOf);
      return series.time.map((time) => interpolate(times, values, time));
    };
    series.meanPressure = smooth(({ mean }) => mean);
    summary.meanPressure = this.#pressures.mean;
    openings.all.forEach(({ name }, index) => {
      series.wells[name].pressure = smooth((reading) => reading.openings[index]);
      summary.wells[name].pressure = this.#pressures.openings[index];
    });
    return { summary, series };
  }

  #result(): BrinkmanFloodResult {
    const reservoir = this.#reservoir;
    const { range, openings, cells } = reservoir.saturation;
    const [leastSaturation, greatestSaturation] = range.view();
    const { time: _, ...fields } = this.#snapshots[this.#snapshots.length - 1];
    const warnings = [
      ...reservoir.warnings,
      ...(openings.vary ? [] : crossflowWarnings(this.#ledger.summary())),
    ];
    if (this.#shortestCut < Infinity)
      warnings.push(
        `The steps that were given are too long to be stable, and were cut to as little as ${describeTime(this.#shortestCut)}.`,
      );
    return {
      model: "waterflood",
      ...this.#withSmoothPressures(),
      diagnostics: {
        cells: this.mesh.cellCount,
        steps: this.#steps,
        flowSolves: reservoir.flowSolves,
        flux: cells.liquids.flux,
        massBalance: this.#ledger.massBalance(),
        leastSaturation,
        greatestSaturation,
      },
      warnings,
      units: this.settings.output.units ?? "metric",
      wellHeads: Object.fromEntries(openings.all.map(({ name, place }) => [name, place])),
      grid: this.mesh,
      fields: { ...fields, permeability: reservoir.permeability() },
      snapshots: this.#snapshots,
    };
  }
}
