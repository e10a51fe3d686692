// The data of a fit, and the projection that takes the systematic noise out of them and out of any model.
// Fitting what is left gives the same answer as fitting the noise too (Schuck and Demeler 1999).
import type { F64s, I32s, Workspace } from "../../../bindings/workspace.js";
import type { Noise } from "./options.js";
import { Points, type ScanRadii } from "./points.js";

export interface Observed extends ScanRadii {
  signal: Float64Array;
  weight?: Float64Array;
}

/** With weights that differ from scan to scan, the two removals undo each other a little, and are repeated. */
const MOST_SWEEPS = 500;

export class Observations extends Points<Observed> {
  /** Weighted, and with the noise taken out. */
  readonly values: F64s;
  readonly totalWeight: number;
  /** The points less the offsets that are fitted. */
  freedom: number;
  /** The sum of squares of what these rows do not hold. */
  remainder = 0;
  /** What the last projection took from each radius, and from each scan. */
  readonly radialOffsets: F64s;
  readonly scanOffsets: F64s;
  /** The square roots of the weights. */
  readonly root: F64s;
  readonly #radialWeight: F64s;
  readonly #scratch: F64s;
  /** The stretches of rows that have an offset of their own. */
  readonly #offsetRuns: I32s;
  readonly #isTimeInvariant: boolean;
  readonly #sweeps: number;

  constructor(
    space: Workspace,
    scans: readonly Observed[],
    readonly noise: readonly Noise[],
  ) {
    super(space, scans);
    const { kernels } = space;
    this.#isTimeInvariant = noise.includes("time-invariant");
    const radii = this.#isTimeInvariant ? scans[0].radius.length : 0;
    const edges = noise.includes("radially-invariant")
      ? this.starts
      : noise.includes("baseline") && radii === 0
        ? [0, this.rows]
        : [0];
    this.#offsetRuns = space.i32From(edges);
    this.freedom = this.rows - radii - Math.max(0, edges.length - 1 - Number(radii > 0));
    this.#sweeps =
      radii > 0 && edges.length > 1 && scans.some(({ weight }) => weight !== scans[0].weight)
        ? MOST_SWEEPS
        : 1;
    const ones = new Float64Array(Math.max(...scans.map(({ radius }) => radius.length))).fill(1);
    this.root = this.joined(
      ({ weight, radius }) => weight?.map(Math.sqrt) ?? ones.subarray(0, radius.length),
    );
    this.totalWeight = kernels.dot(this.rows, this.root, this.root);
    [this.radialOffsets, this.#radialWeight, this.#scratch] = [0, 1, 2].map(() => space.f64(radii));
    this.scanOffsets = space.f64(scans.length);
    for (const { weight = ones } of scans)
      kernels.combine(
        radii,
        1,
        this.#radialWeight,
        1,
        this.#scratch.write(weight.subarray(0, radii)),
        this.#radialWeight,
      );
    this.values = this.joined(({ signal }) => signal);
    this.project(this.values, this.values);
  }

  /** Weights a column, and takes the noise out of it. */
  project(column: F64s, out: F64s): void {
    this.space.kernels.multiply(this.rows, column, this.root, out);
    this.removeNoise(out);
  }

  removeNoise(weighted: F64s): void {
    const { kernels } = this.space;
    const { rows, root, radialOffsets, scanOffsets } = this;
    radialOffsets.fill(0);
    scanOffsets.fill(0);
    for (let sweep = 1; ; sweep++) {
      if (this.#isTimeInvariant)
        kernels.removeRadialOffsets(
          this.scans.length,
          radialOffsets.length,
          root,
          this.#radialWeight,
          this.#scratch,
          weighted,
          radialOffsets,
        );
      const taken = kernels.removeRunOffsets(
        this.#offsetRuns.length - 1,
        this.#offsetRuns,
        root,
        weighted,
        scanOffsets,
      );
      if (sweep === this.#sweeps || taken <= 1e-26 * kernels.dot(rows, weighted, weighted)) return;
    }
  }

  get sumOfSquares(): number {
    return this.space.kernels.dot(this.rows, this.values, this.values) + this.remainder;
  }
}
