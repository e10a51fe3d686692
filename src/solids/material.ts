import { SiltflowError } from "../core/errors.js";
import { evenlySpaced } from "../core/interpolate.js";
import { formatNumber } from "../core/text.js";
import { type ConcentrationUnit, Densities } from "./concentration.js";
import { nodesAround, type Sampled } from "./curves.js";
import { type Law, type StressLaw, stressLaw, velocityLaw } from "./laws.js";
import type { MaterialSettings } from "./options.js";

/** A table of velocities starts at this share of the packing limit: under a milligram in a litre. */
const MOST_DILUTE = 2 ** -24;
/** A stress is tabulated up to this, in Pa, which is beyond the strength of any rock. */
const GREATEST_STRESS = 1e12;

/** Where a user's velocity has fallen to 0, which is its packing limit whatever it does beyond. Otherwise `limit`. */
function firstStop(law: Law, limit: number): number {
  let [low, high] = [0, limit];
  for (let round = 0; round < 6; round++) {
    const points = Float64Array.from(evenlySpaced(low, high, 1025));
    const speeds = law(points);
    // One that only fades until it underflows has no stop.
    const stop = speeds.findIndex(
      (speed, at) => at > 0 && speeds[at - 1] > (round > 0 ? 0 : 1e-250) && !(speed > 0),
    );
    if (stop < 0) break;
    [low, high] = [points[stop - 1], points[stop]];
  }
  return high;
}

function clamped(values: ArrayLike<number>, lowest: number, highest: number): Float64Array {
  const within = new Float64Array(values.length);
  for (let at = 0; at < within.length; at++) within[at] = Math.min(highest, Math.max(lowest, values[at]));
  return within;
}

/** A suspension's laws, checked. Concentrations are volume fractions. */
export class Material {
  readonly densities: Densities;
  /** The packing limit. */
  readonly limit: number;
  /** Undefined for an incompressible sediment. */
  readonly gelPoint: number | undefined;
  /** f_ns: the share of the feed that does not settle. The velocity is a function of the concentration less that. */
  readonly unsettleable: number;
  /** The hindered settling velocity, which is 0 from the packing limit on, in m/s. */
  readonly velocityCurve: Sampled;
  /** The stress in Pa, which is 0 up to the gel point. A jump there is spread over the first interval. */
  readonly stressCurve: Sampled | undefined;
  /** What the gel bears before it yields, in Pa. */
  readonly yieldStress: number;
  readonly #velocity: Law;
  readonly #stress: StressLaw | undefined;

  /** `gravity` is that under which the velocity is given, in m/s². Messages give concentrations in `unit`. */
  constructor(
    settings: MaterialSettings,
    readonly gravity: number,
    readonly unit: ConcentrationUnit = "",
  ) {
    this.densities = new Densities(settings.solids.density, settings.liquid.density);
    const velocity = velocityLaw(settings, this.densities, gravity);
    this.#stress = settings.stress && stressLaw(settings.stress, this.densities);
    [this.#velocity, this.unsettleable, this.gelPoint] = [
      velocity.at,
      velocity.unsettleable,
      this.#stress?.gelPoint,
    ];
    const isOwn = settings.velocity.law === "table" || settings.velocity.law === "formula";
    this.limit = Math.min(
      isOwn ? firstStop(velocity.at, velocity.limit) : velocity.limit,
      this.#stress?.limit ?? 1,
    );
    this.velocityCurve = this.#tabulateVelocity(settings.velocity.law);
    this.stressCurve = this.#stress && this.#tabulateStress(this.#stress, settings.stress?.law === "table");
    this.yieldStress = this.gelPoint === undefined ? 0 : Math.max(0, this.stress([this.gelPoint])[0]);
  }

  /** Δρ g, in N/m³: what a unit of volume of solids weighs in the liquid. */
  get weight(): number {
    return this.densities.excess("Compression") * this.gravity;
  }

  /** Whether the velocity never rises with the concentration, so that a sharp interface stays sharp. */
  get isHindered(): boolean {
    const { values } = this.velocityCurve;
    return (
      this.unsettleable === 0 &&
      values.every((value, at) => at === 0 || value <= values[at - 1] * (1 + 1e-12))
    );
  }

  /** By the law itself, in m/s. */
  velocity(fractions: ArrayLike<number>): Float64Array {
    const speeds = this.#velocity(clamped(fractions, 0, this.limit));
    for (let at = 0; at < speeds.length; at++) if (fractions[at] >= this.limit) speeds[at] = 0;
    return speeds;
  }

  /** By the law itself, in Pa. At the gel point it is what the network bears before it yields. */
  stress(fractions: ArrayLike<number>): Float64Array {
    const law = this.#stress;
    if (!law) return new Float64Array(fractions.length);
    const stresses = law.at(clamped(fractions, law.gelPoint, Infinity));
    for (let at = 0; at < stresses.length; at++) if (fractions[at] < law.gelPoint) stresses[at] = 0;
    return stresses;
  }

  describe(fraction: number): string {
    return this.densities.describe(fraction, this.unit);
  }

  /** Refuses a concentration of the user's that the solids cannot be packed to. */
  requirePossible(fraction: number, key: string): number {
    if (fraction <= this.limit) return fraction;
    throw new SiltflowError(
      "bad-value",
      `${this.describe(fraction)} is above the packing limit, which is ${this.describe(this.limit)}.`,
      {
        key,
        hint:
          fraction > 1
            ? "A bare number is a volume fraction: write kg/m3 or wt% after another kind."
            : undefined,
      },
    );
  }

  #tabulateVelocity(law: string): Sampled {
    const grid = nodesAround(this.limit, MOST_DILUTE * this.limit, this.limit);
    const values = this.velocity(grid.nodes);
    const bad = values.findIndex((value) => !(value >= 0 && value < Infinity));
    if (bad < 0 && values.some(Boolean)) return { ...grid, values, beyond: 0 };
    const reason =
      bad < 0
        ? "is 0 at every concentration"
        : `is ${formatNumber(values[bad])} m/s at ${this.describe(grid.nodes[bad])}`;
    throw new SiltflowError(
      "bad-value",
      `The velocity ${reason}, and must be positive: it counts downward.`,
      {
        key: law === "formula" ? "velocity.formula" : "velocity",
      },
    );
  }

  #tabulateStress({ gelPoint }: StressLaw, isTable: boolean): Sampled {
    const key = isTable ? "stress.concentration.0" : "stress.gelPoint";
    this.densities.excess("Compression");
    if (!(gelPoint > 0 && gelPoint * 1.01 < this.limit))
      throw new SiltflowError(
        "bad-value",
        `The gel point must lie between 0 and the packing limit, which is ${this.describe(this.limit)}.`,
        { key },
      );
    const grid = nodesAround(gelPoint, gelPoint, this.limit);
    const all = this.stress(grid.nodes);
    const end = all.findIndex((value, at) => at > 1 && value > GREATEST_STRESS);
    const [nodes, values] = [grid.nodes, all].map((list) => list.subarray(0, end < 0 ? undefined : end));
    const bad = values.findIndex(
      (value, at) => !(value >= (at === 0 ? -1e-9 * values[1] : values[at - 1]) && value < Infinity),
    );
    if (bad >= 0) {
      const fault =
        bad === 0 ? "is negative" : Number.isFinite(values[bad]) ? "falls" : "is not a finite number";
      throw new SiltflowError(
        "bad-value",
        `The stress ${fault} at ${this.describe(nodes[bad])}. It must rise with the concentration, from 0 or more.`,
        {
          key: "stress",
          hint: bad > 1 ? "If the law holds only below that, say so with velocity.maxFraction." : undefined,
        },
      );
    }
    values[0] = 0;
    const last = values.length - 1;
    return {
      ...grid,
      nodes,
      values,
      beyond: (values[last] - values[last - 1]) / (nodes[last] - nodes[last - 1]),
    };
  }
}
