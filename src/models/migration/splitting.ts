// Yuan's splitting iterations, from "Numerical simulation and analysis of migration-accumulation of oil resources".
// The mobilities are those of the start of the step.
import type { F64s, I32s, KernelRecord } from "../../../bindings/workspace.js";
import { solveNonlinear } from "../../solvers/nonlinear.js";
import type { Basin, Scheme } from "./basin.js";

interface Variant {
  /** Of the implicit operator in a sweep. */
  weight: number;
  /** The iteration parameters H, taken in turn. */
  factors: number[];
  /** The directions whose links make up ΣA. */
  summed: number;
}

const geometric = (last: number, count: number): number[] =>
  Array.from({ length: count }, (_, at) => last ** (at / (count - 1)));

const VARIANTS = {
  "peaceman-rachford": { weight: 1, factors: geometric(0.005, 5), summed: 4 },
  douglas: { weight: 1, factors: geometric(0.05, 3), summed: 4 },
  "douglas-as-printed": { weight: 0.5, factors: geometric(0.005, 5), summed: 6 },
} satisfies Record<string, Variant>;

const ARRAYS = [
  "before",
  "chord",
  "storage",
  "waterSum",
  "oilSum",
  "waterAcross",
  "oilAcross",
  "water",
  "oil",
  "inverseWater",
  "inverseMixed",
  "inverseOil",
] as const;

export class SplittingScheme implements Scheme {
  readonly work = { iterations: 0, linearIterations: 0 };
  readonly takesGuess = false;
  readonly #arrays: Record<(typeof ARRAYS)[number], F64s>;
  readonly #record: KernelRecord<"Splitting">;
  /** For each axis, the first cell of every line that holds rock. */
  readonly #starts: I32s[];
  readonly #isRock: F64s;
  /** The corrections of the sweeps so far, to the water's potential and the oil's. */
  readonly #sums: F64s[];

  constructor(
    private readonly basin: Basin,
    private readonly name: keyof typeof VARIANTS,
    private readonly limits: { tolerance: number; maxIterations: number },
    private readonly onIteration: () => void,
  ) {
    const { space, network } = basin;
    const { size, shape, toNeighbour, cells } = network;
    this.#arrays = Object.fromEntries(ARRAYS.map((own) => [own, space.f64(size)])) as Record<
      (typeof ARRAYS)[number],
      F64s
    >;
    this.#record = space.record("Splitting", this.#arrays);
    this.#isRock = space.f64From(network.poreVolume.map(Math.sign));
    this.#sums = [space.f64(size), space.f64(size)];
    this.#starts = shape.slice(0, toNeighbour.length / 2).map((length, axis) => {
      const stride = toNeighbour[2 * axis + 1];
      const starts = [...new Set(cells.map((cell) => cell - (Math.floor(cell / stride) % length) * stride))];
      // An odd line shares its SIMD pair with itself.
      return space.i32From(starts.length % 2 ? [...starts, starts[starts.length - 1]] : starts);
    });
  }

  solve(duration: number): void {
    const { space, record, arrays, network } = this.basin;
    const { basinRefresh, copy, splittingChords, splittingResidual, splittingSums } = space.kernels;
    const { before, chord, waterSum, oilSum, waterAcross, oilAcross } = this.#arrays;
    const { factors, summed } = VARIANTS[this.name];
    const [directions, isDouglas] = [network.toLink.length, this.name !== "peaceman-rachford"];
    basinRefresh(record);
    copy(network.size, arrays.excess, before);
    copy(network.size, arrays.saturationSlope, chord);
    splittingSums(record, 0, Math.min(summed, directions), waterSum, oilSum);
    if (!isDouglas) splittingSums(record, 4, directions, waterAcross, oilAcross);
    const error = (): number => {
      splittingChords(record, this.#record, duration);
      return splittingResidual(record, this.#record) * duration;
    };
    if (error() <= this.limits.tolerance) return;
    let iteration = 0;
    solveNonlinear(
      {
        findStep: () => {
          const factor = factors[iteration++ % factors.length];
          if (isDouglas) this.#douglas(factor);
          else this.#peacemanRachford(factor);
          this.work.iterations++;
        },
        advance: error,
      },
      { name: "The splitting iteration", ...this.limits, hint: "" },
      this.onIteration,
    );
  }

  /** The paper's (11), along x and then along y. */
  #peacemanRachford(factor: number): void {
    for (const axis of [0, 1]) {
      if (axis > 0) this.basin.space.kernels.splittingResidual(this.basin.record, this.#record);
      this.#sweep(axis, factor);
      this.#correct(this.#arrays.water, this.#arrays.oil);
    }
  }

  /** The paper's (7), along z, y and x. */
  #douglas(factor: number): void {
    const { space, record, arrays } = this.basin;
    const { water, oil } = this.#arrays;
    const [waterSoFar, oilSoFar] = this.#sums.map((sum) => sum.fill(0));
    const { weight } = VARIANTS[this.name];
    for (let axis = this.#starts.length - 1; axis >= 0; axis--) {
      this.#sweep(axis, factor);
      space.kernels.combine(water.length, 1, waterSoFar, 1, water, waterSoFar);
      space.kernels.combine(oil.length, 1, oilSoFar, 1, oil, oilSoFar);
      if (axis === 0) break;
      space.kernels.splittingCarry(record, axis - 1, arrays.waterConductance, weight, waterSoFar, water);
      space.kernels.splittingCarry(record, axis - 1, arrays.oilConductance, weight, oilSoFar, oil);
    }
    this.#correct(waterSoFar, oilSoFar);
  }

  #sweep(axis: number, factor: number): void {
    const { space, record, network } = this.basin;
    const [starts, { weight }] = [this.#starts[axis], VARIANTS[this.name]];
    space.kernels.splittingSweep(
      record,
      this.#record,
      axis,
      starts.length,
      starts,
      network.shape[axis],
      this.#isRock,
      weight,
      factor,
    );
  }

  #correct(water: F64s, oil: F64s): void {
    const { combine } = this.basin.space.kernels;
    const { potential, excess } = this.basin.arrays;
    combine(water.length, 1, potential, 1, water, potential);
    combine(water.length, 1, excess, 1, oil, excess);
    combine(water.length, 1, excess, -1, water, excess);
  }
}
