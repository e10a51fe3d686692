import type { F64s, I32s, Workspace } from "../../bindings/workspace.js";
import { SiltflowError } from "../core/errors.js";
import { formatCount, formatNumber } from "../core/text.js";

/** A net supply below this share of the gross is taken for rounding in the input. */
const BALANCE_SLACK = 1e-7;

/** The unknowns of a pressure equation, in sets that fluid can move within. */
export interface Partition {
  /** Each unknown's region, of `count`. */
  labels: I32s;
  count: number;
  /** For each unknown: its volume, and what holds its pressure, which is 0 if nothing does. */
  volume: F64s;
  anchor: F64s;
  /** As the kernel `pinFloatingRegions`, from the regions' sums. */
  pin(anchors: F64s, volumes: F64s, pins: I32s): number;
  /** These three are for messages. */
  allCells: number;
  cellsIn(region: number): number;
  describe(unknown: number): string;
}

/**
 * The parts of a domain that fluid can move within. One with no pressure boundary and no storage floats:
 * its supply must add up to 0, and its pressure is known only up to a constant.
 */
export class Regions {
  /** Each unknown's region. That of an inactive cell is a region of its own. */
  readonly labels: I32s;
  readonly floatingCells: number;
  readonly #count: number;
  /** For a floating region its volume, and for the others 0. */
  readonly #floatingVolume: F64s;
  readonly #pins: I32s;

  /** Picks one unknown of each floating region, to be anchored so that the matrix is regular. */
  constructor(
    private readonly space: Workspace,
    private readonly partition: Partition,
  ) {
    ({ labels: this.labels, count: this.#count } = partition);
    this.#floatingVolume = this.#sums(space, partition.volume);
    this.#pins = space.i32(this.#count);
    this.floatingCells = space.scratch((scope) =>
      partition.pin(this.#sums(scope, partition.anchor), this.#floatingVolume, this.#pins),
    );
  }

  /** One unknown of each floating region. */
  floatingSamples(): Int32Array {
    return this.#pins.view().filter((cell) => cell >= 0);
  }

  /** The extent and place of the floating regions, for a warning, if there are any. */
  describeFloating(): string | undefined {
    if (this.floatingCells === 0) return undefined;
    const samples = this.floatingSamples();
    const extent = `${formatCount(this.floatingCells, "cell")} in ${formatCount(samples.length, "region")}`;
    return `${extent}, for example ${this.partition.describe(samples[0])}`;
  }

  /** Refuses a supply (m³/s into each cell) that a floating region cannot take, and evens out its rounding. */
  balance(supply: F64s): void {
    this.space.scratch((scope) => {
      const [net, gross] = [scope.f64(this.#count), scope.f64(this.#count)];
      const region = scope.kernels.balanceFloatingRegions(
        supply.length,
        this.labels,
        this.#pins,
        BALANCE_SLACK,
        supply,
        net,
        gross,
      );
      if (region >= 0) throw this.#unbalanced(region, net.view()[region], gross.view()[region]);
    });
  }

  /** Shifts a change of pressure so that each floating region keeps its mean. */
  keepMeans(change: F64s): void {
    if (this.floatingCells === 0) return;
    const { kernels } = this.space;
    this.space.scratch((scope) => {
      const weighted = scope.f64(change.length);
      kernels.multiply(change.length, change, this.partition.volume, weighted);
      const shifts = this.#sums(scope, weighted);
      kernels.divide(this.#count, shifts, this.#floatingVolume, shifts);
      kernels.scale(this.#count, -1, shifts, shifts);
      kernels.addByGroup(change.length, this.labels, shifts, change);
    });
  }

  #sums(space: Workspace, values: F64s): F64s {
    const sums = space.f64(this.#count);
    space.kernels.sumByGroup(values.length, this.labels, values, sums);
    return sums;
  }

  #unbalanced(region: number, net: number, gross: number): SiltflowError {
    const cells = this.partition.cellsIn(region);
    const place =
      cells === this.partition.allCells
        ? "The domain has no pressure boundary"
        : `The region of ${formatCount(cells, "cell")} around ${this.partition.describe(this.#pins.view()[region])} reaches no pressure boundary`;
    const rates = `${formatNumber((gross + net) / 2, 8)} m³/s flows in and ${formatNumber((gross - net) / 2, 8)} m³/s out`;
    return new SiltflowError("unbalanced", `${place}, and its sources and fluxes do not balance: ${rates}.`, {
      hint: "Make them add up to 0, give a side a pressure, or run in time with a compressibility.",
    });
  }
}
