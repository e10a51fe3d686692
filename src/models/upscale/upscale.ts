import { SiltflowError } from "../../core/errors.js";
import { type Report, threadsOf } from "../../core/jobs.js";
import { type ByAxis, siSchema } from "../../core/measures.js";
import { requireMemory } from "../../core/memory.js";
import { reportProgress, type RunControl } from "../../core/progress.js";
import type { Result } from "../../core/result.js";
import { parseOptions } from "../../core/schema.js";
import { formatCount } from "../../core/text.js";
import { gridOf } from "../../mesh/domain.js";
import { byAxis, type Grid } from "../../mesh/grid.js";
import type { SolveHealth } from "../../solvers/balance.js";
import { type AxisFlow, axisJob, Block, type BlockSettings } from "./axis.js";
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

function* solveAxes(
  block: Block,
  settings: BlockSettings,
  axes: number[],
  control: RunControl,
): Generator<AxisFlow> {
  const { axisNames } = block.geometry.grid;
  const threads = threadsOf(control);
  const reporting =
    (names: string[]): Report =>
    (fraction) =>
      reportProgress(control, `Solving along ${names.join(", ")}`, fraction);
  if (!threads) for (const axis of axes) yield block.solveAlong(axis, reporting([axisNames[axis]]));
  else
    yield* threads.share({
      job: axisJob,
      shared: settings,
      pieces: axes,
      here: (axis, report) => block.solveAlong(axis, report),
      report: reporting(axes.map((axis) => axisNames[axis])),
    });
}

/**
 * The effective permeability of a block of rock along each axis, with its harmonic and arithmetic bounds.
 *
 * @example
 * const { domain, rock } = loadRock("SPE10_MODEL2.DATA", { layers: "1-35" });
 * upscale({ domain, rock, axes: "x" }).summary.permeability.x / units.mD; // 91.839
 */
export function upscale(options: UpscaleOptions, control: RunControl = {}): UpscaleResult {
  const settings = parseOptions(siSchema(upscaleSchema), options);
  const grid = gridOf(settings.domain);
  const axes = chosenAxes(grid, settings.axes);
  requireMemory(grid.cellCount, bytesPerCell(grid.dimension), "domain");
  reportProgress(control, "Setting up", 0);

  const block = new Block(grid, settings);
  const { geometry, rock, permeability } = block;
  const { space } = geometry;
  const summary: UpscaleSummary = { permeability: {}, bounds: {} };
  space.scratch((scope) => {
    const net = scope.f64(grid.cellCount);
    for (const axis of axes.toSorted())
      summary.bounds[grid.axisNames[axis]] = boundsOf(
        geometry,
        rock,
        geometry.faces[axis],
        block.net(axis, net),
      );
    const pores = rock.poreVolume(scope);
    if (pores)
      summary.porosity =
        space.kernels.sum(net.length, pores) / space.kernels.sum(net.length, geometry.volume);
  });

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
  for (const { name, value, health, field, cutOff } of solveAxes(block, settings, axes, control)) {
    summary.permeability[name] = value;
    pressure[name] = field;
    diagnostics.axes[name] = health;
    diagnostics.iterations += health.iterations;
    diagnostics.residual = Math.max(diagnostics.residual, health.residual);
    diagnostics.massBalance = Math.max(diagnostics.massBalance, health.massBalance);
    if (value === 0)
      warnings.push(
        `No path of active, permeable cells joins ${name}min to ${name}max, so the permeability along ${name} is 0.`,
      );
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
