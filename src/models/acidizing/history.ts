// What a run keeps of its steps, the moment of breakthrough, and the result.
import { SiltflowError } from "../../core/errors.js";
import { formatNumber } from "../../core/text.js";
import type { TimeStep } from "../../solvers/step-controller.js";
import { usualSnapshots } from "../../volumes/output-times.js";
import { shapeOf } from "./layout.js";
import { fieldsOf, penetrationOf, snapshotOf } from "./readout.js";
import type { AcidBreakthrough, AcidizingDiagnostics, AcidizingResult, AcidizingStep } from "./result.js";
import type { Scheme } from "./schemes/scheme.js";
import type { Specimen } from "./specimen.js";

type Range = { min: number; max: number };

const widened = (known: Range, more: Range): Range => ({
  min: Math.min(known.min, more.min),
  max: Math.max(known.max, more.max),
});

/** A named scheme that loses or makes more of the acid than this is warned of. */
const NOTABLE_DEFECT = 0.01;

export class History {
  breakthrough: AcidBreakthrough | null = null;
  rejectedSteps = 0;
  readonly #series: AcidizingResult["series"] = {
    time: [],
    poreVolumesInjected: [],
    pressureDrop: [],
    porosity: [],
    producedConcentration: [],
  };
  #snapshots: AcidizingResult["snapshots"] = [];
  /** The end is not known beforehand, so fields are kept every so many steps, and thinned as they mount up. */
  #stepsPerSnapshot = 1;
  #bounds: AcidizingDiagnostics["bounds"];
  readonly #bulkVolume: number;
  #injected = 0;
  #peak = 0;
  /** The last drop in pressure, with the moment that it belongs to. */
  #last = { time: 0, drop: 0 };

  constructor(
    private readonly specimen: Specimen,
    private readonly scheme: Scheme,
    private readonly outputTimes: readonly number[] | undefined,
  ) {
    const { cells, concentration, temperature, heat } = specimen;
    this.#bulkVolume = cells.integral(cells.mask);
    this.#bounds = {
      concentration: cells.range(concentration),
      ...(heat && { temperature: cells.range(temperature) }),
    };
    if (outputTimes?.includes(0) ?? true) this.#snapshots.push({ time: 0, ...snapshotOf(specimen) });
  }

  get steps(): number {
    return this.#series.time.length;
  }

  /** How far the drop in pressure has fallen towards breakthrough, from 0 to 1. */
  get progress(): number {
    return this.#peak > 0
      ? (1 - this.#last.drop / this.#peak) / (1 - 1 / this.specimen.settings.breakthrough.ratio)
      : 0;
  }

  /** The logarithm of the factor by which the flow's last solve has cut the drop in pressure. */
  get fall(): number {
    const drop = this.specimen.flow.pressureDrop;
    return this.#last.drop > drop && drop > 0 && !this.breakthrough ? Math.log(this.#last.drop / drop) : 0;
  }

  /** Looks for breakthrough in a step that will be accepted. */
  watchPressure({ from, length }: TimeStep): void {
    const { flow, rock, settings } = this.specimen;
    const [before, now] = [
      this.#last,
      { time: from + this.scheme.pressureTime * length, drop: flow.pressureDrop },
    ];
    this.#peak = Math.max(this.#peak, now.drop);
    this.#last = now;
    const threshold = this.#peak / settings.breakthrough.ratio;
    if (this.breakthrough || this.#peak === 0 || now.drop > threshold) return;
    const share = now.drop > 0 ? Math.log(before.drop / threshold) / Math.log(before.drop / now.drop) : 1;
    const time = before.time + share * (now.time - before.time);
    this.breakthrough = { time, poreVolumes: (flow.rate * time) / rock.poreVolume };
  }

  record({ to, length }: TimeStep, isLast: boolean): AcidizingStep {
    const { specimen } = this;
    const { cells, flow, rock, concentration, temperature } = specimen;
    const { dot, sum } = cells.space.kernels;
    const [series, bounds] = [this.#series, this.#bounds];
    const porosity = 1 - cells.integral(rock.solid) / this.#bulkVolume;
    if (!Number.isFinite(porosity + cells.integral(concentration))) {
      throw new SiltflowError("not-converged", `The run broke down at ${formatNumber(to)} s.`, {
        hint: "Check the sizes and units of the coefficients.",
      });
    }
    this.#injected += length * flow.injected;
    const poreVolumesInjected = this.#injected / rock.poreVolume;
    series.time.push(to);
    series.poreVolumesInjected.push(poreVolumesInjected);
    series.pressureDrop.push(this.#last.drop);
    series.porosity.push(porosity);
    series.producedConcentration.push(
      dot(cells.size, flow.outflow, concentration) / (sum(cells.size, flow.outflow) || 1),
    );
    bounds.concentration = widened(bounds.concentration, cells.range(concentration));
    bounds.temperature &&= widened(bounds.temperature, cells.range(temperature));
    this.#keepFields(to, isLast);
    return {
      ...this.#rate(),
      time: to,
      poreVolumesInjected,
      pressureDrop: this.#last.drop,
      breakthrough: this.breakthrough,
      fields: () => fieldsOf(specimen),
    };
  }

  result(): AcidizingResult {
    const { specimen, scheme } = this;
    const { cells, flow, rock, matrix, ledger, chemistry, settings } = specimen;
    const series = this.#series;
    const [dissolved, held] = [rock.dissolved(), specimen.acidHeld()];
    const all = ledger.initial + ledger.injected;
    const massBalance =
      Math.abs(all - ledger.produced - held - dissolved / chemistry.molarVolume) / (Math.abs(all) || 1);
    const warnings = [...cells.warnings];
    if (massBalance > NOTABLE_DEFECT && !settings.forcing)
      warnings.push(
        `The acid spent and the rock dissolved differ by ${formatNumber(100 * massBalance, 2)} % of the acid. The default scheme balances them.`,
      );
    return {
      model: "acidizing",
      summary: {
        ...this.#rate(),
        breakthrough: this.breakthrough,
        time: series.time[this.steps - 1],
        poreVolumesInjected: series.poreVolumesInjected[this.steps - 1],
        poreVolume: rock.poreVolume,
        pressureDrop: { peak: this.#peak, final: this.#last.drop },
        porosity: { initial: rock.poreVolume / this.#bulkVolume, final: series.porosity[this.steps - 1] },
        dissolved,
        dissolvedShare: dissolved / (this.#bulkVolume - rock.poreVolume),
        penetration: penetrationOf(cells, rock.solid, rock.initialSolid),
        acid: { ...ledger, held },
      },
      series,
      diagnostics: {
        scheme: settings.scheme,
        massBalance,
        cells: cells.count,
        steps: this.steps,
        rejectedSteps: this.rejectedSteps,
        iterations: flow.iterations,
        transportIterations: matrix.iterations,
        residual: flow.residual,
        bounds: this.#bounds,
        ...(scheme.overshoot !== undefined && { overshoot: scheme.overshoot }),
      },
      warnings,
      grid: shapeOf(specimen.layout),
      fields: fieldsOf(specimen),
      snapshots: this.#snapshots,
    };
  }

  #rate(): { rate: number; velocity: number } {
    const { rate, inletArea } = this.specimen.flow;
    return { rate, velocity: rate && rate / inletArea };
  }

  #keepFields(time: number, isLast: boolean): void {
    const isDue = this.outputTimes?.includes(time) ?? this.steps % this.#stepsPerSnapshot === 0;
    if (isDue || isLast) this.#snapshots.push({ time, ...snapshotOf(this.specimen) });
    if (this.outputTimes || isLast || this.#snapshots.length <= usualSnapshots(this.specimen.cells.count))
      return;
    this.#snapshots = this.#snapshots.filter((_, at) => at % 2 === 0);
    this.#stepsPerSnapshot *= 2;
  }
}
