import { type F64s, Workspace } from "../../../bindings/workspace.js";
import { requireMemory } from "../../core/memory.js";
import { kinds } from "../../core/quantities.js";
import { formatNumber } from "../../core/text.js";
import { gridOf } from "../../mesh/domain.js";
import { byAxis, type BySide, bySide, type Grid } from "../../mesh/grid.js";
import { Coefficient } from "../../volumes/coefficient.js";
import { FaceFlow } from "../../volumes/face-flow.js";
import { Geometry } from "../../volumes/geometry.js";
import { PressureEquation, type SolveHealth } from "../../volumes/pressure-equation.js";
import { Rock } from "../../volumes/rock.js";
import { Boundary } from "./boundary.js";
import { Medium } from "./medium.js";
import type { DarcySettings } from "./options.js";
import { locate, probe } from "./probes.js";
import type { DarcyFields, DarcyResult, FlowFields, Probe } from "./result.js";
import { Sources } from "./sources.js";

/** An upper estimate of the Wasm memory that a cell takes, multigrid's set-up included. */
function bytesPerCell({ time, faceRule }: DarcySettings, dimension: number): number {
  return 250 + (faceRule === "midpoint" ? 200 : 120) * dimension + (time ? 100 : 0);
}

/** A Darcy problem in Wasm memory: what steady and transient runs share. */
export class DarcyProblem {
  readonly space: Workspace;
  readonly grid: Grid;
  readonly rock: Rock;
  readonly flow: FaceFlow;
  readonly equation: PressureEquation;
  readonly sources: Sources;
  /** The equation's source. */
  readonly source: F64s;
  readonly #medium: Medium;
  readonly #boundary: Boundary;
  readonly #probeCells: number[];
  #time = 0;

  /** Starts at time 0, with the initial pressure or else a uniform guess. */
  constructor(readonly settings: DarcySettings) {
    const grid = (this.grid = gridOf(settings.domain));
    requireMemory(grid.cellCount, bytesPerCell(settings, grid.dimension), "domain");
    const space = (this.space = new Workspace());
    const geometry = new Geometry(space, grid);
    this.rock = new Rock(geometry, settings.rock);
    this.flow = new FaceFlow(geometry);
    this.#medium = new Medium(this.flow, this.rock, settings);
    this.#boundary = new Boundary(this.flow, settings.boundary);
    this.sources = new Sources(this.rock, settings.sources);
    this.#probeCells = settings.output.probes.map((point, index) =>
      locate(this.rock, point, `output.probes.${index}`),
    );
    this.equation = new PressureEquation(this.flow, this.rock.volume, settings.solver);
    this.source = this.equation.source = space.f64(grid.cellCount);

    this.moveTo(0);
    const start = settings.initial?.pressure ?? this.#boundary.meanPressure();
    const initial = new Coefficient(this.rock.cells, start, {
      key: "initial.pressure",
      kind: kinds.pressure,
    });
    space.kernels.copy(grid.cellCount, initial.at(0), this.equation.pressure);
  }

  /** Brings the medium and the boundary to a time. Returns whether the matrix changed. */
  moveTo(time: number): boolean {
    this.#time = time;
    const changed = this.#medium.moveTo(time);
    this.#boundary.moveTo(time);
    return changed;
  }

  outflow(): BySide<number> {
    return bySide(this.grid, (side) => this.flow.outflow(side));
  }

  meanPressure(): number {
    const { dot, sum } = this.space.kernels;
    const { volume } = this.rock;
    return dot(volume.length, volume, this.equation.pressure) / sum(volume.length, volume);
  }

  probes(): Probe[] {
    const points = this.settings.output.probes;
    return this.#probeCells.map((cell, index) =>
      probe(this.flow, this.#medium, this.equation.pressure, cell, points[index]),
    );
  }

  flowFields(): FlowFields {
    const { axes } = this.flow;
    return {
      pressure: this.equation.pressure.read(),
      velocity: byAxis(this.grid, (axis) => axes[axis].faces.velocities(axes[axis].flux)),
    };
  }

  fields(): DarcyFields {
    return {
      ...this.flowFields(),
      flux: byAxis(this.grid, (axis) => this.flow.axes[axis].flux.read()),
      permeability: byAxis(this.grid, (axis) =>
        this.#medium.atCells.permeability[axis].at(this.#time).read(),
      ),
      active: new Uint8Array(this.rock.active.view()),
    };
  }

  /** The result as things stand, without what only a transient run adds. */
  result(health: SolveHealth): DarcyResult {
    const fields = this.fields();
    const { flow } = this;
    const entering = bySide(this.grid, (side) => (flow.grossBoundaryFlow([side]) - flow.outflow(side)) / 2);
    const pressure = { min: Infinity, max: -Infinity, mean: this.meanPressure() };
    fields.pressure.forEach((value, cell) => {
      if (fields.active[cell] === 0) return;
      pressure.min = Math.min(pressure.min, value);
      pressure.max = Math.max(pressure.max, value);
    });
    return {
      model: "darcy",
      summary: {
        outflow: this.outflow(),
        entering,
        sourceRate: this.sources.sample(this.#time, this.source),
        pressure,
      },
      series: { time: [] },
      probes: this.probes(),
      diagnostics: { cells: this.grid.cellCount, activeCells: this.rock.activeCells, ...health },
      warnings: [...this.#boundary.warnings(), ...this.#floatingWarnings()],
      grid: this.grid,
      fields,
      snapshots: [],
    };
  }

  #floatingWarnings(): string[] {
    const { regions } = this.equation;
    const cutOff = regions.describeFloating();
    if (!cutOff) return [];
    const level = this.settings.initial
      ? "that of initial.pressure"
      : `${formatNumber(this.#boundary.meanPressure())} Pa`;
    const rule = `known only up to a constant; its mean is set to ${level}.`;
    if (regions.floatingSamples().length === 1 && regions.floatingCells === this.rock.activeCells) {
      return [`No pressure boundary holds the fluid, so the pressure is ${rule}`];
    }
    return [`Cut off from every pressure boundary: ${cutOff}. A cut-off region's pressure is ${rule}`];
  }
}
