// What a run has seen so far, and its result.
import type { F64s } from "../../../bindings/workspace.js";
import { formatNumber } from "../../core/text.js";
import { cellHolding } from "../../elements/points.js";
import { mapNames } from "../../mesh/mesh.js";
import type { March } from "./march.js";
import type { Problem } from "./problem.js";
import type { BedChange, EstuaryFields, EstuaryReading, EstuaryResult, EstuaryStep } from "./result.js";
import { readingIn } from "./sample.js";
import { FIELD_NAMES, type FieldName, type Scheme } from "./scheme.js";

/** Sediment that is lost or made by more than this share is worth a warning. */
const NOTABLE_LOSS = 1e-3;
/** So is a basin with no outlet that gains or loses this share of its water. */
const NOTABLE_FILLING = 0.5;

const byField = <Value>(valueOf: (name: FieldName) => Value): Record<FieldName, Value> =>
  Object.fromEntries(FIELD_NAMES.map((name) => [name, valueOf(name)])) as Record<FieldName, Value>;

/** What terms that should add up to 0 leave, relative to the largest of them and `scale`. */
function imbalance(terms: number[], scale = 0): number {
  const largest = Math.max(scale, ...terms.map(Math.abs));
  return largest && Math.abs(terms.reduce((sum, term) => sum + term)) / largest;
}

export class History {
  readonly #modes: Record<FieldName, F64s>;
  readonly #means: F64s;
  readonly #probes: { at: number[]; cell: number }[];
  readonly #initial: ReturnType<Scheme["amounts"]>;
  readonly #series: EstuaryResult["series"];
  readonly #snapshots: EstuaryResult["snapshots"] = [];
  /** The time that the modes are of. */
  #readAt = NaN;

  constructor(
    private readonly problem: Problem,
    private readonly scheme: Scheme,
    private readonly march: March,
  ) {
    const { space, cells, mesh, rim, settings } = problem;
    this.#modes = byField(() => cells.field());
    this.#means = space.f64(cells.count);
    this.#probes = settings.output.probes.map((at, index) => ({
      at,
      cell: cellHolding(mesh, at, `output.probes.${index}`),
    }));
    this.#initial = scheme.amounts();
    const bySide = (): Record<string, number[]> =>
      Object.fromEntries(rim.openings.map(({ name }) => [name, []]));
    this.#series = {
      time: [],
      outflow: bySide(),
      sedimentOutflow: bySide(),
      water: [],
      suspended: [],
      bed: { deposited: [], eroded: [], rise: [], scour: [] },
      probes: this.#probes.map(() => ({ level: [], speed: [], concentration: [], bedChange: [] })),
    };
  }

  step(): EstuaryStep {
    return {
      time: this.march.time,
      outflow: () => this.problem.rim.totals(this.scheme.outflow, 0),
      probes: () => this.#readProbes(),
      fields: () => this.#fields(),
    };
  }

  record(): void {
    const [series, { rim }, { time }] = [this.#series, this.problem, this.march];
    if (series.time.at(-1) === time) return;
    const { water, suspended } = this.scheme.amounts();
    series.time.push(time);
    series.water.push(water);
    series.suspended.push(suspended);
    mapNames(rim.totals(this.scheme.outflow, 0), (rate, name) => series.outflow[name].push(rate));
    mapNames(rim.totals(this.scheme.outflow, 1), (rate, name) => series.sedimentOutflow[name].push(rate));
    mapNames({ ...this.#bedChange() }, (value, name) => series.bed[name as keyof BedChange].push(value));
    this.#readProbes().forEach((reading, index) => {
      const gauge = series.probes[index];
      for (const name of ["level", "concentration", "bedChange"] as const) gauge[name].push(reading[name]);
      gauge.speed.push(Math.hypot(...reading.velocity));
    });
  }

  keepFields(): void {
    const { time } = this.march;
    if (this.#snapshots.at(-1)?.time !== time) this.#snapshots.push({ time, ...this.#fields() });
  }

  result(): EstuaryResult {
    this.record();
    this.keepFields();
    const { problem, scheme, march } = this;
    const { rim, mesh, cells, bedPerMass, dryDepth, settings } = problem;
    const [initial, { water, suspended }, bed, fields] = [
      this.#initial,
      scheme.amounts(),
      this.#bedChange(),
      this.#fields(),
    ];
    const [waterLeft, sedimentLeft] = [rim.totals(scheme.crossed, 0), rim.totals(scheme.crossed, 1)];
    const settled = cells.integral(this.#current().bedChange) / bedPerMass;
    const waterBalance = imbalance(
      [water, -initial.water, -scheme.forced, ...Object.values(waterLeft)],
      Math.max(...this.#series.water),
    );
    const sedimentBalance = imbalance(
      [suspended, -initial.suspended, settled, ...Object.values(sedimentLeft)],
      Math.max(bed.deposited / bedPerMass, ...this.#series.suspended),
    );
    const areas = cells.area.read();
    return {
      model: "estuary",
      summary: {
        outflow: rim.totals(scheme.outflow, 0),
        sedimentOutflow: rim.totals(scheme.outflow, 1),
        water: { initial: initial.water, stored: water, left: waterLeft },
        sediment: { initial: initial.suspended, suspended, settled, left: sedimentLeft },
        bed,
        morphologicalTime: march.time * settings.sediment.morphologicalFactor,
        dryArea: fields.depth.reduce((sum, depth, cell) => sum + (depth < dryDepth ? areas[cell] : 0), 0),
      },
      series: this.#series,
      probes: this.#readProbes().map((reading, index) => ({ at: this.#probes[index].at, ...reading })),
      diagnostics: {
        scheme: settings.method.scheme,
        degree: cells.degree,
        cells: cells.count,
        dryDepth,
        steps: march.steps,
        rejectedSteps: march.rejected,
        stepLength: march.lengths,
        waterBalance,
        sedimentBalance,
        massBalance: Math.max(waterBalance, sedimentBalance),
      },
      warnings: [...problem.warnings, ...scheme.warnings(), ...this.#warnings(water, sedimentBalance)],
      grid: mesh,
      fields,
      snapshots: this.#snapshots,
    };
  }

  *#warnings(water: number, sedimentBalance: number): Generator<string> {
    const { rim, settings } = this.problem;
    const initial = this.#initial.water;
    if (Math.max(...this.#series.water) === 0)
      yield "The bed was dry throughout. Its elevation counts upward, from the same datum as the water's level.";
    const isEnclosed =
      rim.openings.length > 0 && rim.openings.every(({ given }) => given.level === undefined);
    if (isEnclosed && initial > 0 && Math.abs(water - initial) > NOTABLE_FILLING * initial)
      yield `The boundaries' flows do not balance, and none has a level: the water went from ${formatNumber(initial, 3)} to ${formatNumber(water, 3)} m3.`;
    if (sedimentBalance > NOTABLE_LOSS && !settings.method.forcing)
      yield `The sediment does not balance, by ${formatNumber(100 * sedimentBalance, 2)} %. The default scheme conserves it.`;
  }

  #current(): Record<FieldName, F64s> {
    const [modes, { space, bed }] = [this.#modes, this.problem];
    if (this.#readAt === this.march.time) return modes;
    this.#readAt = this.march.time;
    this.scheme.read(modes);
    space.kernels.combine(bed.length, 1, bed, 1, modes.bedChange, modes.bed);
    return modes;
  }

  #bedChange(): BedChange {
    const { space, cells } = this.problem;
    const { dot, maxAbs, raiseTo, scale } = space.kernels;
    const [[deposited, rise], [eroded, scour]] = [1, -1].map((sign) => {
      const means = cells.means(this.#current().bedChange, this.#means);
      scale(cells.count, sign, means, means);
      raiseTo(cells.count, 0, means);
      return [Math.abs(dot(cells.count, cells.area, means)), maxAbs(cells.count, means)];
    });
    return { deposited, eroded, rise, scour };
  }

  #readProbes(): EstuaryReading[] {
    const [{ mesh, settings }, modes] = [this.problem, this.#current()];
    return this.#probes.map(({ at, cell }) =>
      readingIn(mesh, settings.method, (name) => modes[name].view(), at, cell),
    );
  }

  #fields(): EstuaryFields {
    const modes = this.#current();
    const {
      velocityX: x,
      velocityY: y,
      ...scalars
    } = byField((name) => this.problem.cells.means(modes[name], this.#means).read());
    return { ...scalars, velocity: { x, y }, polynomials: byField((name) => modes[name].read()) };
  }
}
