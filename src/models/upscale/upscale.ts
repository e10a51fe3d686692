import { type F64s, Workspace } from "../../../bindings/workspace.js";
import { SiltflowError } from "../../core/errors.js";
import { type ByAxis, siMeasures } from "../../core/measures.js";
import { requireMemory } from "../../core/memory.js";
import { reportProgress, type RunControl } from "../../core/progress.js";
import type { Result } from "../../core/result.js";
import { parseOptions } from "../../core/schema.js";
import { formatCount } from "../../core/text.js";
import { gridOf } from "../../mesh/domain.js";
import { byAxis, type Grid } from "../../mesh/grid.js";
import { FaceFlow } from "../../volumes/face-flow.js";
import { Geometry } from "../../volumes/geometry.js";
import type { SolveHealth } from "../../solvers/balance.js";
import { PressureEquation } from "../../volumes/pressure-equation.js";
import { Rock } from "../../volumes/rock.js";
import { type Bounds, boundsOf } from "./bounds.js";
import { type UpscaleOptions, upscaleSchema } from "./options.js";

export interface UpscaleSummary {
  /** In m², for each axis solved. */
  permeability: ByAxis<number>;
  bounds: ByAxis<Bounds>;
  /** The pore volume over the whole box's volume, if the rock has a porosity. */
  porosity?: number;
}

/** `iterations` is the total over the axes, and `residual` and `massBalance` the worst. */
export interface UpscaleDiagnostics extends SolveHealth {
  cells: number;
  activeCells: number;
  axes: ByAxis<SolveHealth>;
}

export interface UpscaleResult extends Result<UpscaleSummary, UpscaleDiagnostics> {
  model: "upscale";
  grid: Grid;
  fields: {
    /** For each axis solved, the pressure that falls from 1 to 0 along it. Inactive and cut-off cells hold 0. */
    pressure: ByAxis<Float64Array>;
    /** In m². */
    permeability: ByAxis<Float64Array>;
    /** 1 or 0 for each cell. */
    active: Uint8Array;
  };
}

/** An upper estimate of the Wasm memory that a cell takes, multigrid's set-up included. */
const bytesPerCell = (dimension: number): number => 220 + 100 * dimension;

function chosenAxes(grid: Grid, letters: string | undefined): number[] {
  if (grid.radial)
    throw new SiltflowError("unsupported", "Upscaling needs a box, not a radial domain.", { key: "domain" });
  const axes = [...(letters ?? grid.axisNames)].map((letter) => "xyz".indexOf(letter));
  if (axes.every((axis) => axis < grid.dimension)) return axes;
  throw new SiltflowError("bad-value", `The domain has only ${grid.axisNames.join(" and ")}.`, {
    key: "axes",
  });
}

/** Whether any region touches both sides normal to an axis. */
function spans({ flow, regions }: PressureEquation, axis: number): boolean {
  const { grid, faces } = flow.geometry;
  const [inlet, outlet] = grid.sides
    .filter((side) => side.axis === axis)
    .map((side) => {
      const open = flow.sideTransmissibility(side).view();
      const labels = regions.labels.view();
      return faces[axis]
        .sideCells(side)
        .filter((_, face) => open[face] > 0)
        .map((cell) => labels[cell]);
    });
  const reached = new Set(inlet);
  return outlet.some((region) => reached.has(region));
}

/** Pressure 1 and 0 on two opposite sides, the others closed, and unit viscosity: k = Q L / A. */
function solveAlong(
  equation: PressureEquation,
  axis: number,
  report: (fraction: number) => void,
): { value: number; health: SolveHealth } {
  const { flow } = equation;
  const { space, grid, faces } = flow.geometry;
  for (const condition of flow.conditions) {
    const isOpen = condition.side.axis === axis;
    condition.kind = isOpen ? "pressure" : "outflow";
    condition.values.fill(isOpen && condition.side.outward < 0 ? 1 : 0);
  }
  equation.pressure.fill(0);
  equation.prepare();
  if (!spans(equation, axis)) return { value: 0, health: { iterations: 0, residual: 0, massBalance: 0 } };
  const health = equation.solve(report);
  const { section } = faces[axis];
  const rate = flow.grossBoundaryFlow() / 2;
  return { value: (rate * grid.extent(axis)) / space.kernels.sum(section.length, section), health };
}

/**
 * The effective permeability of a block of rock along each axis, with its harmonic and arithmetic bounds.
 *
 * @example
 * const { domain, rock } = loadRock("SPE10_MODEL2.DATA", { layers: "1-35" });
 * upscale({ domain, rock, axes: "x" }).summary.permeability.x / units.mD; // 91.839
 */
export function upscale(options: UpscaleOptions, control: RunControl = {}): UpscaleResult {
  const settings = parseOptions(upscaleSchema(siMeasures), options);
  const grid = gridOf(settings.domain);
  const axes = chosenAxes(grid, settings.axes);
  requireMemory(grid.cellCount, bytesPerCell(grid.dimension), "domain");
  reportProgress(control, "Setting up", 0);

  const space = new Workspace();
  const geometry = new Geometry(space, grid);
  const rock = new Rock(geometry, settings.rock);
  const flow = new FaceFlow(geometry);
  const permeability = rock.permeability(rock.cells).map((coefficient): F64s => coefficient.constant());
  const summary: UpscaleSummary = { permeability: {}, bounds: {} };
  space.scratch((scope) => {
    const net = scope.f64(grid.cellCount);
    for (const [axis, { faces, transmissibility }] of flow.axes.entries()) {
      space.kernels.copy(net.length, permeability[axis], net);
      rock.applyNetToGross(axis, net);
      rock.transmissibility(faces, net, transmissibility);
      if (axes.includes(axis)) summary.bounds[grid.axisNames[axis]] = boundsOf(geometry, rock, faces, net);
    }
    const pores = rock.poreVolume(scope);
    if (pores)
      summary.porosity =
        space.kernels.sum(net.length, pores) / space.kernels.sum(net.length, geometry.volume);
  });

  const equation = new PressureEquation(flow, rock.volume, settings.solver);
  const diagnostics: UpscaleDiagnostics = {
    cells: grid.cellCount,
    activeCells: rock.activeCells,
    iterations: 0,
    residual: 0,
    massBalance: 0,
    axes: {},
  };
  const pressure: ByAxis<Float64Array> = {};
  const warnings: string[] = [];
  for (const axis of axes) {
    const name = grid.axisNames[axis];
    const report = (fraction: number): void => reportProgress(control, `Solving along ${name}`, fraction);
    report(0);
    const { value, health } = solveAlong(equation, axis, report);
    summary.permeability[name] = value;
    pressure[name] = equation.pressure.read();
    diagnostics.axes[name] = health;
    diagnostics.iterations += health.iterations;
    diagnostics.residual = Math.max(diagnostics.residual, health.residual);
    diagnostics.massBalance = Math.max(diagnostics.massBalance, health.massBalance);
    if (value === 0)
      warnings.push(
        `No path of active, permeable cells joins ${name}min to ${name}max, so the permeability along ${name} is 0.`,
      );
    const cutOff = equation.regions.describeFloating();
    if (cutOff)
      warnings.push(
        `Cut off from ${name}min and ${name}max, and so carrying no flow along ${name}: ${cutOff}.`,
      );
  }
  if (rock.activeCells < grid.cellCount) {
    warnings.unshift(
      `The box has ${formatCount(grid.cellCount - rock.activeCells, "inactive cell")}, taken as impermeable. For a deck, --all-cells or allCells uses them as rock.`,
    );
  }

  const fields = {
    pressure,
    permeability: byAxis(grid, (axis) => permeability[axis].read()),
    active: new Uint8Array(rock.active.view()),
  };
  return { model: "upscale", summary, series: { time: [] }, diagnostics, warnings, grid, fields };
}
