import { evenlySpaced } from "../../../core/interpolate.js";
import type { SettlingProfile } from "../batch/result.js";
import type { Cells } from "./cells.js";
import type { ThickenerFields, ThickenerResult, ThickenerState } from "./result.js";

const CURVE_POINTS = 2000;
const USUAL_PROFILES = 6;
const [MAP_COLUMNS, MAP_ROWS] = [300, 200];

export const STATE_KEYS = [
  "underflowConcentration",
  "overflowConcentration",
  "blanketHeight",
  "bedHeight",
  "solidsHeld",
] as const;

export function byStateKey<Value>(
  valueOf: (key: keyof ThickenerState) => Value,
): Record<keyof ThickenerState, Value> {
  return Object.fromEntries(STATE_KEYS.map((key) => [key, valueOf(key)])) as Record<
    keyof ThickenerState,
    Value
  >;
}

export type TimedState = ThickenerState & { time: number };

export function seriesOf(states: readonly TimedState[]): ThickenerResult["curve"] {
  return { time: states.map(({ time }) => time), ...byStateKey((key) => states.map((state) => state[key])) };
}

export function profileOf(cells: Cells, time: number): SettlingProfile {
  const edges = evenlySpaced(0, cells.shape.height, cells.count + 1);
  const height = edges.slice(1).map((edge) => edge - cells.size / 2);
  return { time, height, concentration: [...cells.profile()], edges };
}

/** What a run in time keeps of its steps. */
export class History {
  readonly curve: TimedState[] = [];
  readonly outputs: TimedState[] = [];
  readonly profiles: SettlingProfile[] = [];
  readonly map: NonNullable<ThickenerFields["map"]>;
  /** The times of the profiles, which steps must end on. */
  readonly stops: Set<number>;
  readonly #rows: number;
  #column = 0;

  constructor(
    private readonly cells: Cells,
    private readonly end: number,
    outputTimes: readonly number[] = evenlySpaced(0, end, USUAL_PROFILES + 1),
  ) {
    this.stops = new Set(outputTimes);
    this.#rows = Math.min(MAP_ROWS, cells.count);
    this.map = { end, columns: MAP_COLUMNS, values: new Float64Array(MAP_COLUMNS * this.#rows).fill(NaN) };
  }

  add(state: TimedState): void {
    const { time } = state;
    const since = time - (this.curve.at(-1)?.time ?? -Infinity);
    const isStop = this.stops.has(time);
    if (isStop || time === this.end || since >= this.end / CURVE_POINTS) this.curve.push(state);
    if (isStop) {
      this.outputs.push(state);
      this.profiles.push(profileOf(this.cells, time));
    }
    const solids = this.cells.solids.view();
    for (; this.#column + 0.5 <= (MAP_COLUMNS * time) / this.end; this.#column++)
      for (let row = 0; row < this.#rows; row++)
        this.map.values[row * MAP_COLUMNS + this.#column] =
          solids[Math.floor(((row + 0.5) * this.cells.count) / this.#rows)];
  }
}
