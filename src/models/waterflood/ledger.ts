import { formatNumber, quote } from "../../core/text.js";
import type { Reservoir } from "./reservoir.js";
import type {
  FieldProduction,
  Production,
  WaterfloodSeries,
  WaterfloodSummary,
  WellProduction,
} from "./result.js";
import { cellViews, type Well } from "./well.js";

const BREAKTHROUGH_CUT = 0.01;
/** Backflow below this share of a well's flow over the run is not worth a warning. */
const NOTABLE_BACKFLOW = 0.01;

const nothing = (): Production => ({
  oilProduced: 0,
  waterProduced: 0,
  waterInjected: 0,
  polymerProduced: 0,
  polymerInjected: 0,
  oilRate: 0,
  waterRate: 0,
  injectionRate: 0,
  waterCut: 0,
});

const cutOf = ({ waterRate, oilRate }: Production): number => waterRate && waterRate / (waterRate + oilRate);

/** Rows of values as a list for each key of `like`. */
function byKey<Row extends object>(like: Row, rows: Row[]): Record<keyof Row, number[]> {
  const lists = Object.keys(like).map((key) => [key, rows.map((row) => row[key as keyof Row])]);
  return Object.fromEntries(lists) as Record<keyof Row, number[]>;
}

/** What the wells have produced and injected, step by step, and the rows of the series. */
export class Ledger {
  readonly #accounts: { now: WellProduction; breakthrough: number | null; flow: number; backflow: number }[];
  readonly #initial: WaterfloodSummary["initial"];
  readonly #rows: { time: number; field: FieldProduction; wells: WellProduction[] }[] = [];
  /** As after the last step that was kept. */
  field: FieldProduction;
  time = 0;

  constructor(
    private readonly reservoir: Reservoir,
    private readonly names: string[],
  ) {
    this.#accounts = names.map(() => ({
      now: { ...nothing(), pressure: 0 },
      breakthrough: null,
      flow: 0,
      backflow: 0,
    }));
    const { oilInPlace, waterInPlace, polymerInPlace } = (this.field = this.#totals());
    const poreVolume = reservoir.space.kernels.sum(reservoir.size, reservoir.poreVolume);
    this.#initial = { poreVolume, oilInPlace, waterInPlace, polymerInPlace };
  }

  get wells(): Record<string, WellProduction> {
    return this.#byName(({ now }) => now);
  }

  /** Enters a step that the reservoir has kept. `wells` has an entry for each name, and none for a shut well. */
  enter(wells: readonly (Well | undefined)[], time: number, length: number): void {
    const cells = cellViews(this.reservoir);
    const strength = this.reservoir.polymer?.highest ?? 0;
    const none = { water: 0, oil: 0, polymer: 0 };
    this.#accounts.forEach((account, index) => {
      const [well, before] = [wells[index], account.now];
      const [produced, injected] = [1, -1].map((sign) =>
        well?.orders.sign === sign ? well.surfaceRates(cells) : none,
      );
      account.now = {
        oilProduced: before.oilProduced + length * produced.oil,
        waterProduced: before.waterProduced + length * produced.water,
        waterInjected: before.waterInjected + length * injected.water,
        polymerProduced: before.polymerProduced + length * strength * produced.polymer,
        polymerInjected: before.polymerInjected + length * strength * injected.polymer,
        oilRate: produced.oil,
        waterRate: produced.water,
        injectionRate: injected.water,
        waterCut: 0,
        pressure: well?.pressure ?? 0,
      };
      account.now.waterCut = cutOf(account.now);
      if (account.now.waterCut > BREAKTHROUGH_CUT) account.breakthrough ??= time;
      if (!well?.flow.some(Boolean)) return;
      account.flow += length * well.totalFlow;
      account.backflow += length * well.backflow;
    });
    this.field = this.#totals();
    this.time = time;
  }

  /** Adds the last step to the series, unless it is there. */
  report(): void {
    if (this.time > (this.#rows.at(-1)?.time ?? 0))
      this.#rows.push({ time: this.time, field: this.field, wells: this.#accounts.map(({ now }) => now) });
  }

  summary(): WaterfloodSummary {
    const { field } = this;
    return {
      ...field,
      initial: this.#initial,
      recovery: this.#initial.oilInPlace && field.oilProduced / this.#initial.oilInPlace,
      wells: this.#byName(({ now, breakthrough }) => ({ ...now, breakthrough })),
    };
  }

  series(): WaterfloodSeries & { time: number[] } {
    const rows = this.#rows;
    return {
      time: rows.map(({ time }) => time),
      ...byKey(
        this.field,
        rows.map(({ field }) => field),
      ),
      wells: this.#byName(({ now }, index) =>
        byKey(
          now,
          rows.map(({ wells }) => wells[index]),
        ),
      ),
    };
  }

  massBalance(): number {
    const [now, start] = [this.field, this.#initial];
    const errors = [
      [start.oilInPlace, now.oilInPlace + now.oilProduced],
      [start.waterInPlace + now.waterInjected, now.waterInPlace + now.waterProduced],
      [start.polymerInPlace + now.polymerInjected, now.polymerInPlace + now.polymerProduced],
    ].map(([given, found]) => Math.abs(given - found) / (given || start.poreVolume));
    return Math.max(...errors);
  }

  warnings(): string[] {
    return this.#accounts.flatMap(({ flow, backflow, now }, index) => {
      const name = quote(this.names[index]);
      if (now.oilProduced + now.waterProduced + now.waterInjected === 0 && now.pressure !== 0)
        return `Nothing has flowed at the well ${name}. Is its pressure on the wrong side of the reservoir's?`;
      if (!(backflow > NOTABLE_BACKFLOW * flow)) return [];
      return `The well ${name} would have flowed backward in some layers, by ${formatNumber((100 * backflow) / flow, 2)} % of its flow. They were closed meanwhile: crossflow is not simulated.`;
    });
  }

  #byName<Value>(
    valueOf: (account: { now: WellProduction; breakthrough: number | null }, index: number) => Value,
  ): Record<string, Value> {
    return Object.fromEntries(
      this.#accounts.map((account, index) => [this.names[index], valueOf(account, index)]),
    );
  }

  #totals(): FieldProduction {
    const { reservoir } = this;
    const total = nothing();
    for (const key of Object.keys(total) as (keyof Production)[])
      total[key] = this.#accounts.reduce((sum, { now }) => sum + now[key], 0);
    const { oil, water, polymer } = reservoir.totals();
    return {
      ...total,
      waterCut: cutOf(total),
      meanPressure: reservoir.meanPressure(),
      oilInPlace: oil,
      waterInPlace: water,
      polymerInPlace: polymer * (reservoir.polymer?.highest ?? 0),
    };
  }
}
