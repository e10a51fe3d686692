import { type F64s, Workspace } from "../../../../bindings/workspace.js";
import { requireMemory } from "../../../core/memory.js";
import { kinds } from "../../../core/quantities.js";
import { Coefficient, components } from "../../../mesh/coefficient.js";
import { byAxis, type Grid } from "../../../mesh/grid.js";
import type { FaceFlow } from "../../../volumes/face-flow.js";
import { SinglePhaseFlow } from "../../../volumes/flow/single-phase.js";
import type { Sources } from "../../../volumes/flow/sources.js";
import { Geometry } from "../../../volumes/geometry.js";
import { Lattice } from "../../../volumes/lattice.js";
import { locatorOf } from "../../../volumes/locate.js";
import type { Storage } from "../../../volumes/pressure-equation.js";
import { Rock } from "../../../volumes/rock.js";
import type { DarcySettings } from "../options.js";
import { diagonalOf } from "../../../mesh/permeability.js";
import { type BoundaryFlow, type DarcyProblem, floatingWarnings } from "../problem.js";
import type { DarcyFields, DarcyHealth, FlowFields, Probe } from "../result.js";
import { limitsOf } from "../scheme.js";
import { probe } from "./probes.js";

/** An upper estimate of the Wasm memory that a cell takes, multigrid's set-up included. */
function bytesPerCell({ time, faceRule, rock }: DarcySettings, dimension: number): number {
  return (
    250 +
    ((faceRule === "midpoint" ? 200 : 120) + (rock.forchheimer ? 170 : 0)) * dimension +
    (time ? 100 : 0)
  );
}

/** Block-centred differences on a tensor grid. */
export class GridProblem implements DarcyProblem {
  readonly space: Workspace;
  readonly rock: Rock;
  readonly sources: Sources;
  readonly source: F64s;
  readonly pressure: F64s;
  storage: Storage | undefined;
  readonly #flow: FaceFlow;
  readonly #phase: SinglePhaseFlow;
  readonly #probeCells: number[];
  #time = 0;

  /** Starts with the initial pressure, or else a uniform guess. */
  constructor(
    readonly settings: DarcySettings,
    readonly grid: Grid,
  ) {
    requireMemory(grid.cellCount, bytesPerCell(settings, grid.dimension), "domain");
    const space = (this.space = new Workspace());
    const geometry = new Geometry(space, grid);
    const rock = (this.rock = new Rock(geometry, {
      ...settings.rock,
      permeability: diagonalOf(grid, settings.rock.permeability),
    }));
    const phase = (this.#phase = new SinglePhaseFlow(geometry, rock, settings, {
      limits: limitsOf(settings.nonlinear),
    }));
    [this.#flow, this.sources, this.source] = [phase.faces, phase.sources, phase.source];
    this.pressure = phase.equation.pressure;
    const cellAt = locatorOf(grid, rock);
    this.#probeCells = settings.output.probes.map((point, index) => cellAt(point, `output.probes.${index}`));
    const start = settings.initial?.pressure ?? phase.boundary.meanPressure();
    const initial = new Coefficient(rock.cells, start, { key: "initial.pressure", kind: kinds.pressure });
    space.kernels.copy(grid.cellCount, initial.at(0), this.pressure);
  }

  moveTo(time: number): boolean {
    this.#time = time;
    return this.#phase.moveTo(time);
  }

  prepare(): void {
    this.#phase.equation.storage = this.storage;
    this.#phase.prepare();
  }

  solve(onProgress: (fraction: number) => void): DarcyHealth {
    return this.#phase.solve(onProgress);
  }

  /** Crank-Nicolson never damps an error in its first flux, so one derived from the pressure costs the velocity its order. */
  startFlux(): void {
    const { space, grid, settings } = this;
    // With inertia, Darcy's flux would be far too large.
    if (!this.#phase.medium.inertia) this.#flow.computeFlux(this.pressure);
    if (!settings.initial?.velocity) return;
    components(grid, settings.initial.velocity, "initial.velocity").forEach((field, axis) => {
      const { faces, flux, transmissibility } = this.#flow.axes[axis];
      space.scratch((scope) => {
        const key = `initial.velocity.${grid.axisNames[axis]}`;
        const velocity = new Coefficient(Lattice.faces(scope, grid, axis), field ?? 0, {
          key,
          kind: kinds.velocity,
        });
        scope.kernels.multiply(faces.count, velocity.at(0), faces.areas(scope), flux);
        scope.kernels.keepWhere(faces.count, transmissibility, flux);
      });
    });
  }

  subtractOutflow(balance: F64s): void {
    this.#flow.subtractOutflow(balance);
  }

  boundaryFlow(): BoundaryFlow {
    const flow = this.#flow;
    const sides = this.grid.sides.map((side) => ({
      name: side.name,
      net: flow.outflow(side),
      gross: flow.grossBoundaryFlow([side]),
    }));
    const total = (part: "net" | "gross"): number => sides.reduce((sum, side) => sum + side[part], 0);
    return { sides, net: total("net"), gross: total("gross") };
  }

  probes(): Probe[] {
    const points = this.settings.output.probes;
    return this.#probeCells.map((cell, index) =>
      probe(this.#flow, this.#phase.medium, this.rock, this.pressure, cell, points[index]),
    );
  }

  flowFields(): FlowFields {
    const { axes } = this.#flow;
    return {
      pressure: this.pressure.read(),
      velocity: byAxis(this.grid, (axis) => axes[axis].faces.velocities(axes[axis].flux)),
    };
  }

  fields(): DarcyFields {
    return {
      ...this.flowFields(),
      flux: byAxis(this.grid, (axis) => this.#flow.axes[axis].flux.read()),
      permeability: byAxis(this.grid, (axis) =>
        this.#phase.medium.atCells.permeability[axis].at(this.#time).read(),
      ),
      active: new Uint8Array(this.rock.active.view()),
    };
  }

  warnings(): string[] {
    return [
      ...this.#phase.boundary.warnings(),
      ...floatingWarnings(this, this.#phase.equation.regions, this.#phase.boundary.meanPressure()),
    ];
  }
}
