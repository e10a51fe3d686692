import type { F64s } from "../../bindings/workspace.js";
import { locating, SiltflowError } from "../core/errors.js";
import { compileFormula } from "../core/formula/compile.js";
import { apply, dependsOn } from "../core/formula/expression.js";
import { parseFormula } from "../core/formula/parse.js";
import { type ByAxis, type FieldFormula, type FieldFunction, type ResolvedField } from "../core/measures.js";
import type { Kind } from "../core/quantities.js";
import { requireKnownKeys } from "../core/schema.js";
import { formatCount, formatNumber } from "../core/text.js";
import { parseUnit } from "../core/units.js";
import type { Grid } from "../mesh/grid.js";
import type { Sites } from "./sites.js";

const RANGES = {
  finite: [-Number.MAX_VALUE, Number.MAX_VALUE, "a finite number"],
  positive: [Number.MIN_VALUE, Number.MAX_VALUE, "positive"],
  nonNegative: [0, Number.MAX_VALUE, "zero or more"],
  fraction: [0, 1, "from 0 to 1"],
} as const;

/** What a coefficient is, for checking it and for messages. */
export interface Meaning {
  key: string;
  kind: Kind;
  range?: keyof typeof RANGES;
}

/** A user's field sampled at a set of sites, in SI, and checked every time that it is sampled. */
export class Coefficient {
  /** Whether it changes with time. */
  readonly varies: boolean;
  readonly #values: F64s;
  readonly #sample: (time: number) => void;
  #sampledAt: number | undefined;

  constructor(
    private readonly sites: Sites,
    private readonly field: ResolvedField,
    private readonly meaning: Meaning,
  ) {
    this.#values = sites.space.f64(sites.count);
    [this.#sample, this.varies] = locating({ key: meaning.key }, () => {
      if (typeof field === "number") return [() => this.#values.fill(field), false];
      if (typeof field === "function") return this.#fromFunction(field);
      return field instanceof Float64Array ? this.#fromArray(field) : this.#fromFormula(field);
    });
  }

  /** The values at a time. The array is this coefficient's own: do not change it. */
  at(time: number): F64s {
    if (this.#sampledAt === undefined || (this.varies && time !== this.#sampledAt)) {
      this.#sample(time);
      this.#check(time);
      this.#sampledAt = time;
    }
    return this.#values;
  }

  /** The values of a coefficient that must not change with time. */
  constant(): F64s {
    // Whether a function really uses its time cannot be seen.
    if (this.varies && typeof this.field !== "function") {
      throw new SiltflowError("bad-formula", "This cannot depend on the time t.", { key: this.meaning.key });
    }
    return this.at(0);
  }

  #fromArray(values: Float64Array): [() => void, boolean] {
    const { count, noun, grid } = this.sites;
    if (values.length === count) return [() => this.#values.write(values), false];
    const perAxis = `For one value on each axis, where that is allowed, write { ${grid.axisNames.join(": ..., ")}: ... }.`;
    throw new SiltflowError(
      "bad-value",
      `This has ${formatCount(values.length, "value")} for ${formatCount(count, noun)}.`,
      {
        hint: values.length === grid.dimension ? perAxis : undefined,
      },
    );
  }

  #fromFormula({ formula, unit }: FieldFormula): [(time: number) => void, boolean] {
    const { sites } = this;
    const parsed = parseFormula(formula, [...sites.grid.axisNames, "t"]);
    const { factor, offset = 0 } = parseUnit(unit ?? "");
    const inSI = unit ? apply("add", apply("multiply", parsed, factor), offset) : parsed;
    const evaluate = compileFormula(sites.space, inSI, (name) => sites.coordinate(name));
    return [(t) => evaluate({ t }, this.#values), dependsOn(parsed, "t")];
  }

  #fromFunction(valueAt: FieldFunction): [(time: number) => void, boolean] {
    const { dimension, axisNames } = this.sites.grid;
    if (valueAt.length > dimension + 1) {
      throw new SiltflowError(
        "bad-value",
        `On this domain a function is called with (${axisNames.join(", ")}, t), and this one takes more.`,
      );
    }
    const [xs, ys = [0], zs = [0]] = this.sites.lists;
    const sample = (t: number): void => {
      const out = this.#values.view();
      for (let k = 0, site = 0; k < zs.length; k++) {
        for (let j = 0; j < ys.length; j++) {
          const others = [ys[j], zs[k]].slice(0, dimension - 1).concat(t);
          for (let i = 0; i < xs.length; i++) out[site++] = valueAt(xs[i], ...others);
        }
      }
    };
    // A function with no named parameters may still read the time from its rest parameter.
    return [sample, valueAt.length === 0 || valueAt.length > dimension];
  }

  #check(time: number): void {
    const { space, count, mask } = this.sites;
    const { key, kind, range = "finite" } = this.meaning;
    const [lowest, highest, wanted] = RANGES[range];
    const site = mask
      ? space.kernels.firstOutsideWhere(count, this.#values, lowest, highest, mask)
      : space.kernels.firstOutside(count, this.#values, lowest, highest);
    if (site >= 0) {
      const value = this.#values.view()[site];
      const shown = Number.isFinite(value)
        ? `${formatNumber(value / parseUnit(kind.usual).factor)} ${kind.usual}`.trim()
        : "not a finite number";
      const where = typeof this.field === "number" ? "" : ` ${this.sites.describe(site)}`;
      const when = this.varies ? `, at t = ${formatNumber(time)} s` : "";
      const rule = Number.isFinite(value) ? `, but must be ${wanted}` : "";
      throw new SiltflowError("bad-value", `This is ${shown}${where}${when}${rule}.`, { key });
    }
    if (mask) space.kernels.keepWhere(count, mask, this.#values);
  }
}

/** A vector field's components in the order of the grid's axes, having refused any for an axis that it lacks. */
export function components(
  grid: Grid,
  field: ByAxis<ResolvedField> | undefined,
  key: string,
): (ResolvedField | undefined)[] {
  requireKnownKeys(field ?? {}, grid.axisNames, key);
  return grid.axisNames.map((name) => field?.[name]);
}
