// What a run has seen so far, and its result.
import { SiltflowError } from "../../core/errors.js";
import { formatNumber } from "../../core/text.js";
import { inertiaWarnings } from "../../elements/viscous/inertia.js";
import { mapNames } from "../../mesh/mesh.js";
import { type FlowReading, FlowMeter } from "./meter.js";
import { extremesOf } from "./range.js";
import type {
  StokesDarcyFields,
  StokesDarcyResult,
  StokesDarcyStep,
  StreamBedFrame,
  StreamBedReading,
} from "./result.js";
import { readingIn } from "./sample.js";
import type { Simulation } from "./simulation.js";
import { cellHolding } from "../../elements/points.js";

/** Cells' means that pass the data's range by this share of it are worth a warning. */
const OVERSHOOT = 0.1;

export class History {
  readonly #meter: FlowMeter;
  readonly #probes: { at: number[]; cell: number }[];
  readonly #wells: { source: number; at: number[]; cell: number }[];
  readonly #series: StokesDarcyResult["series"];
  readonly #snapshots: StokesDarcyResult["snapshots"] = [];
  readonly #worst = { reynolds: 0, balance: 0, divergence: 0 };
  readonly #concentration = { min: 0, max: 0, lowest: Infinity, highest: -Infinity };
  #flow: FlowReading | undefined;

  constructor(private readonly run: Simulation) {
    const { layout, settings, sources, sides } = run;
    this.#meter = new FlowMeter(run);
    this.#probes = settings.output.probes.map((at, index) => ({
      at,
      cell: cellHolding(layout.mesh, at, `output.probes.${index}`),
    }));
    this.#wells = sources.all.flatMap(({ index, at, cell = 0, rate }) =>
      at && rate ? { source: index, at, cell } : [],
    );
    const bySide = (): Record<string, number[]> => Object.fromEntries(sides.map(([name]) => [name, []]));
    this.#series = {
      time: [],
      outflow: bySide(),
      streamMass: [],
      bedMass: [],
      soluteOutflow: bySide(),
      probeConcentration: this.#probes.map(() => []),
      wellConcentration: this.#wells.map(() => []),
    };
  }

  /** Measures the flow. One that was given, and not solved for, says nothing of the run's health. */
  measure(time: number, wasSolved = true): FlowReading {
    const flow = (this.#flow = this.#meter.read(time));
    if (!Number.isFinite(flow.speed.stream + flow.speed.bed)) throw notFinite("flow");
    for (const name of wasSolved ? (["reynolds", "balance", "divergence"] as const) : [])
      this.#worst[name] = Math.max(this.#worst[name], flow[name]);
    return flow;
  }

  record(time: number): StokesDarcyStep {
    const { solute, ledger, efforts } = this.run;
    const { outflow } = this.#flow ?? this.measure(time);
    const series = this.#series;
    const [probes, [stream, bed]] = [this.#readProbes(), solute?.amounts() ?? [0, 0]];
    if (!Number.isFinite(stream + bed)) throw notFinite("concentration");
    series.time.push(time);
    mapNames(outflow, (rate, name) => series.outflow[name].push(rate));
    if (ledger) {
      series.streamMass.push(stream);
      series.bedMass.push(bed);
      mapNames(ledger.outflow, (rate, name) => series.soluteOutflow[name].push(rate));
      probes.forEach(({ concentration }, index) => series.probeConcentration[index].push(concentration));
      this.#wells.forEach(({ cell }, index) => series.wellConcentration[index].push(this.#meanIn(cell)));
      this.#noteExtremes();
    }
    const spent = (stage: "factoring" | "solving"): number =>
      efforts.flow.seconds[stage] + efforts.solute.seconds[stage];
    const seconds = { factoring: spent("factoring"), solving: spent("solving") };
    return { time, outflow, mass: { stream, bed }, probes, seconds, fields: () => this.#fields() };
  }

  keepFields(time: number): void {
    if (this.#snapshots.at(-1)?.time !== time) this.#snapshots.push({ time, ...this.#frame() });
  }

  result(steps = 0, rejectedSteps = 0): StokesDarcyResult {
    const { layout, flow, solute, ledger, efforts, amounts } = this.run;
    const { outflow, exchange, speed } = this.#flow ?? this.measure(0);
    const { reynolds, balance: fluidBalance, divergence } = this.#worst;
    const { lowest, highest } = this.#concentration;
    // A field of both signs may hold no net mass, and is then judged by what it could hold.
    const soluteBalance =
      ledger?.balance(
        solute && lowest < -OVERSHOOT * highest ? solute.poreVolume * Math.max(-lowest, highest) : 0,
      ) ?? 0;
    return {
      model: "stokes-darcy",
      units: amounts.units,
      summary: {
        outflow,
        exchange,
        speed,
        reynolds,
        ...(ledger && { concentration: this.#concentration, mass: ledger.read() }),
      },
      series: this.#series,
      probes: this.#readProbes().map((reading, index) => ({ at: this.#probes[index].at, ...reading })),
      wells: this.#wells.map(({ source, at, cell }) => ({ source, at, concentration: this.#meanIn(cell) })),
      diagnostics: {
        cells: layout.cells.count,
        degree: layout.cells.degree,
        unknowns: { flow: flow.unknowns, solute: solute?.unknowns ?? 0 },
        steps,
        rejectedSteps,
        factorisations: { flow: efforts.flow.factorisations, solute: efforts.solute.factorisations },
        iterations: efforts.flow.iterations + efforts.solute.iterations,
        residual: Math.max(efforts.flow.residual, efforts.solute.residual),
        fluidBalance,
        divergence,
        soluteBalance,
        massBalance: Math.max(fluidBalance, soluteBalance),
      },
      warnings: [...this.run.warnings, ...this.#warnings()],
      grid: layout.mesh,
      fields: this.#fields(),
      snapshots: this.#snapshots,
    };
  }

  *#warnings(): Generator<string> {
    const { flow, solute } = this.run;
    const [{ reynolds }, { lowest, highest }] = [this.#worst, this.#concentration];
    yield* inertiaWarnings(reynolds);
    const { stream = 0, bed = 0 } = this.#flow?.speed ?? {};
    if (stream + bed === 0 && !solute && !this.run.flowChanges)
      yield "Nothing moves the fluid: give a side a velocity, an inflow or another pressure.";
    if (flow.removed > 0)
      yield `The rates into and out of a closed domain differ by ${formatNumber(flow.removed, 2)} of their sum, and were scaled to balance.`;
    if (!solute) return;
    const { range } = solute;
    const excess = Math.max(range.lowest - lowest, highest - range.highest);
    if (excess > OVERSHOOT * (Math.min(range.highest, highest) - Math.max(range.lowest, lowest)))
      yield `The cells' concentrations reached from ${formatNumber(lowest, 3)} to ${formatNumber(highest, 3)} in SI, beyond what the data allow: a front is too sharp for the cells or the steps. Refine them, or add dispersion.`;
  }

  #meanIn(cell: number): number {
    return this.run.solute?.values.view()[cell * this.run.layout.cells.lowerModes] ?? 0;
  }

  #noteExtremes(): void {
    const { solute, layout } = this.run;
    const { space, ones, count } = layout.cells;
    if (!solute) return;
    const [min, max] = space.scratch((scope) => {
      const parts = [0, 1, 2].map(() => scope.f64(count));
      scope.kernels.readCellMeans(layout.cells.record, solute.concentration, scope.list(parts));
      return extremesOf(scope, parts[0], ones);
    });
    const { lowest, highest } = this.#concentration;
    Object.assign(this.#concentration, {
      min,
      max,
      lowest: Math.min(lowest, min),
      highest: Math.max(highest, max),
    });
  }

  #readProbes(): StreamBedReading[] {
    const { layout, flow, solute } = this.run;
    const polynomials = {
      degree: layout.cells.degree,
      flow: flow.values.view(),
      solute: solute?.values.view(),
    };
    return this.#probes.map(({ at, cell }) => readingIn(layout.mesh, polynomials, at, cell));
  }

  #frame(): StreamBedFrame {
    const { layout, flow, solute } = this.run;
    const [x, y, pressure] = [...flow.velocity, flow.pressure].map((field) => layout.cells.means(field));
    const concentration = solute && layout.cells.means(solute.concentration);
    return {
      velocity: { x: x.values, y: y.values },
      pressure: pressure.values,
      concentration: concentration?.values,
      gradients: {
        velocity: [x.gradient, y.gradient],
        pressure: pressure.gradient,
        concentration: concentration?.gradient,
      },
    };
  }

  #fields(): StokesDarcyFields {
    const { layout, flow, fluid, solute } = this.run;
    return {
      ...this.#frame(),
      bed: layout.inBed.slice(),
      permeability: flow.rock.permeability,
      weight: fluid.weight,
      polynomials: { degree: layout.cells.degree, flow: flow.values.read(), solute: solute?.values.read() },
    };
  }
}

function notFinite(what: string): SiltflowError {
  return new SiltflowError("not-converged", `The ${what} is no longer finite.`, {
    hint: "Check the sizes and units of the data, or take shorter steps.",
  });
}
