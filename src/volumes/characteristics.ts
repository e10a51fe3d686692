import type { F64s, I32s, KernelRecord, Workspace } from "../../bindings/workspace.js";
import type { Grid, SideName } from "../mesh/grid.js";
import type { Geometry } from "./geometry.js";
import { Lattice } from "./lattice.js";

/** In the order of the kernel's codes, which go on with the sides. */
const FATES = ["moving", "time", "sink", "stagnant", "loop"] as const;

/** Why a particle stopped: its time was up, it reached a cell that it cannot leave, it came round again, or it left by that side. */
export type Fate = (typeof FATES)[number] | SideName;

/** A call traces this many particles, so that the engine can optimise the kernel between calls. */
const BATCH = 2048;

/** Particles on a grid. Tracing moves them. */
export class Particles {
  /** By axis, in m. */
  readonly position: F64s[];
  readonly cell: I32s;
  /** The time that each has travelled, in s. */
  readonly elapsed: F64s;
  /** 0 while it moves, and 1 once its time is up. `fateOf` names them all. */
  readonly fate: I32s;
  readonly record: KernelRecord<"TracedPoints">;
  readonly #start: { position: F64s[]; cell: Int32Array };
  readonly #fates: Fate[];

  private constructor(
    private readonly space: Workspace,
    grid: Grid,
    position: F64s[],
    cell: Int32Array,
  ) {
    const count = cell.length;
    this.#start = { position, cell };
    this.#fates = [...FATES, ...grid.sides.map(({ name }) => name)];
    this.position = position.map(() => space.f64(count));
    [this.cell, this.fate, this.elapsed] = [space.i32(count), space.i32(count), space.f64(count)];
    this.record = space.record("TracedPoints", {
      position: space.list(this.position),
      cell: this.cell,
      fate: this.fate,
      elapsed: this.elapsed,
    });
    this.restart();
  }

  /** One at the centre of every cell. */
  static atCentres(space: Workspace, grid: Grid): Particles {
    const centres = Lattice.cells(space, grid);
    const position = grid.axisNames.map((name) => centres.coordinate(name) as F64s);
    return new Particles(
      space,
      grid,
      position,
      new Int32Array(grid.cellCount).map((_, cell) => cell),
    );
  }

  /** `cells` hold the points. */
  static at(
    space: Workspace,
    grid: Grid,
    points: readonly (readonly number[])[],
    cells: readonly number[],
  ): Particles {
    const position = grid.edges.map((_, axis) => space.f64From(points.map((point) => point[axis])));
    return new Particles(space, grid, position, Int32Array.from(cells));
  }

  /** Puts them back where they started. */
  restart(): void {
    this.position.forEach((out, axis) =>
      this.space.kernels.copy(out.length, this.#start.position[axis], out),
    );
    this.cell.write(this.#start.cell);
    this.fate.fill(0);
    this.elapsed.fill(0);
  }

  fateOf(particle: number): Fate {
    return this.#fates[this.fate.view()[particle]];
  }
}

/**
 * Pollock's exact paths in a field of face fluxes.
 *
 * @example
 * const feet = Particles.atCentres(space, grid);
 * new Characteristics(geometry, flux, poreVolume).trace(feet, -step); // feet.position, feet.cell
 */
export class Characteristics {
  readonly #field: KernelRecord<"FluxField">;

  /** `flux` is by axis in m³/s, and `poreVolume` in m³. Both are read anew by every trace. */
  constructor(
    private readonly geometry: Geometry,
    flux: readonly F64s[],
    poreVolume: F64s,
  ) {
    const { space, grid, faces } = geometry;
    const { dimension } = grid;
    this.#field = space.record("FluxField", {
      dimension,
      isRadial: Number(grid.radial),
      shape: space.i32From(grid.shape),
      strides: space.i32From(faces.map(({ stride }) => stride)),
      edges: space.list(grid.edges.map((edges) => space.f64From(edges))),
      flux: space.list(flux),
      poreVolume,
      layer: space.i32(dimension),
      place: space.f64(dimension),
      lowRate: space.f64(dimension),
      highRate: space.f64(dimension),
    });
  }

  /** A path that crosses more cells than this is given up. */
  get longestPath(): number {
    const { cellCount, shape } = this.geometry.grid;
    return cellCount + 100 * Math.max(...shape);
  }

  /**
   * Moves the particles until they have travelled for `duration` in s: upstream if it is negative, and as far as they go
   * if it is infinite. One that leaves the grid stays on its side. One in a cell with no way out creeps on, unless it
   * `stopsInSinks`. Returns how many were still moving after `mostCells` cells.
   */
  trace(
    particles: Particles,
    duration: number,
    {
      mostCells = this.longestPath,
      stopsInSinks = false,
      onProgress,
    }: { mostCells?: number; stopsInSinks?: boolean; onProgress?: (fraction: number) => void } = {},
  ): number {
    const { traceCharacteristics } = this.geometry.space.kernels;
    const count = particles.cell.length;
    let moving = 0;
    for (let first = 0; first < count; first += BATCH) {
      const end = Math.min(count, first + BATCH);
      moving += traceCharacteristics(
        this.#field,
        particles.record,
        first,
        end,
        duration,
        mostCells,
        stopsInSinks,
      );
      onProgress?.(end / count);
    }
    return moving;
  }
}
