import type { F64s, Workspace } from "../../bindings/workspace.js";
import { locating, SiltflowError } from "../core/errors.js";
import { compileFormula } from "../core/formula/compile.js";
import { apply, dependsOn } from "../core/formula/expression.js";
import { parseFormula } from "../core/formula/parse.js";
import type {
  AxisName,
  ByAxis,
  ByRegion,
  FieldFormula,
  FieldFunction,
  ResolvedField,
} from "../core/measures.js";
import type { Kind } from "../core/quantities.js";
import { requireKnownKeys } from "../core/schema.js";
import { formatCount, formatNumber, suggest } from "../core/text.js";
import { parseUnit } from "../core/units.js";

/** Points at which coefficients are sampled. */
export interface Sites {
  readonly space: Workspace;
  readonly count: number;
  readonly noun: "cell" | "face" | "point";
  readonly axisNames: AxisName[];
  /** Where this is 0, a coefficient may hold anything and reads as 0. */
  mask: F64s | undefined;
  /** How often the points have moved, if they can. */
  readonly moves?: number;
  /** One coordinate of every site, or undefined if the name is not an axis. */
  coordinate(name: string): F64s | undefined;
  /** Fills `out` with a function's values. */
  call(valueAt: FieldFunction, time: number, out: F64s): void;
  /** "in cell (3, 1) at x = ...", for messages. */
  describe(site: number): string;
  /** A value for each site, from a list by the larger cells that they were cut from. */
  inherit?(values: Float64Array): Float64Array | undefined;
  /** The sites of a named region, if these sites have regions. */
  region?(name: string, key: string): Int32Array | undefined;
}

/** A field made ready to fill an array. */
interface Sampler {
  sample(time: number): void;
  /** With time. */
  varies?: boolean;
  /** Within a cell. */
  isPointwise?: boolean;
}

/** In values by region, the name for the cells that no other name covers. */
const OTHERWISE = "otherwise";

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
  /** Whether it may change within a cell. */
  readonly isPointwise: boolean;
  readonly #values: F64s;
  readonly #sample: Sampler["sample"];
  #sampled: { time: number; moves?: number } | undefined;

  constructor(
    private readonly sites: Sites,
    private readonly field: ResolvedField,
    private readonly meaning: Meaning,
  ) {
    this.#values = sites.space.f64(sites.count);
    const sampler = this.#samplerOf(field, meaning.key, this.#values);
    ({ sample: this.#sample, varies: this.varies = false, isPointwise: this.isPointwise = false } = sampler);
  }

  /** The values at a time. The array is this coefficient's own: do not change it. */
  at(time: number): F64s {
    const [last, { moves }] = [this.#sampled, this.sites];
    if (!last || (this.varies && time !== last.time) || (this.isPointwise && moves !== last.moves)) {
      this.#sample(time);
      this.#check(time);
      this.#sampled = { time, moves };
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

  #samplerOf(field: ResolvedField, key: string, out: F64s): Sampler {
    return locating({ key }, () => {
      if (typeof field === "number") return { sample: () => out.fill(field) };
      if (typeof field === "function") return this.#fromFunction(field, out);
      if (field instanceof Float64Array) return this.#fromArray(field, out);
      return "regions" in field ? this.#fromRegions(field, key, out) : this.#fromFormula(field, out);
    });
  }

  #fromArray(given: Float64Array, out: F64s): Sampler {
    const { count, noun, axisNames } = this.sites;
    const values = given.length === count ? given : this.sites.inherit?.(given);
    if (values) return { sample: () => out.write(values) };
    const perAxis = `For one value on each axis, where that is allowed, write { ${axisNames.join(": ..., ")}: ... }.`;
    throw new SiltflowError(
      "bad-value",
      `This has ${formatCount(given.length, "value")} for ${formatCount(count, noun)}.`,
      {
        hint: given.length === axisNames.length ? perAxis : undefined,
      },
    );
  }

  #fromFormula({ formula, unit }: FieldFormula, out: F64s): Sampler {
    const { sites } = this;
    const parsed = parseFormula(formula, [...sites.axisNames, "t"]);
    const { factor, offset = 0 } = parseUnit(unit ?? "");
    const inSI = unit ? apply("add", apply("multiply", parsed, factor), offset) : parsed;
    const evaluate = compileFormula(sites.space, inSI, (name) => sites.coordinate(name));
    const isPointwise = sites.axisNames.some((name) => dependsOn(parsed, name));
    return { sample: (t) => evaluate({ t }, out), varies: dependsOn(parsed, "t"), isPointwise };
  }

  #fromFunction(valueAt: FieldFunction, out: F64s): Sampler {
    const { axisNames } = this.sites;
    if (valueAt.length > axisNames.length + 1) {
      throw new SiltflowError(
        "bad-value",
        `On this domain a function is called with (${axisNames.join(", ")}, t), and this one takes more.`,
      );
    }
    // A function with no named parameters may still read the time from its rest parameter.
    const varies = valueAt.length === 0 || valueAt.length > axisNames.length;
    return { sample: (time) => this.sites.call(valueAt, time, out), varies, isPointwise: true };
  }

  /** Where regions overlap, the smallest counts. */
  #fromRegions({ regions }: ByRegion, key: string, out: F64s): Sampler {
    const { space, count, mask } = this.sites;
    const [all, some] = [space.f64(count), space.f64(count, "unset")];
    const parts = Object.entries(regions).map(([name, field]) => {
      const members =
        name === OTHERWISE
          ? new Int32Array(count).map((_, site) => site)
          : this.sites.region?.(name, `${key}.${name}`);
      if (members)
        return {
          members: space.i32From(members),
          isRest: name === OTHERWISE,
          ...this.#samplerOf(field, `${key}.${name}`, all),
        };
      throw new SiltflowError(
        "unknown-key",
        "There is no such key here: only the cells of a mesh have named regions.",
        {
          key: `${key}.${name}`,
          hint: suggest(name, ["formula", "values", "unit"]),
        },
      );
    });
    parts.sort((a, b) => b.members.length - a.members.length || Number(b.isRest) - Number(a.isRest));
    for (const { members } of parts) space.kernels.scatter(members.length, members, some.fill(1), all);
    const bare = mask
      ? space.kernels.firstOutsideWhere(count, all, 1, 1, mask)
      : space.kernels.firstOutside(count, all, 1, 1);
    if (bare >= 0) {
      throw new SiltflowError("missing-key", `This has no value ${this.sites.describe(bare)}.`, {
        hint: `Give one for its region, or one under "${OTHERWISE}".`,
      });
    }
    return {
      sample(time) {
        for (const { members, sample } of parts) {
          sample(time);
          space.kernels.gather(members.length, members, all, some);
          space.kernels.scatter(members.length, members, some, out);
        }
      },
      varies: parts.some(({ varies }) => varies),
      isPointwise: parts.some(({ isPointwise }) => isPointwise),
    };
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
  grid: Pick<Sites, "axisNames">,
  field: ByAxis<ResolvedField> | undefined,
  key: string,
): (ResolvedField | undefined)[] {
  requireKnownKeys(field ?? {}, grid.axisNames, key);
  return grid.axisNames.map((name) => field?.[name]);
}

/** 1 at the sites that any of these fields has a value for, and 0 in the regions that all of them leave out. */
export function coveredBy(sites: Sites, fields: readonly ResolvedField[], key: string): F64s {
  const covered = sites.space.f64(sites.count);
  for (const field of fields) {
    if (typeof field !== "object" || !("regions" in field) || OTHERWISE in field.regions)
      return covered.fill(1);
    const members = Object.keys(field.regions).map((name) => sites.region?.(name, `${key}.${name}`) ?? []);
    const view = covered.view();
    for (const region of members) for (const site of region) view[site] = 1;
  }
  return covered;
}
