// The cells of the beds and the links between them, laid out as assembly/models/migration/basin.ts describes.
import { kinds } from "../../core/quantities.js";
import type { Grid } from "../../mesh/grid.js";
import { type Bed, TOUCHING } from "./beds.js";
import type { Plan } from "./maps.js";
import { OPENINGS, type Settings } from "./options.js";

/** A rise of the oil's potential, in Pa, that no oil can climb. */
const BARRIER = 1e30;
const OUTLINE = OPENINGS.indexOf("outline");

export class BasinNetwork {
  readonly grid: Grid;
  /** With the ring. */
  readonly shape: number[];
  readonly size: number;
  readonly toNeighbour: number[];
  readonly toLink: number[];
  readonly role: Int32Array;
  readonly transmissibility: Float64Array;
  readonly head: Float64Array;
  /** By cell: 1 if its link to the layer above passes through a seal. */
  readonly isSealed: Uint8Array;
  /** Of the centres, in m. */
  readonly depth: Float64Array;
  readonly poreVolume: Float64Array;
  /** The part of the oil's potential that never changes, in Pa. */
  readonly level: Float64Array;
  /** The water's potential in the cells that stand for the outside. */
  readonly outside: Float64Array;
  /** The cells of rock. */
  readonly cells: Int32Array;
  /** The bed of each layer. */
  readonly bedOf: Bed[];
  readonly #widths: Float64Array[];

  /** `buoyancy` is Δρ g, in Pa/m. */
  constructor(
    plan: Plan,
    readonly beds: readonly Bed[],
    boundary: Settings["boundary"],
    readonly buoyancy: number,
  ) {
    this.grid = plan.grid;
    this.bedOf = beds.flatMap((bed) => Array<Bed>(bed.layers).fill(bed));
    this.shape = [...this.grid.shape.map((cells) => cells + 2), this.bedOf.length];
    this.#widths = this.grid.edges.map((edges) => edges.slice(1).map((edge, at) => edge - edges[at]));
    const strides = [1, this.shape[0], this.shape[0] * this.shape[1]].slice(0, this.bedOf.length > 1 ? 3 : 2);
    this.size = this.shape[0] * this.shape[1] * this.shape[2];
    const span = this.size + strides[strides.length - 1];
    this.toNeighbour = strides.flatMap((stride) => [-stride, stride]);
    this.toLink = strides.flatMap((stride, axis) => [axis * span, axis * span + stride]);
    [this.transmissibility, this.head] = [0, 1].map(() => new Float64Array(strides.length * span));
    [this.role, this.isSealed] = [new Int32Array(this.size), new Uint8Array(this.size)];
    this.outside = new Float64Array(this.size);

    this.#eachCell((cell) => (this.role[cell] = 1));
    this.cells = Int32Array.from(this.role.keys()).filter((cell) => this.role[cell] > 0);
    this.depth = this.spread(
      (bed, place, layer) => bed.top[place] + ((layer + 0.5) * bed.thickness[place]) / bed.layers,
    );
    this.poreVolume = this.spread(
      (bed, place) => (bed.porosity[place] * bed.thickness[place] * this.areaOf(place)) / bed.layers,
    );
    this.level = this.spread((bed, place) => bed.entryPressure[place]).map(
      (entry, cell) => entry + buoyancy * this.depth[cell],
    );
    this.#linkAlong(plan, boundary);
    this.#linkAcross();
  }

  /** The cell of a layer at a place of the plan. */
  cellAt(layer: number, place: number): number {
    const [width, height] = this.shape;
    return (layer * height + Math.floor(place / (width - 2)) + 1) * width + (place % (width - 2)) + 1;
  }

  layerOf(cell: number): number {
    return Math.floor(cell / (this.shape[0] * this.shape[1]));
  }

  placeOf(cell: number): number {
    const [width, height] = this.shape;
    return (cell % width) - 1 + ((Math.floor(cell / width) % height) - 1) * (width - 2);
  }

  areaOf(place: number): number {
    const [across, up] = this.#widths;
    return across[place % across.length] * up[Math.floor(place / across.length)];
  }

  /** A value for each cell of rock, and 0 for the others. `layer` counts within the bed. */
  spread(valueOf: (bed: Bed, place: number, layer: number) => number): Float64Array {
    const values = new Float64Array(this.size);
    this.#eachCell((cell, bed, place, layer) => (values[cell] = valueOf(bed, place, layer)));
    return values;
  }

  /** Values as users get them: without the ring, and NaN where there is no rock. */
  unpadded(values: ArrayLike<number>): Float64Array {
    const { cellCount } = this.grid;
    const out = new Float64Array(cellCount * this.bedOf.length).fill(NaN);
    this.#eachCell(
      (cell, bed, place, layer) => (out[(bed.firstLayer + layer) * cellCount + place] = values[cell]),
    );
    return out;
  }

  /** Visits every cell that a flood from `start` reaches by the links that `passes` allows. It must refuse a cell twice. */
  flood(start: number, passes: (other: number, cell: number, direction: number) => boolean): number[] {
    const reached = [start];
    for (const cell of reached) {
      this.toNeighbour.forEach((offset, direction) => {
        const isLinked = this.transmissibility[cell + this.toLink[direction]] > 0;
        if (isLinked && passes(cell + offset, cell, direction)) reached.push(cell + offset);
      });
    }
    return reached;
  }

  #eachCell(visit: (cell: number, bed: Bed, place: number, layer: number) => void): void {
    this.bedOf.forEach((bed, layer) => {
      for (let place = 0; place < bed.isRock.length; place++)
        if (bed.isRock[place]) visit(this.cellAt(layer, place), bed, place, layer - bed.firstLayer);
    });
  }

  /** Links along the beds, and to the outside. */
  #linkAlong(plan: Plan, boundary: Settings["boundary"]): void {
    const [counts, widths] = [this.grid.shape, this.#widths];
    const potentials = OPENINGS.map((name, opening) => {
      const [given, meaning] = [
        boundary[name]?.potential,
        { key: `boundary.${name}.potential`, kind: kinds.pressure },
      ];
      if (given === undefined) return undefined;
      return opening === OUTLINE ? plan.sample(given, meaning) : plan.sampleSide(given, meaning, opening);
    });
    const conductivity = (bed: Bed, at: number): number =>
      (bed.permeability[at] * bed.thickness[at]) / bed.layers;
    const indices = [0, 0];
    this.#eachCell((cell, bed, place) => {
      indices[0] = place % counts[0];
      indices[1] = Math.floor(place / counts[0]);
      for (let direction = 0; direction < 4; direction++) {
        const axis = direction >> 1;
        const sign = direction & 1 ? 1 : -1;
        const index = indices[axis];
        const other = cell + this.toNeighbour[direction];
        const link = cell + this.toLink[direction];
        const width = widths[axis][index];
        const breadth = widths[1 - axis][indices[1 - axis]];
        const beyond = place + sign * (axis ? counts[0] : 1);
        const resistance = width / 2 / conductivity(bed, place);
        if (this.role[other] > 0) {
          if (sign > 0) continue;
          this.transmissibility[link] =
            breadth / (resistance + widths[axis][index - 1] / 2 / conductivity(bed, beyond));
          this.head[link] = this.level[cell] - this.level[other];
          continue;
        }
        const isSide = index + sign < 0 || index + sign === counts[axis];
        const opening = isSide ? direction : OUTLINE;
        const potential = potentials[opening];
        if (!potential || (!isSide && bed.isKnown[beyond])) continue;
        this.role[other] = -1 - opening;
        this.outside[other] = potential[isSide ? indices[1 - axis] : beyond];
        this.transmissibility[link] = breadth / resistance;
        // The bed keeps its dip and its rock as far as the face.
        const behind = cell - this.toNeighbour[direction];
        const deepening =
          this.role[behind] > 0
            ? ((this.depth[cell] - this.depth[behind]) * width) / (width + widths[axis][index - sign])
            : 0;
        this.head[link] =
          sign * (boundary[OPENINGS[opening]]?.oil === "stays" ? BARRIER : this.buoyancy * deepening);
      }
    });
  }

  /** Links from each layer to the one above, through the seal if there is a gap between two beds. */
  #linkAcross(): void {
    const halfOf = (bed: Bed, place: number): number =>
      bed.thickness[place] / bed.layers / 2 / bed.verticalPermeability[place];
    this.#eachCell((cell, bed, place, layer) => {
      const above = this.bedOf[bed.firstLayer + layer - 1];
      if (!above?.isRock[place]) return;
      const gap = layer > 0 ? 0 : bed.top[place] - above.top[place] - above.thickness[place];
      const seal = gap > TOUCHING ? gap / bed.sealPermeability[place] : 0;
      const link = cell + this.toLink[4];
      this.transmissibility[link] = this.areaOf(place) / (halfOf(bed, place) + seal + halfOf(above, place));
      this.head[link] = this.level[cell] - this.level[cell + this.toNeighbour[4]];
      this.isSealed[cell] = Number(seal > 0);
    });
  }
}
