// The saddle-point system of a viscous flow, in Wasm memory.
import {
  type F64s,
  Holds,
  type I32s,
  type KernelRecord,
  type Workspace,
} from "../../../bindings/workspace.js";
import { extentOf } from "../../mesh/simplex.js";
import { Interpolation } from "../../solvers/interpolation.js";
import type { LoadedMatrix } from "../../solvers/sparse-matrix.js";
import type { MeshGeometry } from "../geometry.js";
import type { BoundaryLayout } from "./layout.js";
import { SampledMedium } from "./medium.js";
import type { ViscousMethod } from "./options.js";

/** θ */
export const SYMMETRY = { symmetric: 1, incomplete: 0, nonsymmetric: -1 };
/** The default penalty over the least that is sure to be stable. More costs accuracy. */
const MARGIN = 1.5;
/** Over the domain's extent. The error in Darcy's limit is about a cell's size over this length. */
const DRAG_REACH = 10;
/** By default the pressure's terms take a cell to be at most this many times as long as it is thin, or they would leak. */
const MOST_STRETCH = 2.5;
/** How many cells or unknowns one call of a kernel takes, so that the engine can optimise it between calls. */
const RUN = 2000;

export class FlowSystem {
  readonly space: Workspace;
  readonly medium: SampledMedium;
  readonly isConforming: boolean;
  /** These are described with the record `FlowSpace`. `total` counts the held velocities too. */
  readonly sizes: { pressures: number; freeVelocities: number; size: number; total: number };
  /** The free velocities are numbered node by node, from these. */
  readonly nodeStart: Int32Array;
  readonly record: KernelRecord<"FlowSpace">;
  readonly weights: KernelRecord<"FlowWeights">;
  readonly assembly: KernelRecord<"FlowAssembly">;
  readonly matrix: LoadedMatrix;
  /** The same with the rows of the held velocities. */
  readonly allRows: KernelRecord<"Csr">;
  /** Both have an entry for every unknown, held or not. */
  readonly load: F64s;
  readonly solution: F64s;
  readonly boundingSides: I32s;
  readonly sideVelocity: F64s;
  /** By cell: see `FlowWeights`. */
  readonly compliance: F64s;
  readonly #extent: number;
  readonly #basin: Int32Array;
  #perArea: F64s | undefined;
  #cells: Interpolation | undefined;

  constructor(
    readonly geometry: MeshGeometry,
    layout: BoundaryLayout,
    readonly method: ViscousMethod,
  ) {
    const { space, count, dimension, mesh } = geometry;
    const corners = dimension + 1;
    const velocities = dimension * corners;
    const { scheme = "divergence-free" } = method;
    [this.space, this.isConforming, this.#extent] = [
      space,
      scheme === "divergence-free",
      extentOf(mesh.bounds),
    ];
    this.#basin = layout.basin;
    this.medium = new SampledMedium(geometry, !this.isConforming);
    this.sizes = this.#sizes(layout, scheme === "dfve-p1-p1" ? corners : 1);
    const { pressures, size, total } = this.sizes;
    const bySide = (): F64s => space.f64(corners * count);

    this.record = space.record("FlowSpace", {
      ...this.sizes,
      count,
      dimension,
      isConforming: Number(this.isConforming),
      isRound: Number(geometry.isRound),
      nodes: geometry.cells.nodes,
      girth: geometry.girth,
      volume: geometry.volume,
      slope: space.f64(3 * corners * count),
      diameter: bySide(),
      across: space.i32From(layout.across),
      holds: space.i32From(layout.bounding.map(({ patch }) => patch.holds)),
      unknown: space.i32((velocities + pressures) * count),
      direction: space.f64(3 * velocities * count),
      reading: space.f64(3 * velocities * count),
    });
    const coordinates = space.list(geometry.coordinates);
    space.kernels.measureFlowSpace(this.record, geometry.gradient.list, coordinates);
    this.nodeStart = space.scratch((scope) => {
      const [next, start] = [scope.i32(mesh.nodeCount + 1), scope.i32(mesh.nodeCount + 1)];
      scope.kernels.numberFlowSpace(this.record, coordinates, next);
      scope.kernels.startsOfRuns(mesh.nodeCount, next, start);
      scope.kernels.numberFlowSpace(this.record, coordinates, next.write(start.view()));
      return start.read();
    });
    const rows = this.#pattern();
    this.matrix = { size, ...rows, record: space.record("Csr", { size, ...rows }) };
    this.allRows = space.record("Csr", { size: total, ...rows });

    this.compliance = geometry.scalar();
    this.weights = space.record("FlowWeights", {
      ...this.medium.arrays,
      share: bySide(),
      penalty: bySide(),
      normalPenalty: bySide(),
      jumpWeight: bySide(),
      gradientWeight: geometry.scalar(),
      compliance: this.compliance,
    });
    [this.load, this.solution] = [space.f64(total), space.f64(total)];
    this.boundingSides = space.i32From(layout.bounding.map(({ side }) => side));
    this.sideVelocity = space.f64(3 * corners * layout.bounding.length);
    const stride = velocities + pressures + 1;
    this.assembly = space.record("FlowAssembly", {
      space: this.record,
      weights: this.weights,
      matrix: this.matrix.record,
      load: this.load,
      solution: this.solution,
      sideVelocity: this.sideVelocity,
      rows: space.f64(stride * stride * (corners + 1)),
      tables: space.f64(12 * stride),
      vectors: space.f64(9),
      position: space.i32(size),
    });
  }

  /** Whatever the medium. Another scheme's matrix may still happen to be. */
  get isAlwaysSymmetric(): boolean {
    return this.isConforming && (this.method.variant ?? "symmetric") === "symmetric";
  }

  /** Sets the penalties for the medium as last sampled. Returns the least ratio of one to what is sure to be stable. */
  weigh(): number {
    const { choosePenalties, setPenalties, shareStresses, weighPressures } = this.space.kernels;
    const { penalty, penaltyPower = 1, penaltyViscosity = 0, gradientPenalty, jumpPenalty } = this.method;
    const { record, weights } = this;
    shareStresses(record, weights);
    const stretch = gradientPenalty === undefined && jumpPenalty === undefined ? MOST_STRETCH : Infinity;
    weighPressures(record, weights, gradientPenalty ?? 0.05, jumpPenalty ?? 0.1, stretch);
    if (penalty !== undefined)
      return setPenalties(record, weights, penalty, penaltyPower, this.#extent, penaltyViscosity);
    choosePenalties(record, weights, MARGIN, DRAG_REACH * this.#extent);
    return MARGIN;
  }

  /** Fills the matrix, and the load with what the sides' velocities give. Or only the velocity block's symmetric part. */
  assemble(part?: "symmetric"): void {
    const { assembleFlow, holdNormalVelocities } = this.space.kernels;
    const { count } = this.geometry;
    const symmetry = SYMMETRY[this.method.variant ?? "symmetric"];
    const [own, mirrored] = part ? [(1 + symmetry) / 2, (1 + symmetry) / 2] : [1, symmetry];
    if (this.isConforming)
      holdNormalVelocities(
        this.record,
        this.boundingSides.length,
        this.boundingSides,
        this.sideVelocity,
        this.solution,
      );
    this.matrix.value.fill(0);
    this.load.fill(0);
    for (let first = 0; first < count; first += RUN)
      assembleFlow(
        this.assembly,
        first,
        Math.min(first + RUN, count),
        ...this.medium.overlaps,
        own,
        mirrored,
      );
  }

  /** load += that of tractions on the bounding sides. */
  addTractions(tractions: Float64Array, load: F64s): F64s {
    const sides = this.boundingSides;
    this.space.scratch((scope) =>
      scope.kernels.addSideLoad(this.record, sides.length, sides, scope.f64From(tractions), load),
    );
    return load;
  }

  /** Shifts the pressures of each of these cells' basins, so that the cell's own is 0. */
  levelAt(pins: readonly number[], x: F64s): void {
    const { count } = this.geometry;
    const { freeVelocities, pressures } = this.sizes;
    this.space.scratch((scope) => {
      const [byBasin, byCell] = [scope.f64(count), scope.f64(count + 1)];
      for (const cell of pins)
        byBasin.view()[this.#basin[cell]] = -x.view()[freeVelocities + pressures * cell];
      scope.kernels.addByGroup(count, scope.i32From(this.#basin), byBasin, byCell);
      this.cells.addTo(byCell, x);
    });
  }

  /** From a value in each cell to its pressures. The velocities are all given to one more cell, which must hold 0. */
  get cells(): Interpolation {
    return (this.#cells ??= new Interpolation(
      this.space,
      this.geometry.count + 1,
      1,
      this.#cellOfUnknowns(),
      1,
    ));
  }

  /** For each pressure, its cell's index; for each free velocity, the number of cells. */
  #cellOfUnknowns(): Int32Array {
    const { freeVelocities, pressures, size } = this.sizes;
    return new Int32Array(size).map((_, at) =>
      at < freeVelocities ? this.geometry.count : (at - freeVelocities) / pressures,
    );
  }

  /** For each pressure, one over about the area of its cell's sides; for each free velocity, 0. */
  perArea(): F64s {
    const { mesh, dimension, volume } = this.geometry;
    if (this.#perArea) return this.#perArea;
    const byCell = volume.read().map((own) => (own / mesh.thickness) ** (1 / dimension) / own);
    return (this.#perArea = this.space.f64From(
      Float64Array.from(this.#cellOfUnknowns(), (cell) => byCell[cell] ?? 0),
    ));
  }

  #sizes({ bounding, across }: BoundaryLayout, pressures: number): FlowSystem["sizes"] {
    const { count, dimension } = this.geometry;
    const held = this.isConforming ? bounding.filter(({ patch }) => patch.holds & Holds.Normal).length : 0;
    const groups = this.isConforming ? (across.length + bounding.length) / 2 : across.length;
    const freeVelocities = dimension * (groups - held);
    const size = freeVelocities + pressures * count;
    return { pressures, freeVelocities, size, total: size + dimension * held };
  }

  #pattern(): Pick<LoadedMatrix, "rowStart" | "column" | "value"> {
    const { space, record } = this;
    const { size, total } = this.sizes;
    const rowStart = space.i32(total + 1);
    return space.scratch((scope) => {
      const [owners, seen, next] = [scope.i32(2 * total), scope.i32(total), scope.i32(total + 1)];
      const link = (column: I32s, fills: boolean): void => {
        seen.fill(-1);
        for (let first = 0; first < size; first += RUN)
          scope.kernels.linkFlowUnknowns(
            record,
            first,
            Math.min(first + RUN, size),
            owners,
            seen,
            next,
            column,
            fills,
          );
      };
      scope.kernels.findFlowOwners(record, owners);
      link(next, false);
      const entries = scope.kernels.startsOfRuns(total, next, rowStart);
      const column = space.i32(entries, "unset");
      next.write(rowStart.view());
      link(column, true);
      return { rowStart, column, value: space.f64(entries, "unset") };
    });
  }
}
