import { Workspace } from "../../../../bindings/workspace.js";
import { SiltflowError, within } from "../../../core/errors.js";
import { evenlySpaced } from "../../../core/interpolate.js";
import { describeTime, inUnit } from "../../../core/presentation.js";
import { kinds } from "../../../core/quantities.js";
import { isMap, missingKey } from "../../../core/schema.js";
import {
  type Concentration,
  type ConcentrationUnit,
  parseConcentration,
  unitOfConcentration,
} from "../../../solids/concentration.js";
import type { Material } from "../../../solids/material.js";
import { timelineOf } from "../../../volumes/changes.js";
import type { SettlingSettings } from "../options.js";
import type { Table, Varying } from "./options.js";
import { type Conversion, conversionOf, type Course, courseOf } from "./varying.js";

export type Feed = NonNullable<SettlingSettings["feed"]>;

/** What a thickener is asked to take. The flows are in m³/s, and the feed's concentration is a volume fraction. */
export interface Load {
  flow: number;
  concentration: number;
  underflow: number;
}

export const NO_LOAD: Load = { flow: 0, concentration: 0, underflow: 0 };
/** A load that varies is searched for its peak, and for faults, in this many intervals besides its own. */
const SEARCHED = 1000;
/** Two flows that are the same but for their units may differ by this share. */
const ROUNDING = 1e-12;
/** The points of Gauss's rule, which is exact for the product of two straight pieces. */
const GAUSS = [0.5 - Math.sqrt(1 / 12), 0.5 + Math.sqrt(1 / 12)];

const describeFlow = (flow: number): string => `${inUnit(flow, "m3/h", 5)} m3/h`;

/** The form that the feed's concentration is given in. */
export function unitOfFeed(given: Varying<Concentration> | undefined): ConcentrationUnit {
  if (isMap(given) && "values" in given)
    return (given as Table<Concentration>).values.map(unitOfConcentration).find(Boolean) ?? "";
  if (!(isMap(given) && "formula" in given)) return unitOfConcentration(given as Concentration);
  return locatedUnit(given.unit as string | undefined);
}

const oneOf = (unit = ""): Concentration => parseConcentration(`1 ${unit}`);
const locatedUnit = (unit?: string): ConcentrationUnit =>
  within("feed.concentration.unit", () => unitOfConcentration(oneOf(unit)));

function concentrationConversion({ densities }: Material): Conversion<Concentration> {
  return {
    value: (given) => densities.fraction(given),
    fromUnit(unit) {
      const one = oneOf(unit);
      return (value) =>
        densities.fraction(typeof one === "number" ? value * one : { ...one, value: value * one.value });
    },
  };
}

/** The load as it varies over a run. */
export class Loading {
  readonly varies: boolean;
  /** Where it jumps or bends. Steps end on these, so that none passes over a peak. */
  readonly breaks: number[];
  /** The longest step that follows its formulas, in s. */
  readonly longestStep: number;
  /** Its values at times that include each side of every break. */
  readonly samples: { time: number; load: Load }[];
  readonly #courses: Course[];

  /** With no `end`, it is followed to the last row of its tables. */
  constructor(
    feed: Feed,
    underflow: Varying | undefined,
    private readonly material: Material,
    end: number | undefined,
  ) {
    const space = new Workspace();
    const course = <Value>(
      key: string,
      given: Varying<Value> | undefined,
      conversion: Conversion<Value>,
    ): Course => {
      if (given === undefined)
        throw missingKey(key, "A thickener needs it, here or as a column of feed.file.");
      return within(key, () => courseOf(space, given, "t", conversion, feed.interpolation));
    };
    // A missing density is reported at its own key.
    material.densities.inUnit(0, material.unit);
    this.#courses = [
      course("feed.flow", feed.flow, conversionOf(kinds.volumeRate)),
      course("feed.concentration", feed.concentration, concentrationConversion(material)),
      course("underflow", underflow, conversionOf(kinds.volumeRate)),
    ];
    const rows = this.#courses.flatMap((each) => each.rows);
    this.varies = rows.length > 0 || this.#courses.some(({ isFree }) => isFree);
    const span = end ?? rows.reduce((last, row) => Math.max(last, row), 0);
    const value = space.f64(1);
    const watched = this.#courses.map(({ at, isFree }) => ({
      varies: isFree && span > 0,
      at: (time: number) => value.write([at(time)]),
    }));
    const formulas = [feed.flow, feed.concentration, underflow].filter((_, at) => this.#courses[at].isFree);
    const { jumps, maxStep } = timelineOf(space, watched, formulas, span);
    this.breaks = [...new Set([...rows, ...jumps])].filter((time) => time > 0 && time <= span);
    this.longestStep = maxStep;
    const sides = this.breaks.flatMap((time) => [time * (1 - ROUNDING), time]);
    const between = watched.some(({ varies }) => varies) ? evenlySpaced(0, span, SEARCHED + 1) : [0, span];
    this.samples = [...new Set([...sides, ...between])]
      .sort((a, b) => a - b)
      .map((time) => ({ time, load: this.at(time) }));
  }

  at(time: number): Load {
    const [flow, concentration, underflow] = this.#courses.map(({ at }) => at(time));
    const bad = (key: string, reason: string, hint?: string): SiltflowError => {
      const text = this.varies
        ? `At ${describeTime(time)} ${reason}`
        : reason[0].toUpperCase() + reason.slice(1);
      return new SiltflowError("bad-value", text, { key, hint });
    };
    const faulty = [flow, concentration, underflow].findIndex((value) => !(value >= 0 && value < Infinity));
    if (faulty >= 0) {
      const fault = [flow, concentration, underflow][faulty] < 0 ? "negative" : "not a finite number";
      throw bad(["feed.flow", "feed.concentration", "underflow"][faulty], `this is ${fault}.`);
    }
    if (underflow > flow * (1 + ROUNDING))
      throw bad(
        "underflow",
        `the underflow, ${describeFlow(underflow)}, is larger than the feed, ${describeFlow(flow)}.`,
        "The tank would drain. The feed's flow includes any sludge that is returned to it.",
      );
    if (concentration > this.material.limit) {
      const [given, limit] = [concentration, this.material.limit].map((own) => this.material.describe(own));
      throw bad(
        "feed.concentration",
        `the feed, ${given}, is above the packing limit, which is ${limit}.`,
        this.material.unit
          ? undefined
          : "A bare number is a volume fraction: write kg/m3 or wt% after another kind.",
      );
    }
    return { flow, concentration, underflow: Math.min(underflow, flow) };
  }

  /** The constant load that brings the same liquid and solids over a step with no break in it. */
  over(from: number, to: number): Load {
    if (!this.varies) return this.samples[0].load;
    const [early, late] = GAUSS.map((share) => this.at(from + share * (to - from)));
    const share = late.flow / (early.flow + late.flow) || 0;
    return {
      flow: (early.flow + late.flow) / 2,
      concentration: early.concentration + share * (late.concentration - early.concentration),
      underflow: (early.underflow + late.underflow) / 2,
    };
  }
}
