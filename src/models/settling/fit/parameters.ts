// The marked parameters: their bounds, their units, and the settings that values of them give.
import { type FreeParameter, freeParameters, withValues } from "../../../core/fit.js";
import { isMap } from "../../../core/schema.js";
import type { MarkedSettings, SettlingSettings } from "../options.js";

/** Unless bounds are given, a positive parameter stays within this factor of its start. */
const REACH = 1e4;

const UNITS: [RegExp, string][] = [
  [/\.parameters\./, ""],
  [/^velocity\.(terminal|maximum|values)/, "m/s"],
  [/^stress\.(scale|values)/, "Pa"],
  [/\.density$/, "kg/m3"],
  [/\.viscosity$/, "Pa s"],
  [/\.(height|radius)$/, "m"],
  [/\.lag$/, "s"],
];
const CONCENTRATIONS = /(^|\.)(initial|maxFraction|gelPoint)(\.value)?$/;

export interface Parameter extends FreeParameter {
  /** Its key as the user writes it. */
  name: string;
  /** The SI unit, or for a concentration the form that it was given in. */
  unit: string;
  /** Whether it is positive, and so is fitted and bracketed in its logarithm. */
  isLogarithmic: boolean;
  /** Otherwise, a change that is large for it. */
  span: number;
}

export function siUnitOf(key: string): string {
  return UNITS.find(([pattern]) => pattern.test(key))?.[1] ?? "";
}

function valueAt(tree: unknown, key: string): unknown {
  return key.split(".").reduce((part, step) => (part as Record<string, unknown>)[step], tree);
}

/** A table that turned back would end the search where it did so. It is held level instead. */
function monotone(values: number[], pick: (a: number, b: number) => number): number[] {
  let last = values[0];
  return values.map((value) => (last = pick(last, value)));
}

export class Parameters {
  readonly list: Parameter[];
  readonly #isVelocityFalling: boolean;

  /** `ends` are the times of the tests' last readings. */
  constructor(
    private readonly marked: MarkedSettings,
    ends: readonly number[],
  ) {
    const start = withValues(marked);
    const speeds = start.velocity.values ?? [];
    this.#isVelocityFalling = monotone(speeds, Math.min).every((speed, row) => speed === speeds[row]);
    const nameOf = (key: string): string =>
      key.includes(".parameters.") ? key : key.replace(/\.value$/, "");
    const unitOf = (key: string): string => {
      const given = valueAt(start, nameOf(key));
      return isMap(given) ? String(given.unit) : siUnitOf(key);
    };
    const lastTime = (key: string): number => ends[Number(key.split(".")[1])];
    const usualBounds = (key: string, value: number): number[] => {
      if (key.includes(".parameters.")) return [-Infinity, Infinity];
      if (key.endsWith(".lag")) return [0, 0.999 * lastTime(key)];
      if (key.endsWith(".unsettleable")) return [0, 0.99];
      if (value === 0) return [0, Infinity];
      const solid = { "": 1, "wt%": 100 }[unitOf(key)] ?? start.solids.density ?? Infinity;
      const most = key === "velocity.maxFraction" && start.velocity.law === "brinkman" ? 2 / 3 : 1;
      return [value / REACH, CONCENTRATIONS.test(key) ? most * solid : value * REACH];
    };
    this.list = freeParameters(marked, usualBounds).map((free) => {
      const { key, start: value } = free;
      const isLag = /^data\.\d+\.lag$/.test(key);
      const [least] = usualBounds(key, value);
      const isLogarithmic =
        !isLag && value > 0 && (least > 0 || free.min > 0 || (least < 0 && free.min === 0));
      const min = isLogarithmic && free.min <= 0 ? value / REACH : Math.max(free.min, Math.min(least, 0));
      const span = isLag
        ? lastTime(key) / 10
        : Math.abs(value) || (unitOf(key) === "m/s" ? Math.max(...speeds) : 1);
      return { ...free, min, name: nameOf(key), unit: unitOf(key), isLogarithmic, span };
    });
  }

  get starts(): number[] {
    return this.list.map(({ start }) => start);
  }

  settingsWith(values: readonly number[]): SettlingSettings {
    const settings = withValues(this.marked, values);
    const { velocity, stress } = settings;
    if (velocity.values && this.#isVelocityFalling) velocity.values = monotone(velocity.values, Math.min);
    if (stress?.values) stress.values = monotone(stress.values, Math.max);
    return settings;
  }

  /** The values that those settings really have. */
  inEffect(values: readonly number[]): number[] {
    const settings = this.settingsWith(values);
    return this.list.map(({ key, min, max }) =>
      Math.min(max, Math.max(min, valueAt(settings, key) as number)),
    );
  }

  /** A change that is large for a parameter at this value. */
  sizeOf(index: number, value: number): number {
    const { isLogarithmic, span } = this.list[index];
    return isLogarithmic ? value : Math.max(span, Math.abs(value));
  }
}
