import { SiltflowError } from "../../../core/errors.js";
import { evenlySpaced } from "../../../core/interpolate.js";
import { reportProgress, type RunControl } from "../../../core/progress.js";
import { formatCount, formatNumber } from "../../../core/text.js";
import { requireRoomForSnapshots } from "../../../volumes/output-times.js";
import type { SettlingSettings } from "../options.js";
import { Column } from "./column.js";
import { type FinalBed, finalBed } from "./final-bed.js";
import type { BatchResult, BatchStep, SampledLaws, SettlingProfile } from "./result.js";
import type { CellProfile, ColumnState, SchemeHealth } from "./scheme.js";
import {
  type ChosenScheme,
  gapBetween,
  type Resolution,
  resolutionFor,
  schemeFor,
  type SettlingCurve,
  USUAL_TOLERANCE,
} from "./schemes.js";
import { timesOf } from "./times.js";

/** A step is kept for the plots once a height has moved by this share of the vessel's, or the time has grown by that. */
const [NOTABLE_MOVE, NOTABLE_WAIT] = [0.005, 0.1];
const LAW_POINTS = 200;

function profileOf(time: number, { edges, concentration }: CellProfile): SettlingProfile {
  const height = Array.from(concentration, (_, at) => (edges[at] + edges[at + 1]) / 2);
  return { time, height, concentration: [...concentration], edges: [...edges] };
}

/** A batch test, and what it keeps of its steps. */
export class BatchTest {
  readonly #column: Column;
  readonly #bed: FinalBed;
  readonly #scheme: ChosenScheme;
  readonly #times: ReturnType<typeof timesOf>;
  /** At every step. */
  readonly #curve: SettlingCurve = { time: [], interfaceHeight: [] };
  readonly #kept: (Omit<ColumnState, "profile"> & CellProfile)[] = [];

  constructor(
    private readonly settings: SettlingSettings,
    private readonly control: RunControl,
  ) {
    this.#column = new Column(settings);
    this.#scheme = schemeFor(this.#column, settings);
    this.#bed = finalBed(this.#column);
    this.#times = timesOf(this.#column, settings, this.#bed.height);
  }

  *steps(): Generator<BatchStep, BatchResult, void> {
    const { stops } = this.#times;
    const resolution = resolutionFor(this.#column, this.#scheme, this.settings, stops, this.control);
    requireRoomForSnapshots(stops, 5 * resolution.plan.cells);
    const [run, isStop] = [this.#scheme.run(this.#column, resolution.plan), new Set(stops)];
    for (;;) {
      const next = this.#advance(run, resolution);
      if (next.done) return this.#result(resolution, next.value);
      const { time, interfaceHeight, bedHeight, profile } = next.value;
      this.#curve.time.push(time);
      this.#curve.interfaceHeight.push(interfaceHeight);
      if (isStop.has(time) || this.#isNotable(next.value))
        this.#kept.push({ time, interfaceHeight, bedHeight, ...profile() });
      reportProgress(this.control, "Stepping in time", time / stops[stops.length - 1]);
      if (time > 0) yield { time, interfaceHeight, bedHeight, profile: () => profileOf(time, profile()) };
    }
  }

  #advance(
    run: ReturnType<ChosenScheme["run"]>,
    { plan }: Resolution,
  ): IteratorResult<ColumnState, SchemeHealth> {
    try {
      return run.next();
    } catch (error) {
      if (!(error instanceof SiltflowError) || error.isBadInput || this.#kept.length < 2) throw error;
      const last = this.#kept[this.#kept.length - 1];
      const massBalance = Math.abs(this.#column.solidsIn(last) / this.#column.solids - 1);
      const partial = this.#result(
        { plan },
        { steps: this.#curve.time.length - 1, iterations: 0, massBalance },
      );
      partial.warnings.unshift(`${error.reason} These are the results up to ${formatNumber(last.time)} s.`);
      throw new SiltflowError(error.code, error.reason, { key: error.key, hint: error.hint, partial });
    }
  }

  #isNotable({ time, interfaceHeight, bedHeight }: ColumnState): boolean {
    const last = this.#kept.at(-1);
    if (!last) return true;
    const move = Math.max(
      Math.abs(interfaceHeight - last.interfaceHeight),
      Math.abs(bedHeight - last.bedHeight),
    );
    const floor = NOTABLE_MOVE * Math.min(this.#column.crossingTime, this.#times.stops[0]);
    return (
      move > NOTABLE_MOVE * this.#column.height ||
      time - last.time > Math.max(floor, NOTABLE_WAIT * last.time)
    );
  }

  #laws(): SampledLaws {
    const { material, initial } = this.#column;
    const densest = this.#kept.reduce((most, { concentration }) => Math.max(most, concentration[0]), initial);
    const concentration = evenlySpaced(0, Math.min(material.limit, 1.1 * densest), LAW_POINTS);
    return {
      concentration,
      velocity: [...material.velocity(concentration.map((own) => own - material.unsettleable * initial))],
      ...(material.stressCurve && { stress: [...material.stress(concentration)] }),
      unit: material.unit,
      liquidDensity: this.settings.liquid.density,
    };
  }

  #warnings(cells: number, gridError = 0): string[] {
    const { material, initial, height } = this.#column;
    const allowed = (this.settings.method.tolerance ?? USUAL_TOLERANCE) * height;
    const isGelled = material.gelPoint !== undefined && initial > material.gelPoint * (1 + 1e-9);
    const isEndless =
      !material.stressCurve && material.limit === 1 && this.settings.velocity.maxFraction === undefined;
    return [
      gridError > 2 * allowed &&
        `On ${formatCount(cells, "cell")} the interface may be off by ${formatNumber(gridError, 2)} m. Give method.cells for more.`,
      isGelled &&
        "The test starts above the gel point. The stress is taken to be elastic, so the top of the bed swells back to the gel point.",
      isEndless &&
        "With no stress and no velocity.maxFraction the solids pack without pores in the end, so the final bed is far lower than a real one.",
    ].filter((warning) => typeof warning === "string");
  }

  #result({ plan: { cells }, trial }: Resolution, { more, ...health }: SchemeHealth): BatchResult {
    const [column, bed, kept] = [this.#column, this.#bed, this.#kept];
    const byTime = new Map(kept.map((state) => [state.time, state]));
    const outputs = this.#times.outputs.flatMap((time) => byTime.get(time) ?? []);
    const seriesOf = (states: typeof kept): BatchResult["curve"] => ({
      time: states.map(({ time }) => time),
      interfaceHeight: states.map(({ interfaceHeight }) => interfaceHeight),
      bedHeight: states.map(({ bedHeight }) => bedHeight),
    });
    const gridError = trial && (gapBetween(trial.curve, this.#curve) * trial.cells) / (cells - trial.cells);
    const { interfaceHeight, bedHeight } = kept[kept.length - 1];
    return {
      model: "settling",
      vessel: this.settings.centrifuge?.shape ?? "column",
      summary: {
        interfaceHeight,
        bedHeight,
        finalBedHeight: bed.height,
        finalCakeHeight: bed.cakeHeight,
        finalFloorConcentration: bed.floorConcentration,
        finalMeanConcentration:
          (column.solids * (1 - column.material.unsettleable)) / column.volumeBelow(bed.height),
        initialVelocity: column.initialVelocity,
        initial: column.initial,
        vesselHeight: column.height,
        solidsDensity: this.settings.solids.density,
      },
      series: seriesOf(outputs),
      curve: seriesOf(kept),
      profiles: outputs.map((state) => profileOf(state.time, state)),
      laws: this.#laws(),
      diagnostics: { scheme: this.#scheme.name, cells, ...health, gridError, ...more },
      warnings: this.#warnings(cells, gridError),
      snapshots: kept.map(({ time, edges, concentration }) => ({ time, edges, concentration })),
    };
  }
}
