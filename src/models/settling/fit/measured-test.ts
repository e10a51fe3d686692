// One measured batch test: its conditions, and its readings checked against them.
import { SiltflowError, within } from "../../../core/errors.js";
import { siMeasures } from "../../../core/measures.js";
import { kinds, missingUnit } from "../../../core/quantities.js";
import { isMap, missingKey, parseOptions } from "../../../core/schema.js";
import { formatNumber } from "../../../core/text.js";
import { nameOf } from "../../../formats/files.js";
import { type Concentration, parseConcentration } from "../../../solids/concentration.js";
import { Column } from "../batch/column.js";
import type { SettlingSettings } from "../options.js";
import { type Readings, readingsOf, type TestSettings } from "./readings.js";

/** A reading may be outside the vessel by this share of its height, as one with an error near the top is. */
const OVERSHOOT = 0.05;

/** The settings of a batch run that is this test. Those that describe a thickener do not carry over. */
function settingsOfTest(settings: SettlingSettings, index: number): SettlingSettings {
  const [own, key] = [settings.data?.[index] ?? {}, `data.${index}`];
  const shared = settings.feed ? undefined : settings;
  const [height, initial] = [own.vessel?.height ?? shared?.vessel.height, own.initial ?? shared?.initial];
  const hint = shared ? "Give it here, or once for all tests." : "A batch test is not made in the thickener.";
  if (height === undefined) throw missingKey(`${key}.vessel.height`, hint);
  if (initial === undefined) throw missingKey(`${key}.initial`, hint);
  const [speed, radius, shape = "tube"] = [
    own.centrifuge?.speed ?? shared?.centrifuge?.speed,
    own.centrifuge?.radius ?? shared?.centrifuge?.radius,
    own.centrifuge?.shape ?? shared?.centrifuge?.shape,
  ];
  if (own.centrifuge && speed === undefined) throw missingKey(`${key}.centrifuge.speed`);
  if (speed && radius === undefined) throw missingKey(`${key}.centrifuge.radius`);
  return {
    ...settings,
    vessel: { height },
    initial,
    centrifuge: speed && radius ? { speed, radius, shape } : undefined,
    method: shared?.method ?? {},
    time: { step: shared?.time.step },
  };
}

export class MeasuredTest {
  readonly name: string;
  readonly isProfile: boolean;
  /** Of the readings that are used, in order. */
  readonly time: number[];
  readonly weight: number;
  /** That of a reading, in m or as a volume fraction, if it was given. */
  readonly deviation: number | undefined;
  readonly warnings: string[];
  readonly #key: string;
  readonly #own: TestSettings;
  readonly #readings: Readings;
  /** The places among the readings of those that are used. */
  readonly #rows: number[];
  /** What a graduated vessel was filled to, in m³. */
  readonly #filled: number;

  /** `start` has the values that the fit starts from. */
  constructor(
    start: SettlingSettings,
    private readonly index: number,
    isHeightFitted: boolean,
  ) {
    const [own, key] = [(this.#own = start.data?.[index] ?? {}), (this.#key = `data.${index}`)];
    const readings = (this.#readings = readingsOf(
      own,
      key,
      typeof (own.initial ?? start.initial) === "number",
    ));
    const { from = -Infinity, until = Infinity, lag = 0 } = own;
    const column = this.columnWith(start);
    this.name = String(own.name ?? (own.file ? nameOf(own.file) : `test ${index + 1}`));
    this.isProfile = readings.concentration !== undefined;
    this.#rows = readings.time
      .flatMap((time, row) => (time >= from && time <= until ? row : []))
      .sort((a, b) => readings.time[a] - readings.time[b]);
    this.time = this.#rows.map((row) => readings.time[row]);
    if (!(this.end > 0))
      throw new SiltflowError("bad-value", "This test has no reading to use after time 0.", { key });
    if (lag < 0 || lag >= this.end)
      throw new SiltflowError("bad-value", "This must be from 0 to before the last reading.", {
        key: `${key}.lag`,
      });
    this.#filled = own.vessel?.volume ?? readings.level[readings.time.indexOf(0)];
    if (readings.levelIs === "volume" && !(this.#filled > 0))
      throw missingKey(`${key}.vessel.volume`, "There is no reading at time 0 to give it.");
    this.weight = own.weight ?? 1;
    this.deviation =
      own.deviation === undefined ? undefined : within(`${key}.deviation`, () => this.#deviation(column));
    this.#requireInside(column, isHeightFitted);
    this.warnings = [...readings.warnings, ...(this.isProfile ? [] : this.#checkCurve(column))];
  }

  get end(): number {
    return this.time[this.time.length - 1];
  }

  settingsWith(settings: SettlingSettings): SettlingSettings {
    return settingsOfTest(settings, this.index);
  }

  lagWith(settings: SettlingSettings): number {
    return settings.data?.[this.index].lag ?? 0;
  }

  columnWith(settings: SettlingSettings): Column {
    try {
      return new Column(this.settingsWith(settings));
    } catch (error) {
      if (!(error instanceof SiltflowError)) throw error;
      const { code, reason, key, hint } = error;
      const { initial, vessel, centrifuge } = this.#own;
      const isOwn =
        key === "initial" ? initial !== undefined : key === "vessel.height" && (vessel ?? centrifuge);
      throw isOwn ? new SiltflowError(code, reason, { key: `${this.#key}.${key}`, hint }) : error;
    }
  }

  /** The readings' heights above the floor. Those of depths and volumes depend on a height that may be fitted. */
  heightsIn(column: Column): number[] {
    const { level, levelIs } = this.#readings;
    const full = column.volumeBelow(column.height);
    return this.#rows.map((row) => {
      if (levelIs === "volume") return column.heightOf((full * level[row]) / this.#filled);
      return levelIs === "depth" ? column.height - level[row] : level[row];
    });
  }

  /** Heights of the interface, or volume fractions. */
  measuredIn(column: Column): number[] {
    const { concentration } = this.#readings;
    if (!concentration) return this.heightsIn(column);
    return this.#rows.map((row) => column.material.densities.fraction(concentration[row]));
  }

  #deviation(column: Column): number {
    const { deviation } = this.#own;
    if (this.isProfile) {
      const given = parseConcentration(deviation);
      const { densities } = column.material;
      // A per cent by mass is not in proportion to the fraction, so it is taken at the start.
      const above: Concentration =
        typeof given === "number"
          ? column.initial + given
          : { ...given, value: given.value + densities.inUnit(column.initial, given.unit as "wt%") };
      const size = densities.fraction(above) - column.initial;
      if (size > 1e-12 * column.initial) return size;
      throw new SiltflowError("bad-value", "This must be positive.");
    }
    const isVolume = this.#readings.levelIs === "volume";
    const kind = isVolume ? kinds.volume : kinds.length;
    if (isMap(deviation)) throw missingUnit(deviation.value, kind);
    const size = parseOptions(siMeasures.quantity(kind, "positive"), deviation);
    const length = isVolume ? (size / this.#filled) * column.height : size;
    if (length < column.height) return length;
    throw new SiltflowError("bad-value", "This is larger than the vessel.", {
      hint: "Write it with its unit.",
    });
  }

  #requireInside(column: Column, isHeightFitted: boolean): void {
    const { fault, levelIs } = this.#readings;
    if (this.time[0] < 0)
      throw fault(
        this.#rows[0],
        "time",
        "This reading is before the start.",
        `To leave it out, set ${this.#key}.from to 0 s.`,
      );
    const heights = this.heightsIn(column);
    const slack = (isHeightFitted ? 10 : OVERSHOOT) * column.height;
    const lowest = isHeightFitted && levelIs === "depth" ? -slack : -0.2 * OVERSHOOT * column.height;
    const outside = heights.findIndex((height) => !(height >= lowest && height <= column.height + slack));
    if (outside >= 0)
      throw fault(
        this.#rows[outside],
        levelIs,
        `This reading is ${formatNumber(heights[outside], 4)} m above the floor, in ${formatNumber(column.height, 4)} m of liquid.`,
        "Check its unit, and vessel.height.",
      );
    if (!this.isProfile) return;
    const measured = this.measuredIn(column);
    const impossible = measured.findIndex((own) => own > 1 || own < -column.initial);
    if (impossible >= 0)
      throw fault(
        this.#rows[impossible],
        "concentration",
        `This reading is a volume fraction of ${formatNumber(measured[impossible], 4)}.`,
        "Check its unit.",
      );
  }

  /** Refuses a curve that is upside down, and returns warnings of one that is odd. */
  #checkCurve(column: Column): string[] {
    const { fault, levelIs, time, isFromFirst } = this.#readings;
    const heights = this.heightsIn(column);
    const last = heights.length - 1;
    if (heights[last] - heights[0] > OVERSHOOT * column.height) {
      const other = levelIs === "depth" ? "heights above the floor" : "depths of clear liquid";
      const setting = `${this.#key}.${this.#own[levelIs] ? "" : "columns."}${levelIs === "depth" ? "height" : "depth"}`;
      throw fault(
        this.#rows[last],
        levelIs,
        "By this reading the interface has risen.",
        `If these are ${other}, give them as ${setting}.`,
      );
    }
    const restarts = time.filter((own, row) => row > 0 && own < time[row - 1] / 4 && own <= time[0]).length;
    return [
      restarts > 0 &&
        time[0] < time[1] &&
        `The time starts again in ${this.name}. All its readings are taken as repeats of one test.`,
      this.time[0] === 0 &&
        heights[0] < (1 - OVERSHOOT / 2) * column.height &&
        `At time 0 the interface of ${this.name} is at ${formatNumber(heights[0], 4)} m, in ${formatNumber(column.height, 4)} m of liquid. ` +
          (isFromFirst
            ? `If the test began before its first reading, give ${this.#key}.start.`
            : "Check vessel.height."),
    ].filter((warning) => typeof warning === "string");
  }
}
