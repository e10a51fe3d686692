// What a run keeps as it goes, and the result that is made of it.
import { formatCount } from "../../core/text.js";
import { accumulationsOf } from "./accumulations.js";
import type { Basin, Scheme } from "./basin.js";
import type { March } from "./march.js";
import { OPENINGS } from "./options.js";
import type { Account, MigrationFields, MigrationResult, MigrationStep } from "./result.js";

const total = (values: Iterable<number>): number => [...values].reduce((sum, value) => sum + value, 0);
/** A saturation further below 0 than this is worth a warning. */
const UNDERSHOOT = 1e-4;

export class Ledger {
  readonly #series: MigrationResult["series"] = {
    time: [],
    charged: [],
    inPlace: [],
    lost: [],
    withdrawn: [],
  };
  readonly #snapshots: MigrationResult["snapshots"] = [];
  readonly #pools: MigrationResult["pools"] = [];
  #undershoots = false;

  constructor(
    private readonly basin: Basin,
    private readonly scheme: Scheme,
    private readonly march: March,
  ) {}

  record(keepsFields: boolean): MigrationStep {
    const [{ basin }, series, { time }, oil] = [this, this.#series, this.march, this.#account("oil")];
    const { oilInPlace } = basin;
    series.time.push(time);
    series.charged.push(oil.charged);
    series.inPlace.push(oilInPlace);
    series.lost.push(total(Object.values(oil.left)));
    series.withdrawn.push(oil.withdrawn);
    this.#undershoots ||=
      basin.space.kernels.firstOutside(basin.network.size, basin.arrays.held, -UNDERSHOOT, 1) >= 0;
    if (keepsFields) {
      this.#snapshots.push({ time, ...this.#fields() });
      this.#pools.push({ time, accumulations: accumulationsOf(basin) });
    }
    return { time, oilInPlace, accumulations: () => accumulationsOf(basin), fields: () => this.#fields() };
  }

  result(): MigrationResult {
    const { network, settings, oilInPlace: inPlace } = this.basin;
    const { steps, rejectedSteps, failedSteps } = this.march;
    const [oil, water, accumulations] = [
      this.#account("oil"),
      this.#account("water"),
      accumulationsOf(this.basin),
    ];
    const [[initial], lost] = [this.#series.inPlace, total(Object.values(oil.left))];
    const fields = {
      ...this.#fields(),
      depth: network.unpadded(network.depth),
      thickness: network.unpadded(network.spread((bed, place) => bed.thickness[place] / bed.layers)),
      poreVolume: network.unpadded(network.poreVolume),
    };
    const volumes = fields.oilSaturation.map((own, cell) => own * fields.poreVolume[cell] || 0);
    const { cellCount } = network.grid;
    const byBed = network.beds.map(({ name, firstLayer, layers }) => [
      name,
      total(volumes.subarray(firstLayer * cellCount, (firstLayer + layers) * cellCount)),
    ]);
    const waterTerms = [
      water.charged,
      inPlace,
      -initial,
      -water.withdrawn,
      ...Object.values(water.left).map((own) => -own),
    ];
    const pooled = total(accumulations.map(({ volume }) => volume));
    return {
      model: "migration",
      summary: {
        accumulations,
        oil: { initial, ...oil, lost, inPlace, pooled, byBed: Object.fromEntries(byBed) },
        water,
      },
      beds: network.beds.map(({ name, firstLayer, layers }) => ({ name, firstLayer, layers })),
      pools: this.#pools,
      series: this.#series,
      diagnostics: {
        scheme: settings.method.scheme,
        cells: network.cells.length,
        steps,
        rejectedSteps,
        failedSteps,
        ...this.scheme.work,
        massBalance:
          Math.abs(initial + oil.charged - lost - oil.withdrawn - inPlace) / (initial + oil.charged || 1),
        waterBalance: Math.abs(total(waterTerms)) / (Math.max(...waterTerms.map(Math.abs)) || 1),
      },
      warnings: [...this.basin.warnings, ...this.#warnings(initial + oil.charged)],
      grid: network.grid,
      fields,
      snapshots: this.#snapshots,
    };
  }

  #warnings(oil: number): string[] {
    const { steps, step } = this.basin.settings.time;
    const { failedSteps } = this.march;
    return [
      oil === 0 && "No oil enters the basin during the run.",
      (steps ?? step) &&
        failedSteps > 0 &&
        `${formatCount(failedSteps, "step")} did not converge, and were halved.`,
      this.#undershoots &&
        "An oil saturation left the range from 0 to 1. Take shorter steps, or use the scheme newton.",
    ].filter((warning) => typeof warning === "string");
  }

  #account(fluid: "oil" | "water"): Account {
    const { totals, settings } = this.basin;
    const leftBy = (opening: number): number => totals.left[2 * opening + Number(fluid === "oil")];
    const left = OPENINGS.flatMap((name, opening) =>
      settings.boundary[name] ? [[name, leftBy(opening)]] : [],
    );
    return { charged: totals[fluid], left: Object.fromEntries(left), withdrawn: leftBy(OPENINGS.length) };
  }

  #fields(): MigrationFields {
    const { network, arrays } = this.basin;
    return {
      oilSaturation: network.unpadded(arrays.held.view()),
      waterPotential: network.unpadded(arrays.potential.view()),
    };
  }
}
