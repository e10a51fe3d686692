import { formatNumber, quote } from "../../core/text.js";
import type {
  FieldProduction,
  Production,
  WaterfloodSeries,
  WaterfloodSummary,
  WellProduction,
} from "./result.js";

const BREAKTHROUGH_CUT = 0.01;
/** Backflow below this share of a well's flow over the run is not worth a warning. */
const NOTABLE_BACKFLOW = 0.01;

/** Oil and water at the surface in m³, and polymer in kg; or their rates. */
export interface Amounts {
  oil: number;
  water: number;
  polymer: number;
}

/** What passed a well during a step. */
export interface WellFlow {
  produced?: Amounts;
  injected?: Amounts;
  pressure: number;
  /** In m³/s: all that flowed, and what would have flowed backward in layers that were closed. */
  flow?: number;
  backflow?: number;
}

const NONE: Amounts = { oil: 0, water: 0, polymer: 0 };

const nothing = (): WellProduction => ({
  oilProduced: 0,
  waterProduced: 0,
  waterInjected: 0,
  oilInjected: 0,
  polymerProduced: 0,
  polymerInjected: 0,
  oilRate: 0,
  waterRate: 0,
  injectionRate: 0,
  waterCut: 0,
  pressure: 0,
});

const cutOf = (waterRate: number, oilRate: number): number => waterRate && waterRate / (waterRate + oilRate);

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
    private readonly names: string[],
    poreVolume: number,
    /** What the reservoir holds now. */
    private readonly stock: () => Amounts & { meanPressure: number },
  ) {
    this.#accounts = names.map(() => ({
      now: nothing(),
      breakthrough: null,
      flow: 0,
      backflow: 0,
    }));
    const { oilInPlace, waterInPlace, polymerInPlace } = (this.field = this.#totals());
    this.#initial = { poreVolume, oilInPlace, waterInPlace, polymerInPlace };
  }

  get wells(): Record<string, WellProduction> {
    return this.#byName(({ now }) => now);
  }

  /** Enters a step that the reservoir has kept. `flows` has an entry for each name, and none for a shut well. */
  enter(flows: readonly (WellFlow | undefined)[], time: number, length: number): void {
    this.#accounts.forEach((account, index) => {
      const { produced = NONE, injected = NONE, pressure = 0, flow = 0, backflow = 0 } = flows[index] ?? {};
      const before = account.now;
      account.now = {
        oilProduced: before.oilProduced + length * produced.oil,
        waterProduced: before.waterProduced + length * produced.water,
        waterInjected: before.waterInjected + length * injected.water,
        oilInjected: before.oilInjected + length * injected.oil,
        polymerProduced: before.polymerProduced + length * produced.polymer,
        polymerInjected: before.polymerInjected + length * injected.polymer,
        oilRate: produced.oil,
        waterRate: produced.water,
        injectionRate: injected.water,
        waterCut: cutOf(produced.water, produced.oil),
        pressure,
      };
      if (account.now.waterCut > BREAKTHROUGH_CUT) account.breakthrough ??= time;
      account.flow += length * flow;
      account.backflow += length * backflow;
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
      recovery:
        this.#initial.oilInPlace && (field.oilProduced - field.oilInjected) / this.#initial.oilInPlace,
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
      [start.oilInPlace + now.oilInjected, now.oilInPlace + now.oilProduced],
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
    // An explicit run takes thousands of cheap steps, beside which spreading or looping over keys is slow.
    const total = (valueOf: (well: Production) => number): number =>
      this.#accounts.reduce((sum, { now }) => sum + valueOf(now), 0);
    const oilRate = total((well) => well.oilRate);
    const waterRate = total((well) => well.waterRate);
    const { oil, water, polymer, meanPressure } = this.stock();
    return {
      oilProduced: total((well) => well.oilProduced),
      waterProduced: total((well) => well.waterProduced),
      waterInjected: total((well) => well.waterInjected),
      oilInjected: total((well) => well.oilInjected),
      polymerProduced: total((well) => well.polymerProduced),
      polymerInjected: total((well) => well.polymerInjected),
      oilRate,
      waterRate,
      injectionRate: total((well) => well.injectionRate),
      waterCut: cutOf(waterRate, oilRate),
      meanPressure,
      oilInPlace: oil,
      waterInPlace: water,
      polymerInPlace: polymer,
    };
  }
}
