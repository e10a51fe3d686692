import type { F64s, KernelRecord } from "../../../bindings/workspace.js";
import type { Padding } from "./padding.js";
import type { Passages } from "./passages.js";

/**
 * Sorption at equilibrium: each cell's solids hold `sorbent` times c, or times Freundlich's c^exponent, or times
 * Langmuir's c / (1 + affinity c).
 */
export interface Sorption {
  sorbent: F64s;
  exponent?: number;
  affinity?: number;
}

export interface Bounds {
  lowest: number;
  highest: number;
}

/** How much solute the cells of a padded grid hold at a concentration, dissolved and sorbed. */
export class Holding {
  /** The mass for a unit of concentration, apart from nonlinear sorption. It is 0 in ghosts and inactive cells. */
  readonly capacity: F64s;
  /** The first arguments of the isotherms' kernels. */
  readonly #isotherm: { law: [isLangmuir: boolean, parameter: number]; sorbent: F64s } | undefined;
  readonly #least: F64s;
  readonly #most: F64s;
  readonly #weights: F64s;
  readonly #bounds: KernelRecord<"MassBounds">;

  constructor(
    private readonly padding: Padding,
    passages: Passages[],
    poreVolume: F64s,
    sorption?: Sorption,
  ) {
    const { space, size, strides } = padding;
    this.capacity = padding.spread(poreVolume);
    if (sorption) {
      const { exponent = 1, affinity = 0 } = sorption;
      const sorbent = padding.spread(sorption.sorbent);
      space.kernels.keepWhere(size, this.capacity, sorbent);
      if (exponent === 1 && affinity === 0)
        space.kernels.combine(size, 1, this.capacity, 1, sorbent, this.capacity);
      else this.#isotherm = { law: affinity > 0 ? [true, affinity] : [false, exponent], sorbent };
    }
    [this.#least, this.#most, this.#weights] = padding.arrays(3);
    this.#bounds = space.record("MassBounds", {
      size,
      least: this.#least,
      most: this.#most,
      dimension: strides.length,
      strides: space.i32From(strides),
      before: space.list(passages.map(({ before }) => before)),
    });
  }

  get isLinear(): boolean {
    return !this.#isotherm;
  }

  massAt(concentration: F64s, out: F64s): void {
    const { size, space } = this.padding;
    const own = this.#isotherm;
    if (own) space.kernels.sorbingMass(size, ...own.law, this.capacity, own.sorbent, concentration, out);
    else space.kernels.multiply(size, this.capacity, concentration, out);
  }

  /** Ghosts get 0. */
  concentrationAt(mass: F64s, out: F64s): void {
    const { size, space } = this.padding;
    const own = this.#isotherm;
    if (own) space.kernels.sorbingConcentration(size, ...own.law, this.capacity, own.sorbent, mass, out);
    else space.kernels.divide(size, mass, this.capacity, out);
  }

  /** The mass's derivative by the concentration. It is valid until the next call on this object. */
  slopeAt(concentration: F64s): F64s {
    const { size, space } = this.padding;
    const own = this.#isotherm;
    if (!own) return this.capacity;
    space.kernels.sorbingCapacity(size, ...own.law, this.capacity, own.sorbent, concentration, this.#weights);
    return this.#weights;
  }

  /** The least of that between 0 and a concentration, where the solute is fastest. It is valid as long. */
  leastSlope(highest: number): F64s {
    const { size, space } = this.padding;
    const own = this.#isotherm;
    if (!own || !(highest > 0)) return this.capacity;
    const slope = Math.min(...[0, highest].map((c) => space.kernels.isothermSlope(...own.law, c)));
    space.kernels.combine(size, 1, this.capacity, slope, own.sorbent, this.#weights);
    return this.#weights;
  }

  /**
   * Brings every cell's mass within the bounds, and adds `owed` to the total. What a cell's neighbours have no room for
   * is shared among the cells that lie between the bounds, so that those at a bound stay there. Returns what is still left over.
   */
  repair(mass: F64s, { lowest, highest }: Bounds, owed: number): number {
    const { size, space } = this.padding;
    const { combine, repairLocally, repairWeights, sum } = space.kernels;
    this.#massAtLevel(lowest, this.#least);
    this.#massAtLevel(highest, this.#most);
    const homeless = owed + repairLocally(this.#bounds, mass);
    if (homeless === 0) return 0;
    repairWeights(this.#bounds, mass, this.#weights);
    const room = sum(size, this.#weights);
    const placed = Math.max(-room, Math.min(room, homeless));
    if (room > 0) combine(size, 1, mass, placed / room, this.#weights, mass);
    return homeless - placed;
  }

  #massAtLevel(concentration: number, out: F64s): void {
    const { size, space } = this.padding;
    const own = this.#isotherm;
    if (!own) return space.kernels.scale(size, concentration, this.capacity, out);
    space.kernels.combine(
      size,
      concentration,
      this.capacity,
      space.kernels.isothermValue(...own.law, concentration),
      own.sorbent,
      out,
    );
  }
}
